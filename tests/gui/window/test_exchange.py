from dataclasses import replace
from pathlib import Path

import pytest
from PySide6.QtCore import QMimeData, QPointF, Qt, QUrl
from PySide6.QtGui import QDropEvent
from PySide6.QtWidgets import QFileDialog

from domain import examples, memory
from domain.project import Project
from gui.importing.dialog import ImportDialog
from gui.results.report_dialog import ReportDialog
from gui.work import tasks
from tests.reporting.cases import tiny_run


@pytest.fixture
def importing(monkeypatch):
    """Give it what to do in the import dialog, before Import is pressed."""

    def prepare(steps=lambda dialog: None):
        def run(dialog):
            tasks.wait_for_all()
            steps(dialog)
            dialog.import_button.click()
            return dialog.result()

        monkeypatch.setattr(ImportDialog, "exec", run)

    return prepare


def choose(box, text):
    box.setCurrentText(text)
    assert box.currentText() == text
    box.activated.emit(box.currentIndex())
    tasks.wait_for_all()


def test_a_workbook_and_a_folder_come_back_the_same(planner, importing, tmp_path):
    exchange, folder = planner.window.exchange, tmp_path / "tables"
    planner.paths = [tmp_path / "stools", folder]
    exchange.export_workbook()
    exchange.export_csv()
    importing()
    for path in (tmp_path / "stools.xlsx", folder):
        planner.document.load(None)
        exchange.open(path)
        assert planner.document.chain == examples.build("tiny")
        assert planner.document.is_modified and planner.document.path is None


def test_a_dropped_file_is_matched_by_hand_and_undone_in_one_step(planner, importing, tmp_path):
    (path := tmp_path / "forecast.csv").write_text("What;When;How many\nStool;2027;1,234\n")

    def steps(dialog):
        assert not dialog.import_button.isEnabled()
        choose(dialog.sheets.choices["forecast.csv"], "Demand")
        for position, column in enumerate(("Product", "Period", "Quantity")):
            choose(dialog.preview.choices[position], column)
        choose(dialog.number_format, "Numbers: 1,234.5")
        assert dialog.proposal.change_text("demand") == "1 changed, 2 removed"

    importing(steps)
    dropped = QMimeData()
    dropped.setUrls([QUrl.fromLocalFile(path)])
    how = (Qt.MouseButton.LeftButton, Qt.KeyboardModifier.NoModifier)
    planner.window.dropEvent(QDropEvent(QPointF(), Qt.DropAction.CopyAction, dropped, *how))
    planner.wait_until(lambda: planner.document.is_modified)
    assert planner.document.chain.rows("demand") == (
        ("Stool", None, "2027", None, 1234, None, None),
    )
    assert planner.document.chain.names("plants") == ["North", "South"]
    planner.press("Ctrl+Z")
    assert planner.document.chain == examples.build("tiny")


def test_nothing_is_imported_while_a_number_is_ambiguous(planner, importing, tmp_path):
    (tmp_path / "markets.csv").write_text("market\nRome\n")
    (tmp_path / "demand.csv").write_text("product\tquantity\nStool\t1,234\n")
    said = []
    importing(lambda box: said.extend([box.banner.text.text(), box.problems.item(0).text()]))
    planner.window.exchange.import_tables([tmp_path])
    assert "1,234 can be read two ways" in said[0] and not planner.document.is_modified
    assert said[1].endswith("Choose the number format.")


def test_the_window_says_that_a_model_is_too_large_without_naming_python(planner, monkeypatch):
    monkeypatch.setattr(memory, "usable_bytes", lambda: 1000)
    planner.document.load(Project(examples.build("tiny").with_setting("name", "Too large here")))
    [problem] = planner.document.check_now()
    assert problem.remedy.startswith("Use fewer scenarios, periods, markets or sources, or ")


