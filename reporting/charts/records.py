"""How well the freight of a study that was made from shipments fits what was paid."""

from typing import TYPE_CHECKING

import numpy as np

from domain.records.study import RecordStudy
from domain.wording import compact, money
from reporting.charts.axes import Tip, legend, new_axes, nothing_to_show
from reporting.style import palette_of
from reporting.tables.table import titled

if TYPE_CHECKING:
    from matplotlib.figure import Figure

_WITH_TIPS = 60  # the routes that the model misses most


def freight_fit(figure: "Figure", study: RecordStudy) -> list[Tip]:
    """A dot for each route. The scales are logarithmic, so that small customers show too."""
    rows, paid, modelled = study.by_route()
    shown = (paid > 0) & (modelled > 0)
    if not shown.any():
        return nothing_to_show(figure, "No line says what was paid.")
    rows, paid, modelled = rows[shown], paid[shown], modelled[shown]
    palette, currency, axes = palette_of(figure), study.chain.currency, new_axes(figure, "xy")
    ends = min(paid.min(), modelled.min()) / 1.5, max(paid.max(), modelled.max()) * 1.5
    axes.set(xscale="log", yscale="log", xlim=ends, ylim=ends)
    axes.set(xlabel=titled("Paid", currency), ylabel=titled("Modelled", currency))
    for axis in (axes.xaxis, axes.yaxis):
        axis.set_major_formatter(lambda value, _: compact(value))
    axes.minorticks_off()
    [line] = axes.plot(ends, ends, color=palette.muted, linewidth=0.8)
    actuals = study.chain.rows("actuals")
    is_delivery = np.array([actuals[row][3] is not None for row in rows])
    entries = []
    for title, own, colour in (
        ("A delivery route", is_delivery, palette.blue),
        ("A lane between sites", ~is_delivery, palette.orange),
    ):
        if own.any():
            size, alpha = (3, 0.5) if own.sum() > 100 else (5, 0.9)
            [dots] = axes.plot(
                paid[own], modelled[own], "o", color=colour, ms=size, mew=0, alpha=alpha
            )
            entries.append((dots, title))
    legend(figure, [*entries, (line, "Equal")])
    tips = []
    for at in np.argsort(-np.abs(np.log(modelled / paid)))[:_WITH_TIPS].tolist():
        _, origin, site, market, *_ = actuals[rows[at]]
        [spot] = axes.plot(paid[at], modelled[at], "o", ms=3, alpha=0)
        figures = f"Paid {money(paid[at], currency)}, modelled {money(modelled[at], currency)}"
        tips.append(Tip(spot, f"{origin} to {market or site}\n{figures}"))
    return tips
