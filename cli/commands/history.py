"""The command that makes a study from shipment lines."""

import argparse
import sys
from collections.abc import Iterator
from time import monotonic
from typing import Any

from api.history import History, history
from cli.app import SUCCESS
from cli.arguments import OUT_FORMATS, add_json_flag, keywords
from cli.keywords import as_flags
from cli.terminal import print_json, print_lines, print_notes
from domain.records.choices import LINE_TYPES, OPTIONS
from domain.records.roles import FILE_TITLES
from reporting.terminal.columns import table_lines

_SECONDS_BETWEEN_LINES = 5.0


def register(subparsers: Any) -> None:
    parser = subparsers.add_parser("history", help="make a study of cost from shipment records")
    add = parser.add_argument
    add("shipments", metavar="SHIPMENTS", nargs="+", help="one or more CSV files or workbooks")
    add("-o", "--output", metavar="OUT", required=True, help=f"write the study to {OUT_FORMATS}")
    add("--force", action="store_true", help="replace OUT. A project keeps its variants and runs")
    add("--like", metavar="STUDY", help="use the choices and the places of this earlier study")
    add_json_flag(parser)

    add = parser.add_argument_group("master files").add_argument
    add("--products", metavar="FILE", help="each product's family, weight, pallet and cost")
    add("--sites", metavar="FILE", help="each site's name, type, town, capacity and costs")
    add("--customers", metavar="FILE", help="each customer's name and address")
    add(
        "--rates",
        metavar="FILE",
        help="a carrier's rate card (default: fit the rates to the freight paid)",
    )

    add = parser.add_argument_group("the study").add_argument
    about = "the first day, such as 2026-01-01 (default: the last twelve whole months)"
    add("--from", dest="from_", metavar="DATE", help=about)
    add("--to", metavar="DATE", help="the last day")
    add(
        "--unit",
        choices=OPTIONS["unit"],
        help="the unit of demand (default: weight, if it is known)",
    )
    add(
        "--period",
        choices=OPTIONS["period"],
        help="the length of a period (default: one period for all dates)",
    )
    add("--annualise", action="store_true", help="scale the volumes to one year")
    add("--currency", metavar="CODE", help="the study's currency (default: that of the freight)")

    add = parser.add_argument_group("if the files are not clear").add_argument
    repeated: dict[str, Any] = {"action": "append", "default": []}
    about = (
        "say which column holds what, such as date=WADAT or products.family=Range. "
        "Leave out HEADER to use no column for that role"
    )
    add("--column", metavar="ROLE=HEADER", help=about, **repeated)
    about = f"what a type of line means, such as ZRE=return: {', '.join(LINE_TYPES)}"
    add("--line-type", metavar="CODE=MEANING", help=about, **repeated)
    about = "what another currency is worth in the study's, such as USD=0.92"
    add("--exchange", metavar="CODE=RATE", help=about, **repeated)
    add("--drop-duplicates", action="store_true", help="leave out exact copies of a line")
    for name, about in (
        ("date_order", "the order of day, month and year in a date such as 01/02/2026"),
        ("number_format", "the decimal sign: point reads 1,234.5, and comma reads 1.234,5"),
        ("weight_unit", "the unit of weight, if the file does not state it"),
        ("freight_per", "whether a line's freight is for that line or for its whole shipment"),
        ("rate_per", "what a price on the rate card is for. cwt is 100 lb"),
    ):
        add(f"--{name.replace('_', '-')}", choices=OPTIONS[name], help=about)
    add(
        "--encoding",
        metavar="NAME",
        help="the encoding of CSV files that are not Unicode, such as cp1252",
    )
    add("--country", metavar="NAME", help="the country to assume where a place has none")
    add("--postcodes", metavar="FILE", help="a postcode file from GeoNames, such as DE.zip")
    parser.set_defaults(handler=_history)


class _Progress:
    """One line that is rewritten on a terminal. A log gets a line now and then."""

    def __init__(self) -> None:
        self._written, self._is_live = monotonic(), sys.stderr.isatty()
        self._width = 0

    def __call__(self, stage: str, done: float) -> None:
        text = f"{stage}: {done:.0%}" if done else f"{stage}…"
        if self._is_live:
            self._rewrite("".join(filter(str.isprintable, text))[-70:])
        elif monotonic() - self._written >= _SECONDS_BETWEEN_LINES:
            self._written = monotonic()
            print_notes(text)

    def close(self) -> None:
        if self._width:
            self._rewrite("")

    def _rewrite(self, text: str) -> None:
        print(text.ljust(self._width), end="\r", file=sys.stderr, flush=True)
        self._width = len(text)


def _history(args: argparse.Namespace) -> int:
    progress = _Progress()
    try:
        found = history(**keywords(args), on_progress=progress)
    finally:
        progress.close()
    if args.json:
        document = found.to_dict()
        for key in ("warnings", "notes"):
            document[key] = [as_flags(text, args) for text in document[key]]
        print_json(document | {"written": args.output})
    else:
        print_lines(_lines(found, args))
    return SUCCESS


def _lines(found: History, args: argparse.Namespace) -> Iterator[str]:
    from reporting.tables.records import account_table, fit_sentence, freight_table, summary

    for kind, columns in found.columns.items():
        roles = ", ".join(f"{role}={header}" for role, header in columns.items())
        yield f"{FILE_TITLES[kind]}: {roles}"
    yield from ("", *table_lines(account_table(found.study).without_empty()), "")
    if (freight := freight_table(found.study)).rows:
        yield from table_lines(freight)
    yield from (fit_sentence(found.study), "")
    yield from (f"Note: {as_flags(note.text, args)}" for note in found.study.remarks.notes)
    yield from (summary(found.study), f"Wrote {args.output}")
