"""Making a diagram fit a page: it says less, step by step, until its text can be read."""

from collections.abc import Iterator

import networkx as nx

from domain.graphs import design_only
from reporting.diagrams.grouping import STEPS, grouped
from reporting.diagrams.scene import Scene, Sheet
from reporting.diagrams.tiered import EDGE_LABEL_SIZE, draw_tiered
from reporting.style import Palette

LEAST_TEXT = 6.0  # points
_COMFORTABLE_TEXT = 6.6  # below which what the design does not use has to go
_NARROWEST_COLUMN = 150.0  # with its gap


def readable(sheet: Sheet) -> Sheet:
    """A small map is laid out a little larger, and so has smaller names and more of them."""
    growth = min(max(1.0, 720 / sheet.width), 1.17)
    return sheet._replace(width=sheet.width * growth, height=sheet.height * growth)


def fit_tiered(graph: nx.DiGraph, palette: Palette, sheet: Sheet) -> Scene:
    best, best_size, tried = None, 0.0, set()
    for shown, notes, wanted in _attempts(graph, sheet):
        if (boxes := (wanted, len(shown), shown.number_of_edges())) in tried:
            continue
        tried.add(boxes)
        scene = draw_tiered(shown, palette, sheet)
        scene.notes[:0] = notes
        size = EDGE_LABEL_SIZE * min(sheet.width / scene.width, sheet.height / scene.height)
        if size >= wanted:
            return scene
        if size > 1.03 * best_size:
            best, best_size = scene, size
    assert best
    return best


def _attempts(graph: nx.DiGraph, sheet: Sheet) -> Iterator[tuple[nx.DiGraph, list[str], float]]:
    """Each with its notes, and the size of text at which it will do."""
    columns = int(sheet.width * EDGE_LABEL_SIZE / LEAST_TEXT / _NARROWEST_COLUMN)
    steps = [each._replace(columns=max(4, columns - n // 2)) for n, each in enumerate(STEPS)]
    used, left_out = design_only(graph), []
    if used and (len(used), used.number_of_edges()) != (len(graph), graph.number_of_edges()):
        yield *grouped(graph, steps), _COMFORTABLE_TEXT
        graph, left_out = used, ["What the design does not use is left out."]
    for first in range(len(steps)):
        shown, notes = grouped(graph, steps[first:])
        yield shown, [*left_out, *notes], LEAST_TEXT
