"""Checks that each limit counts something, and has the distances and days to tell what."""

from collections.abc import Iterator
from dataclasses import replace
from math import inf

import numpy as np

from domain.checks.messages import shown
from domain.data.chain import Chain
from domain.data.problems import Place, Problem, warning
from domain.data.route_uses import has_rows
from domain.resolving.figures import derive
from domain.resolving.limit_terms import FLOWS, Flow, counted, fitting_codes, sides
from domain.resolving.pairs import Indices
from domain.resolving.resolved import Limit, Lookup, ResolvedChain

_NOUNS = {
    "plants": "plant with a capacity level",
    "depots": "depot with a capacity level",
    "supply": "source at a plant or vendor",
    "lanes": "lane between two sites",
    "deliveries": "delivery",
    "emissions": "site or route with emissions",
}
_MASKS = {"mode": "modes", "item": "items", "origin": "origins", "destination": "destinations"}


def limit_count_problems(chain: Chain, data: ResolvedChain) -> Iterator[Problem]:
    for limit in data.limits:
        any_length = replace(limit, within=inf, within_days=inf)
        if not _counts_any(data, any_length):
            yield _nothing_fits(chain, data, any_length)
        elif min(limit.within, limit.within_days) < inf:
            yield from _reach_problems(chain, data, limit, any_length)


def _counts_any(data: ResolvedChain, limit: Limit) -> bool:
    return any(len(counted(data, limit, flow).things) for flow in FLOWS[limit.measure])


def _nothing_fits(chain: Chain, data: ResolvedChain, limit: Limit) -> Problem:
    """Blame the first key that, left out with those before it, lets the limit count something."""
    cells = next(record for at, record in enumerate(chain.records("limits")) if at == limit.row)
    noun, opening = _NOUNS[limit.measure], f"{shown(limit.name)} counts nothing"
    if limit.by_weight and _counts_any(data, replace(limit, by_weight=False)):
        place = Place("limits", limit.row, "by_weight")
        return Problem(place, f"{opening}: its items weigh 0.", "Type their weights in items.")
    for column, field in _MASKS.items():
        if (mask := getattr(limit, field)).all() or cells[column] is None:
            continue
        limit = replace(limit, **{field: np.ones_like(mask)})
        if _counts_any(data, limit := replace(limit, each=fitting_codes(data, limit))):
            remedy = f"Name another {column}, or delete the row."
            if column == "destination" and not mask.any():
                remedy = "The measure is lanes for plants and depots, and deliveries for markets."
            elif column == "mode" and not has_rows(chain, limit.measure):
                remedy = (
                    f"A route has a mode only if a row of {limit.measure} gives it one, so add "
                    "such a row."
                )
            message = (
                f"{opening}: no {noun} matches it with {shown(cells[column])} as the {column}."
            )
            return Problem(Place("limits", limit.row, column), message, remedy)
    remedy = "Choose another measure, or delete the row."
    if limit.measure == "emissions":
        remedy = "Type emissions in sources, capacity_levels or modes, or delete the row."
    place = Place("limits", limit.row, "measure")
    return Problem(place, f"{opening}: the study has no {noun}.", remedy)


def _reach_problems(
    chain: Chain, data: ResolvedChain, limit: Limit, any_length: Limit
) -> Iterator[Problem]:
    flow = FLOWS[limit.measure][0]
    cost = data.lane_cost if flow == "transport" else data.delivery_cost
    fitting = counted(data, any_length, flow).things
    column = "within" if limit.within < inf else "within_days"
    place, name = Place("limits", limit.row, column), shown(limit.name)
    if not has_rows(chain, limit.measure):
        yield Problem(
            place,
            f"While deliveries is empty, deliveries have no distance and take no days, so {name} "
            "cannot measure them.",
            "Add a row to deliveries, with a unit_cost of 0 if they are free.",
        )
    elif limit.within < inf and len(unknown := _without_distance(cost, fitting)):
        origin, end = _ends(data, flow, int(unknown[0]))
        yield Problem(
            place,
            f"{name} depends on distance, but the distance from {origin} to {end} is not known.",
            "Give both places coordinates (Find coordinates, in the window), or type the "
            f"distance in {limit.measure}.",
        )
    elif limit.within_days < inf and not cost.fact("days").ever()[fitting].any():
        yield warning(
            place._replace(column="within_days"),
            f"No route that {name} counts takes any days, so all are within "
            f"{shown(limit.within_days)}.",
            f"Type a speed or transit_days in modes or in {limit.measure}.",
        )
    elif {side.sign for side in sides(limit)} == {1} and not _counts_any(data, limit):
        # A minimum that no route is short enough for is a sound question, whose answer is no.
        message = (
            f"{name} counts nothing: no {_NOUNS[limit.measure]} that matches it is that short."
        )
        yield Problem(place, message, f"Raise {column}, or delete the row.")


def _without_distance(cost: Lookup, routes: Indices) -> Indices:
    is_unknown = derive(np.logical_and, derive(np.isnan, cost.fact("distance")), cost.exists)
    return routes[is_unknown.ever()[routes]]


def _ends(data: ResolvedChain, flow: Flow, route: int) -> tuple[str, str]:
    if flow == "transport":
        source, plant = data.lanes[route]
        return data.sources[source].site, data.plants[plant].name
    source, outlet = data.channels[route]
    return data.sources[source].site, data.markets[data.outlets[outlet].market].name
