"""The rows of Limits or Duties as sentences, below the table."""

from typing import Any

from PySide6.QtCore import QAbstractListModel, QModelIndex, Qt
from PySide6.QtGui import QResizeEvent
from PySide6.QtWidgets import QListView

from domain.data.problems import Place
from domain.data.sentences import SENTENCES
from gui.editor.view.grid import TableGrid
from gui.editor.view.model import Index, Role, TableModel
from gui.widgets import tooltip

_ROOT = QModelIndex()
_MOST_WRAPPED = 100  # to wrap a list, Qt must word all of its rows
_TALLEST = 170


class _Sentences(QAbstractListModel):
    """One for each row of the table that is shown, worded when it comes into view."""

    def __init__(self, table: TableModel) -> None:
        super().__init__(table)
        self._table, self._chain = table, table.sheet.chain
        self.rows: list[int] = []

    def refresh(self) -> None:
        self.beginResetModel()
        sheet = self._table.sheet
        self._chain, self.rows = sheet.chain, sheet.table_rows(self._table.order)
        self.endResetModel()

    def rowCount(self, parent: Index = _ROOT) -> int:
        return 0 if parent.isValid() else len(self.rows)

    def data(self, index: Index, role: int = Role.DisplayRole) -> Any:
        if not index.isValid() or role not in (Role.DisplayRole, Role.ToolTipRole):
            return None
        row = self.rows[index.row()]
        text = SENTENCES[self._table.table](self._chain, row) or "This row is not complete yet."
        return f"{row + 1:,}.  {text}" if role == Role.DisplayRole else tooltip(text)


class SentenceList(QListView):
    def __init__(self, grid: TableGrid) -> None:
        super().__init__()
        self._grid, self._sentences = grid, _Sentences(grid.table_model)
        self.setAccessibleName("The rows in words")
        self.setModel(self._sentences)
        self.setFocusPolicy(Qt.FocusPolicy.NoFocus)  # it follows the table's cursor
        self.setHorizontalScrollBarPolicy(Qt.ScrollBarPolicy.ScrollBarAlwaysOff)
        self.setResizeMode(QListView.ResizeMode.Adjust)
        self.clicked.connect(self._go_to_row)
        grid.table_model.refreshed.connect(self.refresh)
        grid.selectionModel().currentChanged.connect(self._follow_cursor)

    def refresh(self) -> None:
        self._sentences.refresh()
        is_short = len(self._sentences.rows) <= _MOST_WRAPPED
        self.setWordWrap(is_short)
        self.setUniformItemSizes(not is_short)
        self.setVisible(bool(self._sentences.rows))
        self._fit()
        self._follow_cursor()

    def resizeEvent(self, event: QResizeEvent) -> None:
        super().resizeEvent(event)
        self._fit()

    def _fit(self) -> None:
        heights = map(self.sizeHintForRow, range(min(len(self._sentences.rows), 10)))
        self.setFixedHeight(min(sum(heights) + 2 * self.frameWidth() + 2, _TALLEST))

    def _follow_cursor(self) -> None:
        here, rows = self._grid.currentIndex(), self._sentences.rows
        place = self._grid.table_model.place(here.row(), max(here.column(), 0))
        at = rows.index(place.row) if place and place.row in rows else -1
        self.setCurrentIndex(self._sentences.index(at))

    def _go_to_row(self, index: QModelIndex) -> None:
        self._grid.reveal(Place(self._grid.table_model.table, self._sentences.rows[index.row()]))
        self._grid.setFocus()
