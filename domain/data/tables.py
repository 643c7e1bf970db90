"""The 15 tables of a chain, each column declared once.

The project file, the readers, the checks, the editor, the workbook template and the reference page
are all made from these declarations.
"""

from domain.data.columns import (
    YES_NO,
    Column,
    Kind,
    Table,
    amount,
    cost,
    count_limit,
    force,
    level,
    limit,
    new_name,
    override,
    reference,
    wildcard,
)
from domain.data.kinds import ITEM_KINDS, SOURCE_KINDS

__all__ = ["SETTINGS", "TABLES", "YES_NO", "Column", "Kind", "Table"]

PER_UNIT = "money per unit"
PER_PERIOD = "units per period"
SITES = tuple(sorted({kind.table for kind in SOURCE_KINDS}))  # they share one stock of names


_COORDINATES = (
    Column("latitude", Kind.NUMBER, "North, for the map.", "degrees", minimum=-90, maximum=90),
    Column("longitude", Kind.NUMBER, "East, for the map.", "degrees", minimum=-180, maximum=180),
)
_WHEN = (
    wildcard("period", "The period.", "periods"),
    wildcard("scenario", "The future.", "scenarios"),
)

# The rows of `settings`, each declared like a column, since each has a type of its own.
SETTINGS: dict[str, Column] = {
    setting.name: setting
    for setting in (
        Column("name", Kind.TEXT, "The name of this chain."),
        count_limit("max_plants", "The most plants that may open.", "Ñ"),
        count_limit("max_end_products", "The most end products that may be made.", "N̂"),
        limit("initial_budget", "The most that may be invested at the start.", "money", "P₀"),
        Column(
            "allow_disposal",
            Kind.CHOICE,
            "yes: surplus stock may be thrown away.",
            choices=YES_NO,
            blank="no",
        ),
        Column("currency", Kind.TEXT, "The label shown with money, such as EUR."),
    )
}

