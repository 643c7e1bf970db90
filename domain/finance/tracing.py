"""Following each cost along the plan to the sales that bear it, by weighted average cost.

In each scenario and period, an item at a site has one value: what its stock was worth, what came
in, and what was spent on it there. Every unit that leaves takes an equal share of that.
"""

from collections import defaultdict
from collections.abc import Iterator
from dataclasses import dataclass
from graphlib import CycleError, TopologicalSorter
from typing import Any

from domain.data.chain import Chain, fold
from domain.data.kinds import DEPOT
from domain.results.periods import discount_factors
from domain.results.plan import PLAN_TABLES
from domain.results.run import Run

# A place is a role, an item, and a site or a market.
Place = tuple[str, str, str]
Rows = dict[str, list[Any]]  # of one scenario and period, by the plan's table
SOLD, _AT_SITE, _ARRIVED, _IN_STOCK = "sold", "at site", "arrived", "in stock"
UNSOLD: Place = ("unsold", "", "")
_MOST_ROUNDS = 500  # of goods that circle among depots


@dataclass(slots=True)
class Value:
    goods: float = 0.0  # purchases and production
    logistics: float = 0.0  # transport, handling, holding and delivery

    def add(self, other: "Value", share: float = 1.0) -> None:
        self.goods += share * other.goods
        self.logistics += share * other.logistics


def traced_costs(run: Run) -> dict[Place, Value]:
    """Expected and discounted: for each (SOLD, product, market), and for what is UNSOLD."""
    rows: dict[tuple[str, str], Rows] = defaultdict(lambda: defaultdict(list))
    for table in PLAN_TABLES.keys() - {"capacity", "demand"}:
        for row in getattr(run.plan, table):
            rows[row.scenario, row.period][table].append(row)
    recipes, depots = _recipes(run.chain), {name for name, _ in run.chain.sites(DEPOT).values()}
    totals: dict[Place, Value] = defaultdict(Value)
    for result in run.scenarios:
        stock: dict[Place, Value] = {}
        for period, discount in discount_factors(run.chain).items():
            values: dict[Place, Value] = defaultdict(Value, stock)
            own = rows[result.scenario, period]
            _spend(values, own, depots, result.probability * discount)
            _pass_on(values, _ways(own, recipes, depots))
            stock = {(_AT_SITE, *p[1:]): v for p, v in values.items() if p[0] == _IN_STOCK}
            for place, value in values.items():
                if place[0] != _IN_STOCK:
                    totals[place if place[0] == SOLD else UNSOLD].add(value)
        for value in stock.values():
            totals[UNSOLD].add(value)
    return totals


def _recipes(chain: Chain) -> dict[str, list[tuple[str, float]]]:
    spelt = {fold(name): name for name in chain.names("items")}
    recipes = defaultdict(list)
    for product, component, quantity, *_ in chain.rows("bom"):
        if isinstance(quantity, int | float) and quantity > 0:
            recipes[spelt[fold(product)]].append((spelt[fold(component)], quantity))
    return recipes


def _arrival(row: Any, depots: set[str]) -> Place:
    """What comes to a plant is a component, and is kept apart from any that the plant makes."""
    return _AT_SITE if row.destination in depots else _ARRIVED, row.item, row.destination


def _spend(values: dict[Place, Value], rows: Rows, depots: set[str], weight: float) -> None:
    for row in (*rows["purchases"], *rows["production"]):
        values[_AT_SITE, row.item, row.site].goods += weight * row.cost
    for row in rows["handling"]:
        values[_AT_SITE, row.item, row.site].logistics += weight * row.cost
    for row in rows["stock"]:
        values[_IN_STOCK, row.item, row.site].logistics += weight * row.cost
    for row in rows["transport"]:
        values[_arrival(row, depots)].logistics += weight * row.cost
    for row in rows["sales"]:
        values[SOLD, row.item, row.market].logistics += weight * row.cost


def _ways(
    rows: Rows, recipes: dict[str, list[tuple[str, float]]], depots: set[str]
) -> dict[Place, list[tuple[Place, float]]]:
    """From each place, where its units go and how many."""

    def steps() -> Iterator[tuple[Place, Place, float]]:
        for row in rows["transport"]:
            yield (_AT_SITE, row.item, row.origin), _arrival(row, depots), row.quantity
        for row in rows["production"]:
            made = _AT_SITE, row.item, row.site
            for component, quantity in recipes.get(row.item, ()):
                yield (_ARRIVED, component, row.site), made, quantity * row.quantity
        for row in rows["sales"]:
            yield (_AT_SITE, row.item, row.plant), (SOLD, row.item, row.market), row.quantity
        for row in rows["stock"]:
            yield (_AT_SITE, row.item, row.site), (_IN_STOCK, row.item, row.site), row.quantity
        for row in rows["disposal"]:
            yield (_AT_SITE, row.item, row.site), UNSOLD, row.quantity

    ways = defaultdict(list)
    for origin, end, quantity in steps():
        ways[origin].append((end, quantity))
    return ways


def _pass_on(values: dict[Place, Value], ways: dict[Place, list[tuple[Place, float]]]) -> None:
    ahead = {place: [end for end, _ in ends if end in ways] for place, ends in ways.items()}
    try:
        order, rounds = list(TopologicalSorter(ahead).static_order())[::-1], 1
    except CycleError:
        order, rounds = list(ways), _MOST_ROUNDS
    for place in order * rounds:
        if value := values.pop(place, None):
            leaving = sum(quantity for _, quantity in ways[place])
            for end, quantity in ways[place]:
                values[end].add(value, quantity / leaving)
