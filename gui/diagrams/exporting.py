"""Saving the diagram on show to a file, or copying it. Both draw it afresh, off the GUI thread."""

import re
from pathlib import Path
from typing import TYPE_CHECKING, NamedTuple

from PySide6.QtCore import QSettings, Qt
from PySide6.QtGui import QGuiApplication, QImage
from PySide6.QtWidgets import QFileDialog, QMessageBox, QWidget

from domain.chain import Chain
from domain.problems import InputError
from domain.run import Run
from gui import tasks
from gui.document import Document
from gui.figures.diagrams.view import FORMATS, View
from gui.figures.style import Palette, drawing_lock

if TYPE_CHECKING:
    from gui.figures.diagrams.diagram import Diagram

_FOLDER = "diagrams/folder"


class Request(NamedTuple):
    """All that a diagram is made from."""

    chain: Chain
    view: View
    run: Run | None
    palette: Palette

    def build(self) -> "Diagram":
        with drawing_lock:  # also while importing, which two threads must not do at once
            from gui.figures.diagrams.diagram import build

            return build(self.chain, self.view, self.run, palette=self.palette)


def ask_for_path(parent: QWidget, document: Document, view: View) -> Path | None:
    folder = QSettings().value(_FOLDER) or (document.path.parent if document.path else Path.home())
    name = re.sub(r'[\\/:*?"<>|\x00-\x1f]', " ", document.name)[:80].strip()
    filters = {f"{title} (*{suffix})": suffix for suffix, title in FORMATS.items()}
    proposal = str(Path(str(folder)) / f"{name} {view.kind}.svg")
    typed, chosen = QFileDialog.getSaveFileName(
        parent, "Export diagram", proposal, ";;".join(filters)
    )
    if not typed:
        return None
    path = Path(typed)
    if path.suffix.lower() not in FORMATS:
        path = path.with_name(path.name + filters.get(chosen, ".svg"))
        if path.exists() and not _may_replace(parent, path):  # the dialog did not see this name
            return None
    QSettings().setValue(_FOLDER, str(path.parent))
    return path


def save(parent: QWidget, document: Document, request: Request, path: Path) -> None:
    def write() -> None:
        diagram = request.build()
        from gui.figures.diagrams.export import export

        export(diagram, path)

    def failed(error: Exception) -> None:
        if not isinstance(error, InputError):
            raise error
        _box(parent, str(error), QMessageBox.StandardButton.Ok).open()

    tasks.run(write, lambda _: document.notify(f"Exported {path}"), failed, owner=parent)


def copy(parent: QWidget, document: Document, request: Request) -> None:
    def draw() -> QImage:
        diagram = request.build()
        from gui.figures.diagrams.export import picture

        return QImage.fromData(picture(diagram, ".png"))

    def offer(image: QImage) -> None:
        QGuiApplication.clipboard().setImage(image)
        document.notify("Copied the diagram")

    tasks.run(draw, offer, owner=parent)


def _may_replace(parent: QWidget, path: Path) -> bool:
    buttons = QMessageBox.StandardButton
    box = _box(parent, f"{path.name} exists. Replace it?", buttons.Yes | buttons.No)
    return box.exec() == buttons.Yes


def _box(parent: QWidget, text: str, buttons: QMessageBox.StandardButton) -> QMessageBox:
    box = QMessageBox(QMessageBox.Icon.Warning, "Export diagram", text, buttons, parent)
    box.setTextFormat(Qt.TextFormat.PlainText)
    box.setAttribute(Qt.WidgetAttribute.WA_DeleteOnClose)
    return box
