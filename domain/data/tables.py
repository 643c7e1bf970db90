"""The tables of a study, each column declared once.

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

_MAP = "Used for the map and for distances."
_COORDINATES = (
    Column(
        "latitude", Kind.NUMBER, f"North is positive. {_MAP}", "degrees", minimum=-90, maximum=90
    ),
    Column(
        "longitude", Kind.NUMBER, f"East is positive. {_MAP}", "degrees", minimum=-180, maximum=180
    ),
)
_ADDRESS = added_in(
    6,
    Column("town", Kind.TEXT, "The town that it is in."),
    Column("postcode", Kind.TEXT, "Its postcode."),
    Column("region", Kind.TEXT, "Its region. Places with the same region form a group."),
    Column("country", Kind.TEXT, "Its country. Places with the same country form a group."),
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
        "The periods that you plan for, in order. They are often years.",
        (
            new_name("period", "The period's name."),
            limit(
                "budget",
                "The most that may be invested in expansions in this period.",
                "money",
                "Pₜ",
            ),
            *added_in(
                5,
                Column(
                    "years",
                    Kind.NUMBER,
                    "The period's length: 0.25 is a quarter. It affects only discounting and "
                    "carrying_rate.",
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
                    "How many parts of a scenario's branch you know when you decide what to build "
                    "or close in this period. 0: you decide today.",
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
        "The possible futures. If you list none, there is one, called base.",
        (
            new_name("scenario", "The scenario's name."),
            Column(
                "probability",
                Kind.NUMBER,
                "How likely it is. The figures are scaled to add up to 1, and 0 leaves it "
                "out. If all are blank, all are equally likely.",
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
                choice("delivers", "no: it does not deliver to markets.", YES_NO, "yes"),
                Column(
                    "current_level",
                    Kind.INTEGER,
                    "The capacity level that it has today. This does not change its costs.",
                    blank="not there today",
                    minimum=0,
                    label="Level today",
                ),
                Column(
                    "closing_cost",
                    Kind.NUMBER,
                    "Paid once if it is not open at the start. Below 0, it is a saving or a sale.",
                    "money",
                    default=0,
                    blank="0",
                ),
            ),
            *added_in(
                5,
                cost(
                    "handling_cost",
                    "A depot's cost to handle one unit, where Sources gives none.",
                    PER_UNIT,
                ),
            ),
            *_ADDRESS,
            *added_in(
                6,
                optional(
                    "stock_value",
                    "The value of its safety stock when its volume is stock_volume.",
                    "money",
                ),
                optional(
                    "stock_volume",
                    "The capacity used in a period that goes with stock_value.",
                    "capacity",
                ),
            ),
        ),
        required=True,
        hints=ImportHints(several_sheets=True, unused_is_checked=True),
    ),
    Table(
        "capacity_levels",
        "Capacity levels",
        "The sizes in which each site can be built. Level 1 opens it, and each "
        "further level adds capacity and cost.",
        (
            labelled("Site", reference("plant", "The plant or depot.", "plants")),
            level("1, 2, 3 and so on, with no number left out.", 1),
            replace(
                amount("capacity", "", "capacity", "pᵏ", 0, True),
                meaning=f"The capacity that this level adds per period, or the word {UNLIMITED}.",
                words=(UNLIMITED,),
            ),
            cost(
                "investment",
                "What it takes from the initial budget. It is not added to the costs.",
                "money",
                "a₀ᵏ",
            ),
            _charge(
                "Its depreciation, if it is built at the start. This cost counts once, for "
                "all periods together.",
                "q₀ᵏ",
            ),
            force("build this level at the start", "do not build it at the start"),
            *added_in(
                2,
                cost(
                    "running_cost",
                    "Paid in each period in which the site has this level.",
                    "money per period",
                ),
            ),
            *added_in(
                6,
                amount(
                    "emissions",
                    "Emitted in each period in which the site has this level.",
                    f"{KG} per period",
                ),
                Column(
                    "cost_change",
                    Kind.NUMBER,
                    "While the site has this level, each unit of capacity used costs this much "
                    "more. A negative figure gives economies of scale.",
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
        "When a site may open or grow later. It can do so only where there is a row.",
        (
            labelled("Site", reference("plant", "The plant or depot.", "plants")),
            level("The level added. Level 1 opens the site.", 1),
            reference("period", "The period in which it may be added.", "periods"),
            cost("investment", "What it takes from that period's budget.", "money", "aₜᵏ"),
            _charge(
                "Its depreciation, if it is added then. This cost counts once, for all later "
                "periods together.",
                "qₜᵏ",
            ),
        ),
        hints=ImportHints(main_figures=("depreciation", "investment")),
    ),
    Table(
        "closings",
        "Closings",
        "When a site may close later. It can do so only where there is a row, and it "
        "never opens again.",
        added_in(
            7,
            labelled("Site", reference("plant", "The plant or depot.", "plants")),
            reference("period", "The period at whose start it may close.", "periods"),
            Column(
                "closing_cost",
                Kind.NUMBER,
                "Paid once if it closes then. A negative cost is a saving or a sale.",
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
        "The suppliers from whom you could buy raw materials or finished products.",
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
                "The fewest plants and vendors that supply it, if it is used.",
                default=1,
                blank="1",
                minimum=0,
                symbol="N̲ⱼ",
            ),
            count_limit("max_sources", "The most plants and vendors that supply it.", "N̄ⱼ"),
            force("select it", "leave it out"),
            *added_in(
                2,
                amount(
                    "weight", "The weight of one unit, for freight and emissions.", "weight", "", 1
                ),
            ),
            *added_in(
                6,
                Column("family", Kind.TEXT, "Its family. Items with the same family form a group."),
                optional(
                    "value", "The value of one unit, for duties and the cost of stock.", PER_UNIT
                ),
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
            amount(
                "quantity",
                "How much of it goes into one unit of the product.",
                "units",
                "n",
                0,
                True,
            ),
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
            cost("unit_cost", "The cost to make, buy or handle one unit.", PER_UNIT, "c"),
            cost(
                "holding_cost",
                "The cost of one unit in stock at the end of a period. If there is a "
                "carrying_rate, a blank uses that rate and the item's value.",
                PER_UNIT,
                "h",
            ),
            amount("capacity_usage", "The capacity that one unit takes.", "capacity", "o", 1),
            amount("min_volume", "The least volume, if this source is used.", PER_PERIOD, "X̲"),
            limit("max_volume", "The most made, bought or handled.", PER_PERIOD, "X̄"),
            amount(
                "min_stock",
                "The least stock after each period, if this source is used.",
                "units",
                "S̲",
            ),
            limit("max_stock", "The most stock after each period.", "units", "S̄"),
            amount("initial_stock", "The stock at the start, if this source is used.", "units"),
            cost("fixed_cost", "Paid once, if this source is used.", "money"),
            force("use this source", "do not use it"),
            *added_in(
                5,
                labelled(
                    "In use today",
                    choice(
                        "in_use",
                        "If an item has a yes, today's network gets it only from the plants and "
                        "vendors with a yes. If they all say no, the item is not used today. This "
                        "does not restrict a new design.",
                        YES_NO,
                        "not said",
                    ),
                ),
            ),
            *added_in(
                6, amount("emissions", "Emitted to make, buy or handle one unit.", f"{KG} per unit")
            ),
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
            wildcard("site", "The site. A row applies to a depot only if it names it.", *SITES),
            *WHEN,
            override("unit_cost", "The cost to make, buy or handle one unit.", PER_UNIT),
            override(
                "holding_cost", "The cost of one unit in stock at the end of a period.", PER_UNIT
            ),
            override("min_stock", "The least stock after the period.", "units", is_cost=False),
            amount(
                "availability", "Multiplies min_volume and max_volume: 0 is an outage.", "", "", 1
            ),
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
        "How much of each product the markets want. Where no row matches, there is no demand.",
        (
            reference("product", "An end product or a subassembly.", "items", item_kind="product"),
            wildcard("market", "The market.", "markets"),
            *WHEN,
            amount(
                "quantity",
                "The quantity wanted. No more than this is delivered.",
                PER_PERIOD,
                "D",
                0,
                True,
            ),
            amount("min_quantity", "The least that must be delivered.", PER_PERIOD),
            *added_in(
                2,
                Column(
                    "shortage_cost",
                    Kind.NUMBER,
                    "The cost of each unit that is not delivered. In a study of cost, a blank "
                    "means that all must be delivered.",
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
        "A study of cost does not use this table.",
        (
            wildcard("product", "The product sold.", "items", item_kind="product"),
            wildcard("plant", "The plant or depot that ships it.", "plants"),
            wildcard("market", "The market.", "markets"),
            *WHEN,
            Column(
                "unit_profit",
                Kind.NUMBER,
                "The price of one unit, less tax and less any delivery cost that is not in "
                "Deliveries.",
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
        "Factors that multiply demand, prices, costs or capacity in some scenario, "
        "period or place. Every row that matches counts.",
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
                "place",
                "The market or site. For freight, it is where the route starts. For duty, it "
                "is where the route ends.",
                *PLACES,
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
