"""The CHAIN argument of every command: its flags, reading it, and saying what is wrong with it."""

import argparse
from collections.abc import Iterable, Iterator
from contextlib import contextmanager
from dataclasses import dataclass, replace
from pathlib import Path
from typing import TYPE_CHECKING

from cli.terminal import print_notes
from domain.data.problems import InputError, Problem, RowNumbers, editor_row_number

if TYPE_CHECKING:
    from domain.data.chain import Chain
    from domain.project import Project
    from domain.results.run import Run

_MOST_WARNINGS = 20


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


@dataclass(frozen=True)
class Opened:
    path: Path
    project: "Project"
    chain: "Chain"  # with the variant applied
    variant: str | None
    kind: str
    row_numbers: RowNumbers = editor_row_number
    notes: tuple[Problem, ...] = ()  # from reading, such as columns that were ignored

    def describe(self, problem: Problem) -> str:
        return problem.describe(self.row_numbers)

    def problems(self) -> list[Problem]:
        from solver.api import check_for_solving

        return [*self.notes, *check_for_solving(self.chain)]

    def warn(self, problems: Iterable[Problem]) -> None:
        warnings = [problem for problem in problems if not problem.is_error]
        for problem in warnings[:_MOST_WARNINGS]:
            print_notes(f"Warning: {self.describe(problem)}")
        if len(warnings) > _MOST_WARNINGS:
            print_notes(f"`chainplan check` lists all {len(warnings):,} warnings.")

    @contextmanager
    def file_rows(self) -> Iterator[None]:
        """Errors raised inside name rows as the file numbers them."""
        from domain.data.problems import renumbered

        try:
            yield
        except InputError as error:
            problems = (renumbered(each, self.row_numbers) for each in error.problems)
            raise InputError(problems) from error

    def store(self, run: "Run") -> bool:
        """Keep a run in a project file. Failing to must not cost the user the result."""
        from storage.api import append_run

        if self.kind != "project":
            return False
        try:
            append_run(self.path, replace(run, variant=self.variant))
        except InputError as error:
            print_notes(f"Warning: the run is not stored. {error}")
            return False
        return True


def read_chain(args: argparse.Namespace, path: Path | str | None = None) -> Opened:
    """Without checking or printing anything."""
    from domain.data.variants import find_variant
    from storage.api import NumberFormat, load

    path = Path(args.chain if path is None else path)
    number_format = getattr(args, "number_format", None)
    loaded = load(
        path,
        NumberFormat(number_format) if number_format else None,
        getattr(args, "encoding", None),
    )
    project = loaded.project
    opened = Opened(
        path, project, project.chain, None, loaded.kind, loaded.row_numbers, loaded.notes
    )
    if getattr(args, "variant", None) is None:
        return opened
    variant = find_variant(project.variants, args.variant)
    notes = (*loaded.notes, *variant.orphans(project.chain))
    return replace(opened, chain=variant.apply(project.chain), variant=variant.name, notes=notes)


def open_chain(
    args: argparse.Namespace, check: bool = True, path: Path | str | None = None
) -> Opened:
    """Read CHAIN, print its warnings, and raise all its errors at once."""
    opened = read_chain(args, path)
    problems = opened.problems() if check else opened.notes
    opened.warn(problems)
    if errors := [problem for problem in problems if problem.is_error]:
        with opened.file_rows():
            raise InputError(errors)
    return opened


def refuse_to_overwrite(path: Path | str, force: bool) -> None:
    from storage.api import refuse_existing

    refuse_existing(Path(path), force)
