"""The things that the tables of figures with a scenario column speak of, by name."""

from collections.abc import Sequence

import numpy as np

from domain.data.chain import Chain, fold
from domain.resolving.lookup import WildcardTable
from domain.resolving.resolved import ResolvedChain

Case = tuple[str, ...]  # the keys that come before period and scenario


def cases_of(data: ResolvedChain) -> dict[str, list[Case]]:
    """In the order of the arrays in `data`."""
    sources = [(data.items[source.item].name, source.site) for source in data.sources]
    outlets = [(data.items[item].name, data.markets[market].name) for item, market in data.outlets]
    sales = [(*sources[source], outlets[outlet][1]) for source, outlet in data.channels]
    return {
        "source_costs": [*sources],
        "lanes": [(*sources[source], data.plants[plant].name) for source, plant in data.lanes],
        "demand": [*outlets],
        "prices": [*sales],
        "deliveries": [*sales],
    }


def matched(
    chain: Chain, data: ResolvedChain, table: str, cases: Sequence[Case], scenarios: Sequence[str]
) -> WildcardTable:
    """The table's rows, against these cases in each period."""
    numbers = [
        {name: number for number, name in enumerate(dict.fromkeys(names))}
        for names in (*zip(*cases, strict=True), data.periods, scenarios)
    ]
    things = [tuple(map(dict.__getitem__, numbers, case)) for case in cases]
    numbering = [{fold(name): number for name, number in each.items()} for each in numbers]
    matcher = WildcardTable(chain, table, numbering, things)
    if table == "source_costs":
        matcher.need_name("site", np.array([source.is_depot for source in data.sources]))
    return matcher
