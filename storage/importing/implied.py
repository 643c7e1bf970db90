"""What a file leaves to be understood: a list of sites that has their capacities too, or demand
that names no product, because there is only one."""

from collections.abc import Collection, Iterator, Mapping
from dataclasses import replace

from domain.data.kinds import DEPOT
from domain.data.outline import ONE_PRODUCT
from domain.data.tables import TABLES
from domain.text.wording import listing
from storage.cells.headers import is_one_of
from storage.cells.sheets import Raw, Sheet, is_blank, raw_text
from storage.cells.vocabulary import DEPOTS, MATERIALS, PRODUCTS
from storage.importing.extracting import RawTable
from storage.importing.layout import Context, Layout, with_uses
from storage.importing.matching import stem_of
from storage.importing.uses import CHOSEN, Use

# The tables whose figures a list of names may hold as well, and their column for those names.
GUESTS = {
    "plants": {"capacity_levels": "plant", "sources": "site"},
    "markets": {"demand": "market"},
    "items": {"prices": "product"},
}


def with_what_goes_without_saying(layout: Layout, context: Context, is_second: bool) -> Layout:
    """`is_second` of a sheet that adds to another's table, as Warehouses does to Plants."""
    name, table, fixed = stem_of(layout.sheet.name), layout.table.name, {}
    if table == "items" and (is_one_of(name, PRODUCTS) or is_one_of(name, MATERIALS)):
        fixed["kind"] = "product" if is_one_of(name, PRODUCTS) else "raw"
    elif table == "plants" and is_second and is_one_of(name, DEPOTS):
        fixed["kind"] = DEPOT.name
    elif table == "capacity_levels" and (sites := layout.positions(keys=True)):
        if len(set(layout.cells(sites[0]))) == len(layout.rows):
            fixed["level"] = "1"
    elif table in ("demand", "sources") and len(items := context.names.listed("items")) < 2:
        key, used = layout.table.column_names[0], layout.uses
        has_other_words = any(at not in used and at not in layout.passed and isinstance(raw, str) and not is_blank(raw) and at == 0 for at, raw in enumerate(layout.header))
        if not has_other_words:
            fixed[key] = items[0] if items else ONE_PRODUCT
    wanted = {column: raw for column, raw in fixed.items() if column not in layout.present}
    return replace(layout, fixed={**layout.fixed, **wanted}) if layout.uses else layout


def guests_of(host: Layout, context: Context, found: Collection[str]) -> Iterator[Layout]:
    """`found` are the tables that have rows in a sheet of their own."""
    names, taken = host.positions(keys=True), set(host.uses)
    for table, key in GUESTS.get(host.table.name, {}).items():
        is_depots = table == "sources" and host.fixed.get("kind") == DEPOT.name
        if table in found or len(names) != 1 or (is_depots and len(context.names.listed("items")) > 1):
            continue
        settled: dict[int, Use | None] = {**dict.fromkeys(taken), names[0]: Use(key, (), CHOSEN)}
        guest = with_uses(replace(host, table=TABLES[table], fixed={}, problems=(), outside=()), context, settled)
        guest = replace(guest, passed=frozenset(range(max(map(len, (host.header, *host.rows))))))
        guest = with_what_goes_without_saying(guest, context, False)
        required = {column.name for column in guest.table.columns if column.required}
        if guest.positions(keys=False) and required <= guest.present:
            taken |= set(guest.uses)
            yield guest.telling(f"This table was read from the {host.sheet.title}.")


def simplest_study(raws: Mapping[str, RawTable], context: Context) -> dict[str, RawTable]:
    """The tables that a study of one product leaves out, where neither file nor project has them."""
    into, demand = context.choices.into, raws["demand"]
    plants = [] if "plants" not in raws else list(zip(raws["plants"].columns["plant"], raws["plants"].columns.get("kind") or [""] * len(raws["plants"].numbers), strict=True))
    makers = [name for name, kind in plants if raw_text(kind).casefold() != DEPOT.name]
    product = next(iter(demand.columns["product"]), ONE_PRODUCT)
    tables: dict[str, dict[str, list[Raw]]] = {
        "periods": {"period": list(dict.fromkeys(demand.columns.get("period", ()))) or ["Year 1"]},
        "markets": {"market": list(dict.fromkeys(demand.columns.get("market", ())))},
        "items": {"item": [product], "kind": ["product"]},
        "sources": {"item": [product] * len(makers), "site": makers},
    }
    return {
        name: made_up(name, columns)
        for name, columns in tables.items()
        if name not in raws and not into.rows(name) and all(cells and not any(map(is_blank, cells)) for cells in columns.values())
    }


def made_up(table: str, columns: Mapping[str, list[Raw]]) -> RawTable:
    size = len(next(iter(columns.values())))
    return RawTable(TABLES[table], Sheet(table), columns, range(1, size + 1))


def news_of(tables: Collection[str]) -> str:
    words = {
        "periods": "the periods are those of the demand, or one",
        "markets": "the markets are those of the demand",
        "items": f"there is one product, {ONE_PRODUCT}",
        "sources": "each plant supplies it, at no cost",
        "settings": "the aim is the least cost, as there are no prices",
    }
    return f"The file leaves some tables out, so {listing(words[name] for name in words if name in tables)}."
