"""Writes docs/tables.md from the declarations in domain/data/tables.py."""

import sys
from collections.abc import Iterable, Iterator
from pathlib import Path

ROOT = Path(__file__).resolve().parents[1]
sys.path.insert(0, str(ROOT))

from domain.data.tables import SETTINGS, TABLES, Column, Kind, Table  # noqa: E402

PAGE = ROOT / "docs" / "tables.md"
_RULES = f"""\
# The tables

A chain is these {len(TABLES)} tables. They are the same in the window, in a folder of CSV files
(`demand.csv`), in a workbook (a sheet each) and in the project file.

## Rules for all tables

- Keys are in **bold**. One with a \\* may be blank, which means each one, separately: 100 with a
  blank period is 100 in every period.
- Where several rows match, the one with the most keys filled in wins, column by column. Two that
  tie and disagree are an error.
- In a table with such keys, a blank value says nothing. It comes from the next most specific
  row, then from `sources` (for `source_costs`), then from the default.
- `factors` is the exception: every row that matches counts, and they multiply.
- A table that is not required, or a column with a meaning for blank, may be left out.
- Names are compared without case or surrounding spaces. A plant and a vendor cannot share one.
- A product that goes into another is a subassembly; any other is an end product.
- A negative cost is a subsidy. It is allowed, with a warning.
- For "no limit", leave a maximum or a budget blank, or type `unlimited` as a capacity. For "no
  route", give `lanes` or `deliveries` no row that covers it. A number such as 999999999 is solved
  as typed, but like any that is five orders of magnitude from the rest of its column, it gets a
  warning.
- Where the window has another label for a column, files may use either.
- Symbols are those of the paper. [The model](model.md) says how depots, deliveries, distances,
  discounting and factors work.
"""


def page() -> str:
    lines = [_RULES]
    for table in TABLES.values():
        lines += [f"## {table.name}", "", table.purpose + _required_note(table), ""]
        lines += _markdown_table("column", table.columns)
        if table.name == "settings":
            lines += _markdown_table("key", SETTINGS.values())
    lines.append("This page is made by `python packaging/tables_page.py`.\n")
    return "\n".join(lines)


def _required_note(table: Table) -> str:
    if not table.required:
        return ""
    return " Required." if table.name != "prices" else " Otherwise it is required."


def _markdown_table(heading: str, columns: Iterable[Column]) -> Iterator[str]:
    yield from (f"| {heading} | holds | blank means | meaning |", "|---|---|---|---|")
    for column in columns:
        name = f"`{column.name}`"
        if column.key:
            name = f"**{name}**\\*" if column.wildcard else f"**{name}**"
        symbol = f" ({column.symbol})" if column.symbol else ""
        name += f" ({column.label})" if column.label else ""
        yield f"| {name} | {_allowed_values(column)} | {column.blank} | {column.meaning}{symbol} |"
    yield ""


def _allowed_values(column: Column) -> str:
    if column.refers_to:
        return "a name from " + " or ".join(f"`{table}`" for table in column.refers_to)
    if column.kind is Kind.CHOICE:
        return ", ".join(f"`{choice}`" for choice in column.choices)
    what = column.unit or column.kind.value
    if column.minimum is None:
        return what
    most = "or more" if column.maximum is None else f"to {column.maximum:g}"
    return f"{what}, {column.minimum:g} {most}"


if __name__ == "__main__":
    PAGE.write_text(page(), encoding="utf-8", newline="\n")
