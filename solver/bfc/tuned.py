"""Branch-and-Fix Coordination, with one small master LP to bound the families."""

from math import inf, isfinite
from typing import NamedTuple

import numpy as np

from solver.bfc.branching import Deteriorations, Step
from solver.bfc.coordinator import Coordinator
from solver.bfc.cutting import Cutter, neighbourly_order, STATS, time
from solver.bfc.master import Master, Relaxation, E
from solver.bfc.tree import Family, search
from solver.bfc.twins import Twin
from solver.presolve import Bounds, Cascade
from solver.program import Floats
from solver.standing import Standing

_WHOLE = 1e-6
_PLUNGE = E("PL",0.3)
_MOST_ROUNDS = E("WR",5)  # of cuts, for one family
_PRECISION = E("TOL",0.002)  # of the open gap: what the master may leave on the table
V=E("V",0)


class Dispute(NamedTuple):
    """Twins that disagreed. Those that keep a child's fixings need no second solve."""

    prices: Floats
    twins: list[Twin]


class TunedSearch:
    def __init__(self, standing: Standing, coordinator: Coordinator) -> None:
        self._standing, self._coordinator = standing, coordinator
        self._program = program = standing.program
        order = neighbourly_order(program)
        self._master = Master(program.first, standing.objective, order, standing.settings.engine)
        self._cutter = Cutter(standing, coordinator.pool, self._master, order)
        self._cascade = Cascade(program.first)
        self._deteriorations = Deteriorations(len(program.first.profit))
        self._frac = 0; self._due = E("START",0) if E("EV",1e9)<1e9 else inf
        self._record = -inf
        coordinator.ceilings = self._master.ceilings

    def root(self) -> Family:
        first = self._program.first
        bounds = self._cascade(Bounds(first.lower, first.upper))
        if bounds is None:
            return Family(Bounds(first.lower, first.upper), -inf)
        self._coordinator.try_design(bounds.lower)
        return Family(bounds, self._cutter.settle_root(bounds))

    def explore(self, family: Family) -> list[Family]:
        bounded = self._bound(family)
        if bounded is None:
            return []
        bounds, relaxation = bounded
        design, major = relaxation.design, self._program.major
        family = Family(bounds, min(family.bound, relaxation.bound), family.depth, family.notes)
        fractional = np.abs(design - design.round()) > _WHOLE
        if isinstance(family.notes, Dispute):
            return self._coordinate(family, relaxation)
        if E("RANK",0) and fractional.any():
            ranks = np.where(major, self._program.ranks, 9) if E("RANK",0)==1 else np.minimum(np.where(major, self._program.ranks, 9),2)
            fractional &= ranks == ranks[fractional].min()
        if fractional.any():
            children = self._deteriorations.choose(
                np.flatnonzero(fractional),
                design,
                relaxation.bound,
                self._standing.cutoff,
                lambda variable, value: self._try_out(bounds.fix(variable, value)),
            )
            if E("GUIDE",0) and (best := self._standing.incumbent):
                children.sort(key=lambda c: c[0].value != best.design[c[0].variable] or c[1]<=self._standing.cutoff)
            return [
                self._child(family, step.variable, step.value, min(bound, family.bound), step)
                for step, bound in children
            ]
        if len(free := np.flatnonzero(bounds.free & major)):
            variable = free[np.lexsort((self._program.ranks[free], -design[free].round()))[0]]
            value = round(design[variable])
            return [self._child(family, variable, v, family.bound) for v in (value, 1 - value)]
        return self._coordinate(family, relaxation)

    def _child(
        self, family: Family, variable: int, value: int, bound: float, notes: object = None
    ) -> Family:
        return Family(family.bounds.fix(variable, value), bound, family.depth + 1, notes)

    @property
    def _tolerance(self) -> float:
        standing = self._standing
        gap = standing.bound - standing.best if standing.incumbent else abs(standing.bound)
        return max(_PRECISION * gap, 0.1 * standing.allowance) if isfinite(gap) else 0.0

    def _relax(self, bounds: Bounds) -> Relaxation | float:
        t=time.process_time()
        r= self._master.solve(bounds, self._standing.cutoff, self._tolerance)
        STATS["t_master"]+=time.process_time()-t
        return r

    def _try_out(self, bounds: Bounds) -> float:
        implied = self._cascade(bounds)
        relaxation = -inf if implied is None else self._relax(implied)
        return relaxation.bound if isinstance(relaxation, Relaxation) else relaxation

    def _bound(self, family: Family) -> tuple[Bounds, Relaxation] | None:
        """Cut and fix until neither helps. None if the family is beaten."""
        standing, step = self._standing, family.notes
        bounds, rounds = self._cascade(family.bounds), 0
        while bounds is not None:
            relaxation = self._relax(bounds)
            is_open = isinstance(relaxation, Relaxation)
            if isinstance(step, Step):
                self._deteriorations.learn(step, relaxation.bound if is_open else relaxation)
                step = None
            if not isinstance(relaxation, Relaxation):
                standing.sets_aside(relaxation)
                return None
            if rounds < _MOST_ROUNDS and self._cut(relaxation, family, rounds):
                rounds += 1
                continue
            bounds = self._fix(bounds, relaxation)
            if bounds is not None and bounds.holds(relaxation.design):
                return bounds, relaxation
        return None

    def _cut(self, relaxation: Relaxation, family, rounds) -> bool:
        """Whether new cuts call for another solve of the master."""
        design, standing = relaxation.design, self._standing
        is_whole = (np.abs(design - design.round()) <= _WHOLE).all()
        if isinstance(family.notes, Dispute): return False
        if not is_whole:
            top = relaxation.bound >= standing.bound - E("TOP",1.0)*(standing.bound-standing.best)
            due = family.depth <= E("FD",-1) or (top and standing.nodes >= self._due)
            if rounds or not due: return False
            self._frac += 1
            self._due = standing.nodes + E("EV",1e9) + E("GR",0.0)*self._frac
        if not self._cutter.cut_near(design, E("HW",1e-4) if is_whole else E("HF",1e-4)):
            return False
        value = standing.objective.value(self._master.ceilings(design))
        if self._master.is_walled_off(design):
            return True
        if V>1 and is_whole: print("whole",standing.nodes,STATS["rounds"],*(round(v*standing._scaled.money) for v in (standing.bound,relaxation.bound,value,max(standing.best,-1e9))))
        if is_whole and value > max(self._record, standing.cutoff) and E("TRY",1):
            self._record = value; t=time.process_time()
            if self._coordinator.try_design(design.round()): STATS["inc"]=f"{standing.best*standing._scaled.money:.0f}@{STATS['rounds']}"+","+str(STATS["inc"])[:40]
            STATS["t_cost"]+=time.process_time()-t
        return value <= standing.cutoff or relaxation.bound - value > 10 * self._tolerance

    def _fix(self, bounds: Bounds, relaxation: Relaxation) -> Bounds | None:
        """(5.3), with reduced costs for the deterioration."""
        design, other_side = relaxation.design, relaxation.bound - np.abs(relaxation.reduced_costs)
        dear = bounds.free & (design == design.round()) & (other_side <= self._standing.cutoff)
        if not dear.any():
            return bounds
        self._standing.sets_aside(float(other_side[dear].max()))
        return self._cascade(bounds.fix(dear, design[dear]))

    def _coordinate(self, family: Family, relaxation: Relaxation) -> list[Family]:
        """With the major variables fixed: solve the twins, and branch where they disagree."""
        standing, bounds = self._standing, family.bounds
        STATS["coord"]+=1; t=time.process_time()
        if isinstance(family.notes, Dispute):
            prices, twins = family.notes
            twins = [t if t.design is not None and bounds.holds(t.design) else Twin(t.value) for t in twins]
        else:
            STATS["leaves"]+=1
            prices, ceilings = self._master.prices(relaxation, bounds)
            twins = list(map(Twin, ceilings.tolist()))
        twins = self._coordinator.solve_twins(bounds, prices, twins, standing.cutoff)
        STATS["t_twin"]+=time.process_time()-t
        bound = min(family.bound, standing.objective.value(np.array([twin.value for twin in twins])))
        m=standing._scaled.money
        if V: print("twins",standing.nodes,round(time.process_time(),1),family.depth,bounds.free.sum(),*(round(v*m,0) for v in (standing.bound,family.bound,bound,standing.best)),sum(t.design is not None for t in twins))
        if standing.sets_aside(bound):
            return []
        designs = np.array([twin.design for twin in twins])
        shares, disputed = standing.objective.weights @ designs, (designs != designs[0]).any(axis=0)
        if not disputed.any():
            standing.offer(designs[0], np.array([twin.plan for twin in twins]))
            return []
        t=time.process_time()
        self._coordinator.try_design(designs[np.argmin(np.abs(designs - shares).sum(axis=1))])
        STATS["t_cost"]+=time.process_time()-t
        variable = int(np.argmax(disputed * (1 - np.abs(shares - 0.5))))
        value, notes = round(shares[variable]), Dispute(prices, twins)
        return [self._child(family, variable, v, bound, notes) for v in (value, 1 - value)]


def solve_tuned(standing: Standing, coordinator: Coordinator) -> None:
    tuned = TunedSearch(standing, coordinator)
    standing.stage = "Finding a first bound"
    root = tuned.root()
    standing.stage = "Searching the designs"
    search(standing, root, tuned.explore, _PLUNGE)
