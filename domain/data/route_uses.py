"""What a chain's routes make use of, told from the cells alone."""

from math import inf

from domain.data.chain import Chain, fold

TRIP_COSTS = "trip_cost", "trip_distance_cost", "min_charge"
FREIGHT_COLUMNS = "unit_cost", "distance_cost", *TRIP_COSTS
# The figures that need a distance, and what a blank is.
BY_DISTANCE = {
    **dict.fromkeys(("distance_cost", "trip_distance_cost", "speed", "emissions"), 0.0),
    "max_distance": inf,
}


def has_rows(chain: Chain, table: str) -> bool:
    return any(any(map(fold, row)) for row in chain.rows(table))


def routes_have(chain: Chain, table: str, *columns: str) -> bool:
    """Whether `lanes` or `deliveries` has a figure other than 0 there, or gets one from `modes`."""
    tables = (table, "modes") if has_rows(chain, table) else ()
    return any(any(chain.column(each, column)) for each in tables for column in columns)


def uses_distances(chain: Chain, table: str) -> bool:
    """Whether the length of these routes can change a cost, a reach, days, emissions or a limit."""
    has_reach = any(cell is not None for cell in chain.column(table, "max_distance"))
    has_zones = _has_cards(chain, table) and any(chain.column("rate_cards", "up_to_distance"))
    is_limited = any(
        fold(limit["measure"]) == table and limit["within"] is not None
        for limit in chain.records("limits")
    )
    return has_reach or has_zones or is_limited or routes_have(chain, table, *BY_DISTANCE)


def only_reported(chain: Chain) -> list[str]:
    """The figures by distance that results show, but that no cost or limit depends on."""
    limits = list(chain.records("limits"))
    is_used = {
        "speed": chain.setting("carrying_rate") or any(fold(e["within_days"]) for e in limits),
        "emissions": chain.setting("carbon_price")
        or any(fold(each["measure"]) == "emissions" for each in limits),
    }
    return [column for column, used in is_used.items() if not used]


def uses_weights(chain: Chain) -> bool:
    return "yes" in map(fold, chain.column("limits", "by_weight")) or any(
        routes_have(chain, table, "distance_cost", "emissions", *TRIP_COSTS)
        or _has_cards(chain, table)
        for table in ("lanes", "deliveries")
    )


def _has_cards(chain: Chain, table: str) -> bool:
    return has_rows(chain, "rate_cards") and has_rows(chain, table)
