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
  tie and disagree are an error, unless [groups](#rules-for-groups) decide.
- In a table with such keys, a blank value says nothing. It comes from the next most specific
  row, then from `sources` (for `source_costs`), `modes` (for a route) or `items` (for a duty's
  value), then from the default.
- There are three exceptions. In `factors` every row that matches counts, and they multiply. In
  `limits` every row holds, and a blank or a group means the total. In `rate_cards` a blank key is
  no limit.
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

## Rules for groups

- Each country, region and family is a group of those that have it. The table `groups` adds more.
  A member is any name or another group, but no group may hold itself.
- A group can stand for a name in every key that may be blank, in `duties` and in `limits`. In a
  key it means each member, separately: 100 for France is 100 in each French market.
- Members that the column cannot hold are skipped. A group that has no others gets a warning.
- Where a row must name a depot or a vendor, a group that holds it does.
- Of rows with equally many keys filled in, one wins if in every key it lies within the other:
  Lyon beats France, and France beats the EU. If they cover just the same there, a name beats a
  group, and a group beats one that holds it and more. Rows that still disagree are an error.
- A text may be both a name and a group, as a market called Germany is. In `groups`, `duties` and
  `limits` it means both. Elsewhere it means the name if the column can hold it, with a warning if
  that leaves out a member.
- When you type over a name, or over all rows of a group at once, the other tables follow. Changing
  a place's country only moves that place. A group is deleted with its last member, and so are the
  rows that use it.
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
            name = f"**{name}**\\*" if column.may_be_blank else f"**{name}**"
        symbol = f" ({column.symbol})" if column.symbol else ""
        name += f" ({column.label})" if column.label else ""
        yield f"| {name} | {_allowed_values(column)} | {column.blank} | {column.meaning}{symbol} |"
    yield ""


def _allowed_values(column: Column) -> str:
    if column.refers_to:
        names = "a name from " + " or ".join(f"`{table}`" for table in column.refers_to)
        return f"{names}, or a group" if column.takes_groups else names
    if column.kind is Kind.CHOICE:
        return ", ".join(f"`{choice}`" for choice in column.choices)
    what = column.unit or column.kind.value
    if column.minimum is None:
        return what
    most = "or more" if column.maximum is None else f"to {column.maximum:g}"
    return f"{what}, {column.minimum:g} {most}"


if __name__ == "__main__":
    PAGE.write_text(page(), encoding="utf-8", newline="\n")
