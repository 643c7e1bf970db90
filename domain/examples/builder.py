"""The base of the builders of made-up chains."""

import random
from collections import defaultdict
from typing import Any


def numbered(kind: str, count: int) -> list[str]:
    return [f"{kind} {number}" for number in range(1, count + 1)]


class ChainBuilder:
    """Tables that are being filled with figures drawn from a seed."""

    def __init__(self, seed: int, sources: int) -> None:
        self._seed, self._sources = seed, sources
        self._random = random.Random(seed)
        self._tables: dict[str, list[dict[str, Any]]] = defaultdict(list)
        self._volume: dict[str, float] = defaultdict(float)  # in a period, if all is sold
        self._value: dict[str, float] = {}  # what a unit costs, with its components

    def _add(self, table: str, **cells: Any) -> None:
        self._tables[table].append(cells)

    def _add_recipes(self, products: list[str], recipes: dict[str, dict[str, int]]) -> None:
        """Add the bill of materials. List end products first, so that volumes flow down."""
        for product in products:
            for component, quantity in recipes[product].items():
                self._add("bom", product=product, component=component, quantity=float(quantity))
                self._volume[component] += quantity * self._volume[product]

    def _about(self, size: float, spread: float = 0.2) -> float:
        return float(f"{size * self._random.uniform(1 - spread, 1 + spread):.4g}")
