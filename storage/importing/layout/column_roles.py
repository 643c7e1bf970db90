"""Decides what each column of a sheet holds, by its header or else by its cells."""

from collections import Counter, defaultdict
from collections.abc import Mapping, Sequence
from difflib import get_close_matches
from typing import NamedTuple

from domain.data.chain import fold
from domain.data.tables import Table
from storage.cells.name_matching import SYNONYM, is_one_of
from storage.cells.numbers import is_dash
from storage.cells.raw_sheet import DataRows, Raw, is_blank, is_figure, raw_text
from storage.cells.vocabulary import DISTANCES
from storage.importing.known_names import KnownNames
from storage.importing.layout.header_text import ParsedHeader, parse_header

CHOSEN = -1  # the match distance of a column that the user matched by hand
BY_CONTENT = SYNONYM + 2  # the match distance of a column recognised only by its cells
Keys = tuple[tuple[str, str], ...]  # pairs of a key and a name, such as ("period", "2027")


class ColumnRole(NamedTuple):
    column: str | None  # the table's column; None if the header is a name and no column is usual
    keys: Keys = ()  # the keys that the header fills in, as in “cost 2027”
    distance: int = 0  # how loosely the header matches the column's name; 0 is exact
    unit: str = ""
    is_name_only: bool = False  # the header holds only names, as in a matrix
    key_unit: str = ""  # of a number in the header, as in “up to 500 kg”

    @property
    def is_single_name(self) -> bool:
        return self.is_name_only and len(self.keys) == 1


def matrix_figure(table: Table, sheet_name: str) -> str | None:
    """The column that the cells of a matrix go to, unless a header or a caption names another."""
    if "distance" in table.column_names and is_one_of(sheet_name, DISTANCES):
        return "distance"
    return next(iter(table.hints.matrix_figures), None)


def holds_figures(cells: Sequence[Raw]) -> bool:
    return 2 * sum(map(is_figure, cells)) > len(cells)


def find_roles(
    header: Sequence[Raw],
    rows: DataRows,
    table: Table,
    names: KnownNames,
    figure: str | None,
    settled: Mapping[int, ColumnRole | None],
) -> dict[int, ColumnRole]:
    """The role of each column. `figure` is what a matrix holds. `settled` roles are kept."""
    roles = {at: role for at, role in settled.items() if role}
    unsettled = [at for at in range(len(header)) if at not in settled]
    for at in unsettled:
        parsed = parse_header(header[at], table.name, names)
        is_key = parsed and table.column(parsed.column or "").key
        if parsed and is_key and _cells_fit(parsed, rows.sample(at), table, names):
            # Beside a column of markets, one of their regions is only a remark.
            is_of_groups = parsed.distance >= SYNONYM and names.are_groups(rows.sample(at))
            roles[at] = ColumnRole(parsed.column, (), parsed.distance + is_of_groups, parsed.unit)
    if table.hints.ends:
        _split_route_ends(roles, *table.hints.ends)
    taken = {role.column for role in roles.values()}
    free = [key.name for key in table.keys if key.refers_to and key.name not in taken]
    headers = {
        at: parsed
        for at in unsettled
        if at not in roles
        and (parsed := parse_header(header[at], table.name, names, free))
        and not (parsed.column and table.column(parsed.column).key)
        and _cells_fit(parsed, rows.sample(at), table, names)
    }
    roles |= {
        at: ColumnRole(h.column, (), h.distance, h.unit) for at, h in headers.items() if not h.names
    }
    across = {at: parsed for at, parsed in headers.items() if parsed.names}
    unknown = [at for at in unsettled if at not in roles and at not in across]
    roles |= _keys_by_content(unknown, roles, across, rows, table, names, free)
    roles |= _with_keys(across, roles, table, names, figure)
    roles |= _misspelt({at: header[at] for at in unknown if at not in roles}, roles, table, names)
    return without_duplicates(roles, header, rows)


def _cells_fit(parsed: ParsedHeader, cells: Sequence[Raw], table: Table, names: KnownNames) -> bool:
    """Whether the cells are of the kind that the header suggests. An exact header is trusted."""
    if not parsed.column:
        return not cells or any(map(_may_be_a_figure, cells))
    column = table.column(parsed.column)
    are_names = (names.knows(raw_text(cell)) and not is_figure(cell) for cell in cells)
    if column.numeric and cells and all(are_names):
        return False  # this is a matrix's first column, and its header names the figures
    if parsed.distance < SYNONYM or not cells:
        return True
    if column.numeric:
        others = [cell for cell in cells if fold(raw_text(cell)) not in column.words]
        return not others or holds_figures(others)
    if column.refers_to and names.has_any(column):
        is_known = any(names.fits(cell, table.name, column) for cell in cells)
        return is_known or (column.required and not holds_figures(cells))
    return True


def _may_be_a_figure(cell: Raw) -> bool:
    return not isinstance(cell, str) or is_dash(cell) or any(map(str.isdigit, cell))


def _split_route_ends(roles: dict[int, ColumnRole], start: str, end: str) -> None:
    """If two headers both read as the start of a route, as in “Supplier, Plant”, one is its end."""
    starts = [at for at, role in roles.items() if role.column == start]
    loose = [at for at in starts if roles[at].distance >= SYNONYM]
    if len(starts) > 1 and loose and all(role.column != end for role in roles.values()):
        roles[loose[-1]] = roles[loose[-1]]._replace(column=end)


