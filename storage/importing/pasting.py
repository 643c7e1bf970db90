"""A block from the clipboard that has headers is read like any sheet."""

from collections.abc import Sequence
from dataclasses import replace

from domain.data.chain import Chain, fold
from storage.cells.numbers import NumberFormat
from storage.cells.sheets import Sheet, is_figure, raw_text
from storage.importing.gathering import names_in
from storage.importing.interpreting import interpret
from storage.importing.layout import Context, lay_out
from storage.importing.outcome import Choices, Import
from storage.importing.survey import Survey

_ROWS_LOOKED_AT = 12


def read_pasted(
    block: Sequence[Sequence[str]], table: str, chain: Chain, usual: NumberFormat
) -> Import | None:
    """None if the block has no header. `usual` decides what its own numbers leave open."""
    sheet = Sheet("pasted cells", block, is_pasted=True)
    choices = Choices({sheet.name: table}, into=chain)
    if not _has_a_header(replace(sheet, rows=block[:_ROWS_LOOKED_AT]), table, choices):
        return None
    found = interpret(Survey((sheet,)), choices)
    if found.ambiguous:
        again = interpret(Survey((sheet,)), replace(choices, number_format=usual))
        found = replace(again, ambiguous=found.ambiguous)
    return found


def _has_a_header(sheet: Sheet, table: str, choices: Choices) -> bool:
    """Most of a row is understood as headers, and it could not as well be a row of data."""
    names = names_in([], choices)
    layout = lay_out(sheet, table, Context(choices, names, lambda *_: False))
    header, uses = list(map(raw_text, layout.header)), layout.uses
    if not uses:
        return False
    if any(fold(text) in column.choices for text in header[1:] for column in layout.table.values):
        return len(uses) == len(header)  # “Kind, Plant”, but not “Lyon, plant”
    words = [header[at] for at in uses if header[at] and not is_figure(header[at])]
    is_matrix = not header[0] and 0 in uses and any(use.keys for use in uses.values())
    is_understood = 2 * len(uses) >= sum(map(bool, header))
    return is_understood and (is_matrix or not all(map(names.knows, words)))
