"""A chart as data. The PDF draws it, and the slides make PowerPoint's own chart of it."""

from collections.abc import Sequence
from dataclasses import dataclass, replace
from math import ceil, floor, log10
from typing import Literal, NamedTuple

from domain.wording import compact
from reporting.charts.axes import signed

TEXT_SIZE = 8.5
ROW_HEIGHT, _AROUND_THE_ROWS = 13.0, 46.0
_THICKEST_BAR, _THICKEST_COLUMN = 24.0, 54.0
_LETTER = 0.6 * TEXT_SIZE
_MOST_DESCRIBED = 8


class Series(NamedTuple):
    """Colours are named as in `Palette`. A series with no colour only carries or spaces others."""

    name: str
    values: Sequence[float | None]
    colour: str = "blue"
    mark: Literal["bar", "line", "dashes", "dots"] = "bar"
    labels: Sequence[str] = ()  # for each point
    colours: Sequence[str] = ()  # for each point, in place of `colour`
    xs: Sequence[float] = ()  # in a scatter chart


class AxisFormat(NamedTuple):
    """The numbers along an axis, as text and as a spreadsheet's format."""

    scale: float
    decimals: int
    suffix: str

    @classmethod
    def of(cls, low: float, high: float, is_share: bool) -> "AxisFormat":
        size, span = max(abs(low), abs(high)), (high - low) or abs(high) or 1.0
        units = (1e9, "bn"), (1e6, "M"), (1e3, "k")
        large = (unit for unit in units if size >= max(1.2 * unit[0], 1e4))
        scale, suffix = (0.01, "%") if is_share else next(large, (1.0, ""))
        # The reader's program chooses the steps, which are never under a tenth of the span.
        step = round_step(span / 10) / scale
        return cls(scale, max(0, ceil(-log10(step) - 1e-9)), suffix)

    def text(self, value: float) -> str:
        digits = f"{value / self.scale:,.{self.decimals}f}"
        return digits + self.suffix if digits.strip("-0.") else "0"

    @property
    def code(self) -> str:
        digits = "#,##0" + (f".{'0' * self.decimals}" if self.decimals else "")
        if self.suffix == "%":
            return f"{digits}%"
        thousands = "," * round(log10(self.scale) / 3)
        return f'{digits}{thousands}"{self.suffix}"' if self.suffix else digits


def round_step(least: float) -> float:
    """1, 2 or 5 times a power of ten."""
    power = 10.0 ** floor(log10(least))
    return next(each * power for each in (1, 2, 5, 10) if each * power >= least * (1 - 1e-9))


