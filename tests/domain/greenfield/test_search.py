"""The places are judged against exact models, which HiGHS solves."""

import threading
from itertools import combinations

import highspy
import numpy as np
import pytest

from domain.data.problems import InputError
from domain.greenfield import medians
from domain.greenfield.choosing import Budget, Cancelled, Options, local_optima
from domain.greenfield.free_spots import grid
from domain.greenfield.layouts import Request
from domain.greenfield.proving import nothing_below
from domain.greenfield.study import find_layouts
from domain.greenfield.towns import all_towns
from domain.spatial import sphere
from tests.domain.greenfield.studies import TOWNS, km, network, only_demand, scattered, with_records
from tests.support import seeds


def find(chain, sites=None, within=None, share=None, keep=False, anywhere=False):
    return find_layouts(chain, Request.checked(sites, within, share, keep, anywhere))


def distances(markets, layout):
    return [min(km(m, (s.latitude, s.longitude)) for s in layout.sites) for m in markets]


def mean(markets, figures):
    return np.average(figures, weights=[market[2] for market in markets])


def least(costs, integers, rows):
    model = highspy.Highs()
    model.silent()
    model.setOptionValue("mip_rel_gap", 0)
    model.addVars(len(costs), np.zeros(len(costs)), np.ones(len(costs)))
    model.changeColsCost(len(costs), np.arange(len(costs)), costs)
    model.changeColsIntegrality(integers, np.arange(integers), np.ones(integers, dtype=np.uint8))
    for low, high, columns, values in rows:
        model.addRow(low, high, len(columns), columns, values)
    model.run()
    assert model.getModelStatus() == highspy.HighsModelStatus.kOptimal
    return model.getObjectiveValue()


def best_among_markets(markets, count):
    n, total = len(markets), sum(market[2] for market in markets)
    costs = [0] * n + [m[2] * km(m, site) / total for m in markets for site in markets]
    rows = [(count, count, range(n), [1] * n)]
    for first in range(n, n + n * n, n):
        rows.append((1, 1, range(first, first + n), [1] * n))
        rows += [(-1, 0, [site, first + site], [-1, 1]) for site in range(n)]
    return least(costs, n, rows)


def fewest_among(spots, markets, within, share):
    sets = list({frozenset(i for i, m in enumerate(markets) if km(m, s) <= within) for s in spots})
    sizes, n = [market[2] for market in markets], len(sets)
    rows = [(share * sum(sizes), sum(sizes) + 1, range(n, n + len(sizes)), sizes)]
    for market in range(len(markets)):
        near = [at for at, own in enumerate(sets) if market in own]
        rows.append((0, n, [*near, n + market], [1] * len(near) + [-1]))
    return round(least([1] * n + [0] * len(markets), n, rows))


@pytest.mark.parametrize("seed", seeds(1, 60, slow=2))
def test_free_places_are_never_worse_than_the_best_of_the_markets_own(seed):
    markets, count = scattered(seed, 30 + seed % 7 * 10), 2 + seed * 3 % 11
    (layout,) = find(only_demand(markets), count, anywhere=True).layouts
    assert layout.count == count and layout.proved
    assert layout.mean_distance == pytest.approx(mean(markets, distances(markets, layout)))
    assert layout.mean_distance <= best_among_markets(markets, count) * (1 + 1e-6)


@pytest.mark.parametrize("seed", seeds(4, 100, slow=2))
def test_the_proof_finds_the_best_choice_from_a_poor_one(seed):
    """Random costs have wide gaps, so that it has to branch."""
    draw, cutoffs = np.random.default_rng(seed), []
    costs = draw.uniform(size=(25, 14)) if seed % 2 else draw.uniform(size=(25, 14)) > 0.2
    options = Options(costs.astype(np.float32), draw.uniform(1, 2, 25), np.ones(25, np.float32))

    def take(chosen):
        cutoffs.append(options.cost(chosen))
        return cutoffs[-1] * (1 - 1e-6)

    assert nothing_below(options, [0, 1, 2, 3], 99, take, Budget(1e12))
    best = min(options.cost(list(each)) for each in combinations(range(14), 4))
    assert cutoffs[-1] == pytest.approx(best)


