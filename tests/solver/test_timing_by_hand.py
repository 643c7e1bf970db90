"""Later openings, closings and branches, against values worked out by hand."""

from dataclasses import replace
from threading import Event

import pytest
from pytest import approx

from domain.checks import check, checked
from domain.data.chain import Chain
from domain.data.problems import InputError
from domain.results.design import Design
from domain.results.measures import Analysis, Waiting
from domain.results.run import ENGINES, METHODS, Run, SolveSettings
from domain.results.what_if import WhatIf
from solver.api import worth_of_waiting
from solver.bfc.followers import Followers
from solver.chains import evaluate, solve
from solver.formulation.model import formulate
from solver.formulation.size import model_bytes
from solver.measures.analysis import analyze
from solver.measures.waiting import Solves
from solver.methods.optimise import optimise
from solver.methods.subtrees import designs_by_subtree
from solver.search.state import SearchState
from solver.smps.problem import read_smps
from solver.smps.solving import solve_smps
from solver.what_ifs.alternatives import alternatives
from solver.what_ifs.series import Series
from tests.solver.rules import cells, plus
from tests.solver.smps.test_export import by_scip, export_chain
from tests.support import seeds, verify
from tests.support.known_additions import BRANCHES_10_KNOWING, read_plainly
from tests.support.moving import FIRST_YEAR, MOVE, MOVING, PAYING, STAYING
from tests.support.shared import shared_data

EXACT = SolveSettings(gap=1e-9, workers=1)
PERIODS = "Y1", "Y2", "Y3"
LATER = Design({}, {"Box": ("Mill",)})


def mill(known, wanted, opening=(30.0, 20.0), must=False):
    """A box earns 10. The mill costs 100 at the start, `opening` in Y2 and Y3, and 5 a period.

    `wanted` has the demand of each scenario in each period. A scenario's name is its branch.
    """
    return Chain.from_records(
        settings=[{"key": "carry_stock", "value": "no"}],
        periods=[{"period": t, "known": k} for t, k in zip(PERIODS, known, strict=True)],
        scenarios=[{"scenario": name, "branch": name} for name in wanted],
        plants=[{"plant": "Mill"}],
        capacity_levels=[
            {"plant": "Mill", "level": 1, "capacity": 10, "depreciation": 100, "running_cost": 5}
        ],
        expansions=[
            {"plant": "Mill", "level": 1, "period": t, "depreciation": cost}
            for t, cost in zip(PERIODS[1:], opening, strict=True)
        ],
        markets=[{"market": "Town"}],
        items=[{"item": "Box", "kind": "product"}],
        sources=[{"item": "Box", "site": "Mill"}],
        prices=[{"product": "Box", "unit_profit": 10.0}],
        demand=[
            {"product": "Box", "period": t, "scenario": name, "quantity": units}
            | {"min_quantity": units if must else None}
            for name, own in wanted.items()
            for t, units in zip(PERIODS, own, strict=True)
        ],
    )


# Opening in Y2 earns 160, 60, 0 and -40. Opening in Y3 earns 75, -25, 15 and -25.
FUTURES = {
    "Up/Up": (0, 10, 10),
    "Up/Down": (0, 10, 0),
    "Down/Up": (0, 0, 4),
    "Down/Down": (0, 0, 0),
}
TREE = mill((0, 1, 1), FUTURES)
COMMIT, WAIT, FORESIGHT = (160 + 60 + 0 - 40) / 4, (160 + 60) / 4, (160 + 60 + 15) / 4


def openings(run):
    return [[each.period for each in result.expansions] for result in run.scenarios]


@pytest.mark.parametrize("method", METHODS)
def test_a_branch_opens_together_and_does_not_wait_for_one_of_its_scenarios(method):
    run = solve(TREE, replace(EXACT, method=method))
    assert (run.objective, run.design) == (approx(WAIT), LATER)
    assert openings(run) == [["Y2"], ["Y2"], [], []]
    verify(TREE, run)


