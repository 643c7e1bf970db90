"""A part of a diagram as an image, drawn off the GUI thread."""

from typing import TYPE_CHECKING, NamedTuple

from PySide6.QtCore import QPointF, QRectF
from PySide6.QtGui import QImage

from gui.widgets.canvas import to_image
from reporting.style import drawing_lock

if TYPE_CHECKING:
    from reporting.diagrams.diagram import Diagram


class Rendering(NamedTuple):
    diagram: "Diagram"
    window: QRectF  # in its scene
    image: QImage
    drawn: "Diagram"  # the same as `diagram`, except that a map is laid out again for each window

    def to_drawn(self, point: QPointF) -> QPointF:
        """Convert a point from the scene of `diagram` to the scene of `drawn`."""
        if self.drawn is self.diagram:
            return point
        return (point - self.window.topLeft()) * self.magnification

    def from_drawn(self, x: float, y: float) -> QPointF:
        if self.drawn is self.diagram:
            return QPointF(x, y)
        return QPointF(x, y) / self.magnification + self.window.topLeft()

    @property
    def magnification(self) -> float:
        if self.drawn.map is None:
            return 1.0
        return self.drawn.map.page.width / self.window.width()

    @property
    def moving_part(self) -> QRectF:
        """The part of the window that moves when panning. A map's title and legend stay fixed."""
        if self.drawn.map is None:
            return self.window
        frame = self.drawn.map.projection.frame
        corners = self.from_drawn(frame.left, frame.top), self.from_drawn(frame.right, frame.bottom)
        return QRectF(*corners)

    def pixels_of(self, part: QRectF) -> QRectF:
        scale = self.image.width() / self.window.width()
        return QRectF((part.topLeft() - self.window.topLeft()) * scale, part.size() * scale)


def render(
    diagram: "Diagram", window: QRectF, pixels_per_point: float, map_width: float
) -> Rendering:
    """`map_width` is in points, and so decides the size of a map's text."""
    from reporting.diagrams.painting import figure_of
    from reporting.diagrams.scene import Area

    area, drawn = Area(window.x(), window.y(), window.width(), window.height()), diagram
    if diagram.map:
        drawn = diagram.closer(area, map_width)
        pixels_per_point = pixels_per_point * area.width / map_width
        area = Area(0, 0, map_width, area.height * map_width / area.width)
    with drawing_lock:
        image = to_image(figure_of(drawn.scene, 72 * pixels_per_point, area))
    return Rendering(diagram, window, image, drawn)
