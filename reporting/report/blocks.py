"""The blocks that a report is made of, before they are laid out on pages."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass
from typing import Any, Literal, NamedTuple

from reporting.diagrams.diagram import Fitted
from reporting.diagrams.scene import Area, Scene
from reporting.report.charts.chart import Chart
from reporting.tables.table import ResultTable, text_columns

Role = Literal["body", "lead", "point", "note", "caution"]
_IN_THE_WORKBOOK = "which the workbook report lists"


class Text(NamedTuple):
    text: str
    role: Role = "body"


class Subheading(NamedTuple):
    text: str


class KeyFigure(NamedTuple):
    caption: str
    figure: str
    note: str = ""


class KeyFigures(NamedTuple):
    tiles: Sequence[KeyFigure]


class TableBlock(NamedTuple):
    """Its money is rounded to one unit, which stands beside the title."""

    title: str
    figures: ResultTable
    most: int = 60  # rows; a note counts any others
    rest: str = _IN_THE_WORKBOOK  # where those rows can be found
    keeps_to_its_page: bool = False  # it is cut short instead of going on to the next page
    is_list: bool = False  # it has no header, and its first column names its rows


def statements(named: Sequence[tuple[str, str]], title: str = "") -> TableBlock:
    """A few sentences, each beside what it is about. Empty ones are left out."""
    rows = [row for row in named if row[1]]
    return TableBlock(title, ResultTable(text_columns("", ""), rows), is_list=True)


class Stage(NamedTuple):
    when: str
    lines: Sequence[str]


class Timeline(NamedTuple):
    stages: Sequence[Stage]


class ChartBlock(NamedTuple):
    title: str
    chart: Chart | Callable[[Any], object]  # the second draws on a figure, and stays a picture
    least: float = 150.0  # It grows from this height if there is room.


class MapBlock(NamedTuple):
    title: str
    description: str  # for a reader who cannot see it
    draw: Callable[[float, float], Scene]  # at a width and a height


class PictureBlock(NamedTuple):
    fitted: Fitted


Block = (
    Text | Subheading | KeyFigures | Timeline | TableBlock | ChartBlock | MapBlock | PictureBlock
)


@dataclass(frozen=True)
class Spread:
    """One page, or more if it overflows: `top` across it, two columns, and `bottom` across it."""

    title: str
    top: Sequence[Block] = ()
    left: Sequence[Block] = ()
    right: Sequence[Block] = ()
    bottom: Sequence[Block] = ()
    split: float = 0.5  # the left column's share
    topic: str = ""  # shown above the title in place of the section's name
    is_story: bool = False  # it has larger text
    may_share: bool = False  # with only a short `top`, it may go on an earlier page


class Cover(NamedTuple):
    title: str
    lines: Sequence[str]
    is_divider: bool = False


def table_page(title: str, table: ResultTable) -> Spread:
    """A page for any table of results. A long table goes on over more pages."""
    return Spread(title, [TableBlock("", table)])


def first_few(
    texts: Sequence[str], most: int, role: Role, rest: str = _IN_THE_WORKBOOK
) -> list[Text]:
    """At most `most` of the texts, and a note that counts the others and says where they are."""
    more = [Text(f"And {len(texts) - most:,} more, {rest}.", "note")] if len(texts) > most else []
    return [*(Text(text, role) for text in texts[:most]), *more]


class Omission(NamedTuple):
    """Says why a part of the report is left out."""

    sentence: str


class Paper(NamedTuple):
    """A page's size in layout units. One unit is `zoom` points."""

    width: float
    height: float
    zoom: float
    content: Area
    title: Area
    title_size: float = 17.0
    shows_topic: bool = True  # above the title

    @property
    def across(self) -> float:
        return self.content.width

    @property
    def top(self) -> float:
        return self.content.top

    @property
    def bottom(self) -> float:
        return self.content.bottom


A4 = Paper(732.0, 517.0, 1.15, Area(32, 90, 668, 395), Area(32, 33, 668, 46))
SLIDE = Paper(800.0, 450.0, 1.2, Area(30, 82, 740, 340), Area(30, 29, 740, 45))
