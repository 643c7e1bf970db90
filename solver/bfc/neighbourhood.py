"""Searches near the best design, which a long search by the best bound seldom comes back to."""

from collections.abc import Callable
from math import inf

import numpy as np

from solver.bfc.tree import Explore, Family
from solver.program.presolve import Bounds
from solver.program.two_stage import Floats
from solver.search.state import SearchState

_FIRST = 100  # nodes: a search that is shorter needs no help
_ROUND = 15  # nodes that count as much effort as a round of cuts
_EFFORT = 300  # for one neighbourhood
_AGREE = 0.1
_WORTH = 0.1  # of the open gap: a family that promises less is left to the tree
_PAUSE, _TIRING = 0.3, 2.5  # times a neighbourhood's effort, and its growth while they fail
_DEEP = 10**6  # so that no cuts are made for the sake of the bound


class Neighbourhoods:
    """The families here are outside the tree. They add cuts and designs, and prove nothing."""

    def __init__(self, search: SearchState, explore: Explore, rounds: Callable[[], int]) -> None:
        self._search, self._explore, self._rounds = search, explore, rounds
        whole = search.program.second.integer
        is_dear_to_cost = 2 * whole.sum() > len(whole)
        self._first = search.nodes + _FIRST
        self._due, self._pause = inf if is_dear_to_cost else 0.0, _PAUSE

    @property
    def _effort(self) -> int:
        return self._search.nodes + _ROUND * self._rounds()

    def visit(self, root: Bounds, relaxed: Floats) -> None:
        """If one is due: fix what a family's relaxed design shares with the best, and search."""
        search, best, began = self._search, self._search.incumbent, self._effort
        if best is None or search.nodes < self._first or began < self._due:
            return
        self._due = inf
        shared = root.free & (np.abs(relaxed - best.design) < _AGREE)
        path = [Family(root.fix(shared, best.design[shared]), depth=_DEEP)]
        while path and self._effort < began + _EFFORT:
            family = path.pop()
            floor = max(search.cutoff, search.best + _WORTH * (search.bound - search.best))
            if family.bound >= floor and not family.is_dear:
                search.check()
                path += reversed(self._explore(family))
                search.nodes += 1
        self._pause = _PAUSE if search.incumbent is not best else _TIRING * self._pause
        self._due = self._effort + self._pause * (self._effort - began)
