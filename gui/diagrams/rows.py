"""Finding the row of the data behind a node or an edge of a diagram."""

from collections.abc import Sequence
from functools import cache, partial
from math import inf
from typing import TYPE_CHECKING

from domain.data.chain import Cell, Chain, fold
from domain.data.groups import groups_of
from domain.data.kinds import ROUTE_TO, SITE_KINDS
from domain.data.problems import Place
from domain.data.rule_tables import NAME_TABLES
from domain.data.tables import TABLES

if TYPE_CHECKING:
    import networkx as nx

_BLANK = 1e9  # more than any group holds


def find_row(chain: Chain, table: str, names: Sequence[str]) -> int | None:
    """Find a row by its names, because rows may have moved since the run that is drawn. If none
    matches exactly, the matching row with the fewest blank keys, and then groups, is used."""
    wanted, declared = [fold(name) for name in names], TABLES[table]

    def breadth(at: int, cell: Cell) -> float:
        """How much a key covers beside the wanted name. Infinity if it leaves that name out."""
        if fold(cell) == wanted[at]:
            return 0
        if not declared.has_wildcards:
            return inf
        if not fold(cell):
            return _BLANK
        if not declared.columns[at].takes_groups or cell not in (groups := groups_of(chain)):
            return inf
        covered = set().union(*(groups.covered(cell, each) for each in NAME_TABLES))
        return len(covered) if wanted[at] in covered else inf

    known = [cache(partial(breadth, at)) for at in range(len(wanted))]
    best, narrowest = None, inf
    for index, row in enumerate(chain.rows(table)):
        if known[0](row[0]) < narrowest:
            own = sum(of(cell) for of, cell in zip(known, row, strict=False))
            if own < narrowest:
                best, narrowest = index, own
    return best


def place_of(chain: Chain, graph: "nx.DiGraph", target: str | tuple[str, str]) -> Place:
    if isinstance(target, str):
        node = graph.nodes[target]
        kind = SITE_KINDS.get(node["kind"])
        table, names = kind.table if kind else "items", [node["name"]]
    else:
        edge, (origin, destination) = graph.edges[target], (graph.nodes[end] for end in target)
        if "quantity" in edge:
            table, names = "bom", [destination["name"], origin["name"]]
        else:
            table = ROUTE_TO[destination["kind"]].table
            if table == "deliveries" and not chain.rows(table) and not chain.is_cost_study:
                table = "prices"  # with no deliveries, it is a price that opens the route
            names = [(edge["chosen"] or edge["items"])[0], origin["name"], destination["name"]]
    return Place(table, find_row(chain, table, names))
