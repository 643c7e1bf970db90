"""The default method, `bfc`: Branch-and-Fix Coordination with a Benders master for its bounds."""

from dataclasses import replace
from math import inf
from typing import NamedTuple

import numpy as np

from solver.bfc.branching import Pseudocosts, Step
from solver.bfc.coordinator import Coordinator
from solver.bfc.heuristic import IntegerDesignHeuristic
from solver.bfc.master import Master, Relaxation
from solver.bfc.neighbourhood import NeighbourhoodSearch
from solver.bfc.separator import Separator
from solver.bfc.tree import Family, search_tree
from solver.bfc.twins import Twin
from solver.program.free_choices import FreeChoices
from solver.program.presolve import Bounds, Propagator, fractional
from solver.program.two_stage import Floats, Mask
from solver.search.state import SearchState

_PLUNGE = 0.25  # a child that loses at most this share of the gap is explored next
_LAST_PRIORITY_RANK = 1  # variables up to this rank are branched on first
_MAX_CUT_ROUNDS = 5  # for one family
_PRECISION = 0.003  # a cut that gains less than this share of the gap is not added


class TwinState(NamedTuple):
    """What a family passes on once its twins bound it. A twin is reused if its design fits."""

    prices: Floats
    values: Floats
    solved: dict[int, Twin]


def solve_with_benders(search: SearchState, coordinator: Coordinator) -> None:
    benders = BendersSearch(search, coordinator)
    search.stage = "Estimating the best possible result"
    root = benders.root()
    search.stage = "Searching the designs"
    search_tree(search, root, benders.explore, _PLUNGE)


