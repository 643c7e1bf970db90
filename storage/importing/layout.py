"""Where a table lies in its sheet: the header's row, and what each column holds."""

import re
from collections import defaultdict
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, replace
from datetime import date
from itertools import zip_longest
from typing import NamedTuple

from domain.data.chain import fold
from domain.data.tables import TABLES
from storage.cells.headers import bare, column_named, squeezed, units
from storage.cells.sheets import Raw, Sheet, is_empty, raw_text
from storage.importing.matching import first_rows
from storage.importing.outcome import Choices

# What the cells under a bare period are. In `expansions` there is no telling.
_ACROSS = {
    "demand": "quantity",
    "prices": "unit_profit",
    "lanes": "unit_cost",
    "deliveries": "unit_cost",
    "factors": "factor",
    "source_costs": "unit_cost",
}
_YEAR = re.compile(r"(19|20|21)\d\d([.,]0+)?")


class Use(NamedTuple):
    """What a column of the sheet holds. With periods across, it is for one period."""

    column: str | None  # None under a bare period that says nothing of what it holds
    period: Raw | None = None
    distance: int = 0  # of the header from the column's own name


@dataclass(frozen=True)
class Layout:
    sheet: Sheet
    header: Sequence[Raw]
    uses: Mapping[int, Use]  # by position
    rows: Sequence[Sequence[Raw]]  # below the header, without the empty ones
    numbers: Sequence[int]  # of those rows in the file
    header_number: int = 1
    units_number: int | None = None  # of a row of units below the header, which is left out
    own: frozenset[int] = frozenset()  # the positions of columns that only share a name with ours

    def cells(self, position: int) -> list[Raw]:
        return [row[position] if position < len(row) else "" for row in self.rows]


def lay_out(sheet: Sheet, table: str | None, choices: Choices, periods: Sequence[str]) -> Layout:
    candidates = first_rows(sheet)
    if not candidates:
        return Layout(sheet, (), {}, (), ())
    known = {form(period): period for form in (squeezed, fold) for period in periods}
    at = _header_row(sheet, table, candidates, known)
    numbers = [
        number for number, row in enumerate(sheet.rows[at + 1 :], at + 2) if not is_empty(row)
    ]
    header, rows = sheet.rows[at], [sheet.rows[number - 1] for number in numbers]
    if table == "periods" and _lies_on_its_side(header, rows):
        turned = [row for row in zip_longest(header, *rows, fillvalue="") if any(row)]
        header, rows, numbers = turned[0], list(turned[1:]), [at + 1] * (len(turned) - 1)
    uses = _recognised(header, table, known) if table else {}
    for (name, position), column in choices.columns.items():
        if table and name == sheet.name and position < len(header):
            old = uses.pop(position, Use(None))
            if column in TABLES[table].column_names:
                is_value = not TABLES[table].column(column).key
                uses[position] = Use(column, old.period if is_value else None, -1)
    layout = Layout(sheet, header, uses, rows, numbers, at + 1)
    if table and len(rows) > 1 and _are_units(layout, table):
        layout = replace(layout, rows=rows[1:], numbers=numbers[1:], units_number=numbers[0])
    return replace(layout, uses=_without_doubles(layout))


def _are_units(layout: Layout, table: str) -> bool:
    """Whether the first row has words where numbers belong, and cannot be a row of data."""
    row = layout.rows[0]
    cells = [
        (TABLES[table].column(use.column), raw_text(row[at]) if at < len(row) else "")
        for at, use in layout.uses.items()
        if use.column
    ]
    if any(sign.isdigit() for _, text in cells for sign in text):
        return False
    lacks_keys = {text for column, text in cells if column.key and not column.wildcard} == {""}
    is_bracketed = all(text == units(text) for _, text in cells)
    return any(text for column, text in cells if column.numeric) and (lacks_keys or is_bracketed)


