"""Small controls that the Solve, Results and Compare pages share."""

from typing import TypeVar

from PySide6.QtWidgets import QComboBox, QWidget

Widget = TypeVar("Widget", bound=QWidget)


def named(widget: Widget, name: str) -> Widget:
    """With the name that a screen reader says."""
    widget.setAccessibleName(name)
    return widget


def choice_box(name: str, characters: int = 18) -> QComboBox:
    """A drop-down whose width does not depend on the user's names."""
    box = named(QComboBox(minimumContentsLength=characters, maxVisibleItems=20), name)
    box.setSizeAdjustPolicy(QComboBox.SizeAdjustPolicy.AdjustToMinimumContentsLengthWithIcon)
    return box
