"""The charts of what-ifs. Where a gap is open, a bar is what was found and its label the range."""

from collections.abc import Sequence
from itertools import pairwise
from math import inf

from domain.comparisons import ranges
from domain.comparisons.close_calls import Alternative, no_design_label
from domain.comparisons.curves import Curve, curve_of
from domain.comparisons.parameters import SWING
from domain.comparisons.sweeps import Sweep, Swing
from domain.data.sentences import KG_IN_TONNE
from domain.results.aim import Aim
from domain.results.run import Run
from domain.results.statuses import is_unproved
from domain.wording import compact, percent
from reporting.charts.axes import signed
from reporting.charts.curves import stacked_costs
from reporting.charts.reversals import longest_bar
from reporting.report.charts.chart import Chart, Series
from reporting.report.charts.operations import SERIES_COLOURS
from reporting.style import shorten
from reporting.tables.table import titled

_MOST_STRETCH = 3  # beyond the longest of the ordinary bars
_VERDICTS = {"Close call": "orange", "Unsettled": "muted", "Firm": "blue"}


def close_calls(calls: Sequence[Alternative]) -> Chart:
    """What each reversal would cost. One that dwarfs the others has its figure and no bar."""
    aim = Aim.of(calls[0].best.chain)
    names = [f"{'With' if call.open else 'Without'} {call.site}" for call in calls]
    if calls[0].weighs_risk:
        return _both_sides(calls, names, aim)
    longest = _MOST_STRETCH * longest_bar((call.loss or 0.0 for call in calls), calls[0].edge)
    series = []
    for verdict, colour in _VERDICTS.items():
        own = [call.loss if call.verdict == verdict else None for call in calls]
        if any(each is not None for each in own):
            series.append(Series(verdict, [e if e and e <= longest else None for e in own], colour))
    labels = [
        no_design_label(call.run)
        if call.loss is None
        else call.cost_text() + (", off the scale" if call.loss > longest else "")
        for call in calls
    ]
    title = titled("What it would cost", aim.currency)
    chart = Chart(
        "bars",
        names,
        series or [Series(title, [None] * len(calls))],
        title,
        is_stacked=True,
        has_legend=bool(series),
        is_ranked=True,
    )
    return chart.with_end_labels(labels)


def _both_sides(calls: Sequence[Alternative], names: list[str], aim: Aim) -> Chart:
    """With a risk weight the loss is no money, so its two parts are drawn."""
    worst = f"In the worst {percent(1 - calls[0].best.settings.cvar_level)}"
    series = []
    for side, (name, colour) in enumerate((("On average", "blue"), (worst, "orange"))):
        values = [aim.figure(call.sides[side].found) if call.sides else 0.0 for call in calls]
        labels = [
            signed(value) if call.sides else "" if side else no_design_label(call.run)
            for call, value in zip(calls, values, strict=True)
        ]
        series.append(Series(name, values, colour, labels=labels))
    title = titled(f"Change in {aim.noun}", aim.currency)
    return Chart("bars", names, series, title, has_legend=True, is_ranked=True)


def swings(found: Sequence[Swing]) -> Chart:
    aim, series = Aim.of(found[0].sweep.best.chain), []
    for side, colour in (("lower", "orange"), ("higher", "blue")):
        shifts = [s.sweep.shift(s.low if side == "lower" else s.high) for s in found]
        values = [aim.figure(each.found) if each else 0.0 for each in shifts]
        labels = [ranges.signed_text(e.as_read(aim)) if e else "not possible" for e in shifts]
        series.append(Series(f"{percent(SWING)} {side}", values, colour, labels=labels))
    title = titled(f"Change in {aim.expected.lower()}", aim.currency)
    names = [swing.sweep.title for swing in found]
    return Chart("bars", names, series, title, has_legend=True, is_ranked=True)


