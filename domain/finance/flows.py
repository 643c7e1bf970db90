"""What a plan carries along each link, in units and in money.

Goods are worth what has been spent on them by the time they arrive, as `tracing` follows it.
Sales are worth their revenue, where there is any.
"""

from collections import defaultdict
from typing import NamedTuple

from domain.data.chain import fold
from domain.data.kinds import ROUTE_KINDS
from domain.finance.tracing import TRACED_TABLES, Rows, trace
from domain.results.plan import PLAN_TABLES
from domain.results.run import Run
from domain.results.summary import expected_totals


class Flow(NamedTuple):
    """Its names are folded."""

    activity: str  # transport or sales
    item: str
    origin: str
    destination: str
    period: str
    quantity: float
    value: float


def sells_for_revenue(run: Run) -> bool:
    """Not in a cost study, nor where negative prices stand for the cost of delivery."""
    revenues = [sale.revenue for sale in run.plan.sales] if run.plan else []
    return sum(revenues) > 0


def flows(run: Run, scenario: str | None = None) -> list[Flow]:
    """Of one scenario, or expected. As in the plan, money is not discounted."""
    periods, at_revenue, found = _by_period(run, scenario), sells_for_revenue(run), []
    steps = trace(run.chain, [(rows, 1.0) for rows in periods.values()])
    for (period, rows), traced in zip(periods.items(), steps, strict=True):
        for route in ROUTE_KINDS:
            for row in rows[route.activity]:
                origin, end = (getattr(row, name) for name in route.ends)
                value = row.quantity * traced.unit_costs[row.item, origin] + row.cost
                if (revenue := getattr(row, "revenue", None)) is not None:
                    value = revenue if at_revenue else value - revenue
                item, origin, end = map(fold, (row.item, origin, end))
                found.append(
                    Flow(route.activity, item, origin, end, fold(period), row.quantity, value)
                )
    return found


def _by_period(run: Run, scenario: str | None) -> dict[str, Rows]:
    """The scenarios weighed into one plan."""
    periods: dict[str, Rows] = {name: defaultdict(list) for name in run.chain.names("periods")}
    for table in TRACED_TABLES:
        kinds = PLAN_TABLES[table].__annotations__
        _, *keys = (name for name, kind in kinds.items() if kind is str)
        figures = [name for name, kind in kinds.items() if kind is not str]
        for names, sums in expected_totals(run, table, keys, figures, scenario).items():
            periods[names[0]][table].append(PLAN_TABLES[table]._make(("", *names, *sums)))
    return periods
