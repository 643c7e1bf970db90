"""Layouts that the tabs of results share."""

from PySide6.QtWidgets import QBoxLayout, QLayout, QWidget

from gui.widgets import column, row

_SPACING = 10


def split_row(*parts: QWidget | QLayout, shares: tuple[int, ...] = (1, 1)) -> QBoxLayout:
    """Side by side, dividing the width in these shares."""
    layout = row(*parts, spacing=_SPACING)
    for place, share in enumerate(shares):
        layout.setStretch(place, share)
    return layout


def stacked(*parts: QWidget | QLayout, growing: int = 0) -> QBoxLayout:
    """One above the other. The part at index `growing` takes the spare height."""
    layout = column(*parts, spacing=_SPACING)
    layout.setStretch(growing, 1)
    return layout