def test_the_three_measures_of_waiting_agree_with_those_of_an_analysis():
    run = analyze(TREE, EXACT)
    waiting = run.analysis.waiting
    assert [each.value for each in waiting] == approx([COMMIT, WAIT, FORESIGHT])
    assert worth_of_waiting(run) == waiting == Waiting.from_dict(waiting.to_dict())
    document = run.to_dict()
    assert document["measures"]["commit"] == approx(COMMIT)
    assert Analysis.from_dict(document).waiting == waiting
    del document["measures"]["commit"], document["measures"]["foresight"]
    assert Analysis.from_dict(document).waiting is None


def test_waiting_is_measured_in_expected_profit_whatever_the_risk_weight():
    waiting = worth_of_waiting(solve(TREE, replace(EXACT, cvar_weight=1.0)))
    assert [each.value for each in waiting] == approx([COMMIT, WAIT, FORESIGHT])


def test_the_measures_of_waiting_stay_in_order_at_open_gaps():
    def unproved(objective, bound):
        return Run("time_limit", TREE, EXACT, objective, bound)

    found = Solves(unproved(50, 90), unproved(40, 80), unproved(None, 70)).in_order().measures()
    assert [(each.value, each.range) for each in found] == [(50, (50, 70))] * 3


@pytest.mark.parametrize("method", METHODS)
@pytest.mark.parametrize("known", [(0, 0, 0), (None, None, None)])
def test_of_equal_schedules_the_one_with_the_fewest_and_latest_changes_is_taken(method, known):
    chain = mill(known, {"A": (0, 0, 10), "B": (0, 0, 9)}, opening=(20.0, 20.0))
    chain = cells(chain, "capacity_levels", 0, running_cost=0.0, depreciation=20.0)
    run = solve(chain, replace(EXACT, method=method))
    assert (run.objective, run.design, openings(run)) == (approx(75), LATER, [["Y3"]] * 2)

    chain = mill(known, {"A": (10, 0, 0), "B": (9, 0, 0)})
    chain = cells(chain, "capacity_levels", 0, running_cost=0.0, depreciation=20.0)
    chain = plus(chain, "closings", *({"plant": "Mill", "period": t} for t in PERIODS))
    run = solve(chain, replace(EXACT, method=method))
    assert run.objective == approx(75) and not any(each.closings for each in run.scenarios)


def test_a_site_that_closed_does_not_open_again():
    chain = mill((None,) * 3, {"A": (10, 0, 10)}, opening=(1.0, 1.0))
    chain = cells(chain, "capacity_levels", 0, running_cost=20.0, depreciation=1.0)
    chain = plus(chain, "closings", {"plant": "Mill", "period": "Y2"})
    assert solve(chain, EXACT).objective == approx(200 - 1 - 3 * 20)


def test_the_stock_of_a_site_that_closes_is_written_off_and_not_sold():
    run = solve(MOVE, EXACT)
    assert run.objective == approx(-FIRST_YEAR - (STAYING + MOVING) / 2)
    lost = [(row.scenario, row.period, row.site, row.quantity) for row in run.plan.disposal]
    assert lost == [(name, "Y2", "Old", approx(2)) for name in ("Dear", "Dear and wet")]


def test_no_site_opens_or_closes_in_todays_network():
    run = evaluate(MOVE, Design({"Old": 1}, choose_sources=True, is_today=True), EXACT)
    assert run.objective == approx(-FIRST_YEAR - (STAYING + PAYING) / 2)


def test_goods_that_pay_to_be_made_and_written_off_are_refused():
    chain = mill((None,) * 3, {"A": (1, 1, 1)}).with_setting("carry_stock", "yes")
    chain = cells(chain, "capacity_levels", 0, capacity="unlimited")
    chain = cells(chain, "sources", 0, holding_cost=2.0)
    chain = plus(chain, "source_costs", {"item": "Box", "period": "Y1", "unit_cost": -3.0})
    assert solve(chain, EXACT).status == "optimal"
    with pytest.raises(InputError, match="every further unit"):
        solve(plus(chain, "closings", {"plant": "Mill", "period": "Y2"}), EXACT)


