"""A sheet of periods as .xls, .ods and .xlsb."""

import struct
import zipfile

import xlwt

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
        numbers = (
            bytes([n & 127 | 128, n >> 7]) if n > 127 else bytes([n]) for n in (kind, len(body))
        )
        return b"".join(numbers) + body

    def text(words):
        return struct.pack("<I", len(words)) + words.encode("utf-16-le")

    def cell(column, value):
        start = struct.pack("<2I", column, value == SHARE)
        if value is ERROR:
            return record(3, start + b"\7")
        return (
            record(6, start + text(value))
            if isinstance(value, str)
            else record(5, start + struct.pack("<d", value))
        )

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
