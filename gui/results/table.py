"""A read-only table that sorts, filters, and copies to a spreadsheet with all of its digits."""

from collections.abc import Callable, Sequence
from typing import Any, NamedTuple

from PySide6.QtCore import QAbstractTableModel, QModelIndex, QPersistentModelIndex, QSize, Qt
from PySide6.QtGui import (
    QAction,
    QFont,
    QFontMetrics,
    QGuiApplication,
    QKeySequence,
    QPainter,
    QResizeEvent,
)
from PySide6.QtWidgets import QStyle, QStyledItemDelegate, QStyleOptionViewItem, QTableView

from domain.wording import number
from gui import preferences, theme
from gui.widgets import tooltip
from storage.clipboard import to_text

Rows = Sequence[Sequence[Any]]
Index = QModelIndex | QPersistentModelIndex
_ROOT = QModelIndex()
_ROLE, _ALIGN = Qt.ItemDataRole, Qt.AlignmentFlag
_SAMPLED_ROWS, _WIDEST, _NARROWEST, _WRAPPED_ROWS = 60, 340, 70, 200


class Field(NamedTuple):
    title: str
    shown: Callable[[Any], str] | None = None  # for numbers; None for text
    tip: str = ""


def amount(title: str, unit: str = "", tip: str = "") -> Field:
    return Field(f"{title} ({unit})" if unit else title, number, tip)


class _Model(QAbstractTableModel):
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
        if self.emphasis and role in (_ROLE.FontRole, _ROLE.ForegroundRole):
            look = self.emphasis(self.rows[index.row()])
            if look == "strong" and role == _ROLE.FontRole:
                return _strong(QFont())
            if look not in ("", "strong") and role == _ROLE.ForegroundRole:
                return theme.colour(look)
        return None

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


class _Indented(QStyledItemDelegate):
    """Moves the text itself, so that wrapped lines keep the indent."""

    def paint(self, painter: QPainter, option: Any, index: Index) -> None:
        if option.state & QStyle.StateFlag.State_Selected:
            painter.fillRect(option.rect, theme.colour("accent_soft"))
        super().paint(painter, self._inside(option, index), index)

    def sizeHint(self, option: Any, index: Index) -> QSize:
        return super().sizeHint(self._inside(option, index), index)

    def _inside(self, option: Any, index: Index) -> QStyleOptionViewItem:
        model: Any = index.model()
        inside: Any = QStyleOptionViewItem(option)
        indent = option.fontMetrics.horizontalAdvance(model.indent(index.column()))
        inside.rect = option.rect.adjusted(indent, 0, 0, 0)
        return inside


