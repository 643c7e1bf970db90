"""Forcing a plant, an item or a source in or out, from a right click on its node."""

from collections.abc import Callable
from functools import partial
from typing import TYPE_CHECKING, NamedTuple

from PySide6.QtWidgets import QMenu

from domain.data.chain import Chain, fold
from domain.data.kinds import SITE_KINDS
from gui.diagrams.rows import find_row
from gui.widgets import menu_text
from gui.widgets.actions import action

if TYPE_CHECKING:
    import networkx as nx

_MOST_SOURCES = 25  # in a menu
_FREE = ("Let the solver decide", None)
_OPEN = (("Force open", "yes"), ("Force closed", "no"), _FREE)
_IN = (("Must be used", "yes"), ("Must not be used", "no"), _FREE)


class Forcible(NamedTuple):
    """A decision that the planner can take out of the solver's hands."""

    title: str
    table: str
    keys: tuple[tuple[str, ...], ...]  # the keys of its rows
    choices: tuple[tuple[str, str | None], ...]  # the menu text for each value of `force`


Force = Callable[[Forcible, str, str | None], object]


def add_to_menu(menu: QMenu, chain: Chain, graph: "nx.DiGraph", key: str, force: Force) -> None:
    """Put the first decision's choices in the menu itself, and the others in submenus."""
    for index, decision in enumerate(_decisions(graph, key)[:_MOST_SOURCES]):
        title, current = menu_text(decision.title), _current_values(chain, decision)
        if index == 0:
            menu.addAction(title).setEnabled(False)
        parent = menu.addMenu(title) if index else menu
        for text, value in decision.choices:
            choice = action(parent, text, partial(force, decision, text, value))
            choice.setCheckable(True)
            choice.setChecked(current == {value})
            choice.setEnabled(bool(current))
            parent.addAction(choice)
        if index == 0:
            menu.addSeparator()
    menu.addSeparator()


def _decisions(graph: "nx.DiGraph", key: str) -> list[Forcible]:
    """The node's own decision first, then one for each of its sources."""
    node = graph.nodes[key]
    name, pairs = node["name"], tuple((each.item, each.site) for each in node["sources"])
    site_kind = SITE_KINDS.get(node["kind"])
    link = site_kind.preposition if site_kind else "from" if node["kind"] == "raw" else "at"
    sources = [
        Forcible(f"{item} {link} {site}", "sources", ((item, site),), _IN) for item, site in pairs
    ]
    if site_kind is None:
        return [Forcible(name, "items", ((name,),), _IN), *sources]
    if site_kind.is_built:
        return [Forcible(name, site_kind.table, ((name,),), _OPEN), *sources]
    return [Forcible(name, "sources", pairs, _IN), *sources] if len(pairs) > 1 else sources


def _current_values(chain: Chain, decision: Forcible) -> set[str | None]:
    """The present values of `force` in the decision's rows. It is empty if the rows are gone."""
    column = chain.column(decision.table, "force")
    return {fold(column[row]) or None for row in _rows(chain, decision)}


def forced(chain: Chain, decision: Forcible, value: str | None) -> Chain:
    for row in _rows(chain, decision):
        chain = chain.with_cell(decision.table, row, "force", value)
    return chain


def _rows(chain: Chain, decision: Forcible) -> list[int]:
    rows = (find_row(chain, decision.table, names) for names in decision.keys)
    return [row for row in rows if row is not None]
