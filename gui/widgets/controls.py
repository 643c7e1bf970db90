"""Labels, buttons, lists and menus. All of them show their text as plain text."""

import html
from collections.abc import Callable
from typing import TypeVar

from PySide6.QtCore import QEvent, QObject, QSize, Qt, QTimer
from PySide6.QtGui import QPainter, QPaintEvent
from PySide6.QtWidgets import QAbstractSpinBox, QLabel, QListWidget, QMenu, QPushButton, QWidget

from gui.look import theme

Widget = TypeVar("Widget", bound=QWidget)
TONE_ICONS = {"warning": "alert-outline", "error": "alert-circle-outline"}


def named(widget: Widget, name: str) -> Widget:
    """Give a widget the name that a screen reader says."""
    widget.setAccessibleName(name)
    return widget


class _SelectOnClick(QObject):
    def eventFilter(self, box: QObject, event: QEvent) -> bool:
        if event.type() == QEvent.Type.FocusIn and isinstance(box, QAbstractSpinBox):
            QTimer.singleShot(0, box, box.selectAll)  # after the click has placed the cursor
        return False


def typed_over(box: Widget) -> Widget:
    """Select a number box's text on focus, so that typing replaces it instead of adding to it."""
    box.installEventFilter(_SelectOnClick(box))
    return box


def label(text: str = "", role: str = "", wrap: bool = False) -> QLabel:
    """Roles: hero, title, heading, strong, muted, caption, badge."""
    widget = QLabel(textFormat=Qt.TextFormat.PlainText, wordWrap=wrap)
    widget.setText(text)
    widget.setProperty("role", role)
    if wrap:  # or one very long word would make the whole window wider
        widget.setMinimumWidth(60)
    return widget


def show_text(widget: QLabel | QPushButton, text: str) -> None:
    """Set the text, and hide the widget if there is none."""
    widget.setText(text)
    widget.setVisible(bool(text))


def set_tone(widget: QWidget, tone: str) -> None:
    """Colour a label, badge or banner: accent, good, warning, error, changed, or "" for none."""
    if widget.property("tone") != tone:
        widget.setProperty("tone", tone)
        widget.style().unpolish(widget)
        widget.style().polish(widget)


def tooltip(text: str) -> str:
    """Text for a tooltip that wraps, and in which a user's name is never taken for markup."""
    return "<qt>" + html.escape(text).replace("\n", "<br>") + "</qt>"


def menu_text(text: str) -> str:
    """Text for a menu, button or tab, in which & is not taken for a shortcut."""
    return text.replace("&", "&&")


def button(
    text: str,
    on_click: Callable[[], object] | None = None,
    icon: str = "",
    role: str = "",
    tip: str = "",
) -> QPushButton:
    """Roles: primary, flat, segment."""
    widget = QPushButton(text)
    widget.setToolTip(tip)
    widget.setProperty("role", role)
    if icon:
        colour = {"primary": "on_accent", "flat": "accent"}.get(role, "muted")
        widget.setIcon(theme.icon(icon, colour))
        widget.setIconSize(QSize(17, 17))
    if on_click:
        widget.clicked.connect(lambda: on_click())
    return widget


def menu_button(text: str) -> tuple[QPushButton, QMenu]:
    widget = button(text)
    widget.setStyleSheet("QPushButton { padding-right: 24px; } ::menu-indicator { height: 12px; }")
    widget.setMenu(menu := QMenu(widget))
    return widget, menu


def icon_button(name: str, on_click: Callable[[], object], icon: str) -> QPushButton:
    widget = named(button("", on_click, icon, "icon", tip=name), name)
    widget.setIconSize(QSize(20, 20))
    return widget


def popup_menu(parent: QWidget) -> QMenu:
    """A menu for one right click."""
    menu = QMenu(parent)
    menu.setAttribute(Qt.WidgetAttribute.WA_DeleteOnClose)
    return menu


def text_list(name: str, role: str = "") -> QListWidget:
    """A list of sentences that wrap, each with a small icon. Role: bare."""
    widget = named(QListWidget(), name)
    widget.setProperty("role", role)
    widget.setWordWrap(True)
    widget.setIconSize(QSize(16, 16))
    widget.setHorizontalScrollBarPolicy(Qt.ScrollBarPolicy.ScrollBarAlwaysOff)
    widget.setVerticalScrollMode(QListWidget.ScrollMode.ScrollPerPixel)
    return widget


class IconLabel(QWidget):
    def __init__(self, name: str, size: int = 18, role: str = "muted") -> None:
        super().__init__()
        self.setFixedSize(size, size)
        self.set_icon(name, role)

    def set_icon(self, name: str, role: str = "muted") -> None:
        self._icon = theme.icon(name, role)
        self.update()

    def paintEvent(self, event: QPaintEvent) -> None:
        with QPainter(self) as painter:
            self._icon.paint(painter, self.rect())
