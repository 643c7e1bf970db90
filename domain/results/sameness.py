"""Whether a result for one state of the data holds for another."""

from domain.data.chain import Chain, Row
from domain.data.kinds import ROUTE_KINDS, SITE_KINDS
from domain.data.tables import TABLES

_WITH_COORDINATES = {kind.table for kind in SITE_KINDS.values()}


def solves_alike(solved: Chain, now: Chain) -> bool:
    """Equal, but for coordinates that no cost depends on. One that was blank was not needed."""
    differing = {name for name in TABLES if solved.rows(name) != now.rows(name)}
    if not differing or differing - _WITH_COORDINATES:
        return not differing
    measures = any(
        cell is not None
        for route in ROUTE_KINDS
        for column in ("distance_cost", "max_distance")
        for cell in solved.column(route.table, column)
    )
    return all(_alike(name, solved.rows(name), now.rows(name), measures) for name in differing)


def _alike(table: str, old: tuple[Row, ...], new: tuple[Row, ...], measures: bool) -> bool:
    coordinates = [TABLES[table].position(name) for name in ("latitude", "longitude")]
    return len(old) == len(new) and all(
        was == now or (position in coordinates and (was is None or not measures))
        for before, after in zip(old, new, strict=True)
        for position, (was, now) in enumerate(zip(before, after, strict=True))
    )
