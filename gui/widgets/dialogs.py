"""Short questions and messages. All text is shown as plain text."""

from collections.abc import Callable, Sequence
from functools import partial

from PySide6.QtCore import Qt
from PySide6.QtWidgets import QDialog, QLayout, QLineEdit, QPlainTextEdit, QWidget

from domain.data.problems import InputError
from gui.widgets import IconLabel, button, label, named, set_tone, show_text
from gui.widgets.controls import TONE_ICONS
from gui.widgets.layouts import STRETCH, column, row

_ICONS = {"accent": "help-circle-outline", **TONE_ICONS}
_TEXT_WIDTH, _MARGINS = 420, (20, 18, 20, 16)


class Question(QDialog):
    """The first answer is the default. Esc gives none."""

    def __init__(
        self, parent: QWidget | None, title: str, text: str, answers: Sequence[str], tone: str
    ) -> None:
        super().__init__(parent and parent.window())
        self.setWindowTitle("ChainPlan")
        self.setAccessibleName(title)
        self.answer: str | None = None
        self.title, self.text = label(title, "heading", wrap=True), label(text, wrap=True)
        self.text.setTextInteractionFlags(Qt.TextInteractionFlag.TextSelectableByMouse)
        self.text.setMinimumWidth(_TEXT_WIDTH)
        self.body = column(self.title, self.text)
        self.buttons = {answer: button(answer, partial(self.choose, answer)) for answer in answers}
        first = self.buttons[answers[0]]
        first.setProperty("role", "primary")
        icon = column(IconLabel(_ICONS[tone], 30, tone), STRETCH)
        buttons = row(STRETCH, *reversed(self.buttons.values()))
        layout = column(row(icon, self.body, spacing=14), buttons, spacing=18, margins=_MARGINS)
        layout.setSizeConstraint(QLayout.SizeConstraint.SetFixedSize)
        self.setLayout(layout)
        first.setDefault(True)
        first.setFocus()

    def add_details(self, details: str) -> None:
        box = named(QPlainTextEdit(details, readOnly=True, tabChangesFocus=True), "Details")
        box.setFixedSize(600, 200)
        self.body.addWidget(box)

    def choose(self, answer: str) -> None:
        self.answer = answer
        self.accept()

    def ask(self) -> str | None:
        run_once(self)
        return self.answer


class TextQuestion(Question):
    """Asks for a text. If `use` raises an InputError, the dialog stays open and shows it."""

    def __init__(
        self,
        parent: QWidget | None,
        title: str,
        text: str,
        verb: str,
        use: Callable[[str], object],
        start: str = "",
    ) -> None:
        super().__init__(parent, title, text, (verb, "Cancel"), "accent")
        self._verb, self._use = verb, use
        self.field, self.refusal = named(QLineEdit(start), title), label(wrap=True)
        set_tone(self.refusal, "error")
        self.body.addWidget(self.field)
        self.body.addWidget(self.refusal)
        self.refusal.hide()
        self.field.selectAll()
        self.field.setFocus()

    def choose(self, answer: str) -> None:
        try:
            if answer == self._verb:
                self._use(self.field.text())
        except InputError as error:
            show_text(self.refusal, str(error))
        else:
            super().choose(answer)


def run_once(dialog: QDialog) -> bool:
    """Show a dialog until it is closed, and dispose of it. Returns whether it was accepted."""
    is_accepted = bool(dialog.exec())
    dialog.deleteLater()
    return is_accepted


def ask(
    parent: QWidget | None, title: str, text: str, *answers: str, tone: str = "accent"
) -> str | None:
    return Question(parent, title, text, answers, tone).ask()


def confirm(parent: QWidget | None, title: str, text: str, verb: str, tone: str = "accent") -> bool:
    return ask(parent, title, text, verb, "Cancel", tone=tone) == verb


def tell(
    parent: QWidget | None, title: str, text: str, details: str = "", tone: str = "error"
) -> None:
    if len(text) > 700:
        text, details = "", text
    question = Question(parent, title, text, ("OK",), tone)
    question.text.setVisible(bool(text))
    if details:
        question.add_details(details)
    question.ask()
