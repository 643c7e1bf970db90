"""Runs ChainPlan or its tests from a checkout, first installing what they need into .venv.

python packaging/bootstrap.py run [ARGUMENTS]    the application
python packaging/bootstrap.py test [ARGUMENTS]   pytest, in two processes unless told -n 0
python packaging/bootstrap.py lint               ruff, mypy and import-linter
python packaging/bootstrap.py wheel              build the wheel and try it in a new environment
python packaging/bootstrap.py standalone         build the stand-alone application and try it
"""

from __future__ import annotations

import hashlib
import os
import signal
import subprocess
import sys
import venv
from pathlib import Path

ROOT = Path(__file__).resolve().parents[1]
ENVIRONMENT = ROOT / ".venv"
SCRIPTS = ENVIRONMENT / ("Scripts" if os.name == "nt" else "bin")
PYTHON = str(SCRIPTS / ("python.exe" if os.name == "nt" else "python"))

# Each task's extra in pyproject.toml, and its commands. The user's arguments go to the last.
TASKS = {
    "run": ("", [[PYTHON, str(ROOT / "main.py")]]),
    "test": ("dev", [[PYTHON, "-m", "pytest", "-n", "2"]]),
    "lint": (
        "dev",
        [
            [PYTHON, "-m", "ruff", "check"],
            [PYTHON, "-m", "ruff", "format", "--check"],
            [PYTHON, "-m", "mypy"],
            [str(SCRIPTS / "lint-imports")],
        ],
    ),
    "wheel": ("dev", [[PYTHON, "packaging/build_wheel.py"]]),
    "standalone": ("standalone", [[PYTHON, "packaging/build_standalone.py"]]),
}


def main(arguments: list[str]) -> int:
    if sys.version_info < (3, 11):  # noqa: UP036  (this script must explain itself to older ones)
        sys.exit(f"ChainPlan needs Python 3.11 or later. This is {sys.version.split()[0]}.")
    if not arguments or arguments[0] not in TASKS:
        print(__doc__, file=sys.stderr)
        return 2
    task, *rest = arguments
    extra, commands = TASKS[task]
    _install(extra)
    signal.signal(signal.SIGINT, lambda *_: None)  # Ctrl-C reaches the command too, which decides
    folder = None if task == "run" else ROOT
    statuses = [subprocess.call(c, cwd=folder) for c in [*commands[:-1], commands[-1] + rest]]
    return next(filter(None, statuses), 0)


def _install(extra: str) -> None:
    """Install the libraries. This is skipped until pyproject.toml changes or the checkout moves."""
    stamp = ENVIRONMENT / f"installed-{extra or 'run'}"
    wanted = hashlib.sha256((ROOT / "pyproject.toml").read_bytes() + bytes(ROOT)).hexdigest()
    if Path(PYTHON).exists() and stamp.exists() and stamp.read_text() == wanted:
        return
    print(f"Installing ChainPlan's libraries into {ENVIRONMENT}…", file=sys.stderr, flush=True)
    has_pip = Path(PYTHON).exists() and any(SCRIPTS.glob("pip*"))
    if not has_pip:
        # On a Debian without python3-venv, this exits saying what to install.
        venv.create(ENVIRONMENT, with_pip=True, clear=True, symlinks=os.name != "nt")
    project = f".[{extra}]" if extra else "."
    pip = [PYTHON, "-m", "pip", "install", "--quiet", "--disable-pip-version-check"]
    if subprocess.call([*pip, "--editable", project], cwd=ROOT, stdout=sys.stderr):
        sys.exit("The libraries could not be installed. See pip's message above, then try again.")
    stamp.write_text(wanted)


if __name__ == "__main__":
    sys.exit(main(sys.argv[1:]))
