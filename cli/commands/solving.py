"""The commands that run the solver: solve, analyze, evaluate and frontier."""

import argparse
import json
import sys
from collections.abc import Iterator
from contextlib import contextmanager
from dataclasses import fields
from pathlib import Path
from typing import Any

from api.chains import Chain
from api.solving import runs_of
from cli.app import NO_DESIGN, SOLVER_FAILED, SUCCESS
from cli.flag_types import fraction, fraction_below_one, positive, seconds
from cli.loading import add_chain_arguments, open_chain
from cli.run_text import frontier_lines, run_lines, smps_lines
from cli.terminal import print_json, print_lines, print_notes, supervised
from domain.comparisons.frontier import efficient, tail_profit
from domain.data import chain as plain
from domain.data.problems import InputError
from domain.results.aim import Aim
from domain.results.design import Design
from domain.results.run import ENGINES, METHODS, Run, SolveSettings
from domain.results.today import todays_design
from domain.wording import upper_first
from solver import api as solver
from storage.api import append_run

_DEFAULTS = SolveSettings()


def register(subparsers: Any) -> None:
    for name, handler, purpose in (
        ("solve", _solve, "find the best design, of a chain or of an SMPS problem"),
        ("analyze", _solve, "solve, then say what the design is worth and what it risks"),
        ("evaluate", _solve, "cost a given design in every scenario"),
        ("frontier", _frontier, "list the designs that trade expected profit against risk"),
    ):
        parser = add_command(subparsers, name, purpose)
        if name == "evaluate":
            which = parser.add_mutually_exclusive_group(required=True)
            about = "the JSON of solve, or its design alone; - for standard input"
            which.add_argument("--design", metavar="FILE", help=about)
            about = "the sites that have a current_level, with the best sources for them"
            which.add_argument("--today", action="store_true", help=about)
        if name == "solve":
            add_start_flag(parser)
        parser.add_argument("--json", action="store_true", help="print one JSON document")
        add_solver_flags(parser, risk_weight=name != "frontier")
        parser.set_defaults(handler=handler)


def add_command(
    subparsers: Any, name: str, purpose: str, more: str = ""
) -> argparse.ArgumentParser:
    parser = subparsers.add_parser(
        name, help=purpose, description=f"{upper_first(purpose)}. {more}"
    )
    add_chain_arguments(parser)
    return parser


def add_start_flag(parser: argparse.ArgumentParser) -> None:
    about = "begin from this design, and never return a worse one; - for standard input"
    parser.add_argument("--start", dest="design", metavar="FILE", help=about)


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


def solver_flags(args: argparse.Namespace) -> dict[str, Any]:
    return {each.name: getattr(args, each.name) for each in fields(_DEFAULTS) if each.name in args}


def watched_runs(
    kind: solver.JobKind, chain: Chain, args: argparse.Namespace, design: Design | None = None
) -> list[Run]:
    with watched(chain, args, "Evaluating" if kind == "evaluate" else "Solving") as options:
        return runs_of(kind, chain, options, design)


@contextmanager
def watched(
    chain: plain.Chain, args: argparse.Namespace, title: str = "Solving"
) -> Iterator[dict[str, Any]]:
    """The options of a solve, with progress on the terminal, and Ctrl-C as Stop."""
    with supervised(title, Aim.of(chain)) as terminal:
        yield solver_flags(args) | {"on_progress": terminal.on_progress, "stop": terminal.stop}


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
    if args.command == "solve" and solver.is_smps(args.chain):
        return _solve_smps(args)
    [run] = _stored_runs(
        args, read_design(args.design) if getattr(args, "design", None) is not None else None
    )
    if args.json:
        print_json(run.to_dict())
    else:
        print_lines(run_lines(run))
    return exit_status(run)


def _frontier(args: argparse.Namespace) -> int:
    runs = _stored_runs(args)
    shown = efficient(runs) or runs
    if args.json:
        print_json({"frontier": [{**run.to_dict(), "cvar": tail_profit(run)} for run in shown]})
    else:
        print_lines(run_lines(shown[0]) if shown[0].objective is None else frontier_lines(shown))
    return SOLVER_FAILED if SOLVER_FAILED in map(exit_status, runs) else exit_status(shown[0])


def _stored_runs(args: argparse.Namespace, design: Design | None = None) -> list[Run]:
    """Stored first, so that a closed pipe cannot lose them. Failing to costs no result."""
    chain = open_chain(args)
    if getattr(args, "today", False) and not (design := todays_design(chain)):
        raise InputError("No site has a current_level. Fill it in, in plants, or give --design.")
    runs = watched_runs(args.command, chain, args, design)
    for run in runs:
        store(run, chain)
        if run.status == "failed":
            print_notes(f"The solver failed. {run.message}")
    return runs


def store(run: Run, chain: Chain) -> None:
    try:
        if chain.path and chain.loaded.kind == "project":
            append_run(chain.path, run)
    except InputError as error:
        print_notes(f"Warning: the run is not stored. {error}")


def _solve_smps(args: argparse.Namespace) -> int:
    if args.variant is not None:
        raise InputError("An SMPS problem has no variants. Leave out --variant.")
    if args.design is not None:
        raise InputError("An SMPS problem takes no design. Leave out --start.")
    with supervised() as terminal:
        settings = SolveSettings(**solver_flags(args))
        solved = solver.solve_smps(args.chain, settings, terminal.on_progress, terminal.stop)
    if args.json:
        print_json(solved.to_dict())
    else:
        print_lines(smps_lines(solved))
    return exit_status(solved.run)
