"""A blank key means each one. In a spreadsheet it may be meant as a ditto, or mark a sum."""

from collections.abc import Iterator, Sequence
from itertools import islice, pairwise
from math import isclose
from statistics import fmean

from domain.data.chain import Row
from domain.data.problems import Place, Problem
from domain.data.tables import Table

Filled = Sequence[tuple[bool, ...]]  # for each row, which of its keys
_MOST_REPORTED = 5


def blank_key_doubts(
    table: Table, rows: Sequence[Row], numbers: Sequence[int]
) -> Iterator[Problem]:
    """`numbers` are the rows' in the file, where one with names across gives several."""
    if not table.has_wildcards or table.name == "factors":
        return
    keys = ([row[at] is not None for row in rows] for at in range(len(table.keys)))
    filled = list(zip(*keys, strict=True))
    if len(set(filled)) > 1:
        lines = list({number: at for at, number in reversed([*enumerate(numbers)])}.values())[::-1]
        yield from islice(_dittos(table, rows, filled, lines), 1)
        yield from islice(_sums(table, rows, filled), _MOST_REPORTED)


def _dittos(
    table: Table, rows: Sequence[Row], filled: Filled, lines: list[int]
) -> Iterator[Problem]:
    """A name is never typed twice in a row, and all rows with figures have the same last key."""
    width = len(table.keys)
    typed = {filled[at] for at in lines if any(cell is not None for cell in rows[at][width:])}
    lasts = {max((at for at in range(width) if each[at]), default=0) for each in typed}
    for position, key in enumerate(table.keys[: min(lasts)] if len(lasts) == 1 else ()):
        blanks = [at for at in lines if not filled[at][position] and filled[at] in typed]
        heads = [rows[at][: position + 1] for at in lines if filled[at][position]]
        is_first_filled = bool(heads) and bool(blanks) and rows[lines[0]][position] is not None
        # Whoever leaves a name out leaves out those to its left too, where they may.
        is_in_its_group = all(
            rows[at][left] is None
            or (table.keys[left].required and rows[at][left] == rows[at - 1][left])
            for at in blanks
            for left in range(position)
        )
        is_never_repeated = all(one != other for one, other in pairwise(heads))
        if key.wildcard and is_first_filled and is_in_its_group and is_never_repeated:
            name = rows[blanks[0] - 1][position] or heads[0][-1]
            yield Problem(
                Place(table.name, blanks[0], key.name),
                f"A blank {key.name} means each {key.name}, not {name} from the row above.",
                f"If {name} is meant, fill the names down.",
                "warning",
            )


def _sums(table: Table, rows: Sequence[Row], filled: Filled) -> Iterator[Problem]:
    """A row whose figure is the sum, or the average, of the rows next to it that it covers."""
    width, most = len(table.keys), max(map(sum, set(filled)))
    for index, row in enumerate(rows):
        if sum(filled[index]) == most or not isinstance(total := row[width], float) or not total:
            continue
        for step, side in ((1, "below"), (-1, "above")):
            values = list(_covered(rows, filled, index, step))
            is_mean = (
                len(set(values)) > 2 and step < 0 and isclose(fmean(values), total, rel_tol=1e-3)
            )
            if is_mean or (sum(map(bool, values)) > 1 and isclose(sum(values), total)):
                pairs = zip(table.keys, filled[index], filled[index + step], strict=True)
                key = next(key.name for key, own, other in pairs if other and not own)
                yield Problem(
                    Place(table.name, index, table.values[0].name),
                    f"{total:,.12g} is the {'average' if is_mean else 'sum'} of the {len(values)} "
                    f"rows {side}, but with a blank {key} it counts for each {key} with no row.",
                    "If it is a total, delete the row.",
                    "warning",
                )
                break


def _covered(rows: Sequence[Row], filled: Filled, index: int, step: int) -> Iterator[float]:
    width, at = len(filled[index]), index + step
    while 0 <= at < len(rows) and sum(filled[at]) > sum(filled[index]):
        pairs = zip(rows[index][:width], rows[at], strict=False)
        if any(own not in (None, other) for own, other in pairs):
            return
        yield value if isinstance(value := rows[at][width], float) else 0.0
        at += step
