"""Searches near the best design, which a long search by the best bound seldom comes back to."""

from math import inf

import numpy as np

from solver.bfc.tree import Explore, Family
from solver.program.presolve import Bounds
from solver.program.two_stage import Floats
from solver.search.state import SearchState

_FIRST = 100  # nodes: a search that is shorter needs no help
_FAMILIES = 100  # for one neighbourhood
_AGREE = 0.1
_PAUSE, _TIRING = 10, 2  # nodes between two neighbourhoods, and its growth while they fail
_DEEP = 10**6  # so that no cuts are made for the sake of the bound


class Neighbourhoods:
    """The families here are outside the tree. They add cuts and designs, and prove nothing."""

    def __init__(self, search: SearchState, explore: Explore) -> None:
        self._search, self._explore = search, explore
        whole = search.program.second.integer
        is_dear_to_cost = 2 * whole.sum() > len(whole)
        self._due: float = inf if is_dear_to_cost else search.nodes + _FIRST
        self._pause: float = _PAUSE

    def visit(self, root: Bounds, relaxed: Floats) -> None:
        """If one is due: fix what a family's relaxed design shares with the best, and search."""
        search, best = self._search, self._search.incumbent
        if best is None or search.nodes < self._due:
            return
        self._due = inf
        shared = root.free & (np.abs(relaxed - best.design) < _AGREE)
        path = [Family(root.fix(shared, best.design[shared]), depth=_DEEP)]
        for _ in range(_FAMILIES):
            while path and (path[-1].is_dear or path[-1].bound <= search.cutoff):
                path.pop()
            if not path:
                break
            search.check()
            path += reversed(self._explore(path.pop()))
            search.nodes += 1
        self._pause = _PAUSE if search.incumbent is not best else _TIRING * self._pause
        self._due = search.nodes + self._pause
