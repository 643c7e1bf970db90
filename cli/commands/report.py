"""The command that reports a study."""

import argparse
from dataclasses import replace
from pathlib import Path
from typing import Any

from api.chains import Chain, load
from api.solving import runs_of
from cli.app import SUCCESS
from cli.commands import drawing
from cli.commands.solving import watched
from cli.flag_types import list_of, one_of
from cli.loading import reading_flags
from cli.terminal import print_notes
from domain.comparisons.lacking import Lack, lacking
from domain.comparisons.study import TODAY, Study, study_of
from domain.data.problems import InputError
from domain.project import Project
from domain.results.run import Run
from reporting.formats import REPORT_FORMATS, SECTIONS, suffix_of
from reporting.report import write_report
from reporting.style import DARK, LIGHT
from storage.api import refuse_to_replace_a_chain


def register(subparsers: Any) -> None:
    summary = "write a study as a PDF or slides for the people who sign, or as a workbook"
    parser = subparsers.add_parser("report", help=summary, description=summary)
    drawing.add_run_arguments(parser, REPORT_FORMATS)
    parser.add_argument(
        "--sections",
        type=list_of(one_of(list(SECTIONS))),
        metavar="LIST",
        help=f"of a PDF or slides (default: all): {', '.join(SECTIONS)}",
    )
    about = "first work out what the sections lack, such as the close calls"
    parser.add_argument("--complete", action="store_true", help=about)
    parser.add_argument("--dark", action="store_true", help="on a dark background")
    parser.set_defaults(handler=_report)


def _report(args: argparse.Namespace) -> int:
    suffix, sections = suffix_of(args.output, REPORT_FORMATS), args.sections or SECTIONS
    refuse_to_replace_a_chain(Path(args.output))  # now, and not after a long solve
    opened = load(args.chain, **reading_flags(args))  # unchecked: a stored run has its own data
    design = drawing.given_design(args, opened)
    run = None if design else drawing.stored_run(args, opened)
    run = run or drawing.new_run(args, opened, design, "analyze")
    study = study_of(opened.loaded.project, run)
    wanted = [lack for lack in lacking(study) if lack.section in sections]
    # The first page gives the gain over today, so that much is always worked out.
    wanted = [w for w in wanted if args.complete or (w.kind == "evaluate" and suffix != ".xlsx")]
    study = _completed(args, opened.loaded.project, run, wanted) if wanted else study
    omissions = write_report(study, args.output, sections, DARK if args.dark else LIGHT)
    if omissions:
        print_notes("Not in the report:", *(f"  - {each}" for each in omissions))
    if not args.complete and any(lack.section in sections for lack in lacking(study)) and omissions:
        print_notes("--complete works out what is lacking.")
    print(f"Wrote {args.output}")
    return SUCCESS if run.objective is not None else drawing.without_design(run)


def _completed(args: argparse.Namespace, project: Project, run: Run, wanted: list[Lack]) -> Study:
    """Nothing is stored: a report leaves a project as it is."""
    found: list[Run] = []
    risk = {"cvar_weight": run.settings.cvar_weight, "cvar_level": run.settings.cvar_level}
    with watched(run.chain, args) as options:
        for lack in wanted:
            if options["stop"].is_set():
                break
            chain = Chain.of(lack.chain, (*project.runs, run))
            try:
                runs = runs_of(
                    lack.kind,
                    chain,
                    options | risk,
                    lack.design,
                    lack.what_ifs,
                    lack.about(run),
                    _light,
                )
            except InputError as error:
                print_notes(f"Warning: {lack.title} could not be worked out. {error}")
                continue
            for each in runs:
                each = replace(
                    each, variant=lack.variant, label=TODAY if lack.design else each.label
                )
                if each.what_if:
                    run = run.with_what_ifs([each])
                elif lack.kind == "alternatives":
                    found, run = [*found, run], each
                else:
                    found.append(each)
    return study_of(replace(project, runs=(*project.runs, *found, run)), run)


def _light(run: Run) -> Run:
    return replace(run, plan=None) if run.what_if else run
