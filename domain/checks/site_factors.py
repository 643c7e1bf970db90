"""Checks the factors that apply to a whole site or to the whole study."""

from collections.abc import Iterator
from math import inf

import numpy as np

from domain.checks.messages import cells_of, is_number, summarised
from domain.data.chain import Chain, fold
from domain.data.groups import groups_of
from domain.data.problems import Fix, Place, Problem
from domain.resolving.resolved import ResolvedChain

# The keys that must be blank, with the reason and the remedy.
_WHOLE = {
    "capacity": (("item",), "a whole site", " For one item, use availability in source_costs."),
    "running_cost": (("item",), "a whole site", ""),
    "carbon": (("item", "place"), "the carbon_price of the whole study", ""),
}


def _rows_on(chain: Chain, *subjects: str) -> list[int]:
    cells = chain.column("factors", "applies_to")
    wanted = {cell for cell in set(cells) if fold(cell) in subjects}
    return [row for row, cell in enumerate(cells) if cell in wanted] if wanted else []


def factor_key_problems(chain: Chain) -> Iterator[Problem]:
    for row in _rows_on(chain, *_WHOLE):
        subject, item, place, *_ = chain.rows("factors")[row]
        keys, whole, instead = _WHOLE[fold(subject)]
        for key, cell in (("item", item), ("place", place)):
            if key in keys and fold(cell):
                yield Problem(
                    at := Place("factors", row, key),
                    f"A factor on {fold(subject)} is for {whole}, so it can have no {key}.",
                    f"Clear the {key}.{instead}",
                    fix=Fix.writing("Clear it", [at], None),
                )


def unlimited_capacity_problems(chain: Chain, data: ResolvedChain) -> Iterator[Problem]:
    """Half of no limit is still no limit, though a planner would expect it to bite."""
    if not (rows := _rows_on(chain, "capacity")):
        return
    limited = {data.plants[each.plant].name for each in data.levels if each.capacity < inf}
    limited |= {plant.name for plant in data.plants if plant.min_usage}
    has_bounds = (data.max_volume < inf) & (data.availability.values > 0) | (data.min_volume > 0)
    bounded = np.count_nonzero(has_bounds, axis=(0, 2))
    limited |= {source.site for source, has in zip(data.sources, bounded, strict=True) if has}
    scope, sites = groups_of(chain).scope("factors", "place", "capacity"), set(map(fold, limited))
    factors, idle = chain.column("factors", "factor"), []
    for row in rows:
        place, factor = chain.rows("factors")[row][2], factors[row]
        covered = scope.covered(place) if fold(place) else scope.names.keys()
        if is_number(factor) and factor not in (0, 1) and covered and sites.isdisjoint(covered):
            idle.append(row)
    if idle:
        yield summarised(
            cells_of("factors", idle, "factor"),
            "This factor has no effect: there is no limit there for it to multiply.",
            "Give the site a capacity, or its sources a max_volume. A factor of 0 is an outage.",
        )
