"""Gives a role to the column whose cells show it, where no header does."""

from collections.abc import Callable, Iterator, Mapping
from dataclasses import replace

from domain.data.problems import warning
from domain.records import words
from domain.records.choices import RETURN, RecordChoices
from domain.records.joining import bare_id
from domain.records.roles import CUSTOMERS, PRODUCTS, ROLES, SHIPMENTS, SITES
from domain.wording import listing
from storage.cells.raw_sheet import cell_at
from storage.records.dates import is_a_date
from storage.records.headers import Layout, column_hint, text_of
from storage.records.sheets import Rows
from storage.records.vocabulary import is_of_a_carrier, is_surcharge, is_whole_charge

# For each master: the role of its id, and the role of the lines' column that has those ids.
_KEYS = {PRODUCTS: ("product",) * 2, CUSTOMERS: ("customer",) * 2, SITES: ("site", "origin")}
_MOST, _FEWEST_IDS = 0.8, 2
# Without one of these roles the study is coarser than the user may think.
_WITHOUT = {
    (SHIPMENTS, "customer", "customer_name"): "so each place is one market",
    (PRODUCTS, "family"): "so that file does not sum the products into families",
}


def by_content(layouts: Mapping[str, Layout], choices: RecordChoices) -> dict[str, Layout]:
    """A role that the user has chosen, or has given no column, stays as it is."""
    found = dict(layouts)

    def give(kind: str, role: str, positions: list[int]) -> None:
        chosen = choices.columns.get(kind, {})
        taken = {found[kind].columns.get(each) for each in chosen}
        if len(positions) == 1 and role not in chosen and positions[0] not in taken:
            found[kind] = _with_role(found[kind], role, positions[0])

    if SHIPMENTS in found:
        give(SHIPMENTS, "customer", _all_ends(found[SHIPMENTS]))
        give(SHIPMENTS, "date", _columns_of(found[SHIPMENTS], "date", is_a_date))
        give(SHIPMENTS, "type", _types(found[SHIPMENTS]))
        give(SHIPMENTS, "freight", _whole_charges(found[SHIPMENTS]))
        for kind in (kind for kind in _KEYS if kind in found):
            key, role = _KEYS[kind]
            pairs = _joins(found[SHIPMENTS], role, found[kind], key)
            give(SHIPMENTS, role, [*{at for at, _ in pairs}])
            give(kind, key, [*{at for _, at in pairs}])
    return {kind: _with_notes(each, choices.columns.get(kind, {})) for kind, each in found.items()}


def _with_role(layout: Layout, role: str, at: int) -> Layout:
    if layout.columns.get(role) == at:
        return layout
    header, title = layout.headers[at], ROLES[layout.kind][role].lower()
    note = warning(
        None,
        f"In {layout.sheet.name}, “{header}” is taken as the {title}.",
        f"You can choose another column ({column_hint(layout.kind, role)}).",
    )
    hint = column_hint(layout.kind, role)
    return replace(
        layout,
        columns={old: own for old, own in layout.columns.items() if own != at} | {role: at},
        guessed={**layout.guessed, role: header},
        problems=[*(each for each in layout.problems if hint not in each.remedy), note],
    )


def _free(layout: Layout) -> list[int]:
    return [at for at in range(len(layout.headers)) if at not in layout.columns.values()]


def _texts(layout: Layout, rows: Rows, at: int) -> list[str]:
    return [*filter(None, (text_of(cell_at(row, at)) for row in rows[layout.header_row + 1 :]))]


def _columns_of(lines: Layout, role: str, fits: Callable[[str], object]) -> list[int]:
    """The columns with no role in which most cells fit, unless a column has the role."""
    if role in lines.columns:
        return []
    cells = {at: _texts(lines, lines.sheet.top, at) for at in _free(lines)}
    return [at for at, own in cells.items() if sum(map(bool, map(fits, own))) > _MOST * len(own)]


def _all_ends(lines: Layout) -> list[int]:
    """Destination site is any ship-to, if every line has one and no column has customers."""
    if "to_site" not in lines.columns or {"customer", "customer_name"} & {*lines.columns}:
        return []
    at, rows = lines.columns["to_site"], lines.sheet.top
    return [at] if len(_texts(lines, rows, at)) > _MOST * (len(rows) - lines.header_row) else []


def _types(lines: Layout) -> list[int]:
    """A column in which all say the same, such as Standard, may be about something else."""
    return [
        at
        for at in _columns_of(lines, "type", words.line_type)
        if len({*map(words.line_type, _texts(lines, lines.sheet.top, at))} - {""}) > 1
    ]


def _whole_charges(lines: Layout) -> list[int]:
    """Among order lines, Total cost is that of the goods. Among a carrier's bills it is freight."""
    if "product" in lines.columns or not any(map(is_of_a_carrier, lines.headers)):
        return []
    if "freight" in lines.columns and not any(map(is_surcharge, lines.headers)):
        return []
    return [at for at, header in enumerate(lines.headers) if is_whole_charge(header)]


def _joins(lines: Layout, role: str, master: Layout, key: str) -> list[tuple[int, int]]:
    """Pairs of a column of the lines and one of the master that has most of the same ids."""

    def pairs(rows: Rows, mine: list[int], theirs: list[int]) -> Iterator[tuple[int, int]]:
        listed = {at: {*map(bare_id, _texts(master, rows, at))} for at in theirs}
        for at in mine:
            ids = {*map(bare_id, _texts(lines, lines.sheet.top, at))}
            for other, known in listed.items():
                if len(ids & known) >= max(_FEWEST_IDS, len(ids) / 2):
                    yield at, other

    own = [lines.columns[role]] if role in lines.columns else []
    if not own and f"{role}_name" in lines.columns and key not in master.columns:
        return []
    known = [master.columns[each] for each in (key, "name") if each in master.columns]
    if own and any(pairs(master.sheet.top, own, known)):
        return []
    rows = next(master.sheet.chunks())
    if own and any(pairs(rows, own, known)):
        return []
    if own:
        return [*pairs(rows, own, _free(master))]
    return [*pairs(rows, _free(lines), [master.columns[key]] if key in master.columns else [])]


def _with_notes(layout: Layout, chosen: Mapping[str, str]) -> Layout:
    notes, name, free = [], layout.sheet.name, [layout.headers[at] for at in _free(layout)]
    for (kind, *roles), result in _WITHOUT.items():
        if kind == layout.kind and free and not {*roles} & {*layout.columns, *chosen}:
            title = ROLES[kind][roles[0]].lower()
            message = f"No column of {name} was recognised as the {title}, {result}."
            remedy = f"If it has one, say which ({column_hint(kind, roles[0])})."
            notes.append(warning(None, message, remedy))
    flags = [header for header in free if words.line_type(header) == RETURN]
    if flags and layout.kind == SHIPMENTS and "type" not in {*layout.columns, *chosen}:
        message = f"The column “{flags[0]}” of {name} is not read."
        remedy = "If it marks returns, give it the role type, and name its mark (`line_type`)."
        notes.append(warning(None, message, remedy))
    extras = [f"“{header}”" for header in free if is_surcharge(header)]
    if extras and "freight" in layout.columns and not is_whole_charge(layout.header("freight")):
        message = (
            f"The freight is “{layout.header('freight')}”, with no {listing(extras, 3)} added."
        )
        remedy = (
            f"To count all, export a column with the sum ({column_hint(SHIPMENTS, 'freight')})."
        )
        notes.append(warning(None, message, remedy))
    return replace(layout, problems=[*layout.problems, *notes])
