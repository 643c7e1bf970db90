"""Reads the tables that a Python program passes in, as lists of dicts or as DataFrames."""

from collections.abc import Iterable, Mapping, Sized
from datetime import date
from decimal import Decimal
from numbers import Real
from typing import Any

from domain.data.folding import folded_columns, is_folded
from domain.data.problems import InputError, Place, Problem, warning
from domain.data.tables import TABLES, Table
from storage.cells.name_matching import SYNONYM, column_named, nearest, normalized, table_named
from storage.cells.raw_sheet import Raw, RawSheet
from storage.importing.known_names import KnownNames
from storage.importing.layout.folded_columns import doubt_about, is_exported
from storage.importing.values.raw_table import RawTable

_SHAPE = 'Tables look like {"plants": [{"plant": "Lyon"}, {"plant": "Porto"}]}.'


def read_records(tables: Mapping[str, Any], problems: list[Problem]) -> list[RawTable]:
    """Unlike in a sheet, nothing is guessed here: a name that is nearly right is an error."""
    if not isinstance(tables, Mapping):
        raise InputError(f"These are not tables. {_SHAPE}")
    raw_tables = {}
    filled = [key for key, rows in tables.items() if isinstance(rows, Sized) and len(rows)]
    # For the folded columns it only matters that such a table has rows, not what they hold.
    defined = {key: [key] for key in filled if key in TABLES and is_folded(TABLES[key])}
    names = KnownNames(defined, set(), {} if defined else None)
    for given, rows in tables.items():
        name, distance = table_named(str(given)) or (nearest(str(given), TABLES), 1)
        if name is None or distance:
            remedy = f"Did you mean {name}?" if name else f"The tables are {', '.join(TABLES)}."
            problems.append(Problem(None, f"There is no table {given}.", remedy))
        elif name in raw_tables:
            problems.append(Problem(Place(name), "This table is given twice.", "Keep one."))
        else:
            records = records_of(name, rows)
            columns = _columns(TABLES[name], records, names, problems)
            sheet, numbers = RawSheet(name, separator=","), range(1, len(records) + 1)
            raw_tables[name] = RawTable(TABLES[name], sheet, columns, numbers)
    return list(raw_tables.values())


def records_of(table: str, rows: Any) -> list[Mapping[Any, Any]]:
    if hasattr(rows, "reset_index") and hasattr(rows, "columns"):  # a DataFrame
        keys = [name for name in rows.index.names if name is not None and name not in rows.columns]
        rows = rows.reset_index(keys) if keys else rows
        if not rows.columns.is_unique:
            raise InputError([Problem(Place(table), "Two columns have one name.", "Keep one.")])
        rows = rows.to_dict("records")
    records = list(rows) if isinstance(rows, Iterable) else [rows]
    for index, record in enumerate(records):
        if not isinstance(record, Mapping):
            raise InputError([Problem(Place(table, index), "This row is not a dict.", _SHAPE)])
    return records


def _columns(
    table: Table, records: list[Mapping[Any, Any]], names: KnownNames, problems: list[Problem]
) -> dict[str, list[Raw]]:
    columns: dict[str, list[Raw]] = {}
    keys = dict.fromkeys(key for record in records for key in record)
    folded = {normalized(column.name): column for column in folded_columns(table)}
    older = [name for name in table.column_names if normalized(name) not in folded]
    is_ours = is_exported(table, map(str, keys))
    for key in keys:
        place = Place(table.name, next(i for i, row in enumerate(records) if key in row), str(key))
        cells, doubt = [raw_cell(record.get(key)) for record in records], None
        name, distance = column_named(table.name, str(key)) or (None, SYNONYM)
        name = name if distance < SYNONYM else nearest(str(key), older)
        if own := folded.get(normalized(str(key))):
            name = own.name
            doubt = None if is_ours else doubt_about(own, str(key), dict.fromkeys(cells), names)
        if doubt:
            message = (
                f"This column {doubt[0]}, so it does not seem to be part of the study, and was "
                "ignored."
            )
            problems.append(warning(place, message, f"If it is meant as {name}, {doubt[1]}."))
        elif name is None:
            remedy = f"This table has {', '.join(table.column_names)}."
            problems.append(warning(place, "This column was ignored.", remedy))
        elif name in columns or normalized(name) != normalized(str(key)):
            remedy = f"If {name} is meant, write it so in every row. If not, leave it out."
            problems.append(Problem(place, "There is no such column.", remedy))
        else:
            columns[name] = cells
    problems += [
        Problem(Place(table.name, None, column.name), "No row has this column.", "Add it.")
        for column in table.columns
        if records and column.required and column.name not in columns
    ]
    return columns


def raw_cell(value: Any) -> Raw:
    try:
        if value is None or value != value:  # NaN and NaT differ from themselves
            return ""
    except TypeError:  # pandas.NA has no truth value
        return ""
    except ValueError:  # nor has an array
        return str(value)
    if isinstance(value, Real | Decimal) and not isinstance(value, bool):
        return str(value) if isinstance(value, int) and abs(value) > 2**53 else float(value)
    return value if isinstance(value, date) else str(value)
