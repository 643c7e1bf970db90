"""Plans in a project file. Each table of a plan is read when it is first used."""

from dataclasses import dataclass, field
from math import nan
from sys import intern
from typing import Any

from domain.results.plan import PLAN_TABLES, Plan
from storage.project.database import NewDatabase, PrivateCopy
from storage.project.schema import SCHEMA, insert


def null_as_nan(value: float | None) -> float:
    """SQLite stores NaN as NULL. A failed solve may leave one, and the project must open."""
    return nan if value is None else value


# A few names fill hundreds of thousands of cells: `intern` keeps each once.
_CONVERTERS: dict[type, Any] = {str: intern, int: int, float: null_as_nan}


@dataclass(frozen=True)
class _PlanReader:
    copy: PrivateCopy
    run: int
    tables: dict[str, tuple[Any, ...]] = field(default_factory=dict)

    def __call__(self, name: str) -> tuple[Any, ...]:
        with self.copy.reading(f"plan_{name}"):  # a second thread waits here, and reads nothing
            if name not in self.tables:
                self.tables[name] = _typed(name, self.copy.read_rows(f"plan_{name}", self.run))
            return self.tables[name]


def _typed(name: str, rows: list[tuple[Any, ...]]) -> tuple[Any, ...]:
    _, *kinds = SCHEMA[f"plan_{name}"].values()
    columns = zip(kinds, zip(*rows, strict=True), strict=False)
    typed = (map(_CONVERTERS[kind], cells) for kind, cells in columns)
    return tuple(map(PLAN_TABLES[name]._make, zip(*typed, strict=True)))


def stored_plan(copy: PrivateCopy, run: int) -> Plan:
    return Plan.on_demand(_PlanReader(copy, run))


def write_plan(db: NewDatabase, run: int, plan: Plan | None) -> None:
    for name in PLAN_TABLES:
        table = f"plan_{name}"
        db.execute(f"delete from [{table}] where run = ?", (run,))
        if isinstance(reader := getattr(plan, "reader", None), _PlanReader):
            reader.copy.copy_rows(table, reader.run, db, run)
        elif plan:
            rows = getattr(plan, name)
            if name == "capacity":  # SQLite does not know numpy's whole numbers
                rows = (row._replace(level=int(row.level)) for row in rows)
            insert(db, table, ((run, *row) for row in rows))
