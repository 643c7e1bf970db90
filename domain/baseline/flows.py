"""The rows of `actuals`, matched to the routes of a resolved chain."""

from dataclasses import dataclass
from math import nan

import numpy as np
from numpy.typing import NDArray

from domain.data.chain import Chain, fold
from domain.resolving.candidates import takers
from domain.resolving.pairs import Indices, columns, positions
from domain.resolving.records import number, numbering
from domain.resolving.resolved import Floats, ResolvedChain
from domain.results.today import todays_levels


@dataclass(frozen=True, eq=False)
class ActualFlows:
    """One entry for each row that can be read. Sites are numbered plants first, then vendors."""

    rows: Indices
    items: Indices
    origins: Indices
    is_delivery: NDArray[np.bool_]
    ends: Indices  # the market of a delivery, and the plant or depot of a transfer
    quantities: Floats
    paid: Floats  # NaN where it is not known
    sources: Indices  # -1 where the origin has no source of the item
    outlets: Indices  # -1 for a transfer, and where the market has no demand for the item
    binds: NDArray[np.bool_]  # it moved something that its end has a use for in today's network
    of_lane: Indices  # the flow that each lane of the model carries, or -1
    of_channel: Indices  # likewise

    def __len__(self) -> int:
        return len(self.rows)

    @property
    def has_route(self) -> NDArray[np.bool_]:
        found = np.zeros(len(self) + 1, dtype=bool)
        found[self.of_lane] = found[self.of_channel] = True
        return found[:-1]


def site_names(data: ResolvedChain) -> list[str]:
    return [site.name for sites in (data.plants, data.vendors) for site in sites]


def stands_today(chain: Chain, data: ResolvedChain) -> NDArray[np.bool_]:
    """By site. A vendor is always there."""
    levels = set(map(fold, todays_levels(chain)))
    stands = [fold(plant.name) in levels for plant in data.plants]
    return np.array(stands + [True] * len(data.vendors), dtype=bool)


def actual_flows(chain: Chain, data: ResolvedChain) -> ActualFlows:
    """Rows that the checks refuse are skipped: unknown names, two ends or none, and repeats."""
    item_of, site_of = numbering([item.name for item in data.items]), numbering(site_names(data))
    plant_of, market_of = (
        numbering([e.name for e in each]) for each in (data.plants, data.markets)
    )
    found: dict[tuple[int, ...], tuple[int, float, float]] = {}
    for row, (item, origin, plant, market, quantity, paid) in enumerate(chain.rows("actuals")):
        plant, market = fold(plant), fold(market)
        end = market_of.get(market, -1) if market else plant_of.get(plant, -1)
        key = item_of.get(fold(item), -1), site_of.get(fold(origin), -1), int(bool(market)), end
        if min(key) >= 0 and not (plant and market) and number(quantity, -1) >= 0:
            found.setdefault(key, (row, number(quantity), number(paid, nan)))
    items, origins, to_market, ends = np.array([*found], dtype=np.intp).reshape(-1, 4).T
    rows, quantities, freight = np.array([*found.values()]).reshape(-1, 3).T
    is_delivery = to_market > 0
    listed = [(source.item, site_of[fold(source.site)]) for source in data.sources]
    sources = positions(listed, items, origins)
    outlets = np.where(is_delivery, positions(data.outlets, items, ends), -1)
    plants = np.where(is_delivery, -1, ends)
    takes = takers(data.sources, data.bom, (len(data.items), len(data.plants)))
    takes &= stands_today(chain, data)[: len(data.plants)]
    is_needed = outlets >= 0
    is_needed[~is_delivery] = takes[items[~is_delivery], ends[~is_delivery]]
    return ActualFlows(
        rows.astype(np.intp),
        items,
        origins,
        is_delivery,
        ends,
        quantities,
        freight,
        sources,
        outlets,
        is_needed & (quantities > 0),
        _flow_of_each(columns(data.lanes), sources, plants),
        _flow_of_each(columns(data.channels), sources, outlets),
    )


def _flow_of_each(routes: tuple[Indices, Indices], sources: Indices, ends: Indices) -> Indices:
    known = np.flatnonzero((sources >= 0) & (ends >= 0))
    pairs = list(zip(sources[known].tolist(), ends[known].tolist(), strict=True))
    return np.append(known, -1)[positions(pairs, *routes)]
