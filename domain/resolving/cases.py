"""Lists by name what each table's rows can apply to: sources, lanes, demand or sales."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from typing import Any

import numpy as np

from domain.data.chain import Chain
from domain.data.groups import as_market
from domain.resolving.pairs import Indices, columns, starts_a_route
from domain.resolving.records import numbering
from domain.resolving.resolved import ResolvedChain
from domain.resolving.wildcard_table import WildcardTable

Case = tuple[str, ...]  # the keys that come before period and scenario

TABLES_OF_CASES = ("source_costs", "lanes", "demand", "prices", "deliveries")


@dataclass(frozen=True, eq=False)
class Cases:
    """For each key its names, and for each case the position of its name among them."""

    names: tuple[list[str], ...]
    numbers: Indices  # by [case, key]

    def __len__(self) -> int:
        return len(self.numbers)

    def __iter__(self) -> Iterator[Case]:
        keys = zip(self.names, self.numbers.T, strict=True)
        return zip(*(map(names.__getitem__, each.tolist()) for names, each in keys), strict=True)

    def take(self, kept: Any) -> "Cases":
        return Cases(self.names, self.numbers[kept])


def cases_of(data: ResolvedChain, table: str) -> Cases:
    """One table's cases, in the order of `data`. Lanes within one plant are left out."""
    items, markets = ([each.name for each in names] for names in (data.items, data.markets))
    if table == "demand":
        return Cases((items, markets), np.array(data.outlets))
    sites = list(dict.fromkeys([*(p.name for p in data.plants), *(v.name for v in data.vendors)]))
    number = {site: index for index, site in enumerate(sites)}
    sources = np.stack(columns((each.item, number[each.site]) for each in data.sources), axis=1)
    if table == "source_costs":
        return Cases((items, sites), sources)
    if table == "lanes":
        origins, ends = columns(data.lanes)
        keys = np.c_[sources[origins], ends]
        keys = np.c_[keys, data.lane_cost.modes]
        return Cases((items, sites, sites, [*data.modes]), keys[keys[:, 1] != ends])
    origins, outlets = columns(data.channels)
    keys = np.c_[sources[origins], columns(data.outlets)[1][outlets]]
    if table == "prices":
        return Cases((items, sites, markets), keys)
    return Cases((items, sites, markets, [*data.modes]), np.c_[keys, data.delivery_cost.modes])


def duty_cases(data: ResolvedChain) -> Cases:
    """Each lane and delivery once, whatever its modes. Markets are given `as_market`."""
    lanes, sales = (
        cases_of(data, "lanes"),
        cases_of(data, "prices").take(starts_a_route(data.channels)),
    )
    items, sites, markets = sales.names
    ends = [*sites, *map(as_market, markets)]
    to_markets = sales.numbers + np.array([0, 0, len(sites)])
    return Cases((items, sites, ends), np.r_[np.unique(lanes.numbers[:, :3], axis=0), to_markets])


def matched(
    chain: Chain, data: ResolvedChain, table: str, cases: Cases, scenarios: Sequence[str]
) -> WildcardTable:
    """Match the table's rows to these cases, in each period and scenario."""
    numberings = [numbering(names) for names in (*cases.names, data.periods, scenarios)]
    if table == "duties":
        numberings[2] = {name.casefold(): at for at, name in enumerate(cases.names[2])}
    matcher = WildcardTable(chain, table, numberings, cases.numbers)
    if table == "source_costs":
        matcher.require_name("site", np.array([source.is_depot for source in data.sources]))
    return matcher
