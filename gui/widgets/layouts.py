"""Rows, columns, stacks and scrolling areas."""

from collections.abc import Iterable
from typing import NamedTuple

from PySide6.QtWidgets import (
    QBoxLayout,
    QHBoxLayout,
    QLayout,
    QScrollArea,
    QStackedWidget,
    QVBoxLayout,
    QWidget,
)


class Grow(NamedTuple):
    """A part of a row or column that takes a share of the spare room."""

    part: QWidget | QLayout
    share: int = 1


Part = QWidget | QLayout | Grow | None
Margins = tuple[int, int, int, int]  # left, top, right and bottom
PAGE_MARGINS = (20, 14, 20, 14)
STRETCH = None  # an empty part that takes the spare room


def row(*parts: Part, spacing: int = 8, margins: Margins = (0, 0, 0, 0)) -> QBoxLayout:
    return fill(QHBoxLayout(), parts, spacing, margins)


def column(*parts: Part, spacing: int = 8, margins: Margins = (0, 0, 0, 0)) -> QBoxLayout:
    return fill(QVBoxLayout(), parts, spacing, margins)


def split_row(*parts: QWidget | QLayout, shares: tuple[int, ...] = (1, 1)) -> QBoxLayout:
    """Put cards side by side, dividing the width in these shares."""
    return row(*map(Grow, parts, shares), spacing=10)


def fill(layout: QBoxLayout, parts: Iterable[Part], spacing: int, margins: Margins) -> QBoxLayout:
    layout.setContentsMargins(*margins)
    layout.setSpacing(spacing)
    for each in parts:
        part, share = each if isinstance(each, Grow) else (each, 0)
        if part is None:
            layout.addStretch(1)
        elif isinstance(part, QLayout):
            layout.addLayout(part, share)
        else:
            layout.addWidget(part, share)
    return layout


def container(layout: QLayout, width: int | None = None) -> QWidget:
    """Wrap a layout in a widget, so that it can be hidden or given a fixed width."""
    widget = QWidget()
    widget.setLayout(layout)
    if width:
        widget.setFixedWidth(width)
    return widget


def stack(*widgets: QWidget) -> QStackedWidget:
    """Show one of the widgets at a time, starting with the first."""
    stacked = QStackedWidget()
    for widget in widgets:
        stacked.addWidget(widget)
    return stacked


def scrolling(layout: QLayout) -> QScrollArea:
    area, content = QScrollArea(widgetResizable=True), container(layout)
    area.setWidget(content)
    content.setAutoFillBackground(False)
    return area
