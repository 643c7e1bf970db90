"""The steps of an import, in order. It is quick to repeat with other choices, and never raises."""

from bisect import bisect
from collections.abc import Mapping
from dataclasses import replace
from typing import Any

from domain.data import limits
from domain.data.problems import Place, Problem
from domain.data.tables import TABLES
from domain.misplaced import as_deliveries, lanes_to_markets, news_of_moving
from storage.cells.sheets import Sheet, is_blank, raw_text
from storage.importing.evidence import decide, gather
from storage.importing.extracting import RawTable, extract, layout_problems
from storage.importing.layout import Layout, lay_out
from storage.importing.matching import match_sheets
from storage.importing.names import Names
from storage.importing.namesakes import own_sheet, without_own_columns
from storage.importing.outcome import Choices, Import, SheetMatch
from storage.importing.records import raw_tables
from storage.importing.rows import read_rows
from storage.importing.survey import Survey
from storage.importing.totals import ending_in_totals

_SAMPLE_ROWS = 8


def interpret(survey: Survey, choices: Choices | None = None) -> Import:
    choices = choices or Choices()
    sheets = [_within_limits(sheet) for sheet in survey.sheets]
    matched, problems = match_sheets(sheets, choices)
    problems += survey.problems
    layouts, raws = _extract_all(matched, choices, problems)
    if not matched:
        problems += [problem for sheet in sheets for problem in sheet.problems]
        remedy = f"Name each sheet or file after its table: {', '.join(TABLES)}."
        problems.append(Problem(None, "None of a chain's tables was found.", remedy))

    found = _read(raws, choices, problems)
    tables, told = dict(found.tables), found.problems
    for table in ending_in_totals(tables):
        tables[table] = tables[table][:-1]
        message = f"Row {found.file_rows[table][-1]} adds up the rows above it, and was left out."
        told += (Problem(Place(table), message, severity="warning"),)
    own = {table for table, layout in layouts.items() if layout is None}
    used = {sheet.name: table for table, sheet in matched.items() if table not in own}
    matches = tuple(_match(sheet, used.get(sheet.name), layouts, choices) for sheet in sheets)
    return _with_deliveries(replace(found, sheets=matches, tables=tables, problems=told), choices)


def interpret_records(tables: Mapping[str, Any], choices: Choices) -> Import:
    problems: list[Problem] = []
    return _with_deliveries(_read(raw_tables(tables, problems), choices, problems), choices)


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


def _read(raws: Mapping[str, RawTable], choices: Choices, problems: list[Problem]) -> Import:
    names = _names(raws, choices)
    evidence = {table: gather(raw) for table, raw in raws.items()}
    tables, ambiguous = {}, None
    for table, raw in raws.items():
        decision = decide(evidence[table], list(evidence.values()), choices.number_format)
        if (doubt := evidence[table].ambiguous) and decision.number_format is None:
            ambiguous = ambiguous or doubt.text
        tables[table], unreadable = read_rows(raw, names, decision.number_format)
        problems += [*decision.problems, *unreadable]
    proved = {found for each in evidence.values() for found in each.proofs}
    return Import(
        (),
        {table: tuple(rows) for table, rows in tables.items()},
        tuple(sorted(problems, key=lambda problem: not problem.is_error)),
        {table: raw.numbers for table, raw in raws.items()},
        choices.number_format or (proved.pop() if len(proved) == 1 else None),
        ambiguous,
    )


def _within_limits(sheet: Sheet) -> Sheet:
    if max(map(len, sheet.rows), default=0) <= limits.COLUMNS:
        return sheet
    message = f"The {sheet.title} has more columns than the limit of {limits.COLUMNS:,}."
    problem = Problem(None, message, "Delete any stray cell far from the table.")
    return replace(sheet, rows=(), problems=(problem,))


def _extract_all(
    matched: Mapping[str, Sheet], choices: Choices, problems: list[Problem]
) -> tuple[dict[str, Layout | None], dict[str, RawTable]]:
    """`periods` comes before the tables that may have them across. A user's own sheet has None."""
    layouts: dict[str, Layout | None] = {}
    raws: dict[str, RawTable] = {}
    periods = choices.periods
    for table, sheet in matched.items():
        problems += [replace(problem, place=Place(table)) for problem in sheet.problems]
        if any(problem.is_error for problem in sheet.problems):
            continue
        layout = lay_out(sheet, table, choices, periods)
        if warning := own_sheet(layout, TABLES[table], choices):
            problems.append(warning)
            layouts[table] = None
            continue
        layout, found = without_own_columns(layout, TABLES[table])
        layouts[table] = layout
        found += layout_problems(layout, TABLES[table], choices)
        problems += found
        if not any(problem.is_error for problem in found):
            raw = extract(_without_remarks(layout), TABLES[table])
            if len(raw.numbers) > limits.ROWS:
                problems.append(limits.too_many_rows(table))
                continue
            raws[table] = raw
            if table == "periods":
                periods = _names(raws, choices).periods
    return layouts, raws


def _without_remarks(layout: Layout) -> Layout:
    """Rows that have something only in columns that are not read are empty rows."""
    kept = [
        index
        for index, row in enumerate(layout.rows)
        if any(at < len(row) and not is_blank(row[at]) for at in layout.uses)
    ]
    rows, numbers = [layout.rows[i] for i in kept], [layout.numbers[i] for i in kept]
    return replace(layout, rows=rows, numbers=numbers)


def _names(raws: Mapping[str, RawTable], choices: Choices) -> Names:
    defined = {
        table: raw.columns.get(raw.table.column_names[0], ())
        for table, raw in raws.items()
        if raw.table.defines_names
    }
    return Names({"periods": choices.periods, **defined})


def _match(
    sheet: Sheet, table: str | None, layouts: Mapping[str, Layout | None], choices: Choices
) -> SheetMatch:
    layout = layouts.get(table or "") or lay_out(sheet, None, choices, ())
    width = len(layout.header)
    uses = [layout.uses.get(at) for at in range(width)]
    padded = ([*row[:width], *[""] * (width - len(row))] for row in layout.rows[:_SAMPLE_ROWS])
    return SheetMatch(
        sheet.name,
        table,
        tuple(map(raw_text, layout.header)),
        tuple(use.column if use else None for use in uses),
        len(layout.rows),
        tuple(tuple(map(raw_text, row)) for row in padded),
        tuple(at for at, use in layout.uses.items() if use.period is not None),
    )