def test_demand_before_a_site_may_open_is_out_of_reach_and_later_demand_is_not():
    def only_later(*wanted):
        chain = mill((None,) * 3, {"A": wanted}, must=True)
        return cells(chain, "capacity_levels", 0, force="no")

    assert solve(only_later(0, 5, 5), EXACT).objective == approx(60)
    (fatal,) = (each for each in check(only_later(5, 5, 5)) if each.is_fatal)
    assert "may not open before period Y2" in fatal.message


def test_scenarios_that_fail_only_together_are_blamed_on_what_is_known():
    chain = mill((0, 0, 0), {"A": (0, 0, 5), "B": (0, 0, 0)}, must=True)
    chain = cells(chain, "plants", 0, min_usage=1.0)
    given = evaluate(chain, LATER, EXACT)
    assert (given.status, given.fails_in) == ("infeasible", ())
    for run in (given, solve(chain, EXACT)):
        assert "scenarios A and B" in run.explanation[0].message
        assert ("periods", 2, "known") in [each.place for each in run.explanation]
    assert solve(chain.with_cell("periods", 2, "known", 1), EXACT).objective == approx(12.5)


def test_a_site_that_is_forced_out_does_not_open_later():
    chain, found = cells(TREE, "capacity_levels", 0, force="no"), []
    series = Series(chain, EXACT, lambda _: None, Event(), found.append)
    alternatives(series, solve(chain, EXACT))
    assert [(run.what_if, run.objective) for run in found] == [(WhatIf.forcing("Mill", False), 0)]


def test_branches_that_share_nothing_are_searched_one_by_one():
    model = formulate(checked(TREE), "tight")
    given = model.program.first.upper * float("nan")
    given[[*model.decisions.items, *model.decisions.sources, *model.decisions.levels]] = 1, 1, 0
    search, sizes = SearchState(model.program.given(given), EXACT), []

    def counting(part, *arguments, **named):
        sizes.append(part.scenario_count)
        return optimise(part, *arguments, **named)

    *_, design = designs_by_subtree(search, counting)
    assert set(sizes) == {2} and search.bound == approx(WAIT)
    assert design[model.decisions.in_branch].tolist() == [[1, 1], [1, 1], [0, 0], [0, 0]]


def test_the_scenarios_of_branches_share_one_matrix_for_their_cuts():
    program = formulate(checked(TREE), "tight").program
    assert len(program.second.matrix.values) == 4
    assert len(Followers(program).moved().second.matrix.values) == 1


def test_figures_that_fall_on_the_start_do_not_make_the_matrix_differ_by_scenario():
    factor = {"applies_to": "capacity", "scenario": "Up/Up", "factor": 0.5}
    program = formulate(checked(plus(TREE.with_rows("expansions", ()), "factors", factor))).program
    assert (len(program.link.values), len(program.second.matrix.values)) == (4, 1)


def test_the_decisions_of_branches_count_towards_the_memory():
    data = checked(TREE)
    assert model_bytes(data) - model_bytes(replace(data, branches=())) == 300 * 4 * (2 + 2)


def test_exported_files_keep_the_branches(tmp_path):
    for path in (tmp_path / "a.mps", tmp_path / "a.smps"):
        export_chain(TREE, path)
        assert by_scip(path) == approx(-WAIT)
    assert "stands.Mill.1.Y2.Down_Up" in read_smps(path).first_columns
    assert solve_smps(path, EXACT).run.objective == approx(-WAIT)


@pytest.mark.parametrize("seed", seeds(0, len(ENGINES), slow=0))
def test_the_known_worth_of_waiting(seed):
    chain = read_plainly(shared_data("additions/branches-10"))
    commit, _, foresight = worth_of_waiting(solve(chain, replace(EXACT, engine=ENGINES[seed])))
    assert [commit.value, foresight.value] == approx(list(BRANCHES_10_KNOWING.values()), abs=0.01)
