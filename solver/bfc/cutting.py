"""Decides where the operating LPs are solved, and gives their cuts to the master."""

from math import inf

import numpy as np

from solver.bfc.master import Master, Relaxation, E
from solver.lp.base import Verdict
from solver.lp.engines import open_lp
from solver.pools.base import Pool
from solver.presolve import Bounds
from solver.program import Floats, Indices, TwoStageProgram
from solver.standing import Standing
import time
from collections import Counter
STATS=Counter()
_CORNERS = 12  # of the first stage, whose mean is the first inner point
_STEP = E("STEP",0.3)  # of the way from the inner point to the master's design
_STALL = E("STALL",0.003)  # of the money at stake
_PATIENCE = E("PAT",5)  # rounds
_MOST_ROOT_ROUNDS = 200
_HAIR = E("HAIR",1e-4)


def neighbourly_order(program: TwoStageProgram) -> Indices:
    """By the size of their limits, then up and down by profits, which a warm LP changes cheaply."""

    def size(by_scenario: Floats) -> Floats:
        total = np.abs(np.nan_to_num(by_scenario, posinf=0.0, neginf=0.0)).sum(axis=1)
        return np.broadcast_to(total, program.weights.shape)

    second = program.second
    limits = size(second.row_upper) + size(second.row_lower) + size(program.link.values)
    level = np.unique(limits, return_inverse=True)[1]
    return np.lexsort((size(second.profit) * (-1) ** level, level))


class Cutter:
    def __init__(self, standing: Standing, pool: Pool, master: Master, order: Indices) -> None:
        self._standing, self._pool, self._master = standing, pool, master
        self._order = order.tolist()
        self._core = standing.program.first.lower  # an operable point, well inside if possible
        self._visited: set[bytes] = set()

    def settle_root(self, bounds: Bounds) -> float:
        """Cut between an inner point and the master's design until the bound stalls."""
        standing, inner = self._standing, self._centre(bounds)
        if inner is None:
            return -inf
        self._core, best = inner, self._round(inner)
        operable, history = [inner] if best > -inf else [], []
        for _ in range(_MOST_ROOT_ROUNDS):
            relaxation = self._master.solve(bounds, -inf, 0.0)
            if not isinstance(relaxation, Relaxation):
                return -inf
            history.append(relaxation.bound)
            standing.lower_bound_to(relaxation.bound)
            if operable:
                invested = np.abs(standing.program.first.profit) @ relaxation.design
                stall = _STALL * max(abs(relaxation.bound), invested)
                progress = history[-1 - _PATIENCE] - history[-1] if len(history) > _PATIENCE else inf
                if min(relaxation.bound - best, progress) <= stall:
                    break
            point = inner + (_STEP if operable else 1.0) * (relaxation.design - inner)
            if (value := self._round(point)) > -inf:
                operable.append(point)
                self._core = np.mean(operable, axis=0)
            if value > best:
                inner, best = point, value
        STATS["rr"]=STATS["rounds"]; STATS["t_root"]=STATS["t_cut"]; STATS["root"]=history[-1]*standing._scaled.money
        return history[-1]

    def cut_near(self, design: Floats, _HAIR) -> bool:
        """False if that was done before. A hair toward the core picks strong cuts among ties."""
        key = (design.round(5) + 0.0).tobytes()
        if key in self._visited:
            return False
        self._visited.add(key)
        self._round(design + _HAIR * (self._core - design))
        return True

    def _round(self, point: Floats) -> float:
        """The value of a point with the second stage relaxed, or -inf if it is not operable."""
        master, t = self._master, time.process_time()
        cuts = self._pool.run("cuts", self._order, point)
        STATS["rounds"]+=1; STATS["t_cut"]+=time.process_time()-t
        walls = [cut for cut in cuts if cut is not None and cut.is_feasibility]
        for wall in walls:
            master.add_wall(wall)
        if walls:
            return -inf
        master.add_round([cuts[place] for place in np.argsort(self._order)])
        if E("REV",1): self._order.reverse()
        return self._standing.objective.value(master.ceilings(point))

    def _centre(self, bounds: Bounds) -> Floats | None:
        """Each corner favours the variables that those before it left low."""
        first = self._standing.program.first
        lp, total = open_lp(first, self._standing.settings.engine), np.zeros(len(first.profit))
        lp.set_bounds(*bounds)
        for corner in range(1, _CORNERS + 1):
            lp.set_profit(np.exp(-3 * total) * (1 + 0.01 * np.sin(corner * np.arange(len(total)))))
            if lp.solve() is not Verdict.OPTIMAL:
                return None
            total += lp.values()
        return (total / _CORNERS).clip(*bounds)
