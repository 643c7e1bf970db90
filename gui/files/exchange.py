"""Bringing tables in from spreadsheets, and sending them out."""

from collections.abc import Sequence
from pathlib import Path

from PySide6.QtWidgets import QFileDialog, QWidget

from domain import examples
from domain.data.chain import Chain
from domain.data.problems import InputError
from domain.project import Project
from domain.wording import listing
from gui import preferences
from gui.document import Document
from gui.files.choosing import ask_where_to_save, suggested_path
from gui.files.new_study import ask_for_a_study
from gui.files.project import PROJECTS, SUFFIX, ProjectFiles
from gui.widgets import dialogs
from gui.widgets.waiting import wait_for
from storage import api as storage

_TABLE_PATTERNS = "*.xlsx *.xlsm *.xlsb *.xls *.ods *.zip *.csv *.tsv *.txt"
_TABLES = f"Workbooks and CSV tables ({_TABLE_PATTERNS})"
_WORKBOOKS = {".xlsx": "Excel workbook"}


class Exchange:
    def __init__(self, document: Document, project_files: ProjectFiles, window: QWidget) -> None:
        self._document, self._files, self._window = document, project_files, window

    def new(self) -> None:
        if (project := ask_for_a_study(self._window)) and self._files.may_leave():
            self._files.start(project)

    def new_from_shipments(self, with_example: bool = False) -> None:
        from gui.records.dialog import ask_for_records

        self._files.flush_requested.emit()
        document = self._document
        project = ask_for_records(self._window, document.project, with_example)
        if project and self._files.may_leave():
            self._files.start(project, modified=True)
            document.page_requested.emit("baseline")

    def open_example(self, name: str) -> None:
        if self._files.may_leave():
            self._files.start(Project(examples.build(name)))

    def ask_to_open(self) -> None:
        kinds = f"Projects and tables (*{SUFFIX} {_TABLE_PATTERNS});;{PROJECTS};;All files (*)"
        name, _ = QFileDialog.getOpenFileName(self._window, "Open", self._folder(), kinds)
        if name:
            self.open(Path(name))

    def open(self, path: Path) -> None:
        """A project; or a workbook or folder, which becomes a new project."""
        try:
            is_project = storage.kind_of(path) == "project"
        except InputError as error:
            dialogs.tell(self._window, f"{path.name} was not opened", str(error))
            return
        if is_project:
            self._files.open(path)
        else:
            self.import_tables([path], as_new=True)

    def take_dropped(self, paths: Sequence[Path]) -> None:
        if len(paths) == 1 and paths[0].suffix.lower() == SUFFIX:
            self.open(paths[0])
        else:
            self.import_tables(paths)

    def ask_to_import(self) -> None:
        kinds = f"{_TABLES};;{PROJECTS};;All files (*)"
        names, _ = QFileDialog.getOpenFileNames(
            self._window, "Import tables", self._folder(), kinds
        )
        if names:
            self.import_tables([Path(name) for name in names])

    def ask_to_import_folder(self) -> None:
        title = "Import a folder of tables"
        if name := QFileDialog.getExistingDirectory(self._window, title, self._folder()):
            self.import_tables([Path(name)])

    def import_tables(self, paths: Sequence[Path], as_new: bool = False) -> None:
        from gui.importing.dialog import ask_to_import

        self._files.flush_requested.emit()
        document = self._document
        as_new = as_new or not document.is_open
        remembered = {} if as_new else document.remembered
        proposal = ask_to_import(
            self._window, paths, None if as_new else document.chain, remembered
        )
        if proposal is None:
            return
        chain = proposal.chain
        matched = storage.to_remember(remembered, proposal.choices, proposal.found)
        preferences.set_last_folder(paths[0].parent)
        name = paths[0].name if len(paths) == 1 else paths[0].parent.name
        if not as_new:
            document.edit(f"Import {name}", chain)
            document.remember(matched)
            document.page_requested.emit("data")
        elif self._files.may_leave():
            self._files.start(
                Project(chain, remembered=matched), modified=True, name=Path(name).stem
            )
        else:
            return
        document.notify(f"Imported {name}.")

    def export_workbook(self) -> None:
        self._files.flush_requested.emit()
        suggestion = suggested_path(self._document, self._document.variant)
        if path := ask_where_to_save(self._window, "Export the data", suggestion, _WORKBOOKS):
            self._write(self._document.chain, path)

    def export_template(self) -> None:
        suggestion = preferences.last_folder() / "ChainPlan template"
        if path := ask_where_to_save(self._window, "Save a blank workbook", suggestion, _WORKBOOKS):
            self._write(Chain(), path, "Fill it in, then import it.")

    def export_csv(self) -> None:
        self._files.flush_requested.emit()
        title = "Export the data: choose a folder for the CSV tables"
        name = QFileDialog.getExistingDirectory(self._window, title, self._folder())
        if not name:
            return
        folder = Path(name)
        try:
            replaced = storage.tables_kept_in(folder).values()
        except (InputError, OSError) as error:
            dialogs.tell(self._window, f"{folder.name} was not written", str(error))
            return
        question = (f"Replace the tables in {folder.name}?", f"It holds {listing(replaced, 5)}.")
        if replaced and not dialogs.confirm(self._window, *question, "Replace"):
            return
        preferences.set_last_folder(folder.parent)
        self._write(self._document.chain, folder)

    def _write(self, chain: Chain, path: Path, advice: str = "") -> None:
        try:
            wait_for(
                self._window, f"Writing {path.name}…", lambda: storage.save(Project(chain), path)
            )
        except InputError as error:
            dialogs.tell(self._window, f"{path.name} was not written", str(error))
        else:
            self._document.announce_file(path, advice)

    def _folder(self) -> str:
        return str(preferences.last_folder())
