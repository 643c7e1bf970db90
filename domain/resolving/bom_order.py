"""Sorts items and the lines of the bill of materials, so that components come before products."""

from graphlib import TopologicalSorter

from domain.resolving.resolved import Requirement, ResolvedChain


def lines_bottom_up(data: ResolvedChain) -> list[Requirement]:
    """Sort the bill of materials, with each item's own lines before the lines that use the item."""
    place = {item: position for position, item in enumerate(items_bottom_up(data))}
    lines = (line for line in data.bom if line.quantity > 0)
    return sorted(lines, key=lambda line: place[line.product])


def items_bottom_up(data: ResolvedChain) -> list[int]:
    order: TopologicalSorter[int] = TopologicalSorter(dict.fromkeys(range(len(data.items)), ()))
    for line in data.bom:
        order.add(line.product, line.component)
    return list(order.static_order())
