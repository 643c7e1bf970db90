"""The `calibrate` command: brings the freight rates to what was paid, and writes the new study."""

import argparse
from typing import Any

from api.calibrating import calibrated, variants_of
from api.chains import read
from cli.app import SUCCESS
from cli.arguments import add_chain_arguments, add_json_flag, add_output_flags
from cli.terminal import print_json, print_lines
from reporting.terminal.columns import table_lines


def register(subparsers: Any) -> None:
    parser = subparsers.add_parser(
        "calibrate",
        help="correct the freight rates, so that they match what was paid",
        description="Correct the freight rates, so that the model's freight for the table actuals "
        "matches what was paid. The corrections are rows in the table factors, and "
        "they apply to candidate sites too.",
    )
    add_chain_arguments(parser)
    add_output_flags(parser, "the calibrated study")
    parser.add_argument(
        "--by-site",
        action="store_true",
        help="correct each site separately (default: one correction for each kind of site)",
    )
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