class BendersSearch:
    def __init__(self, search: SearchState, coordinator: Coordinator) -> None:
        self._search, self._coordinator = search, coordinator
        self._program = program = search.program
        engine, order = search.settings.engine, coordinator.order
        self._master = Master(program.first, search.objective, order, engine, search.check)
        self._separator = Separator(search, coordinator.pool, self._master, order)
        self._propagate, self._free_choices = Propagator(program.first), FreeChoices(program)
        self._pseudocosts = Pseudocosts(len(program.first.profit))
        self._heuristic = IntegerDesignHeuristic(search, coordinator)
        self._rins = NeighbourhoodSearch(search, self.explore, lambda: self._separator.rounds)
        self._rate_choices = list(program.rate_choices)
        self._root = Bounds(program.first.lower, program.first.upper)
        coordinator.scenario_bounds = self._master.scenario_bounds

    def root(self) -> Family:
        bounds = self._presolve(self._root)
        if (bounds := bounds and self._propagate.probe(bounds, self._search.check)) is None:
            return Family(self._root, -inf)
        self._root = bounds
        if not bounds.free.any():  # only one design is possible, so costing it ends the search
            self._coordinator.try_design(bounds.lower)
            return Family(bounds, self._search.best)
        if not self._program.can_catch_up:  # or else the least design is the slowest to cost
            self._coordinator.try_design(bounds.lower, may_give_up=True)
        bound = self._separator.cut_root(bounds)
        if self._program.branch_choices and bound > -inf:
            for design in self._search.starts:
                self._rins.schedule(bounds, design)
        return Family(bounds, bound)

    def _undecided(self, design: Floats) -> Mask:
        """Mark the fractional variables but for the rate choices, which are left to the twins.

        A cut says little about other rates than its own, so the master would have to try them all.
        """
        found = fractional(design)
        found[self._rate_choices] = False
        return found

    def _presolve(self, bounds: Bounds) -> Bounds | None:
        """Fix what the bounds imply, and make the choices that cost nothing."""
        forced = self._propagate(bounds)
        return forced and self._free_choices(forced)

    def explore(self, family: Family) -> list[Family]:
        """Bound a family, and branch until its major variables are fixed. Then solve its twins."""
        if isinstance(family.notes, TwinState):
            return self._solve_twins(family, family.notes)
        if (bounded := self._bound(family)) is None:
            return []
        bounds, relaxation = bounded
        family = replace(family, bounds=bounds, bound=min(family.bound, relaxation.bound))
        if self._undecided(relaxation.design).any():
            children = self._branch(family, relaxation)
            self._rins.visit(self._root, relaxation.design)
            return children
        if (bounds.free & self._program.major).any():
            return self._branch_on_major(family, relaxation.design.round())
        prices, scenario_bounds = self._master.prices(relaxation, bounds)
        # Solving the twins is slow, so put it off: a better incumbent may prune the family first.
        return [replace(family, notes=TwinState(prices, scenario_bounds, {}), is_deferred=True)]

    def _bound(self, family: Family) -> tuple[Bounds, Relaxation] | None:
        """Add cuts and fix variables until neither helps. Return None if the family is pruned."""
        bounds, step, rounds = self._presolve(family.bounds), family.notes, 0
        while bounds is not None:
            bound, relaxation = self._master.solve(bounds, self._search.cutoff, self._tolerance)
            if isinstance(step, Step):
                self._pseudocosts.update(step, bound)
                step = None
            if relaxation is None:
                self._search.prune(bound)
                break
            if self._add_cuts(family, relaxation, rounds):
                rounds += 1
                continue
            bounds = self._fix_by_reduced_cost(bounds, relaxation)
            if bounds is not None and bounds.holds(relaxation.design):
                return bounds, relaxation
        return None

    @property
    def _tolerance(self) -> float:
        search = self._search
        gap = min(search.bound - search.best, 0.1 * self._separator.money_at_stake)
        return max(_PRECISION * gap, 0.1 * search.absolute_gap)

    def _add_cuts(self, family: Family, relaxation: Relaxation, rounds: int) -> bool:
        """Make a round of cuts if one is due, and tell whether the master must be solved again."""
        design, is_integral = relaxation.design, not self._undecided(relaxation.design).any()
        if rounds >= (_MAX_CUT_ROUNDS if is_integral else 1):
            return False
        if is_integral:
            has_cut = self._separator.cut_at(design)
        else:
            has_cut = self._separator.cut_if_shallow(design, family.depth)
        if not has_cut:
            return False
        if self._master.is_cut_off(design):
            return True
        value = self._search.objective.value(self._master.scenario_bounds(design))
        if is_integral:
            self._heuristic.consider(np.where(fractional(design), 1.0, design.round()), value)
        return value <= self._search.cutoff or relaxation.bound - value > 2 * self._tolerance

    def _fix_by_reduced_cost(self, bounds: Bounds, relaxation: Relaxation) -> Bounds | None:
        """Fix each variable whose other value would be pruned, by its reduced cost (5.3)."""
        design, other_side = relaxation.design, relaxation.bound - np.abs(relaxation.reduced_costs)
        fixable = bounds.free & (design == design.round()) & (other_side <= self._search.cutoff)
        if not fixable.any():
            return bounds
        self._search.prune(float(other_side[fixable].max()))
        return self._propagate(bounds.fix(fixable, design[fixable]))

    def _branch(self, family: Family, relaxation: Relaxation) -> list[Family]:
        cutoff = self._search.cutoff

        def child_bound(variable: int, value: int) -> float:
            implied = self._propagate(family.bounds.fix(variable, value))
            return self._master.solve(implied, cutoff, self._tolerance)[0] if implied else -inf

        design = relaxation.design
        undecided = self._undecided(design)
        preferred = undecided & ~self._free_choices.candidates  # free choices follow these
        by_priority = preferred & (self._program.ranks <= _LAST_PRIORITY_RANK)
        choices = by_priority, preferred, undecided
        candidates = np.flatnonzero(next(each for each in choices if each.any()))
        steps = self._pseudocosts.choose(candidates, design, relaxation.bound, cutoff, child_bound)
        return [family.child(step.variable, step.value, bound, step) for step, bound in steps]

    def _branch_on_major(self, family: Family, design: Floats) -> list[Family]:
        """Branch on a free major variable, preferring one at 1, since that implies the most."""
        free = np.flatnonzero(family.bounds.free & self._program.major)
        order = self._program.ranks[free], -design[free], self._free_choices.candidates[free]
        variable = free[np.lexsort(order)[0]]
        return [family.child(variable, value) for value in (design[variable], 1 - design[variable])]

    def _solve_twins(self, family: Family, notes: TwinState) -> list[Family]:
        """Solve the twins. Unless they agree on a design, branch where they differ."""
        search = self._search
        if (bounds := self._propagate(family.bounds)) is None:
            return []
        twins = list(map(Twin, notes.values.tolist()))
        for scenario, twin in notes.solved.items():
            if twin.design is not None and bounds.holds(twin.design):
                twins[scenario] = twin
        twins = self._coordinator.solve_twins(bounds, notes.prices, twins, search.cutoff)
        values = np.array([twin.value for twin in twins])
        bound = search.objective.value(values)
        if search.prune(bound):
            return []
        designs = np.array([twin.design for twin in twins])
        shares, disputed = search.objective.weights @ designs, (designs != designs[0]).any(axis=0)
        if not disputed.any():
            plans = np.array([twin.plan for twin in twins])
            if self._coordinator.offer_agreed_design(bounds, bound, designs[0], plans):
                return []
            variable, notes = int(bounds.free.argmax()), TwinState(notes.prices, values, {})
            family = replace(family, bounds=bounds)
            return [family.child(variable, value, bound, notes) for value in (0, 1)]
        most_typical = designs[np.argmin(np.abs(designs - shares).sum(axis=1))]
        self._coordinator.try_design(most_typical, may_give_up=True)
        variable = int(np.argmax(disputed * (1 - np.abs(shares - 0.5))))
        majority = round(shares[variable])
        notes = TwinState(notes.prices, values, dict(enumerate(twins)))
        return [family.child(variable, value, bound, notes) for value in (majority, 1 - majority)]