_DECLARATIONS = (
    Table(
        "settings",
        "Settings",
        "The chain's name and currency, and the limits on the design as a whole.",
        (
            Column(
                "key", Kind.CHOICE, "The setting.", key=True, required=True, choices=(*SETTINGS,)
            ),
            Column("value", Kind.TEXT, "Its value.", required=True),
        ),
    ),
    Table(
        "periods",
        "Periods",
        "The planning horizon, in order: years, for instance.",
        (
            new_name("period", "The period's name."),
            limit("budget", "The most that may go into expansions in this period.", "money", "Pₜ"),
        ),
        required=True,
    ),
    Table(
        "scenarios",
        "Scenarios",
        "The possible futures. With none listed there is one, called base.",
        (
            new_name("scenario", "The future's name."),
            Column(
                "probability",
                Kind.NUMBER,
                "A weight, divided by the sum of all. All blank: equally likely. 0: left out.",
                minimum=0,
                symbol="w",
            ),
        ),
    ),
    Table(
        "plants",
        "Plants",
        "The places where products could be made.",
        (
            new_name("plant", "The plant's name."),
            amount("min_usage", "The least capacity used in each period, if open.", "capacity"),
            count_limit("max_products", "The most products made here.", "N̄ⁱ"),
            force("open it", "keep it closed"),
            *_COORDINATES,
        ),
        required=True,
    ),
    Table(
        "capacity_levels",
        "Capacity levels",
        "The sizes in which each plant can be built. Level 1 opens it; each further level adds.",
        (
            reference("plant", "The plant.", "plants"),
            level("1, 2, 3 and so on, without holes.", 1),
            amount("capacity", "What this level adds in each period.", "capacity", "pᵏ", 0, True),
            cost("investment", "What it takes from the initial budget.", "money", "a₀ᵏ"),
            cost("depreciation", "What it takes from profit, over the horizon.", "money", "q₀ᵏ"),
            force("build this level at the start", "do not build it at the start"),
        ),
        required=True,
    ),
    Table(
        "expansions",
        "Expansions",
        "When a level may be added later, once the future is known. No row, no expansion.",
        (
            reference("plant", "The plant.", "plants"),
            level("The level added: 2 or higher.", 2),
            reference("period", "The period in which it may be added.", "periods"),
            cost("investment", "What it takes from that period's budget.", "money", "aₜᵏ"),
            cost("depreciation", "What it takes from profit, over the horizon.", "money", "qₜᵏ"),
        ),
    ),
    Table(
        "vendors",
        "Vendors",
        "Those from whom raw materials could be bought.",
        (
            new_name("vendor", "The vendor's name."),
            count_limit("max_materials", "The most raw materials bought here.", "N̄ⁱ"),
            *_COORDINATES,
        ),
    ),
    Table(
        "markets",
        "Markets",
        "The places where products are sold.",
        (new_name("market", "The market's name."), *_COORDINATES),
        required=True,
    ),
    Table(
        "items",
        "Items",
        "Products, which plants make, and raw materials, which vendors sell.",
        (
            new_name("item", "The item's name."),
            Column(
                "kind",
                Kind.CHOICE,
                "product: made at a plant. raw: bought from a vendor.",
                required=True,
                choices=(*ITEM_KINDS,),
            ),
            Column(
                "min_sources",
                Kind.INTEGER,
                "The fewest sites that supply it, if selected.",
                default=1,
                blank="1",
                minimum=0,
                symbol="N̲ⱼ",
            ),
            count_limit("max_sources", "The most sites that supply it.", "N̄ⱼ"),
            force("select it", "leave it out"),
        ),
        required=True,
    ),
    Table(
        "bom",
        "Bill of materials",
        "What goes into each product.",
        (
            reference("product", "The product made.", "items", item_kind="product"),
            reference("component", "The raw material or subassembly that goes in.", "items"),
            amount("quantity", "How much of it is in one unit.", "units", "n", 0, True),
        ),
    ),
    Table(
        "sources",
        "Sources",
        "Where each item can be made (a plant) or bought (a vendor), and on what terms.",
        (
            reference("item", "The item.", "items"),
            reference("site", "A plant for a product, a vendor for a raw material.", *SITES),
            cost("unit_cost", "To make or buy one unit.", PER_UNIT, "c"),
            cost("holding_cost", "To keep one unit at the end of a period.", PER_UNIT, "h"),
            amount("capacity_usage", "The capacity that one unit takes.", "capacity", "o", 1),
            amount("min_volume", "The least made or bought, if selected.", PER_PERIOD, "X̲"),
            limit("max_volume", "The most made or bought.", PER_PERIOD, "X̄"),
            amount("min_stock", "The least stock after each period, if selected.", "units", "S̲"),
            limit("max_stock", "The most stock after each period.", "units", "S̄"),
            amount("initial_stock", "The stock before the first period, if selected.", "units"),
            cost("fixed_cost", "Paid once, if selected.", "money"),
            force("use this source", "do not use it"),
        ),
        required=True,
    ),
    Table(
        "source_costs",
        "Source costs",
        "Costs and outages that differ from Sources in some period or scenario.",
        (
            wildcard("item", "The item.", "items"),
            wildcard("site", "The plant or vendor.", *SITES),
            *_WHEN,
            override("unit_cost", "To make or buy one unit.", PER_UNIT),
            override("holding_cost", "To keep one unit at the end of a period.", PER_UNIT),
            override("min_stock", "The least stock after the period.", "units", is_cost=False),
            amount("availability", "Multiplies both volume limits: 0 is an outage.", "", "", 1),
        ),
    ),
    Table(
        "lanes",
        "Lanes",
        "Transport of components to plants. A lane exists only where a row matches; "
        "within one plant it is always there, and free.",
        (
            wildcard("component", "The item carried.", "items"),
            wildcard("origin", "The vendor or plant that it comes from.", *SITES),
            wildcard("destination", "The plant that it goes to.", "plants"),
            *_WHEN,
            cost("unit_cost", "To carry one unit.", PER_UNIT, "b"),
        ),
    ),
    Table(
        "demand",
        "Demand",
        "How much of each product can be sold. No row, no demand.",
        (
            reference("product", "An end product or a subassembly.", "items", item_kind="product"),
            wildcard("market", "The market.", "markets"),
            *_WHEN,
            amount("quantity", "The most that can be sold.", PER_PERIOD, "D", 0, True),
            amount("min_quantity", "The least that must be sold.", PER_PERIOD),
        ),
        required=True,
    ),
    Table(
        "prices",
        "Prices",
        "What a sale brings in. A plant can sell to a market only where a row matches.",
        (
            wildcard("product", "The product sold.", "items", item_kind="product"),
            wildcard("plant", "The plant that ships it.", "plants"),
            wildcard("market", "The market.", "markets"),
            *_WHEN,
            Column(
                "unit_profit",
                Kind.NUMBER,
                "The price net of tax and delivery, before production cost. "
                "In a study of costs alone: minus the delivery cost.",
                PER_UNIT,
                required=True,
                default=0,
                symbol="p",
            ),
        ),
        required=True,
    ),
)

TABLES: dict[str, Table] = {table.name: table for table in _DECLARATIONS}
