"""The story that a report begins with: its findings, its plain words, and its shorter forms."""

import re
from dataclasses import replace

import pytest

from api.selection import study_of
from domain.comparisons.study import Study
from domain.data.chain import Chain
from domain.data.tables import TABLES
from domain.examples import build
from domain.project import Project
from domain.results.today import todays_design
from domain.results.what_if import Parameter, WhatIf
from reporting.report import boxes
from reporting.report.charts.chart import Chart
from reporting.report.report import Report
from reporting.text.data_changes import data_change_phrases
from reporting.text.freight_rates import freight_sentences
from solver.chains import evaluate, solve
from tests.domain.finance.moves import level, move, settings
from tests.reporting.cases import renamed, tiny_run
from tests.reporting.report.test_reports import pages_in_words
from tests.solver.what_ifs import EXACT, explored
from tests.support import seeds
from tests.support.random_rules import random_ruled_network
from tests.support.random_timing import random_timed_chain

COLUMNS = [name for table in TABLES.values() for name in (table.name, *table.column_names)]
OF_THE_TOOL = re.compile(
    r"\b(forced?|bfc|SCIP|HiGHS|cells?|rows?|no room|levels?|runs?|nodes?|gaps?|CVaR|bounds?|binds?"
    r"|chains?|solve[rd]?|optimal|infeasible|notional|variants?|lanes?|None|nan|inf|"
    + "|".join(name for name in COLUMNS if "_" in name)
    + r")\b"
)
FUTURES = [{"scenario": "Calm", "probability": 0.6}, {"scenario": "Trade war", "probability": 0.4}]


def study_for(chain):
    today = todays_design(chain)
    return Study(solve(chain, EXACT), today=today and evaluate(chain, today, EXACT))


def story(study):
    """Each slide's topic, with its title and all its words, those in charts and maps too."""
    found = {}
    pages = Report(study, ".pptx").pages(["story"])
    for page, text in zip(pages, pages_in_words(study, ["story"], ".pptx", 0.6), strict=True):
        words = [text]
        for box in page.boxes:
            if isinstance(box, boxes.ChartBox):
                chart = box.chart
                assert isinstance(chart, Chart)
                words += [*chart.categories, chart.value_title, chart.category_title]
                words += [word for each in chart.series for word in (each.name, *each.labels)]
            elif isinstance(box, boxes.PictureBox):
                words += [box.title, *(label.text for label in box.scene.labels)]
        title = next(box.text for box in page.boxes if getattr(box, "role", "") == "title")
        topic = page.boxes[0].text if page.kind == "content" else "Cover"
        assert topic not in found, "each part of the story has one slide"
        assert topic == "Cover" or re.search(r"\d", title), "a title has its figure"
        found[topic] = title, " ".join(words).replace(study.run.chain.name or "\0", "")
        assert not OF_THE_TOOL.findall(found[topic][1]), found[topic]
    return found


@pytest.fixture(scope="module")
def moved():
    return study_for(move())


def test_a_move_is_told_with_figures_that_can_be_checked_by_hand(moved):
    told = story(moved)
    # Running costs fall by 300 a year: 746 at 10%, less 60 more depreciation and 150 for closing.
    assert {topic: title for topic, (title, _) in told.items()} == {
        "Cover": "Supply network",
        "Recommendation": "Open New, and close Old: this saves 536 over 2027 to 2029",
        "The network": "The network stays at 1 plant, and serves 100% of demand",
        "The saving": "The net saving is 536: the largest gain is 746 from site running costs, "
        "and the largest loss 150 on closing costs",
        "Cash and payback": "The 750 paid at the start comes back in 2029, and cash is 150 ahead "
        "by the end of 2029",
        "The options": "The proposal costs 536 less than keeping today's sites",
        "Roadmap and next steps": "Commit 750 now; nothing more is needed up to 2029",
        "Assumptions": "The figures rest on a demand of 100 units a year and a discount rate "
        "of 10%",
    }


@pytest.mark.slow
def test_the_whole_story_has_both_maps_the_options_and_what_each_variant_changes():
    chain = renamed(build("distributor"), {"Toulouse": "DC Toulouse, FR"})
    best = explored("sweep", chain, [WhatIf(Parameter("depots"), 4)])
    dear = WhatIf(Parameter("freight"), 1.3).apply(chain)
    runs = (
        best,
        evaluate(chain, todays_design(chain), EXACT),
        replace(solve(dear, EXACT), variant="Dear"),
    )
    told = story(study_of(Project(chain, runs=runs).with_chain(dear, "Dear"), best))
    assert len(told) == 9
    for part in ("Today: 2 plants and 4 depots", "Proposed: 2 plants and 5 depots"):
        assert part in told["The network"][1]
    assert "Opens DC Toulouse, FR; Verona; and Wrocław. Closes Lyon and" in told["The network"][1]
    assert "Without them, the proposal costs 52.6k EUR more" in told["Recommendation"][1]
    assert "4 depots" in told["The options"][1]
    assert "Dear The cost of freight is 30% higher" in told["The options"][1]
    assert told["The risks"][0].endswith(
        "2 of 4 scenarios (chance 45%); at worst it costs 360k EUR more"
    )


