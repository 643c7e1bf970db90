"""Asking where to write. Every dialog starts in the folder that was last opened or written to."""

import os
import re
from collections.abc import Mapping
from pathlib import Path

from PySide6.QtWidgets import QFileDialog, QWidget

from gui import preferences
from gui.document import Document
from gui.widgets import dialogs

_NOT_IN_NAMES = re.compile(r'[\\/:*?"<>|\x00-\x1f]')
_LONGEST_NAME = 100


def suggested_path(document: Document, *additions: str | None) -> Path:
    """A file name for the project, without a suffix."""
    stem = document.path.stem if document.path else document.name
    words = _NOT_IN_NAMES.sub(" ", " ".join(filter(None, (stem, *additions)))).split()
    return preferences.last_folder() / (" ".join(words)[:_LONGEST_NAME] or "Untitled")


def ask_where_to_save(
    parent: QWidget, title: str, suggestion: Path, formats: Mapping[str, str]
) -> Path | None:
    """A file with one of the formats' suffixes, which the user has agreed to replace if need be."""
    filters = {f"{kind} (*{suffix})": suffix for suffix, kind in formats.items()}
    first = next(iter(formats))
    name, chosen = QFileDialog.getSaveFileName(
        parent, title, f"{suggestion}{first}", ";;".join(filters)
    )
    if not name:
        return None
    path = Path(name)
    if path.suffix.lower() not in formats:
        path = path.with_name(path.name + filters.get(chosen, first))  # Qt did not check this
        question = (f"Replace {path.name}?", "A file of that name is there already.")
        if os.path.exists(path) and not dialogs.confirm(parent, *question, "Replace"):
            return None
    preferences.set_last_folder(path.parent)
    return path
