"""What is known of a place beyond its own address."""

from dataclasses import dataclass

from domain.places.names import Series
from domain.places.postcodes import Postcodes


@dataclass(frozen=True)
class Hints:
    """The first two come from the user, and the others from the rest of the table."""

    country: str = ""  # for the addresses that give none
    postcodes: Postcodes | None = None  # those that the user brought
    series: Series | None = None  # the kind of area that the names are
    postcode_country: str = ""  # the code of the country that all the postcodes fit
    trusts_postcodes: bool = True
    names_are_postcodes: bool = False


NO_HINTS = Hints()
