"""The 15 tables of a chain, each column declared once.

The project file, the readers, the checks, the editor, the workbook template and the reference page
are all made from these declarations.
"""

from dataclasses import dataclass
from enum import Enum
from functools import cached_property


class Kind(Enum):
    """What a cell holds."""

    NAME = "name"
    TEXT = "text"
    NUMBER = "number"
    INTEGER = "whole number"
    CHOICE = "choice"


@dataclass(frozen=True)
class Column:
    name: str
    kind: Kind
    meaning: str
    unit: str = ""  # "money" stands for the chain's currency
    key: bool = False
    wildcard: bool = False  # a key that may be blank, which means each one
    required: bool = False  # the column must be present in a file
    refers_to: tuple[str, ...] = ()  # the tables that define the names allowed here
    item_kind: str = ""  # "product" where a raw material makes no sense
    choices: tuple[str, ...] = ()
    default: float | None = None
    blank: str = ""  # what an empty cell means, in a word or two
    minimum: float | None = None
    maximum: float | None = None
    is_cost: bool = False  # negative values are legal, but earn a warning
    symbol: str = ""  # in the paper

    @property
    def numeric(self) -> bool:
        return self.kind in (Kind.NUMBER, Kind.INTEGER)

    @property
    def title(self) -> str:
        return self.name.replace("_", " ").capitalize()


@dataclass(frozen=True)
class Table:
    name: str
    title: str
    purpose: str
    columns: tuple[Column, ...]
    required: bool = False

    @cached_property
    def column_names(self) -> tuple[str, ...]:
        return tuple(column.name for column in self.columns)

    @cached_property
    def keys(self) -> tuple[Column, ...]:
        """The key columns, which always come first."""
        return tuple(column for column in self.columns if column.key)

    @cached_property
    def values(self) -> tuple[Column, ...]:
        return self.columns[len(self.keys) :]

    @cached_property
    def has_wildcards(self) -> bool:
        return any(column.wildcard for column in self.columns)

    @property
    def defines_names(self) -> bool:
        """Whether other tables refer to the names in this table's first column."""
        return self.columns[0].kind is Kind.NAME and not self.columns[0].refers_to

    def position(self, column: str) -> int:
        return self.column_names.index(column)

    def column(self, name: str) -> Column:
        return self.columns[self.position(name)]


YES_NO = ("yes", "no")
PER_UNIT = "money per unit"
PER_PERIOD = "units per period"
SITES = ("plants", "vendors")


def _name(name: str, meaning: str) -> Column:
    return Column(name, Kind.NAME, meaning, key=True, required=True)


def _key(name: str, meaning: str, *tables: str, item_kind: str = "") -> Column:
    return Column(
        name, Kind.NAME, meaning, key=True, required=True, refers_to=tables, item_kind=item_kind
    )


def _each(name: str, meaning: str, *tables: str, item_kind: str = "") -> Column:
    return Column(
        name,
        Kind.NAME,
        f"{meaning} Blank: each one.",
        key=True,
        wildcard=True,
        refers_to=tables,
        item_kind=item_kind,
        blank="all",
    )


def _amount(
    name: str, meaning: str, unit: str, symbol: str = "", default: float = 0, required: bool = False
) -> Column:
    blank = "" if required else f"{default:g}"
    return Column(
        name,
        Kind.NUMBER,
        meaning,
        unit,
        required=required,
        default=default,
        blank=blank,
        minimum=0,
        symbol=symbol,
    )


def _cost(name: str, meaning: str, unit: str, symbol: str = "") -> Column:
    return Column(
        name, Kind.NUMBER, meaning, unit, default=0, blank="0", is_cost=True, symbol=symbol
    )


def _limit(name: str, meaning: str, unit: str, symbol: str = "") -> Column:
    return Column(name, Kind.NUMBER, meaning, unit, blank="no limit", minimum=0, symbol=symbol)


def _most(name: str, meaning: str, symbol: str) -> Column:
    return Column(name, Kind.INTEGER, meaning, blank="no limit", minimum=0, symbol=symbol)


def _override(name: str, meaning: str, unit: str, is_cost: bool = True) -> Column:
    minimum = None if is_cost else 0
    return Column(
        name, Kind.NUMBER, meaning, unit, blank="as in sources", minimum=minimum, is_cost=is_cost
    )


def _level(meaning: str, least: int) -> Column:
    return Column("level", Kind.INTEGER, meaning, key=True, required=True, minimum=least)


def _force(yes: str, no: str) -> Column:
    meaning = f"yes: {yes}. no: {no}. Blank: the solver decides."
    return Column("force", Kind.CHOICE, meaning, choices=YES_NO, blank="solver decides")


_COORDINATES = (
    Column("latitude", Kind.NUMBER, "North, for the map.", "degrees", minimum=-90, maximum=90),
    Column("longitude", Kind.NUMBER, "East, for the map.", "degrees", minimum=-180, maximum=180),
)
_WHEN = (_each("period", "The period.", "periods"), _each("scenario", "The future.", "scenarios"))

