"""Checks modes, rate cards and the figures of a shipment where they cannot mean what they say."""

from collections.abc import Iterator

import numpy as np

from domain.checks.messages import cells_of, is_empty, is_number, shown, summarised
from domain.data.chain import Chain
from domain.data.problems import Place, Problem, warning
from domain.data.route_uses import TRIP_COSTS, has_rows
from domain.resolving.modes import Modes
from domain.resolving.resolved import ResolvedChain

_ROUTES = "lanes", "deliveries"
_WITH_SHIPMENTS = (*_ROUTES, "modes")


def shipment_problems(chain: Chain) -> Iterator[Problem]:
    for table in _WITH_SHIPMENTS:
        if rows := [row for row, speed in enumerate(chain.column(table, "speed")) if speed == 0]:
            yield summarised(
                cells_of(table, rows, "speed"),
                "A speed of 0 counts as blank, so the distance adds no days.",
                "Type the distance covered in a day, or leave it blank.",
            )
    for row, circuity in enumerate(chain.column("modes", "circuity")):
        if is_number(circuity) and 0 <= circuity < 1:
            yield warning(
                Place("modes", row, "circuity"),
                f"A circuity of {shown(circuity)} makes a route shorter than the straight line.",
                "For a route that is 20% longer than that, type 1.2.",
            )
    yield from _loads_without_trips(chain)


def _loads_without_trips(chain: Chain) -> Iterator[Problem]:
    costs = (cell for t in _WITH_SHIPMENTS for each in TRIP_COSTS for cell in chain.column(t, each))
    if has_rows(chain, "rate_cards") or any(cell is not None for cell in costs):
        return
    for table in _WITH_SHIPMENTS:
        if rows := [row for row, load in enumerate(chain.column(table, "load")) if load]:
            yield summarised(
                cells_of(table, rows, "load"),
                "This load has no effect: it is only used to divide the cost of a trip, and no "
                "trip has a cost.",
                "Type a trip_cost or a trip_distance_cost. To cap a route, use limits.",
            )


def unused_mode_problems(chain: Chain, data: ResolvedChain) -> Iterator[Problem]:
    if not chain.names("modes"):
        return
    modes, carrying = Modes(chain), (data.lane_cost.modes, data.delivery_cost.modes)
    used = {mode for each in carrying for mode in np.flatnonzero(np.bincount(each)).tolist()}
    for mode in sorted(set(range(len(modes.names))) - used):
        name, place = shown(modes.names[mode]), Place("modes", modes.rows[mode], "mode")
        rows = (row for table in _ROUTES for row in modes.rows_covering(chain, table, mode))
        if all(map(is_empty, rows)):
            yield warning(
                place,
                f"No route uses {name}: no row of lanes or deliveries has that mode, or a blank.",
                f"Add a row there with {name} as its mode, or delete the mode.",
            )
        elif mode in modes.cards:
            yield warning(
                Place("rate_cards", modes.cards[mode][-1].row, "up_to_distance"),
                f"No route uses {name}: its rate card has no row for the distance and the load of "
                "any route in its reach.",
                "Raise up_to_distance or up_to_weight. A blank is no limit.",
                place,
            )
        else:
            yield warning(
                place,
                f"No route uses {name}: every route that its rows cover is too long for it, or has "
                "nothing to carry.",
                "Raise its max_distance, or delete the mode.",
            )
