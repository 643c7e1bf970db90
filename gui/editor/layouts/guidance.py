"""What to enter next, so that a new chain can be filled in without the manual."""

from typing import NamedTuple

from domain.data.chain import Chain, Row, fold, make_row
from domain.data.kinds import ITEM_KINDS, suppliers_of
from domain.data.tables import TABLES

GROUPS = {
    "Study": ("settings", "periods", "scenarios"),
    "Sites": ("plants", "capacity_levels", "expansions", "vendors", "markets"),
    "Products": ("items", "bom", "sources", "source_costs", "lanes"),
    "Sales": ("demand", "prices"),
}

ORDER = tuple(table for group in GROUPS.values() for table in group)

HINTS = {
    "periods": "Type a name for each period, one to a row and in order: 2027, 2028, 2029.",
    "scenarios": "Name each possible future and give its weight: Low 0.3, Likely 0.5, High 0.2. "
    "Or enter demand and prices first, and have the scenarios generated from them.",
    "plants": "Name each plant that could open. The other columns can stay blank.",
    "capacity_levels": "Give each plant a level 1, with its capacity in each period and the "
    "depreciation that opening it takes from profit.",
    "expansions": "Add a row for each level above 1 that could be built later, and when.",
    "vendors": "Name each vendor of raw materials. If nothing is bought in, leave this empty.",
    "markets": "Name each place where you sell. One is enough.",
    "items": "Name each product and raw material, and choose its kind.",
    "bom": "Add a row for each component of each product: one Bike takes 2 of Wheel.",
    "sources": "Add a row for each plant that could make a product and each vendor who could "
    "sell a raw material, with the cost of one unit.",
    "source_costs": "Add a row only where a cost differs in some period or scenario, or where a "
    "source fails: availability 0 is an outage.",
    "lanes": "Components reach a plant only along a lane. One row with every name blank "
    "opens every lane at one cost; further rows overrule it.",
    "demand": "Give the quantity of each product that can be sold. A blank name means "
    "each market, period or scenario separately.",
    "prices": "Give what one unit of each product brings in. A blank name means each one.",
}


class Starter(NamedTuple):
    text: str
    rows: list[Row]


def is_needed(chain: Chain, table: str) -> bool:
    """Whether the table is empty, though the data so far calls for it."""
    if chain.rows(table):
        return False
    if table in ("vendors", "bom"):
        return bool(_items(chain, "raw"))
    return TABLES[table].required or (table == "lanes" and bool(chain.rows("bom")))


def next_table(chain: Chain, current: str) -> str | None:
    """The first that is needed, since later tables use the names of earlier ones."""
    return next((table for table in ORDER if table != current and is_needed(chain, table)), None)


def prerequisite(chain: Chain, table: str) -> str | None:
    """An empty table whose names this one cannot do without."""
    for column in TABLES[table].keys:
        if column.refers_to and not column.wildcard and not any(map(chain.rows, column.refers_to)):
            return column.refers_to[0]
    return None


def starter(chain: Chain, table: str) -> Starter | None:
    """Rows with the names filled in, so that only the figures are left to type."""
    products, plants = _items(chain, "product"), chain.names("plants")
    components = set(map(fold, chain.column("bom", "component")))
    sold = [product for product in products if fold(product) not in components]
    if table == "capacity_levels":
        found = Starter(
            "Add level 1 of each plant", [make_row(table, plant=each, level=1) for each in plants]
        )
    elif table == "sources":
        rows = [
            make_row(table, item=item, site=site)
            for kind in ITEM_KINDS
            for item in _items(chain, kind)
            for site, _ in chain.sites(*suppliers_of(kind)).values()
        ]
        found = Starter("Add each item at each site", rows)
    elif table in ("demand", "prices"):
        found = Starter("Add each end product", [make_row(table, product=each) for each in sold])
    elif table == "lanes":
        found = Starter("Open every lane", [make_row(table, unit_cost=0.0)])
    else:
        return None
    return found if found.rows else None


def _items(chain: Chain, kind: str) -> list[str]:
    return [str(row[0]) for row in chain.rows("items") if row[1] == kind and fold(row[0])]
