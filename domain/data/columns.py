"""How a table and its columns are declared, and the kinds of column that recur."""

from dataclasses import dataclass, replace
from enum import Enum
from functools import cached_property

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
    label: str = ""  # on screen, where planners have another word than the files
    words: tuple[str, ...] = ()  # what a column of numbers takes besides
    since: int = 1  # the format that added it

    @property
    def numeric(self) -> bool:
        return self.kind in (Kind.NUMBER, Kind.INTEGER)

    @property
    def is_money(self) -> bool:
        return self.unit.startswith("money")

    @property
    def title(self) -> str:
        return self.label or self.name.replace("_", " ").capitalize()

    def unit_in(self, currency: str, distance_unit: str) -> str:
        return self.unit.replace("distance", distance_unit).replace("money", currency or "money")


@dataclass(frozen=True)
class Table:
    name: str
    title: str
    purpose: str
    columns: tuple[Column, ...]
    required: bool = False
    since: int = 1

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


def amount(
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


def cost(name: str, meaning: str, unit: str, symbol: str = "") -> Column:
    return Column(
        name, Kind.NUMBER, meaning, unit, default=0, blank="0", is_cost=True, symbol=symbol
    )


def limit(name: str, meaning: str, unit: str, symbol: str = "") -> Column:
    return Column(name, Kind.NUMBER, meaning, unit, blank="no limit", minimum=0, symbol=symbol)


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
    """New columns stand last, so that what reads a table by position keeps working."""
    return tuple(replace(column, since=version) for column in columns)


def force(yes: str, no: str) -> Column:
    meaning = f"yes: {yes}. no: {no}. Blank: the solver decides."
    return choice("force", meaning, YES_NO, "solver decides")
