"""Other kinds of workbook, zips, and folders of workbooks."""

import struct
import tracemalloc
import zipfile

import pytest
import xlwt

from domain.examples import build
from domain.project import Project
from storage.api import save
from tests.storage.helpers import chain_in, folder, notes_on, refusal, workbook

ERROR, SHARE = object(), 0.25


def zipped(path, parts):
    with zipfile.ZipFile(path, "w") as archive:
        for name, content in parts.items():
            archive.writestr(name, content)
    return path


def xls(path, rows):
    book = xlwt.Workbook()
    sheet = book.add_sheet("periods")
    for at, row in enumerate(rows):
        for column, cell in enumerate(row):
            if cell is ERROR:
                sheet.row(at).set_cell_error(column, "#DIV/0!")
            else:
                sheet.write(at, column, cell, xlwt.easyxf("", "0%" if cell == SHARE else "General"))
    book.save(path / "book.xls")
    return path / "book.xls"


def ods(path, rows):
    def cell(value):
        if value is ERROR:
            kind = 'table:formula="of:=1/0" office:value-type="string" calcext:value-type="error"'
            return f"<table:table-cell {kind}><text:p>#DIV/0!</text:p></table:table-cell>"
        if isinstance(value, str):
            comment = "<office:annotation><text:p>Ask</text:p></office:annotation>"
            return f"<table:table-cell>{comment}<text:p>{value}</text:p></table:table-cell>"
        kind = "percentage" if value == SHARE else "float"
        return f'<table:table-cell office:value-type="{kind}" office:value="{value}"/>'

    rest = '<table:table-cell table:number-columns-repeated="16000"/>'
    lines = [f"<table:table-row>{''.join(map(cell, row))}{rest}</table:table-row>" for row in rows]
    lines.append(f'<table:table-row table:number-rows-repeated="1048000">{rest}</table:table-row>')
    content = f'<a><table:table table:name="periods">{"".join(lines)}</table:table></a>'
    return zipped(path / "book.ods", {"content.xml": content})


def xlsb(path, rows):
    def record(kind, body=b""):
        numbers = (bytes([n & 127 | 128, n >> 7]) if n > 127 else bytes([n]) for n in (kind, len(body)))
        return b"".join(numbers) + body

    def text(words):
        return struct.pack("<I", len(words)) + words.encode("utf-16-le")

    def cell(column, value):
        start = struct.pack("<2I", column, value == SHARE)
        if value is ERROR:
            return record(3, start + b"\7")
        return record(6, start + text(value)) if isinstance(value, str) else record(5, start + struct.pack("<d", value))

    lines = b"".join(
        record(0, struct.pack("<I", at) + bytes(13)) + b"".join(map(cell, range(9), row))
        for at, row in enumerate(rows)
    )
    size = record(148, struct.pack("<4I", 0, len(rows) - 1, 0, 1))
    styles = [record(47, struct.pack("<2H", 0, shown) + bytes(12)) for shown in (0, 9)]
    sheets = record(156, struct.pack("<2I", 0, 1) + text("rId1") + text("periods")) + record(144)
    link = '<Relationships><Relationship Id="rId1" Target="worksheets/sheet1.bin"/></Relationships>'
    parts = {
        "xl/workbook.bin": sheets + record(132),
        "xl/_rels/workbook.bin.rels": link,
        "xl/styles.bin": record(617, struct.pack("<I", 2)) + b"".join(styles),
        "xl/worksheets/sheet1.bin": size + record(145) + lines + record(146),
    }
    return zipped(path / "book.xlsb", parts)


@pytest.mark.parametrize("write", [xls, ods, xlsb])
def test_each_kind_gives_its_values_errors_and_percentages(tmp_path, write):
    rows = [["period", "budget"], [2027.0, 5.0], ["Été", SHARE]]
    assert chain_in(write(tmp_path, rows)).rows("periods") == (("2027", 5), ("Été", SHARE))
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
    assert "No table has the name of budget.xlsx" in notes_on(tmp_path)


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


def test_a_stray_cell_far_below_takes_no_memory_for_the_cells_between(tmp_path):
    def stray(book):
        book["periods"]["S900000"], book["periods"]["A800000"] = " ", "B"

    path = workbook(tmp_path, stray, periods=[["period"], ["A"]])
    tracemalloc.start()
    chain = chain_in(path)
    _, peak = tracemalloc.get_traced_memory()
    tracemalloc.stop()
    assert chain.names("periods") == ["A", "B"] and peak < 60e6
