"""The tables of a chain, each column declared once.

The project file, the readers, the checks, the editor, the workbook template and the reference page
are all made from these declarations.
"""

from dataclasses import replace

from domain.data.baseline_table import ACTUALS
from domain.data.columns import (
    YES_NO,
    Column,
    ImportHints,
    Kind,
    Table,
    added_in,
    amount,
    choice,
    cost,
    count_limit,
    force,
    labelled,
    level,
    limit,
    new_name,
    optional,
    override,
    reference,
    wildcard,
)
from domain.data.kinds import BUILT_KINDS, FACTOR_PLACES, ITEM_KINDS
from domain.data.route_tables import DELIVERIES, DUTIES, LANES, MODES, RATE_CARDS
from domain.data.rule_tables import GROUPS, LIMITS
from domain.data.settings import SETTINGS
from domain.data.shared_columns import KG, PER_PERIOD, PER_UNIT, PLACES, SITES, WHEN
from domain.wording import UNLIMITED

__all__ = [
    "PER_PERIOD",
    "PER_UNIT",
    "PLACES",
    "SETTINGS",
    "SITES",
    "TABLES",
    "YES_NO",
    "Column",
    "Kind",
    "Table",
]

_MAP = "for the map and for distances."
_COORDINATES = (
    Column("latitude", Kind.NUMBER, f"North, {_MAP}", "degrees", minimum=-90, maximum=90),
    Column("longitude", Kind.NUMBER, f"East, {_MAP}", "degrees", minimum=-180, maximum=180),
)
_ADDRESS = added_in(
    6,
    Column("town", Kind.TEXT, "The town that it is in."),
    Column("postcode", Kind.TEXT, "Its postcode."),
    Column("region", Kind.TEXT, "Its region, which is a group of all places that have it."),
    Column("country", Kind.TEXT, "Its country, which is a group likewise."),
)


def _charge(meaning: str, symbol: str) -> Column:
    return labelled("Cost over the horizon", cost("depreciation", meaning, "money", symbol))


