"""The panels that pages are made of: cards, tiles, banners and empty states."""

from collections.abc import Callable

from PySide6.QtCore import QSize, Qt
from PySide6.QtGui import QPainter, QPaintEvent
from PySide6.QtWidgets import (
    QFrame,
    QHBoxLayout,
    QLabel,
    QLayout,
    QPushButton,
    QSizePolicy,
    QVBoxLayout,
    QWidget,
)

from domain.wording import NO_VALUE
from gui.widgets.controls import TONE_ICONS, IconLabel, label, set_tone
from gui.widgets.layouts import STRETCH, column, row

_HEADING_HEIGHT = 28  # as high as a button or a drop-down, so that cards side by side line up
_ICONS = {"good": "check-circle-outline", **TONE_ICONS}


class Card(QFrame):
    """A rounded panel, with `beside` at the right of its title. Add more to `body`."""

    def __init__(
        self, title: str = "", *parts: QWidget, beside: QWidget | QLayout | None = None
    ) -> None:
        super().__init__()
        self.setProperty("role", "card")
        self.body = QVBoxLayout(self)
        self.body.setContentsMargins(14, 8 if title else 12, 14, 12)
        self.body.setSpacing(6)
        if title:
            self._heading = heading = label(title, "heading")
            heading.setFixedHeight(max(_HEADING_HEIGHT, heading.sizeHint().height()) + 2)
            self.body.addLayout(row(heading, STRETCH, beside) if beside else row(heading))
        for part in parts:
            self.body.addWidget(part)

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
        super().__init__()
        self.caption, self.value = label(caption, "caption"), _ShrinkingLabel()
        self.note = label(role="caption")
        self.body.setSpacing(2)
        for part in (self.caption, self.value, self.note):
            self.body.addWidget(part)
        self.body.addStretch(1)
        self.show_value(NO_VALUE)

    def show_value(self, value: str, note: str = "") -> None:
        self.value.setText(value)
        self.note.setText(note)
        self.note.setVisible(bool(note))
        self.setAccessibleName(f"{self.caption.text()}: {value}")


class Banner(QFrame):
    """A one-line message that is hidden while it is empty. Add buttons to `body`."""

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
        self._icon.set_icon(_ICONS.get(tone, "information-outline"), tone or "muted")
        self.text.setText(text)
        set_tone(self, tone)
        self.setVisible(bool(text))


class EmptyState(QWidget):
    """Shown in place of missing content, to say what to do next. Add buttons to `buttons`."""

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
        layout = row(picture, words, spacing=12, margins=(16, 12, 14, 12))
        layout.setStretch(1, 1)
        self.setLayout(layout)

    def sizeHint(self) -> QSize:
        return QSize(200, 4 * self.fontMetrics().height())  # its layout asks for more if it wraps
