"""Searches near the incumbent, since a long best-bound search seldom returns there."""

from collections.abc import Callable
from math import inf

import numpy as np

from solver.bfc.tree import Explore, Family
from solver.program.presolve import Bounds
from solver.program.two_stage import Floats
from solver.search.state import SearchState

_MIN_NODES = 100  # a shorter search does not need neighbourhood searches
_NODES_PER_ROUND = 15  # a round of cuts counts as much effort as this many nodes
_EFFORT_LIMIT = 300  # the nodes that one neighbourhood may use
_AGREEMENT = 0.1  # a relaxed value this near the incumbent's counts as the same
_MIN_GAIN = 0.1  # a family that can close less than this share of the gap is skipped
_PAUSE, _PAUSE_GROWTH = 0.3, 2.5  # the pause as a share of the effort, and its growth on failure
_NO_CUTS_DEPTH = 10**6  # too deep for `cut_if_shallow`


class NeighbourhoodSearch:
    """Searches near the incumbent, as RINS does. It finds designs and cuts, but proves no bound."""

    def __init__(self, search: SearchState, explore: Explore, rounds: Callable[[], int]) -> None:
        self._search, self._explore, self._rounds = search, explore, rounds
        is_integer = search.program.second.integer
        is_slow_to_cost = 2 * is_integer.sum() > len(is_integer)
        self._first_node = search.nodes + _MIN_NODES
        self._due = inf if is_slow_to_cost else 0.0  # the effort at which the next search starts
        self._pause = _PAUSE

    @property
    def _effort(self) -> int:
        return self._search.nodes + _NODES_PER_ROUND * self._rounds()

    def visit(self, root: Bounds, relaxed: Floats) -> None:
        """When a search is due, fix what `relaxed` shares with the incumbent, and dive."""
        search, best, began = self._search, self._search.incumbent, self._effort
        if best is None or search.nodes < self._first_node or began < self._due:
            return
        self._due = inf  # `explore` calls this method, and searches must not nest
        shared = root.free & (np.abs(relaxed - best.design) < _AGREEMENT)
        self._dive(root.fix(shared, best.design[shared]))
        self._pause = _PAUSE if search.incumbent is not best else _PAUSE_GROWTH * self._pause
        self._due = self._effort + self._pause * (self._effort - began)

    def schedule(self, root: Bounds, design: Floats) -> None:
        """Keep what a design decides at the start, and search for what its branches do later."""
        program, due, self._due = self._search.program, self._due, inf
        given = root.free.copy()
        given[[*program.branch_choices, *program.rate_choices]] = False
        self._dive(root.fix(given, design[given]))
        self._due = due

    def _dive(self, bounds: Bounds) -> None:
        search, began = self._search, self._effort
        path = [Family(bounds, depth=_NO_CUTS_DEPTH)]
        while path and self._effort < began + _EFFORT_LIMIT:
            family = path.pop()
            gain = _MIN_GAIN * (search.bound - search.best) if search.incumbent else 0.0
            floor = max(search.cutoff, search.best + gain)
            if family.bound >= floor and not family.is_deferred:
                search.check()
                path += reversed(self._explore(family))
                search.nodes += 1
