"""Explains why a lane or a delivery does not exist. The messages have no full stop."""

from collections.abc import Sequence
from math import inf
from typing import NamedTuple

import numpy as np

from domain.data.chain import Chain, fold
from domain.data.kinds import DEPOT, VENDOR, SiteKind
from domain.data.problems import Place, Problem
from domain.resolving.distances import Distances, Site, road_distances
from domain.resolving.freight import RouteFigures
from domain.resolving.modes import Modes
from domain.resolving.records import distinct
from domain.resolving.resolved import Source
from domain.resolving.wildcard_table import WildcardTable


class Route(NamedTuple):
    item: str
    origin: str
    kind: SiteKind  # of the origin
    end: str
    period: str
    scenario: str


def nearest_source(chain: Chain, sources: Sequence[Source], end: Site) -> Source:
    origins = [Site(source.kind.table, source.site) for source in sources]
    away = np.nan_to_num(road_distances(chain, origins, [end] * len(origins)), nan=inf)
    return sources[int(away.argmin())]


def lane_obstacle(chain: Chain, route: Route) -> Problem:
    rows, remedy = _rows_for(chain, "lanes", route), "Add a row to lanes."
    named: tuple[str, ...] = ()
    if route.kind == DEPOT and fold(route.end) in chain.sites(DEPOT):
        remedy, named = "Add a row to lanes that names both depots.", ("origin", "destination")
    if rows.is_matched(*named).any():
        return _out_of_reach(chain, "lanes", rows, route, Site("plants", route.end), *named)
    message = f"No lane brings {route.item} from {route.origin} to {route.end}"
    return Problem(Place("lanes"), message, remedy)


def delivery_obstacle(chain: Chain, route: Route) -> Problem:
    for row, record in distinct(chain, "plants"):
        if fold(record["plant"]) == fold(route.origin) and fold(record["delivers"]) == "no":
            message = f"{route.origin} delivers to no market, so not to {route.end}"
            return Problem(Place("plants", row, "delivers"), message, "Clear delivers.")
    rows = _rows_for(chain, "deliveries", route)
    named = ["origin"] if route.kind == VENDOR else []
    is_listed = rows.is_matched(*named).any()
    if route.kind == VENDOR and not is_listed:
        message = f"The vendor {route.origin} does not deliver {route.item} to {route.end}"
        return Problem(Place("deliveries"), message, "Add a row to deliveries that names it.")
    if not chain.is_cost_study and not _rows_for(chain, "prices", route).is_matched().any():
        message = f"{route.origin} has no price for {route.item} in {route.end}"
        return Problem(Place("prices"), message, "Add a row to prices.")
    if is_listed:
        return _out_of_reach(chain, "deliveries", rows, route, Site("markets", route.end), *named)
    message = f"No delivery takes {route.item} from {route.origin} to {route.end}"
    return Problem(Place("deliveries"), message, "Add a row to deliveries.")


def _rows_for(chain: Chain, table: str, route: Route) -> WildcardTable:
    """The table's rows, matched to the route. In a table with modes, there is a thing for each."""
    keys = route.item, route.origin, route.end, route.period, route.scenario
    names = [{fold(name): 0} for name in keys]
    if table == "prices":
        return WildcardTable(chain, table, names, [(0, 0, 0)])
    modes = Modes(chain).number_of
    things = [(0, 0, 0, mode) for mode in modes.values()]
    return WildcardTable(chain, table, [*names[:3], modes, *names[3:]], things)


def _out_of_reach(
    chain: Chain, table: str, rows: WildcardTable, route: Route, end: Site, *named: str
) -> Problem:
    """Of the modes that a row covers, it speaks of the one that comes nearest."""
    modes = Modes(chain)
    figures = RouteFigures(rows, modes, each := np.arange(len(modes.names)))
    measure = Distances(chain, [Site(route.kind.table, route.origin)], [end])
    distances = figures.distances(measure(0 * each, 0 * each, modes.circuities)).at(0, 0)
    own = figures.lookup("max_distance", inf)
    reaches = np.minimum(own.figures.at(0, 0), [modes.card_reach(mode) for mode in each.tolist()])
    excess = np.nan_to_num(distances) - reaches
    mode = min(np.flatnonzero(rows.is_matched(*named).ever()).tolist(), key=lambda at: excess[at])
    name, unit = modes.names[mode], chain.distance_unit
    if excess[mode] <= 0:
        load = figures.of("load").at(0, 0)[mode]
        message = (
            f"The rate card of {name} has no price for a load of {load:,.6g} from {route.origin} "
            f"to {route.end}"
        )
        return Problem(Place("rate_cards"), message, "Add a row to rate_cards, or lower the load.")
    message = (
        f"{route.end} is {distances[mode]:,.6g} {unit} from "
        f"{route.origin}{f' by {name}' if name else ''}, beyond the maximum distance of "
        f"{reaches[mode]:,.6g} {unit}"
    )
    if reaches[mode] < own.figures.at(0, 0)[mode]:
        place = Place("rate_cards", modes.cards[mode][-1].row, "up_to_distance")
    elif (row := int(own.origins.at(0, 0)[mode])) >= 0:
        place = Place(table, row, "max_distance")
    else:
        place = Place("modes", modes.rows[mode], "max_distance")
    return Problem(place, message, f"Raise {place.column}.")
