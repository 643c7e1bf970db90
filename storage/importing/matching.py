"""Which sheet is which table."""

import re
from collections import defaultdict
from collections.abc import Sequence
from itertools import islice

from domain.data.problems import Place, Problem
from domain.data.tables import TABLES
from domain.text.wording import listing
from storage.cells.headers import column_named, nearest, table_named
from storage.cells.sheets import Sheet, is_empty, raw_text
from storage.importing.outcome import Choices
from storage.workbook.guide import GUIDE_SHEET

ROWS_SEARCHED = 50  # for the header, not counting empty ones


def match_sheets(
    sheets: Sequence[Sheet], choices: Choices
) -> tuple[dict[str, Sheet], list[Problem]]:
    """The sheet of each table that has one, in the order of the tables."""
    claims: dict[str, list[tuple[int, Sheet]]] = defaultdict(list)
    for sheet in sheets:
        if sheet.name in choices.tables:
            if table := choices.tables[sheet.name]:
                claims[table].append((-1, sheet))
        elif named := table_named(_stem(sheet)):
            claims[named[0]].append((named[1], sheet))
        elif len(sheets) == 1 and (table := _table_by_headers(sheet)):
            claims[table].append((0, sheet))
    matched, problems, spoken_of = {}, [], set(choices.tables)
    for table in filter(claims.__contains__, TABLES):
        least = min(distance for distance, _ in claims[table])
        rivals = [sheet for distance, sheet in claims[table] if distance == least]
        matched[table] = rivals[0]
        spoken_of.update(sheet.name for sheet in rivals)
        if len(rivals) > 1:
            message = f"The {listing(f'{each.title}' for each in rivals)} each hold this table."
            problems.append(Problem(Place(table), message, "Keep one, and rename the rest."))
    problems += [
        _ignored(sheet, matched)
        for sheet in sheets
        if sheet.name not in {*spoken_of, GUIDE_SHEET} and (sheet.problems or first_rows(sheet))
    ]
    return matched, problems


def first_rows(sheet: Sheet) -> list[int]:
    filled = (at for at, row in enumerate(sheet.rows) if not is_empty(row))
    return list(islice(filled, ROWS_SEARCHED))


def _stem(sheet: Sheet) -> str:
    if sheet.separator is None:
        return sheet.name
    return re.sub(r"(\.(csv|tsv|txt))+(?=( \[\d+\])?$)", "", sheet.name, flags=re.IGNORECASE)


def _table_by_headers(sheet: Sheet) -> str | None:
    """The table that has all of some row's cells as its columns, if there is just one."""
    for at in first_rows(sheet)[:10]:
        headers = [text for text in map(raw_text, sheet.rows[at]) if text]
        fitting = []
        for name, table in TABLES.items():
            matches = [column_named(name, header) for header in headers]
            found = {match[0] for match in matches if match}
            if all(matches) and found >= {c.name for c in table.columns if c.required}:
                fitting.append(name)
        oldest = min((TABLES[name].since for name in fitting), default=0)
        fitting = [name for name in fitting if TABLES[name].since == oldest]
        if len(fitting) == 1:
            return fitting[0]
    return None


def _ignored(sheet: Sheet, matched: dict[str, Sheet]) -> Problem:
    absent = [table for table in TABLES if table not in matched]
    guess = _table_by_headers(sheet)
    if guess not in absent:
        guess = nearest(_stem(sheet), absent)
    remedy = f"If it is the table {guess}, give it that name." if guess else ""
    return Problem(
        None, f"The {sheet.title} is not one of the tables, and was ignored.", remedy, "warning"
    )
