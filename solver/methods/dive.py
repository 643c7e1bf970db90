"""A design from the LP of a small program, by fixing its variables one rank after another.

The search's own dives go by old cuts, which flatter whatever has not been tried. This LP knows what
each fixing costs, so with hundreds of choices its design is much better.
"""

from math import inf
from typing import NamedTuple

import numpy as np

from solver.lp.engines import open_lp
from solver.lp.interface import Verdict
from solver.program.presolve import Bounds, Cascade, fractional
from solver.program.scaling import scale
from solver.program.trimming import trim
from solver.program.two_stage import Check, Floats, Mask, TwoStageProgram

_SURE = 0.7  # a variable this high is chosen without trying the other side


class _Node(NamedTuple):
    value: float
    design: Floats
    bounds: Bounds


def dive(program: TwoStageProgram, engine: str, check: Check) -> Floats | None:
    """None where the fixings lead to no design."""
    diver = _Diver(scale(trim(program)).program, engine, check)
    node = diver.relax(Bounds(program.first.lower, program.first.upper))
    turns = program.ranks + ~program.major * (1 + program.ranks.max(initial=0))
    for turn in np.unique(turns):
        node = node and diver.settle(turns == turn, node)
    return node.bounds.lower if node else None


class _Diver:
    def __init__(self, program: TwoStageProgram, engine: str, check: Check) -> None:
        self._cascade, self._check = Cascade(program.first), check
        whole, left = program.extensive_form(), len(program.first.profit)
        self._rest = Bounds(whole.lower[left:], whole.upper[left:])
        self._lp = open_lp(whole, engine, check)

    def settle(self, variables: Mask, node: _Node | None) -> _Node | None:
        """Fix the highest fractional one of these until none is left, and then the others."""
        while node is not None:
            design, bounds = node.design, node.bounds
            undecided = variables & fractional(design)
            if not undecided.any():
                return self.relax(bounds.fix(variables, design.round()[variables]))
            variable = int(np.argmax(design * undecided))
            node = self.relax(bounds.fix(variable, 1))
            if node is None or design[variable] < _SURE:
                sides = node, self.relax(bounds.fix(variable, 0))
                node = max(sides, key=lambda side: side.value if side else -inf)
        return None

    def relax(self, bounds: Bounds) -> _Node | None:
        self._check()
        if (implied := self._cascade(bounds)) is None:
            return None
        self._lp.set_bounds(*map(np.append, implied, self._rest))
        if self._lp.solve(check=self._check) is not Verdict.OPTIMAL:
            return None
        design = self._lp.values()[: len(implied.lower)].clip(*implied)
        return _Node(self._lp.value, design, implied)
