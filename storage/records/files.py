"""The files of a company's records: what kind each is, and reading them all."""

from collections.abc import Mapping, Sequence
from dataclasses import replace

from domain.data.problems import InputError
from domain.records.choices import RecordChoices
from domain.records.contents import Lines, Masters, OnProgress
from domain.records.roles import CUSTOMERS, PRODUCTS, RATES, ROLES, SHIPMENTS, SITES
from domain.records.words import words_in
from storage.records.by_content import by_content
from storage.records.headers import Layout as Layout
from storage.records.headers import (
    best_layout,
    layout_of,
    likeness,
    require_sound,
    with_lacking_roles,
)
from storage.records.headers import role_called as role_called
from storage.records.lines import read_lines
from storage.records.masters import read_masters
from storage.records.rate_card import bands_of, card_layout, read_card
from storage.records.sheets import Sheet as Sheet
from storage.records.sheets import open_sheets as open_sheets

Files = Mapping[str, Sequence[Sheet]]  # by kind of file
_FILE_WORDS = {
    PRODUCTS: ("sku", "product", "item", "material", "artikel", "articul", "article", "produ"),
    SITES: ("site", "plant", "warehouse", "facilit", "depot", "dc", "werk", "standort", "centro"),
    CUSTOMERS: ("customer", "kunde", "client", "ship"),
}


def layouts_of(files: Files, choices: RecordChoices) -> dict[str, Layout]:
    """For each kind: the layout of the sheet that is most like it. Nothing is refused yet."""
    found = {}
    for kind, sheets in files.items():
        chosen = choices.columns.get(kind, {})
        own = [
            sheet for sheet in sheets if len(sheets) == 1 or kind_of_sheet(sheet) == kind
        ] or sheets
        if kind == RATES:
            found[kind] = max((card_layout(each, chosen) for each in own), key=likeness)
        else:
            found[kind] = best_layout(own, kind, chosen)
    return {kind: with_lacking_roles(each) for kind, each in by_content(found, choices).items()}


def kind_of_sheet(sheet: Sheet) -> str | None:
    layouts = {kind: layout_of(sheet, kind, {}) for kind in ROLES if kind != RATES}
    card, lines = card_layout(sheet, {}), layouts.pop(SHIPMENTS)
    if likeness(lines)[0] and len(lines.columns) > max(len(e.columns) for e in layouts.values()):
        return SHIPMENTS
    is_matrix = bool(bands_of(card)) and card.header_row <= min(
        e.header_row for e in layouts.values()
    )
    if is_matrix or ({"rate", "distance"} <= card.columns.keys() and "date" not in lines.columns):
        return RATES
    if "date" in lines.columns and len(lines.columns) > 2:
        return SHIPMENTS

    def score(kind: str) -> tuple[int, bool]:
        is_named = any(word.startswith(_FILE_WORDS[kind]) for word in words_in(sheet.name))
        layout = layouts[kind]
        is_whole = likeness(layout)[0] and (kind == PRODUCTS or len(layout.columns) > 1)
        return len(layout.columns) if is_whole else 0, is_named

    best = max((CUSTOMERS, SITES, PRODUCTS), key=score)
    return best if score(best)[0] else RATES if bands_of(card) else None


def read_shipments(
    sheets: Sequence[Sheet], layout: Layout, choices: RecordChoices, progress: OnProgress
) -> Lines:
    """All the sheets that have the same columns are read, as a sheet for each year has."""
    require_sound(layout)
    chosen = {**choices.columns.get(SHIPMENTS, {}), **layout.guessed}
    layouts = [layout_of(sheet, SHIPMENTS, chosen) for sheet in sheets]
    alike = [each for each in layouts if _headers(each) == _headers(layout)]
    for other in layouts:
        is_meant = other.sheet.is_whole_file or kind_of_sheet(other.sheet) == SHIPMENTS
        if is_meant and other not in alike:
            raise InputError(
                f"{other.sheet.name} does not have the columns of the shipment lines in "
                f"{layout.sheet.name}. Give them the same headers, or leave one out."
            )
    return read_lines(alike, choices, progress)


def read_other_files(layouts: Mapping[str, Layout], choices: RecordChoices) -> Masters:
    for layout in layouts.values():
        require_sound(layout)
    masters = read_masters(layouts, choices.number_format)
    return (
        replace(masters, card=read_card(layouts[RATES], choices)) if RATES in layouts else masters
    )


def _headers(layout: Layout) -> dict[str, str]:
    return {role: layout.header(role).casefold() for role in layout.columns}