class Table(QTableView):
    """A row may carry more than its fields show. With `fitted`, it is as tall as its rows."""

    def __init__(self, name: str, sortable: bool = False, fitted: bool = False) -> None:
        super().__init__()
        self._model, self._fitted = _Model(self), fitted
        self._all: Rows = ()
        self._widths: list[int] = []
        self.setModel(self._model)
        self.setItemDelegate(_Indented(self))
        self.setAccessibleName(name)
        self.setProperty("role", "bare")
        self.setTabKeyNavigation(False)
        self.setShowGrid(False)
        self.setWordWrap(fitted)
        self.setStyleSheet("QTableView::item { padding: 0 4px; }")
        self.setHorizontalScrollMode(QTableView.ScrollMode.ScrollPerPixel)
        self.verticalHeader().hide()
        self.verticalHeader().setDefaultSectionSize(self.fontMetrics().height() + 9)
        header = self.horizontalHeader()
        header.setHighlightSections(False)
        header.setSortIndicator(-1, Qt.SortOrder.AscendingOrder)
        if sortable:
            header.setSortIndicatorShown(True)
            header.setSortIndicatorClearable(True)
            header.sortIndicatorChanged.connect(self._arrange)
        if fitted:
            self.setVerticalScrollBarPolicy(Qt.ScrollBarPolicy.ScrollBarAlwaysOff)
            self.setHorizontalScrollBarPolicy(Qt.ScrollBarPolicy.ScrollBarAlwaysOff)
        copy, copy_all = QAction("Copy", self), QAction("Copy table", self)
        copy.setShortcut(QKeySequence.StandardKey.Copy)
        copy.setShortcutContext(Qt.ShortcutContext.WidgetShortcut)
        copy.triggered.connect(self.copy)
        copy_all.triggered.connect(self.copy_all)
        self.addActions([copy, copy_all])
        self.setContextMenuPolicy(Qt.ContextMenuPolicy.ActionsContextMenu)

    @property
    def rows(self) -> Rows:
        """In the order shown."""
        return self._model.rows

    def texts(self) -> list[list[str]]:
        columns = range(len(self._model.fields))
        return [[self._model.text(row, c) for c in columns] for row in range(len(self.rows))]

    def show_rows(
        self,
        fields: Sequence[Field],
        rows: Rows,
        emphasis: Callable[[Sequence[Any]], str] | None = None,
    ) -> None:
        model = self._model
        same_columns = [f.title for f in fields] == [f.title for f in model.fields]
        model.beginResetModel()
        model.fields, model.rows, model.emphasis, self._all = fields, rows, emphasis, rows
        self._widths = [self._natural_width(column) for column in range(len(fields))]
        model.endResetModel()
        if not same_columns:
            self.horizontalHeader().setSortIndicator(-1, Qt.SortOrder.AscendingOrder)
        self._arrange()
        self._fit()

    def height_for(self, most_rows: int) -> int:
        """The height that shows all rows, or so many, with room for a scroll bar."""
        rows = min(len(self.rows), most_rows) * self.verticalHeader().defaultSectionSize()
        return rows + self.horizontalHeader().sizeHint().height() + 12

    def copy(self) -> None:
        """The rectangle around the selection; with nothing selected, the whole table."""
        selection = self.selectionModel().selection()
        spans = [selection.at(position) for position in range(selection.count())]
        if not spans:
            self.copy_all()
            return
        rows = sorted({row for span in spans for row in range(span.top(), span.bottom() + 1)})
        columns = sorted({c for span in spans for c in range(span.left(), span.right() + 1)})
        _to_clipboard([[self.rows[row][column] for column in columns] for row in rows])

    def copy_all(self) -> None:
        titles = [field.title for field in self._model.fields]
        _to_clipboard([titles, *(row[: len(titles)] for row in self.rows)])

    def resizeEvent(self, event: QResizeEvent) -> None:
        super().resizeEvent(event)
        if self._widths and event.size().width() != event.oldSize().width():
            self._fit()

    def _arrange(self) -> None:
        header, rows = self.horizontalHeader(), self._all
        if 0 <= (column := header.sortIndicatorSection()) < len(self._model.fields):
            descending = header.sortIndicatorOrder() == Qt.SortOrder.DescendingOrder
            is_number = self._model.fields[column].shown is not None
            key = _number_order if is_number else _text_order
            rows = sorted(rows, key=lambda row: key(row[column]), reverse=descending)
        self._model.beginResetModel()
        self._model.rows = rows
        self._model.endResetModel()

    def _natural_width(self, column: int) -> int:
        sample = range(0, len(self.rows), max(len(self.rows) // _SAMPLED_ROWS, 1))
        texts = [self._model.fields[column].title, *(self._model.text(r, column) for r in sample)]
        metrics = QFontMetrics(_strong(self.font()) if self._model.emphasis else self.font())
        width = max(map(metrics.horizontalAdvance, texts))
        return min(width + metrics.horizontalAdvance(self._model.indent(column)) + 17, _WIDEST)

    def _fit(self) -> None:
        """Spare room is shared by all columns. Where there is too little, the widest text gives."""
        widths, fields = list(self._widths), self._model.fields
        room = self.viewport().width()
        texts = [column for column, field in enumerate(fields) if not field.shown]
        while sum(widths) > room and texts and max(widths[c] for c in texts) > _NARROWEST:
            widths[max(texts, key=widths.__getitem__)] -= 4
        spare, total = max(room - sum(widths), 0), sum(widths)
        widths = [width + spare * width // total for width in widths]
        if spare:
            widths[-1] += room - sum(widths)
        for column, width in enumerate(widths):
            self.setColumnWidth(column, width)
        if self._fitted:
            least = self.verticalHeader().defaultSectionSize()
            for row in range(min(len(self.rows), _WRAPPED_ROWS)):
                self.setRowHeight(row, max(least, self.sizeHintForRow(row) + 6))
            top = self.horizontalHeader().sizeHint().height()
            self.setFixedHeight(top + self.verticalHeader().length() + 2)


def _strong(font: QFont) -> QFont:
    font.setWeight(QFont.Weight.DemiBold)
    return font


def _number_order(value: Any) -> float:
    return value if isinstance(value, int | float) else float("-inf")


def _text_order(value: Any) -> str:
    return (value or "").casefold()


def _to_clipboard(rows: Rows) -> None:
    QGuiApplication.clipboard().setText(to_text(rows, preferences.number_format()))
