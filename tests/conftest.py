"""Keeps tests off the screen and out of the user's settings, and fails those that leak."""

import gc
import os
import sys
import tempfile
import threading
import time
from pathlib import Path

import psutil
import pytest

import main  # noqa: F401  (one BLAS thread, as in the product)

os.environ.setdefault("QT_QPA_PLATFORM", "offscreen")
pytest.register_assert_rewrite("tests.support")

GRACE_SECONDS = 20  # a busy computer is slow to end a process; only a leak waits this long


def pytest_addoption(parser):
    parser.addoption(
        "--all-seeds",
        action="store_true",
        help="run the quick and the slow tests, with every seed and every long case",
    )


def pytest_configure(config):
    config.addinivalue_line("markers", "exhaustive: seeds and long cases that need --all-seeds")
    if config.option.all_seeds:
        os.environ["CHAINPLAN_ALL_SEEDS"] = "1"  # for tests/support/seeding.py
    if config.option.all_seeds and config.option.markexpr == "not slow":  # the default choice
        config.option.markexpr = ""


def pytest_collection_modifyitems(config, items):
    if not config.option.all_seeds:
        left_out = {item for item in items if item.get_closest_marker("exhaustive")}
        config.hook.pytest_deselected(items=list(left_out))
        items[:] = [item for item in items if item not in left_out]


def pytest_collection_finish():
    gc.freeze()  # or each full collection would go through all the tests and libraries again


@pytest.fixture(scope="session")
def all_settings(tmp_path_factory):
    return tmp_path_factory.mktemp("settings")


@pytest.fixture(autouse=True)
def private_settings(all_settings, monkeypatch):
    folder = Path(tempfile.mkdtemp(dir=all_settings))  # pytest's own would list all earlier ones
    for variable in ("XDG_CONFIG_HOME", "XDG_DATA_HOME", "XDG_STATE_HOME", "APPDATA"):
        monkeypatch.setenv(variable, str(folder / variable.lower()))
    if qt := sys.modules.get("PySide6.QtCore"):
        settings = qt.QSettings  # which reads the environment only once
        settings.setDefaultFormat(settings.Format.IniFormat)
        for kind in (settings.Format.NativeFormat, settings.Format.IniFormat):
            settings.setPath(kind, settings.Scope.UserScope, os.environ["XDG_CONFIG_HOME"])
    return folder


@pytest.fixture(autouse=True)
def nothing_left_running():
    before = _running()
    yield
    deadline = time.monotonic() + GRACE_SECONDS
    while (left := _running() - before) and time.monotonic() < deadline:
        time.sleep(0.02)
    for process in left:
        if isinstance(process, psutil.Process):
            process.kill()
    assert not left, f"the test left these running: {left}"


def _running():
    # Python lists a QThread that ever ran Python code as a dummy thread, for good.
    threads = {t for t in threading.enumerate() if not isinstance(t, threading._DummyThread)}
    return threads | set(filter(_is_at_work, _children()))


def _children():
    """psutil reads every process of the computer, so first ask whether there are any."""
    try:
        if hasattr(os, "waitid"):
            os.waitid(os.P_ALL, 0, os.WEXITED | os.WNOHANG | os.WNOWAIT)
    except ChildProcessError:
        return []
    return psutil.Process().children(recursive=True)


def _is_at_work(process):
    try:
        return process.status() != psutil.STATUS_ZOMBIE
    except psutil.Error:
        return False
