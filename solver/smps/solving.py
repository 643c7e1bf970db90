"""Solves an SMPS problem, and reports the result in the file's own sense and names."""

from collections.abc import Mapping
from dataclasses import dataclass
from pathlib import Path
from typing import Any

from domain.data.chain import Chain
from domain.results.accounts import ScenarioResult
from domain.results.design import Design
from domain.results.run import OnProgress, Progress, Run, SolveSettings, StopSignal
from solver.methods.optimise import optimise
from solver.program.clock import Clock, Interrupted
from solver.search.state import Outcome
from solver.smps.problem import read_smps


@dataclass(frozen=True)
class SmpsRun:
    run: Run  # its design is empty, since the problem has no plants
    variables: Mapping[str, float]  # the first-stage variables that are not 0
    minimises: bool

    def to_dict(self) -> dict[str, Any]:
        document = self.run.to_dict()
        document["sense"] = "minimise" if self.minimises else "maximise"
        if self.run.design is not None:
            document["design"]["variables"] = dict(self.variables)
        return document


def solve_smps(
    path: str | Path,
    settings: SolveSettings,
    on_progress: OnProgress | None = None,
    stop: StopSignal | None = None,
) -> SmpsRun:
    clock = Clock(settings.time_limit, stop)
    try:
        problem = read_smps(path, clock.check)
    except Interrupted as interruption:
        chain = Chain().with_setting("name", Path(path).stem)
        return SmpsRun(Run(interruption.status, chain, settings, seconds=clock.seconds), {}, True)

    def in_file_sense(value: float | None) -> float | None:
        return None if value is None else problem.sense * value + 0.0

    def report(step: Outcome) -> None:
        if on_progress:
            counts = step.nodes, step.open_nodes
            values = in_file_sense(step.objective), in_file_sense(step.bound)
            progress = Progress(clock.seconds, step.stage, *counts, *values, warnings=step.warnings)
            on_progress(progress)

    outcome = optimise(problem.program, clock.limiting(settings), report, stop)
    variables, results = {}, []
    if outcome.design is not None and outcome.profits is not None:
        values = zip(problem.first_columns, outcome.design.round(9).tolist(), strict=True)
        variables = {name: value for name, value in values if value}
        weights, profits = problem.program.weights.tolist(), problem.sense * outcome.profits
        results = list(map(ScenarioResult, problem.scenarios, weights, profits.tolist()))
    run = Run(
        outcome.status,
        Chain().with_setting("name", problem.name),
        settings,
        in_file_sense(outcome.objective),
        in_file_sense(outcome.bound),
        outcome.nodes,
        clock.seconds,
        None if outcome.design is None else Design(),
        tuple(results),
        message=outcome.message,
        solved_with=outcome.solved_with,
    )
    return SmpsRun(run, variables, problem.sense < 0)
