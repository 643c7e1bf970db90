"""The Lagrangian search where sites open and close later, and plants are to be chosen."""

from math import inf

import numpy as np
import pytest

from domain.checks import checked
from domain.data.chain import Chain
from domain.resolving.resolve import resolve
from domain.results.run import SolveSettings
from solver.chains import solve
from solver.lagrange import origins
from solver.lagrange.candidates import candidates_of
from solver.lagrange.costing import Costing
from solver.lagrange.structure import has_structure
from solver.lagrange.study import Study
from solver.program.two_stage import never_stop
from storage.api import load
from tests.solver.lagrange.studies import in_thousands, timed_study
from tests.solver.lagrange.test_bounds import assert_bounds, descended
from tests.solver.lagrange.test_search import used_prices
from tests.support import reference_optimum, seeds, verify
from tests.support.random_timing import CORE
from tests.support.seeding import EXHAUSTIVE
from tests.support.shared import shared_data


def some_design(study, bounds, random):
    """Yield ever narrower families, down to one design with its schedule."""
    while bounds and bounds.free.any():
        yield bounds
        for _ in range(6):
            if bounds and bounds.free.any():
                variable, value = random.choice(np.flatnonzero(bounds.free)), random.random() < 0.8
                tries = (study.presolve(bounds.fix(variable, each)) for each in (value, not value))
                bounds = next(filter(None, tries), None)
    yield bounds


