"""The commands that draw a run: `diagram` and `report`."""

import argparse
from typing import Any

from api import reports
from cli.app import SUCCESS, exit_status
from cli.arguments import add_chain_arguments, add_solver_flags, keywords
from cli.flag_types import list_of, one_of
from cli.terminal import print_notes
from cli.workspace import CommandWorkspace
from domain.results.run import Run
from domain.results.statuses import status_sentence
from reporting.diagrams.view import FORMATS, KINDS
from reporting.formats import REPORT_FORMATS, SECTIONS


def register(subparsers: Any) -> None:
    summary = "draw the network, the map, the flows, the bill of materials or the roadmap"
    diagram = subparsers.add_parser("diagram", help=summary, description=summary)
    _add_run_arguments(diagram, FORMATS)
    add = diagram.add_argument
    add("--kind", choices=KINDS, default="network", help="what to draw (default: network)")
    add("--product", metavar="NAME", help="show only this product and its components")
    add("--design-only", action="store_true", help="hide what the design does not use")
    add("--candidates", action="store_true", help="show all candidates alike, with no design")
    add(
        "--scenario",
        metavar="NAME",
        help="show this scenario's flows (default: the expected flows)",
    )
    add("--period", metavar="NAME", help="show this period's flows (default: all together)")
    add(
        "--units-of",
        metavar="ITEM",
        help="show this item's flows, in units (default: all flows, in money)",
    )
    add(
        "--ungrouped", action="store_true", help="draw a box for every site or item, with no groups"
    )
    diagram.set_defaults(handler=_diagram)

    summary = "write slides or a PDF for a board, or a workbook with the full plan"
    report = subparsers.add_parser("report", help=summary, description=summary)
    _add_run_arguments(report, REPORT_FORMATS)
    add = report.add_argument
    about = f"of a PDF or slides (default: all): {', '.join(SECTIONS)}"
    add("--sections", type=list_of(one_of(list(SECTIONS))), metavar="LIST", help=about)
    about = "first do the analyses that are still missing, such as the close calls"
    add("--complete", action="store_true", help=about)
    add(
        "--template",
        metavar="FILE",
        help="make the slides on your company's template: a .pptx or .potx",
    )
    report.set_defaults(handler=_report)

    for parser in (diagram, report):
        parser.add_argument("--dark", action="store_true", help="draw on a dark background")
        add_solver_flags(parser, risk_weight=False)  # for when it has to solve


def _add_run_arguments(parser: argparse.ArgumentParser, formats: dict[str, str]) -> None:
    add_chain_arguments(parser)
    about = f"the file to write: {', '.join(formats)}"
    parser.add_argument("-o", "--output", metavar="FILE", required=True, help=about)
    which = parser.add_mutually_exclusive_group()
    which.add_argument(
        "--design",
        metavar="FILE",
        help="show the design in this file, which is the output of solve --json",
    )
    about = "show the stored run with this number or id (default: the best run)"
    which.add_argument("--run", metavar="N", help=about)


def _diagram(args: argparse.Namespace) -> int:
    try:
        reports.diagram(CommandWorkspace.of(args), **keywords(args))
    except reports.NoDesign as error:
        return _explain(error.run)
    print(f"Wrote {args.output}")
    return SUCCESS


def _report(args: argparse.Namespace) -> int:
    written = reports.report(CommandWorkspace.of(args), **keywords(args))
    if written.omissions:
        print_notes("Not in the report:", *(f"  - {each}" for each in written.omissions))
        names_missing = any(
            title in each for title in written.missing for each in written.omissions
        )
        if names_missing and not args.complete:
            print_notes("--complete works out what is missing.")
    print(f"Wrote {args.output}")
    return SUCCESS if written.run.objective is not None else _explain(written.run)


def _explain(run: Run) -> int:
    """Says why a run has no design or no plan."""
    reasons = (problem.text for problem in run.explanation)
    print_notes(*filter(None, (status_sentence(run), run.message, *reasons)))
    return exit_status(run, has_design=False)
