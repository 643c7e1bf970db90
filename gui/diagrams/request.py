"""The inputs of a diagram as one immutable value, so that another thread can draw it."""

from pathlib import Path
from typing import TYPE_CHECKING, NamedTuple

from PySide6.QtGui import QImage

from domain.data.chain import Chain
from domain.results.run import Run
from reporting.diagrams.view import View
from reporting.style import LIGHT, Palette, drawing_lock

if TYPE_CHECKING:
    from reporting.diagrams.diagram import Diagram


class Request(NamedTuple):
    chain: Chain
    view: View
    run: Run | None
    palette: Palette

    def build(self) -> "Diagram":
        with drawing_lock:  # held for the import too, which two threads must not do at once
            from reporting.diagrams.diagram import build

            return build(self.chain, self.view, self.run, palette=self.palette)

    def write(self, path: Path) -> None:
        diagram = self._on_white()
        from reporting.diagrams.export import export

        export(diagram, path)

    def image(self) -> QImage:
        diagram = self._on_white()
        from reporting.diagrams.export import picture

        return QImage.fromData(picture(diagram, ".png"))

    def _on_white(self) -> "Diagram":
        """Exports and copies go on paper or slides, so they are light in any theme."""
        return self._replace(palette=LIGHT).build()
