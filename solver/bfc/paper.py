"""Section 5 of the paper, to the letter: the readable reference, and the baseline.

The paper leaves its lower bounds on deterioration to another report. Ours are reduced costs: the
sum of those of all variables that a fixing, with its cascade, moves off their bounds.
"""

from dataclasses import replace
from math import inf
from typing import NamedTuple

import numpy as np

from solver.bfc.coordinator import Coordinator
from solver.bfc.tree import Family, search_tree
from solver.lp.engines import open_lp
from solver.lp.interface import Unbounded, Verdict
from solver.program.presolve import Bounds, Cascade
from solver.program.two_stage import Check, Floats, Indices, LinearProgram, Mask, Matrix
from solver.search.state import SearchState

_WHOLE = 1e-7


class Node(NamedTuple):
    """The solved LP of an active node in one scenario's tree."""

    value: float  # Z_LP
    values: Floats
    reduced_costs: Floats


class ScenarioTree:
    """Problem (5.1). The rows in `lazy`, β ≤ α, join its LP when they are violated."""

    def __init__(self, problem: LinearProgram, lazy: Mask, engine: str, check: Check) -> None:
        self.problem, self._absent, self._check = problem, lazy.copy(), check
        self._columns = np.ones(len(problem.profit), dtype=bool)
        self._present = np.flatnonzero(~lazy)
        matrix, lower, upper = self._rows(~lazy)
        self._lp = open_lp(
            replace(problem, matrix=matrix, row_lower=lower, row_upper=upper), engine, check
        )

    def widened(self, first: Bounds) -> Bounds:
        width = len(first.lower)
        lower, upper = self.problem.lower[width:], self.problem.upper[width:]
        return Bounds(np.append(first.lower, lower), np.append(first.upper, upper))

    def solve(self, bounds: Bounds) -> Node | None:
        lp, problem = self._lp, self.problem
        lp.set_bounds(*bounds)
        while (verdict := lp.solve(check=self._check)) is Verdict.OPTIMAL:
            values = lp.values()
            violated = self._absent & (problem.matrix.times(values) > problem.row_upper + _WHOLE)
            if not violated.any():
                duals = np.zeros(len(violated))
                duals[self._present] = lp.duals()
                return Node(
                    lp.value, values, problem.profit - problem.matrix.transposed_times(duals)
                )
            lp.add_rows(*self._rows(violated))
            self._present = np.append(self._present, np.flatnonzero(violated))
            self._absent &= ~violated
        if verdict is Verdict.UNBOUNDED:
            raise Unbounded
        return None

    def _rows(self, rows: Mask) -> tuple[Matrix, Floats, Floats]:
        problem = self.problem
        matrix = problem.matrix.select(rows, self._columns)
        return matrix, problem.row_lower[rows], problem.row_upper[rows]


