import errno
import os
import threading
from dataclasses import replace

import pytest
from PySide6.QtCore import QEvent, QStandardPaths, QTimer
from PySide6.QtGui import QCloseEvent
from PySide6.QtWidgets import QApplication, QFileDialog

from domain.examples import build
from domain.project import Project
from domain.results.run import SolveSettings
from gui import preferences
from gui.files.recovery import Recovery
from gui.shell import errors
from gui.work import tasks
from solver.chains import solve
from storage import chains
from tests.storage.helpers import count_reads, full_project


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


def save_while(planner, monkeypatch, act):
    """Press Ctrl+S, and hold the save up until the window's own thread has done `act`."""
    done, save = threading.Event(), chains.save

    def held_up(*arguments):
        assert done.wait(30), "the window was blocked during the save"
        return save(*arguments)

    with monkeypatch.context() as patch:
        patch.setattr("storage.api.save", held_up)
        QTimer.singleShot(0, lambda: (act(), done.set()))
        planner.window.files.save()


def test_a_run_that_arrives_during_a_save_is_not_marked_as_saved(planner, saved, monkeypatch):
    save_while(planner, monkeypatch, lambda: planner.document.add_run(full_project().runs[0]))
    assert plants(saved)[0] == "Lille" and not chains.load(saved).project.runs
    assert planner.document.is_modified


def test_closing_waits_for_the_save(planner, saved, monkeypatch):
    closed = []
    save_while(planner, monkeypatch, lambda: closed.append(planner.window.close()))
    assert closed == [False] and plants(saved)[0] == "Lille"
    planner.wait_until(lambda: not planner.window.isVisible())
    assert not planner.asked


@pytest.mark.slow
def test_the_window_reads_only_the_plan_that_it_shows(planner, tmp_path, monkeypatch):
    run = solve(build("tiny"), SolveSettings(workers=1))
    runs = tuple(replace(run, seconds=float(number)) for number in range(3))
    chains.save(Project(run.chain, runs=runs), path := tmp_path / "runs.chainplan")
    reads, document = count_reads(monkeypatch), planner.document
    planner.window.files.open(path)
    document.remember({"edited": True})
    planner.window.recovery.keep()
    tasks.wait_for_all()
    assert planner.window.files.save()
    assert not [table for table in reads if table.startswith("plan_")]
    planner.window.pages.show_page("results")
    planner.window.pages.show_results("All runs")
    planner.wait_until(lambda: "plan_sales" in reads)
    tasks.wait_for_all()
    QApplication.processEvents()
    assert reads.count("plan_sales") == 1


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


@pytest.fixture
def lost_drive(monkeypatch, tmp_path):
    """The last folder is on a drive that no longer answers."""
    preferences.set_last_folder(tmp_path / "drive")
    stat = os.stat

    def failing(path, **options):
        if str(path).startswith(str(tmp_path / "drive")):
            raise OSError(errno.EHOSTDOWN, "Host is down")
        return stat(path, **options)

    monkeypatch.setattr(os, "stat", failing)


@pytest.mark.parametrize("keys", ["Ctrl+S", "Ctrl+O", "Ctrl+I", "Ctrl+E"])
def test_a_last_folder_out_of_reach_stops_no_dialog(planner, lost_drive, monkeypatch, keys):
    folders = []
    for name in ("getSaveFileName", "getOpenFileName", "getOpenFileNames"):
        monkeypatch.setattr(QFileDialog, name, lambda *given: folders.append(given[2]) or ("", ""))
    planner.press(keys)
    assert len(folders) == 1 and "drive" not in folders[0]


def test_saving_to_a_folder_out_of_reach_is_a_message(planner, lost_drive, tmp_path):
    planner.paths, planner.answers = [tmp_path / "drive" / "plan"], ["Cancel"]
    planner.press("Ctrl+S")
    assert "Host is down" in planner.asked[0]


def test_an_error_while_saving_never_closes_the_window(planner, saved, monkeypatch):
    monkeypatch.setattr(planner.window.files, "save", lambda: 1 / 0)
    planner.answers = ["Save"]
    with pytest.raises(ZeroDivisionError):
        planner.window.closeEvent(event := QCloseEvent())
    assert not event.isAccepted()


@pytest.mark.parametrize("lock", [b"", b"4242\nchainplan\nanother-computer\n"])
@pytest.mark.parametrize("roaming", [False, True])
def test_a_copy_is_offered_whatever_its_lock_holds(user, monkeypatch, tmp_path, lock, roaming):
    monkeypatch.setattr(QStandardPaths, "writableLocation", lambda at: str(tmp_path / at.name))
    (folder := preferences.data_folder(roaming) / "recovery").mkdir(parents=True)
    assert folder.parent.name == ("AppDataLocation" if roaming else "AppLocalDataLocation")
    chains.save(Project(build("tiny")), folder / "left.chainplan")
    (folder / "left.lock").write_bytes(lock)
    user.answers = ["Recover"]
    user.window.recovery.offer()
    assert user.document.chain == build("tiny")


@pytest.mark.parametrize("name", ["Demand.csv", "Bill of materials.csv"])
def test_export_as_csv_asks_before_it_replaces_a_table_of_any_spelling(planner, tmp_path, name):
    (tmp_path / name).write_text("mine")
    planner.paths, planner.answers = [tmp_path], ["Cancel"]
    planner.window.exchange.export_csv()
    assert name in planner.asked[0] and (tmp_path / name).read_text() == "mine"
