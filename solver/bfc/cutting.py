"""Decides where the operating LPs are solved, and gives their cuts to the master."""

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

_CORNERS = 12  # of the first stage, whose mean is the first inner point
_STEP = 0.5  # of the way from the inner point to the master's design
_STALL, _PATIENCE = 0.01, 2  # the root ends on gaining this share of the stake in so many rounds
_FINE_STALL, _FINE_PATIENCE = 0.05, 4  # or this share of the gap, if that is less
_MOST_ROOT_ROUNDS = 200
_HAIR, _STRIDE = 0.02, 0.05  # of the way to the core, from a whole design and from a fractional one
_DEEPENING = 0.1  # levels for each family, by which "shallow" grows
_FAMILIES_A_ROUND = (2, 20)  # as many as there are scenarios, within these
_DOUBT = 10.0  # times the gap, up to which rough cuts serve: their doubt is some 20 times too high


class Cutter:
    def __init__(self, search: SearchState, pool: Pool, master: Master, order: Indices) -> None:
        self._search, self._pool, self._master = search, pool, master
        self._order, self._is_going_back = order, False
        self._core = search.program.first.lower  # an operable point, well inside if possible
        self._visited: set[bytes] = set()
        self._shallow = -1.0
        self._doubt = 0.0  # of the latest rough cuts
        self.rounds = 0
        self.stake = 0.0  # the size of the money in play at the root

    def settle_root(self, bounds: Bounds) -> float:
        """Cut between an inner point and the master's design until the bound stalls."""
        search, inner = self._search, self._centre(bounds)
        if inner is None:
            return -inf
        self._core, best = inner, self._round(inner)
        operable, history = [inner] if best > -inf else [], [inf]
        for _ in range(_MOST_ROOT_ROUNDS):
            _, relaxation = self._master.solve(bounds, -inf, 0.0)
            if relaxation is None:
                return -inf
            history.append(relaxation.bound)
            search.lower_bound_to(relaxation.bound)
            if operable:
                invested = float(np.abs(search.program.first.profit) @ relaxation.design)
                self.stake = max(abs(relaxation.bound), invested)
                if self._has_stalled(history, best):
                    break
            point = inner + (_STEP if operable else 1.0) * (relaxation.design - inner)
            if (value := self._round(point)) > -inf:
                operable.append(point)
                self._core = np.mean(operable, axis=0)
            if value > best:
                inner, best = point, value
        return history[-1]

    def _has_stalled(self, bounds: list[float], best_point: float) -> bool:
        """Where a good design leaves little gap, even a small gain is a large part of it."""
        least, patience = _STALL * self.stake, _PATIENCE
        if (finer := _FINE_STALL * (bounds[-1] - self._search.best)) < least:
            least, patience = max(finer, self._search.allowance), _FINE_PATIENCE
        earlier = bounds[-1 - patience] if len(bounds) > patience else inf
        return min(bounds[-1] - best_point, earlier - bounds[-1]) <= least

    def cut_at(self, design: Floats) -> bool:
        """False if that was done before. A hair toward the core picks strong cuts among ties."""
        key = design.round().astype(bool).tobytes()
        if is_new := key not in self._visited:
            self._visited.add(key)
            self._round(design + _HAIR * (self._core - design))
        return is_new

    def cut_if_shallow(self, design: Floats, depth: int) -> bool:
        """A cut high in the tree serves a whole subtree, but only a long search repays it."""
        self._shallow += _DEEPENING
        if is_shallow := depth <= self._shallow:
            self._shallow -= _DEEPENING * np.clip(len(self._order), *_FAMILIES_A_ROUND)
            self._round(design + _STRIDE * (self._core - design))
        return is_shallow

    def _round(self, point: Floats) -> float:
        """The value of a point with the second stage relaxed, or -inf if it is not operable."""
        master, order = self._master, self._order
        if self._is_going_back:  # so that each worker starts where it ended
            order = np.concatenate([part[::-1] for part in np.array_split(order, self._pool.size)])
        self._is_going_back = not self._is_going_back
        search, self.rounds = self._search, self.rounds + 1
        may_be_rough = self._doubt < _DOUBT * (search.bound - search.best)
        cuts = self._pool.run(Subproblems.cuts, order.tolist(), point, may_be_rough)
        feasibility_cuts = [cut for cut in cuts if cut is not None and cut.is_feasibility]
        for cut in feasibility_cuts:
            master.add_feasibility_cut(cut)
        if feasibility_cuts:
            return -inf
        master.add_round([cuts[place] for place in np.argsort(order)])
        if may_be_rough:
            doubt = search.objective.weights[order] @ [cut.doubt for cut in cuts]
            self._doubt += 0.3 * (doubt - self._doubt)
        return search.objective.value(master.ceilings(point))

    def _centre(self, bounds: Bounds) -> Floats | None:
        """Each corner favours the variables that those before it left low."""
        first = self._search.program.first
        lp, total = open_lp(first, self._search.settings.engine), np.zeros(len(first.profit))
        lp.set_bounds(*bounds)
        for corner in range(1, _CORNERS + 1):
            lp.set_profit(np.exp(-3 * total) * (1 + 0.01 * np.sin(corner * np.arange(len(total)))))
            self._search.check()
            if lp.solve(check=self._search.check) is not Verdict.OPTIMAL:
                return None
            total += lp.values()
        return (total / _CORNERS).clip(*bounds)
