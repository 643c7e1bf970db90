"""The group of places that have no coordinates yet, and whose routes have a typed distance.

A study that is made from shipments can be solved with it. A place must leave the group once it has
coordinates, or the typed distance would go on replacing the true one.
"""

from domain.data.chain import Chain, fold
from domain.data.edits import fixed
from domain.data.problems import Fix, Place
from domain.data.tables import PLACES, TABLES

NOT_LOCATED = "Not located"
_GROUP = fold(NOT_LOCATED)


def members(chain: Chain) -> dict[str, int]:
    """The row in `groups` of each member, by its folded name."""
    rows = enumerate(chain.rows("groups"))
    return {fold(member): at for at, (group, member) in rows if fold(group) == _GROUP}


def without_coordinates(chain: Chain, table: str) -> list[str]:
    names = (TABLES[table].column_names[0], "latitude", "longitude")
    rows = zip(*(chain.column(table, name) for name in names), strict=True)
    return [str(name) for name, north, east in rows if north is None or east is None]


def release(chain: Chain) -> Fix | None:
    """Frees the members that now have coordinates, and their routes. None if there are none."""
    if not (rows := members(chain)):
        return None
    left = {table: {*map(fold, without_coordinates(chain, table))} & {*rows} for table in PLACES}
    sites = left["plants"] | left["vendors"]
    known = {fold(name) for table in PLACES for name in chain.names(table)}
    if not (found := (rows.keys() & known) - sites - left["markets"]):
        return None
    deleted = [Place("groups", rows[name]) for name in sorted(found)]
    for column, others in (("market", left["markets"]), ("origin", sites)):
        cells = () if others else enumerate(chain.column("deliveries", column))
        deleted += [Place("deliveries", at) for at, cell in cells if fold(cell) == _GROUP]
    cleared = [
        (Place("lanes", at, "distance"), None)
        for at, row in enumerate(chain.records("lanes"))
        if (ends := {fold(row["origin"]), fold(row["destination"])}) & found and not ends & sites
    ]
    return Fix("Use their coordinates", tuple(cleared), tuple(deleted))


def released(chain: Chain) -> Chain:
    return fixed(chain, fix) if (fix := release(chain)) else chain
