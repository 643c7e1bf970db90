"""Branch-and-Fix Coordination with a master LP for its bounds."""

from math import inf
from typing import NamedTuple
from collections import Counter
import time

import numpy as np

from solver.bfc.costing import Coordinator
from solver.bfc.master import Master, Relaxation, E
from solver.bfc.tree import Family, search
from solver.bfc.twins import Twin
from solver.pools.base import Pool
from solver.presolve import Bounds, Cascade
from solver.program import Floats
from solver.standing import Standing

_WHOLE = 1e-6
STATS=Counter()
V=E("V",0)
FRAC=E("FRAC",0.0); HAIR=E("HAIR",1e-4); REL=E("REL",2); STALL=E("STALL",0.003); PL=E("PL",0.3); TOL=E("TOL",0.02); FH=E("FH",1e-4)

class Notes(NamedTuple):
    variable: int = -1
    direction: int = 0
    distance: float = 1.0
    parent: float = inf
    twins: list[Twin] | None = None


class Tuned:
    def __init__(self, standing: Standing, coordinator) -> None:
        self.standing, self.pool, self.program = standing, coordinator.pool, standing.program
        first = self.program.first
        self.master = Master(first, standing.objective, standing.settings.engine)
        self.coordinator = coordinator
        coordinator.ceilings = self.master.ceilings
        self.cascade = Cascade(first)
        self.order = list(range(self.program.scenario_count))
        self.tried = set()
        self.cut_at = set()
        n = len(first.profit)
        self.gains, self.counts = np.zeros((2, n)), np.zeros((2, n))

    def run(self) -> None:
        first = self.program.first
        bounds = self.cascade(Bounds(first.lower, first.upper))
        bound = -inf if bounds is None else self.root(bounds)
        if bound > -inf and bounds.holds(first.lower) and first.allows(first.lower): self.try_design(first.lower)
        search(self.standing, Family(bounds, bound, 0, Notes()), self.explore, PL)

    def cut(self, point):
        """Value of the LP relaxation at the point, or -inf."""
        t=time.process_time()
        cuts = self.pool.run("cuts", self.order, point)
        STATS["rounds"]+=1; STATS["t_cut"]+=time.process_time()-t
        walls = [(s, cut) for s, cut in zip(self.order, cuts) if cut is not None and cut.is_feasibility]
        for s, cut in walls:
            self.master.add_wall(cut)
            STATS["walls"]+=1
        if walls:
            return -inf
        self.master.add_round([cut for _, cut in sorted(zip(self.order, cuts))])
        self.order.reverse()
        return self.standing.objective.value(self.master.ceilings(point))

    def centre(self, bounds):
        from solver.lp.engines import open_lp
        from solver.lp.base import Verdict
        first = self.program.first
        lp = open_lp(first, self.standing.settings.engine)
        lp.set_bounds(*bounds)
        total = np.zeros(len(first.profit))
        for k in range(1, 13):
            lp.set_profit(np.exp(-3*total)*(1+0.01*np.sin(k*np.arange(len(total)))))
            if lp.solve() is not Verdict.OPTIMAL:
                return None
            total += lp.values()
        return total / 12

    def root(self, bounds):
        inner = self.centre(bounds)
        if inner is None:
            return -inf
        best = self.cut(inner)
        points = [inner] if best > -inf else []
        history = []
        while True:
            relaxation = self.master.solve(bounds, -inf, 0.0)
            if relaxation.design is None:
                return -inf
            self.standing.lower_bound_to(relaxation.bound)
            history.append(relaxation.bound)
            if V: print("root", len(history), relaxation.bound*self.standing._scaled.money, best*self.standing._scaled.money)
            scale = max(abs(relaxation.bound), self.program.first.profit.__abs__() @ relaxation.design)
            if points and (relaxation.bound - best <= STALL * scale or (len(history) > 8 and history[-6] - history[-1] <= STALL * scale)):
                break
            step = E("STEP",0.3) if points else 1.0
            point = inner + step * (relaxation.design - inner)
            value = self.cut(point)
            if value > -inf:
                points.append(point)
                if value > best or E("MOVE",0): inner = point
                best = max(best, value)
        self.core = np.mean(points, axis=0)
        STATS["root_rounds"]=STATS["rounds"]; STATS["t_root"]=time.process_time(); STATS["root"]=relaxation.bound*self.standing._scaled.money
        return relaxation.bound

    def relax(self, bounds):
        t=time.process_time()
        r= self.master.solve(bounds, self.standing.cutoff, self.tolerance())
        STATS["t_master"]+=time.process_time()-t
        return r

    def tolerance(self):
        s = self.standing
        return max(TOL*0.1 * (s.bound - s.best), s.allowance*.1) if s.incumbent else 1e-3 * abs(s.bound)

    def explore(self, family):
        standing, major, notes = self.standing, self.program.major, family.notes
        bounds = self.cascade(family.bounds)
        rounds = 0
        learned = False
        while True:
            if bounds is None:
                return []
            relaxation = self.relax(bounds)
            bound, design = min(relaxation.bound, family.bound), relaxation.design
            if not learned and notes.variable >= 0 and relaxation.bound > -inf:
                self.learn(notes.variable, notes.direction, (notes.parent - relaxation.bound) / notes.distance)
            learned = True
            if design is None:
                return [Family(bounds, bound)]
            distance = np.abs(design - design.round())
            is_whole = distance[major].max(initial=0) <= _WHOLE
            key = design.round(5).tobytes()
            if key not in self.cut_at and (rounds < E("WR",5) if is_whole else rounds < FRAC) and notes.twins is None:
                self.cut_at.add(key)
                value = self.cut(design + (HAIR if is_whole else FH) * (self.core - design))
                rounds += 1
                value = -inf if self.master.is_walled_off(design) else standing.objective.value(self.master.ceilings(design))
                if relaxation.bound - value > 10 * self.tolerance() or value <= standing.cutoff:
                    continue
            if standing.incumbent:
                margin = relaxation.bound - standing.cutoff
                dear = bounds.free & (np.abs(relaxation.reduced_costs) > margin + standing.allowance) & (distance <= _WHOLE)
                if dear.any():
                    bounds = self.cascade(bounds.fix(dear, design[dear].round()))
                    if bounds is None or not bounds.holds(design):
                        continue
            if not (bounds.free & major).any():
                return self.coordinate(family, bounds, bound, design)
            if is_whole and standing.incumbent is None and distance.max() <= _WHOLE:
                self.try_design(design.round())
            return self.branch(family, bounds, relaxation, bound, distance)

    def learn(self, variable, direction, gain):
        self.gains[direction, variable] += max(gain, 0)
        self.counts[direction, variable] += 1

    def branch(self, family, bounds, relaxation, bound, distance):
        design, major = relaxation.design, self.program.major
        candidates = np.flatnonzero(major & bounds.free & (distance > _WHOLE))
        if not len(candidates):
            free = np.flatnonzero(major & bounds.free)
            variable = free[np.lexsort((self.program.ranks[free], -design[free].round()))[0]]
            value = round(design[variable])
            STATS["wholebranch"]+=1
            return [Family(bounds.fix(variable, v), bound, family.depth + 1, Notes()) for v in (value, 1 - value)]
        if E("RANK",0):
            r = self.program.ranks[candidates]; candidates = candidates[r == r.min()]
        moves = np.array([design, 1 - design])
        def estimates():
            mean = self.gains.sum() / max(self.counts.sum(), 1)
            return np.where(self.counts > 0, self.gains / self.counts.clip(1), mean) * moves
        def score(e): return np.maximum(e[0], 1e-6) * np.maximum(e[1], 1e-6)
        est = estimates()
        known = np.full(moves.shape, bound)
        order = candidates[np.argsort(-score(est[:, candidates]))]
        for variable in [v for v in order if self.counts[:, v].min() < REL][:8]:
            for direction in (0, 1):
                child = self.cascade(bounds.fix(variable, direction))
                value = -inf if child is None else self.relax(child).bound
                STATS["strong"]+=1
                known[direction, variable] = min(bound, value)
                est[direction, variable] = relaxation.bound - max(value, self.standing.cutoff, -abs(relaxation.bound)-1e3)
                self.learn(variable, direction, est[direction, variable] / moves[direction, variable])
            if known[:, variable].min() <= self.standing.cutoff:
                est[:, variable] = 1e30
                break
        variable = candidates[np.argmax(score(est[:, candidates]))]
        sides = (1, 0) if (est[1, variable] <= est[0, variable] if est[0,variable]<1e30 else known[1,variable]>known[0,variable]) else (0, 1)
        return [Family(bounds.fix(variable, d), known[d, variable], family.depth + 1, Notes(variable, d, moves[d, variable], relaxation.bound)) for d in sides]

    def try_design(self, design):
        if self.master.is_walled_off(design): return
        t=time.process_time()
        if self.coordinator.try_design(design): self.say()
        STATS["t_cost"]+=time.process_time()-t; STATS["cost"]+=1

    def offer(self, twins):
        if self.standing.offer(twins[0].design, np.array([t.plan for t in twins])): self.say()

    def say(self):
        if V: print("incumbent", self.standing.best*self.standing._scaled.money, self.standing.bound*self.standing._scaled.money, time.process_time(), self.standing.nodes)

    def coordinate(self, family, bounds, bound, design):
        standing, first = self.standing, self.program.first
        count = self.program.scenario_count
        known = family.notes.twins
        if known is None:
            STATS["leaves"]+=1
            _, cuts = self.master.pool.tightest(design)
            slopes = cuts[:, :-1] + first.profit
            known = [Twin(v) for v in self.ceil(bounds)]
        else:
            known = [t if bounds.holds(t.design) else Twin(t.value) for t in known]
        STATS["coord"]+=1
        t=time.process_time()
        twins = self.coordinator.solve_twins(bounds, np.broadcast_to(first.profit, (count, len(design))), known, standing.cutoff)
        STATS["t_twin"]+=time.process_time()-t
        tb = standing.objective.value(np.array([t.value for t in twins]))
        if V>1: print("twins", family.depth, bounds.free.sum(), bound*standing._scaled.money, tb*standing._scaled.money, standing.best*standing._scaled.money)
        bound = min(bound, tb)
        if any(t.design is None for t in twins):
            return [Family(bounds, min(bound, standing.cutoff))]
        designs = np.array([t.design for t in twins])
        shares = standing.objective.weights @ designs
        disputed = (designs != designs[0]).any(axis=0)
        if not disputed.any():
            self.offer(twins)
            return [Family(bounds, min(bound, standing.cutoff))]
        self.try_design(designs[np.argmin(np.abs(designs - shares).sum(axis=1))])
        variable = np.argmax(disputed * (1 - np.abs(shares - 0.5)))
        value = round(shares[variable])
        return [Family(bounds.fix(variable, v), bound, family.depth + 1, Notes(twins=twins)) for v in (value, 1 - value)]

    def ceil(self, bounds):
        pool = self.master.pool
        cuts = pool._cuts[: pool.size]
        slopes = cuts[:, :, :-1] + self.program.first.profit
        return (cuts[:, :, -1] + slopes @ bounds.lower + slopes.clip(0) @ (bounds.upper - bounds.lower)).min(axis=0)


def solve_tuned(standing: Standing, coordinator: Coordinator) -> None:
    Tuned(standing, coordinator).run()
