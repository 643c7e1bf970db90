"""What is wrong with a layout, and an account of every column that is guessed at or not used."""

import re
from collections import Counter
from collections.abc import Iterator, Sequence

from domain.data import limits
from domain.data.chain import fold
from domain.data.problems import Place, Problem
from domain.wording import listing
from storage.cells.headers import OTHER_WORD, nearest
from storage.cells.sheets import Raw, column_letters, figure, is_blank, is_figure, raw_text
from storage.cells.units import Unit, read_unit
from storage.cells.vocabulary import TOTALS
from storage.importing.layout import Layout, rows_in_words
from storage.importing.uses import BY_CONTENT, are_distinct, holds_figures

# A table has to have one of these, or its figures would all be 0. Others are required anyway.
_FIGURES = {
    "scenarios": ("probability",),
    "capacity_levels": ("depreciation", "investment", "running_cost"),
    "expansions": ("depreciation", "investment"),
    "sources": ("unit_cost",),
    "source_costs": ("unit_cost", "holding_cost", "min_stock", "availability"),
    "lanes": ("unit_cost", "distance_cost", "distance"),
    "deliveries": ("unit_cost", "distance_cost", "distance"),
}
_NO_FIGURE = re.compile(r"(.*[ _])?(id|no|nr|number|code|index|#)\.?")
_PER_UNIT = re.compile(r" ?(/|per ) ?[^\W\d_]+\.?$")  # as in 10 EUR/pc


def layout_problems(layout: Layout) -> Iterator[Problem]:
    table = layout.table
    yield from layout.problems
    if not layout.header:
        message = f"The {layout.sheet.title} is empty."
        yield Problem(Place(table.name), message, "Export it again if it should not be.", "warning")
    elif len(layout.rows) > limits.ROWS:
        yield limits.too_many_rows(table.name)
    elif not layout.uses:
        message = f"The {layout.sheet.title} has no header that names its columns."
        remedy = f"Put a row with {listing(table.column_names)} above the data."
        yield Problem(Place(table.name), message, remedy)
    else:
        for find in (_missing, _clashes, _spilled, _ignored, _guesses):
            yield from find(layout)


def _unused(layout: Layout) -> list[int]:
    width = max(len(layout.header), max(map(len, layout.rows), default=0))
    return [at for at in range(width) if at not in layout.uses and at not in layout.passed]


def _title(layout: Layout, position: int) -> str:
    header = raw_text(layout.header[position]) if position < len(layout.header) else ""
    return f"“{header[:60]}”" if header else f"{column_letters(position)} (no header)"


def left_over_figures(layout: Layout) -> list[int]:
    """The columns of numbers that are not read, but for a matrix's totals and row numbers."""
    found = []
    for at in _unused(layout):
        header = fold(raw_text(layout.header[at])) if at < len(layout.header) else ""
        cells = [_PER_UNIT.sub("", raw_text(raw)[:60]) for raw in layout.rows.sample(at)]
        values = [figure(cell).point for cell in cells]
        counts = not header and values in ([*range(len(cells))], [*range(1, len(cells) + 1)])
        is_sparse = not header and 2 * layout.cells(at).count("") > len(layout.rows)
        is_a_total = header in TOTALS and any(use.keys for use in layout.uses.values())
        if holds_figures(cells) and not (
            counts or is_sparse or is_a_total or _NO_FIGURE.fullmatch(header)
        ):
            found.append(at)
    return found


def _missing(layout: Layout) -> Iterator[Problem]:
    table, present = layout.table, layout.present
    where = f"The header (row {layout.header_number} of the {layout.sheet.title})"
    unused = [raw_text(layout.header[at]) for at in _unused(layout) if at < len(layout.header)]
    for column in table.columns:
        if column.required and column.name not in present:
            guess = nearest(column.name, unused)
            remedy = f"If “{guess}” is meant, rename it {column.name}." if guess else "Add it."
            yield Problem(
                Place(table.name, None, column.name), f"{where} lacks this column.", remedy
            )
    wanted = _FIGURES.get(table.name, ())
    if wanted and present.isdisjoint(wanted) and (left := left_over_figures(layout)):
        titles = listing((_title(layout, at) for at in left), 4)
        yield Problem(
            Place(table.name, None, wanted[0]),
            f"{where} lacks this column, while the numbers under {titles} would not be used.",
            f"Rename the column that is meant {wanted[0]}; or, if none is, add an empty one.",
        )


