"""The trade-off curves as tables."""

from domain.comparisons.close_calls import no_design_label
from domain.comparisons.curves import (
    Curve,
    carbon_paid,
    curve_of,
    delivered,
    emissions_cut,
    safety_stock,
    share_within,
)
from domain.comparisons.parameters import TITLES
from domain.comparisons.ranges import signed_text
from domain.comparisons.sweeps import Sweep, SweepPoint
from domain.data.sentences import KG_IN_TONNE
from domain.results.accounts import ACCOUNTS
from domain.results.aim import Aim
from domain.results.summary import expected_accounts
from domain.wording import exact, lower_first, number
from reporting.tables.table import ResultColumn, ResultTable, money_column, share_column
from reporting.tables.what_ifs import best_cells, change_cell, sweep_table


def _whole(amount: float | None) -> str:
    if amount is None:
        return ""
    return f"{amount:,.0f}" if amount >= 100 else number(amount)


Cells = dict[ResultColumn, float | str | None]
_EMISSIONS = ResultColumn("CO₂e (t)", "amount", _whole)
_DELIVERED = share_column("Demand met")


def table_of(sweep: Sweep) -> ResultTable:
    """The table for any sweep."""
    curve = curve_of(sweep)
    return curve_table(curve) if curve else sweep_table(sweep)


def brief_table(curve: Curve) -> ResultTable:
    """For half a window: a letter stands for each design."""
    table = curve_table(curve).without("Best design", "Carbon paid")
    if curve.kind == "count" and curve.within is not None:
        table = table.without(f"Mean {curve.chain.distance_unit}")
    if "Safety stock" in table.titles and curve.within is not None:
        return table  # there is no room for the letters, and the chart of a count has none
    named = zip(curve.sweep.letters, curve.sweep.points, strict=True)
    designs = (letter or no_design_label(point.run) for letter, point in named)
    return table.with_column(ResultColumn("Design"), designs)


def curve_table(curve: Curve, in_full: bool = False) -> ResultTable:
    """Cost beside what it buys. `in_full` adds every indicator, and each account."""
    sweep, within = curve.sweep, curve.within
    rows: list[Cells] = []
    for point, letter in zip(sweep.points, sweep.letters, strict=True):
        cells: Cells = {ResultColumn(_first_title(curve)): sweep.text_of(point)}
        cells |= _money(curve, point, in_full) | _indicators(curve, point, within, in_full)
        cells |= _accounts(point) if in_full else {}
        design = point.design_text
        if letter and curve.kind in ("service", "limit"):  # their charts show the letters
            design = f"{letter}: {lower_first(design)}"
        rows.append(cells | {ResultColumn("Best design"): design})
    table = ResultTable([*rows[0]], [[*row.values()] for row in rows], curve.chain.currency)
    is_all_met = all(row[_DELIVERED] in (None, 1.0) for row in rows)
    unused = [
        a.title for a in ACCOUNTS.values() if not any(r.get(money_column(a.title)) for r in rows)
    ]
    return table.without(*unused, *([_DELIVERED.title] if is_all_met else [])).without_empty()


def _first_title(curve: Curve) -> str:
    if curve.sweep.parameter.drops_targets:
        return TITLES[curve.sweep.parameter.what]
    return "Target" if curve.kind == "service" else curve.sweep.title


def _money(curve: Curve, point: SweepPoint, in_full: bool) -> Cells:
    sweep, aim, run = curve.sweep, Aim.of(curve.chain), point.run
    cells: Cells = {
        money_column(title): None if run.objective is None else aim.figure(profit)
        for title, profit in best_cells(sweep, point, sweep.is_proved).items()
        if in_full or title != "Best possible"  # the difference has the range
    }
    if curve.kind != "price":
        shift = sweep.shift(point)
        if in_full:
            return cells | {money_column("Difference"): change_cell(shift, aim)}
        return cells | {
            ResultColumn("Difference", "figure"): signed_text(shift.as_read(aim)) if shift else None
        }
    return cells | {
        money_column("Carbon paid"): None if run.objective is None else carbon_paid(run),
        money_column("Without carbon"): aim.figure(curve.plotted_profit(run)),
    }


def _indicators(curve: Curve, point: SweepPoint, within: float | None, in_full: bool) -> Cells:
    run, unit = point.run, curve.chain.distance_unit
    reach, cells = run.service and run.service.distance, Cells()
    if within is not None and (in_full or curve.kind == "count"):
        cells[share_column(f"Within {exact(within)} {unit}")] = share_within(run, within)
    if in_full or curve.kind in ("count", "service"):
        cells[ResultColumn(f"Mean {unit}", "amount", _whole)] = reach.mean if reach else None
    if in_full or curve.kind in ("cap", "price"):
        emits = run.objective is not None and any(each.run.emissions for each in curve.found)
        cells[_EMISSIONS] = (run.emissions or 0.0) / KG_IN_TONNE if emits else None
    if curve.kind == "cap":
        cells[share_column("Less CO₂")] = emissions_cut(curve.sweep.best, run)
    if curve.kind == "count":
        cells[money_column("Safety stock")] = safety_stock(run)
    share = delivered(run)
    return cells | {_DELIVERED: None if share is None else round(share, 6)}


def _accounts(point: SweepPoint) -> Cells:
    accounts = expected_accounts(point.run)
    return {
        money_column(account.title): getattr(accounts, name) if accounts else None
        for name, account in ACCOUNTS.items()
    }
