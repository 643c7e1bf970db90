"""Charts of what-ifs: the close calls, a sweep, and the factors that matter most."""

from collections.abc import Sequence
from itertools import pairwise
from math import inf, nan
from typing import TYPE_CHECKING, Any

from domain.comparisons.close_calls import Alternative
from domain.comparisons.parameters import SWING
from domain.comparisons.sweeps import Sweep, SweepPoint, Swing
from domain.results.aim import Aim
from domain.wording import compact, percent
from reporting.charts.axes import (
    SMALL,
    Tip,
    bar_thickness,
    legend,
    names_down,
    new_axes,
    note,
    nothing_to_show,
    rows_that_fit,
    signed,
    size_of,
)
from reporting.style import palette_of
from reporting.tables.table import titled

if TYPE_CHECKING:
    from matplotlib.axes import Axes
    from matplotlib.figure import Figure


def close_calls(figure: "Figure", calls: Sequence[Alternative]) -> list[Tip]:
    """A bar for each reversal, pale where the gap is open. A click gives its position."""
    if not calls:
        return nothing_to_show(figure, "No alternatives to show")
    palette, axes = palette_of(figure), new_axes(figure, "x")
    currency = calls[0].best.chain.currency
    shown = calls[: rows_that_fit(figure)]
    spans = [(call.loss or 0.0,) * 2 if call.is_exact else call.loss_range for call in shown]
    edge = max((end for span in spans for end in span if end < inf), default=0.0) or 1.0
    colours = {"Close call": palette.orange, "Unsettled": palette.muted, "Firm": palette.blue}
    tips, entries, thickness = [], {}, bar_thickness(len(shown))
    for row, (call, (least, most)) in enumerate(zip(shown, spans, strict=True)):
        if least == inf:
            note(axes, "not possible", (0, row))
            continue
        colour, end = colours[call.verdict], min(most, edge)
        (whole,) = axes.barh(row, end, thickness, color=palette.tint(colour, 0.3))
        (entries[call.verdict],) = axes.barh(row, least, thickness, color=colour)
        note(axes, call.cost_text(), (end, row))
        tips.append(Tip(whole, call.sentence, row))
    names_down(axes, [f"{'With' if call.open else 'Without'} {call.site}" for call in shown])
    rest = f"; the {len(shown)} closest of {len(calls)}" if len(shown) < len(calls) else ""
    axes.set(xlim=(0, 1.02 * edge), xlabel=titled("What it would cost", currency) + rest)
    if entries:
        legend(figure, [(entries[each], each) for each in colours if each in entries])
    return tips


def sweep(figure: "Figure", found: Sweep) -> list[Tip]:
    """The best and the recommended result at each value, with a letter for each design."""
    points, aim = found.points, Aim.of(found.best.chain)
    if all(point.run.objective is None for point in points):
        return nothing_to_show(figure, "No value has a design")
    has_regret = any(point.regret for point in points) and size_of(figure)[1] > 190
    grid = figure.add_gridspec(2, height_ratios=[3, 1]) if has_regret else figure.add_gridspec(1)
    palette, axes = palette_of(figure), new_axes(figure, "y", grid[0])
    values = [point.value for point in points]
    best, kept = (
        [nan if figure is None else aim.figure(figure) for figure in line]
        for line in ([p.run.objective for p in points], [p.unchanged for p in points])
    )
    (dashed,) = axes.plot(values, kept, "--", color=palette.orange, lw=1.8, zorder=2.5)
    (solid,) = axes.plot(values, best, color=palette.blue, lw=1.8)
    dashed.set_visible(not found.is_of_a_limit)
    entries = [(solid, "Best there")]
    if not found.is_of_a_limit:
        entries.append((dashed, "Recommended (A)"))
    tips, rules, letters = [], [], found.letters
    for point, letter, height in zip(points, letters, best, strict=True):
        if not letter:
            where = axes.get_xaxis_transform()
            axes.text(point.value, 0.04, "no\ndesign", transform=where, **_muted_text(figure))
            continue
        fill, ink = palette.surface, palette.blue
        if letter == "A":
            fill, ink = ink, fill
        (mark,) = axes.plot(point.value, height, "o", color=fill, ms=13, mec=palette.blue, zorder=3)
        mark_text = axes.text(point.value, height, letter, ha="center", va="center", weight="bold")
        mark_text.set(color=ink, size=SMALL - 1, zorder=4)
        figures = f"{aim.money(point.run.objective)}; recommended: {aim.money(point.unchanged)}"
        tips.append(Tip(mark, f"{found.text_of(point)}: {figures}\n{point.design_text}", point))
    for (left, one), (right, other) in pairwise(zip(values, letters, strict=True)):
        if one and other and one != other:
            rules.append(axes.axvline((left + right) / 2, color=palette.muted, lw=0.8, ls=":"))
    entries += [(rule, "The design changes") for rule in rules[:1]]
    result = aim.objective(found.best.settings.cvar_weight).capitalize()
    axes.set_ylabel(titled(result, aim.currency))
    axes.margins(y=0.12)
    _values_across(axes, found, is_last=not has_regret)
    if has_regret:
        _regret(new_axes(figure, "y", grid[1]), found)
    legend(figure, entries)
    return tips


