"""Finds the place of one address, from its town, postcode, region and country, or else its name."""

import re
from collections.abc import Sequence

from domain.places.by_postcode import by_postcode, unknown_postcode
from domain.places.gazetteer import COUNTRY, DISTRICT, Entry, Naming, gazetteer
from domain.places.hints import NO_HINTS, Hints
from domain.places.location import Address, Found
from domain.places.names import find_name, misspelt, suggestions
from domain.places.namesakes import KNOWN_BY_CODE, LARGE_TOWN, SEVERAL, SMALL_TOWN, chosen
from domain.places.readings import Limits, Text, as_limits, is_filler, is_general, parsed
from domain.places.spelling import words

MOST_CANDIDATES = 30
_UNKNOWN, _ELSEWHERE = "The region “{}” is not known.", "The region “{}” is not in this country."
_DEPARTMENT = re.compile(r"\((\d\d|2[AB])\)\s*$")  # as in Saint-Denis (93)


def find(address: Address, hints: Hints = NO_HINTS) -> Found:
    if hints.country and not words(address.country):
        found = _with_usual_country(address, hints)
    else:
        found = _find(address, hints)
    return found._replace(candidates=tuple(dict.fromkeys(found.candidates))[:MOST_CANDIDATES])


def countries_named(text: str) -> list[Entry]:
    """Scotland or Texas will do too, unless a country has that name or code."""
    areas = gazetteer().areas_named(words(text))
    regions = [
        each
        for each in areas
        if each.level < DISTRICT
        and (each.naming != Naming.CODE or each.location.country_code in KNOWN_BY_CODE)
    ]
    return [each for each in areas if each.level == COUNTRY] or regions


def _with_usual_country(address: Address, hints: Hints) -> Found:
    """The usual country gives way where the address itself names another."""
    there = _find(address._replace(country=hints.country), hints)
    if (
        there.is_sure
        and there.basis != "area alone"
        and there.candidates[0].population > LARGE_TOWN
    ):
        return there
    anywhere = _find(address, hints)
    first = anywhere.candidates[0] if anywhere.is_sure else None
    if first and (first.kind == "country" or anywhere.basis not in ("name alone", "code alone")):
        is_there_too = there.doubt == SEVERAL or (there.is_sure and there.basis != "area alone")
        rival = there.candidates[0] if is_there_too else first
        if rival.country_code != first.country_code and rival.population >= SMALL_TOWN:
            return Found((rival, first, *there.candidates), SEVERAL)
        return anywhere
    if there.basis == "area alone" and there.candidates[0].kind == "country":
        return anywhere.doubted(anywhere.doubt or f"This is not in {there.candidates[0].name}.")
    return there


def _find(address: Address, hints: Hints) -> Found:
    countries = countries_named(address.country)
    if words(address.country) and not countries:
        found = _find(address._replace(country=""), hints)
        return found.doubted(f"The country “{address.country}” is not known.")
    regions, region_doubt = _regions(address, countries)
    given = [areas for areas in (countries, regions) if areas]
    found = _find_within(address, given, hints)
    if not found.is_sure or not region_doubt:
        return found
    if found.basis == "with postcode" or (
        region_doubt == _UNKNOWN and _stands_alone(found, countries)
    ):
        return found
    return found.doubted(region_doubt.format(address.region))


def _stands_alone(found: Found, countries: Sequence[Entry]) -> bool:
    """Whether the answer needs no region. That column often holds a company's own sales areas."""
    return found.basis != "area alone" and (bool(countries) or len(found.candidates) == 1)


