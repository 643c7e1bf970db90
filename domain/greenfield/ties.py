"""Settles rows that disagree for a new site: one copied for it, and one for its own country."""

from collections.abc import Set

from domain.data.chain import Cell, Chain, Row, fold
from domain.data.groups import groups_of
from domain.data.problems import Problem
from domain.data.tables import TABLES
from domain.forms.writing import with_more
from domain.resolving.resolve import resolve
from domain.resolving.size import oversize

_MOST_ROUNDS = 4


def without_ties(chain: Chain, new: Set[str]) -> tuple[Chain, list[Problem]]:
    """Add a row for what two such rows share, with the earlier one's figure, which is the copy's.

    It also gives the ties that remain. Without groups, a new site has none that its model lacks.
    """
    if not groups_of(chain).names or oversize(chain):
        return chain, []
    for _ in range(_MOST_ROUNDS):
        before = chain
        for tie in _ties(chain):
            chain = _settled(chain, tie, new)
        if chain is before:
            break
    return chain, _ties(chain)


def _ties(chain: Chain) -> list[Problem]:
    return [each for each in resolve(chain)[1] if each.is_error and each.related]


def _settled(chain: Chain, tie: Problem, new: Set[str]) -> Chain:
    assert tie.place
    table, rows = TABLES[tie.place.table], chain.rows(tie.place.table)
    one, other = (rows[place.row or 0] for place in (tie.related[0], tie.place))
    if not table.has_wildcards or not all(new & {*map(fold, row)} for row in (one, other)):
        return chain

    def narrower(key: str, *cells: Cell) -> Cell:
        scope = groups_of(chain).scope(table.name, key)
        return min(filter(fold, cells), key=lambda cell: len(scope.covered(cell)), default=None)

    keys: Row = tuple(map(narrower, (key.name for key in table.keys), one, other))
    column = tie.place.column or ""
    figure = one[table.position(column)]
    for at, row in enumerate(rows):
        if list(map(fold, row[: len(keys)])) == list(map(fold, keys)):
            is_blank = row[table.position(column)] is None
            return chain.with_cell(table.name, at, column, figure) if is_blank else chain
    cells = (figure if each.name == column else None for each in table.values)
    return with_more(chain, table.name, [(*keys, *cells)])
