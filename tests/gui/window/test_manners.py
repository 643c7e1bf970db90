import subprocess
import sys
from collections import Counter
from pathlib import Path

from PySide6.QtGui import QAction
from PySide6.QtWidgets import QAbstractItemView, QComboBox, QHeaderView, QLineEdit

from gui.shell.manual import DOCS, Manual, show_about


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
