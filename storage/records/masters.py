"""Reads the masters of products, sites and customers."""

import re
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import replace
from typing import Any

import numpy as np

from domain.data import limits
from domain.data.chain import fold
from domain.data.problems import InputError, Problem, warning
from domain.data.tables import TABLES
from domain.records.contents import Masters, Party, ProductRecord, SiteRecord, Unit
from domain.records.roles import ADDRESS, CUSTOMERS, NEEDED, PRODUCTS, SITES
from domain.wording import count, listing
from storage.cells.parsing import parse_cell
from storage.cells.raw_sheet import Raw, cell_at, is_empty
from storage.records.figures import FigureColumn, has_decimal_comma, with_comma
from storage.records.headers import Layout, text_of
from storage.records.total_rows import TOTAL

_FIGURES = {
    PRODUCTS: ("weight", "per_pallet", "per_case", "cost", "price"),
    SITES: ("capacity", "fixed_cost", "handling", "closing_cost"),
    CUSTOMERS: (),
}
_IN_A_YEAR = {"": 1, "year": 1, "quarter": 4, "month": 12, "week": 52}
_STORAGE = re.compile(r"posit|spaces|slots|stellpl|emplacem|huecos|sq ?f|storage", re.IGNORECASE)
_COORDINATES = [c for c in TABLES["markets"].columns if c.name in ("latitude", "longitude")]


def is_null(text: str) -> bool:
    """What a database or a failed lookup writes for a blank."""
    return text.casefold() in ("null", "(null)", "#n/a", "#nv", "\\n", "(blank)")


def party_of(cells: Sequence[Raw]) -> Party:
    """From an id, a name and the cells of an address."""
    texts = [" ".join(text_of(cell).split()) for cell in cells]
    texts = ["" if is_null(text) else text for text in texts]
    degrees = [parse_cell(t, c) for t, c in zip(texts[-2:], _COORDINATES, strict=True)]
    north, east = (float(each) if isinstance(each, int | float) else None for each in degrees)
    if north is None or east is None or abs(north) > 90 or abs(east) > 180 or north == east == 0:
        north = east = None
    return Party._make((*texts[:-2], north, east, False))


