"""What is asked of the gazetteer, and what it answers."""

from math import asin, cos, radians, sin, sqrt
from typing import Literal, NamedTuple

CREDIT = "Places from GeoNames (geonames.org), under CC BY 4.0."
EARTH_KM = 6371.0

Kind = Literal["town", "postcode", "region", "country"]


class Address(NamedTuple):
    """What is known of a place, as it was typed. The name counts where there is no town."""

    name: str = ""
    town: str = ""
    postcode: str = ""
    region: str = ""
    country: str = ""


class Location(NamedTuple):
    name: str  # of a postcode: the town that it is in
    region: str  # a state or province, or ""
    country: str  # its name in English
    country_code: str  # ISO 3166, two letters
    latitude: float
    longitude: float
    population: int  # 0 if it is not known
    kind: Kind = "town"
    postcode: str = ""

    @property
    def is_area(self) -> bool:
        return self.kind in ("region", "country")

    @property
    def label(self) -> str:
        """Such as “Paris, Texas, United States”, or “Middle of Texas, United States”."""
        parts = ", ".join(dict.fromkeys(filter(None, (self.name, self.region, self.country))))
        return f"Middle of {parts}" if self.is_area else f"{self.postcode} {parts}".lstrip()

    def km_to(self, other: "Location") -> float:
        north, to_north = radians(self.latitude), radians(other.latitude)
        across = (
            cos(north) * cos(to_north) * sin(radians(other.longitude - self.longitude) / 2) ** 2
        )
        return 2 * EARTH_KM * asin(min(1, sqrt(sin((to_north - north) / 2) ** 2 + across)))


# What an answer rests on, where that is worth knowing.
Basis = Literal[
    "",
    "name alone",  # nothing says in which country it is
    "name in area",  # the name is that of a place in the given region or country
    "code alone",  # such as FR or TX
    "area alone",  # only a region or a country is given
    "with postcode",  # the town and the postcode agree
    "against postcode",  # the town is taken, though the postcode lies elsewhere
]


class Found(NamedTuple):
    candidates: tuple[Location, ...] = ()  # the likeliest first
    doubt: str = ""  # a sentence that says why the first is not certain, or why there is none
    basis: Basis = ""

    @property
    def is_sure(self) -> bool:
        return bool(self.candidates) and not self.doubt

    def doubted(self, doubt: str) -> "Found":
        return self._replace(doubt=doubt)


def share_text(share: float) -> str:
    """A share of demand, which is never rounded to nothing or to everything."""
    if 0 < share < 0.001:
        return "<0.1%"
    return ">99.9%" if 0.999 < share < 1 - 1e-9 else f"{share:.1%}"
