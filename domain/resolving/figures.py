"""Arrays indexed [scenario, thing, period] that take no more room than the data behind them.

A rate by scenario times a distance by route is kept as those two, and multiplied out only for the
things that are asked for.
"""

from abc import ABC, abstractmethod
from collections.abc import Callable, Iterator
from functools import cached_property
from math import prod
from typing import Any

import numpy as np
from numpy.typing import NDArray

Array = NDArray[Any]
Shape = tuple[int, ...]
Merge = Callable[[Array], Array]

ALL = slice(None)
BLOCK = 250_000  # cells that are worked on at once; a result with no more is simply stored


class Figures(ABC):
    """Things are picked by a slice or an array of indices, and scenarios by a slice or a list."""

    shape: Shape
    extent: Shape  # the shape, with 1 for each axis along which nothing can vary

    def of(self, things: Any = ALL, scenarios: Any = ALL) -> Array:
        """The figures of some things. Scenarios or periods that are all alike have length 1."""
        things = _as_index(things)
        found = shortened(self._of(things, scenarios))
        count = _length(things, self.shape[1])
        if found.shape[1] == count:
            return found
        return np.broadcast_to(found, (len(found), count, found.shape[2]))

    def at(self, scenario: int, period: int) -> Array:
        """The figure of each thing in one case."""
        return self.only([scenario], slice(period, period + 1)).of()[0, :, 0]

    @cached_property
    def full(self) -> Array:
        """A read-only array of the full shape. With many routes, work in `blocks` instead."""
        return np.broadcast_to(self._of(ALL, ALL), self.shape)

    def stored(self) -> "Stored":
        """Work the figures out, and keep them."""
        return Stored(self.shape, shortened(self._of(ALL, ALL)))

    def by_thing(self, summarise: Callable[[Array], Array]) -> Array:
        """Join what `summarise` makes of each block: one figure for each of its things."""
        return np.concatenate([summarise(block) for _, (block,) in blocks(self)])

    def ever(self) -> NDArray[np.bool_]:
        """Whether each thing has a figure other than 0 in some scenario and period."""
        return self.by_thing(lambda block: np.any(block.any(axis=0), axis=1))

    def any(self) -> bool:
        if 0 < prod(self.shape) <= BLOCK:
            return bool(self._of(ALL, ALL).any())
        return any(block.any() for _, (block,) in blocks(self))

    def any_by(self, groups: Array, size: int) -> NDArray[np.bool_]:
        """By [scenario, group, period]: whether this mask holds for any thing of each group."""
        found = np.zeros((self.extent[0], size, self.extent[2]), dtype=bool)
        is_certain = np.zeros(size, dtype=bool)
        always = self.by_thing(lambda block: np.all(block.all(axis=0), axis=1))
        is_certain[groups[always]] = True
        found[:, is_certain] = True
        others = np.flatnonzero(~is_certain[groups])
        others = others[np.argsort(groups[others], kind="stable")]
        for things, (block,) in blocks(self.take(others)) if len(others) else ():
            present, starts = np.unique(groups[others[things]], return_index=True)
            found[:, present] |= np.logical_or.reduceat(block, starts, axis=1)
        return found

    def merged(self, merge: Merge, count: int, is_mean: bool = False) -> "Figures":
        """Let `merge` turn the scenarios of each block into `count` others.

        A mean can be taken of a factor alone, which saves memory but rounds a little differently.
        """
        if self.extent[0] == 1:
            return self.only([0] * count)
        table = np.concatenate([merge(block) for _, (block,) in blocks(self)], axis=1)
        return Stored((count, *self.shape[1:]), table)

    def take(self, things: Any) -> "Figures":
        """Keep only these things, in this order."""
        return self._take(np.arange(self.shape[1])[things] if isinstance(things, slice) else things)

    @abstractmethod
    def only(self, scenarios: Any, periods: slice = ALL) -> "Figures":
        """Keep only these scenarios and periods."""

    @abstractmethod
    def _take(self, things: Any) -> "Figures": ...

    @abstractmethod
    def _of(self, things: Any, scenarios: Any) -> Array:
        """As `of`, but the axis of things may have length 1 too."""

    def __getstate__(self) -> dict[str, Any]:
        return {name: value for name, value in vars(self).items() if name != "full"}


class Stored(Figures):
    """Any axis of `table` may have length 1. With `slots`, things share the table's columns."""

    def __init__(self, shape: Shape, table: Array, slots: Array | None = None) -> None:
        if 0 in table.strides:  # a broadcast view
            table = table[tuple(slice(1) if step == 0 else ALL for step in table.strides)]
        if slots is not None and table.shape[1] == 1:
            slots = None
        if slots is not None and (len(slots) <= table.shape[1] or table.size == table.shape[1]):
            table, slots = table.take(slots, axis=1), None
        self.shape, self.table, self.slots = shape, np.ascontiguousarray(table), slots
        self.extent = (len(table), table.shape[1] if slots is None else len(slots), table.shape[2])

    def only(self, scenarios: Any, periods: slice = ALL) -> "Stored":
        table, (all_scenarios, count, all_periods) = self.table, self.shape
        table = table[:, :, periods] if table.shape[2] != 1 else table
        table = table[scenarios] if len(table) != 1 else table
        shape = _length(scenarios, all_scenarios), count, _length(periods, all_periods)
        return Stored(shape, table, self.slots)

    def merged(self, merge: Merge, count: int, is_mean: bool = False) -> Figures:
        if len(self.table) == 1:
            return super().merged(merge, count)
        parts = blocks(Stored(self.table.shape, self.table))
        table = np.concatenate([merge(block) for _, (block,) in parts], axis=1)
        return Stored((count, *self.shape[1:]), table, self.slots)

    def _take(self, things: Any) -> "Stored":
        things = _as_index(things)
        slots = things.astype(np.int32) if self.slots is None else self.slots[things]
        return Stored((self.shape[0], len(things), self.shape[2]), self.table, slots)

    def _of(self, things: Any, scenarios: Any) -> Array:
        table = self.table
        scenarios = ALL if len(table) == 1 else scenarios
        things = (
            ALL if table.shape[1] == 1 else things if self.slots is None else self.slots[things]
        )
        if isinstance(things, slice):
            found = table[:, things][scenarios]
            found.flags.writeable = False  # it may be a view of the table
            return found
        if isinstance(scenarios, slice):
            return table[scenarios].take(things, axis=1)
        return table[np.ix_(scenarios, things)]