@dataclass(frozen=True)
class Chart:
    """Bars lie, and columns stand. Lines are series among columns."""

    kind: Literal["bars", "columns", "scatter"]
    categories: Sequence[str]
    series: Sequence[Series]
    value_title: str = ""
    category_title: str = ""  # or that of x
    is_stacked: bool = False
    is_share: bool = False
    has_legend: bool = False
    is_ranked: bool = False  # so its last rows may be left out

    @property
    def bars(self) -> list[Series]:
        return [each for each in self.series if each.mark == "bar"]

    @property
    def side_by_side(self) -> int:
        return 1 if self.is_stacked else max(len(self.bars), 1)

    @property
    def shows_scale(self) -> bool:
        """Bars that carry their figures need no scale."""
        has_lines = any(each.colour and each.mark != "bar" for each in self.series)
        has_layers = self.is_stacked and self.has_legend and self.kind == "columns"
        return has_lines or has_layers or not self._labels

    @property
    def _labels(self) -> list[str]:
        return [label for each in self.series for label in each.labels if label]

    @property
    def extent(self) -> tuple[float, float]:
        """The least and the most that is drawn. Bars start at 0."""
        free = (s for s in self.series if not (self.is_stacked and s.mark == "bar"))
        ends = [value for each in free for value in each.values if value is not None]
        if self.is_stacked:
            for stack in zip(*(each.values for each in self.bars), strict=True):
                ends += [sum(v for v in stack if v and (v > 0) == up) for up in (True, False)]
        ends += [0.0] if self.bars or not ends else []
        return min(ends), max(ends)

    def limits(self, width: float) -> tuple[float, float]:
        """The ends of a scale for lying bars that leave room for their labels."""
        low, high = self.extent
        plot = max(width - _LETTER * min(max(map(len, self.categories)), 28), 60.0)
        room = [0.0, 0.0]  # shares of the plot, on the left and on the right
        for each in self.series:
            for value, label in zip(each.values, each.labels, strict=False):
                side = (value or 0.0) >= 0
                room[side] = max(room[side], min((len(label) * _LETTER + 10) / plot, 0.4))
        whole = ((high - low) or 1.0) / (1 - sum(room))
        return low - room[0] * whole, max(high, low + (high == low)) + room[1] * whole

    def thickness(self, width: float, height: float) -> float:
        """The share of its category that a group of bars takes. A few bars do not become slabs."""
        length, most = (
            (height - _AROUND_THE_ROWS, _THICKEST_BAR)
            if self.kind == "bars"
            else (width - 50, _THICKEST_COLUMN)
        )
        share = most * self.side_by_side * len(self.categories) / max(length, 1.0)
        return min(max(share, 0.2), 0.7)

    @property
    def least_height(self) -> float:
        if self.kind != "bars" or self.is_ranked:
            return 0.0
        return _AROUND_THE_ROWS + ROW_HEIGHT * self.side_by_side * len(self.categories)

    def fitted(self, height: float) -> "Chart":
        """With the rows that there is room for. The scale's title counts them."""
        rows = max(int((height - _AROUND_THE_ROWS) / (ROW_HEIGHT * self.side_by_side)), 2)
        if not self.is_ranked or rows >= len(self.categories):
            return self
        series = [
            s._replace(values=s.values[:rows], labels=s.labels[:rows], colours=s.colours[:rows])
            for s in self.series
        ]
        title = f"{self.value_title}; {rows} of {len(self.categories):,}"
        return replace(self, categories=self.categories[:rows], series=series, value_title=title)

    def with_end_labels(self, labels: Sequence[str]) -> "Chart":
        """Stacked bars take no label beyond their end, so an unseen series carries it.

        Its name cannot be seen either, since a legend would show it.
        """
        stacks = zip(*(each.values for each in self.bars), strict=True)
        tops = [sum(value for value in stack if value and value > 0) for stack in stacks]
        carrier = Series("\N{ZERO WIDTH SPACE}", tops, "", "line", labels)
        if self.kind == "bars":
            low, high = self.extent
            carrier = carrier._replace(values=[(high - low) / 50] * len(tops), mark="bar")
        return replace(self, series=[*self.series, carrier])

    @property
    def description(self) -> str:
        """For a reader who cannot see it."""
        labelled = next((each for each in self.series if any(each.labels)), None)
        if labelled is None or self.kind == "scatter":
            names = "; ".join(each.name for each in self.series if each.colour)
            return f"{self.value_title}: {names}."
        points = [f"{a}: {b}" for a, b in zip(self.categories, labelled.labels, strict=True) if b]
        return f"{self.value_title}. {'; '.join(points[:_MOST_DESCRIBED])}."


def waterfall(
    steps: Sequence[tuple[str, float]],
    total: str,
    title: str,
    kind: Literal["bars", "columns"] = "bars",
    colours: tuple[str, str] = ("green", "red"),
) -> Chart:
    """Steps from 0 up to their total. The colours are those of a rise and of a fall."""
    hidden, above, below, level = [], [], [], 0.0
    for _, amount in steps:
        low, high = sorted((level, level := level + amount))
        hidden.append(max(low, 0.0) + min(high, 0.0))
        above.append(max(high, 0.0) - max(low, 0.0))
        below.append(min(low, 0.0) - min(high, 0.0))
    inks = [colours[amount < 0] for _, amount in steps] + ["blue"]
    series = [
        Series("Start of the step", [*hidden, None], ""),
        Series("Step above zero", [*(each or None for each in above), None], colours=inks),
        Series("Step below zero", [*(each or None for each in below), None], colours=inks),
        Series(total, [None] * len(steps) + [level]),
    ]
    is_mixed = any(amount < 0 for _, amount in steps)
    labels = [*((signed if is_mixed else compact)(amount) for _, amount in steps), compact(level)]
    names = [*(name for name, _ in steps), total]
    used = [each for each in series if any(value is not None for value in each.values)]
    return Chart(kind, names, used, title, is_stacked=True).with_end_labels(labels)
