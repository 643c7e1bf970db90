"""A diagram that can be zoomed, panned and pointed at.

While the view moves, the last picture is stretched to follow it, and a sharp one is drawn off the
GUI thread.
"""

from typing import TYPE_CHECKING, NamedTuple

from PySide6.QtCore import QEvent, QPoint, QPointF, QRectF, QSizeF, Qt, Signal
from PySide6.QtGui import (
    QContextMenuEvent,
    QImage,
    QKeyEvent,
    QMouseEvent,
    QNativeGestureEvent,
    QPainter,
    QPaintEvent,
    QPen,
    QResizeEvent,
    QWheelEvent,
)
from PySide6.QtWidgets import QApplication, QToolTip, QWidget

from gui import widgets
from gui.figures.style import drawing_lock
from gui.look import theme
from gui.widgets.canvas import current_palette, to_image
from gui.work import tasks

if TYPE_CHECKING:
    from gui.figures.diagrams.diagram import Diagram

Target = str | tuple[str, str]  # a node or an edge
ZOOM_STEP = 1.25
_LARGEST_FIT, _LARGEST_ZOOM = 1.6, 6.0  # pixels to a point
_MOST_HIGHLIGHTED = 80
_ARROWS = {
    Qt.Key.Key_Left: (-1, 0),
    Qt.Key.Key_Right: (1, 0),
    Qt.Key.Key_Up: (0, -1),
    Qt.Key.Key_Down: (0, 1),
}


class Picture(NamedTuple):
    diagram: "Diagram"
    window: QRectF  # in the scene
    image: QImage


def render(diagram: "Diagram", window: QRectF, pixels_to_point: float) -> Picture:
    from gui.figures.diagrams.painting import figure_of
    from gui.figures.diagrams.scene import Area

    area = Area(window.x(), window.y(), window.width(), window.height())
    with drawing_lock:
        image = to_image(figure_of(diagram.scene, 72 * pixels_to_point, area))
    return Picture(diagram, window, image)


