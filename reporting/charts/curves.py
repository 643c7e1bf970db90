"""Charts of the trade-off curves: by the number of sites, and against emissions."""

from collections.abc import Sequence
from math import nan
from typing import TYPE_CHECKING, Any

from domain.comparisons.curves import Curve, curve_of, share_within
from domain.comparisons.sweeps import Sweep, SweepPoint
from domain.data.sentences import KG_IN_TONNE
from domain.results.accounts import ACCOUNTS
from domain.results.aim import Aim
from domain.results.statuses import is_unproved
from domain.results.summary import expected_accounts
from domain.wording import compact, exact, listing, percent, rounded
from reporting.charts import study
from reporting.charts.axes import (
    LETTER_WIDTH,
    SMALL,
    Tip,
    legend,
    names_across,
    new_axes,
    note,
    nothing_to_show,
    size_of,
)
from reporting.style import palette_of
from reporting.tables.table import titled

if TYPE_CHECKING:
    from matplotlib.axes import Axes
    from matplotlib.figure import Figure

_TOO_ALIKE = 0.9  # bars that have this share in common would hide how they differ
_MOST_ACCOUNTS = 6


def sweep(figure: "Figure", found: Sweep) -> list[Tip]:
    """The chart for any sweep."""
    curve = curve_of(found)
    if curve is None or curve.kind == "limit":
        return study.sweep(figure, found)
    if curve.kind == "service":
        return study.sweep(figure, found, f"Target: the share of demand {curve.reach}")
    if not curve.found:
        return nothing_to_show(figure, "No value has a design")
    return _by_count(figure, curve) if curve.kind == "count" else _against_emissions(figure, curve)


def stacked_costs(points: Sequence[SweepPoint]) -> tuple[dict[str, list[float]], float]:
    """The layers of the bars by title, and the cost that is left out of every bar.

    Revenue counts by what each point earns less than the highest, so that the lowest bar is the
    best. Where the bars would look alike, each account counts by its excess over its least.
    """
    accounts = [expected_accounts(point.run) for point in points]
    layers = {
        account.label: [getattr(each, name, 0.0) for each in accounts]
        for name, account in ACCOUNTS.items()
    }
    revenue = layers.pop(ACCOUNTS["revenue"].label)
    common = {title: min(own) for title, own in layers.items()}
    tallest = max(map(sum, zip(*layers.values(), strict=True)))
    if len(points) < 2 or (
        sum(common.values()) < _TOO_ALIKE * tallest and min(common.values()) >= 0
    ):
        common = {}
    layers = {k: [each - common.get(k, 0.0) for each in own] for k, own in layers.items()}
    layers["Revenue given up"] = [max(revenue) - each for each in revenue]
    noise = 1e-6 * sum(map(max, layers.values()))
    ranked = sorted((k for k in layers if max(layers[k]) > noise), key=lambda k: -max(layers[k]))
    named = ranked if len(ranked) <= _MOST_ACCOUNTS + 1 else ranked[:_MOST_ACCOUNTS]
    shown = {title: layers[title] for title in named}
    if rest := [layers[title] for title in ranked if title not in named]:
        shown["Other"] = [sum(each) for each in zip(*rest, strict=True)]
    return shown, sum(common.values())


def _by_count(figure: "Figure", curve: Curve) -> list[Tip]:
    """The cost stacked by account, with the whole result above each bar and the service below."""
    points, found, aim, within = curve.sweep.points, curve.found, Aim.of(curve.chain), curve.within
    has_service = within is not None and size_of(figure)[1] > 190
    grid = figure.add_gridspec(2, height_ratios=[3, 1]) if has_service else figure.add_gridspec(1)
    palette, axes = palette_of(figure), new_axes(figure, "y", grid[0])
    places = [at for at, point in enumerate(points) if point.run.objective is not None]
    (layers, shared), tops, entries, tips = stacked_costs(found), [0.0] * len(found), [], []
    for (title, amounts), colour in zip(
        layers.items(), (*palette.series, palette.faint), strict=False
    ):
        bars = axes.bar(
            places, amounts, 0.62, bottom=tops, color=colour, ec=palette.surface, lw=0.4
        )
        entries.append((bars[0], title))
        tops = [top + amount for top, amount in zip(tops, amounts, strict=True)]
        for bar, point, amount in zip(bars, found, amounts, strict=True):
            words = f"{title}: {rounded(amount, aim.currency)} of this bar\n{point.design_text}"
            tips.append(Tip(bar, f"{curve.sweep.text_of(point)}: {words}", point))
    _label_bars(axes, curve, places, tops)
    for at in set(range(len(points))) - set(places):
        study.mark_no_design(axes, at, points[at].run)
    above = ",\nabove the lowest of each account" if shared else ""
    axes.set_ylabel(titled("Expected cost", aim.currency) + above)
    axes.set_ylim(0, 1.16 * max(tops) or 1)
    last = _service_line(new_axes(figure, "y", grid[1]), curve) if has_service else axes
    for each in {axes, last}:
        names_across(each, [curve.sweep.text_of(point) for point in points])
        each.tick_params(labelbottom=each is last)
    doubt = "" if curve.sweep.is_proved else "; * not proved"
    last.set_xlabel(f"Number of {curve.noun}s (on each bar: the whole {aim.noun}{doubt})")
    if entries:
        legend(figure, entries)
    return tips


