import shutil
import subprocess
import zipfile
from datetime import date, datetime

import openpyxl
import pytest
import xlsxwriter

from domain.data import limits
from domain.data.chain import Chain, make_row
from domain.data.tables import TABLES
from domain.examples import build
from domain.project import Project
from storage.api import save
from tests.storage.helpers import HOSTILE_NAMES, chain_in, notes_on, refusal, workbook


def with_formula(tmp_path, value, column=1):
    with xlsxwriter.Workbook(tmp_path / "book.xlsx") as book:
        sheet = book.add_worksheet("periods")
        sheet.write_row(0, 0, ["period", "budget", "note"])
        sheet.write_row(1, 0, ["A", 1])
        sheet.write_formula(1, column, "=2*21", None, value)
    return tmp_path / "book.xlsx"


def test_a_formula_counts_by_its_saved_value(tmp_path):
    assert chain_in(with_formula(tmp_path, 42)).rows("periods") == (("A", 42, None, None),)


@pytest.mark.parametrize("error", ["#N/A", "#DIV/0!"])
def test_an_error_is_not_a_blank(tmp_path, error):
    expected = f"periods, row 2, column budget: The cell holds the error {error}."
    assert expected in refusal(with_formula(tmp_path, error))


def test_an_error_in_a_column_that_is_not_read_does_no_harm(tmp_path):
    assert chain_in(with_formula(tmp_path, "#N/A", column=2)).rows("periods") == (
        ("A", 1, None, None),
    )


def test_a_formula_that_was_never_worked_out_is_neither_blank_nor_zero(tmp_path):
    expected = "row 2, column budget: The cell holds a formula with no saved value"
    assert expected in refusal(with_formula(tmp_path, 0))
    assert expected in refusal(workbook(tmp_path, periods=[["period", "budget"], ["A", "=1+1"]]))


def test_merged_cells_count_in_each_row_and_column(tmp_path):
    def merge(book):
        for cells in ("A1:D1", "A2:A3", "B2:B3", "C2:D2", "A4:A5", "C5:D5"):
            book["demand"].merge_cells(cells)

    rows = [
        ["Demand"],
        ["product", "market", "quantity"],
        [None, None, 2027, 2028],
        ["Bike", "Rome", 1, 2],
        [None, "Oslo", 3],
    ]
    demand = chain_in(workbook(tmp_path, merge, demand=rows)).rows("demand")
    assert [(*row[:3], row[4]) for row in demand] == [
        ("Bike", "Rome", "2027", 1),
        ("Bike", "Rome", "2028", 2),
        ("Bike", "Oslo", "2027", 3),
        ("Bike", "Oslo", "2028", 3),
    ]


YEARS = [2027.0, "2027", datetime(2027, 1, 1), date(2027, 12, 31), date(1905, 7, 19)]


@pytest.mark.parametrize("defined", YEARS, ids=str)
def test_a_year_is_a_year_however_it_is_held(tmp_path, defined):
    path = workbook(
        tmp_path,
        periods=[["period"], [defined]],
        demand=[["product", "period", "quantity"], *(["A", year, 1] for year in YEARS)],
        prices=[["product", defined], ["A", 1]],
    )
    chain = chain_in(path)
    periods = [
        cell for name in ("periods", "demand", "prices") for cell in chain.column(name, "period")
    ]
    assert periods == ["2027"] * 7


def test_months_stay_apart(tmp_path):
    path = workbook(tmp_path, periods=[["period"], [date(2027, 1, 1)], [date(2027, 2, 1)]])
    assert chain_in(path).names("periods") == ["2027-01-01", "2027-02-01"]


def test_names_that_excel_changed_find_their_own(tmp_path):
    def pad(book):
        book["markets"]["A5"].number_format = "0000"

    mentions = [7, date(2026, 3, 1), 1.5, "0042", True]
    path = workbook(
        tmp_path,
        pad,
        markets=[["market"], ["007"], ["MAR1"], ["1,5"], [42], [True]],
        prices=[["market", "unit_profit"], *([market, 1] for market in mentions)],
    )
    chain = chain_in(path)
    assert chain.names("markets") == ["007", "MAR1", "1,5", "0042", "TRUE"]
    assert chain.column("prices", "market") == chain.names("markets")


