"""Reads a list as the required one that a file lacks, as the suppliers of a transport problem."""

from collections.abc import Sequence
from dataclasses import replace

from domain.data.problems import Problem, warning
from domain.data.tables import TABLES
from storage.importing.choices_and_result import Choices
from storage.importing.layout.sheet_layout import ImportContext, lay_out
from storage.importing.sheet_matching import SheetCandidate
from storage.importing.table_collector import known_names


def with_stand_ins(
    candidates: Sequence[SheetCandidate], choices: Choices
) -> tuple[list[SheetCandidate], Choices, list[Problem]]:
    """The candidates and choices to read on with, and a warning for each list that stands in."""
    kept, problems = list(candidates), []
    for at, (sheet, name, _) in enumerate(candidates):
        lacking = TABLES[name].hints.stands_for
        if not lacking or sheet.name in choices.tables or not _is_lacking(lacking, kept, choices):
            continue
        context = ImportContext(choices, known_names([], choices), lambda *_: False)
        if positions := lay_out(sheet, name, context).key_positions:
            key = {(sheet.name, positions[0]): TABLES[lacking].keys[0].name}
            choices = replace(choices, columns={**key, **choices.columns})
            kept[at] = SheetCandidate(sheet, lacking)
            message = f"There are no {lacking}, so the {sheet.title} was read as {lacking}."
            problems.append(warning(None, message, f"If they are {name}, add the {lacking}."))
    return kept, choices, problems


def _is_lacking(table: str, candidates: Sequence[SheetCandidate], choices: Choices) -> bool:
    """Whether the sheets are a whole study of one product, with routes, but for this list."""
    found = [TABLES[candidate.table] for candidate in candidates]
    # Sources or a bill of materials would show a larger study, of which this is only a part.
    if choices.into.rows(table) or any(each.name == table or each.hints.counts for each in found):
        return False
    has_routes = any(each.hints.rows_open_routes and each.has_wildcards for each in found)
    return has_routes and any(each.required and each.defines_names for each in found)
