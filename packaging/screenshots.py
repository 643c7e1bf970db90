"""Makes the manual's screenshots from the examples: python packaging/screenshots.py"""

import argparse
import os
import sys
import tempfile
import time
from pathlib import Path

from PySide6.QtCore import QSettings, QStandardPaths
from PySide6.QtWidgets import QApplication, QWidget

ROOT = Path(__file__).resolve().parents[1]
SIZE = (1280, 700)


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("folder", nargs="?", type=Path, default=ROOT / "docs" / "images")
    parser.add_argument("--dark", action="store_true")
    arguments = parser.parse_args()
    arguments.folder.mkdir(parents=True, exist_ok=True)
    sys.path.insert(0, str(ROOT))
    os.environ["QT_QPA_PLATFORM"] = "offscreen"
    os.environ["QT_SCALE_FACTOR"] = "2"
    with tempfile.TemporaryDirectory() as settings:
        # Whoever runs this keeps their own settings, and those do not show in the pictures.
        QSettings.setDefaultFormat(QSettings.Format.IniFormat)
        QSettings.setPath(QSettings.Format.IniFormat, QSettings.Scope.UserScope, settings)
        QStandardPaths.setTestModeEnabled(True)
        take_all(arguments.folder, arguments.dark)


def take_all(folder: Path, dark: bool) -> None:
    from gui import app
    from gui.look import theme
    from gui.window import Window
    from solver.chains import solve

    application = app.make_application()
    theme.apply("dark" if dark else "light")
    window = Window()
    window.showNormal()
    window.resize(*SIZE)
    window.exchange.open_example("distributor")
    window.document.check_now()
    take(window, folder / "data.png")
    window.exchange.open_example("ebike")
    window.document.add_run(solve(window.document.chain))
    for page in ("diagrams", "results"):
        window.pages.show_page(page)
        if focused := application.focusWidget():
            focused.clearFocus()
        take(window, folder / f"{page}.png")
    window.recovery.discard()


def take(window: QWidget, path: Path) -> None:
    from gui.work import tasks

    for _ in range(5):  # a page lays itself out, asks for its charts, and then paints them
        time.sleep(0.1)
        QApplication.processEvents()
        window.grab()
        tasks.wait_for_all()
    if not window.grab().save(str(path)):
        raise SystemExit(f"{path} could not be written.")
    print(path)


if __name__ == "__main__":
    main()
