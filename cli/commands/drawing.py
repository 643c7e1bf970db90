"""The `diagram` command, and the choice of a run, which `report` shares."""

import argparse
from typing import Any

from api.chains import Chain, require_sound
from cli.app import NO_DESIGN, SOLVER_FAILED, SUCCESS
from cli.commands.solving import read_design, watched_runs
from cli.flag_types import seconds
from cli.loading import add_chain_arguments, open_chain
from cli.terminal import print_notes
from domain.comparisons.study import recommended
from domain.data.problems import InputError
from domain.results.design import Design
from domain.results.run import Run
from domain.results.statuses import status_sentence
from reporting.diagrams.view import FORMATS, KINDS, View
from reporting.formats import suffix_of
from reporting.style import DARK, LIGHT
from solver import api as solver


def register(subparsers: Any) -> None:
    summary = "draw the bill of materials, the network, the flows or the map"
    parser = subparsers.add_parser("diagram", help=summary, description=summary)
    add_run_arguments(parser, FORMATS)
    parser.add_argument("--kind", choices=KINDS, default="network", help="default: network")
    parser.add_argument("--product", metavar="NAME", help="only this product and its components")
    parser.add_argument("--design-only", action="store_true", help="hide what is not used")
    parser.add_argument("--candidates", action="store_true", help="show no stored run's design")
    parser.add_argument("--scenario", metavar="NAME", help="of the flows (default: expected)")
    parser.add_argument("--period", metavar="NAME", help="of the flows (default: all together)")
    parser.add_argument("--units-of", metavar="ITEM", help="flows of one item (default: money)")
    parser.add_argument("--ungrouped", action="store_true", help="a box for every site or item")
    parser.add_argument("--dark", action="store_true", help="on a dark background")
    parser.set_defaults(handler=_diagram)


def add_run_arguments(parser: argparse.ArgumentParser, formats: dict[str, str]) -> None:
    add_chain_arguments(parser)
    parser.add_argument("-o", "--output", metavar="FILE", required=True, help=", ".join(formats))
    which = parser.add_mutually_exclusive_group()
    which.add_argument("--design", metavar="FILE", help="the JSON of solve, or its design alone")
    which.add_argument(
        "--run", type=int, metavar="N", help="a stored run, counted from 1 (default: the latest)"
    )
    parser.add_argument(
        "--time-limit", type=seconds, metavar="S", help="seconds, where the command has to solve"
    )


def _diagram(args: argparse.Namespace) -> int:
    suffix_of(args.output, FORMATS)
    if args.kind != "flows" and (args.scenario or args.period):
        raise InputError("--scenario and --period choose among flows. Add --kind flows.")
    if args.kind != "flows" and args.units_of:
        raise InputError("--units-of chooses how flows are measured. Add --kind flows.")
    if args.candidates and (
        args.design or args.run is not None or args.design_only or args.kind == "flows"
    ):
        raise InputError("--candidates shows no design. Leave it out to draw one, or its flows.")
    opened = open_chain(args)
    design = given_design(args, opened)
    run = None if design or args.candidates else stored_run(args, opened)
    if args.kind == "flows" and (run is None or run.plan is None):
        run = new_run(args, opened, design or (run.design if run else None))
        if run.plan is None:
            return without_design(run)
    if args.design_only and not (design or run):
        raise InputError("--design-only needs a design. Give --design FILE, or solve a project.")

    from reporting.diagrams.diagram import build
    from reporting.diagrams.export import export

    view = View(
        args.kind,
        args.product,
        args.design_only,
        args.scenario,
        args.period,
        args.units_of,
        grouped=not args.ungrouped,
    )
    chain = run.chain if run and run.variant != opened.variant else opened
    export(build(chain, view, run, design, DARK if args.dark else LIGHT), args.output)
    print(f"Wrote {args.output}")
    return SUCCESS


def given_design(args: argparse.Namespace, opened: Chain) -> Design | None:
    if args.design is None:
        return None
    design = read_design(args.design)
    require_sound(opened)
    solver.check_design(opened, design)
    return design


def stored_run(args: argparse.Namespace, opened: Chain) -> Run | None:
    runs = opened.loaded.project.runs
    if args.run is not None:
        if not 1 <= args.run <= len(runs):
            raise InputError(f"There is no run {args.run}. `chainplan runs` lists the stored runs.")
        run = runs[args.run - 1]
    elif latest := recommended(runs, opened.variant, opened):
        run = latest
    else:
        return None
    if opened.loaded.project.is_outdated(run):
        print_notes("Warning: the data has changed since this run. Solve again.")
    return run


def new_run(
    args: argparse.Namespace, opened: Chain, design: Design | None, kind: solver.JobKind = "solve"
) -> Run:
    """It is not stored: drawing leaves a project as it is."""
    if design is None:
        print_notes("There is no stored run, so the chain is solved first.")
    return watched_runs("evaluate" if design else kind, opened, args, design)[0]


def without_design(run: Run) -> int:
    reasons = (problem.text for problem in run.explanation)
    print_notes(*filter(None, (status_sentence(run), run.message, *reasons)))
    return SOLVER_FAILED if run.status == "failed" else NO_DESIGN
