"""Storage's one door. The library for each kind of file is loaded when that kind is met."""

from typing import TYPE_CHECKING

from storage.cells import clipboard
from storage.cells.numbers import NumberFormat, read_number
from storage.cells.parsing import cell_text, column_at, parse_cell, shown_text
from storage.cells.sweep_values import read_values
from storage.chains import (
    Loaded,
    load,
    load_tables,
    refuse_to_replace_a_chain,
    save,
    update_runs,
)
from storage.disk.atomic import write_file, write_files
from storage.disk.locking import Lock
from storage.disk.reading import (
    ConflictError,
    Stamp,
    kind_of,
    kind_to_write,
    read_bytes,
    refuse_existing,
)
from storage.importing.choices_and_result import (
    Choices,
    Import,
    SheetMatch,
    TableChange,
    table_change,
)
from storage.importing.pasted_cells import read_pasted
from storage.importing.pipeline import interpret
from storage.importing.python_records import raw_cell, records_of
from storage.importing.remembered_choices import recalled, to_remember
from storage.importing.source_files import Survey, survey
from storage.records.writing import write_records
from storage.text.postcode_file import read_postcodes
from storage.text.writer import tables_kept_in
from storage.workbook.guide import write_text

if TYPE_CHECKING:
    from storage.records import files as records
else:

    def __getattr__(name: str) -> object:
        """The readers of shipment records need NumPy, so they are loaded on first use."""
        if name != "records":
            raise AttributeError(name)
        from storage.records import files

        return files
