"""Warns of a blank cost among peers that have one: the blank is 0, so its row has an edge.

Every column of costs is checked. Its rows are all peers, unless `_peers` sets some apart.
"""

from collections import Counter, defaultdict
from collections.abc import Collection, Hashable, Iterable, Iterator, Mapping, Sequence
from functools import lru_cache
from itertools import product
from math import inf, prod

import numpy as np

from domain.checks.blanks import blank_rows, keys_or_all, set_to_zero
from domain.checks.free_costs import TYPE_IT, free_cost_problems
from domain.checks.free_stock import may_stock_for_nothing
from domain.checks.messages import cells_of, folded
from domain.data.chain import Chain, fold
from domain.data.groups import Scope, groups_of
from domain.data.kinds import ROUTE_KINDS
from domain.data.problems import Problem
from domain.data.tables import TABLES
from domain.resolving.resolved import ResolvedChain, Source

Peers = Mapping[int, Hashable]  # by row; a row that is left out is not compared
# A blank stands out only where this share of its peers is filled. Often just a few have an extra.
_USUAL_SHARE, _SHARE_FOR_EXTRAS = 0.2, 0.5
_EXTRAS = ("unit_cost", "trip_cost", "fixed_cost", "shortage_cost", "closing_cost")
# A route's cost for a unit, or for a trip, has a flat part and a part by distance.
_PARTS = {"unit_cost": "distance_cost", "trip_cost": "trip_distance_cost"}
_OTHER_PART = _PARTS | {by_distance: flat for flat, by_distance in _PARTS.items()}


@lru_cache(maxsize=1)  # it holds on to `data`, which may be large
def blank_cost_problems(chain: Chain, data: ResolvedChain) -> tuple[Problem, ...]:
    problems = list(free_cost_problems(chain, data))
    reported = {cell[:2] for each in problems if each.place for cell in (each.place, *each.alike)}
    for table in TABLES.values():
        for column in (
            each.name for each in table.values if each.is_cost or each.name.endswith("_cost")
        ):
            rows = _blank_among_peers(chain, data, table.name, column)
            if rows := [row for row in rows if (table.name, row) not in reported]:
                keys = keys_or_all(chain, table.name, rows[0])
                message = (
                    f"This row ({keys}) has no {column}, though similar rows have one. The blank "
                    "counts as 0."
                )
                problems.append(set_to_zero(cells_of(table.name, rows, column), message, TYPE_IT))
    return tuple(problems)


def _blank_among_peers(chain: Chain, data: ResolvedChain, table: str, column: str) -> list[int]:
    cells = chain.column(table, column)
    if None not in cells or not any(cells):
        return []
    groups = _peers(chain, data, table, column)
    filled = Counter(group for row, group in groups.items() if cells[row])
    blank = {
        row for row in blank_rows(chain, table, column) if row in groups and filled[groups[row]]
    }
    blank -= _inheriting(chain, table, column, blank)
    blanks = Counter(groups[row] for row in blank)
    share = _SHARE_FOR_EXTRAS if column in _EXTRAS else _USUAL_SHARE
    odd = {group for group, n in blanks.items() if filled[group] >= share * (filled[group] + n)}
    return sorted(row for row in blank if groups[row] in odd)


def _peers(chain: Chain, data: ResolvedChain, table: str, column: str) -> Peers:
    if table in ("capacity_levels", "expansions"):
        return _level_peers(chain, data, table, column)
    if table in (route.table for route in ROUTE_KINDS) and column in _OTHER_PART:
        return _route_peers(chain, table, column)
    match table, column:
        case ("source_costs", _) | ("sources", "unit_cost") | ("plants", "handling_cost"):
            return {}  # a blank falls back on another table, and `free_costs.py` follows it there
        case ("modes", _) | ("duties", _):
            return {}  # each is priced in its own way
        case "rate_cards", "weight_cost":
            modes, flat = folded(chain.column(table, "mode")), chain.column(table, "min_charge")
            typed = chain.column(table, column)
            return {row: mode for row, mode in enumerate(modes) if typed[row] or not flat[row]}
        case "plants", "closing_cost":
            today = chain.column("plants", "current_level")
            return {s.row: s.is_depot for s in data.plants if today[s.row] and s.force is None}
        case "sources", "holding_cost":
            is_free, typed = may_stock_for_nothing(chain, data), chain.column(table, column)
            return {
                source.row: (data.items[source.item].is_product, source.kind.is_built)
                for at, source in enumerate(data.listed_sources)
                if typed[source.row] or is_free[:, at].any()
            }
        case "sources", "fixed_cost":
            return {each.row: (each.item, each.kind) for each in _new_sources(chain, data)}
        case "demand", "shortage_cost":
            if data.is_cost_study:
                return {}  # a blank means that all must be delivered
            rows = np.unique(data.demand.rows[data.demand.values > data.min_demand.values])
            products = folded(chain.column(table, "product"))
            return {row: products[row] for row in rows[rows >= 0].tolist()}
    return dict.fromkeys(range(len(chain.rows(table))), table)


