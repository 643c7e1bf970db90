"""Builds the stand-alone application into dist/, and tries it with no Python on the path."""

import shutil
import subprocess
import sys
from pathlib import Path

from PySide6.QtGui import QImage, QPainter
from PySide6.QtSvg import QSvgRenderer
from smoke import try_out

HERE = Path(__file__).resolve().parent
ROOT = HERE.parent
LOGO = ROOT / "gui" / "look" / "art" / "logo.svg"
FOLDER = ROOT / "dist" / "chainplan"


def main() -> None:
    _draw_icon(ROOT / "build" / "chainplan.png")
    build = [sys.executable, "-m", "PyInstaller", "--noconfirm", "--log-level", "WARN"]
    subprocess.run([*build, str(HERE / "chainplan.spec")], cwd=ROOT, check=True)
    if sys.platform == "linux":
        shutil.copytree(HERE / "linux", FOLDER, dirs_exist_ok=True)
        shutil.copy(LOGO, FOLDER / "chainplan.svg")
    windowed = {
        "win32": FOLDER / "chainplanw.exe",
        "darwin": ROOT / "dist" / "ChainPlan.app" / "Contents" / "MacOS" / "chainplanw",
    }
    try_out(FOLDER / "chainplan", windowed.get(sys.platform), without_python=True)


def _draw_icon(path: Path) -> None:
    """Draw the logo as a PNG, which PyInstaller turns into an .ico or .icns file."""
    image = QImage(512, 512, QImage.Format.Format_ARGB32)
    image.fill(0)
    with QPainter(image) as painter:
        QSvgRenderer(str(LOGO)).render(painter)
    path.parent.mkdir(exist_ok=True)
    image.save(str(path))


if __name__ == "__main__":
    main()
