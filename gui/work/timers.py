"""A call that waits until a burst of changes is over."""

from collections.abc import Callable

from PySide6.QtCore import QObject, QTimer


class DelayedCall(QTimer):
    """Calls `function` once, `delay_ms` after the last `schedule`."""

    def __init__(self, parent: QObject, delay_ms: int, function: Callable[[], object]) -> None:
        super().__init__(parent, singleShot=True, interval=delay_ms)
        self.timeout.connect(function)

    def schedule(self) -> None:
        """Connect signals to this. `start` would take a signal's argument for the delay."""
        self.start()
