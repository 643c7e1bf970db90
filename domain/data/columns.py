"""How tables and columns are declared, with shorthands for the common kinds of column."""

from dataclasses import dataclass, replace
from enum import Enum
from functools import cached_property
from typing import Literal

YES_NO = ("yes", "no")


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
    unit: str = ""  # "money" stands for the study's currency
    key: bool = False  # the keys together identify a row
    wildcard: bool = False  # a key that may be left blank, which means "each one"
    is_either: bool = False  # one of two keys, of which a row fills in one. A blank means nothing
    required: bool = False  # the column must be present in a file
    refers_to: tuple[str, ...] = ()  # the tables that define the names allowed here
    item_kind: str = ""  # "product" where a raw material makes no sense
    choices: tuple[str, ...] = ()
    default: float | None = None
    blank: str = ""  # what an empty cell means, in a word or two
    minimum: float | None = None
    maximum: float | None = None
    is_cost: bool = False  # negative values are legal, but earn a warning
    symbol: str = ""  # its symbol in the paper
    label: str = ""  # the title on screen, if it differs from the name in files
    words: tuple[str, ...] = ()  # words that a column of numbers also accepts
    takes_groups: bool = False  # a group may stand here in place of a name
    since: int = 1  # the version of the file format that added it

    @property
    def numeric(self) -> bool:
        return self.kind in (Kind.NUMBER, Kind.INTEGER)

    @property
    def is_money(self) -> bool:
        return self.unit.startswith("money")

    @property
    def title(self) -> str:
        return self.label or self.name.replace("_", " ").capitalize()

    @property
    def may_be_blank(self) -> bool:
        return not self.key or self.wildcard or self.is_either

    def unit_in(self, currency: str, distance_unit: str) -> str:
        return self.unit.replace("distance", distance_unit).replace("money", currency or "money")


@dataclass(frozen=True)
class ImportHints:
    """What the importer needs to know about a table, beyond its columns."""

    main_figures: tuple[str, ...] = ()  # without any of these columns, a sheet says nothing
    matrix_figures: tuple[str, ...] = ()  # what a matrix's cells hold, and what else they might
    optional_key: str = ""  # a sheet may leave this key out if it can have only one value
    listed_with: str = ""  # the list of names whose sheet may also hold this table's columns
    stands_for: str = ""  # the required list that this one is read as, in a study that lacks it
    several_sheets: bool = False  # it may be split over sheets, such as Plants and Warehouses
    ends: tuple[str, ...] = ()  # two keys that both name sites, so a header could mean either
    to_markets: str = ""  # the table that takes over the rows that end at a market
    needed_with: str = ""  # a study that has that table probably needs this one
    needed_without: str = ""  # a study that lacks that table probably needs this one
    rows_open_routes: bool = False  # a row makes a route exist, so a dash in a matrix is not 0
    branch_column: str = ""  # one of the two columns that make the tree of futures together
    decides_later: bool = False  # in a study with this table, either of those columns is ours
    no_row_means: str = ""  # if set, a blank among periods across gets a warning that says this
    unused_is_checked: bool = False  # the checks report an unused name, so the importer need not
    names_are_labels: bool = False  # nothing refers to them, so any words will do, even Total
    may_be_named: Literal["", "total", "average"] = ""  # such a word is a normal name here
    counts: Literal["", "components", "supplies"] = ""  # decides which units have to agree


@dataclass(frozen=True)
class Table:
    name: str
    title: str
    purpose: str
    columns: tuple[Column, ...]
    required: bool = False
    since: int = 1  # the version of the file format that added it
    for_profit_only: bool = False  # a study of cost does not use it
    is_timeline: bool = False  # its rows are the periods, in order
    holds_settings: bool = False  # each row's key decides the type of its value
    all_rows_apply: bool = False  # every matching row counts, not only the most specific one
    hints: ImportHints = ImportHints()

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


def new_name(name: str, meaning: str) -> Column:
    return Column(name, Kind.NAME, meaning, key=True, required=True)


def reference(name: str, meaning: str, *tables: str, item_kind: str = "") -> Column:
    return Column(
        name, Kind.NAME, meaning, key=True, required=True, refers_to=tables, item_kind=item_kind
    )


def wildcard(name: str, meaning: str, *tables: str, item_kind: str = "") -> Column:
    """A reference that may be left blank, which means each one."""
    column = reference(name, f"{meaning} Blank: each one.", *tables, item_kind=item_kind)
    return replace(column, wildcard=True, required=False, blank="all", takes_groups=True)


def amount(
    name: str, meaning: str, unit: str, symbol: str = "", default: float = 0, required: bool = False
) -> Column:
    """A number that cannot be negative."""
    blank = "" if required else f"{default:g}"
    column = Column(name, Kind.NUMBER, meaning, unit, required=required, minimum=0, symbol=symbol)
    return replace(column, default=default, blank=blank)


def cost(name: str, meaning: str, unit: str, symbol: str = "") -> Column:
    return Column(
        name, Kind.NUMBER, meaning, unit, default=0, blank="0", is_cost=True, symbol=symbol
    )


def limit(name: str, meaning: str, unit: str, symbol: str = "") -> Column:
    return Column(name, Kind.NUMBER, meaning, unit, blank="no limit", minimum=0, symbol=symbol)


def optional(name: str, meaning: str, unit: str, blank: str = "none") -> Column:
    """A number that cannot be negative, and whose blank is not 0."""
    return Column(name, Kind.NUMBER, meaning, unit, blank=blank, minimum=0)


def count_limit(name: str, meaning: str, symbol: str) -> Column:
    return Column(name, Kind.INTEGER, meaning, blank="no limit", minimum=0, symbol=symbol)


def override(name: str, meaning: str, unit: str, is_cost: bool = True) -> Column:
    minimum = None if is_cost else 0
    return Column(
        name, Kind.NUMBER, meaning, unit, blank="as in sources", minimum=minimum, is_cost=is_cost
    )


def level(meaning: str, least: int) -> Column:
    return Column("level", Kind.INTEGER, meaning, key=True, required=True, minimum=least)


def choice(name: str, meaning: str, choices: tuple[str, ...], blank: str) -> Column:
    return Column(name, Kind.CHOICE, meaning, choices=choices, blank=blank)


def labelled(label: str, column: Column) -> Column:
    return replace(column, label=label)


def added_in(version: int, *columns: Column) -> tuple[Column, ...]:
    """Mark columns as added by a later format. They go last, but for a key."""
    return tuple(replace(column, since=version) for column in columns)


def force(yes: str, no: str) -> Column:
    meaning = f"yes: {yes}. no: {no}. Blank: the solver decides."
    return choice("force", meaning, YES_NO, "solver decides")
