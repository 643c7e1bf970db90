"""Open and save a chain, whatever it is kept in."""

import csv
from dataclasses import dataclass
from pathlib import Path

from domain.chain import Chain
from domain.problems import Problem, RowNumbers, editor_row_number
from domain.project import Project
from domain.run import Run
from domain.tables import TABLES
from storage.cells import column_at, guarded_text, parse_cell, unguard
from storage.numbers import NumberFormat
from storage.reading import ConflictError, FileKind, Stamp, kind_of, refuse_existing

__all__ = ["ConflictError", "Loaded", "Stamp", "append_run", "kind_of", "load", "save"]


@dataclass(frozen=True)
class Loaded:
    project: Project
    kind: FileKind
    row_numbers: RowNumbers = editor_row_number
    notes: tuple[Problem, ...] = ()
    stamp: Stamp | None = None


def load(
    path: Path | str, number_format: NumberFormat | None = None, encoding: str | None = None
) -> Loaded:
    path = Path(path)
    if kind_of(path) == "project":
        from storage.project.file import read_project

        project, stamp, notes = read_project(path)
        return Loaded(project, "project", notes=notes, stamp=stamp)
    tables = {}
    for name, table in TABLES.items():
        file = path / f"{name}.csv"
        if file.exists():
            with file.open(encoding="utf-8-sig", newline="") as lines:
                records = list(csv.DictReader(lines))
            columns = []
            for column in table.columns:
                texts = [record.get(column.name) or "" for record in records]
                parsed = {text: parse_cell(unguard(text), column) for text in set(texts)}
                columns.append([parsed[text] for text in texts])
            tables[name] = list(zip(*columns, strict=True))
    tables["settings"] = [
        (key, parse_cell(str(value or ""), column_at("settings", (key, value), 1)))
        for key, value in tables.get("settings", ())
    ]
    return Loaded(Project(Chain(tables)), "csv", lambda table, row: row + 2)


def append_run(path: Path | str, run: Run) -> None:
    from storage.project import file

    file.append_run(Path(path), run)


def save(
    project: Project, path: Path | str, stamp: Stamp | None = None, overwrite: bool = True
) -> Stamp | None:
    if Path(path).suffix:
        from storage.project.file import write_project

        return write_project(project, Path(path), stamp, overwrite)
    refuse_existing(Path(path), overwrite)
    Path(path).mkdir(parents=True, exist_ok=True)
    for name, table in TABLES.items():
        with (Path(path) / f"{name}.csv").open("w", encoding="utf-8", newline="") as file:
            rows = ([guarded_text(cell) for cell in row] for row in project.chain.rows(name))
            csv.writer(file).writerows([table.column_names, *rows])
    return None
