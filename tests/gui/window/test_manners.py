import os
import subprocess
import sys
from collections import Counter
from pathlib import Path

import pytest
from PySide6.QtCore import QPoint, QUrl
from PySide6.QtGui import QAction, QDesktopServices, QKeySequence
from PySide6.QtWidgets import QAbstractItemView, QComboBox, QHeaderView, QLineEdit

from api.files import example
from domain.project import Project
from gui.shell.manual import DOCS, Manual, show_about
from gui.shell.viewers import open_outside
from gui.widgets.actions import Keys
from solver.chains import solve
from tests.gui.solving.driving import settle


@pytest.mark.slow
def test_the_window_opens_without_the_heavy_libraries():
    script = (
        "import sys; from gui.app import *; application = make_application(); Window().show();"
        "print(*sorted({'matplotlib', 'networkx', 'pyscipopt', 'highspy'} & set(sys.modules)))"
    )
    done = subprocess.run(
        [sys.executable, "-c", script], cwd=Path(DOCS).parent, capture_output=True, text=True
    )
    assert (done.returncode, done.stdout.strip()) == (0, ""), done.stderr


def test_no_key_is_bound_twice(planner):
    actions = planner.window.findChildren(QAction)
    keys = Counter(key.toString() for each in actions for key in each.shortcuts())
    assert keys["F5"] == 1 and max(keys.values()) == 1, keys.most_common(3)


@pytest.mark.slow
def test_fields_and_lists_on_every_page_have_accessible_names(planner):
    unnamed = []
    for name in planner.window.pages.page_actions:
        planner.window.pages.show_page(name)
        for kind in (QAbstractItemView, QComboBox, QLineEdit):
            unnamed += [
                (name, widget)
                for widget in planner.window.pages.page(name).findChildren(kind)
                if widget.isVisible()
                and not isinstance(widget, QHeaderView)
                and not (widget.accessibleName() or widget.parentWidget().accessibleName())
            ]
    assert not unnamed


def test_the_keyboard_can_leave_a_table(planner):
    planner.go("plants")
    planner.press("F6")
    assert not planner.grid.hasFocus()


def test_help_opens_the_manual_and_about_credits_the_paper(user):
    user.answers = ["OK"]
    show_about(user.window)
    assert "Alonso-Ayuso" in user.asked[0]
    user.press("F1")
    manual = user.window.findChild(Manual)
    assert manual.contents.count() == len(list(DOCS.glob("*.md")))
    assert manual.text.toPlainText().startswith("The window")


def test_a_link_in_the_manual_leads_to_its_section(user):
    user.press("F1")
    text = user.window.findChild(Manual).text
    for link, heading in [
        ("files.md#units", "Units"),
        ("#is-1234-a-thousand", "Is 1,234 a thousand?"),
        ("files.md", "Workbooks and CSV files"),
    ]:
        text.anchorClicked.emit(QUrl(link))
        settle()
        assert text.cursorForPosition(QPoint(30, 8)).block().text() == heading


def test_empty_cells_in_the_manual_keep_their_columns(user):
    user.press("F1")
    text = user.window.findChild(Manual).text
    text.anchorClicked.emit(QUrl("rules.md"))
    found = text.document().find("Exactly 4 depots are open.")
    table = found.currentTable()
    cells = (table.cellAt(table.cellAt(found).row(), at) for at in range(8))
    texts = [cell.firstCursorPosition().block().text() for cell in cells]
    assert texts == ["Depots", "depots", "", "", "4", "4", "", ""]


def test_fill_down_keeps_its_key_where_the_desktop_also_uses_it_to_delete(monkeypatch, request):
    usual = QKeySequence.keyBindings

    def on_linux(key):
        return [*usual(key), *([QKeySequence("Ctrl+D")] if key == Keys.Delete else [])]

    monkeypatch.setattr(QKeySequence, "keyBindings", on_linux)
    actions = request.getfixturevalue("planner").window.findChildren(QAction)
    assert [each.text() for each in actions if "Ctrl+D" in each.shortcuts()] == ["Fill &down"]


@pytest.mark.slow
@pytest.mark.parametrize("word", ["Northwards", "Northward "])
def test_a_very_long_name_leaves_the_results_in_the_window(user, word):
    chain = example("tiny").edit("plants", where={"plant": "North"}, set={"plant": word * 50})
    user.window.files.start(Project(chain, runs=(solve(chain),)))
    user.window.pages.show_results("Decision")
    settle()
    page = user.window.pages.page("results")
    table = page.views["Decision"].plants
    assert table.mapTo(user.window, table.rect().topRight()).x() < user.window.width() == 1280
    assert page.headline.height() < 150


def test_a_viewer_does_not_inherit_the_paths_of_the_stand_alone_build(monkeypatch):
    monkeypatch.setattr(sys, "_MEIPASS", "bundle", raising=False)
    paths = {"LD_LIBRARY_PATH": os.pathsep.join(("bundle", "own")), "QT_PLUGIN_PATH": "bundle/qt"}
    for name, value in paths.items():
        monkeypatch.setenv(name, value)
    monkeypatch.setattr(QDesktopServices, "openUrl", lambda _: [*map(os.environ.get, paths)])
    assert open_outside(QUrl()) == ["own", None]
    assert {name: os.environ[name] for name in paths} == paths
