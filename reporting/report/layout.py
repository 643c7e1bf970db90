"""Lays out a spread's blocks on pages."""

from collections.abc import Sequence
from dataclasses import dataclass, field

from reporting.diagrams.scene import Area, text_width
from reporting.report import blocks
from reporting.report.blocks import Block, Paper, Spread
from reporting.report.boxes import (
    LEADING,
    Box,
    ChartBox,
    Panel,
    PictureBox,
    TableBox,
    TextBox,
    column_widths,
    cut_to_fit,
    least_widths,
    row_height,
)
from reporting.style import Palette, printable, shorten

GUTTER = 28.0
_HEADING, _NOTE, _TILES = 20.0, 8.0, 70.0
_LEAST_ROWS = 3  # that a table puts on one page
_MOST_SHIFT = 0.15  # of the page's width, that one side gives up to a table on the other
_LEAST_PICTURE, _LARGEST_ZOOM = 140.0, 1.25
_SIZES = {"body": 10.0, "point": 10.0, "lead": 12.0, "note": _NOTE, "caution": 10.0}


@dataclass
class Page:
    boxes: list[Box] = field(default_factory=list)


def pages_of(spread: Spread, topic: str, paper: Paper, palette: Palette) -> list[Page]:
    pages = _SpreadPages(spread.title, spread.topic or topic, paper, palette)
    whole = _Column(pages, paper.margin, paper.across, 0, pages.top(0))
    whole.flow(spread.top, grows=not (spread.left or spread.right or spread.bottom))
    below = _Column(pages, paper.margin, paper.across, 0, 0)
    reserved = sum(map(below.least_height, spread.bottom))
    if reserved + sum(map(below.least_height, spread.left)) > paper.bottom - whole.y:
        reserved = 0.0  # The bottom part gets a page of its own.
    left = _left_width(spread, paper.across - GUTTER) if spread.right else paper.across
    places = (paper.margin, left), (paper.margin + left + GUTTER, paper.across - left - GUTTER)
    ends = [(whole.page, whole.y)]
    for (x, width), content in zip(places, (spread.left, spread.right), strict=True):
        column = _Column(pages, x, width, whole.page, whole.y)
        column.flow(content, reserved=reserved)
        ends.append((column.page, column.y))
    below.page, below.y = max(ends)
    below.flow(spread.bottom)
    return pages.made


def _left_width(spread: Spread, room: float) -> float:
    """A side with room to spare gives way to a table whose words would be broken."""
    left, right, usual = _least_width(spread.left), _least_width(spread.right), room * spread.split
    if left + right > room:
        return usual
    shift = min(max(usual, left), room - right) - usual
    return usual + max(-_MOST_SHIFT * room, min(shift, _MOST_SHIFT * room))


def _least_width(content: Sequence[Block]) -> float:
    tables = (block for block in content if isinstance(block, blocks.TableBlock))
    widths = (least_widths(_shown_rows(each)[0], each.figures.totals) for each in tables)
    return max((sum(each) + 0.01 for each in widths), default=0.0)


def _shown_rows(block: blocks.TableBlock) -> tuple[list[list[str]], int]:
    """The header and the rows that are printed, and how many are left out."""
    (header, *rows), totals = block.figures.rounded().texts(), block.figures.totals
    if (left_out := len(rows) - totals - block.most) <= 1:
        return [header, *rows], 0
    return [header, *rows[: block.most], *rows[len(rows) - totals :]], left_out


def footer(text: str, page_number: str, paper: Paper, palette: Palette) -> list[Box]:
    y, size = paper.bottom + paper.margin / 2 - 6, 7.5
    left = Area(paper.margin, y, paper.across - 60, size * LEADING)
    right = left._replace(left=left.right, width=60)
    return [
        TextBox(left, shorten(text, 130), size, palette.muted),
        TextBox(right, page_number, size, palette.muted, align="right"),
    ]


class _SpreadPages:
    """The pages of one spread, each made with its title when it is first needed."""

    def __init__(self, title: str, topic: str, paper: Paper, palette: Palette) -> None:
        self.paper, self.palette, self._title, self._topic = paper, palette, title, topic
        self.made: list[Page] = []
        self._tops: list[float] = []

    def top(self, page: int) -> float:
        while len(self.made) <= page:
            paper, title = self.paper, shorten(self._title, 220)
            topic = shorten(self._topic, 110) + (", continued" if self.made else "")
            area = Area(paper.margin, paper.margin - 12, paper.across, 9 * LEADING)
            above = TextBox(area, topic, 9, self.palette.blue, bold=True)
            size = 18 if text_width(printable(title), 18, True) < 0.98 * paper.across else 15
            area = area._replace(top=area.bottom + 2)
            head = _sized(TextBox(area, title, size, self.palette.text, bold=True, is_title=True))
            self.made.append(Page([above, head]))
            self._tops.append(max(head.area.bottom + 10, paper.top))
        return self._tops[page]


