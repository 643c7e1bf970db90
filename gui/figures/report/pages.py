"""Setting text and tables on landscape pages of two columns, and turning those into figures."""

import re
from collections.abc import Callable, Iterator, Sequence
from dataclasses import dataclass, field
from typing import Any

from matplotlib.figure import Figure

from gui.figures.diagrams.painting import figure_of, paint
from gui.figures.diagrams.scene import Area, Label, Scene, Shape, line, rounded, text_width
from gui.figures.style import LIGHT, new_figure, printable, shorten

WIDTH, HEIGHT, MARGIN, GUTTER = 842.0, 595.0, 42.0, 30.0  # A4
TOP, BOTTOM = 76.0, 548.0
FULL = WIDTH - 2 * MARGIN
COLUMN = (FULL - GUTTER) / 2
RIGHT = MARGIN + COLUMN + GUTTER
_BODY, _TABLE, _LEADING = 10.0, 8.5, 1.42
_CELL_PADDING = 10.0
_MOST_CELL_LINES = 12
_BREAKS = re.compile(r" (?!(?<=\d )[A-Z]{3}\b)")  # an amount keeps its currency
Draw = Callable[[Any], object]


@dataclass
class Page:
    scene: Scene = field(default_factory=lambda: Scene(LIGHT, WIDTH, HEIGHT))
    diagram: Scene | None = None
    charts: list[tuple[Area, Draw]] = field(default_factory=list)


class Pages:
    """Text flows down the left column, then the right, then onto a new page."""

    def __init__(self) -> None:
        self.pages: list[Page] = []
        self.x, self.y, self.width, self._top, self._title = MARGIN, TOP, COLUMN, TOP, ""

    @property
    def page(self) -> Page:
        return self.pages[-1]

    def new_page(self, title: str = "", wide: bool = False) -> None:
        """A `wide` page starts with one column, until `split` is called."""
        self.pages.append(Page())
        self.x, self.y, self._top, self._title = MARGIN, TOP, TOP, title
        self.width = FULL if wide else COLUMN
        if title:
            self.page.scene.labels.append(Label(MARGIN, 48, title, 18, LIGHT.text, bold=True))

    def split(self) -> None:
        self.width, self._top = COLUMN, self.y

    def next_column(self) -> None:
        if self.x == MARGIN and self.width == COLUMN:
            self.x, self.y = RIGHT, self._top
        else:
            self.new_page(self._title.removesuffix(", continued") + ", continued")

    def _make_room(self, height: float) -> bool:
        moved = False
        while self.y + height > BOTTOM and self.y > TOP:
            self.next_column()
            moved = True
        return moved

    def text(
        self, text: str, size: float = _BODY, colour: str = LIGHT.text, bold: bool = False
    ) -> None:
        for words in wrapped(text, self.width, size, bold):
            self._make_room(size * _LEADING)
            self.page.scene.labels.append(
                Label(self.x, self.y + size * 0.7, words, size, colour, bold)
            )
            self.y += size * _LEADING
        self.y += 4

    def heading(self, text: str, keep: float = 50) -> None:
        """`keep` is how much of what follows must fit under it."""
        self.y += 10 if self.y > self._top else 0
        self._make_room(20 + keep)
        self.text(text, 11.5, LIGHT.blue, bold=True)

    def tiles(self, tiles: Sequence[tuple[str, str]]) -> None:
        """Large figures side by side, each under its caption."""
        self._make_room(70)
        scene, step = self.page.scene, (self.width + 12) / len(tiles)
        for index, (caption, value) in enumerate(tiles):
            area = Area(self.x + index * step, self.y + 4, step - 12, 54)
            size = min(17.0, 17 * (area.width - 24) / text_width(value, 17, True))
            scene.shapes.append(Shape(rounded(area, 6), LIGHT.tint(LIGHT.blue, 0.07)))
            scene.labels.append(Label(area.left + 12, area.top + 16, caption, 9, LIGHT.muted))
            scene.labels.append(Label(area.left + 12, area.top + 36, value, size, LIGHT.text, True))
        self.y += 74

    def table(self, rows: Sequence[Sequence[str]], aligns: str) -> None:
        """The first row is the header. `aligns` has l or r for each column."""
        widths = _column_widths(rows, self.width)
        for index, row in enumerate(rows):
            cells = _cells(row, widths, bold=index == 0)
            if self._make_room(_row_height(cells)) and index:
                self._row(_cells(rows[0], widths, bold=True), widths, aligns, is_header=True)
            self._row(cells, widths, aligns, is_header=index == 0)
        self.y += 6

    def _row(
        self, cells: list[list[str]], widths: list[float], aligns: str, is_header: bool
    ) -> None:
        scene, x = self.page.scene, self.x
        colour = LIGHT.muted if is_header else LIGHT.text
        for index, (lines, width) in enumerate(zip(cells, widths, strict=True)):
            edge = x + width - (0 if index == len(cells) - 1 else _CELL_PADDING)
            at, align = (edge, "right") if aligns[index] == "r" else (x, "left")
            for number, words in enumerate(lines):
                y = self.y + 2.5 + (number + 0.5) * _TABLE * _LEADING
                scene.labels.append(Label(at, y, words, _TABLE, colour, is_header, align))
            x += width
        self.y += _row_height(cells)
        rule = line((self.x, self.y), (self.x + self.width, self.y))
        scene.shapes.append(Shape(rule, stroke=LIGHT.faint if is_header else LIGHT.grid, width=0.6))

    def chart(self, title: str, draw: Draw, height: float) -> None:
        self.heading(title, keep=height)
        self.page.charts.append((Area(self.x - 3, self.y, self.width + 6, height), draw))
        self.y += height

    def diagram(self, scene: Scene) -> None:
        self.new_page()
        self.page.diagram = scene

    def figures(self, footer: str) -> Iterator[Figure]:
        for number, page in enumerate(self.pages, start=1):
            y, folio = HEIGHT - 26, f"{number} of {len(self.pages)}"
            page.scene.labels.append(Label(MARGIN, y, shorten(footer, 130), 8, LIGHT.muted))
            page.scene.labels.append(Label(WIDTH - MARGIN, y, folio, 8, LIGHT.muted, align="right"))
            figure = figure_of(page.scene)
            if scene := page.diagram:
                zoom = fitting_zoom(scene)
                corner = (WIDTH - zoom * scene.width) / 2, HEIGHT - 48 + 26 * zoom
                paint(figure, scene, Area(0, 0, scene.width, scene.height), corner, zoom)
            for area, draw in page.charts:
                _add_chart(figure, area, draw)
            yield figure


