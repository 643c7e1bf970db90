"""What one header says: a column, the names that its figures are for, and a unit, in any mix."""

import re
import unicodedata
from collections.abc import Collection
from datetime import date
from typing import NamedTuple

from domain.data.tables import TABLES
from storage.cells.headers import BRACKETS, OTHER_WORD, bare, column_spelled, squeezed
from storage.cells.sheets import Raw, raw_text
from storage.cells.units import read_unit
from storage.importing.names import Names

_TOKEN = re.compile(r"[^\W\d_]+|\d+")
_PER = re.compile(r"/|(?<![^\W_])per(?![^\W_])", re.IGNORECASE)
_LABELS = re.compile(r"(?<![^\W_])(names?|id|code|no|nr|number|for)(?![^\W_])", re.IGNORECASE)
_PIVOT = re.compile(r"^(sum|average|summe|mittelwert|somme|suma) (of|von|de) ", re.IGNORECASE)
# “(2027 prices)” says nothing of the period.
_BASE_YEAR = re.compile(r"\b(price[s ]|money|terms|real|constant|basis|as of)", re.IGNORECASE)
_MOST_TOKENS = 14
EACH_PERIOD = "allperiods"  # as the editor heads the figure for a blank period


class Heading(NamedTuple):
    column: str | None = None
    distance: int = 0  # of its words from the column's own name
    names: tuple[str, ...] = ()
    key: str | None = None  # that the names are for, where it says so: “to Lyon”
    unit: str = ""


def read_heading(raw: Raw, table: str, names: Names, free: Collection[str] = ()) -> Heading | None:
    """A name counts only where it fits one of the `free` keys. None unless all is understood."""
    text = _PIVOT.sub("", unicodedata.normalize("NFKC", raw_text(raw)[:200]))
    if not text:
        return None
    own = column_spelled(table, squeezed(text))
    if own and not own[1] and not BRACKETS.search(text) and "%" not in text:
        return Heading(own[0], unit=" ".join(re.findall(r"[$€£¥]", text)))
    if "period" in free and squeezed(text) == EACH_PERIOD:
        return Heading(names=("",), key="period")
    if name := names.in_header(raw if isinstance(raw, date) else raw_text(raw), table, free):
        return Heading(names=(name,))
    per = _PER.search(BRACKETS.sub(lambda part: " " * len(part[0]), text))
    if any(map(_BASE_YEAR.search, BRACKETS.findall(text))) and column_spelled(table, bare(text)):
        free = [key for key in free if key != "period"]
    found = (per and _parsed(text, per.start(), table, names, free)) or _parsed(
        text, len(text), table, names, free
    )
    return found and _by_its_unit(found, text, table)


def _parsed(text: str, end: int, table: str, names: Names, free: Collection[str]) -> Heading | None:
    """The longest runs of words that mean something, up to `end`. What is left must be a unit."""
    tokens = list(_TOKEN.finditer(text))
    if len(tokens) > _MOST_TOKENS:
        return None
    brackets = [range(*part.span()) for part in BRACKETS.finditer(text)]
    inside = [any(token.start() in each for each in brackets) for token in tokens]
    columns: list[tuple[str, int]] = []
    found, rest, first = [], list(text), 0
    while first < len(tokens) and tokens[first].start() < end:
        for last in range(len(tokens), first, -1):
            span = slice(tokens[first].start(), tokens[last - 1].end())
            words = text[span]
            if last < len(tokens) and _PER.fullmatch(tokens[last - 1][0]):
                continue  # “quantity per” is a column, but not in “quantity per 100”
            is_unit = bool(columns) and not read_unit(words).unknown
            column = None if any(inside[first:last]) else column_spelled(table, squeezed(words))
            name = names.in_header(words, table, free)
            if name and not (is_unit and not words.isdigit()) and not (column and not column[1]):
                found.append(name)
            elif column and not (is_unit and not TABLES[table].column(columns[-1][0]).key):
                columns.append(column)
            else:
                continue
            rest[span] = " " * len(words)
            first = last - 1
            break
        first += 1
    return _assembled(table, columns, tuple(found), "".join(rest))


def _assembled(
    table: str, columns: list[tuple[str, int]], names: tuple[str, ...], rest: str
) -> Heading | None:
    keys = [each for each in columns if TABLES[table].column(each[0]).key]
    values = [each for each in columns if each not in keys]
    outside = _LABELS.sub("", BRACKETS.sub("", rest)) if not values else BRACKETS.sub("", rest)
    unit = " ".join(re.sub(r"[()\[\]{}_]", " ", rest).split()).strip("-:,. ")
    if read_unit(outside).unknown or len(dict(values)) > 1 or not (columns or names):
        return None
    is_plain = len(columns) == 1 and not re.search(r"\w", BRACKETS.sub("", rest).replace("_", ""))
    if values:
        column, distance = values[0]
        distance = distance if is_plain else max(distance, OTHER_WORD if keys else 1)
        return Heading(column, distance, names, keys[0][0] if keys and names else None, unit)
    if names:
        return Heading(None, 1, names, keys[0][0] if keys else None, _LABELS.sub("", unit).strip())
    if re.search(r"\w", outside.replace("_", "")):
        return None
    return Heading(keys[0][0], keys[0][1] if is_plain else OTHER_WORD + 1)


def _by_its_unit(heading: Heading, text: str, table: str) -> Heading:
    """A cost per km, or a fixed cost per year, has a column of its own."""
    if heading.column in (None, *(key.name for key in TABLES[table].keys)):
        return heading
    if not read_unit(heading.unit).distance and (distance := read_unit(text).distance):
        heading = heading._replace(unit=f"{heading.unit} {distance}".strip())
    unit, has = read_unit(heading.unit), TABLES[table].column_names
    if heading.column == "unit_cost" and unit.distance and "distance_cost" in has:
        return heading._replace(column="distance_cost", distance=OTHER_WORD)
    is_loose = heading.column == "depreciation" and heading.distance >= OTHER_WORD
    if is_loose and unit.time and "running_cost" in has:
        return heading._replace(column="running_cost")
    return heading
