"""Writes a chain as a folder of CSV files."""

import csv
import io
import os
from collections.abc import Collection
from itertools import compress
from pathlib import Path

from domain.data.chain import Chain
from domain.data.folding import exported_columns, exported_tables
from domain.data.problems import InputError
from domain.data.tables import TABLES
from storage.cells.name_matching import table_named
from storage.cells.parsing import escaped_text
from storage.disk.atomic import replace_in_folder, write_lock
from storage.disk.reading import TEXT_SUFFIXES, visible_files


def write_folder(chain: Chain, path: Path, overwrite: bool, spared: Collection[str] = ()) -> None:
    """Write empty tables too, so that no old file is left and they show their headers.

    The `spared` tables are not written, because a file of the user's own has that name.
    """
    with write_lock(path, overwrite) as folder:
        names = {table.name: f"{table.name}.csv" for table in exported_tables(chain)}
        names |= tables_kept_in(folder)
        for table in spared:
            if chain.rows(table):
                raise InputError(
                    f"{folder} was not saved: {names[table]} is a file of your own, which the "
                    f"table {table} would replace. Move it away, or save to another folder."
                )
        tables = [table for table in TABLES if table in names and table not in spared]
        replace_in_folder(folder, {names[table]: _table_bytes(chain, table) for table in tables})


def tables_kept_in(folder: Path) -> dict[str, str]:
    """The files that a save replaces. Demand.csv must not stay beside a new demand.csv."""
    names: dict[str, str] = {}
    for file in visible_files(folder) if os.path.isdir(folder) else ():
        table, distance = table_named(file.stem) or ("", None)
        if distance == 0 and file.suffix.lower() in TEXT_SUFFIXES:
            if file.suffix.lower() != ".csv" or table in names:
                raise InputError(
                    f"{folder} was not saved: {file.name} would stay beside the new table {table}. "
                    "Move it away, or save to another folder."
                )
            names[table] = file.name
    return names


def _table_bytes(chain: Chain, table: str) -> bytes:
    buffer = io.StringIO()
    writer = csv.writer(buffer)
    names = [column.name for column in exported_columns(chain, TABLES[table])]
    is_written = [name in names for name in TABLES[table].column_names]
    writer.writerow(names)
    writer.writerows(map(escaped_text, compress(row, is_written)) for row in chain.rows(table))
    text = buffer.getvalue()
    return text.encode("utf-8" if text.isascii() else "utf-8-sig")  # Excel needs the BOM
