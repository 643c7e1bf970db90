"""Drops rows of totals, which would otherwise be read as one more scenario, market or price."""

import re
from collections.abc import Iterator, Set
from itertools import islice
from math import isclose

from domain.data.chain import fold
from storage.cells.raw_sheet import Raw, cell_at, figure, is_blank, raw_text
from storage.cells.vocabulary import TOTALS
from storage.importing.layout.sheet_layout import ImportContext, SheetLayout, describe_rows

HAS_TOTAL = re.compile(rf"(?<![^\W\d_])({'|'.join(TOTALS)})(?![^\W\d_])")
_IS_TOTAL = re.compile(rf"(grand |sub-? ?)?({'|'.join(TOTALS)}):?")
AVERAGES = ("average", "mean", "avg")  # these may also be the names of scenarios
_MOST_SUSPECTS = 2000  # with more suspect rows than this, the names are simply unknown
_MOST_COLUMNS = 30  # a sum is looked for in this many columns
_BEYOND_CHANCE = 4  # so many rows hardly add up to another by chance
_ROUNDED, _EXACT = 0.011, 1e-9  # relative tolerances; the first lets 3 × 0.33 be 1


def without_totals(layout: SheetLayout, context: ImportContext) -> SheetLayout:
    """A total has a label that no other table uses, and either adds up or is labelled a total."""
    if layout.table.hints.names_are_labels:
        return layout
    marked = layout.marked
    own = range(marked.last + 2 - marked.totals, marked.last + 2) if marked else range(0)
    totals = {at for at, number in enumerate(layout.numbers) if number in own}
    labels = dict(islice(_suspect_rows(layout, context), _MOST_SUSPECTS))
    called_total = {at for at, label in labels.items() if HAS_TOTAL.search(label)}
    has_names = any(map(context.names.has_any, layout.table.keys))
    for at, label in labels.items():
        says_so = bool(_IS_TOTAL.fullmatch(label))
        keys = (cell_at(layout.rows[at], key) for key in layout.key_positions[1:])
        if has_names and (says_so or label in AVERAGES) and all(map(is_blank, keys)) and at:
            totals.add(at)
        elif at not in called_total:
            least, others = _fewest_to_add(layout, at), called_total | totals
            if _stands_out(layout, at, label) and _adds_up(layout, at, others, _EXACT, least):
                totals.add(at)
        else:
            is_last = 1 < at == len(layout.rows) - 1
            is_plain = not layout.table.defines_names or (says_so and is_last)
            if _adds_up(layout, at, called_total, _ROUNDED, 1 if is_plain else 2):
                totals.add(at)
    layout = _with_kept_total_reported(layout, labels.keys())
    if not totals:
        return layout
    numbers = [layout.numbers[at] for at in sorted(totals)]
    verb = "adds up other rows, and was" if len(numbers) == 1 else "add up other rows, and were"
    return layout.without_rows(totals).with_warning(f"{describe_rows(numbers)} {verb} left out.")


def _with_kept_total_reported(layout: SheetLayout, suspects: Set[int]) -> SheetLayout:
    """Warn of a row called Total that was kept because another sheet has a Total too."""
    for key in layout.key_positions:
        for word in layout.rows.distinct(key):
            if isinstance(word, str) and _IS_TOTAL.fullmatch(fold(word)):
                at = layout.cells(key).index(word)
                if at not in suspects and _adds_up(layout, at, set(), _ROUNDED, 2):
                    return layout.with_warning(
                        f"Row {layout.numbers[at]} adds up the others, but was kept: other tables "
                        "use its name.",
                        "If it is a total, delete it from this table and from the others.",
                    )
    return layout


def _fewest_to_add(layout: SheetLayout, index: int) -> int:
    """How many rows must add up. A row with several keys may just be mistyped, so it takes more."""
    keys = (cell_at(layout.rows[index], key) for key in layout.key_positions)
    return 2 if sum(not is_blank(raw) for raw in keys) < 2 else _BEYOND_CHANCE


def _stands_out(layout: SheetLayout, index: int, label: str) -> bool:
    """Whether the row's place or label is unusual enough that a sum is unlikely to be chance."""
    if not layout.table.defines_names:
        return index in (0, len(layout.rows) - 1) or not label
    names = layout.cells(layout.key_positions[0])
    shapes = [re.sub(r"\d+", "#", raw_text(raw)) for raw in names]
    own, others = shapes.pop(index), set(shapes)
    return not label or (len(others) == 1 and own not in others and "#" in shapes[0])


def _suspect_rows(layout: SheetLayout, context: ImportContext) -> Iterator[tuple[int, str]]:
    """The index and the label of each row that has an unknown key or lacks a required one."""
    keys = layout.key_positions
    unknown = {at: _unknown_keys(layout, at, context) for at in keys}
    has_blanks = any(is_blank(raw) for at in keys[:1] for raw in layout.rows.distinct(at))
    for index, row in enumerate(layout.rows if has_blanks or any(unknown.values()) else ()):
        labels = [fold(raw_text(raw)) for at in keys if (raw := cell_at(row, at)) in unknown[at]]
        if len(row) > len(layout.roles) and all(is_blank(cell_at(row, at)) for at in keys):
            aside = (fold(raw_text(raw)) for at, raw in enumerate(row) if at not in layout.roles)
            labels += filter(_IS_TOTAL.fullmatch, aside)
        if labels:
            yield index, " ".join(labels).strip()


def _unknown_keys(layout: SheetLayout, position: int, context: ImportContext) -> set[Raw]:
    column, cells, table = layout.column(position), layout.cells(position), layout.table
    texts = {raw for raw in layout.rows.distinct(position) if isinstance(raw, str)}
    blanks = set(filter(is_blank, texts))
    texts -= blanks
    if not context.names.has_any(column):  # so go by the word, or by being the last period
        last = cells[-1:] if table.is_timeline and len(cells) > 2 else []
        texts = {raw for raw in texts if raw in last or HAS_TOTAL.search(fold(raw))}
    unknown: set[Raw] = {raw for raw in texts if not layout.is_valid_key(raw, position, context)}
    return unknown.union(blanks) if column.required else unknown


def _adds_up(
    layout: SheetLayout, index: int, skipped: Set[int], tolerance: float, least: int
) -> bool:
    """Whether a figure of this row is the sum of a run of the rows just above or below it."""

    def reaches(total: float, position: int, side: int, others: range) -> bool:
        added, count = 0.0, 0
        for at in (at for at in others if at not in skipped):
            if value := figure(cell_at(layout.rows[at], position))[side]:
                added, count = added + value, count + 1
                if count >= least and isclose(added, total, rel_tol=tolerance):
                    return True
                if abs(added) > 2 * abs(total):
                    break
        return False

    keys = set(layout.key_positions)
    return any(
        reaches(total, position, side, others)
        for position in sorted({*range(min(len(layout.rows[index]), _MOST_COLUMNS))} - keys)
        for side, total in enumerate(figure(cell_at(layout.rows[index], position)))
        if total
        for others in (range(index - 1, -1, -1), range(index + 1, len(layout.rows)))
    )
