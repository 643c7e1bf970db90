"""Python in a terminal of its own, where Ctrl-C reaches every process but not the tests."""

import os
import signal
import subprocess
import sys
from pathlib import Path

import pytest

needs_signals = pytest.mark.skipif(os.name == "nt", reason="Ctrl-C is sent as a POSIX signal")


def started(*arguments):
    return subprocess.Popen(
        [sys.executable, *map(str, arguments)],
        stdout=subprocess.PIPE,
        stderr=subprocess.PIPE,
        encoding="utf-8",
        cwd=Path(__file__).parents[2],
        start_new_session=True,
    )


def press_ctrl_c(process):
    os.killpg(process.pid, signal.SIGINT)
