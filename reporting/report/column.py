"""A column of blocks on a page: how tall each is, and the boxes that it becomes."""

from collections.abc import Sequence
from dataclasses import dataclass, field
from itertools import accumulate, pairwise, takewhile
from math import ceil

from reporting.diagrams.scene import Area
from reporting.report import blocks, boxes
from reporting.report.blocks import Block, TableBlock
from reporting.report.boxes import LEADING, Box, Panel, TableBox, TextBox, measure
from reporting.report.charts.chart import Chart
from reporting.style import Palette, printable, shorten

_HEADING_SIZE = 10.0
_HEADING, _NOTE, _TILES, _ARROW = 18.0, 8.0, 70.0, 24.0
_LEAST_ROWS = 3  # that a table puts on one page
_MOST_ROW_GROWTH, _MOST_TEXT_GAP, _MOST_INSET = 30.0, 10.0, 14.0
_SMALLEST_TABLE = 0.7  # of the usual text, before any word is broken
_LIST_SCALE = 1.12
_LEAST_PICTURE, _LARGEST_ZOOM = 140.0, 1.25
_SIZES = {"body": 10.0, "point": 10.0, "lead": 12.0, "note": _NOTE, "caution": 10.0}
FILLING = blocks.ChartBlock | blocks.PictureBlock | blocks.MapBlock


@dataclass
class Sheets:
    """The content of a spread's pages, before it is enlarged by `scale`."""

    width: float
    height: float
    scale: float
    palette: Palette
    pages: list[list[Box]] = field(default_factory=lambda: [[]])
    is_cramped: bool = False  # something was cut short or made smaller


def least_width(block: TableBlock) -> float:
    return sum(boxes.least_widths(_shown_rows(block)[0], block.figures.totals))


def _shown_rows(block: TableBlock) -> tuple[list[list[str]], int]:
    """The header and the rows that are printed, and how many are left out."""
    (header, *rows), totals = block.figures.rounded().texts(), block.figures.totals
    if (left_out := len(rows) - totals - block.most) <= 1:
        return [header, *rows], 0
    return [header, *rows[: block.most], *rows[len(rows) - totals :]], left_out


def _insets(table: TableBox) -> list[float]:
    """Numbers stand back from the text that follows them, as far as their column has room."""
    insets = [0.0] * len(table.widths)
    for at, (is_number, is_next) in enumerate(pairwise(table.is_number)):
        if is_number and not is_next:
            widest = max(measure(row[at], boxes.TABLE_SIZE, True) for row in table.rows)
            spare = table.widths[at] / table.scale - widest - 2 * boxes.CELL_PADDING - 1
            insets[at] = min(max(spare, 0.0), _MOST_INSET)
    return insets


def _space_above(content: Sequence[Block], at: int) -> float:
    """Room above a heading that follows text."""
    is_headed = isinstance(content[at], blocks.Subheading | TableBlock | blocks.ChartBlock)
    return 6.0 if is_headed and at > 0 and isinstance(content[at - 1], blocks.Text) else 0.0


