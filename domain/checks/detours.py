"""Finds where a plan lowers a duty by sending goods through a depot.

A duty follows the route, so goods that pass through a third country enter as if from there.
"""

from collections import defaultdict
from collections.abc import Iterator, Sequence
from typing import Any, NamedTuple

import numpy as np

from domain.data.chain import Cell, Chain, fold
from domain.data.kinds import DELIVERY, LANE, RouteKind
from domain.resolving.figures import Array, Stored, derive, shortened
from domain.resolving.possible_duties import Leg, PossibleDuties
from domain.resolving.resolved import Floats, ResolvedChain
from domain.results.plan import Plan
from domain.results.plan_table import PlanTable
from domain.wording import count, listing

_MOST_DEPOTS_IN_A_ROW = 4
_MOST_NAMED = 3
_NOISE = 1e-6


class _Way(NamedTuple):
    """How an item comes to the last of some depots."""

    item: str
    maker: str
    depots: tuple[str, ...]
    paid: Floats  # the duty so far, by [scenario, period]; NaN where the plan does not use the way


class _Detour(NamedTuple):
    way: _Way
    end: str
    to_market: bool
    stake: float  # the most that it saves, over the horizon and all scenarios
    scenarios: list[int]
    paid: float  # for one unit, where it saves the most
    direct: float


def detours(chain: Chain, data: ResolvedChain, plan: Plan, who: str) -> Iterator[str]:
    """A sentence for each of the depots by which the most duty is saved."""
    depots = {plant.name for plant in data.plants if plant.is_depot}
    if not depots or not chain.rows("duties"):
        return
    duties, by_depots = PossibleDuties(chain, data), defaultdict(list)
    ways = _ways(data, plan, duties, depots)
    for route in (LANE, DELIVERY) if ways else ():
        for detour in _detours(data, plan.table(route.activity), route, duties, ways, depots):
            by_depots[detour.way.depots].append(detour)
    ranked = sorted(by_depots.values(), key=lambda found: -sum(each.stake for each in found))
    for found in ranked[:_MOST_NAMED]:
        yield _sentence(chain, data, found, who)


def _ways(data: ResolvedChain, plan: Plan, duties: PossibleDuties, depots: set[str]) -> list[_Way]:
    legs = _legs(plan.transport, LANE, "destination", depots)
    is_used = _quantities(data, plan.transport, LANE, legs) > _NOISE
    paid = np.where(is_used, duties.on(legs, LANE).of(), np.nan)
    into = defaultdict(list)
    for at, (item, origin, depot) in enumerate(legs):
        into[item, depot].append((origin, paid[:, at]))

    def back_from(item: str, path: tuple[str, ...], so_far: Any) -> Iterator[_Way]:
        for origin, duty in into.get((item, path[0]), ()):
            if np.isnan(total := so_far + duty).all():
                continue
            if origin not in depots:
                yield _Way(item, origin, path, total)
            elif origin not in path and len(path) < _MOST_DEPOTS_IN_A_ROW:
                yield from back_from(item, (origin, *path), total)

    return [way for item, depot in into for way in back_from(item, (depot,), 0.0)]


def _detours(
    data: ResolvedChain,
    table: PlanTable[Any],
    route: RouteKind,
    duties: PossibleDuties,
    ways: Sequence[_Way],
    depots: set[str],
) -> Iterator[_Detour]:
    """Join each way to each last leg from its depot, and compare that with going direct."""
    ways_to = defaultdict(list)
    for at, way in enumerate(ways):
        ways_to[way.item, way.depots[-1]].append(at)
    joined = [
        (leg, at)
        for leg in _legs(table, route, route.ends[0], depots)
        if route is DELIVERY or leg[2] not in depots
        for at in ways_to.get(leg[:2], ())
    ]
    if not joined:
        return
    last = duties.on([leg for leg, _ in joined], route)
    direct = duties.on([(leg[0], ways[at].maker, leg[2]) for leg, at in joined], route)
    so_far = shortened(np.stack([way.paid for way in ways], axis=1))
    paid = derive(np.add, last, Stored(last.shape, so_far, np.array([at for _, at in joined])))
    by_depot = defaultdict(list)  # one at a time, to keep the arrays small
    for at in np.flatnonzero(derive(_saving, direct, paid).ever()).tolist():
        by_depot[joined[at][0][1]].append(at)
    for own in by_depot.values():
        legs = {leg: at for at, leg in enumerate(dict.fromkeys(joined[at][0] for at in own))}
        carried = _quantities(data, table, route, [*legs])
        carried = carried[:, [legs[joined[at][0]] for at in own]]
        figures = (np.broadcast_to(each.of(own), carried.shape) for each in (direct, paid))
        for at, *arrays in zip(own, *(a.swapaxes(0, 1) for a in (carried, *figures)), strict=True):
            leg, way = joined[at]
            yield from _if_used(ways[way], leg[2], route, *arrays)


