"""The `chainplan` command: finds the subcommand, runs it, and turns errors into exit statuses."""

import argparse
import io
import os
import sys
from collections.abc import Iterable, Sequence
from importlib import import_module
from pathlib import Path

from api.studies import KINDS
from cli.keywords import as_flags
from cli.terminal import INTERRUPTED, print_notes, warnings_printed
from domain import VERSION
from domain.data.problems import InputError
from domain.results.run import Run

SUCCESS, NO_DESIGN, BAD_INPUT, SOLVER_FAILED = 0, 1, 2, 3

# Each module has `register(subparsers)`, and each of its parsers a default `handler(args) -> int`.
# --help lists them in this order, which is that of the work on a study.
MODULES = {
    ".commands.files": ("example", "check", "convert", "runs"),
    ".commands.history": ("history",),
    ".commands.places": ("locate",),
    ".commands.calibrate": ("calibrate",),
    ".commands.greenfield": ("greenfield", "aggregate"),
    ".commands.rules": ("add",),
    ".commands.scenarios": ("scenarios",),
    ".commands.studies": tuple(kind.name for kind in KINDS),
    ".commands.drawing": ("diagram", "report"),
    ".commands.bench": ("bench", "worker"),
}
COMMANDS = tuple(command for commands in MODULES.values() for command in commands)


def exit_status(run: Run, has_design: bool) -> int:
    if run.status == "failed":
        return SOLVER_FAILED
    return SUCCESS if has_design else NO_DESIGN


def build_parser(modules: Iterable[str] = MODULES) -> argparse.ArgumentParser:
    parser = argparse.ArgumentParser(
        prog="chainplan",
        description="ChainPlan designs a supply chain for an uncertain future. With no arguments, "
        "or with only a project file, it opens the window.",
        epilog="The exit status is 0 for success, 1 if there is no design, 2 for bad input "
        "or usage, and 3 if the solver failed. To see a command's flags, type: "
        "chainplan COMMAND --help",
    )
    parser.add_argument("--version", action="store_true", help="print the version and exit")
    subparsers = parser.add_subparsers(dest="command", metavar="COMMAND", title="commands")
    for module in modules:
        import_module(module, __package__).register(subparsers)
    return parser


def main(argv: Sequence[str] | None = None) -> int:
    arguments = list(sys.argv[1:] if argv is None else argv)
    _prepare_streams()
    args = argparse.Namespace()
    try:
        with warnings_printed(args):
            status = _run(arguments, args)
        sys.stdout.flush()
    except InputError as error:
        print_notes(*(as_flags(problem.describe(), args) for problem in error.problems))
        return BAD_INPUT
    except KeyboardInterrupt:
        print("Interrupted.", file=sys.stderr)
        return INTERRUPTED
    except BrokenPipeError:
        # The reader, such as `head`, has seen enough. Python would complain again on exit.
        os.dup2(os.open(os.devnull, os.O_WRONLY), sys.stdout.fileno())
        return SUCCESS
    except OSError as error:
        where = f"{error.filename}: " if error.filename else ""
        print(f"{where}{error.strerror or error}.", file=sys.stderr)
        return BAD_INPUT
    except MemoryError:
        print("Out of memory. Try fewer scenarios or fewer --workers.", file=sys.stderr)
        return SOLVER_FAILED
    return status


def _run(arguments: list[str], args: argparse.Namespace) -> int:
    owners = [name for name, commands in MODULES.items() if set(arguments[:1]) & set(commands)]
    parser = build_parser(owners or MODULES)
    try:
        parser.parse_args(arguments, args)
        if args.version:
            print(f"ChainPlan {VERSION}")
            return SUCCESS
        if args.command is None:
            parser.error("name a command")
        return args.handler(args)
    except SystemExit as leaving:  # how argparse ends after --help or a usage error
        return leaving.code if isinstance(leaving.code, int) else BAD_INPUT


def _prepare_streams() -> None:
    """A closed stream is the null device. A file or pipe gets UTF-8, unless Python was told."""
    for name, mode in (("stdin", "r"), ("stdout", "w"), ("stderr", "w")):
        if getattr(sys, name) is None:
            setattr(sys, name, Path(os.devnull).open(mode))  # noqa: SIM115
    for stream in (sys.stdout, sys.stderr):
        if isinstance(stream, io.TextIOWrapper):
            is_chosen = stream.isatty() or os.environ.get("PYTHONIOENCODING")
            stream.reconfigure(encoding=None if is_chosen else "utf-8", errors="backslashreplace")
