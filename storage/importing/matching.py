"""Which sheet is which table."""

import re
from collections import Counter, defaultdict
from collections.abc import Collection, Sequence
from itertools import islice
from typing import NamedTuple

from domain.data.problems import Place, Problem
from domain.data.tables import TABLES
from domain.wording import listing
from storage.cells.headers import OTHER_WORD, column_named, nearest, table_named
from storage.cells.sheets import Sheet, is_empty, raw_text
from storage.importing.outcome import Choices
from storage.workbook.guide import GUIDE_OPENS, GUIDE_SHEET

ROWS_SEARCHED = 50  # for the header, not counting empty ones
IN_SEVERAL_SHEETS = ("plants", "items", "lanes")  # Plants and Warehouses; Freight and Distances
_SHARED_BY = 3  # files, for a beginning or an end of their names to be the study's own
_SUFFIXES = re.compile(r"(\.(csv|tsv|txt|xls[xmb]?|ods))+(?=( \[\d+\])?$)", re.IGNORECASE)


class Claim(NamedTuple):
    sheet: Sheet
    table: str
    is_guess: bool = False  # its name is not one of ours, so its content has to bear this out


def match_sheets(sheets: Sequence[Sheet], choices: Choices) -> tuple[list[Claim], list[Problem]]:
    """In the order of the tables."""
    claims: dict[str, list[tuple[int, Sheet]]] = defaultdict(list)
    files = named_files([sheet.name for sheet in sheets if sheet.is_file])
    for sheet in sheets:
        if sheet.name in choices.tables:
            if table := choices.tables[sheet.name]:
                claims[table].append((-1, sheet))
        elif named := files.get(sheet.name) if sheet.is_file else table_named(sheet.name):
            claims[named[0]].append((named[1], sheet))
        elif len(sheets) == 1 and (table := _table_by_headers(sheet)):
            claims[table].append((0, sheet))
    if min((distance for distance, _ in claims["lanes"]), default=OTHER_WORD) < OTHER_WORD:
        # Beside a sheet of lanes, one called Freight can only be for the markets.
        claims["deliveries"] += [each for each in claims["lanes"] if each[0] >= OTHER_WORD]
        claims["lanes"] = [each for each in claims["lanes"] if each[0] < OTHER_WORD]
    matched, problems = [], []
    for table in filter(claims.get, TABLES):
        ranked = sorted(claims[table], key=lambda each: each[0])
        least, first = ranked[0]
        rivals = [sheet for distance, sheet in ranked if distance == least]
        matched.append(Claim(first, table, least >= OTHER_WORD))
        if table in IN_SEVERAL_SHEETS:
            matched += [
                Claim(s, table, far > 0) for far, s in ranked[1:] if not 0 <= far < OTHER_WORD
            ]
        if (
            len(rivals) > 1
            and least < OTHER_WORD
            and (least >= 0 or table not in IN_SEVERAL_SHEETS)
        ):
            message = f"The {listing(each.title for each in rivals)} each hold this table."
            problems.append(Problem(Place(table), message, "Keep one, and rename the rest."))
    return matched, problems


def named_files(names: Sequence[str]) -> dict[str, tuple[str, int]]:
    """The table of each file that names one, even as plan-demand.csv beside plan-bom.csv."""
    found = {name: named for name in names if (named := table_named(stem_of(name)))}
    readings = []
    for name in (name for name in names if name not in found):
        words = re.split(r"[-_ .]+", stem_of(name))[:20]
        for cut in range(1, len(words)):
            for own, shared in (
                (words[cut:], (*words[:cut], "")),
                (words[:cut], ("", *words[cut:])),
            ):
                if named := table_named(" ".join(own)):
                    readings.append((shared, name, named))
    uses = Counter(shared for shared, _, _ in readings)
    for shared, name, (table, distance) in sorted(readings, key=lambda each: -uses[each[0]]):
        if uses[shared] >= _SHARED_BY:
            found.setdefault(name, (table, distance + 4))
    return found


def stem_of(name: str) -> str:
    stem = _SUFFIXES.sub("", name)
    return stem if stem != name else name.rpartition(".")[0] or name


def first_rows(sheet: Sheet) -> list[int]:
    filled = (at for at, row in enumerate(sheet.rows) if row and not is_empty(row))
    return list(islice(filled, ROWS_SEARCHED))


def ignored_sheets(sheets: Sequence[Sheet], found: Collection[str]) -> list[Problem]:
    """`found` are the tables that other sheets gave."""
    return [
        _ignored(sheet, [table for table in TABLES if table not in found])
        for sheet in sheets
        if not _is_our_guide(sheet) and (sheet.problems or first_rows(sheet))
    ]


def _is_our_guide(sheet: Sheet) -> bool:
    """A user's own Read me may say that all amounts are in thousands."""
    cells = (raw_text(raw) for row in sheet.rows[:ROWS_SEARCHED] for raw in row)
    return sheet.name == GUIDE_SHEET and any(text.startswith(GUIDE_OPENS) for text in cells)


def _table_by_headers(sheet: Sheet) -> str | None:
    """The table that has all of some row's cells as its columns, if one fits best."""
    for at in first_rows(sheet)[:10]:
        headers = [text for text in map(raw_text, sheet.rows[at]) if text]
        fitting = defaultdict(list)
        for name, table in TABLES.items():
            matches = [column_named(name, header) for header in headers]
            found = {match[0]: match[1] for match in matches if match}
            if all(matches) and found.keys() >= {c.name for c in table.columns if c.required}:
                fitting[sum(far >= OTHER_WORD for far in found.values()), table.since].append(name)
        if fitting and len(best := fitting[min(fitting)]) == 1:
            return best[0]
    return None


def _ignored(sheet: Sheet, absent: list[str]) -> Problem:
    guess = _table_by_headers(sheet)
    if guess not in absent:
        guess = nearest(stem_of(sheet.name) if sheet.is_file else sheet.name, absent)
    remedy = f"If it is the table {guess}, give it that name." if guess else ""
    return Problem(
        None, f"The {sheet.title} is not one of the tables, and was ignored.", remedy, "warning"
    )
