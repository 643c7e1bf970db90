"""What a plan carries along each link, in units and in money.

Goods are worth what has been spent on them by the time they arrive, as `tracing` follows it.
Sales are worth their revenue, where there is any.
"""

from collections import defaultdict
from functools import cache
from typing import NamedTuple

from domain.data.chain import fold
from domain.data.kinds import ROUTE_KINDS
from domain.finance.tracing import TRACED_TABLES, Rows, trace
from domain.results.accounts import accounts_on
from domain.results.run import Run
from domain.results.summary import expected_rows


class Flow(NamedTuple):
    """The names are in the form that `fold` gives, ready to compare."""

    activity: str  # transport or sales
    item: str
    origin: str
    destination: str
    quantity: float
    value: float


def sells_for_revenue(run: Run) -> bool:
    """False in a cost study, and where negative prices stand for the cost of delivery."""
    cases = run.plan.sales.by_case if run.plan else {}
    return sum(totals["revenue"] for totals in cases.values()) > 0


def flows(run: Run, scenario: str | None = None, period: str | None = None) -> list[Flow]:
    """The flows of one scenario or the expected ones, in one period or all. None is discounted."""
    tables = {name: expected_rows(run, name, scenario) for name in TRACED_TABLES}
    periods: dict[str, Rows] = {name: defaultdict(list) for name in run.chain.names("periods")}
    for name, table in (tables | {"sales": tables["sales"].merged(market="", mode="")}).items():
        for row in table:
            periods[row.period][name].append(row)
    steps = trace(run.chain, [(rows, 1.0) for rows in periods.values()])
    unit_costs = {name: traced.unit_costs for name, traced in zip(periods, steps, strict=True)}
    at_revenue, folded, found = sells_for_revenue(run), cache(fold), []
    for route in ROUTE_KINDS:
        rows = tables[route.activity]
        rows = rows if period is None else rows.where(period=period)
        link, source = ("item", *route.ends), ("period", "item", route.ends[0])
        rates = {key: [unit_costs[key[0]][key[1], key[2]]] for key in rows.totals(source, ())}
        goods = rows.totals_at_rates(link, "quantity", source, rates)
        costs = [a.column for a in accounts_on(route.activity).values() if a.sign < 0]
        revenue = ["revenue"] if "revenue" in rows.row_type._fields else []
        for names, (quantity, *amounts) in rows.totals(
            link, ["quantity", *costs, *revenue]
        ).items():
            earned = amounts.pop() if revenue else 0.0
            value = earned if revenue and at_revenue else goods[names][0] + sum(amounts) - earned
            found.append(Flow._make((route.activity, *map(folded, names), quantity, value)))
    return found
