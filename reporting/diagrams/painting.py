"""Painting a scene, or a part of it, with matplotlib."""

from matplotlib.collections import PathCollection
from matplotlib.colors import to_rgba
from matplotlib.figure import Figure
from matplotlib.text import Text
from matplotlib.transforms import Affine2D

from reporting.diagrams.scene import Area, Scene
from reporting.style import new_figure

_SMALLEST_TEXT = 2.5  # pixels


def figure_of(scene: Scene, dpi: float = 72, window: Area | None = None) -> Figure:
    """A figure of the whole scene at its true size, or of a window on it."""
    window = window or Area(0, 0, scene.width, scene.height)
    figure = new_figure(window.width / 72, window.height / 72, scene.palette, dpi)
    figure.set_layout_engine("none")
    paint(figure, scene, window, (0, window.height))
    return figure


def paint(
    figure: Figure, scene: Scene, window: Area, corner: tuple[float, float], zoom: float = 1.0
) -> None:
    """`corner` is where the window's top left goes, in points from the figure's bottom left."""
    to_points = (
        Affine2D().translate(-window.left, -window.top).scale(zoom, -zoom).translate(*corner)
    )
    transform = to_points.scale(1 / 72) + figure.dpi_scale_trans
    shapes = scene.shapes
    collection = PathCollection(
        [shape.path for shape in shapes],
        facecolors=[to_rgba(shape.fill, shape.opacity) for shape in shapes],
        edgecolors=[to_rgba(shape.stroke, shape.opacity) for shape in shapes],
        linewidths=[shape.width * zoom for shape in shapes],
        linestyles=[(0, (3.5, 2.5)) if shape.dashed else "solid" for shape in shapes],
        capstyle="butt",
        joinstyle="round",
        snap=False,
        transform=transform,
    )
    figure.add_artist(collection)
    for label in scene.labels:
        if label.size * zoom * figure.dpi / 72 >= _SMALLEST_TEXT and label.area.overlaps(window):
            text = Text(label.x, label.y + 0.35 * label.size, label.text, transform=transform)
            weight = "bold" if label.bold else "normal"
            text.set(size=label.size * zoom, color=label.colour, weight=weight, ha=label.align)
            figure.add_artist(text)
