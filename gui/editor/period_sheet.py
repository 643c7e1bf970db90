"""Demand, prices or costs with the periods across the columns."""

from collections.abc import Iterable, Mapping
from dataclasses import replace
from operator import itemgetter

from domain.chain import Cell, Chain, Row, fold
from domain.edits import Edited, with_cell
from domain.problems import Place
from domain.tables import TABLES
from gui.editor.sheets import Sheet


def can_spread(table: str) -> bool:
    return any(column.name == "period" and column.wildcard for column in TABLES[table].keys)


class PeriodSheet(Sheet):
    """The other keys, then one value column for all periods and for each.

    Nothing is hidden: a period that is not declared gets a column, and a repeated row a line.
    """

    def __init__(self, chain: Chain, table: str, value: str) -> None:
        super().__init__(chain, table)
        self.value = value
        self._at_period, self._at_value = self.table.position("period"), self.table.position(value)
        self._at_keys = [at for at in range(len(self.table.keys)) if at != self._at_period]
        self._width = len(self._at_keys)
        self._stored = chain.rows(table)
        self.periods, slots = self._find_periods()
        declared = self.table.column(value)
        declared = replace(declared, unit=declared.unit.removesuffix(" per period"))
        self.columns = (
            *(self.table.columns[at] for at in self._at_keys),
            *(replace(declared, name=str(period or "all periods")) for period in self.periods),
        )
        self._spread(slots)

    def _find_periods(self) -> tuple[list[Cell], dict[Cell, int]]:
        used = dict.fromkeys(map(itemgetter(self._at_period), self._stored))
        periods: dict[str, Cell] = {"": None}
        for period in (*self.chain.names("periods"), *used):
            periods.setdefault(fold(period), period)
        slot_of = {name: slot for slot, name in enumerate(periods)}
        return list(periods.values()), {period: slot_of[fold(period)] for period in used}

    def _spread(self, slots: dict[Cell, int]) -> None:
        """Note for each line and period the table's row, or -1."""
        keys: list[Row] = []
        self._origins: list[list[int]] = []
        latest: dict[Row, list[int]] = {}
        line_keys = map(itemgetter(*self._at_keys), self._stored)
        row_slots = map(slots.__getitem__, map(itemgetter(self._at_period), self._stored))
        for position, (key, slot) in enumerate(zip(line_keys, row_slots, strict=True)):
            line = latest.get(key)
            if line is None or line[slot] >= 0:
                line = latest[key] = [-1] * len(self.periods)
                keys.append(key)
                self._origins.append(line)
            line[slot] = position
        value_of = [*map(itemgetter(self._at_value), self._stored), None].__getitem__
        lines = zip(keys, self._origins, strict=True)
        self.rows = [(*key, *map(value_of, line)) for key, line in lines]

    def title(self, position: int) -> str:
        if position <= self._width:
            return super().title(position)
        return self.columns[position].name

    def placeholder(self, index: int, position: int) -> Cell:
        if position < self._width:
            return super().placeholder(index, position)
        inherited = self.rows[index][self._width]
        if inherited is None and self.place(index, position):
            return self.columns[position].blank or "–"
        return inherited

    def place(self, index: int, position: int) -> Place | None:
        if position < self._width:
            return super().place(self.table_rows([index])[0], position)
        origin = self._origins[index][position - self._width]
        return Place(self.table.name, origin, self.value) if origin >= 0 else None

    def locate(self, row: int, column: str | None) -> tuple[int, int]:
        index = next(index for index, line in enumerate(self._origins) if row in line)
        keys = [each.name for each in self.columns[: self._width]]
        if column in keys:
            return index, keys.index(column)
        return index, self._width + self._origins[index].index(row)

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
        key, values = line[: self._width], line[self._width :]
        origins = self._origins[index] if index < len(self.rows) else [-1] * len(values)
        blanks = (None,) * len(self.table.values)
        was = self.row(index)[self._width :]
        only_names = self.table_rows([index]) == [origins[0]]
        wanted = []
        for slot, (origin, value) in enumerate(zip(origins, values, strict=True)):
            row = self._stored[origin] if origin >= 0 else self._keys(key, slot) + blanks
            row = self._keys(key, slot) + with_cell(row, self._at_value, value)[-len(blanks) :]
            # A blank row that is there already stays, unless it only stood for a new line.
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
