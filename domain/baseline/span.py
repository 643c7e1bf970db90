"""Which part of the horizon the actuals are set against."""

from typing import NamedTuple

import numpy as np

from domain.baseline.flows import ActualFlows
from domain.data.chain import Chain
from domain.resolving.resolved import Floats, ResolvedChain
from domain.results.periods import period_times

TOLERANCE = 0.02  # a modelled figure agrees with an actual one that is this near
_LEAST_OVERLAP = 0.02  # years; twelve months of 0.083 are a year, and so are 53 weeks


class Span(NamedTuple):
    weights: Floats  # by period: what a figure of that period counts for
    years: Floats  # by period: the time that it stands for
    is_a_year: bool


def span_of(chain: Chain, data: ResolvedChain, flows: ActualFlows) -> Span:
    """The first year, to which a longer period or a shorter horizon is scaled.

    Records may cover more or less than a year. So if the actual deliveries agree with the demand
    of the first few periods, and not with a year's, it is those periods.
    """
    lengths = np.array([time.years for time in period_times(chain).values()])
    year = _first_year(lengths)
    served = flows.outlets >= 0
    if delivered := flows.quantities[served].sum():
        demand = _expected_demand(data, np.unique(flows.outlets[served]))
        misses = np.abs(np.cumsum(demand) / delivered - 1)
        if misses.min() <= TOLERANCE < abs(demand @ year / delivered - 1):
            weights = (np.arange(len(lengths)) <= misses.argmin()).astype(float)
            return Span(weights, weights * lengths, False)
    return Span(year, year * lengths, True)


def _first_year(lengths: Floats) -> Floats:
    ends = np.cumsum(lengths)
    if len(ends) and (misses := np.abs(ends - 1)).min() <= _LEAST_OVERLAP:
        return (np.arange(len(ends)) <= misses.argmin()).astype(float)
    inside = (np.minimum(ends, 1) - (ends - lengths)).clip(0)
    return np.asarray(inside / lengths / (inside.sum() or 1.0))


def _expected_demand(data: ResolvedChain, outlets: np.ndarray) -> Floats:
    """By period."""
    totals = data.demand.of(outlets).sum(axis=1)
    return data.weights @ np.broadcast_to(totals, (len(data.scenarios), len(data.periods)))
