"""Writing a diagram or a report in the background, and saying how it went."""

from collections.abc import Callable
from functools import partial
from pathlib import Path

from PySide6.QtWidgets import QWidget

from domain.data.chain import Chain
from domain.data.problems import InputError
from gui.document import Document
from gui.widgets import dialogs
from gui.work import tasks
from reporting.fonts import font_warning
from reporting.style import drawing_lock


def export(parent: QWidget, document: Document, path: Path, write: Callable[[], object]) -> None:
    def failed(error: Exception) -> None:
        document.notify("")
        if not isinstance(error, InputError | OSError):
            raise error
        dialogs.tell(parent, f"{path.name} was not written", str(error))

    def work(chain: Chain = document.chain) -> str:
        write()
        with drawing_lock:
            return font_warning(chain, path)

    document.notify(f"Writing {path.name}…")
    tasks.run(work, partial(document.announce_file, path), failed, owner=parent)
