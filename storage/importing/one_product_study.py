"""Makes up the tables that are obvious in a study of one product, if the file leaves them out."""

from collections.abc import Collection, Iterable, Sequence

from domain.data.chain import fold
from domain.data.kinds import DEPOT
from domain.data.outline import ONE_PRODUCT
from domain.data.problems import Problem, warning
from domain.data.tables import TABLES
from storage.cells.raw_sheet import Raw, RawSheet, raw_text
from storage.importing.layout.sheet_layout import SheetLayout
from storage.importing.values.raw_table import RawTable

_ASSUMED = {
    "periods": "the periods of the demand, or just one",
    "markets": "the markets of the demand",
    "items": f"one product, {ONE_PRODUCT}",
    "sources": "that each plant supplies it at no cost",
    "settings": "least cost as the aim, as there are no prices",
}


def is_one_product_study(layouts: Iterable[SheetLayout]) -> bool:
    """Whether the sheet of demand has no column for the product."""
    return any(each.table.name == "demand" and "product" in each.constants for each in layouts)


def assumed_tables(
    raw_tables: Sequence[RawTable], absent: Collection[str]
) -> tuple[list[RawTable], list[Problem]]:
    """Those of the `absent` tables that can be made up, and a warning that lists them."""

    def cells(table: str, column: str) -> list[Raw]:
        own = (raw for raw in raw_tables if raw.table.name == table)
        return [c for raw in own for c in raw.columns.get(column) or [""] * len(raw.numbers)]

    sites = zip(cells("plants", "plant"), cells("plants", "kind"), strict=True)
    makers = [name for name, kind in sites if fold(raw_text(kind)) != DEPOT.name]
    product = cells("demand", "product")[:1]
    periods, markets = ([*dict.fromkeys(cells("demand", key))] for key in ("period", "market"))
    tables: dict[str, dict[str, list[Raw]]] = {
        "periods": {"period": periods if any(periods) else ["Year 1"]},
        "markets": {"market": markets},
        "items": {"item": product, "kind": ["product"]},
        "sources": {"item": product * len(makers), "site": makers},
    }
    if {"items", "prices"} <= set(absent):
        tables["settings"] = {"key": ["objective"], "value": ["cost"]}
    made = []
    for name, columns in tables.items():
        if product and name in absent and all(each and all(each) for each in columns.values()):
            numbers = range(1, len(next(iter(columns.values()))) + 1)
            made.append(RawTable(TABLES[name], RawSheet(name), columns, numbers))
    assumed = "; ".join(_ASSUMED[raw.table.name] for raw in made)
    message = f"The file leaves some tables out, so ChainPlan assumes: {assumed}."
    return made, [warning(None, message, "Add the tables if that is wrong.")] if made else []
