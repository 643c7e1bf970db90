"""Reads files, folders and zips into raw sheets. This is the slow first step of an import."""

import re
from collections import Counter
from collections.abc import Mapping
from dataclasses import dataclass, field, replace
from functools import partial
from itertools import pairwise
from pathlib import Path

from domain.data import limits
from domain.data.chain import Chain
from domain.data.problems import InputError, Place, Problem, warning
from domain.data.tables import TABLES
from domain.wording import listing
from storage.cells.name_matching import table_named
from storage.cells.raw_sheet import RawSheet
from storage.disk import reading
from storage.disk.atomic import pending_drafts
from storage.importing.sheet_matching import file_stem, first_rows, named_files
from storage.text.encodings import known_encoding
from storage.text.reader import Content, read_text_files

_TEXT_SUFFIXES = (".txt", ".tab", ".dat", ".prn", ".psv")
_DATA_SUFFIXES = (*_TEXT_SUFFIXES, ".json", ".xml", ".parquet", ".numbers", ".dbf", ".gz", ".zip")
_BYTES_LOOKED_AT = 4000


@dataclass(frozen=True)
class Survey:
    sheets: tuple[RawSheet, ...]  # their names are unique
    problems: tuple[Problem, ...] = ()  # problems of a folder as a whole


@dataclass
class _Found:
    sheets: list[RawSheet] = field(default_factory=list)
    text_files: dict[Path, Content] = field(default_factory=dict)
    problems: list[Problem] = field(default_factory=list)


def survey(*paths: Path | str, encoding: str | None = None) -> Survey:
    """Each path is a folder or a zip of tables, a text file, a workbook or a project."""
    found = _Found()
    for path in map(Path, paths):
        kind = reading.kind_of(path)
        if path.is_dir():
            _add_folder(found, path)
        elif kind == "csv":
            found.text_files[path] = _content(path)
        elif kind == "workbook":
            _add_workbook_or_zip(found, path)
        else:
            from storage.project.file import read_project

            found.sheets += _sheets_of(read_project(path)[0].chain)
    sheets = found.sheets + read_text_files(found.text_files, encoding and known_encoding(encoding))
    seen: Counter[str] = Counter()
    for at, sheet in enumerate(sheets):
        seen[sheet.name] += 1
        if seen[sheet.name] > 1:
            sheets[at] = replace(sheet, name=f"{sheet.name} [{seen[sheet.name]}]")
    return Survey(tuple(sheets), tuple(found.problems))


def _content(path: Path) -> Content:
    return partial(reading.read_bytes, path, limits.FILE_BYTES)


def _add_folder(found: _Found, folder: Path) -> None:
    try:
        entries, drafts = reading.visible_files(folder), pending_drafts(folder)
    except OSError as error:
        raise reading.unreadable(folder, error) from error
    files = {path: path for path in entries} | drafts
    _add_files(found, f"folder {folder}", {path: _content(each) for path, each in files.items()})
    if drafts:
        message = (
            f"A save to {folder} was interrupted. All its new tables were read, but other "
            "programs will see some old ones."
        )
        found.problems.append(warning(None, message, "Save to the folder again."))


def _add_workbook_or_zip(found: _Found, path: Path) -> None:
    from storage.workbook.reader import files_in_zip

    content = _content(path)()
    packed = files_in_zip(str(path), content)
    if packed is None:
        found.sheets += _workbook(path, content)
        return
    files = {
        path / part.lstrip("/"): partial(bytes, each)
        for part, each in packed.items()
        if all(map(reading.is_visible, Path(part).parts)) and not part.startswith("__MACOSX")
    }
    _add_files(found, f"zip {path}", files)


