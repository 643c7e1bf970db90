"""Rows of totals. In `scenarios` one would pass for one more future, in `prices` for a price."""

import re
from collections.abc import Iterator, Set
from itertools import islice
from math import isclose

from domain.data.chain import fold
from storage.cells.sheets import Raw, cell_at, figure, is_blank, raw_text
from storage.cells.vocabulary import TOTALS
from storage.importing.layout import Context, Layout, rows_in_words

HAS_TOTAL = re.compile(rf"(?<![^\W\d_])({'|'.join(TOTALS)})(?![^\W\d_])")
_IS_TOTAL = re.compile(rf"(grand |sub-? ?)?({'|'.join(TOTALS)}):?")
AVERAGES = ("average", "mean", "avg")  # which a scenario may be called, too
_MOST_DOUBTED = 2000  # rows; beyond that the names are simply unknown
_MOST_COLUMNS = 30  # in which a sum is looked for
_BEYOND_CHANCE = 4  # rows that add up
_ROUNDED, _EXACT = 0.011, 1e-9  # three times 0.33 is 1


def without_totals(layout: Layout, context: Context) -> Layout:
    """A total has a label that no other table uses, and adds up, or says what it is."""
    marked = layout.marked
    own = range(marked.last + 2 - marked.totals, marked.last + 2) if marked else range(0)
    totals = {at for at, number in enumerate(layout.numbers) if number in own}
    labels = dict(islice(_strangers(layout, context), _MOST_DOUBTED))
    worded = {at for at, label in labels.items() if HAS_TOTAL.search(label)}
    has_names = any(map(context.names.has_any, layout.table.keys))
    for at, label in labels.items():
        says_so = bool(_IS_TOTAL.fullmatch(label))
        keys = (cell_at(layout.rows[at], key) for key in layout.positions(keys=True)[1:])
        if has_names and (says_so or label in AVERAGES) and all(map(is_blank, keys)) and at:
            totals.add(at)
        elif at not in worded:
            least = _fewest_to_add(layout, at)
            if _stands_out(layout, at, label) and _adds_up(
                layout, at, worded | totals, _EXACT, least
            ):
                totals.add(at)
        else:
            is_plain = not layout.table.defines_names or (
                says_so and 1 < at == len(layout.rows) - 1
            )
            if _adds_up(layout, at, worded, _ROUNDED, 1 if is_plain else 2):
                totals.add(at)
    layout = _doubting_a_name_in_use(layout, labels.keys())
    if not totals:
        return layout
    numbers = [layout.numbers[at] for at in sorted(totals)]
    verb = "adds up other rows, and was" if len(numbers) == 1 else "add up other rows, and were"
    return layout.without(totals).telling(f"{rows_in_words(numbers)} {verb} left out.")


def _doubting_a_name_in_use(layout: Layout, strangers: Set[int]) -> Layout:
    """Another sheet may have its total under the same word."""
    for key in layout.positions(keys=True):
        for word in layout.rows.distinct(key):
            if isinstance(word, str) and _IS_TOTAL.fullmatch(fold(word)):
                at = layout.cells(key).index(word)
                if at not in strangers and _adds_up(layout, at, set(), _ROUNDED, 2):
                    return layout.telling(
                        f"Row {layout.numbers[at]} adds up the others, but was kept: other tables "
                        "use its name.",
                        "If it is a total, delete it there and here.",
                    )
    return layout


def _fewest_to_add(layout: Layout, index: int) -> int:
    """A row with several keys may be a mistyped one, and 100, 100, 200 adds up by chance."""
    keys = (cell_at(layout.rows[index], key) for key in layout.positions(keys=True))
    return 2 if sum(not is_blank(raw) for raw in keys) < 2 else _BEYOND_CHANCE


def _stands_out(layout: Layout, index: int, label: str) -> bool:
    """In a list a name may add up by chance, so it must also be odd among numbered names."""
    if not layout.table.defines_names:
        return index in (0, len(layout.rows) - 1) or not label
    shapes = [
        re.sub(r"\d+", "#", raw_text(raw)) for raw in layout.cells(layout.positions(keys=True)[0])
    ]
    own, others = shapes.pop(index), set(shapes)
    return not label or (len(others) == 1 and own not in others and "#" in shapes[0])


def _strangers(layout: Layout, context: Context) -> Iterator[tuple[int, str]]:
    """Each row that has an unknown key, or lacks one, with its label."""
    keys = layout.positions(keys=True)
    unknown = {at: _unknown_keys(layout, at, context) for at in keys}
    has_blanks = any(is_blank(raw) for at in keys[:1] for raw in layout.rows.distinct(at))
    for index, row in enumerate(layout.rows if has_blanks or any(unknown.values()) else ()):
        labels = [fold(raw_text(raw)) for at in keys if (raw := cell_at(row, at)) in unknown[at]]
        if len(row) > len(layout.uses) and all(is_blank(cell_at(row, at)) for at in keys):
            aside = (fold(raw_text(raw)) for at, raw in enumerate(row) if at not in layout.uses)
            labels += filter(_IS_TOTAL.fullmatch, aside)
        if labels:
            yield index, " ".join(labels).strip()


def _unknown_keys(layout: Layout, position: int, context: Context) -> set[Raw]:
    column, cells, table = layout.column(position), layout.cells(position), layout.table
    texts = {raw for raw in layout.rows.distinct(position) if isinstance(raw, str)}
    blanks = set(filter(is_blank, texts))
    texts -= blanks
    if not context.names.has_any(column):  # then only a word can tell, or a place at the end
        last = cells[-1:] if table.name == "periods" and len(cells) > 2 else []
        texts = {raw for raw in texts if raw in last or HAS_TOTAL.search(fold(raw))}
    unknown: set[Raw] = {raw for raw in texts if not layout.is_borne_out(raw, position, context)}
    return unknown.union(blanks) if column.required else unknown


def _adds_up(layout: Layout, index: int, skipped: Set[int], tolerance: float, least: int) -> bool:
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

    keys = set(layout.positions(keys=True))
    return any(
        reaches(total, position, side, others)
        for position in sorted({*range(min(len(layout.rows[index]), _MOST_COLUMNS))} - keys)
        for side, total in enumerate(figure(cell_at(layout.rows[index], position)))
        if total
        for others in (range(index - 1, -1, -1), range(index + 1, len(layout.rows)))
    )
