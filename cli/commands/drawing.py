"""The commands that draw: `diagram` and `report`."""

import argparse
from dataclasses import replace
from pathlib import Path
from typing import TYPE_CHECKING, Any

from cli.app import NO_DESIGN, SOLVER_FAILED, SUCCESS
from cli.flag_types import seconds
from cli.loading import Opened, add_chain_arguments, open_chain
from cli.terminal import print_notes, supervised
from domain.data.problems import InputError
from gui.figures.diagrams.view import FORMATS, KINDS, View
from gui.figures.formats import REPORT_FORMATS, suffix_of

if TYPE_CHECKING:
    from domain.results.design import Design
    from domain.results.run import Run


def register(subparsers: Any) -> None:
    summary = "draw the bill of materials, the network, the flows or the map"
    parser = subparsers.add_parser("diagram", help=summary, description=summary)
    _add_common_arguments(parser, FORMATS)
    parser.add_argument("--kind", choices=KINDS, default="network", help="default: network")
    parser.add_argument("--product", metavar="NAME", help="only this product and its components")
    parser.add_argument("--design-only", action="store_true", help="hide what is not used")
    parser.add_argument("--candidates", action="store_true", help="show no stored run's design")
    parser.add_argument("--scenario", metavar="NAME", help="of the flows (default: expected)")
    parser.add_argument("--period", metavar="NAME", help="of the flows (default: all together)")
    parser.add_argument("--dark", action="store_true", help="on a dark background")
    parser.set_defaults(handler=_diagram)

    summary = "write a run as a workbook, or as a PDF for the people who sign"
    parser = subparsers.add_parser("report", help=summary, description=summary)
    _add_common_arguments(parser, REPORT_FORMATS)
    parser.set_defaults(handler=_report)


def _add_common_arguments(parser: argparse.ArgumentParser, formats: dict[str, str]) -> None:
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
    if args.candidates and (
        args.design or args.run is not None or args.design_only or args.kind == "flows"
    ):
        raise InputError("--candidates shows no design. Leave it out to draw one, or its flows.")
    opened = open_chain(args)
    design = _given_design(args, opened)
    run = None if design or args.candidates else _stored_run(args, opened)
    if args.kind == "flows" and (run is None or run.plan is None):
        run = _new_run(args, opened, design or (run.design if run else None))
        if run.plan is None:
            return _without_design(run, opened)
    if args.design_only and not (design or run):
        raise InputError("--design-only needs a design. Give --design FILE, or solve a project.")

    from gui.figures.diagrams.diagram import build
    from gui.figures.diagrams.export import export
    from gui.figures.style import DARK, LIGHT

    view = View(args.kind, args.product, args.design_only, args.scenario, args.period)
    chain = run.chain if run and run.variant != opened.variant else opened.chain
    export(build(chain, view, run, design, DARK if args.dark else LIGHT), args.output)
    print(f"Wrote {args.output}")
    return SUCCESS


def _report(args: argparse.Namespace) -> int:
    suffix_of(args.output, REPORT_FORMATS)
    opened = open_chain(args, check=False)  # a stored run carries its own data
    _refuse_to_replace_a_chain(Path(args.output), opened)
    design = _given_design(args, opened)
    run = None if design else _stored_run(args, opened)
    run = run or _new_run(args, opened, design, with_measures=True)

    from gui.figures.report import write_report

    stale = run.variant == opened.variant and run.chain != opened.chain
    write_report(run, args.output, stale=stale)
    print(f"Wrote {args.output}")
    return SUCCESS if run.objective is not None else _without_design(run, opened)


def _refuse_to_replace_a_chain(output: Path, opened: Opened) -> None:
    if output.exists() and output.samefile(opened.path):
        raise InputError(f"{output} is the chain itself. Give the report another name.")


def _given_design(args: argparse.Namespace, opened: Opened) -> "Design | None":
    if args.design is None:
        return None
    from cli.commands.solving import read_design
    from solver.api import check_design

    design = read_design(args.design)
    with opened.file_rows():
        check_design(opened.chain, design)
    return design


def _stored_run(args: argparse.Namespace, opened: Opened) -> "Run | None":
    runs = opened.project.runs
    if args.run is not None:
        if not 1 <= args.run <= len(runs):
            raise InputError(f"There is no run {args.run}. `chainplan runs` lists the stored runs.")
        run = runs[args.run - 1]
    else:
        own = [r for r in runs if r.variant == opened.variant and r.objective is not None]
        if not own:
            return None
        run = ([each for each in own if each.chain == opened.chain] or own)[-1]
    if run.variant == opened.variant and run.chain != opened.chain:
        print_notes("Warning: the data has changed since this run. Solve again.")
    return run


def _new_run(
    args: argparse.Namespace, opened: Opened, design: "Design | None", with_measures: bool = False
) -> "Run":
    """It is not stored: drawing leaves a project as it is."""
    from domain.checks import check
    from domain.results.run import SolveSettings
    from solver.api import Job, perform

    if with_measures:
        opened.warn(check(opened.chain))
    chain, settings = opened.chain, SolveSettings(time_limit=args.time_limit)
    if design is None:
        print_notes("There is no stored run, so the chain is solved first.")
    title = "Evaluating" if design else "Solving"
    job = Job(
        "evaluate" if design else "analyze" if with_measures else "solve", chain, settings, design
    )
    runs: list[Run] = []
    with opened.file_rows(), supervised(title, chain.currency) as watch:
        perform(job, watch.on_progress, watch.stop, runs.append)
    return replace(runs[0], variant=opened.variant)


def _without_design(run: "Run", opened: Opened) -> int:
    from domain.text.statuses import status_sentence

    for sentence in (status_sentence(run), run.message, *map(opened.describe, run.explanation)):
        if sentence:
            print_notes(sentence)
    return SOLVER_FAILED if run.status == "failed" else NO_DESIGN
