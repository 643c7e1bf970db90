"""The chart of the baseline: each site's actual and modelled figure, side by side."""

from typing import TYPE_CHECKING

from domain.wording import number
from reporting.charts.axes import (
    Tip,
    bar_thickness,
    legend,
    names_down,
    new_axes,
    note,
    nothing_to_show,
    rows_that_fit,
)
from reporting.style import palette_of
from reporting.tables.table import titled

if TYPE_CHECKING:
    from matplotlib.figure import Figure

    from domain.baseline.comparison import Baseline


def baseline(figure: "Figure", found: "Baseline", of_volume: bool = False) -> list[Tip]:
    from reporting.text.baseline import signed_percent  # NumPy is loaded on first use

    pairs = {
        line.name: figures
        for line in found.sites
        if (figures := line.volume if of_volume else line.freight)
    }
    if not pairs:
        return nothing_to_show(figure, "There is nothing to compare")
    palette, axes = palette_of(figure), new_axes(figure, "x")
    names = sorted(pairs, key=lambda name: -pairs[name].actual)[: rows_that_fit(figure)]
    half, entries, tips = bar_thickness(len(names)) / 2 + 0.04, [], []
    series = ("Actual" if of_volume else "Paid", palette.faint), ("Modelled", palette.blue)
    for side, (title, colour) in enumerate(series):
        places = [row + (side - 0.5) * half for row in range(len(names))]
        bars = axes.barh(places, [pairs[name][side] for name in names], half, color=colour)
        entries.append((bars, title))
        for bar, name in zip(bars, names, strict=True):
            tips.append(Tip(bar, f"{name}\n{title}: {number(pairs[name][side])}"))
    for row, name in enumerate(names):
        note(axes, signed_percent(pairs[name].difference), (max(pairs[name]), row))
    names_down(axes, names)
    axes.margins(x=0.12)
    what = "Units shipped" if of_volume else titled("Freight", found.chain.currency)
    rest = f"; the largest {len(names)} of {len(pairs):,}" if len(names) < len(pairs) else ""
    axes.set_xlabel(what + rest)
    legend(figure, entries)
    return tips
