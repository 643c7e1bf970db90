"""The rows of a read-only table, and how each of their fields is shown."""

from collections.abc import Callable, Sequence
from typing import Any, NamedTuple

from PySide6.QtCore import QAbstractTableModel, QModelIndex, QPersistentModelIndex, Qt
from PySide6.QtGui import QFont

from domain.wording import number
from gui.look import theme
from gui.widgets import tooltip

Rows = Sequence[Sequence[Any]]
Index = QModelIndex | QPersistentModelIndex
_ROOT = QModelIndex()
_ROLE, _ALIGN = Qt.ItemDataRole, Qt.AlignmentFlag


class Field(NamedTuple):
    title: str
    shown: Callable[[Any], str] | None = None  # for numbers; None for text
    tip: str = ""


def amount(title: str, unit: str = "", tip: str = "") -> Field:
    return Field(f"{title} ({unit})" if unit else title, number, tip)


class RowsModel(QAbstractTableModel):
    fields: Sequence[Field] = ()
    rows: Rows = ()
    emphasis: Callable[[Sequence[Any]], str] | None = None  # "strong", or a colour of the theme

    def rowCount(self, parent: Index = _ROOT) -> int:
        return 0 if parent.isValid() else len(self.rows)

    def columnCount(self, parent: Index = _ROOT) -> int:
        return 0 if parent.isValid() else len(self.fields)

    def text(self, row: int, column: int) -> str:
        value, shown = self.rows[row][column], self.fields[column].shown
        return value if isinstance(value, str) else shown(value) if shown else ""

    def indent(self, column: int) -> str:
        """Keeps text apart from the numbers that end just before it."""
        follows_number = column and self.fields[column - 1].shown and not self.fields[column].shown
        return "\N{EM SPACE}" if follows_number else ""

    def data(self, index: Index, role: int = _ROLE.DisplayRole) -> Any:
        if role == _ROLE.DisplayRole:
            return self.text(index.row(), index.column())
        if role == _ROLE.TextAlignmentRole:
            return self._alignment(index.column())
        if role == _ROLE.ToolTipRole:
            text = self.text(index.row(), index.column())
            return tooltip(text) if len(text) > 20 else None
        if role == _ROLE.FontRole:
            return self.font(index.column(), self._look(index) == "strong")
        if role == _ROLE.ForegroundRole and self._look(index) not in ("", "strong"):
            return theme.colour(self._look(index))
        return None

    def font(self, column: int, strong: bool) -> QFont:
        font = QFont()
        if strong:
            font.setWeight(QFont.Weight.DemiBold)
        return theme.with_aligned_digits(font) if self.fields[column].shown else font

    def _look(self, index: Index) -> str:
        return self.emphasis(self.rows[index.row()]) if self.emphasis else ""

    def headerData(self, section: int, orientation: Qt.Orientation, role: int = 0) -> Any:
        if orientation != Qt.Orientation.Horizontal or section >= len(self.fields):
            return None
        field = self.fields[section]
        if role == _ROLE.TextAlignmentRole:
            return self._alignment(section)
        if role == _ROLE.ToolTipRole:
            return tooltip(field.tip or field.title)
        return self.indent(section) + field.title if role == _ROLE.DisplayRole else None

    def _alignment(self, column: int) -> Qt.AlignmentFlag:
        side = _ALIGN.AlignRight if self.fields[column].shown else _ALIGN.AlignLeft
        return side | _ALIGN.AlignVCenter
