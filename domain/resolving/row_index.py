"""Finds the cells [scenario, thing, period] that some rows match, without trying each cell."""

from collections.abc import Sequence
from typing import Any

import numpy as np
from numpy.typing import NDArray

from domain.resolving.figures import ALL, BLOCK, Array, Figures, Shape, Stored
from domain.resolving.key_columns import Codes, KeyColumn
from domain.resolving.pairs import Indices


class RowIndex:
    """Indexes rows that have names in the same keys, and groups in the same keys.

    Things that these rows cannot tell apart share a slot. `rows` and `cells` list what each row
    matches in a table of `shape`, by [scenario, slot, period]. A group may match several.
    """

    def __init__(
        self,
        keys: Sequence[KeyColumn],
        rows: Indices,
        things: Indices,
        full_shape: Shape,
        left_out: Sequence[NDArray[np.bool_]],
    ) -> None:
        """`left_out` marks things that these rows must not match."""
        self._full_shape, period, scenario = full_shape, len(keys) - 2, len(keys) - 1
        filled = [at for at, key in enumerate(keys) if key.codes[rows[0]] >= 0]
        codes: dict[int, Array] = {at: keys[at].codes[rows] for at in filled}
        classes: dict[int, Indices] = {}
        for at in (at for at in filled if keys[at].codes[rows[0]] >= keys[at].size):
            positions, held, classes[at] = keys[at].spread(rows)
            codes = {each: held if each == at else own[positions] for each, own in codes.items()}
            rows = rows[positions]
        slots, self._slots, count = np.zeros(len(rows), dtype=np.intp), None, 1
        thing_keys = [at for at in filled if at < period]
        if thing_keys or left_out or not len(things):
            row_codes = np.zeros(len(rows), dtype=np.int64)
            thing_codes = np.zeros(len(things), dtype=np.int64)
            for at in thing_keys:
                of_things = classes[at][things[:, at]] if at in classes else things[:, at]
                row_codes = row_codes * keys[at].size + codes[at]
                thing_codes = thing_codes * keys[at].size + of_things
            for marked in left_out:
                thing_codes[marked] = -1
            slots, self._slots = _shared_slots(row_codes, thing_codes)
            count = int(slots.max(initial=0)) + 1
        is_used = slots > 0 if self._slots is not None else ALL
        self.rows, slots = rows[is_used], slots[is_used]
        when = [at if at in filled and len(self.rows) else None for at in (scenario, period)]
        self._when = [None if at is None else classes.get(at) for at in when]
        scenarios, periods = (
            1 if at is None else whole if of_name is None else int(of_name.max()) + 1
            for at, whole, of_name in zip(when, full_shape[::2], self._when, strict=True)
        )
        self.shape = scenarios, count, periods
        by_scenario, by_period = (0 * slots if at is None else codes[at][is_used] for at in when)
        self.cells = by_scenario, slots, by_period

    def figures(self, table: Array) -> Figures:
        """Spread a table of this index's shape over all scenarios, things and periods."""
        scenarios, periods = (
            None if length == 1 else classes
            for classes, length in zip(self._when, table.shape[::2], strict=True)
        )
        if scenarios is None and periods is None:
            return Stored(self._full_shape, table, self._slots)
        every_scenario, every_period = (
            np.arange(length) if classes is None else classes
            for classes, length in zip((scenarios, periods), table.shape[::2], strict=True)
        )
        if len(every_scenario) * table.shape[1] * len(every_period) <= BLOCK:
            return Stored(self._full_shape, table[every_scenario][:, :, every_period], self._slots)
        by_class = Stored((len(table), self._full_shape[1], table.shape[2]), table, self._slots)
        return _ByClass(self._full_shape, by_class, every_scenario, every_period)


class _ByClass(Figures):
    """Figures that are kept once for each class of scenarios and of periods."""

    def __init__(self, shape: Shape, table: Stored, scenarios: Indices, periods: Indices) -> None:
        """`scenarios` and `periods` give the class of each, or one class for all."""
        self.shape, self._table, self._scenarios, self._periods = shape, table, scenarios, periods
        self.extent = len(scenarios), table.extent[1], len(periods)

    def only(self, scenarios: Any, periods: slice = ALL) -> Figures:
        kept = np.arange(self.shape[0])[scenarios], np.arange(self.shape[2])[periods]
        shape = len(kept[0]), self.shape[1], len(kept[1])
        when = _picked(self._scenarios, scenarios), _picked(self._periods, periods)
        return _ByClass(shape, self._table, *when)

    def _take(self, things: Any) -> Figures:
        table = self._table._take(things)
        shape = self.shape[0], table.shape[1], self.shape[2]
        return _ByClass(shape, table, self._scenarios, self._periods)

    def _of(self, things: Any, scenarios: Any) -> Array:
        found = self._table._of(things, ALL)
        return found[_picked(self._scenarios, scenarios)][:, :, self._periods]


def _picked(classes: Indices, picked: Any) -> Indices:
    return classes if len(classes) == 1 else classes[picked]


def _shared_slots(row_codes: Codes, thing_codes: Codes) -> tuple[Array, Array]:
    """Number from 1 the codes that both a row and a thing have. Any other code gets 0."""
    known, of_row = np.unique(row_codes, return_inverse=True)
    of_thing = np.searchsorted(known, thing_codes)
    of_thing[np.append(known, -2)[of_thing] != thing_codes] = len(known)
    is_shared = np.zeros(len(known) + 1, dtype=bool)
    is_shared[of_thing] = True
    is_shared[-1] = False
    numbers = (is_shared.cumsum() * is_shared).astype(np.int32)
    return numbers[of_row], numbers[of_thing]
