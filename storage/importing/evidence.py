"""Whether 1,234 is a thousand or a little over one: decided by the numbers around it."""

import re
from collections.abc import Iterator, Sequence
from dataclasses import dataclass, field
from itertools import islice
from statistics import median
from typing import NamedTuple

from domain.data.problems import Place, Problem
from domain.data.tables import PER_PERIOD, Column
from storage.cells.numbers import NumberFormat, read_number, write_number
from storage.cells.parsing import tidy
from storage.cells.sheets import figure, raw_text
from storage.importing.extracting import RawTable
from storage.importing.rows import declared_cells

_WHOLE_AMOUNTS = (PER_PERIOD, "money", "capacity")
_SAMPLE = 500  # distinct cells
_DWARFS = 30  # times: a thousand times the number would be nearer
_CHOOSE = "If that is wrong, choose the number format (--number-format)."


class Witness(NamedTuple):
    text: str
    place: Place


@dataclass
class Evidence:
    separator: str | None
    proofs: dict[NumberFormat, Witness] = field(default_factory=dict)
    ambiguous: Witness | None = None
    only_points: bool = True  # no ambiguous number has a comma
    unlikely: set[NumberFormat] = field(default_factory=set)  # in which 3.600 would be 3.6
    is_of_whole_amounts: bool = False  # an ambiguous number stands where decimals are rare
    round_amount: Witness | None = None  # such as 3.600, in a column where decimals are rare
    has_three_decimals: bool = False  # in a number that is not ambiguous, such as 0.500
    # By the format that makes it small: an ambiguous number among far larger whole ones.
    dwarfed: dict[NumberFormat, Witness] = field(default_factory=dict)
    coordinate: Witness | None = None  # with a point, as maps give them in every country


class Decision(NamedTuple):
    number_format: NumberFormat | None
    problems: Sequence[Problem] = ()


def gather(raw: RawTable) -> Evidence:
    evidence = Evidence(raw.sheet.separator)
    for name, column, row, text in _written_numbers(raw):
        reading = read_number(tidy(text))
        if column.unit == "degrees" and reading.proves is not NumberFormat.COMMA:
            if reading.proves and not evidence.coordinate:
                evidence.coordinate = Witness(tidy(text), Place(raw.table.name, row, name))
        elif reading.is_ambiguous:
            evidence.is_of_whole_amounts |= column.unit in _WHOLE_AMOUNTS
            evidence.only_points &= "," not in text
            if re.search(r"[.,]\d\d0", text):
                evidence.unlikely.add(NumberFormat.COMMA if "," in text else NumberFormat.POINT)
                if column.unit in _WHOLE_AMOUNTS and evidence.round_amount is None:
                    evidence.round_amount = Witness(tidy(text), Place(raw.table.name, row, name))
            if evidence.ambiguous is None:
                evidence.ambiguous = Witness(tidy(text), Place(raw.table.name, row, name))
        elif proved := reading.proves:
            evidence.has_three_decimals |= text[-4:-3] in (".", ",") and text[-3:].isdigit()
            if proved not in evidence.proofs:
                evidence.proofs[proved] = Witness(tidy(text), Place(raw.table.name, row, name))
    evidence.dwarfed = dict(_dwarfed(raw)) if evidence.ambiguous else {}
    return evidence


def _dwarfed(raw: RawTable) -> Iterator[tuple[NumberFormat, Witness]]:
    for name, column, first_rows in declared_cells(raw):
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
            if reading.is_ambiguous and _DWARFS * abs(reading.value(small) or 0) < usual:
                yield small, Witness(raw_text(cell), Place(raw.table.name, first_rows[cell], name))
                break


def _written_numbers(raw: RawTable) -> Iterator[tuple[str, Column, int, str]]:
    """Each distinct text in a column of numbers, with its first row."""
    for name, column, first_rows in declared_cells(raw):
        if column.numeric:
            for cell, row in first_rows.items():
                if isinstance(cell, str) and not cell.isdigit():
                    yield name, column, row, cell


