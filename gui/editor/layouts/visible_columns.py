"""A sheet that shows only some columns, in a readable order, and adds calculated columns."""

from collections import defaultdict
from collections.abc import Collection, Iterable, Iterator, Mapping, Sequence
from math import inf
from operator import itemgetter
from typing import Any

from domain.data.chain import Cell, Row, fold
from domain.data.edits import Edited
from domain.data.problems import Place
from domain.data.tables import Column, Kind
from domain.resolving.inheriting import Inherited
from domain.wording import UNLIMITED
from gui.editor.layouts.sheets import EditorSheet
from gui.editor.layouts.timing_columns import TIMING_COLUMNS, timing_cells, with_timing_cell

TOTAL_CAPACITY = Column(
    "total_capacity",
    Kind.NUMBER,
    "The sum of this level and those below it. It is calculated for you.",
    "capacity",
)
# Columns to show right after another column. In files they come last, as they were added later.
_SHOWN_AFTER = {
    "plants": {
        "kind": "plant",
        "current_level": "kind",
        "closing_cost": "current_level",
        "may_open_from": "closing_cost",
        "may_close_from": "may_open_from",
    },
    "sources": {"in_use": "unit_cost"},
    "capacity_levels": {TOTAL_CAPACITY.name: "capacity", "running_cost": "depreciation"},
    "items": {"weight": "kind"},
}


class _PickedColumns(Sequence[Row]):
    """A view of some cells of each row, which does not copy the table."""

    def __init__(self, rows: Sequence[Row], positions: Sequence[int]) -> None:
        self._rows = rows
        self._pick: Any = itemgetter(*positions) if positions[1:] else lambda row: row[:1]

    def __len__(self) -> int:
        return len(self._rows)

    def __iter__(self) -> Iterator[Row]:
        return map(self._pick, self._rows)

    def __getitem__(self, index: Any) -> Any:
        found = self._rows[index]
        return tuple(map(self._pick, found)) if isinstance(index, slice) else self._pick(found)


class VisibleColumnsSheet(EditorSheet):
    def __init__(self, whole: EditorSheet, hidden_names: Collection[str]) -> None:
        super().__init__(whole.chain, whole.table.name)
        self.whole = whole
        columns, rows = list(whole.columns), whole.rows
        if self.table.name == "capacity_levels":
            columns.append(TOTAL_CAPACITY)
            rows = [(*row, total) for row, total in zip(rows, _totals(rows), strict=True)]
        elif self.table.name == "plants":
            columns += TIMING_COLUMNS
            rows = [(*row, *more) for row, more in zip(rows, timing_cells(self.chain), strict=True)]
        order = list(range(len(columns)))
        for name, leader in _SHOWN_AFTER.get(self.table.name, {}).items():
            moved, ahead = ([each.name for each in columns].index(one) for one in (name, leader))
            order.remove(moved)
            order.insert(order.index(ahead) + 1, moved)
        hidden = [
            column
            for column in (*self.table.columns, *TIMING_COLUMNS)
            if column.name in hidden_names
        ]
        self._positions = [at for at in order if columns[at] not in hidden]
        self.columns = [columns[at] for at in self._positions]
        self.rows = _PickedColumns(rows, self._positions)

    def is_derived(self, position: int) -> bool:
        return self._positions[position] >= len(self.whole.columns)

    def is_editable(self, index: int, position: int) -> bool:
        return not self.is_derived(position) or self.columns[position] in TIMING_COLUMNS

    def title(self, position: int) -> str:
        if self.is_derived(position):
            return super().title(position)
        return self.whole.title(self._positions[position])

    def figure_name(self, position: int) -> str:
        if self.is_derived(position):
            return self.columns[position].name
        return self.whole.figure_name(self._positions[position])

    def inherited(self, index: int, position: int) -> Inherited | None:
        if self.is_derived(position):
            return None
        return self.whole.inherited(index, self._positions[position])

    def placeholder(self, index: int, position: int) -> Cell:
        if self.is_derived(position):
            return None
        return self.whole.placeholder(index, self._positions[position])

    def place(self, index: int, position: int) -> Place | None:
        if self.is_derived(position):
            return None
        return self.whole.place(index, self._positions[position])

    def locate(self, row: int, column: str | None) -> tuple[int, int]:
        index, position = self.whole.locate(row, column)
        return index, self._positions.index(position) if position in self._positions else 0

    def table_rows(self, indexes: Iterable[int]) -> list[int]:
        return self.whole.table_rows(indexes)

    def write(self, changed: Mapping[int, Row]) -> Edited:
        rows, timed = {}, []
        for index, shown in changed.items():
            cells = list(self.whole.row(index))
            for position, cell in zip(self._positions, shown, strict=True):
                if position < len(cells):
                    cells[position] = cell
            rows[index] = tuple(cells)
            for column, was, cell in zip(self.columns, self.row(index), shown, strict=True):
                if column in TIMING_COLUMNS and cell != was:
                    timed.append((cells[0], column, cell))
        chain, renames = self.whole.write(rows)
        for site, column, cell in timed:
            chain = with_timing_cell(chain, site, column, cell)
        return Edited(chain, renames)


def _totals(rows: Sequence[Row]) -> Iterator[Cell]:
    """Each level's total capacity. It is blank if a level or a capacity cannot be read."""
    sizes: dict[str, dict[Cell, float | None]] = defaultdict(dict)
    for plant, level, capacity, *_ in rows:
        size = inf if fold(capacity) == UNLIMITED else capacity or 0.0
        sizes[fold(plant)].setdefault(level, None if isinstance(size, str) else size)
    for plant, level, *_ in rows:
        own = sizes[fold(plant)]
        levels = range(1, level + 1) if isinstance(level, int) and level <= len(own) else ()
        known = [part for each in levels if (part := own.get(each)) is not None]
        if not known or len(known) < len(levels):
            yield None
        else:
            yield UNLIMITED if inf in known else float(f"{sum(known):.14g}")
