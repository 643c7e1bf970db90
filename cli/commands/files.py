"""The commands that handle files and solve nothing: example, check, convert and runs."""

import argparse
import sys
from collections.abc import Iterator
from dataclasses import replace
from pathlib import Path
from typing import Any

from api import files
from cli.app import BAD_INPUT, SUCCESS
from cli.arguments import OUT_FORMATS, add_chain_arguments, add_json_flag, keywords, shared_options
from cli.keywords import as_flags
from cli.terminal import print_json, print_lines, print_notes
from cli.workspace import CommandWorkspace
from domain.data.problems import InputError, Problem, tally
from domain.examples import EXAMPLES, records
from domain.results.aim import Aim
from domain.results.run import Run
from domain.results.statuses import findings_of, run_title, status_label
from domain.wording import count, duration, gap_text, local_time, money
from reporting.tables.review import StudyTables, study_tables
from reporting.terminal.columns import aligned, table_lines


def register(subparsers: Any) -> None:
    example = subparsers.add_parser("example", help="list the examples, or write one to a file")
    example.add_argument("name", metavar="NAME", nargs="?", help="the example to write")
    example.add_argument("out", metavar="OUT", nargs="?", help=OUT_FORMATS)
    example.set_defaults(handler=_example)

    checker = subparsers.add_parser("check", help="list every problem in the data")
    add_chain_arguments(checker)
    about = "also print each product's margin, and compare demand with capacity (not with --json)"
    checker.add_argument("--summary", action="store_true", help=about)
    checker.set_defaults(handler=_check)

    convert = subparsers.add_parser("convert", help="write a study in another format")
    add_chain_arguments(convert)
    about = f"{OUT_FORMATS}. An .mps or .smps file gets the model, for other solvers"
    convert.add_argument("out", metavar="OUT", help=about)
    convert.set_defaults(handler=_convert)

    runs = subparsers.add_parser("runs", help="list the runs stored in a project")
    runs.add_argument("project", metavar="PROJECT", help="a project file")
    runs.set_defaults(handler=_runs)

    for parser in (example, convert):
        parser.add_argument("--force", action="store_true", help="overwrite OUT if it exists")
    for parser in (example, checker, runs):
        add_json_flag(parser)


def _example(args: argparse.Namespace) -> int:
    if args.name is not None and args.name.casefold() == records.NAME:
        return _example_records(args)
    if args.name is not None:
        files.example(**keywords(args))
        if args.out is None:
            raise InputError(
                f"Say where to write it: chainplan example {args.name} {args.name}.chainplan"
            )
        if args.json:
            print_json({"written": args.out})
        else:
            print(f"Wrote {args.out}")
    elif args.json:
        print_json({"examples": [{"name": k, **each._asdict()} for k, each in EXAMPLES.items()]})
    else:
        about = f"{records.TITLE}, for the command history. {records.DESCRIPTION}"
        print_lines(aligned([*files.example().items(), (records.NAME, about)], (0, 1)))
    return SUCCESS


def _example_records(args: argparse.Namespace) -> int:
    if args.out is None:
        raise InputError("Say in which folder to write them: chainplan example records records")
    written = files.write_example_records(Path(args.out), args.force)
    if args.json:
        print_json({"written": args.out, "files": [*map(str, written)]})
    else:
        print_lines(f"Wrote {path}" for path in written)
    return SUCCESS


def _check(args: argparse.Namespace) -> int:
    problems: list[Problem]
    try:
        chain = CommandWorkspace.of(args).chain_for(shared_options(args))
        problems = files.check(chain)
    except InputError as error:
        problems = sorted(error.problems, key=lambda problem: not problem.is_error)
    problems = [
        replace(each, message=as_flags(each.message, args), remedy=as_flags(each.remedy, args))
        for each in problems
    ]
    errors = tally(problem for problem in problems if problem.is_error)
    if args.json:
        print_json(files.Problems(problems).to_dict())
        return BAD_INPUT if errors else SUCCESS
    print_lines(f"{problem.severity.capitalize()}: {problem.describe()}" for problem in problems)
    warnings = count(tally(problems) - errors, "warning")
    if errors:
        sys.stdout.flush()
        print_notes(f"{args.chain} has {count(errors, 'error')} and {warnings}.")
        return BAD_INPUT
    print(f"No errors, {warnings}." if problems else "No problems found.")
    if any(problem.is_fatal for problem in problems):
        print("No design is possible: see the first warning.")
    if args.summary:
        print_lines(_summary_lines(study_tables(chain)))
    return SUCCESS


def _summary_lines(study: StudyTables) -> Iterator[str]:
    yield from ("", study.aim, *filter(None, [study.caution]))
    for each in study.tables:
        yield from ("", *table_lines(each.table), each.note)


def _convert(args: argparse.Namespace) -> int:
    written = files.convert(CommandWorkspace.of(args), **keywords(args))
    print(f"Wrote {', '.join(map(str, written))}")
    return SUCCESS


def _runs(args: argparse.Namespace) -> int:
    runs = files.runs(args.project)
    numbered = [(number, run, run.outdated) for number, run in enumerate(runs, 1)]
    if args.json:
        print_json(
            {
                "runs": [
                    {"run": n, "label": r.label, "outdated": old, **r.to_dict()}
                    for n, r, old in numbered
                ]
            }
        )
    elif runs:
        aim = Aim.of(*(run.chain for run in runs))
        header = ("Run", "When", "What", "Status", aim.expected, "Gap", "Time")
        lines = [_run_line(*each, aim) for each in numbered]
        print_lines(aligned([header, *lines], (1, 2, 3)))
    else:
        print("No runs are stored yet. Solving the project stores one.")
    return SUCCESS


def _run_line(number: int, run: Run, is_outdated: bool, aim: Aim) -> tuple[str, ...]:
    notes = [*findings_of(run), "data changed since"] if is_outdated else findings_of(run)
    return (
        str(number),
        local_time(run.created),
        ", ".join([run_title(run), *notes]),
        status_label(run),
        money(aim.figure(run.expected_profit), run.chain.currency),
        gap_text(run.gap),
        duration(run.seconds),
    )
