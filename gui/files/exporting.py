"""Writing a diagram or a report in the background, and saying how it went."""

from collections.abc import Callable
from pathlib import Path

from PySide6.QtWidgets import QWidget

from domain.data.problems import InputError
from gui.document import Document
from gui.widgets import dialogs
from gui.work import tasks


def export(parent: QWidget, document: Document, path: Path, write: Callable[[], object]) -> None:
    def failed(error: Exception) -> None:
        document.notify("")
        if not isinstance(error, InputError | OSError):
            raise error
        dialogs.tell(parent, f"{path.name} was not written", str(error))

    document.notify(f"Writing {path.name}…")
    tasks.run(write, lambda _: document.announce_file(path), failed, owner=parent)
