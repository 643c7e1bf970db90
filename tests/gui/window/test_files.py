import errno
import os

import pytest
from PySide6.QtCore import QEvent
from PySide6.QtWidgets import QApplication

from gui.files.recovery import Recovery
from gui.shell import errors
from gui.work import tasks
from storage import chains


@pytest.fixture
def saved(planner, tmp_path):
    """The path of the planner's project, which has been edited since it was saved."""
    planner.paths = [tmp_path / "stools.chainplan"]
    planner.press("Ctrl+S")
    planner.go("plants")
    planner.type("Lille\n")
    return planner.document.path


def plants(path):
    return chains.load(path).project.chain.names("plants")


def test_unfinished_data_and_a_cell_being_typed_are_saved(planner, saved):
    planner.go("demand", position=4)
    planner.type("ask Ann")
    planner.press("Ctrl+S")
    assert chains.load(saved).project.chain.column("demand", "quantity")[0] == "ask Ann"


def test_changes_are_not_lost_without_a_question(planner, saved):
    planner.answers = ["Cancel", "Save"]
    planner.press("Ctrl+N")
    assert planner.document.path == saved and plants(saved)[0] == "North"
    planner.press("Ctrl+N")
    assert planner.document.path is None and plants(saved)[0] == "Lille"


def test_another_writer_is_never_silently_overwritten(planner, saved):
    theirs = chains.load(saved).project
    chains.save(type(theirs)(theirs.chain.with_setting("name", "Theirs")), saved)
    planner.answers, planner.paths = ["Cancel", "Save a copy…"], [saved.with_stem("mine")]
    planner.press("Ctrl+S")
    assert planner.document.is_modified
    planner.press("Ctrl+S")
    assert chains.load(saved).project.chain.name == "Theirs"
    assert plants(planner.document.path)[0] == "Lille"


def test_a_full_disk_keeps_the_old_file_and_the_work(planner, saved, monkeypatch):
    def full(*_):
        raise OSError(errno.ENOSPC, "No space left on device")

    monkeypatch.setattr(os, "fsync", full)
    planner.answers = ["Save", "Cancel"]
    assert not planner.window.close()
    assert "was not saved" in planner.asked[-1]
    assert plants(saved)[0] == "North" and planner.document.is_modified


def test_a_damaged_file_is_refused_and_the_project_stays(planner, tmp_path):
    (path := tmp_path / "bad.chainplan").write_bytes(b"SQLite format 3\0" + b"x" * 500)
    planner.answers, planner.paths = ["OK"], [path]
    planner.press("Ctrl+O")
    assert "was not opened" in planner.asked[0] and "Stool" in planner.document.name


def test_work_is_recovered_after_a_crash_but_not_from_a_live_window(planner, saved):
    window, crashed = planner.window, planner.window.recovery
    crashed.keep()
    tasks.wait_for_all()
    window.recovery = Recovery(planner.document, window.files, window)
    window.recovery.offer()
    assert not planner.asked
    crashed.copy.lock.release()
    crashed.deleteLater()
    QApplication.sendPostedEvents(None, QEvent.Type.DeferredDelete)
    planner.document.load(None)
    planner.answers = ["Recover"]
    window.recovery.offer()
    assert planner.document.path == saved and planner.document.is_modified
    planner.press("Ctrl+S")
    assert plants(saved)[0] == "Lille"
    assert not list(window.recovery.copy.path.parent.iterdir())


def test_an_unexpected_error_is_logged_shown_and_costs_no_work(planner, saved, caplog):
    reporter = errors.ErrorReporter(planner.window, planner.window.recovery.keep)
    planner.answers = ["OK"]
    for _ in range(2):
        reporter.report(KeyError, KeyError("surprise"), None)
    planner.wait_until(lambda: bool(planner.asked))
    tasks.wait_for_all()
    assert "surprise" in caplog.text and len(planner.asked) == 1
    assert plants(planner.window.recovery.copy.path)[0] == "Lille"
