"""Chooses among the places that have one name, and says whether the choice is sure."""

from collections.abc import Sequence

from domain.places.gazetteer import COUNTRY, DISTRICT, REGION, TOWN, Entry, Naming
from domain.places.location import Found

SEVERAL = "Several places have this name."
DOMINANT = 20  # a place this many times the size of its namesakes is taken to be the one meant
SMALL_TOWN, LARGE_TOWN, WORLD_CITY = 5_000, 100_000, 1_000_000
# Their states' codes are known abroad, and are often typed with no country.
KNOWN_BY_CODE = ("US", "CA", "AU")
_SAME_PLACE_KM = 15
_LEAST_PEOPLE = 500  # the list's smallest towns, which stands in where the figure is not known
# How much of a place's size counts, beside a place whose own name it is.
_SHARE = {Naming.OWN: 1.0, Naming.VARIANT: 1 / 5, Naming.OLD: 1 / 200, Naming.CODE: 1.0}


def chosen(entries: Sequence[Entry], is_limited: bool, is_a_town: bool) -> Found:
    """`is_limited`: a region or a country was given. `is_a_town`: the name is from that column."""
    entries = _without_doubles(entries, is_a_town and is_limited)
    has_own = any(each.naming == Naming.OWN for each in entries)

    def weight(entry: Entry) -> float:
        people = max(entry.location.population, _LEAST_PEOPLE)
        if entry.level == COUNTRY and entry.naming == Naming.OWN:
            return 10.0 * people
        return people * (_SHARE[entry.naming] if has_own or entry.naming == Naming.OLD else 1)

    best, *others = sorted(entries, key=weight, reverse=True)
    candidates = tuple(dict.fromkeys(each.location for each in (best, *others)))
    rivals = (each for each in others if not _is_no_rival(best, each))
    if any(
        _is_rival_at_any_size(best, each, is_limited) or weight(best) < DOMINANT * weight(each)
        for each in rivals
    ):
        return Found(candidates, SEVERAL)
    return Found(candidates, "" if is_limited else _doubt_anywhere(best))


def _is_no_rival(best: Entry, other: Entry) -> bool:
    if other.naming == Naming.CODE:  # few would write FR for Fribourg
        return other.level != COUNTRY and other.location.country_code not in KNOWN_BY_CODE
    return (
        best.level == other.level == TOWN and best.location.km_to(other.location) < _SAME_PLACE_KM
    )


def _is_rival_at_any_size(best: Entry, other: Entry, is_limited: bool) -> bool:
    if other.naming == Naming.CODE:  # CA is Canada or California
        return True
    if (
        other.naming != Naming.OWN
        or other.location.population < SMALL_TOWN
        or best.level == COUNTRY
    ):
        return False
    if is_limited and other.location.country_code != best.location.country_code:
        return True  # Salem, IN is in Indiana or in India
    if best.level == TOWN:  # Roma is Rome, but Alburquerque need not be Albuquerque
        is_world_city = best.location.population >= WORLD_CITY
        return best.naming == Naming.OLD or (best.naming == Naming.VARIANT and not is_world_city)
    is_inside = best.areas[0] in other.areas  # Quebec is a city or its province
    is_well_known = best.location.country_code in KNOWN_BY_CODE or (
        best.location.population >= 10 * DOMINANT * other.location.population
    )
    return other.level == TOWN and (is_inside or not is_well_known)


def _doubt_anywhere(best: Entry) -> str:
    """With the whole world to choose from, nearly any word is the name of some small place."""
    place = best.location
    if best.level == COUNTRY or (best.level == REGION and place.country_code in KNOWN_BY_CODE):
        return ""
    if best.naming == Naming.CODE:
        return "This is a code, and no country is given."
    if best.naming == Naming.OLD and place.population < LARGE_TOWN:
        return "This is not the usual name of the place, and no country is given."
    least = SMALL_TOWN if best.level == TOWN else 3 * LARGE_TOWN
    return (
        "Only a small place has this name, and no country is given."
        if place.population < least
        else ""
    )


def _without_doubles(entries: Sequence[Entry], prefers_towns: bool) -> list[Entry]:
    """Madrid is the city and not its region, and Mexico the country and not its capital."""
    if prefers_towns and any(each.level == TOWN and each.naming != Naming.OLD for each in entries):
        return [each for each in entries if each.level == TOWN]
    named = [each for each in entries if each.naming != Naming.CODE]
    if countries := {each.areas[0] for each in named if each.level == COUNTRY}:
        is_english = any(each.level == COUNTRY and each.naming == Naming.OWN for each in named)
        entries = [each for each in entries if each.level == COUNTRY or not each.is_in(countries)]
        if is_english:
            return [
                each for each in entries if each.naming == Naming.OWN and each.level != DISTRICT
            ]
    towns = [each for each in entries if each.level == TOWN]
    areas = [each for each in entries if each.level != TOWN]
    areas = [each for each in areas if not any(_stands_for(town, each) for town in towns)]
    regions = {each.areas[0] for each in areas if each.level == REGION}
    areas = [each for each in areas if each.level != DISTRICT or not each.is_in(regions)]
    if any(each.level == REGION and each.naming == Naming.OWN for each in areas):
        # Kansas is a state, though Kansas City is sometimes called so.
        towns = [
            each._replace(naming=Naming.OLD) if each.location.name.endswith(" City") else each
            for each in towns
        ]
    return towns + areas


def _stands_for(town: Entry, area: Entry) -> bool:
    """Whether an area is named after this town."""
    if area.areas[0] not in town.areas or area.level == COUNTRY or area.naming == Naming.CODE:
        return False
    least = 0.02 if area.level == DISTRICT else 0.1
    return town.location.population >= least * area.location.population
