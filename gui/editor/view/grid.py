"""The table on screen, with the keyboard behaviour of a spreadsheet."""

from collections.abc import Iterator
from contextlib import contextmanager
from dataclasses import replace

from PySide6.QtCore import QItemSelection, QItemSelectionModel, QModelIndex, Qt
from PySide6.QtGui import QKeyEvent, QMouseEvent, QResizeEvent, QWheelEvent
from PySide6.QtWidgets import QAbstractItemDelegate, QComboBox, QTableView, QWidget

from domain.data.problems import Place
from gui.editor.layouts.arrangement import Arrangement
from gui.editor.layouts.blocks import Block
from gui.editor.view.column_scrolling import ColumnScrollBar
from gui.editor.view.delegate import ARROW_WIDTH, CellDelegate, has_list
from gui.editor.view.headers import ColumnHeader, RowHeader
from gui.editor.view.model import Index, TableModel

Hint = QAbstractItemDelegate.EndEditHint
Key = Qt.Key
Modifier = Qt.KeyboardModifier
_NOTCH = 120  # one step of a mouse wheel; a touchpad sends fractions of it


class TableGrid(QTableView):
    def __init__(self, model: TableModel) -> None:
        super().__init__()
        self.table_model = model
        model.setParent(self)
        self.setHorizontalHeader(ColumnHeader(model, self))
        self.setVerticalHeader(RowHeader(model, self))
        self.setModel(model)
        self.setItemDelegate(CellDelegate(model, self))
        self.setAccessibleName(model.sheet.table.title)
        self.setHorizontalScrollBarPolicy(Qt.ScrollBarPolicy.ScrollBarAlwaysOff)
        self.horizontalHeader().setStretchLastSection(model.table == "settings")
        self.verticalHeader().setVisible(model.table != "settings")
        self._first_tabbed: int | None = None  # the column to which Enter returns
        self._sideways = 0
        self.columns = ColumnScrollBar(model, self)
        self.horizontalScrollBar().valueChanged.connect(self._stay_left)
        self.horizontalHeader().sectionDoubleClicked.connect(self._cycle_sort)
        model.modelReset.connect(self._reset_view)
        model.about_to_reorder.connect(self.commit)
        model.refreshed.connect(self._fit_columns)
        self._reset_view()

    # What is selected

    def blocks(self) -> list[Block]:
        """The selection, top left first. The blank line counts only when it is alone."""
        order, blocks = self.table_model.order, []
        for top, left, bottom, right in self._spans():
            rows = order[top : bottom + 1] or [self.table_model.row_at(top)]
            blocks.append(Block(rows, range(left, right + 1)))
        return blocks

    def top_line(self) -> int:
        return min((span[0] for span in self._spans()), default=0)

    def _spans(self) -> list[tuple[int, int, int, int]]:
        selection = self.selectionModel().selection()
        ranges = map(selection.at, range(selection.size()))
        return sorted((each.top(), each.left(), each.bottom(), each.right()) for each in ranges)

    def selected_rows(self) -> list[int]:
        """The table's rows that the selection touches."""
        rows = {row for block in self.blocks() for row in block.rows}
        return sorted(self.table_model.sheet.table_rows(rows))

    def select(self, line: int, position: int, lines: int = 1, columns: int = 1) -> None:
        model = self.table_model
        corner = model.index(min(line, model.rowCount() - 1), position)
        last = model.index(min(line + lines, model.rowCount()) - 1, position + columns - 1)
        flag = QItemSelectionModel.SelectionFlag
        self.selectionModel().setCurrentIndex(corner, flag.NoUpdate)
        self.selectionModel().select(QItemSelection(corner, last), flag.ClearAndSelect)

    @contextmanager
    def removing_lines_above(self, lines: int) -> Iterator[None]:
        """Keep the cursor on its row, and Enter's return column, while lines above are removed."""
        line, position = self.currentIndex().row(), self.currentIndex().column()
        first_tabbed = self._first_tabbed
        yield
        self.table_model.refresh()
        self.select(max(line - lines, 0), max(position, 0))
        self._first_tabbed = first_tabbed

    def reveal(self, place: Place) -> None:
        model = self.table_model
        if place.row is None or place.row >= len(model.sheet.chain.rows(model.table)):
            return
        model.unfold([place.column or ""])
        figures = {column.name for column in model.sheet.table.values}
        if model.across and place.column in figures - {model.across}:
            model.spread(place.column)
        row, position = model.sheet.locate(place.row, place.column)
        if row not in model.order:
            model.arrange(Arrangement())
        self.select(model.order.index(row), position)
        self.scrollTo(self.currentIndex(), QTableView.ScrollHint.PositionAtCenter)

    # Editing

    def commit(self) -> None:
        """Store the text that is being typed."""
        if editor := self.indexWidget(self.currentIndex()):
            self.commitData(editor)
            self.closeEditor(editor, Hint.NoHint)

    def open_list(self) -> None:
        index = self.currentIndex()
        if index.isValid() and has_list(self.table_model.declared(index.row(), index.column())):
            if self.indexWidget(index) is None:
                self.edit(index)
            editor = self.indexWidget(index)
            if isinstance(editor, QComboBox):
                editor.setProperty("listed", True)
                editor.view().setMinimumWidth(editor.view().sizeHintForColumn(0) + 30)
                editor.showPopup()

    def closeEditor(self, editor: QWidget, hint: Hint) -> None:
        was_open = self.indexWidget(self.currentIndex()) is editor
        super().closeEditor(editor, Hint.NoHint)
        if was_open and hint == Hint.SubmitModelCache:
            self._enter()
        elif was_open and hint in (Hint.EditNextItem, Hint.EditPreviousItem):
            self._tab(forwards=hint == Hint.EditNextItem)

    def keyPressEvent(self, event: QKeyEvent) -> None:
        key, is_editing = event.key(), self.state() == QTableView.State.EditingState
        if key in (Key.Key_Return, Key.Key_Enter):
            if not is_editing:  # an editor reports its own Enter, to closeEditor
                self._enter()
        elif key in (Key.Key_Tab, Key.Key_Backtab):
            self._tab(forwards=key == Key.Key_Tab)
        elif key == Key.Key_Down and event.modifiers() & Modifier.AltModifier:
            self.open_list()
        elif key in (Key.Key_Up, Key.Key_Down) and event.modifiers() & Modifier.ControlModifier:
            self._jump(key == Key.Key_Down, bool(event.modifiers() & Modifier.ShiftModifier))
        else:
            super().keyPressEvent(event)

    def _jump(self, to_end: bool, extend: bool) -> None:
        here = self.currentIndex()
        line = max(len(self.table_model.order) - 1, 0) if to_end else 0
        if extend and (blocks := self.blocks()):
            columns, top = blocks[0].columns, min(line, here.row())
            self.select(top, columns[0], abs(line - here.row()) + 1, len(columns))
        else:
            self.select(line, here.column())

    def _tab(self, forwards: bool) -> None:
        start = self.currentIndex().column() if self._first_tabbed is None else self._first_tabbed
        action = QTableView.CursorAction
        step = action.MoveNext if forwards else action.MovePrevious
        target = self.moveCursor(step, Modifier.NoModifier)
        if self.table_model.sheet.is_derived(target.column()):
            self.select(target.row(), target.column())
            target = self.moveCursor(step, Modifier.NoModifier)
        same_line = target.row() == self.currentIndex().row()
        self.select(target.row(), target.column())
        self._first_tabbed = start if same_line else None

    def _enter(self) -> None:
        here = self.currentIndex()
        position = here.column() if self._first_tabbed is None else self._first_tabbed
        self.select(here.row() + 1, position)
        self._first_tabbed = None

    def currentChanged(self, current: Index, previous: Index) -> None:
        self._first_tabbed = None
        super().currentChanged(current, previous)
        self.horizontalHeader().viewport().update()
        self.verticalHeader().viewport().update()

    def mousePressEvent(self, event: QMouseEvent) -> None:
        point = event.position().toPoint()
        index: QModelIndex = self.indexAt(point)
        if not index.isValid():  # Qt would select nothing, and leave a paste nowhere to go
            self.commit()
            if self.rowAt(point.y()) < 0 and self.table_model.sheet.can_grow:
                self.select(len(self.table_model.order), 0)
            return
        arrow_left = self.visualRect(index).right() - ARROW_WIDTH
        on_arrow = index == self.currentIndex() and point.x() > arrow_left
        super().mousePressEvent(event)
        if on_arrow and event.button() == Qt.MouseButton.LeftButton:
            self.open_list()

    # Columns

    def sort_by(self, position: int | None, descending: bool = False) -> None:
        self.commit()
        model = self.table_model
        model.arrange(replace(model.arrangement, sort_by=position, descending=descending))

    def _cycle_sort(self, position: int) -> None:
        now = self.table_model.arrangement
        if now.sort_by != position:
            self.sort_by(position)
        else:
            self.sort_by(None if now.descending else position, descending=not now.descending)

    def _reset_view(self) -> None:
        self.columns.reset()
        self.select(0, 0 if self.table_model.sheet.can_grow else 1)

    def _fit_columns(self) -> None:
        self.updateGeometries()
        self.columns.fit()
        self.redraw()

    def _stay_left(self) -> None:
        self.horizontalScrollBar().setValue(0)  # `columns` does the scrolling

    def sizeHintForColumn(self, position: int) -> int:
        return self.columns.wanted_width(position)

    def scrollTo(
        self, index: Index, hint: QTableView.ScrollHint = QTableView.ScrollHint.EnsureVisible
    ) -> None:
        self.columns.show_column(index.column())
        super().scrollTo(index, hint)

    def moveCursor(self, step: QTableView.CursorAction, modifiers: Modifier) -> QModelIndex:
        with self.columns.all_shown():
            return super().moveCursor(step, modifiers)

    def wheelEvent(self, event: QWheelEvent) -> None:
        turn = event.angleDelta()
        if event.modifiers() & Modifier.ShiftModifier or abs(turn.x()) > abs(turn.y()):
            self._sideways -= turn.x() or turn.y()
            notches = int(self._sideways / _NOTCH)
            self._sideways -= notches * _NOTCH
            self.columns.setValue(self.columns.value() + notches)
        else:
            super().wheelEvent(event)

    def resizeEvent(self, event: QResizeEvent) -> None:
        super().resizeEvent(event)
        self.columns.lay_out()

    def redraw(self) -> None:
        for part in (self, self.horizontalHeader(), self.verticalHeader()):
            part.viewport().update()
