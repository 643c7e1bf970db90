"""The state of a search: its incumbent, its bound, its clock and its progress reports."""

from collections.abc import Callable
from dataclasses import dataclass
from math import inf, isfinite
from time import monotonic
from typing import Literal

import numpy as np

from domain.results.run import MethodChoice, SolveSettings, Status, StopSignal
from solver.program.clock import Clock, Interrupted
from solver.program.objective import Objective
from solver.program.scaling import Scaled
from solver.program.two_stage import Check, Floats, TwoStageProgram, never_stop
from solver.search.audit import Audit, Audited, AuditError, confirm_bound

_REPORT_EVERY = 0.1  # seconds
_NOISE = 1e-9  # the relative difference in profit that the engines cannot resolve
_ZERO_TOLERANCES = (1e-9, 0.0, 1e-6)  # values up to these may mean 0; they are tried in order


@dataclass(frozen=True, eq=False)
class Incumbent:
    """The best design so far with its plan in every scenario, in the scaled program's units."""

    value: float
    design: Floats
    plans: Floats
    audited: Audited


@dataclass(frozen=True, eq=False)
class Outcome:
    """The progress or the result of a search, in the program's original units."""

    status: Status
    objective: float | None
    bound: float | None
    nodes: int
    design: Floats | None
    profits: Floats | None
    plans: Floats | None
    message: str = ""
    stage: str = ""
    open_nodes: int = 0
    warnings: tuple[str, ...] = ()
    solved_with: MethodChoice | None = None  # None while the search is still running


OnStep = Callable[[Outcome], None]
# Given a design, its plans, the objective and the profits, it returns a design and plans that are
# no worse, with the same flows. It works in the program's original units.
Reprice = Callable[[Floats, Floats, Objective, Floats], tuple[Floats, Floats]]
RivalPart = Literal["none", "helped", "proved"]  # what a search that ran beside this one gave it


