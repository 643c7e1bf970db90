"""Other kinds of workbook, zips, and folders of workbooks."""

import tracemalloc
import zipfile

import pytest

from domain.examples import build
from domain.project import Project
from storage.api import save
from tests.storage.helpers import chain_in, folder, notes_on, refusal, workbook
from tests.storage.other_workbooks import ERROR, SHARE, ods, xls, xlsb, zipped


@pytest.mark.parametrize("write", [xls, ods, xlsb])
def test_each_kind_gives_its_values_errors_and_percentages(tmp_path, write):
    rows = [["period", "budget"], [2027.0, 5.0], ["Été", SHARE]]
    assert chain_in(write(tmp_path, rows)).rows("periods") == (
        ("2027", 5, None, None),
        ("Été", SHARE, None, None),
    )
    assert "a percentage" in notes_on(write(tmp_path, rows))
    message = refusal(write(tmp_path, [*rows, ["B", ERROR]]))
    assert "row 4, column budget: The cell holds the error #DIV/0!" in message


def test_a_zip_is_read_like_a_folder(tmp_path):
    save(Project(build("tiny")), tmp_path / "tables")
    files = {f"Study/v2_{file.name}": file.read_bytes() for file in (tmp_path / "tables").iterdir()}
    path = zipped(tmp_path / "study.zip", files | {"__MACOSX/Study/._v2_bom.csv": b"\0\5"})
    assert chain_in(path) == build("tiny") and not notes_on(path)
    assert "has no CSV tables" in refusal(zipped(path, {"photo.png": b"x"}))


def test_a_folder_of_workbooks_that_are_one_table_each(tmp_path):
    for name, header in (("Customers", "customer"), ("periods (2)", "year"), ("budget", "x")):
        workbook(tmp_path, Sheet1=[[header], [2027]]).rename(tmp_path / f"{name}.xlsx")
    chain = chain_in(folder(tmp_path, plants="plant\nA"))
    assert chain.names("markets") == chain.names("periods") == ["2027"]
    assert "no table has such a name: budget.xlsx" in notes_on(tmp_path)


def test_one_file_with_a_word_before_a_tables_name_is_not_that_table(tmp_path):
    folder(tmp_path, periods="period\nA", old_lanes="unit_cost\n1")
    assert not chain_in(tmp_path).rows("lanes") and "old_lanes.csv" in notes_on(tmp_path)


def test_a_part_whose_two_dates_differ_is_read(tmp_path):
    path = workbook(tmp_path, periods=[["period"], ["A"]])
    content = bytearray(path.read_bytes())
    with zipfile.ZipFile(path) as archive:
        for part in archive.infolist():
            content[part.header_offset + 10] ^= 1
    path.write_bytes(content)
    assert chain_in(path).names("periods") == ["A"]


@pytest.mark.slow
def test_a_stray_cell_far_below_takes_no_memory_for_the_cells_between(tmp_path):
    def stray(book):
        book["periods"]["S900000"], book["periods"]["A800000"] = " ", "B"

    path = workbook(tmp_path, stray, periods=[["period"], ["A"]])
    tracemalloc.start()
    chain = chain_in(path)
    _, peak = tracemalloc.get_traced_memory()
    tracemalloc.stop()
    assert chain.names("periods") == ["A", "B"] and peak < 60e6


@pytest.mark.parametrize("name", ["lanes.csv.gz", ".lanes.csv.icloud", "lanes.xlsx.lnk"])
def test_a_file_that_stands_for_a_missing_table_is_not_passed_over(tmp_path, name):
    (tmp_path / name).write_text("")
    assert f"{name} is of a kind" in notes_on(folder(tmp_path, periods="period\nA"))


def test_a_damaged_xlsb_is_refused_without_the_librarys_backtrace(tmp_path, capfd):
    with zipfile.ZipFile(xlsb(tmp_path, [["period"], ["A"]])) as archive:
        parts = {name: archive.read(name) for name in archive.namelist()}
    parts["xl/styles.bin"] = b"\xe9\x04\x00"  # a list of styles, without its length
    assert "is damaged" in refusal(zipped(tmp_path / "cut.xlsb", parts))
    assert capfd.readouterr().err == ""
