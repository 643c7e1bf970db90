"""Whether a result for one state of the data holds for another."""

from domain.data.chain import Chain, Row
from domain.data.kinds import ROUTE_KINDS, SITE_KINDS
from domain.data.route_uses import uses_distances
from domain.data.tables import TABLES

_WITH_COORDINATES = {kind.table for kind in SITE_KINDS.values()}


def gives_same_results(solved: Chain, now: Chain, with_actuals: bool = False) -> bool:
    """True if the data is equal, apart from coordinates and actuals that the solve did not use."""
    used = (name for name in TABLES if with_actuals or name != "actuals")
    differing = {name for name in used if solved.rows(name) != now.rows(name)}
    if not differing or differing - _WITH_COORDINATES:
        return not differing
    are_used = any(uses_distances(solved, route.table) for route in ROUTE_KINDS)
    return all(
        _same_but_for_coordinates(name, solved.rows(name), now.rows(name), are_used)
        for name in differing
    )


def _same_but_for_coordinates(
    table: str, old: tuple[Row, ...], new: tuple[Row, ...], are_used: bool
) -> bool:
    coordinates = [TABLES[table].position(name) for name in ("latitude", "longitude")]
    return len(old) == len(new) and all(
        was == now or (position in coordinates and (was is None or not are_used))
        for before, after in zip(old, new, strict=True)
        for position, (was, now) in enumerate(zip(before, after, strict=True))
    )
