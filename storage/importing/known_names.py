"""The names that the tables define, and how to recognise them in cells and headers."""

import re
from collections import Counter, defaultdict
from collections.abc import Collection, Hashable, Iterator, Mapping, Sequence, Set
from contextlib import suppress
from datetime import date
from functools import cached_property

from domain.data.chain import Cell, fold
from domain.data.kinds import MARKET
from domain.data.problems import Place, Problem, warning
from domain.data.rule_tables import GROUPS
from domain.data.tables import TABLES, Column
from storage.cells.name_matching import normalized
from storage.cells.numbers import read_number
from storage.cells.raw_sheet import Raw, raw_text

_MONTHS = "jan feb mar apr may jun jul aug sep oct nov dec"
_MONTH_AND_DAY = re.compile(r"(\d{1,2})?[-/ ]?([a-z]{3})[a-z]{0,6}[-/ ]?(\d{1,2})?")
_YEAR_AS_NUMBER = re.compile(r"([12]\d{3})[.,]0+")
_YEAR_AS_DATE = re.compile(r"(\d{4})-\d\d-\d\d(?:[ T]00:00:00)?|\d\d?[./]\d\d?[./](\d{4})")
_YEAR_IN_WORDS = re.compile(
    r"(?:fy|cy|y|plan)?((?:19|20|21)\d\d)(?:[abefp]|fc|fcst|plan)?|(?:fy|cy)(\d\d)"
)
_GROUPS = GROUPS.name
_DAY_ZERO = date(1899, 12, 30)  # a spreadsheet counts days from here


