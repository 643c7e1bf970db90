"""The commands that run the solver: solve, analyze, evaluate and frontier."""

import argparse
import json
import sys
from collections.abc import Sequence
from dataclasses import fields, replace
from pathlib import Path
from typing import TYPE_CHECKING, Any, Literal

from cli.app import NO_DESIGN, SOLVER_FAILED, SUCCESS
from cli.flag_types import fraction, fraction_below_one, positive, seconds
from cli.loading import Opened, add_chain_arguments, open_chain
from cli.terminal import print_json, print_lines, supervised
from domain.data.problems import InputError
from domain.results.design import Design
from domain.results.run import ENGINES, METHODS, Run, SolveSettings

if TYPE_CHECKING:
    from solver.api import Job

_DEFAULTS = SolveSettings()


def register(subparsers: Any) -> None:
    for name, handler, purpose in (
        ("solve", _solve, "find the best design, of a chain or of an SMPS problem"),
        ("analyze", _analyze, "solve, then say what the design is worth and what it risks"),
        ("evaluate", _evaluate, "cost a given design in every scenario"),
        ("frontier", _frontier, "list the designs that trade expected profit against risk"),
    ):
        sentence = f"{purpose[0].upper()}{purpose[1:]}."
        parser = subparsers.add_parser(name, help=purpose, description=sentence)
        add_chain_arguments(parser)
        if name == "evaluate":
            about = "the JSON of solve, or its design alone; - for standard input"
            parser.add_argument("--design", metavar="FILE", required=True, help=about)
        parser.add_argument("--json", action="store_true", help="print one JSON document")
        add_solver_flags(parser, risk_weight=name != "frontier")
        parser.set_defaults(handler=handler)


def add_solver_flags(parser: argparse.ArgumentParser, risk_weight: bool = True) -> None:
    def add(flag: str, about: str, **options: Any) -> None:
        default = getattr(_DEFAULTS, flag[2:].replace("-", "_"))
        note = "" if default is None else f" (default {default})"
        parser.add_argument(flag, default=default, help=about + note, **options)

    add("--time-limit", "stop after S seconds, with the best design", metavar="S", type=seconds)
    add("--gap", "the relative gap within which a design is optimal", metavar="G", type=fraction)
    add("--workers", "processes to use (default: one for each core)", metavar="N", type=positive)
    add("--method", "the search", choices=METHODS)
    add("--engine", "what solves the linear programs", choices=ENGINES)
    if risk_weight:
        add(
            "--cvar-weight",
            "maximise (1-W) * expected profit + W * CVaR",
            metavar="W",
            type=fraction,
        )
    add(
        "--cvar-level",
        "CVaR is the mean profit of the worst 1-A",
        metavar="A",
        type=fraction_below_one,
    )
    add("--cluster", "the address of a Dask scheduler to solve on", metavar="ADDRESS")


def settings_from(args: argparse.Namespace) -> SolveSettings:
    names = (field.name for field in fields(SolveSettings))
    return SolveSettings(**{name: getattr(args, name) for name in names if name in args})


def exit_status(run: Run) -> int:
    if run.status == "failed":
        return SOLVER_FAILED
    return NO_DESIGN if run.objective is None else SUCCESS


def read_design(name: str) -> Design:
    try:
        # From bytes, json finds the encoding: some shells redirect into UTF-16.
        document = json.loads(sys.stdin.buffer.read() if name == "-" else Path(name).read_bytes())
    except (ValueError, RecursionError) as error:
        source = "Standard input" if name == "-" else name
        raise InputError(
            f"{source} is not JSON ({error}). Give the output of chainplan solve --json."
        ) from error
    return Design.from_dict(document)


def _solve(args: argparse.Namespace) -> int:
    from solver.api import is_smps

    if is_smps(Path(args.chain)):
        return _solve_smps(args)
    return _one_run(args, "solve")


def _analyze(args: argparse.Namespace) -> int:
    return _one_run(args, "analyze")


def _evaluate(args: argparse.Namespace) -> int:
    return _one_run(args, "evaluate", read_design(args.design))


def _one_run(
    args: argparse.Namespace,
    kind: Literal["solve", "analyze", "evaluate"],
    design: Design | None = None,
) -> int:
    from cli.run_text import run_lines
    from solver.api import Job

    opened = open_chain(args)
    [run] = _perform(opened, Job(kind, opened.chain, settings_from(args), design))
    if args.json:
        print_json(_document(run, opened))
    else:
        print_lines(run_lines(run, opened.row_numbers))
    return exit_status(run)


def _frontier(args: argparse.Namespace) -> int:
    from cli.run_text import frontier_lines, run_lines
    from domain.results.efficient import efficient, tail_profit
    from solver.api import Job

    opened = open_chain(args)
    runs = _perform(opened, Job("frontier", opened.chain, settings_from(args)))
    shown = efficient(runs) or runs
    if args.json:
        points = [{**_document(run, opened), "cvar": tail_profit(run)} for run in shown]
        print_json({"frontier": points})
    elif shown[0].objective is None:
        print_lines(run_lines(shown[0], opened.row_numbers))
    else:
        print_lines(frontier_lines(shown))
    return SOLVER_FAILED if SOLVER_FAILED in map(exit_status, runs) else exit_status(shown[0])


def _perform(opened: Opened, job: "Job") -> Sequence[Run]:
    """The job's runs, stored first so that a closed pipe cannot lose them."""
    from solver.api import perform

    runs: list[Run] = []
    with opened.file_rows(), supervised(currency=job.chain.currency) as terminal:
        perform(job, terminal.on_progress, terminal.stop, runs.append)
    runs = [replace(run, variant=opened.variant) for run in runs]
    for run in runs:
        opened.store(run)
        if run.status == "failed":
            print(f"The solver failed. {run.message}", file=sys.stderr)
    return runs or [Run("stopped", job.chain, job.settings, variant=opened.variant)]


def _document(run: Run, opened: Opened) -> dict[str, Any]:
    document = run.to_dict()
    if "explanation" in document:
        document["explanation"] = [opened.describe(problem) for problem in run.explanation]
    return document


def _solve_smps(args: argparse.Namespace) -> int:
    from cli.run_text import smps_lines
    from solver.api import solve_smps

    if args.variant is not None:
        raise InputError("An SMPS problem has no variants. Leave out --variant.")
    with supervised() as terminal:
        solved = solve_smps(
            Path(args.chain), settings_from(args), terminal.on_progress, terminal.stop
        )
    if args.json:
        print_json(solved.to_dict())
    else:
        print_lines(smps_lines(solved))
    return exit_status(solved.run)
