"""The chart of close calls: what reversing each decision would cost."""

from collections.abc import Iterable, Sequence
from math import inf
from statistics import median_low
from typing import TYPE_CHECKING

from domain.comparisons.close_calls import Alternative
from domain.results.aim import Aim
from domain.wording import percent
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
from reporting.style import palette_of
from reporting.tables.table import titled

if TYPE_CHECKING:
    from matplotlib.axes import Axes
    from matplotlib.figure import Figure

_DWARFS = 8  # a bar this many times as long as the middle one is cut short


def close_calls(figure: "Figure", calls: Sequence[Alternative]) -> list[Tip]:
    """A bar for each reversal, pale where the gap is open. A click gives its position."""
    if not calls:
        return nothing_to_show(figure, "No alternatives to show")
    axes, aim = new_axes(figure, "x"), Aim.of(calls[0].best.chain)
    if calls[0].weighs_risk:
        shown = calls[: max(rows_that_fit(figure) // 2, 2)]
        what, (tips, is_cut) = f"Change in {aim.noun}", _both_sides(figure, axes, shown, aim)
    else:
        shown = calls[: rows_that_fit(figure)]
        what, (tips, is_cut) = "What it would cost", _losses(figure, axes, shown)
    names_down(axes, [f"{'With' if call.open else 'Without'} {call.site}" for call in shown])
    notes = [f"the {len(shown)} closest of {len(calls)}"] if len(shown) < len(calls) else []
    notes += ["broken bars are cut short"] if is_cut else []
    axes.set_xlabel("\n".join(filter(None, [titled(what, aim.currency), "; ".join(notes)])))
    return tips


def longest_bar(lengths: Iterable[float], edge: float) -> float:
    """Where bars are cut, so that one huge loss does not make hairlines of the others."""
    finite = [length for length in lengths if 0 < length < inf]
    if not finite:
        return edge or 1.0
    limit = _DWARFS * max(median_low(finite), edge / 2)
    whole = max(length for length in finite if length <= limit)
    return whole if whole == max(finite) else 1.3 * max(whole, edge)


def _mark_cut(figure: "Figure", axes: "Axes", end: float, row: float, thickness: float) -> None:
    """A slanted gap near the end of a bar."""
    across, down = [0.86 * end, 0.9 * end], [row + 0.6 * thickness, row - 0.6 * thickness]
    axes.plot(across, down, color=palette_of(figure).surface, lw=3.5, solid_capstyle="projecting")


def _losses(figure: "Figure", axes: "Axes", calls: Sequence[Alternative]) -> tuple[list[Tip], bool]:
    palette, edge = palette_of(figure), calls[0].edge
    spans = [(call.loss or 0.0,) * 2 if call.is_exact else call.loss_range for call in calls]
    longest = longest_bar((least if most == inf else most for least, most in spans), edge)
    colours = {"Close call": palette.orange, "Unsettled": palette.muted, "Firm": palette.blue}
    tips, entries, thickness, is_cut = [], {}, bar_thickness(len(calls)), False
    for row, (call, (least, most)) in enumerate(zip(calls, spans, strict=True)):
        if least == inf:
            note(axes, "not possible", (0, row))
            continue
        colour, end = colours[call.verdict], min(most, longest)
        (whole,) = axes.barh(row, end, thickness, color=palette.tint(colour, 0.3))
        (entries[call.verdict],) = axes.barh(row, min(least, longest), thickness, color=colour)
        if most > longest:
            _mark_cut(figure, axes, end, row, thickness)
            is_cut = True
        note(axes, call.cost_text(), (end, row))
        tips.append(Tip(whole, call.sentence, row))
    axes.set_xlim(0, 1.02 * longest)
    if entries:
        legend(figure, [(entries[each], each) for each in colours if each in entries])
    return tips, is_cut


def _both_sides(
    figure: "Figure", axes: "Axes", calls: Sequence[Alternative], aim: Aim
) -> tuple[list[Tip], bool]:
    """With a risk weight the loss is no money, so its two parts are drawn."""
    palette, level = palette_of(figure), calls[0].best.settings.cvar_level
    changes = [[aim.figure(side.found) for side in call.sides or ()] for call in calls]
    longest = longest_bar((abs(each) for pair in changes for each in pair), calls[0].edge)
    looks = ("On average", palette.blue), (f"In the worst {percent(1 - level)}", palette.orange)
    tips, entries, thickness, is_cut = [], {}, bar_thickness(len(calls) + 1) / 2, False
    for row, (call, pair) in enumerate(zip(calls, changes, strict=True)):
        if not pair:
            note(axes, "not possible" if call.run.status == "infeasible" else "no design", (0, row))
        for side, change, (title, colour) in zip((-1, 1), pair, looks, strict=False):
            y, end = row + side * thickness / 2, max(-longest, min(change, longest))
            (entries[title],) = axes.barh(y, end, thickness, color=colour)
            if end != change:
                _mark_cut(figure, axes, end, y, 0.7 * thickness)
                is_cut = True
            note(axes, signed(change), (max(end, 0.0), y))
            tips.append(Tip(entries[title], call.sentence, row))
    axes.axvline(0, color=palette.muted, linewidth=0.8)
    if entries:
        legend(figure, [(bar, title) for title, bar in entries.items()])
    return tips, is_cut
