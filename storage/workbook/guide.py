"""Writes the help in a workbook: its first sheet, and the note on each header."""

from typing import Any

from domain.data.chain import Chain
from domain.data.folding import exported_tables, is_blank, is_folded
from domain.data.tables import SETTINGS, SITES, Column

GUIDE_SHEET = "Read me"
GUIDE_OPENS = "Each sheet is one table."  # every release starts so, which is how we know it
SITES_COLUMN = 7  # a hidden list of plants and vendors, as a drop-down needs one range
_RULES = (
    f"{GUIDE_OPENS} Type or paste under its headers; point at a header to see what it "
    "means. Then open this workbook in ChainPlan.",
    "The dark headers are keys: they say what a row is about. Where a key may be left blank, blank "
    "means each one, and the row with the most keys filled in wins.",
    "A blank maximum or budget means no limit. Periods are in the order of their rows. "
    "Use one currency and the same units throughout.",
    "Formulas are fine: their saved values are read. Other sheets and columns are ignored.",
)


def header_note(column: Column, chain: Chain) -> str:
    lines = [f"{column.label}. {column.meaning}" if column.label else column.meaning]
    if column.unit:
        label = chain.currency[:20] if chain.currency.isprintable() else ""
        lines.append(f"Unit: {column.unit_in(label, chain.distance_unit)}.")
    if column.blank and "Blank:" not in column.meaning:
        lines.append(f"Blank: {column.blank}.")
    if column.refers_to:
        lines.append(f"A name from the sheet {' or '.join(column.refers_to)}.")
    return "\n".join(lines)


def write_text(sheet: Any, row: int, column: int, text: str, style: Any) -> None:
    """Write a cell as text, even if it looks like a number or a formula."""
    if text.startswith("<r>") and text.endswith("</r>"):  # the library would take it for markup
        sheet.write_rich_string(row, column, text[:1], text[1:2], text[2:], style)
    else:
        sheet.write_string(row, column, text, style)


def write_guide(book: Any, sheet: Any, chain: Chain) -> None:
    title = book.add_format({"bold": True, "font_size": 18, "font_color": "#1F3A5F"})
    heading = book.add_format({"bold": True, "bg_color": "#1F3A5F", "font_color": "#FFFFFF"})
    prose = book.add_format({"text_wrap": True, "valign": "top"})
    link = book.add_format({"font_color": "#1559B7", "underline": 1, "valign": "top"})
    text = book.add_format({"num_format": "@"})
    sheet.hide_gridlines(2)
    sheet.set_landscape()
    sheet.fit_to_pages(1, 1)
    for at, width in enumerate((2, 20, 12, 104)):
        sheet.set_column(at, at, width)
    write_text(sheet, 1, 1, chain.name[:200] or "A supply chain for ChainPlan", title)
    sheet.set_row(1, 28)
    for row, rule in enumerate(_RULES, 3):
        sheet.merge_range(row, 1, row, 3, rule, prose)
        sheet.set_row(row, 31)

    row = len(_RULES) + 4
    sheet.write_row(row, 1, ("Sheet", "Needed", "What it holds"), heading)
    for table in exported_tables(chain):
        row += 1
        sheet.write_url(row, 1, f"internal:{table.name}!A1", link, table.name)
        needed = "required" if chain.requires(table.name) else "optional"
        sheet.write_row(row, 2, (needed, table.purpose), prose)
    row += 2
    sheet.write_row(row, 1, ("Key in settings", "If blank", "What it sets"), heading)
    for setting in SETTINGS.values():
        if is_folded(setting) and chain.setting(setting.name) is None and not is_blank(chain):
            continue
        row += 1
        sheet.write_row(row, 1, (setting.name, setting.blank, setting.meaning), prose)
    sheet.print_area(0, 0, row, 3)

    sheet.set_column(SITES_COLUMN, SITES_COLUMN, None, None, {"hidden": True})
    for row, site in enumerate(name for table in SITES for name in chain.names(table)):
        write_text(sheet, row, SITES_COLUMN, site, text)