def test_the_local_optima_come_in_the_order_of_their_costs():
    costs = np.random.default_rng(0).uniform(size=(200, 150)).astype(np.float32)
    options = Options(costs, np.ones(200), np.ones(200, np.float32))
    found = [options.cost(each) for each in local_optima(options, range(9), Budget(1e9), 0, 40)]
    assert len(found) > 2 and found == sorted(found)


def test_nothing_is_called_proved_when_the_work_runs_out(monkeypatch):
    monkeypatch.setattr(medians, "_PROVING_WORK", 1)
    assert not find(only_demand(scattered(1, 40)), 5, anywhere=True).layouts[0].proved


@pytest.mark.parametrize("seed", seeds(1, 30, slow=1))
def test_a_target_takes_the_fewest_sites(seed):
    markets, share, within = scattered(seed, 24), (0.9, 1.0, 0.8)[seed % 3], 120 + seed % 4 * 30
    (free,) = find(only_demand(markets), None, within, share, anywhere=True).layouts
    (at_towns,) = find(only_demand(markets), None, within, share).layouts
    for layout in (free, at_towns):
        reached = mean(markets, [each <= within + 1e-6 for each in distances(markets, layout)])
        assert layout.share_within == pytest.approx(reached) and layout.share_within >= share
    assert free.proved and free.count <= at_towns.count
    towns = all_towns()
    near = sphere.nearest(towns.points, sphere.points_at(*np.array(markets).T[:2]))[1]
    spots = sphere.degrees_of(towns.points[near * 6371 <= within + 1]).tolist()
    assert at_towns.proved and at_towns.count == fewest_among(spots, markets, within, share)


def test_one_free_site_between_markets_reaches_them_where_none_of_their_places_does():
    markets = [(50, 10, 100), (50, 12.7, 1), (51.2, 11.35, 1)]
    (layout,) = find(only_demand(markets), None, 105, 1.0, anywhere=True).layouts
    assert layout.count == 1 and max(distances(markets, layout)) == pytest.approx(105, abs=2)


def test_a_grid_stands_for_every_place_even_at_the_pole_and_the_date_line():
    centres, reach = sphere.points_at([88, 10, -40], [0, 179.9, 20]), 0.05
    cells = grid(centres, reach, 3000)
    places = np.vstack([sphere.circle(c, r) for c in centres for r in np.linspace(0, reach, 9)])
    assert (sphere.distance_table(places, cells.points) <= cells.slack).any(axis=1).all()


def test_towns_are_real_and_lose_little_and_the_curve_never_rises():
    chain = only_demand(scattered(3, 60))
    free, at_towns = (find(chain, range(1, 4), anywhere=each).layouts for each in (True, False))
    real = {(town.latitude, town.longitude) for town in all_towns().locations}
    assert {(s.latitude, s.longitude) for each in at_towns for s in each.sites} <= real
    for one, other in zip(free, at_towns, strict=True):
        assert one.mean_distance <= other.mean_distance <= 1.02 * one.mean_distance
    means = [each.mean_distance for each in at_towns]
    assert means == sorted(means, reverse=True)


def test_a_poor_search_cannot_make_the_curve_rise(monkeypatch):
    search = medians.Medians.anywhere

    def poor(self, count):
        found = search(self, 1 if count == 3 else count)
        return medians.Placed(found.sites.repeat(3, axis=0)) if count == 3 else found

    monkeypatch.setattr(medians.Medians, "anywhere", poor)
    two, three = find(only_demand(scattered(1, 20)), [2, 3], anywhere=True).layouts
    assert three.count == 3 and three.mean_distance < two.mean_distance


def test_a_site_stands_on_the_date_line_between_markets_on_both_sides():
    markets = [(north, east, 1) for north in (-1, 1) for east in (179, -179)]
    ((site,),) = (each.sites for each in find(only_demand(markets), 1, anywhere=True).layouts)
    assert (site.latitude, abs(site.longitude)) == pytest.approx((0, 180), abs=1e-3)


