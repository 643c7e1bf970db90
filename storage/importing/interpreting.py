"""The steps of an import, in order. It is quick to repeat with other choices, and never raises."""

from bisect import bisect
from collections import defaultdict
from collections.abc import Mapping, Sequence
from dataclasses import replace
from typing import Any

from domain.data import limits
from domain.data.chain import Row
from domain.data.misplaced_lanes import as_deliveries, lanes_to_markets, news_of_moving
from domain.data.problems import Place, Problem
from domain.data.tables import TABLES
from storage.cells.sheets import Sheet, cell_at, column_letters, raw_text
from storage.importing.blank_keys import blank_key_doubts
from storage.importing.evidence import decide, gather
from storage.importing.extracting import RawTable
from storage.importing.gathering import Gathering, names_in
from storage.importing.layout import lay_out
from storage.importing.matching import ignored_sheets, match_sheets
from storage.importing.outcome import Choices, Import, SheetMatch
from storage.importing.records import raw_tables
from storage.importing.rows import RowReader
from storage.importing.stated_units import Statement, queries
from storage.importing.survey import Survey

_SAMPLE_ROWS = 8


def interpret(survey: Survey, choices: Choices | None = None) -> Import:
    choices = choices or Choices()
    sheets = [_within_limits(sheet) for sheet in survey.sheets]
    claims, problems = match_sheets(sheets, choices)
    gathered = Gathering(claims, choices)
    spoken_of = {*choices.tables, *gathered.layouts, *gathered.refused}
    unused = [sheet for sheet in sheets if sheet.name not in spoken_of]
    problems += [
        *survey.problems,
        *ignored_sheets(unused, {c.table for c in claims}),
        *gathered.problems,
    ]
    if not gathered.layouts:
        problems += [problem for sheet in sheets for problem in sheet.problems]
        remedy = f"Name each sheet or file after its table: {', '.join(TABLES)}."
        problems.append(Problem(None, "None of a chain's tables was found.", remedy))
    found = _read(gathered.raws, choices, problems)
    order = {raw.table.name: list(raw.columns) for raw in reversed(gathered.raws)}
    doubts = [
        doubt
        for table, rows in found.tables.items()
        for doubt in blank_key_doubts(TABLES[table], rows, found.file_rows[table], order[table])
    ]
    tables = {c.sheet.name: c.table for c in claims if c.sheet.name in gathered.layouts}
    tables |= {name: each[0].table.name for name, each in gathered.layouts.items() if each}
    matches = tuple(_match(sheet, tables.get(sheet.name), gathered) for sheet in sheets)
    return _with_deliveries(
        replace(found, sheets=matches, problems=(*found.problems, *doubts)), choices
    )


def interpret_records(tables: Mapping[str, Any], choices: Choices) -> Import:
    problems: list[Problem] = []
    return _with_deliveries(
        _read([*raw_tables(tables, problems).values()], choices, problems), choices
    )


def _with_deliveries(found: Import, choices: Choices) -> Import:
    """Lanes to markets go to `deliveries`, where they keep the numbers of their rows."""
    chain = found.apply(choices.into)
    if "lanes" not in found.tables or not (lanes := lanes_to_markets(chain)):
        return found
    moved = as_deliveries(chain, lanes, replacing="deliveries" not in found.tables)
    leaving, numbers = set(lanes), found.file_rows["lanes"]
    earlier = range(len(moved.rows("deliveries")) - len(lanes))
    file_rows = {
        "lanes": [numbers[at] for at in range(len(chain.rows("lanes"))) if at not in leaving],
        "deliveries": [
            *(found.row_numbers("deliveries", at) for at in earlier),
            *(numbers[at] for at in lanes),
        ],
    }
    new_places = {old: Place("deliveries", len(earlier) + new) for new, old in enumerate(lanes)}

    def followed(problem: Problem) -> Problem:
        if problem.place is None or problem.table != "lanes" or (row := problem.place.row) is None:
            return problem
        place = new_places.get(row) or Place("lanes", row - bisect(lanes, row))
        return replace(problem, place=place._replace(column=problem.column))

    news = Problem(Place("lanes"), news_of_moving(chain, lanes), severity="warning")
    return replace(
        found,
        tables={**found.tables, **{table: moved.rows(table) for table in file_rows}},
        file_rows={**found.file_rows, **file_rows},
        problems=(*map(followed, found.problems), news),
    )