def test_a_date_where_none_belongs_is_named(tmp_path):
    assert "such as MAR1" in notes_on(workbook(tmp_path, markets=[["market"], [date(2026, 3, 1)]]))
    path = workbook(tmp_path, periods=[["period", "budget"], ["A", date(2026, 5, 1)]])
    assert "row 2, column budget: The cell holds a date" in refusal(path)


def test_yes_and_no_as_excel_holds_them(tmp_path):
    rows = [["plant", "force"], ["A", True], ["B", 1], ["C", False], ["D", 0]]
    forces = chain_in(workbook(tmp_path, plants=rows)).column("plants", "force")
    assert forces == ["yes", "yes", "no", "no"]


def test_a_stray_cell_far_away_is_refused_before_the_grid_is_made(tmp_path):
    def stray(book):
        book["periods"]["XFD1048576"] = "x"

    assert "column XFD in row 1,048,576" in refusal(workbook(tmp_path, stray, periods=[["period"]]))


def test_what_is_no_workbook_is_refused(tmp_path, monkeypatch):
    path = workbook(tmp_path, periods=[["period"], ["A"]])
    with monkeypatch.context() as patch:
        patch.setattr(limits, "UNPACKED_BYTES", 1000)
        assert "unpacks to" in refusal(path)
    path.write_bytes(path.read_bytes()[:-200])
    assert "damaged" in refusal(path)
    with zipfile.ZipFile(path, "w") as archive:
        archive.writestr("content.xml", "<a/>")
    assert "not a workbook" in refusal(path)
    path.write_bytes(bytes.fromhex("d0cf11e0a1b11ae1") + bytes(600))
    assert "has a password, or is damaged" in refusal(path)


def test_an_export_is_a_template(tmp_path):
    save(Project(), tmp_path / "empty.xlsx")
    book = openpyxl.load_workbook(tmp_path / "empty.xlsx")
    assert book.sheetnames == ["Read me", *TABLES]
    for name, table in TABLES.items():
        assert book[name].freeze_panes == "A2"
        for cell, column in zip(book[name][1], table.columns, strict=True):
            assert cell.value == column.name and column.meaning in cell.comment.text
    lists = {str(r.sqref)[0]: r.formula1 for r in book["sources"].data_validations.dataValidation}
    assert "items!" in lists["A"]
    assert lists["L"] == '"yes,no"'
    assert chain_in(tmp_path / "empty.xlsx") == Chain()
    assert not notes_on(tmp_path / "empty.xlsx")


def hostile_chain():
    vendors = [make_row("vendors", vendor=name, postcode=name) for name in HOSTILE_NAMES]
    return build("ebike").with_rows("vendors", vendors).with_setting("name", "=2+2")


def test_no_name_becomes_a_formula_or_a_link(tmp_path):
    save(Project(hostile_chain()), tmp_path / "out.xlsx")
    book = openpyxl.load_workbook(tmp_path / "out.xlsx")
    assert {cell.data_type for sheet in book for row in sheet for cell in row} == {"s", "n"}
    assert not any(cell.hyperlink for cell in book["vendors"]["A"])


@pytest.mark.slow
@pytest.mark.skipif(not shutil.which("soffice"), reason="LibreOffice is not installed")
def test_a_trip_through_libreoffice_changes_nothing(tmp_path):
    save(Project(hostile_chain()), tmp_path / "out.xlsx")
    profile = f"-env:UserInstallation={(tmp_path / 'profile').as_uri()}"
    convert = ["--headless", "--convert-to", "xlsx", "--outdir", "again", "out.xlsx"]
    subprocess.run(["soffice", profile, *convert], cwd=tmp_path, check=True, timeout=200)
    again = chain_in(tmp_path / "again" / "out.xlsx")
    assert [again.rows(name) for name in TABLES] == [hostile_chain().rows(name) for name in TABLES]
    (note,) = notes_on(tmp_path / "again" / "out.xlsx").splitlines()
    assert note == notes_on(tmp_path / "out.xlsx") and "“#N/A”" in note  # an unused name, in both


def test_a_formula_is_worth_what_excel_shows(tmp_path):
    with xlsxwriter.Workbook(tmp_path / "book.xlsx") as book:
        sheet = book.add_worksheet("periods")
        sheet.write_row(0, 0, ["period", "budget"])
        sheet.write(1, 0, "A")
        sheet.write_formula(1, 1, "=0.1*3", None, 0.1 * 3)
    assert chain_in(tmp_path / "book.xlsx").column("periods", "budget") == [0.3]
