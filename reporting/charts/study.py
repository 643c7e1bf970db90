"""Charts of what-ifs: variants, a sweep, and the factors that matter most."""

from collections.abc import Sequence
from itertools import cycle, pairwise
from math import inf, nan
from typing import TYPE_CHECKING, Any

from domain.comparisons import ranges
from domain.comparisons.close_calls import no_design_label
from domain.comparisons.curves import curve_of
from domain.comparisons.parameters import SWING
from domain.comparisons.ranges import Estimate
from domain.comparisons.sweeps import Sweep, SweepPoint, Swing
from domain.results.aim import Aim
from domain.results.run import Run
from domain.results.statuses import is_unproved
from domain.wording import compact, percent
from reporting.charts.axes import (
    LETTER_WIDTH,
    SMALL,
    Tip,
    bar_thickness,
    legend,
    names_down,
    new_axes,
    note,
    nothing_to_show,
    rows_that_fit,
    size_of,
)
from reporting.style import palette_of, shorten
from reporting.tables.table import titled

if TYPE_CHECKING:
    from matplotlib.axes import Axes
    from matplotlib.figure import Figure


def differences(figure: "Figure", named: Sequence[tuple[str, Run]], aim: Aim) -> list[Tip]:
    """Each expected profit against the first. A line spans what open gaps leave possible."""
    if len(named) < 2:
        return nothing_to_show(figure, "It takes two designs to compare")
    (base, first), *others = named
    palette, axes = palette_of(figure), new_axes(figure, "x")
    gains = [(name, run, each) for name, run in others if (each := ranges.gain(first, run))]
    shown, tips = gains[: rows_that_fit(figure)], []
    for row, (name, run, gained) in enumerate(shown):
        colour = palette.green if gained.found > 0 else palette.red
        colour = colour if gained.is_narrow or gained.size.least else palette.muted
        bar = _change_bar(axes, gained.as_read(aim), row, bar_thickness(len(shown)), colour)
        tips.append(Tip(bar, f"{name}: {aim.money(run.expected_profit)}"))
    names_down(axes, [name for name, *_ in shown])
    axes.axvline(0, color=palette.muted, linewidth=0.8)
    rest = f"; {len(shown)} of {len(others)}" if len(shown) < len(others) else ""
    axes.set_xlabel(titled(f"{aim.expected} against {shorten(base)}", aim.currency) + rest)
    return tips


def _change_bar(axes: "Axes", change: Estimate, row: float, thickness: float, colour: str) -> Any:
    """A bar for the change found, with its range as a line and in its label."""
    (bar,) = axes.barh(row, change.found, thickness, color=colour)
    ends = [change.found]
    if not change.is_narrow:
        ends += [end for end in change.ends if end is not None]
        ink = palette_of(axes.figure).text  # type: ignore[arg-type]
        axes.plot([min(ends), max(ends)], [row, row], "|-", color=ink, lw=0.8, ms=5)
    note(axes, ranges.signed_text(change), (max(0.0, *ends), row))
    return bar


