"""What a plan carries along each link, in units and in money.

Goods are worth what has been spent on them by the time they arrive, as `tracing` follows it.
Sales are worth their revenue, where there is any.
"""

from collections import defaultdict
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
    period: str
    quantity: float
    value: float


def sells_for_revenue(run: Run) -> bool:
    """False in a cost study, and where negative prices stand for the cost of delivery."""
    revenues = [sale.revenue for sale in run.plan.sales] if run.plan else []
    return sum(revenues) > 0


def flows(run: Run, scenario: str | None = None) -> list[Flow]:
    """The flows of one scenario, or the expected flows. Money is not discounted."""
    periods, at_revenue, found = _by_period(run, scenario), sells_for_revenue(run), []
    steps = trace(run.chain, [(rows, 1.0) for rows in periods.values()])
    for (period, rows), traced in zip(periods.items(), steps, strict=True):
        for route in ROUTE_KINDS:
            costs = [a.column for a in accounts_on(route.activity).values() if a.sign < 0]
            for row in rows[route.activity]:
                origin, end = (getattr(row, name) for name in route.ends)
                value = row.quantity * traced.unit_costs[row.item, origin]
                value += sum(getattr(row, column) for column in costs)
                if (revenue := getattr(row, "revenue", None)) is not None:
                    value = revenue if at_revenue else value - revenue
                item, origin, end = map(fold, (row.item, origin, end))
                found.append(
                    Flow(route.activity, item, origin, end, fold(period), row.quantity, value)
                )
    return found


def _by_period(run: Run, scenario: str | None) -> dict[str, Rows]:
    periods: dict[str, Rows] = {name: defaultdict(list) for name in run.chain.names("periods")}
    for table in TRACED_TABLES:
        for row in expected_rows(run, table, scenario):
            periods[row.period][table].append(row)
    return periods
