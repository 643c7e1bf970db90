"""A business case says what changes, and whatever its figures would mislead without."""

from dataclasses import replace

import pytest
from pytest import approx

from api.studies.savings import savings
from domain.comparisons.differences import side_by_side
from domain.comparisons.study import Study
from domain.comparisons.todays_rules import rules_broken
from domain.finance.business_case import business_case
from domain.finance.margins import margins_of
from domain.results.aim import Aim
from domain.results.risk import statistics
from domain.results.today import todays_design
from domain.wording import mid_sentence
from reporting import charts
from reporting.report.content.recommendation import spread_sentence
from reporting.style import LIGHT, new_figure
from reporting.tables.business_case import bridge_table
from reporting.tables.money import cash_by_period, for_readers, margin_table
from reporting.terminal.run_lines import run_lines
from reporting.text.business_case import case_sentences, key_figures
from reporting.text.decisions import headline
from solver.chains import evaluate, solve
from tests.domain.finance.moves import level, move, settings
from tests.domain.finance.test_business_case import case_of
from tests.reporting.report.test_reports import pages_in_words
from tests.solver.what_ifs import EXACT
from tests.support.mills import MILLS, PEAK

DEAR_NEW = [level("Old", running_cost=10.0), level("New", running_cost=500.0)]
FUTURES = [{"scenario": "Low", "probability": 0.4}, {"scenario": "High", "probability": 0.6}]


def said(case):
    return " ".join(case_sentences(case))


def pages(case, *sections):
    return pages_in_words(Study(case.best, today=case.today), sections)


def change_of_vendor():
    return move(
        settings=settings(objective="cost"),
        capacity_levels=DEAR_NEW,
        vendors=[{"vendor": "Farm"}, {"vendor": "Port"}],
        items=[{"item": "Goods", "kind": "product"}, {"item": "Grain", "kind": "raw"}],
        bom=[{"product": "Goods", "component": "Grain", "quantity": 1.0}],
        lanes=[{"unit_cost": 0.0}],
        sources=[
            {"item": "Goods", "site": "Old", "in_use": "yes"},
            {"item": "Grain", "site": "Farm", "unit_cost": 1, "fixed_cost": 900, "in_use": "yes"},
            {"item": "Grain", "site": "Port", "unit_cost": 2, "fixed_cost": 100},
        ],
    )


def test_what_is_already_paid_is_not_shown_as_cash():
    case = case_of(change_of_vendor())
    rows = bridge_table(case).records()
    by_kind = {
        kind: sum(row["Saving"] for row in rows if row["Kind"] == kind)
        for kind in ("Cash", "Already paid")
    }
    assert by_kind == approx({"Cash": -400, "Already paid": 900}) and case.npv == approx(-400)
    assert case.bridge["fixed_costs"] == approx(800) and case.saving == approx(500)
    assert "avoids 900 of fixed costs that are already paid" in said(case)
    assert "Without that, it costs 400 more." in said(case)


def test_the_chart_of_the_bridge_has_the_lines_and_signs_of_its_table():
    case, figure = case_of(change_of_vendor()), new_figure(6, 3, LIGHT)
    charts.saving(figure, case)
    rows = [row for row in bridge_table(case).records() if row["Saving"]]
    axes = figure.axes[0]
    assert [bar.get_width() for bar in axes.patches] == approx([-300, -100, 900, 500])
    assert [row["Saving"] for row in rows] == approx([-300, -100, 900])
    for label, row in zip(axes.get_yticklabels(), rows, strict=False):
        assert label.get_text()[:16] == row["Account"][:16]


def test_a_change_of_vendor_is_named():
    case = case_of(change_of_vendor())
    assert headline(case.best) == "Keep today's plants; take Grain from Port instead of Farm"
    assert "What changes: take Grain from Port instead of Farm." in said(case)


