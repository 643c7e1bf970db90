"""Opening and saving the project. A failure leaves the work in the window, and says so."""

from functools import partial
from pathlib import Path

from PySide6.QtCore import QEvent, QObject, QTimer, Signal
from PySide6.QtWidgets import QWidget

from domain.data.problems import InputError
from domain.project import Project
from gui import preferences
from gui.document import Contents, Document
from gui.files.choosing import ask_where_to_save, suggested_path
from gui.solving.runner import runner_for
from gui.widgets import dialogs
from gui.widgets.waiting import wait_for, wait_or_tell
from storage import api as storage
from storage.api import ConflictError, Stamp

SUFFIX = ".chainplan"
PROJECTS = f"ChainPlan projects (*{SUFFIX})"
_FORMATS = {SUFFIX: "ChainPlan project"}


class ProjectFiles(QObject):
    flush_requested = Signal()  # whatever is being typed should reach the document now

    def __init__(self, document: Document, window: QWidget) -> None:
        super().__init__(window)
        self._document, self._window = document, window
        self.stamp: Stamp | None = None  # of the file as this window last read or wrote it
        self._is_close_waiting = False

    def start(self, project: Project, modified: bool = False, name: str = "") -> None:
        """Put a project that has no file yet in the window. Ask `may_leave` first."""
        self.stamp = None
        self._document.load(project, modified=modified, name=name)

    def resume(self, project: Project, path: Path | None, stamp: Stamp | None, name: str) -> None:
        """Continue with unsaved work that was recovered."""
        self.stamp = stamp
        self._document.load(project, path, modified=True, name=name)

    def open(self, path: Path) -> None:
        if not self.may_leave():
            return
        path = path.absolute()
        load, failure = partial(storage.load, path), f"{path.name} was not opened"
        if not (loaded := wait_or_tell(self._window, f"Opening {path.name}…", load, failure)):
            return
        self.stamp = loaded.stamp
        self._document.load(loaded.project, path)
        preferences.add_recent_file(path)
        if loaded.notes:
            notes = "\n".join(note.describe() for note in loaded.notes)
            dialogs.tell(self._window, f"About {path.name}", notes, tone="warning")

    def close(self) -> None:
        if self.may_leave():
            self.stamp = None
            self._document.load(None)

    def may_leave(self) -> bool:
        """Ask to stop a solve and to save changes. Returns whether the project may be closed."""
        self.flush_requested.emit()
        runner = runner_for(self._document)
        if runner.busy:
            text = "A solve is running. Its best design so far will be kept as a run."
            if not dialogs.confirm(self._window, "Stop solving?", text, "Stop"):
                return False
            runner.shut_down()
        if not self._document.is_modified:
            return True
        title = f"Save the changes to {self._document.name}?"
        text = "Edits and runs since the last save will be lost otherwise."
        answer = dialogs.ask(
            self._window, title, text, "Save", "Cancel", "Don't save", tone="warning"
        )
        return self.save() if answer == "Save" else answer == "Don't save"

    def save(self) -> bool:
        self.flush_requested.emit()
        path = self._document.path
        return self._write(path, self.stamp) if path else self.save_as()

    def save_as(self) -> bool:
        self.flush_requested.emit()
        present = self._document.path
        suggestion = present.with_suffix("") if present else suggested_path(self._document)
        path = ask_where_to_save(self._window, "Save project", suggestion, _FORMATS)
        if path is None:
            return False
        return self._write(path, self.stamp if path == self._document.path else None)

    def _write(self, path: Path, expected: Stamp | None) -> bool:
        contents = self._document.contents
        try:
            self.stamp = self._wait_for_save(contents, path, expected)
        except ConflictError:
            return self._settle_conflict(path)
        except InputError as error:
            title, text = f"{path.name} was not saved", f"{error}\n\nYour work is still here."
            elsewhere = dialogs.confirm(self._window, title, text, "Save elsewhere…", "error")
            return elsewhere and self.save_as()
        self._document.mark_saved(contents, path)
        preferences.add_recent_file(path)
        self._document.notify(f"Saved {path.name}.")
        if self._is_close_waiting:
            QTimer.singleShot(0, self._window, self._window.close)
        return True

    def _wait_for_save(self, contents: Contents, path: Path, stamp: Stamp | None) -> Stamp | None:
        self._is_close_waiting = False
        self._window.installEventFilter(self)
        try:
            text = f"Saving {path.name}…"
            return wait_for(self._window, text, lambda: storage.save(contents.project, path, stamp))
        finally:
            self._window.removeEventFilter(self)

    def eventFilter(self, _: QObject, event: QEvent) -> bool:
        """During a save, closing the window is put off until the save has succeeded."""
        if event.type() != QEvent.Type.Close:
            return False
        event.ignore()
        self._is_close_waiting = True
        return True

    def _settle_conflict(self, path: Path) -> bool:
        answer = dialogs.ask(
            self._window,
            f"{path.name} has changed on disk",
            "Another window or a command has written to it since you opened it. "
            "Save a copy to keep both versions; overwriting loses theirs.",
            "Save a copy…",
            "Cancel",
            "Overwrite",
            tone="warning",
        )
        if answer == "Overwrite":
            return self._write(path, None)
        if answer != "Save a copy…":
            return False
        suggestion = path.with_name(f"{path.stem} copy")
        copy = ask_where_to_save(self._window, "Save a copy", suggestion, _FORMATS)
        return copy is not None and self._write(copy, self.stamp if copy == path else None)
