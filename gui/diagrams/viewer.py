"""A diagram that can be zoomed, panned and pointed at.

While the view moves, the last picture is stretched to follow it, and a sharp one is drawn off the
GUI thread. A map is then laid out anew, so that its marks and names keep their size.
"""

from functools import partial
from typing import TYPE_CHECKING

from PySide6.QtCore import QEvent, QPoint, QPointF, QRectF, QSizeF, Qt, Signal
from PySide6.QtGui import (
    QColor,
    QContextMenuEvent,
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
from gui.diagrams.rendering import Rendering, render
from gui.look import theme
from gui.widgets.canvas import current_palette
from gui.work import tasks
from gui.work.timers import DelayedCall

if TYPE_CHECKING:
    from reporting.diagrams.diagram import Diagram

Target = str | tuple[str, str]  # a node or an edge
ZOOM_STEP = 1.25
_LARGEST_FIT, _LARGEST_ZOOM = 1.6, 6.0  # pixels per point
_LARGEST_MAP_ZOOM = 60.0
_NOTICE_DELAY_MS = 200  # "Drawing…" is shown only after this long
_MOST_HIGHLIGHTED = 80
_ARROWS = {
    Qt.Key.Key_Left: (-1, 0),
    Qt.Key.Key_Right: (1, 0),
    Qt.Key.Key_Up: (0, -1),
    Qt.Key.Key_Down: (0, 1),
}


class DiagramViewer(QWidget):
    activated = Signal(object)  # a Target was clicked
    menu_requested = Signal(object, QPoint)  # a Target or None, and where on the screen

    def __init__(self) -> None:
        super().__init__()
        self.setMouseTracking(True)
        self.setFocusPolicy(Qt.FocusPolicy.StrongFocus)
        self.setAccessibleName("Diagram")
        self.diagram: Diagram | None = None
        self.picture: Rendering | None = None
        self.target: Target | None = None
        self.zoom, self._centre, self._fitted = 1.0, QPointF(), True
        self._overview: Rendering | None = None  # fills in what a moving view uncovers
        self._previous: Rendering | None = None  # shown until the new diagram has a picture
        self.is_waiting = False
        self._notice_timer = DelayedCall(self, _NOTICE_DELAY_MS, self.update)
        self._requested: object = None
        self._busy = False
        self._drag_from: QPointF | None = None
        self._dragged = False

    def show_diagram(self, diagram: "Diagram", keep_view: bool = False) -> None:
        self.diagram, self.target, self._overview = diagram, None, None
        if not keep_view:
            self._previous, self.picture = self.picture or self._previous, None
        if self._fitted or not keep_view:
            self.fit()
        self.update()

    def wait(self) -> None:
        """Show that a diagram is being drawn, until its picture arrives."""
        if not self.is_waiting:
            self._notice_timer.start()
        self.is_waiting = True

    def clear(self) -> None:
        self.diagram = self.picture = self.target = self._overview = self._previous = None
        self.is_waiting = False

    # The view

    def fit(self) -> None:
        if self.diagram:
            whole = self.diagram.whole(*self._size_in_points())
            self._move(QPointF(*whole.centre), self._fitting_zoom())
            self._fitted = True

    def zoom_by(self, factor: float, around: QPointF | None = None) -> None:
        """The point `around`, in the widget, stays where it is."""
        largest = _LARGEST_MAP_ZOOM if self.diagram and self.diagram.map else _LARGEST_ZOOM
        zoom = min(max(self.zoom * factor, 0.8 * self._fitting_zoom()), largest)
        fixed = self._centre if around is None else self.to_scene(around)
        self._move(fixed + (self._centre - fixed) * (self.zoom / zoom), zoom)

    def to_scene(self, point: QPointF) -> QPointF:
        return self._centre + (point - QRectF(self.rect()).center()) / self.zoom

    def from_scene(self, point: QPointF) -> QPointF:
        return (point - self._centre) * self.zoom + QRectF(self.rect()).center()

    def _fitting_zoom(self) -> float:
        if self.diagram is None:
            return 1.0
        whole = self.diagram.whole(*self._size_in_points())
        zoom = min(self.width() / whole.width, self.height() / whole.height)
        return max(zoom if self.diagram.map else min(zoom, _LARGEST_FIT), 1e-3)

    def _size_in_points(self) -> tuple[float, float]:
        """The size of a map's page. Its text grows a little with the window, but not with zoom."""
        scale = min(max(min(self.width() / 900, self.height() / 600), 1.1), _LARGEST_FIT)
        return max(self.width(), 1) / scale, max(self.height(), 1) / scale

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
        self._request_picture()
        with QPainter(self) as painter:
            painter.fillRect(self.rect(), current_palette().surface)
            painter.setRenderHint(QPainter.RenderHint.Antialiasing)
            painter.setRenderHint(QPainter.RenderHint.SmoothPixmapTransform)
            if self.picture:
                self._paint_picture(painter, self.picture)
            elif self._previous:
                self._paint_in_place(painter, self._previous)
            is_blank = not (self.picture or self._previous)
            if is_blank or (self.is_waiting and not self._notice_timer.isActive()):
                self._paint_waiting(painter)

    def _paint_in_place(self, painter: QPainter, picture: Rendering) -> None:
        picture.image.setDevicePixelRatio(self.devicePixelRatioF())
        painter.drawImage(0, 0, picture.image)

    def _paint_picture(self, painter: QPainter, latest: Rendering) -> None:
        is_sharp = latest.window == self._window()
        if is_sharp or latest.drawn.map:
            self._paint_in_place(painter, latest)
        painter.save()
        if latest.drawn.map:
            pixels, ratio = latest.pixels_of(latest.moving_part), self.devicePixelRatioF()
            painter.setClipRect(QRectF(pixels.topLeft() / ratio, pixels.size() / ratio))
            if not is_sharp:
                painter.fillRect(self.rect(), current_palette().sea)
        for picture in () if is_sharp else filter(None, (self._overview, latest)):
            part = picture.moving_part
            place = QRectF(self.from_scene(part.topLeft()), part.size() * self.zoom)
            painter.drawImage(place, picture.image, picture.pixels_of(part))
        if latest.diagram is self.diagram:
            self._highlight(painter, latest)
        painter.restore()

    def _paint_waiting(self, painter: QPainter) -> None:
        overlay, box = QColor(current_palette().surface), QRectF(0, 0, 150, 44)
        overlay.setAlphaF(0.75)
        painter.fillRect(self.rect(), overlay)
        box.moveCenter(QRectF(self.rect()).center())
        painter.setPen(QColor(current_palette().faint))
        painter.setBrush(QColor(current_palette().surface))
        painter.drawRoundedRect(box, 8, 8)
        painter.setPen(theme.colour("text"))
        painter.drawText(box, Qt.AlignmentFlag.AlignCenter, "Drawing…")

    def _request_picture(self) -> None:
        diagram, window, scale = self.diagram, self._window(), self.zoom * self.devicePixelRatioF()
        if diagram and not self._busy and self._requested != (diagram, window, scale):
            self._requested, self._busy = (diagram, window, scale), True
            draw = partial(render, diagram, window, scale, self._size_in_points()[0])
            tasks.run(draw, self._show, self._fail, owner=self)

    def _show(self, picture: Rendering) -> None:
        self._busy = False
        if picture.diagram is self.diagram:
            self.is_waiting = self.is_waiting and self._overview is not None
            self.picture, self._previous = picture, None
            self._overview = self._overview or picture
        self.update()

    def _fail(self, error: Exception) -> None:
        self._busy = self.is_waiting = False
        raise error

    def _highlight(self, painter: QPainter, picture: Rendering) -> None:
        scene, graph = picture.drawn.scene, picture.drawn.shown
        if self.target not in scene.nodes and self.target not in scene.edges:
            return

        def on_screen(x: float, y: float) -> QPointF:
            return self.from_scene(picture.from_drawn(x, y))

        painter.setPen(QPen(theme.colour("text"), 1.4))
        if isinstance(self.target, str):
            box, radius = scene.nodes[self.target].grown(1.5), 5 * self.zoom / picture.magnification
            area = QRectF(on_screen(box.left, box.top), on_screen(box.right, box.bottom))
            painter.drawRoundedRect(area, radius, radius)
            edges = [*graph.in_edges(self.target), *graph.out_edges(self.target)]
            edges = [edge for edge in edges if graph.edges[edge]["state"] != "unused"] or edges
        else:
            edges = [self.target] if self.target else []
        glow = theme.colour("accent")
        glow.setAlphaF(0.28)  # the labels on an edge stay legible
        painter.setPen(QPen(glow, 6, Qt.PenStyle.SolidLine, Qt.PenCapStyle.FlatCap))
        for edge in edges if len(edges) <= _MOST_HIGHLIGHTED else ():
            points = scene.edges.get(edge, ())
            painter.drawPolyline([on_screen(x, y) for x, y in points])

    # The pointer and the keys

    def target_at(self, point: QPointF) -> Target | None:
        picture = self.picture
        if picture is None or picture.diagram is not self.diagram:
            return None
        at = picture.to_drawn(self.to_scene(point))
        return picture.drawn.target_at(at.x(), at.y(), 4 * picture.magnification / self.zoom)

    def _hover(self, target: Target | None, where: QPointF) -> None:
        if target != self.target and self.diagram:
            self.target = target
            tip = self.diagram.tip(target) if target else ""
            if isinstance(target, str) and "members" in self.diagram.shown.nodes[target]:
                tip += "\nClick to unfold."
            on_screen = self.mapToGlobal(where.toPoint())
            QToolTip.showText(on_screen, tip and widgets.tooltip(tip), self)
            self.setAccessibleDescription(tip)
            self.update()
        shapes = Qt.CursorShape
        self.setCursor(shapes.PointingHandCursor if target else shapes.OpenHandCursor)

    def mousePressEvent(self, event: QMouseEvent) -> None:
        if event.button() in (Qt.MouseButton.LeftButton, Qt.MouseButton.MiddleButton):
            self._drag_from, self._dragged = event.position(), False

    def mouseMoveEvent(self, event: QMouseEvent) -> None:
        if self._drag_from is None:
            self._hover(self.target_at(event.position()), event.position())
            return
        step = event.position() - self._drag_from
        if self._dragged or step.manhattanLength() >= QApplication.startDragDistance():
            self._drag_from, self._dragged = event.position(), True
            self.setCursor(Qt.CursorShape.ClosedHandCursor)
            self._move(self._centre - step / self.zoom, self.zoom)

    def mouseReleaseEvent(self, event: QMouseEvent) -> None:
        clicked = self._drag_from is not None and not self._dragged
        self._drag_from, target = None, self.target_at(event.position())
        self._hover(target, event.position())
        if clicked and target and event.button() == Qt.MouseButton.LeftButton:
            self.activated.emit(target)

    def mouseDoubleClickEvent(self, event: QMouseEvent) -> None:
        self.fit()

    def leaveEvent(self, event: QEvent) -> None:
        self._hover(None, QPointF())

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
        if not (self.picture.moving_part if self.picture else self._window()).contains(centre):
            self._move(centre, self.zoom)
        self._hover(key, self.from_scene(centre))
