"""The column and row headers. Qt's own painting of them is slow when many rows are selected."""

from PySide6.QtCore import QRect, QSize, Qt
from PySide6.QtGui import QFont, QFontMetrics, QPainter
from PySide6.QtWidgets import QHeaderView, QTableView

from gui.editor.layouts.texts import unit_text
from gui.editor.view.delegate import LEFT, PADDING, RIGHT
from gui.editor.view.model import TableModel
from gui.look import theme

_ICON_SIZE = 14


def _paint_background(painter: QPainter, rect: QRect, right: str, bottom: str) -> None:
    painter.fillRect(rect, theme.colour("raised"))
    painter.fillRect(QRect(rect.right(), rect.top(), 1, rect.height()), theme.colour(right))
    painter.fillRect(QRect(rect.left(), rect.bottom(), rect.width(), 1), theme.colour(bottom))


class ColumnHeader(QHeaderView):
    """Shows a title above its unit, and an icon if the column is sorted or filtered."""

    def __init__(self, model: TableModel, grid: QTableView) -> None:
        super().__init__(Qt.Orientation.Horizontal, grid)
        self._model, self._grid = model, grid
        self.setSectionsClickable(True)
        self._icons = {
            name: theme.icon(name, "accent") for name in ("arrow-up", "arrow-down", "filter")
        }

    def _fonts(self) -> tuple[QFont, QFont]:
        title, unit = QFont(self.font()), QFont(self.font())
        title.setWeight(QFont.Weight.DemiBold)
        unit.setPointSizeF(unit.pointSizeF() * 0.86)
        return title, unit

    def _texts(self, section: int) -> tuple[str, str]:
        sheet = self._model.sheet
        return sheet.title(section), unit_text(sheet.columns[section], sheet.chain)

    def sectionSizeFromContents(self, section: int) -> QSize:
        texts = zip(self._fonts(), self._texts(section), strict=True)
        width = max(QFontMetrics(font).horizontalAdvance(text) for font, text in texts)
        return QSize(width + 2 * PADDING + 4, 2 * self.fontMetrics().height() + 6)

    def paintSection(self, painter: QPainter, rect: QRect, section: int) -> None:
        _paint_background(painter, rect, "border", "border")
        if self.isSectionHidden(section + 1):  # columns have scrolled away behind this edge
            painter.fillRect(rect.right() - 1, rect.top(), 2, rect.height(), theme.colour("faint"))
        is_numeric = self._model.sheet.columns[section].numeric
        room = rect.adjusted(PADDING, 3, -PADDING, -4)
        self._paint_icon(painter, room, section, is_numeric)
        texts = self._texts(section)
        is_current = self._grid.currentIndex().column() == section
        roles = ("accent" if is_current else "text", "muted")
        if texts[1]:
            room.setHeight(room.height() // 2)
        for font, text, role in zip(self._fonts(), texts, roles, strict=True):
            painter.setFont(font)
            painter.setPen(theme.colour(role))
            text = QFontMetrics(font).elidedText(text, Qt.TextElideMode.ElideRight, room.width())
            painter.drawText(room, RIGHT if is_numeric else LEFT, text)
            room.translate(0, room.height())

    def _paint_icon(self, painter: QPainter, room: QRect, section: int, on_left: bool) -> None:
        arrangement = self._model.arrangement
        if arrangement.sort_by == section:
            name = "arrow-down" if arrangement.descending else "arrow-up"
        elif section in dict(arrangement.only):
            name = "filter"
        else:
            return
        left = room.left() - 4 if on_left else room.right() - _ICON_SIZE + 4
        top = room.center().y() - _ICON_SIZE // 2
        self._icons[name].paint(painter, left, top, _ICON_SIZE, _ICON_SIZE)
        room.adjust(*((_ICON_SIZE - 4, 0, 0, 0) if on_left else (0, 0, 4 - _ICON_SIZE, 0)))


class RowHeader(QHeaderView):
    """Shows each row's number in the data, as problems quote it, whatever the order on screen."""

    def __init__(self, model: TableModel, grid: QTableView) -> None:
        super().__init__(Qt.Orientation.Vertical, grid)
        self._model, self._grid = model, grid
        self.setSectionsClickable(True)
        self.setSectionResizeMode(QHeaderView.ResizeMode.Fixed)
        self.setDefaultSectionSize(self.fontMetrics().height() + 9)

    def sizeHint(self) -> QSize:
        digits = max(len(str(len(self._model.sheet.chain.rows(self._model.table)))), 3)
        return QSize(self.fontMetrics().horizontalAdvance("0" * digits) + 2 * PADDING, 0)

    def paintSection(self, painter: QPainter, rect: QRect, line: int) -> None:
        _paint_background(painter, rect, "border", "grid")
        place = self._model.place(line, 0)
        tone = self._model.marks.tone(place and place._replace(column=None))
        is_current = self._grid.currentIndex().row() == line
        painter.setPen(theme.colour(tone or ("accent" if is_current else "faint")))
        text = self._model.headerData(line, Qt.Orientation.Vertical)
        painter.drawText(rect.adjusted(0, 0, -PADDING, 0), RIGHT, text)
