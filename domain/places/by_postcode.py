"""Sets a postcode beside the rest of its address: it confirms, chooses or contradicts the town."""

import re
from collections.abc import Sequence
from statistics import fmean

from domain.places.gazetteer import COUNTRY, TOWN, gazetteer
from domain.places.hints import Hints
from domain.places.location import Found, Location
from domain.places.names import Named
from domain.places.namesakes import SMALL_TOWN
from domain.places.postcodes import PostalPlace, postal_places
from domain.places.readings import Limits, Text, as_limits
from domain.places.spelling import key, key_of_words

_AGREES_KM = 30  # between a town and its postcode
_NO_COUNTRY = "Other countries have such postcodes too. Give the country."
_RANDOM_POSTCODES = (
    "Most postcodes in this table do not fit their towns, so this one is not trusted."
)


def by_postcode(
    postcode: str, text: Text, named: Named, limits: Limits, is_a_town: bool, hints: Hints
) -> Found | None:
    """None if the postcode says nothing."""
    limits += named.limits
    countries = _countries(limits)
    postal = postal_places(postcode, hints.postcodes)
    if not countries and hints.postcode_country:
        countries = {hints.postcode_country}
    elif not countries and postal and _is_zip_plus_four(postcode):
        countries = {"US"}
    postal = [each for each in postal if not countries or each.location.country_code in countries]
    fitting = [each for each in postal if _is_within(each, limits)]
    if hints.trusts_postcodes and fitting:
        if agreed := _agreed(text, named, fitting):
            return Found((agreed, *named.found.candidates), basis="with postcode")
        regions = (areas for areas in as_limits(text.words) if areas)  # as in VA 22314
        inside = [each for areas in regions for each in fitting if _is_within(each, areas)]
        if inside and not (is_a_town and any(each.level == TOWN for each in named.entries)):
            return _of_postcode(inside)
    # Unless the country is known, a code that does not fit may be another country's.
    is_certain = len(countries) == 1
    if named.entries and postal and is_certain:
        return _against_postcode(named, postal, limits, is_a_town, hints)
    if named.entries:
        return None if countries else _by_form(named.found, postcode)
    if not postal or (is_a_town and text.words and not is_certain):
        return None
    found = _of_postcode(fitting or postal)
    if not (is_certain or (limits and fitting)):
        return found.doubted(_NO_COUNTRY)
    if not fitting:
        return found.doubted("The postcode is not in this region.")
    if is_a_town and text.words:
        return found.doubted("The postcode is known, but it belongs to a town of another name.")
    return found if hints.trusts_postcodes else found.doubted(_RANDOM_POSTCODES)


def unknown_postcode(limits: Limits, hints: Hints) -> str:
    if _countries(limits) & {"US", *(hints.postcodes.countries if hints.postcodes else ())}:
        return "This postcode is not known. Correct it, or type the town."
    return "This postcode is not known. Type the town, or give the country's postcode file."


def _countries(limits: Limits) -> set[str]:
    """The codes of the countries that every limit allows."""
    codes = [{gazetteer().area(at).location.country_code for at in areas} for areas in limits]
    return (set.intersection(*codes) or codes[-1]) if codes else set()


def _is_within(place: PostalPlace, limits: Limits) -> bool:
    return all(_could_be_in(place, areas) for areas in limits)


def _is_zip_plus_four(postcode: str) -> bool:
    return bool(re.fullmatch(r"\d{5}-\d{4}", postcode.strip()))


def _could_be_in(place: PostalPlace, areas: frozenset[int]) -> bool:
    """A postcode file may not name a level of regions, or spell it in its own way."""
    known = {gazetteer().area(at).level for at in place.areas}
    return any(
        next(at for at in gazetteer().area(area).areas if gazetteer().area(at).level in known)
        in place.areas
        for area in areas
    )


def _agreed(text: Text, named: Named, postal: Sequence[PostalPlace]) -> Location | None:
    """The place of the postcode, if it is in or beside a town of this name."""
    towns = [each.location for each in named.entries if each.level == TOWN]
    names = {key_of_words(named.subject or text.words), *(key(town.name) for town in towns)}
    places = [each.location for each in postal]
    same = (place for place in places if key(place.name) in names)
    near = (place for place in places for town in towns if place.km_to(town) < _AGREES_KM)
    return next(same, None) or next(near, None)


def _against_postcode(
    named: Named, postal: Sequence[PostalPlace], limits: Limits, is_a_town: bool, hints: Hints
) -> Found:
    """The town is taken if its region bears it out, or if the table's postcodes are no good."""
    found, elsewhere = named.found, _of_postcode(postal).candidates
    has_region = any(gazetteer().area(at).level != COUNTRY for areas in limits for at in areas)
    is_outvoted = has_region and not any(_is_within(each, limits) for each in postal)
    if not hints.trusts_postcodes or (found.is_sure and is_outvoted):
        return found._replace(basis="against postcode")
    doubt = f"The postcode is that of {elsewhere[0].name}, which is somewhere else."
    first, second = (found.candidates, elsewhere) if is_a_town else (elsewhere, found.candidates)
    return Found((first[0], *second[:1], *first[1:], *second[1:]), doubt, "against postcode")


def _by_form(found: Found, postcode: str) -> Found | None:
    """London N6A 3K7 is not in England, though no Canadian postcode may be known."""
    fits = gazetteer().could_have_postcode
    fitting = [place for place in found.candidates if fits(place.country_code, postcode)]
    if not fitting or fitting[0] == found.candidates[0] or fitting[0].population < SMALL_TOWN:
        return None
    doubt = f"The postcode does not look like those of {found.candidates[0].country}."
    return Found((*fitting, *found.candidates), doubt)


def _of_postcode(postal: Sequence[PostalPlace]) -> Found:
    """One code may serve several villages. Their middle will do."""
    places = [each.location for each in postal]
    if any(places[0].km_to(each) > 2 * _AGREES_KM for each in places):
        return Found(tuple(places), "Several places have this postcode.")
    north, east = fmean(p.latitude for p in places), fmean(p.longitude for p in places)
    return Found((places[0]._replace(latitude=north, longitude=east),))
