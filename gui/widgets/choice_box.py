"""A drop-down of the user's names, which can be of any length."""

from collections.abc import Iterable, Mapping
from typing import Any

from PySide6.QtCore import QSignalBlocker, Qt
from PySide6.QtGui import QPaintEvent
from PySide6.QtWidgets import QComboBox, QStyle, QStyleOptionComboBox, QStylePainter

_WIDEST_LIST = 700


def select(box: QComboBox, value: object) -> None:
    """Select the item whose data is `value`, or else the first."""
    box.setCurrentIndex(max(box.findData(value), 0))


def set_choices(box: QComboBox, titles: Mapping[Any, str]) -> None:
    """List a title for each value, without signals. The selected value is kept if it is there."""
    if [*titles.items()] == [(box.itemData(at), box.itemText(at)) for at in range(box.count())]:
        return
    chosen = box.currentData()
    with QSignalBlocker(box):
        box.clear()
        for value, title in titles.items():
            box.addItem(title, value)
        select(box, chosen)


class ChoiceBox(QComboBox):
    """Its width does not depend on its items. Its list is as wide as they need."""

    def __init__(self, name: str, characters: int = 18) -> None:
        super().__init__(minimumContentsLength=characters, maxVisibleItems=20)
        self.setAccessibleName(name)
        self.setSizeAdjustPolicy(QComboBox.SizeAdjustPolicy.AdjustToMinimumContentsLengthWithIcon)

    def offer(self, everything: str, names: Iterable[str]) -> None:
        """List `names` after an entry for all of them, whose data is None. The choice is kept."""
        set_choices(self, {None: everything} | {name: name for name in names})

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
