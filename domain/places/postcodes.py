"""The shipped ZIP codes of the United States, and GeoNames' postcode files for other countries."""

import re
from collections.abc import Iterator
from functools import cache
from typing import NamedTuple

import numpy as np

from domain.places.gazetteer import COUNTRY, Naming, gazetteer, shipped_text
from domain.places.location import Location
from domain.places.spelling import words

_LINE = re.compile(
    rb"^([A-Z]{2})\t(?:[A-Z]{1,2}[- ](?=\d))?([^\t\n]+)\t(?:[^\t\n]*\t){7}-?\d", re.M
)
_PREFIX = re.compile(r"^[A-Z]{1,2}(-| (?=\d{4}))(?=\d)")
# The files of these countries hold only the first part of a code, which ends here.
_FIRST_PART = {"CA": 3, "GB": -3, "IE": 3, "MT": 3, "NL": 4}


class PostalPlace(NamedTuple):
    location: Location
    areas: frozenset[int]  # its country, and the regions of it that the gazetteer knows


class Postcodes:
    """The lines of a GeoNames postcode file. They stay as bytes, since the world's has millions."""

    def __init__(self, content: bytes) -> None:
        countries = set()

        def entries() -> Iterator[tuple[int, int]]:
            for line in _LINE.finditer(content):
                countries.add(line[1])
                yield hash(line[2].translate(None, b" -")), line.start()

        table = np.fromiter(entries(), np.dtype((np.int64, 2)))
        self._content = content
        self._hashes, self._starts = table[np.argsort(table[:, 0], kind="stable")].T.copy()
        self.countries = frozenset(code.decode() for code in countries)

    def __len__(self) -> int:
        return len(self._starts)

    def places(self, postcode: str) -> list[PostalPlace]:
        """In any country. A code may have lost its leading zeros, or be longer than the file's."""
        code = _PREFIX.sub("", postcode.strip().upper()).removesuffix(".0")
        found: dict[str, list[PostalPlace]] = {}
        for spelling, only_in in _spellings(code):
            rows = [row for row in self._rows(spelling) if only_in in ("", row[0])]
            for country in {row[0] for row in rows} - found.keys():
                found[country] = [p for row in rows if row[0] == country and (p := _place(row))]
        return [place for country in sorted(found) for place in found[country]]

    def _rows(self, code: str) -> Iterator[list[str]]:
        number = hash(code.encode(errors="replace"))
        first, end = (self._hashes.searchsorted(number, side) for side in ("left", "right"))
        for start in self._starts[first:end].tolist():
            line = self._content[start : start + 1000].partition(b"\n")[0]
            yield line.decode(errors="replace").split("\t")


@cache
def zip_codes() -> Postcodes:
    return Postcodes(shipped_text("zip_codes"))


def postal_places(postcode: str, brought: Postcodes | None) -> list[PostalPlace]:
    found = brought.places(postcode) if brought else []
    has_own = any(place.location.country_code == "US" for place in found)
    return found if has_own else found + zip_codes().places(postcode)


def _spellings(code: str) -> Iterator[tuple[str, str]]:
    """Each way to look a code up, with the one country that it is for, if any."""
    plain = re.sub(r"[\s-]", "", code)
    if re.fullmatch(r"\d{3,5}[- ]\d{4}|\d{8,9}", code):
        yield plain[:-4].zfill(5), "US"
    yield plain, ""
    if plain.isdigit() and plain == code:
        yield from ((zeros + plain, "") for zeros in ("0", "00") if len(plain) > 2)
    elif not plain.isdigit() and len(plain) > 4:
        yield from ((plain[:end], country) for country, end in _FIRST_PART.items())


def _place(row: list[str]) -> PostalPlace | None:
    code, postcode, town, region = row[:4]
    named = (each for each in gazetteer().areas_named([code.lower()]) if each.level == COUNTRY)
    country = next((each for each in named if each.location.country_code == code), None)
    try:
        north, east = float(row[9]), float(row[10])
    except (ValueError, IndexError):
        return None
    if country is None or not (abs(north) <= 90 and abs(east) <= 180 and (north or east)):
        return None
    regions = (
        area
        for name in (region, row[5])
        for area in gazetteer().areas_named(words(name))
        if area.location.country_code == code and area.naming != Naming.CODE
    )
    location = Location(
        town, region, country.location.name, code, north, east, 0, "postcode", postcode
    )
    return PostalPlace(location, frozenset(at for area in (country, *regions) for at in area.areas))
