"""Merges the markets of a chain and of its variants alike."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from numbers import Integral
from typing import Any, NamedTuple

import numpy as np

from domain.data.chain import Chain, fold
from domain.data.problems import InputError, Problem
from domain.data.variants import Variant, difference
from domain.merging.error import MergeError, merge_error
from domain.merging.partition import Partition, partition
from domain.merging.rules import FOR_EACH_MARKET
from domain.merging.tables import MARKET_TABLES, merged_chain
from domain.resolving.resolve import resolve
from domain.resolving.size import oversize
from domain.spatial.clusters import members_of
from domain.spatial.demand import (
    DEMAND_TABLES,
    DemandMap,
    demand_map,
    points_of,
    require_located,
    require_readable,
)
from domain.wording import count, listing


class MergedMarket(NamedTuple):
    name: str
    members: tuple[str, ...]  # one, if it stays as it was
    demand: float
    mean_moved: float


@dataclass(frozen=True, eq=False)
class Merged:
    chain: Chain
    variants: tuple[Variant, ...]
    markets: tuple[MergedMarket, ...]  # the largest first
    partition: Partition
    error: MergeError
    notes: tuple[str, ...]

    @property
    def markets_before(self) -> int:
        return sum(len(market.members) for market in self.markets)


def merge_markets(
    chain: Chain,
    wanted: Any,
    variants: Sequence[Variant] = (),
    largest: Any = None,
    ignore_groups: bool = False,
) -> Merged:
    if not (isinstance(wanted, Integral) and int(wanted) >= 1):
        raise InputError(f"`markets` must be a whole number, 1 or more, not {wanted!r}.")
    if largest is not None and not (isinstance(largest, Integral) and int(largest) >= 0):
        raise InputError(f"`largest` must be a whole number, 0 or more, not {largest!r}.")
    apart = None if largest is None else int(largest)
    demand = _checked_demand(chain)
    require_located(demand)
    varied = {variant.name: variant.apply(chain) for variant in variants}
    parts = Partition((), (), (), ())
    if int(wanted) < len(demand.names):
        parts = partition([chain, *varied.values()], demand, int(wanted), apart, ignore_groups)
    new = merged_chain(chain, parts.clusters, demand)
    if parts.clusters:
        variants = [_merged_variant(name, each, parts, new) for name, each in varied.items()]
    new_name = {member: cluster.name for cluster in parts.clusters for member in cluster.members}
    names = [new_name.get(name, name) for name in demand.names]
    position = {name: at for at, name in enumerate(new.names("markets"))}
    labels = np.array([position[name] for name in names])
    error, moved = merge_error(chain, new, demand, names, points_of(new, "markets")[labels])
    markets = []
    for own in members_of(labels):
        own = own[np.argsort(-demand.weights[own], kind="stable")]
        size, members = float(demand.weights[own].sum()), tuple(demand.names[at] for at in own)
        mean = float(demand.weights[own] @ moved[own] / size) if size else 0.0
        markets.append(MergedMarket(names[own[0]], members, size, mean))
    markets.sort(key=lambda market: -market.demand)
    notes = tuple(_notes(chain, demand, new_name, error)) if parts.clusters else ()
    return Merged(new, tuple(variants), tuple(markets), parts, error, notes)


def _checked_demand(chain: Chain) -> DemandMap:
    """Rows that cannot be read, or that disagree, would be lost in the merged ones."""
    require_readable(chain, (*DEMAND_TABLES, *MARKET_TABLES))
    demand = demand_map(chain)
    problems = [] if oversize(chain) else resolve(chain)[1]
    if ties := [p for p in problems if p.is_error and p.related and p.table in MARKET_TABLES]:
        raise InputError(ties)
    return demand


def _merged_variant(name: str, chain: Chain, parts: Partition, base: Chain) -> Variant:
    try:
        demand = _checked_demand(chain)
    except InputError as error:
        lead = Problem(None, f"The variant {name} is merged too, so correct its errors first.")
        raise InputError([lead, *error.problems]) from None
    return Variant(name, difference(base, merged_chain(chain, parts.clusters, demand)))


def _notes(
    chain: Chain, demand: DemandMap, new_name: dict[str, str], error: MergeError
) -> Iterator[str]:
    is_merged = np.array([name in new_name for name in demand.names])
    if (~demand.is_located & ~is_merged).any():
        yield f"Not merged: {demand.unlocated_text(~is_merged)}."
    if (~demand.is_located & is_merged).any():
        these = demand.unlocated_text(is_merged)
        yield (
            "These were merged only with each other, and the effect on distances is not known: "
            f"{these}."
        )
    if error.out_of_reach:
        yield (
            f"No route reaches {listing(error.out_of_reach, 3)} for some product, though each of "
            "the markets in it could be reached before merging. Ask for more markets, or raise "
            "max_distance in deliveries."
        )
    each_market = [
        str(limit["limit"])
        for limit in chain.records("limits")
        if fold(limit["measure"]) == "deliveries"
        and fold(limit["for_each"]) in FOR_EACH_MARKET
        and (limit["min_share"] or limit["max_share"] is not None)
    ]
    if each_market:
        yield (
            f"The share in {listing(each_market, 3)} now applies to each merged market as a whole, "
            "and not to each market in it."
        )
    merged = {fold(member): name for member, name in new_name.items()}
    is_paid: dict[tuple[str, str, str], set[bool]] = {}
    for row in chain.records("actuals"):
        if name := merged.get(fold(row["market"])):
            keys = fold(row["item"]), fold(row["origin"]), name
            is_paid.setdefault(keys, set()).add(row["freight"] is not None)
    if partly := sum(len(each) > 1 for each in is_paid.values()):
        yield (
            f"In {count(partly, 'row')} of actuals, the freight paid is known for only part of the "
            "quantity. Calibrate the rates before merging."
        )
