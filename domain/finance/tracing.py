"""Following each cost along the plan to the sales that bear it, by weighted average cost.

In each scenario and period, an item at a site has one value: what its stock was worth, what came
in, and what was spent on it there. Every unit that leaves takes an equal share of that.
"""

from collections import defaultdict
from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from graphlib import CycleError, TopologicalSorter
from typing import Any, NamedTuple

from domain.data.chain import Chain, fold
from domain.results.periods import discount_factors
from domain.results.plan import PLAN_TABLES
from domain.results.run import Run

# A place is a role, an item, and a site or a market.
Place = tuple[str, str, str]
Rows = dict[str, list[Any]]  # of one scenario and period, by the plan's table
Handled = set[tuple[str, str]]  # the items at depots
TRACED_TABLES = [name for name in PLAN_TABLES if name not in ("capacity", "demand")]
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


class Traced(NamedTuple):
    """What came of one period."""

    ends: dict[Place, Value]  # for each (SOLD, product, market), and for what is UNSOLD
    unit_costs: dict[tuple[str, str], float]  # of an item as it leaves a site


def traced_costs(run: Run) -> dict[Place, Value]:
    """Expected and discounted: for each (SOLD, product, market), and for what is UNSOLD."""
    rows: dict[tuple[str, str], Rows] = defaultdict(lambda: defaultdict(list))
    for table in TRACED_TABLES:
        for row in getattr(run.plan, table):
            rows[row.scenario, row.period][table].append(row)
    totals: dict[Place, Value] = defaultdict(Value)
    discounts = discount_factors(run.chain)
    for result in run.scenarios:
        periods = [(rows[result.scenario, name], factor) for name, factor in discounts.items()]
        for traced in trace(run.chain, periods):
            for place, value in traced.ends.items():
                totals[place].add(value, result.probability)
    return totals


def trace(chain: Chain, periods: Sequence[tuple[Rows, float]]) -> Iterator[Traced]:
    """One plan: each period's rows, and what its money is multiplied by."""
    recipes, stock = _recipes(chain), dict[Place, Value]()
    for number, (rows, factor) in enumerate(periods, 1):
        values: dict[Place, Value] = defaultdict(Value, stock)
        handled = {(row.item, row.site) for row in rows["handling"]}
        _spend(values, rows, handled, factor)
        unit_costs = _pass_on(values, _ways(rows, recipes, handled))
        ends: dict[Place, Value] = defaultdict(Value)
        stock = {}
        for place, value in values.items():
            if place[0] == _IN_STOCK and number < len(periods):
                stock[_AT_SITE, place[1], place[2]] = value
            else:
                ends[place if place[0] == SOLD else UNSOLD].add(value)
        yield Traced(ends, unit_costs)


def _recipes(chain: Chain) -> dict[str, list[tuple[str, float]]]:
    spelt = {fold(name): name for name in chain.names("items")}
    recipes = defaultdict(list)
    for product, component, quantity, *_ in chain.rows("bom"):
        if isinstance(quantity, int | float) and quantity > 0:
            recipes[spelt[fold(product)]].append((spelt[fold(component)], quantity))
    return recipes


def _arrival(row: Any, handled: Handled) -> Place:
    """What comes to a plant is a component, and is kept apart from any that the plant makes."""
    return (
        _AT_SITE if (row.item, row.destination) in handled else _ARRIVED,
        row.item,
        row.destination,
    )


def _spend(values: dict[Place, Value], rows: Rows, handled: Handled, weight: float) -> None:
    for row in (*rows["purchases"], *rows["production"]):
        values[_AT_SITE, row.item, row.site].goods += weight * row.cost
    for row in rows["handling"]:
        values[_AT_SITE, row.item, row.site].logistics += weight * row.cost
    for row in rows["stock"]:
        values[_IN_STOCK, row.item, row.site].logistics += weight * row.cost
    for row in rows["transport"]:
        values[_arrival(row, handled)].logistics += weight * row.cost
    for row in rows["sales"]:
        values[SOLD, row.item, row.market].logistics += weight * row.cost


def _ways(
    rows: Rows, recipes: dict[str, list[tuple[str, float]]], handled: Handled
) -> dict[Place, list[tuple[Place, float]]]:
    """From each place, where its units go and how many."""

    def steps() -> Iterator[tuple[Place, Place, float]]:
        for row in rows["transport"]:
            yield (_AT_SITE, row.item, row.origin), _arrival(row, handled), row.quantity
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


def _pass_on(
    values: dict[Place, Value], ways: dict[Place, list[tuple[Place, float]]]
) -> dict[tuple[str, str], float]:
    """Gives the cost of a unit of each item at each site."""
    unit_costs: dict[tuple[str, str], float] = defaultdict(float)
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
            if place[0] == _AT_SITE:
                unit_costs[place[1], place[2]] += (value.goods + value.logistics) / leaving
    return unit_costs
