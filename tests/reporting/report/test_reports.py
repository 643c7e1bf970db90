import io
import json
import sys
from dataclasses import replace
from itertools import combinations
from pathlib import Path

import openpyxl
import pytest
from pptx import Presentation

from api.reports import additions
from api.selection import study_of
from domain.comparisons.study import Study
from domain.data.chain import Chain
from domain.data.problems import InputError, Problem
from domain.examples import build
from domain.project import Project
from domain.results.accounts import ScenarioResult
from domain.results.design import Design
from domain.results.run import Run
from domain.results.today import todays_design
from domain.results.what_if import Parameter, WhatIf
from reporting.formats import SECTIONS
from reporting.report import boxes, write_report
from reporting.report.blocks import A4, table_page
from reporting.report.layout import pages_of
from reporting.report.pdf import page_scene
from reporting.report.report import Report
from reporting.style import LIGHT
from reporting.tables import plan
from reporting.workbook import writer
from reporting.workbook.report import report_workbook
from solver.chains import evaluate, solve
from tests.reporting.cases import ODD_NAMES, tiny_run
from tests.reporting.tables.test_table import TABLE
from tests.solver.what_ifs import EXACT, explored

TEXTS = [name for name in SECTIONS if name not in ("story", "diagrams")]


def book_of(run, folder, stale=False):
    study = Study(run, stale)
    write_report(study, folder / "r.xlsx", additions=additions(study))
    return openpyxl.load_workbook(folder / "r.xlsx")


def records(sheet):
    header, *rows = sheet.values
    return [dict(zip(header, row, strict=True)) for row in rows]


def pages_in_words(study, sections=TEXTS, suffix=".pdf", fills=0.0):
    """The text of each page, which is checked for things that collide or leave the page."""
    report, texts = Report(study, suffix, additions=additions(study)), []
    paper = report.paper
    least_bottom = paper.top + fills * (paper.bottom - paper.top)
    for page in report.pages(sections):
        labels = page_scene(page, paper, report.palette).labels
        areas = [label.area for label in labels if label.text]
        areas += [b.area for b in page.boxes if isinstance(b, boxes.ChartBox | boxes.PictureBox)]
        assert not any(a.overlaps(b) for a, b in combinations(areas, 2))
        assert all(a.right < paper.width - 25 and a.bottom <= paper.bottom + 1 for a in areas)
        is_filled = page.kind != "content" or max(a.bottom for a in areas) > least_bottom
        assert is_filled, " ".join(label.text for label in labels)
        texts.append(" ".join(label.text for label in labels))
    return texts


def words(run, stale=False):
    return " ".join(pages_in_words(Study(run, stale)))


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
    monkeypatch.setattr(writer, "MOST_ROWS", 3)
    book = book_of(tiny_run(), tmp_path)
    assert [len(records(book[name])) for name in ("Sales", "Sales 2")] == [3, 1]


@pytest.mark.parametrize(("most", "periods"), [(2, ["2027", "2028"]), (1, ["All"])])
def test_a_plan_too_long_for_a_workbook_is_given_as_totals_and_says_so(
    tmp_path, monkeypatch, most, periods
):
    whole = records(book_of(tiny_run(), tmp_path)["Sales"])
    monkeypatch.setattr(plan, "MOST_PLAN_ROWS", most)
    notes = write_report(Study(tiny_run()), tmp_path / "totals.xlsx")
    book = openpyxl.load_workbook(tmp_path / "totals.xlsx")
    rows = records(book["Sales (expected)"])
    assert "Sales" not in book and [row["Period"] for row in rows] == periods
    assert sum(row["Probability"] * row["Quantity"] for row in rows) == pytest.approx(
        sum(row["Probability"] * row["Quantity"] for row in whole)
    )
    assert any(note.startswith("Sales has 4 rows") for note in notes)
    assert set(notes) <= {row[1] for row in book["Summary"].values}


def test_the_first_page_recommends_and_only_the_last_speaks_of_the_solver():
    first, *middle, last = pages_in_words(Study(tiny_run()))
    for part in ("Open North at level 1", "Over 2027 to 2028", "3,150 EUR", "pays back in 2027"):
        assert part in first
    assert "would cost 175 EUR" in " ".join(middle)
    for word in ("SCIP", "bfc", "Bound", "VSS"):
        assert word in last and word not in " ".join([first, *middle])
    assert "Not worked out: the close calls" in last


def test_without_revenue_nothing_is_said_to_pay_back():
    chain = tiny_run().chain.with_cell("prices", 0, "unit_profit", -1.0)
    run = solve(chain.with_cell("demand", 0, "min_quantity", 10.0), EXACT)
    assert "ayback" not in pages_in_words(Study(run), ["recommendation"])[0]


def test_a_loss_is_called_a_loss():
    (first,) = pages_in_words(Study(replace(tiny_run(), objective=-40.0)), ["recommendation"])
    assert "is expected to lose 40 EUR." in first


@pytest.fixture(scope="module")
def whole_study():
    chain = build("distributor")
    best = explored("sweep", chain, [WhatIf(Parameter("max_depots"), n) for n in (3, 5)])
    best = explored("alternatives", chain, about=best)
    dear = WhatIf(Parameter("freight"), 2.0).apply(chain)
    runs = (
        best,
        evaluate(chain, todays_design(chain), EXACT),
        replace(solve(dear, EXACT), variant="Dear"),
    )
    project = Project(chain, runs=runs).with_chain(dear, "Dear").with_chain(chain, "Untried")
    return study_of(project, best)


