"""A tab that holds several views of one subject, with a row of buttons to choose among them."""

from collections.abc import Collection, Mapping

from PySide6.QtWidgets import QButtonGroup, QWidget

from gui.widgets import button
from gui.widgets.layouts import STRETCH, column, container, row, stack


class TabGroup(QWidget):
    def __init__(self, views: Mapping[str, QWidget]) -> None:
        super().__init__()
        self._views = list(views.values())
        self._stack, self._buttons = stack(*self._views), QButtonGroup(self)
        for place, title in enumerate(views):
            choice = button(title, role="segment")
            choice.setCheckable(True)
            choice.setChecked(not place)
            self._buttons.addButton(choice, place)
        self._buttons.idClicked.connect(self._stack.setCurrentIndex)
        choices = row(*self._buttons.buttons(), STRETCH, spacing=4, margins=(0, 8, 0, 0))
        self._choices = container(choices)
        self.setLayout(column(self._choices, self._stack, spacing=0))

    def holds(self, view: QWidget) -> bool:
        return view in self._views

    def show_view(self, view: QWidget) -> None:
        self._buttons.button(self._views.index(view)).click()

    def offer(self, views: Collection[QWidget]) -> bool:
        """Show the buttons of these views only. Returns whether it holds any of them."""
        own = [view for view in self._views if view in views]
        for place, view in enumerate(self._views):
            self._buttons.button(place).setVisible(view in own)
        self._choices.setVisible(len(own) > 1)
        if own and self._stack.currentWidget() not in own:
            self.show_view(own[0])
        return bool(own)
