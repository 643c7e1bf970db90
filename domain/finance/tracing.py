"""Allocates each cost in the plan to the sales that cause it, by weighted average cost.

In each scenario and period, an item at a site has one value: what its stock was worth, what came
in, and what was spent on it there. Every unit that leaves takes an equal share of that. So it
does not matter which market a sale goes to, and each site's sales are traced as one.
"""

from collections import defaultdict
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass
from graphlib import CycleError, TopologicalSorter
from typing import Any, NamedTuple

from domain.data.chain import Chain, fold
from domain.results.accounts import accounts_on
from domain.results.plan import PLAN_TABLES, Sale
from domain.results.run import Run
from domain.results.summary import scenario_weights

# A place is a role, an item, and a site. In the result, what is SOLD has its market instead.
Place = tuple[str, str, str]
Rows = dict[str, list[Any]]  # of one scenario and period, by the plan's table
Handled = set[tuple[str, str]]  # the items at depots
TRACED_TABLES = [name for name in PLAN_TABLES if name not in ("capacity", "demand", "limits")]
_COST_COLUMNS = {
    table: [(account.column, account.part_on(table)) for account in accounts_on(table).values()]
    for table in TRACED_TABLES
    if table != "sales" and accounts_on(table)
}
SOLD, _AT_SITE, _ARRIVED, _IN_STOCK = "sold", "at site", "arrived", "in stock"
UNSOLD: Place = ("unsold", "", "")


@dataclass(slots=True)
class Costs:
    goods: float = 0.0  # purchases and production
    to_serve: float = 0.0  # all that is spent on moving and keeping the goods

    def add(self, other: "Costs", share: float = 1.0) -> None:
        self.goods += share * other.goods
        self.to_serve += share * other.to_serve


class TracedPeriod(NamedTuple):
    ends: dict[Place, Costs]  # for each (SOLD, product, site), without delivery, and for UNSOLD
    unit_costs: dict[tuple[str, str], float]  # of an item as it leaves a site


def traced_costs(run: Run, discountings: Sequence[Mapping[str, float]]) -> list[dict[Place, Costs]]:
    """Expected, for each (SOLD, product, market) and for UNSOLD, at each set of discount factors.

    The costs in the rows of the sales themselves are left out.
    """
    assert run.plan
    weights = scenario_weights(run)
    sales = run.plan.sales.where(scenario=weights)
    tables = {name: run.plan.table(name) for name in TRACED_TABLES}
    rows: dict[tuple[str, str], Rows] = defaultdict(lambda: defaultdict(list))
    for name, table in (tables | {"sales": sales.merged(market="", mode="")}).items():
        for row in table:
            rows[row.scenario, row.period][name].append(row)
    rates: dict[tuple[str, ...], list[float]] = defaultdict(list)
    totals = [{UNSOLD: Costs()} for _ in discountings]
    for discounts, found in zip(discountings, totals, strict=True):
        for scenario, weight in weights.items():
            periods = [(rows[scenario, name], factor) for name, factor in discounts.items()]
            for (own, _), traced in zip(periods, trace(run.chain, periods), strict=True):
                found[UNSOLD].add(traced.ends[UNSOLD], weight)
                for sale in own["sales"]:
                    value = traced.ends[SOLD, sale.item, sale.plant]
                    share = weight / sale.quantity if sale.quantity else 0.0
                    rates[sale[:4]] += share * value.goods, share * value.to_serve
    by_sale = sales.totals_at_rates(("item", "market"), "quantity", Sale._fields[:4], rates)
    for (item, market), sums in by_sale.items():
        for at, found in enumerate(totals):
            found[SOLD, item, market] = Costs(*sums[2 * at : 2 * at + 2])
    return totals


def trace(chain: Chain, periods: Sequence[tuple[Rows, float]]) -> Iterator[TracedPeriod]:
    """Trace one scenario, given the rows and the discount factor of each period."""
    recipes, stock = _recipes(chain), dict[Place, Costs]()
    for number, (rows, factor) in enumerate(periods, 1):
        values: dict[Place, Costs] = defaultdict(Costs, stock)
        handled = {(row.item, row.site) for row in rows["handling"]}
        _add_costs(values, rows, handled, factor)
        unit_costs = _allocate(values, _outflows(rows, recipes, handled))
        ends: dict[Place, Costs] = defaultdict(Costs)
        stock = {}
        for place, value in values.items():
            if place[0] == _IN_STOCK and number < len(periods):
                stock[_AT_SITE, place[1], place[2]] = value
            else:
                ends[place if place[0] == SOLD else UNSOLD].add(value)
        yield TracedPeriod(ends, unit_costs)


