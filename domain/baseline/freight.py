"""What the actual flows cost at the model's own freight rates. This needs no solve."""

from collections.abc import Sequence
from dataclasses import dataclass
from functools import cached_property
from math import inf, nan
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from domain.baseline.flows import ActualFlows, actual_flows, site_names
from domain.baseline.passing_on import passed_on
from domain.baseline.span import TOLERANCE, span_of
from domain.data.chain import Chain, fold
from domain.data.kinds import DEPOT, SOURCE_KINDS, SiteKind
from domain.resolving.figures import BLOCK
from domain.resolving.pairs import Indices, columns
from domain.resolving.resolve import resolve
from domain.resolving.resolved import Floats, Lookup, ResolvedChain
from domain.resolving.surcharges import without_surcharges


class Agreement(NamedTuple):
    actual: float = 0.0
    modelled: float = 0.0

    @property
    def difference(self) -> float | None:
        """By what share the model is higher. None where only the model has a figure."""
        if not self.actual:
            return None if abs(self.modelled) > 1e-6 else 0.0
        return self.modelled / self.actual - 1

    @property
    def agrees(self) -> bool:
        return self.difference is not None and abs(self.difference) <= TOLERANCE


@dataclass(frozen=True, eq=False)
class FreightFit:
    """The sums cover the flows whose freight is known and whose route the model has."""

    flows: ActualFlows
    modelled: Floats  # for each flow; NaN where the model has no such route
    sites: Sequence[tuple[str, SiteKind]]  # the name and kind of each origin
    quantities: Floats  # that are priced: a depot takes in just what it ships

    def of(self, chosen: NDArray[np.bool_] | bool) -> Agreement | None:
        """The freight of some flows. None if none of them has both figures."""
        own = chosen & ~np.isnan(self.modelled + self.flows.paid)
        sums = (float(each[own].sum()) for each in (self.flows.paid, self.modelled))
        return Agreement(*sums) if own.any() else None

    @property
    def total(self) -> Agreement:
        return self.of(True) or Agreement()

    @property
    def transfers(self) -> Agreement:
        return self.of(~self.flows.is_delivery) or Agreement()

    @property
    def deliveries(self) -> Agreement:
        return self.of(self.flows.is_delivery) or Agreement()

    @cached_property
    def by_site(self) -> dict[str, Agreement]:
        """By the origin's name."""
        origins = self.flows.origins
        found = {self.sites[site][0]: self.of(origins == site) for site in np.unique(origins)}
        return {name: each for name, each in found.items() if each}

    @cached_property
    def by_kind(self) -> dict[SiteKind, Agreement]:
        def is_from(kind: SiteKind) -> NDArray[np.bool_]:
            return np.array([own == kind for _, own in self.sites], dtype=bool)[self.flows.origins]

        return {kind: each for kind in SOURCE_KINDS if (each := self.of(is_from(kind)))}

    @property
    def rows_not_known(self) -> list[int]:
        """The rows of `actuals` that moved something and do not say what was paid."""
        flows = self.flows
        return flows.rows[np.isnan(flows.paid) & (flows.quantities > 0)].tolist()

    @property
    def rows_not_priced(self) -> list[int]:
        """The rows that say what was paid, on a route that the model does not have."""
        return self.flows.rows[self._is_left_out].tolist()

    @property
    def paid_but_not_priced(self) -> float:
        return float(self.flows.paid[self._is_left_out].sum())

    @property
    def _is_left_out(self) -> NDArray[np.bool_]:
        return np.isnan(self.modelled) & (self.flows.paid > 0)


def freight_fit(chain: Chain) -> FreightFit:
    """Each flow goes by its cheapest mode, at the expected rates of the first year."""
    chain = _without_futures(chain)
    data, _ = resolve(chain)
    flows = actual_flows(chain, data)
    years = span_of(chain, data, flows).years
    rates = np.fmin(
        _unit_freight(data, data.lane_cost, flows.of_lane, len(flows), years),
        _unit_freight(data, data.delivery_cost, flows.of_channel, len(flows), years),
    )
    kinds = chain.sites(*SOURCE_KINDS)
    sites = [kinds[fold(name)] for name in site_names(data)]
    depots = _filled_depots(chain, data, flows, [kind for _, kind in sites])
    quantities = passed_on(flows.items, flows.origins, depots, flows.quantities)
    return FreightFit(flows, rates * quantities, sites, quantities)


def _filled_depots(
    chain: Chain, data: ResolvedChain, flows: ActualFlows, kinds: Sequence[SiteKind]
) -> Indices:
    """The depot that each flow fills, if the actuals show all that left it. Otherwise -1."""
    components = {*map(fold, chain.column("bom", "component"))}
    is_shown = np.array([fold(item.name) not in components for item in data.items], dtype=bool)
    is_shown[np.delete(columns(data.outlets)[0], flows.outlets[flows.outlets >= 0])] = False
    ends = np.where(flows.is_delivery | ~is_shown[flows.items], -1, flows.ends)
    return np.where(np.array([*(kind == DEPOT for kind in kinds), False])[ends], ends, -1)


def _without_futures(chain: Chain) -> Chain:
    """A scenario's factor on freight says what may come, and not what was paid."""
    rows = zip(chain.rows("factors"), chain.records("factors"), strict=True)
    kept = [r for r, c in rows if fold(c["applies_to"]) != "freight" or not fold(c["scenario"])]
    return chain if len(kept) == len(chain.rows("factors")) else chain.with_rows("factors", kept)


def _unit_freight(
    data: ResolvedChain, cost: Lookup, flow_of: Indices, count: int, years: Floats
) -> Floats:
    """For each flow: the mean over the cases in which it has a route, or NaN."""
    found, freight = np.full(count, nan), without_surcharges(cost)
    routes = np.flatnonzero(flow_of >= 0)  # the modes of one flow stand together
    starts = np.flatnonzero(np.diff(flow_of[routes], prepend=-1))
    weights = data.weights[:, None, None] * years
    step = max(BLOCK // max(weights.size, 1), 1)
    for part in np.split(routes, starts[step::step]) if len(routes) and len(years) else ():
        firsts = np.flatnonzero(np.diff(flow_of[part], prepend=-1))
        whole, own = np.broadcast_arrays(cost.of(part), freight.of(part))
        least = np.fmin.reduceat(whole, firsts, axis=1)
        is_cheapest = whole == np.repeat(least, np.diff(firsts, append=len(part)), axis=1)
        rates = np.minimum.reduceat(np.where(is_cheapest, own, inf), firsts, axis=1)
        time = (weights * (rates < inf)).sum(axis=(0, 2))
        money = (weights * np.where(rates < inf, rates, 0.0)).sum(axis=(0, 2))
        found[flow_of[part[firsts]]] = money / np.where(time > 0, time, nan)
    return found