def differences(named: Sequence[tuple[str, Run]], aim: Aim) -> Chart:
    (base, first), *others = named
    gains = [(name, each) for name, run in others if (each := ranges.gain(first, run))]
    title = titled(f"{aim.expected} against {shorten(base)}", aim.currency)
    series = Series(
        title,
        [aim.figure(each.found) for _, each in gains],
        labels=[ranges.signed_text(each.as_read(aim)) for _, each in gains],
        colours=[
            "muted"
            if not (each.is_narrow or each.size.least)
            else "green"
            if each.found > 0
            else "red"
            for _, each in gains
        ],
    )
    return Chart("bars", [name for name, _ in gains], [series], title, is_ranked=True)


def sweep(found: Sweep) -> Chart | None:
    """The chart for any sweep. None if no value has a design."""
    if all(point.run.objective is None for point in found.points):
        return None
    curve = curve_of(found)
    if curve and curve.kind == "count":
        return _by_count(curve)
    if curve and curve.kind in ("cap", "price"):
        return _against_emissions(curve)
    aim, points = Aim.of(found.best.chain), found.points
    best = [aim.figure(point.run.expected_profit) for point in points]
    name = "Best there" if found.is_proved else "Best found there"
    # The values stand evenly apart, so a line would bend where their steps differ.
    steps = {f"{b.value - a.value:.6g}" for a, b in pairwise(points)}
    series = [Series(name, best, "blue", "dots" if len(steps) > 1 else "line", found.letters)]
    if not found.is_of_a_limit:
        kept = [aim.figure(point.kept_profit) for point in points]
        series.append(
            Series("Recommended (A)", kept, "orange", "dots" if len(steps) > 1 else "dashes")
        )
    across = found.title
    if curve and curve.kind == "service":
        across = f"Target: the share of demand {curve.reach}"
    names, title = [*map(found.text_of, points)], titled(aim.expected, aim.currency)
    return Chart("columns", names, series, title, across, has_legend=True)


def _by_count(curve: Curve) -> Chart:
    """The cost stacked by account, with the whole result above each column."""
    aim, found = Aim.of(curve.chain), curve.found
    layers, shared = stacked_costs(found)
    colours = (*SERIES_COLOURS, "faint")
    series = [Series(*layer, ink) for layer, ink in zip(layers.items(), colours, strict=False)]
    results = [aim.figure(point.run.expected_profit or 0.0) for point in found]
    told_apart = (n for n in (3, 4) if len({compact(each, n) for each in results}) == len(results))
    digits = next(told_apart, 5)
    labels = [
        compact(result, digits) + ("*" if is_unproved(point.run) else "")
        for result, point in zip(results, found, strict=True)
    ]
    doubt = "" if curve.sweep.is_proved else "; * not proved"
    return Chart(
        "columns",
        [*map(curve.sweep.text_of, found)],
        series or [Series("Cost", [0.0] * len(found))],
        titled("Cost above the least" if shared else "Expected cost", aim.currency),
        f"Number of {curve.noun}s (on each bar: the whole {aim.noun}{doubt})",
        is_stacked=True,
        has_legend=True,
    ).with_end_labels(labels)


def _against_emissions(curve: Curve) -> Chart:
    """Each plan by its emissions and its result, named by the first cap or price that gives it."""
    aim, found, best = Aim.of(curve.chain), curve.found, curve.sweep.best

    def tonnes(run: Run) -> float:
        return (run.emissions or 0.0) / KG_IN_TONNE

    xs, labels, last = [tonnes(point.run) for point in found], [], inf
    for point, x in zip(found, xs, strict=True):
        is_apart = abs(x - last) > 0.07 * (max(xs) - min(xs))
        labels.append(curve.sweep.text_of(point) if is_apart else "")
        last = x if is_apart else last
    values = [aim.figure(curve.plotted_profit(point.run)) for point in found]
    name = f"Best{'' if curve.sweep.is_proved else ' found'} at each {curve.kind}"
    series = [Series(name, values, "blue", "line", labels, xs=xs)]
    if (own := aim.figure(curve.plotted_profit(best))) is not None:
        series.append(Series("Recommended", [own], "orange", "dots", xs=[tonnes(best)]))
    title = titled(aim.expected, aim.currency)
    return Chart(
        "scatter", (), series, title, "Expected CO₂e over the horizon (t)", has_legend=True
    )
