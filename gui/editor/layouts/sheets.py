"""A table as it is laid out for editing, and how an edited row is written back to the chain."""

from collections.abc import Container, Iterable, Mapping, Sequence

from domain.data import edits
from domain.data.chain import Cell, Chain, Row, fold
from domain.data.edits import Edited
from domain.data.problems import Place
from domain.data.tables import SETTINGS, TABLES, Column, Kind
from domain.resolving.inheriting import Inheritance, Inherited
from storage.api import column_at

_MOST_ROWS_SEARCHED = 50_000  # in a longer table, finding inherited figures would slow each edit
_MEANING = Column("meaning", Kind.TEXT, "What the setting does.")


class EditorSheet:
    """Shows the table's rows one for one. Like its chain, a sheet is immutable."""

    can_grow = True

    def __init__(self, chain: Chain, table: str) -> None:
        self.chain, self.table = chain, TABLES[table]
        self.columns: Sequence[Column] = self.table.columns
        self.rows: Sequence[Row] = chain.rows(table)
        self._inheritance = (
            Inheritance(chain, table) if len(self.rows) <= _MOST_ROWS_SEARCHED else None
        )

    def row(self, index: int) -> Row:
        """Rows beyond the last are blank."""
        return self.rows[index] if index < len(self.rows) else (None,) * len(self.columns)

    def cell(self, index: int, position: int) -> Cell:
        return self.row(index)[position]

    def title(self, position: int) -> str:
        return self.columns[position].title

    def figure_name(self, position: int) -> str:
        """The table's column that is shown here."""
        return self.columns[position].name

    def declared(self, index: int, position: int) -> Column:
        return self.columns[position]

    def is_editable(self, index: int, position: int) -> bool:
        return True

    def is_derived(self, position: int) -> bool:
        """A derived column is not one of the table's own. Copying, pasting and Tab skip it."""
        return False

    def inherited(self, index: int, position: int) -> Inherited | None:
        """The figure that a blank in this cell inherits from another row."""
        column = self.columns[position]
        if self._inheritance is None or not column.numeric or index >= len(self.rows):
            return None
        keys = self.rows[index][: len(self.table.keys)]
        return self._inheritance.find(keys, column.name)

    def figure(self, index: int, position: int) -> Cell:
        """The cell's own value, or else the value that it inherits."""
        if (cell := self.cell(index, position)) is not None:
            return cell
        return found.value if (found := self.inherited(index, position)) else None

    def placeholder(self, index: int, position: int) -> Cell:
        """What a blank in this cell means if it inherits nothing."""
        return self.declared(index, position).blank

    def place(self, index: int, position: int) -> Place | None:
        """The cell of the table that is shown here."""
        return Place(self.table.name, index, self.columns[position].name)

    def locate(self, row: int, column: str | None) -> tuple[int, int]:
        """Where a cell of the table is shown."""
        return row, self.table.position(column) if column in self.table.column_names else 0

    def table_rows(self, indexes: Iterable[int]) -> list[int]:
        return [index for index in indexes if index < len(self.rows)]

    def write(self, changed: Mapping[int, Row]) -> Edited:
        return edits.set_rows(self.chain, self.table.name, changed)


class SettingsSheet(EditorSheet):
    """Shows the settings in `shown`, stored or not, and then any rows with unknown keys."""

    can_grow = False

    def __init__(self, chain: Chain, shown: Container[str] = SETTINGS) -> None:
        super().__init__(chain, "settings")
        declared = {key: setting for key, setting in SETTINGS.items() if key in shown}
        self._known = len(declared)
        stored = chain.rows("settings")
        keys = [fold(row[0]) for row in stored]
        self._origins = [keys.index(key) if key in keys else None for key in declared]
        self._origins += [index for index in range(len(stored)) if index not in self._origins]
        known = [(key, chain.setting(key), each.meaning) for key, each in declared.items()]
        unknown = [(*stored[at], None) for at in self._origins[self._known :] if at is not None]
        self.rows = [*known, *unknown]
        self.columns = (*self.columns, _MEANING)

    def title(self, position: int) -> str:
        return ("Setting", "Value", "Meaning")[position]

    def declared(self, index: int, position: int) -> Column:
        return (
            column_at("settings", self.row(index), 1) if position == 1 else self.columns[position]
        )

    def is_editable(self, index: int, position: int) -> bool:
        return position == 1 or (position == 0 and index >= self._known)

    def place(self, index: int, position: int) -> Place | None:
        origin = self._origins[index]
        return None if origin is None or position > 1 else super().place(origin, position)

    def locate(self, row: int, column: str | None) -> tuple[int, int]:
        return super().locate(self._origins.index(row), column)

    def table_rows(self, indexes: Iterable[int]) -> list[int]:
        origins = (self._origins[index] for index in indexes)
        return [origin for origin in origins if origin is not None]

    def write(self, changed: Mapping[int, Row]) -> Edited:
        rows = list(self.chain.rows("settings"))
        for index, row in changed.items():
            if index < len(self.rows) and row[:2] != self.rows[index][:2]:
                row = (self.rows[index][0], row[1]) if index < self._known else row[:2]
                origin = self._origins[index]
                if origin is None:
                    rows.append(row)
                else:
                    rows[origin] = row
        return Edited(self.chain.with_rows("settings", rows))
