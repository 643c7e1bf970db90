"""How a design is operated in each scenario and period. Its money is not discounted."""

from dataclasses import dataclass
from typing import NamedTuple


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
    """Rows with nothing in them are left out: zero quantities, closed plants, no demand."""

    purchases: tuple[Activity, ...] = ()
    production: tuple[Activity, ...] = ()
    handling: tuple[Activity, ...] = ()
    stock: tuple[Activity, ...] = ()
    disposal: tuple[Activity, ...] = ()
    transport: tuple[Shipment, ...] = ()
    sales: tuple[Sale, ...] = ()
    capacity: tuple[CapacityUse, ...] = ()
    demand: tuple[DemandServed, ...] = ()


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