def _muted_text(figure: "Figure") -> dict[str, Any]:
    return {"ha": "center", "va": "bottom", "size": SMALL - 1, "color": palette_of(figure).muted}


def _values_across(axes: "Axes", found: Sweep, is_last: bool = True) -> None:
    values = [point.value for point in found.points]
    span = values[-1] - values[0] or 1.0
    room = size_of(axes.figure)[0] - 70  # type: ignore[arg-type]
    now = found.parameter.value_in(found.best.chain)
    named: list[SweepPoint] = []

    def is_clear(point: SweepPoint, other: SweepPoint) -> bool:
        letters = len(found.text_of(point)) + len(found.text_of(other))
        return abs(point.value - other.value) / span * room > letters * SMALL * 0.25 + 3

    for point in sorted(found.points, key=lambda point: point.value != now):
        if all(is_clear(point, other) for other in named):
            named.append(point)
    axes.set_xticks([point.value for point in named], [found.text_of(point) for point in named])
    axes.set_xlim(values[0] - 0.06 * span, values[-1] + 0.06 * span)
    axes.tick_params(labelbottom=is_last)
    axes.set_xlabel(found.title if is_last else "")


def _regret(axes: "Axes", found: Sweep) -> None:
    """The gap between the two lines as bars, since it is often too small to see above."""
    losing = [point for point in found.points if point.regret]
    values = [point.value for point in found.points]
    width = min(0.05 * (values[-1] - values[0]), *(0.8 * (b - a) for a, b in pairwise(values)), inf)
    lost, palette = [point.regret or 0.0 for point in losing], palette_of(axes.figure)  # type: ignore[arg-type]
    axes.bar([point.value for point in losing], lost, width or 0.05, color=palette.orange)
    for point, amount in zip(losing, lost, strict=True):
        note(axes, compact(amount), (point.value, amount), above=True)
    axes.set(yticks=[], ylim=(0, 1.5 * max(lost)), ylabel="A loses")
    _values_across(axes, found)


def swings(figure: "Figure", found: Sequence[Swing]) -> list[Tip]:
    """How far each factor moves the best result, down and up. A click gives its parameter."""
    if not found:
        return nothing_to_show(figure, "No factors to show")
    best = found[0].sweep.best
    palette, axes, aim = palette_of(figure), new_axes(figure, "x"), Aim.of(best.chain)
    tips, entries, thickness = [], {}, bar_thickness(len(found) + 1) / 2
    for row, swing in enumerate(found):
        for side, point, colour in ((-1, swing.low, palette.orange), (1, swing.high, palette.blue)):
            shift, y = aim.figure(swing.sweep.shift(point)), row + side * thickness / 2
            (bar,) = axes.barh(y, shift or 0.0, thickness, color=colour)
            entries[f"{percent(SWING)} {'lower' if side < 0 else 'higher'}"] = bar
            text = "no design" if shift is None else signed(shift)
            note(axes, text, (max(shift or 0.0, 0.0), y))
            words = f"{swing.sweep.title} {swing.sweep.text_of(point)}: {text}\n{point.design_text}"
            tips.append(Tip(bar, words, swing.sweep.parameter))
    names_down(axes, [swing.sweep.title for swing in found])
    axes.axvline(0, color=palette.muted, linewidth=0.8)
    axes.use_sticky_edges = False
    axes.margins(x=0.06)
    axes.set_xlabel(titled(f"Change in {aim.objective(best.settings.cvar_weight)}", aim.currency))
    legend(figure, [(bar, title) for title, bar in entries.items()])
    return tips
