"""Made-up chains with numbers as planners type them, each beside its twin in plain numbers."""

import random
from itertools import product
from typing import NamedTuple

from domain.data.chain import Chain
from tests.support.random_chains import random_chain
from tests.support.reading import Tables
from tests.support.rows import padded

_MORE_THAN_ANY_PLANT_MAKES = 1e4


class Pair(NamedTuple):
    typed: Chain
    plain: Chain  # has the same optimum, if it has one


def _tables(chain, *names):
    return (list(chain.records(name)) for name in names)


def _with(chain, **tables):
    given = Chain.from_records(**tables)
    for name in tables:
        chain = chain.with_rows(name, given.rows(name))
    return chain


def _huge(draw, least, most):
    return draw.choice((10 ** draw.uniform(least, most), 10.0 ** draw.randint(least + 1, most) - 1))


def selling_all(seed):
    """Some or all demand is 1e7 to 1e12: "we sell all we make"."""
    chain, draw = random_chain(seed), random.Random(seed)
    huge, share = _huge(draw, 7, 12), draw.choice((0.3, 0.7, 1, 1))
    (rows,) = _tables(chain, "demand")
    chosen = [draw.random() < share for _ in rows]

    def demanding(quantity):
        pairs = zip(rows, chosen, strict=True)
        return _with(chain, demand=[r | {"quantity": quantity} if c else r for r, c in pairs])

    return Pair(demanding(huge), demanding(_MORE_THAN_ANY_PLANT_MAKES))


def barring_routes(seed):
    """Some lanes and sales cost 1e6 to 1e9 a unit: "not allowed". The twin does not have them."""
    chain, draw = random_chain(seed), random.Random(seed)
    tables, huge, share = Tables(chain), _huge(draw, 6, 9), draw.choice((0.15, 0.3, 0.6))
    whens = list(product(tables.periods, tables.weights if chain.rows("scenarios") else [None]))
    components = sorted({component for _, component in tables.bom})
    lanes = [
        (c, o, p) for c in components for o in tables.sites(c) for p in tables.plants if o != p
    ]
    sales = [(i, p, m) for i in tables.products for p in tables.sites(i) for m in tables.markets]
    typed, plain = {}, {}
    for name, routes, look_up, barred in (
        ("lanes", lanes, tables.lane_cost, huge),
        ("prices", sales, tables.price, -huge),
    ):
        typed[name], plain[name] = [], []
        for route in routes:
            is_barred = draw.random() < share
            keys = (*route, None) if name == "lanes" else route  # by any mode
            for when in whens:
                if is_barred:
                    typed[name].append((*keys, *when, barred))
                elif (value := look_up(*route, *when)) is not None:
                    typed[name].append((*keys, *when, value))
                    plain[name].append((*keys, *when, value))
    return Pair(
        *(
            chain.with_rows("lanes", padded("lanes", each["lanes"])).with_rows(
                "prices", each["prices"]
            )
            for each in (typed, plain)
        )
    )


def in_mixed_units(seed):
    """Each item has a unit of its own, so that the bill of materials runs from 0.001 to 5000."""
    chain, draw = random_chain(seed), random.Random(seed)
    bom, sources, costs, demand = _tables(chain, "bom", "sources", "source_costs", "demand")
    tables = Tables(chain)
    while True:
        unit = {item: draw.choice((1e-3, 0.01, 1, 1, 50, 2500, 1e6)) for item in tables.items}
        for line, quantity in zip(bom, chain.column("bom", "quantity"), strict=True):
            made, part = line["product"].lower(), line["component"].lower()
            line["quantity"] = quantity * unit[part] / unit[made]
        if all(0.001 <= line["quantity"] <= 5000 for line in bom):
            break
    scenarios = tables.weights if chain.rows("scenarios") else [None]
    whens = list(product(tables.periods, scenarios))

    def converted(row, by, amounts=(), rates=()):
        row |= {name: row[name] and row[name] * by for name in amounts}
        return row | {name: row[name] and row[name] / by for name in rates}

    amounts = ("min_volume", "max_volume", "min_stock", "max_stock", "initial_stock")
    for row in sources:
        if row["site"].lower() in tables.plants and row["capacity_usage"] is None:
            row["capacity_usage"] = 1.0
    rates = ("unit_cost", "holding_cost", "capacity_usage")
    sources = [converted(row, unit[row["item"].lower()], amounts, rates) for row in sources]
    quantities = ("quantity", "min_quantity")
    demand = [converted(row, unit[row["product"].lower()], quantities) for row in demand]
    costs = [
        (
            *(case := (item, site, *when)),
            tables.source_value("unit_cost", *case) / unit[item],
            tables.source_value("holding_cost", *case) / unit[item],
            tables.source_value("min_stock", *case) * unit[item],
            tables.value("source_costs", "availability", case, 1.0),
        )
        for (item, site), when in product(tables.sources, whens)
    ]
    components = sorted({component for _, component in tables.bom})
    lanes = [
        (item, origin, plant, None, *when, cost / unit[item])
        for item in components
        for origin, plant, when in product(tables.sites(item), tables.plants, whens)
        if origin != plant and (cost := tables.lane_cost(item, origin, plant, *when)) is not None
    ]
    prices = [
        (item, plant, market, *when, price / unit[item])
        for item in tables.products
        for plant, market, when in product(tables.sites(item), tables.markets, whens)
        if (price := tables.price(item, plant, market, *when)) is not None
    ]
    typed = _with(chain, bom=bom, sources=sources, demand=demand).with_rows("source_costs", costs)
    return Pair(typed.with_rows("lanes", padded("lanes", lanes)).with_rows("prices", prices), chain)


