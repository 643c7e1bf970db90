"""Charts over time: the use of capacity, the demand served, and a solve's progress."""

from collections.abc import Sequence
from math import ceil, isfinite, nan
from typing import TYPE_CHECKING

from domain.data.chain import fold
from domain.data.kinds import BUILT_KINDS
from domain.results.aim import PROFIT, SCORE, Aim
from domain.results.run import Run
from domain.results.summary import expected_totals
from domain.wording import count, number, percent
from reporting.charts.axes import (
    SMALL,
    Tip,
    bar_thickness,
    legend,
    names_across,
    names_down,
    new_axes,
    nothing_to_show,
    rows_that_fit,
)
from reporting.style import palette_of, shorten
from reporting.tables.table import titled
from reporting.text.decisions import site_noun

if TYPE_CHECKING:
    from matplotlib.figure import Figure

_MOST_PANELS = 6


def capacity_use(figure: "Figure", run: Run, scenario: str | None = None) -> list[Tip]:
    """A panel for each open plant, or for the sum of each kind where there are many."""
    totals = expected_totals(run, "capacity", ("plant", "period"), ("capacity", "used"), scenario)
    plants = list(dict.fromkeys(plant for plant, _ in totals))
    if not plants:
        return nothing_to_show(figure, f"No {site_noun(run.chain)} is open")
    if len(plants) > 1 and len(run.chain.names("periods")) == 1:
        return _use_by_site(figure, {plant: sums for (plant, _), sums in totals.items()})
    if len(plants) > _MOST_PANELS:
        totals = _by_kind(run, totals)
        plants = list(dict.fromkeys(plant for plant, _ in totals))
    palette, periods = palette_of(figure), run.chain.names("periods")
    columns = len(plants) if len(plants) <= 3 else ceil(len(plants) / 2)
    top = 1.08 * max(filter(isfinite, (each for sums in totals.values() for each in sums))) or 1.0
    tips, grid = [], figure.add_gridspec(ceil(len(plants) / columns), columns)
    for index, plant in enumerate(plants):
        axes = new_axes(figure, "y", grid[index])
        sums = [totals.get((plant, period), [0.0, 0.0]) for period in periods]
        bars = axes.bar(range(len(periods)), [used for _, used in sums], 0.66, color=palette.blue)
        edges = [position - 0.5 for position in range(len(periods) + 1)]
        limits = [capacity if isfinite(capacity) else nan for capacity, _ in sums]
        line = axes.stairs(limits, edges, baseline=None, color=palette.orange, linewidth=1.8)
        names_across(axes, periods, 1 / columns)
        axes.set_ylim(0, top)
        axes.tick_params(labelleft=index % columns == 0)
        axes.set_title(
            shorten(plant, 22), loc="left", size=SMALL, color=palette.text, weight="bold"
        )
        for bar, period, (capacity, used) in zip(bars, periods, sums, strict=True):
            tips.append(Tip(bar, f"{plant}, {period}\n{_use_in_words(capacity, used)}"))
    is_limited = any(isfinite(capacity) for capacity, _ in totals.values())
    capacity_entry = [(line, "Capacity, with expansions")] if is_limited else []
    legend(figure, [(bars, "Used"), *capacity_entry])
    return tips


def _by_kind(
    run: Run, totals: dict[tuple[str, ...], list[float]]
) -> dict[tuple[str, ...], list[float]]:
    """Separate sums for plants and for depots, because the same goods pass through both."""
    summed: dict[tuple[str, ...], list[float]] = {}
    for kind in BUILT_KINDS:
        sites = run.chain.sites(kind)
        own = {key: sums for key, sums in totals.items() if fold(key[0]) in sites}
        title = count(len({plant for plant, _ in own}), kind.name)
        for (_, period), sums in own.items():
            earlier = summed.get((title, period), [0.0, 0.0])
            summed[title, period] = [a + b for a, b in zip(earlier, sums, strict=True)]
    return summed