class _Master:
    def __init__(self, layout: Layout, number_format: str) -> None:
        self._layout, self._name = layout, layout.sheet.name
        self.problems: list[Problem] = [
            replace(p, severity="warning") for p in layout.sheet.problems
        ]
        self.units: dict[str, Unit] = {}
        if layout.sheet.height > limits.ROWS:
            raise InputError(
                f"{self._name} has more than {limits.ROWS:,} rows, which is the limit."
            )
        self._rows = dict(self._distinct_rows())
        roles = [role for role in _FIGURES[layout.kind] if role in layout.columns]
        columns = {role: FigureColumn(layout.header(role)) for role in roles}
        found = {role: column.read(self.cells(role)) for role, column in columns.items()}
        self._figures: dict[str, list[Any]] = {}
        for role, (values, powers, is_wrong, shown) in found.items():
            if has_decimal_comma(columns[role], columns.values(), number_format, self._name):
                values = with_comma(values, powers)
            self._warn_of_cells(role, is_wrong | ((values < 0) & (role != "closing_cost")), values)
            values = values * self._factor(role, {*(shown or ())} - {""})
            self._figures[role] = [None if np.isnan(each) else each for each in values.tolist()]

    def cells(self, role: str) -> list[Raw]:
        at = self._layout.columns.get(role)
        return ["" if at is None else cell_at(row, at) for row in self._rows.values()]

    def texts(self, role: str) -> list[str]:
        return [text_of(cell) for cell in self.cells(role)]

    def figures(self, role: str) -> list[Any]:
        return self._figures.get(role) or [None] * len(self._rows)

    def parties(self, role: str) -> list[Party]:
        return [*map(party_of, zip(*map(self.cells, (role, "name", *ADDRESS)), strict=True))]

    def _distinct_rows(self) -> Iterator[tuple[int, Sequence[Raw]]]:
        layout, seen, repeated = self._layout, {}, dict[str, None]()
        key = next(
            layout.columns[role] for role in NEEDED[layout.kind][0] if role in layout.columns
        )
        rows = (row for chunk in layout.sheet.chunks() for row in chunk)
        for number, row in enumerate(rows, 1):
            if number <= layout.header_row + 1 or is_empty(row):
                continue
            text = text_of(cell_at(row, key))
            used = [fold(text_of(cell_at(row, at))) for at in layout.columns.values()]
            is_note = sum(map(bool, used)) == 1 and len(used) > 2 and " " in text
            if not text or TOTAL.fullmatch(text) or text == layout.headers[key] or is_note:
                continue
            if fold(text) not in seen:
                seen[fold(text)] = used
                yield number, row
            elif seen[fold(text)] != used:
                repeated[text] = None
        if not seen:
            raise InputError(f"{self._name} has a header, and no rows below it.")
        if repeated:
            message = f"{self._name} has rows that disagree about {listing(repeated, 3)}."
            self.problems.append(
                warning(None, message, "The first row is used. Keep one row for each.")
            )

    def _warn_of_cells(self, role: str, is_wrong: Any, values: Any) -> None:
        if is_wrong.any():
            first, more = int(is_wrong.argmax()), int(is_wrong.sum()) - 1
            values[is_wrong] = np.nan
            message = (
                f"{self._name}, row {[*self._rows][first]}, column “{self._layout.header(role)}”: "
                f"“{self.texts(role)[first]}” is not a number of 0 or more, so it counts as blank"
                + (f", like {count(more, 'more cell')} in that column." if more else ".")
            )
            self.problems.append(warning(None, message, "Type a number there."))

    def _factor(self, role: str, shown: set[str]) -> float:
        """What brings the column to whole units and, if it is a yearly figure, to a year."""
        header, unit = self._layout.header(role), self._layout.unit(role)
        if len(shown) > 1:
            raise InputError(
                f"The column “{header}” of {self._name} is in {listing(sorted(shown))}. "
                "Give all of it in one unit."
            )
        is_money = role not in ("weight", "capacity")
        measure = unit.measure or ("" if is_money else next(iter(shown), ""))
        if role == "weight" and measure in ("units", "cases"):  # as in kg per unit
            measure = _weight_in(header)
        self.units[role] = Unit(
            measure, unit.currency or (next(iter(shown), "") if is_money else "")
        )
        if role not in ("capacity", "fixed_cost"):
            return unit.scale
        is_stock = role == "capacity" and not unit.time and _STORAGE.search(header)
        if is_stock or unit.time not in _IN_A_YEAR:
            message = f"“{header}” in {self._name} is not a figure for a year, so it is left out."
            remedy = "Give what passes through or is paid in a year, a month or a week."
            self.problems.append(warning(None, message, remedy))
            return np.nan
        return unit.scale * _IN_A_YEAR[unit.time]


def _weight_in(header: str) -> str:
    found = re.search(r"(?<![a-z])(kg|lb|g|t|oz)s?(?![a-z])", header.casefold())
    return found[1] if found else ""


def read_masters(layouts: Mapping[str, Layout], number_format: str) -> Masters:
    files = {kind: _Master(layouts[kind], number_format) for kind in _FIGURES if kind in layouts}
    masters = Masters(
        units={role: unit for file in files.values() for role, unit in file.units.items()},
        warnings=[problem for file in files.values() for problem in file.problems],
    )
    if file := files.get(PRODUCTS):
        stated = file.units.get("weight", Unit()).measure
        masters.products = [
            *map(
                ProductRecord,
                file.texts("product"),
                file.texts("family"),
                file.figures("weight"),
                [unit or stated for unit in file.texts("weight_unit")],
                *map(file.figures, _FIGURES[PRODUCTS][1:]),
                file.texts("made_at"),
            )
        ]
    if file := files.get(SITES):
        figures = map(file.figures, _FIGURES[SITES])
        masters.sites = [*map(SiteRecord, file.parties("site"), file.texts("kind"), *figures)]
    if file := files.get(CUSTOMERS):
        masters.customers = file.parties("customer")
    return masters