@pytest.mark.parametrize("suffix", [".pdf", pytest.param(".pptx", marks=pytest.mark.slow)])
def test_a_study_has_its_gain_close_calls_sweeps_and_variants(whole_study, suffix):
    first, *rest = pages_in_words(whole_study, suffix=suffix, fills=0.55)
    gain = whole_study.run.objective - whole_study.today.objective
    assert f"22.4M EUR, which is {gain / 1000:.0f}k EUR less than today's network" in first
    text = " ".join(rest)
    for part in ("Keeping Nuremberg", "number of depots", "Freight +100%", "Not solved"):
        assert part in text
    assert "rofit" not in first + text


@pytest.mark.slow
def test_every_page_is_drawn_in_both_formats(whole_study, tmp_path):
    for study in (whole_study, Study(tiny_run(odd=True))):
        write_report(study, tmp_path / "r.pdf")
        write_report(study, tmp_path / "r.pptx")
        assert (
            f"/Count {len(Report(study, '.pdf').pages())}".encode()
            in (tmp_path / "r.pdf").read_bytes()
        )
        assert len(Presentation(tmp_path / "r.pptx").slides) == len(Report(study, ".pptx").pages())


def test_slides_have_titles_text_and_tables_that_can_be_edited(tmp_path):
    write_report(Study(tiny_run(odd=True)), tmp_path / "r.pptx", ["recommendation", "assumptions"])
    deck = Presentation(tmp_path / "r.pptx")
    first, second = deck.slides
    assert first.shapes.title.text == f"Open {ODD_NAMES['North']} at level 1"
    assert any("3,150 EUR" in shape.text for shape in first.shapes if shape.has_text_frame)
    table, _ = [shape.table for shape in second.shapes if shape.has_table]
    assert [cell.text for cell in table.rows[2].cells] == [ODD_NAMES["High"], "50%", "300", "4,300"]
    for shape in (*first.shapes, *second.shapes):
        assert shape.left + shape.width <= deck.slide_width
        assert shape.top + shape.height <= deck.slide_height


def test_a_missing_map_is_said_and_coordinates_added_later_give_one():
    placed = tiny_run().chain
    bare = placed
    for table in ("plants", "vendors", "markets"):
        for row in range(len(placed.rows(table))):
            bare = bare.with_cell(table, row, "latitude", None).with_cell(
                table, row, "longitude", None
            )
    run = replace(tiny_run(), chain=bare)
    without, later = (study_of(Project(chain, runs=(run,)), run) for chain in (bare, placed))
    assert Report(without, ".pdf").omissions(["diagrams"]) == ["Map: no site has coordinates."]
    assert not later.stale and Report(later, ".pdf").omissions(["diagrams"]) == []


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
    run = replace(tiny_run(), chain=chain, design=Design({"North": 1}, sources), plan=None)
    text = words(run)
    assert "The design in detail, continued" in text
    assert "And 30 more" in text


def test_the_pdf_has_all_four_diagrams():
    on_the_map, network, small = pages_in_words(Study(tiny_run()), ["diagrams"])
    assert on_the_map.startswith("Diagrams Map: ") and network == "Diagrams Network"
    assert small.endswith("Expected flows over all periods Bill of materials")


def test_any_table_of_results_makes_a_page():
    (page,) = pages_of(table_page("What is spent", TABLE), "Spend", A4, LIGHT)
    text = " ".join(label.text for label in page_scene(page, A4, LIGHT).labels if label.text)
    assert "What is spent thousands of EUR Spend Share North 1,235 25%" in text


def test_any_table_of_results_makes_a_sheet_whatever_its_title():
    titles = ("Duty: [in/out]?", "design", "A title that is far too long for a sheet")
    content, _ = report_workbook(Study(tiny_run()), [(title, TABLE) for title in titles])
    book = openpyxl.load_workbook(io.BytesIO(content))
    for name in ("Duty   in out", "design 2", "A title that is far too lon"):
        assert list(book[name].values)[1] == TABLE.rows[0]


def test_the_workbook_keeps_the_sheets_and_headers_of_release_1_1(tmp_path):
    book = book_of(tiny_run(), tmp_path)
    found = {sheet.title: "|".join(next(sheet.values)) for sheet in book.worksheets[1:]}
    released = json.loads(Path(__file__).with_name("workbook_headers.json").read_text("utf-8"))
    released["Transport"] += "|Distance (km)"  # after the released columns, which keep their places
    assert list(found.items()) == list(released.items())


@pytest.mark.skipif(sys.platform == "win32", reason="it needs a POSIX limit on the size of files")
@pytest.mark.parametrize("suffix", [".xlsx", ".pptx"])
def test_a_full_disk_gives_a_message_and_no_file(tmp_path, suffix):
    import resource

    study, limit = Study(tiny_run()), resource.getrlimit(resource.RLIMIT_FSIZE)
    resource.setrlimit(resource.RLIMIT_FSIZE, (1000, limit[1]))
    try:
        with pytest.raises(InputError, match="disk is full"):
            write_report(study, tmp_path / f"r{suffix}", ["method"])
    finally:
        resource.setrlimit(resource.RLIMIT_FSIZE, limit)
    assert not [*tmp_path.iterdir()]
