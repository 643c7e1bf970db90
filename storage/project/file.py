"""Reading, saving and adding to a project file."""

import os
import sqlite3
from collections.abc import Callable, Iterable, Iterator
from contextlib import closing, contextmanager
from dataclasses import replace
from hashlib import sha256
from io import BytesIO
from itertools import count
from pathlib import Path

from sqlite_utils import Database

from domain.data import limits
from domain.data.chain import Chain
from domain.data.problems import InputError, Problem
from domain.project import Project, new_run_id
from domain.results.run import Run
from storage.disk.atomic import replace_files, write_lock
from storage.disk.reading import ConflictError, Stamp, open_to_read
from storage.project import data, migrations
from storage.project.database import NewDatabase, PrivateCopy, format_of
from storage.project.other_tools import locked_against_tools, refuse_unfinished_change
from storage.project.runs import read_runs, write_runs
from storage.project.schema import SCHEMA, create_tables


def read_project(path: Path) -> tuple[Project, Stamp, tuple[Problem, ...]]:
    copy = _open(path)
    with copy.reading() as db:
        chain = data.read_chain(db)
        runs = read_runs(copy, chain)
        project = Project(chain, data.read_variants(db), runs, data.read_remembered(db))
        return project, copy.stamp, _warnings_of_additions(db)


def write_project(project: Project, path: Path, stamp: Stamp | None, overwrite: bool) -> Stamp:
    with _new_database(path) as db:
        create_tables(db, migrations.current_format())
        data.write_chain(db, project.chain)
        data.write_variants(db, project.variants)
        data.write_remembered(db, project.remembered)
        write_runs(db, project.runs)
        content = db.conn.serialize()
    with write_lock(path, overwrite) as target, locked_against_tools(target) as old:
        if stamp is not None and old is not None and _stamp(old) != stamp:
            raise ConflictError(
                f"{path} was changed by another window or command since it was opened here, "
                "so it was not overwritten. Save under another name to keep both."
            )
        _replace(target, old, content)
    return _stamp(content)


def update_runs(
    path: Path, change: Callable[[tuple[Run, ...]], tuple[Run, ...]]
) -> tuple[tuple[Run, ...], Stamp]:
    with write_lock(path) as target, locked_against_tools(target) as old:
        copy = PrivateCopy(BytesIO(old), path) if old else _open(path)
        stored = read_runs(copy, Chain())
        runs = _with_ids(change(stored))
        with _new_database(path) as db, copy.reading() as source:
            source.conn.backup(db.conn)
            write_runs(db, runs, stored)
            content = db.conn.serialize()
        _replace(target, old, content)
    return runs, _stamp(content)


def _open(path: Path) -> PrivateCopy:
    target = Path(os.path.realpath(path)) if path.is_symlink() else path
    refuse_unfinished_change(target)
    with open_to_read(target, limits.PROJECT_BYTES) as file:
        return PrivateCopy(file, path)


@contextmanager
def _new_database(path: Path) -> Iterator[NewDatabase]:
    try:
        with closing(NewDatabase()) as db:
            yield db
    except (sqlite3.Error, InputError) as error:  # SQLite's own limit is just above ours
        if getattr(error.__cause__ or error, "sqlite_errorcode", None) == sqlite3.SQLITE_FULL:
            raise _too_large(path) from error
        raise


def _too_large(path: Path) -> InputError:
    return InputError(
        f"{path} was not saved: it would be larger than the limit of "
        f"{limits.megabytes(limits.PROJECT_BYTES)}. Delete some runs."
    )


def _with_ids(runs: Iterable[Run]) -> tuple[Run, ...]:
    """A run gets a new id if it has none, or that of an earlier run."""
    by_id: dict[str | None, Run] = {}
    for run in runs:
        named = run if run.id and run.id not in by_id else replace(run, id=new_run_id())
        by_id[named.id] = named
    return tuple(by_id.values())


def _replace(target: Path, old: bytes | None, content: bytes) -> None:
    if len(content) > limits.PROJECT_BYTES:
        raise _too_large(target)
    if old and (version := format_of(old)) and version != migrations.current_format():
        _back_up(target, old, version)
    replace_files({target: content})


def _back_up(target: Path, content: bytes, version: int) -> None:
    """Keep a file that the release which wrote it can still open. No backup replaces another."""
    for number in count(1):
        tag = f"format-{version}" + (f"-{number}" if number > 1 else "")
        backup = target.with_name(f"{target.stem}.{tag}{target.suffix}")
        if not backup.exists():
            replace_files({backup: content})
        if backup.read_bytes() == content:
            return


def _stamp(content: bytes) -> Stamp:
    return sha256(content).hexdigest()


def _warnings_of_additions(db: Database) -> tuple[Problem, ...]:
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
