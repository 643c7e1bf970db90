"""The blocks that a report is made of, before they are laid out on pages."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass
from typing import Any, Literal, NamedTuple

from reporting.diagrams.diagram import Fitted
from reporting.tables.table import ResultTable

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


class ChartBlock(NamedTuple):
    title: str
    draw: Callable[[Any], object]
    least: float = 150.0  # It grows from this height up to `most` if there is room.
    most: float = 380.0


class PictureBlock(NamedTuple):
    fitted: Fitted


Block = Text | Subheading | KeyFigures | TableBlock | ChartBlock | PictureBlock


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
    margin: float
    zoom: float

    @property
    def across(self) -> float:
        return self.width - 2 * self.margin

    @property
    def top(self) -> float:
        return self.margin + 40

    @property
    def bottom(self) -> float:
        return self.height - self.margin


A4 = Paper(732.0, 517.0, 32.0, 1.15)
SLIDE = Paper(800.0, 450.0, 30.0, 1.2)
