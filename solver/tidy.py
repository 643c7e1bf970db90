"""Takes idle choices out of the best design, so that nobody acts on one that earns nothing."""

from collections.abc import Callable, Iterable
from math import inf
from time import monotonic

from solver.bfc.coordinator import Coordinator
from solver.program import Floats
from solver.standing import Incumbent, Standing

Simpler = Callable[[Floats], Iterable[Floats]]  # designs with fewer choices than the given one

_GRACE = 0.5  # seconds, once the search was told to end


def tidy(standing: Standing, simpler: Simpler, coordinator: Coordinator | None) -> None:
    """Without a coordinator, only choices that the present plans do not use are taken out."""
    tried: set[bytes] = set()
    deadline = inf if coordinator else monotonic() + _GRACE
    while (best := standing.incumbent) is not None:
        for design in simpler(best.design):
            if coordinator:
                standing.check()
            if monotonic() > deadline:
                return
            if design.tobytes() in tried or not standing.audit.allows(design):
                continue
            tried.add(design.tobytes())
            floor, found = best.value - standing.noise, _with_the_same_plans(standing, best, design)
            if not found and coordinator and (plans := coordinator.cost(design, floor)) is not None:
                found = standing.audited(design, plans)
            if found and found.value >= floor:
                standing.adopt(found)
                break
        else:
            return


def _with_the_same_plans(standing: Standing, best: Incumbent, design: Floats) -> Incumbent | None:
    passed = standing.audit.passed(design, best.audited.plans, order=best.audited.profits)
    return passed and Incumbent(standing.value_of(design, best.plans), design, best.plans, passed)
