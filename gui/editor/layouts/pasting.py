"""What a paste would do. A block that has the key columns goes to the rows with those keys."""

import itertools
from collections import defaultdict
from collections.abc import Iterable, Iterator, Sequence
from itertools import count
from operator import eq
from typing import NamedTuple

from domain import wording
from domain.data.chain import Cell, Chain, Row, fold
from domain.data.edits import Edited
from domain.data.problems import Problem, renumbered
from domain.data.tables import SETTINGS, TABLES
from gui.editor.layouts.blocks import Block, EditResult, rewrite
from gui.editor.layouts.sheets import EditorSheet, SettingsSheet
from storage.api import (
    Import,
    NumberFormat,
    cell_text,
    clipboard,
    parse_cell,
    read_pasted,
    table_change,
)


class PastePlan(NamedTuple):
    outcome: EditResult
    over_cells: EditResult | None = None  # what a spreadsheet would do, if that differs
    problems: Sequence[Problem] = ()  # with rows numbered as in the block
    is_obvious: bool = True


class PasteTarget(NamedTuple):
    sheet: EditorSheet
    blocks: Sequence[Block]  # the selection
    rows_below: Sequence[int]  # from its corner down, in the order shown
    number_format: NumberFormat


def plan_paste(text: str, target: PasteTarget) -> PastePlan:
    sheet, number_format = target.sheet, target.number_format
    texts = clipboard.from_text(text)
    if not texts:
        return _nothing_pasted(target, "There is nothing to paste.")
    if len(texts) == len(texts[0]) == 1:
        return PastePlan(_one_cell(texts[0][0], target))
    if isinstance(sheet, SettingsSheet):
        has_names = len(texts[0]) > 1
        return (
            _settings(texts, target) if has_names else PastePlan(_values_of_settings(texts, target))
        )
    if found := read_pasted(texts, sheet.table.name, sheet.chain, number_format):
        has_keys = any(key.name in found.sheets[0].columns for key in sheet.table.keys)
        if filled := _with_missing_keys(texts, found, target):
            found = read_pasted(filled, sheet.table.name, sheet.chain, number_format) or found
            plan = _with_headers(found, target)
            return plan if has_keys else plan._replace(is_obvious=not found.problems)
        plan, key = _with_headers(found, target), sheet.columns[0]
        if len(texts[0]) == 1 and fold(texts[0][0]) not in (key.name, fold(key.title)):
            # "Factory" above a list of plants could be a header or the first plant, so ask.
            over_cells = _without_headers(texts, target).outcome
            return plan._replace(over_cells=over_cells, is_obvious=False)
        return plan
    return _without_headers(texts, target)


def _nothing_pasted(target: PasteTarget, reason: str) -> PastePlan:
    return PastePlan(EditResult(Edited(target.sheet.chain), reason))


def _from_cursor(target: PasteTarget) -> Iterator[int]:
    """The rows from the cursor down, followed by new rows without end."""
    return itertools.chain(target.rows_below, count(len(target.sheet.rows)))


def _one_cell(text: str, target: PasteTarget) -> EditResult:
    def value(_: Block, index: int, position: int) -> Cell:
        return parse_cell(text, target.sheet.declared(index, position), target.number_format)

    return EditResult(rewrite(target.sheet, target.blocks, value))


def _settings(texts: list[list[str]], target: PasteTarget) -> PastePlan:
    """Paste pairs of name and value. A third column, the meaning that Copy adds, is ignored."""
    pairs = [line[:2] for line in texts if parse_cell(line[0], target.sheet.columns[0]) in SETTINGS]
    block = [TABLES["settings"].column_names, *pairs]
    found = read_pasted(block, "settings", target.sheet.chain, target.number_format)
    if not (found and pairs):
        return _nothing_pasted(target, "The first column names no setting.")
    others = [line[0] for line in texts[1:] if line[0] and line[:2] not in pairs]
    plan = _with_headers(found, target)
    message = plan.outcome.message
    if others:
        message += f" Left out {wording.listing(others, 4)}."
    outcome = plan.outcome._replace(message=message)
    return plan._replace(outcome=outcome, is_obvious=not found.problems)


