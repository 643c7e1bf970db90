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

A study is these {len(TABLES)} tables. They are the same in the window, in a workbook (one sheet
each), in a folder of CSV files (such as `demand.csv`) and in a project. You may leave out a table
that is not required, and a column that may be blank.

## Rules for all tables

- The *keys* of a table, in **bold**, say what a row is about. A key with a \\* may be blank. The
  row then applies to each one separately: 100 with a blank period is 100 in every period.
- If several rows match, each value comes from the row with the most keys filled in. Two such rows
  that disagree are an error, unless [groups](#rules-for-groups) decide.
- If that row's value is blank, the next most specific row gives it. After that it comes from
  `sources` (for `source_costs`), `modes` (for a route) or `items` (for a duty's value), and last
  from the default.
- Three tables are different. In `factors`, all rows that match are multiplied. In `limits`, every
  row holds, and a blank or a group means the total. In `rate_cards`, a blank key means no limit.
- Capital letters and spaces around a name do not matter. A plant and a vendor cannot have the
  same name.
- A product that goes into another is a *subassembly*. Any other is an *end product*.
- A number cannot be negative, unless its column shows ± or a range. A negative cost is a subsidy,
  and usually gets a warning.
- For "no limit", leave a maximum or a budget blank, or type `unlimited` as a capacity. For "no
  route", let no row of `lanes` or `deliveries` cover it. A number such as 999999999 is used as
  typed. Any number that is 100,000 times larger or smaller than the rest of its column gets a
  warning.
- A name in brackets is the column's label in the window. Files may use either name.
- [The model](model.md#what-the-tables-mean) has the exact rules for depots, routes, discounting
  and factors. The symbols in brackets are from the paper that it cites.

## Rules for groups

- Each country, region and family is a group, and the table `groups` adds more. A member is any
  name or another group, but a group may not contain itself.
- You can type a group in any key that may be blank, in `duties` and in `limits`. In a key, it
  means each member separately: 100 for France is 100 in each French market.
- Members that do not fit the column are skipped. If none fits, you get a warning.
- Where a row must name a depot or a vendor, a group that contains it is enough.
- If two rows have equally many keys filled in, the narrower one wins: Lyon beats France, and
  France beats the EU. It must be no wider in any key. If both cover the same names in that column,
  a name beats a group, and a group beats a larger group that contains it. Rows that still disagree
  are an error.
- A text may be both a name and a group, such as a market called Germany. In `groups`, `duties` and
  `limits` it means both. Elsewhere it means the name, if that fits the column. You get a warning if
  this leaves out a member.
- When you rename something, or a group in all its rows at once, the other tables follow. Changing
  a place's country moves only that place. Deleting a group's last member deletes the group, and
  the rows that use it.
"""


def page() -> str:
    lines = [_RULES]
    for table in TABLES.values():
        lines += [f"## {table.name}", "", table.purpose + _required_note(table), ""]
        if table.holds_settings:
            lines += ["Each row has a `key` from this list, and its `value`.", ""]
            lines += _markdown_table("key", SETTINGS.values())
        else:
            lines += _markdown_table("column", table.columns)
    lines.append("This page is made by `python packaging/tables_page.py`.\n")
    return "\n".join(lines)


def _required_note(table: Table) -> str:
    if not table.required:
        return ""
    return " Other studies require it." if table.for_profit_only else " This table is required."


def _markdown_table(heading: str, columns: Iterable[Column]) -> Iterator[str]:
    yield from (f"| {heading} | holds | blank means | meaning |", "|---|---|---|---|")
    for column in columns:
        name = f"`{column.name}`"
        if column.key:
            name = f"**{name}**\\*" if column.may_be_blank else f"**{name}**"
        symbol = f" ({column.symbol})" if column.symbol else ""
        name += f" ({column.label})" if column.label else ""
        meaning, _, blank = column.meaning.partition(" Blank: ")
        blank = blank.removesuffix(".") or column.blank
        yield f"| {name} | {_allowed_values(column)} | {blank} | {meaning}{symbol} |"
    yield ""


def _allowed_values(column: Column) -> str:
    if column.refers_to:
        names = "a name from " + " or ".join(f"`{table}`" for table in column.refers_to)
        return f"{names}, or a group" if column.takes_groups else names
    if column.kind is Kind.CHOICE:
        return ", ".join(f"`{choice}`" for choice in column.choices)
    what = column.unit or column.kind.value
    if column.minimum is None:
        return f"±{what}" if column.numeric else what
    if column.maximum is not None:
        return f"{what}, {column.minimum:g} to {column.maximum:g}"
    return f"{what}, {column.minimum:g} or more" if column.minimum else what


if __name__ == "__main__":
    PAGE.write_text(page(), encoding="utf-8", newline="\n")
