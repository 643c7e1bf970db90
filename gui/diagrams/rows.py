"""Finding the row of the data behind a node or an edge of a diagram."""

from collections.abc import Sequence
from typing import TYPE_CHECKING

from domain.data.chain import Chain, fold
from domain.data.kinds import ROUTE_TO, SITE_KINDS
from domain.data.problems import Place
from domain.data.tables import TABLES

if TYPE_CHECKING:
    import networkx as nx


def find_row(chain: Chain, table: str, names: Sequence[str]) -> int | None:
    """Find a row by its names, because rows may have moved since the run that is drawn. If none
    matches exactly, the matching row with the fewest blank keys is used."""
    wanted = [fold(name) for name in names]
    best, fewest_blanks = None, len(wanted) + 1
    first_keys = {row[0] for row in chain.rows(table)}
    candidates = {cell for cell in first_keys if fold(cell) in ("", wanted[0])}
    for index, row in enumerate(chain.rows(table)):
        if row[0] in candidates:
            keys = [fold(cell) for cell in row[: len(wanted)]]
            if keys == wanted:
                return index
            matches = all(key in ("", name) for key, name in zip(keys, wanted, strict=True))
            if matches and TABLES[table].has_wildcards and keys.count("") < fewest_blanks:
                best, fewest_blanks = index, keys.count("")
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
