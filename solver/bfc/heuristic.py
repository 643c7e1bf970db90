"""A primal heuristic: costs the most promising of the master's integer designs exactly."""

from math import inf

from solver.bfc.coordinator import Coordinator
from solver.program.two_stage import Floats
from solver.search.state import SearchState

_PROMISING_GAIN = 0.1  # a design that may close this share of the gap gets a quick try at once
_DESIGNS_TO_WAIT = 10  # a candidate that stays the best for this many designs is costed in full


class IntegerDesignHeuristic:
    def __init__(self, search: SearchState, coordinator: Coordinator) -> None:
        self._search, self._coordinator = search, coordinator
        self._best_relaxed, self._designs_since_best = -inf, 0
        self._candidate: Floats | None = None

    def consider(self, design: Floats, relaxed_value: float) -> None:
        """Note an integer design of the master, and cost it exactly if it is promising."""
        search, before = self._search, max(self._best_relaxed, self._search.best)
        self._designs_since_best += 1
        if relaxed_value > max(before, search.cutoff):
            self._candidate, self._best_relaxed, self._designs_since_best = design, relaxed_value, 0
            if before == -inf or relaxed_value - before > _PROMISING_GAIN * (search.bound - before):
                self._coordinator.try_design(design, may_give_up=True)
        elif self._candidate is not None and self._designs_since_best == _DESIGNS_TO_WAIT:
            self._coordinator.try_design(self._candidate)
