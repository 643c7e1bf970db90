"""A read-only table that sorts, filters, and copies to a spreadsheet with all of its digits."""

from collections.abc import Iterable, Sequence
from dataclasses import replace
from itertools import chain
from typing import Any

from PySide6.QtCore import QSize, Qt
from PySide6.QtGui import (
    QAction,
    QFontMetrics,
    QGuiApplication,
    QKeySequence,
    QPainter,
    QResizeEvent,
)
from PySide6.QtWidgets import QStyle, QStyledItemDelegate, QStyleOptionViewItem, QTableView

from gui import preferences
from gui.look import theme
from gui.widgets import Card
from gui.widgets.table_model import Index, RowsModel
from gui.widgets.waiting import wait_for
from reporting.tables.table import ResultTable, Row, SortableRows
from storage.api import clipboard

_SAMPLED_ROWS, _WIDEST, _NARROWEST, _WRAPPED_ROWS = 60, 340, 70, 200
_COPIED_AT_ONCE = 10_000  # rows; more are written off the GUI thread


class _Indented(QStyledItemDelegate):
    """Moves the text itself, so that wrapped lines keep the indent."""

    def paint(self, painter: QPainter, option: Any, index: Index) -> None:
        if option.state & QStyle.StateFlag.State_Selected:
            painter.fillRect(option.rect, theme.colour("accent_soft"))
        super().paint(painter, self._inside(option, index), index)

    def sizeHint(self, option: Any, index: Index) -> QSize:
        inside: Any = self._inside(option, index)
        inside.rect = inside.rect.adjusted(0, 0, -8, 0)  # the padding, which Qt leaves out here
        return super().sizeHint(inside, index)

    def _inside(self, option: Any, index: Index) -> QStyleOptionViewItem:
        model: Any = index.model()
        inside: Any = QStyleOptionViewItem(option)
        indent = option.fontMetrics.horizontalAdvance(model.indent(index.column()))
        inside.rect = option.rect.adjusted(indent, 0, 0, 0)
        return inside


