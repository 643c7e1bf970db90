"""Opens the window or runs a command."""

import os
import sys
from collections.abc import Sequence
from pathlib import Path

# The solver spreads its work over processes; a pool of BLAS threads in each only gets in the way.
for variable in ("OPENBLAS_NUM_THREADS", "OMP_NUM_THREADS", "MKL_NUM_THREADS"):
    os.environ.setdefault(variable, "1")

QT_LIBRARIES = (
    "libegl1 libgl1 libglib2.0-0 libfontconfig1 libdbus-1-3 libxkbcommon0 "
    "libxcb-cursor0 libxcb-icccm4 libxcb-keysyms1 libxcb-shape0 libxkbcommon-x11-0"
)


def main(argv: Sequence[str] | None = None) -> int:
    arguments = list(sys.argv[1:] if argv is None else argv)
    if getattr(sys, "frozen", False) and arguments[:1] == ["--as-worker"]:
        from solver.api import serve

        serve(*arguments[1:3])
        return 0
    try:
        from cli import app
    except KeyboardInterrupt:  # once they are loaded, the commands see to this themselves
        print("Interrupted.", file=sys.stderr)
        return 130

    if not arguments or (arguments[0] not in app.COMMANDS and _names_a_file(arguments)):
        return _open_window(arguments)
    return app.main(arguments)


def _names_a_file(arguments: list[str]) -> bool:
    """Anything else is a mistyped command, which deserves a usage message and no window."""
    path = Path(arguments[0])
    return len(arguments) == 1 and (path.suffix.lower() == ".chainplan" or path.exists())


def _open_window(arguments: list[str]) -> int:
    try:
        import PySide6.QtWidgets  # noqa: F401
    except ImportError as error:
        remedy = (
            "Install ChainPlan's libraries: python packaging/bootstrap.py run"
            if isinstance(error, ModuleNotFoundError)
            else f"On Debian or Ubuntu: sudo apt install {QT_LIBRARIES}"
        )
        print(f"The window cannot open, since Qt did not load: {error}\n{remedy}", file=sys.stderr)
        return 2
    from gui.app import run

    return run(arguments)


if __name__ == "__main__":
    sys.exit(main())
