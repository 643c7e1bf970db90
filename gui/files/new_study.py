"""The questions of New, whose answers decide which tables and columns are shown."""

from PySide6.QtWidgets import (
    QButtonGroup,
    QDialog,
    QGridLayout,
    QLayout,
    QLineEdit,
    QRadioButton,
    QSpinBox,
    QWidget,
)

from domain.data.outline import Outline, first_chain
from domain.project import Project
from gui.widgets import button, dialogs, label, named, typed_over
from gui.widgets.layouts import PAGE_MARGINS, STRETCH, column, row

_MOST_PERIODS = 120
# Each question, what it means, and its two answers. The first is the usual one.
_QUESTIONS = {
    "cost": (
        "What is the aim?",
        "With least cost, all demand must be met, and prices are not used.",
        ("Most profit", "Least cost"),
    ),
    "parts": (
        "Do you make things from parts?",
        "Yes adds vendors, items and a bill of materials.",
        ("No", "Yes"),
    ),
    "depots": (
        "Do goods pass through depots?",
        "Depots are between plants and customers. If you only choose warehouses, say no.",
        ("No", "Yes"),
    ),
    "today": (
        "Are some of the sites open today?",
        "Yes lets you say which, and what closing them would cost or save.",
        ("No", "Yes"),
    ),
}


class NewStudyDialog(QDialog):
    def __init__(self, parent: QWidget | None = None) -> None:
        super().__init__(parent)
        self.setWindowTitle("New study")
        self.name = named(QLineEdit(placeholderText="Name of the study"), "Name")
        self.currency = named(QLineEdit(placeholderText="Currency"), "Currency")
        self.currency.setFixedWidth(100)
        self.periods = named(typed_over(QSpinBox(minimum=1, maximum=_MOST_PERIODS)), "Periods")
        self.answers: dict[str, list[QRadioButton]] = {}
        self._grid = QGridLayout()
        self._grid.setHorizontalSpacing(20)
        self._grid.setVerticalSpacing(14)
        for key, (question, meaning, answers) in _QUESTIONS.items():
            group, self.answers[key] = QButtonGroup(self), [*map(QRadioButton, answers)]
            for answer in self.answers[key]:
                answer.setAccessibleDescription(question)
                group.addButton(answer)
            self.answers[key][0].setChecked(True)
            self._add(question, meaning, *self.answers[key])
        self._add("How many periods?", "Years, usually. You can rename them.", self.periods)
        start = button("Start", self.accept, role="primary")
        purpose = "You will see just the tables that your study needs. The rest are one click away."
        layout = column(
            column(label("New study", "title"), label(purpose, "muted"), spacing=0),
            row(self.name, self.currency),
            self._grid,
            row(STRETCH, button("Cancel", self.reject), start),
            spacing=18,
            margins=PAGE_MARGINS,
        )
        layout.setSizeConstraint(QLayout.SizeConstraint.SetFixedSize)
        self.setLayout(layout)
        start.setDefault(True)
        self.name.setFocus()

    def _add(self, question: str, meaning: str, *fields: QWidget) -> None:
        line = self._grid.rowCount() if self._grid.count() else 0
        words = column(label(question, "strong"), label(meaning, "muted"), spacing=0)
        self._grid.addLayout(words, line, 0)
        for place, field in enumerate(fields, 1):
            self._grid.addWidget(field, line, place)

    @property
    def project(self) -> Project:
        is_cost, *has = (answers[1].isChecked() for answers in self.answers.values())
        outline = Outline(*has)
        chain = first_chain(
            outline,
            self.periods.value(),
            name=self.name.text().strip(),
            currency=self.currency.text().strip(),
            objective="cost" if is_cost else "",
        )
        return Project(chain, remembered=outline.to_remember())


def ask_for_a_study(parent: QWidget) -> Project | None:
    dialog = NewStudyDialog(parent)
    return dialog.project if dialogs.run_once(dialog) else None