def _clashes(layout: Layout) -> Iterator[Problem]:
    table, uses = layout.table, layout.uses.values()
    for (name, keys), times in Counter(use[:2] for use in uses).items():
        same = (
            [at for at, use in layout.uses.items() if use[:2] == (name, keys)] if times > 1 else []
        )
        letters = listing(map(column_letters, same), 5)
        if name and same and keys:
            names = listing(each for _, each in keys)
            message = f"Columns {letters} are all for {names}, and are not added up."
            remedy = "Give one column for it, or list these periods or names in their own table."
            yield Problem(Place(table.name, None, name), message, remedy)
        elif name and same:
            message = f"Columns {letters} each hold it, and differ."
            yield Problem(Place(table.name, None, name), message, "Keep one, and rename the rest.")
    plain = {use.column for use in uses if not use.keys}
    for use in uses:
        if use.is_bare and (use.column is None or use.column in plain):
            key, name = use.keys[0]
            message = f"Each {key} has a column across, but “{name}” does not say what it holds."
            remedy = (
                f"Write each header as “{table.values[0].name} {name}”, and name no column twice."
            )
            yield Problem(Place(table.name), message, remedy)
            break


def _spilled(layout: Layout) -> Iterator[Problem]:
    """In a text file, a separator inside a number or a name pushes the row past its header."""
    separator = layout.sheet.separator
    if not separator:
        return
    width = max((at + 1 for at, raw in enumerate(layout.header) if not is_blank(raw)), default=0)
    rows = [
        number
        for number, row in zip(layout.numbers, layout.rows, strict=True)
        if len(row) > width and _is_pushed(row, width, len(layout.header))
    ]
    if rows:
        sign = {",": "comma", ";": "semicolon", "\t": "tab"}.get(separator, separator)
        yield Problem(
            Place(layout.table.name),
            f"{rows_in_words(rows)} of the {layout.sheet.title}: "
            "there are more cells than the header has.",
            f'Put a number or name with a {sign} in it in quotes ("…"), or name the extra column.',
        )


def _is_pushed(row: Sequence[Raw], named: int, header: int) -> bool:
    """A remark in a column that the header leaves unnamed is not."""
    if len(row) > header:
        return not all(map(is_blank, row[named:]))
    return raw_text(row[named]).replace(".", "").isdigit()


def _units_in(layout: Layout, position: int) -> list[str]:
    texts = [raw_text(raw) for raw in layout.rows.sample(position)[:20] if not is_figure(raw)]
    units = list(map(read_unit, texts))
    are_units = not any(unit.unknown for unit in units) and any(unit != Unit() for unit in units)
    return texts if are_units else []


def _ignored(layout: Layout) -> Iterator[Problem]:
    table, unknown = layout.table, []
    used = {_title(layout, at) for at in layout.uses}
    absent = [name for name in table.column_names if name not in layout.present]
    for at in _unused(layout):
        header, title = (
            raw_text(layout.header[at]) if at < len(layout.header) else "",
            _title(layout, at),
        )
        if title in used:
            continue
        if units := _units_in(layout, at):
            message = (
                f"The column {title} states units ({listing(units, 4)}), which were not applied."
            )
            remedy = "Give all figures of a column in one unit, and state that in its header."
            yield Problem(Place(table.name), message, remedy, "warning")
        elif header and (guess := nearest(header, absent)):
            message = f"The column {title} is not one of this table's, and was ignored."
            yield Problem(Place(table.name), message, f"Did you mean {guess}?", "warning")
        elif header or layout.rows.sample(at):
            unknown.append(title)
    if unknown:
        subject = "column {} was" if len(unknown) == 1 else "columns {} were"
        message = f"The {subject.format(listing(unknown, 12))} ignored."
        remedy = f"This table has {listing(table.column_names)}."
        yield Problem(Place(table.name), message, remedy, "warning")


def _is_plainly_a_key(layout: Layout, position: int) -> bool:
    """The rows cannot do without it, and it can be no other."""
    column, others = layout.column(position), set(layout.positions(keys=True)) - {position}
    is_an_end = layout.table.name == "lanes" and column.name in ("origin", "destination")
    if not column.key or is_an_end or layout.uses[position].distance == BY_CONTENT:
        return False
    return column.required or not others or not are_distinct(layout.rows, list(others))


def _guesses(layout: Layout) -> Iterator[Problem]:
    """Words that could mean another column."""
    table = layout.table
    guessed: dict[str, str] = {}
    for at, use in layout.uses.items():
        if use.column and use.distance >= OTHER_WORD and not _is_plainly_a_key(layout, at):
            guessed.setdefault(use.column, _title(layout, at))
    if guessed:
        pairs = listing(f"{title} as {name}" for name, title in guessed.items())
        once = " That is paid once, for the whole horizon." * ("depreciation" in guessed)
        remedy = "If that is wrong, use the name of the column that is meant."
        yield Problem(Place(table.name), f"ChainPlan read {pairs}.{once}", remedy, "warning")
    bare = next((use for use in layout.uses.values() if use.is_bare and use.column), None)
    if bare and table.name in ("sources", "source_costs"):
        key, name = bare.keys[0]
        message = f"The numbers under each {key} were read as {bare.column}."
        remedy = f"For another column, write each header as in “holding_cost {name}”."
        yield Problem(Place(table.name), message, remedy, "warning")
