"""Fitting a diagram to a page by leaving out detail, step by step, until its text is readable."""

from collections.abc import Iterator

import networkx as nx

from domain.graphs import design_only, link_count
from reporting.diagrams.grouping import STEPS, grouped
from reporting.diagrams.scene import PageSetup, Scene
from reporting.diagrams.tier_drawing import EDGE_LABEL_SIZE, draw_tiered
from reporting.style import Palette

_MIN_TEXT_SIZE = 6.0  # points
_COMFORTABLE_TEXT_SIZE = 6.6  # with smaller text, the unused sites are left out
_NARROWEST_COLUMN = 150.0  # including its gap


def enlarged_if_small(page: PageSetup) -> PageSetup:
    """Enlarge a small map's page a little, so that more names fit once it is scaled back."""
    growth = min(max(1.0, 720 / page.width), 1.17)
    return page._replace(width=page.width * growth, height=page.height * growth)


def fit_tiered(graph: nx.DiGraph, palette: Palette, page: PageSetup) -> Scene:
    best, best_size, tried = None, 0.0, set()
    for shown, notes, needed_size in _simplifications(graph, page):
        if (boxes := (needed_size, len(shown), shown.number_of_edges())) in tried:
            continue
        tried.add(boxes)
        scene = draw_tiered(shown, palette, page)
        scene.notes[:0] = notes
        size = EDGE_LABEL_SIZE * min(page.width / scene.width, page.height / scene.height)
        if size >= needed_size:
            return scene
        if size > 1.03 * best_size:
            best, best_size = scene, size
    assert best
    return best


def _simplifications(
    graph: nx.DiGraph, page: PageSetup
) -> Iterator[tuple[nx.DiGraph, list[str], float]]:
    """Ever simpler versions of the graph, each with its notes and the text size it must reach."""
    columns = int(page.width * EDGE_LABEL_SIZE / _MIN_TEXT_SIZE / _NARROWEST_COLUMN)
    steps = [each._replace(columns=max(4, columns - n // 2)) for n, each in enumerate(STEPS)]
    used, left_out = design_only(graph), []
    if used and (len(used), link_count(used)) != (len(graph), link_count(graph)):
        yield *grouped(graph, steps), _COMFORTABLE_TEXT_SIZE
        graph, left_out = used, ["What the design does not use is left out."]
    for first in range(len(steps)):
        shown, notes = grouped(graph, steps[first:])
        yield shown, [*left_out, *notes], _MIN_TEXT_SIZE
