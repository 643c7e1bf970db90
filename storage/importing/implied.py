"""What a file leaves to be understood: a list of sites that has their capacities too, or demand
that names no product, because there is only one."""

from collections.abc import Collection, Iterator, Sequence
from dataclasses import replace

from domain.data.chain import fold
from domain.data.kinds import DEPOT
from domain.data.outline import ONE_PRODUCT
from domain.data.problems import Problem
from domain.data.tables import TABLES
from domain.wording import UNLIMITED
from storage.cells.headers import is_one_of
from storage.cells.sheets import Raw, Sheet, raw_text
from storage.cells.vocabulary import DEPOTS, MATERIALS, PRODUCTS
from storage.importing.extracting import RawTable
from storage.importing.layout import Context, Layout, with_uses
from storage.importing.matching import stem_of
from storage.importing.uses import CHOSEN, Use, are_distinct

# The tables whose figures a list of names may hold as well, and their column for those names.
GUESTS = {
    "plants": {"capacity_levels": "plant", "sources": "site"},
    "markets": {"demand": "market"},
    "items": {"prices": "product"},
}
_ASSUMED = {
    "periods": "the periods of the demand, or just one",
    "markets": "the markets of the demand",
    "items": f"one product, {ONE_PRODUCT}",
    "sources": "that each plant supplies it at no cost",
    "settings": "least cost as the aim, as there are no prices",
}


def with_what_goes_without_saying(layout: Layout, context: Context, is_second: bool) -> Layout:
    """`is_second` of a sheet that adds to another's table, as Warehouses does to Plants."""
    name, table, fixed = stem_of(layout.sheet.name), layout.table.name, {}
    if table == "items" and (is_one_of(name, PRODUCTS) or is_one_of(name, MATERIALS)):
        fixed["kind"] = "product" if is_one_of(name, PRODUCTS) else "raw"
    elif table == "plants" and is_second and is_one_of(name, DEPOTS):
        fixed["kind"] = DEPOT.name
    elif table == "capacity_levels" and are_distinct(layout.rows, layout.positions(keys=True)):
        fixed["level"] = "1"
    elif table in ("demand", "sources") and len(items := _possible(layout, context)) < 2:
        is_first_read = 0 in layout.uses or 0 in layout.passed  # or it may name the products
        if is_first_read and are_distinct(layout.rows, layout.positions(keys=True)):
            fixed[layout.table.column_names[0]] = items[0] if items else ONE_PRODUCT
    wanted = {column: raw for column, raw in fixed.items() if column not in layout.present}
    return replace(layout, fixed={**layout.fixed, **wanted}) if layout.uses else layout


def _possible(layout: Layout, context: Context) -> list[str]:
    """The items that a row could be for: a raw material has no demand."""
    names, table = context.names, layout.table
    return [item for item in names.listed("items") if names.fits(item, table.name, table.keys[0])]


def guests_of(host: Layout, context: Context, found: Collection[str]) -> Iterator[Layout]:
    """`found` are the tables that have rows in a sheet of their own."""
    names, taken = host.positions(keys=True), set(host.uses)
    columns = context.choices.columns.items()
    chosen = {(to or "").partition(".")[0] for (name, _), to in columns if name == host.sheet.name}
    # The host accounts for the columns that neither reads.
    passed = frozenset(range(max(map(len, (host.header, *host.rows)))))
    for table, key in GUESTS.get(host.table.name, {}).items() if len(names) == 1 else ():
        if table in found and table not in chosen:
            continue
        settled: dict[int, Use | None] = {**dict.fromkeys(taken), names[0]: Use(key, (), CHOSEN)}
        guest = replace(host, table=TABLES[table], fixed={}, problems=(), outside=())
        guest = replace(with_uses(guest, context, settled), passed=passed)
        guest = with_what_goes_without_saying(guest, context, False)
        news = f"This table was read from the {host.sheet.title}."
        if table == "capacity_levels" and "capacity" not in guest.present:
            guest = replace(guest, fixed={**guest.fixed, "capacity": UNLIMITED})
            news += f" That gives no capacity, so each is {UNLIMITED}."
        required = {column.name for column in guest.table.columns if column.required}
        if guest.positions(keys=False) and required <= guest.present:
            taken |= set(guest.uses)
            yield guest.telling(news)


def simplest_study(
    raws: Sequence[RawTable], absent: Collection[str]
) -> tuple[list[RawTable], list[Problem]]:
    """Of the `absent` tables, those that a study of one product can do without typing."""

    def cells(table: str, column: str) -> list[Raw]:
        own = (raw for raw in raws if raw.table.name == table)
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
    made = [
        RawTable(
            TABLES[name], Sheet(name), columns, range(1, len(next(iter(columns.values()))) + 1)
        )
        for name, columns in tables.items()
        if product and name in absent and all(each and all(each) for each in columns.values())
    ]
    assumed = "; ".join(_ASSUMED[raw.table.name] for raw in made)
    message = f"The file leaves some tables out, so ChainPlan assumes: {assumed}."
    return made, [Problem(None, message, "Add the tables if that is wrong.", "warning")] * bool(
        made
    )
