"""Decides whether 1,234 has a decimal comma or a thousands separator, from the other numbers."""

import re
from collections.abc import Iterator, Sequence
from dataclasses import dataclass, field
from itertools import islice
from statistics import median
from typing import NamedTuple

from domain.data.problems import Place, Problem, warning
from domain.data.tables import PER_PERIOD, Column
from storage.cells.numbers import NumberFormat, read_number, write_number
from storage.cells.parsing import clean_text
from storage.cells.raw_sheet import figure, raw_text
from storage.importing.values.raw_table import RawTable
from storage.importing.values.row_reader import numeric_cells

_WHOLE_AMOUNTS = (PER_PERIOD, "money", "capacity")  # units in which decimals are rare
_SAMPLE = 500  # distinct cells
_OUTLIER_RATIO = 30  # a number this many times below its column's median was probably misread
_CHOOSE = "If that is wrong, choose the number format (`number_format`)."


class NumberExample(NamedTuple):
    """A number as it was written, and where, to quote in a message."""

    text: str
    place: Place


@dataclass
class FormatClues:
    """What the numbers of one table show about the format in which they are written."""

    separator: str | None  # of the file's cells; None in a workbook
    # For each format, a number that is valid only in that format.
    proofs: dict[NumberFormat, NumberExample] = field(default_factory=dict)
    ambiguous: NumberExample | None = None  # the first number that can be read both ways
    only_points: bool = True  # no ambiguous number has a comma
    unlikely: set[NumberFormat] = field(default_factory=set)  # formats that make 3.600 mean 3.6
    is_of_whole_amounts: bool = False  # an ambiguous number stands where decimals are rare
    round_amount: NumberExample | None = None  # such as 3.600, in a column where decimals are rare
    has_three_decimals: bool = False  # some unambiguous number has three, such as 0.500
    # For each format, an ambiguous number that it would make tiny among large whole numbers.
    outliers: dict[NumberFormat, NumberExample] = field(default_factory=dict)
    coordinate: NumberExample | None = None  # weak evidence, as maps use a point in every country


class FormatDecision(NamedTuple):
    number_format: NumberFormat | None
    problems: Sequence[Problem] = ()


def collect_clues(raw: RawTable) -> FormatClues:
    clues = FormatClues(raw.sheet.separator)
    for name, column, row, text in _written_numbers(raw):
        reading = read_number(clean_text(text))
        seen = NumberExample(clean_text(text), Place(raw.table.name, row, name))
        if column.unit == "degrees" and reading.proves is not NumberFormat.COMMA:
            if reading.proves and not clues.coordinate:
                clues.coordinate = seen
        elif reading.is_ambiguous:
            clues.ambiguous = clues.ambiguous or seen
            clues.is_of_whole_amounts |= column.unit in _WHOLE_AMOUNTS
            clues.only_points &= "," not in text
            if re.search(r"[.,]\d\d0", text):
                clues.unlikely.add(NumberFormat.COMMA if "," in text else NumberFormat.POINT)
                if column.unit in _WHOLE_AMOUNTS:
                    clues.round_amount = clues.round_amount or seen
        elif proved := reading.proves:
            clues.has_three_decimals |= text[-4:-3] in (".", ",") and text[-3:].isdigit()
            clues.proofs.setdefault(proved, seen)
    clues.outliers = dict(_outliers(raw)) if clues.ambiguous else {}
    return clues


def _outliers(raw: RawTable) -> Iterator[tuple[NumberFormat, NumberExample]]:
    for name, column, first_rows in numeric_cells(raw):
        if not column.numeric or column.unit == "degrees":
            continue
        plain = (figure(cell).value(None) for cell in islice(first_rows, _SAMPLE))
        sizes = [abs(value) for value in plain if value]
        if not sizes or any(size % 1 for size in sizes):
            continue
        usual = median(sizes)
        for cell in first_rows:
            reading = figure(cell)
            small = NumberFormat.COMMA if "," in raw_text(cell) else NumberFormat.POINT
            if reading.is_ambiguous and _OUTLIER_RATIO * abs(reading.value(small) or 0) < usual:
                place = Place(raw.table.name, first_rows[cell], name)
                yield small, NumberExample(raw_text(cell), place)
                break


