"""Chooses the variable to branch on, by the deterioration that it has caused so far."""

from collections.abc import Callable
from math import inf, isfinite
from typing import NamedTuple

import numpy as np

from solver.program.two_stage import Floats, Indices

_RELIABLE = 2  # observations on each side, before a variable is no longer tried out
_MOST_TRIALS = 8


class Step(NamedTuple):
    """A fixing, and the parent's bound and value that it starts from."""

    variable: int
    value: int
    distance: float
    parent: float


class Deteriorations:
    """The mean loss of bound for each unit that a variable is moved down or up: pseudocosts."""

    def __init__(self, variables: int) -> None:
        self._losses, self._counts = np.zeros((2, variables)), np.zeros((2, variables))

    def learn(self, step: Step, bound: float) -> None:
        if isfinite(loss := step.parent - bound):
            self._losses[step.value, step.variable] += max(loss, 0.0) / step.distance
            self._counts[step.value, step.variable] += 1

    def choose(
        self,
        candidates: Indices,
        design: Floats,
        bound: float,
        cutoff: float,
        try_out: Callable[[int, int], float],
    ) -> list[tuple[Step, float]]:
        """Both children with their bounds, the one that deteriorates least first (5.5), (5.6)."""
        distances = np.array([design, 1 - design])
        mean = self._losses.sum() / max(self._counts.sum(), 1)
        losses = np.where(self._counts > 0, self._losses / self._counts.clip(1), mean) * distances
        bounds = np.full(losses.shape, bound)

        def ranked() -> Indices:
            return candidates[
                np.argsort(-losses[:, candidates].clip(1e-6).prod(axis=0), kind="stable")
            ]

        def step(variable: int, value: int) -> Step:
            return Step(variable, value, distances[value, variable], bound)

        order = ranked()
        unknown = order[self._counts[:, order].min(axis=0) < _RELIABLE]
        for variable in unknown[: _MOST_TRIALS if bound < inf else 0]:
            for value in (0, 1):
                bounds[value, variable] = min(try_out(variable, value), bound)
                self.learn(step(variable, value), bounds[value, variable])
            losses[:, variable] = bound - bounds[:, variable]
            if bounds[:, variable].min() <= cutoff:  # (5.3): this is a fixing, not a branching
                break
        else:
            variable = ranked()[0]
        values = sorted((1, 0), key=lambda value: losses[value, variable])
        return [(step(variable, value), bounds[value, variable]) for value in values]
