import threading

import pytest
from PySide6.QtCore import QPoint, QPointF, Qt
from PySide6.QtGui import QGuiApplication
from PySide6.QtWidgets import QFileDialog

from domain.data.problems import Place
from domain.project import Project
from gui.diagrams.page import DiagramsPage
from gui.document import Document
from gui.widgets import dialogs
from gui.work import tasks
from reporting.diagrams import diagram as diagrams
from reporting.diagrams.view import KINDS
from tests.gui.waiting import wait_until
from tests.reporting.cases import served_run, tiny_run


def settle():
    for _ in range(3):
        QGuiApplication.processEvents()
        tasks.wait_for_all()


@pytest.fixture
def document(qapp):
    document = Document(Project(tiny_run().chain))
    yield document
    document.check_now()


@pytest.fixture
def page(qtbot, document):
    page = DiagramsPage(document)
    qtbot.addWidget(page)
    page.resize(1196, 660)
    page.show()
    settle()
    yield page
    page.hide()
    settle()


def spot(page, key):
    return page.viewer.from_scene(QPointF(*page.diagram.scene.nodes[key].centre)).toPoint()


def choose(menu, words):
    next(action for action in menu.actions() if action.text() == words).trigger()
    settle()


def test_candidates_give_way_to_the_design_and_its_flows(page, document):
    assert page.diagram.graph.nodes["plant:north"]["state"] == "candidate"
    assert not page.viewer.picture.image.isNull()
    page.tabs.setCurrentIndex(list(KINDS).index("flows"))
    settle()
    assert (page.diagram, page.empty.button.text()) == (None, "Solve")
    document.add_run(tiny_run())
    settle()
    page.filters.scenario.setCurrentText("Low")
    page.filters.period.setCurrentText("2028")
    settle()
    sale = "plant:north", "market:paris"
    assert page.diagram.tip(sale) == "North → Paris\nStool: 50, worth 2,000 EUR"
    page.filters.measure.setCurrentText("Units of Plank")
    settle()
    assert page.diagram.tip("plant:north").endswith("Receives 100 units")


def test_nothing_is_drawn_while_hidden_or_on_the_gui_thread(page, document, monkeypatch):
    threads, build = [], diagrams.build

    def spy(*arguments, **options):
        threads.append(threading.current_thread())
        return build(*arguments, **options)

    monkeypatch.setattr(diagrams, "build", spy)
    page.hide()
    document.add_run(tiny_run())
    settle()
    assert threads == []
    page.show()
    settle()
    assert len(threads) == 1
    assert threads[0] is not threading.main_thread()