def _recipes(chain: Chain) -> dict[str, list[tuple[str, float]]]:
    spelt = {fold(name): name for name in chain.names("items")}
    recipes = defaultdict(list)
    for product, component, quantity, *_ in chain.rows("bom"):
        if isinstance(quantity, int | float) and quantity > 0:
            recipes[spelt[fold(product)]].append((spelt[fold(component)], quantity))
    return recipes


def _arrival(row: Any, handled: Handled) -> Place:
    """Components that arrive at a plant are kept apart from the same item made there."""
    return (
        _AT_SITE if (row.item, row.destination) in handled else _ARRIVED,
        row.item,
        row.destination,
    )


def _charged_at(table: str, row: Any, handled: Handled) -> Place:
    """The place whose goods bear the costs in a row of the plan."""
    if table == "transport":
        return _arrival(row, handled)
    return _IN_STOCK if table == "stock" else _AT_SITE, row.item, row.site


def _add_costs(values: dict[Place, Costs], rows: Rows, handled: Handled, weight: float) -> None:
    for table, columns in _COST_COLUMNS.items():
        for row in rows[table]:
            value = values[_charged_at(table, row, handled)]
            for column, part in columns:
                if part == "goods":
                    value.goods += weight * getattr(row, column)
                else:
                    value.to_serve += weight * getattr(row, column)


def _outflows(
    rows: Rows, recipes: dict[str, list[tuple[str, float]]], handled: Handled
) -> dict[Place, list[tuple[Place, float]]]:
    """For each place, the places that its units go to, with the quantities."""

    def steps() -> Iterator[tuple[Place, Place, float]]:
        for row in rows["transport"]:
            yield (_AT_SITE, row.item, row.origin), _arrival(row, handled), row.quantity
        for row in rows["production"]:
            made = _AT_SITE, row.item, row.site
            for component, quantity in recipes.get(row.item, ()):
                yield (_ARRIVED, component, row.site), made, quantity * row.quantity
        for row in rows["sales"]:
            yield (_AT_SITE, row.item, row.plant), (SOLD, row.item, row.plant), row.quantity
        for row in rows["stock"]:
            yield (_AT_SITE, row.item, row.site), (_IN_STOCK, row.item, row.site), row.quantity
        for row in rows["disposal"]:
            yield (_AT_SITE, row.item, row.site), UNSOLD, row.quantity

    outflows = defaultdict(list)
    for origin, end, quantity in steps():
        outflows[origin].append((end, quantity))
    return outflows


def _allocate(
    values: dict[Place, Costs], outflows: dict[Place, list[tuple[Place, float]]]
) -> dict[tuple[str, str], float]:
    """Move the costs downstream with the goods. Returns the unit cost by item and site."""
    unit_costs: dict[tuple[str, str], float] = defaultdict(float)
    ahead = {place: [end for end, _ in ends if end in outflows] for place, ends in outflows.items()}
    for circle in _upstream_first(ahead):
        if len(circle) > 1 and not _go_round(circle, values, outflows):
            continue  # no goods leave it, so its costs belong to no sale
        for place in circle:
            if value := values.pop(place, None):
                leaving = sum(quantity for _, quantity in outflows[place])
                for end, quantity in outflows[place]:
                    if end not in circle:
                        values[end].add(value, quantity / leaving)
                if place[0] == _AT_SITE:
                    unit_costs[place[1], place[2]] += (value.goods + value.to_serve) / leaving
    return unit_costs


def _upstream_first(ahead: dict[Place, list[Place]]) -> list[list[Place]]:
    """Each place on its own, but together with any that it sends goods to and gets them from."""
    try:
        return [[place] for place in TopologicalSorter(ahead).static_order()][::-1]
    except CycleError:
        import networkx as nx  # it loads slowly, and goods seldom move in a circle

        circles = nx.condensation(nx.DiGraph(ahead))
        return [sorted(circles.nodes[each]["members"]) for each in nx.topological_sort(circles)]


def _go_round(
    circle: list[Place],
    values: dict[Place, Costs],
    outflows: dict[Place, list[tuple[Place, float]]],
) -> bool:
    """Add to each place's costs all that comes round to it. Return False if there is no way out."""
    import numpy as np

    at = {place: index for index, place in enumerate(circle)}
    if all(end in at for place in circle for end, _ in outflows[place]):
        return False
    kept = np.eye(len(circle))
    for place in circle:
        leaving = sum(quantity for _, quantity in outflows[place])
        for end, quantity in outflows[place]:
            if end in at:
                kept[at[end], at[place]] -= quantity / leaving
    own = [(values[place].goods, values[place].to_serve) for place in circle]
    for place, total in zip(circle, np.linalg.solve(kept, own).tolist(), strict=True):
        values[place] = Costs(*total)
    return True