class PaperSearch:
    def __init__(self, search: SearchState, coordinator: Coordinator) -> None:
        self._search, self._coordinator, self._program = search, coordinator, search.program
        program, self._width = search.program, len(search.program.first.profit)
        self._cascade = Cascade(program.first)
        lazy = np.zeros(len(program.first.row_lower) + program.second.matrix.shape[0], dtype=bool)
        lazy[list(program.lazy_rows)] = True
        self._trees = []
        for scenario in range(program.scenario_count):
            search.check()
            self._trees.append(
                ScenarioTree(program.alone(scenario), lazy, search.settings.engine, search.check)
            )

    def explore(self, family: Family) -> list[Family]:
        """Steps 2 to 4, for one family of twin nodes."""
        search, bounds = self._search, self._cascade(family.bounds)
        while bounds is not None and (twins := self._solve_twins(bounds)):
            bound = search.objective.value(np.array([twin.value for twin in twins]))
            if family.depth == 0:
                search.lower_bound_to(bound)
            if search.sets_aside(bound):
                break
            designs = np.array([twin.values[: self._width] for twin in twins])
            design = designs[0].round() + 0.0
            unsettled = (np.abs(designs - design) > _WHOLE).any(axis=0)  # J
            if not unsettled.any():
                # Note 2: second-stage variables come last, and need the whole design fixed.
                if not bounds.free.any():
                    self._finish(design, twins)
                    break
                if all(map(self._is_whole, twins)) and self._settles(bounds, design, twins):
                    break
                unsettled = bounds.free
            candidates = np.flatnonzero(unsettled)
            ceilings = np.array(
                [[self._ceiling(bounds, twins, j, k) for j in candidates.tolist()] for k in (0, 1)]
            )
            beaten = ceilings <= search.cutoff
            if not beaten.any():
                return self._branch(replace(family, bounds=bounds), candidates, ceilings, designs)
            search.sets_aside(float(ceilings[beaten].max()))
            if beaten.all(axis=0).any():  # (5.4)
                break
            fixed = beaten.any(axis=0)  # (5.3)
            bounds = self._cascade(bounds.fix(candidates[fixed], beaten[0, fixed].astype(float)))
        return []

    def _solve_twins(self, bounds: Bounds) -> list[Node]:
        """Step 3. Empty if some twin is infeasible."""
        twins = []
        for tree in self._trees:
            self._search.check()
            if (node := tree.solve(tree.widened(bounds))) is None:
                return []
            twins.append(node)
        return twins

    def _ceiling(self, bounds: Bounds, twins: list[Node], variable: int, value: int) -> float:
        """(5.2): a bound on the family with one more fixing, and those that probing adds to it."""
        self._search.check()
        implied = self._cascade(bounds.fix(variable, value))
        if implied is None:
            return -inf
        values = [twin.value - deterioration(twin, implied) for twin in twins]
        return self._search.objective.value(np.array(values))

    def _branch(
        self, family: Family, candidates: Indices, ceilings: Floats, designs: Floats
    ) -> list[Family]:
        """On the variable that deteriorates most (5.6), into the child that does least (5.5)."""
        least = ceilings.max(axis=0).round(9)
        place = np.lexsort((self._program.ranks[candidates], least))[0]
        variable = candidates[place]
        nearer = int(self._program.weights @ designs[:, variable] > 0.5)  # settles a tie in (5.5)
        values = sorted((nearer, 1 - nearer), key=lambda k: -ceilings[k, place].round(9))
        return [family.child(variable, k, ceilings[k, place]) for k in values]

    def _is_whole(self, node: Node) -> bool:
        return not len(fractional(node, self._trees[0].problem))

    def _finish(self, design: Floats, twins: list[Node]) -> None:
        """Step 4: each scenario goes on in its own tree, and the design is offered."""
        search, nodes = self._search, []
        values = np.array([twin.value for twin in twins])
        for scenario, tree in enumerate(self._trees):
            best = self._own_tree(tree, tree.widened(Bounds(design, design)))
            values[scenario] = best.value if best else -inf
            if best is None or search.sets_aside(search.objective.value(values)):
                return
            nodes.append(best)
        self._settles(Bounds(design, design), design, nodes)

    def _settles(self, bounds: Bounds, design: Floats, nodes: list[Node]) -> bool:
        values = np.array([node.values for node in nodes])
        plans = np.where(self._trees[0].problem.integer, values.round(), values)[:, self._width :]
        bound = self._search.objective.value(np.array([node.value for node in nodes]))
        return self._coordinator.settles(bounds, bound, design, plans)

    def _own_tree(self, tree: ScenarioTree, root: Bounds) -> Node | None:
        """Depth first on the second-stage variables, where no reduced cost tells them apart."""
        best, stack = None, [root]
        while stack:
            self._search.check()
            node = tree.solve(bounds := stack.pop())
            if node is None or (best and node.value <= best.value):
                continue
            if len(open_variables := fractional(node, tree.problem)):
                stack += reversed(bounds.split(open_variables[0], node.values[open_variables[0]]))
            else:
                best = node
        return best


def deterioration(node: Node, fixings: Bounds) -> float:
    """Δ: at least this much is lost when the first stage must keep within `fixings`."""
    values, costs = (each[: len(fixings.lower)] for each in (node.values, node.reduced_costs))
    return max(float(costs @ (values - values.clip(*fixings))), 0.0)


def fractional(node: Node, problem: LinearProgram) -> Indices:
    return np.flatnonzero(problem.integer & (np.abs(node.values - node.values.round()) > _WHOLE))


def solve_as_in_paper(search: SearchState, coordinator: Coordinator) -> None:
    first = search.program.first
    coordinator.try_design(first.lower)  # choosing nothing, if allowed, is the first incumbent
    search.stage = "Searching the families of twins"
    root = Family(Bounds(first.lower, first.upper))
    search_tree(search, root, PaperSearch(search, coordinator).explore, inf)
