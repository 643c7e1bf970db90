"""Painting a cell, and the field or drop-down in which it is edited."""

from PySide6.QtCore import QAbstractItemModel, QPoint, QRect, QSize, Qt
from PySide6.QtGui import QFont, QPainter, QPen
from PySide6.QtWidgets import (
    QComboBox,
    QCompleter,
    QLineEdit,
    QStyle,
    QStyledItemDelegate,
    QStyleOptionViewItem,
    QWidget,
)

from domain.data.completions import names_a_group
from domain.data.tables import Column
from gui.editor.view.model import Index, Role, TableModel
from gui.look import theme

PADDING = 8
ARROW_WIDTH = 22
LEFT = Qt.AlignmentFlag.AlignLeft | Qt.AlignmentFlag.AlignVCenter
RIGHT = Qt.AlignmentFlag.AlignRight | Qt.AlignmentFlag.AlignVCenter
_SELECTED, _FOCUSED = QStyle.StateFlag.State_Selected, QStyle.StateFlag.State_HasFocus


def has_list(column: Column) -> bool:
    return bool(column.refers_to or column.choices) or names_a_group(column)


class CellDelegate(QStyledItemDelegate):
    """Paints straight from the model: one call into Python per cell instead of seven."""

    def __init__(self, model: TableModel, parent: QWidget) -> None:
        super().__init__(parent)
        self._model = model
        self._number_font = theme.with_aligned_digits(parent.font())
        self._struck_font = QFont(self._number_font)
        self._struck_font.setStrikeOut(True)
        self._arrow = theme.icon("chevron-down")

    def paint(self, painter: QPainter, option: QStyleOptionViewItem, index: Index) -> None:
        model, line, position = self._model, index.row(), index.column()
        rect, state = option.rect, option.state
        column = model.declared(line, position)
        place = model.place(line, position)
        tone = model.marks.tone(place)
        if state & _SELECTED and not (tone and state & _FOCUSED):
            painter.fillRect(rect, theme.colour("accent_soft"))
        elif tone:
            painter.fillRect(rect, theme.colour(f"{tone}_soft"))
        if tone in ("error", "warning"):
            _paint_corner(painter, rect, tone)
        room = rect.adjusted(PADDING, 0, -PADDING, 0)
        if state & _FOCUSED:
            painter.setPen(QPen(theme.colour("accent"), 2, j=Qt.PenJoinStyle.MiterJoin))
            painter.drawRect(rect.adjusted(1, 1, -1, -1))
            if has_list(column) and model.sheet.is_editable(model.row_at(line), position):
                corner = QPoint(rect.right() - ARROW_WIDTH + 2, rect.center().y() - 7)
                self._arrow.paint(painter, QRect(corner, QSize(16, 16)))
                room.adjust(0, 0, PADDING - ARROW_WIDTH, 0)
        text = "Add a row" if model.is_new(line) and position == 0 else model.text(line, position)
        if text:
            is_blank = model.cell(line, position) is None
            is_computed = model.sheet.is_derived(position) and not has_list(column)
            tone = "muted" if column.name == "meaning" or is_computed else tone
            role = tone if tone in ("changed", "muted") else "text"
            painter.setPen(theme.colour("faint" if is_blank else role))
            is_numeric = model.sheet.columns[position].numeric
            font = self._number_font if is_numeric else option.font
            painter.setFont(self._struck_font if model.marks.is_overruled(place) else font)
            text = painter.fontMetrics().elidedText(text, Qt.TextElideMode.ElideRight, room.width())
            painter.drawText(room, RIGHT if is_numeric else LEFT, text)

    def createEditor(self, parent: QWidget, option: QStyleOptionViewItem, index: Index) -> QWidget:
        column = self._model.declared(index.row(), index.column())
        editor: QComboBox | QLineEdit
        if has_list(column):
            editor = QComboBox(parent, editable=True, maxVisibleItems=16)
            editor.setInsertPolicy(QComboBox.InsertPolicy.NoInsert)
            editor.addItems(names := self._model.choices(index.row(), index.column()))
            # The shortest first, so that Pump can be typed where there is a Pump XL.
            completions = [*names, "all"] if column.wildcard else names
            completer = QCompleter(sorted(completions, key=len), editor)
            completer.setCaseSensitivity(Qt.CaseSensitivity.CaseInsensitive)
            completer.setCompletionMode(QCompleter.CompletionMode.InlineCompletion)
            editor.setCompleter(completer)
            if column.blank:
                editor.insertItem(0, f"({column.blank})", "blank")
            editor.activated.connect(self._take_choice)
        else:
            editor = QLineEdit(parent)
            is_numeric = self._model.sheet.columns[index.column()].numeric
            editor.setAlignment(RIGHT if is_numeric else LEFT)
        editor.setAccessibleName(column.title)
        return editor

    def _take_choice(self) -> None:
        editor = self.sender()
        if isinstance(editor, QComboBox) and editor.property("listed"):
            self.commitData.emit(editor)
            self.closeEditor.emit(editor)

    def setEditorData(self, editor: QWidget, index: Index) -> None:
        text = index.data(Role.EditRole)
        if isinstance(editor, QComboBox):
            editor.setCurrentIndex(editor.findText(text))
        field = editor.lineEdit() if isinstance(editor, QComboBox) else editor
        if isinstance(field, QLineEdit):
            field.setText(text)
            field.selectAll()

    def setModelData(self, editor: QWidget, model: QAbstractItemModel, index: Index) -> None:
        if isinstance(editor, QComboBox):
            text = editor.currentText()
            model.setData(index, "" if editor.itemData(0) and text == editor.itemText(0) else text)
        elif isinstance(editor, QLineEdit):
            model.setData(index, editor.text())

    def updateEditorGeometry(
        self, editor: QWidget, option: QStyleOptionViewItem, index: Index
    ) -> None:
        editor.setGeometry(option.rect)


def _paint_corner(painter: QPainter, rect: QRect, tone: str) -> None:
    """Mark a problem by shape as well as by colour. The mark also shows in a selected cell."""
    corner = rect.topRight() + QPoint(1, 0)
    painter.save()
    painter.setPen(Qt.PenStyle.NoPen)
    painter.setBrush(theme.colour(tone))
    painter.drawPolygon([corner, corner - QPoint(8, 0), corner + QPoint(0, 8)])
    painter.restore()
