"""The base data of a chain: what is left when its scenarios are taken away."""

from collections import defaultdict
from collections.abc import Iterator
from functools import lru_cache, reduce
from itertools import product

import numpy as np

from domain.checks import checked
from domain.data.chain import Chain, Row, fold, make_row
from domain.data.edits import delete_rows
from domain.data.groups import groups_of
from domain.data.rule_tables import NAME_TABLES
from domain.data.tables import TABLES
from domain.resolving.cases import TABLES_OF_CASES, Cases, cases_of, matched
from domain.resolving.figures import blocks
from domain.resolving.modes import Modes
from domain.resolving.resolved import Floats, ResolvedChain
from domain.scenarios.knowledge import known_from, with_known

_ROUNDING = 3e-5  # the relative error of a number that was rounded twice to six digits
_SCENARIO_OF_A_FACTOR = TABLES["factors"].position("scenario")
_OPENS_A_ROUTE = {"lanes": "unit_cost", "deliveries": "unit_cost", "prices": "unit_profit"}


@lru_cache(maxsize=1)
def base_chain(chain: Chain) -> Chain:
    """Keep the rows without a scenario, and use the mean of figures that only scenarios give.

    What only some scenarios change, such as an outage, a factor or a duty, is dropped.
    """
    data = checked(chain)
    always = (row for row in chain.rows("factors") if not fold(row[_SCENARIO_OF_A_FACTOR]))
    # Groups lose their scenarios, and one that held nothing else goes.
    names = Chain({table: chain.rows(table) for table in (*NAME_TABLES, "groups")})
    groups = delete_rows(names, "scenarios", range(len(chain.rows("scenarios")))).rows("groups")
    base = chain.with_rows("scenarios", ()).with_rows("factors", always).with_rows("groups", groups)
    base = base.with_rows("duties", _base_duties(chain, data))
    base = with_known(base, known_from(0, len(data.periods)))  # one scenario has no branches
    for table in TABLES_OF_CASES:
        position = TABLES[table].position("scenario")
        kept = [row for row in chain.rows(table) if not fold(row[position])]
        if len(kept) < len(chain.rows(table)):
            cases = cases_of(data, table)
            means = _missing_means(chain, data, table, cases)
            if table == "prices":
                vendors = {vendor.name for vendor in data.vendors}  # prices cannot name a vendor
                items, sites, markets = cases.names
                sites = ["" if site in vendors else site for site in sites]
                cases = Cases((items, sites, markets), cases.numbers)
            base = base.with_rows(table, _merged(table, kept, _rows(table, data, cases, means)))
    return base


def _base_duties(chain: Chain, data: ResolvedChain) -> list[Row]:
    """Rows that differ only in scenario give their mean, if together they cover every scenario."""
    table, scope = TABLES["duties"], groups_of(chain).scope("duties", "scenario")
    position = table.position("scenario")
    kept = [row for row in chain.rows("duties") if not fold(row[position])]
    alike: dict[tuple[str, ...], list[Row]] = defaultdict(list)
    for row in chain.rows("duties"):
        alike[tuple(map(fold, row[:position]))].append(row)
    means = []
    for rows, (at, column) in product(alike.values(), enumerate(table.values, len(table.keys))):
        typed = [row for row in rows if row[at] is not None]
        if not all(fold(row[position]) for row in typed):
            continue  # the base has its own figure
        typed.sort(key=lambda row: -len(scope.covered(row[position])))  # the narrowest wins
        given = {name: row[at] for row in typed for name in scope.covered(row[position])}
        if all(fold(name) in given for name in data.scenarios):
            values = np.array([[given[fold(name)]] for name in data.scenarios], dtype=float)
            keys = dict(zip(table.column_names, rows[0][:position], strict=False))
            # The mean has one key fewer. It gets the period instead, lest other rows overrule it.
            filled = _keys_filled(rows[0][:position])
            has_rival = any(
                r[at] is not None and _keys_filled(r[:position]) >= filled for r in kept
            )
            periods = data.periods if has_rival and not fold(keys["period"]) else [keys["period"]]
            cells = {column.name: float(_mean(data.weights, values)[0])}
            means += [make_row("duties", **(keys | cells | {"period": each})) for each in periods]
    return _merged("duties", kept, iter(means)) if means else kept


def _keys_filled(keys: Row) -> int:
    return sum(1 for key in keys if fold(key))


