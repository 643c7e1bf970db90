"""Finds the place that a text names, within given regions and countries."""

from collections.abc import Iterable, Sequence
from typing import NamedTuple

from domain.places.gazetteer import COUNTRY, DISTRICT, TOWN, Entry, Naming, gazetteer
from domain.places.location import Found
from domain.places.namesakes import SMALL_TOWN, chosen
from domain.places.readings import Limits, Text, Words, is_filler, is_general, readings, spans
from domain.places.spelling import key_of_words

# A kind of area: ("", COUNTRY) for countries, or such as ("US", REGION) for its states.
Series = tuple[str, int]
NOT_FOUND = "No place has this name. Type a town nearby."
_MOST_WORDS = 10
_BESIDE_KM = 15


class Named(NamedTuple):
    found: Found
    entries: Sequence[Entry] = ()  # all that the whole text could mean
    limits: Limits = ()  # those that the text itself gives
    subject: Words = ()  # the words that name the place


def series_of(area: Entry) -> Series:
    return "" if area.level == COUNTRY else area.location.country_code, area.level


def find_name(text: Text, limits: Limits, is_a_town: bool, series: Series | None = None) -> Named:
    """Reads the whole text, or finds nothing. `series` is what the table's other names are."""
    for subject, own_limits in readings(text):
        if not (entries := _within(_entries(subject), limits + own_limits)):
            continue
        is_limited = bool(limits or own_limits)
        if alike := [each for each in entries if each.level != TOWN and series_of(each) == series]:
            return Named(chosen(alike, True, False), entries, own_limits, subject)
        found = chosen(_by_accents(entries, text), is_limited, is_a_town)
        if is_general(subject) and not (is_a_town and is_limited):
            found = found.doubted("This is a common word, and may not mean a place of that name.")
        elif not is_limited:
            is_code = all(
                each.naming == Naming.CODE
                for each in entries
                if each.location == found.candidates[0]
            )
            found = found._replace(basis="code alone" if is_code else "name alone")
        elif not (is_a_town or own_limits):
            found = found._replace(basis="name in area")
        return Named(found, entries, own_limits, subject)
    return Named(Found((), NOT_FOUND))


def suggestions(text: Text, limits: Limits, is_a_town: bool) -> Found:
    """For a text that cannot be read whole: the places that a part of it names. Never sure."""
    parts = text.words[:_MOST_WORDS]
    for start, end in sorted(
        spans(len(parts)), key=lambda span: (span[0] not in text.breaks, span[0] - span[1])
    ):
        subject = parts[start:end]
        if is_general(subject) or len(key_of_words(subject)) < 3 or len(subject) == len(text.words):
            continue
        is_whole_part = start in text.breaks and end in {*text.breaks, len(parts)}
        entries = [
            each
            for each in _within(_entries(subject), limits)
            if each.naming <= Naming.VARIANT
            and (is_whole_part or each.location.population >= SMALL_TOWN)
        ]
        if entries and (start == 0 or entries[0].level == TOWN):
            rest = [
                word for word in (*text.words[:start], *text.words[end:]) if not is_filler(word)
            ]
            entries, rest = _agreeing(entries, rest)
            doubt = f"“{' '.join(rest)}” was not understood, and may mean another place."
            return chosen(entries, True, is_a_town).doubted(
                doubt if rest else "The name is not understood. Type the town and the country."
            )
    return Found((), NOT_FOUND)


def misspelt(text: Text, limits: Limits) -> Found:
    for subject, own_limits in readings(text):
        is_a_word = len(key_of_words(subject)) > 3 and not any(map(is_filler, subject))
        if not is_a_word or is_general(subject):
            continue
        if towns := gazetteer().towns_like(subject, limits + own_limits):
            doubt = "No place has this name, but some have a similar spelling."
            return Found(tuple(each.location for each in towns), doubt)
    return Found((), NOT_FOUND)


def _entries(subject: Words) -> list[Entry]:
    name = key_of_words(subject)
    if len(name) < 2 or name.isdigit():
        return []
    return [*gazetteer().towns_named(subject), *gazetteer().areas_named(subject)]


def _within(entries: Sequence[Entry], limits: Limits) -> list[Entry]:
    inside = [each for each in entries if all(map(each.is_in, limits))]
    towns = (each for each in entries if each.level == TOWN and each.naming == Naming.OWN)
    return inside or [town for town in towns if all(_is_by(town, areas) for areas in limits)]


def _is_by(town: Entry, areas: frozenset[int]) -> bool:
    """Leicester is its own district, but its addresses say Leicestershire."""
    districts = (
        area.areas[0]
        for area in map(gazetteer().area, areas)
        if area.level == DISTRICT and area.areas[1] in town.areas
    )
    return town.is_in(areas) or any(
        gazetteer().km_from_area(town.location, each) < _BESIDE_KM for each in districts
    )


def _by_accents(entries: list[Entry], text: Text) -> list[Entry]:
    """Whoever types Münster does not mean Munster. Munster may mean either."""
    names = (each.location.name for each in entries if each.naming == Naming.OWN)
    if not any(not name.isascii() and name.lower() in text.typed for name in names):
        return entries
    return [
        each._replace(naming=max(each.naming, Naming.VARIANT))
        if each.level == TOWN and each.location.name.isascii()
        else each
        for each in entries
    ]


def _agreeing(entries: list[Entry], others: Iterable[str]) -> tuple[list[Entry], list[str]]:
    """The places in the regions that the other words name, and the words that remain."""
    rest = []
    for word in others:
        areas = {area.areas[0] for area in gazetteer().areas_named([word])}
        if inside := [each for each in entries if each.is_in(areas)]:
            entries = inside
        else:
            rest.append(word)
    return entries, rest
