"""No work is thrown away, and a large chain has a design before it has a bound."""

from dataclasses import replace
from threading import Event

import numpy as np
import pytest
from pytest import approx

from api.selection import earlier_results
from domain.checks import checked
from domain.comparisons.earlier import EarlierResults
from domain.examples import build
from domain.examples.networks import NetworkShape, network_chain
from domain.results.accounts import ScenarioResult
from domain.results.design import Design
from domain.results.run import Run, SolveSettings
from solver import starts
from solver.bfc import neighbourhood
from solver.chains import improve, solve
from solver.formulation.coarse import coarse_copy
from solver.formulation.designs import design_vector, read_design
from solver.formulation.model import formulate
from solver.formulation.strategy import option_costs
from solver.measures.analysis import analyze
from solver.measures.frontier import frontier
from solver.methods.dive import dive
from solver.program.two_stage import never_stop
from storage.api import load
from tests.domain.workshop_runs import CHAIN, NORTH, SOUTH
from tests.support import EXHAUSTIVE, random_chain, reference_optimum, seeds, shared_data, verify
from tests.support.random_networks import random_network

ALONE = SolveSettings(workers=1)
GONE = Design({"Atlantis": 1}, {"Stool": ("Atlantis",)})


@pytest.fixture
def always_coarse(monkeypatch):
    monkeypatch.setattr(neighbourhood, "_MIN_NODES", 0)
    for name, value in (
        ("_MIN_WIDTH", 0),
        ("_MIN_WIDTH_IF_MULTI_SOURCED", 0),
        ("_MIN_REDUCTION", 0),
        ("_MAX_DIVE_WIDTH", 0),
    ):
        monkeypatch.setattr(starts, name, value)
    monkeypatch.setattr(starts, "_COPY_SCENARIOS", 1)
    monkeypatch.setattr(starts, "_COPY_MARKETS", 1)


def first_design(chain, **arguments):
    seen = []
    run = solve(chain, ALONE, seen.append, **arguments)
    return run, next(step for step in seen if step.design)


def known_designs(*given):
    return earlier_results(*given).designs


def test_a_search_begins_from_the_known_designs_that_still_fit():
    run, first = first_design(CHAIN, earlier=EarlierResults((GONE, SOUTH.design)))
    assert (first.design, first.objective) == (SOUTH.design, approx(2975))
    assert (run.status, run.objective) == ("optimal", approx(3150))


def test_stop_ends_the_search_of_the_copy(always_coarse):
    stop = Event()

    def watch(step):
        if "simplified" in step.stage:
            stop.set()

    with pytest.MonkeyPatch.context() as patch:
        patch.setattr("solver.search.state._REPORT_EVERY", -1.0)
        run = solve(CHAIN, ALONE, watch, stop)
    assert (run.status, run.design, run.bound) == ("stopped", None, None)


def test_a_chain_with_nothing_to_decide_gets_no_copy(always_coarse, monkeypatch):
    monkeypatch.setattr(starts, "coarse_copy", None)
    chain = CHAIN.with_cell("plants", 0, "force", "no").with_cell("plants", 1, "force", "no")
    for row in range(len(chain.names("items"))):
        chain = chain.with_cell("items", row, "force", "no")
    assert solve(chain, ALONE).objective == 0


def test_a_start_is_kept_though_there_is_no_time_to_search():
    run = improve(CHAIN, SOUTH.design, replace(ALONE, time_limit=1e-9))
    assert (run.status, run.kind, run.design) == ("time_limit", "solve", SOUTH.design)
    assert (run.objective, run.bound) == (approx(2975), None)
    verify(CHAIN, run)


def test_a_start_that_cannot_be_operated_is_passed_over_and_said_to_be():
    run = improve(CHAIN.with_cell("plants", 1, "force", "no"), SOUTH.design, ALONE)
    assert (run.status, run.objective) == ("optimal", approx(3150))
    assert "began without it" in run.message


def test_the_risk_weight_decides_which_stored_design_is_the_best():
    def run_of(design, *profits):
        results = tuple(ScenarioResult(str(profit), 0.5, profit) for profit in profits)
        return Run("stopped", CHAIN, objective=0.0, design=design, scenarios=results)

    runs = [run_of(NORTH.design, 0.0, 100.0), run_of(SOUTH.design, 40.0, 45.0)]
    assert known_designs(runs, CHAIN, None, ALONE) == (NORTH.design,)
    assert known_designs(runs, CHAIN, None, replace(ALONE, cvar_weight=0.5)) == (SOUTH.design,)


