"""The link at the end of a problem's line that applies its remedy."""

from PySide6.QtCore import QAbstractItemModel, QEvent, QRect, QSize, Qt, Signal
from PySide6.QtGui import QMouseEvent, QPainter
from PySide6.QtWidgets import QListWidget, QStyledItemDelegate, QStyleOptionViewItem

from gui.editor.view.delegate import RIGHT
from gui.editor.view.model import Index
from gui.look import theme

FIX_LABEL = Qt.ItemDataRole.UserRole
_MARGIN, _ICON, _WIDEST = 12, 48, 220


class FixLinks(QStyledItemDelegate):
    clicked = Signal(int)  # a line

    def __init__(self, view: QListWidget) -> None:
        super().__init__(view)
        self._view = view

    def link_width(self, index: Index) -> int:
        text = index.data(FIX_LABEL)
        if not text:
            return 0
        return min(self._view.fontMetrics().horizontalAdvance(text), _WIDEST) + 2 * _MARGIN

    def sizeHint(self, option: QStyleOptionViewItem, index: Index) -> QSize:
        width = self._view.viewport().width()
        room = QRect(0, 0, width - self.link_width(index) - _ICON, 1000)
        text = self._view.fontMetrics().boundingRect(room, Qt.TextFlag.TextWordWrap, index.data())
        return QSize(width, text.height() + 10)

    def paint(self, painter: QPainter, option: QStyleOptionViewItem, index: Index) -> None:
        inside = QStyleOptionViewItem(option)
        inside.rect = option.rect.adjusted(0, 0, -self.link_width(index), 0)
        super().paint(painter, inside, index)
        if text := index.data(FIX_LABEL):
            painter.save()
            painter.setPen(theme.colour("accent"))
            text = option.fontMetrics.elidedText(text, Qt.TextElideMode.ElideRight, _WIDEST + 2)
            painter.drawText(option.rect.adjusted(0, 0, -_MARGIN, 0), RIGHT, text)
            painter.restore()

    def editorEvent(
        self, event: QEvent, model: QAbstractItemModel, option: QStyleOptionViewItem, index: Index
    ) -> bool:
        if not isinstance(event, QMouseEvent) or event.type() != QEvent.Type.MouseButtonRelease:
            return False
        is_on_link = event.position().x() > option.rect.right() + 1 - self.link_width(index)
        if is_on_link and event.button() == Qt.MouseButton.LeftButton:
            self.clicked.emit(index.row())
        return is_on_link
