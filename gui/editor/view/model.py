"""The Qt model of one table. It reads the document's rows in place, and copies none."""

from collections.abc import Iterable, Sequence
from functools import partial
from typing import Any

from PySide6.QtCore import QAbstractTableModel, QModelIndex, QPersistentModelIndex, Qt, Signal

from domain.data import edits
from domain.data.chain import Cell, fold
from domain.data.completions import groups_for, names_a_group, values_in_use
from domain.data.folding import folded_columns
from domain.data.kinds import suppliers_of
from domain.data.problems import Place
from domain.data.tables import SETTINGS, SITES, TABLES, Column
from gui import preferences, widgets
from gui.document import Document
from gui.editor.layouts.arrangement import Arrangement, order_after_edit
from gui.editor.layouts.marks import Marks
from gui.editor.layouts.period_sheet import PeriodSheet
from gui.editor.layouts.sheets import EditorSheet, SettingsSheet
from gui.editor.layouts.texts import blank_help, column_help
from gui.editor.layouts.timing_columns import TIMING_COLUMNS
from gui.editor.layouts.visibility import columns_in_use, settings_in_use
from gui.editor.layouts.visible_columns import VisibleColumnsSheet
from gui.work import tasks
from storage.api import cell_text, parse_cell, shown_text

Index = QModelIndex | QPersistentModelIndex
Role = Qt.ItemDataRole
_QUICK_ROWS = 30_000
_ROOT = QModelIndex()
_READ_ONLY = Qt.ItemFlag.ItemIsEnabled | Qt.ItemFlag.ItemIsSelectable
_EDITABLE = _READ_ONLY | Qt.ItemFlag.ItemIsEditable


