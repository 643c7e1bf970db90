"""Charts for finance: the saving, cumulative cash, margins, and demand by distance."""

from collections.abc import Sequence
from typing import TYPE_CHECKING

from domain.finance.business_case import BusinessCase
from domain.finance.cash import Cash
from domain.finance.margins import Amounts, Margin
from domain.finance.reach import Band
from domain.results.aim import Aim
from domain.wording import money, number, percent
from reporting.charts.axes import (
    Tip,
    bar_thickness,
    legend,
    names_across,
    names_down,
    new_axes,
    note,
    nothing_to_show,
    rows_that_fit,
)
from reporting.charts.profit import waterfall
from reporting.style import palette_of
from reporting.tables.table import titled

if TYPE_CHECKING:
    from matplotlib.figure import Figure


def saving(figure: "Figure", case: BusinessCase) -> list[Tip]:
    """The last column of the bridge's table, line by line. What is notional says so."""
    aim = Aim.of(case.best.chain)
    steps = [
        (f"{line.title} (notional)" if line.kind == "notional" else line.title, line.gain)
        for line in case.lines
        if line.gain
    ]
    name = aim.says("Gain", "Saving")
    tips = waterfall(figure, None, steps, (name, case.saving), Aim(aim.currency))
    figure.axes[0].set_xlabel(titled(name, aim.currency))
    return tips


def cash(figure: "Figure", found: Cash, currency: str = "") -> list[Tip]:
    """Each period's cash as a bar, and their sum so far as a line with its range."""
    palette, axes, lines = palette_of(figure), new_axes(figure), found.lines
    names, places = [line.period or "Start" for line in lines], range(len(lines))
    net = [line.cash for line in lines]
    expected, low, high = zip(*(line.cumulative for line in lines), strict=True)
    width = min(0.55, 0.14 * len(lines))
    bars = axes.bar(places, net, width, color=palette.faint, alpha=0.7, zorder=2)
    band = axes.fill_between(places, low, high, color=palette.tint(palette.blue, 0.16), lw=0)
    (line,) = axes.plot(places, expected, "o-", color=palette.blue, lw=1.8, ms=4, zorder=3)
    axes.axhline(0, color=palette.muted, linewidth=0.8, zorder=2.5)
    entries: list[tuple[object, str]] = [(line, "Cumulative"), (bars, "In the period")]
    if low != high:
        entries.append((band, "Worst to best case"))
    if found.payback:
        at = [each.period for each in lines].index(found.payback)
        (mark,) = axes.plot(at, expected[at], "o", color=palette.green, ms=9, zorder=4)
        entries.append((mark, "Paid back"))
    names_across(axes, names)
    axes.use_sticky_edges = False
    axes.set_ylabel(titled("Cash", currency))
    legend(figure, entries)
    return [
        Tip(bar, f"{name}: {money(own, currency, True)}\nSo far: {money(total, currency, True)}")
        for bar, name, own, total in zip(bars, names, net, expected, strict=True)
    ]


def margins(figure: "Figure", lines: Sequence[Margin], aim: Aim) -> list[Tip]:
    """For a unit of each: what it costs and, in a study of profit, the margin that is left."""
    sold = [line for line in lines if line.units > 0]
    if not sold:
        return nothing_to_show(figure, "Nothing is delivered")
    palette, axes = palette_of(figure), new_axes(figure, "x")
    shown = sold[: rows_that_fit(figure)]
    units = [line.per_unit or Amounts() for line in shown]
    parts = {
        "Cost of goods": (palette.faint, [unit.goods for unit in units]),
        "Cost to serve": (palette.orange, [unit.to_serve for unit in units]),
    }
    if not aim.is_cost:
        parts["Shortage"] = palette.red, [unit.shortage for unit in units]
        parts["Margin"] = palette.blue, [max(unit.margin, 0.0) for unit in units]
    rows, ends, entries = range(len(shown)), [0.0] * len(shown), []
    tips = []
    for title, (colour, each) in parts.items():
        if any(each):
            bars = axes.barh(rows, each, bar_thickness(len(shown)), left=ends, color=colour)
            ends = [end + amount for end, amount in zip(ends, each, strict=True)]
            entries.append((bars, title))
            for bar, line, amount in zip(bars, shown, each, strict=True):
                tips.append(Tip(bar, f"{line.name}\n{title}: {money(amount, aim.currency)} a unit"))
    for row, (line, end) in enumerate(zip(shown, ends, strict=True)):
        note(axes, number(end) if line.share is None else percent(line.share), (max(end, 0.0), row))
    names_down(axes, [line.name for line in shown])
    rest = f"; {len(shown)} of {len(sold):,}" if len(shown) < len(sold) else ""
    axes.set_xlabel(titled("For each unit", aim.currency) + rest)
    if entries:
        legend(figure, entries)
    return tips


def distances(figure: "Figure", bands: Sequence[Band]) -> list[Tip]:
    if not bands:
        return nothing_to_show(figure, "No distances are known")
    palette, axes = palette_of(figure), new_axes(figure, "x")
    colours = [palette.faint if band.within is None else palette.blue for band in bands]
    shares, rows = [band.share for band in bands], range(len(bands))
    bars = axes.barh(
        rows, [100 * share for share in shares], bar_thickness(len(bands)), color=colours
    )
    for row, share in enumerate(shares):
        note(axes, percent(share), (100 * share, row))
    names_down(axes, [band.title for band in bands])
    axes.set_xlabel("Percent of demand")
    return [
        Tip(bar, f"{band.title}: {number(band.units)} units")
        for bar, band in zip(bars, bands, strict=True)
    ]
