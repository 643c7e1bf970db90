"""A block from the clipboard that has headers is read like any sheet."""

from collections.abc import Sequence
from dataclasses import replace

from domain.data.chain import Chain
from domain.data.tables import TABLES
from storage.cells.numbers import NumberFormat
from storage.cells.sheets import Sheet, is_figure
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
    headers = [str(layout.header[at]) for at in layout.uses if at < len(layout.header)]
    words = [text for text in headers if text and not is_figure(text) and not names.knows(text)]
    named = [use for use in layout.uses.values() if not use.keys]
    is_matrix = len(named) < len(layout.uses) and bool(named) and not layout.header[0]
    is_lone_word = len(layout.header) == 1 and TABLES[table].defines_names and any(use.distance > 1 for use in named)
    is_understood = 2 * len(headers) >= sum(map(bool, layout.header))
    return bool(layout.rows) and is_understood and (bool(words) or is_matrix) and not is_lone_word
