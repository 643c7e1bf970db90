"""Charts of money: by scenario, by kind of cost, and from one run to another."""

from collections.abc import Mapping, Sequence
from typing import TYPE_CHECKING

from domain.comparisons.differences import Bridge
from domain.results.accounts import Accounts, ScenarioResult
from domain.results.aim import PROFIT, Aim
from domain.results.risk import is_loss
from domain.results.summary import account_lines
from domain.wording import compact, mid_sentence, money, percent, rounded
from reporting.charts.axes import (
    Tip,
    bar_thickness,
    legend,
    names_down,
    new_axes,
    note,
    nothing_to_show,
    rows_that_fit,
    signed,
)
from reporting.style import palette_of, shorten
from reporting.tables.table import titled

if TYPE_CHECKING:
    from matplotlib.figure import Figure

Results = Sequence[ScenarioResult]


def profit_by_scenario(figure: "Figure", results: Results, aim: Aim = PROFIT) -> list[Tip]:
    """A bar for each scenario, best first. A click gives the scenario's name."""
    if not results:
        return nothing_to_show(figure, f"No {aim.noun}s to show")
    if all(abs(result.profit) < 1e-7 for result in results):
        return nothing_to_show(figure, f"The {aim.noun} is 0 in every scenario")
    palette = palette_of(figure)
    ranked = sorted(results, key=lambda result: -result.profit)
    profits = [aim.figure(result.profit) for result in ranked]
    colours = [palette.red if is_loss(p) and not aim.is_cost else palette.blue for p in profits]
    expected = aim.figure(sum(result.probability * result.profit for result in results))
    if len(ranked) <= rows_that_fit(figure):
        axes = new_axes(figure, "x")
        bars = axes.barh(range(len(ranked)), profits, bar_thickness(len(ranked)), color=colours)
        names_down(axes, [result.scenario for result in ranked])
        line = axes.axvline(expected, color=palette.text, linewidth=1, linestyle="--")
        axes.axvline(0, color=palette.faint, linewidth=0.8)
        axes.set_xlabel(titled(aim.title, aim.currency))
    else:
        axes = new_axes(figure)
        width = 0.8 if len(ranked) < 100 else 1.0
        bars = axes.bar(range(len(ranked)), profits[::-1], width, color=colours[::-1])
        ranked.reverse()
        line = axes.axhline(expected, color=palette.text, linewidth=1, linestyle="--")
        axes.set(xticks=[], xlabel=f"{len(ranked):,} scenarios, from worst to best")
        axes.set_ylabel(titled(aim.title, aim.currency))
    legend(figure, [(line, f"Expected: {rounded(expected, aim.currency)}")])
    return [
        Tip(bar, _scenario_tip(result, aim), result.scenario)
        for bar, result in zip(bars, ranked, strict=True)
    ]


def profits_compared(
    figure: "Figure", series: Mapping[str, Results], aim: Aim = PROFIT
) -> list[Tip]:
    """A mark for each design in each scenario, ranked by the first design."""
    names = list(
        dict.fromkeys(
            result.scenario
            for results in series.values()
            for result in sorted(results, key=lambda result: -result.profit)
        )
    )
    if not names:
        return nothing_to_show(figure, f"No {aim.noun}s to show")
    palette, rows = palette_of(figure), len(names) <= rows_that_fit(figure)
    axes = new_axes(figure, "x" if rows else "y")
    place = {name: index for index, name in enumerate(names if rows else names[::-1])}
    tips, entries = [], []
    profits: dict[str, list[float]] = {name: [] for name in names}
    for index, (label, results) in enumerate(series.items()):
        look = {"color": palette.series[index % 6], "marker": "oDs^v"[index % 5], "ls": ""}
        for result in results:
            profits[result.scenario].append(aim.figure(result.profit))
            amount, position = aim.figure(result.profit), place[result.scenario]
            point = (amount, position) if rows else (position, amount)
            (mark,) = axes.plot(*point, markersize=7 if index == 0 else 4.5, **look)  # type: ignore[arg-type]
            tips.append(Tip(mark, f"{label}\n{_scenario_tip(result, aim)}", result.scenario))
        if results:
            entries.append((mark, label))
    spans = [(place[name], min(each), max(each)) for name, each in profits.items()]
    positions, lows, highs = zip(*spans, strict=True)
    (axes.hlines if rows else axes.vlines)(positions, lows, highs, color=palette.faint, zorder=1)
    if rows:
        names_down(axes, names)
        axes.set_xlabel(titled(aim.title, aim.currency))
    else:
        axes.set(
            xticks=[], xlabel=f"{len(names):,} scenarios", ylabel=titled(aim.title, aim.currency)
        )
    legend(figure, entries)
    return tips


