"""A copy of unsaved work, kept so that a crash or a power cut loses only seconds of it."""

import json
import logging
import os
import time
from contextlib import suppress
from datetime import UTC, datetime
from functools import partial
from glob import glob
from pathlib import Path
from typing import Any
from uuid import uuid4

from PySide6.QtCore import QObject
from PySide6.QtWidgets import QWidget

from domain import wording
from gui import preferences
from gui.document import Contents, Document
from gui.files.project import SUFFIX, ProjectFiles
from gui.widgets import dialogs
from gui.widgets.waiting import wait_or_tell
from gui.work import tasks
from gui.work.timers import DelayedCall
from storage import api as storage

_SOONEST_MS = 2000
_PAUSE_FACTOR = 20  # the pause between copies is this many times as long as the last copy took


class RecoveryCopy:
    """A project file, a note of the original's path, and a lock that its open window holds."""

    def __init__(self, path: Path) -> None:
        self.path, self._note = path, path.with_suffix(".json")
        self.lock = storage.Lock(path.with_suffix(".lock"))

    def write(self, contents: Contents, note: dict[str, Any]) -> None:
        self.path.parent.mkdir(parents=True, exist_ok=True)
        self.lock.take()
        storage.save(contents.project, self.path)
        storage.write_file(self._note, json.dumps(note).encode())

    def read_note(self) -> dict[str, Any]:
        with suppress(OSError, ValueError):
            if isinstance(note := json.loads(self._note.read_bytes()), dict):
                return note
        return {}

    def remove(self) -> None:
        for path in (self.path, self._note):
            with suppress(OSError):
                path.unlink()
        self.lock.release()


class Recovery(QObject):
    def __init__(self, document: Document, project_files: ProjectFiles, window: QWidget) -> None:
        super().__init__(window)
        self._document, self._files, self._window = document, project_files, window
        self.copy = RecoveryCopy(preferences.data_folder() / "recovery" / f"{uuid4().hex}{SUFFIX}")
        self._task: tasks.Task | None = None
        self._began = 0.0
        self._timer = DelayedCall(self, _SOONEST_MS, self.keep)
        document.file_changed.connect(self._schedule)

    def keep(self) -> None:
        """Start writing the copy."""
        document = self._document
        if self._task:
            self._timer.start()
        elif document.is_modified:
            path = document.path and str(document.path)
            note = {"name": document.name, "path": path, "stamp": self._files.stamp}
            contents, copy, self._began = document.contents, self.copy, time.monotonic()
            self._task = tasks.run(
                lambda: copy.write(contents, note), self._kept, self._failed, self
            )

    def discard(self) -> None:
        """Remove the copy, because the work was saved or given up."""
        if self._task:
            self._task.wait()
        self._timer.stop()
        self.copy.remove()

    def offer(self) -> None:
        """Ask about each copy that a window left behind, newest first, until one is taken up."""
        # Release 1.0 kept its copies in the roaming folder.
        folders = {preferences.data_folder(), preferences.data_folder(roaming=True)}
        names = f"recovery/*{SUFFIX}"
        paths = [folder / name for folder in folders for name in glob(names, root_dir=folder)]
        for copy in map(RecoveryCopy, sorted(paths, key=_time_written, reverse=True)):
            with suppress(OSError):
                if not copy.lock.take():
                    continue
            if os.path.exists(copy.path) and self._ask(copy):
                return
            copy.lock.release()

    def _ask(self, copy: RecoveryCopy) -> bool:
        note, when = copy.read_note(), wording.local_time(_time_written(copy.path).isoformat())
        title = f"Recover the unsaved work on {note.get('name', 'a project')}?"
        text = f"ChainPlan did not close properly. It kept a copy from {when}."
        answer = dialogs.ask(
            self._window, title, text, "Recover", "Later", "Discard", tone="warning"
        )
        if answer == "Discard":
            copy.remove()
        if answer != "Recover":
            return False
        load, failure = partial(storage.load, copy.path), "The work could not be recovered"
        if not (loaded := wait_or_tell(self._window, "Recovering…", load, failure)):
            return False
        self.discard()
        self.copy = copy
        path = Path(note["path"]) if note.get("path") else None
        self._files.resume(loaded.project, path, note.get("stamp"), note.get("name", ""))
        return True

    def _schedule(self) -> None:
        if self._document.is_modified:
            if not self._timer.isActive():
                self._timer.start()
        elif not self._task:
            self.discard()

    def _kept(self, _: None) -> None:
        self._task = None
        self._timer.setInterval(
            max(_SOONEST_MS, int((time.monotonic() - self._began) * _PAUSE_FACTOR * 1e3))
        )
        if not self._document.is_modified:
            self.discard()

    def _failed(self, error: Exception) -> None:
        self._task = None
        logging.getLogger(__name__).warning("No recovery copy was written: %s", error)
        self._document.notify("No recovery copy could be written. Save your work.")


def _time_written(path: Path) -> datetime:
    try:
        return datetime.fromtimestamp(path.stat().st_mtime, UTC)
    except OSError:
        return datetime.now(UTC)
