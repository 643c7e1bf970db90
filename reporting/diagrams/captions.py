"""The text about a node or an edge: the lines in its box, and its tooltip."""

from collections.abc import Mapping
from math import inf
from typing import Any

import networkx as nx

from domain.data.kinds import SITE_KINDS
from domain.wording import compact, count, listing, money, number, percent, separator, upper_first
from reporting.style import shorten

Node = Mapping[str, Any]
KIND_NAMES = {
    **{name: name.capitalize() for name in SITE_KINDS},
    "raw": "Raw material",
    "subassembly": "Subassembly",
    "end_product": "End product",
}
_MOVES = {
    "open": "new",
    "keep": "kept",
    "enlarge": "enlarged",
    "shrink": "made smaller",
    "close": "closed at first",
}
_ITEMS = ("raw", "subassembly", "end_product")
_MOST_ITEMS = 12  # in a tooltip


def is_built(node: Node) -> bool:
    return node["kind"] in SITE_KINDS and SITE_KINDS[node["kind"]].is_built


def plural(kind: str) -> str:
    return f"{KIND_NAMES[kind].lower()}s".replace("ys", "ies")


def counted(number_of: int, kind: str) -> str:
    return count(number_of, KIND_NAMES[kind].lower(), plural(kind))


def amount(graph: nx.DiGraph, edge: Node) -> float:
    """The size of a flow: its value in money, or its units if the graph shows one item."""
    return float(edge["volume" if graph.graph.get("units_of") else "value"])


def measure(graph: nx.DiGraph) -> str:
    """The legend's name for what `amount` measures."""
    if item := graph.graph.get("units_of"):
        return f"Units of {shorten(item)}"
    sold = any(graph.nodes[end]["kind"] == "market" for _, end in graph.edges)
    carried = any(graph.nodes[end]["kind"] != "market" for _, end in graph.edges)
    what = "Goods at cost with freight"
    if sold and graph.graph["at_revenue"]:
        what = f"{what}, sales at revenue" if carried else "Revenue"
    return _in_currency(graph, what)


def demand_title(graph: nx.DiGraph) -> str:
    titles = {"units": "Demand in units", "weight": "Demand by weight", "share": "Share of demand"}
    return titles.get(graph.graph["demand_in"]) or _in_currency(graph, "Demand at average prices")


def demand_figure(graph: nx.DiGraph, demand: float) -> str:
    return percent(demand) if graph.graph["demand_in"] == "share" else compact(demand)


def _in_currency(graph: nx.DiGraph, what: str) -> str:
    return ", ".join(filter(None, [what, shorten(graph.graph["currency"], 12)]))


def details(graph: nx.DiGraph, key: str, most: int, width: int) -> list[str]:
    """The lines under a node's name: up to `most` lines of about `width` letters."""
    node = graph.nodes[key]
    if "members" in node:
        return [node["about"]] if node["about"] else _pack_names(node["names"], min(most, 2), width)
    chosen = [each for each in node["sources"] if each.state == "chosen"]
    if node["kind"] in _ITEMS:
        sites = _pack_names([each.site for each in chosen], 1, width)
        return [("from " if node["kind"] == "raw" else "at ") + line for line in sites]
    shown = [each.item for each in chosen or node["sources"]]
    if not is_built(node):
        return _pack_names(shown, 1, width)
    if node["state"] == "unused":
        return ["Closed" if node.get("move") == "close" else "Not opened"]
    facts = [_capacity_text(node, width), *_usage_lines(node)][-most:]
    facts = [*_later_lines(node), *facts][:most]
    made = [each.item for each in chosen] if node["state"] == "chosen" else shown
    return [*facts, *_pack_names(made, min(most - len(facts), 3), width)]


def forcing(node: Node) -> str:
    """Whether the planner has forced this node in or out, in words."""
    forces = [each.force for each in node["sources"]]
    if node["force"] is not None and node["kind"] in ("plant", "depot"):
        return "forced open" if node["force"] else "forced closed"
    if node["force"] is not None:
        return "must be used" if node["force"] else "must not be used"
    if node["kind"] == "vendor" and len(set(forces)) == 1 and forces[0] is not None:
        return "must be used" if forces[0] else "must not be used"
    return "partly forced" if any(force is not None for force in forces) else ""


