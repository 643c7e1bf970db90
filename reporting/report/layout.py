"""Lays out a spread on pages, in the largest text that it has room for."""

from collections.abc import Sequence
from dataclasses import dataclass, field, replace
from typing import Literal

from reporting.diagrams.scene import Area
from reporting.report.blocks import Block, Cover, Paper, Spread, Subheading, TableBlock
from reporting.report.boxes import LEADING, Box, Panel, TextBox, fitting_size, magnified, measure
from reporting.report.column import FILLING, Column, Sheets, least_width
from reporting.style import LIGHT, Palette, shorten

GUTTER = 28.0
COVER_COLOUR = "#12344d"
_MOST_SHIFT = 0.15  # of the page's width, that one side gives up to a table on the other
_SHORT = 0.27  # of a page: even when it is enlarged, that fills little more than half
_SCALES = (1.2, 1.0, 0.9)
_STORY_SCALES = (1.25, 1.12, 1.0, 0.9)


@dataclass
class Page:
    boxes: list[Box] = field(default_factory=list)
    kind: Literal["content", "cover", "divider"] = "content"


def pages_of(spread: Spread | Cover, topic: str, paper: Paper, palette: Palette) -> list[Page]:
    if isinstance(spread, Cover):
        kind: Literal["cover", "divider"] = "divider" if spread.is_divider else "cover"
        return [Page(cover_boxes(spread.title, "\n".join(spread.lines), paper), kind)]
    sheets, (left, top, *_) = _best_fit(spread, paper, palette), paper.content
    topic = spread.topic or topic
    return [
        Page(
            [
                *_head(spread.title, topic, bool(at), paper, palette),
                *(magnified(box, sheets.scale, left, top) for box in boxes),
            ],
        )
        for at, boxes in enumerate(sheets.pages)
    ]


def packed(
    spreads: Sequence[Spread | Cover], paper: Paper, palette: Palette
) -> list[Spread | Cover]:
    """A spread that would leave half its page empty goes under the last one that has room."""
    kept: list[Spread | Cover] = []
    for spread in spreads:
        if not (
            isinstance(spread, Spread) and spread.may_share and _is_short(spread, paper, palette)
        ):
            kept.append(spread)
            continue
        for at, host in reversed([*enumerate(kept)]):
            if isinstance(host, Spread):
                both = replace(host, bottom=[*host.bottom, Subheading(spread.title), *spread.top])
                if len(_best_fit(both, paper, palette).pages) == 1:
                    kept[at] = both
                    break
        else:
            kept.append(spread)
    return kept


def _is_short(spread: Spread, paper: Paper, palette: Palette) -> bool:
    _, _, width, height = paper.content
    return Column(Sheets(width, height, 1.0, palette), 0, width).needs(spread.top) < _SHORT * height


def _best_fit(spread: Spread, paper: Paper, palette: Palette) -> Sheets:
    """Text is only made smaller than usual if that saves a page."""
    tried: list[Sheets] = []
    for scale in _STORY_SCALES if spread.is_story else _SCALES:
        sheets = Sheets(paper.content.width / scale, paper.content.height / scale, scale, palette)
        _flow(spread, sheets)
        tried.append(sheets)
        if len(sheets.pages) == 1 and (scale <= 1 or not sheets.is_cramped):
            return sheets
    return min((each for each in tried if each.scale <= 1), key=lambda each: len(each.pages))


def _flow(spread: Spread, sheets: Sheets) -> None:
    whole = Column(sheets, 0, sheets.width)
    whole.flow(spread.top, grows=not (spread.left or spread.right or spread.bottom))
    below = Column(sheets, 0, sheets.width)
    left = _left_width(spread, sheets.width - GUTTER) if spread.right else sheets.width
    places = (0.0, left), (left + GUTTER, sheets.width - left - GUTTER)
    columns = [Column(sheets, x, width, whole.page, whole.y) for x, width in places]
    sides = [*zip(columns, (spread.left, spread.right), strict=True)]
    reserved = below.needs(spread.bottom)
    if reserved + max(column.needs(content) for column, content in sides) > sheets.height - whole.y:
        reserved = 0.0  # The bottom part gets a page of its own.
    fills_below = any(isinstance(block, FILLING) for block in spread.bottom)
    for column, content in sides:
        column.flow(content, grows=not fills_below, reserved=reserved)
    below.page, below.y = max((column.page, column.y) for column in columns)
    below.flow(spread.bottom)


def _left_width(spread: Spread, room: float) -> float:
    """A side with room to spare gives way to a table whose words would be broken."""
    left, right, usual = _least_width(spread.left), _least_width(spread.right), room * spread.split
    if left + right > room:
        return usual
    shift = min(max(usual, left), room - right) - usual
    return usual + max(-_MOST_SHIFT * room, min(shift, _MOST_SHIFT * room))


def _least_width(content: Sequence[Block]) -> float:
    tables = (block for block in content if isinstance(block, TableBlock))
    return max((least_width(each) + 0.01 for each in tables), default=0.0)


def _head(title: str, topic: str, goes_on: bool, paper: Paper, palette: Palette) -> list[Box]:
    title, area, above = shorten(title, 220), paper.title, []
    if paper.shows_topic:
        topic = shorten(topic, 110) + (", continued" if goes_on else "")
        line = Area(area.left, area.top - 9 * LEADING - 2, area.width, 9 * LEADING)
        above.append(TextBox(line, topic, 9, palette.accent_text, bold=True))
    elif goes_on:
        title += " (continued)"
    size = fitting_size(title, area, paper.title_size, True)
    return [*above, TextBox(area, title, size, palette.text, bold=True, role="title")]


def cover_boxes(title: str, subtitle: str, paper: Paper) -> list[Box]:
    """The background, a rule, the title above it and the subtitle under it."""
    left, width, middle = 0.08 * paper.width, 0.84 * paper.width, 0.5 * paper.height
    above, below = Area(left, middle - 134, width, 120), Area(left, middle + 18, width, 130)
    size = fitting_size(title, above, 35, True)
    head = TextBox(above, title, size, LIGHT.surface, True, role="title")
    if title:
        head = head.sized()
        head = head._replace(area=head.area._replace(top=above.bottom - head.area.height))
    size = fitting_size(subtitle, below, 15, False)
    return [
        Panel(Area(0, 0, paper.width, paper.height), COVER_COLOUR),
        Panel(Area(left, middle, 64, 4), LIGHT.orange),
        head,
        TextBox(below, subtitle, size, LIGHT.sea, role="subtitle"),
    ]


def footer(text: str, number: str, paper: Paper, palette: Palette) -> list[TextBox]:
    size, content = 7.5, paper.content
    y = max(paper.height - 21, content.bottom + 2)
    left = Area(content.left, y, content.width - 60, size * LEADING)
    most = int(len(text) * left.width / (measure(text, size) or 1)) - 2
    right = left._replace(left=left.right, width=60)
    return [
        TextBox(left, shorten(text, max(most, 20)), size, palette.muted, role="footer"),
        TextBox(right, number, size, palette.muted, align="right", role="number"),
    ]
