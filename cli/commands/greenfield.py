"""The commands that work from where the demand is: `greenfield` and `aggregate`."""

import argparse
from typing import Any

from api.aggregate import aggregate
from api.greenfield import greenfield
from cli.app import SUCCESS
from cli.arguments import add_chain_arguments, add_json_flag, add_output_flags, keywords
from cli.flag_types import fraction, positive, whole
from cli.terminal import print_json, print_lines
from cli.workspace import CommandWorkspace
from domain.greenfield.layouts import MOST_SITES, USUAL_COUNTS
from reporting.formats import PICTURE_FORMATS


def register(subparsers: Any) -> None:
    summary = "find the best places for depots, and add them as candidates"
    finder = subparsers.add_parser("greenfield", help=summary, description=summary)
    add_chain_arguments(finder)
    add = finder.add_argument
    about = f"the numbers of sites, such as 3,5 or 1-12 (default: 1-{USUAL_COUNTS})"
    add("--sites", metavar="N,M,…", type=_counts, help=about)
    add(
        "--within",
        metavar="D",
        type=float,
        help="the longest delivery that meets the target, in the study's km or miles",
    )
    about = (
        "find the fewest sites that have this share of the demand --within D. Use it "
        "in place of --sites"
    )
    add("--share", metavar="S", type=fraction, help=about)
    add("--keep", action="store_true", help="keep today's sites, and count them in the number")
    add("--anywhere", action="store_true", help="place sites freely, and not only at towns")
    add_output_flags(finder, "the study, with the places as candidates,")
    add(
        "--like",
        metavar="SITE",
        help="give the candidates this site's costs (default: a typical depot's)",
    )
    about = "what opening each candidate costs, once (default: as for the site of --like)"
    add("--opening-cost", metavar="AMOUNT", type=float, help=about)
    formats = ", ".join(PICTURE_FORMATS)
    add("--map", metavar="FILE", help=f"draw a map of the answer with the most sites: {formats}")
    add("--chart", metavar="FILE", help=f"draw the distance against the number of sites: {formats}")
    add("--dark", action="store_true", help="draw on a dark background")
    finder.set_defaults(handler=_greenfield)

    summary = "merge nearby markets, and say how large the error is"
    merger = subparsers.add_parser("aggregate", help=summary, description=summary)
    add_chain_arguments(merger)
    add = merger.add_argument
    add(
        "--markets",
        metavar="N",
        type=positive,
        required=True,
        help="the number of markets after merging",
    )
    add_output_flags(merger, "the merged study")
    about = "do not merge the K largest markets (default: about a tenth of N)"
    add("--largest", metavar="K", type=whole, help=about)
    about = "also merge markets of different countries, regions or groups, if no rule uses those"
    add("--ignore-groups", action="store_true", help=about)
    merger.set_defaults(handler=_aggregate)

    for parser in (finder, merger):
        add_json_flag(parser)


def _counts(text: str) -> list[int]:
    counts: list[int] = []
    for part in text.replace("..", "-").split(","):
        first, is_range, last = part.partition("-")
        low, high = positive(first or part), positive(last if is_range else first)
        if not low <= high <= MOST_SITES:
            raise argparse.ArgumentTypeError(
                f"{part} is not a number or a range up to {MOST_SITES}"
            )
        counts += range(low, high + 1)
    return counts


def _greenfield(args: argparse.Namespace) -> int:
    found = greenfield(CommandWorkspace.of(args), **keywords(args))
    written = [f"Wrote {path}." for path in (args.output, args.map, args.chart) if path]
    if args.json:
        print_json({**found.to_dict(), "output": args.output})
    else:
        hint = [] if args.output else ["To add the places as candidates: -o OUT --like SITE."]
        print_lines([*found.lines(), *written, *hint])
    return SUCCESS


def _aggregate(args: argparse.Namespace) -> int:
    merged = aggregate(CommandWorkspace.of(args), **keywords(args))
    if args.json:
        print_json({**merged.to_dict(), "output": args.output})
    else:
        end = f"Wrote {args.output}." if args.output else "Nothing was written. To keep it: -o OUT."
        print_lines([*merged.sentences, end])
    return SUCCESS
