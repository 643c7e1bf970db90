"""Chains with numbers as planners type them, against the independent model of a plain twin."""

from itertools import product

import pytest

from domain.checks import checked
from domain.examples import build
from domain.results.run import ENGINES, METHODS, SolveSettings
from solver.chains import evaluate, solve, solve_resolved
from solver.formulation.maxima import derive_maxima
from solver.measures.analysis import analyze
from solver.methods import attempts
from storage.api import load
from tests.solver.test_agreement import assert_solves
from tests.support import awkward_chains as awkward
from tests.support import random_chain, reference_optimum, seeds, shared_data, verify

WAYS = [{"method": m, "engine": e, "workers": 1} for m, e in product(METHODS, ENGINES)]
KNOWN_FAULTS = {
    "mill-sell-all": 780,
    "tiny-demand-1e12": 10800,
    "sell-all-min-quantity-ignored": -57.07,
    "depots-wrong-999999999": -47250,
    "depots-failed-999999": -92190,
    "barred-lane-opens-nothing": 1837.46,
    "min-volume-phantom-vendor": 124.05,
    "bom-master-unbounded": 546755869704.2,
    "bom-highs-false-infeasible": -174304526598.7,
}


def assert_solves_every_way(chain, optimum):
    for way in WAYS:
        run = assert_solves(chain, optimum, **way)
        if run.design is not None and way["method"] == "bfc":
            costed = evaluate(chain, run.design, SolveSettings(**way))
            assert costed.objective == pytest.approx(run.objective, rel=1e-6, abs=1e-6)


def assert_as_its_twin(pair):
    optimum = reference_optimum(pair.plain)
    if optimum is None:  # then what is barred may have to be used, at its price
        run = solve_resolved(checked(pair.typed), pair.typed, SolveSettings(gap=1e-7, workers=1))
        assert run.status == "infeasible" or run.objective < -1e4
        optimum = run.objective
    assert_solves_every_way(pair.typed, optimum)


@pytest.fixture
def searches(monkeypatch):
    made, open_pool = [], attempts.open_pool
    monkeypatch.setattr(attempts, "open_pool", lambda *given: made.append(1) or open_pool(*given))
    return made


@pytest.mark.parametrize("seed", seeds(8, 300))
@pytest.mark.parametrize(
    "kind",
    [awkward.selling_all, awkward.barring_routes, awkward.barring_depots, awkward.in_mixed_units],
)
def test_typed_numbers_give_the_optimum_of_plain_ones(kind, seed):
    assert_as_its_twin(kind(seed))


@pytest.mark.parametrize("seed", seeds(4, 120))
@pytest.mark.parametrize("kind", [awkward.with_uneven_recipes, awkward.with_nines_anywhere])
@pytest.mark.slow
def test_so_do_uneven_recipes_and_nines_in_other_columns(kind, seed):
    assert_as_its_twin(kind(seed))


@pytest.mark.parametrize(
    ("kind", "seed"),
    [
        *((awkward.selling_all, seed) for seed in (12, 16, 23)),
        *((awkward.barring_depots, seed) for seed in (3, 11, 28)),
        *((awkward.with_nines_anywhere, seed) for seed in (51, 80, 150)),
    ],
)
def test_such_numbers_cost_no_second_search(kind, seed, searches):
    pair = kind(seed)
    assert_solves(pair.typed, reference_optimum(pair.plain), workers=1)
    assert len(searches) == 1


@pytest.mark.parametrize("engine", ENGINES)
def test_steep_cuts_leave_the_bound_valid(engine):
    pair = awkward.barring_depots(249)  # a rare scenario uses a barred route at the first ceiling
    assert_solves(pair.typed, reference_optimum(pair.plain), engine=engine, workers=1)


@pytest.mark.parametrize("seed", [3, 11])
def test_a_route_barred_at_any_cost_leaves_the_other_costs_their_say(seed, searches):
    typed, plain = awkward.barring_depots(seed)
    prices = [(*row[:-1], -9e14 if row[-1] < -1e5 else row[-1]) for row in typed.rows("prices")]
    assert_solves(typed.with_rows("prices", prices), reference_optimum(plain), workers=1)
    assert len(searches) == 1