def test_a_click_reaches_the_row_and_a_drag_does_not(page, document, qtbot):
    places = []
    document.reveal_requested.connect(places.append)
    qtbot.mouseClick(page.viewer, Qt.LeftButton, pos=spot(page, "vendor:timber yard"))
    line = page.diagram.scene.edges["vendor:sawmill", "plant:north"]
    on_link = page.viewer.from_scene(QPointF(*line[len(line) // 2])).toPoint()
    qtbot.mouseClick(page.viewer, Qt.LeftButton, pos=on_link)
    start, step = spot(page, "plant:north"), QPoint(60, 20)
    qtbot.mousePress(page.viewer, Qt.LeftButton, pos=start)
    qtbot.mouseMove(page.viewer, start + step)
    qtbot.mouseRelease(page.viewer, Qt.LeftButton, pos=start + step)
    assert places == [Place("vendors", 1), Place("lanes", 0)]
    assert (spot(page, "plant:north") - start - step).manhattanLength() <= 2


def test_zoom_keeps_the_point_under_the_pointer(page, qtbot):
    fitted, at = page.viewer.zoom, spot(page, "market:paris")
    page.viewer.zoom_by(2, QPointF(at))
    assert page.viewer.zoom == 2 * fitted
    assert (spot(page, "market:paris") - at).manhattanLength() <= 2
    qtbot.keyClick(page.viewer, Qt.Key_0)
    assert page.viewer.zoom == fitted


def test_the_keys_reach_a_row(page, document, qtbot):
    qtbot.keyClick(page.viewer, Qt.Key_PageUp)
    assert page.viewer.accessibleDescription() == "Paris: market\nDemand in units: 225"
    with qtbot.waitSignal(document.reveal_requested) as signal:
        qtbot.keyClick(page.viewer, Qt.Key_Return)
    assert signal.args == [Place("markets", 0)]


def test_forcing_is_an_edit_that_can_be_undone(page, document):
    document.add_run(tiny_run())
    settle()
    choose(page.menu_for("plant:north"), "Force closed")
    choose(page.menu_for("vendor:timber yard"), "Must be used")
    assert document.chain.column("plants", "force") == ["no", None]
    assert document.chain.column("sources", "force") == [None, None, None, "yes"]
    assert {"must be used", "forced closed"} <= {label.text for label in page.diagram.scene.labels}
    assert page.banner.isVisible()
    document.undo_stack.setIndex(0)
    settle()
    assert document.chain == tiny_run().chain
    assert not page.banner.isVisible()


def test_a_variant_does_not_show_the_design_of_the_base(page, document):
    document.add_run(tiny_run())
    document.add_variant("What if")
    settle()
    assert page.filters.run is None
    document.set_variant(None)
    settle()
    assert page.filters.run is document.runs[0]


def test_export_and_copy(page, tmp_path, monkeypatch):
    answer = str(tmp_path / "net"), "PNG image (*.png)"
    monkeypatch.setattr(QFileDialog, "getSaveFileName", lambda *_: answer)
    page.export()
    page.copy()
    settle()
    assert (tmp_path / "net.png").read_bytes().startswith(b"\x89PNG")
    assert QGuiApplication.clipboard().image().width() > 2000
    QGuiApplication.clipboard().clear()
    told = []
    monkeypatch.setattr(dialogs, "tell", lambda _, *texts: told.extend(texts))
    page.export_to(tmp_path / "gone" / "net.svg")
    settle()
    assert "There is no folder" in told[1]


def test_an_empty_chain_leads_to_its_first_table(page, document, qtbot):
    document.load(Project())
    settle()
    with qtbot.waitSignal(document.reveal_requested) as signal:
        page.empty.button.click()
    assert signal.args == [Place("plants")]


def test_a_click_unfolds_a_group_and_a_button_folds_it(page, document, qtbot):
    document.load(Project(served_run().chain, runs=(served_run(),)))
    settle()
    folded = page.diagram.shown
    key = next(key for key, members in folded.nodes(data="members") if members)
    assert page.menu_for(key).actions()[0].text() == "Unfold"
    qtbot.mouseClick(page.viewer, Qt.LeftButton, pos=spot(page, key))
    settle()
    assert set(folded.nodes[key]["members"]) <= page.diagram.scene.nodes.keys()
    page.fold_button.click()
    settle()
    assert list(page.diagram.shown) == list(folded)
    assert not page.fold_button.isVisible()
    page.filters.grouped.click()
    settle()
    assert len(page.diagram.scene.nodes) == len(page.diagram.graph)


def test_a_zoomed_map_is_laid_out_anew_and_can_still_be_pointed_at(page, document):
    document.load(Project(served_run().chain, runs=(served_run(),)))
    page.tabs.setCurrentIndex(list(KINDS).index("map"))
    settle()
    whole = page.viewer.picture.drawn.scene
    assert whole.nodes.keys() == page.diagram.graph.nodes.keys()
    named = {label.text for label in whole.labels}
    key = next(k for k, name in page.diagram.graph.nodes(data="name") if name not in named)
    page.viewer.zoom_by(10, QPointF(spot(page, key)))
    settle()
    picture = page.viewer.picture
    closer = picture.drawn.scene
    assert page.diagram.graph.nodes[key]["name"] in {label.text for label in closer.labels}
    assert closer.width == whole.width
    at = page.viewer.from_scene(picture.from_drawn(*closer.nodes[key].centre))
    assert page.viewer.target_at(at) == key


def test_a_slow_diagram_says_that_it_is_being_drawn(page, monkeypatch):
    may_end, build = threading.Event(), diagrams.build
    monkeypatch.setattr(diagrams, "build", lambda *a, **k: may_end.wait(60) and build(*a, **k))
    before = page.viewer.grab().toImage()
    page.tabs.setCurrentIndex(list(KINDS).index("bom"))
    try:
        wait_until(lambda: page.viewer.grab().toImage() != before)
        assert page.viewer.is_waiting
    finally:
        may_end.set()
    settle()
    assert not page.viewer.is_waiting