def test_a_later_expansion_is_named():
    chain = move(
        capacity_levels=[*DEAR_NEW, level("Old", 2, running_cost=50.0)],
        expansions=[{"plant": "Old", "level": 2, "period": "2029"}],
        demand=[{"quantity": 100.0}, {"period": "2029", "quantity": 200.0}],
    )
    assert headline(solve(chain, EXACT)) == "Keep today's plants; expand Old later"
    case = case_of(chain.with_cell("plants", 0, "current_level", 2))
    assert "What changes: shrink Old; expand Old later." in said(case)
    assert "shrink Old; expand Old later" in pages(case, "recommendation")[0]


def test_a_report_gives_one_payback():
    case = case_of(move(settings=[], prices=[{"unit_profit": 50.0}]))
    text = " ".join(pages(case, "recommendation", "money"))
    assert text.count("pays back in") == 1 and "pays back in 2029" in text


def test_a_chance_says_how_much_was_compared():
    chain = move(
        scenarios=FUTURES,
        capacity_levels=[level("Old", running_cost=400.0), level("New", 1, 200.0, running_cost=0)],
        demand=[{"quantity": 100.0}, {"scenario": "High", "quantity": 200.0}],
    )
    found = savings(chain, workers=1)
    case = business_case(found.best, found.today)
    assert (found.payback_chance, found.to_dict()["probability_compared"]) == approx((1, 0.4))
    assert key_figures(case)[2].note == "100% of the 40% compared"
    assert bridge_table(case).rows[-1][0] == "Expected cost, where compared"
    assert [line.split()[1] for line in run_lines(found.today) if line[:4] == "Low "] == ["40%"]


def test_serving_less_is_said_with_the_cash_and_on_the_first_page():
    case = case_of(move(demand=[{"quantity": 100.0, "shortage_cost": 0.1}]))
    warning = "the design serves 0% of demand, against 100% in today's network"
    assert warning in said(case) and warning in pages(case, "recommendation")[0]
    assert "demand served differs" in key_figures(case)[-1].note
    assert "fully comparable" not in said(case_of(move()))


@pytest.mark.parametrize(
    ("chain", "rule"),
    [
        (MILLS.with_cell("plants", 0, "force", "no"), "force of Old"),
        (MILLS.with_cell("plants", 2, "force", "yes"), "force of New"),
        (MILLS.with_cell("capacity_levels", 1, "force", "yes"), "force of level 2 of Old"),
        (MILLS.with_cell("sources", 3, "force", "no"), "force of Grain at Farm"),
        (MILLS.with_cell("items", 0, "max_sources", 1), "max_sources of Flour"),
        (MILLS.with_cell("items", 1, "min_sources", 2), "min_sources of Grain"),
        (MILLS.with_cell("vendors", 0, "max_materials", 0), "max_materials of Farm"),
        (MILLS.with_setting("max_plants", 1), "max_plants"),
        (MILLS.with_setting("initial_budget", 49), "initial_budget"),
        (
            MILLS.with_cell("demand", 0, "quantity", 150.0).with_cell("periods", 0, "budget", 9.0),
            "budget of 2027",
        ),
        (MILLS.with_setting("max_plants", 2).with_setting("initial_budget", 50), None),
    ],
)
def test_the_rule_that_today_breaks_is_found(chain, rule):
    assert rules_broken(evaluate(chain, todays_design(chain), EXACT)) == ([rule] if rule else [])


def test_a_design_that_loses_to_today_says_which_rule_binds_it():
    case = case_of(move(capacity_levels=DEAR_NEW).with_cell("plants", 0, "force", "no"))
    assert (
        "today's network breaks them: force of Old. So today's network can do better than the best "
        "design." in said(case)
    )
    assert key_figures(case)[0].note.endswith("% more")


def test_a_closing_cost_that_only_the_design_pays_is_named():
    chain = move(capacity_levels=DEAR_NEW).with_cell("plants", 1, "closing_cost", 7.0)
    case = case_of(chain)
    assert case.saving == approx(-7) and "the closing_cost of New" in said(case)


