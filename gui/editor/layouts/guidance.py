"""What to enter next, so that a new study can be filled in without the manual."""

from typing import NamedTuple

from domain.data.chain import Chain, Row, fold, make_row
from domain.data.kinds import DEPOT, ITEM_KINDS, suppliers_of
from domain.data.outline import Outline
from domain.data.tables import TABLES

GROUPS = {
    "Study": ("settings", "periods", "scenarios", "factors"),
    "Sites": ("plants", "capacity_levels", "expansions", "closings", "vendors", "markets"),
    "Products": ("items", "bom", "sources", "source_costs"),
    "Customers": ("demand", "prices"),
    "Transport": ("lanes", "deliveries", "modes", "rate_cards"),
    "Rules": ("groups", "duties", "limits"),
    "Last year": ("actuals",),
}

ORDER = tuple(table for group in GROUPS.values() for table in group)

HINTS = {
    "periods": "Type a name for each period, one to a row and in order: 2027, 2028, 2029.",
    "scenarios": "Name each possible future and give its weight: Low 0.3, Likely 0.5, High 0.2. "
    "Or enter the rest first, and have the scenarios generated from it.",
    "factors": "Add a row to multiply demand, prices or a kind of cost: freight, 1.5 makes all "
    "transport cost 50% more. Name a scenario for that future alone.",
    "plants": "Name each plant, warehouse or depot that could be open. The other columns can "
    "stay blank.",
    "capacity_levels": "Give each site a level 1, with its capacity in each period and what "
    "opening it costs over the horizon.",
    "expansions": "Add a row for each level that could be built later, and when. Level 1 opens "
    "the site.",
    "closings": "Add a row for each site that could close later, and when, with what that costs.",
    "vendors": "Name each vendor of raw materials. If nothing is bought in, leave this empty.",
    "markets": "Name each customer, or each region that you serve. One is enough.",
    "items": "Name each product and raw material, and choose its kind.",
    "bom": "Add a row for each component of each product: one Bike takes 2 of Wheel.",
    "sources": "Add a row for each plant that could make a product and each vendor who could "
    "sell a raw material, with the cost of one unit.",
    "source_costs": "Add a row only where a cost differs in some period or scenario, or where a "
    "source fails: availability 0 is an outage.",
    "lanes": "Goods reach a plant or a depot only along a lane. Add a row for each, or one "
    "with every name blank, which opens them all at one cost or rate.",
    "deliveries": "Add a row for each way to a market, or one with every name blank and a cost "
    "by distance. With no row, delivery is free.",
    "demand": "Give the quantity of each product that is wanted. A blank name means "
    "each market, period or scenario separately.",
    "prices": "Give the price of one unit of each product. A blank name means each one.",
    "modes": "Name each way to carry goods, with its speed, emissions and usual costs. A row of "
    "Lanes or Deliveries with a blank mode is for every mode.",
    "rate_cards": "Add a row for each zone and weight break of a mode: up to 500 km and 100 kg, "
    "0.20 a kg. The mode needs a load, the weight of a typical shipment.",
    "groups": "Add a row for each member: EU, France. Other tables can then name the group for "
    "all its members.",
    "duties": "Add a row for each tariff: goods that enter USA pay a rate of 25% of their value. "
    "Give the places their countries, and the items their values.",
    "limits": "Add a row for each rule on a total. Deliveries, within 500, with a share of "
    "at least 95% is a service target.",
    "actuals": "Add a row for each item and route, with what it carried last year and the freight "
    "paid. Fill in a destination for a transfer, or a market for a delivery.",
}


class Starter(NamedTuple):
    text: str
    rows: list[Row]
    column: str = ""  # the column to type in next, if it is not the first figure


def is_needed(chain: Chain, table: str, answers: Outline | None = None) -> bool:
    """Whether the table must still be filled in, given the data so far and the answers."""
    if rows := chain.rows(table):
        quantity = TABLES["demand"].position("quantity")
        return table == "demand" and all(row[quantity] is None for row in rows)
    if table in ("vendors", "bom"):
        return bool(_items(chain, "raw"))
    if table == "lanes":
        return bool(chain.rows("bom") or chain.sites(DEPOT))
    if table == "deliveries":
        return chain.is_cost_study and answers is not None
    is_filled_in = answers is not None and table == "sources" and not answers.has_parts
    return chain.requires(table) and not (is_filled_in and not chain.rows("plants"))


def next_table(chain: Chain, current: str, answers: Outline | None = None) -> str | None:
    """The first table that is still needed, since later tables use the names of earlier ones."""
    needed = [table for table in ORDER if table != current and is_needed(chain, table, answers)]
    if needed and current == "plants" and answers:
        return "capacity_levels"  # it has rows already, but they have no limit and no cost
    return needed[0] if needed else None


def prerequisite(chain: Chain, table: str) -> str | None:
    """An empty table that must be filled in first, because this one refers to its names."""
    for column in TABLES[table].keys:
        if (
            column.refers_to
            and not (column.wildcard or column.is_either)
            and not any(map(chain.rows, column.refers_to))
        ):
            return column.refers_to[0]
    return None


def starter(chain: Chain, table: str) -> Starter | None:
    """Rows with the names filled in, so that only the figures are left to type."""
    products, plants = _items(chain, "product"), chain.names("plants")
    components = set(map(fold, chain.column("bom", "component")))
    sold = [product for product in products if fold(product) not in components]
    if table == "capacity_levels":
        rows = [make_row(table, plant=each, level=1) for each in plants]
        found = Starter("Add level 1 of each site", rows)
    elif table == "sources":
        rows = [
            make_row(table, item=item, site=site)
            for kind in ITEM_KINDS
            for item in _items(chain, kind)
            for site, _ in chain.sites(suppliers_of(kind)[0]).values()
        ]
        found = Starter("Add each item at each site", rows)
    elif table in ("demand", "prices"):
        found = Starter("Add each end product", [make_row(table, product=each) for each in sold])
    elif table == "lanes":
        found = Starter("Open every lane", [make_row(table, unit_cost=0.0)])
    elif table == "deliveries":
        rows = [make_row(table, distance_cost=0.0)]
        found = Starter("One rate by distance", rows, "distance_cost")
    else:
        return None
    return found if found.rows else None


def _items(chain: Chain, kind: str) -> list[str]:
    return [str(row[0]) for row in chain.rows("items") if row[1] == kind and fold(row[0])]
