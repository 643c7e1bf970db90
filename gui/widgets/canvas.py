"""Showing matplotlib figures in the window. They are drawn off the GUI thread, in the theme."""

from collections.abc import Callable, Sequence
from functools import partial
from typing import TYPE_CHECKING, Any, Concatenate, NamedTuple, ParamSpec

from PySide6.QtCore import QPointF, QRectF, QSize, Qt, Signal
from PySide6.QtGui import (
    QContextMenuEvent,
    QGuiApplication,
    QHideEvent,
    QImage,
    QMouseEvent,
    QPainter,
    QPaintEvent,
)
from PySide6.QtWidgets import QSizePolicy, QToolTip, QWidget

from gui import widgets
from gui.look import theme
from gui.work import tasks
from reporting import style
from reporting.charts.axes import Tip

if TYPE_CHECKING:
    from matplotlib.figure import Figure

Arguments = ParamSpec("Arguments")
Draw = Callable[["Figure"], Sequence[Tip]]
DPI = 96


class Spot(NamedTuple):
    """A tooltip, with its area in the widget."""

    area: QRectF
    text: str
    key: object


def current_palette() -> style.Palette:
    return style.DARK if theme.is_dark() else style.LIGHT


def to_image(figure: "Figure") -> QImage:
    canvas: Any = figure.canvas
    canvas.draw()
    pixels = canvas.buffer_rgba()
    height, width, _ = pixels.shape
    return QImage(pixels, width, height, QImage.Format.Format_RGBA8888).copy()


def _render(
    draw: Draw, size: QSize, ratio: float, palette: style.Palette
) -> tuple[QImage, list[Spot]]:
    with style.drawing_lock:
        figure = style.new_figure(size.width() / DPI, size.height() / DPI, palette, DPI * ratio)
        tips = draw(figure)
        image = to_image(figure)
        spots = []
        for tip in tips:
            x, y, width, height = (each / ratio for each in tip.artist.get_window_extent().bounds)
            area = QRectF(x, size.height() - y - height, width, height).normalized()
            spots.append(Spot(area.adjusted(-3, -3, 3, 3), tip.text, tip.key))
    image.setDevicePixelRatio(ratio)
    return image, spots


class Chart(QWidget):
    """Shows one of `reporting.charts`. Only the latest plot is drawn, and only while visible."""

    picked = Signal(object)  # the key of the tip that was clicked

    def __init__(self, name: str = "", height: int = 240, steady: bool = False) -> None:
        """A `steady` chart keeps its old picture until the next is ready, to avoid flicker."""
        super().__init__()
        self._steady = steady
        self.setAccessibleName(name)
        self.setMinimumSize(220, height)
        self.setSizePolicy(QSizePolicy.Policy.Expanding, QSizePolicy.Policy.Expanding)
        self.setMouseTracking(True)
        self.image = QImage()
        self.spots: list[Spot] = []
        self._draw: Draw | None = None
        self._requested: object = None
        self._busy = False
        theme.changed.connect(self.update)

    def plot(
        self,
        chart: Callable[Concatenate["Figure", Arguments], Sequence[Tip]],
        *args: Arguments.args,
        **kwargs: Arguments.kwargs,
    ) -> None:
        """The arguments are read on another thread, so pass nothing that will change."""
        self._draw = lambda figure: chart(figure, *args, **kwargs)
        if not self._steady:
            self.image, self.spots = QImage(), []
        self.update()

    def hideEvent(self, event: QHideEvent) -> None:
        if self._steady:  # it may next be shown for another run or project
            self.image, self.spots, self._requested = QImage(), [], None

    def clear(self) -> None:
        self._draw, self.image, self.spots = None, QImage(), []
        self.update()

    def paintEvent(self, event: QPaintEvent) -> None:
        wanted = (self._draw, self.size(), self.devicePixelRatioF(), current_palette())
        if self._draw and wanted != self._requested and not self._busy:
            self._requested, self._busy, draw = wanted, True, self._draw
            show = partial(self._show, draw)
            tasks.run(lambda: _render(draw, *wanted[1:]), show, self._fail, owner=self)
        with QPainter(self) as painter:
            painter.fillRect(self.rect(), current_palette().surface)
            painter.drawImage(0, 0, self.image)
            if self._draw and self.image.isNull():
                painter.setPen(current_palette().faint)
                painter.drawText(self.rect(), Qt.AlignmentFlag.AlignCenter, "Drawing…")

    def _show(self, draw: Draw, rendered: tuple[QImage, list[Spot]]) -> None:
        self._busy = False
        if draw is self._draw or (self._draw and self._steady and self.isVisible()):
            self.image, self.spots = rendered
        self.update()

    def _fail(self, error: Exception) -> None:
        self._busy, self._draw = False, None
        raise error

    def _spot_at(self, point: QPointF) -> Spot | None:
        under = [spot for spot in self.spots if spot.area.contains(point)]
        return min(under, key=lambda s: (s.area.center() - point).manhattanLength(), default=None)

    def mouseMoveEvent(self, event: QMouseEvent) -> None:
        spot = self._spot_at(event.position())
        text = widgets.tooltip(spot.text) if spot else ""
        QToolTip.showText(event.globalPosition().toPoint(), text, self)
        clickable = spot and spot.key is not None and self.receivers("2picked(PyObject)")
        self.setCursor(
            Qt.CursorShape.PointingHandCursor if clickable else Qt.CursorShape.ArrowCursor
        )

    def mouseReleaseEvent(self, event: QMouseEvent) -> None:
        spot = self._spot_at(event.position())
        if event.button() == Qt.MouseButton.LeftButton and spot and spot.key is not None:
            self.picked.emit(spot.key)

    def contextMenuEvent(self, event: QContextMenuEvent) -> None:
        menu = widgets.popup_menu(self)
        menu.addAction("Copy chart", self.copy).setEnabled(self._draw is not None)
        menu.popup(event.globalPos())

    def copy(self) -> None:
        """Put the chart on the clipboard, on white and sharp enough for a slide."""
        if draw := self._draw:
            size, clipboard = self.size(), QGuiApplication.clipboard()
            tasks.run(lambda: _render(draw, size, 3, style.LIGHT)[0], clipboard.setImage)
