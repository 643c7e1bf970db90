"""Small widgets that every page uses. All of them show their text as plain text."""

import html
from collections.abc import Callable

from PySide6.QtCore import QSize, Qt
from PySide6.QtGui import QPainter, QPaintEvent
from PySide6.QtWidgets import (
    QBoxLayout,
    QFrame,
    QHBoxLayout,
    QLabel,
    QLayout,
    QListWidget,
    QPushButton,
    QVBoxLayout,
    QWidget,
)

from gui import theme

PAGE_MARGINS = (20, 14, 20, 14)
STRETCH = None  # in `row` and `column`: the place that takes the spare room


def label(text: str = "", role: str = "", wrap: bool = False) -> QLabel:
    """Roles: hero, title, heading, figure, strong, muted, caption, badge."""
    widget = QLabel()
    widget.setTextFormat(Qt.TextFormat.PlainText)
    widget.setText(text)
    widget.setProperty("role", role)
    widget.setWordWrap(wrap)
    return widget


def set_tone(widget: QWidget, tone: str) -> None:
    """Colour a label, badge or banner: accent, good, warning, error, changed, or "" for none."""
    if widget.property("tone") != tone:
        widget.setProperty("tone", tone)
        widget.style().unpolish(widget)
        widget.style().polish(widget)


def button(
    text: str, on_click: Callable[[], object] | None = None, icon: str = "", role: str = ""
) -> QPushButton:
    """Roles: primary, flat."""
    widget = QPushButton(text)
    widget.setProperty("role", role)
    if icon:
        ink = {"primary": "on_accent", "flat": "accent"}.get(role, "muted")
        widget.setIcon(theme.icon(icon, ink))
    if on_click:
        widget.clicked.connect(lambda: on_click())
    return widget


def tooltip(text: str) -> str:
    """Text for a tooltip that wraps, and in which a user's name is never taken for markup."""
    return "<qt>" + html.escape(text).replace("\n", "<br>") + "</qt>"


def menu_text(text: str) -> str:
    """Text for a menu, button or tab, in which & is not taken for a shortcut."""
    return text.replace("&", "&&")


def row(*parts: QWidget | QLayout | None, spacing: int = 8) -> QBoxLayout:
    return _fill(QHBoxLayout(), parts, spacing)


def column(*parts: QWidget | QLayout | None, spacing: int = 8) -> QBoxLayout:
    return _fill(QVBoxLayout(), parts, spacing)


def _fill(
    layout: QBoxLayout, parts: tuple[QWidget | QLayout | None, ...], spacing: int
) -> QBoxLayout:
    layout.setContentsMargins(0, 0, 0, 0)
    layout.setSpacing(spacing)
    for part in parts:
        if part is None:
            layout.addStretch(1)
        elif isinstance(part, QLayout):
            layout.addLayout(part)
        else:
            layout.addWidget(part)
    return layout


def text_list(name: str, role: str = "") -> QListWidget:
    """A list of sentences that wrap, each with a small icon. Role: bare."""
    widget = QListWidget()
    widget.setAccessibleName(name)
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


class Card(QFrame):
    """A rounded panel. Add to `body`."""

    def __init__(self, title: str = "") -> None:
        super().__init__()
        self.setProperty("role", "card")
        self.body = QVBoxLayout(self)
        self.body.setContentsMargins(14, 12, 14, 12)
        self.body.setSpacing(8)
        if title:
            self.body.addWidget(label(title, "heading"))


class Stat(Card):
    """One large figure, with a caption above and a note below."""

    def __init__(self, caption: str, value: str = "–", note: str = "") -> None:
        super().__init__()
        self.caption, self.value = label(caption, "caption"), label(value, "figure")
        self.note = label(note, "caption")
        self.body.setSpacing(2)
        for part in (self.caption, self.value, self.note):
            self.body.addWidget(part)
        self.body.addStretch(1)
        self.show_value(value, note)

    def show_value(self, value: str, note: str = "", tone: str = "") -> None:
        self.value.setText(value)
        self.note.setText(note)
        self.note.setVisible(bool(note))
        set_tone(self.value, tone)
        self.setAccessibleName(f"{self.caption.text()}: {value}")


class Banner(QFrame):
    """A line of news, hidden while there is none. Add buttons to `body`."""

    def __init__(self) -> None:
        super().__init__()
        self.setProperty("role", "banner")
        self._icon = IconLabel("information-outline")
        self.text = label(wrap=True)
        self.body = QHBoxLayout(self)
        self.body.setContentsMargins(10, 6, 8, 6)
        self.body.addWidget(self._icon)
        self.body.addWidget(self.text, 1)
        self.hide()

    def show_message(self, text: str, tone: str = "accent") -> None:
        icons = {"good": "check-circle", "warning": "alert", "error": "alert-circle"}
        self._icon.set_icon(f"{icons.get(tone, 'information')}-outline", tone or "muted")
        self.text.setText(text)
        set_tone(self, tone)
        self.setVisible(bool(text))


class EmptyState(QWidget):
    """What a place is for and what to do next, shown while it has nothing. Add to `buttons`."""

    def __init__(self, icon: str, title: str, text: str = "") -> None:
        super().__init__()
        self.icon = IconLabel(icon, 44, "faint")
        self.title, self.text = label(title, "heading"), label(text, "muted", wrap=True)
        self.text.setFixedWidth(460)
        for part in (self.title, self.text):
            part.setAlignment(Qt.AlignmentFlag.AlignCenter)
        self.buttons = row()
        middle = [row(STRETCH, part, STRETCH) for part in (self.icon, self.text, self.buttons)]
        self.setLayout(column(STRETCH, middle[0], self.title, *middle[1:], STRETCH, spacing=10))

    def show_message(self, title: str, text: str = "") -> None:
        self.title.setText(title)
        self.text.setText(text)
