"""Changing a table of a chain in one call."""

from collections.abc import Iterable, Mapping
from math import isfinite
from numbers import Real
from typing import Any

from domain.data import edits
from domain.data.chain import Cell, Chain, Row, fold
from domain.data.problems import InputError, Place, Problem
from domain.data.settings import SETTINGS
from domain.data.tables import TABLES
from domain.wording import listing
from storage.api import column_at, parse_cell, raw_cell, records_of


def edited(
    chain: Chain,
    table: str,
    where: Mapping[str, Any] | None,
    values: Mapping[str, Any] | None,
    factors: Mapping[str, float] | None,
    added: Any,
    delete: bool,
) -> Chain:
    """An edit that would change nothing is refused, since it is most likely a typing error."""
    if table not in TABLES:
        raise InputError(f"There is no table {table}. The tables are {', '.join(TABLES)}.")
    where, values = _by_column("where", where), _by_column("set", values)
    factors, added = (
        _by_column("scale", factors),
        records_of(table, [added] if isinstance(added, Mapping) else added),
    )
    if not (values or factors or added or delete) or (delete and (values or factors)):
        raise InputError("Say what to do: `set`, `scale` or `add`; or else `delete=True`.")
    if table == "settings" and values and not where:
        chain, values = _with_settings(chain, values), {}
    rows = list(chain.rows(table))
    chosen = _matching(table, rows, where) if values or factors or delete else []
    for index in chosen:
        rows[index] = _with_values(table, index, rows[index], values)
    for column, factor in factors.items():
        _scale(table, rows, chosen, column, factor)
    if delete:  # what refers to a deleted name stays, and a check points to it
        gone = set(chosen)
        chain = chain.with_rows(table, (row for at, row in enumerate(rows) if at not in gone))
    else:
        chain = edits.replace_rows(chain, table, rows).chain
    kept, blank = chain.rows(table), edits.blank_row(table)
    new = (_with_values(table, at, blank, row) for at, row in enumerate(added, len(kept)))
    return chain.with_rows(table, (*kept, *new))


def _by_column(keyword: str, given: Any) -> Mapping[str, Any]:
    if given is not None and not isinstance(given, Mapping):
        raise InputError(f"`{keyword}` takes a dict from column to value, not {given!r}.")
    return given or {}


def _with_settings(chain: Chain, values: Mapping[str, Any]) -> Chain:
    for key, value in values.items():
        if key not in SETTINGS:
            raise InputError(f"There is no setting {key}. The settings are {', '.join(SETTINGS)}.")
        chain = chain.with_setting(key, _cell("settings", None, (key, None), 1, value))
    return chain


def _matching(table: str, rows: list[Row], where: Mapping[str, Any]) -> list[int]:
    """A list of values matches any of them. Names match whatever their case."""
    chosen = list(range(len(rows)))
    for column, given in where.items():
        at = _position(table, column)
        values = [given] if isinstance(given, str) or not isinstance(given, Iterable) else [*given]
        blank, present = edits.blank_row(table), {_key(rows[index][at]) for index in chosen}
        wanted = {_key(_cell(table, None, blank, at, value)): value for value in values}
        if absent := [repr(value) for key, value in wanted.items() if key not in present]:
            seen = listing(dict.fromkeys(repr(rows[index][at]) for index in chosen), 8)
            remedy = f"The rows have {seen}." if chosen else "The table is empty."
            message = f"No row matches {listing(absent, 4)}."
            raise InputError([Problem(Place(table, None, column), message, remedy)])
        chosen = [index for index in chosen if _key(rows[index][at]) in wanted]
    if not chosen:
        raise InputError([Problem(Place(table), "There is no row to change.", "Use `add`.")])
    return chosen


def _scale(table: str, rows: list[Row], chosen: list[int], column: str, factor: float) -> None:
    """Blank cells stay blank."""
    at, place = _position(table, column), Place(table, None, column)
    if not (isinstance(factor, Real) and isfinite(factor)):
        raise InputError([Problem(place, f"{factor!r} is not a factor.", "Give a number.")])
    numbers = {i: cell for i in chosen if isinstance(cell := rows[i][at], int | float)}
    if not numbers:
        raise InputError([Problem(place, "These rows have no number to scale.", "Use `set`.")])
    for index, number in numbers.items():
        rows[index] = _with_values(table, index, rows[index], {column: number * float(factor)})


def _with_values(table: str, index: int, row: Row, values: Mapping[str, Any]) -> Row:
    # In the table's order, because the type of a setting's value depends on its key.
    for at, value in sorted((_position(table, name), value) for name, value in values.items()):
        row = edits.with_cell(row, at, _cell(table, index, row, at, value))
    return row


def _cell(table: str, index: int | None, row: Row, position: int, value: Any) -> Cell:
    """Values are read as if they were typed into the cell."""
    column = column_at(table, row, position)
    if raw_cell(value) == "":
        return None
    cell = parse_cell(("yes" if value else "no") if isinstance(value, bool) else str(value), column)
    if column.numeric and isinstance(cell, str):
        place = Place(table, index, TABLES[table].columns[position].name)
        raise InputError([Problem(place, f"{value!r} is not a number.", "Give a number or None.")])
    return cell


def _key(cell: Cell) -> Cell:
    return fold(cell) if isinstance(cell, str) else cell


def _position(table: str, column: str) -> int:
    if column not in (names := TABLES[table].column_names):
        remedy = f"This table has {', '.join(names)}."
        raise InputError([Problem(Place(table), f"There is no column {column}.", remedy)])
    return names.index(column)