def _missing_means(
    chain: Chain, data: ResolvedChain, table: str, cases: Cases
) -> dict[str, Floats]:
    """For each column, the mean by [case, period or 1], or NaN where the base needs no value."""
    if not cases:
        return {}
    # Add a nameless scenario. Only rows with a blank scenario match it, so it gives the base.
    matcher, means = matched(chain, data, table, cases, (*data.scenarios, "")), {}
    for column in (column.name for column in TABLES[table].values):
        if _OPENS_A_ROUTE.get(table) == column:
            found = matcher.lookup_where_matched(column)
            if table != "prices" and any(chain.column("modes", column)):
                defaults = Modes(chain).defaults(column, 0.0)[cases.numbers[:, 3]]
                found = matcher.lookup(column, defaults[None, :, None]).where(found.exists)
        else:
            found = matcher.lookup(column, np.nan)
        if found.figures.extent[0] == 1 and table != "source_costs":
            continue  # no scenario has a figure of its own
        mean, base = np.full((2, len(cases), found.figures.extent[2]), np.nan)
        for things, (block,) in blocks(found.figures):
            block = np.broadcast_to(block, (len(data.scenarios) + 1, *block.shape[1:]))
            values, base[things] = block[:-1], block[-1]
            given = ~np.isnan(values)
            is_needed = given.any(axis=0) if column == "quantity" else given.all(axis=0)
            missing = np.isnan(block[-1]) & is_needed
            mean[things][missing] = _mean(data.weights, np.nan_to_num(values[:, missing]))
        if table == "prices" and any(data.sources[s].plant is None for s in data.sellers):
            missing = ~np.isnan(mean)
            mean = np.where(missing | ~missing.any(), mean, base)  # a vendor's row must not win
        elif column == "availability":
            mean[mean == 0] = np.nan  # an outage, even if it happens to be in every scenario
        elif table == "source_costs":
            mean[_keeps_source_value(chain, data, column, found.values[:-1], mean)] = np.nan
        means[column] = mean
    return means


def to_six_digits(value: float) -> float:
    """Round to about as many digits as a planner would type."""
    return float(f"{value:.6g}")


def _mean(weights: Floats, values: Floats) -> Floats:
    """This avoids a matrix product, whose last digit would depend on the processor."""
    mean = [*map(to_six_digits, reduce(np.add, weights[:, None] * values).tolist())]
    return np.where((values == values[:1]).all(axis=0), values[0], mean)


def _is_steady(path: Floats) -> bool:
    """Whether the periods differ by no more than the rounding of the values behind them."""
    return bool(len(path) and np.ptp(path) <= _ROUNDING * np.abs(path).max())


def _keeps_source_value(
    chain: Chain, data: ResolvedChain, column: str, values: Floats, mean: Floats
) -> list[bool]:
    """Whether each value in `sources` stays the base. Scenarios may agree on another value."""
    typed = [*chain.column("sources", column), None]  # row -1 is blank
    disputed = ((values != values[:1]) & ~np.isnan(mean)).any(axis=(0, 2)) | (len(values) == 1)
    return [
        bool(typed[source.row] and differs and _is_steady(path[~np.isnan(path)]))
        for source, differs, path in zip(data.sources, disputed, mean, strict=True)
    ]


def _rows(table: str, data: ResolvedChain, cases: Cases, means: dict[str, Floats]) -> Iterator[Row]:
    keys = [key.name for key in TABLES[table].keys]
    for column, by_case in means.items():
        needed = ~np.isnan(by_case).all(axis=1)
        for case, path in zip(cases.take(needed), by_case[needed], strict=True):
            periods = (None,) if _is_steady(path) else data.periods
            for period, value in zip(periods, path.tolist(), strict=False):
                if not np.isnan(value):
                    names = (name or None for name in (*case, period))
                    yield make_row(table, **dict(zip(keys, names, strict=False)), **{column: value})


def _merged(table: str, kept: list[Row], new: Iterator[Row]) -> list[Row]:
    """Join the rows, merging those that have the same keys."""
    width = len(TABLES[table].keys)
    rows: dict[tuple[str, ...], Row] = {}
    for row in (*kept, *new):
        earlier = rows.setdefault(key := tuple(map(fold, row[:width])), row)
        rows[key] = tuple(b if a is None else a for a, b in zip(earlier, row, strict=True))
    return list(rows.values())
