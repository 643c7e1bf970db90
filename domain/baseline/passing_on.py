"""What the transfers carry if each depot takes in just what it ships, as it does in the model."""

import numpy as np

from domain.resolving.pairs import Indices
from domain.resolving.resolved import Floats

_MOST_STEPS = 500  # goods may go round between depots


def passed_on(items: Indices, origins: Indices, depots: Indices, quantities: Floats) -> Floats:
    """`depots` has the site that each flow fills, or -1 where the flow stays as it is."""
    fills = depots >= 0
    if not fills.any():
        return quantities
    size = max(origins.max(), depots.max()) + 1
    codes = np.concatenate([items * size + origins, (items * size + depots)[fills]])
    stocks, at = np.unique(codes, return_inverse=True)
    out, into = at[: len(items)], at[len(items) :]
    received = np.bincount(into, quantities[fills], len(stocks))
    shares = quantities[fills] / received[into].clip(1e-300)
    taken = np.bincount(out[~fills], quantities[~fills], len(stocks))
    senders, moved = out[fills], np.zeros(len(into))
    for _ in range(_MOST_STEPS):
        before, moved = moved, shares * (taken + np.bincount(senders, moved, len(stocks)))[into]
        if np.allclose(before, moved, rtol=1e-12, atol=0):
            break
    found = quantities.astype(float)
    found[fills] = moved
    return found
