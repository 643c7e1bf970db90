"""The search over families of designs, in rounds of tasks that the pool's processes share.

Some tasks bound and branch the best families, and others dive for designs.
"""

from collections.abc import Sequence
from dataclasses import replace
from heapq import heappop, heappush
from itertools import count
from math import inf

import numpy as np

from solver.bfc.tree import Family
from solver.lagrange.bounding import Terms
from solver.lagrange.costing import Costed
from solver.lagrange.descent import Schedule
from solver.lagrange.jobs import Jobs, Result, Task
from solver.lagrange.study import Study
from solver.processes.pool import Pool
from solver.program.presolve import Bounds
from solver.program.two_stage import Indices, TwoStageProgram
from solver.search.audit import AuditError
from solver.search.state import SearchState

_ROOT = Schedule(60, 0.4, 0.02), Schedule(120, 0.13, 0.004), Schedule(160, 0.05, 0.001)
_LARGE_GAIN, _RAISE, _MOST_RAISES = 0.04, 3.0, 4  # a gain in the first bound, in markups
_NODE_STEPS, _NODE_DECAY = 60, 20  # a node's last step is this many times shorter than its first
_STEP_PER_GAP, _NODE_STEP_RANGE = 15.0, (0.03, 0.2)  # its first step, by the gap in markups
_DIVE_SHARE, _DIVES_TO_HALVE = 0.5, 8  # of the work; it halves after this many dives in vain
_ROUND_SECONDS, _MOST_NODES = 0.3, 16  # what a round should take, and each process's nodes in it
MOST_TASKS = 256  # in a round
_PRICES_BYTES = 200e6  # waiting families beyond this start again from the root's prices

Start = tuple[Bounds, Indices]  # a design, free only in its tangents, and its markets' sites


def with_sales_accounts(study: Study) -> TwoStageProgram:
    """Return the upstream program with a column for what markets pay, and one for their costs."""
    program = study.model.program
    return replace(program, second=program.second.with_columns(np.array([1.0, -1.0]), -inf, inf))


