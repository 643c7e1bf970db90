"""The `locate` command: fills in the coordinates that are sure, and lists the other places."""

import argparse
from collections.abc import Iterator
from typing import Any

from api.chains import read
from api.places import LocatedChain, locate_in
from cli.app import SUCCESS
from cli.arguments import add_chain_arguments, add_json_flag, add_output_flags
from cli.terminal import print_json, print_lines, print_notes
from domain.places.location import share_text
from domain.wording import count

_MOST_PLACES, _MOST_CANDIDATES = 50, 3


def register(subparsers: Any) -> None:
    parser = subparsers.add_parser(
        "locate",
        help="fill in blank coordinates from towns, postcodes or names",
        description="Fill in blank coordinates where there is no doubt about the place, and list "
        "the other places.",
    )
    add_chain_arguments(parser)
    add = parser.add_argument
    add_output_flags(parser, "the study with its coordinates")
    add("--country", metavar="NAME", help="the country to assume where a place has none")
    add("--postcodes", metavar="FILE", help="a postcode file from GeoNames, such as DE.zip")
    add_json_flag(parser)
    parser.set_defaults(handler=_locate)


def _locate(args: argparse.Namespace) -> int:
    source = read(args.chain, args.variant, args.number_format, args.encoding)
    print_notes(*(problem.describe() for problem in source.numbered(source.notes)))
    new = locate_in(source, args.output, args.country, args.postcodes, args.force)
    if args.json:
        lists = {"located": new.located, "not_located": new.not_located, "remarks": new.remarks}
        print_json({"output": args.output, **lists})
    else:
        end = f"Wrote {args.output}." if args.output else "Nothing was written. To keep it: -o OUT."
        print_lines([*_lines(new), end])
    return SUCCESS


def _lines(new: LocatedChain) -> Iterator[str]:
    left, total = new.not_located, len(new.located) + len(new.not_located)
    if not total:
        yield "No place lacks coordinates."
        return
    yield f"Located {len(new.located):,} of {count(total, 'place')}."
    yield from new.remarks
    if not left:
        return
    share = sum(each["demand_share"] for each in left)
    yield f"Not located, with {share_text(share)} of demand:" if share else "Not located:"
    for each in left[:_MOST_PLACES]:
        size = f" ({share_text(each['demand_share'])})" if each["demand_share"] else ""
        yield f"  {each['name']}{size}: {each['reason']}"
        for place in each["candidates"][:_MOST_CANDIDATES]:
            yield f"      {place['place']}: {place['latitude']}, {place['longitude']}"
        if (more := len(each["candidates"]) - _MOST_CANDIDATES) > 0:
            yield f"      and {more} more"
    if len(left) > _MOST_PLACES:
        yield f"  and {len(left) - _MOST_PLACES:,} more, which --json lists"
    yield "Add their region or country, or choose with Find coordinates in the window."
