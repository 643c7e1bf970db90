"""Loading, checking and saving a chain."""

import os
import warnings
from collections.abc import Iterable, Mapping, Sequence
from dataclasses import replace
from pathlib import Path
from typing import Any, Literal

from api.editing import edited
from domain.data import chain as plain
from domain.data.limits import is_too_large
from domain.data.problems import InputError, Problem, renumbered, tally
from domain.data.tables import TABLES
from domain.data.variants import find_variant
from domain.project import Project
from solver import api as solver
from storage import api as storage

FileName = str | os.PathLike[str]
DecimalSign = Literal["point", "comma"] | None
_MOST_WARNINGS = 20
_SHOWN: dict[Any, Any] = {}


class InputWarning(UserWarning):
    """Something that you gave is in doubt, or was not used. The work goes on."""


class Chain(plain.Chain):
    """A study: the tables that describe a supply chain. It never changes: `edit` makes a copy."""

    def __init__(
        self, loaded: storage.Loaded, path: Path | None = None, variant: str | None = None
    ) -> None:
        """Use `load`, `example` or `Chain.from_tables`."""
        data = loaded.project.chain
        self.variant_problems: Sequence[Problem] = ()
        if variant is not None:
            from domain.checks import variant_problems

            found = find_variant(loaded.project.variants, variant)
            base, data, variant = data, found.apply(data), found.name
            self.variant_problems = tuple(variant_problems(found, base, data))
        super().__init__({table: data.rows(table) for table in TABLES})
        self.loaded, self.path, self.variant = loaded, path, variant
        self.origin = path, variant  # a chain that is made from this one keeps it

    @classmethod
    def from_tables(
        cls, tables: Mapping[str, Any], *, number_format: DecimalSign = None
    ) -> "Chain":
        """Make a study from {table: rows}, as dicts or a DataFrame. None and NaN are blank."""
        return _with_warnings(cls(storage.load_tables(tables, _number_format(number_format))))

    @classmethod
    def of(cls, data: plain.Chain) -> "Chain":
        """A chain that comes from no file."""
        return cls(storage.Loaded(Project(data)))

    def changed_to(self, data: plain.Chain, remembered: Mapping[str, Any]) -> "Chain":
        """New data that is saved as this chain would be. A variant stays that variant."""
        project = Project(data, remembered={**self.loaded.project.remembered, **remembered})
        new = Chain(storage.Loaded(project))
        new.origin = self.origin
        return new

    def edit(
        self,
        table: str,
        *,
        where: Mapping[str, Any] | None = None,
        set: Mapping[str, Any] | None = None,
        scale: Mapping[str, float] | None = None,
        add: Iterable[Mapping[str, Any]] = (),
        delete: bool = False,
    ) -> "Chain":
        """Return a new study in which the rows that match `where` are set, scaled or deleted."""
        data = edited(self, table, where, set, scale, add, delete)
        return self.changed_to(data, {})

    @property
    def notes(self) -> tuple[Problem, ...]:
        """The warnings from reading its file and from applying its variant."""
        return (*self.loaded.notes, *self.variant_problems)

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

    Unfinished data loads too: use `check` to find its problems. An unreadable file raises
    InputError.
    """
    return _with_warnings(read(path, variant, number_format, encoding))


def problems_of(chain: Chain) -> list[Problem]:
    """Every problem in the data, errors first, with rows numbered as in the chain's file."""
    problems = chain.numbered([*chain.notes, *solver.check_for_solving(chain)])
    distinct = {problem.text: problem for problem in problems}  # a matrix's row gives several
    return sorted(distinct.values(), key=lambda problem: not problem.is_error)


def save(chain: Chain, path: FileName, *, force: bool = False, variant: str | None = None) -> None:
    """Write a .chainplan project, an .xlsx workbook, or a folder of CSV tables (no suffix).

    An existing file is replaced only with `force`. A project then keeps its variants and runs, and
    the study becomes its base data, or the `variant` that you name. A study that was loaded as a
    variant is saved to its own project as that variant.
    """
    chain, path = as_chain(chain), Path(path)
    # A chain that `scenarios` made remembers its recipe, so that a design can be tested on it.
    remembered = {} if chain.path else chain.loaded.project.remembered
    if force and os.path.isfile(path) and storage.kind_to_write(path) == "project":
        old = storage.load(path)
        if variant is None and _is_same_file(chain.origin[0], path):
            variant = chain.origin[1]
        project = replace(old.project, remembered={**old.project.remembered, **remembered})
        storage.save(project.with_chain(chain, variant), path, old.stamp)
    elif variant is None:
        storage.save(Project(chain, remembered=remembered), path, overwrite=force)
    else:
        raise InputError("A variant needs a project. Save the base data, then give `force=True`.")


def read(
    path: FileName,
    variant: str | None = None,
    number_format: DecimalSign = None,
    encoding: str | None = None,
) -> Chain:
    """Like `load`, but it gives no warnings."""
    loaded = storage.load(Path(path), _number_format(number_format), encoding)
    return Chain(loaded, Path(path).absolute(), variant)


def as_chain(
    given: plain.Chain | FileName,
    variant: str | None = None,
    number_format: DecimalSign = None,
    encoding: str | None = None,
) -> Chain:
    if isinstance(given, str | os.PathLike):
        return read(given, variant, number_format, encoding)
    if not isinstance(given, plain.Chain):
        raise InputError(
            "This is not a study. Use `load`, `Chain.from_tables` or a project's `chain`."
        )
    chain = given if isinstance(given, Chain) else Chain.of(given)
    return chain if variant is None else Chain(chain.loaded, chain.path, variant)


def write_chain(
    new: plain.Chain,
    source: Chain,
    out: Path,
    force: bool,
    remembered: Mapping[str, Any] | None = None,
) -> Project:
    """Writes new data with the rest of the source's project.

    A variant becomes a chain of its own, except in its own project, where it stays a variant.
    """
    stays = _is_same_file(source.path, out)
    project = source.loaded.project.with_chain(new, source.variant)
    project = Project(new) if source.variant and not stays else project
    project = replace(project, remembered={**project.remembered, **(remembered or {})})
    storage.save(project, out, source.loaded.stamp if stays else None, force)
    return project


def _is_same_file(own: Path | None, path: Path) -> bool:
    if own is None or not (os.path.isfile(path) and os.path.isfile(own)):
        return False
    # Neither alone will do: a disk may ignore case, and a share may not keep its files' ids.
    return path.resolve() == own.resolve() or path.samefile(own)


def require_sound(chain: Chain, may_be_too_large: bool = False) -> None:
    """Give the warnings, and raise all the errors at once."""
    problems = [
        each for each in problems_of(chain) if not (may_be_too_large and is_too_large(each))
    ]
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
        warn(f"There are {tally(problems):,} warnings in all. A check of the study lists them.")


def _with_warnings(chain: Chain) -> Chain:
    _warn_of(list(chain.numbered(chain.notes)))
    return chain


def _number_format(sign: DecimalSign) -> storage.NumberFormat | None:
    if sign not in (None, "point", "comma"):
        raise InputError(f'number_format is "point" or "comma", not {sign!r}.')
    return storage.NumberFormat(sign) if sign else None