def sweep(figure: "Figure", found: Sweep, across: str = "") -> list[Tip]:
    """The best and the recommended result at each value, with a letter for each design."""
    points, aim = found.points, Aim.of(found.best.chain)
    if all(point.run.objective is None for point in points):
        return nothing_to_show(figure, "No value has a design")
    # With a risk weight, what the recommended design loses is a score and no money.
    has_regret = any(map(_most_lost, points)) and not found.weighs_risk
    has_regret = has_regret and size_of(figure)[1] > 190 and not curve_of(found)
    grid = figure.add_gridspec(2, height_ratios=[3, 1]) if has_regret else figure.add_gridspec(1)
    palette, axes = palette_of(figure), new_axes(figure, "y", grid[0])
    values = [point.value for point in points]
    best, kept = (
        [nan if figure is None else aim.figure(figure) for figure in line]
        for line in ([p.run.expected_profit for p in points], [p.kept_profit for p in points])
    )
    (dashed,) = axes.plot(values, kept, "--", color=palette.orange, lw=1.8, zorder=2.5)
    (solid,) = axes.plot(values, best, color=palette.blue, lw=1.8)
    dashed.set_visible(not found.is_of_a_limit)
    entries = [(solid, "Best there" if found.is_proved else "Best found there")]
    if not found.is_of_a_limit:
        entries.append((dashed, "Recommended (A)"))
    tips, rules, gaps, letters = [], [], [], found.letters
    entries += _mark_without_design(axes, found)
    for point, letter, height in zip(points, letters, best, strict=True):
        if not letter:
            continue
        fill, ink = palette.surface, palette.blue
        if letter == "A":
            fill, ink = ink, fill
        (mark,) = axes.plot(point.value, height, "o", color=fill, ms=13, mec=palette.blue, zorder=3)
        mark_text = axes.text(point.value, height, letter, ha="center", va="center", weight="bold")
        mark_text.set(color=ink, size=SMALL - 1, zorder=4)
        if is_unproved(point.run) and point.run.bound is not None and not found.weighs_risk:
            ends = height, aim.figure(point.run.bound)
            gaps += axes.plot([point.value] * 2, ends, "_-", color=palette.muted, lw=1, zorder=2)
        figures = aim.money(point.run.expected_profit)
        if not found.is_of_a_limit:
            figures += f"; recommended: {aim.money(point.kept_profit)}"
        tips.append(Tip(mark, f"{found.text_of(point)}: {figures}\n{point.design_text}", point))
    for (left, one), (right, other) in pairwise(zip(values, letters, strict=True)):
        if one and other and one != other:
            rules.append(axes.axvline((left + right) / 2, color=palette.muted, lw=0.8, ls=":"))
    entries += [(rule, "The design changes") for rule in rules[:1]]
    entries += [(line, "Not proved: the best possible") for line in gaps[:1]]
    axes.set_ylabel(titled(aim.expected, aim.currency))
    axes.margins(y=0.12)
    _values_across(axes, found, is_last=not has_regret)
    if has_regret:
        _regret(new_axes(figure, "y", grid[1]), found)
    if across:
        figure.axes[-1].set_xlabel(across)
    legend(figure, entries)
    return tips


def _mark_without_design(axes: "Axes", found: Sweep) -> list[tuple[Any, str]]:
    """Marks on the axis, for the legend to explain: such values often lie too close for words."""
    from matplotlib.lines import Line2D

    figure: Any = axes.figure
    values: dict[str, list[float]] = {}
    for point, letter in zip(found.points, found.letters, strict=True):
        if not letter:
            values.setdefault(no_design_label(point.run), []).append(point.value)
    entries = []
    for (label, places), marker in zip(values.items(), cycle("x+")):
        mark = Line2D(places, [0] * len(places), ls="", marker=marker, mew=1.5, clip_on=False)
        mark.set(color=palette_of(figure).text, transform=axes.get_xaxis_transform())
        entries.append((axes.add_artist(mark), label.capitalize()))
    return entries


def mark_no_design(axes: "Axes", at: float, run: Run) -> None:
    figure: Any = axes.figure
    text = no_design_label(run).replace(" ", "\n")
    style = {"ha": "center", "va": "bottom", "size": SMALL - 1, "color": palette_of(figure).muted}
    axes.text(at, 0.04, text, style, transform=axes.get_xaxis_transform())


