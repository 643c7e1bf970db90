"""Removes idle choices from the best design, so that nobody acts on one that earns nothing."""

from collections.abc import Callable, Iterable
from math import inf
from time import monotonic

import numpy as np

from solver.bfc.coordinator import Coordinator
from solver.program.two_stage import Floats
from solver.search.state import Incumbent, SearchState

ProposeSimpler = Callable[[Floats, Floats], Iterable[Floats]]  # proposes smaller designs

_SECONDS_AFTER_STOP = 0.5
_LEAST_SECONDS, _SHARE_OF_SEARCH = 10.0, 0.25  # for the removals that need new plans


def remove_idle_choices(
    search: SearchState, simpler: ProposeSimpler, coordinator: Coordinator | None
) -> None:
    """Try the simpler designs. Without a coordinator, accept only those that fit the same plans."""
    deadline = inf if coordinator else monotonic() + _SECONDS_AFTER_STOP
    last_costing = monotonic() + max(_LEAST_SECONDS, _SHARE_OF_SEARCH * search.clock.seconds)
    tried: set[bytes] = set()  # the removals that this pass has already tried
    min_value, is_changed = search.best - search.noise, False
    while (best := search.incumbent) is not None:
        for design in simpler(best.design, best.plans):
            if coordinator:
                search.check()
            if monotonic() > deadline:
                return
            if (removed := np.flatnonzero(design != best.design).tobytes()) in tried:
                continue
            tried.add(removed)
            costing = coordinator if monotonic() < last_costing else None
            if found := _if_no_worse(search, best, design, min_value, costing):
                search.adopt(found)
                is_changed = True
                break
        else:
            if not is_changed:
                return
            tried, is_changed = set(), False


def _if_no_worse(
    search: SearchState,
    best: Incumbent,
    design: Floats,
    min_value: float,
    coordinator: Coordinator | None,
) -> Incumbent | None:
    if not search.audit.allows(design):
        return None
    found = _with_same_plans(search, best, design)
    if not found and coordinator and (plans := coordinator.cost(design, min_value)) is not None:
        found = search.audited(design, plans)
    return found if found and found.value >= min_value else None


def _with_same_plans(search: SearchState, best: Incumbent, design: Floats) -> Incumbent | None:
    passed = search.audit.passed(design, best.audited.plans, order=best.audited.profits)
    return passed and Incumbent(search.value_of(design, best.plans), design, best.plans, passed)
