"""A run's map on a blank figure, to stand beside its decision."""

from matplotlib.figure import Figure

from domain.results.run import Run
from reporting.charts.axes import Tip
from reporting.diagrams.diagram import fitted
from reporting.diagrams.painting import paint
from reporting.diagrams.scene import Area
from reporting.diagrams.view import View
from reporting.fonts import add_fonts_for
from reporting.style import palette_of


def design_map(figure: Figure, run: Run) -> list[Tip]:
    """At least one site must have coordinates."""
    add_fonts_for(run.chain)
    width, height = 72 * figure.get_size_inches()
    scene = fitted(run.chain, View("map"), run, width, height, palette_of(figure)).scene
    figure.set_layout_engine("none")
    zoom = min(width / scene.width, height / scene.height)
    paint(figure, scene, Area(0, 0, scene.width, scene.height), (0, height), zoom)
    return []