def _read(raws: Sequence[RawTable], choices: Choices, problems: list[Problem]) -> Import:
    """The rows of a table that has several sheets follow each other."""
    names, currency, ambiguous = names_in(raws, choices), choices.into.currency, None
    raws = sorted(raws, key=lambda raw: list(TABLES).index(raw.table.name))
    evidence = [gather(raw) for raw in raws]
    tables: dict[str, list[Row]] = defaultdict(list)
    numbers: dict[str, list[int]] = defaultdict(list)
    given: dict[str, frozenset[str]] = defaultdict(frozenset)
    statements: list[Statement] = []
    for raw, own in zip(raws, evidence, strict=True):
        table, decision = raw.table.name, decide(own, evidence, choices.number_format)
        if own.ambiguous and decision.number_format is None:
            ambiguous = ambiguous or own.ambiguous.text
        reader, start = RowReader(raw, names, decision.number_format, currency), len(tables[table])
        tables[table] += reader.rows
        numbers[table] += raw.numbers
        given[table] |= raw.columns.keys()
        found = (*raw.problems, *decision.problems, *reader.problems)
        problems += [
            replace(each, place=each.place and _moved(each.place, start)) for each in found
        ]
        statements += [each._replace(place=_moved(each.place, start)) for each in reader.statements]
        currency = reader.currency
    proved = {found for each in evidence for found in each.proofs}
    read = Import(
        (),
        {table: tuple(rows) for table, rows in tables.items()},
        (),
        dict(numbers),
        choices.number_format or (proved.pop() if len(proved) == 1 else None),
        ambiguous,
        dict(given),
    )
    problems += queries(statements, read.apply(choices.into)) if statements else ()
    return replace(read, problems=tuple(sorted(problems, key=lambda each: not each.is_error)))


def _moved(place: Place, rows: int) -> Place:
    return place if place.row is None else place._replace(row=place.row + rows)


def _within_limits(sheet: Sheet) -> Sheet:
    if max(widths := list(map(len, sheet.rows)), default=0) <= limits.COLUMNS:
        return sheet
    message = (
        f"The {sheet.title} reaches to column {column_letters(max(widths) - 1)} in row "
        f"{widths.index(max(widths)) + 1:,}, and the limit is {limits.COLUMNS:,} columns."
    )
    problem = Problem(None, message, "Delete any stray cell far from the table.")
    return replace(sheet, rows=(), problems=(problem,))


def _match(sheet: Sheet, table: str | None, gathered: Gathering) -> SheetMatch:
    layout, *guests = gathered.layouts.get(sheet.name) or [lay_out(sheet, None, gathered.context)]
    columns = {at: f"{g.table.name}.{use.column}" for g in guests for at, use in g.uses.items()}
    positions, uses = range(len(layout.header)), layout.uses
    across = (use for use in uses.values() if len(use.keys) == 1 and use.column)
    return SheetMatch(
        sheet.name,
        table,
        tuple(map(raw_text, layout.header)),
        tuple(uses[at].column if at in uses else columns.get(at) for at in positions),
        len(layout.rows),
        tuple(
            tuple(raw_text(cell_at(row, at)) for at in positions)
            for row in layout.rows[:_SAMPLE_ROWS]
        ),
        layout.header_number,
        next(((use.keys[0][0], use.column or "") for use in across), None),
        tuple(guest.table.name for guest in guests),
    )