def _if_used(
    way: _Way, end: str, route: RouteKind, carried: Array, direct: Array, paid: Array
) -> Iterator[_Detour]:
    if (saved := _saving(direct, paid) * carried * (carried > _NOISE)).any():
        best, scenarios = saved.argmax(), np.flatnonzero(saved.any(axis=1)).tolist()
        yield _Detour(
            way, end, route is DELIVERY, saved.sum(), scenarios, paid.flat[best], direct.flat[best]
        )


def _saving(direct: Array, paid: Array) -> Array:
    return np.where(direct - paid > _NOISE * abs(direct), direct - paid, 0.0)


def _legs(table: PlanTable[Any], route: RouteKind, end: str, depots: set[str]) -> list[Leg]:
    """The routes in use that have a depot at this end."""
    totals = table.totals(("item", *route.ends), ("quantity",), {end: dict.fromkeys(depots, 1.0)})
    return [(item, origin, to) for item, origin, to in totals]


def _quantities(
    data: ResolvedChain, table: PlanTable[Any], route: RouteKind, legs: Sequence[Leg]
) -> Floats:
    """What the plan carries, by [scenario, leg, period]."""
    found = np.zeros((len(data.scenarios), len(legs), len(data.periods)))
    if not legs:
        return found
    keys = dict(zip(("item", *route.ends), zip(*legs, strict=True), strict=True))
    rows = table.where(**{column: set(names) for column, names in keys.items()})

    def numbers(column: str, names: Sequence[str]) -> Array:
        number_of = {name: at for at, name in enumerate(names)}
        return np.array([number_of.get(n, -1) for n in rows.names[column]])[rows.column(column)]

    of_legs, of_rows = np.zeros(len(legs), dtype=np.int64), np.zeros(len(rows), dtype=np.int64)
    for column, names in keys.items():
        distinct, codes = np.unique(np.array(names, dtype=object), return_inverse=True)
        of_legs = of_legs * len(distinct) + codes
        of_rows = of_rows * len(distinct) + numbers(column, distinct.tolist())
    order = np.argsort(of_legs)
    leg = order[np.searchsorted(of_legs[order], of_rows).clip(max=len(legs) - 1)]
    cells = numbers("scenario", data.scenarios), leg, numbers("period", data.periods)
    is_own = (of_legs[leg] == of_rows) & (cells[0] >= 0) & (cells[2] >= 0)
    np.add.at(found, tuple(each[is_own] for each in cells), rows.column("quantity")[is_own])
    return found


def _countries(chain: Chain, table: str) -> dict[str, Cell]:
    names = (fold(row[0]) for row in chain.rows(table))
    return dict(zip(names, chain.column(table, "country"), strict=True))


def _sentence(chain: Chain, data: ResolvedChain, found: Sequence[_Detour], who: str) -> str:
    most = max(found, key=lambda each: each.stake)
    way, countries = most.way, _countries(chain, "plants")
    stops = (f"{d} ({c})" if (c := countries[fold(d)]) else d for d in way.depots)
    # The duty is due where the goods enter the country of their end.
    home = fold(_countries(chain, "markets" if most.to_market else "plants")[fold(most.end)])
    abroad = [depot for depot in way.depots if fold(countries[fold(depot)]) != home]
    crossing = (abroad or way.depots)[-1]
    scenarios = [data.scenarios[at] for at in most.scenarios]
    when = f" in {listing(scenarios, _MOST_NAMED)}" if len(scenarios) < len(data.scenarios) else ""
    others = f" The same goes for {count(len(found) - 1, 'more flow')}." if found[1:] else ""
    return (
        f"{who} sends {way.item} from {way.maker} to {most.end} by way of "
        f"{listing(stops, _MOST_DEPOTS_IN_A_ROW)}{when}, which lowers the duty on a unit from "
        f"{most.direct:,.4g} to {most.paid:,.4g}.{others} Customs duties usually depend on where "
        f"goods were made. If yours do, add a row to duties with {crossing} as its origin, and "
        "solve again."
    )