class Column:
    """When it is full, it goes on in the same place on the next page."""

    def __init__(self, sheets: Sheets, x: float, width: float, page: int = 0, y: float = 0) -> None:
        self._sheets, self._palette, self._x, self._width = sheets, sheets.palette, x, width
        self.page, self.y = page, y

    @property
    def _room(self) -> float:
        return self._sheets.height - self.y

    def _add(self, *added: Box) -> None:
        self._sheets.pages[self.page] += added

    def _area(self, height: float) -> Area:
        return Area(self._x, self.y, self._width, height)

    def _make_room(self, height: float) -> None:
        if height > self._room + 0.01 and self.y > 0:
            self._next_page()

    def _next_page(self) -> None:
        self.page, self.y = self.page + 1, 0.0
        if self.page == len(self._sheets.pages):
            self._sheets.pages.append([])

    def needs(self, content: Sequence[Block]) -> float:
        return sum(self._height(b) + _space_above(content, at) for at, b in enumerate(content))

    def flow(self, content: Sequence[Block], grows: bool = True, reserved: float = 0.0) -> None:
        """Charts and pictures take the room that is left. With none, tables or text do."""
        content = self._cut_to_the_page(content)
        needs = [self._height(block) for block in content]
        growing = [isinstance(block, FILLING) for block in content]
        if not any(growing):
            growing = [isinstance(block, TableBlock | blocks.Timeline) for block in content]
        if not any(growing) and not reserved:
            growing = [isinstance(block, blocks.Text) for block in content]
        for at, block in enumerate(content):
            self.y += _space_above(content, at)
            if not isinstance(block, TableBlock):
                keeps_next = isinstance(block, blocks.Subheading) and at + 1 < len(content)
                self._make_room(needs[at] + (min(needs[at + 1], 60) if keeps_next else 0))
            gaps = sum(_space_above(content, later) for later in range(at + 1, len(content)))
            spare = max(self._room - reserved - sum(needs[at:]) - gaps, 0.0)
            extra = spare / sum(growing[at:]) if grows and growing[at] else 0.0
            if isinstance(block, TableBlock):
                notes = takewhile(lambda each: isinstance(each, blocks.Text), content[at + 1 :])
                self._place_table(block, extra, self.needs([*notes]))
            else:
                self._place(block, needs[at], extra)

    def _cut_to_the_page(self, content: Sequence[Block]) -> list[Block]:
        cut = list(content)
        for at, block in reversed([*enumerate(cut)]):
            if isinstance(block, TableBlock) and block.keeps_to_its_page:
                most = min(block.most, len(block.figures.rows))
                while most > _LEAST_ROWS and self.needs(cut) > self._room:
                    cut[at] = block._replace(most=(most := most - 1))
                    self._sheets.is_cramped = True
        return cut

    def _height(self, block: Block) -> float:
        """The least that it needs, with the space under it."""
        match block:
            case blocks.Text():
                return self._text(block).area.height + 6
            case blocks.Subheading():
                return _HEADING
            case blocks.KeyFigures():
                return _TILES
            case blocks.Timeline():
                texts = (self._stage_texts(block, at)[-1] for at in range(len(block.stages)))
                return max(each.area.bottom for each in texts) - self.y + 20
            case blocks.ChartBlock():
                own = block.chart.least_height if isinstance(block.chart, Chart) else 0.0
                return (_HEADING if block.title else 0) + max(block.least, own) + 6
            case blocks.MapBlock():
                return _HEADING + _LEAST_PICTURE
            case blocks.PictureBlock():
                return _LEAST_PICTURE + self._caption(block).area.height
        table, more = self._table(block)
        return self._above(block) + sum(table.heights) + (4 + self._height(more) if more else 10)

    def _place(self, block: Block, least: float, extra: float) -> None:
        height, top = least + extra, self.y
        match block:
            case blocks.Text():
                height = least + min(extra, _MOST_TEXT_GAP)
                self._add(self._text(block))
            case blocks.Subheading():
                self._heading(block.text)
            case blocks.KeyFigures():
                self._tiles(block.tiles)
            case blocks.Timeline():
                height = least + min(extra, 20)
                self._timeline(block, height - 12)
            case blocks.ChartBlock():
                self._chart(block, height)
            case blocks.MapBlock():
                self._heading(block.title)
                area = self._area(height - _HEADING - 6)
                self._add(boxes.MapBox(area, block.description, block.draw))
            case blocks.PictureBlock():
                self._picture(block, height)
        self.y = top + height

    def _text(self, block: blocks.Text) -> TextBox:
        palette, role = self._palette, block.role
        colour = {"note": palette.muted, "caution": palette.red}.get(role, palette.text)
        text = shorten(block.text, 900)
        return TextBox(self._area(0), text, _SIZES[role], colour, bullet=role == "point").sized()

    def _heading(self, text: str, unit: str = "") -> None:
        area, unit = self._area(_HEADING_SIZE * LEADING), shorten(unit, 40)
        aside = measure(unit, _NOTE) + 8 if unit else 0.0
        room, size = self._width - aside, _HEADING_SIZE
        if (needed := measure(printable(text), size, True) + 2) > room:
            self._sheets.is_cramped = True
            size *= max(room / needed, 0.8)
            text = shorten(text, int(len(text) * room * _HEADING_SIZE / (size * needed) + 0.01))
        if text:
            self._add(TextBox(area._replace(width=room), text, size, self._palette.text, True))
        if unit:
            beside = Area(area.right - aside, area.top + 2, aside, _NOTE * LEADING)
            self._add(TextBox(beside, unit, _NOTE, self._palette.muted, align="right"))
        self.y += _HEADING

    def _tiles(self, tiles: Sequence[blocks.KeyFigure]) -> None:
        """Text that is too long for one tile is made smaller in all, so that they look alike."""
        palette, step = self._palette, (self._width + 8) / len(tiles)
        room, lines = step - 26, []
        for part, top, usual in ((0, 6, 8.5), (1, 18, 17.0), (2, 42, 8.0)):
            widest = max(measure(printable(tile[part]), usual, part == 1) for tile in tiles)
            lines.append((top, min(usual, usual * (room - 2) / (widest or 1)), usual))
            self._sheets.is_cramped |= lines[-1][1] < 0.7 * usual
        for at, tile in enumerate(tiles):
            area, texts = Area(self._x + at * step, self.y, step - 8, _TILES - 12), []
            for part, (top, size, usual) in enumerate(lines):
                line = Area(
                    area.left + 9, area.top + top + (usual - size) / 2, room, size * LEADING
                )
                colour = palette.text if part == 1 else palette.muted
                texts += [TextBox(line, tile[part], size, colour, part == 1)] if tile[part] else []
            self._add(Panel(area, palette.tint(palette.blue, 0.09), texts))

    def _stage_area(self, block: blocks.Timeline, at: int, height: float) -> Area:
        step = (self._width + 8) / len(block.stages)
        return Area(self._x + at * step, self.y, step - 8, height)

    def _stage_texts(self, block: blocks.Timeline, at: int) -> list[TextBox]:
        area, texts = self._stage_area(block, at, 0), []
        area = Area(area.left + 8, area.top + _ARROW + 10, area.width - 16, 0)
        for line in block.stages[at].lines:
            texts.append(TextBox(area, shorten(line, 260), 9.5, self._palette.text).sized())
            area = area._replace(top=texts[-1].area.bottom + 5)
        return texts

    def _timeline(self, block: blocks.Timeline, height: float) -> None:
        palette = self._palette
        for at, stage in enumerate(block.stages):
            arrow = self._stage_area(block, at, _ARROW)
            line = Area(arrow.left + 8, arrow.top + 5, arrow.width - 20, 11 * LEADING)
            size = boxes.fitting_size(stage.when, line, 11, True)
            name = TextBox(line, stage.when, size, palette.text_on(palette.blue), True)
            card = arrow._replace(top=arrow.bottom + 3, height=height - _ARROW - 3)
            self._add(Panel(arrow, palette.blue, [name], is_arrow=True))
            self._add(Panel(card, palette.tint(palette.blue, 0.09), self._stage_texts(block, at)))

    def _chart(self, block: blocks.ChartBlock, height: float) -> None:
        if block.title:
            self._heading(block.title)
            height -= _HEADING
        chart = block.chart.fitted(height - 6) if isinstance(block.chart, Chart) else block.chart
        self._sheets.is_cramped |= chart is not block.chart
        self._add(boxes.ChartBox(self._area(height - 6), block.title, chart))

    def _caption(self, block: blocks.PictureBlock) -> TextBox:
        return self._text(blocks.Text(" ".join(block.fitted.notes), "note"))

    def _picture(self, block: blocks.PictureBlock, height: float) -> None:
        scene, caption = block.fitted.scene, self._caption(block)
        room = height - (caption.area.height + 2 if caption.text else 0.0)
        zoom = min(self._width / scene.width, room / scene.height, _LARGEST_ZOOM)
        self._sheets.is_cramped |= zoom * self._sheets.scale < 0.95 or bool(caption.text)
        width, tall = zoom * scene.width, zoom * scene.height
        area = Area(self._x + (self._width - width) / 2, self.y + (room - tall) / 3, width, tall)
        self._add(boxes.PictureBox(area, block.fitted.title, scene))
        if caption.text:
            self._add(caption._replace(area=caption.area._replace(top=area.bottom + 2)))

    def _above(self, block: TableBlock) -> float:
        return _HEADING if block.title or block.figures.unit.words else 0.0

    def _table(self, block: TableBlock) -> tuple[TableBox, blocks.Text | None]:
        """Its text is made smaller before a word is broken."""
        (rows, left_out), totals = _shown_rows(block), block.figures.totals
        more = blocks.Text(f"And {left_out:,} more, {block.rest}.", "note") if left_out else None
        if block.is_list:
            rows, scale = rows[1:], _LIST_SCALE
            names = max(measure(row[0], boxes.TABLE_SIZE, True) for row in rows) + 24
            widths = [names, self._width / scale - names]
        else:
            scale = min(max(self._width / (least_width(block) + 0.01), _SMALLEST_TABLE), 1.0)
            self._sheets.is_cramped |= scale < 1
            widths = boxes.column_widths(rows, self._width / scale, totals)
        table = TableBox(
            self._area(0),
            [[*map(boxes.cut_to_fit, row, widths)] for row in rows],
            [scale * width for width in widths],
            (),
            [not column.is_text for column in block.figures.columns],
            totals,
            scale,
            block.is_list,
            [False, *(tone == "strong" for tone in block.figures.tones)] if not left_out else (),
        )
        lines = (
            max(len(c.lines) for c in table.cells(at, self._palette)) for at in range(len(rows))
        )
        heights = [scale * (n * boxes.TABLE_SIZE * LEADING + 2 * boxes.ROW_PADDING) for n in lines]
        return table._replace(heights=heights, insets=_insets(table)), more

    def _place_table(self, block: TableBlock, extra: float, notes: float) -> None:
        """`notes` is the height of the text that follows, which stays with the last rows."""
        table, more = self._table(block)
        first, above = 0 if table.is_list else 1, self._above(block)
        after = (4 + self._height(more) if more else 0.0) + (10 + notes if notes else 0.0)
        fixed, page = above + sum(table.heights[:first]), self._sheets.height
        if (
            self._room < fixed + sum(table.heights[first:]) + after <= page
            and self._room < 0.6 * page
        ):
            self._next_page()  # Moving the whole table is better than splitting it.
            extra = (page - fixed - sum(table.heights[first:]) - after) / 2
        start, end = first, len(table.rows)
        while start < end:
            heights = table.heights[start:]
            least = len(heights) if len(heights) < 2 * _LEAST_ROWS else _LEAST_ROWS
            self._make_room(fixed + sum(heights[:least]))
            count = self._rows_here(heights, fixed, after, least)
            if start + count < end or start > first:
                extra = max(self._room - fixed - sum(heights[:count]) - after - 10, 0.0)
                extra = extra if start + count < end else min(extra, 4.0 * count)
            if above:
                self._heading(block.title, block.figures.unit.words)
            self._add_rows(table, [*range(first), *range(start, start + count)], extra)
            self.y += 4 if more else 10
            if (start := start + count) < end:
                self._next_page()
        if more:
            self.flow([more])

    def _rows_here(self, heights: Sequence[float], fixed: float, after: float, least: int) -> int:
        """A table that takes several pages is shared out evenly, so that none is nearly empty."""
        if fixed + sum(heights) + after <= self._room + 0.01:
            return len(heights)
        fit = sum(fixed + total <= self._room for total in accumulate(heights))
        here, later = self._room - fixed, self._sheets.height - fixed
        rooms = here + later * ceil((sum(heights) + after - here) / later)
        even = ceil(len(heights) * here / rooms)
        return max(min(fit, even, len(heights) - _LEAST_ROWS), min(fit, least), 1)

    def _add_rows(self, table: TableBox, chosen: list[int], extra: float) -> None:
        growth = min(extra / len(chosen), _MOST_ROW_GROWTH)
        heights = [
            table.heights[at] + (min(growth, 4.0) if table.is_header(at) else growth)
            for at in chosen
        ]
        self._add(
            table._replace(
                area=self._area(sum(heights)),
                rows=[table.rows[at] for at in chosen],
                heights=heights,
                totals=sum(at >= len(table.rows) - table.totals for at in chosen),
                marked=[any(table.marked[at : at + 1]) for at in chosen],
            )
        )
        self.y += sum(heights)
