"""What the files hold, once they are read: the lines, the masters and the rate card."""

from collections.abc import Callable, Iterator, Mapping, Sequence
from dataclasses import dataclass, field
from enum import IntEnum
from typing import Any, NamedTuple

import numpy as np

from domain.data.problems import Problem
from domain.records.roles import FIGURES

Array = np.ndarray[Any, Any]
# Is told the stage, and the share of it that is done. It may raise, to cancel the work.
OnProgress = Callable[[str, float], None]

# A line's texts are codes into the lists of `Lines`. A figure that is not there is NaN.
LINE = np.dtype(
    [
        ("position", "i8"),  # for `Lines.where`
        ("reason", "i1"),
        *((name, "i4") for name in ("date", "type", "origin", "end", "product", "units")),
        ("shipment", "i8"),  # a hash of its date, number and two ends
        ("whole", "i8"),  # a hash of all its cells
        *((name, "f8") for name in FIGURES),
    ]
)


class Reason(IntEnum):
    """Why a line is left out."""

    USED = 0
    TOTAL = 1
    TOO_WIDE = 2
    NO_DATE = 3
    OTHER_DATES = 4
    IGNORED = 5
    DUPLICATE = 6
    NO_ORIGIN = 7
    NO_END = 8
    NOT_A_NUMBER = 9
    NOTHING_MOVED = 10
    NO_AMOUNT = 11
    SAME_SITE = 12
    TO_A_MAKER = 13
    ALL_RETURNED = 14


REASONS = {
    Reason.TOTAL: "a total, a note or a repeated header",
    Reason.TOO_WIDE: "more cells than the header has",
    Reason.NO_DATE: "no date that can be read",
    Reason.OTHER_DATES: "outside the dates",
    Reason.IGNORED: "cancelled, or of a type that is ignored",
    Reason.DUPLICATE: "an exact copy of another line",
    Reason.NO_ORIGIN: "no ship-from site",
    Reason.NO_END: "no customer or receiving site",
    Reason.NOT_A_NUMBER: "a figure that is not a number",
    Reason.NOTHING_MOVED: "nothing was shipped",
    Reason.NO_AMOUNT: "cannot be counted in the study's unit",
    Reason.SAME_SITE: "moved within one site",
    Reason.TO_A_MAKER: "sent to a plant or vendor that does not pass it on",
    Reason.ALL_RETURNED: "all of it was returned",
}


class Party(NamedTuple):
    """A site or a customer."""

    id: str = ""
    name: str = ""
    town: str = ""
    postcode: str = ""
    region: str = ""
    country: str = ""
    latitude: float | None = None
    longitude: float | None = None
    is_site: bool = False  # true if it stands in the column of receiving sites

    @property
    def label(self) -> str:
        """What tells it from others: its id, or else its name, or else its place."""
        return self.id or self.name or " ".join(filter(None, self[2:6]))


class Unit(NamedTuple):
    """What a header says of its figures, such as EUR for each pallet."""

    measure: str = ""
    currency: str = ""


class LineUnits(NamedTuple):
    quantity: str
    weight: str
    currency: str


@dataclass(frozen=True)
class Lines:
    """The lines come in batches, each with whole shipments, so that memory stays the same."""

    name: str
    count: int
    roles: frozenset[str]
    days: Array  # each date's ordinal, or 0 if it cannot be read
    lines_by_date: Array
    types: Sequence[tuple[str, str]]  # the type and the status
    parties: Sequence[Party]
    products: Sequence[tuple[str, str]]  # the id and the family
    units: Sequence[LineUnits]
    lines_by_units: Array
    distance_unit: str
    batches: Callable[[], Iterator[Array]]
    where: Callable[[int], str]
    warnings: Sequence[Problem] = ()


class ProductRecord(NamedTuple):
    id: str
    family: str = ""
    weight: float | None = None
    weight_unit: str = ""
    per_pallet: float | None = None
    per_case: float | None = None
    cost: float | None = None
    price: float | None = None
    made_at: str = ""


class SiteRecord(NamedTuple):
    party: Party
    kind: str = ""
    capacity: float | None = None  # in a year
    fixed_cost: float | None = None  # in a year
    handling: float | None = None
    closing_cost: float | None = None


class Rate(NamedTuple):
    """A limit of None is no limit."""

    up_to_distance: float | None
    up_to_weight: float | None
    weight_cost: float
    min_charge: float


class RateCard(NamedTuple):
    rates: Sequence[Rate]
    distance_unit: str
    weight_unit: str
    currency: str


@dataclass
class Masters:
    products: Sequence[ProductRecord] = ()
    sites: Sequence[SiteRecord] = ()
    customers: Sequence[Party] = ()
    card: RateCard | None = None
    units: Mapping[str, Unit] = field(default_factory=dict)  # by role
    warnings: Sequence[Problem] = ()
