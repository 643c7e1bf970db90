"""Cuts from clustered markets are valid, however poor the clusters."""

from dataclasses import replace

import numpy as np
import pytest
from pytest import approx

from domain.checks import checked
from domain.data.chain import Chain
from domain.examples.networks import SHAPES, NetworkShape, network_chain
from domain.results.run import SolveSettings
from solver.bfc import knapsack_clusters
from solver.bfc.second_stage import RowSplit, SecondStageLp
from solver.chains import solve
from solver.formulation import market_clusters
from solver.formulation.model import formulate
from solver.lp.engines import open_lp
from solver.program.scaling import scale
from solver.program.tightening import tighten
from solver.program.two_stage import Matrix, never_stop
from tests.support import random_chain, reference_optimum, seeds
from tests.support.random_networks import random_network

EXACT = SolveSettings(workers=1, gap=0.0)
MAKER, DISTRIBUTOR = (
    NetworkShape(3, 24, 2, 3, 2, modules=2, materials=3),
    NetworkShape(2, 24, 2, 2, 2, depots=4),
)


@pytest.fixture
def one_cluster(monkeypatch):
    monkeypatch.setattr(market_clusters, "_MIN_REDUCTION", 0)
    monkeypatch.setattr(knapsack_clusters, "_MAX_SHARE_LEFT", 1.0)
    monkeypatch.setattr(market_clusters, "_cluster_count", lambda _: 1)


def program_of(chain):
    return scale(tighten(formulate(checked(chain), "tight").program)).program


def cuts_at(program, knapsacks, points):
    layout = RowSplit(program)
    lp = SecondStageLp(layout, "scip", layout.clusters(knapsacks))
    return [lp.cut(*program.recourse(0), point, never_stop) for point in points]


def height(cut, point):
    return cut.constant + cut.slope @ point


def points_of(program):
    points = np.random.default_rng(1).uniform(0.1, 1, (6, len(program.first.profit)))
    points[:, program.ranks == 3] *= points[:, program.ranks == 1].min(axis=1)[:, None] / 2
    points[:, program.ranks == 3] = points[:, program.ranks == 3].min(axis=1)[:, None]
    return points


def with_limit_on_sales(shape, weights, share):
    """Add a row that holds a weighted sum of the sales to this share of the same in a best plan."""
    chain = network_chain(shape, 1)
    model = formulate(checked(chain), "tight")
    program, sales = model.program, model.operation.sales.ravel()
    row = np.zeros((1, len(program.second.integer)))
    row[0, sales] = weights(len(sales))
    lp = open_lp(program.given(points_of(program)[0]).alone(0), "highs")
    lp.solve()
    most = share * row @ lp.values()[len(program.first.profit) :]
    second = program.second.with_rows(Matrix.from_dense(row), np.array([-np.inf]), most)
    link = replace(program.link, shape=(second.matrix.shape[0], program.link.shape[1]))
    return scale(tighten(replace(program, second=second, link=link))).program


def with_demand_to_be_met(chain):
    for row in range(len(chain.column("demand", "quantity"))):
        chain = chain.with_cell("demand", row, "shortage_cost", None)
    return chain


@pytest.mark.parametrize("shape", [MAKER, DISTRIBUTOR])
def test_rough_cuts_lie_above_the_profit_and_are_exact_without_merging(monkeypatch, shape):
    monkeypatch.setattr(knapsack_clusters, "_MAX_SHARE_LEFT", 1.0)
    program = program_of(network_chain(shape, 1))
    points = points_of(program)
    profits = list(map(height, cuts_at(program, None, points), points))
    apart = program.knapsacks._replace(clusters=np.arange(len(program.knapsacks.rows)))
    assert list(map(height, cuts_at(program, apart, points), points)) == approx(profits)
    rough = cuts_at(program, program.knapsacks, points)
    assert any(cut.error > 0 for cut in rough)
    assert list(map(height, rough, points)) == approx(profits, rel=0.05)
    for cut in rough:
        assert all(height(cut, p) >= v - 1e-6 for p, v in zip(points, profits, strict=True))


@pytest.mark.parametrize("shape", [MAKER, DISTRIBUTOR])
@pytest.mark.parametrize(
    ("weights", "is_merged"),
    [(np.ones, True), (lambda count: np.arange(count) < count / 2, True), (np.arange, False)],
)
def test_cuts_stay_close_with_one_more_row_on_the_sales(shape, weights, is_merged):
    program = with_limit_on_sales(shape, weights, 0.7)
    points = points_of(program)
    assert (RowSplit(program).clusters(program.knapsacks) is not None) == is_merged
    exact, rough = (cuts_at(program, hint, points) for hint in (None, program.knapsacks))
    assert list(map(height, rough, points)) == approx(list(map(height, exact, points)), rel=0.05)


