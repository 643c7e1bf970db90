"""What the charts share: plain axes, round numbers, legends, and tips for the pointer."""

from collections.abc import Sequence
from math import ceil
from typing import TYPE_CHECKING, Any, NamedTuple

from domain.wording import compact
from reporting.fonts import FONT_SIZE
from reporting.style import palette_of, shorten

if TYPE_CHECKING:
    from matplotlib.artist import Artist
    from matplotlib.axes import Axes
    from matplotlib.axis import Axis
    from matplotlib.figure import Figure

SMALL = FONT_SIZE - 1
LETTER_WIDTH = 0.58 * SMALL  # points, on average
_ROW_HEIGHT, _TICK_GAP = 11.5, 8.0  # points
_STEPS = [1, 2, 5, 10]


class Tip(NamedTuple):
    """What to say while the pointer is over a part of a chart, and what a click on it means."""

    artist: "Artist"
    text: str
    key: object = None


def size_of(figure: "Figure") -> tuple[float, float]:
    """Width and height in points. This also works for a subfigure on a report's page."""
    return figure.bbox.width * 72 / figure.dpi, figure.bbox.height * 72 / figure.dpi


def rows_that_fit(figure: "Figure") -> int:
    """How many named rows a chart has room for."""
    return max(int((size_of(figure)[1] - 52) / _ROW_HEIGHT), 2)


def bar_thickness(rows: int) -> float:
    return min(0.68, 0.16 * rows)


def signed(amount: float) -> str:
    return f"+{compact(amount)}" if amount > 0 else compact(amount)


def new_axes(figure: "Figure", grid: str = "y", place: Any = 111) -> "Axes":
    """Axes with grid lines and round numbers along each direction in `grid`."""
    palette = palette_of(figure)
    axes = figure.add_subplot(place, facecolor="none", axisbelow=True)
    for side, spine in axes.spines.items():
        spine.set(visible=side == "bottom" and grid != "x", color=palette.faint)
    axes.tick_params(length=0, pad=5, labelsize=SMALL, labelcolor=palette.muted)
    for name, axis in (("x", axes.xaxis), ("y", axes.yaxis)):
        axis.label.set(color=palette.muted, fontsize=SMALL)
        if name in grid:
            axis.grid(color=palette.grid, linewidth=0.8)
            _round_numbers(axis)
    return axes


def _round_numbers(axis: "Axis") -> None:
    from matplotlib.ticker import MaxNLocator

    def text(value: float, _: float) -> str:
        low, high = axis.get_view_interval()
        for size, suffix in ((1e9, "bn"), (1e6, "M"), (1e3, "k")):
            if max(abs(low), abs(high)) >= max(1.2 * size, 1e4) and abs(high - low) > size / 10:
                return f"{round(value / size, 6):,.10g}{suffix}" if abs(value) > 1e-6 else "0"
        return f"{round(value, 9) + 0.0:,.12g}"

    class SpacedLocator(MaxNLocator):
        """Matplotlib allows for labels of about four letters. Longer ones get fewer ticks."""

        def __call__(self) -> Sequence[float]:
            ticks, (low, high) = super().__call__(), sorted(axis.get_view_interval())
            figure: Any = axis.figure
            length = axis.axes.bbox.width * 72 / figure.dpi
            for bins in range(len(ticks) - 2, 0, -1):
                needed = max(len(text(tick, 0)) for tick in ticks) * LETTER_WIDTH + _TICK_GAP
                if (ticks[1] - ticks[0]) * length >= needed * (high - low):
                    break
                ticks = MaxNLocator(bins, steps=_STEPS).tick_values(low, high)
            return ticks

    locator = SpacedLocator if axis is axis.axes.xaxis else MaxNLocator
    axis.set_major_locator(locator("auto", steps=_STEPS))
    axis.set_major_formatter(text)


def names_across(axes: "Axes", names: Sequence[str], share: float = 1.0) -> None:
    """Name the positions 0, 1, … along x, skipping some where they would collide."""
    figure: Any = axes.figure
    labels = [shorten(name, 16) for name in names]
    room = share * size_of(figure)[0] - 50
    needed = sum(len(label) * LETTER_WIDTH + _TICK_GAP for label in labels)
    step = max(1, ceil(needed / max(room, 40)))
    axes.set_xticks(range(0, len(labels), step), labels[::step])
    axes.set_xlim(-0.6, len(labels) - 0.4)


def names_down(axes: "Axes", names: Sequence[str]) -> None:
    """Name the positions 0, 1, … from the top down."""
    figure: Any = axes.figure
    axes.set_yticks(range(len(names)), [shorten(name) for name in names])
    axes.tick_params(axis="y", labelcolor=palette_of(figure).text)
    axes.set_ylim(len(names) - 0.4, -0.6)


def legend(figure: "Figure", entries: Sequence[tuple[Any, str]]) -> None:
    """A legend above the chart. Labels are set last, or matplotlib drops any starting with _."""
    labels = [shorten(label, 44) for _, label in entries]
    widths = [len(label) * SMALL * 0.52 + 32 for label in labels]
    room = size_of(figure)[0] - 10
    columns = len(labels) if sum(widths) <= room else max(1, int(room // max(widths)))
    box = figure.legend(
        [handle for handle, _ in entries],
        ["x"] * len(entries),
        loc="outside upper left",
        ncols=columns,
        frameon=False,
        fontsize=SMALL,
        labelcolor=palette_of(figure).text,
        handlelength=1.5,
        handletextpad=0.5,
        columnspacing=1.4,
        borderaxespad=0.1,
    )
    for text, label in zip(box.get_texts(), labels, strict=True):
        text.set_text(label)


def note(axes: "Axes", text: str, at: tuple[float, float], above: bool = False) -> None:
    """A label to the right of a point, or above it."""
    figure: Any = axes.figure
    offset, across, down = ((0, 3), "center", "bottom") if above else ((4, 0), "left", "center")
    colour = palette_of(figure).text
    axes.annotate(
        text, at, offset, textcoords="offset points", ha=across, va=down, size=SMALL, color=colour
    )


def nothing_to_show(figure: "Figure", message: str) -> list[Tip]:
    figure.text(0.5, 0.5, message, ha="center", va="center", color=palette_of(figure).muted)
    return []
