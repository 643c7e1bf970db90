"""How wide each flow is drawn, and the legend that says so."""

from dataclasses import dataclass
from math import floor, log10

import networkx as nx

from gui.figures.charts.axes import compact
from gui.figures.diagrams.looks import Key, line_key
from gui.figures.style import Palette

Edge = tuple[str, str]
_DWARFED = 12  # a flow this many times smaller than the largest would be a hairline
_SALES_WIDTH = 0.6  # of the widest, so that a scale of their own does not overstate them


@dataclass(frozen=True)
class _Scale:
    """Proportional to volume, or to its root where small flows would vanish."""

    largest: float
    power: float
    widest: float

    @classmethod
    def of(cls, volumes: list[float], widest: float) -> "_Scale":
        largest, small = max(volumes), sorted(volumes)[len(volumes) // 4]
        return cls(largest, 0.5 if largest > _DWARFED * small else 1, widest)

    def width(self, volume: float) -> float:
        return max(1.0, self.widest * (volume / self.largest) ** self.power)

    def keys(self, title: str, colour: str) -> list[Key]:
        decade = 10.0 ** floor(log10(self.largest))
        large = decade * max(step for step in (1, 2, 5) if step * decade <= self.largest * 1.001)
        samples = (large / (10 if self.power < 1 else 5), large)
        title += " (width by square root):" if self.power < 1 else ":"
        return [Key(title), *(line_key(compact(v), colour, self.width(v)) for v in samples)]


@dataclass(frozen=True)
class Widths:
    """One product takes many parts, so sales get a scale of their own where parts dwarf them."""

    graph: nx.DiGraph
    parts: _Scale
    sales: _Scale

    @classmethod
    def of(cls, graph: nx.DiGraph, widest: float) -> "Widths | None":
        """None for a graph with no volumes."""
        parts: list[float] = []
        sales: list[float] = []
        for _, destination, volume in graph.edges(data="volume"):
            if volume:
                (sales if graph.nodes[destination]["kind"] == "market" else parts).append(volume)
        if parts and sales and max(parts) > _DWARFED * max(sales):
            return cls(graph, _Scale.of(parts, widest), _Scale.of(sales, _SALES_WIDTH * widest))
        if not parts and not sales:
            return None
        shared = _Scale.of(parts + sales, widest)
        return cls(graph, shared, shared)

    def of_edge(self, ends: Edge) -> float:
        scale = self.sales if self.graph.nodes[ends[1]]["kind"] == "market" else self.parts
        return scale.width(self.graph.edges[ends].get("volume", 0.0))

    def keys(self, palette: Palette) -> list[Key]:
        if self.sales is self.parts:
            return self.parts.keys("Units", palette.faint)
        sold = self.sales.keys("Units to markets", palette.green)
        return self.parts.keys("Units of materials and parts", palette.faint) + sold
