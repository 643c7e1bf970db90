from dataclasses import replace
from itertools import combinations

import openpyxl
import pytest

from domain.data.chain import Chain
from domain.data.problems import Problem
from domain.results.accounts import ScenarioResult
from domain.results.design import Design
from domain.results.run import Run
from gui.figures.report import pages, write_report
from gui.figures.report.pdf import compose
from storage.workbook import report_tables
from tests.gui.figures.cases import ODD_NAMES, tiny_run


def book_of(run, folder, **options):
    write_report(run, folder / "r.xlsx", **options)
    return openpyxl.load_workbook(folder / "r.xlsx")


def records(sheet):
    header, *rows = sheet.values
    return [dict(zip(header, row, strict=True)) for row in rows]


def words(run, stale=False):
    """All the text of the PDF, which is checked for labels that collide or leave the page."""
    scenes = [page.scene for page in compose(run, stale).pages]
    for scene in scenes:
        areas = [label.area for label in scene.labels if label.text]
        assert not any(a.overlaps(b) for a, b in combinations(areas, 2))
        assert all(a.right < pages.WIDTH - 40 and a.bottom <= pages.BOTTOM for a in areas)
    return " ".join(label.text for scene in scenes for label in scene.labels)


def test_the_workbook_has_the_design_the_measures_and_a_plan_that_adds_up(tmp_path):
    book = book_of(tiny_run(), tmp_path)
    assert [(r["Plant"], r["Level"]) for r in records(book["Design"])] == [("North", 1)]
    measures = {row["Symbol"]: row["Value (EUR)"] for row in records(book["Measures"])}
    assert [measures[key] for key in ("RP", "EEV", "VSS")] == pytest.approx([3150, 2975, 175])
    for _, _, profit, *lines in list(book["Scenarios"].values)[1:]:
        assert sum(lines) == pytest.approx(profit)
    sales = records(book["Sales"])
    assert sum(r["Probability"] * r["Revenue (EUR)"] for r in sales) == pytest.approx(225 * 40)


def test_names_stay_text_in_the_workbook(tmp_path):
    book = book_of(tiny_run(odd=True), tmp_path)
    assert not [c for sheet in book for row in sheet.rows for c in row if c.data_type == "f"]
    bought = records(book["Purchases"])[0]
    assert (bought["Item"], bought["Site"]) == (ODD_NAMES["Plank"], ODD_NAMES["Sawmill"])
    assert records(book["Sales"])[0]["Market"] == "007"


def test_a_table_too_long_for_one_sheet_goes_on_in_the_next(tmp_path, monkeypatch):
    monkeypatch.setattr(report_tables, "MOST_ROWS", 3)
    book = book_of(tiny_run(), tmp_path)
    assert [len(records(book[name])) for name in ("Sales", "Sales 2")] == [3, 1]


def test_the_pdf_has_the_decision_the_diagrams_the_value_and_the_risk(tmp_path):
    text = words(tiny_run())
    for part in ("Open North at level 1", "3,150 EUR", "would cost 175 EUR", "Chance of a loss"):
        assert part in text
    write_report(tiny_run(odd=True), tmp_path / "r.pdf")
    assert b"/Count 8" in (tmp_path / "r.pdf").read_bytes()


def test_a_stopped_or_outdated_run_says_so(tmp_path):
    run = replace(tiny_run(), status="stopped", bound=4000.0, plan=None, analysis=None)
    summary = " ".join(str(row[1]) for row in book_of(run, tmp_path, stale=True)["Summary"].values)
    for text in (words(run, stale=True), summary):
        assert "not proved optimal" in text
        assert "data has changed" in text
        assert "Proved" not in text


def test_runs_without_a_plant_say_why(tmp_path):
    chain, why = tiny_run().chain, (Problem(None, "Nothing pays."),)
    idle = (ScenarioResult("Low", 1.0, 0.0),)
    for run, headline in (
        (Run("infeasible", chain, explanation=why), "No design is possible"),
        (
            Run("optimal", chain, objective=0.0, design=Design(), scenarios=idle, explanation=why),
            "Open nothing",
        ),
    ):
        assert headline in words(run)
        assert "Nothing pays." in words(run)
        assert book_of(run, tmp_path)["Summary"]["B3"].value == headline


@pytest.mark.slow
def test_long_tables_and_names_flow_onto_more_pages():
    sources = {f"Material {n}" * 4: (f"Vendor{n}" * 12,) for n in range(60)}
    chain = tiny_run().chain
    vendors = Chain.from_records(vendors=[{"vendor": name} for (name,) in sources.values()])
    chain = chain.with_rows("vendors", (*chain.rows("vendors"), *vendors.rows("vendors")))
    run = replace(tiny_run(), chain=chain, design=Design({"North": 1}, sources), analysis=None)
    text = words(run)
    assert "The decision, continued" in text
    assert "And 30 more" in text


def test_the_pdf_has_all_four_diagrams():
    scenes = [page.diagram for page in compose(tiny_run()).pages if page.diagram]
    titles = [scene.labels[-2].text.partition(":")[0] for scene in scenes]
    assert titles == ["Network", "Map", "Flows", "Bill of materials"]
