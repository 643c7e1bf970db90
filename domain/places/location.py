"""What is asked of the gazetteer, and what it answers."""

from typing import Literal, NamedTuple

CREDIT = "Places from GeoNames (geonames.org), under CC BY 4.0."

Kind = Literal["town", "postcode", "region", "country"]


class Address(NamedTuple):
    """What is known of a place, as it was typed. The name counts where the rest says too little."""

    name: str = ""
    town: str = ""
    postcode: str = ""
    region: str = ""
    country: str = ""


class Location(NamedTuple):
    name: str
    region: str  # a state or province, or ""
    country: str  # its name in English
    country_code: str  # ISO 3166, two letters
    latitude: float
    longitude: float
    population: int  # 0 if it is not known
    kind: Kind = "town"

    @property
    def label(self) -> str:
        """Such as “Paris, Texas, United States”."""
        return ", ".join(dict.fromkeys(filter(None, (self.name, self.region, self.country))))


class Found(NamedTuple):
    candidates: tuple[Location, ...] = ()  # the likeliest first
    doubt: str = ""  # a sentence that says why the first is not certain, or why there is none

    @property
    def is_sure(self) -> bool:
        return bool(self.candidates) and not self.doubt