_DECLARATIONS = (
    Table(
        "settings",
        "Settings",
        "The study's name, aim and units, and the limits on the design as a whole.",
        (
            Column(
                "key", Kind.CHOICE, "The setting.", key=True, required=True, choices=(*SETTINGS,)
            ),
            Column("value", Kind.TEXT, "Its value.", required=True),
        ),
        holds_settings=True,
    ),
    Table(
        "periods",
        "Periods",
        "The planning horizon, in order: years, for instance.",
        (
            new_name("period", "The period's name."),
            limit("budget", "The most that may go into expansions in this period.", "money", "Pₜ"),
            *added_in(
                5,
                Column(
                    "years",
                    Kind.NUMBER,
                    "Its length: 0.25 is a quarter. It scales only discounting and carrying_rate.",
                    default=1,
                    blank="1",
                    minimum=0,
                    maximum=100,
                    label="Length in years",
                ),
            ),
            *added_in(
                7,
                Column(
                    "known",
                    Kind.INTEGER,
                    "How many parts of a scenario's branch are known when this period's building "
                    "and closing are decided. 0: they are decided today.",
                    blank="the whole scenario",
                    minimum=0,
                    label="Parts known",
                ),
            ),
        ),
        required=True,
        is_timeline=True,
        hints=ImportHints(branch_column="known"),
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
            *added_in(
                7,
                Column(
                    "branch",
                    Kind.TEXT,
                    "What happens, in the order in which it becomes known, such as High/Tariff.",
                ),
            ),
        ),
        hints=ImportHints(
            main_figures=("probability",), may_be_named="average", branch_column="branch"
        ),
    ),
    Table(
        "plants",
        "Plants and depots",
        "The sites that could be opened or kept: plants make products, and depots pass goods on.",
        (
            labelled("Site", new_name("plant", "The name of the plant or depot.")),
            amount("min_usage", "The least capacity used in each period, if open.", "capacity"),
            count_limit("max_products", "The most items made or handled here.", "N̄ⁱ"),
            force("open it", "keep it closed"),
            *_COORDINATES,
            *added_in(
                2,
                choice(
                    "kind",
                    "plant: it makes products. depot: it passes on what lanes bring to it.",
                    tuple(kind.name for kind in BUILT_KINDS),
                    "plant",
                ),
                choice("delivers", "no: it serves no market itself.", YES_NO, "yes"),
                Column(
                    "current_level",
                    Kind.INTEGER,
                    "The level at which it stands today. This changes no cost.",
                    blank="not there today",
                    minimum=0,
                    label="Level today",
                ),
                Column(
                    "closing_cost",
                    Kind.NUMBER,
                    "Paid once if it is not opened or kept. Negative: a saving, or a sale.",
                    "money",
                    default=0,
                    blank="0",
                ),
            ),
            *added_in(
                5,
                cost(
                    "handling_cost",
                    "At a depot: to handle one unit, where Sources gives no cost.",
                    PER_UNIT,
                ),
            ),
            *_ADDRESS,
            *added_in(
                6,
                optional("stock_value", "The value of its safety stock, at stock_volume.", "money"),
                optional(
                    "stock_volume", "The capacity used in a period, for that stock.", "capacity"
                ),
            ),
        ),
        required=True,
        hints=ImportHints(several_sheets=True, unused_is_checked=True),
    ),
    Table(
        "capacity_levels",
        "Capacity levels",
        "The sizes in which each site can be built. Level 1 opens it; each further level adds.",
        (
            labelled("Site", reference("plant", "The plant or depot.", "plants")),
            level("1, 2, 3 and so on, without holes.", 1),
            replace(
                amount("capacity", "", "capacity", "pᵏ", 0, True),
                meaning=f"What this level adds in each period, or the word {UNLIMITED}.",
                words=(UNLIMITED,),
            ),
            cost("investment", "What it takes from the initial budget.", "money", "a₀ᵏ"),
            _charge("What it costs, once, if built at the start: its depreciation.", "q₀ᵏ"),
            force("build this level at the start", "do not build it at the start"),
            *added_in(
                2, cost("running_cost", "Paid in each period that it stands.", "money per period")
            ),
            *added_in(
                6,
                amount("emissions", "In each period that it stands.", f"{KG} per period"),
                Column(
                    "cost_change",
                    Kind.NUMBER,
                    "Added for each unit of capacity that the site uses while this level stands. "
                    "Negative: economies of scale.",
                    "money per capacity",
                    default=0,
                    blank="0",
                ),
            ),
        ),
        required=True,
        hints=ImportHints(
            main_figures=("depreciation", "investment", "running_cost"),
            optional_key="level",
            listed_with="plants",
        ),
    ),
    Table(
        "expansions",
        "Expansions",
        "When a site may open or grow later. No row, no expansion.",
        (
            labelled("Site", reference("plant", "The plant or depot.", "plants")),
            level("The level added. Level 1 opens the site.", 1),
            reference("period", "The period in which it may be added.", "periods"),
            cost("investment", "What it takes from that period's budget.", "money", "aₜᵏ"),
            _charge("What it costs, once, if added then: its depreciation.", "qₜᵏ"),
        ),
        hints=ImportHints(main_figures=("depreciation", "investment")),
    ),
    Table(
        "closings",
        "Closings",
        "When a site may close later. It then never opens again. No row, no later closing.",
        added_in(
            7,
            labelled("Site", reference("plant", "The plant or depot.", "plants")),
            reference("period", "The period at whose start it may close.", "periods"),
            Column(
                "closing_cost",
                Kind.NUMBER,
                "Paid once if it closes then. Negative: a saving, or a sale.",
                "money",
                default=0,
                blank="0",
            ),
        ),
        since=7,
        hints=ImportHints(
            matrix_figures=("closing_cost",), rows_open_routes=True, decides_later=True
        ),
    ),
    Table(
        "vendors",
        "Vendors",
        "Those from whom raw materials, or finished products, could be bought.",
        (
            new_name("vendor", "The vendor's name."),
            count_limit("max_materials", "The most items bought here.", "N̄ⁱ"),
            *_COORDINATES,
            *_ADDRESS,
        ),
        hints=ImportHints(may_be_named="total", stands_for="plants"),
    ),
    Table(
        "markets",
        "Markets",
        "The customers, or the regions, that products go to.",
        (
            new_name("market", "The market's name."),
            *_COORDINATES,
            *added_in(
                2,
                choice("single_source", "yes: one site delivers everything here.", YES_NO, "no"),
            ),
            *_ADDRESS,
        ),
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
                "product: made at a plant, or bought. raw: only bought.",
                required=True,
                choices=(*ITEM_KINDS,),
            ),
            Column(
                "min_sources",
                Kind.INTEGER,
                "The fewest plants and vendors that supply it, if selected.",
                default=1,
                blank="1",
                minimum=0,
                symbol="N̲ⱼ",
            ),
            count_limit("max_sources", "The most plants and vendors that supply it.", "N̄ⱼ"),
            force("select it", "leave it out"),
            *added_in(
                2, amount("weight", "Of one unit, for freight and emissions.", "weight", "", 1)
            ),
            *added_in(
                6,
                Column(
                    "family", Kind.TEXT, "Its family, which is a group of all items that have it."
                ),
                optional("value", "Of one unit, for duties and the cost of stock.", PER_UNIT),
            ),
        ),
        required=True,
        hints=ImportHints(several_sheets=True, unused_is_checked=True),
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
        hints=ImportHints(matrix_figures=("quantity",), needed_with="vendors", counts="components"),
    ),
    Table(
        "sources",
        "Sources",
        "Where each item can be made (a plant), bought (a vendor) or handled (a depot). "
        "A depot with no row here passes on every item, at its handling_cost.",
        (
            reference("item", "The item.", "items"),
            reference("site", "The plant, vendor or depot.", *SITES),
            cost("unit_cost", "To make, buy or handle one unit.", PER_UNIT, "c"),
            cost(
                "holding_cost",
                "To keep one unit at the end of a period. With a carrying_rate, a blank is that "
                "share of the item's value for each year.",
                PER_UNIT,
                "h",
            ),
            amount("capacity_usage", "The capacity that one unit takes.", "capacity", "o", 1),
            amount("min_volume", "The least in a period, if selected.", PER_PERIOD, "X̲"),
            limit("max_volume", "The most made, bought or handled.", PER_PERIOD, "X̄"),
            amount("min_stock", "The least stock after each period, if selected.", "units", "S̲"),
            limit("max_stock", "The most stock after each period.", "units", "S̄"),
            amount("initial_stock", "The stock before the first period, if selected.", "units"),
            cost("fixed_cost", "Paid once, if selected.", "money"),
            force("use this source", "do not use it"),
            *added_in(
                5,
                labelled(
                    "In use today",
                    choice(
                        "in_use",
                        "yes: today's network has the item from here, and from no plant or vendor "
                        "without a yes. no at all of an item's plants and vendors: it does not "
                        "have the item. It does not bind a new design.",
                        YES_NO,
                        "not said",
                    ),
                ),
            ),
            *added_in(6, amount("emissions", "To make, buy or handle one unit.", f"{KG} per unit")),
        ),
        required=True,
        hints=ImportHints(
            main_figures=("unit_cost",),
            matrix_figures=("unit_cost", "holding_cost"),
            optional_key="item",
            listed_with="plants",
            rows_open_routes=True,
            counts="supplies",
        ),
    ),
    Table(
        "source_costs",
        "Source costs",
        "Costs and outages that differ from Sources in some period or scenario.",
        (
            wildcard("item", "The item.", "items"),
            wildcard("site", "The plant or vendor; a depot must be named.", *SITES),
            *WHEN,
            override("unit_cost", "To make, buy or handle one unit.", PER_UNIT),
            override("holding_cost", "To keep one unit at the end of a period.", PER_UNIT),
            override("min_stock", "The least stock after the period.", "units", is_cost=False),
            amount("availability", "Multiplies both volume limits: 0 is an outage.", "", "", 1),
        ),
        hints=ImportHints(
            main_figures=("unit_cost", "holding_cost", "min_stock", "availability"),
            matrix_figures=("unit_cost", "holding_cost"),
            counts="supplies",
        ),
    ),
    LANES,
    Table(
        "demand",
        "Demand",
        "How much of each product is wanted. No row, no demand.",
        (
            reference("product", "An end product or a subassembly.", "items", item_kind="product"),
            wildcard("market", "The market.", "markets"),
            *WHEN,
            amount("quantity", "What is wanted: no more is delivered.", PER_PERIOD, "D", 0, True),
            amount("min_quantity", "The least that must be delivered.", PER_PERIOD),
            *added_in(
                2,
                Column(
                    "shortage_cost",
                    Kind.NUMBER,
                    "Of each unit that is not delivered. "
                    "In a study of cost, a blank means that all must be delivered.",
                    PER_UNIT,
                    blank="none",
                    is_cost=True,
                ),
            ),
        ),
        required=True,
        hints=ImportHints(
            matrix_figures=("quantity",),
            optional_key="product",
            listed_with="markets",
            no_row_means="no demand",
        ),
    ),
    Table(
        "prices",
        "Prices",
        "What a sale brings in. A site can sell to a market only where a row matches. "
        "A study of cost has no use for it.",
        (
            wildcard("product", "The product sold.", "items", item_kind="product"),
            wildcard("plant", "The plant or depot that ships it.", "plants"),
            wildcard("market", "The market.", "markets"),
            *WHEN,
            Column(
                "unit_profit",
                Kind.NUMBER,
                "Of one unit, net of tax, and of any delivery that Deliveries leaves out.",
                PER_UNIT,
                required=True,
                default=0,
                symbol="p",
                label="Price",
            ),
        ),
        required=True,
        for_profit_only=True,
        hints=ImportHints(
            matrix_figures=("unit_profit",), listed_with="items", rows_open_routes=True
        ),
    ),
    DELIVERIES,
    Table(
        "factors",
        "Factors",
        "What multiplies demand, prices or costs in some scenario, period or place. "
        "Every row that matches counts.",
        added_in(
            2,
            Column(
                "applies_to",
                Kind.CHOICE,
                "What is multiplied.",
                key=True,
                required=True,
                choices=(*FACTOR_PLACES,),
            ),
            wildcard("item", "The item.", "items"),
            wildcard(
                "place", "The market or site; for freight the origin, for duty the end.", *PLACES
            ),
            *WHEN,
            amount("factor", "1.2 is 20% more.", "", "", 1, True),
        ),
        since=2,
        all_rows_apply=True,
        hints=ImportHints(matrix_figures=("factor",)),
    ),
    GROUPS,
    MODES,
    RATE_CARDS,
    DUTIES,
    LIMITS,
    ACTUALS,
)

TABLES: dict[str, Table] = {table.name: table for table in _DECLARATIONS}


def tables_listed_with(name: str | None) -> list[Table]:
    """The tables whose columns may stand in the same sheet as this list of names."""
    return [table for table in TABLES.values() if table.hints.listed_with == name]
