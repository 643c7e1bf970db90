"""Decides which table each sheet holds, by the sheet's name or else by its headers."""

import re
from collections import Counter, defaultdict
from collections.abc import Collection, Sequence
from itertools import islice
from typing import NamedTuple

from domain.data.folding import FOLDED_SINCE, is_folded
from domain.data.problems import Place, Problem, warning
from domain.data.tables import TABLES
from domain.wording import listing
from storage.cells.name_matching import SYNONYM, column_named, nearest, table_named
from storage.cells.raw_sheet import RawSheet, is_empty, raw_text
from storage.importing.choices_and_result import Choices
from storage.workbook.guide import GUIDE_OPENS, GUIDE_SHEET

ROWS_SEARCHED = 50  # the header is looked for in this many filled rows
_SHARED_BY = 3  # a prefix or suffix that this many file names share is ignored
_SUFFIXES = re.compile(r"(\.(csv|tsv|txt|xls[xmb]?|ods))+(?=( \[\d+\])?$)", re.IGNORECASE)


class SheetCandidate(NamedTuple):
    sheet: RawSheet
    table: str
    is_guess: bool = False  # its name is only a synonym, so its content must confirm the match


def match_sheets(
    sheets: Sequence[RawSheet], choices: Choices
) -> tuple[list[SheetCandidate], list[Problem]]:
    """The sheets that seem to hold tables, in the order of the tables, and any clashes."""
    candidates: dict[str, list[tuple[int, RawSheet]]] = defaultdict(list)
    files = named_files([sheet.name for sheet in sheets if sheet.is_file])
    for sheet in sheets:
        if sheet.name in choices.tables:
            if table := choices.tables[sheet.name]:
                candidates[table].append((-1, sheet))
        elif named := files.get(sheet.name) if sheet.is_file else table_named(sheet.name):
            candidates[named[0]].append((named[1], sheet))
        elif len(sheets) == 1 and (table := _table_by_headers(sheet)):
            candidates[table].append((0, sheet))
    for name, other in ((n, t.hints.to_markets) for n, t in TABLES.items() if t.hints.to_markets):
        if any(distance < SYNONYM for distance, _ in candidates[name]):
            # If one sheet is called Lanes, another called Freight must be for the markets.
            candidates[other] += [each for each in candidates[name] if each[0] >= SYNONYM]
            candidates[name] = [each for each in candidates[name] if each[0] < SYNONYM]
    matched, problems = [], []
    for table in filter(candidates.get, TABLES):
        ranked = sorted(candidates[table], key=lambda each: each[0])
        least, first = ranked[0]
        best_named = [sheet for distance, sheet in ranked if distance == least]
        matched.append(SheetCandidate(first, table, least >= SYNONYM))
        may_be_split = TABLES[table].hints.several_sheets
        for distance, sheet in ranked[1:] if may_be_split else ():
            if not 0 <= distance < SYNONYM:  # chosen by the user, or named by a synonym
                matched.append(SheetCandidate(sheet, table, distance > 0))
        # Files from before the folded tables may have two sheets of their own with such a name.
        is_clash = least < 0 if is_folded(TABLES[table]) else least < SYNONYM
        if len(best_named) > 1 and is_clash and (least >= 0 or not may_be_split):
            message = f"The {listing(each.title for each in best_named)} each hold this table."
            problems.append(Problem(Place(table), message, "Keep one, and rename the rest."))
    return matched, problems


def named_files(names: Sequence[str]) -> dict[str, tuple[str, int]]:
    """Each file's table and distance. A shared prefix, as in plan-demand.csv, is ignored."""
    found = {name: named for name in names if (named := table_named(file_stem(name)))}
    readings = []
    for name in (name for name in names if name not in found):
        words = re.split(r"[-_ .]+", file_stem(name))[:20]
        for cut in range(1, len(words)):
            start, end = words[:cut], words[cut:]
            for own, shared in ((end, (*start, "")), (start, ("", *end))):
                if named := table_named(" ".join(own)):
                    readings.append((shared, name, named))
    uses = Counter(shared for shared, _, _ in readings)
    for shared, name, (table, distance) in sorted(readings, key=lambda each: -uses[each[0]]):
        if uses[shared] >= _SHARED_BY:
            found.setdefault(name, (table, distance + 4))
    return found


def file_stem(name: str) -> str:
    stem = _SUFFIXES.sub("", name)
    return stem if stem != name else name.rpartition(".")[0] or name


def first_rows(sheet: RawSheet) -> list[int]:
    filled = (at for at, row in enumerate(sheet.rows) if row and not is_empty(row))
    return list(islice(filled, ROWS_SEARCHED))


def ignored_sheets(sheets: Sequence[RawSheet], found: Collection[str]) -> list[Problem]:
    """A warning for each sheet that is not used. `found` are the tables that other sheets gave."""
    absent = [table for table in TABLES if table not in found]
    filled = (sheet for sheet in sheets if sheet.problems or first_rows(sheet))
    return [_ignored_warning(sheet, absent) for sheet in filled if not _is_our_guide(sheet)]


def _is_our_guide(sheet: RawSheet) -> bool:
    """Our own Read me needs no warning. A user's does, since it may state units."""
    cells = (raw_text(raw) for row in sheet.rows[:ROWS_SEARCHED] for raw in row)
    return sheet.name == GUIDE_SHEET and any(text.startswith(GUIDE_OPENS) for text in cells)


def _table_by_headers(sheet: RawSheet) -> str | None:
    """The table whose columns match every cell of one of the first rows, if just one fits best."""
    for at in first_rows(sheet)[:10]:
        headers = [text for text in map(raw_text, sheet.rows[at]) if text]
        fitting = defaultdict(list)
        for name, table in TABLES.items():
            matches = [column_named(name, h) or column_named(name, h, True) for h in headers]
            found = {match[0]: match[1] for match in matches if match}
            if all(matches) and found.keys() >= {c.name for c in table.columns if c.required}:
                newest = max(table.since, *(table.column(each).since for each in found))
                guesses = sum(far >= SYNONYM for far in found.values())
                fitting[newest >= FOLDED_SINCE, guesses, table.since].append(name)
        if fitting and len(best := fitting[min(fitting)]) == 1:
            return best[0]
    return None


def _ignored_warning(sheet: RawSheet, absent: list[str]) -> Problem:
    guess = _table_by_headers(sheet)
    if guess not in absent:
        guess = nearest(file_stem(sheet.name) if sheet.is_file else sheet.name, absent)
    remedy = f"If it is the table {guess}, give it that name." if guess else ""
    return warning(None, f"The {sheet.title} is not one of the tables, and was ignored.", remedy)
