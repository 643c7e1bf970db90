"""Plans in a project file. Each table of a plan is read when it is first used."""

from dataclasses import dataclass, field
from math import nan
from typing import Any

from domain.results.plan import PLAN_TABLES, Plan
from domain.results.plan_table import PlanTable
from storage.project.database import NewDatabase, PrivateCopy
from storage.project.schema import insert


def null_as_nan(value: float | None) -> float:
    """SQLite stores NaN as NULL. A failed solve may leave one, and the project must open."""
    return nan if value is None else value


@dataclass(frozen=True)
class _PlanReader:
    copy: PrivateCopy
    run: int
    tables: dict[str, PlanTable[Any]] = field(default_factory=dict)

    def __call__(self, name: str) -> PlanTable[Any]:
        with self.copy.reading(f"plan_{name}"):  # a second thread waits here, and reads nothing
            if name not in self.tables:
                rows = self.copy.read_rows(f"plan_{name}", self.run)
                self.tables[name] = _typed(name, rows)
            return self.tables[name]


def _typed(name: str, rows: list[tuple[Any, ...]]) -> PlanTable[Any]:
    table = PlanTable.of(PLAN_TABLES[name], rows)
    if not all(isinstance(text, str) for names in table.names.values() for text in names):
        raise ValueError("a name is missing")
    return table


def stored_plan(copy: PrivateCopy, run: int) -> Plan:
    return Plan.on_demand(_PlanReader(copy, run))


def write_plan(db: NewDatabase, run: int, plan: Plan | None) -> None:
    for name in PLAN_TABLES:
        table = f"plan_{name}"
        db.execute(f"delete from [{table}] where run = ?", (run,))
        if isinstance(reader := getattr(plan, "reader", None), _PlanReader):
            reader.copy.copy_rows(table, reader.run, db, run)
        elif plan:
            insert(db, table, ((run, *row) for row in plan.table(name)))
