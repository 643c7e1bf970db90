"""Making a menu's or toolbar's action in one line."""

from collections.abc import Callable

from PySide6.QtCore import QObject
from PySide6.QtGui import QAction, QKeySequence

from gui.look import theme

Keys = QKeySequence.StandardKey


def action(
    parent: QObject, text: str, on_trigger: Callable[[], object], *keys: str | Keys, icon: str = ""
) -> QAction:
    made = QAction(text, parent)
    made.triggered.connect(lambda: on_trigger())
    shortcuts: list[QKeySequence] = []
    for key in keys:
        for each in [QKeySequence(key)] if isinstance(key, str) else QKeySequence.keyBindings(key):
            if each not in shortcuts:  # Qt ignores a key that is bound twice
                shortcuts.append(each)
    made.setShortcuts(shortcuts)
    if shortcuts:
        shown = shortcuts[0].toString(QKeySequence.SequenceFormat.NativeText)
        made.setToolTip(f"{made.iconText()} ({shown})")
    if icon:
        made.setIcon(theme.icon(icon))
    return made
