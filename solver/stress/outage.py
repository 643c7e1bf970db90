"""Solves one outage after another. Each objective has its own LP, which stays warm."""

from dataclasses import replace
from math import inf
from typing import NamedTuple

import numpy as np

from solver.lp.engines import open_lp
from solver.lp.interface import Lp, SolverError, Verdict
from solver.program.two_stage import Check, Floats, Indices, LinearProgram
from solver.stress.network import Network
from solver.stress.program import AMOUNTS, OutageProgram

_ENGINE = "highs"  # it changes many bounds in one call
_NOISE = 1e-6  # of the demand: a stored plan may miss by that much
_SLACKS = 1e-10, 1e-8, 1e-6  # on what has to give way, tried in turn until the engine accepts one
_TIE = 1e-5  # of a usual cost. Among equally cheap plans, it picks the one that serves the most
_GUIDE = 1e-2  # the largest of the faint costs
_NEARLY_ALL = 0.999  # of a period
_MOST_STEPS = 50


class Outcome(NamedTuple):
    """Of one scenario. Demand is in units."""

    profit: float  # without what no plan can change
    turnover: float  # all the money that moves, against which rounding is judged
    unserved: float
    unserved_later: float
    unmet: float
    breaks_rules: bool
    keeps_deliveries: bool  # every market gets what the plan gave it


