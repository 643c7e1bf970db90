"""Turns scenarios that are copies of the base data into factors, so that they follow it."""

import re
from collections.abc import Iterator
from typing import NamedTuple

import numpy as np

from domain.checks import checked
from domain.data.chain import Cell, Chain, Row, fold
from domain.data.problems import InputError
from domain.data.tables import TABLES
from domain.resolving.cases import Case, cases_of
from domain.resolving.figures import derive
from domain.resolving.pairs import Indices, columns
from domain.resolving.resolved import Floats, ResolvedChain
from domain.resolving.surcharges import without_surcharges
from domain.scenarios.base_data import base_chain
from domain.scenarios.event_tree import read_tree
from domain.scenarios.generate import factor_row

_GENERATED = re.compile(r"sample \d+|demand [-+±][\d.]+%, (costs|freight) .+%")
_ROUNDING = 1.2e-5  # the relative error between two numbers of six digits


class _Copied(NamedTuple):
    """A kind of figure that the generator copies."""

    subject: str
    table: str
    column: str
    field: str  # of a resolved chain


_COPIED = (
    _Copied("demand", "demand", "quantity", "demand"),
    _Copied("price", "prices", "unit_profit", "unit_profit"),
    _Copied("purchase_cost", "source_costs", "unit_cost", "unit_cost"),
)


def has_generated_copies(chain: Chain) -> bool:
    """Whether the scenarios look generated and are stored as copies. Names decide, for speed."""
    names = read_tree(chain).probabilities
    return (
        len(names) > 1
        and all(_GENERATED.fullmatch(fold(name)) for name in names)
        and any(_copies(chain, each) for each in _COPIED)
    )


def as_factors(chain: Chain) -> Chain:
    """Every figure stays the same to six digits, but a minimum will now scale with its demand.

    A kind of figure that factors cannot reproduce keeps its rows.
    """
    result, data, base = chain, checked(chain), base_chain(chain)
    for kind in _COPIED:
        if not _copies(chain, kind) or _has_own_minimums(chain, kind):
            continue
        stripped = result.with_rows(kind.table, _without_copies(chain, base, kind))
        try:
            rows = [*_factors(data, checked(stripped), kind, _originals(chain, data))]
            tried = stripped.with_rows("factors", [*stripped.rows("factors"), *rows])
            result = tried if _is_same(data, checked(tried)) else result
        except InputError:
            continue
    if result is chain:
        raise InputError(
            "No rows of scenarios could be turned into factors: there are none, or they differ "
            "from the base data in ways that no factor gives. Nothing was changed."
        )
    return result


def _copies(chain: Chain, kind: _Copied) -> set[int]:
    table = TABLES[kind.table]
    sites = set(map(fold, chain.names("vendors"))) if kind.table == "source_costs" else None
    scenario, value = table.position("scenario"), table.position(kind.column)
    return {
        index
        for index, row in enumerate(chain.rows(kind.table))
        if row[scenario] and row[value] is not None and (sites is None or fold(row[1]) in sites)
    }


def _has_own_minimums(chain: Chain, kind: _Copied) -> bool:
    """Whether a scenario has its own minimum, which its factor would wrongly multiply."""
    return kind.table == "demand" and any(
        row["scenario"] and row["min_quantity"] not in (None, row["quantity"])
        for row in chain.records("demand")
    )


def _without_copies(chain: Chain, base: Chain, kind: _Copied) -> Iterator[Row]:
    """The base rows, and what the scenarios' rows hold besides copies, such as an outage."""
    table, copies = TABLES[kind.table], _copies(chain, kind)
    yield from base.rows(kind.table)
    for index, row in enumerate(chain.rows(kind.table)):
        record: dict[str, Cell] = dict(zip(table.column_names, row, strict=True))
        if index in copies:
            if record.get("min_quantity") == record[kind.column]:
                record["min_quantity"] = None
            record[kind.column] = None
        says_more = any(record[column.name] is not None for column in table.values)
        if fold(record["scenario"]) and (says_more or index not in copies):
            yield tuple(record.values())


def _originals(chain: Chain, data: ResolvedChain) -> dict[str, int]:
    """The name of each scenario as it is without events, and the position of one of its parts."""
    parts, found = read_tree(chain).combined, dict[str, int]()
    for at, name in enumerate(data.scenarios):
        found.setdefault(parts[fold(name)].original if fold(name) in parts else name, at)
    return found


def _factors(
    data: ResolvedChain, plain: ResolvedChain, kind: _Copied, scenarios: dict[str, int]
) -> Iterator[Row]:
    """As few factors as possible: first for all places, then by place, then for single cells."""
    wanted, given = (
        without_surcharges(getattr(each, kind.field)).figures for each in (data, plain)
    )
    if wanted.shape != given.shape:
        return
    counted, one_thing_of = _places(data, kind)
    ratios = derive(_ratio, wanted, given).take(counted)
    for name, scenario in scenarios.items():
        ratio = ratios.only([scenario]).full[0]
        trend = _typical(ratio, 0)
        local = _typical(ratio / trend, 1)
        is_steady = np.ptp(trend) <= _ROUNDING * trend.max()
        for period, factor in zip([None] if is_steady else data.periods, trend, strict=False):
            yield from factor_row(kind.subject, name, factor, period=period)
        rest = ratio / trend / local[:, None]
        for (item, place), thing in one_thing_of.items():
            if abs(local[thing] - 1) > _ROUNDING:
                yield from factor_row(kind.subject, name, local[thing], item=item, place=place)
            for at in np.flatnonzero(np.abs(rest[thing] - 1) > _ROUNDING):
                keys = {"item": item, "place": place, "period": data.periods[at]}
                yield from factor_row(kind.subject, name, rest[thing, at], **keys)


def _places(data: ResolvedChain, kind: _Copied) -> tuple[Indices, dict[Case, int]]:
    """The figures that a factor can apply to, and one of them for each item and place."""
    if kind.table == "source_costs":
        bought = np.flatnonzero([each.vendor is not None for each in data.sources])
        return bought, {case: at for at, case in enumerate(cases_of(data, kind.table).take(bought))}
    outlets = columns(data.channels)[1] if kind.table == "prices" else np.arange(len(data.outlets))
    lasts = np.zeros(len(data.outlets), dtype=np.intp)
    np.maximum.at(lasts, outlets, np.arange(len(outlets)))
    order = outlets[np.sort(np.unique(outlets, return_index=True)[1])]
    places = zip(cases_of(data, "demand").take(order), lasts[order].tolist(), strict=True)
    return np.arange(len(outlets)), dict(places)


def _ratio(wanted: Floats, given: Floats) -> Floats:
    return wanted / np.where(given != 0, given, np.nan)


def _typical(ratios: Floats, axis: int) -> Floats:
    """The median of the positive ratios, or 1 if there are none."""
    usable = np.ma.masked_where(~(ratios > 0), ratios)
    return np.asarray(np.ma.median(usable, axis).filled(1.0))


def _is_same(one: ResolvedChain, other: ResolvedChain) -> bool:
    others = ("holding_cost", "min_stock", "availability", "shortage_cost")
    fields = (*(each.field for each in _COPIED), *others)
    pairs = ((getattr(one, name).figures, getattr(other, name).figures) for name in fields)
    return (one.outlets, one.channels) == (other.outlets, other.channels) and not any(
        derive(lambda a, b: ~np.isclose(a, b, 5 * _ROUNDING, 0, equal_nan=True), *pair).any()
        for pair in pairs
    )