@pytest.mark.parametrize("work", [analyze, frontier])
def test_other_jobs_begin_from_the_known_designs_too(work):
    tried = []
    with pytest.MonkeyPatch.context() as patch:
        patch.setattr(starts, "design_vector", lambda m, d: tried.append(d) or design_vector(m, d))
        work(CHAIN, ALONE, earlier=EarlierResults((GONE,)))
    assert GONE in tried


def test_the_best_run_on_this_data_is_known_or_else_the_latest_of_the_variant_and_the_base():
    changed = CHAIN.with_cell("demand", 0, "quantity", 7.0)
    empty = Run("stopped", CHAIN, objective=0.0, design=Design())
    assert known_designs([NORTH, SOUTH, empty], CHAIN, None, ALONE) == (NORTH.design,)
    assert known_designs([NORTH, SOUTH, empty], changed, None, ALONE) == (SOUTH.design,)
    runs = [replace(SOUTH, variant="Mine"), NORTH, replace(SOUTH, variant="Other", design=GONE)]
    assert known_designs(runs, changed, "Mine", ALONE) == (SOUTH.design, NORTH.design)


@pytest.mark.parametrize("name", ["ebike", "distributor"])
def test_a_coarse_copy_is_smaller_and_has_the_same_choices_and_discounted_weight(name):
    data = checked(build(name))
    copy = coarse_copy(data, 2, 1)
    real, coarse = formulate(data).program, formulate(copy).program
    assert coarse.first.profit == approx(real.first.profit)
    assert len(coarse.second.integer) < len(real.second.integer)
    assert (copy.weights.sum(), copy.discounts.sum()) == approx((1, data.discounts.sum()))
    assert coarse.scenario_count <= 3 < real.scenario_count


def test_an_expansion_costs_as_much_in_a_copy_with_fewer_periods():
    data = checked(network_chain(NetworkShape(2, 3, 1, 5, 2), 1))
    copy = coarse_copy(data, 1, 1)
    assert len(copy.periods) == 2 and option_costs(copy) == approx(option_costs(data))


def test_a_dive_ends_on_a_whole_design_or_on_none():
    model = formulate(checked(CHAIN), "tight")
    assert read_design(model, dive(model.program, "scip", never_stop)) in (
        NORTH.design,
        SOUTH.design,
    )
    shut = model.program.given(np.zeros(len(model.program.first.profit)))
    forced = replace(shut.first, row_lower=shut.first.row_lower.clip(1))
    assert dive(replace(shut, first=forced), "scip", never_stop) is None


def test_a_copy_keeps_the_hardest_scenario_where_demand_must_be_met():
    data = checked(CHAIN.with_cell("demand", 2, "min_quantity", 60.0))
    least = coarse_copy(data, 1, 1).min_demand.values
    assert np.max(least) == 60


def test_the_copy_gives_a_design_at_its_real_value_before_there_is_a_bound(always_coarse):
    run, first = first_design(CHAIN)
    assert first.design in (NORTH.design, SOUTH.design) and first.bound is None
    assert first.objective == approx(3150 if first.design == NORTH.design else 2975)
    assert (run.status, run.objective) == ("optimal", approx(3150))


@pytest.mark.parametrize("draw", [random_chain, random_network])
@pytest.mark.parametrize("seed", seeds(4, 80))
def test_a_coarse_copy_and_neighbourhoods_never_change_the_optimum(always_coarse, draw, seed):
    chain = draw(seed)
    run, optimum = solve(chain, replace(ALONE, gap=0.0)), reference_optimum(chain)
    assert run.objective == (None if optimum is None else approx(optimum, rel=1e-6, abs=1e-5))


@pytest.mark.slow
@pytest.mark.parametrize(
    ("name", "optimum"),
    [
        ("field/free-sources", -85024),
        ("field/must-serve", -62483585.08),
        pytest.param("field/warehouses", -17135857.38, marks=EXHAUSTIVE),
        ("studies/brunel-orders", -15576915.33),
        ("studies/willems-38", -283911.26),
        ("studies/two-stage-50", -722178),
        pytest.param("studies/capb", -13082516.496, marks=EXHAUSTIVE),
        ("studies/us-three-echelons", -46077261.40),
    ],
)
def test_large_chains_are_proved(name, optimum):
    run = solve(load(shared_data(name)).project.chain)
    assert (run.status, run.objective) == ("optimal", approx(optimum, rel=1e-4))
