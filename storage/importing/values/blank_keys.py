"""Warns of blank keys that seem to mean "as above" or "total". We read them as "each one"."""

from collections import defaultdict
from collections.abc import Iterator, Sequence
from itertools import compress, islice, pairwise, permutations
from math import isclose
from statistics import fmean

from domain.data.chain import Row
from domain.data.problems import Place, Problem, warning
from domain.data.tables import Table

Filled = Sequence[tuple[bool, ...]]  # for each row, which of its keys are filled in
_MOST_REPORTED = 5
_ROUNDED = 0.005  # the relative error that a sum of rounded figures may have


def blank_key_warnings(
    table: Table, rows: Sequence[Row], numbers: Sequence[int], columns: Sequence[str]
) -> Iterator[Problem]:
    """`numbers` gives each row's number in the file, and `columns` are in the file's order."""
    if not table.has_wildcards or table.all_rows_apply:
        return
    keys = ([row[at] is not None for row in rows] for at in range(len(table.keys)))
    filled = list(zip(*keys, strict=True))
    if len(set(filled)) > 1:
        # A file row with names across becomes several rows. Look only at the first of each.
        lines = {number: at for at, number in reversed([*enumerate(numbers)])}.values()
        order = [at for at in map(table.column_names.index, columns) if at < len(table.keys)]
        sums = list(islice(_blanks_meant_as_totals(table, rows, filled), _MOST_REPORTED))
        yield from sums or islice(
            _blanks_meant_as_above(table, rows, filled, sorted(lines), order), 1
        )


def _blanks_meant_as_above(
    table: Table, rows: Sequence[Row], filled: Filled, lines: list[int], order: list[int]
) -> Iterator[Problem]:
    """Find a key that is typed once for each group of rows, and left blank in the others."""
    width = len(table.keys)
    typed = {filled[at] for at in lines if any(cell is not None for cell in rows[at][width:])}
    lasts = {max((n for n, at in enumerate(order) if each[at]), default=0) for each in typed}
    for count, position in enumerate(order[: min(lasts)] if len(lasts) == 1 else ()):
        key, before = table.keys[position], order[:count]
        blanks = [at for at in lines if not filled[at][position] and filled[at] in typed]
        typed_names = [
            [rows[at][p] for p in (*before, position)] for at in lines if filled[at][position]
        ]
        is_first_filled = bool(blanks) and filled[lines[0]][position]
        # Someone who leaves out a repeated name also leaves out the optional keys to its left.
        is_in_its_group = all(
            rows[at][left] is None
            or (table.keys[left].required and rows[at][left] == rows[at - 1][left])
            for at in blanks
            for left in before
        )
        is_never_repeated = all(one != other for one, other in pairwise(typed_names))
        if key.wildcard and is_first_filled and is_in_its_group and is_never_repeated:
            name = rows[blanks[0] - 1][position] or typed_names[0][-1]
            yield warning(
                Place(table.name, blanks[0], key.name),
                f"A blank {key.name} means each {key.name}, not {name} from the row above.",
                f"If you mean {name}, type it in each row.",
            )


def _blanks_meant_as_totals(table: Table, rows: Sequence[Row], filled: Filled) -> Iterator[Problem]:
    """Find rows whose figure is the sum or the average of the more specific rows they cover."""
    alike: dict[tuple[bool, ...], list[int]] = defaultdict(list)
    for at, keys in enumerate(filled):
        alike[keys].append(at)
    for own, other in permutations(alike, 2):
        if not all(compress(other, own)):
            continue
        covered: dict[Row, list[int]] = defaultdict(list)
        for at in alike[other]:
            covered[tuple(compress(rows[at], own))].append(at)
        key = next(k.name for k, a, b in zip(table.keys, own, other, strict=True) if b and not a)
        for at in alike[own]:
            if len(parts := covered.get(tuple(compress(rows[at], own)), [])) > 1:
                yield from islice(_total_warnings(table, rows, at, parts, key), 1)


def _total_warnings(
    table: Table, rows: Sequence[Row], index: int, parts: list[int], key: str
) -> Iterator[Problem]:
    for position, column in enumerate(table.values, len(table.keys)):
        if not (isinstance(total := rows[index][position], float) and total):
            continue
        values = [v for at in parts if isinstance(v := rows[at][position], float)]
        is_last = index > parts[-1]
        is_mean = len(set(values)) > 2 and is_last and isclose(fmean(values), total, rel_tol=1e-3)
        is_sum = isclose(sum(values), total, rel_tol=_ROUNDED) and column.name != "availability"
        if is_mean or (is_sum and sum(map(bool, values)) > 1):
            yield warning(
                Place(table.name, index, column.name),
                f"{total:,.12g} is the {'average' if is_mean else 'sum'} of the {len(values)} rows "
                f"{'above' if is_last else 'below'}, but with a blank {key} it counts for each "
                f"{key} with no row.",
                "If it is a total, delete the row.",
            )