def _use_by_site(figure: "Figure", sites: dict[str, list[float]]) -> list[Tip]:
    """With one period, a bar for each site says more than a panel for each."""
    palette, axes = palette_of(figure), new_axes(figure, "x")
    room = rows_that_fit(figure)
    names = sorted(sites, key=lambda name: -sites[name][1])
    if len(names) > room:
        rest = [sum(sites[name][part] for name in names[room - 1 :]) for part in (0, 1)]
        names[room - 1 :] = [f"{len(names) - room + 1:,} others"]
        sites = sites | {names[-1]: rest}
    rows, thickness = range(len(names)), bar_thickness(len(names))
    limits = [sites[name][0] if isfinite(sites[name][0]) else 0.0 for name in names]
    whole = axes.barh(rows, limits, thickness, color=palette.tint(palette.orange, 0.4))
    bars = axes.barh(rows, [sites[name][1] for name in names], thickness, color=palette.blue)
    names_down(axes, names)
    legend(figure, [(bars, "Used"), (whole, "Capacity")] if any(limits) else [(bars, "Used")])
    return [
        Tip(bar, f"{name}\n{_use_in_words(*sites[name])}")
        for each in (bars, whole)
        for bar, name in zip(each, names, strict=True)
    ]


def _use_in_words(capacity: float, used: float) -> str:
    if not isfinite(capacity):
        return f"Uses {number(used)}, with no limit"
    share = f" ({percent(used / capacity)})" if capacity else ""
    return f"Uses {number(used)} of {number(capacity)}{share}"


def demand_served(figure: "Figure", run: Run, scenario: str | None = None) -> list[Tip]:
    """Units sold and lost in each period, over all products and markets."""
    totals = expected_totals(run, "demand", ("period",), ("demand", "sold"), scenario)
    if not totals:
        return nothing_to_show(figure, "No demand to show")
    palette, axes, periods = palette_of(figure), new_axes(figure), run.chain.names("periods")
    sums = [totals.get((period,), [0.0, 0.0]) for period in periods]
    sold, lost = [sold for _, sold in sums], [max(demand - sold, 0.0) for demand, sold in sums]
    width = min(0.66, 0.25 * len(periods))
    served = axes.bar(range(len(periods)), sold, width, color=palette.blue)
    pale = palette.tint(palette.orange, 0.6)
    missed = axes.bar(range(len(periods)), lost, width, bottom=sold, color=pale)
    names_across(axes, periods)
    axes.set(ylabel="Units", ylim=(0, 1.05 * max(demand for demand, _ in sums) or 1.0))
    legend(figure, [(served, "Served"), (missed, "Lost")])
    for bar, amount in zip(missed, lost, strict=True):
        bar.set_visible(amount > 1e-7)  # a PDF viewer draws a hairline for a bar of no height
    return [
        Tip(bar, f"{period}\nServed: {number(sold[index])}\nLost: {number(lost[index])}")
        for bars in (served, missed)
        for index, (bar, period) in enumerate(zip(bars, periods, strict=True))
    ]


def convergence(
    figure: "Figure",
    history: Sequence[tuple[float, float | None, float | None]],
    aim: Aim = PROFIT,
) -> list[Tip]:
    """The best design and the bound, from (seconds, objective, bound) in order of time."""

    def plotted(profit: float | None) -> float:
        return nan if profit is None or not isfinite(profit) else aim.figure(profit)

    seconds = [moment[0] for moment in history]
    best, bound = ([plotted(moment[at]) for moment in history] for at in (1, 2))
    known = [[value for value in line if isfinite(value)] for line in (best, bound)]
    if not any(known):
        return nothing_to_show(figure, "The progress of the search will be shown here")
    palette, axes = palette_of(figure), new_axes(figure, "xy")
    gap = axes.fill_between(seconds, best, bound, step="post", color=palette.blue, alpha=0.1, lw=0)
    last = {"where": "post", "marker": "o", "markevery": [-1], "markersize": 4, "linewidth": 1.8}
    (upper,) = axes.step(seconds, bound, color=palette.orange, linestyle="--", **last)  # type: ignore[arg-type]
    (lower,) = axes.step(seconds, best, color=palette.blue, **last)  # type: ignore[arg-type]
    # The first bounds can be far off, and would flatten the part that matters.
    ends = [line[-1] for line in known if line]
    reach = max(0.5 * max(map(abs, ends)), max(ends) - min(ends)) or float("inf")
    low = max(min(known[0] + known[1]), min(ends) - reach)
    high = min(max(known[0] + known[1]), max(ends) + reach)
    margin = 0.08 * (high - low) or 0.05 * max(abs(high), 1.0)
    axes.set(ylim=(low - margin, high + margin), xlim=(0, 1.03 * max(seconds[-1], 0.1)))
    axes.set(xlabel="Seconds", ylabel=SCORE if aim.is_score else titled(aim.title, aim.currency))
    legend(
        figure, [(lower, "Best design"), (upper, "No design does better than this"), (gap, "Gap")]
    )
    return []