def decide(own: Evidence, everywhere: Sequence[Evidence], chosen: NumberFormat | None) -> Decision:
    found, problems = _by_evidence(own, everywhere, chosen)
    if found and found in own.dwarfed and not (chosen or problems):
        text, place = own.dwarfed[found]
        value = write_number(read_number(text).value(found) or 0)
        message = f"“{text}” was read as {value}, beside whole numbers that are far larger."
        problems = [Problem(place, message, _CHOOSE, "warning")]
    return Decision(found, problems)


def _by_evidence(
    own: Evidence, everywhere: Sequence[Evidence], chosen: NumberFormat | None
) -> Decision:
    """A table's own numbers count first, then those of files saved like it, then all."""
    notes = [_mixed(own)] if len(own.proofs) > 1 else []
    if chosen or not own.ambiguous:
        return Decision(chosen, notes)
    alike = [each for each in everywhere if each.separator == own.separator]
    for circle in ([own], alike, everywhere):
        if circle is everywhere and own.separator == "," and own.only_points:
            # Plain CSV, as every program writes it; but none writes 1.200 beside 300.
            is_odd = own.unlikely or (
                own.is_of_whole_amounts and not any(e.coordinate for e in alike)
            )
            return Decision(NumberFormat.POINT, [_assumed(own.ambiguous)] if is_odd else [])
        proofs = {found: by for each in circle for found, by in each.proofs.items()}
        # A file that was saved otherwise may come from another country.
        if len(proofs) == 1 and not (circle is everywhere and own.unlikely & proofs.keys()):
            [(found, witness)] = proofs.items()
            is_unusual = own.separator == "," and found is NumberFormat.COMMA and own.only_points
            is_padded = any(each.has_three_decimals for each in circle)
            if own.round_amount and found in own.unlikely and not is_padded:
                return Decision(found, [_borrowed(own.round_amount, found, witness)])
            is_doubtful = is_unusual or circle is everywhere
            return Decision(
                found, [_borrowed(own.ambiguous, found, witness)] if is_doubtful else []
            )
        if proofs:
            break
    else:
        coordinate = next(filter(None, (each.coordinate for each in alike)), None)
        if coordinate and NumberFormat.POINT not in own.unlikely:
            point = NumberFormat.POINT
            return Decision(point, [_borrowed(own.ambiguous, point, coordinate)])
    return Decision(None, [*notes, _undecided(own.ambiguous)])


def _mixed(evidence: Evidence) -> Problem:
    point, comma = (evidence.proofs[each] for each in NumberFormat)
    message = (
        f"Numbers are written in two ways: “{comma.text}” was read with a decimal comma, "
        f"and “{point.text}” with a decimal point."
    )
    return Problem(comma.place, message, "Check that both are meant.", "warning", (point.place,))


def _borrowed(doubt: Witness, found: NumberFormat, witness: Witness) -> Problem:
    value = write_number(read_number(doubt.text).value(found) or 0)
    message = f"“{doubt.text}” was read as {value}, going by “{witness.text}”."
    return Problem(doubt.place, message, _CHOOSE, "warning", (witness.place,))


def _assumed(doubt: Witness) -> Problem:
    point, comma = (write_number(value or 0) for value in read_number(doubt.text))
    message = f"“{doubt.text}” was read as {point}, as the file is separated by commas."
    remedy = f"If it is {comma}, choose the number format (--number-format comma)."
    return Problem(doubt.place, message, remedy, "warning")


def _undecided(doubt: Witness) -> Problem:
    point, comma = (write_number(value or 0) for value in read_number(doubt.text))
    return Problem(
        doubt.place,
        f"“{doubt.text}” is ambiguous: it is {point} with a decimal point and {comma} with a "
        "decimal comma, and the other numbers do not settle which is meant.",
        "Choose the number format (--number-format point or --number-format comma).",
    )
