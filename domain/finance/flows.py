"""What a plan carries along each link, in units and in money.

Goods are worth what has been spent on them by the time they arrive, as `tracing` follows it.
Sales are worth their revenue, where there is any.
"""

from collections import defaultdict
from functools import cache
from operator import attrgetter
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
    cases = run.plan.sales.by_case if run.plan else {}
    return sum(totals["revenue"] for totals in cases.values()) > 0


def flows(run: Run, scenario: str | None = None) -> list[Flow]:
    """The flows of one scenario, or the expected flows. Money is not discounted."""
    tables = {name: expected_rows(run, name, scenario) for name in TRACED_TABLES}
    periods: dict[str, Rows] = {name: defaultdict(list) for name in run.chain.names("periods")}
    for name, table in (tables | {"sales": tables["sales"].merged(market="")}).items():
        for row in table:
            periods[row.period][name].append(row)
    steps = trace(run.chain, [(rows, 1.0) for rows in periods.values()])
    at_revenue, folded, found = sells_for_revenue(run), cache(fold), []
    for period, traced in zip(periods, steps, strict=True):
        for route in ROUTE_KINDS:
            costs = [a.column for a in accounts_on(route.activity).values() if a.sign < 0]
            names = attrgetter("item", *route.ends, "period")
            for row in tables[route.activity].where(period=period):
                item, origin, *_ = own = names(row)
                value = row.quantity * traced.unit_costs[item, origin]
                for column in costs:
                    value += getattr(row, column)
                if (revenue := getattr(row, "revenue", None)) is not None:
                    value = revenue if at_revenue else value - revenue
                found.append(Flow._make((route.activity, *map(folded, own), row.quantity, value)))
    return found
