"""How wide each flow is drawn, and the legend for those widths."""

from dataclasses import dataclass
from math import floor, log10

import networkx as nx

from domain.wording import compact
from reporting.diagrams import captions
from reporting.diagrams.scene import Edge
from reporting.diagrams.styling import LegendEntry, line_entry

_HAIRLINE_RATIO = 12  # a flow this many times smaller than the largest would be a hairline


def round_below(amount: float) -> float:
    """Round down to 1, 2 or 5 times a power of ten, for a legend."""
    decade = 10.0 ** floor(log10(amount))
    return decade * max(step for step in (1, 2, 5) if step * decade <= amount * 1.001)


@dataclass(frozen=True)
class Widths:
    """Widths are proportional to the flow, or to its square root if small flows would vanish."""

    graph: nx.DiGraph
    largest: float
    power: float
    widest: float

    @classmethod
    def of(cls, graph: nx.DiGraph, widest: float) -> "Widths | None":
        """Returns None for a graph with no flows."""
        edges = [edge for *_, edge in graph.edges(data=True) if "value" in edge]
        if not edges:
            return None
        sizes = sorted(abs(captions.amount(graph, edge)) for edge in edges)
        small = [size for size in sizes if size > sizes[-1] / 500]  # the rest vanish in any case
        power = 0.5 if small and sizes[-1] > _HAIRLINE_RATIO * small[len(small) // 4] else 1
        return cls(graph, sizes[-1], power, widest)

    def of_edge(self, ends: Edge) -> float:
        edge = self.graph.edges[ends]
        return self._width(abs(captions.amount(self.graph, edge)) if "value" in edge else 0.0)

    def _width(self, size: float) -> float:
        return max(1.0, self.widest * (size / (self.largest or 1.0)) ** self.power)

    def legend(self, colour: str) -> list[LegendEntry]:
        if not self.largest:
            return []
        large = round_below(self.largest * min(1.0, 14 / self.widest) ** (1 / self.power))
        samples = (large / (10 if self.power < 1 else 5), large)
        ending = " (width by square root):" if self.power < 1 else ":"
        lines = [line_entry(compact(size), colour, self._width(size)) for size in samples]
        return [LegendEntry(captions.measure(self.graph) + ending), *lines]
