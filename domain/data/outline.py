"""The outline of a new study: what it starts with, and the rows that are filled in as it grows."""

from collections.abc import Mapping
from dataclasses import asdict, dataclass
from typing import Any

from domain.data.chain import Chain, Row, fold, make_row
from domain.data.edits import with_cell
from domain.data.groups import groups_of
from domain.data.kinds import DEPOT, PLANT
from domain.wording import UNLIMITED

ONE_PRODUCT = "Goods"


@dataclass(frozen=True)
class Outline:
    """The answers given in the New dialog that no table holds."""

    has_parts: bool = False
    has_depots: bool = False
    has_today: bool = False

    def to_remember(self) -> dict[str, Any]:
        return {"outline": asdict(self)}

    @classmethod
    def recalled(cls, remembered: Mapping[str, Any]) -> "Outline | None":
        """The stored outline, or None if the project did not start from the New dialog."""
        answers = remembered.get("outline")
        if not isinstance(answers, dict):
            return None
        return cls(*(bool(answers.get(name)) for name in asdict(cls())))


def first_chain(outline: Outline, periods: int, **settings: str) -> Chain:
    """Blank settings are left out. The periods are years, and few firms keep stock for so long."""
    settings = {**settings, "carry_stock": "no"}
    return Chain.from_records(
        settings=[{"key": key, "value": value} for key, value in settings.items() if value],
        periods=[{"period": f"Year {number}"} for number in range(1, periods + 1)],
        items=[] if outline.has_parts else [{"item": ONE_PRODUCT, "kind": "product"}],
    )


def filled_in(outline: Outline, before: Chain, after: Chain) -> Chain:
    """`after`, with the rows that its new names need. Deleted rows are not put back."""
    if after.rows("plants") is not before.rows("plants"):
        levelled = set(map(fold, after.column("capacity_levels", "plant")))
        levels = [
            make_row("capacity_levels", plant=name, level=1, capacity=UNLIMITED)
            for name in _new_names(before, after, "plants")
            if fold(name) not in levelled
        ]
        after = _with_more(after, "capacity_levels", levels)
    if outline.has_parts:
        return after
    return _with_demand(before, _with_sources(before, after))


def _new_names(before: Chain, after: Chain, table: str) -> list[str]:
    known = set(map(fold, before.names(table)))
    return [name for name in after.names(table) if fold(name) not in known]


def _with_more(chain: Chain, table: str, rows: list[Row]) -> Chain:
    return chain.with_rows(table, [*chain.rows(table), *rows]) if rows else chain


def _with_sources(before: Chain, after: Chain) -> Chain:
    """Make each plant a source of each product. A new depot loses its rows without figures."""
    if all(after.rows(table) is before.rows(table) for table in ("plants", "items")):
        return after
    if turned := after.sites(DEPOT).keys() & before.sites(PLANT).keys():
        rows = after.rows("sources")
        kept = (row for row in rows if fold(row[1]) not in turned or set(row[2:]) != {None})
        after = after.with_rows("sources", kept)
    listed = {(fold(item), fold(site)) for item, site, *_ in after.rows("sources")}
    items, sites = ({pair[side] for pair in listed} for side in (0, 1))
    old_items, old_sites = (
        items | set(map(fold, before.products())),
        sites | before.sites(PLANT).keys(),
    )
    new = [
        make_row("sources", item=item, site=site)
        for item in after.products()
        for key, (site, _) in after.sites(PLANT).items()
        if fold(item) not in old_items or key not in old_sites
    ]
    return _with_more(after, "sources", new)


def _with_demand(before: Chain, after: Chain) -> Chain:
    """If there is one product, give each new market a row, and fill in blank products."""
    if all(after.rows(table) is before.rows(table) for table in ("markets", "demand")):
        return after
    if len(products := after.products()) != 1:
        return after
    rows = after.rows("demand")
    if any(row[0] is None and any(row) for row in rows):
        named = (with_cell(r, 0, products[0]) if r[0] is None and any(r) else r for r in rows)
        after = after.with_rows("demand", named)
    typed = set(map(fold, set(after.column("demand", "market"))))
    covered = typed | groups_of(after).scope("demand", "market").covered_by_any(typed)
    markets = [name for name in _new_names(before, after, "markets") if fold(name) not in covered]
    new = [make_row("demand", product=products[0], market=name) for name in markets]
    return _with_more(after, "demand", [] if "" in covered else new)
