"""Recognises tables and columns by the names that people give them.

A match comes with a distance, which says how loose it is: 0 for our own name, a few more for a
variation of it, and SYNONYM or more for a planner's word, which could mean something else.
"""

import re
import unicodedata
from collections.abc import Iterable
from difflib import get_close_matches
from functools import lru_cache

from domain.data.folding import folded_columns
from domain.data.tables import TABLES
from storage.cells.vocabulary import TABLE_WORDS, column_synonyms

SYNONYM = 10
BRACKETS = re.compile(r"\([^()]*\)|\[[^\[\]]*\]|\{[^{}]*\}")
_LONGEST = 200
_SHORT_FORMS = {"minimum": "min", "maximum": "max", "qty": "quantity"}
_VARIATIONS = {
    "period": ("year",),
    "latitude": ("lat",),
    "longitude": ("lon", "lng", "long"),
    "vendor": ("supplier",),
    "probability": ("weight", "prob"),
    "key": ("setting",),
    "origin": ("from",),
    "destination": ("to",),
}
_VARIATIONS_BY_TABLE = {"deliveries": {"item": "product", "to": "market", "destination": "market"}}


def normalized(name: str) -> str:
    """Keep only letters and digits, so that case, spaces and underscores make no difference."""
    words = re.findall(r"[^\W_]+", unicodedata.normalize("NFKC", name[:_LONGEST]).casefold())
    return "".join(_SHORT_FORMS.get(word, word) for word in words)


@lru_cache(maxsize=4096)
def without_unit(name: str) -> str:
    """The normalized name, without any unit in brackets."""
    return normalized(BRACKETS.sub("", name[:_LONGEST])) or normalized(name)


def in_brackets(text: str) -> list[str]:
    return [part[1:-1] for part in BRACKETS.findall(text)]


def _singular(word: str) -> str:
    return word.removesuffix("s")


_TABLE_NAMED = {
    _singular(normalized(name)): table.name
    for table in TABLES.values()
    for name in (table.name, table.title)
}
_COLUMNS = {
    name: {normalized(column): column for column in table.column_names}
    for name, table in TABLES.items()
}
_COLUMN_VARIATIONS = {
    name: {
        other: column
        for own, column in columns.items()
        for other in (f"{own}s", _singular(own), f"{own}name")
    }
    | {other: column for column in columns.values() for other in _VARIATIONS.get(column, ())}
    | {normalized(column.label): column.name for column in TABLES[name].columns if column.label}
    | _VARIATIONS_BY_TABLE.get(name, {})
    | ({"name": TABLES[name].column_names[0]} if TABLES[name].defines_names else {})
    for name, columns in _COLUMNS.items()
}
_TABLE_SYNONYMS = {
    _singular(normalized(word)): table for table, words in TABLE_WORDS.items() for word in words
}
_FOLDED = {name: {each.name for each in folded_columns(table)} for name, table in TABLES.items()}
_COLUMN_SYNONYMS = {
    (name, folded): {
        normalized(w): each.name
        for each in reversed(table.columns)
        if (each.name in _FOLDED[name]) == folded
        for w in column_synonyms(name, each)
    }
    for name, table in TABLES.items()
    for folded in (False, True)
}
ALL_COLUMNS = frozenset(
    name for known in (_COLUMNS, _COLUMN_SYNONYMS) for each in known.values() for name in each
)


def table_named(name: str) -> tuple[str, int] | None:
    """The table and the match's distance, or None. “demand” is nearer than “demand (2)”."""
    forms = (
        normalized(name),
        without_unit(name),
        without_unit(name).lstrip("0123456789"),  # 01_demand
        without_unit(name.rpartition(" - ")[2]),  # as online spreadsheets name a download
    )
    for start, tables in ((0, _TABLE_NAMED), (SYNONYM, _TABLE_SYNONYMS)):
        for distance, form in enumerate(forms, start):
            if table := tables.get(_singular(form)):
                return table, distance
    return None


def is_one_of(name: str, words: Iterable[str]) -> bool:
    return _singular(without_unit(name).lstrip("0123456789")) in map(normalized, words)


def column_named(table: str, header: str, folded: bool = False) -> tuple[str, int] | None:
    """The column and the match's distance, or None. A unit in brackets is ignored."""
    return column_spelled(table, without_unit(header), folded)


def column_spelled(table: str, form: str, folded: bool = False) -> tuple[str, int] | None:
    """It is looked for either among the table's folded columns, or among the others."""
    for distance, names in enumerate((_COLUMNS, _COLUMN_VARIATIONS)):
        if (column := names[table].get(form)) and (column in _FOLDED[table]) == folded:
            return column, distance
    words = _COLUMN_SYNONYMS[table, folded]
    column = words.get(form) or words.get(_singular(form))
    return (column, SYNONYM) if column else None


def nearest(name: str, candidates: Iterable[str]) -> str | None:
    by_form = {normalized(candidate): candidate for candidate in candidates}
    close = get_close_matches(without_unit(name), by_form, 1, 0.65)
    return by_form[close[0]] if close else None
