"""Whether a study asks about more than money. One that does not is shown without the rest."""

from domain.data.chain import Chain
from domain.data.kinds import ROUTE_KINDS

_ROUTES = [route.table for route in ROUTE_KINDS]


def counts_emissions(chain: Chain) -> bool:
    tables = ("modes", "sources", "capacity_levels", *_ROUTES)
    return any(any(chain.column(table, "emissions")) for table in tables)


def keeps_safety_stock(chain: Chain) -> bool:
    return any(chain.column("plants", "stock_value"))


def goes_by_distance(chain: Chain) -> bool:
    """False where coordinates serve only to draw the map."""
    names = "distance", "distance_cost", "max_distance", "trip_distance_cost"
    typed = (chain.column(table, name) for table in _ROUTES for name in names)
    return looks_beyond_money(chain) or any(map(any, typed))


def looks_beyond_money(chain: Chain) -> bool:
    """Whether it has limits, modes, safety stock, emissions or days."""
    if chain.rows("limits") or chain.rows("modes") or keeps_safety_stock(chain):
        return True
    timed = (chain.column(table, name) for table in _ROUTES for name in ("speed", "transit_days"))
    return counts_emissions(chain) or any(map(any, timed))