def test_the_worst_cases_stand_beside_the_expected_loss():
    chain = move(
        settings=[],
        plants=[{"plant": "Old", "current_level": 1}, {"plant": "New"}],
        scenarios=FUTURES,
        capacity_levels=[level("Old", running_cost=400.0), level("New", capacity=20.0)],
        demand=[{"quantity": 100.0}, {"scenario": "Low", "quantity": 20.0}],
        prices=[{"unit_profit": 10.0}],
    )
    best = solve(chain, replace(EXACT, cvar_weight=0.6))
    case = business_case(best, evaluate(chain, todays_design(chain), EXACT))
    gained = "in the worst 10% of cases it earns 1,200 more"
    assert case.saving == approx(-240) and gained in said(case)
    assert gained in pages(case, "recommendation")[0]


def test_a_tie_says_that_today_can_be_kept_unless_a_rule_forbids_it():
    chain = move(capacity_levels=[level("Old"), level("New")])
    chain = chain.with_cell("plants", 0, "closing_cost", None)
    text = said(case_of(chain, {"New": 1}))
    assert "It is a tie: today's network can be kept." in text
    assert "makes no difference to expected cash" in text and "0 ahead" not in text
    assert "tie" not in said(case_of(chain.with_cell("plants", 0, "force", "no")))
    assert "tie" not in said(case_of(move()))


def test_a_notional_part_that_exceeds_the_saving_is_not_called_a_part():
    levels = [level("Old", capacity=90.0), level("New")]
    chain = move(capacity_levels=levels, demand=[{"quantity": 100.0, "shortage_cost": 50.0}])
    chain = chain.with_setting("discount_rate", 0).with_setting("max_plants", 1)
    assert "The saving depends on avoiding 1,500 of today's shortage cost" in said(case_of(chain))


def test_a_sale_that_pays_for_the_investment_is_not_called_no_outlay():
    case = case_of(move().with_cell("plants", 0, "closing_cost", -700.0))
    assert "no IRR, because the expected cash is never negative" in said(case)


def test_a_period_of_several_years_is_not_read_as_a_year():
    periods = [{"period": name, "years": 5.0} for name in ("2025", "2030", "2035")]
    text = said(case_of(move(periods=periods), {"New": 1}))
    assert "over 15 years" in text and "in period 2035 (10 to 15 years from now)" in text


def test_equal_figures_are_not_ranked_or_given_a_range():
    markets = [{"market": "East"}, {"market": "West"}]
    chain = move(
        scenarios=FUTURES,
        markets=markets,
        demand=[{"quantity": 40.0}],
        deliveries=[{"unit_cost": 2}],
    )
    run = solve(chain, EXACT)
    assert "Every market costs the same" in pages_in_words(Study(run), ["money"])[-1]
    assert spread_sentence(statistics(run.scenarios), Aim.of(chain)).endswith("in every scenario.")


def test_an_investment_that_was_free_is_on_the_first_page():
    case = case_of(move().with_cell("capacity_levels", 1, "depreciation", None))
    caution = "as if the investment of 600 for level 1 of New were free"
    assert caution in pages(case, "recommendation")[0]
    assert "were free" not in pages(case_of(move()), "recommendation")[0]


def test_headers_say_what_is_discounted_and_no_column_repeats_another():
    run = solve(move(deliveries=[{"unit_cost": 2.0}]), EXACT)
    table = for_readers(margin_table(margins_of(run), "market", Aim.of(run.chain)), run)
    assert table.titles == ["Market", "Units", "Cost, discounted", "Cost of a unit, not discounted"]


def test_the_workbook_has_one_off_costs_under_investment():
    start = cash_by_period(solve(move(), EXACT)).records()[0]
    assert (start["Operating"], start["Investment"]) == approx((0, -750))


def test_a_site_that_was_never_built_is_not_called_closed():
    designs = [todays_design(PEAK), solve(MILLS, EXACT).design]
    choices = {row.name: row.choices for row in side_by_side(designs, from_today=True)}
    assert choices["New"] == ("Not built", "Level 1") and choices["Old"] == ("Level 1", "Closed")
    assert mid_sentence("Today's network") == "today's network"
