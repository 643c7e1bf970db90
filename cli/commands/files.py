"""The commands that handle files and solve nothing: example, check, convert and runs."""

import argparse
import sys
from pathlib import Path
from typing import TYPE_CHECKING, Any

from cli.app import BAD_INPUT, SUCCESS
from cli.loading import add_chain_arguments, open_chain, read_chain, refuse_to_overwrite
from cli.terminal import print_json, print_lines, print_notes, table
from domain.data.problems import InputError, Problem
from domain.text.statuses import run_title, status_label

if TYPE_CHECKING:
    from domain.project import Project
    from domain.results.run import Run

_OUT = "a .chainplan or .xlsx file, or a folder for CSV tables (no suffix)"


def register(subparsers: Any) -> None:
    example = subparsers.add_parser("example", help="list the shipped examples, or write one")
    example.add_argument("name", metavar="NAME", nargs="?", help="the example to write")
    example.add_argument("out", metavar="OUT", nargs="?", help=_OUT)
    example.set_defaults(handler=_example)

    check = subparsers.add_parser("check", help="list every problem in the data")
    add_chain_arguments(check)
    check.set_defaults(handler=_check)

    convert = subparsers.add_parser("convert", help="write a chain in another format")
    add_chain_arguments(convert)
    convert.add_argument("out", metavar="OUT", help=f"{_OUT}; or the model, as .mps or .smps")
    convert.set_defaults(handler=_convert)

    runs = subparsers.add_parser("runs", help="list the runs stored in a project")
    runs.add_argument("project", metavar="PROJECT", help="a project file")
    runs.set_defaults(handler=_runs)

    for parser in (example, convert):
        parser.add_argument("--force", action="store_true", help="overwrite OUT if it exists")
    for parser in (example, check, runs):
        parser.add_argument("--json", action="store_true", help="print one JSON document")


def _example(args: argparse.Namespace) -> int:
    from domain.examples import EXAMPLES, build
    from domain.project import Project
    from storage.api import save

    if args.name is not None:
        chain = build(args.name)
        if args.out is None:
            raise InputError(
                f"Say where to write it: chainplan example {args.name} {args.name}.chainplan"
            )
        save(Project(chain), args.out, overwrite=args.force)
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
    from domain.data.problems import renumbered
    from domain.text.wording import count

    try:
        opened = read_chain(args)
        problems = [renumbered(problem, opened.row_numbers) for problem in opened.problems()]
    except InputError as error:
        problems = list(error.problems)
    problems.sort(key=lambda problem: not problem.is_error)
    errors = sum(problem.is_error for problem in problems)
    if args.json:
        print_json({"ok": not errors, "problems": list(map(_problem_json, problems))})
        return BAD_INPUT if errors else SUCCESS
    print_lines(f"{problem.severity.capitalize()}: {problem.describe()}" for problem in problems)
    warnings = count(len(problems) - errors, "warning")
    if errors:
        sys.stdout.flush()
        print_notes(f"{args.chain} has {count(errors, 'error')} and {warnings}.")
        return BAD_INPUT
    print(f"No errors, {warnings}." if problems else "No problems found.")
    return SUCCESS


def _problem_json(problem: Problem) -> dict[str, Any]:
    table, row, column = problem.place or (None, None, None)
    return {
        "severity": problem.severity,
        "table": table,
        "row": None if row is None else row + 1,
        "column": column,
        "message": problem.message,
        "remedy": problem.remedy,
        "text": problem.describe(),
    }


def _convert(args: argparse.Namespace) -> int:
    from domain.project import Project
    from domain.text.wording import count
    from storage.api import kind_to_write, save

    out = Path(args.out)
    if out.suffix.lower() in (".mps", ".smps"):
        return _write_model(args, out)
    kind = kind_to_write(out)
    refuse_to_overwrite(out, args.force)
    opened = open_chain(args, check=False)
    project = Project(opened.chain) if opened.variant else opened.project
    save(project, out, overwrite=args.force)
    if kind != "project":
        _say_what_stays_behind(project, opened.path)
    print(f"Wrote {out}")
    if errors := sum(problem.is_error for problem in opened.problems()):
        found = count(errors, "error")
        print_notes(f"Warning: the data has {found}, which chainplan check lists.")
    return SUCCESS


def _write_model(args: argparse.Namespace, out: Path) -> int:
    from solver.api import export_chain, files_of

    for file in files_of(out):
        refuse_to_overwrite(file, args.force)
    opened = open_chain(args)
    with opened.file_rows():
        export_chain(opened.chain, out)
    print(f"Wrote {', '.join(map(str, files_of(out)))}")
    return SUCCESS


def _say_what_stays_behind(project: "Project", source: Path) -> None:
    if project.runs or project.variants:
        print_notes(f"Only the base data is written: runs and variants stay in {source}.")


def _runs(args: argparse.Namespace) -> int:
    from storage.api import kind_of, load

    if kind_of(args.project) != "project":
        raise InputError(
            f"{args.project} is not a project file, and only those store runs. "
            "Make one with chainplan convert, and solve that."
        )
    runs = load(args.project).project.runs
    if args.json:
        print_json(
            {"runs": [{"run": n, "label": r.label, **r.to_dict()} for n, r in enumerate(runs, 1)]}
        )
    elif runs:
        header = ("Run", "When", "What", "Status", "Expected profit", "Gap", "Time")
        lines = [_run_line(number, run) for number, run in enumerate(runs, 1)]
        print_lines(table([header, *lines], (1, 2, 3)))
    else:
        print("No runs are stored yet. Solving the project stores one.")
    return SUCCESS


def _run_line(number: int, run: "Run") -> tuple[str, ...]:
    from domain.text import wording

    return (
        str(number),
        wording.local_time(run.created),
        run_title(run) + (", analysed" if run.analysis else ""),
        status_label(run),
        wording.money(run.expected_profit, run.chain.currency),
        wording.gap_text(run.gap),
        wording.duration(run.seconds),
    )