def _values_of_settings(texts: list[list[str]], target: PasteTarget) -> EditResult:
    sheet = target.sheet
    changed = {
        at: (sheet.rows[at][0], parse_cell(text, sheet.declared(at, 1), target.number_format))
        for at, (text,) in zip(target.rows_below, texts, strict=False)
    }
    return EditResult(sheet.write(changed), f"Pasted {wording.count(len(changed), 'setting')}.")


def _without_headers(texts: list[list[str]], target: PasteTarget) -> PastePlan:
    sheet, width = target.sheet, len(texts[0])
    onward = range(target.blocks[0].columns[0], len(sheet.columns))
    positions = [at for at in onward if not sheet.is_derived(at)][:width]
    pasted = clipboard.parse_block(
        texts, [sheet.columns[at] for at in positions], target.number_format
    )
    message = _number_format_note(pasted.ambiguous, target)
    if width > len(positions):
        message += f" Left out {wording.count(width - len(positions), 'column')} beyond the last."
    in_order = _from_cursor(target)
    over = _written(sheet, in_order, positions, pasted.rows)
    extent = len(texts), (positions or onward)[-1] + 1 - onward[0]
    over_cells = EditResult(over, f"Pasted {wording.count(len(texts), 'row')}.{message}", extent)
    keys = sum(column.key for column in sheet.columns)
    named = [at for at in positions if at < keys]
    if named and len(named) == keys:
        indexes = list(_rows_with_keys(sheet.rows, pasted.rows, keys))
    else:
        has_figures = 0 < len(named) < len(positions)
        indexes = _rows_with_some_keys(target, named, pasted.rows) if has_figures else []
    if not indexes:
        return PastePlan(over_cells)
    by_key = _written(sheet, indexes, positions, pasted.rows)
    are_new_names = positions == named and min(indexes) >= len(sheet.rows)
    if are_new_names or by_key.chain == over.chain:
        return PastePlan(over_cells)
    outcome = EditResult(by_key, _summary(sheet.chain, by_key.chain, sheet.table.name) + message)
    return PastePlan(outcome, over_cells, is_obvious=False)


def _with_missing_keys(
    texts: list[list[str]], found: Import, target: PasteTarget
) -> list[list[str]]:
    """Add missing key columns to a block, from the rows it names or those at the cursor."""
    sheet, match = target.sheet, found.sheets[0]
    keys = [at for at, column in enumerate(sheet.columns) if column.key]
    named = [at for at in keys if sheet.columns[at].name in match.columns]
    missing = [at for at in keys if at not in named]
    indexes: Iterable[int] = _from_cursor(target)
    if any(key.name in match.columns for key in sheet.table.keys):
        if found.ok or not named:
            return []
        places = [match.columns.index(sheet.columns[at].name) for at in named]
        names = [[line[at] for at in places if line[at:]] for line in texts[match.header_number :]]
        indexes = _rows_with_some_keys(target, named, names)
    titles = [[""] * len(missing)] * (match.header_number - 1)
    titles.append([sheet.columns[at].name for at in missing])
    key_texts = ([cell_text(row[at]) for at in missing] for row in map(sheet.row, indexes))
    starts = itertools.chain(titles, key_texts)
    filled = [[*start, *line] for line, start in zip(texts, starts, strict=False)]
    return filled if missing and indexes else []


