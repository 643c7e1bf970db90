"""Loading and saving a project, a workbook or a folder. Libraries are imported on first use."""

from collections.abc import Callable, Mapping
from dataclasses import dataclass
from pathlib import Path
from typing import Any

from domain import MADE_WITH
from domain.data.chain import Chain
from domain.data.folding import is_folded
from domain.data.problems import InputError, Problem, RowNumbers, editor_row_number, renumbered
from domain.data.tables import TABLES
from domain.project import Project
from domain.results.run import Run
from storage.cells.numbers import NumberFormat
from storage.disk.atomic import write_file
from storage.disk.reading import FileKind, Stamp, kind_of, kind_to_write
from storage.importing.choices_and_result import Choices, Import
from storage.importing.pipeline import interpret, interpret_records
from storage.importing.source_files import survey
from storage.text.writer import tables_kept_in, write_folder


@dataclass(frozen=True)
class Loaded:
    project: Project
    kind: FileKind | None = None  # None if the data came from no file
    row_numbers: RowNumbers = editor_row_number
    notes: tuple[Problem, ...] = ()  # warnings, such as columns that were ignored
    stamp: Stamp | None = None  # of a project file


def load(
    path: Path | str, number_format: NumberFormat | None = None, encoding: str | None = None
) -> Loaded:
    """Unfinished data loads. What cannot be read raises, with rows numbered as in the file."""
    path = Path(path)
    kind = kind_of(path)
    if kind == "project":
        from storage.project.file import read_project

        project, stamp, notes = read_project(path)
        return Loaded(project, kind, notes=notes, stamp=stamp)
    if kind == "csv" and not path.is_dir():
        raise InputError(
            f"{path} is one table, and a study has several. Give the folder that holds them all."
        )
    found = interpret(survey(path, encoding=encoding), Choices(number_format=number_format))
    return _loaded(found, kind)


def load_tables(tables: Mapping[str, Any], number_format: NumberFormat | None = None) -> Loaded:
    return _loaded(interpret_records(tables, Choices(number_format=number_format)), None)


def _loaded(found: Import, kind: FileKind | None) -> Loaded:
    if not found.ok:
        raise InputError(renumbered(problem, found.row_numbers) for problem in _all_problems(found))
    return Loaded(Project(found.apply(Chain())), kind, found.row_numbers, found.problems)


def save(
    project: Project, path: Path | str, stamp: Stamp | None = None, overwrite: bool = True
) -> Stamp | None:
    """All or nothing. Only a project file keeps variants and runs, and has a stamp.

    Give the stamp of the last load or save, to get ConflictError if the file has changed since.
    """
    path = Path(path)
    kind = "project" if stamp else kind_to_write(path)
    try:
        if kind == "project":
            from storage.project.file import write_project

            return write_project(project, path, stamp, overwrite)
        if kind == "csv":
            write_folder(project.chain, path, overwrite, _tables_with_foreign_files(path))
        else:
            from storage.workbook.writer import workbook_bytes

            write_file(path, workbook_bytes(project.chain), overwrite)
    except UnicodeEncodeError as error:
        near = ascii(error.object[max(error.start - 20, 0) : error.end + 20])
        raise InputError(
            f"{path} was not saved: the text {near} has a broken character. Type it again."
        ) from error
    return None


def _tables_with_foreign_files(folder: Path) -> list[str]:
    """Tables added since format 1 whose file name the user already uses for something else."""
    files = {t: folder / name for t, name in tables_kept_in(folder).items() if TABLES[t].since > 1}
    doubtful = [
        table for table, file in files.items() if not interpret(survey(file)).sheets[0].table
    ]
    if any(is_folded(TABLES[table]) for table in doubtful):  # known only by the others' names
        ours = {sheet.name for sheet in interpret(survey(folder)).sheets if sheet.table}
        return [table for table in doubtful if files[table].name not in ours]
    return doubtful


def update_runs(
    path: Path | str, change: Callable[[tuple[Run, ...]], tuple[Run, ...]]
) -> tuple[tuple[Run, ...], Stamp]:
    """Give `change` the runs that the project file has now, and store the runs that it returns.

    It is all or nothing, other writers wait, and the rest of the file stays as it is.
    Returns those runs, each with an id, and the file's new stamp.
    """
    from storage.project import file

    return file.update_runs(Path(path), change)


def refuse_to_replace_a_chain(path: Path) -> None:
    """A report may replace an earlier report, but never a file that holds a chain's data."""
    try:
        found = interpret(sheets := survey(path))
    except InputError:
        return
    tables = {table for table, rows in found.tables.items() if rows}
    if any(row and row[0] == MADE_WITH for sheet in sheets.sheets[:1] for row in sheet.rows):
        tables &= {"periods", "items", "plants", "markets"}  # a report has none of these
    if tables:
        raise InputError(f"{path} holds a study's data. Give the report another name.")


def _all_problems(found: Import) -> list[Problem]:
    """The problems of reading, plus the errors in the data that those did not cause."""
    from domain.checks import check
    from domain.checks.cells import cell_problems

    chain = found.apply(Chain())
    places = {problem.place for problem in found.problems if problem.is_error}
    is_whole = all(place and place.row is not None for place in places)
    unsettled = {place.table for place in places if place and found.ambiguous}
    further = [
        problem
        for problem in (check(chain) if is_whole else cell_problems(chain))
        if problem.is_error
        and problem.place not in places
        and not (problem.place and problem.place.table in unsettled)
    ]
    return sorted([*found.problems, *further], key=lambda problem: not problem.is_error)
