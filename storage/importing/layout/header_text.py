"""Parses one header cell, which may give a column, names and a unit: “Cost to Lyon (EUR)”."""

import re
import unicodedata
from collections.abc import Collection
from datetime import date
from typing import NamedTuple

from domain.data.folding import is_folded
from domain.data.tables import TABLES
from storage.cells.name_matching import BRACKETS, SYNONYM, column_spelled, normalized, without_unit
from storage.cells.raw_sheet import Raw, raw_text
from storage.cells.rule_units import plain_words
from storage.cells.units import read_unit
from storage.importing.known_names import KnownNames

_TOKEN = re.compile(r"[^\W\d_]+|\d+")
_PER = re.compile(r"/|(?<![^\W_])per(?![^\W_])", re.IGNORECASE)
_LABELS = re.compile(r"(?<![^\W_])(names?|id|key|code|no|nr|number|for)(?![^\W_])", re.IGNORECASE)
_CAMEL_CASE = re.compile(r"(?<=[a-z]{2})(?=[A-Z])|(?<=[A-Z]{2})(?=[A-Z][a-z]{2})")
_JOINED_LABEL = re.compile(r"(?<=[^\W\d_]{2})(?=(?:id|name|code)$)", re.IGNORECASE)
_PIVOT = re.compile(r"^(sum|average|summe|mittelwert|somme|suma) (of|von|de) ", re.IGNORECASE)
# A year in “(2027 prices)” is the base year of the money, not a period.
_BASE_YEAR = re.compile(r"\b(price[s ]|money|terms|real|constant|basis|as of)", re.IGNORECASE)
_MOST_TOKENS = 14
EACH_PERIOD = "allperiods"  # the editor's header for a blank period, normalized


class ParsedHeader(NamedTuple):
    column: str | None = None
    distance: int = 0  # how loosely its words match the column's name; 0 is exact
    names: tuple[str, ...] = ()  # of periods, markets and so on, which the figures below are for
    key: str | None = None  # the key that those names belong to, if it is stated: “to Lyon”
    unit: str = ""


def parse_header(
    raw: Raw, table: str, names: KnownNames, free: Collection[str] = (), folded: bool = False
) -> ParsedHeader | None:
    """None unless every word is understood. A name must fit one of the `free` keys.

    With `folded`, only the table's folded columns are known; without it, only the others.
    """
    text = _PIVOT.sub("", unicodedata.normalize("NFKC", raw_text(raw)[:200]))
    if not text:
        return None
    own = column_spelled(table, normalized(text), folded)
    if own and not own[1] and not BRACKETS.search(text) and "%" not in text:
        return ParsedHeader(own[0], unit=" ".join(re.findall(r"[$€£¥]", text)))
    if "period" in free and normalized(text) == EACH_PERIOD:
        return ParsedHeader(names=("",), key="period")
    if name := names.in_header(raw if isinstance(raw, date) else raw_text(raw), table, free):
        return ParsedHeader(names=(name,))
    per = _PER.search(BRACKETS.sub(lambda part: " " * len(part[0]), text))
    has_base_year = any(map(_BASE_YEAR.search, BRACKETS.findall(text)))
    if has_base_year and column_spelled(table, without_unit(text)):
        free = [key for key in free if key != "period"]
    found = per and _parse_words(text, per.start(), table, names, free, folded)
    found = found or _parse_words(text, len(text), table, names, free, folded)
    if not found and (spaced := _spaced(text)) != text:
        return parse_header(spaced, table, names, free, folded)
    return found and _corrected_by_unit(found, text, table)


def _spaced(text: str) -> str:
    """With its words apart, where they run together as in “siteID” or “capacityTons”."""
    return _JOINED_LABEL.sub(" ", _CAMEL_CASE.sub(" ", text))


def _parse_words(
    text: str, end: int, table: str, names: KnownNames, free: Collection[str], folded: bool
) -> ParsedHeader | None:
    """Match the longest runs of words before `end` to columns and names. The rest is the unit."""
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
            is_unit = bool(columns) and not read_unit(_known_words(words, table, columns)).unknown
            column = (
                None
                if any(inside[first:last])
                else column_spelled(table, normalized(words), folded)
            )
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
    return _from_parts(table, columns, tuple(found), "".join(rest))


def _known_words(text: str, table: str, columns: list[tuple[str, int]]) -> str:
    """After a folded column, words such as CO₂e belong to the unit."""
    return (
        plain_words(text) if columns and is_folded(TABLES[table].column(columns[-1][0])) else text
    )


def _from_parts(
    table: str, columns: list[tuple[str, int]], names: tuple[str, ...], rest: str
) -> ParsedHeader | None:
    keys = [each for each in columns if TABLES[table].column(each[0]).key]
    values = [each for each in columns if each not in keys]
    outside = _LABELS.sub("", BRACKETS.sub("", rest)) if not values else BRACKETS.sub("", rest)
    unit = " ".join(re.sub(r"[()\[\]{}_]", " ", rest).split()).strip("-:,. ")
    outside = _known_words(outside, table, columns)
    if read_unit(outside).unknown or len(dict(values)) > 1 or not (columns or names):
        return None
    is_plain = len(columns) == 1 and not re.search(r"\w", BRACKETS.sub("", rest).replace("_", ""))
    key = keys[0][0] if keys and names else None
    if values:
        column, distance = values[0]
        distance = distance if is_plain else max(distance, SYNONYM if keys else 1)
        return ParsedHeader(column, distance, names, key, unit)
    if names:
        return ParsedHeader(None, 1, names, key, _LABELS.sub("", unit).strip())
    if TABLES[table].column(keys[0][0]).unit:
        return ParsedHeader(*keys[0], unit=unit)
    if re.search(r"\w", outside.replace("_", "")):
        return None
    return ParsedHeader(keys[0][0], keys[0][1] if is_plain else SYNONYM + 1)


def _corrected_by_unit(header: ParsedHeader, text: str, table: str) -> ParsedHeader:
    """Let the unit correct the column: a cost per km, or a fixed cost per year, has its own."""
    if header.column in (None, *(key.name for key in TABLES[table].keys)):
        return header
    if not read_unit(header.unit).distance and (distance := read_unit(text).distance):
        header = header._replace(unit=f"{header.unit} {distance}".strip())
    if header.column == "distance" and not header.unit and read_unit(text).length:
        header = header._replace(unit=text)  # the header is just “Metres”
    unit, has = read_unit(header.unit), TABLES[table].column_names
    if header.column == "unit_cost" and unit.distance and "distance_cost" in has:
        return header._replace(column="distance_cost", distance=SYNONYM)
    is_loose = header.column == "depreciation" and header.distance >= SYNONYM
    if is_loose and unit.time and "running_cost" in has:
        return header._replace(column="running_cost")
    return header
