"""Carries the user's candidates and rules from the earlier study into next quarter's."""

from collections import defaultdict
from collections.abc import Iterable, Iterator
from math import isclose
from typing import Any

from domain.baseline.calibration import freight_factors
from domain.checks import check
from domain.data.chain import Chain, Row, fold
from domain.data.kinds import DEPOT
from domain.data.not_located import NOT_LOCATED
from domain.data.tables import TABLES
from domain.records.remarks import Remarks
from domain.records.routes import DELIVERY, SUPPLY, TRANSFER
from domain.resolving.records import number
from domain.results.periods import period_times
from domain.results.today import todays_levels
from domain.wording import count, listing

_RULES = ("settings", "limits", "duties", "groups", "expansions", "closings", "source_costs")
_ROUTES = ("lanes", "deliveries", "modes", "rate_cards")
_ABOUT_SITES = ("plants", "vendors", "capacity_levels", "sources", *_ROUTES)
_SITE_COLUMNS = ("plant", "vendor", "site", "origin", "destination")
# In the rows that the records make: the cells that they never fill, or only from a site master.
_OWN_CELLS = {
    "plants": ("force", "min_usage", "max_products", "closing_cost", "handling_cost"),
    "capacity_levels": ("force", "running_cost", "investment", "depreciation", "emissions"),
    "markets": ("single_source",),
    "items": ("force", "min_sources", "max_sources"),
    "sources": ("force", "min_volume", "max_volume", "fixed_cost"),
    "modes": ("max_distance", "speed", "transit_days", "emissions"),
    "lanes": ("max_distance",),
    "deliveries": ("max_distance",),
}
_NOT_KEPT = ("scenarios", "bom", "prices")
_ALIKE = 0.25  # an item's mean weight changes with the mix of its products


def with_additions(chain: Chain, earlier: Chain, remarks: Remarks) -> Chain:
    """Another company's study, which has other sites, adds nothing."""
    todays = {*map(fold, todays_levels(earlier))}
    if not todays or 2 * len(todays & _sites(chain)) < len(todays):
        return chain
    used = {*map(fold, earlier.column("actuals", "origin"))}
    candidates = _sites(earlier) - todays - used - _sites(chain)
    whole, cells = _with_own_cells(chain, earlier)
    rows = {table: own for table in TABLES if (own := [*_added(table, chain, earlier, candidates)])}
    lost = [TABLES[table].title for table in _NOT_KEPT if earlier.rows(table)]
    lost += [TABLES["factors"].title] if _has_own_factors(earlier) else []
    if not _has_same_units(chain, earlier):
        lost += [TABLES[table].title for table in (*rows, *cells)]
        reason = " The two studies count in different units, or cover different lengths of time."
    else:
        chain, dropped = _without_errors(whole, rows)
        lost += [f"{TABLES[table].title} ({count(n, 'row')})" for table, n in dropped.items()]
        reason = " Those rows name something that the new study lacks." if dropped else ""
        kept = [name for name in chain.names("plants") if fold(name) in candidates]
        tables = [t for t in TABLES if t in cells or len(rows.get(t, ())) > dropped.get(t, 0)]
        if tables:
            sites = f" That includes the candidates {listing(kept, 5)}." if kept else ""
            remarks.note(
                f"The sites and rules that you added to the earlier study are kept, in "
                f"{listing(TABLES[table].title for table in tables)}.{sites}"
            )
    if lost:
        remarks.warn(
            f"What you added to these tables of the earlier study is not kept: "
            f"{listing(dict.fromkeys(lost))}.{reason}",
            "Add it again if you still need it.",
        )
    if freight_factors(earlier):
        remarks.warn("The earlier study's calibration is not kept.", "Calibrate the new study.")
    remarks.note(
        "The periods, demand, freight rates and capacities are made anew from the records, without "
        "any change that you made to them in the earlier study."
    )
    return chain


def _sites(chain: Chain) -> set[str]:
    return {fold(name) for table in ("plants", "vendors") for name in chain.names(table)}


def _has_own_factors(chain: Chain) -> bool:
    """Besides those of a calibration, and those that shorten a period."""
    calibrated = {row for row, _ in freight_factors(chain).values()}
    return any(
        any(row[key] for key in ("item", "place", "scenario"))
        or not (row["period"] and row["applies_to"] in ("capacity", "running_cost"))
        for at, row in enumerate(chain.records("factors"))
        if at not in calibrated
    )


