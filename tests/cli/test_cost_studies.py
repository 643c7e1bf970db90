"""Nothing that a person reads of a cost study speaks of profit."""

import json
import re

import openpyxl
import pytest

from cli.app import main
from domain.comparisons.study import Study
from reporting.report.pdf import page_figure
from reporting.report.report import Report
from storage.api import load

OF_PROFIT = re.compile(r"profit|a loss|revenue|\bearn|\bsold|-\d[\d,]{9}", re.IGNORECASE)


@pytest.fixture(autouse=True)
def distributor(tmp_path, monkeypatch, capsys):
    monkeypatch.chdir(tmp_path)
    main(["example", "distributor", "d.chainplan"])
    capsys.readouterr()


def test_todays_network_is_dearer_than_the_best(capsys):
    costs = []
    for command in (["solve"], ["evaluate", "--today"]):
        assert main([*command, "d.chainplan", "--json", "--workers", "1"]) == 0
        costs.append(json.loads(capsys.readouterr().out)["expected_cost"])
    assert 0 < costs[0] < costs[1]
    main(["example", "tiny", "tiny.chainplan"])
    assert main(["evaluate", "tiny.chainplan", "--today"]) == 2
    assert "No site has a current_level" in capsys.readouterr().err


@pytest.mark.slow
def test_the_terminal_and_both_reports_speak_of_cost(tmp_path, capsys):
    (tmp_path / "best.json").write_text(
        '{"plants": {"Lille": 1, "Lyon": 2}, "choose_sources": true}'
    )
    for command in (
        "frontier",
        "solve --cvar-weight 0.5",
        "scenarios --test-design best.json --sample 10",
        "analyze",
        "alternatives",
        "sweep --overview",
        "runs",
        "report -o report.xlsx",
    ):
        assert main([*command.split(), "d.chainplan"]) in (0, 1)
    printed = "".join(capsys.readouterr())
    book = openpyxl.load_workbook("report.xlsx")
    cells = [str(cell) for sheet in book for row in sheet.values for cell in row]
    run = load("d.chainplan").project.runs[-1]
    report = Report(Study(run), ".pdf")
    pages = (page_figure(page, report.paper, report.palette) for page in report.pages())
    drawn = [
        text.get_text() for page in pages for text in page.findobj(lambda a: hasattr(a, "get_text"))
    ]
    for words in (printed, " ".join(cells), " ".join(drawn)):
        assert "Expected cost" in words and not OF_PROFIT.findall(words)
    assert dict(book["Summary"].values)["Expected cost (EUR)"] == pytest.approx(run.expected_cost)
