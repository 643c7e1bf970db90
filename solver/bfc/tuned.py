"""Branch-and-Fix Coordination, with one small master LP to bound the families."""

from dataclasses import replace
from math import inf
from typing import NamedTuple

import numpy as np

from solver.bfc.branching import Deteriorations, Step
from solver.bfc.coordinator import Coordinator
from solver.bfc.cutting import Cutter
from solver.bfc.heuristic import PrimalHeuristic
from solver.bfc.master import Master, Relaxation
from solver.bfc.neighbourhood import Neighbourhoods
from solver.bfc.tree import Family, search_tree
from solver.bfc.twins import Twin
from solver.program.free_choices import FreeChoices
from solver.program.presolve import Bounds, Cascade, fractional
from solver.program.two_stage import Floats
from solver.search.state import SearchState

_PLUNGE = 0.25
_LEADING = 1  # the ranks up to this are branched on first
_MOST_ROUNDS = 5  # of cuts, for one family
_PRECISION = (
    0.003  # of the open gap: a cut that gains less is not worth another solve of the master
)


class Twinned(NamedTuple):
    """A family that is left to its twins. A parent's twin that keeps its fixings still holds."""

    prices: Floats
    values: Floats
    solved: dict[int, Twin]


def solve_tuned(search: SearchState, coordinator: Coordinator) -> None:
    tuned = TunedSearch(search, coordinator)
    search.stage = "Finding a first bound"
    root = tuned.root()
    search.stage = "Searching the designs"
    search_tree(search, root, tuned.explore, _PLUNGE)