def node_tip(graph: nx.DiGraph, key: str) -> str:
    node = graph.nodes[key]
    state = {"candidate": "", "chosen": "in the design", "unused": "not in the design"}
    facts = filter(None, [KIND_NAMES[node["kind"]].lower(), state[node["state"]], forcing(node)])
    lines = [f"{node['name']}: {', '.join(facts)}"]
    if "members" in node:
        lines = [": ".join(filter(None, [node["name"], node["about"]])), listing(node["names"], 12)]
    elif is_built(node):
        lines += [*_later_lines(node), _capacity_text(node), *_usage_lines(node)]
    does, could = "Made at", "Could be made at"
    if node["kind"] in SITE_KINDS:
        _, does, could = SITE_KINDS[node["kind"]].verbs
    elif node["kind"] == "raw":
        does, could = "Bought from", "Could be bought from"
    for verb, is_chosen in ((does, True), (could, False)):
        sources = [each for each in node["sources"] if (each.state == "chosen") == is_chosen]
        if names := [each.site if node["kind"] in _ITEMS else each.item for each in sources]:
            lines.append(f"{verb} {listing(names, 8)}")
    if "demand" in node:
        lines.append(f"{demand_title(graph)}: {demand_figure(graph, node['demand'])}")
    if node.get("servers") and "members" not in node:
        sites = [(graph.nodes.get(site), share) for site, share in node["servers"].items()]
        if shares := [f"{site['name']} ({percent(share)})" for site, share in sites if site]:
            lines.append(f"Served by {listing(shares, 4)}")
    for verb, edges in (("Receives", graph.in_edges), ("Sends", graph.out_edges)):
        if amounts := [amount(graph, e) for *_, e in edges(key, data=True) if "value" in e]:
            lines.append(f"{verb} {_with_unit(graph, sum(amounts))}")
    return "\n".join(lines)


def edge_tip(graph: nx.DiGraph, ends: tuple[str, str]) -> str:
    edge, (origin, destination) = graph.edges[ends], (graph.nodes[end]["name"] for end in ends)
    if "quantity" in edge:
        return f"One {destination} takes {edge['quantity']:,.6g} × {origin}"
    lines = [f"{origin} → {destination}"]
    if "items" not in edge:
        lines.append(f"{count(edge['links'], 'line')} of the bill of materials")
    elif "volumes" in edge:
        items = sorted(edge["volumes"], key=lambda item: -abs(edge["values"][item]))
        for item in items[:_MOST_ITEMS]:
            worth = money(edge["values"][item], graph.graph["currency"])
            lines.append(f"{item}: {number(edge['volumes'][item])}, worth {worth}")
        if len(items) > _MOST_ITEMS:
            lines.append(f"and {len(items) - _MOST_ITEMS:,} more")
        if "modes" in edge:
            lines.append(f"By {modes_text(edge['modes'])}")
    elif edge["chosen"]:
        lines.append(f"Carries {listing(edge['chosen'], 8)}")
    else:
        lines.append(f"Could carry {listing(edge['items'], 8)}")
    return "\n".join(lines)


def modes_text(units: Mapping[str, float]) -> str:
    """`Sea`, or `Sea (80%) and Air (20%)`, by units."""
    ranked, total = sorted(units, key=lambda mode: -units[mode]), sum(units.values())
    if len(ranked) == 1:
        return ranked[0]
    return listing(f"{mode} ({percent(units[mode] / total)})" for mode in ranked)


def _with_unit(graph: nx.DiGraph, size: float) -> str:
    if graph.graph.get("units_of"):
        return f"{number(size)} units"
    return f"goods worth {money(size, graph.graph['currency'])}"


def _capacity_text(plant: Node, width: int = 80) -> str:
    if not plant["level"]:
        most = plant["top_capacity"]
        figure = number(most) if width > 26 or most == inf else compact(most)
        return f"Capacity up to {figure}" if most < inf else f"Capacity {figure}"
    parts = [_MOVES[plant["move"]]] if "move" in plant else []
    if plant["top_level"] != 1:
        parts.append(f"level {plant['level']} of {plant['top_level']}")
    if "used" not in plant or not parts:
        parts.append(f"capacity {number(plant['capacity'])}")
    while len(parts) > 1 and len(" · ".join(parts)) > width + 6:
        parts.pop()
    return " · ".join(parts).capitalize()


def _later_lines(plant: Node) -> list[str]:
    return [upper_first(plant["later"])] if "later" in plant else []


def _usage_lines(plant: Node) -> list[str]:
    if not plant.get("available"):
        return []
    if plant["available"] == inf:
        return [f"Uses {number(plant['used'])}"]
    return [f"Uses {percent(plant['used'] / plant['available'])} of capacity"]


def _pack_names(names: list[str], most_lines: int, width: int) -> list[str]:
    """As many names as fit, and a count of the rest."""
    lines: list[str] = []
    between = separator(names)
    if most_lines < 1:
        return lines
    for index, name in enumerate(shorten(name, max(width - 4, 18)) for name in names):
        if lines and len(lines[-1]) + len(name) + 2 <= width:
            lines[-1] += between + name
        elif len(lines) < most_lines:
            lines.append(name)
        else:
            lines[-1] += f" +{len(names) - index:,}"
            break
    return [line + between[0] for line in lines[:-1]] + lines[-1:]
