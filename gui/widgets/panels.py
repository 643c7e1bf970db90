"""The panels that pages are made of: cards, tiles, banners and empty states."""

from collections.abc import Callable

from PySide6.QtCore import QSize, Qt
from PySide6.QtGui import QPainter, QPaintEvent
from PySide6.QtWidgets import (
    QFrame,
    QHBoxLayout,
    QLabel,
    QPushButton,
    QSizePolicy,
    QVBoxLayout,
    QWidget,
)

from domain.wording import NO_VALUE
from gui.widgets.controls import TONE_ICONS, IconLabel, button, label, set_tone, show_text
from gui.widgets.layouts import STRETCH, Grow, Part, column, fill, row

_HEADING_HEIGHT = 28  # as high as a button or a drop-down, so that cards side by side line up
_ICONS = {"good": "check-circle-outline", **TONE_ICONS}


class Card(QFrame):
    """A rounded panel of `parts` in a column, with `beside` at the right of its title."""

    def __init__(self, title: str = "", *parts: Part, beside: Part = None) -> None:
        super().__init__()
        self.setProperty("role", "card")
        if title:
            self._heading = heading = label(title, "heading")
            heading.setFixedHeight(max(_HEADING_HEIGHT, heading.sizeHint().height()) + 2)
            parts = (row(heading, STRETCH, beside) if beside else row(heading), *parts)
        self.body = fill(QVBoxLayout(self), parts, 6, (14, 8 if title else 12, 14, 12))

    def set_title(self, title: str) -> None:
        """Change the title. The card must have been made with one."""
        self._heading.setText(title)


class _ShrinkingLabel(QLabel):
    """A label whose text shrinks to fit, so that billions take no more room than thousands."""

    def __init__(self) -> None:
        super().__init__()
        self.setTextFormat(Qt.TextFormat.PlainText)
        self.setProperty("role", "figure")

    def minimumSizeHint(self) -> QSize:
        return QSize(self.sizeHint().width() // 2, self.sizeHint().height())

    def paintEvent(self, event: QPaintEvent) -> None:
        font, needed = self.font(), self.fontMetrics().horizontalAdvance(self.text()) + 2
        font.setPointSizeF(font.pointSizeF() * min(1.0, self.width() / needed))
        with QPainter(self) as painter:
            painter.setFont(font)
            painter.drawText(self.rect(), Qt.AlignmentFlag.AlignVCenter, self.text())


class Stat(Card):
    """One large figure, with a caption above and a note below."""

    def __init__(self, caption: str) -> None:
        parts = label(caption, "caption"), _ShrinkingLabel(), label(role="caption")
        super().__init__("", *parts, STRETCH)
        self.caption, self.value, self.note = parts
        self.body.setSpacing(2)
        self.show_value(NO_VALUE)

    def show_value(self, value: str, note: str = "") -> None:
        self.value.setText(value)
        show_text(self.note, note)
        self.setAccessibleName(f"{self.caption.text()}: {value}")


class Banner(QFrame):
    """A one-line message that is hidden while it is empty. `buttons` stand at its right."""

    def __init__(self, *buttons: QWidget) -> None:
        super().__init__()
        self.setProperty("role", "banner")
        self._icon = IconLabel("information-outline")
        self.text = label(wrap=True)
        self.body = QHBoxLayout(self)
        self.body.setContentsMargins(10, 6, 8, 6)
        self.body.addWidget(self._icon)
        self.body.addWidget(self.text, 1)
        for each in buttons:
            self.body.addWidget(each)
        self.hide()

    def show_message(self, text: str, tone: str = "accent") -> None:
        self._icon.set_icon(_ICONS.get(tone, "information-outline"), tone or "muted")
        self.text.setText(text)
        set_tone(self, tone)
        self.setVisible(bool(text))


class EmptyState(QWidget):
    """Shown in place of missing content, to say what to do next."""

    def __init__(self, icon: str, title: str, text: str = "", *buttons: QWidget) -> None:
        super().__init__()
        self.icon = IconLabel(icon, 44, "faint")
        self.title, self.text = label(title, "heading"), label(text, "muted", wrap=True)
        self.text.setFixedWidth(460)
        for part in (self.title, self.text):
            part.setAlignment(Qt.AlignmentFlag.AlignCenter)
        self._on_click: Callable[[], object] | None = None
        self.button = button("", self._click, role="primary")
        self.button.hide()
        centred = (self.icon, self.text, row(*buttons, self.button))
        middle = [row(STRETCH, part, STRETCH) for part in centred]
        self.setLayout(column(STRETCH, middle[0], self.title, *middle[1:], STRETCH, spacing=10))

    def show_message(self, title: str, text: str) -> None:
        self.title.setText(title)
        self.text.setText(text)
        self.button.hide()

    def offer(self, text: str, on_click: Callable[[], object] | None) -> None:
        """Show a button below the present message."""
        show_text(self.button, text)
        self._on_click = on_click

    def _click(self) -> None:
        if self._on_click:
            self._on_click()


class Tile(QPushButton):
    """A large button: an icon, a title and a sentence."""

    def __init__(self, icon: str, title: str, text: str, on_click: Callable[[], object]) -> None:
        super().__init__()
        self.setProperty("role", "tile")
        self.setAccessibleName(title)
        self.setAccessibleDescription(text)
        self.setAutoDefault(True)  # so that Enter presses it
        self.setCursor(Qt.CursorShape.PointingHandCursor)
        self.clicked.connect(lambda: on_click())
        self.setSizePolicy(QSizePolicy.Policy.Expanding, QSizePolicy.Policy.Preferred)
        words = column(
            label(title, "heading", wrap=True), label(text, "muted", wrap=True), STRETCH, spacing=3
        )
        picture = column(IconLabel(icon, 28, "accent"), STRETCH)
        self.setLayout(row(picture, Grow(words), spacing=12, margins=(16, 12, 14, 12)))

    def sizeHint(self) -> QSize:
        return QSize(200, 4 * self.fontMetrics().height())  # its layout asks for more if it wraps
