"""Fills in what a file leaves out: an obvious column, or a table inside another's sheet."""

from collections.abc import Collection, Iterator
from dataclasses import replace

from domain.data.outline import ONE_PRODUCT
from domain.data.tables import tables_listed_with
from domain.wording import UNLIMITED
from storage.cells.name_matching import is_one_of
from storage.cells.raw_sheet import Raw
from storage.cells.vocabulary import KIND_WORDS
from storage.importing.layout.column_roles import CHOSEN, ColumnRole, are_distinct
from storage.importing.layout.sheet_layout import ImportContext, SheetLayout, with_roles
from storage.importing.sheet_matching import file_stem


def with_defaults(layout: SheetLayout, context: ImportContext, is_second: bool) -> SheetLayout:
    """Add the columns that a sheet may leave out. `is_second`: another sheet has this table too."""
    name, table = file_stem(layout.sheet.name), layout.table
    constants: dict[str, Raw] = {}
    # A sheet's name may give the kind. A lone sheet called Warehouses still lists plants, though.
    for column in (each for each in table.values if each.required or is_second):
        for kind in column.choices:
            if is_one_of(name, KIND_WORDS.get(kind, ())):
                constants[column.name] = kind
    if (key := table.hints.optional_key) and (value := _only_value(layout, key, context)):
        constants[key] = value
    wanted = {column: raw for column, raw in constants.items() if column not in layout.present}
    return replace(layout, constants={**layout.constants, **wanted}) if layout.roles else layout


def _only_value(layout: SheetLayout, key: str, context: ImportContext) -> str | None:
    """The one value that a missing key can have: the first level, or the only item that fits."""
    column, names, table = layout.table.column(key), context.names, layout.table.name
    values = [f"{column.minimum:g}"] if column.numeric else []
    if column.refers_to:
        if 0 not in layout.roles and 0 not in layout.skipped:
            return None  # the first column was not recognised, and may be this key
        listed = (name for owner in column.refers_to for name in names.listed(owner))
        values = [name for name in listed if names.fits(name, table, column)] or [ONE_PRODUCT]
    is_enough = len(values) == 1 and are_distinct(layout.rows, layout.key_positions)
    return values[0] if is_enough else None


def extra_tables(
    host: SheetLayout, context: ImportContext, found: Collection[str], begun: Collection[str] = ()
) -> Iterator[SheetLayout]:
    """The other tables in a list's sheet, such as the capacities beside the plants.

    Those in `found` have a sheet of their own, and are read here only if the user asks for it.
    Those in `begun` came from another sheet of this list, so this one needs no figure for them.
    """
    names, taken = host.key_positions, set(host.roles)
    columns = context.choices.columns.items()
    chosen = {(to or "").partition(".")[0] for (name, _), to in columns if name == host.sheet.name}
    # Unused columns are reported once, with the sheet's own table.
    skipped = frozenset(range(max(map(len, (host.header, *host.rows)))))
    for table in tables_listed_with(host.table.name) if len(names) == 1 else ():
        if table.name in found and table.name not in chosen:
            continue
        key = next(each.name for each in table.keys if host.table.name in each.refers_to)
        settled: dict[int, ColumnRole | None] = {
            **dict.fromkeys(taken),
            names[0]: ColumnRole(key, (), CHOSEN),
        }
        extra = replace(host, table=table, constants={}, problems=(), outside=())
        extra = replace(with_roles(extra, context, settled), skipped=skipped)
        extra = with_defaults(extra, context, False)
        notice = f"This table was read from the {host.sheet.title}."
        for column in table.values:
            if UNLIMITED in column.words and column.name not in extra.present:
                extra = replace(extra, constants={**extra.constants, column.name: UNLIMITED})
                notice += f" It gives no {column.name}, so each is {UNLIMITED}."
        required = {column.name for column in table.columns if column.required}
        is_implied = table.name in begun and UNLIMITED in extra.constants.values()
        if (extra.value_positions or is_implied) and required <= extra.present:
            taken |= set(extra.roles)
            yield extra.with_warning(notice)
