"""Find a name or a number in any table."""

from collections.abc import Callable

from PySide6.QtCore import QEvent, Qt, Signal
from PySide6.QtGui import QKeyEvent
from PySide6.QtWidgets import QLineEdit, QWidget

from domain.data.problems import Place
from gui import preferences
from gui.document import Document
from gui.editor.layouts.arrangement import find
from gui.widgets import button, label, named
from gui.widgets.layouts import STRETCH, row


class FindBar(QWidget):
    found = Signal(object)
    closed = Signal()

    def __init__(self, document: Document, here: Callable[[], Place]) -> None:
        super().__init__()
        self._document, self._here = document, here
        self.field = named(QLineEdit(placeholderText="Find in all tables"), "Find in all tables")
        self.field.setFixedWidth(280)
        self.field.returnPressed.connect(self.find_next)
        self.status = label(role="muted")
        self.field.textEdited.connect(self.status.clear)
        steps = (
            button("Next", self.find_next, "chevron-down", "flat"),
            button("Previous", self.find_previous, "chevron-up", "flat"),
        )
        close = button("Close", self._close, role="flat")
        self.setLayout(row(self.field, *steps, self.status, STRETCH, close))
        self.hide()

    def open(self) -> None:
        self.show()
        self.field.selectAll()
        self.field.setFocus()

    def find_next(self) -> None:
        self._find(backwards=False)

    def find_previous(self) -> None:
        self._find(backwards=True)

    def _find(self, backwards: bool) -> None:
        text = self.field.text()
        if not text.strip():
            self.open()
            return
        number_format = preferences.number_format()
        place = find(self._document.chain, text, self._here(), number_format, backwards)
        self.status.setText("" if place else "No table has this text.")
        if place:
            self.found.emit(place)

    def _close(self) -> None:
        self.hide()
        self.closed.emit()

    def event(self, event: QEvent) -> bool:
        if isinstance(event, QKeyEvent) and event.key() == Qt.Key.Key_Escape:
            event.accept()
            if event.type() == QEvent.Type.KeyPress:
                self._close()
            return True
        return super().event(event)
