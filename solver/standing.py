"""Where a search stands: its best design, its bound, its clock, and who is listening."""

from collections.abc import Callable
from dataclasses import dataclass
from math import inf, isfinite
from time import monotonic
from typing import Any

import numpy as np

from domain.run import SolveSettings, Status, StopSignal
from solver.objective import Objective
from solver.program import Floats
from solver.scaling import Scaled

_REPORT_EVERY = 0.1  # seconds
_NOISE = 1e-9  # of the sums that make up a profit: what the engines cannot tell apart


class Interrupted(Exception):
    """The time is up, or the user asked to stop."""

    def __init__(self, status: Status) -> None:
        super().__init__(status)
        self.status: Status = status


@dataclass(frozen=True, eq=False)
class Incumbent:
    """A design with its best plan in every scenario, in the scaled program's units."""

    value: float
    design: Floats
    profits: Floats  # of each scenario, with the first stage's
    plans: Floats


@dataclass(frozen=True, eq=False)
class Outcome:
    """The state or the end of a search, in the program's own units."""

    status: Status
    objective: float | None
    bound: float | None
    nodes: int
    seconds: float
    design: Floats | None
    profits: Floats | None
    plans: Floats | None
    message: str = ""
    stage: str = ""
    open_nodes: int = 0


OnStep = Callable[[Outcome], None]


class Standing:
    def __init__(
        self,
        scaled: Scaled,
        settings: SolveSettings,
        on_step: OnStep | None = None,
        stop: StopSignal | None = None,
    ) -> None:
        self.program, self.settings, self._scaled = scaled.program, settings, scaled
        self.objective = Objective(self.program.weights, settings.cvar_weight, settings.cvar_level)
        self.incumbent: Incumbent | None = None
        self.nodes = self.open_nodes = 0
        self.stage = "Starting"
        self._bound, self._set_aside = inf, -inf
        self._plans: Floats | None = None
        self._on_step, self._stop = on_step, stop
        self._started = monotonic()
        self._reported = -inf

    @property
    def best(self) -> float:
        return self.incumbent.value if self.incumbent else -inf

    @property
    def noise(self) -> float:
        if self.incumbent is None:
            return 0.0
        invested = float(np.abs(self.program.first.profit) @ np.abs(self.incumbent.design))
        return _NOISE * (100 + invested + abs(self.best))

    @property
    def least_allowance(self) -> float:
        return 0.999 * self.settings.gap / self._scaled.money

    @property
    def allowance(self) -> float:
        """How far above the best design the bound may end."""
        size = abs(self._unscaled(self.best)) if self.incumbent else 0.0
        return self.least_allowance * max(size, 1.0)

    @property
    def is_proved(self) -> bool:
        return self.incumbent is not None and self._bound <= self.cutoff

    @property
    def cutoff(self) -> float:
        """What cannot beat this is not worth a search."""
        return self.best + max(self.allowance, self.noise)

    @property
    def bound(self) -> float:
        return self._bound if self._bound > self.best + self.noise else self.best

    @property
    def seconds_left(self) -> float:
        limit = self.settings.time_limit
        return inf if limit is None else limit - (monotonic() - self._started)

    def lower_bound_to(self, bound: float) -> None:
        """`bound` need not cover what was set aside."""
        self._bound = min(self._bound, max(bound, self._set_aside))

    def sets_aside(self, bound: float) -> bool:
        """Whether a part with this bound needs no search. If so, the final bound will cover it."""
        if is_beaten := bound <= self.cutoff:
            self._set_aside = max(self._set_aside, bound)
        return is_beaten

    def value_of(self, design: Floats, plans: Floats) -> float:
        return self.objective.value(self._profits(design, plans))

    def offer(self, design: Floats, plans: Floats) -> bool:
        """Keep a design, given with its best plans, if it is the best so far."""
        if is_better := self.value_of(design, plans) > self.best:
            self.adopt(design, plans)
        return is_better

    def adopt(self, design: Floats, plans: Floats) -> None:
        profits = self._profits(design, plans)
        self.incumbent = Incumbent(self.objective.value(profits), design, profits, plans)
        self._plans = plans * self._scaled.columns
        self.report()

    def _profits(self, design: Floats, plans: Floats) -> Floats:
        return self.program.first.profit @ design + (plans * self.program.second.profit).sum(axis=1)

    def check(self) -> None:
        """Call often: it reports progress, and raises Interrupted when the search must end."""
        if monotonic() - self._reported > _REPORT_EVERY:
            self.report()
        if self._stop is not None and self._stop.is_set():
            raise Interrupted("stopped")
        if self.seconds_left <= 0:
            raise Interrupted("time_limit")

    def report(self) -> None:
        self._reported = monotonic()
        if self._on_step:
            self._on_step(self.outcome("stopped"))

    def _unscaled(self, profit: Any) -> Any:
        return profit * self._scaled.money + self.program.constant + 0.0

    def outcome(self, status: Status, message: str = "") -> Outcome:
        best = self.incumbent
        return Outcome(
            status,
            self._unscaled(best.value) if best else None,
            self._unscaled(self.bound) if isfinite(self.bound) else None,
            self.nodes,
            monotonic() - self._started,
            best.design if best else None,
            self._unscaled(best.profits) if best else None,
            self._plans,
            message,
            self.stage,
            self.open_nodes,
        )
