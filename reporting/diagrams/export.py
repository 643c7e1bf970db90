"""Writing a diagram as SVG, PNG, PDF or GraphML."""

import io
import re
from collections import Counter
from collections.abc import Iterable, Iterator, Mapping
from functools import cache
from itertools import chain, islice
from math import inf
from pathlib import Path
from typing import Any
from xml.sax.saxutils import escape, quoteattr

import networkx as nx

from domain.data.kinds import SITE_KINDS
from domain.graphs import idle_edges
from reporting.diagrams.diagram import Diagram
from reporting.diagrams.painting import figure_of
from reporting.diagrams.scene import Scene
from reporting.diagrams.view import FORMATS
from reporting.fonts import font_families
from reporting.formats import suffix_of
from reporting.style import drawing_lock, printable
from storage.api import write_file

_PNG_DPI, _MOST_PIXELS = 216, 40e6
# The usual compression takes twice as long, for a file that is hardly smaller.
_OPTIONS: dict[str, dict[str, Any]] = {".png": {"pil_kwargs": {"compress_level": 3}}}


def export(diagram: Diagram, path: Path | str) -> None:
    suffix = suffix_of(path, FORMATS)
    write_file(path, graphml(diagram.graph) if suffix == ".graphml" else picture(diagram, suffix))


def picture(diagram: Diagram, suffix: str) -> bytes:
    metadata: dict[str, Any] = {"Title": diagram.title}
    metadata |= {".svg": {"Date": None}, ".pdf": {"CreationDate": None}}.get(suffix, {})
    buffer = io.BytesIO()
    with drawing_lock:
        figure = figure_of(diagram.scene, sharp_dpi(diagram.scene))
        figure.savefig(buffer, format=suffix[1:], metadata=metadata, **_OPTIONS.get(suffix, {}))
    return _with_common_fonts(buffer.getvalue()) if suffix == ".svg" else buffer.getvalue()


def sharp_dpi(scene: Scene) -> float:
    """A resolution that is sharp on a slide, lowered if the image would be too large to open."""
    by_area = 72 * (_MOST_PIXELS / (scene.width * scene.height)) ** 0.5
    return min(_PNG_DPI, by_area, 72 * 30_000 / max(scene.width, scene.height))


def _with_common_fonts(svg: bytes) -> bytes:
    """Add fallback fonts, because the reader's computer may not have ours."""
    ours = ", ".join(f"'{name}'" for name in font_families())
    common = f"'{font_families()[0]}', Arial, Helvetica, sans-serif"
    return re.sub(rb"<text [^>]*>", lambda tag: tag[0].replace(ours.encode(), common.encode()), svg)


def graphml(graph: nx.DiGraph) -> bytes:
    """A node's id is its name. The kind is added only if two nodes share a name."""
    names = [printable(name) for _, name in graph.nodes(data="name")]
    uses, kinds = Counter(names), dict(graph.nodes(data="kind"))
    ids = {  # the steps of a roadmap are all of one kind, so their keys tell them apart
        key: name if uses[name] == 1 else f"{name} ({key if kinds[key] == 'step' else kinds[key]})"
        for key, name in zip(graph, names, strict=True)
    }
    plain = nx.DiGraph()
    for key, node in graph.nodes(data=True):
        plain.add_node(ids[key], label=printable(node["name"]), **_attributes(node))
        if (server := next(iter(node.get("servers", ())), None)) in ids:
            plain.nodes[ids[key]]["served_by"] = ids[server]
    idle = idle_edges(graph)  # the first makes networkx declare the attributes that all have
    for origin, destination, edge in chain(graph.edges(data=True), islice(idle, 1)):
        plain.add_edge(ids[origin], ids[destination], **_attributes(edge))
    buffer = io.BytesIO()
    nx.write_graphml_xml(plain, buffer, named_key_ids=True)
    start, closing, end = buffer.getvalue().rpartition(b"  </graph>")
    return b"".join([start, *_idle_elements(idle, ids), closing, end])


def _idle_elements(
    edges: Iterable[tuple[str, str, dict[str, Any]]], ids: Mapping[str, str]
) -> Iterator[bytes]:
    """These may be millions, and networkx would hold a tree of them all."""
    quoted = {key: quoteattr(name) for key, name in ids.items()}
    plain = cache(lambda text: escape(printable(text)))
    for origin, destination, edge in edges:
        yield (
            f"    <edge source={quoted[origin]} target={quoted[destination]}>\n"
            f'      <data key="state">{edge["state"]}</data>\n'
            f'      <data key="items">{plain("; ".join(edge["items"]))}</data>\n'
            "    </edge>\n"
        ).encode()


def _attributes(values: Mapping[str, Any]) -> dict[str, str | int | float]:
    """Convert attributes to text and numbers, which is all that GraphML can hold."""
    kept = {key: value for key, value in values.items() if isinstance(value, str | int | float)}
    kept |= {key: float(value) for key, value in kept.items() if key.endswith("capacity")}
    kept = {key: value for key, value in kept.items() if value != inf}  # few programs read inf
    for only_on_screen in ("name", "tip"):
        kept.pop(only_on_screen, None)
    if "force" in kept:
        kept["force"] = "yes" if kept["force"] else "no"
    if "modes" in values:
        kept["modes"] = "; ".join(values["modes"])
    if "items" in values:
        kept["items"] = "; ".join(values.get("volumes") or values["chosen"] or values["items"])
    elif sources := values.get("sources"):
        shown = [each for each in sources if each.state == "chosen"] or sources
        if values["kind"] in SITE_KINDS:
            kept["items"] = "; ".join(each.item for each in shown)
        else:
            kept["sites"] = "; ".join(each.site for each in shown)
    return {key: printable(v) if isinstance(v, str) else v for key, v in kept.items()}