def _rows_with_some_keys(
    target: PasteTarget, positions: Sequence[int], pasted: Sequence[Sequence[Cell]]
) -> list[int]:
    """For each pasted row, the only row with its names. Rows at the cursor are tried first.

    The result is empty unless every pasted row has a match of its own.
    """
    rows = target.sheet.rows
    wanted = [tuple(map(fold, row[: len(positions)])) for row in pasted]
    for indexes in (target.rows_below[: len(pasted)], range(len(rows))):
        having = defaultdict(list)
        for index in indexes:
            having[tuple(fold(rows[index][at]) for at in positions)].append(index)
        if len(set(wanted)) == len(wanted) and all(len(having[each]) == 1 for each in wanted):
            return [having[each][0] for each in wanted]
    return []


def _with_headers(found: Import, target: PasteTarget) -> PastePlan:
    """Paste by headers. A block may fill several tables, such as plants and their capacities."""
    before = chain = target.sheet.chain
    own, lands_at_cursor = target.sheet.table.name, False
    for table, rows in found.tables.items() if found.ok else ():
        sheet, given = EditorSheet(chain, table), found.given.get(table)
        columns = enumerate(sheet.columns)
        positions = [at for at, each in columns if each.key or not given or each.name in given]
        indexes = list(_rows_with_keys(sheet.rows, rows, len(sheet.table.keys)))
        cells = ([row[at] for at in positions] for row in rows)
        chain = _written(sheet, indexes, positions, cells).chain
        at_cursor = target.sheet.table_rows(target.rows_below[: len(rows)])
        in_order = itertools.chain(at_cursor, count(len(sheet.rows)))
        lands_at_cursor |= table == own and all(map(eq, indexes, in_order))
    changed = [table for table in found.tables if chain.rows(table) != before.rows(table)]
    summaries = [_summary(before, chain, table) for table in changed]
    message = " ".join(summaries) or "Nothing has changed."
    problems = [renumbered(each.without_keywords(), found.row_numbers) for each in found.problems]
    is_harmless = lands_at_cursor or _only_fills_in(before.rows(own), chain.rows(own))
    outcome = EditResult(Edited(chain), message + _number_format_note(found.ambiguous, target))
    is_obvious = is_harmless and not problems and set(changed) <= {own}
    return PastePlan(outcome, None, problems, is_obvious)


def _only_fills_in(old: Sequence[Row], new: Sequence[Row]) -> bool:
    changed = (zip(a, b, strict=True) for a, b in zip(old, new, strict=False) if a != b)
    return all(was in (None, now) for was, now in itertools.chain.from_iterable(changed))


def _rows_with_keys(
    rows: Sequence[Row], pasted: Iterable[Sequence[Cell]], keys: int
) -> Iterator[int]:
    """For each pasted row, the index of the row with the same keys, or else of a new row."""

    def identity(row: Sequence[Cell]) -> tuple[str, ...]:
        return tuple(map(fold, row[:keys]))

    waiting, new = defaultdict(list), count(len(rows))
    for at, row in reversed([*enumerate(rows)]):
        waiting[identity(row)].append(at)
    return (same.pop() if (same := waiting.get(identity(row))) else next(new) for row in pasted)


def _written(
    sheet: EditorSheet,
    indexes: Iterable[int],
    positions: Sequence[int],
    rows: Iterable[Sequence[Cell]],
) -> Edited:
    changed: dict[int, Row] = {}
    for values, index in zip(rows, indexes, strict=False):
        cells = list(sheet.row(index))
        for position, value in zip(positions, values, strict=True):
            if not (sheet.columns[position].key and fold(value) == fold(cells[position])):
                cells[position] = value
        changed[index] = tuple(cells)
    return sheet.write(changed)


def _summary(before: Chain, after: Chain, table: str) -> str:
    change = table_change(table, before.rows(table), after.rows(table))
    counts = {"updated": change.changed, "added": change.added, "removed": change.removed}
    parts = [f"{wording.count(rows, 'row')} {what}" for what, rows in counts.items() if rows]
    return f"{TABLES[table].title}: {', '.join(parts) or 'no change'}."


def _number_format_note(number: str | None, target: PasteTarget) -> str:
    return f" Read {number} in the format {target.number_format.example}." if number else ""
