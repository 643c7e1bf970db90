"""The network as it runs: each place takes an item from its origins in fixed shares."""

import numpy as np

from domain.data.kinds import LANE
from solver.formulation.operation import Operation


def keep_shares(op: Operation) -> None:
    """What an origin sends, by all modes, is its share of what arrives. Others send nothing."""
    periods = np.arange(len(op.data.periods))[None, :]
    for shares in op.data.shares:
        flows = op.transport if shares.activity == LANE.activity else op.sales
        entries, needs = shares.of_routes(op.data)
        each_need = np.arange(shares.needs.max() + 1)
        arriving = op.stage.add_columns("arriving", each_need[:, None], periods)
        rows = op.rows("share", range(len(shares.needs)), 0, 0)
        op.stage.entries.add(rows[entries[entries >= 0]], flows[entries >= 0], 1)
        op.stage.entries.add(rows, arriving[shares.needs], -shares.shares[:, None])
        others = np.flatnonzero((entries < 0) & (needs >= 0))
        if len(others):
            rows = op.rows("no_share", each_need, upper=0)
            op.stage.entries.add(rows[needs[others]], flows[others], 1)