def _header_row(
    sheet: Sheet, table: str | None, candidates: list[int], periods: Mapping[str, str]
) -> int:
    def score(at: int) -> int:
        uses = _recognised(sheet.rows[at], table, periods).values() if table else ()
        named = {use.column: 2 - use.distance for use in uses if use.period is None}
        return sum(named.values()) + 2 * sum(u.period is not None for u in uses) if named else 0

    def width(at: int) -> int:
        return len(set(map(raw_text, sheet.rows[at])) - {""})

    scores = {at: score(at) for at in candidates}
    best = max(scores, key=scores.__getitem__)
    widest = max(candidates[:10], key=width)
    if not scores[best] or (width(best) == 1 < width(widest) and _is_title(sheet, best, widest)):
        return widest
    for at in candidates[candidates.index(best) + 1 :]:
        # A header merged over two rows, or a title that is also the name of the only column.
        repeats = at == best + 1 and width(best) > 1 and sheet.rows[at] == sheet.rows[best]
        if not repeats and not (width(best) == 1 and scores[at] == scores[best] and at > best + 1):
            break
        best = at
    return best


def _is_title(sheet: Sheet, at: int, widest: int) -> bool:
    """Whether a lone cell stands apart, above a row that could be a header."""
    return widest > at + 1 and is_empty(sheet.rows[at + 1])


def _recognised(header: Sequence[Raw], table: str, periods: Mapping[str, str]) -> dict[int, Use]:
    texts = {position: text for position, raw in enumerate(header) if (text := raw_text(raw))}
    matches = {position: column_named(table, text) for position, text in texts.items()}
    uses = {at: Use(match[0], None, match[1]) for at, match in matches.items() if match}
    has_periods = table != "periods" and "period" in TABLES[table].column_names
    if has_periods and all(use.column != "period" for use in uses.values()):
        for position, text in texts.items():
            if use := _across(header[position], text, table, periods):
                uses[position] = uses[position] if squeezed(text) in _own(table) else use
    # Beside a plain `quantity`, “quantity 2024” is history, unless 2024 is a period.
    plain = {use.column for use in uses.values() if use.period is None}
    return {
        position: use
        for position, use in uses.items()
        if use.period is None
        or use.column not in plain
        or not periods
        or isinstance(use.period, date)
        or fold(raw_text(use.period)) in periods
    }


def _own(table: str) -> set[str]:
    return set(map(squeezed, TABLES[table].column_names))


def _across(raw: Raw, text: str, table: str, periods: Mapping[str, str]) -> Use | None:
    """A header that is a period, alone or with a column's name: 2027, or unit_cost 2027."""
    if (
        isinstance(raw, date)
        or _YEAR.fullmatch(text)
        or fold(periods.get(fold(text))) == fold(text)
    ):
        return Use(_ACROSS.get(table), raw, 1)
    for form in dict.fromkeys((squeezed(text), bare(text))):
        rests = [(_ACROSS.get(table), form, 1)] + [
            (column.name, cut(form, squeezed(column.name)), 0)
            for column in TABLES[table].values
            for cut in (str.removeprefix, str.removesuffix)
            if cut(form, squeezed(column.name)) != form
        ]
        for column, rest, distance in rests:
            if rest and (rest in periods or _YEAR.fullmatch(rest)):
                return Use(column, periods.get(rest, rest), distance)
    return None


def _lies_on_its_side(header: Sequence[Raw], rows: Sequence[Sequence[Raw]]) -> bool:
    """Periods along the first row, and perhaps their budgets along the second."""
    first, *others = (column_named("periods", raw_text(raw)) for raw in header)
    labels = [column_named("periods", raw_text(row[0])) for row in rows[:2]]
    is_period_row = first is not None and first[0] == "period" and not any(others)
    return is_period_row and any(header[1:]) and labels in ([], [("budget", 0)])


def _without_doubles(layout: Layout) -> dict[int, Use]:
    """Of columns with one use, keep the best named. Rivals that remain really disagree."""
    rivals = defaultdict(list)
    for position, use in sorted(layout.uses.items(), key=lambda each: each[1].distance):
        rivals[use.column, use.period].append(position)
    kept = []
    for first, *others in rivals.values():
        equals = [at for at in others if layout.uses[at].distance == layout.uses[first].distance]
        kept += [first, *(at for at in equals if layout.cells(at) != layout.cells(first))]
    return {position: layout.uses[position] for position in sorted(kept)}
