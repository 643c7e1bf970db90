"""Open and save a chain, whatever it is kept in."""

import csv
from dataclasses import dataclass
from pathlib import Path

from domain.chain import Chain
from domain.problems import InputError, Problem, RowNumbers
from domain.project import Project
from domain.tables import TABLES
from storage.cells import column_at, guarded_text, parse_cell, unguard


@dataclass(frozen=True)
class Loaded:
    project: Project
    kind: str
    row_numbers: RowNumbers
    notes: tuple[Problem, ...] = ()


def load(path: Path | str) -> Loaded:
    path = Path(path)
    if not path.is_dir():
        raise InputError(f"{path} is not a folder of CSV tables.")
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


def save(project: Project, path: Path | str) -> None:
    Path(path).mkdir(parents=True, exist_ok=True)
    for name, table in TABLES.items():
        with (Path(path) / f"{name}.csv").open("w", encoding="utf-8", newline="") as file:
            rows = ([guarded_text(cell) for cell in row] for row in project.chain.rows(name))
            csv.writer(file).writerows([table.column_names, *rows])
