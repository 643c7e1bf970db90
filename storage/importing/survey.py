"""What is in the files that a user points at: the slow first step of an import."""

from collections import Counter
from dataclasses import dataclass, replace
from pathlib import Path

from domain.data.chain import Chain
from domain.data.problems import Problem
from domain.data.tables import TABLES
from storage.cells.sheets import Sheet
from storage.disk.reading import kind_of
from storage.text.encodings import known_encoding
from storage.text.folder import tables_in
from storage.text.reader import read_text_files


@dataclass(frozen=True)
class Survey:
    sheets: tuple[Sheet, ...]  # no two have one name
    problems: tuple[Problem, ...] = ()  # of a folder as a whole


def survey(*paths: Path | str, encoding: str | None = None) -> Survey:
    """Each path is a folder of CSV files, one such file, a workbook or a project."""
    sheets: list[Sheet] = []
    problems: list[Problem] = []
    text_files: dict[Path, Path] = {}
    for path in map(Path, paths):
        kind = kind_of(path)
        if path.is_dir():
            files, remarks = tables_in(path)
            text_files |= files
            problems += remarks
        elif kind == "csv":
            text_files[path] = path
        elif kind == "workbook":
            from storage.workbook.reader import read_workbook

            sheets += read_workbook(path)
        else:
            from storage.project.file import read_project

            sheets += _sheets_of(read_project(path)[0].chain)
    sheets += read_text_files(text_files, encoding and known_encoding(encoding))
    seen: Counter[str] = Counter()
    for at, sheet in enumerate(sheets):
        seen[sheet.name] += 1
        if seen[sheet.name] > 1:
            sheets[at] = replace(sheet, name=f"{sheet.name} [{seen[sheet.name]}]")
    return Survey(tuple(sheets), tuple(problems))


def _sheets_of(chain: Chain) -> list[Sheet]:
    return [
        Sheet(name, [table.column_names, *([_raw(cell) for cell in row] for row in rows)])
        for name, table in TABLES.items()
        if (rows := chain.rows(name))
    ]


def _raw(cell: str | float | None) -> str | float:
    return "" if cell is None else cell
