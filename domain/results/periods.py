"""A run's accounts for the start and for each period, made from its plan."""

from collections import defaultdict
from collections.abc import Iterator
from typing import Any

from domain.data.chain import Chain, fold
from domain.data.kinds import SOURCE_KINDS
from domain.results.accounts import Accounts, ScenarioResult
from domain.results.plan import Plan

AT_THE_START = ("fixed_costs", "depreciation", "closing")
# The other accounts but expansions, each with the table and column of the plan that it adds up.
FROM_THE_PLAN = {
    "revenue": ("sales", "revenue"),
    **{kind.activity: (kind.activity, "cost") for kind in SOURCE_KINDS},
    "holding": ("stock", "cost"),
    "transport": ("transport", "cost"),
    "deliveries": ("sales", "cost"),
    "shortage": ("demand", "cost"),
    "running": ("capacity", "cost"),
}
_SIGNS = {"revenue": 1}


def discount_factors(chain: Chain) -> dict[str, float]:
    """What a unit of each period's money is worth at the start, as in a spreadsheet's NPV."""
    typed = chain.setting("discount_rate")
    rate = max(typed, 0.0) if isinstance(typed, int | float) else 0.0
    return {name: (1.0 + rate) ** -n for n, name in enumerate(chain.names("periods"), 1)}


def accounts_by_period(
    chain: Chain, results: tuple[ScenarioResult, ...], plan: Plan | None
) -> dict[str | None, Accounts]:
    """Expected and discounted. None is the start. Empty for a run that has no plan."""
    if plan is None or not results or any(result.accounts is None for result in results):
        return {}
    discounts = discount_factors(chain)
    weights = {result.scenario: result.probability for result in results}
    sums: dict[str, dict[str, float]] = {period: defaultdict(float) for period in discounts}
    for account, scenario, period, amount in _entries(chain, results, plan):
        if scenario in weights and period in sums:
            sums[period][account] += weights[scenario] * discounts[period] * amount
    start = {account: getattr(results[0].accounts, account) for account in AT_THE_START}
    return {None: Accounts(**start), **{name: Accounts(**each) for name, each in sums.items()}}


def profits_by_period(
    chain: Chain, results: tuple[ScenarioResult, ...], plan: Plan | None
) -> dict[str | None, dict[str, float]]:
    """Each scenario's own, discounted. Empty where `accounts_by_period` is."""
    if plan is None or not results or any(result.accounts is None for result in results):
        return {}
    discounts, names = discount_factors(chain), [result.scenario for result in results]
    start = -sum(getattr(results[0].accounts, account) for account in AT_THE_START)
    profits: dict[str | None, dict[str, float]] = {None: dict.fromkeys(names, start)}
    profits |= {period: dict.fromkeys(names, 0.0) for period in discounts}
    for account, scenario, period, amount in _entries(chain, results, plan):
        if scenario in profits.get(period, ()):
            profits[period][scenario] += discounts[period] * amount * _SIGNS.get(account, -1)
    return profits


def plan_entries(plan: Plan) -> Iterator[tuple[str, str, str, float]]:
    """Account, scenario, period and amount, not discounted."""
    for account, (table, column) in FROM_THE_PLAN.items():
        for row in getattr(plan, table):
            if amount := getattr(row, column):
                yield account, row.scenario, row.period, amount


def _entries(
    chain: Chain, results: tuple[ScenarioResult, ...], plan: Plan
) -> Iterator[tuple[str, str, str, float]]:
    yield from plan_entries(plan)
    charges: dict[tuple[Any, ...], Any] = {
        (fold(row["plant"]), row["level"], fold(row["period"])): row["depreciation"]
        for row in chain.records("expansions")
    }
    for result in results:
        for plant, level, period in result.expansions:
            if amount := charges.get((fold(plant), level, fold(period))):
                yield "expansions", result.scenario, period, amount