class TableModel(QAbstractTableModel):
    """A *line* is a row on screen. After the last comes a blank one, for typing a new row."""

    refreshed = Signal()
    edited = Signal()  # edited in this table, not by an undo or from elsewhere
    about_to_reorder = Signal()  # what is being typed must reach its row first

    def __init__(self, document: Document, table: str) -> None:
        super().__init__()
        self.document, self.table = document, table
        self.number_format = preferences.number_format()
        self.arrangement = Arrangement()
        self.across: str | None = None  # the value column that is spread over the periods
        self.shows_all_columns = preferences.shows_all(table)
        self._in_use: set[str] = set()  # it only grows, so no column vanishes in front of the user
        self.sheet = self._make_sheet()
        self.order: Sequence[int] = range(len(self.sheet.rows))
        self.marks = Marks(document, table)
        self._is_editing = False

    def _make_sheet(self, previous: EditorSheet | None = None) -> EditorSheet:
        chain = self.document.chain
        if self.table == "settings":
            self._in_use = settings_in_use(chain, self._in_use)
            return SettingsSheet(chain, SETTINGS if self.shows_all_columns else self._in_use)
        self._in_use = columns_in_use(chain, self.table, self.document.outline, self._in_use)
        before = previous.whole if isinstance(previous, VisibleColumnsSheet) else None
        if self.across:
            whole: EditorSheet = PeriodSheet(chain, self.table, self.across, before)
        else:
            whole = EditorSheet(chain, self.table)
        return VisibleColumnsSheet(whole, () if self.shows_all_columns else self.rare_columns)

    @property
    def rare_columns(self) -> list[str]:
        """The columns, or the settings, that this study does not seem to need."""
        if self.table == "settings":
            return [key for key in SETTINGS if key not in self._in_use]
        columns = TABLES[self.table].keys if self.across else TABLES[self.table].columns
        columns += TIMING_COLUMNS if self.table == "plants" else ()
        spread = {"period"} if self.across else set()
        return [each.name for each in columns if each.name not in self._in_use | spread]

    @property
    def spreadable(self) -> list[Column]:
        """The figures that can be shown across the periods."""
        table = TABLES[self.table]
        folded = () if self.shows_all_columns else folded_columns(table)
        return [
            c for c in table.values if c not in folded or c.name in (*self._in_use, self.across)
        ]

    def unfold(self, columns: Iterable[str]) -> None:
        if wanted := set(columns) & set(self.rare_columns):
            self._in_use |= wanted
            self.show_all_columns(self.shows_all_columns)

    def show_all_columns(self, is_wanted: bool) -> None:
        self.shows_all_columns = is_wanted
        self.spread(self.across)

    def refresh(self) -> None:
        """Follow the document. After an edit here, lines stay in place despite any filter."""
        if self.sheet.chain is self.document.chain:
            return
        old, sheet = self.sheet, self._make_sheet(self.sheet)
        if [each.name for each in sheet.columns] != [each.name for each in old.columns]:
            self._reset(sheet, Arrangement(self.arrangement.words))
            return
        order: Sequence[int]
        if self.arrangement == Arrangement() and not self.across:
            order = range(len(sheet.rows))
        elif sheet.chain.rows(self.table) is old.chain.rows(self.table) and not self.across:
            order = self.order
        elif not self._is_editing:
            order = self.arrangement.order(sheet.rows, self.number_format)
        elif len(sheet.rows) == len(old.rows) and not self.across:
            order = self.order
        else:
            keys = sum(column.key for column in sheet.columns)
            order = order_after_edit(self.order, old.rows, sheet.rows, keys)
        self._update(sheet, order)

    def _update(self, sheet: EditorSheet, order: Sequence[int]) -> None:
        """Lines are added and removed at the end, so the selection stays in place on screen."""
        before, after = self.rowCount(), len(order) + sheet.can_grow
        if after > before:
            self.beginInsertRows(_ROOT, before, after - 1)
        elif after < before:
            self.beginRemoveRows(_ROOT, after, before - 1)
        self.sheet, self.order = sheet, order
        if after > before:
            self.endInsertRows()
        elif after < before:
            self.endRemoveRows()
        self.dataChanged.emit(self.index(0, 0), self.index(after - 1, self.columnCount() - 1))
        self.refreshed.emit()

    def arrange(self, arrangement: Arrangement) -> None:
        """A large table keeps its present order until the new one has been worked out."""
        self.arrangement, sheet = arrangement, self.sheet
        work = partial(arrangement.order, sheet.rows, self.number_format)
        if len(sheet.rows) <= _QUICK_ROWS or arrangement == Arrangement():
            self._update(sheet, work())
        else:
            tasks.run(work, partial(self._take_order, sheet, arrangement), owner=self)

    def _take_order(
        self, sheet: EditorSheet, arrangement: Arrangement, order: Sequence[int]
    ) -> None:
        if arrangement is not self.arrangement:
            return
        self.about_to_reorder.emit()
        if sheet is self.sheet:
            self._update(sheet, order)
        else:
            self.arrange(arrangement)

    def spread(self, value: str | None) -> None:
        self.across = value
        self._reset(self._make_sheet(), Arrangement(self.arrangement.words))

    def _reset(self, sheet: EditorSheet, arrangement: Arrangement) -> None:
        self.beginResetModel()
        self.sheet, self.arrangement = sheet, arrangement
        self.order = arrangement.order(sheet.rows, self.number_format)
        self.endResetModel()
        self.refreshed.emit()

    def row_at(self, line: int) -> int:
        """The sheet's row on a line; one beyond its last for the blank line."""
        return self.order[line] if line < len(self.order) else len(self.sheet.rows)

    def is_new(self, line: int) -> bool:
        return line >= len(self.order)

    def cell(self, line: int, position: int) -> Cell:
        return self.sheet.cell(self.row_at(line), position)

    def declared(self, line: int, position: int) -> Column:
        return self.sheet.declared(self.row_at(line), position)

    def place(self, line: int, position: int) -> Place | None:
        if line < 0 or self.is_new(line):
            return None
        return self.sheet.place(self.order[line], position)

    def text(self, line: int, position: int) -> str:
        """What a cell shows: its value, or else what its blank stands for."""
        if self.is_new(line):
            return ""
        row = self.order[line]
        value = self.sheet.figure(row, position)
        if position == 0 and not self.sheet.is_editable(row, position):
            return SETTINGS[fold(value)].title
        value = self.sheet.placeholder(row, position) if value is None else value
        return shown_text(value, self.number_format)

    def notes(self, line: int, position: int) -> list[str]:
        """A cell's problems, and which value applies if it is blank or overruled."""
        notes = self.marks.notes(self.place(line, position), self.number_format)
        if self.is_new(line) or self.cell(line, position) is not None:
            return notes
        return [*notes, *filter(None, [blank_help(self.sheet, self.order[line], position)])]

    def choices(self, line: int, position: int) -> list[str]:
        """The names that make sense in a cell."""
        column, chain = self.declared(line, position), self.sheet.chain
        if names_a_group(column):
            return values_in_use(chain, column.name)
        kinds = {fold(row[0]): row[1] for row in chain.rows("items")}
        names = [name for table in column.refers_to for name in chain.names(table)]
        if column.refers_to == SITES:
            item = self.cell(line, 0) if position else None  # the item's column may be hidden
            sites = chain.sites(*suppliers_of(kinds.get(fold(item))))
            names = [name for name in names if fold(name) in sites]
        if (self.table, column.name) == ("lanes", "destination"):  # such a lane becomes a delivery
            names += chain.names("markets")
        if column.item_kind:
            names = [name for name in names if kinds[fold(name)] != "raw"]
        return list(dict.fromkeys([*column.choices, *names, *groups_for(chain, column, names)]))

    def rowCount(self, parent: Index = _ROOT) -> int:
        return 0 if parent.isValid() else len(self.order) + self.sheet.can_grow

    def columnCount(self, parent: Index = _ROOT) -> int:
        return 0 if parent.isValid() else len(self.sheet.columns)

    def flags(self, index: Index) -> Qt.ItemFlag:
        if not index.isValid():
            return Qt.ItemFlag.NoItemFlags
        editable = self.sheet.is_editable(self.row_at(index.row()), index.column())
        return _EDITABLE if editable else _READ_ONLY

    def data(self, index: Index, role: int = Role.DisplayRole) -> Any:
        line, position = index.row(), index.column()
        if not index.isValid():
            return None
        if role in (Role.DisplayRole, Role.AccessibleTextRole):
            return self.text(line, position)
        if role == Role.EditRole:
            return cell_text(self.cell(line, position), self.number_format)
        if role in (Role.ToolTipRole, Role.AccessibleDescriptionRole):
            notes = "\n".join(self.notes(line, position))
            return widgets.tooltip(notes) if notes and role == Role.ToolTipRole else notes or None
        return None

    def setData(self, index: Index, value: Any, role: int = Role.EditRole) -> bool:
        if role != Role.EditRole or not self.flags(index) & Qt.ItemFlag.ItemIsEditable:
            return False
        self.refresh()
        row, position = self.row_at(index.row()), index.column()
        if str(value) == self.data(index, Role.EditRole):
            return True
        column = self.sheet.declared(row, position)
        cell = parse_cell(str(value), column, self.number_format)
        if column.refers_to or (names_a_group(column) and not column.key):
            cell = self._as_declared(cell, self.choices(index.row(), position), column)
        edited = self.sheet.write({row: edits.with_cell(self.sheet.row(row), position, cell)})
        self.apply(f"Edit {column.title.lower()}", edited, in_place=True)
        return True

    @staticmethod
    def _as_declared(cell: Cell, names: list[str], column: Column) -> Cell:
        """A name in its declared spelling. Typing the word that a blank shows gives a blank."""
        spellings: dict[str, Cell] = {column.blank: None} | {fold(name): name for name in names}
        return spellings.get(fold(cell), cell)

    def apply(self, text: str, edited: edits.Edited, in_place: bool = False) -> None:
        """With `in_place`, for edits of cells, a row keeps its identity if its keys change."""
        if len(edited.renames) == 1:
            old, new = edited.renames[0].old, edited.renames[0].new
            text = f"Rename {old}"
            self.document.notify(f"{old} is now {new} in every table.")
        self._is_editing = True
        try:
            self.document.edit(text, edited.chain, edited.renames, self.table if in_place else None)
            self.refresh()
        finally:
            self._is_editing = False
        self.edited.emit()

    def headerData(
        self, section: int, orientation: Qt.Orientation, role: int = Role.DisplayRole
    ) -> Any:
        if orientation == Qt.Orientation.Vertical:
            if role != Role.DisplayRole:
                return None
            place = self.place(section, 0)
            number = "" if place is None or place.row is None else str(place.row + 1)
            return "+" if self.is_new(section) else number
        if not 0 <= section < len(self.sheet.columns):
            return None
        if role == Role.ToolTipRole:
            return widgets.tooltip(column_help(self.sheet.columns[section], self.sheet.chain))
        return self.sheet.title(section) if role == Role.DisplayRole else None
