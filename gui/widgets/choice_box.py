"""A drop-down of the user's names, which can be of any length."""

from collections.abc import Iterable

from PySide6.QtCore import Qt
from PySide6.QtGui import QPaintEvent
from PySide6.QtWidgets import QComboBox, QStyle, QStyleOptionComboBox, QStylePainter

_WIDEST_LIST = 700


class ChoiceBox(QComboBox):
    """Its width does not depend on its items. Its list is as wide as they need."""

    def __init__(self, name: str, characters: int = 18) -> None:
        super().__init__(minimumContentsLength=characters, maxVisibleItems=20)
        self.setAccessibleName(name)
        self.setSizeAdjustPolicy(QComboBox.SizeAdjustPolicy.AdjustToMinimumContentsLengthWithIcon)

    def offer(self, everything: str, names: Iterable[str]) -> None:
        """List `names` after an entry for all of them, whose data is None. The choice is kept."""
        items = [None, *names]
        if items == [self.itemData(index) for index in range(self.count())]:
            return
        chosen = self.currentData()
        self.blockSignals(True)
        self.clear()
        for name in items:
            self.addItem(name or everything, name)
        self.setCurrentIndex(items.index(chosen) if chosen in items else 0)
        self.blockSignals(False)

    def showPopup(self) -> None:
        self.view().setMinimumWidth(min(self.view().sizeHintForColumn(0) + 24, _WIDEST_LIST))
        super().showPopup()

    def paintEvent(self, event: QPaintEvent) -> None:
        """End a long choice with dots. Qt would cut it off in the middle of a letter."""
        option = QStyleOptionComboBox()
        self.initStyleOption(option)
        frame, field = QStyle.ComplexControl.CC_ComboBox, QStyle.SubControl.SC_ComboBoxEditField
        room = self.style().subControlRect(frame, option, field, self).width()
        room -= 0 if option.currentIcon.isNull() else option.iconSize.width() + 4
        option.currentText = self.fontMetrics().elidedText(
            option.currentText, Qt.TextElideMode.ElideRight, room
        )
        painter = QStylePainter(self)
        with painter:
            painter.drawComplexControl(frame, option)
            painter.drawControl(QStyle.ControlElement.CE_ComboBoxLabel, option)
