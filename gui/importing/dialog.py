"""The import dialog, which shows what was found and what it would change."""

from collections.abc import Mapping, Sequence
from dataclasses import replace
from functools import partial
from pathlib import Path
from typing import Any

from PySide6.QtWidgets import QCheckBox, QDialog, QListWidgetItem, QWidget

from domain.data.chain import Chain
from domain.data.tables import TABLES
from domain.wording import listing
from gui.importing.layout_choices import LayoutChoices
from gui.importing.proposal import Proposal, propose
from gui.importing.reading_choices import EncodingBox, NumberFormatBox
from gui.importing.sample_rows import SampleRows
from gui.importing.sheet_list import SheetList
from gui.look import theme
from gui.widgets import Banner, button, dialogs, label, text_list
from gui.widgets.layouts import STRETCH, Grow, column, row
from gui.widgets.waiting import wait_or_tell
from gui.work import tasks
from storage.api import Choices, Survey, recalled, survey

_MOST_LISTED = 300


def ask_to_import(
    parent: QWidget, paths: Sequence[Path], present: Chain | None, remembered: Mapping[str, Any]
) -> Proposal | None:
    """The import that the user accepted, or None. Without `present` it starts a new chain."""
    name = paths[0].name if len(paths) == 1 else f"{len(paths)} files"

    def read() -> tuple[Survey, Choices]:
        found = survey(*paths)
        return found, recalled(remembered, found, Choices(into=present or Chain()))

    if not (start := wait_or_tell(parent, f"Reading {name}…", read, f"{name} was not imported")):
        return None
    found, choices = start
    dialog = ImportDialog(parent, name, paths, found, present, choices)
    return dialog.proposal if dialogs.run_once(dialog) else None