class DiagramViewer(QWidget):
    activated = Signal(object)  # a Target was clicked
    menu_requested = Signal(object, QPoint)  # a Target or None, and where on the screen

    def __init__(self) -> None:
        super().__init__()
        self.setMouseTracking(True)
        self.setFocusPolicy(Qt.FocusPolicy.StrongFocus)
        self.setAccessibleName("Diagram")
        self.diagram: Diagram | None = None
        self.picture: Picture | None = None
        self.target: Target | None = None
        self.zoom, self._centre, self._fitted = 1.0, QPointF(), True
        self._overview: Picture | None = None  # fills in what a moving view uncovers
        self._asked: object = None
        self._busy = False
        self._grip: QPointF | None = None
        self._dragged = False

    def show_diagram(self, diagram: "Diagram", keep_view: bool = False) -> None:
        self.diagram, self.target, self._overview = diagram, None, None
        if not keep_view:
            self.picture = None
        if self._fitted or not keep_view:
            self.fit()
        self.update()

    # The view

    def fit(self) -> None:
        if self.diagram:
            scene = self.diagram.scene
            self._move(QPointF(scene.width / 2, scene.height / 2), self._fitting_zoom())
            self._fitted = True

    def zoom_by(self, factor: float, around: QPointF | None = None) -> None:
        """The point `around`, in the widget, stays where it is."""
        zoom = min(max(self.zoom * factor, 0.8 * self._fitting_zoom()), _LARGEST_ZOOM)
        fixed = self._centre if around is None else self.to_scene(around)
        self._move(fixed + (self._centre - fixed) * (self.zoom / zoom), zoom)

    def to_scene(self, point: QPointF) -> QPointF:
        return self._centre + (point - QRectF(self.rect()).center()) / self.zoom

    def from_scene(self, point: QPointF) -> QPointF:
        return (point - self._centre) * self.zoom + QRectF(self.rect()).center()

    def _fitting_zoom(self) -> float:
        if self.diagram is None:
            return 1.0
        scene = self.diagram.scene
        return max(
            min(self.width() / scene.width, self.height() / scene.height, _LARGEST_FIT), 1e-3
        )

    def _move(self, centre: QPointF, zoom: float) -> None:
        if self.diagram:
            scene = self.diagram.scene
            x, y = min(max(centre.x(), 0), scene.width), min(max(centre.y(), 0), scene.height)
            self._centre, self.zoom, self._fitted = QPointF(x, y), zoom, False
            self.update()

    def _window(self) -> QRectF:
        return QRectF(self.to_scene(QPointF()), QSizeF(self.size()) / self.zoom)

    def resizeEvent(self, event: QResizeEvent) -> None:
        if self._fitted:
            self.fit()

    # Painting

    def paintEvent(self, event: QPaintEvent) -> None:
        self._ask_for_picture()
        with QPainter(self) as painter:
            painter.fillRect(self.rect(), current_palette().surface)
            painter.setRenderHint(QPainter.RenderHint.Antialiasing)
            for picture in filter(None, (self._overview, self.picture)):
                if picture.window == self._window():
                    picture.image.setDevicePixelRatio(self.devicePixelRatioF())
                    painter.drawImage(0, 0, picture.image)
                else:
                    corner, size = picture.window.topLeft(), picture.window.size()
                    painter.drawImage(
                        QRectF(self.from_scene(corner), size * self.zoom), picture.image
                    )
            self._highlight(painter)

    def _ask_for_picture(self) -> None:
        diagram, window, scale = self.diagram, self._window(), self.zoom * self.devicePixelRatioF()
        if diagram and not self._busy and self._asked != (diagram, window, scale):
            self._asked, self._busy = (diagram, window, scale), True
            tasks.run(lambda: render(diagram, window, scale), self._show, self._fail, owner=self)

    def _show(self, picture: Picture) -> None:
        self._busy = False
        if picture.diagram is self.diagram:
            self.picture = picture
            self._overview = self._overview or picture
        self.update()

    def _fail(self, error: Exception) -> None:
        self._busy = False
        raise error

    def _highlight(self, painter: QPainter) -> None:
        if self.diagram is None or self.target is None:
            return
        scene, graph = self.diagram.scene, self.diagram.graph
        painter.setPen(QPen(theme.colour("text"), 1.4))
        if isinstance(self.target, str):
            left, top, width, height = scene.nodes[self.target].grown(1.5)
            area = QRectF(self.from_scene(QPointF(left, top)), QSizeF(width, height) * self.zoom)
            painter.drawRoundedRect(area, 5 * self.zoom, 5 * self.zoom)
            edges = [*graph.in_edges(self.target), *graph.out_edges(self.target)]
            edges = [edge for edge in edges if graph.edges[edge]["state"] != "unused"] or edges
        else:
            edges = [self.target]
        glow = theme.colour("accent")
        glow.setAlphaF(0.28)  # the labels on an edge stay legible
        painter.setPen(QPen(glow, 6, Qt.PenStyle.SolidLine, Qt.PenCapStyle.FlatCap))
        for edge in edges if len(edges) <= _MOST_HIGHLIGHTED else ():
            points = scene.edges.get(edge, ())
            painter.drawPolyline([self.from_scene(QPointF(x, y)) for x, y in points])

    # The pointer and the keys

    def target_at(self, point: QPointF) -> Target | None:
        at = self.to_scene(point)
        return self.diagram.target_at(at.x(), at.y(), 4 / self.zoom) if self.diagram else None

    def _point_at(self, target: Target | None, where: QPointF) -> None:
        if target != self.target and self.diagram:
            self.target = target
            tip = self.diagram.tip(target) if target else ""
            on_screen = self.mapToGlobal(where.toPoint())
            QToolTip.showText(on_screen, tip and widgets.tooltip(tip), self)
            self.setAccessibleDescription(tip)
            self.update()
        shapes = Qt.CursorShape
        self.setCursor(shapes.PointingHandCursor if target else shapes.OpenHandCursor)

    def mousePressEvent(self, event: QMouseEvent) -> None:
        if event.button() in (Qt.MouseButton.LeftButton, Qt.MouseButton.MiddleButton):
            self._grip, self._dragged = event.position(), False

    def mouseMoveEvent(self, event: QMouseEvent) -> None:
        if self._grip is None:
            self._point_at(self.target_at(event.position()), event.position())
            return
        step = event.position() - self._grip
        if self._dragged or step.manhattanLength() >= QApplication.startDragDistance():
            self._grip, self._dragged = event.position(), True
            self.setCursor(Qt.CursorShape.ClosedHandCursor)
            self._move(self._centre - step / self.zoom, self.zoom)

    def mouseReleaseEvent(self, event: QMouseEvent) -> None:
        clicked = self._grip is not None and not self._dragged
        self._grip, target = None, self.target_at(event.position())
        self._point_at(target, event.position())
        if clicked and target and event.button() == Qt.MouseButton.LeftButton:
            self.activated.emit(target)

    def mouseDoubleClickEvent(self, event: QMouseEvent) -> None:
        self.fit()

    def leaveEvent(self, event: QEvent) -> None:
        self._point_at(None, QPointF())

    def wheelEvent(self, event: QWheelEvent) -> None:
        self.zoom_by(ZOOM_STEP ** (event.angleDelta().y() / 120), event.position())

    def event(self, event: QEvent) -> bool:
        pinch = Qt.NativeGestureType.ZoomNativeGesture
        if isinstance(event, QNativeGestureEvent) and event.gestureType() == pinch:
            self.zoom_by(1 + event.value(), event.position())
            return True
        return super().event(event)

    def contextMenuEvent(self, event: QContextMenuEvent) -> None:
        by_mouse = event.reason() == QContextMenuEvent.Reason.Mouse
        target = self.target_at(QPointF(event.pos())) if by_mouse else self.target
        self.menu_requested.emit(target, event.globalPos())

    def keyPressEvent(self, event: QKeyEvent) -> None:
        key, keys = Qt.Key(event.key()), Qt.Key
        if key in _ARROWS:
            self._move(self._centre + QPointF(*_ARROWS[key]) * (60 / self.zoom), self.zoom)
        elif key in (keys.Key_Plus, keys.Key_Equal, keys.Key_Minus):
            self.zoom_by(1 / ZOOM_STEP if key == keys.Key_Minus else ZOOM_STEP)
        elif key in (keys.Key_0, keys.Key_Home):
            self.fit()
        elif key in (keys.Key_PageDown, keys.Key_PageUp):
            self._step_through_nodes(1 if key == keys.Key_PageDown else -1)
        elif key in (keys.Key_Return, keys.Key_Enter) and self.target:
            self.activated.emit(self.target)
        else:
            super().keyPressEvent(event)

    def _step_through_nodes(self, step: int) -> None:
        if self.diagram is None:
            return
        nodes = self.diagram.scene.nodes
        order: list[Target] = [*sorted(nodes, key=nodes.__getitem__)]
        now = order.index(self.target) if self.target in order else min(-step, 0)
        key = str(order[(now + step) % len(order)])
        centre = QPointF(*nodes[key].centre)
        if not self._window().contains(centre):
            self._move(centre, self.zoom)
        self._point_at(key, self.from_scene(centre))