def _key(table: str, row: Row) -> tuple[str, ...]:
    return tuple(fold(cell) for cell, c in zip(row, TABLES[table].columns, strict=True) if c.key)


def _added(table: str, chain: Chain, earlier: Chain, candidates: set[str]) -> Iterator[Row]:
    """The rows that no records make."""
    if table not in (*_RULES, *_ABOUT_SITES):
        return
    there, sites = {_key(table, row) for row in chain.rows(table)}, _sites(chain)
    depots, ours = chain.sites(DEPOT), {"", *map(fold, (DELIVERY, TRANSFER, SUPPLY))}

    def is_own(cells: dict[str, Any]) -> bool:
        if table in _RULES:
            return fold(cells.get("group")) != fold(NOT_LOCATED)
        if not candidates.isdisjoint(fold(cells.get(column)) for column in _SITE_COLUMNS):
            return True
        if table == "sources":
            return cells["in_use"] != "yes" and fold(cells["site"]) in sites - depots.keys()
        is_level = table == "capacity_levels" and fold(cells["plant"]) in sites
        return is_level or fold(cells.get("mode")) not in ours

    for row, cells in zip(earlier.rows(table), earlier.records(table), strict=True):
        if is_own(cells) and _key(table, row) not in there:
            yield row


def _with_own_cells(chain: Chain, earlier: Chain) -> tuple[Chain, list[str]]:
    """Also gives the tables that changed. A column that the new records fill stays theirs."""
    changed: list[str] = []
    depots = chain.sites(DEPOT)
    # The handling costs of a site master may be in either of two tables.
    is_handled = any(r["unit_cost"] and fold(r["site"]) in depots for r in chain.records("sources"))
    for table, names in _OWN_CELLS.items():
        old = {_key(table, row): row for row in earlier.rows(table)}
        blank = {name for name in names if not any(chain.column(table, name))}
        free = {*map(TABLES[table].position, blank - {"handling_cost"} if is_handled else blank)}
        rows = tuple(
            tuple(
                old[key][at] if cell is None and at in free else cell for at, cell in enumerate(row)
            )
            if (key := _key(table, row)) in old
            else row
            for row in chain.rows(table)
        )
        if rows != chain.rows(table):
            chain, changed = chain.with_rows(table, rows), [*changed, table]
    return chain, changed


def _has_same_units(chain: Chain, earlier: Chain) -> bool:
    def units(each: Chain) -> Iterable[object]:
        longest = max((time.years for time in period_times(each).values()), default=1.0)
        return each.weight_unit, each.distance_unit, round(longest, 2)

    old = {fold(row["item"]): row["weight"] for row in earlier.records("items")}
    pairs = [(row["weight"], old.get(fold(row["item"]))) for row in chain.records("items")]
    alike = [isclose(a, b, rel_tol=_ALIKE) for a, b in pairs if a and isinstance(b, int | float)]
    if not alike:  # with no weights, only the demand shows whether it is in units or pallets
        sums = (sum(map(number, each.column("demand", "quantity"))) for each in (chain, earlier))
        alike = [isclose(*sums, rel_tol=2 * _ALIKE)]
    is_same_money = chain.currency in ("", earlier.currency)
    return units(chain) == units(earlier) and is_same_money and 2 * sum(alike) >= len(alike)


def _without_errors(chain: Chain, added: dict[str, list[Row]]) -> tuple[Chain, dict[str, int]]:
    """Adds the rows that the checks accept, and counts the others."""
    kept = dict(added)
    while True:
        whole = chain
        for table, rows in kept.items():
            whole = whole.with_rows(table, [*chain.rows(table), *rows])
        wrong = defaultdict(set)
        for problem in (each for each in (check(whole) if kept else ()) if each.is_error):
            for place in filter(None, (problem.place, *problem.alike)):
                if place.row is not None and place.row >= len(chain.rows(place.table)):
                    wrong[place.table].add(place.row - len(chain.rows(place.table)))
        if not wrong:
            sizes = {table: len(added[table]) - len(rows) for table, rows in kept.items()}
            return whole, {table: size for table, size in sizes.items() if size}
        for table, positions in wrong.items():
            kept[table] = [row for at, row in enumerate(kept[table]) if at not in positions]
