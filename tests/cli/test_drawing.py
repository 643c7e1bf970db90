import json
import subprocess
import sys
from pathlib import Path

import networkx as nx
import openpyxl
import pytest

from cli.app import main
from domain.project import Project
from storage.api import load, save
from tests.reporting.cases import tiny_run

SOUTH = {"plants": {"South": 1}, "sources": {"Stool": ["South"], "Plank": ["Sawmill"]}}


@pytest.fixture
def run(tmp_path, monkeypatch, capsys):
    monkeypatch.chdir(tmp_path)
    chain = tiny_run().chain
    save(Project(chain, runs=(tiny_run(),)), "solved.chainplan")
    save(Project(chain), "tables")
    Path("south.json").write_text(json.dumps({"design": SOUTH}))
    Path("typo.json").write_text(json.dumps({"plants": {"Nort": 1}}))

    def run(line, status=0):
        assert main(line.split()) == status
        return capsys.readouterr()

    return run


@pytest.mark.parametrize(
    ("arguments", "chosen"),
    [
        ("tables", set()),
        ("solved.chainplan --candidates", set()),
        ("solved.chainplan", {"Sawmill", "North", "Paris"}),
        ("solved.chainplan --kind map --run 1", {"Sawmill", "North", "Paris"}),
        ("solved.chainplan --design south.json", {"Sawmill", "South", "Paris"}),
        ("tables --kind flows --design south.json", {"Sawmill", "South", "Paris"}),
        ("tables --kind flows", {"Sawmill", "North", "Paris"}),
        ("solved.chainplan --kind bom", {"Stool", "Plank"}),
    ],
)
def test_the_stored_or_given_design_stands_out(run, arguments, chosen):
    run(f"diagram {arguments} -o d.graphml")
    states = nx.read_graphml("d.graphml").nodes(data="state")
    assert {name for name, state in states if state == "chosen"} == chosen


@pytest.mark.parametrize(
    ("line", "words"),
    [
        ("diagram tables -o d.jpg", "must end in .svg"),
        ("diagram tables -o gone/d.svg", "no folder"),
        ("diagram tables -o d.svg --design typo.json", "Did you mean North"),
        ("diagram tables -o d.svg --design-only", "needs a design"),
        ("diagram tables -o d.svg --period 2027", "--kind flows"),
        ("diagram tables -o d.svg --units-of Plank", "--kind flows"),
        ("diagram solved.chainplan -o d.svg --kind flows --units-of Nail", "no item called Nail"),
        ("diagram tables -o d.svg --product Chair", "There are: Stool"),
        ("diagram solved.chainplan -o d.svg --kind flows --scenario Hi", "Low and High"),
        ("diagram solved.chainplan -o d.svg --run 2", "no run 2"),
        ("report tables -o d.docx", ".pdf, .pptx or .xlsx"),
    ],
)
def test_bad_input_is_explained_and_writes_nothing(run, line, words):
    assert words in run(line, 2).err
    assert not list(Path().glob("d.*"))


def test_a_report_analyses_a_chain_that_has_no_run(run):
    run("report tables -o r.xlsx")
    assert "Measures" in openpyxl.load_workbook("r.xlsx").sheetnames


def test_a_report_never_replaces_its_chain(run):
    save(Project(tiny_run().chain), "chain.xlsx")
    assert "holds a study's data" in run("report chain.xlsx -o chain.xlsx", 2).err
    assert load("chain.xlsx").project.chain.names("plants") == ["North", "South"]


def test_a_report_of_an_outdated_run_warns(run):
    chain = tiny_run().chain.with_cell("plants", 0, "force", "no")
    save(Project(chain, runs=(tiny_run(),)), "edited.chainplan")
    assert "has changed" in run("report edited.chainplan -o r.xlsx").err


def test_an_impossible_chain_has_a_report_but_no_flows(run):
    chain = tiny_run().chain.with_cell("demand", 0, "quantity", 900.0)
    save(Project(chain.with_cell("demand", 0, "min_quantity", 900.0)), "impossible")
    assert "No design" in run("diagram impossible --kind flows -o d.svg", 1).err
    run("report impossible -o r.xlsx", 1)
    assert [Path(name).exists() for name in ("d.svg", "r.xlsx")] == [False, True]


@pytest.mark.slow
def test_drawing_needs_no_qt(run, request):
    code = (
        f"import sys; sys.path.insert(0, {str(request.config.rootpath)!r}); import cli.app;"
        "status = cli.app.main('diagram solved.chainplan --dark -o d.png'.split());"
        "sys.exit(status or 'PySide6' in sys.modules)"
    )
    subprocess.run([sys.executable, "-c", code], check=True, timeout=120)


def test_a_report_replaces_any_workbook_but_one_with_a_chains_data(run):
    save(Project(tiny_run().chain), "plan.xlsx")
    for name, sheet, header in (("sales", "Demand", "product quantity"), ("shop", "Prices", "a b")):
        book = openpyxl.Workbook()
        book.active.title = sheet
        book.active.append(header.split())
        book.active.append(["Stool", 100])
        book.save(f"{name}.xlsx")
    for source in ("solved.chainplan", "tables"):
        for name in ("plan.xlsx", "sales.xlsx"):
            before = Path(name).read_bytes()
            assert "holds a study's data" in run(f"report {source} -o {name}", 2).err
            assert Path(name).read_bytes() == before
        run(f"report {source} -o shop.xlsx")  # the second time, over a report
    assert openpyxl.load_workbook("shop.xlsx").sheetnames[0] == "Summary"
