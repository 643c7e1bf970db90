"""Names that a spreadsheet has turned into numbers or dates, turned back."""

import re
from collections import defaultdict
from collections.abc import Hashable, Iterator, Mapping, Sequence
from contextlib import suppress
from datetime import date

from domain.data.chain import Cell, fold
from domain.data.problems import Place, Problem
from domain.data.tables import Column
from storage.cells.numbers import read_number
from storage.cells.sheets import Raw, raw_text

_MONTHS = "jan feb mar apr may jun jul aug sep oct nov dec"
_MONTH_AND_DAY = re.compile(r"(\d{1,2})?[-/ ]?([a-z]{3})[a-z]{0,6}[-/ ]?(\d{1,2})?")
_YEAR_AS_NUMBER = re.compile(r"([12]\d{3})[.,]0+")
_YEAR_AS_DATE = re.compile(r"(\d{4})-\d\d-\d\d(?:[ T]00:00:00)?|\d\d?[./]\d\d?[./](\d{4})")
_DAY_ZERO = date(1899, 12, 30)  # a spreadsheet counts days from here


class Names:
    """Knows the names that the tables define, so that a changed one finds its own."""

    def __init__(self, defined: Mapping[str, Sequence[Raw]]) -> None:
        dates = {cell for cell in defined.get("periods", ()) if isinstance(cell, date)}
        self._yearly = (
            len({d.year for d in dates}) == len(dates) and len({d.month for d in dates}) < 2
        )
        self._names: dict[str, dict[str, str]] = defaultdict(dict)
        self._by_look: dict[tuple[str, Hashable], set[str]] = defaultdict(set)
        for table, cells in defined.items():
            for cell in cells:
                if name := self._plain(cell, table == "periods"):
                    self._names[table].setdefault(fold(name), name)
                    self._by_look[table, _look(name)].add(name)

    @property
    def periods(self) -> list[str]:
        return list(self._names["periods"].values())

    def read(self, raw: Raw, column: Column) -> str | None:
        is_period = column.name == "period"
        name = self._plain(raw, is_period)
        if not name or not column.refers_to:
            return name or None
        candidates = [raw_text(raw), name]
        if is_period and (dated := _YEAR_AS_DATE.fullmatch(candidates[0])):
            candidates += [dated[1] or dated[2]] * self._yearly
        elif is_period:  # a year under a number format, such as 2,027
            candidates += [f"{n:.0f}" for n in read_number(name) if n and n > 999 and n % 1 == 0]
        for candidate in candidates:
            if any(fold(candidate) in self._names[table] for table in column.refers_to):
                return candidate
        if isinstance(raw, str):  # as it was typed: the checks say that it is unknown
            return name
        look = (raw.month, raw.day) if isinstance(raw, date) else _look(name)
        alike = {each for table in column.refers_to for each in self._by_look[table, look]}
        return alike.pop() if len(alike) == 1 and look is not None else name

    def doubts(
        self, place: Place, cells: Sequence[Raw], values: Mapping[Raw, Cell]
    ) -> Iterator[Problem]:
        """Only a period is likely to be meant as a date."""
        for raw, name in values.items():
            if isinstance(raw, date) and place.column != "period" and name == raw_text(raw):
                yield Problem(
                    place._replace(row=cells.index(raw)),
                    f"This name is held as a date, and was read as {name}. "
                    "A spreadsheet does that to names such as MAR1.",
                    "If it is not meant, format the column as text and type the name again.",
                    "warning",
                )
                return

    def _plain(self, raw: Raw, is_period: bool) -> str:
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


def _look(name: str) -> Hashable:
    """What a spreadsheet would make of the name: a number, a month and day, or None."""
    if name[-1].isdigit():
        with suppress(ValueError):
            return float(name.replace(",", "."))
    parts = _MONTH_AND_DAY.fullmatch(name.lower())
    if parts and parts[2] in _MONTHS.split() and bool(parts[1]) != bool(parts[3]):
        return _MONTHS.split().index(parts[2]) + 1, int(parts[1] or parts[3])
    return None
