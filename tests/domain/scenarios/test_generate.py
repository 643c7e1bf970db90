from dataclasses import replace

import numpy as np
import pytest

from domain.checks import checked
from domain.data.chain import make_row
from domain.data.problems import InputError
from domain.examples import build
from domain.scenarios.base_data import base_chain
from domain.scenarios.generate import generate, sizes_of
from domain.scenarios.preview import COST, DEMAND, preview_recipe
from domain.scenarios.recipes import Grid, Sample, Sizes, spaced
from tests.support import random_chain, shared_data

STORMY = Sample(4, growth=0.05, outage_probability=0.5)


@pytest.mark.parametrize("seed", range(40))
@pytest.mark.parametrize("recipe", [STORMY, Grid((0.1, 1, 2), (1, 1.5))], ids=["sample", "grid"])
def test_every_cell_is_its_base_times_its_factor_whatever_the_blank_keys(seed, recipe):
    chain = random_chain(seed)
    base, generated = checked(base_chain(chain)), generate(chain, recipe)
    data = checked(generated)
    vendors = np.array([-1 if each.vendor is None else each.vendor for each in base.sources])
    for index, future in enumerate(recipe.futures(sizes_of(base))):
        available = base.availability.values[0].copy()
        for vendor, periods in future.outages:
            available[vendors == vendor, periods.start : periods.stop] = 0
        for field, expected in {
            "demand": base.demand.values[0] * future.demand,
            "min_demand": np.minimum(base.min_demand.values[0], data.demand.values[index]),
            "unit_profit": base.unit_profit.values[0] * future.price,
            "unit_cost": base.unit_cost.values[0] * np.where(vendors < 0, 1, future.cost)[:, None],
            "holding_cost": base.holding_cost.values[0],
            "lane_cost": base.lane_cost.values[0],
            "availability": available,
        }.items():
            np.testing.assert_allclose(
                getattr(data, field).values[index], expected, 1e-5, err_msg=field
            )
    assert generate(generated, recipe) == generated


def test_what_only_scenarios_give_is_averaged_and_an_outage_is_dropped():
    chain = generate(build("ebike"), Sample(6, outage_probability=0.5))
    chain = chain.with_rows("demand", [row for row in chain.rows("demand") if row[3]])
    before, base = checked(chain), checked(base_chain(chain))
    mean = np.tensordot(before.weights, before.demand.values, 1)
    np.testing.assert_allclose(base.demand.values[0], mean, rtol=1e-5)
    assert before.availability.values.min() == 0
    assert base.availability.values.min() == 1


def test_a_correction_in_sources_reaches_scenarios_generated_again():
    chain = generate(build("tiny"), Grid((1,), (0.5, 1.5)))
    bought = next(each for each in checked(chain).sources if each.vendor is not None)
    corrected = chain.with_cell("sources", bought.row, "unit_cost", 100.0)
    data = checked(generate(corrected, Grid((1,), (0.5, 1.5))))
    assert data.unit_cost.values[:, data.sources.index(bought), 0].tolist() == [50, 150]


def test_the_base_of_a_paper_case_keeps_its_trend_in_costs():
    from storage.api import load

    chain = load(shared_data("paper/c10")).project.chain
    before, base = checked(chain), checked(base_chain(chain))
    for field in ("unit_cost", "lane_cost"):
        mean = np.tensordot(before.weights, getattr(before, field).values, 1)
        np.testing.assert_allclose(getattr(base, field).values[0], mean, rtol=1e-5)


def test_a_base_row_for_one_period_does_not_tie_with_generated_rows():
    chain = base_chain(build("tiny"))
    data = checked(chain)
    item, market = data.items[data.outlets[0].item].name, data.markets[0].name
    keys = {"product": item, "market": market}
    rows = [
        make_row("demand", **keys, quantity=10.0),
        make_row("demand", **keys, period=data.periods[0], quantity=10.0),
    ]
    generated = checked(generate(chain.with_rows("demand", rows), Grid((2,), (1,))))
    assert set(generated.demand.values.ravel()) == {20}


