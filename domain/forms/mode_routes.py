"""Gives a new mode its own rows in `lanes` or `deliveries`, and keeps the old rows from it.

A row with a blank mode covers every mode, and its figures beat those of `modes`. Left as it is, it
would let the new mode go everywhere at today's prices.
"""

from collections import defaultdict
from functools import cache
from itertools import product

from domain.data.chain import Cell, Chain, Row, fold
from domain.data.edits import blank_row, with_cell
from domain.data.problems import InputError, Place, Problem
from domain.data.tables import TABLES
from domain.forms.writing import members, with_group, with_more

_Shape = tuple[int, frozenset[int]]
_ORIGIN, _END, _MODE = 1, 2, 3  # in both tables; the period and the scenario follow


class _Routes:
    def __init__(self, chain: Chain, table: str) -> None:
        self._chain, self.table, self.rows = chain, TABLES[table], chain.rows(table)
        self.keys = [at for at in range(len(self.table.keys)) if at != _MODE]
        self.covered = cache(self._covered)

    def _covered(self, position: int, cell: Cell) -> frozenset[str]:
        owners = self.table.columns[position].refers_to
        names = frozenset(n for owner in owners for n in members(self._chain, cell, owner))
        own = frozenset(name for name in names if fold(name) == fold(cell))
        return own or names or frozenset([fold(cell)])  # a name beats a group that is called alike

    def shape(self, row: Row) -> _Shape:
        """How many keys besides the mode a row fills in, and which figures."""
        figures = range(len(self.table.keys), len(row))
        filled = sum(bool(fold(row[at])) for at in self.keys)
        return filled, frozenset(at for at in figures if row[at] is not None)


def kept_to_modes(chain: Chain, table: str, modes: list[str]) -> Chain:
    """Write `modes` into the rows that have none, which leaves each route as it is."""
    routes = _Routes(chain, table)
    if all(fold(row[_MODE]) for row in routes.rows):
        return chain
    _refuse_to_reorder(routes, modes)
    chain, text = with_group(chain, "Usual modes", "modes", modes)
    rows = (row if fold(row[_MODE]) else with_cell(row, _MODE, text) for row in routes.rows)
    return chain.with_rows(table, rows)


def _refuse_to_reorder(routes: _Routes, modes: list[str]) -> None:
    """With one more key filled in, a row could catch up with one that names its mode already."""
    blank: dict[_Shape, list[int]] = defaultdict(list)
    named: dict[_Shape, list[int]] = defaultdict(list)
    for at, row in enumerate(routes.rows):
        (named if fold(row[_MODE]) else blank)[routes.shape(row)].append(at)
    for (one, ones), (other, others) in product(blank.items(), named.items()):
        lead, shared = one[0] - other[0], one[1] & other[1]
        for first, second in product(ones, others) if shared and lead in (0, 1) else ():
            a, b = routes.rows[first], routes.rows[second]
            covers = [(routes.covered(at, a[at]), routes.covered(at, b[at])) for at in routes.keys]
            if any(x.isdisjoint(y) for x, y in covers) or all(a[at] == b[at] for at in shared):
                continue
            is_narrower = len(routes.covered(_MODE, b[_MODE])) < len(modes)
            if lead or not (is_narrower and all(y <= x for x, y in covers)):
                message = (
                    "This row is for every mode, so it would price the new one too. Limiting it to "
                    "the earlier modes could make it overrule another row."
                )
                place, rival = (
                    Place(routes.table.name, first, "mode"),
                    Place(routes.table.name, second),
                )
                remedy = "Type the mode or group that it is meant for, and try again."
                raise InputError([Problem(place, message, remedy, related=(rival,))])


def with_routes_for(chain: Chain, table: str, mode: str, origin: Cell, end: Cell) -> Chain:
    """The mode gets today's routes between these ends, with their distances but not their costs.

    If ends are given and there is no such route today, it gets a new one.
    """
    routes, width = _Routes(chain, table), len(TABLES[table].keys)
    at_distance = routes.table.position("distance")

    def narrowed(position: int, own: Cell, wanted: Cell) -> list[Cell]:
        if not fold(wanted) or not fold(own):
            return [wanted or own]
        has, wants = routes.covered(position, own), routes.covered(position, wanted)
        return [own] if has <= wants else [wanted] if wants <= has else [*sorted(has & wants)]

    distances: dict[Row, Cell] = {}
    for row in sorted(routes.rows, key=lambda row: routes.shape(row)[0]):
        starts, ends = narrowed(_ORIGIN, row[_ORIGIN], origin), narrowed(_END, row[_END], end)
        for start, finish in product(starts, ends):
            keys = (row[0], start, finish, mode, *row[_MODE + 1 : width])
            if row[at_distance] is not None:
                distances[keys] = row[at_distance]
            elif (*keys[: _MODE + 1], None, None) not in distances:
                distances.setdefault(keys, None)
    if not distances and (origin or end):
        distances[None, origin, end, mode, None, None] = None
    blanks = blank_row(table)[width:]
    rows = [with_cell((*keys, *blanks), at_distance, each) for keys, each in distances.items()]
    return with_more(chain, table, rows)
