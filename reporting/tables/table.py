"""A table of results. The terminal, the window, the reports and the library all show this type."""

from abc import abstractmethod
from collections.abc import Callable, Iterable, Sequence
from dataclasses import dataclass, replace
from itertools import zip_longest
from math import inf
from typing import Any, Literal, NamedTuple

from domain.wording import number, percent

Row = Sequence[Any]  # text, numbers, and None for an empty cell
# A "rate" is money per unit. A "figure" is text that is aligned like a number, such as a range.
ColumnKind = Literal["text", "whole", "amount", "money", "rate", "share", "figure"]


class SortableRows(Sequence[Row]):
    """Rows that are too many to sort one by one, and have a quicker way."""

    @abstractmethod
    def sorted_by(self, column: int, descending: bool) -> Sequence[Row]: ...


class ResultColumn(NamedTuple):
    title: str
    kind: ColumnKind = "text"
    formatter: Callable[[Any], str] | None = None  # replaces the kind's usual format
    tip: str = ""

    @property
    def is_text(self) -> bool:
        return self.kind == "text"

    def text(self, value: Any) -> str:
        if isinstance(value, str):
            return value
        if self.formatter:
            return self.formatter(value)
        if value is None:
            return ""
        if self.kind == "rate" and 0.1 <= abs(value) < 1e4:
            return f"{value:,.2f}"
        return percent(value) if self.kind == "share" else number(value)


def titled(what: str, unit: str) -> str:
    return f"{what} ({unit})" if unit else what


def text_columns(*titles: str) -> list[ResultColumn]:
    return list(map(ResultColumn, titles))


def amount_column(title: str) -> ResultColumn:
    return ResultColumn(title, "amount")


def money_column(title: str) -> ResultColumn:
    return ResultColumn(title, "money")


def share_column(title: str) -> ResultColumn:
    return ResultColumn(title, "share")


class MoneyUnit(NamedTuple):
    scale: float
    decimals: int | None  # None gives each number as many as it needs
    words: str = ""

    def text(self, value: float | None) -> str:
        if value is None:
            return ""
        if self.decimals is None:
            return number(value)
        return f"{round(value / self.scale, self.decimals) + 0.0:,.{self.decimals}f}"


# Each unit is used when the largest amount is at least this size.
_UNITS = (
    (1e10, MoneyUnit(1e6, 0, "millions")),
    (1e9, MoneyUnit(1e6, 1, "millions")),
    (1e7, MoneyUnit(1e6, 2, "millions")),
    (1e6, MoneyUnit(1e3, 0, "thousands")),
    (1e3, MoneyUnit(1, 0)),
    (0.0, MoneyUnit(1, None)),
)


@dataclass(frozen=True)
class ResultTable:
    columns: Sequence[ResultColumn] = ()
    rows: Sequence[Row] = ()
    currency: str = ""
    totals: int = 0  # how many of the last rows add up the others
    tones: Sequence[str] = ()  # for each row: "strong", a colour of the window's theme, or ""

    @property
    def titles(self) -> list[str]:
        """The header. Columns of money name the currency."""
        return [
            titled(title, self.currency) if kind in ("money", "rate") else title
            for title, kind, *_ in self.columns
        ]

    def _columns_at(self, places: Sequence[int]) -> "ResultTable":
        rows = [[row[at] for at in places] for row in self.rows]
        return replace(self, columns=[self.columns[at] for at in places], rows=rows)

    def only(self, *titles: str) -> "ResultTable":
        """These columns in this order, as far as the table has them."""
        own = [column.title for column in self.columns]
        return self._columns_at([own.index(title) for title in titles if title in own])

    def without(self, *titles: str) -> "ResultTable":
        return self._columns_at([at for at, c in enumerate(self.columns) if c.title not in titles])

    def with_column(self, column: ResultColumn, cells: Iterable[Any]) -> "ResultTable":
        """One more column at the end. If the cells run out, the last rows stay empty."""
        rows = [(*row, cell) for row, cell in zip_longest(self.rows, cells)]
        return replace(self, columns=[*self.columns, column], rows=rows)

    def transposed(self) -> "ResultTable":
        """A column for each row, named by its first cell. All but money becomes text."""
        rows = [
            [c.title, *(row[at] if c.kind == "money" else c.text(row[at]) for row in self.rows)]
            for at, c in enumerate(self.columns[1:], 1)
        ]
        columns = [ResultColumn(""), *(money_column(row[0]) for row in self.rows)]
        return ResultTable(columns, rows if self.rows else (), self.currency)

    def without_empty(self) -> "ResultTable":
        cells = zip(self.columns, zip(*self.rows, strict=True), strict=False)
        return self.without(*(column.title for column, own in cells if set(own) <= {None, ""}))

    def records(self, with_totals: bool = False) -> list[dict[str, Any]]:
        """A dict for each row, keyed by column title, with nothing rounded."""
        keys = [column.title or "Name" for column in self.columns]
        rows = self.rows if with_totals else self.rows[: len(self.rows) - self.totals]
        return [dict(zip(keys, row, strict=True)) for row in rows]

    def texts(self) -> list[list[str]]:
        """The header, and then each row, as text."""
        rows = ([*map(ResultColumn.text, self.columns, row)] for row in self.rows)
        return [self.titles, *rows]

    @property
    def unit(self) -> MoneyUnit:
        """One round unit for all the money in the table, such as millions of EUR."""
        money = [at for at, column in enumerate(self.columns) if column.kind == "money"]
        cells = (row[at] for row in self.rows for at in money)
        sizes = [abs(c) for c in cells if isinstance(c, int | float) and abs(c) < inf]
        if not sizes:
            return MoneyUnit(1, None)
        unit = next(unit for least, unit in _UNITS if max(sizes) >= least)
        return unit._replace(words=" of ".join(filter(None, (unit.words, self.currency))))

    def rounded(self) -> "ResultTable":
        """The same values, with money shown in `unit`. The caller names that unit beside it."""
        unit = self.unit
        columns = [
            column._replace(formatter=unit.text)
            if column.kind == "money"
            else column._replace(title=title)
            for column, title in zip(self.columns, self.titles, strict=True)
        ]
        return replace(self, columns=columns, currency="")
