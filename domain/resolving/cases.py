"""Lists by name what each table's rows can apply to: sources, lanes, demand or sales."""

from collections.abc import Sequence

import numpy as np

from domain.data.chain import Chain, fold
from domain.resolving.resolved import ResolvedChain
from domain.resolving.wildcard_table import WildcardTable

Case = tuple[str, ...]  # the keys that come before period and scenario


def cases_of(data: ResolvedChain) -> dict[str, list[Case]]:
    """Each table's cases, in the order of `data`. Lanes within one plant are left out."""
    sources = [(data.items[source.item].name, source.site) for source in data.sources]
    outlets = [(data.items[item].name, data.markets[market].name) for item, market in data.outlets]
    sales = [(*sources[source], outlets[outlet][1]) for source, outlet in data.channels]
    lanes = ((*sources[source], data.plants[plant].name) for source, plant in data.lanes)
    return {
        "source_costs": [*sources],
        "lanes": [(item, origin, end) for item, origin, end in lanes if origin != end],
        "demand": [*outlets],
        "prices": [*sales],
        "deliveries": [*sales],
    }


def matched(
    chain: Chain, data: ResolvedChain, table: str, cases: Sequence[Case], scenarios: Sequence[str]
) -> WildcardTable:
    """Match the table's rows to these cases, in each period and scenario."""
    numbers = [
        {name: number for number, name in enumerate(dict.fromkeys(names))}
        for names in (*zip(*cases, strict=True), data.periods, scenarios)
    ]
    things = [tuple(map(dict.__getitem__, numbers, case)) for case in cases]
    numbering = [{fold(name): number for name, number in each.items()} for each in numbers]
    matcher = WildcardTable(chain, table, numbering, things)
    if table == "source_costs":
        matcher.require_name("site", np.array([source.is_depot for source in data.sources]))
    return matcher
