"""How today's network is stored and known again, and that it answers no other question."""

from dataclasses import replace

import pytest

from api import selection
from api.project import open as open_project
from api.studies.evaluate import evaluate
from api.studies.solve import solve
from domain.comparisons.against_today import comparable, today_caveats
from domain.comparisons.study import is_today
from domain.data.chain import make_row
from domain.project import Project
from domain.results.run import Run, SolveSettings
from domain.results.today import TODAY, todays_design
from reporting.terminal.run_lines import run_lines
from solver import chains
from storage.api import load, save
from tests.support import verify
from tests.support.mills import MILLS, PEAK

ALONE = SolveSettings(workers=1)
# New is dear and one plant is allowed, so today is better than any design that keeps the rules.
STRICT = (
    MILLS.with_setting("max_plants", 1)
    .with_cell("capacity_levels", 3, "depreciation", 2000.0)
    .with_cell("capacity_levels", 1, "capacity", 1.0)
)


def today_of(chain):
    return chains.evaluate(chain, todays_design(chain), ALONE)


@pytest.fixture
def stored(tmp_path):
    def store(chain):
        save(Project(chain), tmp_path / "mills.chainplan")
        return open_project(tmp_path / "mills.chainplan")

    return store


def test_a_today_that_breaks_the_rules_is_no_answer_to_a_solve(stored):
    mills = stored(STRICT)
    assert evaluate(mills, today=True, workers=1).expected_cost == pytest.approx(900)
    earlier = selection.earlier_results(load(mills.path).project.runs, STRICT, None, ALONE)
    assert earlier.improve(Run("time_limit", STRICT, ALONE)).objective is None
    assert solve(mills, workers=1).expected_cost == pytest.approx(2400)
    project = load(mills.path).project
    study = selection.study_of(project, selection.recommended(project.runs, None, STRICT))
    assert (study.run.kind, study.today.objective) == ("solve", pytest.approx(-900))


def test_today_is_tried_as_a_start_but_does_not_displace_the_best_design():
    runs = [chains.solve(STRICT, ALONE), today_of(STRICT)]
    starts = selection.earlier_results(runs, STRICT, None, ALONE).designs
    assert starts == (runs[0].design, runs[1].design)


def test_todays_design_is_bound_when_it_is_given_and_is_then_not_today(stored):
    tight = MILLS.with_cell("demand", 0, "quantity", 150.0).with_cell("periods", 0, "budget", 1.0)
    mills = stored(tight.with_cell("demand", 0, "shortage_cost", 50.0))
    today = evaluate(mills, today=True, workers=1)
    given = evaluate(mills, today, workers=1)
    assert (today.expected_cost, given.expected_cost) == pytest.approx((1340, 2540))
    runs = load(mills.path).project.runs
    assert list(map(is_today, runs)) == [True, False]
    assert is_today(replace(runs[0], label="Renamed"))
    assert not selection.has_same_design(*runs)


UNSAID = MILLS.with_rows(
    "sources", [make_row("sources", **row | {"in_use": None}) for row in MILLS.records("sources")]
)
OF_AN_EARLIER_RELEASE = {
    "nothing differs": (UNSAID.with_setting("max_plants", 2), True),
    "sources in use": (MILLS, False),
    "a forced source": (UNSAID.with_cell("sources", 4, "force", "no"), False),
    "a count": (UNSAID.with_cell("items", 1, "min_sources", 2), False),
    "a budget": (UNSAID.with_cell("periods", 0, "budget", 1.0), False),
    "a site forced shut": (UNSAID.with_cell("plants", 0, "force", "no"), False),
}


@pytest.mark.parametrize("case", OF_AN_EARLIER_RELEASE)
def test_a_bound_run_counts_as_today_only_where_it_cannot_differ(case):
    chain, counts = OF_AN_EARLIER_RELEASE[case]
    asked = replace(todays_design(UNSAID), is_today=False)
    run = chains.evaluate(chain, asked, ALONE)
    run = replace(run, label=TODAY, design=run.design or asked)
    assert (selection.best_run([run], chain, None, ALONE, today=True) is run) == counts


def test_the_message_names_the_sources_that_today_was_free_to_choose():
    message = evaluate(UNSAID, today=True, workers=1).message
    assert "Flour (Old and Older) and Grain (Farm and Port)" in message and "in_use" in message
    assert "in_use" not in evaluate(MILLS, today=True, workers=1).message


def test_a_today_that_fails_somewhere_is_stored_and_compared_elsewhere(stored):
    mills = stored(PEAK)
    document = evaluate(mills, today=True, workers=1).to_dict()
    assert (document["status"], document["scenarios"]) == ("infeasible", [])
    assert document["where_operable"]["objective"] == pytest.approx(-830)
    solve(mills, workers=1)
    runs = load(mills.path).project.runs
    today = selection.today_beside(runs, runs[1])
    verify(PEAK, today)
    both = comparable(runs[1], today)
    assert (both.fails_in, both.chance) == (("Peak",), 0.25)
    assert (both.best.objective, both.today.objective) == pytest.approx((-510, -830))
    for run in both[:2]:
        assert {row.scenario for row in run.plan.sales} == {"Low", "Usual"}
        by_period = sum(accounts.profit for accounts in run.accounts_by_period.values())
        assert by_period == pytest.approx(run.objective)
    said = "\n".join(run_lines(today))
    assert "cannot be operated in Peak (chance 25%)" in said and "830" in said


def test_nothing_is_left_out_or_nothing_is_compared():
    best, today = chains.solve(MILLS, ALONE), today_of(MILLS)
    assert comparable(best, today) == (best, today, (), 0.0) and not today_caveats(today)
    hopeless = today_of(MILLS.with_cell("demand", 0, "quantity", 250.0))
    assert comparable(best, hopeless) is None
    assert today_caveats(hopeless) == "Today's network cannot be operated."


def test_an_expansion_in_todays_figures_is_said_with_its_chance():
    said = today_caveats(today_of(PEAK.with_cell("demand", 2, "quantity", 150.0)))
    assert said == "Today's figures include expanding Old to level 2 in 2027 (chance 25%)."
