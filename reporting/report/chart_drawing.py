"""Drawing a chart's data with matplotlib, for the PDF and the preview."""

from math import ceil, nan
from typing import Any

from matplotlib.ticker import MaxNLocator

from reporting.charts.axes import size_of
from reporting.report.boxes import measure, wrapped
from reporting.report.charts.chart import TEXT_SIZE, AxisFormat, Chart, Series
from reporting.style import Palette, shorten

_MOST_WRAPPED = 14  # with more columns, some go unnamed


def draw_chart(figure: Any, chart: Chart, palette: Palette, zoom: float) -> None:
    """`zoom` is the points in one unit of the layout."""
    axes, size = figure.add_subplot(facecolor="none", axisbelow=True), TEXT_SIZE * zoom
    width, height = (length / zoom for length in size_of(figure))
    painter = _Painter(axes, chart, palette, zoom, chart.thickness(width, height))
    marks = [painter.add(each) for each in chart.series]
    axes.spines[:].set_visible(False)
    axes.tick_params(length=0, pad=5, labelsize=size, labelcolor=palette.muted)
    lies = chart.kind == "bars"
    across, values = (axes.yaxis, axes.xaxis) if lies else (axes.xaxis, axes.yaxis)
    for axis, title in ((across, chart.category_title), (values, chart.value_title)):
        axis.set_label_text(title, color=palette.muted, size=size)
    if lies:
        axes.set_xlim(*chart.limits(width))
    else:
        axes.use_sticky_edges = False
        axes.margins(y=0.1)
        if chart.bars and chart.extent[0] >= 0:
            axes.set_ylim(bottom=0)
    if chart.shows_scale:
        _scale(values, chart.is_share, palette)
    else:
        values.set_ticks([])
    if chart.kind == "scatter":
        axes.margins(x=0.1)
        _scale(across, False, palette)
    else:
        across.set_ticks(*_names(chart, width))
        across.set_tick_params(labelcolor=palette.text)
        ends = -0.5, len(chart.categories) - 0.5
        across.set_view_interval(*(ends[::-1] if lies else ends), ignore=True)
        axes.set_autoscale_on(False)
    if chart.bars:
        (axes.axvline if lies else axes.axhline)(0, color=palette.faint, linewidth=0.8)
    if chart.has_legend:
        named = [(mark, s.name) for mark, s in zip(marks, chart.series, strict=True) if s.colour]
        _legend(figure, named, palette, size, width)


class _Painter:
    def __init__(self, axes: Any, chart: Chart, palette: Palette, zoom: float, thick: float):
        self._axes, self._chart, self._palette, self._zoom = axes, chart, palette, zoom
        self._thickness, self._bars = thick / chart.side_by_side, 0
        self._stacked = [[0.0, 0.0] for _ in chart.categories]  # below and above 0

    def _ink(self, name: str) -> str:
        return getattr(self._palette, name) if name else "none"

    def add(self, series: Series) -> Any:
        return self._add_bars(series) if series.mark == "bar" else self._add_line(series)

    def _add_bars(self, series: Series) -> Any:
        chart, values = self._chart, [value or 0.0 for value in series.values]
        shift = 0 if chart.is_stacked else self._bars - (chart.side_by_side - 1) / 2
        self._bars += 1
        places, starts = [at + shift * self._thickness for at in range(len(values))], []
        for stack, value in zip(self._stacked, values, strict=True):
            starts.append(stack[value >= 0])
            stack[value >= 0] += value if chart.is_stacked else 0.0
        inks = [*map(self._ink, series.colours or [series.colour] * len(values))]
        # A PDF viewer draws a hairline for a bar of no length.
        lengths = [value or nan for value in values]
        add = self._axes.barh if chart.kind == "bars" else self._axes.bar
        bars = add(places, lengths, self._thickness, starts, color=inks, linewidth=0)
        for label, place, start, value in zip(series.labels, places, starts, values, strict=False):
            self._label(label, place, start + (value if series.colour else 0.0), value < 0)
        return bars

    def _add_line(self, series: Series) -> Any:
        xs = series.xs or range(len(series.values))
        ys = [nan if value is None else value for value in series.values]
        (line,) = self._axes.plot(
            xs,
            ys,
            color=self._ink(series.colour),
            zorder=3 - len(self._axes.lines) / 100,  # the first lies on top
            linestyle={"line": "-", "dashes": "--"}.get(series.mark, ""),
            linewidth=(1.0 if series.mark == "dashes" else 1.8) * self._zoom,
            marker="o" if series.mark == "dots" or series.labels else "",
            markersize=(6 if series.mark == "dots" else 4) * self._zoom,
        )
        for label, x, y in zip(series.labels, xs, ys, strict=False):
            self._label(label, x, y, False)
        return line

    def _label(self, text: str, place: float, end: float, is_negative: bool) -> None:
        away = (-4 if is_negative else 4) * self._zoom
        at, offset, look = (place, end), (0.0, away), ("center", "top" if is_negative else "bottom")
        if self._chart.kind == "bars":
            at, offset, look = (
                at[::-1],
                offset[::-1],
                ("right" if is_negative else "left", "center"),
            )
        label = self._axes.annotate(text, at, offset, textcoords="offset points")
        label.set(ha=look[0], va=look[1], size=TEXT_SIZE * self._zoom, color=self._palette.text)


def _scale(axis: Any, is_share: bool, palette: Palette) -> None:
    def text(value: float, _: float) -> str:
        low, high = sorted(axis.get_view_interval())
        return AxisFormat.of(low, high, is_share).text(value)

    axis.grid(color=palette.grid, linewidth=0.8)
    axis.set_major_locator(MaxNLocator(5, steps=[1, 2, 5, 10]))
    axis.set_major_formatter(text)


def _names(chart: Chart, width: float) -> tuple[range, list[str]]:
    names = [shorten(name, 40) for name in chart.categories]
    if chart.kind == "bars":
        return range(len(names)), names
    room = (width - 45) / len(names) - 4
    words = max(measure(word, TEXT_SIZE) for name in names for word in name.split() or [""])
    if words <= room + 4 and len(names) <= _MOST_WRAPPED:
        lines = (wrapped(name, max(room, words), TEXT_SIZE) for name in names)
        return range(len(names)), ["\n".join(each) for each in lines]
    step = ceil((max(measure(name, TEXT_SIZE) for name in names) + 6) / (room + 4))
    return range(0, len(names), step), names[::step]


def _legend(
    figure: Any, named: list[tuple[Any, str]], palette: Palette, size: float, width: float
) -> None:
    """Names are set last, or matplotlib drops any that starts with an underscore."""
    names = [shorten(name, 44) for _, name in named]
    widths = [measure(name, TEXT_SIZE) + 30 for name in names]
    box = figure.legend(
        [mark for mark, _ in named],
        ["x"] * len(named),
        loc="outside upper center",
        ncols=len(names) if sum(widths) <= width else max(1, int(width // max(widths))),
        frameon=False,
        fontsize=size,
        labelcolor=palette.text,
        handlelength=1.5,
        handletextpad=0.5,
        columnspacing=1.2,
        borderaxespad=0.1,
    )
    for text, name in zip(box.get_texts(), names, strict=True):
        text.set_text(name)
