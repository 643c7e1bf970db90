"""The steps of an import, in order: match the sheets, lay them out, and read their values."""

from bisect import bisect
from collections import defaultdict
from collections.abc import Mapping, Sequence
from dataclasses import replace
from typing import Any

from domain.data import limits
from domain.data.chain import Row
from domain.data.kinds import DELIVERY, LANE
from domain.data.misplaced_lanes import as_deliveries, describe_move, lanes_to_markets
from domain.data.problems import Place, Problem, warning
from domain.data.tables import TABLES
from storage.cells.raw_sheet import RawSheet, cell_at, column_letters, raw_text
from storage.importing.choices_and_result import Choices, Import, SheetMatch
from storage.importing.layout.sheet_layout import lay_out
from storage.importing.python_records import read_records
from storage.importing.sheet_matching import ignored_sheets, match_sheets
from storage.importing.source_files import Survey
from storage.importing.stand_ins import with_stand_ins
from storage.importing.table_collector import TableCollector, collect_tables, known_names
from storage.importing.values.blank_keys import blank_key_warnings
from storage.importing.values.number_format import collect_clues, decide_format
from storage.importing.values.raw_table import RawTable
from storage.importing.values.row_reader import RowReader
from storage.importing.values.stated_units import StatedUnit, StudyUnits, unit_warnings

_SAMPLE_ROWS = 8


def interpret(survey: Survey, choices: Choices | None = None) -> Import:
    """Read the tables. This never raises, and is quick to repeat with other choices."""
    choices = choices or Choices()
    sheets = [_within_limits(sheet) for sheet in survey.sheets]
    candidates, problems = match_sheets(sheets, choices)
    candidates, choices, notices = with_stand_ins(candidates, choices)
    problems += notices
    collected = collect_tables(candidates, choices)
    accounted_for = {*choices.tables, *collected.layouts, *collected.refused}
    unused = [sheet for sheet in sheets if sheet.name not in accounted_for]
    problems += survey.problems
    problems += ignored_sheets(unused, {candidate.table for candidate in candidates})
    problems += collected.problems
    if not collected.layouts:
        problems += [problem for sheet in sheets for problem in sheet.problems]
        remedy = f"Name each sheet or file after its table: {', '.join(TABLES)}."
        problems.append(Problem(None, "None of a study's tables was found.", remedy))
    found = _parse(collected.raw_tables, choices, problems)
    order = {raw.table.name: list(raw.columns) for raw in reversed(collected.raw_tables)}
    blank_keys: list[Problem] = []
    for table, rows in found.tables.items():
        blank_keys += blank_key_warnings(TABLES[table], rows, found.file_rows[table], order[table])
    tables = {c.sheet.name: c.table for c in candidates if c.sheet.name in collected.layouts}
    tables |= {name: each[0].table.name for name, each in collected.layouts.items() if each}
    matches = tuple(_sheet_match(sheet, tables.get(sheet.name), collected) for sheet in sheets)
    found = replace(found, sheets=matches, problems=(*found.problems, *blank_keys))
    return _with_lanes_moved(found, choices)


def interpret_records(tables: Mapping[str, Any], choices: Choices) -> Import:
    problems: list[Problem] = []
    return _with_lanes_moved(_parse(read_records(tables, problems), choices, problems), choices)


def _with_lanes_moved(found: Import, choices: Choices) -> Import:
    """Move the lanes that end at a market to the deliveries, keeping their row numbers."""
    chain, source, target = found.apply(choices.into), LANE.table, DELIVERY.table
    if source not in found.tables or not (lanes := lanes_to_markets(chain)):
        return found
    moved = as_deliveries(chain, lanes, replacing=target not in found.tables)
    leaving, numbers = set(lanes), found.file_rows[source]
    earlier = [found.row_numbers(target, at) for at in range(len(moved.rows(target)) - len(lanes))]
    file_rows = {
        source: [numbers[at] for at in range(len(chain.rows(source))) if at not in leaving],
        target: [*earlier, *(numbers[at] for at in lanes)],
    }
    new_places = {old: Place(target, new) for new, old in enumerate(lanes, len(earlier))}

    def relocated(problem: Problem) -> Problem:
        if problem.place is None or problem.table != source or (row := problem.place.row) is None:
            return problem
        place = new_places.get(row) or Place(source, row - bisect(lanes, row))
        return replace(problem, place=place._replace(column=problem.column))

    notice = warning(Place(source), describe_move(chain, lanes))
    return replace(
        found,
        tables={**found.tables, **{table: moved.rows(table) for table in file_rows}},
        file_rows={**found.file_rows, **file_rows},
        problems=(*map(relocated, found.problems), notice),
    )


