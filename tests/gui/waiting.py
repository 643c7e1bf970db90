"""Waiting for the window's background work, however busy the computer is."""

import time

from PySide6.QtWidgets import QApplication


def wait_until(condition, seconds=60):
    """Use this instead of `qtbot.waitUntil`, which gives up after five seconds, and holds the
    interpreter lock that the awaited thread needs while it waits."""
    deadline = time.monotonic() + seconds
    while not condition():
        assert time.monotonic() < deadline, "it never happened"
        time.sleep(0.005)
        QApplication.processEvents()
