"""Turns the outcome of a search into a run, and each of its steps into a report of progress."""

from collections.abc import Callable
from dataclasses import replace
from typing import NamedTuple

from domain.checks.outliers import cell_in_words, suspects
from domain.data.chain import Chain
from domain.results.accounts import ScenarioResult
from domain.results.design import Design
from domain.results.run import OnProgress, Progress, Run, SolveSettings
from domain.wording import listing
from solver.formulation.designs import read_design
from solver.formulation.model import Model
from solver.formulation.solution import Sales, read_plan, read_scenarios
from solver.methods.attempts import NO_MEMORY
from solver.program.clock import Clock
from solver.program.two_stage import Floats
from solver.search.audit import adds_up
from solver.search.state import Outcome


class Solution(NamedTuple):
    """A design with the vectors that its accounts and its plan are read from."""

    design: Design
    model: Model
    chosen: Floats
    plans: Floats
    sales: Sales | None = None

    def scenarios(self) -> tuple[ScenarioResult, ...]:
        return read_scenarios(self.model, self.chosen, self.plans, self.sales)


Read = Callable[[Floats, Floats], Solution]  # from an outcome's design and plans


def solution_in(model: Model, chosen: Floats, plans: Floats) -> Solution:
    return Solution(read_design(model, chosen), model, chosen, plans)


def run_of(
    outcome: Outcome, read: Read, chain: Chain, settings: SolveSettings, clock: Clock
) -> Run:
    run = Run(
        outcome.status,
        chain,
        settings,
        outcome.objective,
        outcome.bound,
        outcome.nodes,
        message=outcome.message,
    )
    if outcome.design is not None and outcome.plans is not None:
        found = read(outcome.design, outcome.plans)
        plan = read_plan(found.model, found.chosen, found.plans, found.sales)
        run = replace(run, design=found.design, scenarios=found.scenarios(), plan=plan)
        if not adds_up(run):
            run = Run(
                "failed", chain, settings, message="The accounts do not add up to the result."
            )
    if run.status == "failed" and run.message != NO_MEMORY:
        run = _with_likely_cause(run)
    return replace(run, seconds=clock.seconds, solved_with=outcome.solved_with)


def _with_likely_cause(run: Run) -> Run:
    if not (found := tuple(suspects(run.chain))):
        return run
    cells = listing(cell_in_words(run.chain, each.place) for each in found if each.place)
    message = f"{run.message} The likely cause is the size of {cells}."
    return replace(run, message=message, explanation=found)


class ProgressReporter:
    """Turns each step of the search into a Progress, and reads a design only when it is new."""

    def __init__(self, read: Read, on_progress: OnProgress, clock: Clock) -> None:
        self._read, self._on_progress, self._clock = read, on_progress, clock
        self._plans: Floats | None = None
        self._last = Progress()

    def __call__(self, step: Outcome) -> None:
        if step.design is not None and step.plans is not None and step.plans is not self._plans:
            self._plans, found = step.plans, self._read(step.design, step.plans)
            self._last = Progress(design=found.design, scenarios=found.scenarios())
        self._on_progress(
            replace(
                self._last,
                seconds=self._clock.seconds,
                stage=step.stage,
                nodes=step.nodes,
                open_nodes=step.open_nodes,
                objective=step.objective,
                bound=step.bound,
                warnings=step.warnings,
            )
        )
