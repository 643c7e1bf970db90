"""Picks, from the whole designs that the search passes, the few that are worth an exact costing."""

from math import inf

from solver.bfc.coordinator import Coordinator
from solver.program.two_stage import Floats
from solver.search.state import SearchState

_LEAP = 0.1  # of the gap: a design that promises this much is tried at once, though not at any cost
_WAIT = 10  # designs; one that stays the best for so many more is costed whatever it takes


class PrimalHeuristic:
    def __init__(self, search: SearchState, coordinator: Coordinator) -> None:
        self._search, self._coordinator = search, coordinator
        self._record, self._unbeaten = -inf, 0
        self._candidate: Floats | None = None

    def see(self, design: Floats, promise: float) -> None:
        """`promise` is the design's value with the second stage relaxed."""
        search, before = self._search, max(self._record, self._search.best)
        self._unbeaten += 1
        if promise > max(before, search.cutoff):
            self._candidate, self._record, self._unbeaten = design, promise, 0
            if before == -inf or promise - before > _LEAP * (search.bound - before):
                self._coordinator.try_design(design, may_give_up=True)
        elif self._candidate is not None and self._unbeaten == _WAIT:
            self._coordinator.try_design(self._candidate)
