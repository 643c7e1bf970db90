"""Loading, checking and saving a chain."""

import os
import warnings
from collections.abc import Iterable, Mapping
from dataclasses import replace
from pathlib import Path
from typing import Any, Literal

from domain import examples
from domain.data import chain as plain
from domain.data.limits import is_too_large
from domain.data.problems import InputError, Problem, renumbered
from domain.data.tables import TABLES
from domain.data.variants import find_variant
from domain.project import Project
from domain.results.run import Run
from solver import api as solver
from storage import api as storage

FileName = str | os.PathLike[str]
DecimalSign = Literal["point", "comma"] | None
_MOST_WARNINGS = 20
_SHOWN: dict[Any, Any] = {}


class InputWarning(UserWarning):
    """Something that you gave is in doubt, or was not used. The work goes on."""


class Chain(plain.Chain):
    """A supply chain's tables. It never changes: edit `tables()`, and make a new one from them."""

    def __init__(
        self, loaded: storage.Loaded, path: Path | None = None, variant: str | None = None
    ) -> None:
        """Use `load`, `example` or `Chain.from_tables`."""
        data = loaded.project.chain
        if variant is not None:
            found = find_variant(loaded.project.variants, variant)
            from domain.checks import variant_problems

            base, data, variant = data, found.apply(data), found.name
            loaded = replace(loaded, notes=(*loaded.notes, *variant_problems(found, base, data)))
        super().__init__({table: data.rows(table) for table in TABLES})
        self.loaded, self.path, self.variant = loaded, path, variant

    @classmethod
    def from_tables(
        cls, tables: Mapping[str, Any], *, number_format: DecimalSign = None
    ) -> "Chain":
        """From {table: rows}, as dicts or a pandas DataFrame. None and NaN are blank."""
        return _with_warnings(cls(storage.load_tables(tables, _number_format(number_format))))

    @classmethod
    def of(cls, data: plain.Chain, runs: Iterable[Run] = ()) -> "Chain":
        """From no file, with the runs whose designs a solve may begin from."""
        return cls(storage.Loaded(Project(data, runs=tuple(runs))))

    def numbered(self, problems: Iterable[Problem]) -> tuple[Problem, ...]:
        """With their rows numbered as the chain's file numbers them."""
        return tuple(renumbered(problem, self.loaded.row_numbers) for problem in problems)


def load(
    path: FileName,
    variant: str | None = None,
    *,
    number_format: DecimalSign = None,
    encoding: str | None = None,
) -> Chain:
    """Read a project (or one of its variants), a workbook or a folder of CSV tables.

    Unfinished data loads, for `check` to judge. What cannot be read raises InputError.
    """
    return _with_warnings(read(path, variant, number_format, encoding))


def example(name: str) -> Chain:
    """One of the made-up examples that `chainplan example` lists, such as "tiny"."""
    return as_chain(examples.build(name))


def check(chain: Chain | FileName) -> list[Problem]:
    """Every problem in the data, errors first. With no error, the chain can be solved."""
    chain = as_chain(chain)
    problems = chain.numbered([*chain.loaded.notes, *solver.check_for_solving(chain)])
    distinct = {problem.text: problem for problem in problems}  # a matrix's row gives several
    return sorted(distinct.values(), key=lambda problem: not problem.is_error)


def save(chain: Chain, path: FileName, *, force: bool = False, variant: str | None = None) -> None:
    """Write a .chainplan project, an .xlsx workbook, or a folder of CSV tables (no suffix).

    What exists is replaced only with `force`. A project then keeps its variants and runs, and the
    chain becomes its base data or the named `variant`. A variant goes back to its own project as
    that variant.
    """
    chain, path = as_chain(chain), Path(path)
    if force and os.path.isfile(path) and storage.kind_to_write(path) == "project":
        old = storage.load(path)
        variant = variant or (chain.variant if is_own_file(chain, path) else None)
        storage.save(old.project.with_chain(chain, variant), path, old.stamp)
    elif variant is None:
        storage.save(Project(chain), path, overwrite=force)
    else:
        raise InputError("A variant needs a project. Save the base data, then give force=True.")


def read(
    path: FileName,
    variant: str | None = None,
    number_format: DecimalSign = None,
    encoding: str | None = None,
) -> Chain:
    """As `load`, without a word."""
    loaded = storage.load(Path(path), _number_format(number_format), encoding)
    return Chain(loaded, Path(path).absolute(), variant)


def as_chain(given: plain.Chain | FileName) -> Chain:
    if isinstance(given, str | os.PathLike):
        return read(given)
    if not isinstance(given, plain.Chain):
        raise InputError("This is not a chain. Make one with load or Chain.from_tables.")
    return given if isinstance(given, Chain) else Chain.of(given)


def is_own_file(chain: Chain, path: Path) -> bool:
    if chain.path is None or not (os.path.isfile(path) and os.path.isfile(chain.path)):
        return False
    # Neither alone will do: a disk may ignore case, and a share may not keep its files' ids.
    return path.resolve() == chain.path.resolve() or path.samefile(chain.path)


def require_sound(chain: Chain, may_be_too_large: bool = False) -> None:
    """Give the warnings, and raise all the errors at once."""
    problems = [each for each in check(chain) if not (may_be_too_large and is_too_large(each))]
    _warn_of([problem for problem in problems if not problem.is_error])
    if errors := [problem for problem in problems if problem.is_error]:
        raise InputError(errors)


def warn(text: str) -> None:
    # From one place, so that each is shown once, and without a line of our source.
    warnings.warn_explicit(text, InputWarning, "<chainplan>", 1, "chainplan", _SHOWN)


def _warn_of(problems: list[Problem]) -> None:
    for problem in problems[:_MOST_WARNINGS]:
        warn(problem.text)
    if len(problems) > _MOST_WARNINGS:
        warn(f"`chainplan check` lists all {len(problems):,} warnings.")


def _with_warnings(chain: Chain) -> Chain:
    _warn_of(list(chain.numbered(chain.loaded.notes)))
    return chain


def _number_format(sign: DecimalSign) -> storage.NumberFormat | None:
    if sign not in (None, "point", "comma"):
        raise InputError(f'number_format is "point" or "comma", not {sign!r}.')
    return storage.NumberFormat(sign) if sign else None
