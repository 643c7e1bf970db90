"""Colours and blank figures. matplotlib is imported only when the first figure is made."""

import threading
from dataclasses import dataclass
from typing import TYPE_CHECKING

from reporting.fonts import font_families

if TYPE_CHECKING:
    from matplotlib.figure import Figure

# matplotlib is not safe to use from two threads at once. Hold this lock while drawing.
drawing_lock = threading.RLock()


@dataclass(frozen=True)
class Palette:
    """The hues follow Okabe and Ito's set for colour-blind readers."""

    surface: str
    text: str
    muted: str
    faint: str
    grid: str
    blue: str
    orange: str
    green: str
    red: str
    purple: str
    sky: str
    land: str
    sea: str

    @property
    def series(self) -> tuple[str, ...]:
        return self.blue, self.orange, self.green, self.purple, self.sky, self.red

    def tint(self, colour: str, strength: float) -> str:
        """A colour mixed into the background, so that it stays opaque."""
        ink, paper = bytes.fromhex(colour[1:]), bytes.fromhex(self.surface[1:])
        mixed = (round(a * strength + b * (1 - strength)) for a, b in zip(ink, paper, strict=True))
        return "#" + bytes(mixed).hex()

    @property
    def accent_text(self) -> str:
        """The main colour, unless a template's is too pale to read."""
        return self.blue if contrast(self.blue, self.surface) >= 3 else self.text

    def text_on(self, fill: str) -> str:
        return max(self.surface, self.text, key=lambda ink: contrast(ink, fill))


def contrast(one: str, other: str) -> float:
    """The ratio that the Web Content Accessibility Guidelines use, from 1 to 21."""

    def luminance(colour: str) -> float:
        parts = (each / 255 for each in bytes.fromhex(colour[1:]))
        red, green, blue = (
            p / 12.92 if p <= 0.04045 else ((p + 0.055) / 1.055) ** 2.4 for p in parts
        )
        return 0.2126 * red + 0.7152 * green + 0.0722 * blue + 0.05

    low, high = sorted(map(luminance, (one, other)))
    return high / low


LIGHT = Palette(
    surface="#ffffff",
    text="#1c2330",
    muted="#5b6575",
    faint="#a9b0bc",
    grid="#e6e9ee",
    blue="#0072b2",
    orange="#e69f00",
    green="#009e73",
    red="#d55e00",
    purple="#cc79a7",
    sky="#56b4e9",
    land="#f7f6f2",
    sea="#dfe9f1",
)
DARK = Palette(
    surface="#20242c",
    text="#e5e8ee",
    muted="#a0a8b6",
    faint="#626b7a",
    grid="#313742",
    blue="#56a8e8",
    orange="#eab040",
    green="#35c39a",
    red="#f07f3c",
    purple="#d993bb",
    sky="#a5d8f5",
    land="#2c313b",
    sea="#181c23",
)


def usual_palette(background: str) -> Palette:
    """Ours that reads best on this background."""
    return max(LIGHT, DARK, key=lambda palette: contrast(palette.text, background))


def new_figure(width: float, height: float, palette: Palette = LIGHT, dpi: float = 96) -> "Figure":
    """A blank figure, sized in inches."""
    from matplotlib.backends.backend_agg import FigureCanvasAgg
    from matplotlib.figure import Figure

    font_families()
    figure = Figure((width, height), dpi, facecolor=palette.surface, layout="constrained")
    FigureCanvasAgg(figure)
    return figure


def warm_up() -> None:
    """Load matplotlib ahead of the first chart. Its very first start lists every font, slowly."""
    with drawing_lock:
        new_figure(1, 1)


def palette_of(figure: "Figure") -> Palette:
    from matplotlib.colors import to_hex

    return usual_palette(to_hex(figure.get_facecolor()))


def printable(text: str) -> str:
    """On one line, and without the control characters that XML cannot hold."""
    return " ".join("".join(" " if c < " " or c in "\ufffe\uffff" else c for c in text).split())


def shorten(name: str, most: int = 28) -> str:
    """A name on one line, cut in the middle, since long names often differ only at the end."""
    name = printable(name)
    tail = most // 3
    return name if len(name) <= most else f"{name[: most - tail - 1]}…{name[-tail:]}"