def _label_bars(axes: "Axes", curve: Curve, places: list[int], tops: list[float]) -> None:
    """With enough digits to tell the bars apart. The best is bold, and is never left out."""
    figure: Any = axes.figure
    aim, found = Aim.of(curve.chain), curve.found
    results = [aim.figure(point.run.expected_profit or 0.0) for point in found]
    texts = next(
        texts
        for digits in (3, 4, 5)
        if len({*(texts := [compact(each, digits) for each in results])}) == len({*results})
        or digits == 5
    )
    room = (size_of(figure)[0] - 70) / len(curve.sweep.points)
    step = 1 + int((max(map(len, texts)) * LETTER_WIDTH - 1) // room)
    best = max(range(len(found)), key=lambda at: found[at].run.objective or 0.0)
    for at in range(best % step, len(found), step):
        star = "*" if is_unproved(found[at].run) else ""
        note(axes, texts[at] + star, (places[at], tops[at]), above=True)
        axes.texts[-1].set_fontweight("bold" if at == best else "normal")


def _service_line(axes: "Axes", curve: Curve) -> "Axes":
    figure: Any = axes.figure
    within = curve.within
    shares = [share_within(point.run, within) for point in curve.sweep.points]
    colour = palette_of(figure).text
    axes.plot([nan if each is None else each for each in shares], "o-", color=colour, lw=1.2, ms=3)
    known = {at: share for at, share in enumerate(shares) if share is not None}
    for at in [*known][:: 1 + len(shares) // 13]:
        note(axes, percent(known[at], 0), (at, known[at]), above=True)
    low, high = min(known.values()), max(known.values())
    span = max(high - low, 0.02)
    axes.set(yticks=[], ylim=(low - 0.2 * span, high + 0.7 * span))
    axes.set_ylabel(f"Within\n{exact(within or 0)} {curve.chain.distance_unit}")
    return axes


def _against_emissions(figure: "Figure", curve: Curve) -> list[Tip]:
    """Each plan by its emissions and its result, named by the cap or the price that gives it."""
    sweep, found, aim = curve.sweep, curve.found, Aim.of(curve.chain)
    palette, axes = palette_of(figure), new_axes(figure, "xy")
    tonnes = [(point.run.emissions or 0.0) / KG_IN_TONNE for point in found]
    results = [aim.figure(curve.plotted_profit(point.run) or 0.0) for point in found]
    axes.plot(tonnes, results, color=palette.blue, lw=1.8)
    tips, entries = [], {}
    for point, x, y in zip(found, tonnes, results, strict=True):
        is_open = is_unproved(point.run)
        fill = palette.surface if is_open else palette.blue
        (mark,) = axes.plot(x, y, "o", color=fill, mec=palette.blue, ms=7, zorder=3)
        title = "Not proved" if is_open else f"Best at each {curve.kind}"
        entries[title] = mark
        figures = f"{compact(x)} t, {rounded(y, aim.currency, 5)}"
        tips.append(Tip(mark, f"{sweep.text_of(point)}: {figures}\n{point.design_text}", point))
    if (profit := curve.plotted_profit(sweep.best)) is not None:
        at = (sweep.best.emissions or 0.0) / KG_IN_TONNE, aim.figure(profit)
        (ring,) = axes.plot(*at, "o", color="none", mec=palette.orange, mew=1.8, ms=13)
        entries["Recommended"] = ring
    axes.margins(x=0.14, y=0.14)
    _name_points(axes, [sweep.text_of(point) for point in found], tonnes, results)
    is_priced = curve.kind == "cap" and curve.chain.setting("carbon_price")
    carbon = ",\nwithout the carbon price" if curve.kind == "price" else ""
    carbon = ",\nwith the carbon price" if is_priced else carbon
    axes.set_ylabel(titled(aim.expected, aim.currency) + carbon)
    impossible = [sweep.text_of(p) for p in sweep.points if p.run.status == "infeasible"]
    lacking = f"\nNot possible: a {curve.kind} of {listing(impossible, 3)}" if impossible else ""
    axes.set_xlabel(f"Expected CO₂e over the horizon (t){lacking}")
    legend(figure, [(mark, title) for title, mark in entries.items()])
    return tips


def _name_points(axes: "Axes", names: list[str], xs: list[float], ys: list[float]) -> None:
    """A plan that several values give has one label. A label with no room is left out."""
    figure: Any = axes.figure
    (left, right), (low, high), size = axes.get_xlim(), axes.get_ylim(), size_of(figure)
    across, up = (size[0] - 80) / (right - left), (size[1] - 70) / (high - low)
    same: dict[tuple[int, int], list[int]] = {}
    for at, (x, y) in enumerate(zip(xs, ys, strict=True)):
        same.setdefault((round((x - xs[0]) * across / 6), round((y - ys[0]) * up / 6)), []).append(
            at
        )
    taken: list[tuple[float, float, float]] = []  # each label's left, right and height, in points
    for first, *others in same.values():
        text = f"{names[first]} to {names[others[-1]]}" if others else names[first]
        x, y, wide = xs[first] * across, ys[first] * up, len(text) * LETTER_WIDTH
        start = min(x + 3, right * across - wide)
        if all(start > b or start + wide < a or abs(y - h) > SMALL + 2 for a, b, h in taken):
            taken.append((start, start + wide, y))
            label = axes.annotate(
                text, (xs[first], ys[first]), (start - x, 9), "data", "offset points"
            )
            label.set(size=SMALL, color=palette_of(figure).text)