def _written_numbers(raw: RawTable) -> Iterator[tuple[str, Column, int, str]]:
    """Each distinct text in a column of numbers, with its first row."""
    for name, column, first_rows in numeric_cells(raw):
        if column.numeric:
            for cell, row in first_rows.items():
                if isinstance(cell, str) and not cell.isdigit():
                    yield name, column, row, cell


def decide_format(
    own: FormatClues, everywhere: Sequence[FormatClues], chosen: NumberFormat | None
) -> FormatDecision:
    found, problems = _by_clues(own, everywhere, chosen)
    if found and found in own.outliers and not (chosen or problems):
        text, place = own.outliers[found]
        value = write_number(read_number(text).value(found) or 0)
        message = f"“{text}” was read as {value}, beside whole numbers that are far larger."
        problems = [warning(place, message, _CHOOSE)]
    return FormatDecision(found, problems)


def _by_clues(
    own: FormatClues, everywhere: Sequence[FormatClues], chosen: NumberFormat | None
) -> FormatDecision:
    """Go by the table's own numbers, then by files with the same separator, then by all files."""
    notes = [_mixed_warning(own)] if len(own.proofs) > 1 else []
    if chosen or not own.ambiguous:
        return FormatDecision(chosen, notes)
    alike = [each for each in everywhere if each.separator == own.separator]
    for group in ([own], alike, everywhere):
        if group is everywhere and own.separator == "," and own.only_points:
            # Plain CSV uses a decimal point. Still warn if a number looks like 1.200 for 1200.
            has_coordinates = any(each.coordinate for each in alike)
            is_odd = own.unlikely or (own.is_of_whole_amounts and not has_coordinates)
            notes = [_assumed_warning(own.ambiguous)] if is_odd else []
            return FormatDecision(NumberFormat.POINT, notes)
        proofs = {found: by for each in group for found, by in each.proofs.items()}
        # A file with another separator may come from another country, so it is trusted less.
        if len(proofs) == 1 and not (group is everywhere and own.unlikely & proofs.keys()):
            [(found, example)] = proofs.items()
            is_unusual = own.separator == "," and found is NumberFormat.COMMA and own.only_points
            is_padded = any(each.has_three_decimals for each in group)
            if own.round_amount and found in own.unlikely and not is_padded:
                return FormatDecision(found, [_inferred_warning(own.round_amount, found, example)])
            if is_unusual or group is everywhere:
                return FormatDecision(found, [_inferred_warning(own.ambiguous, found, example)])
            return FormatDecision(found)
        if proofs:
            break
    else:
        coordinate = next(filter(None, (each.coordinate for each in alike)), None)
        if coordinate and NumberFormat.POINT not in own.unlikely:
            point = NumberFormat.POINT
            return FormatDecision(point, [_inferred_warning(own.ambiguous, point, coordinate)])
    return FormatDecision(None, [*notes, _ambiguous_error(own.ambiguous)])


def _mixed_warning(clues: FormatClues) -> Problem:
    point, comma = (clues.proofs[each] for each in NumberFormat)
    message = (
        f"Numbers are written in two ways: “{comma.text}” was read with a decimal comma, "
        f"and “{point.text}” with a decimal point."
    )
    return warning(comma.place, message, "Check that both are meant.", point.place)


def _inferred_warning(number: NumberExample, found: NumberFormat, proof: NumberExample) -> Problem:
    value = write_number(read_number(number.text).value(found) or 0)
    message = f"“{number.text}” was read as {value}, judging by “{proof.text}”."
    return warning(number.place, message, _CHOOSE, proof.place)


def _assumed_warning(number: NumberExample) -> Problem:
    point, comma = (write_number(value or 0) for value in read_number(number.text))
    message = f"“{number.text}” was read as {point}, as the file is separated by commas."
    remedy = f'If it is {comma}, choose the number format (`number_format="comma"`).'
    return warning(number.place, message, remedy)


def _ambiguous_error(number: NumberExample) -> Problem:
    point, comma = (write_number(value or 0) for value in read_number(number.text))
    return Problem(
        number.place,
        f"“{number.text}” is ambiguous: it is {point} with a decimal point and {comma} with a "
        "decimal comma, and the other numbers do not show which is meant.",
        'Choose the number format (`number_format="point"` or `number_format="comma"`).',
    )
