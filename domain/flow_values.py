"""What a plan carries along each link, in units and in money.

Goods are worth what has been spent on them by the time they arrive: purchases, production, handling
and freight, at each site's moving average cost. Sales are worth their revenue, where there is any.
"""

from collections import defaultdict
from collections.abc import Mapping
from typing import NamedTuple

import networkx as nx
import numpy as np

from domain.data.chain import fold
from domain.data.kinds import SOURCE_KINDS
from domain.resolving.resolve import resolve
from domain.results.run import Run
from domain.results.summary import expected_totals

Lot = tuple[str, str]  # an item at a site, both folded
Totals = Mapping[tuple[str, ...], list[float]]
_TABLES = {
    **{kind.activity: (("item", "site"), ("quantity", "cost")) for kind in SOURCE_KINDS},
    "stock": (("item", "site"), ("quantity",)),
    "disposal": (("item", "site"), ("quantity",)),
    "transport": (("item", "origin", "destination"), ("quantity", "cost")),
    "sales": (("item", "plant", "market"), ("quantity", "cost", "revenue")),
}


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
    data, at_revenue = resolve(run.chain)[0], sells_for_revenue(run)
    recipes: dict[str, dict[str, float]] = defaultdict(dict)
    for line in data.bom:
        product, component = (fold(data.items[i].name) for i in (line.product, line.component))
        recipes[product][component] = line.quantity
    found, in_stock = [], dict[Lot, float]()
    for period, totals in _by_period(run, scenario).items():
        costs = _unit_costs(totals, recipes, in_stock)
        in_stock = {(i, s): units * costs[i, s] for (i, s), (units,) in totals["stock"].items()}
        for activity in ("transport", "sales"):
            for (item, origin, end), (units, freight, *revenue) in totals[activity].items():
                value = units * costs[item, origin] + freight - sum(revenue)
                if revenue and at_revenue:
                    value = revenue[0]
                found.append(Flow(activity, item, origin, end, period, units, value))
    return found


def _by_period(run: Run, scenario: str | None) -> Mapping[str, Mapping[str, Totals]]:
    periods: dict[str, dict[str, dict[tuple[str, ...], list[float]]]] = {
        fold(period): {table: {} for table in _TABLES} for period in run.chain.names("periods")
    }
    for table, (keys, columns) in _TABLES.items():
        totals = expected_totals(run, table, ("period", *keys), columns, scenario)
        for (period, *names), sums in totals.items():
            periods[fold(period)][table][tuple(map(fold, names))] = sums
    return periods


def _unit_costs(
    totals: Mapping[str, Totals],
    recipes: Mapping[str, Mapping[str, float]],
    in_stock: Mapping[Lot, float],
) -> dict[Lot, float]:
    """All that a lot cost in one period, shared among the units that leave it or stay."""
    units: dict[Lot, float] = defaultdict(float)
    for table in ("transport", "sales", "stock", "disposal"):
        for (item, site, *_), (quantity, *_) in totals[table].items():
            units[item, site] += quantity
    arrivals = defaultdict(list)
    for (item, origin, destination), (quantity, freight) in totals["transport"].items():
        arrivals[item, destination].append((origin, quantity, freight))
    spent, takes = defaultdict(float, in_stock), nx.DiGraph()
    takes.add_nodes_from(units)
    for kind in SOURCE_KINDS:
        for (item, site), (volume, cost) in totals[kind.activity].items():
            spent[item, site] += cost
            recipe = {"production": recipes.get(item, {}), "handling": {item: 1.0}}
            for component, each in recipe.get(kind.activity, {}).items():
                arrived = sum(quantity for _, quantity, _ in arrivals[component, site])
                for origin, quantity, freight in arrivals[component, site]:
                    share = each * volume / arrived
                    spent[item, site] += share * freight
                    takes.add_edge((component, origin), (item, site), units=share * quantity)
    costs: dict[Lot, float] = defaultdict(float)
    acyclic = nx.condensation(takes)  # depots may supply each other
    for step in nx.topological_sort(acyclic):
        lots = sorted(acyclic.nodes[step]["members"])
        known = [
            spent[lot] + sum(costs[a] * taken for a, _, taken in takes.in_edges(lot, data="units"))
            for lot in lots
        ]
        if len(lots) > 1:
            among = nx.to_numpy_array(takes, lots, weight="units").T
            balance = np.diag([units[lot] for lot in lots]) - among
            costs.update(zip(lots, np.linalg.lstsq(balance, known)[0].tolist(), strict=True))
        elif units[lots[0]]:
            costs[lots[0]] = known[0] / units[lots[0]]
    return costs
