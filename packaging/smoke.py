"""Tries an installed `chainplan` command as a user would, away from the checkout.

python packaging/smoke.py PATH_TO_CHAINPLAN
"""

import json
import os
import shutil
import subprocess
import sys
import tempfile
import time
from collections.abc import Mapping
from pathlib import Path

import psutil

WINDOW_TIMEOUT = 120  # seconds
_RECENT_FILES = (
    "from PySide6.QtCore import QCoreApplication as app, QSettings;"
    "app.setOrganizationName('ChainPlan'); app.setApplicationName('ChainPlan');"
    "print(ascii(QSettings().value('recent')))"
)


def try_out(command: Path, windowed: Path | None = None, without_python: bool = False) -> None:
    """`windowed` is the program that shortcuts start, if that differs from `command`."""
    with tempfile.TemporaryDirectory() as temporary:
        folder = Path(temporary)
        environment = {k: v for k, v in os.environ.items() if not k.startswith("PYTHON")}
        environment |= {"QT_QPA_PLATFORM": "offscreen", "HOME": temporary}
        environment |= {"MPLCONFIGDIR": temporary, "XDG_CONFIG_HOME": temporary}
        if without_python:
            environment["PATH"] = temporary

        def run(*arguments: str) -> str:
            print("chainplan", *arguments, flush=True)
            return subprocess.check_output(
                [command, *arguments], cwd=folder, env=environment, text=True, timeout=300
            )

        run("--version")
        run("example", "ebike", "ebike.chainplan")
        run("example", "tiny", "tiny.xlsx")
        for flags in (["ebike.chainplan", "--workers", "2"], ["tiny.xlsx", "--engine", "highs"]):
            status = json.loads(run("solve", *flags, "--json"))["status"]
            _expect(status == "optimal", f"the solve ended as {status}")
        # The yardstick always runs in a spawned process, as the solver's workers do.
        bench = run("bench", "tiny.xlsx", "--methods", "bfc", "--yardstick", "--json")
        _expect(json.loads(bench)["yardstick"]["seconds"] > 0, "no process could be spawned")
        for name in ("map.svg", "map.png"):
            run("diagram", "ebike.chainplan", "--kind", "map", "-o", name)
        run("alternatives", "tiny.xlsx")
        (folder / "places").mkdir()
        (folder / "places/markets.csv").write_text("market\nMuenchen\nVA 22314\n")
        located = json.loads(run("locate", "places", "--json"))["located"]
        _expect(len(located) == 2, "a town or a ZIP code was not found")
        for name in (reports := ("report.pdf", "report.pptx", "report.xlsx")):
            run("report", "ebike.chainplan", "-o", name)
        for name in ("map.svg", "map.png", *reports):
            _expect((folder / name).stat().st_size > 1000, f"{name} is empty")
        _expect(any(folder.glob("fontlist*")), "the list of fonts is not kept for the next start")
        _open_window(windowed or command, folder / "ebike.chainplan", environment)
    print(f"{command} works.")


def _open_window(command: Path, project: Path, environment: Mapping[str, str]) -> None:
    """A program that only shows an error stays open too, so wait until it remembers the file."""

    def has_opened() -> bool:
        recent = subprocess.check_output([sys.executable, "-c", _RECENT_FILES], env=environment)
        return project.parent.name.encode() in recent

    print(command.name, project.name, flush=True)
    window = psutil.Popen(
        [command, project], cwd=project.parent, env=environment, stderr=subprocess.PIPE, text=True
    )
    deadline = time.monotonic() + WINDOW_TIMEOUT
    while window.poll() is None and not has_opened() and time.monotonic() < deadline:
        time.sleep(1)
    time.sleep(2)  # for the work that follows the opening
    stayed_open = window.poll() is None
    if stayed_open:
        for process in (*window.children(recursive=True), window):  # Windows starts it in a child
            process.kill()
    errors = window.communicate()[1]
    is_ok = stayed_open and has_opened() and "Traceback" not in errors
    _expect(is_ok, f"the window did not open the project\n{errors}")


def _expect(condition: bool, message: str) -> None:
    if not condition:
        sys.exit(f"Smoke test failed: {message}")


if __name__ == "__main__":
    try_out(Path(shutil.which(sys.argv[1]) or sys.argv[1]).absolute())
