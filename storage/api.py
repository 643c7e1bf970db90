"""Storage's one door. The library for each kind of file is loaded when that kind is met."""

from storage.cells import clipboard
from storage.cells.numbers import NumberFormat, read_number
from storage.cells.parsing import cell_text, column_at, parse_cell, shown_text
from storage.cells.values import read_values
from storage.chains import (
    Loaded,
    append_run,
    load,
    load_tables,
    refuse_to_replace_a_chain,
    save,
    update_runs,
)
from storage.disk.atomic import write_file, write_files
from storage.disk.locking import Lock
from storage.disk.reading import ConflictError, Stamp, kind_of, kind_to_write, refuse_existing
from storage.importing.implied import GUESTS
from storage.importing.interpreting import interpret
from storage.importing.matching import IN_SEVERAL_SHEETS
from storage.importing.memory import recalled, to_remember
from storage.importing.outcome import Choices, Import, SheetMatch, TableChange, table_change
from storage.importing.pasting import read_pasted
from storage.importing.survey import Survey, survey
from storage.text.writer import tables_kept_in
from storage.workbook.guide import write_text
