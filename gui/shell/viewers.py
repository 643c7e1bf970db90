"""Opening a file or a link in another program."""

import os
import sys

from PySide6.QtCore import QUrl
from PySide6.QtGui import QDesktopServices


def open_outside(url: QUrl) -> bool:
    """The stand-alone build's own libraries would break a viewer, so their paths are hidden."""
    bundle = getattr(sys, "_MEIPASS", "")
    ours = {name: value for name, value in os.environ.items() if bundle and bundle in value}
    try:
        for name, value in ours.items():
            del os.environ[name]
            if others := [part for part in value.split(os.pathsep) if bundle not in part]:
                os.environ[name] = os.pathsep.join(others)
        return QDesktopServices.openUrl(url)
    finally:
        os.environ.update(ours)
