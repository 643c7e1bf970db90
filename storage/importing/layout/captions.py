"""Reads a caption (a title, a note, a sheet's name or a matrix's corner) for its unit."""

import re
from typing import NamedTuple

from domain.data.tables import TABLES
from storage.cells.name_matching import ALL_COLUMNS, BRACKETS, column_named, normalized, table_named
from storage.cells.raw_sheet import is_figure
from storage.cells.units import ParsedUnit, currencies, read_unit, words_of

_STATED = re.compile(r"\bin\s+([^,;()]+)", re.IGNORECASE)
_LAST_PART = re.compile(r"(?:[,:;]| [-–—]) +([^,:;]+)$")
_PER = re.compile(r"(?:\bper |(?<=[$€£¥¢])/|(?<=\b[A-Z]{3})/) ?([^\W\d_]+)")
_FOR_EACH = re.compile(r"\b(?:an?|each|by|by the) ([^\W\d_]+)\W*$", re.IGNORECASE)
_MULTIPLE = re.compile(
    r"(?:\bx|×|\*|\bper|\b(?:units|lots|packs|batches) of) ?[0-9]", re.IGNORECASE
)
_SCALE = re.compile(
    r"thousand|[mb]ill?i(on|er|ard)|millones|migliaia|milh|miles de|tausend|tusen|duizend|\btys\b|"
    r"(?<![\d,.])'?000s?\b|\b(dai|week|month|quarter)ly\b|(\bper |/ ?)(day|week|month|quarter)",
    re.IGNORECASE,
)
_FILLERS = re.compile(r"\b(all|the|our|are|is|given|shown|quoted|stated)\b", re.IGNORECASE)
# Words in a title's brackets that are surely no unit.
_REMARKS = re.compile(
    "names?|code|id|base(line)?|draft|final|v|version|estimated?|actuals?|plan(ned)?|budget|"
    "forecast|example|made|up|updated|revised|provisional|new|old",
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
        """The column that the subject names, alone or beside the table: “Delivery rates”."""
        subject = _FILLERS.sub("", self.subject).strip()
        first, _, rest = subject.partition(" ")
        is_qualified = (named := table_named(first)) and named[0] == table
        found = column_named(table, subject) or (is_qualified and column_named(table, rest))
        return found[0] if found and not TABLES[table].column(found[0]).key else None


def read_caption(text: str) -> Caption:
    text = text[:300]
    # A bare currency at the end needs no caption, as `mentioned_currency` finds it anywhere.
    last = (part for part in _LAST_PART.findall(text) if not currencies(part.strip()))
    for part in (text, *_possible_units(text), *last, *_after_a_column(text)):
        words = part.strip("()[]. ")
        if _is_a_unit(part) and (words == "000" or not is_figure(words)):
            return Caption(text.replace(part, " ").strip(" .,:-–—"), words.removeprefix("in "))
    return Caption(text.strip(" .:-"), "")


def _possible_units(text: str) -> list[str]:
    return [*BRACKETS.findall(text), *(each[0] for each in _STATED.finditer(text))]


def _after_a_column(text: str) -> list[str]:
    """What follows the name of a figure, as in “Rates $/kg”."""
    first, _, rest = text.partition(" ")
    is_a_column = {normalized(first), normalized(first).removesuffix("s")} & ALL_COLUMNS
    return [rest] if is_a_column and re.search(r"\bper |/", rest) else []


def _is_a_unit(text: str) -> bool:
    """“Cents per firkin” is one too. Its cents are applied, and its last word gets a warning."""
    unit = read_unit(text)
    if not unit.unknown:
        return unit != ParsedUnit()
    words = words_of(text)
    known = read_unit(" ".join(words[:-2]))
    is_per_unknown = words[-2:-1] in (["per"], ["/"]) and not known.unknown
    return is_per_unknown and (known.scale != 1 or bool(known.currency))


def may_state_a_unit(text: str, table: str) -> bool:
    """Whether some word may be the unit of this table's figures, be it a known one or not."""
    text = text[:300]
    if mentions_a_scale(text) or any(read_unit(w).scale != 1 for w in words_of(text) if w[2:]):
        return True
    if _MULTIPLE.search(text) or any(read_unit(word).measure for word in _FOR_EACH.findall(text)):
        return True
    # “Per market” says what the rows are for, and “per unit” what is assumed anyway.
    divisors = (word for word in _PER.findall(text) if not table_named(word))
    if any(read_unit(word) != ParsedUnit() for word in divisors):
        return True
    for part in _possible_units(text):
        unit, subject = read_unit(part), text.replace(part, " ").strip(" .:-")
        # “In boxes” is a unit, but “(base case)” is none.
        if unit.distance or unit.length or (unit.measure and not BRACKETS.fullmatch(part)):
            return True
        words = [word for word in unit.unknown if word.isalpha() and not _REMARKS.fullmatch(word)]
        if words and _is_about_figures(subject, table):
            return True
    return False


def _is_about_figures(subject: str, table: str) -> bool:
    """“Rates” and “All amounts” are, but not “Plants”."""
    caption = Caption(subject, "")
    is_a_list = TABLES[table].defines_names and table_named(subject)
    return bool(caption.column(table)) or (caption.is_general(table) and not is_a_list)


def mentioned_currency(text: str) -> str:
    """A currency named anywhere in the text. A code must be in capitals: “Try” is not TRY."""
    words = (word for word in words_of(text[:300]) if len(word) != 3 or word.isupper())
    return next((word for word in words if currencies(word)), "")


def mentions_a_scale(text: str) -> bool:
    """Whether the text speaks of thousands or millions, or of a time shorter than a year."""
    unit = read_unit(text[:300])
    return bool(_SCALE.search(text[:300]) or (unit.scale != 1 and unit.currency))
