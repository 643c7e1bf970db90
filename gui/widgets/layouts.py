"""Rows, columns and scrolling areas."""

from PySide6.QtWidgets import QBoxLayout, QHBoxLayout, QLayout, QScrollArea, QVBoxLayout, QWidget

Part = QWidget | QLayout | None
Margins = tuple[int, int, int, int]  # left, top, right and bottom
PAGE_MARGINS = (20, 14, 20, 14)
STRETCH = None  # in `row` and `column`: the place that takes the spare room


def row(*parts: Part, spacing: int = 8, margins: Margins = (0, 0, 0, 0)) -> QBoxLayout:
    return _box(QHBoxLayout(), parts, spacing, margins)


def column(*parts: Part, spacing: int = 8, margins: Margins = (0, 0, 0, 0)) -> QBoxLayout:
    return _box(QVBoxLayout(), parts, spacing, margins)


def _box(layout: QBoxLayout, parts: tuple[Part, ...], spacing: int, margins: Margins) -> QBoxLayout:
    layout.setContentsMargins(*margins)
    layout.setSpacing(spacing)
    for part in parts:
        if part is None:
            layout.addStretch(1)
        elif isinstance(part, QLayout):
            layout.addLayout(part)
        else:
            layout.addWidget(part)
    return layout


def scrolling(layout: QLayout) -> QScrollArea:
    holder = QWidget()
    holder.setLayout(layout)
    area = QScrollArea(widgetResizable=True)
    area.setWidget(holder)
    holder.setAutoFillBackground(False)
    return area
