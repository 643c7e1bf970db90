"""A diving heuristic: finds a design by fixing the variables of a small program's LP in turn.

The main search dives on old cuts, which overrate whatever has not been tried. This LP knows the
true cost of each fixing, so it finds much better designs when there are hundreds of choices.
"""

from math import inf
from typing import NamedTuple

import numpy as np

from solver.lp.engines import open_lp
from solver.lp.interface import Verdict
from solver.program.presolve import Bounds, Propagator, fractional
from solver.program.scaling import scale
from solver.program.tightening import tighten
from solver.program.two_stage import Check, Floats, Mask, TwoStageProgram

_ROUND_UP_FROM = 0.7  # a variable this high is fixed at 1 without trying 0


class _Node(NamedTuple):
    value: float
    design: Floats
    bounds: Bounds


def dive(program: TwoStageProgram, engine: str, check: Check) -> Floats | None:
    """Return a design, or None if the fixings make the LP infeasible."""
    diver = _Diver(scale(tighten(program)).program, engine, check)
    node = diver.solve_lp(Bounds(program.first.lower, program.first.upper))
    # Fix the variables rank by rank, and all the major ones first.
    groups = program.ranks + np.where(program.major, 0, 1 + program.ranks.max(initial=0))
    for group in np.unique(groups):
        node = node and diver.fix_group(groups == group, node)
    return node.bounds.lower if node else None


class _Diver:
    def __init__(self, program: TwoStageProgram, engine: str, check: Check) -> None:
        self._propagate, self._check = Propagator(program.first), check
        extensive, left = program.extensive_form(), len(program.first.profit)
        self._second_stage = Bounds(extensive.lower[left:], extensive.upper[left:])
        self._lp = open_lp(extensive, engine, check)

    def fix_group(self, variables: Mask, node: _Node | None) -> _Node | None:
        """Fix the highest fractional variable until none is left, and then fix the others."""
        while node is not None:
            design, bounds = node.design, node.bounds
            undecided = variables & fractional(design)
            if not undecided.any():
                return self.solve_lp(bounds.fix(variables, design.round()[variables]))
            variable = int(np.argmax(design * undecided))
            node = self.solve_lp(bounds.fix(variable, 1))
            if node is None or design[variable] < _ROUND_UP_FROM:
                sides = node, self.solve_lp(bounds.fix(variable, 0))
                node = max(sides, key=lambda side: side.value if side else -inf)
        return None

    def solve_lp(self, bounds: Bounds) -> _Node | None:
        self._check()
        if (implied := self._propagate(bounds)) is None:
            return None
        self._lp.set_bounds(*map(np.append, implied, self._second_stage))
        if self._lp.solve(check=self._check) is not Verdict.OPTIMAL:
            return None
        design = self._lp.values()[: len(implied.lower)].clip(*implied)
        return _Node(self._lp.value, design, implied)
