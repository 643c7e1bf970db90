"""Allocates each cost in the plan to the sales that cause it, by weighted average cost.

In each scenario and period, an item at a site has one value: what its stock was worth, what came
in, and what was spent on it there. Every unit that leaves takes an equal share of that.
"""

from collections import defaultdict
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass
from graphlib import CycleError, TopologicalSorter
from typing import Any, NamedTuple

from domain.data.chain import Chain, fold
from domain.results.accounts import ACCOUNTS
from domain.results.plan import PLAN_TABLES
from domain.results.run import Run

# A place is a role, an item, and a site or a market.
Place = tuple[str, str, str]
Rows = dict[str, list[Any]]  # of one scenario and period, by the plan's table
Handled = set[tuple[str, str]]  # the items at depots
TRACED_TABLES = [name for name in PLAN_TABLES if name not in ("capacity", "demand")]
SOLD, _AT_SITE, _ARRIVED, _IN_STOCK = "sold", "at site", "arrived", "in stock"
UNSOLD: Place = ("unsold", "", "")
_MOST_ROUNDS = 500  # for goods that move in a circle among depots


@dataclass(slots=True)
class Costs:
    goods: float = 0.0  # purchases and production
    to_serve: float = 0.0  # transport, handling, holding and delivery

    def add(self, other: "Costs", share: float = 1.0) -> None:
        self.goods += share * other.goods
        self.to_serve += share * other.to_serve


class TracedPeriod(NamedTuple):
    ends: dict[Place, Costs]  # for each (SOLD, product, market), and for what is UNSOLD
    unit_costs: dict[tuple[str, str], float]  # of an item as it leaves a site


def traced_costs(run: Run, discounts: Mapping[str, float]) -> dict[Place, Costs]:
    """Expected, at these discount factors: for each (SOLD, product, market), and for UNSOLD."""
    rows: dict[tuple[str, str], Rows] = defaultdict(lambda: defaultdict(list))
    for table in TRACED_TABLES:
        for row in getattr(run.plan, table):
            rows[row.scenario, row.period][table].append(row)
    totals: dict[Place, Costs] = defaultdict(Costs)
    for result in run.scenarios:
        periods = [(rows[result.scenario, name], factor) for name, factor in discounts.items()]
        for traced in trace(run.chain, periods):
            for place, value in traced.ends.items():
                totals[place].add(value, result.probability)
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
    if table == "sales":
        return SOLD, row.item, row.market
    return _IN_STOCK if table == "stock" else _AT_SITE, row.item, row.site


def _add_costs(values: dict[Place, Costs], rows: Rows, handled: Handled, weight: float) -> None:
    for account in ACCOUNTS.values():
        if account.part in ("goods", "to_serve"):
            for row in rows[account.falls_on]:
                value = values[_charged_at(account.falls_on, row, handled)]
                if account.part == "goods":
                    value.goods += weight * getattr(row, account.column)
                else:
                    value.to_serve += weight * getattr(row, account.column)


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
            yield (_AT_SITE, row.item, row.plant), (SOLD, row.item, row.market), row.quantity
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
    try:
        order, rounds = list(TopologicalSorter(ahead).static_order())[::-1], 1
    except CycleError:
        order, rounds = list(outflows), _MOST_ROUNDS
    for place in order * rounds:
        if value := values.pop(place, None):
            leaving = sum(quantity for _, quantity in outflows[place])
            for end, quantity in outflows[place]:
                values[end].add(value, quantity / leaving)
            if place[0] == _AT_SITE:
                unit_costs[place[1], place[2]] += (value.goods + value.to_serve) / leaving
    return unit_costs
