"""What each column of a sheet holds, by its header and, where that says too little, its cells."""

from collections import Counter, defaultdict
from collections.abc import Mapping, Sequence
from difflib import get_close_matches
from typing import NamedTuple

from domain.data.chain import fold
from domain.data.tables import Table
from storage.cells.headers import OTHER_WORD, is_one_of
from storage.cells.numbers import is_dash
from storage.cells.sheets import Body, Raw, is_blank, is_figure, raw_text
from storage.cells.vocabulary import DISTANCES
from storage.importing.headings import Heading, read_heading
from storage.importing.names import Names

CHOSEN = -1  # the distance of what the user has matched by hand
BY_CONTENT = OTHER_WORD + 2  # and of a column whose header said nothing
# What the cells under a bare name are. In other tables there is no telling.
_ACROSS = {
    "bom": "quantity",
    "demand": "quantity",
    "prices": "unit_profit",
    "factors": "factor",
    **dict.fromkeys(("sources", "source_costs", "lanes", "deliveries"), "unit_cost"),
}


class Use(NamedTuple):
    column: str | None  # None under a bare name that says nothing of what it holds
    keys: tuple[tuple[str, str], ...] = ()  # those that its header fills in, each with its name
    distance: int = 0  # of the header from the column's own name
    unit: str = ""
    is_bare: bool = False  # the header has only names


def usual_figure(table: str, sheet_name: str) -> str | None:
    is_of_distances = table in ("lanes", "deliveries") and is_one_of(sheet_name, DISTANCES)
    return "distance" if is_of_distances else _ACROSS.get(table)


def holds_figures(cells: Sequence[Raw]) -> bool:
    return 2 * sum(map(is_figure, cells)) > len(cells)


def uses_of(
    header: Sequence[Raw],
    rows: Body,
    table: Table,
    names: Names,
    figure: str | None,
    settled: Mapping[int, Use | None],
) -> dict[int, Use]:
    """`figure` is what a bare name heads. `settled` columns are not looked at."""
    uses = {at: use for at, use in settled.items() if use}
    open_ = [at for at in range(len(header)) if at not in settled]
    for at in open_:
        heading = read_heading(header[at], table.name, names)
        is_key = heading and table.column(heading.column or "").key
        if heading and is_key and _bears_out(heading, rows.sample(at), table, names):
            uses[at] = Use(heading.column, (), heading.distance)
    if table.name == "lanes":
        _part_the_ends(uses)
    taken = {use.column for use in uses.values()}
    free = [key.name for key in table.keys if key.refers_to and key.name not in taken]
    headings = {
        at: heading
        for at in open_
        if at not in uses
        and (heading := read_heading(header[at], table.name, names, free))
        and not (heading.column and table.column(heading.column).key)
        and _bears_out(heading, rows.sample(at), table, names)
    }
    uses |= {at: Use(h.column, (), h.distance, h.unit) for at, h in headings.items() if not h.names}
    across = {at: heading for at, heading in headings.items() if heading.names}
    unknown = [at for at in open_ if at not in uses and at not in across]
    uses |= _keys_by_content(unknown, uses, across, rows, table, names, free)
    uses |= _with_keys(across, uses, table, names, figure)
    uses |= _misspelt({at: header[at] for at in unknown if at not in uses}, uses, table, names)
    return _without_doubles(uses, header, rows)


def _bears_out(heading: Heading, cells: Sequence[Raw], table: Table, names: Names) -> bool:
    """Under a name, or a word that is not ours, the cells must be of the column's kind."""
    if not heading.column:
        return not cells or any(map(_may_be_a_figure, cells))
    column = table.column(heading.column)
    if (
        column.numeric
        and cells
        and all(names.knows(raw_text(c)) and not is_figure(c) for c in cells)
    ):
        return False  # the corner of a matrix
    if heading.distance < OTHER_WORD or not cells:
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


def _part_the_ends(uses: dict[int, Use]) -> None:
    """In “Supplier, Plant” and “From, Depot”, the second site is where the lane ends."""
    origins = [at for at, use in uses.items() if use.column == "origin"]
    loose = [at for at in origins if uses[at].distance >= OTHER_WORD]
    if len(origins) > 1 and loose and all(use.column != "destination" for use in uses.values()):
        uses[loose[-1]] = uses[loose[-1]]._replace(column="destination")


