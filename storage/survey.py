"""What is in the files that a user points at: the slow first step of an import."""

from collections import Counter
from dataclasses import dataclass, replace
from pathlib import Path

from domain.chain import Chain
from domain.problems import InputError
from domain.tables import TABLES
from storage.headers import table_named
from storage.reading import TEXT_SUFFIXES, kind_of, unreadable
from storage.sheets import Sheet
from storage.text.encodings import known_encoding
from storage.text.reader import read_text_files


@dataclass(frozen=True)
class Survey:
    sheets: tuple[Sheet, ...]  # no two have one name


def survey(*paths: Path | str, encoding: str | None = None) -> Survey:
    """Each path is a folder of CSV files, one such file, a workbook or a project."""
    sheets: list[Sheet] = []
    text_files: list[Path] = []
    for path in map(Path, paths):
        kind = kind_of(path)
        if kind == "csv":
            text_files += _text_files(path) if path.is_dir() else [path]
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
    return Survey(tuple(sheets))


def _text_files(folder: Path) -> list[Path]:
    try:
        entries = sorted(p for p in folder.iterdir() if not p.name.startswith((".", "~$")))
    except OSError as error:
        raise unreadable(folder, error) from error
    files = [
        path
        for path in entries
        if path.suffix.lower() in TEXT_SUFFIXES
        and not path.is_dir()
        and (path.suffix.lower() != ".txt" or table_named(path.stem))
    ]
    if not files:
        others = [path for path in entries if path.suffix.lower() in (".xlsx", ".chainplan")]
        hint = f"Did you mean {others[0]}?" if others else "Give the folder that holds demand.csv."
        raise InputError(f"The folder {folder} has no CSV tables. {hint}")
    return files


def _sheets_of(chain: Chain) -> list[Sheet]:
    return [
        Sheet(name, [table.column_names, *([_raw(cell) for cell in row] for row in rows)])
        for name, table in TABLES.items()
        if (rows := chain.rows(name))
    ]


def _raw(cell: str | float | None) -> str | float:
    return "" if cell is None else cell
