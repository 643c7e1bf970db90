"""The ways to read a text such as “Depot Alexandria, VA 22314” with no word left over."""

import re
from collections.abc import Iterator, Sequence
from functools import lru_cache
from typing import NamedTuple
from unicodedata import normalize

from domain.places.gazetteer import COUNTRY, Naming, gazetteer
from domain.places.spelling import key_of_words, words

Words = tuple[str, ...]
Limits = tuple[frozenset[int], ...]  # a place must lie in one of the areas of each set

_MOST_LETTERS, _MOST_WORDS = 200, 14
_SEPARATOR = re.compile(r"[,;:/|()\[\]–—]| - |(?<=^[A-Z]{2})[-_]")
_POSTCODE = re.compile(
    r"""(?<![\w.-])(
        [A-Z]\d[A-Z]\ ?\d[A-Z]\d  # Canada
      | [A-Z]{1,2}\d[A-Z\d]?\ ?\d[A-Z]{2}  # the United Kingdom
      | ^\d{4}\ ?[A-Z]{2}(?=\ [^\W\d]{3})  # the Netherlands, before the town
      | \d{3,5}-\d{3,4} | \d\d-\d{3} | \d{3}\ \d\d
      | (?:[A-Z]-)?\d{4,9}
    )(?![\w-])""",
    re.VERBOSE,
)
# They say what a place is, and nothing about where it is.
_SITE_WORDS = frozenset(
    words(
        """plant factory works mill depot warehouse wh whs dc rdc cdc ndc distribution fulfilment
        fulfillment logistics storage hub site store shop branch office terminal crossdock market
        customer customers vendor supplier cedex zip werk lager zentrallager standort filiale kunde
        usine entrepot magasin client fabrica planta almacen cliente stabilimento magazzino deposito
        fabriek magazijn"""
    )
)
_SITE_PHRASE = re.compile(r"\b(distribution|logistics|fulfill?ment) cent(er|re)\b", re.IGNORECASE)
# They are the names of towns and regions too, but in a study they are nearly always sales areas.
_GENERAL_WORD = re.compile(
    r"""(far|mid|middle|upper|lower|greater)?
        ((north|south|east|west)(ern)?|nord|sud|sued|ost|est|ouest|ovest|norte|sur|sul|este|oeste
        |noord|zuid|oost|central|cent(er|re|ro)|mitte|coast(al)?|pacific|atlantic|gulf|mountain
        |europe|europa|asia|africa|americas?|oceania|region|area|zone|territory)+
      | apac|apj|emea|latam|amer|nam|mena|mea|anz|asean|dach|cee|cis|gcc|eu|row|benelux|iberia
      | nordics?|baltics?|balkans?|scandinavia|caribbean|midlands?|highlands?|plains|lakes
      | newengland|world|global|international|national|domestic|overseas|export|import|home|local
      | capital|metro|online|web|retail|wholesale|direct|trade|industry|other|others|rest|all|total
      | various|none|unknown|main|new|old|city|town|port|alpha|beta|gamma|delta|omega""",
    re.VERBOSE,
)


class Text(NamedTuple):
    words: Words
    breaks: frozenset[int]  # the positions of the words that follow a comma, a bracket or the like
    postcode: str
    typed: str  # with its accents, but without case


class Reading(NamedTuple):
    subject: Words  # the name of the place
    limits: Limits  # from the regions and countries that stand beside it


def parsed(text: str) -> Text:
    text = _SITE_PHRASE.sub(r"\1", normalize("NFC", text.strip()[:_MOST_LETTERS]))
    last = [*_POSTCODE.finditer(text)][-1:]
    if last:
        text = f"{text[: last[0].start()]},{text[last[0].end() :]}"
    found: list[str] = []
    breaks = set()
    for part in _SEPARATOR.split(text):
        breaks.add(len(found))
        found += words(part)
    return Text(tuple(found), frozenset(breaks), last[0][1] if last else "", text.lower())


def is_general(parts: Sequence[str]) -> bool:
    """Whether this is a word such as North, APAC or Depot."""
    named = [word for word in parts if not is_filler(word)]
    return not named or _is_sales_area(named)


def _is_sales_area(parts: Sequence[str]) -> bool:
    if not _GENERAL_WORD.fullmatch(key_of_words(parts)):
        return False
    areas = gazetteer().areas_named(parts)  # South Africa is a country
    return not any(each.level == COUNTRY and each.naming != Naming.CODE for each in areas)


def is_filler(word: str) -> bool:
    """A word such as Depot, or a number or an id."""
    return word in _SITE_WORDS or any(sign.isdigit() for sign in word)


def readings(text: Text) -> Iterator[Reading]:
    """The likeliest first: West Virginia is a state before it is a town called West."""
    parts, size = text.words, len(text.words)
    if size > _MOST_WORDS:
        return

    def unlikeliness(span: tuple[int, int]) -> tuple[bool, bool, bool, int]:
        start, end = span
        last = parts[end - 1]  # Leon IA is not Leonia
        ends_in_code = end - start > 1 and len(last) == 2 and last.isalpha()
        has_lead = not all(map(is_filler, parts[:start]))
        return (
            not text.breaks.isdisjoint(range(start + 1, end)),
            has_lead,
            ends_in_code,
            start - end,
        )

    for start, end in sorted(spans(size), key=unlikeliness):
        before, subject = parts[:start], parts[start:end]
        if start not in text.breaks and not all(map(is_filler, before)):
            continue  # a region comes first only as in “France, Lyon”
        if len(subject) < size and all(map(is_filler, subject)):
            continue
        for first in as_limits(before):
            yield from (Reading(subject, first + last) for last in as_limits(parts[end:]))


def spans(size: int) -> list[tuple[int, int]]:
    return [(start, end) for start in range(size) for end in range(start + 1, size + 1)]


@lru_cache(4096)
def as_limits(parts: Words) -> tuple[Limits, ...]:
    """The ways to read words as regions, countries and fillers. DC may be either."""
    if not parts:
        return ((),)
    found: list[Limits] = []
    for size in range(len(parts), 0, -1):
        name = key_of_words(parts[:size])
        is_code_usable = len(name) > 1 and not name.isdigit()
        areas = frozenset(
            area.areas[0]
            for area in gazetteer().areas_named(parts[:size])
            if is_code_usable or area.naming != Naming.CODE
        )
        if areas and not _is_sales_area(parts[:size]):
            found += [(areas, *rest) for rest in as_limits(parts[size:])]
    if is_filler(parts[0]):
        found += as_limits(parts[1:])
    return tuple(dict.fromkeys(found))[:4]