class Outages:
    """A `site` of None is no outage. Scenarios are positions in the program."""

    def __init__(self, network: Network, outages: OutageProgram, check: Check) -> None:
        self._network, self._outages, self._check = network, outages, check
        program, columns, rows = outages.program, outages.columns, outages.rows
        self._unit = _usual(outages.demand)
        self._money = _usual(program.profit[:, columns.of("volume", "transport", "sales")])
        # The part whose length scales each bound. The last stands for a length of 1.
        self._column_parts, self._row_parts = columns.periods.copy(), rows.periods.copy()
        self._column_parts[columns.of(*AMOUNTS)] = self._row_parts[rows.of(*AMOUNTS)] = -1
        if len(outages.periods) == 1:  # the rest of the period goes as planned, and is left out
            self._row_parts[rows.of("behind")] = 0
        self._lps: dict[object, Lp] = {}
        self._gave_way = False

    def stands(self, scenario: int, site: int) -> bool:
        return bool(self._outages.stands[scenario, site, 0])

    def demand(self, scenario: int) -> float:
        """Of the whole period."""
        return float(_of(self._outages.demand, scenario)[:, 0].sum())

    def solve(
        self, scenario: int, site: int | None, share: float, is_lifted: bool = True
    ) -> Outcome:
        """Serve all that must be met, or else the most; keep the minimums likewise; then earn."""
        outages, whole = self._outages, self._case(scenario, site)
        if not is_lifted:
            whole.upper[outages.sales[~self._network.is_assigned, 0]] = 0.0
        case = self._for_share(whole, share)
        best = replace(case, profit=self._earning(whole))
        # One scenario is much like the last, so a try that is likely to fail is skipped.
        least = [0.0] * len(outages.soft)
        lp = None if self._gave_way else self._within("money", best, least, 0.0)
        if lp is None:
            least = []
            for stage, soft in enumerate(outages.soft):
                least.append(max(-self._lowest(stage, case, soft, least).value, 0.0))
            lp, self._gave_way = self._surely_within("money", best, least), any(least)
        return self._outcome(scenario, site, share, whole.profit, lp.values() * self._unit)

    def longest(self, scenario: int, site: int, most: float, survived: float) -> float:
        """The longest outage up to `most` in which every market can get what the plan gave it.

        One of the length `survived` is known to do so. What is lacking is a convex, piecewise
        linear function of the length, so Newton's method from above ends on the exact answer.
        """
        outages, is_alone = self._outages, len(self._outages.periods) == 1
        if most <= survived or (is_alone and survived) or self._survives(scenario, site, most):
            return most
        if is_alone:  # without stock, a day is like a year
            return 0.0
        whole, rows = self._case(scenario, site), outages.demand_rows
        planned = outages.planned[scenario][rows >= 0] / self._unit
        whole.row_lower[rows[rows >= 0]] = whole.row_upper[rows[rows >= 0]] = planned
        lacking = outages.columns.of("unsold", "short")
        whole.upper[lacking] = inf
        share = most
        for _ in range(_MOST_STEPS):
            lp = self._lowest("survival", self._for_share(whole, share), lacking, [])
            if -lp.value <= _NOISE * planned.sum():
                return share
            if share == 1:  # an unlimited site does in a moment what it cannot do in no time
                share = _NEARLY_ALL
            elif (slope := self._slope(lp, whole)) >= 0 or (
                share := share - lp.value / slope
            ) < _NOISE:
                return 0.0
        raise SolverError("The longest outage could not be found.")

    def _survives(self, scenario: int, site: int, share: float) -> bool:
        """The LP that earns is warm, and its costs guide it, so it answers this far sooner."""
        outages, whole = self._outages, self._case(scenario, site)
        left = _of(outages.demand, scenario) - (1 - _NOISE) * outages.planned[scenario]
        whole.upper[outages.short[outages.short >= 0]] = 0.0
        own = outages.unsold[outages.unsold >= 0]
        whole.upper[own] = np.minimum(whole.upper[own], left[outages.unsold >= 0] / self._unit)
        case = replace(self._for_share(whole, share), profit=self._earning(whole))
        return self._within("money", case, [], 0.0) is not None

    def _earning(self, whole: LinearProgram) -> Floats:
        profit = whole.profit / self._money
        profit[self._outages.behind] -= _TIE
        profit[self._outages.behind[:, 0]] -= _TIE  # it serves sooner rather than later
        return profit

    def _case(self, scenario: int, site: int | None) -> LinearProgram:
        """With the bounds of whole periods, in the engine's unit."""
        outages = self._outages
        case = outages.program.map(lambda numbers: _of(numbers, scenario))
        bounds = {n: getattr(case, n) / self._unit for n in ("upper", "row_lower", "row_upper")}
        case = replace(case, **bounds)
        if site is not None:
            volumes = outages.volume[self._network.site_of == site, 0]
            case.upper[volumes[volumes >= 0]] = 0.0
            lifted = outages.lifted.get(site, [])
            case.row_lower[lifted], case.row_upper[lifted] = -inf, inf
        return case

    def _lengths(self, first: float, second: float, others: float) -> Floats:
        """Of each part, and last that which leaves a bound as it is."""
        count = len(self._outages.periods)
        return np.array([*[first, second][:count], *[others] * max(count - 2, 0), others])

    def _for_share(self, whole: LinearProgram, share: float) -> LinearProgram:
        lengths = self._lengths(share, 1 - share, 1.0)
        of_columns, of_rows = lengths[self._column_parts], lengths[self._row_parts]
        lower, upper = (
            side * np.where(np.isinf(side), 1.0, of_rows)
            for side in (whole.row_lower, whole.row_upper)
        )
        most = np.where(of_columns > 0, whole.upper, 0.0) * of_columns
        return replace(whole, upper=most, row_lower=lower, row_upper=upper)

    def _slope(self, lp: Lp, whole: LinearProgram) -> float:
        """What the LP's value gains as the outage gets longer."""
        growth, duals = self._lengths(1.0, -1.0, 0.0), lp.duals()
        gains = (lp.profit - whole.matrix.transposed_times(duals)).clip(min=0)
        sides = np.where(duals > 0, whole.row_upper, whole.row_lower)
        return sum(
            float((prices * np.where(np.isinf(bounds), 0.0, bounds) * growth[parts]).sum())
            for prices, bounds, parts in (
                (duals, sides, self._row_parts),
                (gains, whole.upper, self._column_parts),
            )
        )

    def _within(
        self, aim: object, case: LinearProgram, least: list[float], slack: float
    ) -> Lp | None:
        """Solve with no more giving way than `least`. None if that is not possible."""
        self._check()
        sides = case.row_upper.copy()
        sides[self._outages.allowances[: len(least)]] = [x + slack * max(x, 1.0) for x in least]
        if (lp := self._lps.get(aim)) is None:
            lp = self._lps[aim] = open_lp(replace(case, row_upper=sides), _ENGINE, self._check)
        lp.set_entries(case.matrix)
        lp.set_profit(case.profit)
        lp.set_bounds(case.lower, case.upper)
        lp.set_sides(case.row_lower, sides)
        return lp if lp.solve(check=self._check) is Verdict.OPTIMAL else None

    def _lowest(self, aim: object, case: LinearProgram, columns: Indices, least: list[float]) -> Lp:
        """Keep the total of these columns low.

        Among flows that all cost nothing the engine wanders, so faint real costs lead it first.
        """
        profit, guide = np.zeros(len(case.profit)), case.profit.copy()
        profit[columns], guide[self._outages.columns.of("unsold", "short")] = -1.0, 0.0
        guide *= _GUIDE / (np.abs(guide).max(initial=0.0) or 1.0)
        self._within(aim, replace(case, profit=profit + guide), least, _SLACKS[0])
        return self._surely_within(aim, replace(case, profit=profit), least)

    def _surely_within(self, aim: object, case: LinearProgram, least: list[float]) -> Lp:
        for slack in _SLACKS:
            if lp := self._within(aim, case, least, slack):
                return lp
            del self._lps[aim]
        raise SolverError("No plan was found for an outage, though one exists.")

    def _outcome(
        self, scenario: int, site: int | None, share: float, profit: Floats, values: Floats
    ) -> Outcome:
        outages, noise = self._outages, _NOISE * share * self.demand(scenario)
        padded, lengths = np.append(values, 0.0), self._lengths(share, 1 - share, 1.0)[:-1]
        left = (_of(outages.demand, scenario) - outages.planned[scenario]) * lengths
        lacking = (padded[outages.unsold] + padded[outages.short] - left).clip(min=0).sum()
        behind, short = values[outages.behind], padded[outages.short].sum()
        missed = values[outages.columns.of("missed", "written_off")].sum()
        units = behind[:, 0].sum(), behind[:, 1:].sum(), short
        unserved, later, unmet = (float(each) if each > noise else 0.0 for each in units)
        breaks_rules = bool(missed > _NOISE * self._unit) or site in outages.sharing
        amounts = profit * values
        money = float(amounts.sum()), float(np.abs(amounts).sum())
        return Outcome(*money, unserved, later, unmet, breaks_rules, bool(lacking <= noise))


def _of(numbers: Floats, scenario: int) -> Floats:
    return np.asarray(numbers[scenario if len(numbers) > 1 else 0])


def _usual(numbers: Floats) -> float:
    """A power of two near their median size, so that tolerances mean the same in any unit."""
    sizes = np.abs(numbers[numbers != 0])
    return float(2 ** np.round(np.log2(np.median(sizes)))) if len(sizes) else 1.0