class KnownNames:
    """Also recognises a name that a spreadsheet has turned into a number or a date."""

    def __init__(
        self,
        defined: Mapping[str, Sequence[Raw]],
        raw_materials: Set[str],
        groups: Mapping[str, Set[str]] | None = None,
    ) -> None:
        """`groups` has, for each table, the groups that hold any of its names.

        It is None for a study that shows no sign of using groups, modes, duties or limits.
        """
        self._raw_materials, self.has_rules = raw_materials, groups is not None
        self._groups = {table: set(map(fold, each)) for table, each in (groups or {}).items()}
        dates = {cell for cell in defined.get("periods", ()) if isinstance(cell, date)}
        self._yearly = (
            len({d.year for d in dates}) == len(dates) and len({d.month for d in dates}) < 2
        )
        self._names: dict[str, dict[str, str]] = defaultdict(dict)
        self._by_converted: dict[tuple[str, Hashable], set[str]] = defaultdict(set)
        for table, cells in defined.items():
            for cell in cells:
                if name := self._as_text(cell, TABLES[table].is_timeline):
                    self._names[table].setdefault(fold(name), name)
                    self._by_converted[table, _as_converted(name)].add(name)
        for group in sorted(set().union(*(groups or {}).values())):
            self._names[_GROUPS].setdefault(fold(group), group)

    @property
    def periods(self) -> list[str]:
        return self.listed("periods")

    def listed(self, table: str) -> list[str]:
        return list(self._names[table].values())

    def knows(self, text: str) -> bool:
        return any(fold(text) in names for names in self._names.values())

    def has_any(self, column: Column) -> bool:
        return any(self._names[table] for table in column.refers_to)

    def allowed(self, table: str, column: Column) -> list[str]:
        return [name for owner in defining_tables(table, column) for name in self._names[owner]]

    def meant(self, column: Column) -> list[str]:
        """The names and groups that a mistyped cell of this column may stand for."""
        return [name for owner in (*column.refers_to, _GROUPS) for name in self.listed(owner)]

    def fits(self, raw: Raw, table: str, column: Column) -> bool:
        """Whether the cell holds a known name that this column allows."""
        name = fold(self.read(raw, column))
        if column.item_kind and name in self._raw_materials:
            return False
        owners = defining_tables(table, column)
        if column.takes_groups and any(name in self._groups.get(owner, ()) for owner in owners):
            return True
        return any(name in self._names[owner] for owner in owners)

    def are_groups(self, cells: Sequence[Raw]) -> bool:
        """Whether each cell is the name of a group, and of nothing else."""
        others = [names for table, names in self._names.items() if table != _GROUPS]
        texts = (fold(raw_text(raw)) for raw in cells)
        return bool(cells) and all(
            text in self._names[_GROUPS] and not any(text in each for each in others)
            for text in texts
        )

    def keys_for(self, name: str, table: str, free: Collection[str]) -> list[str]:
        """Those of the `free` keys that a name in a header could belong to."""
        is_year = not name or bool(_YEAR_IN_WORDS.fullmatch(name))
        keys = (key for key in TABLES[table].keys if key.name in free)
        fitting = [key.name for key in keys if self.fits(name, table, key)]
        return fitting or (["period"] if is_year and "period" in free else [])

    def in_header(self, raw: Raw, table: str, free: Collection[str]) -> str | None:
        """The listed spelling of the name in a header, or None. Any year counts as a period."""
        if not free:
            return None
        text, has_periods = raw_text(raw), "period" in free
        if has_periods and (isinstance(raw, date) or _YEAR_AS_NUMBER.fullmatch(text)):
            return self.read(raw, TABLES[table].column("period"))
        form = normalized(text)
        for name in (text, self._by_normalized.get(form)):
            if name and self.knows(name) and self.keys_for(name, table, free):
                return next(each[fold(name)] for each in self._names.values() if fold(name) in each)
        if has_periods and (year := _year(form)):
            alike = [name for name in self.periods if _year(normalized(name)) == year]
            return alike[0] if len(alike) == 1 else year
        return None

    @cached_property
    def _by_normalized(self) -> dict[str, str | None]:
        """Each name by its normalized form. The value is None where that form is ambiguous."""
        found: dict[str, str | None] = {}
        for name in {name for names in self._names.values() for name in names}:
            form = normalized(name)
            found[form] = None if form in found or form.isdigit() or not form else name
        return found

    def read(self, raw: Raw, column: Column) -> str | None:
        """The name that a cell stands for, undoing what a spreadsheet may have made of it."""
        is_period = column.name == "period"
        name = self._as_text(raw, is_period)
        if not name or not column.refers_to:
            return name or None
        candidates = [raw_text(raw), name]
        if is_period and (dated := _YEAR_AS_DATE.fullmatch(candidates[0])):
            candidates += [dated[1] or dated[2]] if self._yearly else []
        elif is_period:  # a year with a thousands separator, such as 2,027
            candidates += [f"{n:.0f}" for n in read_number(name) if n and n > 999 and n % 1 == 0]
        for candidate in candidates:
            if any(fold(candidate) in self._names[table] for table in column.refers_to):
                return candidate
        if isinstance(raw, str):  # keep it as typed, and the checks will report it as unknown
            return name
        converted = (raw.month, raw.day) if isinstance(raw, date) else _as_converted(name)
        alike = {
            each for table in column.refers_to for each in self._by_converted[table, converted]
        }
        return alike.pop() if len(alike) == 1 and converted is not None else name

    def date_problems(
        self, place: Place, cells: Sequence[Raw], values: Mapping[Raw, Cell]
    ) -> Iterator[Problem]:
        """Report many dates that fall in one period, and other names that are stored as dates."""
        dated = (raw for raw in values if _YEAR_AS_DATE.fullmatch(raw_text(raw)))
        merged = Counter(
            (values[raw], raw_text(raw)[:4].isdigit() and raw_text(raw)[:4]) for raw in dated
        )
        for (name, _), dates in merged.items() if place.column == "period" else ():
            if dates > 2:
                message = f"{dates} different dates fall in the period {name}"
                remedy = "Give one row for each period, or list the dates as periods."
                yield Problem(place, f"{message}, and are not added up.", remedy)
                return
        for raw, name in values.items():
            if isinstance(raw, date) and place.column != "period" and name == raw_text(raw):
                yield warning(
                    place._replace(row=cells.index(raw)),
                    f"This name is held as a date, and was read as {name}. "
                    "A spreadsheet does that to names such as MAR1.",
                    "If that is wrong, format the column as text and type the name again.",
                )
                return

    def _as_text(self, raw: Raw, is_period: bool) -> str:
        text = raw_text(raw)
        if not is_period:
            return text
        if isinstance(raw, date):
            days = raw.toordinal() - _DAY_ZERO.toordinal()
            if 1900 <= days <= 2200:  # a year in a cell that is formatted as a date
                return str(days)
            return str(raw.year) if self._yearly else text
        year = _YEAR_AS_NUMBER.fullmatch(text)
        return year[1] if year else text


def defining_tables(table: str, column: Column) -> tuple[str, ...]:
    """The tables whose names the column accepts. A lane may end at a market, to be moved later."""
    hints = TABLES[table].hints
    accepts_markets = hints.to_markets and column.name == hints.ends[-1]
    return (*column.refers_to, MARKET.table) if accepts_markets else column.refers_to


def _year(form: str) -> str | None:
    parts = _YEAR_IN_WORDS.fullmatch(form)
    return parts and (parts[1] or f"20{parts[2]}")


def _as_converted(name: str) -> Hashable:
    """What a spreadsheet would make of the name: a number, a month and day, or None."""
    if name[-1].isdigit():
        with suppress(ValueError):
            return float(name.replace(",", "."))
    parts = _MONTH_AND_DAY.fullmatch(name.lower())
    if parts and parts[2] in _MONTHS.split() and bool(parts[1]) != bool(parts[3]):
        return _MONTHS.split().index(parts[2]) + 1, int(parts[1] or parts[3])
    return None
