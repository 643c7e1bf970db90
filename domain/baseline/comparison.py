"""The baseline: modelled against actual volume and freight, by site and in all."""

from collections.abc import Mapping
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from domain.baseline.as_it_runs import split_markets
from domain.baseline.flows import ActualFlows, actual_flows, site_names
from domain.baseline.freight import Agreement, FreightFit, freight_fit
from domain.baseline.span import Span, span_of
from domain.data.chain import Chain
from domain.data.kinds import DELIVERY, ROUTE_KINDS
from domain.resolving.resolve import resolve
from domain.resolving.resolved import Floats, ResolvedChain
from domain.results.plan import Plan
from domain.results.run import Run
from domain.results.summary import scenario_weights


class Line(NamedTuple):
    """What one site ships, or a sum of that."""

    name: str
    shipped: float
    volume: Agreement | None  # None until the network as it runs has a plan
    freight: Agreement | None  # None where no row has both figures


class Planned(NamedTuple):
    """What the network as it runs does in the time of the actuals. All is expected."""

    quantities: Floats  # for each actual flow
    freight: float  # on all routes
    freight_compared: float  # on the routes whose freight is known
    free_volume: float  # to the places that have no actuals of that item
    demand: float
    short: float


@dataclass(frozen=True, eq=False)
class Baseline:
    chain: Chain
    run: Run | None  # of the network as it runs
    fit: FreightFit
    span: Span
    planned: Planned | None
    sites: tuple[Line, ...]  # the largest first
    deliveries: Line
    transfers: Line
    total: Line
    split_markets: tuple[str, ...]  # they are single-sourced, but had several origins


def baseline_of(chain: Chain, run: Run | None) -> Baseline:
    """`run` costs the network as it runs, with this data. The freight needs no run."""
    data, _ = resolve(chain)
    flows, fit = actual_flows(chain, data), freight_fit(chain)
    span, operable = span_of(chain, data, flows), run and (run.where_operable or run)
    planned = None
    if operable and operable.plan and operable.scenarios:
        periods = dict(zip(data.periods, span.weights.tolist(), strict=True))
        weights = {"scenario": scenario_weights(operable), "period": periods}
        planned = _planned(operable.plan, weights, data, flows)

    def line(name: str, own: NDArray[np.bool_]) -> Line:
        shipped = float(flows.quantities[own].sum())
        volume = planned and Agreement(shipped, float(planned.quantities[own].sum()))
        return Line(name, shipped, volume, fit.of(own))

    names = site_names(data)
    sites = (line(names[site], flows.origins == site) for site in np.unique(flows.origins))
    return Baseline(
        chain,
        run,
        fit,
        span,
        planned,
        tuple(sorted(sites, key=lambda each: -each.shipped)),
        line("Deliveries", flows.is_delivery),
        line("Transfers", ~flows.is_delivery),
        line("In all", np.ones(len(flows), dtype=bool)),
        tuple(data.markets[market].name for market in split_markets(flows, data)),
    )


def _planned(
    plan: Plan, weights: Mapping[str, Mapping[str, float]], data: ResolvedChain, flows: ActualFlows
) -> Planned:
    sites, markets = site_names(data), [market.name for market in data.markets]
    quantities, costs = np.zeros((2, len(flows)))
    free_volume = free_freight = 0.0
    for kind in ROUTE_KINDS:
        totals = plan.table(kind.activity).totals(
            ("item", *kind.ends), ("quantity", "cost"), weights
        )
        ends = markets if kind is DELIVERY else sites
        for at in np.flatnonzero(flows.binds & (flows.is_delivery == (kind is DELIVERY))).tolist():
            key = data.items[flows.items[at]].name, sites[flows.origins[at]], ends[flows.ends[at]]
            quantities[at], costs[at] = totals.pop(key, (0.0, 0.0))
        for (_, origin, end), (quantity, cost) in totals.items():
            if kind is DELIVERY or origin != end:  # a plant that supplies itself ships nothing
                free_volume, free_freight = free_volume + quantity, free_freight + cost
    demand, sold = plan.demand.totals((), ("demand", "sold"), weights).get((), (0.0, 0.0))
    compared = float(costs[~np.isnan(flows.paid)].sum())
    freight = float(costs.sum()) + free_freight
    return Planned(quantities, freight, compared, free_volume, demand, demand - sold)
