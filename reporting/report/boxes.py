"""The boxes on a laid-out page. The PDF and the slides each draw them in their own way."""

import re
from collections.abc import Callable, Iterator, Sequence
from functools import lru_cache
from typing import Any, Literal, NamedTuple

from reporting.diagrams.scene import Area, Scene, text_width
from reporting.report.charts.chart import Chart
from reporting.style import Palette, printable

LEADING = 1.32
BULLET_INDENT = 1.2  # of the text's size
ARROW_TIP = 0.4  # of its height
TABLE_SIZE, CELL_PADDING, ROW_PADDING = 8.5, 5.0, 2.6
_MOST_CELL_LINES = 8
_ROOMY = 0.85  # of a table: if its words need less, its headers keep to two lines
_BREAKS = re.compile(r" (?!(?<=[\dkMn] )[A-Z]{3}\b)")  # an amount keeps its currency


class TextBox(NamedTuple):
    area: Area
    text: str
    size: float
    colour: str
    bold: bool = False
    bullet: bool = False
    align: str = "left"
    role: Literal["", "title", "subtitle", "footer", "number"] = ""  # a slide's placeholder

    @property
    def lines(self) -> list[str]:
        width = self.area.width - BULLET_INDENT * self.size * self.bullet
        parts = self.text.splitlines() if self.role == "subtitle" else [self.text]
        return [line for part in parts for line in wrapped(part, width, self.size, self.bold)]

    def sized(self) -> "TextBox":
        return self._replace(area=self.area._replace(height=len(self.lines) * self.size * LEADING))


class Panel(NamedTuple):
    area: Area
    fill: str
    texts: Sequence[TextBox] = ()  # from the top down
    is_arrow: bool = False


class TableBox(NamedTuple):
    """The first row is the header. A list has none, and its first column names its rows."""

    area: Area
    rows: Sequence[Sequence[str]]
    widths: Sequence[float]
    heights: Sequence[float]
    is_number: Sequence[bool]
    totals: int = 0
    scale: float = 1.0  # of its text
    is_list: bool = False
    marked: Sequence[bool] = ()  # for each row
    insets: Sequence[float] = ()  # for each column, further padding on its right

    def is_header(self, row: int) -> bool:
        return row == 0 and not self.is_list

    def rule_under(self, row: int, palette: Palette) -> str:
        """A stronger line is drawn under the header and above the totals."""
        is_last = self.totals > 0 and row == len(self.rows) - self.totals - 1
        return palette.faint if self.is_header(row) or is_last else palette.grid

    def fill_of(self, row: int, palette: Palette) -> str:
        return palette.tint(palette.blue, 0.12) if any(self.marked[row : row + 1]) else ""

    def cells(self, row: int, palette: Palette) -> Iterator[TextBox]:
        """A row's text, each within its cell's padding and at the top of the table."""
        left, padding = self.area.left, CELL_PADDING * self.scale
        for at, (text, width) in enumerate(zip(self.rows[row], self.widths, strict=True)):
            inset = self.scale * sum(self.insets[at : at + 1])
            is_name = self.is_list and not at
            colour = palette.muted if self.is_header(row) else palette.text
            yield TextBox(
                Area(left + padding, self.area.top, width - 2 * padding - inset, 0),
                text,
                TABLE_SIZE * self.scale,
                palette.accent_text if is_name else colour,
                is_name or self.is_header(row) or row >= len(self.rows) - self.totals,
                align="right" if self.is_number[at] else "left",
            )
            left += width


class ChartBox(NamedTuple):
    area: Area
    title: str
    chart: Chart | Callable[[Any], object]  # the second draws on a figure, and stays a picture
    scale: float = 1.0  # of its text


class PictureBox(NamedTuple):
    area: Area  # It has the same proportions as the scene.
    title: str
    scene: Scene


class MapBox(NamedTuple):
    """A picture that is drawn once its size is settled."""

    area: Area
    title: str
    draw: Callable[[float, float], Scene]


Box = TextBox | Panel | TableBox | ChartBox | PictureBox | MapBox


