"""The map of the Decision tab."""

from collections.abc import Callable
from typing import TYPE_CHECKING

from domain.results.run import Run
from gui.widgets import Card, button
from gui.widgets.canvas import Chart

if TYPE_CHECKING:
    from matplotlib.figure import Figure

    from reporting.charts.axes import Tip

_HEIGHT = 400


def _chart(figure: "Figure", run: Run) -> list["Tip"]:
    from reporting.diagrams.design_map import design_map  # it loads slowly

    return design_map(figure, run)


def _fits_a_map(run: Run) -> bool:
    """A map that lacks most of the sites or of the markets would mislead."""

    def is_mostly_located(table: str) -> bool:
        points = zip(*(run.chain.column(table, c) for c in ("latitude", "longitude")), strict=True)
        return 2 * sum(None not in point for point in points) > len(run.chain.rows(table))

    has_design = bool(run.scenarios and run.design and not run.design.opens_nothing)
    return has_design and all(map(is_mostly_located, ("plants", "markets")))


class MapCard(Card):
    def __init__(self, enlarge: Callable[[], object]) -> None:
        self.chart = Chart("Map of the design", _HEIGHT)
        self.enlarge = button("Enlarge", enlarge, role="flat", tip="Zoom, point and export")
        super().__init__("Map", self.chart, beside=self.enlarge)
        self._drawn: Run | None = None

    def show_run(self, run: Run) -> None:
        """A run that has only gained findings is not drawn again."""
        self.setVisible(fits := _fits_a_map(run))
        old, self._drawn = self._drawn, run if fits else None
        is_same = old and old.plan is run.plan and old.chain is run.chain
        if fits and not (old and is_same and old.design == run.design):
            self.chart.plot(_chart, run)
