"""From a node or an edge of a diagram to its row in the data, and forcing that row in or out."""

from collections.abc import Sequence
from typing import TYPE_CHECKING, NamedTuple

from domain.chain import Chain, fold
from domain.problems import Place

if TYPE_CHECKING:
    import networkx as nx

_TABLES = {"vendor": "vendors", "plant": "plants", "market": "markets"}


class Forcible(NamedTuple):
    """A decision that the planner can take out of the solver's hands."""

    title: str
    table: str
    keys: tuple[tuple[str, ...], ...]  # of its rows
    choices: tuple[tuple[str, str | None], ...]  # the words for each value of `force`


_FREE = ("Let the solver decide", None)
_OPEN = (("Force open", "yes"), ("Force closed", "no"), _FREE)
_IN = (("Force in", "yes"), ("Force out", "no"), _FREE)


def find_row(chain: Chain, table: str, names: Sequence[str]) -> int | None:
    """By name, since a diagram of an earlier run may show rows that have moved. A row with blank
    keys will do where there is no better."""
    wanted = [fold(name) for name in names]
    best, fewest_blanks = None, len(wanted) + 1
    candidates = {
        cell for cell in {row[0] for row in chain.rows(table)} if fold(cell) in ("", wanted[0])
    }
    for index, row in enumerate(chain.rows(table)):
        if row[0] in candidates:
            keys = [fold(cell) for cell in row[: len(wanted)]]
            if keys == wanted:
                return index
            matches = all(key in ("", name) for key, name in zip(keys, wanted, strict=True))
            if matches and table in ("lanes", "prices") and keys.count("") < fewest_blanks:
                best, fewest_blanks = index, keys.count("")
    return best


def place_of(chain: Chain, graph: "nx.DiGraph", target: str | tuple[str, str]) -> Place:
    if isinstance(target, str):
        node = graph.nodes[target]
        table, names = _TABLES.get(node["kind"], "items"), [node["name"]]
    else:
        edge, (origin, destination) = graph.edges[target], (graph.nodes[end] for end in target)
        if "quantity" in edge:
            table, names = "bom", [destination["name"], origin["name"]]
        else:
            table = "prices" if destination["kind"] == "market" else "lanes"
            names = [(edge["chosen"] or edge["items"])[0], origin["name"], destination["name"]]
    return Place(table, find_row(chain, table, names))


def forcibles(graph: "nx.DiGraph", key: str) -> list[Forcible]:
    """The node's own decision first, then one for each of its sources."""
    node = graph.nodes[key]
    name, pairs = node["name"], tuple((each.item, each.site) for each in node["sources"])
    link = "from" if node["kind"] in ("vendor", "raw") else "at"
    sources = [
        Forcible(f"{item} {link} {site}", "sources", ((item, site),), _IN) for item, site in pairs
    ]
    if node["kind"] == "plant":
        return [Forcible(name, "plants", ((name,),), _OPEN), *sources]
    if node["kind"] == "vendor" and len(pairs) > 1:
        return [Forcible(name, "sources", pairs, _IN), *sources]
    if node["kind"] in _TABLES:
        return sources
    return [Forcible(name, "items", ((name,),), _IN), *sources]


def forces(chain: Chain, decision: Forcible) -> set[str | None]:
    """The values of `force` that its rows have now. Empty where the rows are gone."""
    column = chain.column(decision.table, "force")
    return {fold(column[row]) or None for row in _rows(chain, decision)}


def forced(chain: Chain, decision: Forcible, value: str | None) -> Chain:
    for row in _rows(chain, decision):
        chain = chain.with_cell(decision.table, row, "force", value)
    return chain


def _rows(chain: Chain, decision: Forcible) -> list[int]:
    rows = (find_row(chain, decision.table, names) for names in decision.keys)
    return [row for row in rows if row is not None]
