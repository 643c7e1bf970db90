"""How a design is operated in each scenario and period."""

from dataclasses import dataclass
from typing import NamedTuple


class Activity(NamedTuple):
    """Something bought, made, held or thrown away at one site."""

    scenario: str
    period: str
    item: str
    site: str
    quantity: float
    cost: float


class Shipment(NamedTuple):
    """A component carried to a plant. Origin and destination may be the same plant."""

    scenario: str
    period: str
    item: str
    origin: str
    destination: str
    quantity: float
    cost: float


class Sale(NamedTuple):
    scenario: str
    period: str
    item: str
    plant: str
    market: str
    quantity: float
    revenue: float


class CapacityUse(NamedTuple):
    scenario: str
    period: str
    plant: str
    level: int
    capacity: float
    used: float


class DemandServed(NamedTuple):
    scenario: str
    period: str
    item: str
    market: str
    demand: float
    sold: float


@dataclass(frozen=True)
class Plan:
    """Rows with nothing in them are left out: zero quantities, closed plants, no demand."""

    purchases: tuple[Activity, ...] = ()
    production: tuple[Activity, ...] = ()
    stock: tuple[Activity, ...] = ()
    disposal: tuple[Activity, ...] = ()
    transport: tuple[Shipment, ...] = ()
    sales: tuple[Sale, ...] = ()
    capacity: tuple[CapacityUse, ...] = ()
    demand: tuple[DemandServed, ...] = ()


PLAN_TABLES: dict[str, type[Activity | Shipment | Sale | CapacityUse | DemandServed]] = {
    "purchases": Activity,
    "production": Activity,
    "stock": Activity,
    "disposal": Activity,
    "transport": Shipment,
    "sales": Sale,
    "capacity": CapacityUse,
    "demand": DemandServed,
}