def accounts(figure: "Figure", amounts: Accounts | None, aim: Aim = PROFIT) -> list[Tip]:
    """Revenue, less each kind of cost, down to the profit; or the costs, up to their total."""
    if amounts is None:
        return nothing_to_show(figure, "No accounts to show")
    revenue, *costs = account_lines(amounts)
    steps = [(title, amount) for title, amount in costs if abs(amount) > 1e-7]
    first, last = None if aim.is_cost else revenue, aim.says("Profit", "Total cost")
    return waterfall(figure, first, steps, (last, amounts.profit), aim)


def bridge(
    figure: "Figure", steps: Bridge | None, names: tuple[str, str], aim: Aim = PROFIT
) -> list[Tip]:
    """From the expected profit of one run to that of another.

    The axis measures from the first run, so money that both have takes up no room.
    """
    if steps is None:
        return nothing_to_show(figure, "Both runs need a design")
    palette, axes = palette_of(figure), new_axes(figure, "x")
    last, thickness = len(steps.steps) + 1, bar_thickness(len(steps.steps) + 2)
    (mark,) = axes.plot(0, 0, "o", color=palette.blue, ms=5, zorder=3)
    tips, level = [Tip(mark, f"{names[0]}: {aim.money(steps.start)}")], 0.0
    note(axes, f" {compact(aim.figure(steps.start), 4)}", (0, 0))
    for row, (title, profit) in enumerate(steps.steps, 1):
        amount, colour = aim.figure(profit), palette.green if profit > 0 else palette.red
        (bar,) = axes.barh(row, amount, thickness, left=level, color=colour)
        axes.plot([level, level], [row - 1, row], color=palette.faint, lw=0.8, zorder=0.9)
        note(axes, signed(amount), (max(level, level + amount), row))
        tips.append(Tip(bar, f"{title}: {money(amount, aim.currency, signed=True)}"))
        level += amount
    (bar,) = axes.barh(last, level, thickness, color=palette.blue)
    axes.plot([level, level], [last - 1, last], color=palette.faint, lw=0.8, zorder=0.9)
    note(axes, f"{signed(level)}, to {compact(aim.figure(steps.end), 4)}", (max(level, 0), last))
    tips.append(Tip(bar, f"{names[1]}: {aim.money(steps.end)}"))
    axes.axvline(0, color=palette.muted, linewidth=0.8, zorder=0.9)
    axes.use_sticky_edges = False
    names_down(axes, [names[0], *(title for title, _ in steps.steps), names[1]])
    axes.set_xlabel(titled(f"{aim.title} against {mid_sentence(shorten(names[0]))}", aim.currency))
    return tips


def waterfall(
    figure: "Figure",
    first: tuple[str, float] | None,
    steps: Sequence[tuple[str, float]],
    last: tuple[str, float],
    aim: Aim,
) -> list[Tip]:
    """The amounts are profits. Without a first total, the steps build up from 0."""
    palette, axes, currency = palette_of(figure), new_axes(figure, "x"), aim.currency
    lines = [*([first] if first else []), *steps, last]
    worse = palette.red if first else palette.orange
    tips, level = [], 0.0
    for row, (title, profit) in enumerate(lines):
        is_total, amount = row == len(lines) - 1 or (row == 0 and bool(first)), aim.figure(profit)
        start = 0.0 if is_total else level
        colour = palette.blue if is_total else palette.green if profit > 0 else worse
        (bar,) = axes.barh(row, amount, bar_thickness(len(lines)), left=start, color=colour)
        bar.sticky_edges.x[:] = [0.0]
        if row:
            axes.plot([level, level], [row - 1, row], color=palette.faint, lw=0.8, zorder=0.9)
        level = start + amount
        is_change = bool(first) and not is_total
        note(axes, signed(amount) if is_change else compact(amount), (max(start, level), row))
        tips.append(Tip(bar, f"{title}: {money(amount, currency, signed=is_change)}"))
    names_down(axes, [title for title, _ in lines])
    axes.set_xlabel(currency)
    return tips


def _scenario_tip(result: ScenarioResult, aim: Aim) -> str:
    chance = percent(result.probability)
    return f"{result.scenario} (chance {chance})\n{aim.title}: {aim.money(result.profit)}"
