"""The base data of a chain: what is left when its scenarios are taken away."""

from collections.abc import Iterator
from functools import lru_cache

import numpy as np

from domain.checks import checked
from domain.data.chain import Chain, Row, fold, make_row
from domain.data.tables import TABLES
from domain.resolving.cases import Case, cases_of, matched
from domain.resolving.resolved import Floats, ResolvedChain

_ROUNDING = 3e-5  # of a number that was twice cut to six digits
_SCENARIO_OF_A_FACTOR = TABLES["factors"].position("scenario")
_OPENS_A_ROUTE = {"lanes": "unit_cost", "deliveries": "unit_cost", "prices": "unit_profit"}


@lru_cache(maxsize=1)
def base_chain(chain: Chain) -> Chain:
    """Keeps the rows without a scenario. What only scenarios give, it takes at their mean.

    What just some scenarios change, such as an outage, is dropped with them, as are their factors.
    """
    data = checked(chain)
    always = (row for row in chain.rows("factors") if not fold(row[_SCENARIO_OF_A_FACTOR]))
    base = chain.with_rows("scenarios", ()).with_rows("factors", always)
    for table, cases in cases_of(data).items():
        position = TABLES[table].position("scenario")
        kept = [row for row in chain.rows(table) if not fold(row[position])]
        if len(kept) < len(chain.rows(table)):
            if table == "lanes":
                cases = [case for case in cases if case[1] != case[2]]  # always there, and free
            means = _missing_means(chain, data, table, cases)
            if table == "prices":
                vendors = {vendor.name for vendor in data.vendors}  # which only a blank can mean
                cases = [(item, "" if site in vendors else site, to) for item, site, to in cases]
            base = base.with_rows(table, _merged(table, kept, _rows(table, data, cases, means)))
    return base


def _missing_means(
    chain: Chain, data: ResolvedChain, table: str, cases: list[Case]
) -> dict[str, Floats]:
    """For each column, [case, period]: NaN wherever the base needs no new value."""
    if not cases:
        return {}
    # No row can name the last scenario, so only rows without one speak of it.
    matcher, means = matched(chain, data, table, cases, (*data.scenarios, "")), {}
    for column in (column.name for column in TABLES[table].values):
        exists_by_row = _OPENS_A_ROUTE.get(table) == column
        found = (
            matcher.lookup_where_matched(column)
            if exists_by_row
            else matcher.lookup(column, np.nan)
        )
        values, base = found.values[:-1], found.values[-1]
        given = ~np.isnan(values)
        missing = np.isnan(base) & (
            given.any(axis=0) if column == "quantity" else given.all(axis=0)
        )
        mean = np.where(missing, _mean(data.weights, np.nan_to_num(values)), np.nan)
        if table == "prices" and any(data.sources[s].plant is None for s, _ in data.channels):
            mean = np.where(missing | ~missing.any(), mean, base)  # a vendor's row must not win
        elif column == "availability":
            mean[mean == 0] = np.nan  # an outage, even if it happens to be in every scenario
        elif table == "source_costs":
            mean[_sources_will_do(chain, data, column, values, mean)] = np.nan
        means[column] = mean
    return means


def tidy(value: float) -> float:
    """As many digits as a planner would type."""
    return float(f"{value:.6g}")


def _mean(weights: Floats, values: Floats) -> Floats:
    """Not a matrix product, whose last digit depends on the processor and on a number's place."""
    mean = np.vectorize(tidy)((weights[:, None, None] * values).sum(axis=0))
    return np.where((values == values[:1]).all(axis=0), values[0], mean)


def _is_steady(path: Floats) -> bool:
    """Whether the periods differ by no more than the rounding of the values behind them."""
    return bool(len(path) and np.ptp(path) <= _ROUNDING * np.abs(path).max())


def _sources_will_do(
    chain: Chain, data: ResolvedChain, column: str, values: Floats, mean: Floats
) -> list[bool]:
    """A value in `sources` is the base, unless the scenarios agree on another, or on a trend."""
    typed = [*chain.column("sources", column), None]  # row -1 is blank
    disputed = ((values != values[:1]) & ~np.isnan(mean)).any(axis=(0, 2)) | (len(values) == 1)
    return [
        bool(typed[source.row] and differs and _is_steady(path[~np.isnan(path)]))
        for source, differs, path in zip(data.sources, disputed, mean, strict=True)
    ]


def _rows(
    table: str, data: ResolvedChain, cases: list[Case], means: dict[str, Floats]
) -> Iterator[Row]:
    keys = [key.name for key in TABLES[table].keys]
    for column, by_case in means.items():
        for case, path in zip(cases, by_case, strict=True):
            periods = (None,) if _is_steady(path) else data.periods
            for period, value in zip(periods, path.tolist(), strict=False):
                if not np.isnan(value):
                    cells = {
                        key: name or None for key, name in zip(keys, (*case, period), strict=False)
                    }
                    yield make_row(table, **cells, **{column: value})


def _merged(table: str, kept: list[Row], new: Iterator[Row]) -> list[Row]:
    """Rows with the same keys become one."""
    width = len(TABLES[table].keys)
    rows: dict[tuple[str, ...], Row] = {}
    for row in (*kept, *new):
        earlier = rows.setdefault(key := tuple(map(fold, row[:width])), row)
        rows[key] = tuple(b if a is None else a for a, b in zip(earlier, row, strict=True))
    return list(rows.values())
