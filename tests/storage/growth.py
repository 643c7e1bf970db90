"""How time grows from a chain of the paper's size to one with ten times the scenarios.

python -m tests.storage.growth [CHAIN]
"""

import sys
import tempfile
import time
from pathlib import Path

from domain.checks import check, checked
from domain.data.chain import Chain
from domain.data.tables import TABLES
from domain.examples.paper_size import paper_size_chain
from domain.project import Project
from solver.formulation.model import formulate
from storage.api import load, save

FORMS = {"CSV": "tables", "workbook": "book.xlsx", "project": "plan.chainplan"}


def seconds(work, *arguments):
    start = time.process_time()
    work(*arguments)
    return time.process_time() - start


def timings(chain: Chain, folder: Path):
    found = {}
    for kind, name in FORMS.items():
        found[f"save {kind}"] = seconds(save, Project(chain), folder / name)
        found[f"read {kind}"] = seconds(load, folder / name)
    found["check"] = seconds(check, chain)
    found["build the model"] = seconds(formulate, checked(chain))
    return found


def with_scenarios_copied(chain, times):
    for name, table in TABLES.items():
        if "scenario" in table.column_names:
            at, rows = table.position("scenario"), chain.rows(name)
            copies = [
                (*row[:at], f"{row[at]} {copy}", *row[at + 1 :])
                for copy in range(1, times)
                for row in rows
                if row[at]
            ]
            chain = chain.with_rows(name, [*rows, *copies])
    return chain


def main(path=None):
    base, best = load(path).project.chain if path else paper_size_chain(1), []
    for times in (1, 10):
        chain = with_scenarios_copied(base, times)
        print(f"{times}×: {sum(len(chain.rows(name)) for name in TABLES):,} rows")
        with tempfile.TemporaryDirectory() as folder:
            # A new name each time, since the checks remember the last chains.
            tries = [
                timings(chain.with_setting("name", f"try {n}"), Path(folder)) for n in range(3)
            ]
        best.append({step: min(each[step] for each in tries) for step in tries[0]})
    for step, small in best[0].items():
        print(f"{step:16}{small:7.2f} s{best[1][step]:7.2f} s{best[1][step] / small:7.1f}×")


if __name__ == "__main__":
    main(*sys.argv[1:])
