"""Chooses the variable to branch on: pseudocosts, started by strong branching."""

from collections.abc import Callable
from math import inf, isfinite
from typing import NamedTuple

import numpy as np

from solver.program.two_stage import Floats, Indices

_RELIABLE_COUNT = 2  # observations on each side, after which a pseudocost is trusted
_MAX_STRONG_BRANCHINGS = 8


class Step(NamedTuple):
    """One branch: a variable is fixed at `value`, which is `distance` from its LP value."""

    variable: int
    value: int
    distance: float
    parent_bound: float


class Pseudocosts:
    """The mean loss of bound (the paper's deterioration) per unit of moving a variable."""

    def __init__(self, variables: int) -> None:
        self._losses, self._counts = np.zeros((2, variables)), np.zeros((2, variables))

    def update(self, step: Step, bound: float) -> None:
        if isfinite(loss := step.parent_bound - bound):
            self._losses[step.value, step.variable] += max(loss, 0.0) / step.distance
            self._counts[step.value, step.variable] += 1

    def choose(
        self,
        candidates: Indices,
        design: Floats,
        bound: float,
        cutoff: float,
        child_bound: Callable[[int, int], float],
    ) -> list[tuple[Step, float]]:
        """Return both branches with their bounds, the one that loses least first (5.5), (5.6)."""
        distances = np.array([design, 1 - design])
        mean = self._losses.sum() / max(self._counts.sum(), 1)
        losses = np.where(self._counts > 0, self._losses / self._counts.clip(1), mean) * distances
        bounds = np.full(losses.shape, bound)

        def ranked() -> Indices:
            scores = losses[:, candidates].clip(1e-6).prod(axis=0)  # the product rule
            return candidates[np.argsort(-scores, kind="stable")]

        def step(variable: int, value: int) -> Step:
            return Step(variable, value, distances[value, variable], bound)

        order = ranked()
        unreliable = order[self._counts[:, order].min(axis=0) < _RELIABLE_COUNT]
        for variable in unreliable[: _MAX_STRONG_BRANCHINGS if bound < inf else 0]:
            for value in (0, 1):
                bounds[value, variable] = min(child_bound(variable, value), bound)
                self.update(step(variable, value), bounds[value, variable])
            losses[:, variable] = bound - bounds[:, variable]
            if bounds[:, variable].min() <= cutoff:  # a pruned child fixes the variable (5.3)
                break
        else:
            variable = ranked()[0]
        values = sorted((1, 0), key=lambda value: losses[value, variable])
        return [(step(variable, value), bounds[value, variable]) for value in values]