@pytest.mark.parametrize("fault", ["shared variable", "negative entry"])
def test_rows_that_are_not_knapsacks_are_not_merged(fault):
    program = program_of(network_chain(MAKER, 1))
    hint, matrix = program.knapsacks, program.second.matrix
    assert RowSplit(program).clusters(hint)
    one, other = (np.flatnonzero(matrix.rows == row)[0] for row in hint.rows[:2])
    columns, values = matrix.columns.copy(), matrix.values.copy()
    if fault == "shared variable":
        columns[one] = columns[other]
    else:
        values[:, one] *= -1
    second = replace(program.second, matrix=replace(matrix, columns=columns, values=values))
    assert RowSplit(replace(program, second=second)).clusters(hint) is None


@pytest.mark.parametrize("short_of", ["openings", "capacity"])
def test_a_point_that_cannot_meet_the_demand_is_cut_off_and_one_that_can_is_not(short_of):
    chain = with_demand_to_be_met(network_chain(DISTRIBUTOR._replace(plants=8), 1))
    program = program_of(chain)
    full = np.ones(len(program.first.profit))
    short = np.where(program.ranks == (1 if short_of == "openings" else 2), 0.01, 1.0)
    short[program.ranks == 3] = 0
    cut, other = cuts_at(program, program.knapsacks, [short, full])
    assert cut.is_feasibility and not other.is_feasibility
    assert height(cut, short) < 0 <= height(cut, full)


def test_markets_that_must_be_served_from_different_sources_stay_apart(one_cluster):
    def clusters(least):
        chain = Chain.from_records(
            periods=[{"period": "Y1"}],
            markets=[{"market": "East"}, {"market": "West"}],
            plants=[{"plant": "A"}, {"plant": "B"}],
            capacity_levels=[{"plant": name, "level": 1, "capacity": 9.0} for name in "AB"],
            items=[{"item": "Nut", "kind": "product", "max_sources": 2}],
            sources=[{"item": "Nut", "site": "A"}, {"item": "Nut", "site": "B"}],
            prices=[{"product": "Nut", "unit_profit": 5.0}],
            deliveries=[{"origin": "A", "unit_cost": 1.0}, {"market": "East", "unit_cost": 1.0}],
            demand=[{"product": "Nut", "quantity": 9.0, "min_quantity": least}],
        )
        return len(set(formulate(checked(chain), "tight").program.knapsacks.clusters))

    assert (clusters(None), clusters(1.0)) == (1, 2)


@pytest.mark.parametrize("draw", [random_chain, random_network])
@pytest.mark.parametrize("seed", seeds(3, 150))
def test_the_poorest_clusters_never_change_the_optimum(one_cluster, draw, seed):
    chain = draw(seed)
    run, optimum = solve(chain, EXACT), reference_optimum(chain)
    assert run.objective == (None if optimum is None else approx(optimum, rel=1e-6, abs=1e-5))
    assert "solved again by" not in run.solved_with.reason


@pytest.mark.parametrize("shape", [MAKER, DISTRIBUTOR])
@pytest.mark.parametrize("seed", seeds(0, 6))
def test_made_up_networks_get_the_optimum_of_the_extensive_form(shape, seed):
    chain = network_chain(shape, seed)
    whole = solve(chain, replace(EXACT, method="extensive", engine="highs"))
    assert solve(chain, EXACT).objective == approx(whole.objective, rel=1e-6)


@pytest.mark.slow
@pytest.mark.parametrize("shape", [MAKER, DISTRIBUTOR])
def test_a_prohibitive_delivery_does_not_spoil_its_cluster(shape):
    chain = network_chain(shape, 1)
    row = {"origin": "Depot 1" if shape.depots else "Plant 1", "market": "Market 1"}
    tables = chain.tables()
    tables["deliveries"].append({**row, "unit_cost": 999999999.0})
    chain = Chain.from_records(**tables)
    assert program_of(chain).knapsacks
    whole = solve(chain, replace(EXACT, method="extensive", engine="highs"))
    assert solve(chain, EXACT).objective == approx(whole.objective, rel=1e-6)


@pytest.mark.parametrize("stock", [None, 500.0])
@pytest.mark.parametrize("seed", seeds(1, 8))
def test_sites_that_open_later_get_the_optimum_of_the_plain_model(stock, seed):
    chain = network_chain(NetworkShape(3, 5, 1, 3, 2), seed).with_cell(
        "sources", 0, "initial_stock", stock
    )
    for row in (0, 3, 6):
        chain = chain.with_cell("capacity_levels", row, "capacity", 0.0)
        chain = chain.with_cell("capacity_levels", row, "depreciation", 10.0)
        chain = chain.with_cell("capacity_levels", row + 1, "depreciation", 1e6)
    assert len(formulate(checked(chain), "tight").second_rows.of("late_sales"))
    whole = solve(chain, replace(EXACT, method="extensive"))
    assert solve(chain, EXACT).objective == approx(whole.objective, rel=1e-6)


@pytest.mark.slow
@pytest.mark.parametrize("name", SHAPES)
def test_each_shape_is_sound_and_repeats_from_its_seed(name):
    chain = network_chain(SHAPES[name], 1)
    assert len(checked(chain).scenarios) == SHAPES[name].scenarios
    assert chain == network_chain(SHAPES[name], 1) != network_chain(SHAPES[name], 2)
