"""Telling the kinds of file apart, and reading their bytes."""

import os
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from pathlib import Path
from typing import BinaryIO, Literal

from domain.data import limits
from domain.data.problems import InputError
from storage.disk.locking import retry_while_held

FileKind = Literal["project", "csv", "workbook"]
Stamp = str  # a digest of a file's content, which shows whether the file has changed

SQLITE_MARK = b"SQLite format 3\0"
ZIP_MARK = b"PK\3\4"
OLD_OFFICE_MARK = bytes.fromhex("d0cf11e0a1b11ae1")
TEXT_SUFFIXES = (".csv", ".tsv", ".txt")
WORKBOOK_SUFFIXES = (".xlsx", ".xlsm", ".xlsb", ".xls", ".ods")
_BY_SUFFIX: dict[str, FileKind] = {
    ".chainplan": "project",
    **dict.fromkeys((*WORKBOOK_SUFFIXES, ".zip"), "workbook"),
    **dict.fromkeys(TEXT_SUFFIXES, "csv"),
}


class ConflictError(InputError):
    """Someone else has written the file since it was read."""


def kind_of(path: Path | str) -> FileKind:
    """Judge by the first bytes, or by the suffix if those are not known."""
    path = Path(path)
    try:
        if path.is_dir():
            return "csv"
        _require_file(path)
        with retry_while_held(lambda: path.open("rb")) as file:
            start = file.read(len(SQLITE_MARK))
    except OSError as error:
        raise unreadable(path, error) from error
    if start == SQLITE_MARK:
        return "project"
    if start.startswith((ZIP_MARK, OLD_OFFICE_MARK)):
        return "workbook"
    if path.suffix.lower() in _BY_SUFFIX:
        return _BY_SUFFIX[path.suffix.lower()]
    raise InputError(
        f"{path} is not a ChainPlan project (.chainplan), a workbook (.xlsx), "
        "or a folder or zip of tables. Give one of those."
    )


def kind_to_write(path: Path) -> FileKind:
    suffix = path.suffix.lower()
    if suffix in (".chainplan", ".xlsx"):
        return _BY_SUFFIX[suffix]
    if not suffix[1:2].isalpha() or os.path.isdir(path):  # “plan 1.2” has no suffix
        return "csv"
    with suppress(InputError):
        if kind_of(path) == "project":  # opened under another name
            return "project"
    raise InputError(
        f"A study cannot be written as {suffix}. End the name in .chainplan or .xlsx, or give no "
        "suffix for a folder of CSV tables."
    )


@contextmanager
def open_to_read(path: Path, most_bytes: int) -> Iterator[BinaryIO]:
    try:
        _require_file(path)
        if (size := path.stat().st_size) > most_bytes:
            raise InputError(
                f"{path} is too large: {limits.megabytes(size)}, where the limit is "
                f"{limits.megabytes(most_bytes)}. Check that it is the right file."
            )
        with retry_while_held(lambda: path.open("rb")) as file:
            yield file
    except OSError as error:
        raise unreadable(path, error) from error


def read_bytes(path: Path, most_bytes: int) -> bytes:
    with open_to_read(path, most_bytes) as file:
        return file.read()


def is_visible(name: str) -> bool:
    """Hidden files and Excel's lock files are not visible. iCloud's placeholders are."""
    return not name.startswith((".", "~$")) or name.endswith(".icloud")


def visible_files(folder: Path) -> list[Path]:
    return sorted(path for path in folder.iterdir() if is_visible(path.name) and not path.is_dir())


def unreadable(path: Path, error: OSError) -> InputError:
    if isinstance(error, FileNotFoundError):
        return InputError(f"There is no file or folder {path}. Check the name.")
    return InputError(f"{path} cannot be read: {error.strerror or error}.")


def refuse_existing(path: Path, overwrite: bool) -> None:
    """An empty folder may always be written to."""
    if not overwrite and path.exists() and (not path.is_dir() or any(path.iterdir())):
        raise InputError(f"{path} already exists. Choose another name, or add `force=True`.")


def _require_file(path: Path) -> None:
    path.stat()
    if not path.is_file():  # a pipe or a device could be read for ever
        raise InputError(f"{path} is not an ordinary file. Save the data in one, and give that.")
