"""The drop-down that matches a sheet to a table, or a column to a column."""

from PySide6.QtGui import QWheelEvent
from PySide6.QtWidgets import QComboBox


class MatchBox(QComboBox):
    def __init__(self, name: str) -> None:
        super().__init__(maxVisibleItems=16)
        self.setAccessibleName(name)
        self.setProperty("role", "cell")
        self.addItem("(leave out)", None)

    def wheelEvent(self, event: QWheelEvent) -> None:
        event.ignore()  # scrolling the list must not change the drop-downs under the pointer
