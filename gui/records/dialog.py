"""New study from shipments: the files, their columns, and the account of what they give."""

from collections.abc import Callable, Iterable, Mapping, Sequence
from dataclasses import replace
from functools import partial
from pathlib import Path
from typing import Any

from PySide6.QtCore import QSize
from PySide6.QtGui import QDragEnterEvent, QDropEvent
from PySide6.QtWidgets import QDialog, QFileDialog, QLineEdit, QWidget

from api.files import write_example_records
from api.records import Records, kind_of_sheet, open_sheets
from domain.data.problems import InputError, Problem
from domain.project import Project
from domain.records.choices import TOPIC, RecordChoices
from domain.records.contents import OnProgress
from domain.records.placing import PlaceHelp
from domain.records.study import RecordStudy, finish
from gui import preferences
from gui.places.dialog import settle_places
from gui.records.account_step import AccountStep
from gui.records.choice_form import ChoiceForm
from gui.records.column_list import ColumnList
from gui.records.files_step import Entry, FilesStep
from gui.records.working import Working
from gui.widgets import Banner, button, dialogs, label, named
from gui.widgets.layouts import (
    PAGE_MARGINS,
    STRETCH,
    Grow,
    column,
    container,
    row,
    scrolling,
    stack,
)

FILES, COLUMNS, ACCOUNT = range(3)
_STEPS = (
    "Step 1 of 3: the files. Nothing in them is changed.",
    "Step 2 of 3: check the role of each column, and choose the dates and the unit.",
    "Step 3 of 3: see what became of the lines, and how well the freight fits.",
)
_KINDS = (
    "Workbooks and CSV files (*.xlsx *.xlsm *.xlsb *.xls *.ods *.csv *.tsv *.txt);;All files (*)"
)
_SIZE, _FORM_WIDTH = QSize(1120, 700), 350


