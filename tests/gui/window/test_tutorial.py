"""The tutorial's own tables, pasted into the window, give the figures that it quotes."""

import re

import pytest

from domain.data.problems import Place
from domain.data.tables import TABLES
from domain.results.run import SolveSettings
from gui.places.dialog import CoordinatesDialog
from gui.scenarios.dialog import ScenariosDialog
from gui.shell.manual import DOCS
from gui.work import tasks
from reporting.text.decisions import headline
from solver.chains import solve
from solver.measures.analysis import analyze

TEXT = (DOCS / "tutorial.md").read_text(encoding="utf-8")
ALONE = SolveSettings(workers=1)


def step(number):
    return TEXT.split(f"### {number}. ")[1].split("\n#")[0]


def enter_the_tables(user):
    names = {table.title: name for name, table in TABLES.items()}
    for title, lines in re.findall(r"^\*\*([\w ]+)\*\*[^|]*((?:\|.*\n)+)", step(1), re.MULTILINE):
        rows = [line.strip("| ").split(" | ") for line in lines.splitlines() if "---" not in line]
        user.go(names[title])
        user.paste("".join("\t".join(row) + "\n" for row in rows))


def assert_quoted(number, run):
    said = re.findall(r"\*\*(.+?)\*\*", step(number).replace("\n", " "))
    assert {headline(run), f"{round(run.expected_cost, -4):,.0f}"} <= set(said)


def in_france(dialog):
    dialog.country.setText("France")
    dialog.country.editingFinished.emit()
    assert f"**{dialog.fill.text()}**" in TEXT
    return True


@pytest.mark.slow
def test_the_tutorial(user, monkeypatch):
    monkeypatch.setattr(CoordinatesDialog, "exec", in_france)
    user.says_yes_to = ["cost"]
    user.press("Ctrl+N")
    enter_the_tables(user)
    user.page.find_coordinates()
    assert user.document.check_now() == ()
    assert_quoted(2, solve(user.document.chain, ALONE))

    dialog = ScenariosDialog(user.document, user.window)
    tasks.wait_for_all()
    dialog.go.click()
    tasks.wait_for_all()
    run = analyze(user.document.chain, ALONE)
    assert len(run.scenarios) == 15 and run.analysis.eev_fails_in
    assert_quoted(3, run)

    user.document.add_variant("Overflow")
    user.page.reveal(Place("demand", 0, "shortage_cost"))
    position = user.grid.currentIndex().column()
    user.type("80\n")
    user.go("demand", position=position, lines=5)
    user.press("Ctrl+D")
    assert_quoted(4, solve(user.document.chain, ALONE))