class ImportDialog(QDialog):
    def __init__(
        self,
        parent: QWidget,
        name: str,
        paths: Sequence[Path],
        found: Survey,
        present: Chain | None,
        choices: Choices,
    ) -> None:
        super().__init__(parent)
        self._paths, self._survey, self._present = paths, found, present or Chain()
        self._choices, self._recalled = choices, choices.tables
        self._task = tasks.LatestTask(self)
        self.proposal: Proposal | None = None
        self.setWindowTitle("Import")
        self.banner, self.sheets, self.preview = Banner(), SheetList(), SampleRows()
        self.layout_choices = LayoutChoices()
        self.layout_choices.header_chosen.connect(self._choose_header)
        self.layout_choices.across_chosen.connect(self._choose_across)
        self.problems = text_list("Problems")
        self.problems.setMinimumHeight(104)
        self.problems.hide()
        self.number_format, self.encoding = NumberFormatBox(), EncodingBox()
        self.replace_all = QCheckBox("Also empty the tables that are not imported")
        self.import_button = button("Import", self.accept, role="primary")
        self._lay_out(name)
        self.replace_all.setVisible(present is not None)
        self.sheets.matched.connect(self._match_sheet)
        self.sheets.currentItemChanged.connect(self._show_sheet)
        self.preview.matched.connect(self._match_column)
        self.number_format.activated.connect(self._choose_format)
        self.encoding.activated.connect(self._read_again)
        self.replace_all.toggled.connect(self._propose)
        self._propose()

    def _lay_out(self, name: str) -> None:
        again = button("Read again", self._read_again, "refresh", "flat")
        again.setToolTip("After you have corrected and saved the file")
        self.only = button("Import only this sheet", self._keep_one_sheet, role="flat")
        self._preview_title = label(role="strong")
        cancel = button("Cancel", self.reject)
        choices = (self.number_format, self.encoding, self.replace_all)
        layout = column(
            row(label(f"Import {name[:60]}", "title"), STRETCH, again),
            self.banner,
            Grow(self.sheets, 3),
            row(self._preview_title, STRETCH, self.layout_choices, self.only),
            Grow(self.preview, 3),
            Grow(self.problems, 3),
            row(*choices, STRETCH, cancel, self.import_button),
            margins=(20, 14, 20, 16),
        )
        self.setLayout(layout)
        for each in (again, self.only, cancel):
            each.setAutoDefault(False)
        self.import_button.setDefault(True)
        self.sheets.setFocus()
        self.resize(960, 640)

    def _match_sheet(self, name: str, table: str | None) -> None:
        """The table's other sheets are then left out, unless it may be split over several."""
        sheets = self.proposal.found.sheets if self.proposal else ()
        is_exclusive = table and not TABLES[table].hints.several_sheets
        others_of_table = {
            s.name: None if is_exclusive else table for s in sheets if table and s.table == table
        }
        columns = {at: to for at, to in self._choices.columns.items() if at[0] != name}
        tables = {**self._choices.tables, **others_of_table, name: table}
        across = {sheet: to for sheet, to in self._choices.across.items() if sheet != name}
        self._choose(replace(self._choices, tables=tables, columns=columns, across=across))

    def _choose_header(self, name: str, number: int) -> None:
        self._choose(replace(self._choices, headers={**self._choices.headers, name: number}))

    def _choose_across(self, name: str, across: tuple[str, str] | None) -> None:
        self._choose(replace(self._choices, across={**self._choices.across, name: across}))

    def _keep_one_sheet(self) -> None:
        kept = self.sheets.current_sheet()
        others = {sheet.name: None for sheet in self._survey.sheets if sheet.name != kept}
        self._choose(replace(self._choices, tables={**self._choices.tables, **others}))

    def _match_column(self, name: str, position: int, to: str | None) -> None:
        columns = {**self._choices.columns, (name, position): to}
        self._choose(replace(self._choices, columns=columns))

    def _choose_format(self) -> None:
        self._choose(replace(self._choices, number_format=self.number_format.chosen))

    def _choose(self, choices: Choices) -> None:
        self._choices = choices
        self._propose()

    def _read_again(self) -> None:
        read = partial(survey, *self._paths, encoding=self.encoding.currentData())
        if found := wait_or_tell(self, "Reading…", read, "The file was not read again"):
            self._survey = found
            self.sheets.forget()
            self._propose()

    def _propose(self) -> None:
        self.encoding.offer_for(self._survey)
        self.import_button.setEnabled(False)
        self.banner.show_message("Reading the tables…")
        replace_all = self.replace_all.isChecked()
        work = partial(propose, self._survey, self._choices, self._present, replace_all)
        self._task.run(work, self._show)

    def _show(self, proposal: Proposal) -> None:
        self.proposal = proposal
        problems = (*proposal.found.problems, *proposal.data_problems)
        tone = "warning" if problems or proposal.emptied else "good"
        summary = proposal.summary()
        if self._recalled:
            summary += f" Matched as last time: {listing(self._recalled, 3)}."
        self.banner.show_message(summary, tone if proposal.can_import else "error")
        self.import_button.setEnabled(proposal.can_import)
        self.sheets.show_proposal(proposal)
        self._show_sheet()
        self.problems.clear()
        for index, problem in enumerate(problems[:_MOST_LISTED]):
            stops = problem.is_error and index < len(proposal.found.problems)
            sign = theme.icon("alert-circle", "error") if stops else theme.icon("alert", "warning")
            text = problem.without_keywords().describe(proposal.found.row_numbers)
            QListWidgetItem(sign, text, self.problems)
        if len(problems) > _MOST_LISTED:
            self.problems.addItem(f"And {len(problems) - _MOST_LISTED:,} more.")
        self.problems.setVisible(bool(problems))

    def _show_sheet(self) -> None:
        for sheet in self.proposal.found.sheets if self.proposal else ():
            if sheet.name == self.sheets.current_sheet():
                self._preview_title.setText(f"Columns of {sheet.name[:30]}")
                self.preview.show_sheet(sheet)
                self.layout_choices.show_sheet(sheet)
                self.only.setVisible(len(self._survey.sheets) > 1 and sheet.table is not None)
