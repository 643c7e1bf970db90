"""Reads long columns of numbers quickly, and settles their decimal sign once all are seen.

Cells with the same shape, such as 1.111,11-, are read alike. So the rules for numbers are asked
once for each shape, and the digits of each cell do the rest.
"""

import re
from collections.abc import Iterable, Sequence
from functools import lru_cache
from math import nan
from typing import Any, NamedTuple

import numpy as np

from domain.data.problems import InputError
from domain.records.contents import Array
from storage.cells.numbers import NumberFormat, is_dash, read_number
from storage.cells.raw_sheet import BrokenCell, Raw
from storage.records.headers import currency_code, text_of, unit_in

_LEADING_ZERO = re.compile(r"(?<![0-9.,])0")  # 0,123 can only be a fraction, unlike 1,123
_TO_ONES = str.maketrans("0123456789\1", "11111111110")
_NOT_DIGITS = re.compile(r"[^0-9\n]+")
_NOT_KNOWN = frozenset({"", "null", "n/a", "na", "nan", "none", "#n/a", "#nv", "?"})
_WITH_MEASURE = re.compile(r"(.*[0-9)-]) ?([^\W\d_]{1,6})\.?")


class _Shape(NamedTuple):
    divisor: float = nan  # of the digits, with a decimal point if both signs are possible
    comma_power: int = 0  # with a decimal comma it is 10 to this power times that
    proves: NumberFormat | None = None
    unit: str = ""  # a currency or a measure
    is_wrong: bool = False
    needs_all_digits: bool = False


class Figures(NamedTuple):
    values: Array  # NaN for a blank
    comma_powers: Array
    is_wrong: Array
    units: list[str] | None  # of each cell, if any has one


@lru_cache(maxsize=8192)
def _read(text: str) -> _Shape:
    text = text_of(text)
    if text.casefold() in _NOT_KNOWN or is_dash(text):
        return _Shape()
    reading, unit = read_number(text), unit_in(re.sub(r"[0-9.,()+-]", " ", text))
    if reading == (None, None) and unit.measure and (parts := _WITH_MEASURE.fullmatch(text)):
        reading = read_number(parts[1])
    if (value := reading.value(NumberFormat.POINT)) is None or "%" in text:
        return _Shape(is_wrong=True)
    digits = float(_NOT_DIGITS.sub("", text) or 0)
    power = 0 if not reading.is_ambiguous else 3 if abs(reading.comma or 0) > abs(value) else -3
    return _Shape(
        float(f"{digits / value:.12g}") if value else 1.0,
        power,
        reading.proves,
        currency_code(unit.currency) or unit.measure,
        needs_all_digits=bool(re.search("[0-9][eE][-+]?[0-9]", text)) or not digits,
    )


class FigureColumn:
    """It remembers what its cells prove about the decimal sign, and one that leaves it open."""

    def __init__(self, header: str) -> None:
        self.header, self.open_cell = header, ""
        self.proved: set[NumberFormat] = set()

    def read(self, cells: Sequence[Raw]) -> Figures:
        size = len(cells)
        kinds = set(map(type, cells))
        if kinds == {float}:
            return Figures(np.array(cells), np.zeros(size, np.int8), np.zeros(size, bool), None)
        texts: Any = cells if kinds == {str} else [_text(cell) for cell in cells]
        joined = "\n".join(texts)
        if joined.count("\n") >= size:
            joined = "\n".join(text.replace("\n", " ") for text in texts)
        outlines = _LEADING_ZERO.sub("\1", joined).translate(_TO_ONES).split("\n")
        codes = {outline: at for at, outline in enumerate(dict.fromkeys(outlines))}
        at = np.fromiter(map(codes.__getitem__, outlines), np.intp, size)
        shapes = [_read(outline) for outline in codes]
        digits = ("0" + _NOT_DIGITS.sub("", joined).replace("\n", "\n0")).split("\n")
        with np.errstate(all="ignore"):
            values = (
                np.fromiter(map(float, digits), float, size)
                / np.array([s.divisor for s in shapes])[at]
            )
        for code, shape in enumerate(shapes):
            if shape.needs_all_digits and outlines[int(np.argmax(at == code))] != "0":
                for row in np.flatnonzero(at == code).tolist():
                    values[row] = read_number(text_of(texts[row])).value(NumberFormat.POINT) or 0.0
            if shape.comma_power and not self.open_cell:
                self.open_cell = texts[int(np.argmax(at == code))]
        if float in kinds:
            values = np.where([type(cell) is float for cell in cells], _floats(cells), values)
        self.proved |= {shape.proves for shape in shapes if shape.proves}
        units = [shape.unit for shape in shapes]
        return Figures(
            values,
            np.array([shape.comma_power for shape in shapes], np.int8)[at],
            np.array([shape.is_wrong for shape in shapes])[at] | (np.abs(values) > 1e15),
            [units[code] for code in at.tolist()] if any(units) else None,
        )


def has_decimal_comma(
    column: FigureColumn, others: Iterable[FigureColumn], chosen: str, name: str
) -> bool:
    """How to read the column's cells that could be either, such as 1.234."""
    if not column.open_cell:
        return False
    if chosen:
        return chosen == NumberFormat.COMMA.value
    proved = column.proved or set().union(*(other.proved for other in others))
    if len(proved) != 1:
        doubt = "use both points and commas" if proved else "do not show which is meant"
        raise InputError(
            f"“{column.open_cell}” in the column “{column.header}” of {name} can be read in two "
            f"ways, and the other figures {doubt}. "
            'Say which is the decimal sign (`number_format="point"` or `number_format="comma"`).'
        )
    return NumberFormat.COMMA in proved


def with_comma(values: Array, powers: Array) -> Array:
    return np.where(
        powers > 0, np.round(values * 1000), np.where(powers < 0, values / 1000, values)
    )


def _text(cell: Raw) -> str:
    if isinstance(cell, str | float):
        return cell if isinstance(cell, str) else ""
    return cell.shown if isinstance(cell, BrokenCell) else "a date"


def _floats(cells: Sequence[Raw]) -> list[float]:
    return [cell if isinstance(cell, float) else nan for cell in cells]
