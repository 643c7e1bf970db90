"""Lengths, colours and text as DrawingML, in the terms of a template."""

from typing import NamedTuple
from xml.sax.saxutils import escape

from pptx.util import Emu, Pt

from reporting.diagrams.scene import Area
from reporting.style import Palette, printable


class Look(NamedTuple):
    palette: Palette
    theme_colours: dict[str, str]  # the theme's name for a colour, so that it follows the theme
    zoom: float  # points in a unit of the layout
    stretch: float = 1.0  # how much wider the theme's font is than the one that was measured

    def length(self, units: float) -> Emu:
        return Emu(round(Pt(1) * self.zoom * units))

    def frame(self, area: Area) -> list[Emu]:
        return list(map(self.length, area))

    def size(self, units: float) -> int:
        """Of text, in hundredths of a point, and down to half a point."""
        return max(int(2 * self.zoom * units / self.stretch + 1e-6) * 50, 100)

    def fill(self, colour: str) -> str:
        if not colour:
            return "<a:noFill/>"
        if name := self.theme_colours.get(colour):
            return f'<a:solidFill><a:schemeClr val="{name}"/></a:solidFill>'
        return f'<a:solidFill><a:srgbClr val="{colour[1:].upper()}"/></a:solidFill>'

    def line(self, colour: str, width: float = 0.6, tag: str = "ln", more: str = "") -> str:
        return f'<a:{tag} w="{self.length(width)}">{self.fill(colour)}{more}</a:{tag}>'

    def font(self, size: float, colour: str, bold: bool = False, tag: str = "rPr") -> str:
        look = f'lang="en-GB" sz="{self.size(size)}" b="{bold:d}"'
        return f"<a:{tag} {look}>{self.fill(colour)}</a:{tag}>"

    def run(self, text: str, size: float, colour: str, bold: bool = False) -> str:
        return f"<a:r>{self.font(size, colour, bold)}<a:t>{as_text(text)}</a:t></a:r>"


def as_text(text: str) -> str:
    return escape(printable(text), {'"': "&quot;"})
