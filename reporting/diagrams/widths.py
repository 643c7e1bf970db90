"""How wide each flow is drawn, and the legend that says so."""

from dataclasses import dataclass
from math import floor, log10

import networkx as nx

from domain.wording import compact
from reporting.diagrams import words
from reporting.diagrams.looks import Key, line_key

Edge = tuple[str, str]
_DWARFED = 12  # a flow this many times smaller than the largest would be a hairline


def round_below(amount: float) -> float:
    """1, 2 or 5 times a power of ten, for a legend."""
    decade = 10.0 ** floor(log10(amount))
    return decade * max(step for step in (1, 2, 5) if step * decade <= amount * 1.001)


@dataclass(frozen=True)
class Widths:
    """Proportional to money or to units, or to the root where small flows would vanish."""

    graph: nx.DiGraph
    largest: float
    power: float
    widest: float

    @classmethod
    def of(cls, graph: nx.DiGraph, widest: float) -> "Widths | None":
        """None for a graph with no flows."""
        edges = [edge for *_, edge in graph.edges(data=True) if "value" in edge]
        if not edges:
            return None
        sizes = sorted(abs(words.amount(graph, edge)) for edge in edges)
        small = [size for size in sizes if size > sizes[-1] / 500]  # the rest vanish in any case
        power = 0.5 if small and sizes[-1] > _DWARFED * small[len(small) // 4] else 1
        return cls(graph, sizes[-1], power, widest)

    def of_edge(self, ends: Edge) -> float:
        edge = self.graph.edges[ends]
        return self._width(abs(words.amount(self.graph, edge)) if "value" in edge else 0.0)

    def _width(self, size: float) -> float:
        return max(1.0, self.widest * (size / (self.largest or 1.0)) ** self.power)

    def keys(self, colour: str) -> list[Key]:
        if not self.largest:
            return []
        large = round_below(self.largest * min(1.0, 14 / self.widest) ** (1 / self.power))
        samples = (large / (10 if self.power < 1 else 5), large)
        title = words.measure(self.graph) + (" (width by square root):" if self.power < 1 else ":")
        return [Key(title), *(line_key(compact(v), colour, self._width(v)) for v in samples)]
