"""The parts of a cost that belong to other accounts, such as duties and carbon."""

from collections.abc import Mapping
from functools import partial, reduce

import numpy as np

from domain.resolving.figures import Figures, derive
from domain.resolving.resolved import Lookup


def with_surcharges(
    cost: Lookup, rates: Mapping[str, Figures], facts: Mapping[str, Figures]
) -> Lookup:
    """A rate or a fact that is 0 throughout is left out."""
    rates, facts = (
        {k: each for k, each in found.items() if each.any()} for found in (rates, facts)
    )
    total, exists = cost.figures, vars(cost).get("exists")  # that is worked out on first use
    for rate in rates.values():
        total = derive(np.add, total, rate)
    return Lookup(total, cost.origins, cost.rates | rates, exists, cost.facts | facts)


def without_surcharges(cost: Lookup) -> Lookup:
    """The freight or the unit_cost alone. Where there is none, it is exactly 0."""
    if not cost.rates:
        return cost
    surcharges = reduce(partial(derive, np.add), cost.rates.values())
    return Lookup(derive(np.subtract, cost.figures, surcharges), cost.origins, facts=cost.facts)
