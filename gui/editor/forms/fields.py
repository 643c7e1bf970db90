"""The widget for each shape of question. Each gives its answer as typed text."""

from collections.abc import Mapping, Sequence
from typing import Any

from PySide6.QtCore import QSignalBlocker, Qt, Signal
from PySide6.QtWidgets import (
    QComboBox,
    QCompleter,
    QHeaderView,
    QLineEdit,
    QListWidget,
    QListWidgetItem,
    QTableWidget,
    QTableWidgetItem,
    QWidget,
)

from domain.data.chain import Chain
from domain.data.completions import names_for
from domain.forms.form import OTHERS, Question
from domain.forms.writing import tidy
from gui import preferences
from gui.editor.layouts.texts import unit_text
from gui.widgets import label, named, tooltip
from gui.widgets.layouts import STRETCH, Grow, row
from storage.api import cell_text

_NUMBER_WIDTH = 120


class Field(QWidget):
    changed = Signal()

    def __init__(self, question: Question, editor: QWidget, *beside: QWidget | None) -> None:
        super().__init__()
        self.question = question
        self.setLayout(row(editor if beside else Grow(editor), *beside))
        self.setFocusProxy(named(editor, question.column.title))
        self.setToolTip(tooltip(question.column.meaning))

    def answer(self) -> Any:
        raise NotImplementedError

    def start_with(self, answer: Any) -> None:
        raise NotImplementedError

    def follow(self, chain: Chain) -> None:
        """Show the units of the study that the form would write."""

    def _text(self, answer: Any) -> str:
        is_share = self.question.is_share and not isinstance(answer, str)
        return cell_text(tidy(100 * answer) if is_share else answer, preferences.number_format())


class TextField(Field):
    def __init__(self, question: Question) -> None:
        self.editor = QLineEdit(placeholderText=question.column.blank)
        self._unit = label(role="muted")
        beside = (self._unit, STRETCH) if question.column.numeric else ()
        super().__init__(question, self.editor, *beside)
        if question.column.numeric:
            self.editor.setFixedWidth(_NUMBER_WIDTH)
        self.editor.textChanged.connect(self.changed)

    def follow(self, chain: Chain) -> None:
        self._unit.setText(
            "%" if self.question.is_share else unit_text(self.question.column, chain)
        )

    def start_with(self, answer: Any) -> None:
        self.editor.setText(self._text(answer))

    def answer(self) -> str:
        text = self.editor.text().strip()
        return f"{text.removesuffix('%')}%" if text and self.question.is_share else text


class ChoiceField(Field):
    def __init__(self, question: Question) -> None:
        self.editor = QComboBox()
        super().__init__(question, self.editor, STRETCH)
        if blank := question.column.blank:
            self.editor.addItem(f"({blank})", "")
        for choice in question.column.choices:
            self.editor.addItem(choice, choice)
        self.editor.setFixedWidth(_NUMBER_WIDTH)
        self.editor.currentIndexChanged.connect(self.changed)

    def start_with(self, answer: Any) -> None:
        self.editor.setCurrentText(answer)

    def answer(self) -> str:
        return self.editor.currentData() if self.editor.currentIndex() else ""


class NameField(Field):
    def __init__(self, question: Question, chain: Chain) -> None:
        self.editor = QComboBox(editable=True, maxVisibleItems=16, minimumContentsLength=20)
        super().__init__(question, self.editor)
        names = names_for(chain, question.column)
        own = {name for table in question.column.refers_to for name in chain.names(table)}
        self.editor.setSizeAdjustPolicy(
            QComboBox.SizeAdjustPolicy.AdjustToMinimumContentsLengthWithIcon
        )
        self.editor.setInsertPolicy(QComboBox.InsertPolicy.NoInsert)
        self.editor.addItems(sorted(names, key=own.__contains__))  # the few groups come first
        self.editor.setCurrentIndex(-1)
        self.editor.setCompleter(completer := QCompleter(names, self.editor))
        completer.setCaseSensitivity(Qt.CaseSensitivity.CaseInsensitive)
        if text := self.editor.lineEdit():
            text.setPlaceholderText(question.column.blank)
        self.editor.currentTextChanged.connect(self.changed)

    def start_with(self, answer: Any) -> None:
        self.editor.setCurrentText(self._text(answer))

    def answer(self) -> str:
        return self.editor.currentText()


class SeveralField(Field):
    def __init__(self, question: Question, chain: Chain) -> None:
        self.editor = QListWidget()
        super().__init__(question, self.editor)
        for name in names_for(chain, question.column):
            QListWidgetItem(name, self.editor).setCheckState(Qt.CheckState.Unchecked)
        self.editor.setFixedHeight(5 * self.fontMetrics().height() + 6)
        self.editor.itemChanged.connect(self.changed)

    def answer(self) -> list[str]:
        items = map(self.editor.item, range(self.editor.count()))
        return [item.text() for item in items if item.checkState() == Qt.CheckState.Checked]


class ByNameField(Field):
    """A small table of names, with one answer for each. The first line is for all the others."""

    def __init__(self, question: Question) -> None:
        self.editor = QTableWidget(0, 2)
        self.editor.setTabKeyNavigation(False)
        super().__init__(question, self.editor)
        self._names: list[str] = []
        self._typed: dict[str, str] = {}  # kept while a name is not asked about
        self.editor.horizontalHeader().hide()
        self.editor.horizontalHeader().setSectionResizeMode(QHeaderView.ResizeMode.Stretch)
        self.editor.verticalHeader().setDefaultSectionSize(self.fontMetrics().height() + 9)
        self.editor.verticalHeader().hide()
        self.editor.setEditTriggers(QTableWidget.EditTrigger.AllEditTriggers)
        self.editor.itemChanged.connect(self._take)

    def ask_about(self, names: Sequence[str]) -> None:
        wanted = [OTHERS, *names] if len(names) > 2 else [*names]
        if wanted == self._names:
            return
        self._names = wanted
        with QSignalBlocker(self.editor):
            self.editor.setRowCount(len(wanted))
            for line, name in enumerate(wanted):
                title = QTableWidgetItem("All that are left blank" if name == OTHERS else name)
                title.setFlags(Qt.ItemFlag.ItemIsEnabled)
                self.editor.setItem(line, 0, title)
                self.editor.setItem(line, 1, QTableWidgetItem(self._typed.get(name, "")))

    def start_with(self, answer: Mapping[str, Any]) -> None:
        self._typed = {name: self._text(cell) for name, cell in answer.items()}

    def answer(self) -> dict[str, str]:
        return {name: self._typed[name] for name in self._names if name in self._typed}

    def _take(self, item: QTableWidgetItem) -> None:
        self._typed[self._names[item.row()]] = item.text()
        self.changed.emit()


def field_for(question: Question, chain: Chain) -> Field:
    if question.shape == "by name":
        return ByNameField(question)
    if question.shape == "several":
        return SeveralField(question, chain)
    if question.column.refers_to:
        return NameField(question, chain)
    return ChoiceField(question) if question.column.choices else TextField(question)
