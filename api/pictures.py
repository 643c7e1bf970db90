"""Charts and diagrams that a notebook shows, and that can be saved."""

import io
from collections.abc import Callable
from dataclasses import dataclass
from typing import Any

from api.chains import FileName
from domain.data.chain import Chain
from domain.results.design import Design
from domain.results.run import Run
from reporting import style
from reporting.diagrams.view import FORMATS, View
from reporting.fonts import add_fonts_for
from reporting.formats import PICTURE_FORMATS, suffix_of
from storage.api import write_file

_CHART_INCHES = 7.5, 4.0


@dataclass(frozen=True, repr=False)
class Picture:
    """As the last line of a notebook's cell, it shows itself."""

    _render: Callable[[str], bytes]  # into the format that a suffix names
    _formats: tuple[str, ...]

    @property
    def svg(self) -> str:
        return self._render(".svg").decode()

    def save(self, path: FileName) -> None:
        """Writes it in the format that the name ends in."""
        write_file(str(path), self._render(suffix_of(str(path), self._formats)))

    def _repr_svg_(self) -> str:
        return self.svg

    def __repr__(self) -> str:
        return f"<Picture: save it as {', '.join(self._formats)}>"


def chart(chain: Chain, dark: bool, draw: Callable[..., object], *data: Any) -> Picture:
    """`draw` is one of `reporting.charts`."""

    def render(suffix: str) -> bytes:
        buffer = io.BytesIO()
        with style.drawing_lock:
            add_fonts_for(chain)
            figure = style.new_figure(*_CHART_INCHES, style.DARK if dark else style.LIGHT, dpi=192)
            draw(figure, *data)
            figure.savefig(buffer, format=suffix[1:], bbox_inches="tight", pad_inches=0.15)
        return buffer.getvalue()

    return Picture(render, tuple(PICTURE_FORMATS))


def diagram(
    chain: Chain, view: View, run: Run | None, design: Design | None, dark: bool
) -> Picture:
    from reporting.diagrams.diagram import build
    from reporting.diagrams.export import graphml, picture

    built = build(chain, view, run, design, style.DARK if dark else style.LIGHT)

    def render(suffix: str) -> bytes:
        return graphml(built.graph) if suffix == ".graphml" else picture(built, suffix)

    return Picture(render, tuple(FORMATS))
