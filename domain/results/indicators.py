"""What a plan achieves beside its money: service, emissions, inventory and where limits stand.

Figures are expected over the scenarios, unless they say otherwise. They are small, so a run keeps
them when it gives up its plan.
"""

from collections.abc import Mapping
from math import inf
from typing import Any, NamedTuple

from domain.data.chain import Chain, fold

_LIMIT_COLUMNS = {"distance": "within", "days": "within_days"}


class Reach(NamedTuple):
    """How far deliveries go, or how many days they take."""

    mean: float  # by units delivered
    longest: float  # in any scenario
    # Round figures below the longest, and those that limits name, each with the share of demand
    # that is delivered within it.
    shares: tuple[tuple[float, float], ...]
    known: float  # the share of demand that is delivered on routes whose figure is known

    def share_within(self, most: float) -> float | None:
        """None for a figure that was not measured."""
        return self.known if most >= self.longest else dict(self.shares).get(most)

    def to_dict(self) -> dict[str, Any]:
        shares = [{"within": within, "share": share} for within, share in self.shares]
        return self._asdict() | {"shares": shares}

    @classmethod
    def from_dict(cls, kept: Mapping[str, Any]) -> "Reach":
        shares = tuple((each["within"], each["share"]) for each in kept["shares"])
        return cls(kept["mean"], kept["longest"], shares, kept["known"])


class Service(NamedTuple):
    delivered: float  # the share of demand, by units
    distance: Reach | None  # None where no delivery has one, as in runs from before format 6
    days: Reach | None

    def to_dict(self) -> dict[str, Any]:
        return {
            "delivered": self.delivered,
            "distance": self.distance and self.distance.to_dict(),
            "days": self.days and self.days.to_dict(),
        }

    @classmethod
    def from_dict(cls, kept: Mapping[str, Any]) -> "Service":
        distance, days = (kept[key] and Reach.from_dict(kept[key]) for key in ("distance", "days"))
        return cls(kept["delivered"], distance, days)


class EmissionParts(NamedTuple):
    """In kg over the horizon. Parts that are 0 are left out."""

    by_activity: dict[str, float]  # by the table of the plan; they add up to the run's emissions
    by_mode: dict[str, float]  # of lanes and deliveries, in a study that names modes


class Inventory(NamedTuple):
    """What the stock is worth, on average over the horizon."""

    safety_stock: float
    in_transit: float  # 0 without a carrying_rate

    @property
    def total(self) -> float:
        return self.safety_stock + self.in_transit


class LimitStanding(NamedTuple):
    """Over all scenarios, periods and, with for_each, all that the limit is made for."""

    limit: str
    least: float  # in the measure's own unit: sites, units, weight or kg
    most: float
    missed: float  # expected, and added up over the periods
    least_share: float | None  # None unless the limit is on a share
    most_share: float | None
    binds: bool  # it is reached or missed somewhere
    chance_binds: float  # of the scenarios in which that is so
    chance_missed: float
    # Where it is missed or, if it is missed nowhere, where it is reached.
    scenarios: tuple[str, ...]
    periods: tuple[str, ...]
    each: tuple[str, ...]  # the items, sites, markets or routes of for_each

    @classmethod
    def from_dict(cls, kept: Mapping[str, Any]) -> "LimitStanding":
        names: dict[str, Any] = {key: tuple(kept[key]) for key in ("scenarios", "periods", "each")}
        return cls(**{**kept, **names})


class Indicators(NamedTuple):
    """Each is None, or empty, where the run has nothing of the kind."""

    service: Service | None = None
    emission_parts: EmissionParts | None = None
    inventory: Inventory | None = None
    limits: tuple[LimitStanding, ...] = ()

    def to_dict(self) -> dict[str, Any]:
        return {
            "service": self.service and self.service.to_dict(),
            "emission_parts": self.emission_parts and self.emission_parts._asdict(),
            "inventory": self.inventory and self.inventory._asdict(),
            "limits": [each._asdict() for each in self.limits],
        }

    @classmethod
    def from_dict(cls, kept: Mapping[str, Any]) -> "Indicators":
        return cls(
            kept["service"] and Service.from_dict(kept["service"]),
            kept["emission_parts"] and EmissionParts(**kept["emission_parts"]),
            kept["inventory"] and Inventory(**kept["inventory"]),
            tuple(map(LimitStanding.from_dict, kept["limits"])),
        )


def targets(chain: Chain, column: str) -> list[float]:
    """The distances, or the days, that the limits on deliveries name."""
    rows = (row for row in chain.records("limits") if fold(row["measure"]) == "deliveries")
    cells = (row[_LIMIT_COLUMNS[column]] for row in rows)
    return sorted({float(c) for c in cells if isinstance(c, int | float) and 0 <= c < inf})
