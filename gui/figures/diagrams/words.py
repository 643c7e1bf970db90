"""What a diagram says about a node or an edge: in its box, and under the pointer."""

from collections.abc import Mapping
from math import inf
from typing import Any

import networkx as nx

from domain.data.kinds import SITE_KINDS
from domain.text.wording import listing, number, percent
from gui.figures.style import shorten

Node = Mapping[str, Any]
KIND_NAMES = {
    **{name: name.capitalize() for name in SITE_KINDS},
    "raw": "Raw material",
    "subassembly": "Subassembly",
    "end_product": "End product",
}
_MOVES = {"open": "new", "keep": "kept", "enlarge": "enlarged", "shrink": "made smaller"}
_ITEMS = ("raw", "subassembly", "end_product")


def is_built(node: Node) -> bool:
    return node["kind"] in SITE_KINDS and SITE_KINDS[node["kind"]].is_built


def details(node: Node) -> list[str]:
    """The lines under a node's name."""
    chosen = [each for each in node["sources"] if each.state == "chosen"]
    if node["kind"] in _ITEMS:
        sites = _packed([each.site for each in chosen], 1)
        return [("from " if node["kind"] == "raw" else "at ") + line for line in sites]
    shown = [each.item for each in chosen or node["sources"]]
    if not is_built(node):
        return _packed(shown, 1)
    if node["state"] == "unused":
        return ["Closed" if node.get("move") == "close" else "Not opened"]
    made = _packed([each.item for each in chosen] if node["state"] == "chosen" else shown, 3)
    return [_size(node), *_use(node), *made]


def forcing(node: Node) -> str:
    """A word on what the planner has fixed here."""
    forces = [each.force for each in node["sources"]]
    if node["force"] is not None:
        return "forced in" if node["force"] else "forced out"
    if node["kind"] == "vendor" and len(set(forces)) == 1 and forces[0] is not None:
        return "forced in" if forces[0] else "forced out"
    return "partly forced" if any(force is not None for force in forces) else ""


def node_tip(graph: nx.DiGraph, key: str) -> str:
    node = graph.nodes[key]
    state = {"candidate": "", "chosen": "in the design", "unused": "not in the design"}
    facts = filter(None, [KIND_NAMES[node["kind"]].lower(), state[node["state"]], forcing(node)])
    lines = [f"{node['name']}: {', '.join(facts)}"]
    if is_built(node):
        lines += [_size(node), *_use(node)]
    does, could = "Made at", "Could be made at"
    if node["kind"] in SITE_KINDS:
        _, does, could = SITE_KINDS[node["kind"]].verbs
    elif node["kind"] == "raw":
        does, could = "Bought from", "Could be bought from"
    for verb, is_chosen in ((does, True), (could, False)):
        sources = [each for each in node["sources"] if (each.state == "chosen") == is_chosen]
        if names := [each.site if node["kind"] in _ITEMS else each.item for each in sources]:
            lines.append(f"{verb} {listing(names, 8)}")
    for verb, edges in (("Receives", graph.in_edges), ("Sends", graph.out_edges)):
        if volume := sum(volume for *_, volume in edges(key, data="volume", default=0.0)):
            lines.append(f"{verb} {number(volume)} units")
    return "\n".join(lines)


def edge_tip(graph: nx.DiGraph, ends: tuple[str, str]) -> str:
    edge, (origin, destination) = graph.edges[ends], (graph.nodes[end]["name"] for end in ends)
    if "quantity" in edge:
        return f"One {destination} takes {edge['quantity']:,.6g} × {origin}"
    lines = [f"{origin} → {destination}"]
    if "volumes" in edge:
        lines += [f"{item}: {number(volume)}" for item, volume in edge["volumes"].items()]
    elif edge["chosen"]:
        lines.append(f"Carries {listing(edge['chosen'], 8)}")
    else:
        lines.append(f"Could carry {listing(edge['items'], 8)}")
    return "\n".join(lines)


def _size(plant: Node) -> str:
    if not plant["level"]:
        most = plant["top_capacity"]
        return f"Capacity {'up to ' * (most < inf)}{number(most)}"
    parts = [_MOVES[plant["move"]]] if "move" in plant else []
    if plant["top_level"] != 1:
        parts.append(f"level {plant['level']} of {plant['top_level']}")
    if "used" not in plant or not parts:
        parts.append(f"capacity {number(plant['capacity'])}")
    return " · ".join(parts).capitalize()


def _use(plant: Node) -> list[str]:
    if not plant.get("available"):
        return []
    if plant["available"] == inf:
        return [f"Uses {number(plant['used'])}"]
    return [f"Uses {percent(plant['used'] / plant['available'])} of its capacity"]


def _packed(names: list[str], most_lines: int, width: int = 32) -> list[str]:
    """As many names as fit, and a count of the rest."""
    lines: list[str] = []
    for index, name in enumerate(shorten(name, width - 4) for name in names):
        if lines and len(lines[-1]) + len(name) + 2 <= width:
            lines[-1] += f", {name}"
        elif len(lines) < most_lines:
            lines.append(name)
        else:
            lines[-1] += f" +{len(names) - index}"
            break
    return [f"{line}," for line in lines[:-1]] + lines[-1:]
