"""Section 5 of the paper, step by step. It is the readable reference and the baseline for speed.

The paper leaves its lower bounds on deterioration to another report. Here they are the sum of the
reduced costs of all variables that a fixing and its implications move off their bounds.
"""

from dataclasses import replace
from functools import partial
from math import inf
from typing import NamedTuple

import numpy as np

from solver.bfc.branch_and_bound import INTEGRALITY
from solver.bfc.coordinator import Coordinator
from solver.bfc.tree import Family, search_tree
from solver.lp.engines import open_lp
from solver.lp.interface import Unbounded, Verdict
from solver.program.presolve import Bounds, Propagator
from solver.program.two_stage import Check, Floats, Indices, LinearProgram, Mask, Matrix
from solver.search.state import SearchState


class Node(NamedTuple):
    """The solved LP of an active node in one scenario's tree."""

    value: float  # Z_LP
    values: Floats
    reduced_costs: Floats


class ScenarioTree:
    """Problem (5.1) for one scenario. The `lazy` rows, β ≤ α, are added once they are violated."""

    def __init__(self, problem: LinearProgram, lazy: Mask, engine: str, check: Check) -> None:
        self.problem, self._absent, self._check = problem, lazy.copy(), check
        self._columns = np.ones(len(problem.profit), dtype=bool)
        self._present = np.flatnonzero(~lazy)
        matrix, lower, upper = self._rows(~lazy)
        without_lazy = replace(problem, matrix=matrix, row_lower=lower, row_upper=upper)
        self._lp = open_lp(without_lazy, engine, check)

    def with_second_stage(self, first: Bounds) -> Bounds:
        width = len(first.lower)
        lower, upper = self.problem.lower[width:], self.problem.upper[width:]
        return Bounds(np.append(first.lower, lower), np.append(first.upper, upper))

    def solve(self, bounds: Bounds) -> Node | None:
        lp, problem = self._lp, self.problem
        lp.set_bounds(*bounds)
        while (verdict := lp.solve(check=self._check)) is Verdict.OPTIMAL:
            values = lp.values()
            activities = problem.matrix.times(values)
            violated = self._absent & (activities > problem.row_upper + INTEGRALITY)
            if not violated.any():
                duals = np.zeros(len(violated))
                duals[self._present] = lp.duals()
                reduced_costs = problem.profit - problem.matrix.transposed_times(duals)
                return Node(lp.value, values, reduced_costs)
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
        self._propagate, self._concerns = Propagator(program.first), program.concerns()
        lazy = np.zeros(len(program.first.row_lower) + program.second.matrix.shape[0], dtype=bool)
        lazy[list(program.lazy_rows)] = True
        self._trees, engine = [], search.settings.engine
        for scenario in range(program.scenario_count):
            search.check()
            self._trees.append(ScenarioTree(program.alone(scenario), lazy, engine, search.check))

    def explore(self, family: Family) -> list[Family]:
        """Do steps 2 to 4 for one family of twin nodes, and return its children."""
        search, bounds = self._search, self._propagate(family.bounds)
        while bounds is not None and (twins := self._solve_twins(bounds)):
            bound = search.objective.value(np.array([twin.value for twin in twins]))
            if family.depth == 0:
                search.tighten_bound(bound)
            if search.prune(bound):
                break
            designs = np.array([twin.values[: self._width] for twin in twins])
            # Only the scenarios of a branch are twins for its decisions.
            said = designs[self._concerns.argmax(axis=0), np.arange(self._width)]
            designs, design = np.where(self._concerns, designs, said), said.round() + 0.0
            unsettled = (np.abs(designs - design) > INTEGRALITY).any(axis=0)  # the paper's set J
            if not unsettled.any():
                # Note 2: second-stage variables are branched on last, once the design is fixed.
                if not bounds.free.any():
                    self._finish(design, twins)
                    break
                if all(map(self._is_integral, twins)) and self._offer(bounds, design, twins):
                    break
                unsettled = bounds.free
            candidates = np.flatnonzero(unsettled)
            bound_of = partial(self._child_bound, bounds, twins)
            child_bounds = np.array([[bound_of(j, k) for j in candidates.tolist()] for k in (0, 1)])
            is_pruned = child_bounds <= search.cutoff
            if not is_pruned.any():
                family = replace(family, bounds=bounds)
                return self._branch(family, candidates, child_bounds, designs)
            search.prune(float(child_bounds[is_pruned].max()))
            if is_pruned.all(axis=0).any():  # both children of a variable are pruned (5.4)
                break
            fixed = is_pruned.any(axis=0)  # one child is pruned, so the variable is fixed (5.3)
            values = np.where(is_pruned[0, fixed], 1.0, 0.0)
            bounds = self._propagate(bounds.fix(candidates[fixed], values))
        return []

    def _solve_twins(self, bounds: Bounds) -> list[Node]:
        """Step 3: solve each twin's LP. Return an empty list if any is infeasible."""
        twins = []
        for tree in self._trees:
            self._search.check()
            if (node := tree.solve(tree.with_second_stage(bounds))) is None:
                return []
            twins.append(node)
        return twins

    def _child_bound(self, bounds: Bounds, twins: list[Node], variable: int, value: int) -> float:
        """(5.2): bound the family with one more fixing and all that it implies."""
        self._search.check()
        implied = self._propagate(bounds.fix(variable, value))
        if implied is None:
            return -inf
        values = [twin.value - deterioration(twin, implied) for twin in twins]
        return self._search.objective.value(np.array(values))

    def _branch(
        self, family: Family, candidates: Indices, child_bounds: Floats, designs: Floats
    ) -> list[Family]:
        """Branch on the variable that deteriorates most (5.6), the better child first (5.5)."""
        least = child_bounds.max(axis=0).round(9)
        place = np.lexsort((self._program.ranks[candidates], least))[0]
        variable = candidates[place]
        nearer = int(self._program.weights @ designs[:, variable] > 0.5)  # breaks a tie in (5.5)
        values = sorted((nearer, 1 - nearer), key=lambda k: -child_bounds[k, place].round(9))
        return [family.child(variable, k, child_bounds[k, place]) for k in values]

    def _is_integral(self, node: Node) -> bool:
        return not len(fractional(node, self._trees[0].problem))

    def _finish(self, design: Floats, twins: list[Node]) -> None:
        """Step 4: solve each scenario in its own tree, and offer the design."""
        search, nodes = self._search, []
        values = np.array([twin.value for twin in twins])
        for scenario, tree in enumerate(self._trees):
            best = self._solve_scenario(tree, tree.with_second_stage(Bounds(design, design)))
            values[scenario] = best.value if best else -inf
            if best is None or search.prune(search.objective.value(values)):
                return
            nodes.append(best)
        self._offer(Bounds(design, design), design, nodes)

    def _offer(self, bounds: Bounds, design: Floats, nodes: list[Node]) -> bool:
        values = np.array([node.values for node in nodes])
        plans = np.where(self._trees[0].problem.integer, values.round(), values)[:, self._width :]
        bound = self._search.objective.value(np.array([node.value for node in nodes]))
        return self._coordinator.offer_agreed_design(bounds, bound, design, plans)

    def _solve_scenario(self, tree: ScenarioTree, root: Bounds) -> Node | None:
        """Branch depth first on one scenario's second-stage variables, in their own order."""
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
    """Return the paper's Δ: the least that is lost if the first stage must keep to `fixings`."""
    values, costs = (each[: len(fixings.lower)] for each in (node.values, node.reduced_costs))
    return max(float(costs @ (values - values.clip(*fixings))), 0.0)


def fractional(node: Node, problem: LinearProgram) -> Indices:
    distances = np.abs(node.values - node.values.round())
    return np.flatnonzero(problem.integer & (distances > INTEGRALITY))


def solve_as_in_paper(search: SearchState, coordinator: Coordinator) -> None:
    first = search.program.first
    coordinator.try_design(first.lower)  # opening nothing, if allowed, is the first incumbent
    search.stage = "Searching the designs, by the paper's method"
    root = Family(Bounds(first.lower, first.upper))
    search_tree(search, root, PaperSearch(search, coordinator).explore, inf)
