"""Rows, columns and room that scrolls."""

from PySide6.QtWidgets import QBoxLayout, QHBoxLayout, QLayout, QScrollArea, QVBoxLayout, QWidget

PAGE_MARGINS = (20, 14, 20, 14)
STRETCH = None  # in `row` and `column`: the place that takes the spare room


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


def scrolling(layout: QLayout) -> QScrollArea:
    holder = QWidget()
    holder.setLayout(layout)
    area = QScrollArea(widgetResizable=True)
    area.setWidget(holder)
    holder.setAutoFillBackground(False)
    return area
