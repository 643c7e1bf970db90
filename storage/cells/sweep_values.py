"""Parses the values of a sweep, typed in one line."""

import re

from domain.data.problems import InputError
from domain.results.what_if import Parameter
from storage.cells.numbers import NumberFormat
from storage.cells.parsing import parse_cell

_CHANGE = re.compile(r"([-+−])\s*(.*%)")
_THOUSANDS = re.compile(r"(?<![\d.])[1-9]\d{0,2},0\d\d(?!\d)")


def read_values(
    text: str, parameter: Parameter, form: NumberFormat = NumberFormat.POINT
) -> list[float]:
    """Split at semicolons or, if there are none, at commas. For a factor, +20% means 1.2."""
    comma = r",\s" if form is NumberFormat.COMMA else ","
    if ";" not in text and form is NumberFormat.POINT and (split := _THOUSANDS.search(text)):
        raise InputError(
            f"{split[0]} could be one value or two. Leave out the thousands separators, as in "
            "250k, or put semicolons between the values."
        )
    values = []
    for part in filter(None, map(str.strip, re.split(";" if ";" in text else comma, text))):
        change = _CHANGE.fullmatch(part) if parameter.is_factor else None
        value = parse_cell(change[2] if change else part, parameter.column, form)
        if not isinstance(value, int | float):
            example = "0.8, 1, 1.2 or -20%, +20%" if parameter.is_factor else "1, 2, 3"
            raise InputError(f"{part} is not a number. Give values such as {example}.")
        values.append(round(1 + (value if change[1] == "+" else -value), 12) if change else value)
    return values