def test_distances_have_the_unit_and_circuity_that_limits_use():
    markets = [(*TOWNS["Paris"][:2], 3), (*TOWNS["Lyon"][:2], 1)]
    chain, road = only_demand(markets, distance_unit="mi", circuity=1.2), km(*markets) / 1.609344
    for within, share in ((1.19 * road, 0.75), (1.2 * road, 1)):
        (layout,) = find(chain, 1, within, anywhere=True).layouts
        assert (layout.mean_distance, layout.share_within) == (pytest.approx(0.3 * road), share)
    modes = [{"mode": "Van", "circuity": 1.6}, {"mode": "Ship", "circuity": 3}]
    by_van = with_records(chain, modes=modes, deliveries=[{"mode": "Van"}])
    assert find(by_van, 1, anywhere=True).layouts[0].mean_distance == pytest.approx(0.4 * road)


def test_demand_is_expected_and_counts_by_weight():
    chain = with_records(
        only_demand([(50, 5, 10), (50, 15, 0)]),
        periods=[{"period": "1"}, {"period": "2"}],
        items=[
            {"item": "Goods", "kind": "product"},
            {"item": "Lead", "kind": "product", "weight": 4},
        ],
        scenarios=[{"scenario": "Low", "probability": 3}, {"scenario": "High", "probability": 1}],
        demand=[{"product": "Lead", "market": "M1", "quantity": 2}],
        factors=[{"applies_to": "demand", "place": "M1", "scenario": "High", "factor": 3}],
    )
    one, two = find(chain, [1, 2], anywhere=True).layouts
    assert [(site.longitude, site.demand) for site in two.sites] == [(15, 24), (5, 20)]
    assert one.sites[0].longitude == 15


def test_what_is_left_out_is_said_and_no_layout_has_more_sites_than_places():
    markets = [(50, 5, 3), (50, 5, 3), (48, 9, 3), (None, 4, 1), (40, 0, 0)]
    found = find(only_demand(markets), range(1, 6), anywhere=True)
    assert [each.count for each in found.layouts] == [1, 2] and found.layouts[1].mean_distance == 0
    assert found.share_left_out == pytest.approx(0.1)
    unlocated, idle, too_many = found.notes
    assert "1 market with no coordinates (M3), with 10% of the demand" in unlocated
    assert "1 market with no demand (M4)" in idle and "With more than 2 sites" in too_many
    assert [each.count for each in find(only_demand(markets), [1, 9]).layouts] == [1, 2]


def test_todays_sites_are_kept_and_count_among_the_sites():
    found = find(network(), [1, 2, 3], keep=True)
    names = [{site.name for site in layout.sites} for layout in found.layouts]
    assert names == [{"West", "South"}, {"West", "South", "Warsaw"}]
    assert found.today.mean_distance == found.layouts[0].mean_distance
    assert "no layout for 1" in found.notes[0]
    assert find(network(), None, 2000, 1.0, keep=True).layouts[0].new_sites == []
    assert find(network(), None, 510, 1.0, keep=True).layouts[0].count == 3


@pytest.mark.parametrize(
    ("chain", "asked", "words"),
    [
        (network(), {"sites": 1, "keep": True}, "Ask for 3"),
        (only_demand([(50, 5, 1)]), {"keep": True}, "none to keep"),
        (network().with_cell("plants", 1, "latitude", None), {"keep": True}, "row 2, column lat"),
        (only_demand([(None, None, 1)]), {}, "No market has coordinates"),
        (only_demand([(50, 5, 0)]), {}, "has demand"),
        (only_demand([(50, 5, "many")]), {}, "demand, row 1, column quantity"),
        (only_demand([(150, 5, 1)]), {}, "markets, row 1, column latitude"),
        (only_demand([(50, 5, 1), (0, -30, 1)]), {"within": 90, "share": 1}, "Only 50% of"),
        (only_demand([(0, -30, 1)]), {"within": 90, "share": 1}, "Only 0% of"),
        (network(), {"sites": 0}, "whole numbers"),
        (network(), {"sites": 2, "within": 9, "share": 0.5}, "not both"),
        (network(), {"within": 9, "share": 95}, "at most 1"),
        (network(), {"share": 0.5}, "within what distance"),
    ],
)
def test_what_cannot_be_answered_is_explained(chain, asked, words):
    with pytest.raises(InputError, match=words):
        find(chain, **asked)


def test_a_search_can_be_cancelled():
    (stop := threading.Event()).set()
    with pytest.raises(Cancelled):
        find_layouts(network(), Request((2,)), stop)
