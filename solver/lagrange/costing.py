"""Costs a design exactly, one scenario after another, and audits what it sells."""

from heapq import heappop, heappush
from math import inf
from typing import NamedTuple

import numpy as np

from solver.bfc.branch_and_bound import INTEGRALITY
from solver.bfc.twins import Twins
from solver.formulation.preferences import plan_preferences, sale_lots
from solver.lagrange.sales_audit import audited_accounts, counted_sales
from solver.lagrange.sifting import SiftedLp, Ways
from solver.lagrange.study import Study
from solver.program.presolve import Bounds
from solver.program.two_stage import Check, Floats, Indices, LinearProgram

_NOISE = 1e-9  # an expansion that gains less than this share of the profit makes no difference


class Candidate(NamedTuple):
    design: Floats  # the first stage without its assignments
    homes: Indices  # the site of each market, or -1 for none
    guess: Floats  # about what a unit costs, by [source or total of the limits, period]


class Costed(NamedTuple):
    """A design with a plan for each scenario."""

    design: Floats
    homes: Indices
    plans: Floats  # upstream, and last what the sales earn and what they and shortages cost
    channels: Indices  # those in use
    sold: Floats  # by [scenario, channel in use, period]
    bounds: Floats  # on each scenario's profit; higher only after a cap or a limit on nodes


class Costing:
    def __init__(self, study: Study, candidate: Candidate, check: Check) -> None:
        self._study, self._candidate, self._check = study, candidate, check
        design, homes, guess = candidate
        bounds, scaled = Bounds(design, design), study.scaled
        idle = study.idle_variables(bounds)
        sales = study.model.operation.sales
        idle[sales] = idle[sales].all(axis=1, keepdims=True)
        counted = study.counted_columns[study.counted_columns >= 0]
        idle[counted] = False
        self._twins = Twins(scaled.program, bounds, idle, "highs")
        self._active = self._twins.is_in_problem
        channels = np.flatnonzero(study.can_sell(bounds)[study.source_of])
        markets = study.market_of[study.outlet_of[channels]]
        is_home = homes[markets] == study.site_of[study.source_of[channels]]
        self._ways = ways = Ways(study, channels[is_home | ~study.is_single[markets]])
        pools = sales[np.searchsorted(study.sellers, ways.sources)].ravel()
        self._unsold = np.isin(np.flatnonzero(self._active), np.setdiff1d(sales, pools))
        pools, totals = np.append(pools, counted), guess[len(study.data.sources) :]
        columns = (np.cumsum(self._active) - 1)[pools]
        guess = np.append(guess[ways.sources], totals[ways.is_total])
        self._lp = SiftedLp(ways, columns, scaled.columns[pools], guess)

    def failures(self) -> list[int]:
        """Return the scenarios in which the design has no plan."""
        return [s for s in range(self._study.slices[1]) if self._solve(s, 1) is None]

    def cost(self, most_nodes: float = inf) -> Costed | None:
        """Return None if some scenario has no plan. Expansions get `most_nodes` in each."""
        study, ways, (design, homes, _) = self._study, self._ways, self._candidate
        model, scaled, (periods, count) = study.model, study.scaled, study.slices
        preferences = plan_preferences(model).costs
        preferences[-1, model.operation.sales] = 0  # the real channels draw their own lots
        preferences = (preferences * scaled.columns)[:, self._active]
        lots = ways.spread(sale_lots(study.data, ways.channels), 0.0)
        plans, bounds = np.zeros((count, len(self._active) + 2)), np.zeros(count)
        sold = np.zeros((count, len(ways.channels), periods))
        # Each LP starts near its solution, and stays small until demand is high. But if some
        # must be met, the highest is the likeliest to fail.
        order = np.argsort(study.data.demand.values.sum(axis=(1, 2))).tolist()
        for scenario in order[::-1] if study.is_required.any() else order:
            if (solved := self._solve(scenario, most_nodes)) is None:
                return None
            fixed, unproved = solved
            values = self._lp.preferred(fixed, preferences, lots)
            sold[scenario], upstream = self._lp.sold(values), plans[scenario, :-2]
            found = values[: self._active.sum()]
            upstream[:] = self._twins.rest_of_plan(scenario)
            upstream[self._active] = np.where(found > 1e-11, found, 0.0)
            upstream *= scaled.columns
            sales = homes, ways.channels, sold[scenario]
            pooled, plans[scenario, -2:] = audited_accounts(study, scenario, design, *sales)
            upstream[model.operation.sales] = pooled
            totals = counted_sales(study, ways.channels, sold[scenario])
            upstream[study.counted_columns[ways.is_total]] = totals[ways.is_total]
            capped = scaled.program.recourse(scenario)[0].profit * scaled.money / scaled.columns
            bounds[scenario] = (
                capped @ upstream + plans[scenario, -2] - plans[scenario, -1] + unproved
            )
        used = sold.any(axis=(0, 2))
        bounds += model.program.first.profit @ design
        sold = sold if used.all() else sold[:, used]
        return Costed(design, homes, plans, ways.channels[used], sold, bounds)

    def _solve(self, scenario: int, most_nodes: float) -> tuple[Bounds, float] | None:
        """Return bounds that fix the best expansions, and how much more others might earn."""
        upstream = self._twins.problem(scenario, self._study.scaled.program.first.profit)
        if upstream is None:
            return None
        upstream.upper[self._unsold] = 0
        if not self._lp.load(upstream, scenario, self._check):
            return None
        return self._branch_and_bound(upstream, most_nodes)

    def _branch_and_bound(
        self, upstream: LinearProgram, most_nodes: float
    ) -> tuple[Bounds, float] | None:
        integers = np.flatnonzero(upstream.integer)
        best, best_value, nodes = None, -inf, 0
        waiting = [(-inf, 0, Bounds(upstream.lower, upstream.upper))]
        while waiting and -waiting[0][0] > best_value and (best is None or nodes < most_nodes):
            node = heappop(waiting)[2]
            while (solved := self._lp.solve(node)) is not None:  # dive
                nodes += 1
                value, values = solved[0], solved[1][integers]
                if value - _NOISE * abs(value) <= best_value:
                    break
                distance = np.abs(values - values.round()) * node.free[integers]
                if distance.max(initial=0.0) <= INTEGRALITY / 100:
                    best, best_value = node.fix(integers, values.round()), value
                    break
                at = int((distance * (1e-6 + np.abs(upstream.profit[integers]))).argmax())
                inside = np.clip(values[at], INTEGRALITY, 1 - INTEGRALITY)
                node, other = node.split(integers[at], inside)
                heappush(waiting, (-value, nodes, other))
        unproved = max(-waiting[0][0] - best_value, 0.0) if waiting else 0.0
        return None if best is None else (best, unproved)
