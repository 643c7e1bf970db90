"""The arguments that several commands share, and passing them on as the library's keywords."""

import argparse
from dataclasses import fields
from typing import Any

from api.options import ReadingOptions
from cli.flag_types import fraction, fraction_below_one, positive, seconds
from domain.results.run import ENGINES, METHODS, SolveSettings

_DEFAULTS = SolveSettings()
OUT_FORMATS = "a .chainplan file, an .xlsx file, or a folder for CSV tables (no suffix)"


def add_chain_arguments(parser: argparse.ArgumentParser) -> None:
    parser.add_argument(
        "chain", metavar="STUDY", help="a project file, a folder of CSV tables, or a workbook"
    )
    add_reading_flags(parser)


def add_reading_flags(parser: argparse.ArgumentParser) -> None:
    parser.add_argument(
        "--variant", metavar="NAME", help="use this variant of the project, and not its base data"
    )
    parser.add_argument(
        "--number-format",
        choices=("point", "comma"),
        help="the decimal sign, if the files do not show it: point reads 1,234.5, and "
        "comma reads 1.234,5",
    )
    parser.add_argument(
        "--encoding",
        metavar="NAME",
        help="the encoding of CSV files that are not Unicode, such as cp1252",
    )


def add_output_flags(parser: argparse.ArgumentParser, what: str) -> None:
    """For a command that makes a new study, and writes it only if it is told where."""
    about = f"write {what} to {OUT_FORMATS}. Without -o, nothing is written"
    parser.add_argument("-o", "--output", metavar="OUT", help=about)
    parser.add_argument("--force", action="store_true", help="overwrite OUT if it exists")


def add_json_flag(parser: argparse.ArgumentParser) -> None:
    parser.add_argument("--json", action="store_true", help="print the result as JSON")


def add_solver_flags(parser: argparse.ArgumentParser, risk_weight: bool = True) -> None:
    def add(flag: str, about: str, **options: Any) -> None:
        default = getattr(_DEFAULTS, flag[2:].replace("-", "_"))
        note = "" if default is None else f" (default {default})"
        parser.add_argument(flag, default=default, help=about + note, **options)

    add(
        "--time-limit",
        "stop after S seconds, and keep the best design so far",
        metavar="S",
        type=seconds,
    )
    add(
        "--gap",
        "stop when no design can be better by more than this share",
        metavar="G",
        type=fraction,
    )
    add(
        "--workers",
        "the number of processes (default: one for each core)",
        metavar="N",
        type=positive,
    )
    add("--method", "how to search for the best design", choices=METHODS)
    add("--engine", "the solver for the linear programs", choices=ENGINES)
    if risk_weight:
        about = "the weight of the worst cases: maximise (1-W) * expected profit + W * CVaR"
        add("--cvar-weight", about, metavar="W", type=fraction)
    about = "CVaR is the mean profit of the worst cases: 0.9 takes the worst tenth"
    add("--cvar-level", about, metavar="A", type=fraction_below_one)
    add("--cluster", "solve on the Dask cluster at this address", metavar="ADDRESS")


def keywords(args: argparse.Namespace, *but: str) -> dict[str, Any]:
    """Every flag has the name of the library's keyword, except those that only print."""
    others = ("version", "command", "handler", "json", "chain", *but)
    return {name: value for name, value in vars(args).items() if name not in others}


def shared_options(args: argparse.Namespace) -> dict[str, Any]:
    """The flags for reading a study and for solving it."""
    names = (*ReadingOptions.__annotations__, *(each.name for each in fields(SolveSettings)))
    return {name: getattr(args, name) for name in names if name in args}
