"""The shipped towns, regions and countries, by name and by place.

packaging/gazetteer.py makes the file. Names stay as bytes, sorted by their keys, so that loading
builds no index.
"""

import json
import re
from bisect import bisect_left
from collections.abc import Callable, Iterator, Sequence, Set
from difflib import get_close_matches
from enum import IntEnum
from functools import cache, cached_property, lru_cache
from pathlib import Path
from typing import NamedTuple

import numpy as np

from domain.places.location import EARTH_KM, Location
from domain.places.spelling import key, key_of_words, region_key

FILE = Path(__file__).with_name("gazetteer.npz")
STEPS_PER_DEGREE = 1000
COUNTRY, REGION, DISTRICT, TOWN = range(4)
_LAST_LETTER = chr(0x10FFFF)
_MOST_COMPARED = 1500  # names, in the search for a misspelt one


class Naming(IntEnum):
    """How a name belongs to a place."""

    OWN = 0
    VARIANT = 1  # another spelling or language, or a short form
    OLD = 2  # unlike its other names, so probably a former name or a nickname
    CODE = 3


class Entry(NamedTuple):
    """A place that a name could mean."""

    location: Location
    level: int
    naming: Naming
    areas: tuple[int, ...]  # those that it lies in, the smallest first. An area lies in itself

    def is_in(self, areas: Set[int]) -> bool:
        return not areas.isdisjoint(self.areas)


class _Area(NamedTuple):
    name: str
    country_code: str
    level: int
    parent: int | None
    latitude: float
    longitude: float
    population: int


class _Lines:
    def __init__(self, content: bytes) -> None:
        ends = np.flatnonzero(np.frombuffer(content, np.uint8) == ord("\n"))
        self._content, self._starts = content, np.append(0, ends + 1).astype(np.int32).data

    def __len__(self) -> int:
        return len(self._starts) - 1

    def __getitem__(self, at: int) -> str:
        return self._content[self._starts[at] : self._starts[at + 1] - 1].decode()


def shipped_text(part: str) -> bytes:
    with np.load(FILE) as file:
        return file[part].tobytes()


