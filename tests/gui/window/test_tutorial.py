"""The tutorial's own tables, pasted into the window, give the figures that it quotes."""

import re

import pytest

from domain.data.tables import TABLES
from domain.results.run import SolveSettings
from gui.shell.manual import DOCS
from solver.chains import solve
from solver.measures.analysis import analyze

TEXT = (DOCS / "tutorial.md").read_text(encoding="utf-8")
ALONE = SolveSettings(workers=1)


def enter_step(user, number):
    step = TEXT.split(f"## {number}. ")[1].split("\n## ")[0]
    names = {table.title: name for name, table in TABLES.items()}
    for title, lines in re.findall(r"^\*\*([\w ]+)\*\*[^|]*((?:\|.*\n)+)", step, re.MULTILINE):
        rows = [line.strip("| ").split(" | ") for line in lines.splitlines() if "---" not in line]
        user.go(names[title], line=len(user.document.chain.rows(names[title])))
        user.paste("".join("\t".join(row) + "\n" for row in rows))


def assert_quoted(figure, expected):
    assert figure == pytest.approx(expected) and f"**{expected:,}**" in TEXT


def test_the_tutorial(user):
    user.press("Ctrl+N")
    enter_step(user, 1)
    assert user.document.check_now() == ()
    run = solve(user.document.chain, ALONE)
    assert run.design.plants == {"Porto": 1}
    assert_quoted(run.objective, 320_000)

    enter_step(user, 3)
    run = analyze(user.document.chain, ALONE)
    assert run.design.plants == {"Lyon": 1}
    assert_quoted(run.objective, 200_000)
    assert_quoted(run.analysis.vss.value, 48_000)

    user.document.add_variant("Grant")
    user.go("capacity_levels", line=1, position=4)
    user.type("300000\n")
    run = solve(user.document.chain, ALONE)
    assert run.design.plants == {"Lyon": 1, "Porto": 1}
    assert_quoted(run.objective, 292_000)