@pytest.mark.parametrize("seed", seeds(2, 200, slow=2))
def test_no_bound_lies_below_a_schedule_of_its_family(seed):
    study = Study(resolve(timed_study(seed))[0])
    if not has_structure(study):
        assert any(len(tally.amounts) > 1 for tally in study.tallies)
        return
    *families, leaf = some_design(study, study.presolve(study.root()), np.random.default_rng(seed))
    if not (found := leaf and descended(study, leaf)):
        return
    candidate = candidates_of(leaf.lower, *found, never_stop)[0]
    if costed := Costing(study, candidate, never_stop).cost():
        value = costed.bounds @ study.data.weights
        for bounds in (leaf, *families[:: max(len(families) // 2, 1)]):
            own = descended(study, bounds)
            assert_bounds(own[1].bound if own else -inf, value)


@pytest.mark.parametrize("seed", seeds(0, 60, first=2, slow=1))
def test_a_design_and_its_bound_enclose_the_independent_optimum(by_prices, seed):
    """Minimums are left out: prices do not see them, and give way to the matrix."""
    chain = timed_study(seed, [*CORE, "force", "counts"])
    risk = {"cvar_weight": 0.4} if seed % 4 == 3 else {}
    optimum = in_thousands(chain, **risk)
    run = solve(chain, SolveSettings(gap=0.05, workers=1, **risk))
    if optimum is None:
        assert run.status == "infeasible"
        return
    assert (run.status, used_prices(run)) == ("optimal", True)
    rounding = 1e-6 * abs(optimum)
    assert run.objective - rounding <= optimum <= run.bound + rounding
    verify(chain, run)


def far_apart(**tables):
    """Three unlimited plants, each beside a depot and a market. One plant is enough for all."""
    sites = [(f"{kind} {n}", kind, 10.0 * n) for kind in ("plant", "depot") for n in range(3)]
    base = {
        "settings": [{"key": "objective", "value": "cost"}],
        "periods": [{"period": "Now"}, {"period": "Later"}],
        "items": [{"item": "Box", "kind": "product"}],
        "plants": [
            {"plant": name, "kind": kind, "latitude": 0.0, "longitude": east}
            | {"delivers": "yes" if kind == "depot" else "no"}
            for name, kind, east in sites
        ],
        "markets": [{"market": f"M{n}", "latitude": 0.0, "longitude": 10.0 * n} for n in range(3)],
        "capacity_levels": [
            {"plant": name, "level": 1, "capacity": "unlimited"}
            | {"running_cost": 3000.0 if kind == "plant" else 10.0}
            for name, kind, _ in sites
        ],
        "sources": [{"item": "Box", "site": name} for name, *_ in sites],
        "lanes": [{"distance_cost": 0.01}],
        "deliveries": [{"distance_cost": 0.05}],
        "demand": [{"product": "Box", "quantity": 100.0}],
    }
    return Chain.from_records(**base | tables)


def root_bound(chain):
    study = Study(checked(chain))
    return descended(study, study.presolve(study.root()))[1].bound


def test_tracing_sales_to_the_plants_closes_the_gap_of_their_fixed_costs(monkeypatch):
    optimum = reference_optimum(chain := far_apart())
    assert optimum <= root_bound(chain) <= 0.98 * optimum
    monkeypatch.setattr(origins, "loose_origins", lambda data: np.zeros(len(data.sources), bool))
    assert root_bound(chain) > 0.8 * optimum


def test_a_depot_may_sell_what_a_plant_made_before_it_closed():
    chain = far_apart(closings=[{"plant": f"plant {n}", "period": "Later"} for n in range(3)])
    optimum = reference_optimum(chain)
    assert optimum > 0.8 * reference_optimum(far_apart())
    assert_bounds(root_bound(chain), optimum)


def test_a_site_that_closes_cannot_keep_the_markets_that_only_it_reaches():
    """Nor can one that never opens win them."""
    depots = [{"plant": f"depot {n}", "period": "Later"} for n in range(3)]
    chain = far_apart(
        closings=depots,
        expansions=[each | {"level": 1} for each in depots],
        deliveries=[{"distance_cost": 0.05, "max_distance": 100.0}],
        demand=[{"product": "Box", "quantity": 100.0, "shortage_cost": 500.0}],
    )
    for row in range(3):
        chain = chain.with_cell("markets", row, "single_source", "yes")
        chain = chain.with_cell("plants", row, "force", "yes")
        chain = chain.with_cell("capacity_levels", row, "running_cost", 0.0)
        chain = chain.with_cell("capacity_levels", row + 3, "running_cost", 3000.0)
    optimum = reference_optimum(chain)
    assert optimum - 1e-6 <= root_bound(chain) <= 0.98 * optimum


def test_a_family_without_room_for_the_demand_is_ruled_out_at_once():
    chain = far_apart(closings=[{"plant": f"depot {n}", "period": "Later"} for n in range(3)])
    chain = chain.with_setting("carry_stock", "no")
    for row in range(3, 6):
        chain = chain.with_cell("capacity_levels", row, "capacity", 200.0)
    study = Study(checked(chain))
    later = study.standing.site_columns[3:6, 1, 0]
    assert study.presolve(study.root().fix(later[:1], 0))
    assert study.presolve(study.root().fix(later[:2], 0)) is None


def test_a_family_that_misses_a_service_target_in_one_period_is_ruled_out_at_once():
    near = {"measure": "deliveries", "period": "Later", "within": 100.0, "min_share": 0.6}
    chain = far_apart(
        expansions=[{"plant": f"depot {n}", "level": 1, "period": "Later"} for n in range(3)],
        limits=[{"limit": "Service", **near}],
    )
    study = Study(checked(chain))
    now, later = study.standing.site_columns[3:6, :, 0].T
    assert study.presolve(study.root().fix(now[:2], 0).fix(later[:1], 0))
    missing = study.root().fix(later[:2], 0)
    assert study.presolve(missing) is None
    assert study.coverage.remedies(missing.upper).tolist() == later[:2].tolist()


@pytest.mark.slow
@EXHAUSTIVE
@pytest.mark.parametrize("is_retyped", [False, True])
def test_fifteen_years_of_growth_are_proved(is_retyped):
    tables = load(shared_data("studies/us-fifteen-years")).project.chain.tables()
    if is_retyped:
        tables["capacity_levels"] = [row for row in tables["capacity_levels"] if row["level"] == 2]
        for row in tables["capacity_levels"] + tables["expansions"]:
            row["level"] = 1
    run = solve(Chain.from_records(**tables))
    assert (run.status, used_prices(run)) == ("optimal", True)
    assert run.objective == pytest.approx(-569695583.05, rel=1e-4)
