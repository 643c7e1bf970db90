"""How a design is operated in each scenario and period. Its money is not discounted."""

from collections.abc import Callable, Iterable, Sequence
from dataclasses import dataclass
from typing import TYPE_CHECKING, Any, NamedTuple

if TYPE_CHECKING:
    from domain.results.plan_table import PlanTable


class Activity(NamedTuple):
    """Something bought, made, handled, held or thrown away at one site."""

    scenario: str
    period: str
    item: str
    site: str
    quantity: float
    cost: float
    emissions: float = 0.0  # kg
    carbon: float = 0.0  # what they cost


class Shipment(NamedTuple):
    """An item carried to a plant or depot. Origin and destination may be the same plant."""

    scenario: str
    period: str
    item: str
    origin: str
    destination: str
    quantity: float
    cost: float  # the freight
    mode: str = ""
    distance: float = 0.0  # of the route; 0 where it is not known
    days: float = 0.0  # that the route takes
    emissions: float = 0.0
    duties: float = 0.0
    inventory: float = 0.0  # the cost of goods in transit
    carbon: float = 0.0


class Sale(NamedTuple):
    """A delivery to a market. `plant` may be a depot or a vendor."""

    scenario: str
    period: str
    item: str
    plant: str
    market: str
    quantity: float
    revenue: float
    cost: float = 0.0  # of the delivery
    mode: str = ""
    distance: float = 0.0
    days: float = 0.0
    emissions: float = 0.0
    duties: float = 0.0
    inventory: float = 0.0
    carbon: float = 0.0


class CapacityUse(NamedTuple):
    scenario: str
    period: str
    plant: str
    level: int
    capacity: float  # infinity where it is unlimited
    used: float
    cost: float = 0.0  # of running the site
    emissions: float = 0.0
    carbon: float = 0.0
    stock_value: float = 0.0  # of its safety stock
    inventory: float = 0.0  # what that stock costs


class DemandServed(NamedTuple):
    scenario: str
    period: str
    item: str
    market: str
    demand: float
    sold: float
    cost: float = 0.0  # of the shortage


class LimitUse(NamedTuple):
    """Where a row of `limits` stands. Amounts are sites, units, weight or kg, as its measure is."""

    scenario: str
    period: str
    limit: str
    each: str  # the item, site, market or route that for_each made it for, or ""
    amount: float
    whole: float  # what a share is of, or 0 for a measure without shares
    missed: float
    cost: float  # the penalty


@dataclass(frozen=True, init=False)
class Plan:
    """Empty rows are left out: zero quantities, closed plants, no demand. Limits keep all."""

    purchases: "PlanTable[Activity]"
    production: "PlanTable[Activity]"
    handling: "PlanTable[Activity]"
    stock: "PlanTable[Activity]"
    disposal: "PlanTable[Activity]"
    transport: "PlanTable[Shipment]"
    sales: "PlanTable[Sale]"
    capacity: "PlanTable[CapacityUse]"
    demand: "PlanTable[DemandServed]"
    limits: "PlanTable[LimitUse]"

    def __init__(self, *first: Iterable[Sequence[Any]], **named: Iterable[Sequence[Any]]) -> None:
        """Each table may be given as its rows. One that is left out is empty."""
        from domain.results.plan_table import PlanTable  # NumPy is loaded on first use

        if unknown := named.keys() - PLAN_TABLES.keys():
            raise TypeError(f"a plan has no {min(unknown)!r}")
        given = dict(zip(PLAN_TABLES, first, strict=False), **named)
        for name, row_type in PLAN_TABLES.items():
            vars(self)[name] = PlanTable.of(row_type, given.get(name, ()))

    @classmethod
    def on_demand(cls, reader: Callable[[str], "PlanTable[Any]"]) -> "Plan":
        """A plan that calls `reader` with a table's name when that table is first used."""
        plan = cls.__new__(cls)
        vars(plan)["reader"] = reader
        return plan

    def table(self, name: str) -> "PlanTable[Any]":
        return getattr(self, name)

    def __reduce__(self) -> tuple[Any, ...]:
        """A pickle or a copy holds the tables themselves."""
        return Plan, tuple(map(self.table, PLAN_TABLES))

    if not TYPE_CHECKING:  # or the type checker would accept any misspelled name

        def __getattr__(self, name: str) -> "PlanTable[Any]":
            if name not in PLAN_TABLES:
                raise AttributeError(f"a plan has no {name!r}")
            return vars(self).setdefault(name, self.reader(name))


PLAN_TABLES: dict[str, type[Activity | Shipment | Sale | CapacityUse | DemandServed | LimitUse]] = {
    "purchases": Activity,
    "production": Activity,
    "handling": Activity,
    "stock": Activity,
    "disposal": Activity,
    "transport": Shipment,
    "sales": Sale,
    "capacity": CapacityUse,
    "demand": DemandServed,
    "limits": LimitUse,
}
