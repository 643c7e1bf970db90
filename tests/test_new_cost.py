"""A new kind of cost takes the four edits that docs/architecture.md lists."""

import json
import shutil
import subprocess
import sys
from pathlib import Path

import openpyxl
import pytest

from domain.examples import build
from domain.project import Project
from storage.api import save

ROOT = Path(__file__).parents[1]
# For each file: some text, and what to put in front of the first place where it stands.
EDITS = {
    "domain/results/accounts.py": (
        "\n    @property\n    def profit",
        '    tolls: Annotated[float, Account("Tolls", "transport", "to_serve", column="toll", '
        'rate_column="toll")] = 0.0\n',
    ),
    "domain/data/route_tables.py": (
        "    ),\n    hints=ImportHints(\n        main_figures=_ROUTE_FIGURES,",
        '        cost("toll", "Paid on each unit carried.", PER_UNIT),\n',
    ),
    "domain/results/plan.py": ("\n\nclass Sale(", "    toll: float = 0.0\n"),
    "storage/project/migrations.py": (
        "def current_format",
        "def add_tolls(db):\n"
        '    _add_column(db, "lanes", "toll ANY")\n'
        '    _add_column(db, "snapshot_lanes", "toll ANY")\n'
        '    _add_column(db, "run_scenarios", "tolls REAL DEFAULT 0")\n'
        '    _add_column(db, "plan_transport", "toll REAL DEFAULT 0")\n'
        "STEPS.append(add_tolls)\n",
    ),
}
SCRIPT = """
from cli.app import main
from domain.project import Project
from storage.api import load, save
chain = load("old.chainplan").project.chain
for row in range(len(chain.rows("lanes"))):
    chain = chain.with_cell("lanes", row, "toll", 0.25)
save(Project(chain), "new.chainplan")
main(["analyze", "new.chainplan", "--workers", "1", "--json"])
"""


@pytest.mark.slow
def test_a_toll_reaches_the_json_the_project_file_cash_margins_and_the_plan(tmp_path):
    for folder in ("api", "cli", "domain", "reporting", "solver", "storage"):
        shutil.copytree(ROOT / folder, tmp_path / folder)
    shutil.copy(ROOT / "main.py", tmp_path)
    for name, (text, addition) in EDITS.items():
        before, found, after = (tmp_path / name).read_text("utf-8").partition(text)
        assert found
        (tmp_path / name).write_text(before + addition + found + after, "utf-8")

    def python(*arguments):
        command = [sys.executable, *arguments]
        return subprocess.run(command, cwd=tmp_path, check=True, stdout=subprocess.PIPE).stdout

    save(Project(build("tiny")), tmp_path / "old.chainplan")
    run = json.loads(python("-c", SCRIPT))
    python("main.py", "report", "new.chainplan", "-o", "report.xlsx")

    # The best design carries 300 planks in the low scenario and 600 in the high one.
    assert run["objective"] == pytest.approx(3150 - 112.5)
    for results in (run["scenarios"], run["profits"]["ws"]):
        assert [each["accounts"]["tolls"] for each in results] == pytest.approx([75, 150])
    assert [each["accounts"]["transport"] for each in run["scenarios"]] == pytest.approx([300, 600])
    book = openpyxl.load_workbook(tmp_path / "report.xlsx")

    def column(sheet, title):
        return next(
            cells for header, *cells in zip(*book[sheet].values, strict=True) if header == title
        )

    assert sum(column("By period", "Tolls")) == pytest.approx(-112.5)
    assert sum(column("Transport", "Tolls (EUR)")) == pytest.approx(75 + 150)
    assert column("By product", "Cost to serve (EUR)")[0] == pytest.approx(450 + 112.5)
    assert sum(column("Cash", "Operating (EUR)")) == pytest.approx(9000 - 1800 - 2250 - 450 - 112.5)
