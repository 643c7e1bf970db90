"""How a design is operated in each scenario and period. Its money is not discounted."""

from collections.abc import Callable
from dataclasses import dataclass, field
from typing import TYPE_CHECKING, Any, NamedTuple


class Activity(NamedTuple):
    """Something bought, made, handled, held or thrown away at one site."""

    scenario: str
    period: str
    item: str
    site: str
    quantity: float
    cost: float


class Shipment(NamedTuple):
    """An item carried to a plant or depot. Origin and destination may be the same plant."""

    scenario: str
    period: str
    item: str
    origin: str
    destination: str
    quantity: float
    cost: float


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


class CapacityUse(NamedTuple):
    scenario: str
    period: str
    plant: str
    level: int
    capacity: float  # infinity where it is unlimited
    used: float
    cost: float = 0.0  # of running the site


class DemandServed(NamedTuple):
    scenario: str
    period: str
    item: str
    market: str
    demand: float
    sold: float
    cost: float = 0.0  # of the shortage


@dataclass(frozen=True)
class Plan:
    """Empty rows are left out: zero quantities, closed plants, no demand."""

    purchases: tuple[Activity, ...] = field(default_factory=tuple)
    production: tuple[Activity, ...] = field(default_factory=tuple)
    handling: tuple[Activity, ...] = field(default_factory=tuple)
    stock: tuple[Activity, ...] = field(default_factory=tuple)
    disposal: tuple[Activity, ...] = field(default_factory=tuple)
    transport: tuple[Shipment, ...] = field(default_factory=tuple)
    sales: tuple[Sale, ...] = field(default_factory=tuple)
    capacity: tuple[CapacityUse, ...] = field(default_factory=tuple)
    demand: tuple[DemandServed, ...] = field(default_factory=tuple)

    @classmethod
    def on_demand(cls, reader: Callable[[str], tuple[Any, ...]]) -> "Plan":
        """A plan that calls `reader` with a table's name when that table is first used."""
        plan = cls.__new__(cls)
        vars(plan)["reader"] = reader
        return plan

    def __reduce__(self) -> tuple[Any, ...]:
        """A pickle or a copy holds the rows themselves."""
        return Plan, tuple(getattr(self, name) for name in PLAN_TABLES)

    if not TYPE_CHECKING:  # or the type checker would accept any misspelled name

        def __getattr__(self, name: str) -> tuple[Any, ...]:
            if name not in PLAN_TABLES:
                raise AttributeError(f"a plan has no {name!r}")
            return vars(self).setdefault(name, self.reader(name))


PLAN_TABLES: dict[str, type[Activity | Shipment | Sale | CapacityUse | DemandServed]] = {
    "purchases": Activity,
    "production": Activity,
    "handling": Activity,
    "stock": Activity,
    "disposal": Activity,
    "transport": Shipment,
    "sales": Sale,
    "capacity": CapacityUse,
    "demand": DemandServed,
}
