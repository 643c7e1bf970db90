"""Explains why a lane or a delivery does not exist. The messages have no full stop."""

from math import inf, nan
from typing import NamedTuple

import numpy as np

from domain.data.chain import Chain, fold
from domain.data.kinds import DEPOT, VENDOR, SiteKind
from domain.data.problems import Place, Problem
from domain.resolving.distances import Site, road_distances
from domain.resolving.records import distinct
from domain.resolving.wildcard_table import WildcardTable


class Route(NamedTuple):
    item: str
    origin: str
    kind: SiteKind  # of the origin
    end: str
    period: str
    scenario: str


def lane_obstacle(chain: Chain, route: Route) -> Problem:
    rows, remedy = _rows_for(chain, "lanes", route), "Add a row to lanes."
    named: tuple[str, ...] = ()
    if route.kind == DEPOT and fold(route.end) in chain.sites(DEPOT):
        remedy, named = "Add a row to lanes that names both depots.", ("origin", "destination")
    if rows.is_matched(*named).any():
        return _out_of_reach(chain, "lanes", rows, route, Site("plants", route.end))
    message = f"No lane brings {route.item} from {route.origin} to {route.end}"
    return Problem(Place("lanes"), message, remedy)


def delivery_obstacle(chain: Chain, route: Route) -> Problem:
    for row, record in distinct(chain, "plants"):
        if fold(record["plant"]) == fold(route.origin) and fold(record["delivers"]) == "no":
            message = f"{route.origin} delivers to no market, so not to {route.end}"
            return Problem(Place("plants", row, "delivers"), message, "Clear delivers.")
    rows = _rows_for(chain, "deliveries", route)
    is_listed = rows.is_matched(*(["origin"] if route.kind == VENDOR else [])).any()
    if route.kind == VENDOR and not is_listed:
        message = f"The vendor {route.origin} does not deliver {route.item} to {route.end}"
        return Problem(Place("deliveries"), message, "Add a row to deliveries that names it.")
    if not chain.is_cost_study and not _rows_for(chain, "prices", route).is_matched().any():
        message = f"{route.origin} has no price for {route.item} in {route.end}"
        return Problem(Place("prices"), message, "Add a row to prices.")
    if is_listed:
        return _out_of_reach(chain, "deliveries", rows, route, Site("markets", route.end))
    message = f"No delivery takes {route.item} from {route.origin} to {route.end}"
    return Problem(Place("deliveries"), message, "Add a row to deliveries.")


def _rows_for(chain: Chain, table: str, route: Route) -> WildcardTable:
    keys = route.item, route.origin, route.end, route.period, route.scenario
    return WildcardTable(chain, table, [{fold(name): 0} for name in keys], [(0, 0, 0)])


def _out_of_reach(
    chain: Chain, table: str, rows: WildcardTable, route: Route, end: Site
) -> Problem:
    reach, distance = rows.lookup("max_distance", inf), rows.lookup("distance", nan).values
    if np.isnan(distance).all():
        distance = road_distances(chain, [Site(route.kind.table, route.origin)], [end])
    unit = chain.distance_unit
    message = (
        f"{route.end} is {distance.item():,.6g} {unit} from {route.origin}, beyond the reach of "
        f"{reach.values.item():,.6g} {unit}"
    )
    return Problem(Place(table, reach.rows.item(), "max_distance"), message, "Raise max_distance.")