def _keys_by_content(
    unknown: Sequence[int],
    roles: Mapping[int, ColumnRole],
    across: Mapping[int, ParsedHeader],
    rows: DataRows,
    table: Table,
    names: KnownNames,
    free: Sequence[str],
) -> dict[int, ColumnRole]:
    """Take a column of known names for a missing key, if the rows need that key."""
    options = [names.keys_for(name, table.name, free) for h in across.values() for name in h.names]
    needed = {keys[0] for keys in options if len(keys) == 1}
    is_matrix = any(keys != ["period"] for keys in options)
    keys = [at for at, role in roles.items() if role.column and table.column(role.column).key]
    found: dict[int, ColumnRole] = {}
    for at in unknown:
        cells, taken = rows.sample(at), needed | {role.column for role in found.values()}
        # Numbers may match names by chance, so a column of numbers can only be years.
        are_years = all(len(raw_text(cell)) == 4 for cell in cells)
        may_be = free
        if at and holds_figures(cells):
            may_be = ["period"] if are_years else []
        for column in (table.column(k) for k in free if cells and k in may_be and k not in taken):
            if 2 * sum(names.fits(cell, table.name, column) for cell in cells) >= len(cells):
                if column.required or is_matrix or not are_distinct(rows, [*keys, *found]):
                    found[at] = ColumnRole(column.name, (), SYNONYM if is_matrix else BY_CONTENT)
                break
    return found


def are_distinct(rows: DataRows, keys: Sequence[int]) -> bool:
    return len(set(zip(*map(rows.cells, keys), strict=True)) or [()]) >= len(rows)


def _with_keys(
    across: Mapping[int, ParsedHeader],
    roles: Mapping[int, ColumnRole],
    table: Table,
    names: KnownNames,
    figure: str | None,
) -> dict[int, ColumnRole]:
    """Give each name in a header to the key that most headers fit. The later key wins a tie."""
    plain = {role.column for role in roles.values() if not role.keys}
    free = [key.name for key in table.keys if key.name not in plain]
    options = {n: names.keys_for(n, table.name, free) for h in across.values() for n in h.names}
    votes = Counter(key for keys in options.values() for key in keys)
    found = {}
    for at, parsed in across.items():
        keys: dict[str, str] = {}
        for name in parsed.names:
            if fitting := [key for key in options[name] if key not in keys]:
                best = max(reversed(fitting), key=lambda key: (key == parsed.key, votes[key]))
                keys[best] = name
        column, period = parsed.column or figure, keys.get("period", "")
        # Beside a plain "quantity", a lone name or "quantity 2024" is the user's own column.
        has_periods = bool(period and names.periods)
        is_history = has_periods and not names.fits(period, table.name, table.column("period"))
        is_own = column in plain and (is_history or not (parsed.column or period))
        if len(keys) == len(parsed.names) and not is_own:
            named = tuple(sorted(keys.items()))
            found[at] = ColumnRole(column, named, parsed.distance, parsed.unit, not parsed.column)
    return found


def _misspelt(
    unknown: Mapping[int, Raw], roles: Mapping[int, ColumnRole], table: Table, names: KnownNames
) -> dict[int, ColumnRole]:
    """Keep a matrix's header that is nearly a known name, so that the checks can report it."""
    model = next((role for role in roles.values() if role.is_single_name), None)
    if model is None or model.keys[0][0] == "period":  # periods all look alike
        return {}
    [(key, _)] = model.keys
    known = names.allowed(table.name, table.column(key))[:2000] if unknown else []
    return {
        at: model._replace(keys=((key, raw_text(raw)),), unit="")
        for at, raw in list(unknown.items())[:50]
        if get_close_matches(fold(raw_text(raw))[:60], known, 1, 0.75)
    }


def without_duplicates(
    roles: Mapping[int, ColumnRole], header: Sequence[Raw], rows: DataRows
) -> dict[int, ColumnRole]:
    """Of columns with the same role, keep the best named, and any equal one that disagrees."""

    def content(at: int) -> tuple[Raw, list[Raw]]:
        return header[at] if roles[at].keys else "", rows.cells(at)

    by_role = defaultdict(list)
    for position, role in sorted(roles.items(), key=lambda each: each[1].distance):
        by_role[role.column, role.keys].append(position)
    kept = []
    for first, *others in by_role.values():
        equals = [
            at for at in others if roles[at].keys or roles[at].distance == roles[first].distance
        ]
        kept += [first, *(at for at in equals if content(at) != content(first))]
    return {position: roles[position] for position in sorted(kept)}


def chosen_matrix_roles(
    header: Sequence[Raw], rows: DataRows, roles: Mapping[int, ColumnRole], key: str, column: str
) -> dict[int, ColumnRole]:
    """Read each otherwise unused column of figures as `column`, for the `key` in its header."""
    return {
        at: ColumnRole(column, ((key, raw_text(raw)),), CHOSEN)
        for at, raw in enumerate(header)
        if not is_blank(raw)
        and (at not in roles or roles[at].is_single_name)
        and holds_figures(rows.sample(at))
    }
