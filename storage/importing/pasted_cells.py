"""Reads cells pasted with their headers in the same way as a sheet."""

from collections.abc import Sequence
from dataclasses import replace

from domain.data.chain import Chain, fold
from storage.cells.numbers import NumberFormat
from storage.cells.raw_sheet import RawSheet, is_figure, raw_text
from storage.importing.choices_and_result import Choices, Import
from storage.importing.layout.sheet_layout import ImportContext, lay_out
from storage.importing.pipeline import interpret
from storage.importing.source_files import Survey
from storage.importing.table_collector import known_names

_ROWS_LOOKED_AT = 12


def read_pasted(
    block: Sequence[Sequence[str]], table: str, chain: Chain, usual: NumberFormat
) -> Import | None:
    """None if the block has no header. The `usual` format is used for ambiguous numbers."""
    sheet = RawSheet("pasted cells", block, is_pasted=True)
    choices = Choices({sheet.name: table}, into=chain)
    if not _has_a_header(replace(sheet, rows=block[:_ROWS_LOOKED_AT]), table, choices):
        return None
    found = interpret(Survey((sheet,)), choices)
    if found.ambiguous:
        again = interpret(Survey((sheet,)), replace(choices, number_format=usual))
        found = replace(again, ambiguous=found.ambiguous)
    return found


def _has_a_header(sheet: RawSheet, table: str, choices: Choices) -> bool:
    """Whether most of some row reads as headers, and that row could not be data instead."""
    names = known_names([], choices, has_rules=True)
    layout = lay_out(sheet, table, ImportContext(choices, names, lambda *_: False))
    header, roles = list(map(raw_text, layout.header)), layout.roles
    if not roles:
        return False
    if any(fold(text) in column.choices for text in header[1:] for column in layout.table.values):
        return len(roles) == len(header)  # “Kind, Plant”, but not “Lyon, plant”
    words = [header[at] for at in roles if header[at] and not is_figure(header[at])]
    is_matrix = not header[0] and 0 in roles and any(role.keys for role in roles.values())
    is_understood = 2 * len(roles) >= sum(map(bool, header))
    return is_understood and (is_matrix or not all(map(names.knows, words)))
