"""Keeps the user's import choices in the project, so that next month's file reads the same."""

from collections.abc import Mapping
from dataclasses import replace
from typing import Any

from domain.data.chain import fold
from domain.data.tables import TABLES
from storage.cells.name_matching import table_named
from storage.cells.raw_sheet import RawSheet, raw_text
from storage.importing.choices_and_result import Choices, Import, SheetMatch
from storage.importing.pipeline import interpret
from storage.importing.sheet_matching import file_stem, first_rows
from storage.importing.source_files import Survey

_TOPIC = "import"
_MOST_KEPT = 100


def to_remember(remembered: Mapping[str, Any], choices: Choices, found: Import) -> dict[str, Any]:
    """The choices to store. Columns are stored by header, since their order may change."""
    by_hand = {*choices.tables, *choices.headers, *choices.across, *(n for n, _ in choices.columns)}
    new = [
        {
            "sheet": sheet.name,
            "headers": _headers(sheet),
            "table": sheet.table,
            "header_row": choices.headers.get(sheet.name),
            "across": list(choices.across.get(sheet.name) or ()),
            "columns": {
                _headers(sheet)[at]: column
                for (name, at), column in choices.columns.items()
                if name == sheet.name and at < len(sheet.headers)
            },
        }
        for sheet in found.sheets
        if sheet.name in by_hand and (sheet.table or not _has_table_name(sheet))
    ]
    names = {entry["sheet"] for entry in new}
    old = [entry for entry in _entries(remembered) if entry["sheet"] not in names]
    return {_TOPIC: [*new, *old][:_MOST_KEPT]} if new else {}


def recalled(remembered: Mapping[str, Any], survey: Survey, choices: Choices) -> Choices:
    """Apply stored choices. A sheet is recognised by its name or, if unmatched, by its headers."""
    entries = _entries(remembered)
    sheets, known = {sheet.name: sheet for sheet in survey.sheets}, {}
    for sheet in interpret(survey, choices).sheets if entries else ():
        by_name = (each for each in entries if fold(each["sheet"]) == fold(sheet.name))
        by_headers = (each for each in entries if _has_headers(sheet, sheets[sheet.name], each))
        if entry := next(by_name, None) or (not sheet.table and next(by_headers, None)):
            known[sheet.name] = entry
    choices = replace(
        choices,
        tables={name: entry["table"] for name, entry in known.items()},
        headers={n: _header_row(sheets[n], e) for n, e in known.items() if e["header_row"]},
        across={name: (e["across"][0], e["across"][1]) for name, e in known.items() if e["across"]},
    )
    columns = {
        (sheet.name, at): known[sheet.name]["columns"][header]
        for sheet in (interpret(survey, choices).sheets if known else ())
        if sheet.name in known
        for at, header in enumerate(_headers(sheet))
        if header in known[sheet.name]["columns"]
    }
    return replace(choices, columns=columns)


def _top_rows(sheet: RawSheet) -> dict[int, set[str]]:
    """The folded cells of each row that could be the header, by its number."""
    return {at + 1: {fold(raw_text(raw)) for raw in sheet.rows[at]} for at in first_rows(sheet)}


def _has_headers(match: SheetMatch, sheet: RawSheet, entry: Mapping[str, Any]) -> bool:
    """A header that had to be pointed out may be in any of the first rows."""
    wanted = set(entry["headers"])
    rows = _top_rows(sheet).values() if entry["header_row"] else ()
    return wanted == set(_headers(match)) or any(row - {""} == wanted for row in rows)


def _header_row(sheet: RawSheet, entry: Mapping[str, Any]) -> int:
    """The row most like the remembered header, since the titles above it come and go."""
    wanted, before = set(entry["headers"]), entry["header_row"]
    shared = {before: 0} | {number: len(row & wanted) for number, row in _top_rows(sheet).items()}
    return max(shared, key=lambda number: (shared[number], -abs(number - before)))


def _has_table_name(sheet: SheetMatch) -> bool:
    """Whether the sheet has a table's name. Leaving such a sheet out is not remembered."""
    return table_named(file_stem(sheet.name)) is not None


def _headers(sheet: SheetMatch) -> list[str]:
    return [fold(header) or f"#{at}" for at, header in enumerate(sheet.headers)]


def _entries(remembered: Mapping[str, Any]) -> list[dict[str, Any]]:
    """The stored entries that are well formed. Other tools may have edited the project."""
    entries = remembered.get(_TOPIC)
    return [each for each in entries if _is_well_formed(each)] if isinstance(entries, list) else []


def _is_well_formed(entry: Any) -> bool:
    try:
        columns = filter(None, entry["columns"].values())
        texts = (entry["sheet"], *entry["headers"], *entry["across"], *columns)
        is_placed = len(entry["across"]) in (0, 2) and isinstance(entry["header_row"], int | None)
        are_texts = all(isinstance(text, str) for text in texts)
        return is_placed and are_texts and entry["table"] in (None, *TABLES)
    except (KeyError, TypeError, AttributeError):
        return False
