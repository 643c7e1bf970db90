"""Charts of uncertainty: distributions of profit, the frontier, and a fan of futures."""

from collections.abc import Mapping, Sequence
from itertools import accumulate
from typing import TYPE_CHECKING

from domain.results.accounts import ScenarioResult
from domain.results.aim import PROFIT, Aim
from domain.results.risk import is_loss
from domain.wording import money, percent, tail_name
from reporting.charts.axes import (
    SMALL,
    Tip,
    legend,
    names_across,
    new_axes,
    nothing_to_show,
)
from reporting.style import palette_of
from reporting.tables.table import titled

if TYPE_CHECKING:
    from matplotlib.figure import Figure

_MOST_PATHS = 60


def distributions(
    figure: "Figure", series: Mapping[str, Sequence[ScenarioResult]], aim: Aim = PROFIT
) -> list[Tip]:
    """For each design, the chance that its profit, or its cost, is no more than each amount."""
    profits = [aim.figure(result.profit) for results in series.values() for result in results]
    if not profits:
        return nothing_to_show(figure, f"No {aim.noun}s to show")
    palette, axes = palette_of(figure), new_axes(figure, "xy")
    margin = 0.04 * (max(profits) - min(profits) or max(abs(profits[0]), 1.0))
    left, right = min(profits) - margin, max(profits) + margin
    tips = []
    entries: list[tuple[object, str]] = []
    for index, (label, results) in enumerate(series.items()):
        if not results:
            continue
        ranked = sorted(results, key=lambda result: aim.figure(result.profit))
        amounts = [aim.figure(result.profit) for result in ranked]
        chances = list(accumulate(result.probability for result in ranked))
        colour, dashes = palette.series[index % 6], ("-", "--", ":", "-.")[index % 4]
        xs, ys = [left, *amounts, right], [0, *chances, chances[-1]]
        (line,) = axes.step(xs, ys, where="post", color=colour, linestyle=dashes, linewidth=1.8)
        entries.append((line, label))
        for result, chance in zip(ranked, chances, strict=True) if len(ranked) <= 100 else ():
            (mark,) = axes.plot(
                aim.figure(result.profit), chance, "o", color=colour, markersize=2.5
            )
            amount = f"{result.scenario}: {aim.money(result.profit)}"
            tips.append(Tip(mark, f"{label}\n{amount}\nThis or less: {percent(chance)}"))
    if left < 0 < right and is_loss(min(profits)) and not aim.is_cost:
        shade = axes.axvspan(left, 0, color=palette.red, alpha=0.1, linewidth=0, zorder=0)
        entries.append((shade, "Loss"))
    axes.set(xlim=(left, right), ylim=(0, 1.03), xlabel=titled(aim.title, aim.currency))
    axes.set_yticks([0, 0.25, 0.5, 0.75, 1], ["0%", "25%", "50%", "75%", "100%"])
    axes.set_ylabel("Chance of this or less")
    legend(figure, entries)
    return tips


def frontier(
    figure: "Figure",
    points: Sequence[tuple[float, float, str]],
    aim: Aim = PROFIT,
    cvar_level: float = 0.9,
    selected: int | None = None,
) -> list[Tip]:
    """Points are (CVaR, expected profit, words), numbered from 1. A click gives the index."""
    if not points:
        return nothing_to_show(figure, "No designs to show")
    palette, axes = palette_of(figure), new_axes(figure, "xy")
    points = [(aim.figure(tail), aim.figure(mean), words) for tail, mean, words in points]
    tails, means, _ = zip(*sorted(points), strict=True)
    axes.plot(tails, means, color=palette.faint, linewidth=1.2)
    tips = []
    for index, (tail, mean, words) in enumerate(points):
        fill, ink, layer = palette.surface, palette.blue, 3
        if index == selected:
            fill, ink, layer = ink, fill, 5
        (mark,) = axes.plot(tail, mean, "o", color=fill, ms=16, mec=palette.blue, zorder=layer)
        number = axes.text(tail, mean, str(index + 1), ha="center", va="center", weight="bold")
        number.set(color=ink, size=SMALL, zorder=layer + 1)
        figures = f"{aim.expected}: {money(mean, aim.currency)}\n"
        figures += f"{tail_name(cvar_level)}: {money(tail, aim.currency)}"
        tips.append(Tip(mark, f"{words}\n{figures}".strip(), index))
    axes.margins(0.12)
    side = aim.says("right", "left")
    axes.set_xlabel(f"{titled(tail_name(cvar_level), aim.currency)}: safer to the {side}")
    axes.set_ylabel(titled(aim.expected, aim.currency))
    return tips


def fan(
    figure: "Figure",
    periods: Sequence[str],
    paths: Sequence[Sequence[float]],
    weights: Sequence[float] | None = None,
    what: str = "Demand",
) -> list[Tip]:
    """The spread of `paths[scenario][period]`, with its mean and bands by probability."""
    import numpy as np

    if not len(paths) or not len(periods):
        return nothing_to_show(figure, "No scenarios to show")
    palette, axes = palette_of(figure), new_axes(figure)
    values = np.asarray(paths, dtype=float)
    shares = np.ones(len(values)) if weights is None else np.asarray(weights, dtype=float)
    xs = np.arange(len(periods), dtype=float)
    if len(periods) == 1:  # a band needs some width
        xs, values = np.array([-0.3, 0.3]), np.repeat(values, 2, axis=1)
    entries: list[tuple[object, str]] = []
    for tail, strength, label in ((0, 0.12, "All"), (0.1, 0.26, "80%"), (0.25, 0.45, "50%")):
        low, high = np.quantile(values, [tail, 1 - tail], 0, weights=shares, method="inverted_cdf")
        band = axes.fill_between(xs, low, high, color=palette.tint(palette.blue, strength), lw=0)
        entries.append((band, f"Middle {label}" if tail else "All scenarios"))
    if len(values) <= _MOST_PATHS:
        axes.plot(xs, values.T, color=palette.blue, linewidth=0.5, alpha=0.4)
    (line,) = axes.plot(xs, shares @ values / shares.sum(), color=palette.text, linewidth=1.8)
    names_across(axes, periods)
    axes.set(xlim=(xs[0] - 0.15, xs[-1] + 0.15), ylabel=what)
    axes.set_ylim(bottom=min(0.0, values.min()))
    legend(figure, [(line, "Expected"), *entries[::-1]])
    return []
