"""Reads a caption (a title, a note, a sheet's name or a matrix's corner) for its unit."""

import re
from typing import NamedTuple

from domain.data.tables import TABLES
from storage.cells.name_matching import BRACKETS, column_named, table_named
from storage.cells.raw_sheet import is_figure
from storage.cells.units import ParsedUnit, currencies, read_unit, words_of

_STATED = re.compile(r"\bin\s+([^,;()]+)", re.IGNORECASE)
_SCALE = re.compile(
    r"thousand|[mb]ill?i(on|er|ard)|millones|migliaia|milh|miles de|tausend|tusen|duizend|\btys\b|"
    r"(?<![\d,.])'?000s?\b|\b(dai|week|month|quarter)ly\b|(\bper |/ ?)(day|week|month|quarter)",
    re.IGNORECASE,
)
_GENERAL = re.compile(
    r"\b(all|the|are|is|given|shown|money|data|(note|figure|amount|value|number|cost|unit)s?)\b",
    re.IGNORECASE,
)


class Caption(NamedTuple):
    subject: str  # the words other than the unit, such as “Fixed costs”
    unit: str

    def is_general(self, table: str) -> bool:
        """Whether the caption is about all of this table's figures, not about one column."""
        named = table_named(self.subject)
        has_no_subject = not re.search(r"\w", _GENERAL.sub("", self.subject))
        return has_no_subject or bool(named and named[0] == table)

    def column(self, table: str) -> str | None:
        found = column_named(table, self.subject)
        return found[0] if found and not TABLES[table].column(found[0]).key else None


def read_caption(text: str) -> Caption:
    text = text[:300]
    for part in (text, *BRACKETS.findall(text), *(each[0] for each in _STATED.finditer(text))):
        unit, words = read_unit(part), part.strip("()[]. ")
        if not unit.unknown and unit != ParsedUnit() and (words == "000" or not is_figure(words)):
            return Caption(text.replace(part, " ").strip(" .:-"), words.removeprefix("in "))
    return Caption(text.strip(" .:-"), "")


def mentioned_currency(text: str) -> str:
    """A currency named anywhere in the text. A code must be in capitals: “Try” is not TRY."""
    words = (word for word in words_of(text[:300]) if len(word) != 3 or word.isupper())
    return next((word for word in words if currencies(word)), "")


def mentions_a_scale(text: str) -> bool:
    """Whether the text speaks of thousands or millions, or of a time shorter than a year."""
    unit = read_unit(text[:300])
    return bool(_SCALE.search(text[:300]) or (unit.scale != 1 and unit.currency))
