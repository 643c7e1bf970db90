"""Which seeds of a property test run when. tests/conftest.py adds the flag `--all-seeds`."""

import os

import pytest

SLOW_SHARE = 0.03  # the slow tests run this share of the seeds, so that they end in a few minutes

ALL_SEEDS = "CHAINPLAN_ALL_SEEDS"  # the flag sets this variable

# Marks a seed or a long case that runs only with `--all-seeds`.
EXHAUSTIVE = pytest.mark.exhaustive


def seeds(quick, total, first=0, slow=None):
    """The seeds from `first` up to `total`, as parameters.

    The first `quick` of them are quick tests. The slow tests go on from there with `slow` more,
    or else a share of the rest, and `--all-seeds` runs them all. The seeds that run are
    consecutive, because tests choose the engine or the risk weight by a seed's remainder.
    """
    slow_from = first + quick
    share = max(1, round(SLOW_SHARE * (total - slow_from)))
    exhaustive_from = slow_from + (share if slow is None else slow)
    if not os.environ.get(ALL_SEEDS):  # collecting all takes seconds; one keeps the list filled
        total = min(total, exhaustive_from + 1)
    return [
        *(pytest.param(s) for s in range(first, slow_from)),
        *(pytest.param(s, marks=pytest.mark.slow) for s in range(slow_from, exhaustive_from)),
        *(pytest.param(s, marks=EXHAUSTIVE) for s in range(exhaustive_from, total)),
    ]