def test_an_import_can_replace_everything(planner, importing, tmp_path):
    (path := tmp_path / "markets.csv").write_text("market\nRome\n")

    def steps(dialog):
        dialog.replace_all.click()
        tasks.wait_for_all()
        assert "Will empty" in dialog.banner.text.text()

    importing(steps)
    planner.paths = [path]
    planner.press("Ctrl+I")
    assert repr(planner.document.chain) == "Chain(markets=1)"


def test_a_guessed_code_page_can_be_overruled(planner, importing, tmp_path):
    (path := tmp_path / "markets.csv").write_bytes("market\nNiccolň\n".encode("cp1250"))

    def steps(dialog):
        assert dialog.proposal.chain.names("markets") == ["Niccolò"]
        assert not dialog.encoding.isHidden()
        assert dialog.problems.item(0).text().endswith("or choose its code page.")
        choose(dialog.encoding, "Central European (cp1250)")

    importing(steps)
    planner.window.exchange.import_tables([path])
    assert planner.document.chain.names("markets") == ["Niccolň"]


@pytest.mark.slow
def test_every_export_starts_in_the_last_folder(planner, monkeypatch, tmp_path):
    window, offered = planner.window, []
    planner.document.add_run(tiny_run())
    planner.paths = [tmp_path / "stools"]
    window.exchange.export_workbook()
    assert window.statusBar().open_file.isVisible()

    def cancel(parent, title, suggestion, filters):
        offered.append(Path(suggestion))
        return "", ""

    monkeypatch.setattr(QFileDialog, "getSaveFileName", cancel)
    planner.document.add_run(replace(tiny_run(), seconds=1.0))
    monkeypatch.setattr(ReportDialog, "_draw", lambda *_: None)
    monkeypatch.setattr(ReportDialog, "open", ReportDialog.export)
    for page in ("diagrams", "results", "compare", "data"):
        window.pages.show_page(page)
        planner.press("Ctrl+E")
    assert [(path.parent, path.suffix) for path in offered] == [
        (tmp_path, suffix) for suffix in (".svg", ".pdf", ".pdf", ".xlsx")
    ]


def test_what_was_matched_by_hand_is_remembered_for_next_months_file(planner, importing, tmp_path):
    (path := tmp_path / "jan.csv").write_text("Jan\n7,8,9\nWas,Nord,Sud\nStool,1,2\n")

    def steps(dialog):
        choose(dialog.sheets.choices["jan.csv"], "Prices")
        dialog.layout_choices.header.setValue(3)
        tasks.wait_for_all()
        choose(dialog.preview.choices[0], "Product")
        choose(dialog.layout_choices.key, "Across: each plant")

    importing(steps)
    planner.window.exchange.import_tables([path])
    assert planner.document.chain.column("prices", "plant") == ["Nord", "Sud"]
    path.write_text("Feb\n7,8,9\nSud,Was,Nord\n4,Stool,3\n")
    importing()
    planner.window.exchange.import_tables([path])
    assert [row[:2] + row[5:] for row in planner.document.chain.rows("prices")] == [
        ("Stool", "Sud", 4),
        ("Stool", "Nord", 3),
    ]


def test_a_file_with_another_name_is_known_again_by_its_headers(planner, importing, tmp_path):
    (tmp_path / "jan.csv").write_text("Werk,Menge\nEast,5\n")
    (tmp_path / "feb.csv").write_text("Menge,Werk\n6,West\n")

    def steps(dialog):
        choose(dialog.sheets.choices["jan.csv"], "Plants and depots")
        choose(dialog.preview.choices[0], "Site")
        choose(dialog.preview.choices[1], "Capacity levels: capacity")

    importing(steps)
    planner.window.exchange.import_tables([tmp_path / "jan.csv"])
    importing()
    planner.window.exchange.import_tables([tmp_path / "feb.csv"])
    assert [row[:3] for row in planner.document.chain.rows("capacity_levels")] == [("West", 1, 6)]
