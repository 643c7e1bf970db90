"""Finds the row, or the few rows, that make up a sheet's header."""

import re
from collections.abc import Mapping, Sequence
from datetime import date
from functools import cache
from itertools import chain, filterfalse

from domain.data.chain import fold
from domain.data.tables import Column, Table
from storage.cells.name_matching import BRACKETS, SYNONYM, column_named
from storage.cells.raw_sheet import Raw, RawSheet, cell_at, is_blank, is_empty, is_figure, raw_text
from storage.cells.units import read_unit
from storage.importing.known_names import KnownNames
from storage.importing.layout.header_text import ParsedHeader, parse_header

_HEADER_NUMBER = re.compile(r"(19|20|21)\d\d([.,]0+)?|'?000s?")  # years and scales are not data
_RULED_LINE = re.compile("[-=_:]{2,}")  # the line that a database prints under its header


def widest_row(sheet: RawSheet, candidates: Sequence[int]) -> int:
    return max(candidates[:10], key=lambda at: _width(sheet.rows[at]))


def _width(row: Sequence[Raw]) -> int:
    return len(set(map(raw_text, row)) - {""})


class HeaderFinder:
    def __init__(self, sheet: RawSheet, table: Table, names: KnownNames) -> None:
        self._rows, self._sheet, self._table, self._names = sheet.rows, sheet, table, names
        self._free_keys = [key.name for key in table.keys if key.refers_to]
        self._choices = {choice for column in table.values for choice in column.choices}
        self._read = cache(self._parse)

    def _parse(self, raw: Raw) -> ParsedHeader | None:
        table = self._table.name
        if is_figure(raw) and not self._names.in_header(raw_text(raw), table, self._free_keys):
            return None
        return parse_header(raw, table, self._names, self._free_keys)

    def main_row(self, candidates: Sequence[int]) -> int:
        """The row that names the most columns or, failing that, the first with names across."""
        scores = {}
        for at in candidates:
            scores[at] = self._score(self._rows[at])
            if scores[at] == 3 * _width(self._rows[at]) >= 9:  # every cell is an exact column name
                break
        best, widest = max(scores, key=scores.__getitem__), widest_row(self._sheet, candidates)
        for at in (at for at in scores if at < best and len(self._columns(self._rows[at])) > 1):
            if scores[at] > 0 and any(map(self._is_data, chain(*self._rows[at + 1 : best]))):
                return at  # the first of two tables
        is_lone = _width(self._rows[best]) == 1
        is_a_corner = best < widest and sum(bool(self._read(raw)) for raw in self._rows[best]) == 1
        if scores[best] <= 0 or is_lone or is_a_corner:  # such as a pivot table's “Sum of quantity”
            for at in candidates[:10]:
                if self._has_names_across(self._rows[at]):
                    return at
        is_title = is_lone and widest > best + 1 and is_empty(self._rows[best + 1])
        if scores[best] <= 0 or (is_title and _width(self._rows[widest]) > 1):
            return widest
        for at in candidates[candidates.index(best) + 1 : -1] if is_lone else ():
            # A title may also be a name for the only column, as with Periods above Year.
            is_apart = at > best + 1 or scores[best] < 3
            if not (is_apart and scores.get(at, 0) > 0 and _width(self._rows[at]) == 1):
                break
            best = at
        return best

    def _columns(self, row: Sequence[Raw]) -> dict[str, int]:
        """The columns that the row names, each with 1 to 3 points: an exact name scores most."""
        words = {raw: each for raw in row if (each := self._read(raw)) and each.column}
        first = next(filterfalse(is_blank, row), "")
        if all(raw != first and fold(raw_text(raw)) in self._choices for raw in words):
            return {}  # this is data, such as “Lyon, plant”
        return {
            each.column or "": 3 - (each.distance > 0) - (each.distance >= SYNONYM)
            for each in words.values()
        }

    def _score(self, row: Sequence[Raw]) -> int:
        named = self._columns(row)
        across = sum(bool(each.names) for raw in set(row) if (each := self._read(raw)))
        figures = sum(is_figure(raw) and not self._read(raw) for raw in row)
        return sum(named.values()) + min(across, 2) - 2 * figures if named else 0

    def _has_names_across(self, row: Sequence[Raw]) -> bool:
        cells = [raw for raw in row[1:] if not is_blank(raw)]
        names = [raw for raw in cells if (parsed := self._read(raw)) and parsed.names]
        corner = self._read(row[0])
        if any(is_figure(raw) and not self._read(raw) for raw in cells):
            return False
        is_apart = _width(cells) > 1 or is_blank(row[0])
        return 2 * len(names) > len(cells) and is_apart and not (corner and corner.names)

    def header_rows(self, main: int) -> tuple[range, list[Raw], list[Raw]]:
        """All rows of the header, their cells joined into one row, and the cells left unused."""
        top = bottom = main
        header, left_over = list(self._rows[main]), []
        while bottom < main + 2 and (joined := self._with_row_below(header, bottom + 1)):
            header, bottom = joined, bottom + 1
        while top > max(main - 2, 0) and (found := self._with_row_above(header, top - 1)):
            header, top = found[0], top - 1
            left_over += found[1]
        return range(top, bottom + 1), header, left_over

    def _column_named(self, raw: Raw) -> Column | None:
        parsed = self._read(raw)
        return self._table.column(parsed.column) if parsed and parsed.column else None

    def _key_at(self, header: Sequence[Raw], at: int) -> Column | None:
        column = self._column_named(cell_at(header, at))
        return column if column and column.key else None

    def _with_row_below(self, header: Sequence[Raw], at: int) -> list[Raw] | None:
        """The header joined with row `at` below it, or None if that row has keys or figures."""
        if not any(not is_empty(row) for row in self._rows[at + 1 : at + 50]):
            return None
        row = self._rows[at]
        if _RULED_LINE.fullmatch("".join(map(raw_text, row))) and cell_at(row, 0):
            return list(header)
        header = self._with_spans_filled(header, row)
        new = {
            p: raw for p, raw in enumerate(row) if not is_blank(raw) and raw != cell_at(header, p)
        }
        if is_empty(row) or any(map(self._is_data, new.values())):
            return None
        keys = {p: key for p in range(len(header)) if (key := self._key_at(header, p))}
        if self._names_the_rows(header, new):
            return [new.get(p, "" if p in keys else raw) for p, raw in enumerate(header)]
        required = [p for p, key in keys.items() if key.required]
        is_bracketed = all(BRACKETS.fullmatch(raw_text(raw)) for raw in new.values())
        is_no_data = is_bracketed or bool(required and new.keys().isdisjoint(required))
        joined, says_more = [*header, *[""] * (len(row) - len(header))], not new
        for position, raw in new.items():
            upper = joined[position]
            if position in keys:
                if not is_no_data:
                    return None
            elif both := self._joined(upper, raw):
                parsed = self._read(both)
                if is_blank(upper) and parsed and parsed.names and not any(header[:position]):
                    return None  # this is the first row of a matrix whose corner is blank
                joined[position], says_more = both, True
            elif is_no_data:
                joined[position] = f"{raw_text(upper)} ({raw_text(raw).strip('()[]')})"
                column = self._column_named(upper)
                says_more |= bool(column and column.numeric)
            else:
                return None
        return joined if says_more else None

    def _names_the_rows(self, header: Sequence[Raw], below: Mapping[int, Raw]) -> bool:
        """Whether the row below only names the keys, as in a pivot table written by pandas."""
        across = [p for p, raw in enumerate(header) if (each := self._read(raw)) and each.names]
        are_keys = all(self._key_at([raw], 0) for raw in below.values())
        return bool(below and across) and are_keys and max(below) < across[0]

    def _with_row_above(self, header: Sequence[Raw], at: int) -> tuple[list[Raw], list[Raw]] | None:
        """The header joined with row `at` above it, and that row's unused cells; or None."""
        row = self._with_spans_filled(self._rows[at], header)
        joined, left_over = list(header), []
        for position, raw in enumerate(row):
            lower = cell_at(header, position)
            if is_blank(raw) or raw == lower:
                continue
            if self._key_at(header, position) or (position == 0 and is_blank(lower)):
                if not self._key_at(row, position) or _width(row) < 3:
                    return None  # a title, or a filter such as “scenario, High”
            elif position < len(header) and (both := self._joined(raw, lower)):
                joined[position] = both
            else:
                left_over.append(raw)
        return (joined, left_over) if joined != list(header) else None

    def _with_spans_filled(self, upper: Sequence[Raw], lower: Sequence[Raw]) -> list[Raw]:
        """The upper row, with each cell repeated over the blank cells that it seems to span."""
        cells = [*upper, *[""] * (len(lower) - len(upper))]
        for at in range(1, len(cells)):
            left, below = self._read(cells[at - 1]), self._read(cell_at(lower, at))
            has_names = left and below and (left.names or below.names)
            spans = has_names and not self._key_at(cells, at - 1)
            if is_blank(cells[at]) and spans and self._joined(cells[at - 1], lower[at]):
                cells[at] = cells[at - 1]
        return cells

    def _joined(self, upper: Raw, lower: Raw) -> Raw | None:
        """Two cells read as one header, or None if together they make no sense."""
        if is_blank(upper) or is_blank(lower):
            both = lower if is_blank(upper) else upper
            return both if self._read(both) else None
        first, second = (self._words(raw) for raw in (upper, lower))
        parsed = self._read(both := f"{first} {second}")
        if not parsed or self._has_two_names_for_one_key(parsed):
            return None
        return both if not read_unit(parsed.unit).unknown else None

    def _has_two_names_for_one_key(self, parsed: ParsedHeader) -> bool:
        options = [self._names.keys_for(n, self._table.name, self._free_keys) for n in parsed.names]
        return any(options.count([key]) > 1 for key in self._free_keys)

    def _words(self, raw: Raw) -> str:
        parsed = self._read(raw)
        return parsed.names[0] if isinstance(raw, date) and parsed else raw_text(raw)

    def _is_data(self, raw: Raw) -> bool:
        return is_figure(raw) and not _HEADER_NUMBER.fullmatch(raw_text(raw))


def is_transposed(table: Table, header: Sequence[Raw], rows: Sequence[Sequence[Raw]]) -> bool:
    """Whether a list is transposed: names along the first row, and a row for each column."""
    if not table.defines_names or len(rows) >= len(table.columns) or is_empty(header[1:]):
        return False
    first, *others = (column_named(table.name, raw_text(raw)) for raw in header)
    labels = [column_named(table.name, raw_text(row[0])) for row in rows]
    is_name_row = first is not None and first[0] == table.column_names[0] and not any(others)
    are_figures = all(label and label[0] != table.column_names[0] for label in labels)
    return is_name_row and are_figures and (bool(rows) or table.is_timeline)
