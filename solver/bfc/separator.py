"""Chooses the points at which Benders cuts are made, and adds the cuts to the master."""

from math import inf

import numpy as np

from solver.bfc.master import Master
from solver.bfc.subproblems import Subproblems
from solver.lp.engines import open_lp
from solver.lp.interface import Verdict
from solver.processes.pool import Pool
from solver.program.presolve import Bounds
from solver.program.two_stage import Floats, Indices
from solver.search.state import SearchState

_VERTEX_COUNT = 12  # vertices of the first stage, whose mean is the first interior point
_ROOT_STEP = 0.5  # the share of the way from the interior point to the master's design
_STEP_FROM_A_GUESS = 0.1  # the same, from a point that is already near the relaxation's best
# The root ends when this many rounds gain less than this share of the money at stake.
_STALL_SHARE, _STALL_ROUNDS = 0.01, 2
_STALL_GAP_SHARE, _STALL_GAP_ROUNDS = 0.05, 4  # the same as a share of the gap, if that is less
_LEAST_STALL_SHARE = 1e-4
_MAX_ROOT_ROUNDS = 200
_INTEGER_STEP, _FRACTIONAL_STEP = 0.02, 0.05  # shares of the way from a design to the core point
_DEPTH_PER_FAMILY = 0.1  # how much each visited family raises the depth limit for cuts
_FAMILIES_PER_ROUND = (2, 20)  # the number of scenarios, kept within this range
# Approximate cuts are used while their estimated error is below this many times the gap. The
# estimate is about 20 times the true error.
_MAX_ERROR_IN_GAPS = 10.0


class Separator:
    def __init__(self, search: SearchState, pool: Pool, master: Master, order: Indices) -> None:
        self._search, self._pool, self._master = search, pool, master
        self._order, self._is_reversed = order, False
        self._core = search.program.first.lower  # a feasible point, interior if possible
        self._visited: set[bytes] = set()
        self._depth_limit = -1.0
        self._cut_error = 0.0  # the estimated error of the latest approximate cuts
        self.rounds = 0
        self.money_at_stake = 0.0  # the root's profit or its investment, whichever is larger

    def cut_root(self, bounds: Bounds) -> float:
        """Cut between an interior point and the master's design until the bound stalls (in-out)."""
        search, step = self._search, _STEP_FROM_A_GUESS
        inner = None if search.relaxed_guess is None else search.relaxed_guess.clip(*bounds)
        if inner is None or (best := self._cut_round(inner)) == -inf:
            if (inner := self._interior_point(bounds)) is None:
                return -inf
            step, best = _ROOT_STEP, self._cut_round(inner)
        self._core = inner
        feasible, history = [inner] if best > -inf else [], [inf]
        for _ in range(_MAX_ROOT_ROUNDS):
            _, relaxation = self._master.solve(bounds, -inf, 0.0)
            if relaxation is None:
                return -inf
            history.append(relaxation.bound)
            search.tighten_bound(relaxation.bound)
            if feasible:
                invested = float(np.abs(search.program.first.profit) @ relaxation.design)
                self.money_at_stake = max(abs(relaxation.bound), invested)
                if self._has_stalled(history, best):
                    break
            point = inner + (step if feasible else 1.0) * (relaxation.design - inner)
            if (value := self._cut_round(point)) > -inf:
                feasible.append(point)
                self._core = np.mean(feasible, axis=0)
            if value > best:
                inner, best = point, value
        return history[-1]

    def _has_stalled(self, bounds: list[float], best_point: float) -> bool:
        """Use a finer test when the gap is small, since a small gain then closes much of it."""
        least, rounds = _STALL_SHARE * self.money_at_stake, _STALL_ROUNDS
        if (finer := _STALL_GAP_SHARE * (bounds[-1] - self._search.best)) < least:
            # A wide gap that is asked for is no reason to stop short of it.
            floor = min(self._search.absolute_gap, _LEAST_STALL_SHARE * self.money_at_stake)
            least, rounds = max(finer, floor), _STALL_GAP_ROUNDS
        earlier = bounds[-1 - rounds] if len(bounds) > rounds else inf
        return self._search.is_proved or min(bounds[-1] - best_point, earlier - bounds[-1]) <= least

    def cut_at(self, design: Floats) -> bool:
        """Cut at a design if it is new. A small step toward the core picks the strongest cuts."""
        key = design.round().astype(bool).tobytes()
        if is_new := key not in self._visited:
            self._visited.add(key)
            self._cut_round(design + _INTEGER_STEP * (self._core - design))
        return is_new

    def cut_if_shallow(self, design: Floats, depth: int) -> bool:
        """Cut near the top of the tree now and then, since such cuts serve a whole subtree."""
        self._depth_limit += _DEPTH_PER_FAMILY
        if is_shallow := depth <= self._depth_limit:
            self._depth_limit -= _DEPTH_PER_FAMILY * np.clip(len(self._order), *_FAMILIES_PER_ROUND)
            self._cut_round(design + _FRACTIONAL_STEP * (self._core - design))
        return is_shallow

    def _cut_round(self, point: Floats) -> float:
        """Cut in every scenario. Return the point's relaxed value, or -inf if it is infeasible."""
        master, order = self._master, self._order
        if self._is_reversed:  # each worker then starts at the scenario that it solved last
            order = np.concatenate([part[::-1] for part in np.array_split(order, self._pool.size)])
        self._is_reversed = not self._is_reversed
        search, self.rounds = self._search, self.rounds + 1
        may_approximate = self._cut_error < _MAX_ERROR_IN_GAPS * (search.bound - search.best)
        cuts = self._pool.run(Subproblems.cuts, order.tolist(), point, may_approximate)
        search.cut_engines.update(cut.engine for cut in cuts if cut is not None)
        feasibility_cuts = [cut for cut in cuts if cut is not None and cut.is_feasibility]
        for cut in feasibility_cuts:
            master.add_feasibility_cut(cut)
        if feasibility_cuts:
            return -inf
        master.add_round([cuts[place] for place in np.argsort(order)])
        if may_approximate:
            error = search.objective.weights[order] @ [cut.error for cut in cuts]
            self._cut_error += 0.3 * (error - self._cut_error)
        return search.objective.value(master.scenario_bounds(point))

    def _interior_point(self, bounds: Bounds) -> Floats | None:
        """Average some vertices, each favouring the variables that the earlier ones left low."""
        first = self._search.program.first
        lp, total = open_lp(first, self._search.settings.engine), np.zeros(len(first.profit))
        lp.set_bounds(*bounds)
        for vertex in range(1, _VERTEX_COUNT + 1):
            lp.set_profit(np.exp(-3 * total) * (1 + 0.01 * np.sin(vertex * np.arange(len(total)))))
            self._search.check()
            if lp.solve(check=self._search.check) is not Verdict.OPTIMAL:
                return None
            total += lp.values()
        return (total / _VERTEX_COUNT).clip(*bounds)