def fitting_zoom(scene: Scene) -> float:
    return min((FULL + 42) / scene.width, (BOTTOM - 16) / scene.height)


def _add_chart(figure: Figure, area: Area, draw: Draw) -> None:
    """matplotlib finds the margins on a figure of the chart's own size; the page copies them."""
    trial = new_figure(area.width / 72, area.height / 72, dpi=72)
    draw(trial)
    trial.draw_without_rendering()
    widths = [area.left, area.width, WIDTH - area.right]
    heights = [area.top, area.height, HEIGHT - area.bottom]
    grid = figure.add_gridspec(3, 3, width_ratios=widths, height_ratios=heights, wspace=0, hspace=0)
    part = figure.add_subfigure(grid[1, 1], facecolor="none")
    draw(part)
    for axes, placed in zip(part.axes, trial.axes, strict=True):
        axes.set_position(placed.get_position())


def wrapped(text: str, width: float, size: float, bold: bool = False) -> list[str]:
    lines = [""]
    for word in _BREAKS.split(printable(text)):
        joined = f"{lines[-1]} {word}".strip()
        if text_width(joined, size, bold) <= width + 0.01:
            lines[-1] = joined
            continue
        lines += [""] if lines[-1] else []
        for letter in word:  # a word may itself be too long
            if lines[-1] and text_width(lines[-1] + letter, size, bold) > width + 0.01:
                lines.append("")
            lines[-1] += letter
    return lines


def _cells(row: Sequence[str], widths: Sequence[float], bold: bool) -> list[list[str]]:
    cells = [wrapped(t, w - _CELL_PADDING, _TABLE, bold) for t, w in zip(row, widths, strict=True)]
    return [[*c[:_MOST_CELL_LINES], "…"] if len(c) > _MOST_CELL_LINES else c for c in cells]


def _row_height(cells: list[list[str]]) -> float:
    return max(map(len, cells)) * _TABLE * _LEADING + 5


def _column_widths(rows: Sequence[Sequence[str]], total: float) -> list[float]:
    """Narrow columns get what they need, and the wide ones share the rest. Headers may wrap."""
    needs = [
        _CELL_PADDING
        + max(
            *(text_width(word, _TABLE, True) for word in header.split(" ")),
            *(text_width(printable(cell), _TABLE) for cell in cells),
            10.0,
        )
        for header, *cells in zip(*rows, strict=True)
    ]
    widths, left = list(needs), total
    for done, index in enumerate(sorted(range(len(needs)), key=needs.__getitem__)):
        widths[index] = min(needs[index], left / (len(needs) - done))
        left -= widths[index]
    return [width + left / len(widths) for width in widths]
