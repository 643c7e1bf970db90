"""Adds to a cost the parts that belong to other accounts."""

from collections.abc import Mapping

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
    total = cost.figures
    for rate in rates.values():
        total = derive(np.add, total, rate)
    return Lookup(total, cost.origins, rates, vars(cost).get("exists"), facts)
