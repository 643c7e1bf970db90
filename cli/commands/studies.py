"""A command for each kind of analysis: solve, evaluate, analyze and the others."""

import argparse
from collections.abc import Iterator
from functools import partial
from typing import Any

from api.chains import Chain
from api.jobs import JobResult, StudyKind
from api.studies import KINDS, solve
from cli.app import NO_DESIGN, SOLVER_FAILED, SUCCESS, exit_status
from cli.arguments import add_chain_arguments, add_json_flag, add_solver_flags, shared_options
from cli.keywords import flag_of
from cli.terminal import print_json, print_lines, print_notes
from cli.workspace import CommandWorkspace
from domain.data import chain as plain
from domain.wording import upper_first
from reporting.terminal.columns import table_lines
from reporting.terminal.run_lines import short_run_lines, smps_lines
from solver import api as solver


def register(subparsers: Any) -> None:
    for kind in sorted(KINDS, key=lambda kind: kind is not solve.KIND):
        limit = " The time limit is for each solve." if kind.is_series else ""
        parser = subparsers.add_parser(
            kind.name, help=kind.purpose, description=f"{upper_first(kind.purpose)}.{limit}"
        )
        add_chain_arguments(parser)
        _add_own_flags(parser, kind)
        add_json_flag(parser)
        add_solver_flags(parser, kind.takes_risk_weight)
        parser.set_defaults(handler=partial(_study, kind))


def _add_own_flags(parser: argparse.ArgumentParser, kind: StudyKind) -> None:
    has_choice = any(flag.is_choice for flag in kind.flags)
    choice = parser.add_mutually_exclusive_group(required=True) if has_choice else parser
    for flag in kind.flags:
        value: dict[str, Any] = (
            {"metavar": flag.metavar} if flag.metavar else {"action": "store_true"}
        )
        (choice if flag.is_choice else parser).add_argument(
            flag_of(flag.keyword), help=flag.help.replace("%", "%%"), **value
        )


def _study(kind: StudyKind, args: argparse.Namespace) -> int:
    if kind is solve.KIND and solver.is_smps(args.chain):
        return _solve_smps(args)
    flags = {flag.keyword: getattr(args, flag.keyword) for flag in kind.flags}
    result = CommandWorkspace.of(args).study(kind, shared_options(args), **flags)
    print_notes(*(f"The solver failed. {run.message}" for run in result.failures))
    if args.json:
        print_json(kind.document(result))
    else:
        print_lines((kind.lines or _table_lines)(result))
    if result.failures:
        return SOLVER_FAILED
    return SUCCESS if result.has_design else NO_DESIGN


def _table_lines(result: JobResult) -> Iterator[str]:
    yield from short_run_lines(result.best)
    for title, table in result.job.kind.tables(result.as_study()).items():
        yield from ["", title, *table_lines(table)]


def _solve_smps(args: argparse.Namespace) -> int:
    workspace = CommandWorkspace(Chain.of(plain.Chain()))
    solved = solve.solve_smps(workspace, args.chain, args.start, shared_options(args))
    if args.json:
        print_json(solved.to_dict())
    else:
        print_lines(smps_lines(solved))
    return exit_status(solved.run, solved.run.objective is not None)
