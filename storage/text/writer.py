"""A chain as a folder of CSV files."""

import csv
import io
from pathlib import Path

from domain.chain import Chain
from domain.tables import TABLES
from storage.atomic import replace_in_folder, sole_writer
from storage.cells import guarded_text
from storage.headers import table_named
from storage.reading import refuse_existing


def write_folder(chain: Chain, path: Path, overwrite: bool) -> None:
    """Every table is written, so that none is left from before and the empty ones show how."""
    refuse_existing(path, overwrite)
    with sole_writer(path) as folder:
        names = {table: f"{table}.csv" for table in TABLES}
        for file in folder.iterdir() if folder.is_dir() else ():
            match = table_named(file.stem)
            if match and not match[1] and file.suffix.lower() == ".csv" and file.name[0].isalpha():
                names[match[0]] = file.name  # Demand.csv must not stay beside a new demand.csv
        replace_in_folder(folder, {names[table]: _table_bytes(chain, table) for table in TABLES})


def _table_bytes(chain: Chain, table: str) -> bytes:
    buffer = io.StringIO()
    writer = csv.writer(buffer)
    writer.writerow(TABLES[table].column_names)
    writer.writerows(map(guarded_text, row) for row in chain.rows(table))
    text = buffer.getvalue()
    return text.encode("utf-8" if text.isascii() else "utf-8-sig")  # Excel needs the mark
