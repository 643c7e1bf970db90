"""The rows of a read-only table, and how each cell is shown."""

from collections.abc import Sequence
from typing import Any

from PySide6.QtCore import QAbstractTableModel, QModelIndex, QPersistentModelIndex, Qt
from PySide6.QtGui import QFont

from gui.look import theme
from gui.widgets import tooltip
from reporting.tables.table import ResultColumn, Row

Index = QModelIndex | QPersistentModelIndex
_ROOT = QModelIndex()
_ROLE, _ALIGN = Qt.ItemDataRole, Qt.AlignmentFlag
_LONGEST_HEADING = 32  # letters on one line


class RowsModel(QAbstractTableModel):
    columns: Sequence[ResultColumn] = ()
    titles: Sequence[str] = ()
    rows: Sequence[Row] = ()  # in the order shown
    tones: Sequence[str] = ()  # one for each row, or none at all

    def rowCount(self, parent: Index = _ROOT) -> int:
        return 0 if parent.isValid() else len(self.rows)

    def columnCount(self, parent: Index = _ROOT) -> int:
        return 0 if parent.isValid() else len(self.columns)

    def text(self, row: int, column: int) -> str:
        return self.columns[column].text(self.rows[row][column])

    def indent(self, column: int) -> str:
        """Keeps text apart from the numbers that end just before it."""
        follows_number = column and not self.columns[column - 1].is_text
        return "\N{EM SPACE}" if follows_number and self.columns[column].is_text else ""

    def data(self, index: Index, role: int = _ROLE.DisplayRole) -> Any:
        if role == _ROLE.DisplayRole:
            return self.text(index.row(), index.column())
        if role == _ROLE.TextAlignmentRole:
            return self._alignment(index.column())
        if role == _ROLE.ToolTipRole:
            text = self.text(index.row(), index.column())
            return tooltip(text) if len(text) > 20 else None
        if role == _ROLE.FontRole:
            return self.font(index.column(), self._tone(index) == "strong")
        if role == _ROLE.ForegroundRole and self._tone(index) not in ("", "strong"):
            return theme.colour(self._tone(index))
        return None

    def font(self, column: int, strong: bool) -> QFont:
        font = QFont()
        if strong:
            font.setWeight(QFont.Weight.DemiBold)
        return font if self.columns[column].is_text else theme.with_aligned_digits(font)

    def _tone(self, index: Index) -> str:
        return self.tones[index.row()] if self.tones else ""

    def headerData(self, section: int, orientation: Qt.Orientation, role: int = 0) -> Any:
        if orientation != Qt.Orientation.Horizontal or section >= len(self.columns):
            return None
        title = self.titles[section]
        if role == _ROLE.TextAlignmentRole:
            return self._alignment(section)
        if role == _ROLE.ToolTipRole:
            return tooltip(self.columns[section].tip or title)
        return self.indent(section) + self.heading(section) if role == _ROLE.DisplayRole else None

    def heading(self, column: int) -> str:
        """A long title above numbers takes two lines, and so leaves room for the names."""
        title = self.titles[column]
        spaces = [at for at, letter in enumerate(title) if letter == " "]
        if self.columns[column].is_text or len(title) <= _LONGEST_HEADING or not spaces:
            return title
        middle = min(spaces, key=lambda at: abs(2 * at - len(title)))
        return f"{title[:middle]}\n{title[middle + 1 :]}"

    def _alignment(self, column: int) -> Qt.AlignmentFlag:
        side = _ALIGN.AlignLeft if self.columns[column].is_text else _ALIGN.AlignRight
        return side | _ALIGN.AlignVCenter