def test_a_component_limits_what_no_capacity_or_demand_does():
    def with_limits(size):
        chain = build("tiny").with_rows("demand", [("Stool", None, None, None, size, None, None)])
        for row in range(len(chain.rows("capacity_levels"))):
            chain = chain.with_cell("capacity_levels", row, "capacity", size)
        for row, source in enumerate(checked(chain).sources):
            chain = chain.with_cell(
                "sources", row, "max_volume", None if source.vendor is None else 90.0
            )
        return chain

    huge, plain = (derive_maxima(checked(with_limits(size)), True) for size in (1e12, 1e4))
    assert huge.volume.max() == plain.volume.max() < 1e3
    assert_solves_every_way(with_limits(1e12), reference_optimum(with_limits(1e4)))


@pytest.mark.parametrize("way", WAYS)
def test_a_barred_route_that_must_be_used_is_charged_in_full(way):
    chain = build("tiny").with_rows("prices", [(None, None, None, None, None, -999999999.0)])
    chain = chain.with_rows("demand", [("Stool", None, None, None, 50.0, 1.0, None)])
    run = solve(chain, SolveSettings(gap=0, **way))
    assert run.status == "optimal"
    revenues = [result.accounts.revenue for result in run.scenarios]
    assert revenues == pytest.approx([-2 * 999999999] * 2, rel=1e-9)
    verify(chain, run)


@pytest.mark.parametrize("seed", [3, 16, 23])
def test_counts_and_investments_of_nines(seed, searches):
    typed = plain = random_chain(seed)
    for table, column in (("items", "max_sources"), ("plants", "max_products")):
        for row in range(len(typed.rows(table))):
            typed = typed.with_cell(table, row, column, 999_999_999)
            plain = plain.with_cell(table, row, column, None)
    for table in ("capacity_levels", "expansions"):
        if last := len(typed.rows(table)):
            typed = typed.with_cell(table, last - 1, "investment", 1e12)
            plain = plain.with_cell(table, last - 1, "investment", 1000.0)
    typed, plain = (
        each.with_setting("initial_budget", 200.0).with_rows(
            "periods", [(period, 60.0, None, None) for period in each.names("periods")]
        )
        for each in (typed, plain)
    )
    assert_solves(typed, optimum := reference_optimum(plain), workers=1)
    assert len(searches) == 1
    assert_solves_every_way(typed, optimum)


@pytest.mark.parametrize("seed", seeds(3, 40))
@pytest.mark.parametrize("kind", [awkward.selling_all, awkward.barring_depots])
@pytest.mark.slow
def test_the_measures_agree_too(kind, seed):
    pair = kind(seed)
    typed, plain = (analyze(chain, SolveSettings(gap=1e-7, workers=1)) for chain in pair)
    if plain.status == "optimal":
        for name in ("rp", "ws", "evpi"):
            ours, theirs = (getattr(run.analysis, name).value for run in (typed, plain))
            assert ours == pytest.approx(theirs, abs=1e-5 * max(abs(plain.objective), 1)), name
        assert typed.analysis.lp.value >= plain.objective - 1e-5 * max(abs(plain.objective), 1)
    else:
        assert typed.status == "infeasible" or typed.objective < -1e4


@pytest.mark.parametrize(
    ("name", "optimum"),
    [
        pytest.param(*fault, marks=[pytest.mark.slow] * (fault[0] == "bom-master-unbounded"))
        for fault in KNOWN_FAULTS.items()
    ],
)
def test_known_faults(name, optimum):
    chain = load(shared_data(f"faults/numbers/{name}")).project.chain
    for way in WAYS:
        run = solve(chain, SolveSettings(gap=1e-9, **way))
        assert (run.status, run.gap <= 1e-9) == ("optimal", True), way
        for each in (run, evaluate(chain, run.design, SolveSettings(**way))):
            assert each.objective == pytest.approx(optimum, abs=0.006, rel=1e-9), way
