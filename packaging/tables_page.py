"""Writes docs/tables.md from the declarations in domain/data/tables.py."""

import sys
from collections.abc import Iterable, Iterator
from pathlib import Path

ROOT = Path(__file__).resolve().parents[1]
sys.path.insert(0, str(ROOT))

from domain.data.tables import SETTINGS, TABLES, Column, Kind  # noqa: E402

PAGE = ROOT / "docs" / "tables.md"
_RULES = """\
# The tables

A chain is these 15 tables. They are the same in the window, in a folder of CSV files
(`demand.csv`), in a workbook (a sheet each) and in the project file.

## Rules for all tables

- Keys are in **bold**. One with a \\* may be blank, which means each one, separately: 100 with a
  blank period is 100 in every period.
- Where several rows match, the one with the most keys filled in wins, column by column. Two that
  tie and disagree are an error.
- In a table with such keys, a blank value says nothing. It comes from the next most specific
  row, then from `sources` (for `source_costs`), then from the default.
- A table that is not required, or a column with a meaning for blank, may be left out.
- Names are compared without case or surrounding spaces. A plant and a vendor cannot share one.
- A product that goes into another is a subassembly; any other is an end product.
- A negative cost is a subsidy. It is allowed, with a warning.
- For "no limit", leave a maximum or a budget blank. For "no route", give `lanes` or `prices` no
  row that covers it. A number such as 999999999 is solved as typed, but like any that is five
  orders of magnitude from the rest of its column, it gets a warning.
- Symbols are those of the paper and of [the model](model.md).
"""


def page() -> str:
    lines = [_RULES]
    for table in TABLES.values():
        lines += [f"## {table.name}", "", table.purpose + " Required." * table.required, ""]
        lines += _grid("column", table.columns)
        if table.name == "settings":
            lines += _grid("key", SETTINGS.values())
    lines.append("This page is made by `python packaging/tables_page.py`.\n")
    return "\n".join(lines)


def _grid(heading: str, columns: Iterable[Column]) -> Iterator[str]:
    yield from (f"| {heading} | holds | blank means | meaning |", "|---|---|---|---|")
    for column in columns:
        name = (
            f"**`{column.name}`**" + "\\*" * column.wildcard if column.key else f"`{column.name}`"
        )
        symbol = f" ({column.symbol})" if column.symbol else ""
        yield f"| {name} | {_holds(column)} | {column.blank} | {column.meaning}{symbol} |"
    yield ""


def _holds(column: Column) -> str:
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
