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

WINDOW_SECONDS = 5


def try_out(command: Path, without_python: bool = False) -> None:
    with tempfile.TemporaryDirectory() as temporary:
        folder = Path(temporary)
        environment = {k: v for k, v in os.environ.items() if not k.startswith("PYTHON")}
        environment |= {"QT_QPA_PLATFORM": "offscreen", "HOME": temporary}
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
        for name in ("report.pdf", "report.xlsx"):
            run("report", "ebike.chainplan", "-o", name)
        for name in ("map.svg", "map.png", "report.pdf", "report.xlsx"):
            _expect((folder / name).stat().st_size > 1000, f"{name} is empty")
        _open_window(command, folder / "ebike.chainplan", environment)
    print(f"{command} works.")


def _open_window(command: Path, project: Path, environment: Mapping[str, str]) -> None:
    print("chainplan", project.name, flush=True)
    window = psutil.Popen(
        [command, project], cwd=project.parent, env=environment, stderr=subprocess.PIPE, text=True
    )
    time.sleep(WINDOW_SECONDS)
    stayed_open = window.poll() is None
    if stayed_open:
        for process in (*window.children(recursive=True), window):  # Windows starts it in a child
            process.kill()
    errors = window.communicate()[1]
    _expect(stayed_open and "Traceback" not in errors, f"the window failed\n{errors}")


def _expect(holds: bool, fault: str) -> None:
    if not holds:
        sys.exit(f"Smoke test failed: {fault}")


if __name__ == "__main__":
    try_out(Path(shutil.which(sys.argv[1]) or sys.argv[1]).absolute())