class RecordsDialog(QDialog):
    def __init__(self, parent: QWidget | None, earlier: Project | None = None) -> None:
        """If the `earlier` project was made from records, its choices and places are used again."""
        super().__init__(parent)
        self.setWindowTitle("New study from shipments")
        self.setAcceptDrops(True)
        self._earlier = earlier if earlier and TOPIC in earlier.remembered else None
        self._places = self._earlier.chain if self._earlier else None
        self._records, self._choices = Records({}), RecordChoices()
        self._has_offered_places = False
        self.study: RecordStudy | None = None
        self.step = FILES
        self.files = FilesStep(self.choose_files, self.use_example)
        self.columns, self.form = ColumnList(), ChoiceForm()
        self.account, self.working = AccountStep(self.settle), Working()
        side = scrolling(column(self.form))
        side.setFixedWidth(_FORM_WIDTH)
        second = container(row(Grow(self.columns), side, spacing=12))
        self._pages = stack(self.files, second, self.account, self.working)
        self._forget = button("Start afresh", partial(self._use, RecordChoices()), role="flat")
        self._about, self.banner = label(role="muted"), Banner(self._forget)
        self.back = button("Back", lambda: self._go(self.step - 1))
        self.next = button("", self._go_on, role="primary")
        self.name = named(QLineEdit(), "Name of the study")
        self.name.setToolTip("It is the title of the reports")
        self._naming = container(row(label("Name of the study"), self.name), _FORM_WIDTH + 60)
        cancel = button("Cancel", self.reject)
        self._buttons = container(row(cancel, STRETCH, self._naming, self.back, self.next))
        heading = column(label(self.windowTitle(), "title"), self._about, spacing=0)
        parts = heading, self.banner, Grow(self._pages), self._buttons
        self.setLayout(column(*parts, spacing=10, margins=PAGE_MARGINS))
        self.resize(_SIZE.boundedTo(self.screen().availableSize() * 0.92))
        self.files.changed.connect(self._refresh)
        self.columns.role_chosen.connect(self._choose_role)
        self.account.type_chosen.connect(self._choose_type)
        self.working.ended.connect(self._work_ended)
        self.next.setDefault(True)
        self._refresh()

    @property
    def project(self) -> Project:
        assert self.study
        chain, name = self.study.chain, " ".join(self.name.text().split())
        chain = chain.with_setting("name", name) if name else chain
        return Project(chain, remembered=self._records.to_remember(self._choices))

    # The files

    def choose_files(self) -> None:
        folder = str(preferences.last_folder())
        names, _ = QFileDialog.getOpenFileNames(self, "Choose the records", folder, _KINDS)
        if names:
            preferences.set_last_folder(Path(names[0]).parent)
            self.add_files([Path(name) for name in names])

    def add_files(self, paths: Sequence[Path]) -> None:
        self._work("Opening the files", partial(_opened, lambda: paths), self._show_files)

    def use_example(self) -> None:
        write = partial(write_example_records, preferences.data_folder() / "Made-up records", True)
        self._work("Writing the made-up files", partial(_opened, write), self._show_files)

    def _show_files(self, found: tuple[list[Entry], list[Problem]]) -> None:
        self.files.add(found[0])
        if found[1]:
            self._say(found[1])

    def dragEnterEvent(self, event: QDragEnterEvent) -> None:
        if self.step == FILES and not self.working.is_busy and event.mimeData().hasUrls():
            event.acceptProposedAction()

    def dropEvent(self, event: QDropEvent) -> None:
        urls = event.mimeData().urls()
        self.add_files([Path(url.toLocalFile()) for url in urls if url.isLocalFile()])

    # The columns

    def _take_files(self) -> None:
        if self.files.files == self._records.files:
            self._go(COLUMNS)
            return
        old, self._records = self._records, Records(self.files.files)
        is_first = not old.files
        kept: list[Mapping[str, Any]] = [] if is_first else [old.to_remember(self._choices)]
        kept += [self._earlier.remembered] if self._earlier else []
        kept += [{TOPIC: each} for each in preferences.record_choices()]
        recalled = next(filter(None, map(self._records.recalled, kept)), RecordChoices())
        self._use(recalled)
        if is_first and recalled.lasting and not self.banner.text.text():
            self.banner.show_message("The choices are those that you made for such files before.")
            self._forget.show()

    def _use(self, choices: RecordChoices) -> None:
        self._choices = choices
        self.form.show_choices(choices)
        self._go(COLUMNS)

    def _choose_role(self, kind: str, position: int, role: str) -> None:
        self._choices = self._records.with_role(self._choices, kind, position, role)
        self._refresh()

    # The study

    def _make_study(self) -> None:
        try:
            self._choices = self.form.applied_to(self._choices)
        except InputError as error:
            self._say(error.problems)
            return
        study = partial(self._records.study, self._choices, PlaceHelp(self._places))
        self._work("Reading the lines", study, self._show_study)

    def _show_study(self, study: RecordStudy) -> None:
        self.study = study
        self.name.setPlaceholderText(study.chain.name)
        if dates := study.draft.dates:
            self.form.show_days(dates.whole.first, dates.whole.last)
        self.account.show_study(study, self._choices.line_types)
        self._go(ACCOUNT)

    def _choose_type(self, code: str, meaning: str) -> None:
        meanings = {**self._choices.line_types, code: meaning}
        self._choices = replace(self._choices, line_types={c: m for c, m in meanings.items() if m})
        self.step = COLUMNS  # if it fails or is cancelled, the account that is shown is outdated
        self._make_study()

    def settle(self, then: Callable[[], object] | None = None) -> None:
        """The rates are fitted again, since the distances have changed."""
        assert self.study
        self._has_offered_places, draft = True, self.study.draft
        settled = settle_places(self.study.located, self)
        if settled is None or settled == self.study.located:
            if then:
                then()
            return

        def show(study: RecordStudy) -> None:
            self._places = settled
            self._show_study(study)
            if then:
                then()

        self._work("Pricing the routes", lambda _: finish(draft, settled), show)

    def accept(self) -> None:
        preferences.add_record_choices(self.project.remembered[TOPIC])
        super().accept()

    # The steps

    def _go_on(self) -> None:
        if self.step == FILES:
            self._take_files()
        elif self.step == COLUMNS:
            self._make_study()
        elif self.study and self.study.not_located and not self._has_offered_places:
            self.settle(self.accept)
        else:
            self.accept()

    def _go(self, step: int) -> None:
        self.step = step
        self._refresh()

    def _refresh(self) -> None:
        problems: list[Problem] = []
        if self.step == COLUMNS:
            layouts = self._records.layouts(self._choices)
            self.columns.show_layouts(layouts)
            problems = [p for each in layouts.values() for p in each.problems if p.is_error]
        elif self.step == FILES and self.files.entries and self.files.refusal:
            problems = [Problem(None, self.files.refusal)]
        self._say(problems)
        self._about.setText(_STEPS[self.step])
        self._pages.setCurrentIndex(self.step)
        self._buttons.show()
        self._naming.setVisible(self.step == ACCOUNT)
        self.back.setVisible(self.step != FILES)
        self.next.setText("Create the study" if self.step == ACCOUNT else "Next")
        self.next.setEnabled(bool(self.files.entries) and not problems)

    def _say(self, problems: Iterable[Problem]) -> None:
        texts = [problem.without_keywords().text for problem in problems]
        self.banner.show_message("\n".join(texts[:3]), "error")
        self._forget.hide()

    def _work(
        self, stage: str, work: Callable[[OnProgress], Any], then: Callable[[Any], object]
    ) -> None:
        self._say(())
        self._buttons.hide()
        self._pages.setCurrentWidget(self.working)
        self.working.run(stage, work, then)

    def _work_ended(self, error: InputError | None) -> None:
        self._refresh()
        if error:
            self._say(error.problems)
            self.form.point_to(str(error))

    def reject(self) -> None:
        self.working.cancel()
        super().reject()


def _opened(
    paths: Callable[[], Iterable[Path]], progress: OnProgress
) -> tuple[list[Entry], list[Problem]]:
    """A file that cannot be opened does not stop the others."""
    entries: list[Entry] = []
    problems: list[Problem] = []
    for path in paths():
        progress(f"Opening {path.name}", 0)
        try:
            entries += [Entry(sheet, kind_of_sheet(sheet)) for sheet in open_sheets(path)]
        except InputError as error:
            problems += error.problems
    return entries, problems


def ask_for_records(parent: QWidget, earlier: Project | None, with_example: bool) -> Project | None:
    dialog = RecordsDialog(parent, earlier)
    if with_example:
        dialog.use_example()
    return dialog.project if dialogs.run_once(dialog) else None