@pytest.mark.parametrize(("demands", "costs", "count"), [(5, 5, 23), (9, 3, 25)])
def test_the_papers_grids(demands, costs, count):
    grid = Grid(spaced(demands, 0.3), spaced(costs, 0.2), corners=False)
    chain = generate(build("tiny"), grid)
    names = chain.names("scenarios")
    assert len(names) == count
    assert "Demand -30%, costs +20%" in names
    assert not {"Demand -30%, costs -20%", "Demand +30%, costs +20%"} & set(names)
    assert sum(chain.column("scenarios", "probability")) == pytest.approx(1)


def test_a_sample_has_the_spreads_correlations_and_outages_asked_for():
    recipe = Sample(3000, product_spread=0, price_correlation=0.8, cost_correlation=-0.5)
    futures = replace(recipe, growth=0.1, outage_probability=0.2).futures(Sizes(1, 3, 1))
    draws = np.array([(f.demand[0, 0], f.price, f.cost, f.demand[0, 2]) for f in futures]).T
    assert draws.mean(axis=1) == pytest.approx([1, 1, 1, 1.21], abs=0.01)
    assert np.log(draws).std(axis=1) == pytest.approx([0.1, 0.05, 0.1, 0.16], rel=0.05)
    assert np.corrcoef(np.log(draws))[0, 1:3] == pytest.approx([0.8, -0.5], abs=0.04)
    assert np.mean([len(future.outages) for future in futures]) == pytest.approx(0.2, abs=0.02)


def test_the_seed_decides_a_sample_and_a_fresh_one_differs():
    chain = build("tiny")
    assert generate(chain, STORMY) == generate(chain, STORMY)
    assert generate(chain, STORMY) != generate(chain, replace(STORMY, seed=2))
    assert generate(chain, STORMY) != generate(chain, replace(STORMY, fresh=True))


def test_the_preview_shows_what_is_generated():
    chain = build("ebike")
    preview, data = preview_recipe(chain, STORMY), checked(generate(chain, STORMY))
    np.testing.assert_allclose(preview.paths[DEMAND], data.demand.values.sum(axis=1), rtol=1e-5)
    bought = [source.vendor is not None for source in data.sources]
    np.testing.assert_allclose(preview.paths[COST], data.unit_cost.values[:, bought].mean(1), 1e-5)


@pytest.mark.parametrize(
    ("recipe", "words"),
    [
        (Sample(0), "between 1 and"),
        (Sample(cost_spread=20), "cost spread"),
        (Sample(price_correlation=2), "price correlation"),
        (Grid((1, 1)), "the same"),
        (Grid((1, 2), demand_weights=(1,)), "one for each"),
        (Grid((-1, 2)), "0 or more"),
        (Grid((1,), (1,), corners=False), "no scenario left"),
    ],
)
def test_a_bad_recipe_says_what_is_wrong(recipe, words):
    with pytest.raises(InputError, match=words):
        generate(build("tiny"), recipe)


def test_a_last_digit_of_rounding_is_no_trend():
    chain = build("tiny")
    bought = next(each for each in checked(chain).sources if each.vendor is not None)
    item, site = chain.rows("sources")[bought.row][:2]
    costs = [
        make_row("source_costs", item=item, site=site, period=period, scenario=name, unit_cost=cost)
        for name, mean in zip(chain.names("scenarios"), (0.8, 0.9), strict=True)
        for period, cost in zip(chain.names("periods"), (mean, mean + 2e-6), strict=True)
    ]
    assert base_chain(chain.with_rows("source_costs", costs)).rows("source_costs") == ()


def test_a_figure_that_all_scenarios_share_keeps_its_digits():
    chain = build("tiny")
    rows = [make_row("demand", product="Stool", min_quantity=12.3456749)]
    rows += [
        make_row("demand", product="Stool", scenario=s, quantity=12.3456749)
        for s in chain.names("scenarios")
    ]
    base = checked(base_chain(chain.with_rows("demand", rows)))
    assert base.demand.values.max() == base.min_demand.values.max() == 12.3456749
