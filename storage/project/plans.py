"""Plans in a project file. Each table of a plan is read when it is first used.

A table is kept as rows. A large one is kept in `plan_blocks`, and its rows hold only its totals.
"""

import json
from collections.abc import Iterator
from dataclasses import dataclass, field
from functools import cached_property
from itertools import accumulate
from math import nan
from typing import Any

from domain.results.plan import PLAN_TABLES, Plan
from domain.results.plan_table import ROUTE_FACTS, Block, PlanTable
from storage.project.data import to_json
from storage.project.database import NewDatabase, PrivateCopy
from storage.project.plan_blocks import MOST_ROWS, packed, unpacked
from storage.project.schema import insert

MOST_PLAIN_ROWS = 500_000  # of one table of one run
_MOST_PACKED_ROWS = 200_000_000  # a file that claims more would use up the memory
_BLOCKS = "plan_blocks"
_CONTENTS = 0  # the number of the block that lists the others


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
                if rows and rows[0][2] is None:
                    self.tables[name] = _PackedTable(self.copy, self.run, name, rows)
                else:
                    self.tables[name] = _checked(PlanTable.of(PLAN_TABLES[name], rows))
            return self.tables[name]


def _checked(table: PlanTable[Any]) -> PlanTable[Any]:
    for names in table.names.values():
        if len(set(names)) < len(names) or not all(isinstance(text, str) for text in names):
            raise ValueError("a name is missing or repeated")
    return table


class _PackedTable(PlanTable[Any]):
    """Its length and its totals by scenario and period are known before a block is read."""

    def __init__(self, copy: PrivateCopy, run: int, name: str, totals: list[tuple[Any, ...]]):
        self._copy, self._run, self._name, self.row_type = copy, run, name, PLAN_TABLES[name]
        self._contents = json.loads(self._parts(_CONTENTS)["contents"])
        kinds = self.row_type.__annotations__
        names = {"mode": [""], **self._contents["names"]}  # format 5 had no modes
        self.names = {c: tuple(names[c]) for c in kinds if kinds[c] is str}
        self.ends = list(accumulate(int(block["rows"]) for block in self._contents["blocks"]))
        amounts = {c: at for at, c in enumerate(kinds) if c not in (*self.names, *ROUTE_FACTS)}
        self.by_case = {
            row[:2]: {name: null_as_nan(row[at]) for name, at in amounts.items()} for row in totals
        }
        is_known = (
            s in self.names["scenario"] and p in self.names["period"] for s, p in self.by_case
        )
        if not (0 < len(_checked(self)) <= _MOST_PACKED_ROWS and all(is_known)):
            raise ValueError("a table's contents make no sense")

    @cached_property
    def blocks(self) -> list[Block]:  # type: ignore[override]
        with self._copy.reading(_BLOCKS):  # a second thread waits here, and reads nothing
            if "blocks" not in vars(self):
                vars(self)["blocks"] = PlanTable(self.row_type, self.names, self._read()).blocks
            return vars(self)["blocks"]

    def _read(self) -> Iterator[dict[str, Any]]:
        for number, block in enumerate(self._contents["blocks"], _CONTENTS + 1):
            if sorted(parts := self._parts(number)) != block["parts"]:
                raise ValueError("a block has lost a part")
            yield unpacked(parts, int(block["rows"]), self.row_type, self.names)

    def _parts(self, block: int) -> dict[str, bytes]:
        query = (
            f"select part, content from {_BLOCKS} where run = ? and table_name = ? and block = ?"
        )
        with self._copy.reading(_BLOCKS) as db:
            return dict(db.execute(query, (self._run, self._name, block)).fetchall())


def stored_plan(copy: PrivateCopy, run: int) -> Plan:
    return Plan.on_demand(_PlanReader(copy, run))


def write_plan(db: NewDatabase, run: int, plan: Plan | None) -> None:
    reader = getattr(plan, "reader", None)
    for table in (*(f"plan_{name}" for name in PLAN_TABLES), _BLOCKS):
        db.execute(f"delete from [{table}] where run = ?", (run,))
        if isinstance(reader, _PlanReader):
            reader.copy.copy_rows(table, reader.run, db, run)
    if plan and not isinstance(reader, _PlanReader):
        for name in PLAN_TABLES:
            _write_table(db, run, name, plan.table(name))


def _write_table(db: NewDatabase, run: int, name: str, table: PlanTable[Any]) -> None:
    if len(table) <= MOST_PLAIN_ROWS:
        insert(db, f"plan_{name}", table.cells(run))
        return
    others = table.row_type._fields[2:]  # those that have no total are NULL
    totals = ((run, *case, *map(sums.get, others)) for case, sums in table.by_case.items())
    insert(db, f"plan_{name}", totals)
    insert(db, _BLOCKS, ((run, name, *row) for row in _block_rows(table)))


def _block_rows(table: PlanTable[Any]) -> Iterator[tuple[int, str, bytes]]:
    listed: list[dict[str, Any]] = []
    for whole in table.blocks:
        for start in range(0, whole.size, MOST_ROWS):
            size = min(MOST_ROWS, whole.size - start)
            block = Block(size, whole.take(slice(start, start + size)))
            parts = packed(block, table.row_type, table.names)
            listed.append({"rows": size, "parts": sorted(parts)})
            yield from ((len(listed), *part) for part in parts.items())
    yield _CONTENTS, "contents", to_json({"names": table.names, "blocks": listed}).encode()
