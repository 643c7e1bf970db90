"""New study from shipments, as someone at the window goes through it."""

import threading

import pytest
from PySide6.QtWidgets import QFileDialog

from api import records
from domain.places.locating import unplaced, with_coordinates
from domain.places.location import Location
from gui.records import dialog as records_dialog
from gui.records.dialog import ACCOUNT, COLUMNS, RecordsDialog
from gui.work import tasks
from tests.api.history.exports import CUSTOMERS, HEADER, demand, lines, masters, write


@pytest.fixture
def dialog(qtbot):
    qtbot.addWidget(made := RecordsDialog(None))
    yield made
    tasks.wait_for_all()


def press(button):
    assert button.isEnabled()
    button.click()
    tasks.wait_for_all()


def choose(box, value):
    box.setCurrentIndex(box.findData(value))
    box.activated.emit(box.currentIndex())
    tasks.wait_for_all()


def give(dialog, *paths):
    dialog.add_files(paths)
    tasks.wait_for_all()
    press(dialog.next)


def test_from_the_files_to_the_study_and_again_next_quarter(user, tmp_path, monkeypatch):
    *rest, last = lines()
    own = [*rest, last._replace(type="Z9", quantity=100, weight=200)]
    # Two columns hold the sites' ids, so their cells do not show which is meant.
    rows = [HEADER.replace("Ship-from", "ZZ") + ",ZY", *((*e, e.origin) for e in own)]
    given = masters(tmp_path, customers=[*CUSTOMERS[:4], ("004", "Dora", "Qwxz", "FR")])
    names = [str(path) for path in (*given.values(), write(tmp_path / "lines.csv", rows))]
    monkeypatch.setattr(QFileDialog, "getOpenFileNames", lambda *_: (names, ""))
    place, offered = Location("Somewhere", "", "France", "FR", 44, 3, 0), []

    def settle(chain, _):
        offered.extend(unplaced(chain))
        return with_coordinates(chain, dict.fromkeys(offered, place))

    def first_time(dialog):
        dialog.choose_files()
        tasks.wait_for_all()
        kinds = [box.currentData() for box in dialog.files.boxes]
        assert kinds == ["shipments", "products", "sites", "customers"]
        press(dialog.next)
        assert not dialog.next.isEnabled()
        assert "ship-from site" in dialog.banner.text.text()
        assert "`" not in dialog.banner.text.text()
        choose(dialog.columns.boxes["shipments"][3], "origin")
        choose(dialog.form.boxes["unit"], "pallets")
        press(dialog.next)
        assert dialog.account.lines.texts()[0] == ["Deliveries", "145"]
        choose(dialog.account.type_boxes["Z9"], "return")
        assert dialog.account.lines.texts()[1] == ["Returns, subtracted", "1"]
        dialog.name.setText(" Pots  and pans ")
        press(dialog.next)
        return dialog.result()

    def next_time(dialog):
        give(dialog, *map(type(tmp_path), names))
        assert "made for such files before" in dialog.banner.text.text()
        press(dialog.next)
        assert (dialog.step, dialog.study.not_located) == (ACCOUNT, [])
        assert dialog.study.chain.with_setting("name", "Pots and pans") == user.document.chain
        return False

    monkeypatch.setattr(records_dialog, "settle_places", settle)
    monkeypatch.setattr(RecordsDialog, "exec", first_time)
    user.window.welcome.tiles["shipments"].click()
    assert [each.name for each in offered] == ["004 Dora"]
    assert demand(user.document.chain)["Pots"] == 288
    assert (user.document.is_modified, user.document.check_now()) == (True, ())
    monkeypatch.setattr(RecordsDialog, "exec", next_time)
    user.window.exchange.new_from_shipments()


def test_a_doubt_leads_to_its_field_and_the_answer_is_kept(dialog, tmp_path):
    rows = [e._replace(day=f"03/{e.day:%m/%Y}") for e in lines()]
    path = write(tmp_path / "lines.csv", [HEADER, *rows])
    give(dialog, path, *masters(tmp_path).values())
    press(dialog.next)
    box = dialog.form.boxes["date_order"]
    assert (dialog.step, dialog.focusWidget()) == (COLUMNS, box)
    choose(box, "dmy")
    press(dialog.next)
    press(dialog.next)
    again = RecordsDialog(dialog)
    give(again, path)
    assert again.form.boxes["date_order"].currentData() == "dmy"


def test_cancel_stops_the_reading(dialog, tmp_path, monkeypatch):
    give(dialog, write(tmp_path / "lines.csv", [HEADER, *lines()]))
    read, may_go_on, drafts = records.reading.read_shipments, threading.Event(), []
    monkeypatch.setattr(records.reading, "read_shipments", lambda *a: may_go_on.wait() and read(*a))
    monkeypatch.setattr(records, "make_draft", lambda *given: drafts.append(given))
    dialog.next.click()
    dialog.working.cancel_button.click()
    may_go_on.set()
    tasks.wait_for_all()
    assert (dialog.step, dialog.study, drafts, dialog.banner.text.text()) == (COLUMNS, None, [], "")


def test_a_file_that_cannot_be_read_does_not_stop_the_others(dialog, tmp_path):
    (tmp_path / "empty.csv").touch()
    dialog.add_files([tmp_path / "empty.csv", *masters(tmp_path).values()])
    tasks.wait_for_all()
    assert (len(dialog.files.entries), dialog.banner.text.text()) == (3, "empty.csv is empty.")
    assert not dialog.next.isEnabled()