def magnified(box: Box, scale: float, left: float, top: float) -> Box:
    """The box enlarged, and then moved by so much."""
    x, y, width, height = (scale * length for length in box.area)
    area = Area(left + x, top + y, width, height)
    match box:
        case TextBox():
            return box._replace(area=area, size=box.size * scale)
        case Panel():
            texts: Any = [magnified(each, scale, left, top) for each in box.texts]
            return box._replace(area=area, texts=texts)
        case TableBox():
            widths, heights = ([scale * e for e in each] for each in (box.widths, box.heights))
            return box._replace(area=area, widths=widths, heights=heights, scale=box.scale * scale)
        case ChartBox():
            return box._replace(area=area, scale=scale)
        case MapBox():
            return PictureBox(area, box.title, box.draw(width, height))
    return box._replace(area=area)


@lru_cache(maxsize=16384)
def _advance(word: str, bold: bool) -> float:
    """The room that a word takes in a line, for each unit of the text's size."""
    return (text_width(f"|{word}|", 100, bold) - text_width("||", 100, bold)) / 100


def measure(text: str, size: float, bold: bool = False) -> float:
    """Word by word, since measuring is slow and words come again."""
    words = text.split(" ")
    return size * (sum(_advance(w, bold) for w in words) + len(words[1:]) * _advance(" ", bold))


def wrapped(text: str, width: float, size: float, bold: bool = False) -> list[str]:
    lines = [""]
    for word in _BREAKS.split(printable(text)):
        joined = f"{lines[-1]} {word}".strip()
        if measure(joined, size, bold) <= width + 0.01:
            lines[-1] = joined
            continue
        lines += [""] if lines[-1] else []
        if measure(word, size, bold) <= width + 0.01:
            lines[-1] = word
            continue
        for letter in word:
            if lines[-1] and measure(lines[-1] + letter, size, bold) > width + 0.01:
                lines.append("")
            lines[-1] += letter
    return lines


def fitting_size(text: str, area: Area, most: float, bold: bool) -> float:
    """The largest size, up to `most`, at which the text stays within the area."""
    size = most
    while size > 4:
        lines = sum(len(wrapped(part, area.width, size, bold)) for part in text.splitlines())
        if lines * size * 1.25 <= area.height + 0.01:
            break
        size *= 0.94
    return size


def cell_lines(text: str, width: float, bold: bool) -> list[str]:
    return wrapped(text, width - 2 * CELL_PADDING, TABLE_SIZE, bold)


def cut_to_fit(text: str, width: float) -> str:
    lines = cell_lines(text, width, False)
    return " ".join([*lines[: _MOST_CELL_LINES - 1], "…"]) if lines[_MOST_CELL_LINES:] else text


def least_widths(rows: Sequence[Sequence[str]], totals: int = 0) -> list[float]:
    """What each column needs so that no word is broken."""
    return _widths_for(rows, totals, lambda text, _: _BREAKS.split(text))


def column_widths(rows: Sequence[Sequence[str]], total: float, totals: int = 0) -> list[float]:
    """Whole words come first. Then narrow columns get what they need, and wide ones share the rest.

    Long headers wrap once before cells do.
    """

    def needed(
        header_lines: Callable[[str], list[str]], cells: Callable[[str], list[str]]
    ) -> list[float]:
        return _widths_for(
            rows, totals, lambda text, row: cells(text) if row else header_lines(text)
        )

    def whole(text: str) -> list[str]:
        return [text]

    for header_lines in (whole, _halves):
        if sum(needs := needed(header_lines, whole)) <= total:
            return [need + (total - sum(needs)) / len(needs) for need in needs]
    if sum(least := needed(_halves, _BREAKS.split)) <= _ROOMY * total:
        return _shared(least, needs, total)
    if sum(needs := needed(_BREAKS.split, whole)) <= total:
        return [need + (total - sum(needs)) / len(needs) for need in needs]
    least = least_widths(rows, totals)
    if sum(least) > total:
        return _shared([0.0] * len(least), least, total)
    return _shared(least, needs, total)


def _halves(text: str) -> list[str]:
    words = _BREAKS.split(text)
    pairs = ([" ".join(words[:at]), " ".join(words[at:])] for at in range(1, len(words)))
    return min(pairs, key=lambda pair: max(map(len, pair)), default=[text])


def _widths_for(
    rows: Sequence[Sequence[str]], totals: int, lines_of: Callable[[str, int], list[str]]
) -> list[float]:
    def widest(column: Sequence[str]) -> float:
        return max(
            measure(line or "0", TABLE_SIZE, row == 0 or row >= len(rows) - totals)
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
