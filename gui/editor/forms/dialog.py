"""The dialog of a short form, with the sentence that its answers make as a live preview."""

import re
from functools import partial
from threading import Event
from typing import Any

from PySide6.QtWidgets import QDialog, QFormLayout, QLayout, QWidget

from api.background import run_job
from api.jobs import Job
from api.rules import read_answers
from api.selection import best_run
from api.studies import evaluate
from domain.data.problems import InputError
from domain.forms.form import Answers, Form, UnansweredError, Written
from domain.forms.safety_stock import SAFETY_STOCK, todays_volumes
from domain.results.run import Run, SolveSettings
from domain.results.today import todays_design
from gui import preferences
from gui.document import Document
from gui.editor.forms.fields import ByNameField, field_for
from gui.editor.layouts.texts import place_title, unit_text
from gui.widgets import Banner, button, dialogs, label, show_text
from gui.widgets.layouts import PAGE_MARGINS, STRETCH, Grow, column, container, row
from gui.widgets.waiting import wait_for
from gui.work.timers import DelayedCall

_TYPING_PAUSE_MS = 120
_WIDTH, _SIDE_WIDTH, _SIDE_HEIGHT = 500, 330, 260
_MOST_PROBLEMS = 3
_LONGEST_WAIT = 60.0  # seconds, for today's volumes


class FormDialog(QDialog):
    def __init__(
        self,
        document: Document,
        form: Form,
        parent: QWidget | None = None,
        answers: Answers | None = None,
    ) -> None:
        """The fields start with `answers`."""
        super().__init__(parent and parent.window())
        self._document, self._form, self._chain = document, form, document.chain
        self.setWindowTitle(form.title)
        self.fields = {each.keyword: field_for(each, self._chain) for each in form.questions}
        self.preview, self.notes = Banner(), label(role="muted", wrap=True)
        self.add = button("Add", self._add, role="primary")
        self.skip = button("Go on without it", self.accept)
        self._pause = DelayedCall(self, _TYPING_PAUSE_MS, self.refresh)
        self._rows = QFormLayout(verticalSpacing=6)
        self._tables: dict[str, QWidget] = {}
        self._shown: set[str] = set()
        self._lay_out()
        for keyword, answer in (answers or {}).items():
            self.fields[keyword].start_with(answer)
        self.refresh()

    def _lay_out(self) -> None:
        for keyword, field in self.fields.items():
            field.changed.connect(self._pause.schedule)
            field.follow(self._chain)
            asked = field.question.column
            if isinstance(field, ByNameField):
                unit = unit_text(asked, self._chain)
                title = f"{asked.title} ({unit})" if unit else asked.title
                titles = label(title, "strong"), label(asked.meaning, "muted", wrap=True)
                self._tables[keyword] = container(column(*titles, Grow(field), spacing=3))
            else:
                name = label(asked.title)
                name.setMinimumHeight(min(field.sizeHint().height(), 2 * name.sizeHint().height()))
                self._rows.addRow(name, field)
        self._side = container(column(*map(Grow, self._tables.values()), spacing=10), _SIDE_WIDTH)
        self._side.setMinimumHeight(_SIDE_HEIGHT)
        variant = self._document.variant
        where = label(f"Only in the variant {variant[:40]}." if variant else "", "muted")
        titles = label(self._form.title, "heading"), label(self._form.purpose, "muted", wrap=True)
        self.preview.text.setFixedWidth(_WIDTH - 46)
        self.notes.setFixedWidth(_WIDTH)
        parts = column(*titles, spacing=2), self._rows, self.preview, self.notes, STRETCH
        main = container(column(*parts, spacing=10), _WIDTH)
        buttons = row(where, STRETCH, button("Cancel", self.reject), self.skip, self.add)
        layout = column(row(main, self._side, spacing=18), buttons, margins=PAGE_MARGINS)
        layout.setSizeConstraint(QLayout.SizeConstraint.SetFixedSize)
        self.setLayout(layout)
        self.add.setDefault(True)
        self.skip.hide()

    def _answers(self) -> dict[str, Any]:
        """A question that is not shown has no answer."""
        typed = {keyword: self.fields[keyword].answer() for keyword in self._shown}
        return read_answers(self._form, typed, preferences.number_format())

    def _show_questions(self) -> None:
        """Whether a question is asked depends on the answers to those that are always asked."""
        self._shown = set(self.fields)
        answers = self._answers()
        for keyword, field in self.fields.items():
            question = field.question
            is_asked = bool(question.is_asked(self._chain, answers))
            if not is_asked:
                self._shown.remove(keyword)
            if keyword not in self._tables:
                self._rows.setRowVisible(field, is_asked)
                continue
            self._tables[keyword].setVisible(is_asked)
            if is_asked and question.names and isinstance(field, ByNameField):
                field.ask_about(question.names(self._chain, answers))
        self._side.setVisible(not self._shown.isdisjoint(self._tables))

    def refresh(self) -> None:
        self._pause.stop()
        self._show_questions()
        try:
            written = self._form.fill(self._chain, self._answers())
        except InputError as error:
            self._explain(error)
            return
        self.preview.show_message(" ".join(written.sentences), "accent")
        show_text(self.notes, "\n".join(written.notes))
        for field in self.fields.values():
            field.follow(written.chain)

    def _explain(self, error: InputError) -> None:
        def with_label(match: re.Match[str]) -> str:
            field = self.fields.get(match[1])
            return f"“{field.question.column.title}”" if field else match[0]

        lines = [
            f"{f'{place_title(each.place)}: ' if each.place else ''}{each.message} {each.remedy}"
            for each in error.problems[:_MOST_PROBLEMS]
        ]
        text = re.sub(r"`(\w+)`", with_label, "\n".join(map(str.strip, lines)))
        self.preview.show_message(text, "" if isinstance(error, UnansweredError) else "error")
        show_text(self.notes, "")

    def _add(self) -> None:
        self.add.setFocus()  # so that a cell which is being typed in is stored
        self.refresh()
        try:
            work = partial(self._form.apply, self._chain, self._answers())
            written: Written = wait_for(self, "Checking the new rows…", work)
        except InputError as error:
            self._explain(error)
            return
        self._document.edit(f"Add {self._form.title.lower()}", written.chain)
        self._document.reveal(written.place)
        self._document.notify(written.sentences[0])
        self.accept()

    def done(self, result: int) -> None:
        self._pause.stop()
        super().done(result)


def _todays_volumes(document: Document, parent: QWidget) -> dict[str, float]:
    """From the stored run of today's network. If there is none, that is costed now."""
    chain = document.chain
    today = best_run(document.runs, chain, document.variant, SolveSettings(), True)
    if today is None and todays_design(chain) and not any(p.is_error for p in document.check_now()):
        settings, runs = SolveSettings(time_limit=_LONGEST_WAIT), list[Run]()
        job = evaluate.with_design(Job(evaluate.KIND, chain, settings), today=True)
        work = partial(run_job, job, lambda _: None, Event(), runs.append)
        wait_for(parent, "Working out today's volumes…", work)
        today = runs[0]
    return todays_volumes(today) if today and today.plan else {}


def ask_for_rule(
    document: Document,
    form: Form,
    parent: QWidget,
    answers: Answers | None = None,
    may_skip: bool = False,
) -> bool:
    """Returns False if the user cancels."""
    if form is SAFETY_STOCK:
        answers = {"volumes": _todays_volumes(document, parent)}
    dialog = FormDialog(document, form, parent, answers)
    dialog.skip.setVisible(may_skip)
    return dialogs.run_once(dialog)
