"""The tree search over twin node families, which both `bfc` and `bfc-paper` use."""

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
    """A twin node family: the nodes of all scenarios that share these first-stage fixings."""

    bounds: Bounds
    bound: float = inf
    depth: int = 0
    notes: Any = None  # what the method passes on from the parent
    is_deferred: bool = False  # slow to explore, so it waits until its bound is the best

    def child(self, variable: int, value: float, bound: float = inf, notes: Any = None) -> "Family":
        bounds = self.bounds.fix(variable, value)
        return Family(bounds, min(bound, self.bound), self.depth + 1, notes)


# Returns the children that cover a family, the most promising first. Some may be prunable.
Explore = Callable[[Family], Sequence[Family]]


def search_tree(search: SearchState, root: Family, explore: Explore, plunge: float) -> None:
    """Search by best bound, but go on depth first while a child is promising.

    A child is promising if it loses at most the share `plunge` of the gap. With inf, all are.
    """
    waiting: list[tuple[float, int, Family]] = []
    path, serial = [root], count(0, -1)
    while path or waiting:
        family = path.pop() if path else heappop(waiting)[2]
        if search.prune(family.bound):
            continue
        best_waiting = -waiting[0][0] if waiting else -inf
        best_bound = max(family.bound, best_waiting, *(each.bound for each in path))
        search.tighten_bound(best_bound)
        search.open_nodes = len(path) + len(waiting) + 1
        search.check()
        children = list(explore(family))
        search.nodes += 1
        if plunge == inf:
            path += reversed(children)
            continue
        if children and _should_plunge(children[0], best_bound, search.best, plunge):
            path.append(children.pop(0))
        for child in children:
            heappush(waiting, (-child.bound, next(serial), child))
    search.open_nodes = 0
    search.tighten_bound(-inf)


def _should_plunge(child: Family, best_bound: float, best: float, plunge: float) -> bool:
    if best == -inf or child.bound == inf:
        return True
    return not child.is_deferred and best_bound - child.bound <= plunge * (best_bound - best)
