"""What the addresses of one table say about each other."""

from collections import Counter
from collections.abc import Mapping, Sequence
from dataclasses import replace

import numpy as np

from domain.places.finding import countries_named, find
from domain.places.gazetteer import TOWN, on_sphere
from domain.places.hints import Hints
from domain.places.location import EARTH_KM, Address, Found, Location
from domain.places.names import Series, find_name, series_of
from domain.places.namesakes import LARGE_TOWN, SMALL_TOWN, WORLD_CITY
from domain.places.postcodes import postal_places
from domain.places.readings import parsed

_SAMPLE = 200
_MOST = 0.8
_NEARLY_ALL = 0.95
_ENOUGH_POSTCODES = 8  # four in ten numbers are ZIP codes, but hardly eight in a row
_FAR_KM = 1500


def table_hints(addresses: Sequence[Address], hints: Hints) -> Hints:
    sample = _sample(addresses)
    names = [each.name for each in sample if not each.town and not each.postcode]
    hints = replace(hints, series=_series(names))
    numbers = [
        each for each in sample if each.name.isdecimal() and not (each.town or each.postcode)
    ]
    if numbers and not _are_ids([int(each.name[:12]) for each in numbers]):
        country = _postcode_country([each._replace(postcode=each.name) for each in numbers], hints)
        hints = replace(hints, names_are_postcodes=bool(country), postcode_country=country)
    coded = [each for each in sample if each.postcode]
    bases = Counter(find(each, hints).basis for each in coded if each.town)
    agree, disagree = bases["with postcode"], bases["against postcode"]
    hints = replace(hints, trusts_postcodes=disagree < 5 or disagree < agree)
    if stateless := [each for each in coded if not each.country]:
        hints = replace(hints, postcode_country=_postcode_country(stateless, hints))
    return hints


def _sample(addresses: Sequence[Address]) -> Sequence[Address]:
    return addresses[:: len(addresses) // _SAMPLE + 1]


def _series(names: Sequence[str]) -> Series | None:
    """Among states, Georgia and Washington are states. Among countries, CA is Canada."""
    counts: Counter[Series] = Counter()
    areas = 0
    for name in names:
        named = find_name(parsed(name), (), False)
        counts.update({series_of(each) for each in named.entries if each.level != TOWN})
        areas += any(place.is_area for place in named.found.candidates[:1])
    ranked = [*counts.most_common(2), (None, 0), (None, 0)]
    is_clear = ranked[0][1] >= max(3, _MOST * len(names), ranked[1][1] + 1)
    # Most Spanish and Italian cities are provinces too.
    return ranked[0][0] if is_clear and areas >= len(names) / 2 else None


def _are_ids(numbers: Sequence[int]) -> bool:
    """Customers' numbers follow each other closely, as the ZIP codes of one town do."""
    return len(numbers) > 1 and max(numbers) - min(numbers) < max(1000, 3 * len(numbers))


def _postcode_country(addresses: Sequence[Address], hints: Hints) -> str:
    """The one country that has nearly all these postcodes, if that cannot be chance."""
    codes = {each.postcode for each in addresses}
    counts = Counter(
        country
        for code in codes
        for country in {each.location.country_code for each in postal_places(code, hints.postcodes)}
    )
    fitting = [country for country, count in counts.items() if count >= _NEARLY_ALL * len(codes)]
    given = {each.country or hints.country for each in addresses}
    if stated := {c.location.country_code for text in given for c in countries_named(text)}:
        fitting = [country for country in fitting if country in stated]
    elif len(codes) < _ENOUGH_POSTCODES:
        return ""
    return fitting[0] if len(fitting) == 1 else ""


def doubted_by_table(
    answers: Mapping[Address, Found], table: Sequence[Address]
) -> dict[Address, Found]:
    """Where most names are not places, one that is may be so by chance: a firm, or a code."""
    by_name = [each for each in table if not (each.town or each.postcode)]
    are_places = [bool(find_name(parsed(a.name), (), False).entries) for a in _sample(by_name)]
    are_mostly_others = len(are_places) >= 6 and sum(are_places) < len(are_places) / 3
    codes = [a.name for a in by_name if _is_short_code(a.name, 3)]
    has_other_codes = sum(bool(countries_named(each)) for each in codes) < _MOST * len(codes)
    have_towns = len(table) >= 20 and len(by_name) <= len(table) / 10

    def doubt(name: str, found: Found) -> str:
        is_small = _is_below(found.candidates[0], LARGE_TOWN)
        is_by_name = found.basis in ("name alone", "name in area")
        if have_towns and (found.basis == "area alone" or (is_by_name and is_small)):
            return "This row has no town, though nearly all others have one."
        if found.basis == "code alone" and (
            has_other_codes or are_mostly_others or not name.isupper()
        ):
            return "This code may not mean a place."
        if found.basis == "name alone" and is_small and _is_short_code(name, 4):
            return "This may be a code, and no country is given."
        return (
            "Most other names here are not places."
            if is_by_name and is_small and are_mostly_others
            else ""
        )

    sure = {each: answers[each] for each in by_name if each in answers and answers[each].is_sure}
    return {**answers, **{a: found.doubted(doubt(a.name, found)) for a, found in sure.items()}}


class Surroundings:
    """Where a chain's places are, as far as that is known."""

    def __init__(self, degrees: Sequence[tuple[float, float]]) -> None:
        points = on_sphere(*np.array(degrees, dtype=float).reshape(-1, 2).T)
        self._middle, self._reach_km = np.zeros(3), np.inf
        if len(points) > 3 and (length := np.linalg.norm(middle := np.median(points, axis=0))):
            self._middle = middle / length
            away = np.arccos((points @ self._middle).clip(-1, 1)) * EARTH_KM
            self._reach_km = max(_FAR_KM, 2 * float(np.quantile(away, 2 / 3, method="lower")))

    def judged(self, found: Found) -> Found:
        """Among American towns, Paris is not sure to be in France. Nearness settles nothing."""
        if found.basis != "name alone":
            return found
        near = [place for place in found.candidates if not self._is_far(place)]
        if found.is_sure:
            first = found.candidates[0]
            has_namesake = any(place.population >= SMALL_TOWN for place in near)
            if first in near or first.is_area or not (has_namesake or _is_below(first, WORLD_CITY)):
                return found
            found = found.doubted("This is far from the other places, and no country is given.")
        return found._replace(candidates=tuple(dict.fromkeys([*near, *found.candidates])))

    def _is_far(self, place: Location) -> bool:
        nearness = on_sphere(np.array(place.latitude), np.array(place.longitude)) @ self._middle
        return np.arccos(nearness.clip(-1, 1)) * EARTH_KM > self._reach_km


def _is_short_code(name: str, most_letters: int) -> bool:
    return len(name) <= most_letters and name.isascii() and name.isalpha() and name.isupper()


def _is_below(place: Location, people: int) -> bool:
    return place.kind != "country" and place.population < people
