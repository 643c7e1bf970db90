"""Reading, saving and adding to a project file."""

import os
from collections.abc import Callable, Iterable
from dataclasses import replace
from hashlib import sha256
from itertools import count
from pathlib import Path

from sqlite_utils import Database

from domain.data import limits
from domain.data.problems import InputError, Problem
from domain.project import Project, new_run_id
from domain.results.run import Run
from storage.disk.atomic import replace_files, sole_writer
from storage.disk.reading import ConflictError, Stamp
from storage.project import data, migrations
from storage.project.image import format_of, kept_from_tools, new_database, opened, read_image
from storage.project.runs import read_runs, write_runs
from storage.project.schema import SCHEMA


def read_project(path: Path) -> tuple[Project, Stamp, tuple[Problem, ...]]:
    image = read_image(Path(os.path.realpath(path)) if path.is_symlink() else path)
    with opened(image, path) as db:
        chain = data.read_chain(db)
        runs = read_runs(db, chain)
        project = Project(chain, data.read_variants(db), runs, data.read_remembered(db))
        return project, _stamp(image), _additions(db)


def write_project(project: Project, path: Path, stamp: Stamp | None, overwrite: bool) -> Stamp:
    with new_database() as db:
        with db.atomic():
            data.write_chain(db, project.chain)
            data.write_variants(db, project.variants)
            data.write_remembered(db, project.remembered)
            write_runs(db, project.runs)
        image = db.conn.serialize()
    with sole_writer(path, overwrite) as target, kept_from_tools(target) as old:
        if stamp is not None and old is not None and _stamp(old) != stamp:
            raise ConflictError(
                f"{path} was changed by another window or command since it was opened here, "
                "so it was not overwritten. Save under another name to keep both."
            )
        _replace(target, old, image)
    return _stamp(image)


def update_runs(
    path: Path, change: Callable[[tuple[Run, ...]], tuple[Run, ...]]
) -> tuple[tuple[Run, ...], Stamp]:
    with sole_writer(path) as target, kept_from_tools(target) as old:
        with opened(old or read_image(target), path) as db:
            stored = read_runs(db, data.read_chain(db))
        runs = _with_ids(change(stored))
        with opened(old or read_image(target), path) as db:
            with db.atomic():
                write_runs(db, runs, stored)
            image = db.conn.serialize()
        _replace(target, old, image)
    return runs, _stamp(image)


def _with_ids(runs: Iterable[Run]) -> tuple[Run, ...]:
    """A run gets a new id if it has none, or that of an earlier run."""
    by_id: dict[str | None, Run] = {}
    for run in runs:
        named = run if run.id and run.id not in by_id else replace(run, id=new_run_id())
        by_id[named.id] = named
    return tuple(by_id.values())


def _replace(target: Path, old: bytes | None, image: bytes) -> None:
    if len(image) > limits.PROJECT_BYTES:
        raise InputError(
            f"{target} was not saved: it would be larger than the limit of "
            f"{limits.megabytes(limits.PROJECT_BYTES)}. Delete some runs."
        )
    if old and (version := format_of(old)) and version != migrations.current_format():
        _back_up(target, old, version)
    replace_files({target: image})


def _back_up(target: Path, image: bytes, version: int) -> None:
    """Keep a file that the release which wrote it can still open. No backup replaces another."""
    for number in count(1):
        tag = f"format-{version}" + (f"-{number}" if number > 1 else "")
        backup = target.with_name(f"{target.stem}.{tag}{target.suffix}")
        if not backup.exists():
            replace_files({backup: image})
        if backup.read_bytes() == image:
            return


def _stamp(image: bytes) -> Stamp:
    return sha256(image).hexdigest()


def _additions(db: Database) -> tuple[Problem, ...]:
    """Warn of tables and columns that someone added with SQL."""
    added = []
    for table in db.tables:
        if table.name in SCHEMA:
            extra = [each.name for each in table.columns if each.name not in SCHEMA[table.name]]
            added += [f"column {table.name}.{name}" for name in extra]
        elif not table.name.startswith("sqlite_"):
            added.append(f"table {table.name}")
    message = "The {} is not part of a project, and a save from the window will not keep it."
    remedy = "Keep it in a database of its own."
    return tuple(Problem(None, message.format(each), remedy, "warning") for each in added)
