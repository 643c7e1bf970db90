"""Light and dark colours, icons and the application's look. Shared widgets are in `gui.widgets`."""

from functools import cache
from pathlib import Path
from typing import Literal

from PySide6.QtCore import QObject, QRect, QRectF, QSize, Qt, Signal
from PySide6.QtGui import (
    QColor,
    QFont,
    QFontDatabase,
    QGuiApplication,
    QIcon,
    QIconEngine,
    QPainter,
    QPalette,
    QPixmap,
)
from PySide6.QtSvg import QSvgRenderer
from PySide6.QtWidgets import QApplication

from gui.look.style_sheet import style_sheet
from reporting import style

Mode = Literal["system", "light", "dark"]
_ICON_SHARE = 0.875  # the share of its box that an icon fills

# Each role's colour in the light theme and in the dark one.
COLOURS = {
    "window": ("#f6f7f9", "#181b21"),  # behind cards and tables
    "sidebar": ("#eceef2", "#121419"),
    "surface": (style.LIGHT.surface, style.DARK.surface),  # cards, tables, fields and charts
    "raised": ("#f1f3f6", "#2a2f39"),  # table headers, and whatever the pointer is over
    "border": ("#d7dbe2", "#393f4b"),
    "grid": ("#eaecf0", "#2c313b"),
    "text": (style.LIGHT.text, style.DARK.text),
    "muted": (style.LIGHT.muted, style.DARK.muted),
    "faint": ("#8d95a3", "#747d8c"),
    "accent": ("#1f66d0", "#6ba5f7"),
    "accent_soft": ("#dde9fb", "#24395a"),
    "on_accent": ("#ffffff", "#0d1726"),
    "good": ("#17794f", "#5ccb98"),
    "good_soft": ("#def3e8", "#1b3a2e"),
    "warning": ("#96600a", "#e8b558"),
    "warning_soft": ("#fdf1d6", "#41361d"),
    "error": ("#c0322b", "#f58a83"),
    "error_soft": ("#fde4e2", "#4b2828"),
    "changed": ("#7443c4", "#bfa0f5"),  # what a variant has changed
    "changed_soft": ("#eee6fc", "#372d52"),
}


class _Theme(QObject):
    changed = Signal()

    def __init__(self) -> None:
        super().__init__()
        self.mode: Mode = "system"
        self.is_dark = False
        self.installed = False

    def follow_system(self) -> None:
        if self.mode == "system" and _system_is_dark() != is_dark():
            apply("system")


_theme = _Theme()
changed = _theme.changed


def is_dark() -> bool:
    return _theme.is_dark


def colours() -> dict[str, str]:
    return {role: pair[_theme.is_dark] for role, pair in COLOURS.items()}


def colour(role: str) -> QColor:
    return QColor(COLOURS[role][_theme.is_dark])


class _Icon(QIconEngine):
    """An icon that is redrawn each time, so that it is sharp at any size and follows the theme."""

    def __init__(self, name: str, role: str) -> None:
        super().__init__()
        self._name, self._role = name, role

    def clone(self) -> QIconEngine:
        return _Icon(self._name, self._role)

    def paint(self, painter: QPainter, rect: QRect, mode: QIcon.Mode, state: QIcon.State) -> None:
        fill = colour("faint" if mode == QIcon.Mode.Disabled else self._role).name()
        side = _ICON_SHARE * min(rect.width(), rect.height())
        square = QRectF(0, 0, side, side)
        square.moveCenter(QRectF(rect).center())
        drawing = _svg(self._name).replace(b"<svg", f'<svg fill="{fill}"'.encode())
        QSvgRenderer(drawing).render(painter, square)

    def pixmap(self, size: QSize, mode: QIcon.Mode, state: QIcon.State) -> QPixmap:
        pixmap = QPixmap(size)
        pixmap.fill(Qt.GlobalColor.transparent)
        with QPainter(pixmap) as painter:
            self.paint(painter, pixmap.rect(), mode, state)
        return pixmap


@cache
def _svg(name: str) -> bytes:
    return (Path(__file__).with_name("icons") / f"{name}.svg").read_bytes()


def icon(name: str, role: str = "muted") -> QIcon:
    """A file of `icons/`, such as "play", in the colour of that role."""
    _svg(name)  # a missing file fails here, and not in the middle of a paint
    return QIcon(_Icon(name, role))


def with_aligned_digits(font: QFont) -> QFont:
    """Digits of equal width, so that a column of numbers lines up."""
    font.setFeature(QFont.Tag("tnum"), 1)
    return font


def apply(mode: Mode = "system") -> None:
    """Apply the theme to the whole application."""
    application = QApplication.instance()
    assert isinstance(application, QApplication)
    hints = application.styleHints()
    if not _theme.installed:
        _theme.installed = True
        application.setStyle("Fusion")
        _choose_font(application)
        hints.colorSchemeChanged.connect(_theme.follow_system)
    _theme.mode = mode
    schemes = {"light": Qt.ColorScheme.Light, "dark": Qt.ColorScheme.Dark}
    hints.setColorScheme(schemes.get(mode, Qt.ColorScheme.Unknown))
    _theme.is_dark = mode == "dark" or (mode == "system" and _system_is_dark())
    application.setPalette(_palette())
    application.setStyleSheet(style_sheet(colours()))
    changed.emit()


def _system_is_dark() -> bool:
    return QGuiApplication.styleHints().colorScheme() == Qt.ColorScheme.Dark


def _choose_font(application: QApplication) -> None:
    """Keep the desktop's font, unless it is only the wide fallback of a bare Linux."""
    font = application.font()
    if font.family() in ("Sans Serif", "DejaVu Sans"):
        better = [name for name in ("Inter", "Noto Sans") if QFontDatabase.hasFamily(name)]
        if better:
            font.setFamily(better[0])
            font.setPointSizeF(max(font.pointSizeF(), 9.75))
            application.setFont(font)


def _palette() -> QPalette:
    role = QPalette.ColorRole
    palette = QPalette(colour("raised"), colour("window"))
    for name, roles in {
        "text": (role.WindowText, role.Text, role.ButtonText, role.ToolTipText),
        "surface": (role.Base, role.Button, role.ToolTipBase),
        "window": (role.Window, role.AlternateBase),
        "faint": (role.PlaceholderText,),
        "border": (role.Mid,),
        "accent": (role.Highlight, role.Link, role.LinkVisited, role.Accent),
        "on_accent": (role.HighlightedText,),
    }.items():
        for each in roles:
            palette.setColor(each, colour(name))
    for each in (role.WindowText, role.Text, role.ButtonText):
        palette.setColor(QPalette.ColorGroup.Disabled, each, colour("faint"))
    return palette