class ResultView(QTableView):
    """Shows a `ResultTable`. With `fitted`, it is as tall as its rows."""

    def __init__(self, name: str, sortable: bool = False, fitted: bool = False) -> None:
        super().__init__()
        self._model, self._fitted = RowsModel(self), fitted
        self._table = ResultTable()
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
            header.sortIndicatorChanged.connect(self._sort)
        if fitted:
            self.setVerticalScrollBarPolicy(Qt.ScrollBarPolicy.ScrollBarAlwaysOff)
        copy, copy_all = QAction("Copy", self), QAction("Copy table", self)
        copy.setShortcut(QKeySequence.StandardKey.Copy)
        copy.setShortcutContext(Qt.ShortcutContext.WidgetShortcut)
        copy.triggered.connect(self.copy)
        copy_all.triggered.connect(self.copy_all)
        self.addActions([copy, copy_all])
        self.setContextMenuPolicy(Qt.ContextMenuPolicy.ActionsContextMenu)

    @property
    def rows(self) -> Sequence[Row]:
        """In the order shown."""
        return self._model.rows

    def texts(self) -> list[list[str]]:
        columns = range(len(self._model.columns))
        return [[self._model.text(row, c) for c in columns] for row in range(len(self.rows))]

    def show_table(self, table: ResultTable, tones: Sequence[str] = ()) -> None:
        """`tones` replaces the table's own. Without any, the rows of totals are bold."""
        model, tones = self._model, tones or table.tones
        if table.totals and not tones:
            tones = [""] * (len(table.rows) - table.totals) + ["strong"] * table.totals
        self._table = replace(table, tones=tones)
        same_columns = table.titles == model.titles
        model.beginResetModel()
        model.columns, model.titles = table.columns, table.titles
        model.rows, model.tones = table.rows, tones
        self._widths = [self._natural_width(column) for column in range(len(table.columns))]
        model.endResetModel()
        if not same_columns:
            self.horizontalHeader().setSortIndicator(-1, Qt.SortOrder.AscendingOrder)
        self._sort()
        self._fit()

    def height_for(self, most_rows: int) -> int:
        """The height that shows all rows, or `most_rows`, with room for a scroll bar."""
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
        shown = self.rows
        self._to_clipboard(
            len(rows), ([row[c] for c in columns] for row in map(shown.__getitem__, rows))
        )

    def copy_all(self) -> None:
        self._to_clipboard(len(self.rows), chain([self._model.titles], self.rows))

    def _to_clipboard(self, size: int, rows: Iterable[Row]) -> None:
        number_format = preferences.number_format()

        def write() -> str:
            return clipboard.to_text(list(rows), number_format)

        text = wait_for(self, "Copying…", write) if size > _COPIED_AT_ONCE else write()
        QGuiApplication.clipboard().setText(text)

    def resizeEvent(self, event: QResizeEvent) -> None:
        super().resizeEvent(event)
        if self._widths and event.size().width() != event.oldSize().width():
            self._fit()

    def _sort(self) -> None:
        header, model = self.horizontalHeader(), self._model
        rows, tones = self._table.rows, self._table.tones
        if 0 <= (column := header.sortIndicatorSection()) < len(model.columns):
            descending = header.sortIndicatorOrder() == Qt.SortOrder.DescendingOrder
            if isinstance(rows, SortableRows):
                rows = rows.sorted_by(column, descending)
            else:
                key = _text_order if model.columns[column].is_text else _number_order
                keys: list[Any] = [key(row[column]) for row in rows]
                order = sorted(range(len(rows)), key=keys.__getitem__, reverse=descending)
                rows, tones = [rows[at] for at in order], tones and [tones[at] for at in order]
        model.beginResetModel()
        model.rows, model.tones = rows, tones
        model.endResetModel()

    def _natural_width(self, column: int) -> int:
        sample = range(0, len(self.rows), max(len(self.rows) // _SAMPLED_ROWS, 1))
        texts = [self._model.text(row, column) for row in sample]
        texts += self._model.heading(column).split("\n")
        metrics = QFontMetrics(self._model.font(column, strong=bool(self._model.tones)))
        width = max(map(metrics.horizontalAdvance, texts))
        return min(width + metrics.horizontalAdvance(self._model.indent(column)) + 17, _WIDEST)

    def _fit(self) -> None:
        """Spare room is shared by all columns. If room is short, the widest text shrinks."""
        widths, room = list(self._widths), self.viewport().width()
        texts = [at for at, column in enumerate(self._model.columns) if column.is_text]
        while sum(widths) > room and texts and max(widths[c] for c in texts) > _NARROWEST:
            widths[max(texts, key=widths.__getitem__)] -= 4
        spare, total = max(room - sum(widths), 0), sum(widths)
        widths = [width + spare * width // total for width in widths]
        if spare and widths:
            widths[-1] += room - sum(widths)
        for column, width in enumerate(widths):
            self.setColumnWidth(column, width)
        if self._fitted:
            least = self.verticalHeader().defaultSectionSize()
            for row in range(min(len(self.rows), _WRAPPED_ROWS)):
                self.setRowHeight(row, max(least, self.sizeHintForRow(row) + 6))
            top = self.horizontalHeader().sizeHint().height()
            scroll_bar = 12 if total > room else 0
            self.setFixedHeight(top + self.verticalHeader().length() + 2 + scroll_bar)


def table_card(title: str, table: ResultTable) -> Card:
    """Any table of results under its title, as tall as its rows."""
    view = ResultView(title, sortable=not table.totals, fitted=True)
    view.show_table(table)
    return Card(title, view)


def _number_order(value: Any) -> float:
    return value if isinstance(value, int | float) else float("-inf")


def _text_order(value: Any) -> str:
    return (value or "").casefold()