def _add_files(found: _Found, where: str, files: Mapping[Path, Content]) -> None:
    """Add a folder's tables. If any file has a table's name, other workbooks stay closed."""
    named = named_files([path.name for path in files])
    texts = [
        path
        for path in files
        if path.suffix.lower() in reading.TEXT_SUFFIXES
        and (path.suffix.lower() != ".txt" or path.name in named)
    ]
    books = [path for path in files if path.suffix.lower() in reading.WORKBOOK_SUFFIXES]
    if not texts and not books:
        projects = [path for path in files if path.suffix.lower() == ".chainplan"]
        hint = f"Did you mean {projects[0]}?" if projects else "Give the one that holds demand.csv."
        raise InputError(f"The {where} has no CSV tables or workbooks. {hint}")
    found.text_files |= {path: files[path] for path in texts}
    present = {named[path.name][0]: path for path in texts if path.name in named}
    unopened = []
    for path in (path for path in files if path not in texts):
        table, distance = named.get(path.name, (None, 0))
        if path not in books:
            table, distance = table_named(path.name.lstrip(".").partition(".")[0]) or (None, 0)
            if table and table not in present and not distance:
                found.problems.append(_unreadable_table(path, table))
            elif _may_hold_a_table(path, files[path]):
                unopened.append(path.name)
        elif table in present:
            message = f"The file {path.name} was ignored, as {present[table].name} is this table."
            remedy = f"If {path.name} is the one that you mean, move the other away."
            found.problems.append(warning(Place(table), message, remedy))
        elif table or not named:
            found.sheets += _workbook_among_others(path, files[path])
        else:
            unopened.append(path.name)
    if unopened:
        message = f"Ignored, since no table has such a name: {listing(unopened, 5)}."
        remedy = "If a file holds a table, give it the table's name, as a CSV file or a workbook."
        found.problems.append(warning(None, message, remedy))


def _may_hold_a_table(path: Path, content: Content) -> bool:
    """Whether a file of data has a table's name among its words, or its text has columns."""
    suffix = path.suffix.lower()
    if suffix not in _DATA_SUFFIXES:
        return False
    words = re.findall(r"[^\W\d_]+", path.stem)
    if any(map(table_named, (*words, *map(" ".join, pairwise(words))))):
        return True
    try:
        lines = content()[:_BYTES_LOOKED_AT].splitlines() if suffix in _TEXT_SUFFIXES else []
    except InputError:
        return False
    rows = [line for line in lines if re.search(rb"[,;\t|]\0?[0-9]", line)]
    return len(rows) > 0 and 2 * len(rows) >= len(list(filter(None, lines)))


def _unreadable_table(path: Path, table: str) -> Problem:
    """Report a table in an unreadable file. Without it, the chain might solve to a wrong answer."""
    message = f"The file {path.name} is of a kind that cannot be read."
    problem = Problem(Place(table), message, f"Save it as {table}.csv, or move it away.")
    return problem if path.suffix.lower() == ".numbers" else replace(problem, severity="warning")


def _workbook_among_others(path: Path, content: Content) -> list[RawSheet]:
    try:
        return _workbook(path, content(), is_alone=False)
    except InputError as error:
        return [RawSheet(path.name, problems=error.problems, is_whole_file=True)]


def _workbook(path: Path, content: bytes, is_alone: bool = True) -> list[RawSheet]:
    """The workbook's sheets. If only the file is named after a table, the first takes its name."""
    from storage.workbook.reader import read_workbook

    sheets = read_workbook(str(path), content)
    filled = [sheet for sheet in sheets if sheet.problems or first_rows(sheet)]
    is_named = bool(table_named(file_stem(path.name))) or (len(filled) == 1 and not is_alone)
    if filled and is_named and not any(table_named(sheet.name) for sheet in filled):
        return [replace(filled[0], name=path.name, is_whole_file=True), *filled[1:]]
    return sheets


def _sheets_of(chain: Chain) -> list[RawSheet]:
    sheets = []
    for name, table in TABLES.items():
        if rows := [["" if cell is None else cell for cell in row] for row in chain.rows(name)]:
            sheets.append(RawSheet(name, [table.column_names, *rows]))
    return sheets
