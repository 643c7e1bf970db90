"""Replaces the best plans by the preferred ones of equal profit, if those pass the audit."""

from collections.abc import Sequence
from contextlib import suppress

import numpy as np

from solver.bfc.coordinator import Coordinator, warm_start_order
from solver.bfc.subproblems import Subproblems
from solver.lp.interface import SolverError
from solver.methods.choice import Attempt
from solver.program.clock import Clock, Interrupted
from solver.program.free_choices import FreeChoices
from solver.program.presolve import Bounds
from solver.program.two_stage import Floats, Preferences
from solver.search.state import Incumbent, SearchState

TIES_LEFT = (
    "This design's plans were not all checked for ties, so another plan with the same result may "
    "have less stock or transport, and other figures by period."
)
_SECONDS_AFTER_STOP = 1.0
_ROUNDING = 1e-9  # of a scenario's turnover, and of a variable's value


class TieBreak:
    """Without preferences, it leaves every plan as it is."""

    def __init__(self, search: SearchState, preferences: Preferences | None) -> None:
        self._search, self._preferences = search, preferences
        self._tried: Floats | None = None  # the audited plans that the last try ended with
        self._is_complete = True

    def with_note(self, message: str) -> str:
        """Add to a result's message if its plans are not the preferred ones."""
        best = self._search.best_audited
        if not best or not self._preferences or (best.plans is self._tried and self._is_complete):
            return message
        return f"{message} {TIES_LEFT}".strip()

    def cost(self, design: Floats, coordinator: Coordinator) -> bool:
        """Cost a given design and break its ties in one pass. Tell whether it can be operated."""
        if self._preferences is None:
            return coordinator.try_design(design)
        plans = coordinator.preferred_plans(design + 0.0, self._costs(), is_new=True)
        if best := self._search.incumbent:
            self._adopt(best, best.design, plans)
        return best is not None

    def apply(self, coordinator: Coordinator, may_add_choices: bool = False) -> bool:
        """Break the ties on the pool of workers. Return False if there was nothing new to try."""
        if (best := self._untried()) is None:
            return False
        self._search.stage = "Choosing among equal plans"
        design = self._with_free_choices(best.design) if may_add_choices else best.design
        try:
            plans = coordinator.preferred_plans(design, self._costs(), is_new=False)
        except SolverError:
            plans = [None] * len(best.plans)
        self._adopt(best, design, plans)
        return True

    def apply_briefly(self, attempt: Attempt) -> None:
        """After Stop or the time limit, do as many scenarios as a moment allows."""
        if (best := self._untried()) is None:
            return
        clock, program = Clock(_SECONDS_AFTER_STOP, None), self._search.program
        plans: list[Floats | None] = [None] * len(best.plans)
        order = warm_start_order(program).tolist()
        with suppress(Interrupted, SolverError, MemoryError):
            state = Subproblems(program, attempt.settings.engine, attempt.engine_for_design)
            found = state.preferred_plans(order, best.design, self._costs(), clock.check)
            for scenario, (_, plan) in zip(order, found, strict=False):
                plans[scenario] = plan
        self._adopt(best, best.design, plans)

    def _untried(self) -> Incumbent | None:
        best = self._search.incumbent
        if best is None or self._preferences is None or best.audited.plans is self._tried:
            return None
        return best

    def _costs(self) -> Floats:
        assert self._preferences is not None
        return self._preferences.costs * self._search.scaled.columns

    def _with_free_choices(self, design: Floats) -> Floats:
        """One method selects a free source and another does not, which must not decide the plan."""
        assert self._preferences is not None
        program = self._search.program
        upper = np.where(self._preferences.optional, program.first.upper, design)
        raised = FreeChoices(program)(Bounds(design, upper)).lower
        return raised if self._search.audit.allows(raised) else design

    def _adopt(self, best: Incumbent, design: Floats, preferred: Sequence[Floats | None]) -> None:
        search, plans = self._search, best.plans.copy()
        self._tried, self._is_complete = best.audited.plans, True
        for scenario, (before, plan) in enumerate(zip(best.plans, preferred, strict=True)):
            if plan is None or self._earns_less(scenario, plan, before):
                self._is_complete = False
            elif not np.allclose(plan, before, rtol=_ROUNDING, atol=_ROUNDING):
                plans[scenario] = plan
        if np.array_equal(plans, best.plans):
            return
        if found := search.audited(design, plans):
            if (found.design == design).all():  # a repriced design has other best plans
                self._tried = found.audited.plans
            search.adopt(found)
        else:
            self._is_complete = False

    def _earns_less(self, scenario: int, plan: Floats, before: Floats) -> bool:
        profit = self._search.program.recourse(scenario)[0].profit
        earned = profit * before
        return bool((earned - profit * plan).sum() > _ROUNDING * (1 + np.abs(earned).sum()))