class SearchState:
    """The state that all attempts at one problem share. It reports audited designs only."""

    def __init__(
        self,
        program: TwoStageProgram,
        settings: SolveSettings,
        on_step: OnStep | None = None,
        stop: StopSignal | None = None,
        reprice: Reprice | None = None,
    ) -> None:
        self._reprice = reprice
        self.objective = Objective(program.weights, settings.cvar_weight, settings.cvar_level)
        self.audit = Audit(program, self.objective)
        self.best_audited: Audited | None = None  # the best design of all attempts
        self.engines_used: set[str] = set()  # those that have solved a twin in this attempt
        self.cut_engines: set[str] = set()  # those that have solved an LP for its cuts
        self.relaxed_guess: Floats | None = None  # a fractional design near the relaxation's best
        self.starts: list[Floats] = []  # the designs that were tried before the search
        self.rival_part: RivalPart = "none"  # in this attempt
        self.on_check: Check = never_stop  # it may improve the incumbent and the bound
        self.nodes = self.open_nodes = 0
        self.stage = "Starting"
        self._warnings: tuple[str, ...] = ()
        self.clock, self._on_step = Clock(settings.time_limit, stop), on_step
        self._reported = -inf
        self.begin(Scaled(program, 1.0, np.ones(len(program.second.integer))), settings)

    def begin(self, scaled: Scaled, settings: SolveSettings) -> None:
        """Start an attempt. It does not trust the bound of an earlier one."""
        self.program, self.settings, self.scaled = scaled.program, settings, scaled
        self.incumbent: Incumbent | None = None
        self.forget_bound()

    def forget_bound(self) -> None:
        self._bound, self._pruned_bound = inf, -inf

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
    def min_absolute_gap(self) -> float:
        return 0.999 * self.settings.gap / self.scaled.money

    @property
    def absolute_gap(self) -> float:
        """The absolute gap: how far above the incumbent the final bound may be."""
        size = abs(self._unscaled(self.best)) if self.incumbent else 0.0
        return self.min_absolute_gap * max(size, 1.0)

    @property
    def is_proved(self) -> bool:
        return self.incumbent is not None and self._bound <= self.cutoff

    @property
    def cutoff(self) -> float:
        """A node whose bound is no higher than this is pruned."""
        return self.best + max(self.absolute_gap, self.noise)

    @property
    def bound(self) -> float:
        return self._bound if self._bound > self.best + self.noise else self.best

    def tighten_bound(self, bound: float) -> None:
        """Lower the global bound to that of the open nodes. Pruned nodes are counted here."""
        self._bound = min(self._bound, max(bound, self._pruned_bound))

    def prune(self, bound: float) -> bool:
        """Prune a node if its bound cannot beat the cutoff, and tell whether it was pruned."""
        if is_pruned := bound <= self.cutoff:
            self._pruned_bound = max(self._pruned_bound, bound)
        return is_pruned

    def value_of(self, design: Floats, plans: Floats) -> float:
        return self.objective.value(self._profits(design, plans))

    def _profits(self, design: Floats, plans: Floats) -> Floats:
        later = (plans * self.program.second.profit).sum(axis=1)
        return self.program.first.profit @ design + later

    def _repriced(self, design: Floats, plans: Floats) -> tuple[Floats, Floats]:
        if self._reprice is None:
            return design, plans
        units, profits = self.scaled.columns, self._profits(design, plans) * self.scaled.money
        design, plans = self._reprice(design, plans * units, self.objective, profits)
        return design, plans / units

    def audited(self, design: Floats, plans: Floats) -> Incumbent | None:
        """Reprice the plans, round tiny values to 0 and audit them. Return None if they fail."""
        return self._audited(*self._repriced(design, plans))

    def _audited(self, design: Floats, plans: Floats) -> Incumbent | None:
        second = self.program.second
        for tolerance in _ZERO_TOLERANCES:
            clean = np.where(np.abs(plans) > tolerance, plans, 0.0).clip(second.lower, second.upper)
            if passed := self.audit.passed(design, clean * self.scaled.columns):
                return Incumbent(self.value_of(design, clean), design, clean, passed)
        return None

    def offer(self, design: Floats, plans: Floats) -> bool:
        """Keep a design if it is the best so far. Return False only if it fails the audit."""
        design, plans = self._repriced(design, plans)
        if self.value_of(design, plans) <= self.best:
            return True
        if (found := self._audited(design, plans)) and found.value > self.best:
            self.adopt(found)
        return found is not None

    def adopt(self, incumbent: Incumbent) -> None:
        self.incumbent, best_audited = incumbent, self.best_audited
        same = max(2 * self.noise * self.scaled.money, _NOISE * incumbent.audited.turnover)
        if best_audited is None or incumbent.audited.value >= best_audited.value - same:
            self.best_audited = incumbent.audited
        self.report()

    def confirm(self, is_finished: bool) -> None:
        """Raise AuditError unless the bound and the best design are consistent."""
        if self.best_audited is not None:
            gap, least = self.settings.gap if is_finished else inf, self.noise * self.scaled.money
            if is_finished and self.incumbent is None:
                raise AuditError("The search found no design, though one was checked before.")
            confirm_bound(self.best_audited, self._unscaled(self._bound), gap, least)

    def check(self) -> None:
        """Report progress, and raise Interrupted if the search must end. Call this often."""
        if monotonic() - self._reported > _REPORT_EVERY:
            self.report()
        self.clock.check()
        self.on_check()

    def warn(self, warning: str) -> None:
        if warning not in self._warnings:
            self._warnings += (warning,)
            self.report()

    def report(self) -> None:
        self._reported = monotonic()
        if self._on_step:
            self._on_step(self.outcome("stopped"))

    def _unscaled(self, profit: float) -> float:
        return profit * self.scaled.money + self.program.constant + 0.0

    def outcome(
        self, status: Status, message: str = "", used: MethodChoice | None = None
    ) -> Outcome:
        best, bound = self.best_audited, self._unscaled(self._bound)
        if best:
            above, allowed = bound - best.value, self.settings.gap * max(abs(best.value), 1.0)
            # For an optimal run, `confirm` has shown that any excess over the gap is rounding.
            if above <= self.noise * self.scaled.money or (status == "optimal" and above > allowed):
                bound = best.value
        return Outcome(
            status,
            best.value if best else None,
            bound if isfinite(bound) else None,
            self.nodes,
            best.design if best else None,
            best.profits if best else None,
            best.plans if best else None,
            " ".join(filter(None, (message, *self._warnings))),
            self.stage,
            self.open_nodes,
            self._warnings,
            used,
        )


class EndsWith:
    """A stop signal for a search inside another. It is set when that one must end."""

    def __init__(self, search: SearchState) -> None:
        self._search = search

    def is_set(self) -> bool:
        try:
            self._search.check()
        except Interrupted:
            return True
        return False