class Gazetteer:
    def __init__(self) -> None:
        with np.load(FILE) as file:

            def numbers(part: str) -> np.ndarray:
                return file[part].T.copy().view("<i4").ravel()

            self._names = _Lines(file["names"].tobytes())
            self._north = numbers("latitude") / STEPS_PER_DEGREE
            self._east = numbers("longitude") / STEPS_PER_DEGREE
            self._people, self._area = numbers("population"), numbers("area")
            self._other_keys = _Lines(file["other_keys"].tobytes())
            self._other_town, self._other_naming = numbers("other_town"), numbers("other_naming")
            tables = json.loads(file["areas"].tobytes())
        self._areas = [_Area(*row) for row in tables["areas"]]
        self._area_index: dict[str, list[list[int]]] = tables["index"]
        self._postcode_forms: dict[str, str] = tables["postcode_forms"]
        self._own_key = lru_cache(50_000)(lambda town: key(self._names[town]))
        self._lineage = cache(self._find_lineage)

    def towns_named(self, parts: Sequence[str]) -> list[Entry]:
        name = key_of_words(parts)
        own = _between(len(self._names), self._own_key, name, name + "\0")
        others = _between(len(self._other_keys), self._other_keys.__getitem__, name, name + "\0")
        return [
            *(self._town(at) for at in own),
            *(self._town(self._other_town[at], Naming(self._other_naming[at])) for at in others),
        ]

    def areas_named(self, parts: Sequence[str]) -> list[Entry]:
        """Countries, regions and districts, by name or by code."""
        found = self._area_index.get(key_of_words(parts))
        if found is None:  # such as State of Texas
            shorter = self._area_index.get(region_key(parts), ())
            found = [
                each for each in shorter if each[1] == Naming.OWN and self._areas[each[0]].level
            ]
        return [self.area(number, Naming(naming)) for number, naming in found]

    def area(self, number: int, naming: Naming = Naming.OWN) -> Entry:
        area = self._areas[number]
        lineage, region, country = self._lineage(number)
        where = area.country_code, area.latitude, area.longitude, area.population
        location = Location(
            area.name, region, country, *where, "region" if area.level else "country"
        )
        return Entry(location, area.level, naming, lineage)

    def towns_like(self, parts: Sequence[str], limits: Sequence[Set[int]]) -> list[Entry]:
        """Towns whose names begin with this one, or differ from it by a slip, the closest first."""
        name = key_of_words(parts)
        near = _between(len(self._names), self._own_key, name[:1], name[:1] + _LAST_LETTER)
        towns = np.arange(near.start, near.stop)
        for areas in limits:
            towns = towns[self._holds(frozenset(areas))[self._area[towns]]]
        by_key: dict[str, list[int]] = {}
        for town in towns[np.argsort(-self._people[towns])[:_MOST_COMPARED]].tolist():
            by_key.setdefault(self._own_key(town), []).append(town)
        similar = (each for each in by_key if abs(len(each) - len(name)) <= 2)
        close = get_close_matches(
            name, [each for each in similar if len({*each} ^ {*name}) < 4], 5, 0.8
        )
        longer = [each for each in by_key if each.startswith(name)][:5]
        return [self._town(at) for each in dict.fromkeys(close + longer) for at in by_key[each]]

    def towns_near(
        self, north: float, east: float, count: int, least_people: int
    ) -> list[Location]:
        towns, points = self._points(least_people)
        away = -(points @ on_sphere(np.array(north), np.array(east)))
        nearest = (
            np.argpartition(away, count)[:count] if count < len(away) else np.arange(len(away))
        )
        return [self._town(at).location for at in towns[nearest[np.argsort(away[nearest])]]]

    def km_from_area(self, place: Location, area: int) -> float:
        """How far the nearest of an area's towns is."""
        inside = self._holds(frozenset([area]))[self._area]
        here = on_sphere(np.array(place.latitude), np.array(place.longitude))
        nearness = on_sphere(self._north[inside], self._east[inside]) @ here
        return float(np.arccos(min(nearness.max(), 1)) * EARTH_KM)

    def could_have_postcode(self, country_code: str, postcode: str) -> bool:
        """Whether the postcode has the form that this country's have."""
        form, text = self._postcode_forms.get(country_code), postcode.upper()
        return bool(form and any(re.match(form, each) for each in (text, text.replace(" ", ""))))

    @lru_cache(8)  # noqa: B019 (there is one gazetteer)
    def _points(self, least_people: int) -> tuple[np.ndarray, np.ndarray]:
        towns = np.flatnonzero(self._people >= least_people)
        return towns, on_sphere(self._north[towns], self._east[towns])

    @lru_cache(256)  # noqa: B019
    def _holds(self, areas: frozenset[int]) -> np.ndarray:
        """For each area, whether it lies in one of these."""
        return np.asarray(np.isin(self._lineages, list(areas)).any(axis=1))

    @cached_property
    def _lineages(self) -> np.ndarray:
        return np.array([(self._lineage(at)[0] * 3)[:3] for at in range(len(self._areas))])

    def _town(self, at: int, naming: Naming = Naming.OWN) -> Entry:
        area = int(self._area[at])
        lineage, region, country = self._lineage(area)
        where = float(self._north[at]), float(self._east[at]), int(self._people[at])
        location = Location(
            self._names[at], region, country, self._areas[area].country_code, *where
        )
        return Entry(location, TOWN, naming, lineage)

    def _find_lineage(self, number: int) -> tuple[tuple[int, ...], str, str]:
        """An area with those that hold it, and the names of its region and its country."""
        lineage = tuple(self._upwards(number))
        names = {self._areas[at].level: self._areas[at].name for at in reversed(lineage)}
        return lineage, names.get(REGION, ""), names[COUNTRY]

    def _upwards(self, number: int | None) -> Iterator[int]:
        while number is not None:
            yield number
            number = self._areas[number].parent


@cache
def gazetteer() -> Gazetteer:
    return Gazetteer()


def _between(size: int, key_at: Callable[[int], str], first: str, end: str) -> range:
    start = bisect_left(range(size), first, key=key_at)
    return range(start, bisect_left(range(size), end, key=key_at))


def on_sphere(north: np.ndarray, east: np.ndarray) -> np.ndarray:
    up, around = np.radians(north), np.radians(east)
    return np.stack([np.cos(up) * np.cos(around), np.cos(up) * np.sin(around), np.sin(up)], -1)
