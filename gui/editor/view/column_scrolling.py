"""The widths of a table's columns, and scrolling sideways while the key columns stay visible."""

from collections.abc import Iterator
from contextlib import contextmanager
from itertools import accumulate

from PySide6.QtCore import Qt
from PySide6.QtGui import QFontMetrics
from PySide6.QtWidgets import QScrollBar, QTableView

from gui.editor.view.delegate import ARROW_WIDTH, PADDING, has_list
from gui.editor.view.model import TableModel
from gui.look import theme

_MEASURED_LINES = 60
_NARROWEST, _NARROWEST_NAME, _WIDEST = 76, 120, 280


class ColumnScrollBar(QScrollBar):
    """Qt cannot freeze columns, so this bar scrolls by hiding those that follow the keys."""

    def __init__(self, model: TableModel, grid: QTableView) -> None:
        super().__init__(Qt.Orientation.Horizontal, grid)
        self._model, self._grid = model, grid
        self._widths: list[int] = []
        self._sized_by_hand: set[int] = set()
        self._frozen = 0
        self._is_own_change = False
        self.setAccessibleName("Columns")
        self.valueChanged.connect(self._hide_scrolled)
        grid.horizontalHeader().sectionResized.connect(self._note_resize)

    def reset(self) -> None:
        self._sized_by_hand.clear()
        self._widths = [0] * self._model.columnCount()
        self.setValue(0)
        self.fit()

    def fit(self) -> None:
        """Widen the columns to fit the visible rows, except those that the user has resized."""
        for position in set(range(len(self._widths))) - self._sized_by_hand:
            self._widths[position] = max(self._widths[position], self.wanted_width(position))
        self.lay_out()

    def wanted_width(self, position: int) -> int:
        model, first = self._model, max(self._grid.rowAt(0), 0)
        column = model.sheet.columns[position]
        lines = range(len(model.order))[first : first + _MEASURED_LINES]
        texts = {model.text(line, position) for line in lines} | {column.blank}
        for table in column.refers_to:
            texts.update(str(row[0]) for row in model.sheet.chain.rows(table)[:_MEASURED_LINES])
        font = self._grid.font()
        metrics = QFontMetrics(theme.with_aligned_digits(font) if column.numeric else font)
        width = max(map(metrics.horizontalAdvance, texts)) + 2 * PADDING + 4
        width += ARROW_WIDTH - PADDING if has_list(column) else 0
        least = _NARROWEST if position and (column.numeric or column.wildcard) else _NARROWEST_NAME
        heading = self._grid.horizontalHeader().sectionSizeFromContents(position).width()
        return min(max(width, least, heading), _WIDEST)

    def lay_out(self) -> None:
        """Freeze the keys that fit in two thirds of the room, and let the rest scroll."""
        keys = sum(column.key for column in self._model.sheet.columns)
        room = self._grid.viewport().width() * 2 / 3
        self._frozen = sum(end <= room for end in accumulate(self._widths[:keys]))
        self.setMaximum(self._hidden_count_to_show(len(self._widths) - 1))
        self.setPageStep(max(len(self._widths) - self._frozen - self.maximum(), 1))
        self.setVisible(self.maximum() > 0)
        self._hide_scrolled(self.value())

    def show_column(self, position: int) -> None:
        if position >= self._frozen:
            least, most = self._hidden_count_to_show(position), position - self._frozen
            self.setValue(min(max(self.value(), least), most))

    @contextmanager
    def all_shown(self) -> Iterator[None]:
        """Show all columns while the cursor moves, because Qt skips hidden ones."""
        self._hide_scrolled(0)
        yield
        self._hide_scrolled(self.value())

    def _hidden_count_to_show(self, position: int) -> int:
        scrolling = self._widths[self._frozen : position + 1]
        excess = sum(self._widths[: position + 1]) - self._grid.viewport().width()
        return (
            sum(gone < excess for gone in accumulate(scrolling[:-1], initial=0)) if scrolling else 0
        )

    def _hide_scrolled(self, scrolled: int) -> None:
        self._is_own_change = True
        scrolled = min(scrolled, len(self._widths) - self._frozen - 1)
        for position, width in enumerate(self._widths):
            is_hidden = self._frozen <= position < self._frozen + scrolled
            self._grid.setColumnHidden(position, is_hidden)
            if not is_hidden:
                self._grid.setColumnWidth(position, width)
        self._is_own_change = False

    def _note_resize(self, position: int, _: int, width: int) -> None:
        header = self._grid.horizontalHeader()
        stretches = header.stretchLastSection() and position == header.count() - 1
        if width and position < len(self._widths) and not (self._is_own_change or stretches):
            self._sized_by_hand.add(position)
            self._widths[position] = width
            self.lay_out()
