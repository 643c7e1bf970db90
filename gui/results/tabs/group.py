"""A tab that holds several views of one subject, with a row of buttons to choose among them."""

from collections.abc import Mapping

from PySide6.QtWidgets import QButtonGroup, QStackedWidget, QWidget

from gui.widgets import STRETCH, button, column, row


class TabGroup(QWidget):
    def __init__(self, views: Mapping[str, QWidget]) -> None:
        super().__init__()
        self._views = list(views.values())
        self._stack, self._buttons = QStackedWidget(), QButtonGroup(self)
        for place, (title, view) in enumerate(views.items()):
            choice = button(title, role="segment")
            choice.setCheckable(True)
            choice.setChecked(not place)
            self._buttons.addButton(choice, place)
            self._stack.addWidget(view)
        self._buttons.idClicked.connect(self._stack.setCurrentIndex)
        layout = column(row(*self._buttons.buttons(), STRETCH, spacing=4), self._stack, spacing=0)
        layout.setContentsMargins(0, 8, 0, 0)
        self.setLayout(layout)

    def holds(self, view: QWidget) -> bool:
        return view in self._views

    def turn_to(self, view: QWidget) -> None:
        self._buttons.button(self._views.index(view)).click()
