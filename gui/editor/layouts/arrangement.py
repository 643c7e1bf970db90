"""Which rows are shown and in what order, and finding text. The data's own order never changes."""

import itertools
import re
from collections import defaultdict
from collections.abc import Sequence
from dataclasses import dataclass
from itertools import compress, takewhile
from operator import eq, itemgetter, not_

from domain.data.chain import Cell, Chain, Row, fold
from domain.data.problems import Place
from domain.data.tables import TABLES
from storage.api import NumberFormat, read_number


@dataclass(frozen=True)
class Arrangement:
    words: str = ""  # each must be in some cell of the row
    only: tuple[tuple[int, Cell], ...] = ()  # columns, and the value that each must hold
    sort_by: int | None = None
    descending: bool = False

    @property
    def filters(self) -> bool:
        return bool(self.words.strip() or self.only)

    def order(self, rows: Sequence[Row], number_format: NumberFormat) -> Sequence[int]:
        """The positions of the rows to show."""
        shown: Sequence[int] = range(len(rows))
        for position, value in self.only:
            cells = list(map(itemgetter(position), rows))
            wanted = {value} | {cell for cell in set(cells) if _same_text(cell, value)}
            shown, rows = _keep(shown, rows, list(map(wanted.__contains__, cells)))
        for word in self.words.split():
            wanted = _matching(rows, word, number_format)
            shown, rows = _keep(shown, rows, _contain_any(rows, wanted))
        if self.sort_by is None:
            return shown
        ranked = _sort_order(list(map(itemgetter(self.sort_by), rows)), self.descending)
        return list(map(shown.__getitem__, ranked))


def _same_text(cell: Cell, value: Cell) -> bool:
    return isinstance(cell, str) and fold(cell) == fold(value)


def _keep(
    shown: Sequence[int], rows: Sequence[Row], keep: list[bool]
) -> tuple[list[int], list[Row]]:
    return list(compress(shown, keep)), list(compress(rows, keep))


def _matching(rows: Sequence[Row], text: str, number_format: NumberFormat) -> set[Cell]:
    """The cell values that match a text. Names match by any part, and numbers by their value."""
    names = set(filter(str.__instancecheck__, itertools.chain.from_iterable(rows)))
    text = fold(text)
    found: set[Cell] = {name for name in names if text in str(name).casefold()}
    number = read_number(text).value(number_format)
    return found if number is None else found | {number}


def _contain_any(rows: Sequence[Row], wanted: set[Cell]) -> list[bool]:
    return list(map(not_, map(wanted.isdisjoint, rows))) if wanted else []


def _natural_sort_key(text: str) -> list[str | int]:
    """A sort key under which Plant 2 comes before Plant 10."""
    parts = re.split(r"(\d{1,18})", text.casefold())
    return [int(part) if index % 2 else part for index, part in enumerate(parts)]


def _sort_order(cells: list[Cell], descending: bool) -> list[int]:
    """The order of the cells: numbers, then text. Blanks come last in both directions."""
    kinds = list(map(type, cells))

    def positions(*wanted: type) -> list[int]:
        return list(compress(range(len(cells)), map(wanted.__contains__, kinds)))

    numbers, texts = positions(float, int), positions(str)
    names = sorted(map(str, {cells[position] for position in texts}), key=_natural_sort_key)
    rank: dict[Cell, int] = {name: index for index, name in enumerate(names)}
    numbers.sort(key=cells.__getitem__, reverse=descending)  # type: ignore[arg-type]
    texts.sort(key=lambda position: rank[cells[position]], reverse=descending)
    return [*(texts + numbers if descending else numbers + texts), *positions(type(None))]


def order_after_edit(
    order: Sequence[int], old: Sequence[Row], new: Sequence[Row], keys: int
) -> list[int]:
    """Old rows stay in place, and new ones go last. `keys` is the number of key columns."""
    same_start = sum(1 for _ in takewhile(bool, map(eq, old, new)))
    ends = map(eq, reversed(old[same_start:]), reversed(new[same_start:]))
    same_end = sum(1 for _ in takewhile(bool, ends))
    before, after = (list(range(same_start, len(rows) - same_end)) for rows in (old, new))
    moved_to: dict[int, int] = {}
    # Match unchanged rows first, then rows with the same keys, then the rest in order.
    for width in (None, keys, 0):
        waiting = defaultdict(list)
        for at in reversed(after):
            waiting[new[at][:width]].append(at)
        for at in before:
            if matches := waiting.get(old[at][:width]):
                moved_to[at] = matches.pop()
        taken = set(moved_to.values())
        before = [at for at in before if at not in moved_to]
        after = [at for at in after if at not in taken]
    shift, tail = len(new) - len(old), len(old) - same_end
    lines = (
        at if at < same_start else at + shift if at >= tail else moved_to.get(at) for at in order
    )
    return [*(at for at in lines if at is not None), *after]


def find(
    chain: Chain, text: str, after: Place, number_format: NumberFormat, backwards: bool = False
) -> Place | None:
    """The next cell that holds `text`. The search goes through all tables and wraps around."""
    step = -1 if backwards else 1
    names = list(TABLES)[::step]
    start = names.index(after.table)
    for tables_passed, name in enumerate([*names[start:], *names[: start + 1]]):
        rows, columns = chain.rows(name), TABLES[name].column_names
        wanted = _matching(rows, text, number_format)
        here = (after.row or 0, columns.index(after.column) if after.column in columns else -1)
        hits = list(compress(range(len(rows)), _contain_any(rows, wanted)))
        for index in hits[::step]:
            if tables_passed or (index - here[0]) * step >= 0:
                for position in range(len(columns))[::step]:
                    cell = (index, position)
                    is_beyond = cell < here if backwards else cell > here
                    if rows[index][position] in wanted and (tables_passed or is_beyond):
                        return Place(name, index, columns[position])
    return None
