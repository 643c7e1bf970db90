"""Sums by key over many batches. Memory follows the number of keys, and not of lines."""

import numpy as np

from domain.records.contents import Array


class Totals:
    def __init__(self, shape: tuple[int, ...], *names: str) -> None:
        self._shape = tuple(max(size, 1) for size in shape)
        self._keys = np.zeros(0, np.int64)
        self._sums = {name: np.zeros(0) for name in names}

    def add(self, keys: tuple[Array, ...], **figures: Array) -> None:
        """NaN adds nothing."""
        flat = np.concatenate([self._keys, np.ravel_multi_index(keys, self._shape)])
        self._keys, at = np.unique(flat, return_inverse=True)
        for name, old in self._sums.items():
            values = np.concatenate([old, np.nan_to_num(figures[name])])
            self._sums[name] = sum_by(at, values, len(self._keys))

    @property
    def keys(self) -> tuple[Array, ...]:
        return np.unravel_index(self._keys, self._shape)

    def __getitem__(self, name: str) -> Array:
        return self._sums[name]


def sum_by(positions: Array, values: Array, size: int) -> Array:
    return np.bincount(positions, values, size).astype(float, copy=False)


def ratio(above: Array, below: Array, otherwise: float = np.nan) -> Array:
    return np.divide(above, below, out=np.full(np.shape(above), otherwise), where=below > 0)


def tidy(value: float, digits: int = 10) -> float:
    """Without the binary noise that sums leave."""
    return float(f"{value:.{digits}g}")