# The rows of `settings`, each declared like a column, since each has a type of its own.
SETTINGS: dict[str, Column] = {
    setting.name: setting
    for setting in (
        Column("name", Kind.TEXT, "The name of this chain."),
        _most("max_plants", "The most plants that may open.", "Ñ"),
        _most("max_end_products", "The most end products that may be made.", "N̂"),
        _limit("initial_budget", "The most that may be invested at the start.", "money", "P₀"),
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
            _name("period", "The period's name."),
            _limit("budget", "The most that may go into expansions in this period.", "money", "Pₜ"),
        ),
        required=True,
    ),
    Table(
        "scenarios",
        "Scenarios",
        "The possible futures. With none listed there is one, called base.",
        (
            _name("scenario", "The future's name."),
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
            _name("plant", "The plant's name."),
            _amount("min_usage", "The least capacity used in each period, if open.", "capacity"),
            _most("max_products", "The most products made here.", "N̄ⁱ"),
            _force("open it", "keep it closed"),
            *_COORDINATES,
        ),
        required=True,
    ),
    Table(
        "capacity_levels",
        "Capacity levels",
        "The sizes in which each plant can be built. Level 1 opens it; each further level adds.",
        (
            _key("plant", "The plant.", "plants"),
            _level("1, 2, 3 and so on, without holes.", 1),
            _amount("capacity", "What this level adds in each period.", "capacity", "pᵏ", 0, True),
            _cost("investment", "What it takes from the initial budget.", "money", "a₀ᵏ"),
            _cost("depreciation", "What it takes from profit, over the horizon.", "money", "q₀ᵏ"),
            _force("build this level at the start", "do not build it at the start"),
        ),
        required=True,
    ),
    Table(
        "expansions",
        "Expansions",
        "When a level may be added later, once the future is known. No row, no expansion.",
        (
            _key("plant", "The plant.", "plants"),
            _level("The level added: 2 or higher.", 2),
            _key("period", "The period in which it may be added.", "periods"),
            _cost("investment", "What it takes from that period's budget.", "money", "aₜᵏ"),
            _cost("depreciation", "What it takes from profit, over the horizon.", "money", "qₜᵏ"),
        ),
    ),
    Table(
        "vendors",
        "Vendors",
        "Those from whom raw materials could be bought.",
        (
            _name("vendor", "The vendor's name."),
            _most("max_materials", "The most raw materials bought here.", "N̄ⁱ"),
            *_COORDINATES,
        ),
    ),
    Table(
        "markets",
        "Markets",
        "The places where products are sold.",
        (_name("market", "The market's name."), *_COORDINATES),
        required=True,
    ),
    Table(
        "items",
        "Items",
        "Products, which plants make, and raw materials, which vendors sell.",
        (
            _name("item", "The item's name."),
            Column(
                "kind",
                Kind.CHOICE,
                "product: made at a plant. raw: bought from a vendor.",
                required=True,
                choices=("product", "raw"),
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
            _most("max_sources", "The most sites that supply it.", "N̄ⱼ"),
            _force("select it", "leave it out"),
        ),
        required=True,
    ),
    Table(
        "bom",
        "Bill of materials",
        "What goes into each product.",
        (
            _key("product", "The product made.", "items", item_kind="product"),
            _key("component", "The raw material or subassembly that goes in.", "items"),
            _amount("quantity", "How much of it is in one unit.", "units", "n", 0, True),
        ),
    ),
    Table(
        "sources",
        "Sources",
        "Where each item can be made (a plant) or bought (a vendor), and on what terms.",
        (
            _key("item", "The item.", "items"),
            _key("site", "A plant for a product, a vendor for a raw material.", *SITES),
            _cost("unit_cost", "To make or buy one unit.", PER_UNIT, "c"),
            _cost("holding_cost", "To keep one unit at the end of a period.", PER_UNIT, "h"),
            _amount("capacity_usage", "The capacity that one unit takes.", "capacity", "o", 1),
            _amount("min_volume", "The least made or bought, if selected.", PER_PERIOD, "X̲"),
            _limit("max_volume", "The most made or bought.", PER_PERIOD, "X̄"),
            _amount("min_stock", "The least stock after each period, if selected.", "units", "S̲"),
            _limit("max_stock", "The most stock after each period.", "units", "S̄"),
            _amount("initial_stock", "The stock before the first period, if selected.", "units"),
            _cost("fixed_cost", "Paid once, if selected.", "money"),
            _force("use this source", "do not use it"),
        ),
        required=True,
    ),
    Table(
        "source_costs",
        "Source costs",
        "Costs and outages that differ from Sources in some period or scenario.",
        (
            _each("item", "The item.", "items"),
            _each("site", "The plant or vendor.", *SITES),
            *_WHEN,
            _override("unit_cost", "To make or buy one unit.", PER_UNIT),
            _override("holding_cost", "To keep one unit at the end of a period.", PER_UNIT),
            _override("min_stock", "The least stock after the period.", "units", is_cost=False),
            _amount("availability", "Multiplies both volume limits: 0 is an outage.", "", "", 1),
        ),
    ),
    Table(
        "lanes",
        "Lanes",
        "Transport of components to plants. A lane exists only where a row matches; "
        "within one plant it is always there, and free.",
        (
            _each("component", "The item carried.", "items"),
            _each("origin", "The vendor or plant that it comes from.", *SITES),
            _each("destination", "The plant that it goes to.", "plants"),
            *_WHEN,
            _cost("unit_cost", "To carry one unit.", PER_UNIT, "b"),
        ),
    ),
    Table(
        "demand",
        "Demand",
        "How much of each product can be sold. No row, no demand.",
        (
            _key("product", "An end product or a subassembly.", "items", item_kind="product"),
            _each("market", "The market.", "markets"),
            *_WHEN,
            _amount("quantity", "The most that can be sold.", PER_PERIOD, "D", 0, True),
            _amount("min_quantity", "The least that must be sold.", PER_PERIOD),
        ),
        required=True,
    ),
    Table(
        "prices",
        "Prices",
        "What a sale brings in. A plant can sell to a market only where a row matches.",
        (
            _each("product", "The product sold.", "items", item_kind="product"),
            _each("plant", "The plant that ships it.", "plants"),
            _each("market", "The market.", "markets"),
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
