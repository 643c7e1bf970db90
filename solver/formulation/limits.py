"""The rows of `limits`. Each is a "≤" row, whose thing is a total as `first_totals` numbers them.

A row's kind is "limit_" and the column that asks for it, as in "limit_min_share".
"""

from math import inf

import numpy as np

from domain.resolving import limit_terms
from domain.resolving.limit_terms import FLOWS, Terms, counted, counts_sites, first_totals, sides
from domain.resolving.resolved import Limit, ResolvedChain
from solver.formulation.builder import Stage
from solver.formulation.changes import changes_of
from solver.formulation.operation import Operation
from solver.formulation.schedule import Schedule
from solver.formulation.strategy import Decisions
from solver.program.two_stage import Floats, Indices

LIMIT_ROWS = "limit_min", "limit_max", "limit_min_share", "limit_max_share"


def binds_the_design(limit: Limit) -> bool:
    """Whether it is a number of sites that must hold."""
    return counts_sites(limit) and limit.penalty == inf and bool(limit.periods.any())


def holds_at_start(data: ResolvedChain, limit: Limit) -> bool:
    """Whether it is such a number, in some period before any of its sites may open or close."""
    return binds_the_design(limit) and bool(limit.periods[: _first_change(data, limit)].any())


def _holds_later(data: ResolvedChain, limit: Limit) -> bool:
    return binds_the_design(limit) and bool(limit.periods[_first_change(data, limit) :].any())


def _first_change(data: ResolvedChain, limit: Limit) -> int:
    changes = changes_of(data)
    is_counted = np.isin(changes.levels, counted(data, limit, "level").things)
    return int(changes.periods[is_counted].min(initial=len(data.periods)))


def limit_sites(stage: Stage, data: ResolvedChain, x: Decisions) -> None:
    """A number of sites that must hold is a rule for the design."""
    for limit, first in zip(data.limits, first_totals(data), strict=False):
        if holds_at_start(data, limit):
            totals, levels, _ = counted(data, limit, "level")
            things = first + np.arange(len(limit.each))
            for column, sign, amount, _share in sides(limit):
                rows = stage.add_rows(f"limit_{column}", things, upper=sign * amount)
                stage.entries.add(rows[totals], x.levels[levels], sign)


def limit_sites_later(branch: Schedule) -> None:
    """It is a rule for a branch too. `limit_totals` adds it for each scenario."""
    data = branch.data
    for limit, first in zip(data.limits, first_totals(data), strict=False):
        if _holds_later(data, limit):
            totals, levels, _ = counted(data, limit, "level")
            things, periods = first + np.arange(len(limit.each)), np.flatnonzero(limit.periods)
            for column, sign, amount, _share in sides(limit):
                rows = branch.rows(f"limit_{column}", things[:, None], periods, upper=sign * amount)
                branch.add_level(rows[totals], levels[:, None], periods, sign)


def limit_totals(op: Operation, markets: ResolvedChain | None = None) -> None:
    """Add the other limits.

    For a model that pools the markets, give the chain with the real `markets`. A column of the
    kind "counted_sales" then stands for what the sales add to each total.
    """
    for limit, first in zip(op.data.limits, first_totals(op.data), strict=False):
        if any(sides(limit)) and (not binds_the_design(limit) or _holds_later(op.data, limit)):
            _LimitRows(op, limit, int(first), markets).add()


class _LimitRows:
    """Its arrays of rows and columns are indexed [total, period in which the limit holds]."""

    def __init__(
        self, op: Operation, limit: Limit, first: int, markets: ResolvedChain | None
    ) -> None:
        self._op, self._limit, self._markets = op, limit, markets
        self._periods = np.flatnonzero(limit.periods)
        self._grid = first + np.arange(len(limit.each))[:, None], self._periods[None, :]

    def add(self) -> None:
        op, limit, stage = self._op, self._limit, self._op.stage
        flows = [flow for flow in FLOWS[limit.measure] if flow != "sales" or not self._markets]
        terms = {flow: counted(op.data, limit, flow) for flow in flows}
        is_pooled = len(flows) < len(FLOWS[limit.measure])
        pooled = stage.add_columns("counted_sales", *self._grid) if is_pooled else -1
        has_share = any(side.share for side in sides(limit))
        demand, wholes = self._wholes() if has_share else (0.0, -1)
        missed = {sign: self._missed() for sign in sorted({side.sign for side in sides(limit)})}
        for column, sign, amount, share in sides(limit):
            most = sign * (amount + share * demand)
            rows = stage.add_rows(f"limit_{column}", *self._grid, upper=most)
            for flow, own in terms.items():
                self._add_terms(rows, flow, own, sign)
            stage.entries.add(rows, pooled, sign)
            stage.entries.add(rows, wholes, -sign * share)
            stage.entries.add(rows, missed[sign], -1)

    def _add_terms(self, rows: Indices, flow: str, terms: Terms, sign: int) -> None:
        op, amounts = self._op, terms.amounts
        amounts = sign * (amounts[:, :, self._periods] if amounts.shape[2] > 1 else amounts)
        if flow == "level":
            op.add_level(rows[terms.totals], terms.things[:, None], self._grid[1], amounts)
        else:
            columns = getattr(op, flow)[terms.things][:, self._periods]
            op.stage.entries.add(rows[terms.totals], columns, amounts)

    def _wholes(self) -> tuple[Floats | float, Indices | int]:
        """Return what a share is of: a demand, or else a column that adds up flows."""
        op, limit = self._op, self._limit
        if limit.measure == "deliveries":
            demand = limit_terms.demand_wholes(self._markets or op.data, limit)
            return demand[:, :, self._periods], -1
        of_total = limit_terms.whole_numbers(limit)[1]
        grid = self._grid[0][np.unique(of_total, return_index=True)[1]], self._grid[1]
        wholes = op.stage.add_columns("whole", *grid)
        rows = op.stage.add_rows("whole", *grid, lower=0, upper=0)
        op.stage.entries.add(rows, wholes, -1)
        self._add_terms(rows, FLOWS[limit.measure][0], limit_terms.in_wholes(op.data, limit), 1)
        return 0.0, wholes[of_total]

    def _missed(self) -> Indices | int:
        if self._limit.penalty == inf:
            return -1
        profit = -self._limit.penalty * self._op.data.discounts[self._periods]
        return self._op.stage.add_columns("missed", *self._grid, profit=profit)
