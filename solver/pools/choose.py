"""Opens the pool that the settings ask for."""

from collections.abc import Callable
from typing import Any

from solver.pools.base import Pool
from solver.standing import Standing


def open_pool(make_bench: Callable[[], Any], standing: Standing) -> Pool:
    return Pool(make_bench, standing.check)
