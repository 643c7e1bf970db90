"""Whether a result for one state of the data holds for another."""

from domain.data.chain import Chain, Row
from domain.data.kinds import ROUTE_KINDS, SITE_KINDS
from domain.data.tables import TABLES

_WITH_COORDINATES = {kind.table for kind in SITE_KINDS.values()}


def gives_same_results(solved: Chain, now: Chain) -> bool:
    """True if the data is equal, apart from coordinates that the solve did not use."""
    differing = {name for name in TABLES if solved.rows(name) != now.rows(name)}
    if not differing or differing - _WITH_COORDINATES:
        return not differing
    uses_distances = any(
        cell is not None
        for route in ROUTE_KINDS
        for column in ("distance_cost", "max_distance")
        for cell in solved.column(route.table, column)
    )
    return all(
        _same_but_for_coordinates(name, solved.rows(name), now.rows(name), uses_distances)
        for name in differing
    )


def _same_but_for_coordinates(
    table: str, old: tuple[Row, ...], new: tuple[Row, ...], uses_distances: bool
) -> bool:
    coordinates = [TABLES[table].position(name) for name in ("latitude", "longitude")]
    return len(old) == len(new) and all(
        was == now or (position in coordinates and (was is None or not uses_distances))
        for before, after in zip(old, new, strict=True)
        for position, (was, now) in enumerate(zip(before, after, strict=True))
    )
