"""Makes the scenarios of a branch build and close alike.

The branch's decisions are first-stage variables that cost nothing. Each scenario keeps its own
variables, which carry the costs, and a row ties them to those of its branch.
"""

import numpy as np

from solver.formulation import limits, schedule
from solver.formulation.builder import Stage
from solver.formulation.changes import changes_of
from solver.formulation.operation import Operation


def constrain_branches(first: Stage, op: Operation) -> None:
    """Repeat the rules of a schedule in the first stage, once for each branch and period."""
    if not len(op.x.later):
        return
    data, changes = op.data, changes_of(op.data)
    is_new = np.ones(op.x.size, dtype=bool)
    for columns in op.x.in_branch:
        own = (columns >= 0) & is_new[columns]
        if own.any():
            is_new[columns[own]] = False
            periods = np.isin(np.arange(len(data.periods)), changes.periods[own])
            tables = changes.level_at(columns), changes.closing_at(columns)
            branch = schedule.Schedule(first, data, op.x.levels, *tables, periods)
            schedule.constrain(branch, op.maxima.investment)
            limits.limit_sites_later(branch)


def follow_branches(op: Operation) -> None:
    """A scenario's variable equals that of its branch. Where it decides alone, the row is slack."""
    if not len(op.x.later):
        return
    in_branch, periods = op.x.in_branch, changes_of(op.data).periods
    shared = np.flatnonzero((in_branch >= 0).any(axis=0))
    in_branch = in_branch[:, shared]
    rows = op.stage.add_rows("branch", shared, periods[shared], lower=0, upper=in_branch < 0)
    op.stage.entries.add(rows, op.changes[shared], 1)
    scenarios, places = np.nonzero(in_branch >= 0)
    positions = in_branch[scenarios, places] - op.x.later[0]
    row_of, values = np.zeros_like(op.x.later), np.zeros((len(in_branch), len(op.x.later)))
    row_of[positions], values[scenarios, positions] = rows[places], -1.0
    op.stage.link.add(row_of, op.x.later, values)
