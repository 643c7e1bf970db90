"""The `scenarios` command: generates or reduces scenarios, or tests a design on a fresh sample."""

import argparse
from typing import Any

from api.scenarios import TEST_SAMPLE, scenarios
from cli.app import SUCCESS, exit_status
from cli.arguments import (
    add_chain_arguments,
    add_json_flag,
    add_output_flags,
    add_solver_flags,
    keywords,
)
from cli.flag_types import list_of, positive, share, whole
from cli.keywords import flag_of
from cli.terminal import print_json, print_lines
from cli.workspace import CommandWorkspace
from domain.data.problems import InputError
from domain.scenarios.event_sentences import describe_events, knowledge_sentences
from domain.wording import count

# Each is a field of `Sample` or `Grid`, which has its default.
_SAMPLE_FLAGS = {
    "seed": (whole, "K", "the same seed gives the same sample (default 1)"),
    "growth": (share, "X", "extra growth of demand in each period (default 0)"),
    "demand_spread": (share, "X", "the spread of demand in the first period (default 0.1)"),
    "growth_spread": (share, "X", "what each later period adds to that spread (default 0.03)"),
    "product_spread": (share, "X", "extra spread for each product and market (default 0.05)"),
    "price_spread": (share, "X", "the spread of prices (default 0.05)"),
    "cost_spread": (share, "X", "the spread of raw material costs (default 0.1)"),
    "freight_spread": (share, "X", "the spread of freight (default 0)"),
    "price_correlation": (share, "R", "how closely prices follow demand (default 0.3)"),
    "cost_correlation": (share, "R", "how closely raw material costs follow demand (default 0.3)"),
    "outage_probability": (
        share,
        "P",
        "the chance of an outage, for each vendor and scenario (default 0)",
    ),
    "outage_periods": (positive, "N", "how many periods an outage lasts (default 1)"),
}
_GRID_FLAGS = {
    "demand_range": (share, "X", "demand levels run from 1-X to 1+X (default 0.3)"),
    "cost_range": (share, "X", "the same for raw material costs (default 0.2)"),
    "demand_levels": (list_of(share), "LIST", "your own demand levels, such as 0.8,1,1.3"),
    "cost_levels": (list_of(share), "LIST", "the same for raw material costs"),
    "demand_weights": (
        list_of(share),
        "LIST",
        "how likely each demand level is (default: like 1,2,3,2,1)",
    ),
    "cost_weights": (list_of(share), "LIST", "the same for raw material costs"),
    "freight_levels": (list_of(share), "LIST", "also vary freight, by these factors (default 1)"),
    "freight_weights": (list_of(share), "LIST", "how likely each freight level is"),
}


def register(subparsers: Any) -> None:
    parser = subparsers.add_parser(
        "scenarios",
        help="make or reduce scenarios, add events, or test a design in new scenarios",
        description="Replace a study's scenarios with a grid or a random sample, add events to "
        "them, or reduce their number. It can also test a design in new scenarios.",
    )
    add_chain_arguments(parser)
    add = parser.add_argument
    add_output_flags(parser, "the new study")
    add(
        "--grid",
        metavar="DxC",
        nargs="?",
        const="5x5",
        help="combine D levels of demand with C levels of cost, such as 5x5 or 9x3",
    )
    add("--sample", metavar="N", type=positive, help="draw N random scenarios")
    add(
        "--reduce",
        metavar="N",
        type=positive,
        help="as the last step, keep the N scenarios that best represent all",
    )
    add(
        "--test-design",
        metavar="FILE",
        help=f"cost this design in new scenarios: {TEST_SAMPLE} of them, or --sample N",
    )
    add(
        "--factors",
        action="store_true",
        help="write the scenarios as factors, so that they follow later changes to the data",
    )
    add_json_flag(parser)
    add = parser.add_argument_group("events").add_argument
    about = (
        'add an event, such as "tariff=25%%, origin=Turkey, from=2028, chance=40%%" or '
        '"outage=50%%, place=Kassel, in=2029, chance=5%%". Repeat the flag for more events'
    )
    add("--event", metavar="TEXT", action="append", help=about)
    add("--remove-event", metavar="NAME", action="append", help="remove this event")
    about = "the period from which you know which existing scenario comes true, or never"
    add("--scenarios-known", metavar="PERIOD", help=about)
    add("--list-events", action="store_true", help="print the study's events, and write nothing")
    for title, flags in (("a sample", _SAMPLE_FLAGS), ("a grid", _GRID_FLAGS)):
        group = parser.add_argument_group(title)
        for name, (kind, metavar, about) in flags.items():
            group.add_argument(flag_of(name), metavar=metavar, type=kind, help=about)
    about = "leave out the two scenarios in which demand and cost are both lowest or both highest"
    group.add_argument("--no-corners", action="store_true", default=None, help=about)
    add_solver_flags(parser, risk_weight=False)  # for --test-design
    parser.set_defaults(handler=_scenarios)


def _scenarios(args: argparse.Namespace) -> int:
    makes_a_chain = any((args.grid, args.sample, args.reduce, args.factors, args.no_corners))
    others = (*_GRID_FLAGS, "event", "remove_event", "scenarios_known")
    makes_a_chain = makes_a_chain or any(getattr(args, name) for name in others)
    if makes_a_chain and args.output is None and args.test_design is None and not args.list_events:
        raise InputError("Say where to write the new study: -o OUT.")
    result = scenarios(CommandWorkspace.of(args), **keywords(args))
    if args.test_design is not None:
        if args.json:
            print_json(result.to_dict())
        else:
            print_lines(result.sentences())
        return exit_status(result.run, bool(result.profits) and not result.fails_in)
    if args.list_events:
        if args.json:
            print_json({"events": result})
        else:
            print_lines([each["sentence"] for each in result] or ["The study has no events."])
        return SUCCESS
    events = describe_events(result)
    if args.json:
        rows = list(result.records("scenarios"))
        print_json({"output": args.output, "scenarios": rows, "events": events})
    else:
        made = count(len(result.rows("scenarios")) or 1, "scenario")
        known = knowledge_sentences(result) if events or args.scenarios_known else []
        said = [*(each["sentence"] for each in events), *known]
        print_lines([*said, f"Wrote {args.output}, with {made}."])
    return SUCCESS