def _values_across(axes: "Axes", found: Sweep, is_last: bool = True) -> None:
    values = [point.value for point in found.points]
    span = values[-1] - values[0] or 1.0
    room = size_of(axes.figure)[0] - 70  # type: ignore[arg-type]
    now = found.parameter.value_in(found.best.chain)
    named: list[SweepPoint] = []

    def is_clear(point: SweepPoint, other: SweepPoint) -> bool:
        letters = len(found.text_of(point)) + len(found.text_of(other))
        return abs(point.value - other.value) / span * room > letters * SMALL * 0.4 + 3

    for point in sorted(found.points, key=lambda point: point.value != now):
        if all(is_clear(point, other) for other in named):
            named.append(point)
    axes.set_xticks([point.value for point in named], [found.text_of(point) for point in named])
    axes.set_xlim(values[0] - 0.06 * span, values[-1] + 0.06 * span)
    axes.tick_params(labelbottom=is_last)
    axes.set_xlabel(found.title if is_last else "")


def _most_lost(point: SweepPoint) -> float:
    """By keeping to the recommended design. An open gap adds to what was found."""
    if (lost := point.shortfall) is None:
        return 0.0
    return lost.most if is_unproved(point.run) and lost.most < inf else lost.found


def _regret(axes: "Axes", found: Sweep) -> None:
    """The gap between the two lines as bars, since it is often too small to see above."""
    values = [point.value for point in found.points]
    width = min(0.05 * (values[-1] - values[0]), *(0.8 * (b - a) for a, b in pairwise(values)), inf)
    palette, losing = palette_of(axes.figure), [*filter(_most_lost, found.points)]  # type: ignore[arg-type]
    _values_across(axes, found)
    left, right = axes.get_xlim()
    letter = LETTER_WIDTH * (right - left) / (size_of(axes.figure)[0] - 70)  # type: ignore[arg-type]
    named: list[tuple[float, float]] = []  # the largest bars get their labels first
    for point in sorted(losing, key=_most_lost, reverse=True):
        assert point.shortfall
        most, pale = _most_lost(point), palette.tint(palette.orange, 0.3)
        axes.bar(point.value, most, width or 0.05, color=pale)
        axes.bar(point.value, point.shortfall.found, width or 0.05, color=palette.orange)
        is_open = is_unproved(point.run)
        text = ranges.amount_text(point.shortfall) if is_open else compact(most)
        # A label stays within the axes, clear of their title and of the other labels.
        half = letter * len(text) / 2
        middle = max(min(point.value, right - half), left + half)
        if all(abs(middle - other) > half + reach for other, reach in named):
            note(axes, text, (middle, most), above=True)
            named.append((middle, half))
    axes.set(yticks=[], ylim=(0, 1.5 * max(map(_most_lost, losing))), ylabel="A loses")


def swings(figure: "Figure", found: Sequence[Swing]) -> list[Tip]:
    """How far each factor moves the best result, down and up. A click gives its parameter."""
    if not found:
        return nothing_to_show(figure, "No factors to show")
    best = found[0].sweep.best
    palette, axes, aim = palette_of(figure), new_axes(figure, "x"), Aim.of(best.chain)
    tips, entries, thickness = [], {}, bar_thickness(len(found) + 1) / 2
    for row, swing in enumerate(found):
        for side, point, colour in ((-1, swing.low, palette.orange), (1, swing.high, palette.blue)):
            shift, y = swing.sweep.shift(point), row + side * thickness / 2
            if shift is None:
                (bar,), text = axes.barh(y, 0.0, thickness, color=colour), "no design"
                note(axes, text, (0.0, y))
            else:
                bar = _change_bar(axes, shift.as_read(aim), y, thickness, colour)
                text = ranges.signed_text(shift.as_read(aim))
            entries[f"{percent(SWING)} {'lower' if side < 0 else 'higher'}"] = bar
            words = f"{swing.sweep.title} {swing.sweep.text_of(point)}: {text}\n{point.design_text}"
            tips.append(Tip(bar, words, swing.sweep.parameter))
    names_down(axes, [swing.sweep.title for swing in found])
    axes.axvline(0, color=palette.muted, linewidth=0.8)
    axes.use_sticky_edges = False
    axes.margins(x=0.06)
    axes.set_xlabel(titled(f"Change in {aim.expected.lower()}", aim.currency))
    legend(figure, [(bar, title) for title, bar in entries.items()])
    return tips
