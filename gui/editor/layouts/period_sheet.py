"""Demand, prices or costs with the periods across the columns."""

from collections.abc import Iterable, Mapping
from dataclasses import replace
from itertools import compress, count
from operator import is_not, itemgetter

from domain.data.chain import Cell, Chain, Row, fold
from domain.data.edits import Edited, with_cell
from domain.data.problems import Place
from domain.data.tables import TABLES
from domain.resolving.inheriting import Inherited
from gui.editor.layouts.sheets import EditorSheet


def can_spread(table: str) -> bool:
    return any(column.name == "period" and column.wildcard for column in TABLES[table].keys)


class PeriodSheet(EditorSheet):
    """Shows the other keys, then one column for all periods, then one column for each period.

    Nothing is hidden: an undeclared period gets its own column, and a repeated row its own line.
    """

    def __init__(
        self, chain: Chain, table: str, value: str, previous: EditorSheet | None = None
    ) -> None:
        super().__init__(chain, table)
        self.value = value
        self._at_period, self._at_value = self.table.position("period"), self.table.position(value)
        self._at_keys = [at for at in range(len(self.table.keys)) if at != self._at_period]
        self._key_count = len(self._at_keys)
        self._stored = chain.rows(table)
        self.periods: list[Cell] = []
        self._origins: list[list[int]] = []  # for each line and period the table's row, or -1
        self._line_of: list[int] = []
        if not (isinstance(previous, PeriodSheet) and self._reuse_layout(previous)):
            self.periods, slots = self._find_periods()
            self._spread(slots)
        declared = self.table.column(value)
        declared = replace(declared, unit=declared.unit.removesuffix(" per period"))
        self.columns = (
            *(self.table.columns[at] for at in self._at_keys),
            *(replace(declared, name=str(period or "all periods")) for period in self.periods),
        )

    def _reuse_layout(self, previous: "PeriodSheet") -> bool:
        """Reuse the previous layout if the edit changed only figures, and say whether it did."""
        old, new, width = previous._stored, self._stored, len(self.table.keys)
        same_periods = previous.chain.rows("periods") is self.chain.rows("periods")
        if len(old) != len(new) or previous.value != self.value or not same_periods:
            return False
        changed = list(compress(count(), map(is_not, old, new)))
        if any(old[at][:width] != new[at][:width] for at in changed):
            return False
        self.periods, self._origins = previous.periods, previous._origins
        self._line_of, rows = previous._line_of, list(previous.rows)
        for index in {self._line_of[at] for at in changed}:
            values = (new[at][self._at_value] if at >= 0 else None for at in self._origins[index])
            rows[index] = (*rows[index][: self._key_count], *values)
        self.rows = rows
        return True

    def _find_periods(self) -> tuple[list[Cell], dict[Cell, int]]:
        used = dict.fromkeys(map(itemgetter(self._at_period), self._stored))
        periods: dict[str, Cell] = {"": None}
        for period in (*self.chain.names("periods"), *used):
            periods.setdefault(fold(period), period)
        slot_of = {name: slot for slot, name in enumerate(periods)}
        return list(periods.values()), {period: slot_of[fold(period)] for period in used}

    def _spread(self, slots: dict[Cell, int]) -> None:
        keys: list[Row] = []
        latest: dict[Row, int] = {}
        origins = self._origins
        line_keys = map(itemgetter(*self._at_keys), self._stored)
        row_slots = map(slots.__getitem__, map(itemgetter(self._at_period), self._stored))
        for position, (key, slot) in enumerate(zip(line_keys, row_slots, strict=True)):
            index = latest.get(key)
            if index is None or origins[index][slot] >= 0:
                index = latest[key] = len(keys)
                keys.append(key)
                origins.append([-1] * len(self.periods))
            origins[index][slot] = position
            self._line_of.append(index)
        value_of = [*map(itemgetter(self._at_value), self._stored), None].__getitem__
        lines = zip(keys, self._origins, strict=True)
        self.rows = [(*key, *map(value_of, line)) for key, line in lines]

    def title(self, position: int) -> str:
        if position <= self._key_count:
            return super().title(position)
        return self.columns[position].name

    def figure_name(self, position: int) -> str:
        return self.value if position >= self._key_count else super().figure_name(position)

    def inherited(self, index: int, position: int) -> Inherited | None:
        if position < self._key_count or index >= len(self.rows):
            return None
        if self._inheritance:
            keys = self._keys(self.rows[index][: self._key_count], position - self._key_count)
            return self._inheritance.find(keys, self.value)
        general = self.rows[index][self._key_count]
        if general is None:
            return None
        return Inherited(general, self.table.name, self._origins[index][0])

    def placeholder(self, index: int, position: int) -> Cell:
        if position < self._key_count:
            return super().placeholder(index, position)
        return self.columns[position].blank or "–" if self.place(index, position) else None

    def place(self, index: int, position: int) -> Place | None:
        if position < self._key_count:
            return super().place(self.table_rows([index])[0], position)
        origin = self._origins[index][position - self._key_count]
        return Place(self.table.name, origin, self.value) if origin >= 0 else None

    def locate(self, row: int, column: str | None) -> tuple[int, int]:
        index = self._line_of[row]
        keys = [each.name for each in self.columns[: self._key_count]]
        if column in keys:
            return index, keys.index(column)
        return index, self._key_count + self._origins[index].index(row)

    def table_rows(self, indexes: Iterable[int]) -> list[int]:
        lines = (self._origins[index] for index in indexes if index < len(self.rows))
        return [origin for line in lines for origin in line if origin >= 0]

    def write(self, changed: Mapping[int, Row]) -> Edited:
        rows: list[Row | None] = list(self._stored)
        for index, line in changed.items():
            if line != self.row(index):
                self._write_line(rows, index, line)
        return Edited(self.chain.with_rows(self.table.name, filter(None, rows)))

    def _write_line(self, rows: list[Row | None], index: int, line: Row) -> None:
        key, values = line[: self._key_count], line[self._key_count :]
        origins = self._origins[index] if index < len(self.rows) else [-1] * len(values)
        blanks = (None,) * len(self.table.values)
        was = self.row(index)[self._key_count :]
        only_names = self.table_rows([index]) == [origins[0]]
        wanted = []
        for slot, (origin, value) in enumerate(zip(origins, values, strict=True)):
            row = self._stored[origin] if origin >= 0 else self._keys(key, slot) + blanks
            row = self._keys(key, slot) + with_cell(row, self._at_value, value)[-len(blanks) :]
            # An existing blank row is kept, unless it was only the placeholder of a new line.
            stays = origin >= 0 and was[slot] is None and not only_names
            if row[-len(blanks) :] != blanks or stays:
                wanted.append(row)
        wanted = wanted or [self._keys(key, 0) + blanks]
        free = sorted(origin for origin in origins if origin >= 0)
        kept = {row[self._at_period]: row for row in wanted}
        for slot, origin in enumerate(origins):
            if origin >= 0:
                rows[origin] = kept.pop(self.periods[slot], None)
        # New rows take the places of cleared ones, so that the line stays where it is.
        spare = [origin for origin in reversed(free) if rows[origin] is None]
        for row in kept.values():
            if spare:
                rows[spare.pop()] = row
            else:
                rows.append(row)

    def _keys(self, key: Row, slot: int) -> Row:
        return (*key[: self._at_period], self.periods[slot], *key[self._at_period :])