class PricedSearch:
    """`search` must be on the program of `with_sales_accounts`."""

    def __init__(self, study: Study, search: SearchState, bounds: Bounds) -> None:
        self.study, self.search, self._root = study, search, Family(bounds)
        self.best: Costed | None = None  # the sales behind the incumbent
        self.leaves: list[Family] = []  # all is fixed in these but their assignments
        self._waiting: list[tuple[float, int, Family]] = []
        self._serial, self._seeds = count(0, -1), count()
        self._weights, self._markup, self._volume = search.objective.weights, 0.0, 0.0
        self._is_short = False
        self._dive: Task | None = None  # where the next dive starts
        self._work, self._dive_work, self._dives_in_vain = 0.0, 0.0, 0
        self._node_seconds = self._dive_seconds = inf

    @property
    def terms(self) -> Terms:
        return Terms(
            self._weights, self._markup, self.search.cutoff, self.search.best, self._is_short
        )

    def offer(self, costed: Costed | None) -> None:
        search, before = self.search, self.best
        if costed is None or search.value_of(costed.design, costed.plans) <= search.best:
            return
        if (found := search.audited(costed.design, costed.plans)) is None:
            raise AuditError("The plans that the engine gave for a design break a constraint.")
        if before is None or found.value > search.best:
            self.best, self._dives_in_vain = costed, 0
            search.adopt(found)

    def bound_root(self, pool: Pool, starts: Sequence[Start]) -> None:
        """Cost the designs to start from, and then lower the first bound while diving for more."""
        search, root = self.search, self._root
        search.stage = "Estimating the best possible result"
        (first,) = pool.run(Jobs.start, [root.bounds], self._weights)
        if first is None:
            search.tighten_bound(-inf)
            return
        prices, self._markup, self._volume = first
        root = replace(root, notes=prices)
        dives = [Task(replace(root, bounds=x), None, homes=homes) for x, homes in starts]
        dives = dives[: MOST_TASKS // 2]
        schedules, raises = list(_ROOT), 0
        while schedules:
            if pool.size == 1:
                self._run(pool, dives)
                dives = []
            result = self._run(pool, [Task(root, schedules.pop(0)), *dives])[0]
            children, before = result.children, root.bound
            search.tighten_bound(max((child.bound for child in children), default=-inf))
            if result.descent is None or not root.bounds.free.any():
                break
            root = replace(root, notes=result.descent.prices, bound=search.bound)
            dives = [Task(root, None, result.descent.shares, next(self._seeds))]
            gain = (before - root.bound) / (self._markup * self._volume)
            if _LARGE_GAIN < gain < inf and raises < _MOST_RAISES and not self._is_short:
                self._markup *= _RAISE  # the prices still have far to go, as where supply is short
                schedules, raises = list(_ROOT), raises + 1
                dives = dives if search.incumbent is None else []
            elif raises:
                self._is_short = True
            self._weigh_the_tail()
        else:
            self._markup = min(self._markup, first[1] * _RAISE)
            self._run(pool, [*dives, *(self._another(dives[0]) for _ in range(pool.size - 1))])
            self._dive = dives[0]
        self._root, search.nodes = root, 1
        self._keep(children)

    def _weigh_the_tail(self) -> None:
        """With CVaR, bound by the weights that are exact for the best design."""
        if best := self.search.best_audited:
            self._weights = self.search.objective.scenario_weights(best.profits)

    def _another(self, dive: Task) -> Task:
        return dive._replace(seed=next(self._seeds))

    def branch(self, pool: Pool, most_nodes: int) -> None:
        """Search until only `leaves` are left, or the count of nodes has reached `most_nodes`."""
        search = self.search
        search.stage = "Searching the designs"
        while self.tighten_bound() and search.nodes < most_nodes:
            share = _DIVE_SHARE / (1 + self._dives_in_vain / _DIVES_TO_HALVE)
            is_due = self._dive is not None and self._dive_work <= share * self._work
            dives = [self._another(self._dive)] if self._dive and is_due else []
            seconds = max(self._dive_seconds if dives else 0.0, _ROUND_SECONDS)
            each = int(np.clip(seconds // self._node_seconds, 1, _MOST_NODES))
            wanted = each * (pool.size - len(dives)) if pool.size > 1 else 1
            tasks = self._next_tasks(min(wanted, MOST_TASKS // 2))
            if self._dive and not dives:  # a process that has no family to bound dives instead
                dives = [self._another(self._dive) for _ in range(pool.size - len(tasks))]
            results = self._run(pool, [*tasks, *dives])
            for task, result in reversed(list(zip(tasks, results, strict=False))):
                search.nodes += 1
                self._keep(result.children)
                if result.descent and len(result.children) > 1:
                    family = replace(task.family, notes=result.descent.prices)
                    self._dive = Task(family, None, result.descent.shares)

    def _next_tasks(self, most: int) -> list[Task]:
        best = [heappop(self._waiting)[2] for _ in range(min(most, len(self._waiting)))]
        kept = (family for family in best if not self.search.prune(family.bound))
        return [Task(family, self._schedule(family)) for family in kept]

    def _schedule(self, family: Family) -> Schedule:
        """The smaller the gap, the finer the prices must be."""
        gap = (family.bound - self.search.best) / (self._markup * self._volume)
        first = float(np.clip(_STEP_PER_GAP * gap, *_NODE_STEP_RANGE))
        return Schedule(_NODE_STEPS, first, first / _NODE_DECAY)

    def _run(self, pool: Pool, tasks: list[Task]) -> list[Result]:
        self.search.check()
        results: list[Result] = pool.run(Jobs.do, tasks, self.terms) if tasks else []
        for task, result in zip(tasks, results, strict=True):
            self._work += result.work
            if task.schedule:
                self._node_seconds = max(result.seconds * _NODE_STEPS / task.schedule.steps, 1e-3)
            else:
                self._dive_work += result.work
                self._dive_seconds = result.seconds
                self._dives_in_vain += 1
            self.offer(result.costed)
            if not self.search.prune(result.dropped):
                raise AuditError("The plans of a design are worth less than the engine claimed.")
        return results

    def _keep(self, families: Sequence[Family]) -> None:
        for family in families:
            if family.is_deferred:
                self.leaves.append(family)
            elif not self.search.prune(family.bound):
                if (len(self._waiting) + len(self.leaves)) * family.notes.nbytes > _PRICES_BYTES:
                    family = replace(family, notes=self._root.notes)
                heappush(self._waiting, (-family.bound, next(self._serial), family))

    def tighten_bound(self) -> bool:
        """Drop what the cutoff prunes, and tell whether any family is left to branch on."""
        search = self.search
        self.leaves = [leaf for leaf in self.leaves if not search.prune(leaf.bound)]
        top = -self._waiting[0][0] if self._waiting else -inf
        if search.prune(top):
            self._waiting.clear()
        search.open_nodes = len(self._waiting) + len(self.leaves)
        search.tighten_bound(max([top, *(leaf.bound for leaf in self.leaves)]))
        return bool(self._waiting)
