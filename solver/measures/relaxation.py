"""Measures the plain model: its size (the paper's Table 1) and its LP relaxation (4.6)."""

from collections.abc import Sequence
from contextlib import suppress

import numpy as np

from domain.resolving.resolved import ResolvedChain
from domain.results.measures import ModelSize
from solver.formulation.model import formulate
from solver.lp.engines import open_lp
from solver.lp.interface import Lp, SolverError, Verdict
from solver.methods.cost_caps import largest_ordinary_amount
from solver.program.clock import Interrupted
from solver.program.scaling import scale
from solver.program.tightening import tighten
from solver.program.two_stage import Check, Floats, LinearProgram


def model_sizes(data: ResolvedChain) -> dict[str, ModelSize]:
    program = formulate(data).program
    first, second = _size(program.first), _size(program.second)
    second[-1] += len(program.link.rows)
    return {
        "scenario": ModelSize(*(first + second).tolist()),
        "extensive": ModelSize(*(first + program.scenario_count * second).tolist()),
    }


def _size(stage: LinearProgram) -> np.ndarray:
    (height, width), integers = stage.matrix.shape, int(stage.integer.sum())
    return np.array([height, width - integers, integers, len(stage.matrix.rows)])


def scenario_relaxations(
    data: ResolvedChain, order: Sequence[int], engine: str, check: Check
) -> Floats:
    """Solve each scenario's LP from the previous basis. A value is inf if time ran out first."""
    values = np.full(len(data.scenarios), np.inf)
    with suppress(Interrupted):
        check()
        tightened = tighten(formulate(data).program, keep_relaxation=True)
        scaled = scale(tightened, largest_ordinary_amount(tightened, engine, check))
        lp: Lp | None = None
        for scenario in order:
            check()
            program = scaled.program.alone(scenario)
            lp = lp or open_lp(program.relaxed(), engine, check)
            lp.set_entries(program.matrix)
            lp.set_profit(program.profit)
            lp.set_bounds(program.lower, program.upper)
            lp.set_sides(program.row_lower, program.row_upper)
            verdict = lp.solve(check=check)
            if verdict is Verdict.OPTIMAL:
                values[scenario] = lp.value * scaled.money
            elif verdict is Verdict.INFEASIBLE:
                values[scenario], lp = -np.inf, None
            else:
                raise SolverError("The relaxation has no finite optimum.")
    return values
