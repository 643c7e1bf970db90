"""The commands that handle files and solve nothing: example, check, convert and runs."""

import argparse
import sys
from collections.abc import Iterator
from dataclasses import replace
from pathlib import Path
from typing import Any

from api.chains import check, load, read
from cli.app import BAD_INPUT, SUCCESS
from cli.keywords import as_flags
from cli.loading import add_chain_arguments, open_chain, reading_flags, write_chain
from cli.run_text import table_lines
from cli.terminal import print_json, print_lines, print_notes, table
from domain import wording
from domain.data.problems import InputError
from domain.examples import EXAMPLES, build
from domain.project import Project
from domain.results.aim import Aim
from domain.results.run import Run
from domain.results.statuses import findings_of, run_title, status_label
from domain.wording import count
from reporting.tables.review import StudyTables, study_tables
from solver import api as solver
from storage import api as storage

_OUT = "a .chainplan or .xlsx file, or a folder for CSV tables (no suffix)"


def register(subparsers: Any) -> None:
    example = subparsers.add_parser("example", help="list the shipped examples, or write one")
    example.add_argument("name", metavar="NAME", nargs="?", help="the example to write")
    example.add_argument("out", metavar="OUT", nargs="?", help=_OUT)
    example.set_defaults(handler=_example)

    checker = subparsers.add_parser("check", help="list every problem in the data")
    add_chain_arguments(checker)
    about = "without --json, also print each product's margin, and demand against capacity"
    checker.add_argument("--summary", action="store_true", help=about)
    checker.set_defaults(handler=_check)

    convert = subparsers.add_parser("convert", help="write a chain in another format")
    add_chain_arguments(convert)
    convert.add_argument("out", metavar="OUT", help=f"{_OUT}; or the model, as .mps or .smps")
    convert.set_defaults(handler=_convert)

    runs = subparsers.add_parser("runs", help="list the runs stored in a project")
    runs.add_argument("project", metavar="PROJECT", help="a project file")
    runs.set_defaults(handler=_runs)

    for parser in (example, convert):
        parser.add_argument("--force", action="store_true", help="overwrite OUT if it exists")
    for parser in (example, checker, runs):
        parser.add_argument("--json", action="store_true", help="print one JSON document")


def _example(args: argparse.Namespace) -> int:
    if args.name is not None:
        chain = build(args.name)
        if args.out is None:
            raise InputError(
                f"Say where to write it: chainplan example {args.name} {args.name}.chainplan"
            )
        storage.save(Project(chain), args.out, overwrite=args.force)
        if args.json:
            print_json({"written": args.out})
        else:
            print(f"Wrote {args.out}")
    elif args.json:
        print_json({"examples": [{"name": k, **each._asdict()} for k, each in EXAMPLES.items()]})
    else:
        rows = [(name, f"{each.title}. {each.description}") for name, each in EXAMPLES.items()]
        print_lines(table(rows, (0, 1)))
    return SUCCESS


def _check(args: argparse.Namespace) -> int:
    try:
        problems = check(chain := read(args.chain, **reading_flags(args)))
    except InputError as error:
        problems = sorted(error.problems, key=lambda problem: not problem.is_error)
    problems = [
        replace(each, message=as_flags(each.message, args), remedy=as_flags(each.remedy, args))
        for each in problems
    ]
    errors = sum(problem.is_error for problem in problems)
    if args.json:
        print_json({"ok": not errors, "problems": [each.to_dict() for each in problems]})
        return BAD_INPUT if errors else SUCCESS
    print_lines(f"{problem.severity.capitalize()}: {problem.describe()}" for problem in problems)
    warnings = count(len(problems) - errors, "warning")
    if errors:
        sys.stdout.flush()
        print_notes(f"{args.chain} has {count(errors, 'error')} and {warnings}.")
        return BAD_INPUT
    print(f"No errors, {warnings}." if problems else "No problems found.")
    if args.summary:
        print_lines(_summary_lines(study_tables(chain)))
    return SUCCESS


def _summary_lines(study: StudyTables) -> Iterator[str]:
    yield from ("", study.aim, *filter(None, [study.caution]))
    for each in study.tables:
        yield from ("", *table_lines(each.table), each.note)


def _convert(args: argparse.Namespace) -> int:
    out = Path(args.out)
    if out.suffix.lower() in (".mps", ".smps"):
        return _write_model(args, out)
    kind = storage.kind_to_write(out)
    storage.refuse_existing(out, args.force)
    chain = load(args.chain, **reading_flags(args))
    project = write_chain(chain, chain, out, args.force)
    if kind != "project" and (project.runs or project.variants):
        print_notes(f"Only the base data is written: runs and variants stay in {args.chain}.")
    print(f"Wrote {out}")
    if errors := sum(problem.is_error for problem in check(chain)):
        print_notes(f"Warning: the data has {count(errors, 'error')}, which chainplan check lists.")
    return SUCCESS


def _write_model(args: argparse.Namespace, out: Path) -> int:
    for file in solver.files_of(out):
        storage.refuse_existing(file, args.force)
    storage.write_files(solver.model_files(open_chain(args), out), args.force)
    print(f"Wrote {', '.join(map(str, solver.files_of(out)))}")
    return SUCCESS


def _runs(args: argparse.Namespace) -> int:
    if storage.kind_of(args.project) != "project":
        raise InputError(
            f"{args.project} is not a project file, and only those store runs. "
            "Make one with chainplan convert, and solve that."
        )
    project = storage.load(args.project).project
    runs = project.runs
    numbered = [(n, run, project.is_outdated(run)) for n, run in enumerate(runs, 1)]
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
        print_lines(table([header, *lines], (1, 2, 3)))
    else:
        print("No runs are stored yet. Solving the project stores one.")
    return SUCCESS


def _run_line(number: int, run: Run, is_outdated: bool, aim: Aim) -> tuple[str, ...]:
    return (
        str(number),
        wording.local_time(run.created),
        ", ".join([run_title(run), *findings_of(run), *["data changed since"] * is_outdated]),
        status_label(run),
        wording.money(aim.figure(run.expected_profit), run.chain.currency),
        wording.gap_text(run.gap),
        wording.duration(run.seconds),
    )