def with_uneven_recipes(seed):
    """Quantities of 0.001 to 5000 beside limits that stay as they were. No units make it plain."""
    chain, draw = random_chain(seed), random.Random(seed)
    bom, sources = _tables(chain, "bom", "sources")
    for line in bom:
        line["quantity"] = draw.choice((0.001, 0.02, 1.0, 40.0, 5000.0))
    if draw.random() < 0.7:  # so that there is enough of a part, and it pays to use it
        for row in sources:
            used = [line["quantity"] for line in bom if line["component"] == row["item"]]
            if (most := max(used, default=1)) > 1:
                row["unit_cost"] = abs(row["unit_cost"] or 0) / most
                row["holding_cost"], row["max_volume"] = abs(row["holding_cost"] or 0), None
                row["capacity_usage"] = None if row["site"].startswith("V") else 0.3 / most
        chain = _with(chain, source_costs=[], lanes=[{"unit_cost": 1e-4}])
    typed = _with(chain, bom=bom, sources=sources)
    return Pair(typed, typed)


def with_nines_anywhere(seed):
    """999999999 for "no limit" in the maxima, and for "never" in the costs of some choices."""
    chain, draw = random_chain(seed), random.Random(seed)
    huge = _huge(draw, 7, 12)
    names = ("periods", "sources", "capacity_levels", "expansions")
    typed, plain = (dict(zip(names, _tables(chain, *names), strict=True)) for _ in range(2))
    for name, columns in (("periods", ["budget"]), ("sources", ["max_volume", "max_stock"])):
        for row, column in product(typed[name], columns):
            row[column] = row[column] or huge
    for name, column, chance in (
        ("sources", "fixed_cost", 0.1),
        ("capacity_levels", "depreciation", 0.1),
    ):
        for row, twin in zip(typed[name], plain[name], strict=True):
            if draw.random() < chance and not row["force"]:
                row[column], twin["force"] = huge, "no"
    for row, twin in zip(typed["capacity_levels"], plain["capacity_levels"], strict=True):
        if draw.random() < 0.15:
            row["capacity"], twin["capacity"] = huge, _MORE_THAN_ANY_PLANT_MAKES
    for row, twin in zip(typed["expansions"], list(plain["expansions"]), strict=True):
        if draw.random() < 0.2:
            row["depreciation"] = huge
            plain["expansions"].remove(twin)
    return Pair(_with(chain, **typed), _with(chain, **plain))


def barring_depots(seed):
    """Depots must serve every town at least cost, and up to most of the routes are barred."""
    draw = random.Random(seed)
    huge, share = _huge(draw, 6, 9), draw.choice((0.2, 0.5, 0.7))
    depots = [f"Depot{number}" for number in range(draw.randint(3, 7))]
    towns = [f"Town{number}" for number in range(draw.randint(3, 9))]
    futures = {f"S{number}": draw.choice((1e-4, 0.2, 1)) for number in range(draw.randint(1, 3))}
    wanted = {case: 100 * draw.randint(1, 40) for case in product(towns, futures)}
    most = max(sum(wanted[town, future] for town in towns) for future in futures)
    typed, plain = [], []
    for town in towns:
        nearest = draw.choice(depots)
        for depot in depots:
            route = {"product": "Pallet", "plant": depot, "market": town}
            plain.append(route | {"unit_profit": -round(draw.uniform(1, 9), 1)})
            is_barred = depot != nearest and draw.random() < share
            typed.append(plain.pop() | {"unit_profit": -huge} if is_barred else plain[-1])
    chain = Chain.from_records(
        periods=[{"period": "Y1"}],
        scenarios=[{"scenario": name, "probability": weight} for name, weight in futures.items()],
        plants=[{"plant": depot} for depot in depots],
        capacity_levels=[
            {
                "plant": depot,
                "level": 1,
                "capacity": round(most * draw.uniform(0.25, 0.8)),
                "depreciation": 1000 * draw.randint(5, 15),
            }
            for depot in depots
        ],
        markets=[{"market": town} for town in towns],
        items=[{"item": "Pallet", "kind": "product"}],
        sources=[{"item": "Pallet", "site": depot} for depot in depots],
        demand=[
            {"product": "Pallet", "market": town, "scenario": future}
            | {"quantity": quantity, "min_quantity": quantity}
            for (town, future), quantity in wanted.items()
        ],
    )
    return Pair(_with(chain, prices=typed), _with(chain, prices=plain))
