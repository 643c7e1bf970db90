"""Takes idle choices out of the best design, so that nobody acts on one that earns nothing."""

from collections.abc import Callable, Iterable

import numpy as np

from solver.bfc.coordinator import Coordinator
from solver.program import Floats
from solver.standing import Incumbent, Standing

Simpler = Callable[[Floats], Iterable[Floats]]  # designs with fewer choices than the given one


def tidy(standing: Standing, simpler: Simpler, coordinator: Coordinator | None) -> None:
    """Without a coordinator, only choices that the present plans do not use are taken out."""
    tried: set[bytes] = set()
    while (best := standing.incumbent) is not None:
        for design in simpler(best.design):
            if design.tobytes() in tried or not standing.program.first.allows(design):
                continue
            tried.add(design.tobytes())
            plans = best.plans if _plans_survive(standing, best, design) else None
            if plans is None and coordinator:
                plans = coordinator.cost(design, best.value - standing.noise)
            if (
                plans is not None
                and standing.value_of(design, plans) >= best.value - standing.noise
            ):
                standing.adopt(design, plans)
                break
        else:
            return


def _plans_survive(standing: Standing, best: Incumbent, design: Floats) -> bool:
    program = standing.program
    for scenario in np.argsort(-best.profits):
        stage, link = program.recourse(scenario)
        if not stage.allows(best.plans[scenario], link.times(design), slack=1e-6):
            return False
    return True