def test_assumptions_come_with_their_figures():
    chain = move(
        settings=settings(objective="cost", discount_rate=0.08, currency="EUR"),
        scenarios=FUTURES,
        plants=[{"plant": "Old", "current_level": 1, "country": "Turkey"}, {"plant": "New"}],
        capacity_levels=[level(site, capacity=500.0, running_cost=9.0) for site in ("Old", "New")],
        markets=[{"market": "East", "country": "Spain"}],
        items=[{"item": "Goods", "kind": "product", "value": 4.0}],
        demand=[
            {"period": y, "quantity": q} for y, q in (("2027", 100), ("2028", 110), ("2029", 121))
        ],
        deliveries=[{"unit_cost": 2.0, "distance_cost": 0.05, "distance": 300.0}],
        duties=[
            {
                "origin": "Turkey",
                "destination": "Spain",
                "period": "2029",
                "scenario": "Trade war",
                "rate": 0.25,
            }
        ],
        limits=[{"limit": "Service", "measure": "deliveries", "within": 500.0, "min_share": 0.95}],
    )
    _, said = story(study_for(chain))["Assumptions"]
    for part in (
        "discounted at 8% a year",
        "grows by 10% a year, to 121",
        "Goods from Turkey that enter Spain pay 25% of their value in 2029, with a chance of 40%.",
        "To customers: 2 EUR per unit plus 0.05 EUR per unit and km.",
        "at least 95% of the demand is delivered within 500 km",
    ):
        assert part in said


def test_with_no_today_a_profit_study_goes_from_revenue_to_profit():
    told = story(Study(tiny_run()))
    assert told["The money"][0].startswith("Revenue of 9,000 EUR leaves a profit of 3,150 EUR")
    assert "today" not in " ".join(words for _, words in told.values()).lower()


def test_an_open_gap_limits_what_is_claimed(moved):
    best = replace(moved.run, status="time_limit", bound=moved.run.objective + 70)
    _, said = story(replace(moved, run=best))["Recommendation"]
    assert "Another one might cost up to 70 less" in said and "no other choice" not in said
    today = replace(moved.today, bound=moved.today.objective + 600)  # costed with a wide gap
    told = story(replace(moved, today=today))
    assert "this costs between 536 less and 63.9 more" in told["Recommendation"][0]
    assert "might cost up to 600 less than these slides show" in told["Recommendation"][1]
    assert "at most 536" in told["The saving"][0] and "between" in told["The options"][0]


def test_outdated_figures_say_so(moved):
    assert "The data has changed" in story(replace(moved, stale=True))["Recommendation"][1]


def test_todays_network_alone_is_no_proposal(moved):
    (page,) = pages_in_words(Study(moved.today), ["story"])
    assert "This design was given" in page and "Approve" not in page


def test_the_divider_stands_only_between_a_story_and_an_appendix(moved):
    def kinds(*sections):
        return [page.kind for page in Report(moved, ".pdf").pages(sections)]

    assert kinds("method", "story")[-2:] == ["divider", "content"]
    assert "divider" not in kinds("story", "calls") and kinds("method") == ["content"]


@pytest.mark.parametrize("seed", seeds(0, 16, slow=1))
@pytest.mark.parametrize("make", [random_ruled_network, random_timed_chain])
def test_any_study_gets_a_story_in_plain_words(make, seed):
    study = study_for(make(seed))
    if Report(study, ".pptx").pages(["story"])[0].kind == "cover":
        assert {"Recommendation", "Roadmap and next steps", "Assumptions"} <= story(study).keys()
    else:
        assert not study.run.scenarios or study.run.design.opens_nothing


@pytest.mark.parametrize(
    ("changed", "said"),
    [
        ({"demand": [{"quantity": 80.0}]}, "demand 20% lower (Goods)"),
        (
            {"settings": settings(objective="cost", discount_rate=0.05)},
            "discount rate: 5% in place of 10%",
        ),
        ({"markets": [{"market": "East"}, {"market": "West"}]}, "with West"),
        ({"scenarios": FUTURES}, "2 scenarios in place of 1"),
        (
            {"limits": [{"limit": "One", "measure": "plants", "max": 1.0}]},
            "at most 1 plant is open",
        ),
        ({"deliveries": [{"unit_cost": 1.0}]}, "other freight to customers"),
    ],
)
def test_a_variant_is_told_by_what_it_changes(changed, said):
    assert data_change_phrases(move(), move(**changed)) == [said]


def test_freight_rates_that_differ_are_given_as_their_range():
    chain = Chain.from_records(
        settings=settings(currency="€", weight_unit="kg"),
        lanes=[{"origin": "A", "trip_cost": 200.0}, {"origin": "B", "trip_cost": 1500.0}],
        modes=[{"mode": "Van"}],
        rate_cards=[{"mode": "Van", "weight_cost": rate} for rate in (0.1, 0.25)],
    )
    assert [*freight_sentences(chain)] == [
        "Van: €0.1 to €0.25 per kg, by distance and load",
        "Between sites: €200 to €1,500 per trip",
    ]
