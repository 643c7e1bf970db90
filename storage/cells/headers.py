"""Recognising tables and columns by the names that people give them."""

import re
import unicodedata
from collections.abc import Iterable
from difflib import get_close_matches
from functools import lru_cache

from domain.data.tables import TABLES
from storage.cells.vocabulary import TABLE_WORDS, words_for

OTHER_WORD = 10  # the distance of a name that is not ours, and so may mean something else
BRACKETS = re.compile(r"\([^()]*\)|\[[^\[\]]*\]|\{[^{}]*\}")
_LONGEST = 200
_SHORT_FORMS = {"minimum": "min", "maximum": "max", "qty": "quantity"}
_OTHER_NAMES = {
    "period": ("year",),
    "latitude": ("lat",),
    "longitude": ("lon", "lng", "long"),
    "vendor": ("supplier",),
    "probability": ("weight", "prob"),
    "key": ("setting",),
    "origin": ("from",),
    "destination": ("to",),
}
_OTHER_NAMES_IN = {"deliveries": {"item": "product", "to": "market", "destination": "market"}}


def squeezed(name: str) -> str:
    """Letters and digits alone, so that case, spaces and underscores make no difference."""
    words = re.findall(r"[^\W_]+", unicodedata.normalize("NFKC", name[:_LONGEST]).casefold())
    return "".join(_SHORT_FORMS.get(word, word) for word in words)


@lru_cache(maxsize=4096)
def bare(name: str) -> str:
    """Squeezed, and without units in brackets."""
    return squeezed(BRACKETS.sub("", name[:_LONGEST])) or squeezed(name)


def _singular(word: str) -> str:
    return word.removesuffix("s")


_TABLE_NAMED = {
    _singular(squeezed(name)): table.name
    for table in TABLES.values()
    for name in (table.name, table.title)
}
_COLUMNS = {
    name: {squeezed(column): column for column in table.column_names}
    for name, table in TABLES.items()
}
_COLUMNS_BY_OTHER_NAME = {
    name: {
        other: column
        for own, column in columns.items()
        for other in (*_OTHER_NAMES.get(column, ()), f"{own}s", _singular(own), f"{own}name")
    }
    | {squeezed(column.label): column.name for column in TABLES[name].columns if column.label}
    | _OTHER_NAMES_IN.get(name, {})
    | ({"name": TABLES[name].column_names[0]} if TABLES[name].defines_names else {})
    for name, columns in _COLUMNS.items()
}
_TABLE_BY_OTHER_WORD = {
    _singular(squeezed(word)): table for table, words in TABLE_WORDS.items() for word in words
}
_COLUMNS_BY_OTHER_WORD = {
    name: {
        squeezed(w): each.name for each in reversed(table.columns) for w in words_for(name, each)
    }
    for name, table in TABLES.items()
}
ALL_COLUMNS = frozenset(
    name for known in (_COLUMNS, _COLUMNS_BY_OTHER_WORD) for each in known.values() for name in each
)


def table_named(name: str) -> tuple[str, int] | None:
    """The table, and how far the name is from its own: “demand” is nearer than “demand (2)”."""
    forms = (
        squeezed(name),
        bare(name),
        bare(name).lstrip("0123456789"),  # 01_demand
        bare(name.rpartition(" - ")[2]),  # as online spreadsheets name a download
    )
    for start, tables in ((0, _TABLE_NAMED), (OTHER_WORD, _TABLE_BY_OTHER_WORD)):
        for distance, form in enumerate(forms, start):
            if table := tables.get(_singular(form)):
                return table, distance
    return None


def is_one_of(name: str, words: Iterable[str]) -> bool:
    return _singular(bare(name).lstrip("0123456789")) in map(squeezed, words)


def column_named(table: str, header: str) -> tuple[str, int] | None:
    """The column, and 0 for its own name, 1 for a form of that, or OTHER_WORD."""
    return column_spelled(table, bare(header))


def column_spelled(table: str, form: str) -> tuple[str, int] | None:
    for distance, names in enumerate((_COLUMNS, _COLUMNS_BY_OTHER_NAME)):
        if column := names[table].get(form):
            return column, distance
    words = _COLUMNS_BY_OTHER_WORD[table]
    column = words.get(form) or words.get(_singular(form))
    return (column, OTHER_WORD) if column else None


def nearest(name: str, candidates: Iterable[str]) -> str | None:
    by_form = {squeezed(candidate): candidate for candidate in candidates}
    close = get_close_matches(bare(name), by_form, 1, 0.65)
    return by_form[close[0]] if close else None