def _parse(raw_tables: Sequence[RawTable], choices: Choices, problems: list[Problem]) -> Import:
    """Parse the raw tables' cells. If a table has several sheets, their rows are joined."""
    names, ambiguous = known_names(raw_tables, choices), None
    study = StudyUnits(choices.into.currency, choices.into.distance_unit, choices.into.weight_unit)
    raw_tables = sorted(raw_tables, key=lambda raw: list(TABLES).index(raw.table.name))
    clues = [collect_clues(raw) for raw in raw_tables]
    tables: dict[str, list[Row]] = defaultdict(list)
    numbers: dict[str, list[int]] = defaultdict(list)
    given: dict[str, frozenset[str]] = defaultdict(frozenset)
    stated_units: list[StatedUnit] = []
    for raw, own in zip(raw_tables, clues, strict=True):
        table, decision = raw.table.name, decide_format(own, clues, choices.number_format)
        if own.ambiguous and decision.number_format is None:
            ambiguous = ambiguous or own.ambiguous.text
        reader, start = RowReader(raw, names, decision.number_format, study), len(tables[table])
        tables[table] += reader.rows
        numbers[table] += raw.numbers
        given[table] |= raw.columns.keys()
        found = (*raw.problems, *decision.problems, *reader.problems)
        problems += [replace(p, place=p.place and _shifted(p.place, start)) for p in found]
        stated_units += [u._replace(place=_shifted(u.place, start)) for u in reader.stated_units]
        study = reader.study
    proved = {found for each in clues for found in each.proofs}
    read = Import(
        sheets=(),
        tables={table: tuple(rows) for table, rows in tables.items()},
        problems=(),
        file_rows=dict(numbers),
        number_format=choices.number_format or (proved.pop() if len(proved) == 1 else None),
        ambiguous=ambiguous,
        given=dict(given),
    )
    problems += unit_warnings(stated_units, read.apply(choices.into))
    return replace(read, problems=tuple(sorted(problems, key=lambda each: not each.is_error)))


def _shifted(place: Place, rows: int) -> Place:
    return place if place.row is None else place._replace(row=place.row + rows)


def _within_limits(sheet: RawSheet) -> RawSheet:
    if max(widths := list(map(len, sheet.rows)), default=0) <= limits.COLUMNS:
        return sheet
    message = (
        f"The {sheet.title} reaches to column {column_letters(max(widths) - 1)} in row "
        f"{widths.index(max(widths)) + 1:,}, and the limit is {limits.COLUMNS:,} columns."
    )
    problem = Problem(None, message, "Delete any stray cell far from the table.")
    return replace(sheet, rows=(), problems=(problem,))


def _sheet_match(sheet: RawSheet, table: str | None, collected: TableCollector) -> SheetMatch:
    layout, *extras = collected.layouts.get(sheet.name) or [lay_out(sheet, None, collected.context)]
    columns = {at: f"{e.table.name}.{role.column}" for e in extras for at, role in e.roles.items()}
    positions, roles = range(len(layout.header)), layout.roles
    across = (role for role in roles.values() if len(role.keys) == 1 and role.column)
    sample = layout.rows[:_SAMPLE_ROWS]
    return SheetMatch(
        sheet.name,
        table,
        tuple(map(raw_text, layout.header)),
        tuple(roles[at].column if at in roles else columns.get(at) for at in positions),
        len(layout.rows),
        tuple(tuple(raw_text(cell_at(row, at)) for at in positions) for row in sample),
        layout.header_number,
        next(((role.keys[0][0], role.column or "") for role in across), None),
        tuple(extra.table.name for extra in extras),
    )
