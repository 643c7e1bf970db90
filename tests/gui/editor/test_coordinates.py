import pytest
from PySide6.QtCore import Qt
from PySide6.QtGui import QGuiApplication
from PySide6.QtWidgets import QWidget

from domain.data.chain import Chain
from domain.places.locating import unplaced
from gui.places.dialog import CoordinatesDialog
from gui.places.model import COUNTRY, NAME, PLACE, TOWN
from gui.work import tasks

DEMAND = {"Lyon": 50, "C1": 5, "Valencia": 10, "Birmingham": 30, "C2": 3, "C3": 2}


@pytest.fixture
def dialog(qtbot):
    chain = Chain.from_records(
        markets=[{"market": n, "town": "Springfield" if n in "C2 C3" else None} for n in DEMAND],
        demand=[{"product": "A", "market": n, "quantity": q} for n, q in DEMAND.items()],
    )
    qtbot.addWidget(parent := QWidget())
    dialog = CoordinatesDialog(chain, unplaced(chain), parent)
    yield dialog
    tasks.wait_for_all()


def shown(dialog, column):
    return [dialog.model.index(row, column).data() for row in range(len(DEMAND))]


def paste(qtbot, dialog, text):
    QGuiApplication.clipboard().setText(text)
    qtbot.keyClick(dialog.table, Qt.Key.Key_V, Qt.KeyboardModifier.ControlModifier)


def test_doubts_come_first_and_are_settled_one_after_another(qtbot, dialog):
    assert shown(dialog, NAME) == ["Birmingham", "Valencia", "C1", "C2", "C3", "Lyon"]
    assert dialog.news.text.text() == "5 places, with 50.0% of demand, are not located."
    dialog.show()
    qtbot.waitUntil(lambda: bool(dialog.map.spots))
    dialog.map.picked.emit(next(s.key for s in dialog.map.spots if "Alabama" in s.text))
    qtbot.keyClick(dialog.table, Qt.Key.Key_Return)
    assert shown(dialog, PLACE)[0] == "Birmingham, Alabama, United States"
    assert dialog.isVisible() and dialog.table.currentIndex().row() == 1
    assert dialog.fill.text() == "Fill in 2 places"


def test_a_choice_holds_for_the_same_address_and_a_sure_place_can_be_left_blank(dialog):
    dialog.table.go_to(3, TOWN)
    dialog.use.click()
    dialog.table.go_to(5, TOWN)
    dialog.leave.click()
    assert {site.name for site in dialog.places} == {"C2", "C3"}


def test_typing_a_country_shows_at_once_and_keeps_the_users_choices(qtbot, dialog):
    dialog.use.click()
    qtbot.keyClicks(dialog.country, "Spain")
    qtbot.waitUntil(lambda: "Valencia, Spain" in shown(dialog, PLACE))
    assert dialog.country_note.text() == "Looking in Spain"
    assert set(shown(dialog, COUNTRY)) == {"Spain"}
    assert "Birmingham, England, United Kingdom" in shown(dialog, PLACE)
    qtbot.keyClicks(dialog.country, "x\r")
    assert dialog.country_note.text() == "This country is not known"


def test_pasting_fills_a_selection_a_block_or_the_rows_of_those_names(qtbot, dialog):
    dialog.table.go_to(0, COUNTRY)
    paste(qtbot, dialog, "UK\nVenezuela\n")
    dialog.table.go_to(2, PLACE)
    paste(qtbot, dialog, "Nantes")
    dialog.table.go_to(0, NAME)
    paste(qtbot, dialog, "c3\tSpringfield\t62701\nC2\tGraz\n")
    towns = [text.split(",")[0] for text in shown(dialog, PLACE)]
    assert towns == ["Birmingham", "Valencia", "Nantes", "Graz", "62701 Springfield", "Lyon"]
    dialog.table.go_to(0, NAME)
    paste(qtbot, dialog, "Nobody\tGraz\n")
    assert dialog.news.text.text().startswith("Nothing was pasted")


def test_a_postcode_file_is_used_at_once(dialog, tmp_path):
    (path := tmp_path / "AT.txt").write_text("AT\t8010\tGraz\t\t\t\t\t\t\t47.07\t15.44\t4\n")
    dialog.model.correct([(2, TOWN + 1, "8010"), (2, COUNTRY, "AT")])
    dialog.use_postcodes(path)
    assert "8010 Graz, Austria" in shown(dialog, PLACE)


def test_one_button_takes_the_first_place_for_all_that_are_in_doubt(qtbot):
    names = ("Neustadt", "Hagen", "Halle")
    chain = Chain.from_records(markets=[{"market": n, "country": "DE"} for n in names])
    qtbot.addWidget(dialog := CoordinatesDialog(chain, unplaced(chain), None))
    assert dialog.use_all.text() == "Use the first place for all 3" and not dialog.places
    dialog.use_all.click()
    assert {site.name for site in dialog.places} == set(names) and dialog.use_all.isHidden()
