"""A site is open only once it has capacity. A level with none merely keeps the option to grow."""

from collections import Counter
from collections.abc import Mapping
from dataclasses import replace
from math import inf

from domain.data.chain import Chain, fold
from domain.results.design import Design
from domain.results.today import Move, moves, todays_levels


def first_working_levels(chain: Chain) -> dict[str, float]:
    """By folded name, for the sites whose level 1 can do nothing. Infinity if no level can."""
    empty, first = set(), dict[str, float]()
    for site, level, capacity, *_ in chain.rows("capacity_levels"):
        if capacity and isinstance(level, int | float):
            first[fold(site)] = min(level, first.get(fold(site), inf))
        elif level == 1:
            empty.add(fold(site))
    if empty:  # a source that uses no capacity works without any
        usages = zip(*(chain.column("sources", c) for c in ("site", "capacity_usage")), strict=True)
        empty -= {fold(site) for site, usage in usages if usage == 0}
    return {site: first.get(site, inf) for site in empty}


def only_sizes(chain: Chain) -> dict[str, int]:
    """By folded name, the level of each site that has just one size. No sentence need name it."""
    first = first_working_levels(chain)
    levels = Counter(map(fold, chain.column("capacity_levels", "plant")))
    return {site: top for site, top in levels.items() if top == first.get(site, 1)}


def working(chain: Chain, levels: Mapping[str, int]) -> dict[str, int]:
    """Those of the sites that have capacity at these levels."""
    first = first_working_levels(chain)
    return {site: level for site, level in levels.items() if level >= first.get(fold(site), 1)}


def working_design(chain: Chain, design: Design) -> Design:
    return replace(design, plants=working(chain, design.plants))


def working_moves(chain: Chain, design: Design, start: Design | None = None) -> dict[str, Move]:
    """What a design does at the start to the sites that work today, or in `start`."""
    before = working_design(chain, start or Design(todays_levels(chain)))
    return moves(chain, working_design(chain, design), before)
