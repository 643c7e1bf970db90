"""Tells a slip of the pen in one of our tables from a sheet that is the user's own."""

from collections.abc import Iterable
from difflib import SequenceMatcher

from domain.data.chain import fold
from domain.data.folding import is_folded
from domain.data.tables import TABLES
from storage.cells.name_matching import SYNONYM, normalized, without_unit
from storage.cells.raw_sheet import is_blank, raw_text
from storage.importing.layout.sheet_layout import SheetLayout

_ALIKE = 0.8
_COLUMNS = [(table, column) for table in TABLES.values() for column in table.columns]
# Nobody wrote min_share or up_to_weight, just so, before those columns were ours.
_UNMISTAKABLE = {column.name for _, column in _COLUMNS if "_" in column.name} - {
    column.name for table, column in _COLUMNS if not (is_folded(table) or is_folded(column))
}


def is_typo_of(text: str, words: Iterable[str]) -> bool:
    """Whether a letter or so is wrong or out of place. Ids such as C12 are all alike anyway."""
    form = without_unit(text)
    return form.isalpha() and any(
        sorted(form) == sorted(word) or SequenceMatcher(None, form, word).ratio() >= _ALIKE
        for word in map(normalized, words)
        if word.isalpha() and abs(len(word) - len(form)) <= 2
    )


def is_plainly_ours(layout: SheetLayout) -> bool:
    """Whether a sheet with our table's name is that table, whatever else is wrong with it."""
    table, roles = layout.table, layout.roles
    headers = {at: raw_text(raw) for at, raw in enumerate(layout.header) if not is_blank(raw)}
    absent = [name for name in table.column_names if name not in layout.present]
    typos = {at for at in headers.keys() - roles.keys() if is_typo_of(headers[at], absent)}
    named = {at for at, role in roles.items() if role.column and role.distance < SYNONYM}
    typed = set(headers.values()) & set(table.column_names)
    figures = typed & {column.name for column in table.values}
    return (
        bool(typed & _UNMISTAKABLE)
        or bool(typos and named and typos | named == headers.keys())
        or (table.defines_names and len(figures) > 1 and table.columns[0].name in typed)
        or any(_holds_our_choice(layout, at) for at in named)
    )


def _holds_our_choice(layout: SheetLayout, position: int) -> bool:
    column = layout.column(position)
    words = {fold(raw_text(raw)) for raw in layout.rows.sample(position)}
    return column.required and not words.isdisjoint(column.choices)
