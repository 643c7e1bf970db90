"""The `calibrate` command: brings the freight rates to what was paid, and writes the new chain."""

import argparse
from typing import Any

from api.calibrating import calibrated, variants_of
from api.chains import read
from cli.app import SUCCESS
from cli.arguments import add_chain_arguments, add_json_flag
from cli.terminal import print_json, print_lines
from reporting.terminal.columns import table_lines


def register(subparsers: Any) -> None:
    parser = subparsers.add_parser(
        "calibrate",
        help="bring the freight rates to what was paid",
        description="Write rows of factors that bring the modelled freight of the actuals to what "
        "was paid. They hold for candidate sites too.",
    )
    add_chain_arguments(parser)
    add = parser.add_argument
    about = "a .chainplan, an .xlsx, or a folder for CSV; without it, nothing is written"
    add("-o", "--output", metavar="OUT", help=about)
    add(
        "--by-site", action="store_true", help="fit each site on its own, and not each kind of site"
    )
    add("--force", action="store_true", help="overwrite OUT")
    add_json_flag(parser)
    parser.set_defaults(handler=_calibrate)


def _calibrate(args: argparse.Namespace) -> int:
    from reporting.tables.baseline import factors_table  # NumPy is loaded on first use
    from reporting.text import baseline as words

    source = read(args.chain, args.variant, args.number_format, args.encoding)
    done = calibrated(source, args.output, args.by_site, args.force)
    said = words.calibration_sentences(done, variants_of(source))
    said += filter(None, [words.sites_sentence(done.after)])
    if args.json:
        factors = [each._asdict() | {"place": each.place or None} for each in done.changes]
        print_json(
            {
                "output": args.output,
                "freight_paid": done.after.total.actual,
                "freight_before": done.before.total.modelled,
                "freight_modelled": done.after.total.modelled,
                "agrees": done.after.total.agrees,
                "factors": factors,
                "sentences": said,
            }
        )
        return SUCCESS
    table = ["", *table_lines(factors_table(done.changes)), ""] if done.changes else []
    end = f"Wrote {args.output}." if args.output else "Nothing was written. To keep it: -o OUT."
    print_lines([*said, *table, end])
    return SUCCESS