class TunedSearch:
    def __init__(self, search: SearchState, coordinator: Coordinator) -> None:
        self._search, self._coordinator = search, coordinator
        self._program = program = search.program
        engine, order = search.settings.engine, coordinator.order
        self._master = Master(program.first, search.objective, order, engine, search.check)
        self._cutter = Cutter(search, coordinator.pool, self._master, order)
        self._cascade, self._free_choices = Cascade(program.first), FreeChoices(program)
        self._deteriorations = Deteriorations(len(program.first.profit))
        self._heuristic = PrimalHeuristic(search, coordinator)
        self._neighbourhoods = Neighbourhoods(search, self.explore, lambda: self._cutter.rounds)
        self._root = Bounds(program.first.lower, program.first.upper)
        coordinator.ceilings = self._master.ceilings

    def root(self) -> Family:
        bounds = self._implied(self._root)
        if (bounds := bounds and self._cascade.probe(bounds, self._search.check)) is None:
            return Family(self._root, -inf)
        self._root = bounds
        if not bounds.free.any():  # there is one design, and costing it settles everything
            self._coordinator.try_design(bounds.lower)
            return Family(bounds, self._search.best)
        self._coordinator.try_design(bounds.lower, may_give_up=True)
        return Family(bounds, self._cutter.settle_root(bounds))

    def _implied(self, bounds: Bounds) -> Bounds | None:
        """What the fixings force, and the choices that they leave free of any cost."""
        forced = self._cascade(bounds)
        return forced and self._free_choices(forced)

    def explore(self, family: Family) -> list[Family]:
        """Bound and fix. Branch until the design is whole and its major part fixed. Coordinate."""
        if isinstance(family.notes, Twinned):
            return self._coordinate(family, family.notes)
        if (bounded := self._bound(family)) is None:
            return []
        bounds, relaxation = bounded
        family = replace(family, bounds=bounds, bound=min(family.bound, relaxation.bound))
        if fractional(relaxation.design).any():
            children = self._branch(family, relaxation)
            self._neighbourhoods.visit(self._root, relaxation.design)
            return children
        if (bounds.free & self._program.major).any():
            return self._commit(family, relaxation.design.round())
        prices, ceilings = self._master.prices(relaxation, bounds)
        # Twins are dear. By the time that this bound is the best one left, it may be beaten.
        return [replace(family, notes=Twinned(prices, ceilings, {}), is_dear=True)]

    def _bound(self, family: Family) -> tuple[Bounds, Relaxation] | None:
        """Cut and fix until neither helps. None if the family is beaten."""
        bounds, step, rounds = self._implied(family.bounds), family.notes, 0
        while bounds is not None:
            bound, relaxation = self._master.solve(bounds, self._search.cutoff, self._tolerance)
            if isinstance(step, Step):
                self._deteriorations.learn(step, bound)
                step = None
            if relaxation is None:
                self._search.sets_aside(bound)
                break
            if self._cuts_bite(family, relaxation, rounds):
                rounds += 1
                continue
            bounds = self._fix(bounds, relaxation)
            if bounds is not None and bounds.holds(relaxation.design):
                return bounds, relaxation
        return None

    @property
    def _tolerance(self) -> float:
        search = self._search
        gap = min(search.bound - search.best, 0.1 * self._cutter.stake)
        return max(_PRECISION * gap, 0.1 * search.allowance)

    def _cuts_bite(self, family: Family, relaxation: Relaxation, rounds: int) -> bool:
        """Perhaps make a round of cuts. True if they call for another solve of the master."""
        design, is_whole = relaxation.design, not fractional(relaxation.design).any()
        if rounds >= (_MOST_ROUNDS if is_whole else 1):
            return False
        cutter = self._cutter
        if not (cutter.cut_at(design) if is_whole else cutter.cut_if_shallow(design, family.depth)):
            return False
        if self._master.is_cut_off(design):
            return True
        value = self._search.objective.value(self._master.ceilings(design))
        if is_whole:
            self._heuristic.see(design.round(), value)
        return value <= self._search.cutoff or relaxation.bound - value > 2 * self._tolerance

    def _fix(self, bounds: Bounds, relaxation: Relaxation) -> Bounds | None:
        """(5.3), with reduced costs for the deterioration."""
        design, other_side = relaxation.design, relaxation.bound - np.abs(relaxation.reduced_costs)
        dear = bounds.free & (design == design.round()) & (other_side <= self._search.cutoff)
        if not dear.any():
            return bounds
        self._search.sets_aside(float(other_side[dear].max()))
        return self._cascade(bounds.fix(dear, design[dear]))

    def _branch(self, family: Family, relaxation: Relaxation) -> list[Family]:
        cutoff = self._search.cutoff

        def try_out(variable: int, value: int) -> float:
            implied = self._cascade(family.bounds.fix(variable, value))
            return self._master.solve(implied, cutoff, self._tolerance)[0] if implied else -inf

        design = relaxation.design
        weighty = fractional(design) & ~self._free_choices.candidates  # the rest follow these
        choices = weighty & (self._program.ranks <= _LEADING), weighty, fractional(design)
        candidates = np.flatnonzero(next(each for each in choices if each.any()))
        steps = self._deteriorations.choose(candidates, design, relaxation.bound, cutoff, try_out)
        return [family.child(step.variable, step.value, bound, step) for step, bound in steps]

    def _commit(self, family: Family, design: Floats) -> list[Family]:
        """Fix a major variable where the master has it. A chosen one settles the most."""
        free = np.flatnonzero(family.bounds.free & self._program.major)
        order = self._program.ranks[free], -design[free], self._free_choices.candidates[free]
        variable = free[np.lexsort(order)[0]]
        return [family.child(variable, value) for value in (design[variable], 1 - design[variable])]

    def _coordinate(self, family: Family, notes: Twinned) -> list[Family]:
        """Solve the twins. If they agree, that solves the family. If not, branch."""
        search = self._search
        if (bounds := self._cascade(family.bounds)) is None:
            return []
        twins = list(map(Twin, notes.values.tolist()))
        for scenario, twin in notes.solved.items():
            if twin.design is not None and bounds.holds(twin.design):
                twins[scenario] = twin
        twins = self._coordinator.solve_twins(bounds, notes.prices, twins, search.cutoff)
        values = np.array([twin.value for twin in twins])
        bound = search.objective.value(values)
        if search.sets_aside(bound):
            return []
        designs = np.array([twin.design for twin in twins])
        shares, disputed = search.objective.weights @ designs, (designs != designs[0]).any(axis=0)
        if not disputed.any():
            plans = np.array([twin.plan for twin in twins])
            if self._coordinator.settles(bounds, bound, designs[0], plans):
                return []
            variable, notes = int(bounds.free.argmax()), Twinned(notes.prices, values, {})
            family = replace(family, bounds=bounds)
            return [family.child(variable, value, bound, notes) for value in (0, 1)]
        self._coordinator.try_design(
            designs[np.argmin(np.abs(designs - shares).sum(axis=1))], may_give_up=True
        )
        variable = int(np.argmax(disputed * (1 - np.abs(shares - 0.5))))
        popular, notes = (
            round(shares[variable]),
            Twinned(notes.prices, values, dict(enumerate(twins))),
        )
        return [family.child(variable, value, bound, notes) for value in (popular, 1 - popular)]
