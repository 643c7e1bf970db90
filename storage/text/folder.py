"""Which files of a folder are its tables."""

from collections.abc import Iterable, Iterator
from pathlib import Path

from domain.data.problems import InputError, Place, Problem
from storage.cells.headers import table_named
from storage.disk.atomic import pending_drafts
from storage.disk.reading import TEXT_SUFFIXES, unreadable

_SPREADSHEETS = (".xlsx", ".xlsm", ".xlsb", ".xls", ".ods", ".numbers")


def visible_files(folder: Path) -> list[Path]:
    """Without hidden files and Excel's lock files."""
    return sorted(
        path
        for path in folder.iterdir()
        if not path.name.startswith((".", "~$")) and not path.is_dir()
    )


def tables_in(folder: Path) -> tuple[dict[Path, Path], list[Problem]]:
    """Each text file and where its bytes are, and what a reader of the folder should know."""
    try:
        entries, drafts = visible_files(folder), pending_drafts(folder)
    except OSError as error:
        raise unreadable(folder, error) from error
    files = {path: path for path in entries if _is_text_table(path)} | drafts
    if not files:
        others = [path for path in entries if path.suffix.lower() in (".xlsx", ".chainplan")]
        hint = f"Did you mean {others[0]}?" if others else "Give the folder that holds demand.csv."
        raise InputError(f"The folder {folder} has no CSV tables. {hint}")
    problems = list(_saved_as_spreadsheets(entries, files))
    if drafts:
        message = (
            f"A save to {folder} was interrupted. All its new tables were read, but other "
            "programs will see some old ones."
        )
        problems.append(Problem(None, message, "Save to the folder again.", "warning"))
    return files, problems


def _is_text_table(path: Path) -> bool:
    suffix = path.suffix.lower()
    return suffix in TEXT_SUFFIXES and (suffix != ".txt" or table_named(path.stem) is not None)


def _saved_as_spreadsheets(entries: Iterable[Path], read: Iterable[Path]) -> Iterator[Problem]:
    """Without its lanes.xlsx a chain would still solve, to another answer."""
    present = {named[0] for path in read if (named := table_named(path.stem))}
    for path in entries:
        table, distance = table_named(path.stem) or ("", None)
        if distance == 0 and table not in present and path.suffix.lower() in _SPREADSHEETS:
            message = f"The file {path.name} is a workbook, and a folder's tables must be CSV."
            yield Problem(Place(table), message, f"Save it as {table}.csv, or move it away.")
