"""The data as it applies to today's network, which stands whatever the study forces or limits."""

from dataclasses import replace
from math import inf

import numpy as np

from domain.resolving.resolved import ResolvedChain


def with_fixed_sites(data: ResolvedChain) -> ResolvedChain:
    """The data in which no site opens or closes after the start."""
    return replace(
        data,
        plants=tuple(each._replace(has_opening_option=False) for each in data.plants),
        expansions=tuple(each for each in data.expansions if data.levels[each.level].level > 1),
        closings=(),
    )


def unbound(data: ResolvedChain) -> ResolvedChain:
    """The data for today's network: no `force`, counts, budgets or limits.

    No site opens or closes, though one may grow. An item that is selected still needs one source.
    The limits stay without their sides, so that the plan can say where it stands on each.
    """
    data = with_fixed_sites(data)
    return replace(
        data,
        limits=tuple(
            replace(each, least=0.0, most=inf, min_share=0.0, max_share=inf, penalty=inf)
            for each in data.limits
        ),
        max_plants=inf,
        max_depots=inf,
        max_end_products=inf,
        initial_budget=inf,
        budgets=np.full_like(data.budgets, inf),
        plants=tuple(
            each._replace(force=None, max_products=inf, closing_cost=0.0) for each in data.plants
        ),
        levels=tuple(each._replace(force=None) for each in data.levels),
        vendors=tuple(each._replace(max_materials=inf) for each in data.vendors),
        items=tuple(
            each._replace(force=None, min_sources=min(each.min_sources, 1.0), max_sources=inf)
            for each in data.items
        ),
        sources=tuple(each._replace(force=None) for each in data.sources),
    )
