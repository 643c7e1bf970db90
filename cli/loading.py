"""The CHAIN argument of every command: its flags, reading it, and writing it back."""

import argparse
from collections.abc import Mapping
from dataclasses import replace
from pathlib import Path
from typing import Any

from api.chains import Chain, is_own_file, read, require_sound
from domain.data import chain as plain
from domain.project import Project
from storage.api import save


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


def reading_flags(args: argparse.Namespace) -> dict[str, Any]:
    return {name: getattr(args, name) for name in ("variant", "number_format", "encoding")}


def open_chain(
    args: argparse.Namespace, path: Path | str | None = None, may_be_too_large: bool = False
) -> Chain:
    """Read CHAIN, give its warnings, and raise all its errors at once."""
    chain = read(path or args.chain, **reading_flags(args))
    require_sound(chain, may_be_too_large)
    return chain


def write_chain(
    new: plain.Chain,
    source: Chain,
    out: Path,
    force: bool,
    remembered: Mapping[str, Any] | None = None,
) -> Project:
    """A variant becomes a chain of its own, except in its own project, where it stays a variant."""
    stays = is_own_file(source, out)
    project = source.loaded.project.with_chain(new, source.variant)
    project = Project(new) if source.variant and not stays else project
    project = replace(project, remembered={**project.remembered, **(remembered or {})})
    save(project, out, source.loaded.stamp if stays else None, force)
    return project
