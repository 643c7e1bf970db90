"""The arguments that several commands share, and passing them on as the library's keywords."""

import argparse
from dataclasses import fields
from typing import Any

from api.options import ReadingOptions
from cli.flag_types import fraction, fraction_below_one, positive, seconds
from domain.results.run import ENGINES, METHODS, SolveSettings

_DEFAULTS = SolveSettings()


def add_chain_arguments(parser: argparse.ArgumentParser) -> None:
    parser.add_argument(
        "chain", metavar="CHAIN", help="a project file, a folder of CSV tables, or a workbook"
    )
    add_reading_flags(parser)


def add_reading_flags(parser: argparse.ArgumentParser) -> None:
    parser.add_argument("--variant", metavar="NAME", help="use this variant of a project")
    parser.add_argument(
        "--number-format",
        choices=("point", "comma"),
        help="the decimal sign, for files that leave it open: point is 1,234.5, comma is 1.234,5",
    )
    parser.add_argument(
        "--encoding", metavar="NAME", help="the code page of CSV files that are not Unicode"
    )


def add_json_flag(parser: argparse.ArgumentParser) -> None:
    parser.add_argument("--json", action="store_true", help="print one JSON document")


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
        about = "maximise (1-W) * expected profit + W * CVaR"
        add("--cvar-weight", about, metavar="W", type=fraction)
    about = "CVaR is the mean profit of the worst 1-A"
    add("--cvar-level", about, metavar="A", type=fraction_below_one)
    add("--cluster", "the address of a Dask scheduler to solve on", metavar="ADDRESS")


def keywords(args: argparse.Namespace, *but: str) -> dict[str, Any]:
    """Every flag has the name of the library's keyword, except those that only print."""
    others = ("version", "command", "handler", "json", "chain", *but)
    return {name: value for name, value in vars(args).items() if name not in others}


def shared_options(args: argparse.Namespace) -> dict[str, Any]:
    """The flags for reading a chain and for solving it."""
    names = (*ReadingOptions.__annotations__, *(each.name for each in fields(SolveSettings)))
    return {name: getattr(args, name) for name in names if name in args}
