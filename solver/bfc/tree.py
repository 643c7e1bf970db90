"""The search over families of twins, shared by the tuned method and the paper's."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass
from heapq import heappop, heappush
from itertools import count
from math import inf
from typing import Any

from solver.program.presolve import Bounds
from solver.search.state import SearchState


@dataclass(frozen=True, eq=False)
class Family:
    """The scenarios' nodes that share these first-stage fixings."""

    bounds: Bounds
    bound: float = inf
    depth: int = 0
    notes: Any = None  # what the method wants to remember from the parent
    is_dear: bool = (
        False  # to explore: once there is a design, it waits until its bound is the best
    )

    def child(self, variable: int, value: float, bound: float = inf, notes: Any = None) -> "Family":
        bounds = self.bounds.fix(variable, value)
        return Family(bounds, min(bound, self.bound), self.depth + 1, notes)


# The children that cover a family, the most promising first. They may be beaten already.
Explore = Callable[[Family], Sequence[Family]]


def search_tree(search: SearchState, root: Family, explore: Explore, plunge: float) -> None:
    """Goes depth first while a child's bound is within `plunge` of the way from the bound down to
    the best design, and otherwise on to the family with the best bound. With inf: depth first only.
    """
    waiting: list[tuple[float, int, Family]] = []
    path, serial = [root], count(0, -1)
    while path or waiting:
        family = path.pop() if path else heappop(waiting)[2]
        if search.sets_aside(family.bound):
            continue
        top = max(
            [family.bound, *(each.bound for each in path), -waiting[0][0] if waiting else -inf]
        )
        search.lower_bound_to(top)
        search.open_nodes = len(path) + len(waiting) + 1
        search.check()
        children = list(explore(family))
        search.nodes += 1
        if plunge == inf:
            path += reversed(children)
            continue
        if children and _is_worth_a_plunge(children[0], top, search.best, plunge):
            path.append(children.pop(0))
        for child in children:
            heappush(waiting, (-child.bound, next(serial), child))
    search.open_nodes = 0
    search.lower_bound_to(-inf)


def _is_worth_a_plunge(child: Family, top: float, best: float, plunge: float) -> bool:
    if best == -inf or child.bound == inf:
        return True
    return not child.is_dear and top - child.bound <= plunge * (top - best)
