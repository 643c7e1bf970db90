"""How cells, columns and places are worded on screen."""

from dataclasses import replace

from domain.data.chain import Chain
from domain.data.problems import Place
from domain.data.tables import TABLES, Column
from domain.wording import listing
from gui.editor.layouts.sheets import EditorSheet


def unit_text(column: Column, chain: Chain) -> str:
    if column.unit == "capacity" and column.name.endswith("capacity"):
        return "per period"
    weighed = replace(column, unit=column.unit.replace("weight", chain.weight_unit or "weight"))
    return weighed.unit_in(chain.currency, chain.distance_unit)


def column_help(column: Column, chain: Chain) -> str:
    parts = [column.meaning]
    if column.unit:
        parts.append(f"In {unit_text(column, chain)}." if column.unit != "capacity" else "")
    if column.blank and "Blank:" not in column.meaning:
        parts.append(f"Blank: {column.blank}.")
    if column.label:
        parts.append(f"In files: {column.name}.")
    if column.symbol:
        parts.append(f"In the paper: {column.symbol}.")
    return " ".join(filter(None, parts))


def blank_help(sheet: EditorSheet, index: int, position: int) -> str:
    column = sheet.declared(index, position)
    if inherited := sheet.inherited(index, position):
        return f"As in {place_title(Place(inherited.table, inherited.row))}."
    names = [name for table in column.refers_to for name in sheet.chain.names(table)]
    if not (column.wildcard and names):
        return ""
    return f"Each one, separately, of those that fit: {listing(names, 6)}."


def place_title(place: Place) -> str:
    parts = [TABLES[place.table].title if place.table in TABLES else place.table]
    if place.row is not None:
        parts.append(f"row {place.row + 1:,}")
    if place.column:
        labels = (
            {c.name: c.label for c in TABLES[place.table].columns} if place.table in TABLES else {}
        )
        parts.append(labels.get(place.column, "").lower() or place.column.replace("_", " "))
    return ", ".join(parts)
