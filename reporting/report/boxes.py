"""The boxes on a laid-out page. The PDF and the slides each draw them in their own way."""

import re
from collections.abc import Callable, Sequence
from typing import Any, NamedTuple

from reporting.diagrams.scene import Area, Scene, text_width
from reporting.style import printable

LEADING, BULLET_INDENT = 1.32, 12.0
TABLE_SIZE, CELL_PADDING, ROW_PADDING = 8.5, 5.0, 2.6
_MOST_CELL_LINES = 8
_BREAKS = re.compile(r" (?!(?<=[\dkMn] )[A-Z]{3}\b)")  # an amount keeps its currency


class TextBox(NamedTuple):
    area: Area
    text: str
    size: float
    colour: str
    bold: bool = False
    bullet: bool = False
    align: str = "left"
    is_title: bool = False

    @property
    def lines(self) -> list[str]:
        return wrapped(
            self.text, self.area.width - BULLET_INDENT * self.bullet, self.size, self.bold
        )


class Panel(NamedTuple):
    area: Area
    fill: str


class TableBox(NamedTuple):
    """The first row is the header."""

    area: Area
    rows: Sequence[Sequence[str]]
    widths: Sequence[float]
    is_number: Sequence[bool]
    totals: int

    def is_bold(self, row: int) -> bool:
        return row == 0 or row >= len(self.rows) - self.totals

    def has_strong_rule(self, row: int) -> bool:
        """A stronger line is drawn under the header and above the totals."""
        return row == 0 or (self.totals > 0 and row == len(self.rows) - self.totals - 1)

    @property
    def heights(self) -> list[float]:
        return [row_height(r, self.widths, self.is_bold(at)) for at, r in enumerate(self.rows)]


class ChartBox(NamedTuple):
    area: Area
    title: str
    draw: Callable[[Any], object]


class PictureBox(NamedTuple):
    area: Area  # It has the same proportions as the scene.
    title: str
    scene: Scene


Box = TextBox | Panel | TableBox | ChartBox | PictureBox


def wrapped(text: str, width: float, size: float, bold: bool = False) -> list[str]:
    lines = [""]
    for word in _BREAKS.split(printable(text)):
        joined = f"{lines[-1]} {word}".strip()
        if text_width(joined, size, bold) <= width + 0.01:
            lines[-1] = joined
            continue
        lines += [""] if lines[-1] else []
        if text_width(word, size, bold) <= width + 0.01:
            lines[-1] = word
            continue
        for letter in word:
            if lines[-1] and text_width(lines[-1] + letter, size, bold) > width + 0.01:
                lines.append("")
            lines[-1] += letter
    return lines


def cell_lines(text: str, width: float, bold: bool) -> list[str]:
    return wrapped(text, width - 2 * CELL_PADDING, TABLE_SIZE, bold)


def cut_to_fit(text: str, width: float) -> str:
    lines = cell_lines(text, width, False)
    return " ".join([*lines[: _MOST_CELL_LINES - 1], "…"]) if lines[_MOST_CELL_LINES:] else text


def row_height(row: Sequence[str], widths: Sequence[float], bold: bool) -> float:
    lines = max(len(cell_lines(text, width, bold)) for text, width in zip(row, widths, strict=True))
    return lines * TABLE_SIZE * LEADING + 2 * ROW_PADDING


def least_widths(rows: Sequence[Sequence[str]], totals: int = 0) -> list[float]:
    """What each column needs so that no word is broken."""
    return _widths_for(rows, totals, lambda text, _: _BREAKS.split(text))


def column_widths(rows: Sequence[Sequence[str]], total: float, totals: int = 0) -> list[float]:
    """Whole words come first. Then narrow columns get what they need, and wide ones share the rest.

    Long headers wrap before cells do.
    """

    def wrapping_headers(text: str, row: int) -> list[str]:
        return _BREAKS.split(text) if row == 0 and len(text) > 9 else [text]

    needs = _widths_for(rows, totals, lambda text, _: [text])
    if sum(needs) > total:
        needs = _widths_for(rows, totals, wrapping_headers)
    if sum(needs) <= total:
        return [need + (total - sum(needs)) / len(needs) for need in needs]
    least = least_widths(rows, totals)
    if sum(least) > total:
        return _shared([0.0] * len(least), least, total)
    return _shared(least, needs, total)


def _widths_for(
    rows: Sequence[Sequence[str]], totals: int, lines_of: Callable[[str, int], list[str]]
) -> list[float]:
    def widest(column: Sequence[str]) -> float:
        return max(
            text_width(line or "0", TABLE_SIZE, row == 0 or row >= len(rows) - totals)
            for row, text in enumerate(column)
            for line in lines_of(printable(text), row)
        )

    return [widest(column) + 2 * CELL_PADDING + 1 for column in zip(*rows, strict=True)]


def _shared(least: Sequence[float], most: Sequence[float], total: float) -> list[float]:
    """Widths that fill the total, and are as equal as their limits allow."""

    def at(level: float) -> list[float]:
        return [max(low, min(level, high)) for low, high in zip(least, most, strict=True)]

    fitting, too_wide = 0.0, total
    while too_wide - fitting > 1e-6:
        level = (fitting + too_wide) / 2
        fitting, too_wide = (level, too_wide) if sum(at(level)) <= total else (fitting, level)
    return at(fitting)