def _regions(address: Address, countries: Sequence[Entry]) -> tuple[list[Entry], str]:
    """What the region could mean; or nothing, with a doubt that has a gap for the region's name."""
    bracketed = _DEPARTMENT.search(address.town or address.name)
    is_french = [each.location.country_code for each in countries] == ["FR"]
    parts = words(address.region or (bracketed[1] if bracketed and is_french else ""))
    is_capital = parts == ["dc"] and words(address.town) == ["washington"]  # or else DC is a depot
    if len(parts) == 1 and parts[0].isdigit():
        parts = [parts[0].zfill(2)] if is_french else []
    elif is_general(parts) and not (is_capital or any(map(str.isdigit, "".join(parts)))):
        parts = []
    areas = gazetteer().areas_named(parts) if parts and len("".join(parts)) > 1 else []
    if not countries:
        return areas, _UNKNOWN if parts and not areas and not is_general(parts) else ""
    numbers = {each.areas[0] for each in countries}
    inside = [each for each in areas if each.is_in(numbers)]
    if inside or not parts:
        return [each for each in inside if each.areas[0] not in numbers] or inside, ""
    is_clear = any(
        each.level != COUNTRY
        and (each.naming != Naming.CODE or each.location.country_code in KNOWN_BY_CODE)
        for each in areas
    )
    return [], _ELSEWHERE if is_clear else _UNKNOWN


def _find_within(address: Address, given: list[list[Entry]], hints: Hints) -> Found:
    """`given` is what the country could mean, and then the region, where they are given."""
    limits = tuple(frozenset(each.areas[0] for each in areas) for areas in given)
    is_a_town = bool(words(address.town))
    text = parsed(address.town if is_a_town else address.name)
    named = find_name(text, limits, is_a_town, hints.series)
    postcode = address.postcode if words(address.postcode) else ""
    if not postcode and (is_a_town or named.entries or _is_a_postcode(text, hints)):
        postcode = text.postcode
    if postcode and (found := by_postcode(postcode, text, named, limits, is_a_town, hints)):
        is_unread = is_a_town and not (found.is_sure or named.entries)
        others = _guessed(text, limits, is_a_town).candidates if is_unread else ()
        return found._replace(candidates=found.candidates + others)
    is_a_number = bool(text.postcode) and not (postcode or text.words)
    if is_a_number and (found := by_postcode(text.postcode, text, named, limits, False, hints)):
        return found.doubted(
            "This number may be an id. If it is a postcode, put it in that column."
        )
    if named.entries and not (postcode and named.found.candidates[0].is_area):
        return named.found
    guess = named.found if named.entries else _guessed(text, limits, is_a_town)
    centres = chosen(given[-1], True, False) if given else Found()
    if postcode and (named.entries or not (is_a_town and text.words)):
        guess = guess.doubted(unknown_postcode(limits, hints))
    elif given and not (is_a_town or guess.candidates):
        return centres._replace(basis="area alone")
    return guess._replace(candidates=guess.candidates + centres.candidates)


def _guessed(text: Text, limits: Limits, is_a_town: bool) -> Found:
    """What to offer for a text that names no place within the limits."""
    for kept in range(len(limits) - 1, -1, -1):
        found = find_name(text, limits[:kept], is_a_town).found
        if found.candidates and (is_a_town or found.candidates[0].population >= SMALL_TOWN):
            where = gazetteer().area(min(limits[kept])).location.name
            where = where if len(limits[kept]) == 1 else "that region"
            alike = misspelt(text, limits).candidates if is_a_town else ()
            return Found(alike + found.candidates, f"No place of this name is in {where}.")
    found = suggestions(text, limits, is_a_town)
    if limits and not is_a_town:  # a firm's name is often spelt like some village's
        return found
    similar = misspelt(text, limits)
    return (
        Found(found.candidates + similar.candidates, found.doubt) if found.candidates else similar
    )


def _is_a_postcode(text: Text, hints: Hints) -> bool:
    """A number in a name is an id, unless the table, its form or a state beside it says not."""
    if any(is_filler(word) and word != "zip" for word in text.words) or not as_limits(text.words):
        return False
    return hints.names_are_postcodes or bool(text.words) or not text.postcode.isdigit()