def _keys_by_content(
    unknown: Sequence[int],
    uses: Mapping[int, Use],
    across: Mapping[int, Heading],
    rows: Body,
    table: Table,
    names: Names,
    free: Sequence[str],
) -> dict[int, Use]:
    """A column of known names is the key that is missing, if the rows cannot do without it."""
    options = [names.keys_for(name, table.name, free) for h in across.values() for name in h.names]
    needed = {keys[0] for keys in options if len(keys) == 1}
    is_matrix = any(keys != ["period"] for keys in options)
    keys = [at for at, use in uses.items() if use.column and table.column(use.column).key]
    found: dict[int, Use] = {}
    for at in unknown:
        cells, taken = rows.sample(at), needed | {use.column for use in found.values()}
        # Numbers may be names by chance, but hardly years.
        are_years = all(len(raw_text(cell)) == 4 for cell in cells)
        may_be = ["period"] * are_years if at and holds_figures(cells) else free
        for column in (table.column(k) for k in free if cells and k in may_be and k not in taken):
            if 2 * sum(names.fits(cell, table.name, column) for cell in cells) >= len(cells):
                if column.required or is_matrix or not are_distinct(rows, [*keys, *found]):
                    found[at] = Use(column.name, (), OTHER_WORD if is_matrix else BY_CONTENT)
                break
    return found


def are_distinct(rows: Body, keys: Sequence[int]) -> bool:
    return len(set(zip(*map(rows.cells, keys), strict=True)) or [()]) >= len(rows)


def _with_keys(
    across: Mapping[int, Heading],
    uses: Mapping[int, Use],
    table: Table,
    names: Names,
    figure: str | None,
) -> dict[int, Use]:
    """Each name goes to the key that most of its neighbours fit; of equals, to the later."""
    plain = {use.column for use in uses.values() if not use.keys}
    free = [key.name for key in table.keys if key.name not in plain]
    options = {n: names.keys_for(n, table.name, free) for h in across.values() for n in h.names}
    votes = Counter(key for keys in options.values() for key in keys)
    found = {}
    for at, heading in across.items():
        keys: dict[str, str] = {}
        for name in heading.names:
            if fitting := [key for key in options[name] if key not in keys]:
                best = max(reversed(fitting), key=lambda key: (key == heading.key, votes[key]))
                keys[best] = name
        column, period = heading.column or figure, keys.get("period")
        # Beside a plain figure, a bare name is the user's own, and “quantity 2024” is history.
        is_history = (
            period and names.periods and not names.fits(period, table.name, table.column("period"))
        )
        is_own = column in plain and (is_history or not (heading.column or period))
        if len(keys) == len(heading.names) and not is_own:
            named = tuple(sorted(keys.items()))
            found[at] = Use(column, named, heading.distance, heading.unit, not heading.column)
    return found


def _misspelt(
    unknown: Mapping[int, Raw], uses: Mapping[int, Use], table: Table, names: Names
) -> dict[int, Use]:
    """Among names across, one that is nearly known is kept, for the checks to point out."""
    model = next((use for use in uses.values() if use.is_bare and len(use.keys) == 1), None)
    if model is None or model.keys[0][0] == "period":  # which are all much alike
        return {}
    [(key, _)] = model.keys
    known = names.allowed(table.name, table.column(key))[:2000] if unknown else []
    return {
        at: model._replace(keys=((key, raw_text(raw)),), unit="")
        for at, raw in list(unknown.items())[:50]
        if get_close_matches(fold(raw_text(raw))[:60], known, 1, 0.75)
    }


def _without_doubles(uses: Mapping[int, Use], header: Sequence[Raw], rows: Body) -> dict[int, Use]:
    """Of columns with one use, keep the best named. Rivals that remain really disagree."""

    def content(at: int) -> tuple[Raw, list[Raw]]:
        return header[at] if uses[at].keys else "", rows.cells(at)

    rivals = defaultdict(list)
    for position, use in sorted(uses.items(), key=lambda each: each[1].distance):
        rivals[use.column, use.keys].append(position)
    kept = []
    for first, *others in rivals.values():
        equals = [at for at in others if uses[at].keys or uses[at].distance == uses[first].distance]
        kept += [first, *(at for at in equals if content(at) != content(first))]
    return {position: uses[position] for position in sorted(kept)}


def chosen_across(
    header: Sequence[Raw], rows: Body, uses: Mapping[int, Use], key: str, column: str
) -> dict[int, Use]:
    """Every headed column of figures that has no other use stands for one name of this key."""
    return {
        at: Use(column, ((key, raw_text(raw)),), CHOSEN)
        for at, raw in enumerate(header)
        if not is_blank(raw)
        and (at not in uses or (uses[at].is_bare and len(uses[at].keys) == 1))
        and holds_figures(rows.sample(at))
    }