def _sized(box: TextBox) -> TextBox:
    return box._replace(area=box.area._replace(height=len(box.lines) * box.size * LEADING))


def _space_above(content: Sequence[Block], at: int) -> float:
    """Room above a heading that follows text."""
    is_headed = isinstance(content[at], blocks.Subheading | blocks.TableBlock | blocks.ChartBlock)
    return 6.0 if is_headed and at > 0 and isinstance(content[at - 1], blocks.Text) else 0.0


class _Column:
    """A column of blocks. When it is full, it goes on in the same place on the next page."""

    def __init__(self, pages: _SpreadPages, x: float, width: float, page: int, y: float) -> None:
        self._pages, self._palette, self._x, self._width = pages, pages.palette, x, width
        self.page, self.y = page, y

    @property
    def _room(self) -> float:
        return self._pages.paper.bottom - self.y

    def _add(self, *boxes: Box) -> None:
        self._pages.made[self.page].boxes += boxes

    def _area(self, height: float) -> Area:
        return Area(self._x, self.y, self._width, height)

    def _make_room(self, height: float) -> None:
        if height > self._room + 0.01 and self.y > self._pages.top(self.page):
            self._next_page()

    def _next_page(self) -> None:
        self.page += 1
        self.y = self._pages.top(self.page)

    def flow(self, content: Sequence[Block], grows: bool = True, reserved: float = 0.0) -> None:
        content = self._cut_to_the_page(content)
        needs = [self.least_height(block) for block in content]
        growing = [isinstance(block, blocks.ChartBlock | blocks.PictureBlock) for block in content]
        for at, block in enumerate(content):
            self.y += _space_above(content, at)
            if not isinstance(block, blocks.TableBlock):
                keeps_next = isinstance(block, blocks.Subheading) and at + 1 < len(content)
                self._make_room(needs[at] + (min(needs[at + 1], 60) if keeps_next else 0))
            gaps = sum(_space_above(content, later) for later in range(at + 1, len(content)))
            spare = max(self._room - reserved - sum(needs[at:]) - gaps, 0.0)
            extra = spare / sum(growing[at:]) if grows and growing[at] else 0.0
            self._place(block, needs[at] + extra)

    def _cut_to_the_page(self, content: Sequence[Block]) -> list[Block]:
        cut = list(content)
        for at, block in enumerate(cut):
            if isinstance(block, blocks.TableBlock) and block.keeps_to_its_page:
                others = sum(self.least_height(each) + 6 for each in cut if each is not block)
                most = min(block.most, len(block.figures.rows))
                while most > _LEAST_ROWS and others + self.least_height(cut[at]) > self._room:
                    cut[at] = block._replace(most=(most := most - 1))
        return cut

    def least_height(self, block: Block) -> float:
        match block:
            case blocks.Text():
                return self._text(block).area.height + 6
            case blocks.Subheading():
                return _HEADING
            case blocks.KeyFigures():
                return _TILES
            case blocks.ChartBlock():
                return (_HEADING if block.title else 0) + block.least + 6
            case blocks.PictureBlock():
                return _LEAST_PICTURE + self._caption(block).area.height
        table, _, more = self._table(block)
        rest = self.least_height(more) if more else 0.0
        return _HEADING + sum(table.heights) + 10 + rest

    def _place(self, block: Block, height: float) -> None:
        match block:
            case blocks.Text():
                self._add(self._text(block))
            case blocks.Subheading():
                self._heading(block.text)
                return
            case blocks.KeyFigures():
                self._tiles(block.tiles)
            case blocks.ChartBlock():
                height -= self._heading(block.title) if block.title else 0
                height = min(height, block.most)
                self._add(ChartBox(self._area(height - 6), block.title, block.draw))
            case blocks.PictureBlock():
                self._picture(block, height)
            case blocks.TableBlock():
                self._place_table(block)
                return
        self.y += height

    def _text(self, block: blocks.Text) -> TextBox:
        palette, role = self._palette, block.role
        colour = {"note": palette.muted, "caution": palette.red}.get(role, palette.text)
        text = shorten(block.text, 900)
        return _sized(TextBox(self._area(0), text, _SIZES[role], colour, bullet=role == "point"))

    def _heading(self, text: str, unit: str = "") -> float:
        area, unit = self._area(11 * LEADING), shorten(unit, 40)
        aside = text_width(unit, _NOTE) + 8 if unit else 0.0
        title = shorten(text, int((self._width - aside) / 5.9))
        self._add(
            TextBox(area._replace(width=area.width - aside), title, 11, self._palette.text, True)
        )
        if unit:
            beside = Area(area.right - aside, area.top + 3, aside, _NOTE * LEADING)
            self._add(TextBox(beside, unit, _NOTE, self._palette.muted, align="right"))
        self.y += _HEADING
        return _HEADING

    def _tiles(self, tiles: Sequence[blocks.KeyFigure]) -> None:
        palette, step = self._palette, (self._width + 10) / len(tiles)
        for at, tile in enumerate(tiles):
            area = Area(self._x + at * step, self.y, step - 10, _TILES - 12)
            self._add(Panel(area, palette.tint(palette.blue, 0.09)))
            for text, top, size in (
                (tile.caption, 6, 8.5),
                (tile.figure, 18, 17),
                (tile.note, 42, 8),
            ):
                is_figure, room = text is tile.figure, area.width - 20
                fitting = min(
                    size, size * (room - 2) / (text_width(printable(text), size, is_figure) or 1)
                )
                line = Area(
                    area.left + 10, area.top + top + (size - fitting) / 2, room, fitting * LEADING
                )
                colour = palette.text if is_figure else palette.muted
                if text:
                    self._add(TextBox(line, text, fitting, colour, is_figure))

    def _caption(self, block: blocks.PictureBlock) -> TextBox:
        return self._text(blocks.Text(" ".join(block.fitted.notes), "note"))

    def _picture(self, block: blocks.PictureBlock, height: float) -> None:
        scene, caption = block.fitted.scene, self._caption(block)
        room = height - (caption.area.height + 2 if caption.text else 0.0)
        zoom = min(self._width / scene.width, room / scene.height, _LARGEST_ZOOM)
        width, tall = zoom * scene.width, zoom * scene.height
        area = Area(self._x + (self._width - width) / 2, self.y + (room - tall) / 3, width, tall)
        self._add(PictureBox(area, block.fitted.title, scene))
        if caption.text:
            self._add(caption._replace(area=caption.area._replace(top=area.bottom + 2)))

    def _table(self, block: blocks.TableBlock) -> tuple[TableBox, str, blocks.Text | None]:
        (header, *rows), left_out = _shown_rows(block)
        totals, unit, more = block.figures.totals, block.figures.unit.words, None
        if left_out:
            more = blocks.Text(f"And {left_out:,} more, {block.rest}.", "note")
        widths = column_widths([header, *rows], self._width, totals)
        cut = [[*map(cut_to_fit, row, widths)] for row in (header, *rows)]
        is_number = [not column.is_text for column in block.figures.columns]
        return TableBox(self._area(0), cut, widths, is_number, totals), unit, more

    def _place_table(self, block: blocks.TableBlock) -> None:
        table, unit, more = self._table(block)
        header, *rows = table.rows
        top, *heights = table.heights
        after = self.least_height(more) if more else 0.0
        whole = _HEADING + top + sum(heights) + after
        page_height = self._pages.paper.bottom - self._pages.paper.top
        if self._room < whole <= page_height and self._room < 0.6 * page_height:
            self._next_page()  # Moving the whole table is better than splitting it.
        while rows:
            least = len(rows) if len(rows) < 2 * _LEAST_ROWS else _LEAST_ROWS
            self._make_room(_HEADING + top + sum(heights[:least]))
            self._heading(block.title, unit)
            count = len(rows)
            if top + sum(heights) + after > self._room + 0.01:
                fit = sum(top + sum(heights[:n]) <= self._room for n in range(1, len(rows) + 1))
                count = max(min(fit, len(rows) - _LEAST_ROWS), min(fit, least), 1)
            totals = max(table.totals - (len(rows) - count), 0)
            area = self._area(row_height(header, table.widths, True) + sum(heights[:count]))
            self._add(table._replace(area=area, rows=[header, *rows[:count]], totals=totals))
            self.y += area.height + (4 if more else 10)
            if rows := rows[count:]:
                heights = heights[count:]
                self._next_page()
        if more:
            self.flow([more])
