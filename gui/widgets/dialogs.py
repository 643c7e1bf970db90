"""Short questions and messages. All text is shown as plain text."""

from collections.abc import Callable, Sequence

from PySide6.QtCore import Qt
from PySide6.QtWidgets import QDialog, QLayout, QLineEdit, QPlainTextEdit, QWidget

from domain.data.problems import InputError
from gui import widgets
from gui.widgets import STRETCH, IconLabel, button, column, label, row

_ICONS = {
    "accent": "help-circle-outline",
    "warning": "alert-outline",
    "error": "alert-circle-outline",
}
_TEXT_WIDTH = 420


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
        self.buttons = {answer: button(answer) for answer in answers}
        for answer, each in self.buttons.items():
            each.clicked.connect(lambda _=False, answer=answer: self.choose(answer))
        first = self.buttons[answers[0]]
        first.setProperty("role", "primary")
        sign = column(IconLabel(_ICONS[tone], 30, tone), STRETCH)
        buttons = row(STRETCH, *reversed(self.buttons.values()))
        layout = column(row(sign, self.body, spacing=14), buttons, spacing=18)
        layout.setContentsMargins(20, 18, 20, 16)
        layout.setSizeConstraint(QLayout.SizeConstraint.SetFixedSize)
        self.setLayout(layout)
        first.setDefault(True)
        first.setFocus()

    def add_details(self, details: str) -> None:
        box = QPlainTextEdit(details, readOnly=True, tabChangesFocus=True)
        box.setAccessibleName("Details")
        box.setFixedSize(600, 200)
        self.body.addWidget(box)

    def choose(self, answer: str) -> None:
        self.answer = answer
        self.accept()

    def ask(self) -> str | None:
        self.exec()
        self.deleteLater()
        return self.answer


class TextQuestion(Question):
    """Stays open, and says why, while `use` refuses the text with an InputError."""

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
        self.field, self.refusal = QLineEdit(start), label(wrap=True)
        self.field.setAccessibleName(title)
        widgets.set_tone(self.refusal, "error")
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
            self.refusal.setText(str(error))
            self.refusal.show()
        else:
            super().choose(answer)


def ask(
    parent: QWidget | None, title: str, text: str, *answers: str, tone: str = "accent"
) -> str | None:
    return Question(parent, title, text, answers, tone).ask()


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
