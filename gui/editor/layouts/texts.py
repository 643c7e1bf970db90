"""How cells, columns and places are worded on screen."""

from domain.data.chain import Chain
from domain.data.problems import Place
from domain.data.tables import TABLES, Column


def unit_text(column: Column, chain: Chain) -> str:
    if column.unit == column.name:
        return "per period"
    return column.unit.replace("money", chain.currency or "money")


def column_help(column: Column, chain: Chain) -> str:
    parts = [column.meaning]
    if column.unit:
        parts.append(f"In {unit_text(column, chain)}." if column.unit != "capacity" else "")
    if column.blank and "Blank:" not in column.meaning:
        parts.append(f"Blank: {column.blank}.")
    if column.symbol:
        parts.append(f"In the paper: {column.symbol}.")
    return " ".join(filter(None, parts))


def place_title(place: Place) -> str:
    parts = [TABLES[place.table].title if place.table in TABLES else place.table]
    if place.row is not None:
        parts.append(f"row {place.row + 1:,}")
    if place.column:
        parts.append(place.column.replace("_", " "))
    return ", ".join(parts)
