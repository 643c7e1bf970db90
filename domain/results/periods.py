"""A run's accounts for the start and for each period, made from its plan."""

from collections import defaultdict
from collections.abc import Iterator
from math import inf
from typing import Any, NamedTuple

from domain.data.chain import Chain, fold
from domain.results.accounts import ACCOUNTS, AT_START, Accounts, ScenarioResult, accounts_on
from domain.results.plan import PLAN_TABLES, Plan

Entry = tuple[str, str, str, float]  # account, scenario, period, and an amount not discounted
_NOISE = 1e-9


class PeriodTime(NamedTuple):
    years: float  # the period's length
    end: float  # in years from the start


def period_times(chain: Chain) -> dict[str, PeriodTime]:
    """By the period's name. A blank length is one year, and so is one that the checks refuse."""
    typed = {fold(row["period"]): row["years"] for row in reversed([*chain.records("periods")])}
    times, end = {}, 0.0
    for name in chain.names("periods"):
        cell = typed[fold(name)]
        years = float(cell) if isinstance(cell, int | float) and 0 < cell < inf else 1.0
        end += years
        times[name] = PeriodTime(years, end)
    return times


def discount_rate(chain: Chain) -> float:
    typed = chain.setting("discount_rate")
    return max(typed, 0.0) if isinstance(typed, int | float) else 0.0


def discount_factors(chain: Chain, rate: float | None = None) -> dict[str, float]:
    """The present value of one unit of money at each period's end, as in a spreadsheet's NPV.

    The yearly `rate` is the chain's discount_rate, unless another is given.
    """
    if rate is None:
        rate = discount_rate(chain)
    return {name: (1.0 + rate) ** -time.end for name, time in period_times(chain).items()}


def accounts_by_period(
    chain: Chain, results: tuple[ScenarioResult, ...], plan: Plan | None
) -> dict[str | None, Accounts]:
    """Expected and discounted. The key None is the start. Empty for a run that has no plan."""
    if plan is None or not results or any(result.accounts is None for result in results):
        return {}
    discounts = discount_factors(chain)
    weights = {result.scenario: result.probability for result in results}
    sums: dict[str, dict[str, float]] = {period: defaultdict(float) for period in discounts}
    for account, scenario, period, amount in _entries(chain, results, plan):
        if scenario in weights and period in sums:
            sums[period][account] += weights[scenario] * discounts[period] * amount
    return {
        None: accounts_at_start(chain, results),
        **{name: Accounts(**each) for name, each in sums.items()},
    }


def profits_by_period(
    chain: Chain, results: tuple[ScenarioResult, ...], plan: Plan
) -> dict[str | None, dict[str, float]]:
    """The discounted profit of each period in each scenario. The key None is the start."""
    discounts, names = discount_factors(chain), [result.scenario for result in results]
    profits: dict[str | None, dict[str, float]] = {
        None: dict.fromkeys(names, accounts_at_start(chain, results).profit)
    }
    profits |= {period: dict.fromkeys(names, 0.0) for period in discounts}
    for account, scenario, period, amount in _entries(chain, results, plan):
        if scenario in profits.get(period, ()):
            profits[period][scenario] += discounts[period] * amount * ACCOUNTS[account].sign
    return profits


def plan_entries(plan: Plan) -> Iterator[Entry]:
    """The money in a plan, added up for each account, scenario and period."""
    for name, account in ACCOUNTS.items():
        for table in filter(PLAN_TABLES.__contains__, account.places):
            for (scenario, period), totals in plan.table(table).by_case.items():
                if amount := totals[account.column]:
                    yield name, scenario, period, amount


def expansion_records(
    chain: Chain, results: tuple[ScenarioResult, ...]
) -> Iterator[tuple[str, str, dict[str, Any]]]:
    """The scenario, the period and the row of `expansions` of each expansion that is made."""
    options = {
        (fold(row["plant"]), row["level"], fold(row["period"])): row
        for row in chain.records("expansions")
    }
    for result in results:
        for plant, level, period in result.expansions:
            if row := options.get((fold(plant), level, fold(period))):
                yield result.scenario, period, row


def closing_costs(
    chain: Chain, results: tuple[ScenarioResult, ...]
) -> Iterator[tuple[str, str, float]]:
    """The scenario, the period and the cost, not discounted, of each later closing."""
    costs = {(fold(site), fold(period)): cost for site, period, cost in chain.rows("closings")}
    for result in results:
        for site, period in result.closings:
            if isinstance(cost := costs.get((fold(site), fold(period))), int | float):
                yield result.scenario, period, cost


def accounts_at_start(chain: Chain, results: tuple[ScenarioResult, ...]) -> Accounts:
    """The design decides these amounts, so they are the same in every scenario."""
    first, discounts = min(results, key=lambda each: len(each.closings)), discount_factors(chain)
    amounts = {name: getattr(first.accounts, name) for name in accounts_on(AT_START)}
    # The account of closing also holds the later closings, which fall in their own periods.
    later = [cost * discounts[period] for _, period, cost in closing_costs(chain, (first,))]
    rest = amounts["closing"] - sum(later)
    amounts["closing"] = rest if abs(rest) > _NOISE * sum(map(abs, later)) else 0.0
    return Accounts(**amounts)


def _entries(chain: Chain, results: tuple[ScenarioResult, ...], plan: Plan) -> Iterator[Entry]:
    yield from plan_entries(plan)
    for scenario, period, row in expansion_records(chain, results):
        yield "expansions", scenario, period, row["depreciation"] or 0.0
    for scenario, period, cost in closing_costs(chain, results):
        yield "closing", scenario, period, cost
