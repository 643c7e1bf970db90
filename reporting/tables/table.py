"""A table of figures that knows what its columns are, for the window and the reports to show."""

from collections.abc import Sequence
from dataclasses import dataclass, replace
from math import inf
from typing import Any, Literal, NamedTuple

from domain.wording import number, percent

Row = Sequence[Any]  # text, numbers, and None for an empty cell


class Head(NamedTuple):
    title: str
    # A rate is money for each unit. A figure is text that stands among numbers.
    kind: Literal["text", "amount", "money", "rate", "share", "figure"] = "text"

    def text(self, value: Any) -> str:
        if value is None or isinstance(value, str):
            return value or ""
        if self.kind == "rate" and 0.1 <= abs(value) < 1e4:
            return f"{value:,.2f}"
        return percent(value) if self.kind == "share" else number(value)


def money_head(title: str) -> Head:
    return Head(title, "money")


def share_head(title: str) -> Head:
    return Head(title, "share")


class Unit(NamedTuple):
    scale: float
    decimals: int | None  # None: as many as each number needs
    words: str = ""

    def text(self, value: Any) -> str:
        if self.decimals is None or not isinstance(value, int | float):
            return money_head("").text(value)
        return f"{round(value / self.scale, self.decimals) + 0.0:,.{self.decimals}f}"


# From which size on each is used.
_UNITS = (
    (1e10, Unit(1e6, 0, "millions")),
    (1e9, Unit(1e6, 1, "millions")),
    (1e7, Unit(1e6, 2, "millions")),
    (1e6, Unit(1e3, 0, "thousands")),
    (1e3, Unit(1, 0)),
    (0.0, Unit(1, None)),
)


@dataclass(frozen=True)
class Figures:
    heads: Sequence[Head]
    rows: Sequence[Row]
    currency: str = ""
    totals: int = 0  # how many of the last rows add up the others

    def title_of(self, head: Head) -> str:
        """With the currency, where it is money."""
        is_money = self.currency and head.kind in ("money", "rate")
        return f"{head.title} ({self.currency})" if is_money else head.title

    def without_empty(self) -> "Figures":
        cells = zip(self.heads, zip(*self.rows, strict=True), strict=False)
        return self.without(*(h.title for h, column in cells if set(column) <= {None, ""}))

    def without(self, *titles: str) -> "Figures":
        kept = [at for at, head in enumerate(self.heads) if head.title not in titles]
        rows = [[row[at] for at in kept] for row in self.rows]
        return replace(self, heads=[self.heads[at] for at in kept], rows=rows)

    def texts(self) -> list[list[str]]:
        """The header, then each row, with all its whole digits."""
        rows = (
            [h.text(cell) for h, cell in zip(self.heads, row, strict=False)] for row in self.rows
        )
        return [[head.title for head in self.heads], *rows]

    @property
    def unit(self) -> Unit:
        """A round one for all of its money."""
        columns = [at for at, head in enumerate(self.heads) if head.kind == "money"]
        cells = (row[at] for row in self.rows for at in columns)
        sizes = [abs(c) for c in cells if isinstance(c, int | float) and abs(c) < inf]
        unit = next(unit for least, unit in _UNITS if max(sizes, default=0.0) >= least)
        return unit._replace(
            words=" of ".join(filter(None, (unit.words, self.currency))) * bool(sizes)
        )

    def rounded(self) -> list[list[str]]:
        """As `texts`, with the money in its `unit`."""
        unit = self.unit
        shown = [unit.text if head.kind == "money" else head.text for head in self.heads]
        titles = [self.title_of(h) if h.kind == "rate" else h.title for h in self.heads]
        return [
            titles,
            *([f(cell) for f, cell in zip(shown, row, strict=False)] for row in self.rows),
        ]