def _new_sources(chain: Chain, data: ResolvedChain) -> Iterator[Source]:
    """Those that are in use, at a site that stands, or forced may cost nothing to set up."""
    in_use, today = chain.column("sources", "in_use"), chain.column("plants", "current_level")
    for source in data.listed_sources:
        stands = source.plant is not None and today[data.plants[source.plant].row]
        if source.force is None and not stands and fold(in_use[source.row]) != "yes":
            yield source


def _level_peers(chain: Chain, data: ResolvedChain, table: str, column: str) -> Peers:
    """Plants and depots are apart. What stands today or is forced may cost nothing to build."""
    today = chain.column("plants", "current_level")
    options = [(each, each, data.initial_budget) for each in data.levels]
    added = [(data.levels[e.level], e, data.budgets[e.period]) for e in data.expansions]
    groups: dict[int, Hashable] = {}
    for level, option, budget in added if table == "expansions" else options:
        site = data.plants[level.plant]
        is_chosen = site.force is None and level.force is None and not today[site.row]
        if not level.capacity or site.force is False:
            continue
        if column == "running_cost":
            groups[option.row] = site.is_depot, level.level == 1
        elif column == "investment":
            is_new = table == "expansions" or not today[site.row]
            if is_new and budget < inf and (option.investment or option.depreciation):
                groups[option.row] = table
        elif option.investment and not option.depreciation:
            continue  # this has its own warning
        elif table == "expansions" or is_chosen:
            groups[option.row] = site.is_depot
    return groups


def _route_peers(chain: Chain, table: str, column: str) -> Peers:
    """A flat tariff may stand beside a rate by distance, so only routes with both are a model.

    Modes are apart, and a row whose mode has the figure lacks nothing.
    """
    other = _OTHER_PART[column]
    own, others = chain.column(table, column), chain.column(table, other)
    rows = {row for row, cell in enumerate(others) if cell}
    if column not in _PARTS:
        lacking = blank_rows(chain, table, other)
        rows |= _inheriting(chain, table, other, {r for r in lacking if own[r] != 0})
    modes, scope = folded(chain.column(table, "mode")), groups_of(chain).scope(table, "mode")
    given = {fold(each["mode"]) for each in chain.records("modes") if each[column] is not None}
    unpriced = {m for m in set(modes) if given.isdisjoint(scope.covered(m) if m else scope.names)}
    return {row: modes[row] for row in rows if modes[row] in unpriced}


def _inheriting(chain: Chain, table: str, column: str, rows: Collection[int]) -> set[int]:
    """Those of the rows that share some case with a row that has this figure."""
    if not rows or not TABLES[table].has_wildcards or table == "rate_cards":
        return set()
    keys = list(
        zip(*(folded(chain.column(table, k.name)) for k in TABLES[table].keys), strict=True)
    )
    typed = (row for row, cell in enumerate(chain.column(table, column)) if cell is not None)
    givers, found = _by_filled_keys(keys, typed), set()
    for own, takers in _by_filled_keys(keys, rows).items():
        for other, giving in givers.items():
            shared = [at for at in own if at in other]
            given = {tuple(keys[row][at] for at in shared) for row in giving}
            found |= {row for row in takers if tuple(keys[row][at] for at in shared) in given}
            if groups_of(chain).names:
                wanted = {row: tuple(keys[row][at] for at in shared) for row in {*takers} - found}
                scopes = [
                    groups_of(chain).scope(table, TABLES[table].keys[at].name) for at in shared
                ]
                found.update(_overlapping(scopes, wanted, given))
    return found


def _overlapping(
    scopes: Sequence[Scope], wanted: Mapping[int, tuple[str, ...]], given: set[tuple[str, ...]]
) -> Iterator[int]:
    """The rows whose keys share a case with some given keys, by way of groups."""
    overlaps = [
        scope.overlaps({keys[at] for keys in wanted.values()}, {keys[at] for keys in given})
        for at, scope in enumerate(scopes)
    ]
    for row, keys in wanted.items():
        options = [each[key] for each, key in zip(overlaps, keys, strict=True)]
        tried = (
            given
            if prod(map(len, options)) > len(given)
            else filter(given.__contains__, product(*options))
        )
        if any(all(map(set.__contains__, options, each)) for each in tried):
            yield row


def _by_filled_keys(
    keys: Sequence[tuple[str, ...]], rows: Iterable[int]
) -> dict[tuple[int, ...], list[int]]:
    grouped = defaultdict(list)
    for row in rows:
        grouped[tuple(at for at, key in enumerate(keys[row]) if key)].append(row)
    return grouped
