"""Adds a made-up record of last year's flows to any chain."""

from collections import defaultdict
from itertools import product

from tests.support.limit_reading import possibilities
from tests.support.reading import Tables, plain
from tests.support.scaled_draws import ScaledDraw


def with_actuals(chain, seed):
    """Most sites then stand today. The rows use routes that today's network has in every case.

    Some items and places have no rows. Half of the single-sourced markets keep to one origin, and a
    plant has no rows for what it can make itself. Capacity may not allow the random shares.
    """
    draw = ScaledDraw(chain, f"actuals {seed}")
    for row in draw.tables["plants"]:
        row["current_level"] = row["current_level"] or draw.either(0.85, 1)
    draw.tables["plants"][0]["current_level"] = draw.tables["plants"][0]["current_level"] or 1
    tables = Tables(draw.chain())
    spelled = {plain(name): name for name in (*draw.items, *draw.built, *draw.vendors)}
    ends = {"destination": spelled, "market": {plain(name): name for name in draw.markets}}
    loyal, only_origin = [market for market in tables.single_sourced if draw.chance(0.5)], {}
    for (item, column, place), costs in _routes_today(tables).items():
        origins = draw.sample(list(costs), min(len(costs), draw.choice((1, 2, 2, 3))))
        if column == "market" and place in loyal:
            origins = costs.keys() & {only_origin.setdefault(place, origins[0])}
        for origin in origins if draw.chance(0.8) else ():
            quantity = draw.some(1, 0.1, 1, draw.volume / len(draw.markets))
            draw.add(
                "actuals",
                item=spelled[item],
                origin=spelled[origin],
                **{column: ends[column][place]},
                quantity=quantity,
                freight=draw.some(0.8, 0.8, 1.3, quantity * max(costs[origin], 0)),
            )
    return draw.chain()


def _routes_today(tables):
    """By item, column of `actuals` and place: the freight of a unit from each origin."""
    there, in_use = {*tables.vendors, *tables.levels_today()}, tables.sources_today()
    cases, found = list(product(tables.periods, tables.weights)), defaultdict(dict)

    def has(item, site):
        return site in there and in_use.get((item, site), True)

    for item, origin, end, *_, route in possibilities(tables, "lanes"):
        makes_it = end in tables.sites(item, "plant")
        is_always_there = all(tables.lanes(item, origin, end, *when) for when in cases)
        if has(item, origin) and end in there and is_always_there and not makes_it:
            found[item, "destination", end][origin] = route.cost
    for item, origin, (_, market), *_, route in possibilities(tables, "deliveries"):
        if has(item, origin) and all(tables.outlets(item, origin, market, *when) for when in cases):
            found[item, "market", market][origin] = route.cost
    return found