class _Derived(Figures):
    def __init__(self, formula: Callable[..., Any], parts: list[Figures]) -> None:
        self._formula, self._parts, self.shape = formula, parts, parts[0].shape
        self.extent = _extent(*parts)

    def only(self, scenarios: Any, periods: slice = ALL) -> Figures:
        return derive(self._formula, *(part.only(scenarios, periods) for part in self._parts))

    def merged(self, merge: Merge, count: int, is_mean: bool = False) -> Figures:
        varies = [part.extent[0] > 1 for part in self._parts]
        is_linear = (
            self._formula is np.add
            or (self._formula is np.multiply and not all(varies))
            or (self._formula is np.where and not varies[0])
        )
        if is_mean and is_linear:
            return derive(self._formula, *(part.merged(merge, count, True) for part in self._parts))
        return super().merged(merge, count)

    def _take(self, things: Any) -> Figures:
        return derive(self._formula, *(part.take(things) for part in self._parts))

    def _of(self, things: Any, scenarios: Any) -> Array:
        return _apply(self._formula, *(part._of(things, scenarios) for part in self._parts))


def derive(formula: Callable[..., Any], *parts: Any) -> Figures:
    """Apply a formula to each cell, now if that takes little room and else when it is asked for.

    At least one part is `Figures`. A formula that is kept in a resolved chain must have a name, so
    that it can be sent to another process.
    """
    shape = next(part.shape for part in parts if isinstance(part, Figures))
    if prod(shape) <= BLOCK:  # the usual case, and so by the shortest way
        arrays = (p._of(ALL, ALL) if isinstance(p, Figures) else _table(p) for p in parts)
        return Stored(shape, shortened(_apply(formula, *arrays)))
    derived = _Derived(formula, [as_figures(part, shape) for part in parts])
    if prod(derived.extent) <= max(BLOCK, shape[1]):
        return derived.stored()
    stored = [part for part in derived._parts if isinstance(part, Stored)]
    slots = [part.slots for part in stored if part.extent[1] != 1]
    if len(stored) == len(parts) and len(slots) == 1 and slots[0] is not None:
        return Stored(shape, shortened(_apply(formula, *(p.table for p in stored))), slots[0])
    return derived


def as_figures(figures: Any, shape: Shape) -> Figures:
    """Wrap a number, an array with a figure for each thing, or one with all three axes."""
    return figures if isinstance(figures, Figures) else Stored(shape, _table(figures))


def _table(figures: Any) -> Array:
    array = np.asarray(figures)
    return array if array.ndim == 3 else array.reshape(1, array.size, 1)


def blocks(*figures: Figures) -> Iterator[tuple[slice, list[Array]]]:
    """Some of the things at a time, and their figures in arrays of one shape.

    The axis of scenarios or periods has length 1 if none of the figures can vary along it.
    """
    (scenarios, _, periods), count = _extent(*figures), figures[0].shape[1]
    step = max(BLOCK // max(scenarios * periods, 1), 1)
    for start in range(0, max(count, 1), step):
        things = slice(start, min(start + step, count))
        shape = scenarios, things.stop - start, periods
        yield things, [np.broadcast_to(each._of(things, ALL), shape) for each in figures]


def shortened(array: Array) -> Array:
    """Cut the axis of scenarios, and that of periods, to length 1 if nothing varies along it."""
    for axis, first, last in ((0, np.s_[:1], np.s_[-1:]), (2, np.s_[..., :1], np.s_[..., -1:])):
        if (
            array.shape[axis] > 1
            and _same(array[last], array[first])
            and _same(array, array[first])
        ):
            array = array[first]
    return array


def _same(one: Array, other: Array) -> bool:
    return bool(((one == other) | ((one != one) & (other != other))).all())  # NaN equals NaN here


def _apply(formula: Callable[..., Any], *arrays: Array) -> Array:
    with np.errstate(over="ignore", invalid="ignore"):  # such figures are errors already
        return np.asarray(formula(*arrays))


def _extent(*figures: Figures) -> Shape:
    lengths = zip(*(each.extent for each in figures), strict=True)
    return tuple(max(each) if all(each) else 0 for each in lengths)


def _as_index(things: Any) -> Any:
    if isinstance(things, slice):
        return things
    things = np.asarray(things)
    return np.flatnonzero(things) if things.dtype == bool else things.astype(np.intp, copy=False)


def _length(picked: Any, among: int) -> int:
    return len(range(among)[picked] if isinstance(picked, slice) else picked)
