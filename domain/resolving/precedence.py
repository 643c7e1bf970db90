"""Decides between rows that match the same case and have equally many keys filled in.

A row beats another if in every key it covers no more: Lyon beats France, and France beats the EU.
Where both cover just the same, a name still beats a group. Of two groups, the one wins that lies
within the other when all their members count, or failing that the one that the other lists.
"""

from collections import defaultdict
from collections.abc import Sequence

import numpy as np
from numpy.typing import NDArray

from domain.resolving.figures import Array
from domain.resolving.key_columns import BLANK, KeyColumn

Mask = NDArray[np.bool_]
_BLANK, _NAME, _FIRST_GROUP = range(3)


class Precedence:
    def __init__(self, keys: Sequence[KeyColumn]) -> None:
        self._keys = [_Nesting(key) for key in keys if key.groups or _is_partly_blank(key)]
        sizes = np.sum([key.sizes[key.cells] for key in self._keys], axis=0)
        depths = np.sum([key.depths[key.cells] for key in self._keys], axis=0)
        # A row comes before all that it beats. Row -1, which stands for none, comes last.
        self.ranks = np.append(np.argsort(np.lexsort((depths, sizes))), len(keys[0].typed))

    def beats(self, rows: Array, others: Array) -> Mask:
        """For each pair of rows that match one case, whether the first beats the second."""
        wins, is_wider = np.ones(len(rows), dtype=bool), np.zeros(len(rows), dtype=bool)
        for key in self._keys:
            own, other = key.cells[rows], key.cells[others]
            wins &= key.holds(own, other, key.within)
            is_wider |= key.sizes[other] > key.sizes[own]
        if len(same := np.flatnonzero(wins & ~is_wider)):
            cells = [(key, key.cells[rows[same]], key.cells[others[same]]) for key in self._keys]
            wins[same] = np.all([key.holds(a, b, key.wholly_within) for key, a, b in cells], axis=0)
            wins[same] &= ~np.all(
                [key.holds(b, a, key.wholly_within) for key, a, b in cells], axis=0
            )
        return wins


class _Nesting:
    """How the cells of one key lie within each other, given that they share a name."""

    def __init__(self, key: KeyColumn) -> None:
        named = np.where(key.typed == BLANK, _BLANK, _NAME)
        self.cells = np.where(key.typed >= key.size, key.typed - key.size + _FIRST_GROUP, named)
        groups = dict(enumerate(key.groups, _FIRST_GROUP))
        # A blank is wider than a name, even in a study that has no other.
        everything = max(len(key.scope.names), 2)
        self.sizes = np.array([everything, 1, *(len(each.members) for each in key.groups)])
        listed = {at: key.all_groups.listed(group.text) for at, group in groups.items()}
        wholes = {at: key.all_groups.whole(group.text) for at, group in groups.items()}
        extents = [(len(wholes[at]), len(listed[at])) for at in groups]
        order = {extent: at for at, extent in enumerate(sorted(extents), 1)}
        self.depths = np.array([len(groups) + 1, 0, *map(order.__getitem__, extents)])
        holders = defaultdict(list)
        for at, group in groups.items():
            for member in group.members:
                holders[member].append(at)
        nested = [
            (at, other)
            for at, group in groups.items()
            for other in holders[min(group.members)]
            if group.members <= groups[other].members
        ]
        whole = [(_BLANK, at) for at in groups if self.sizes[at] == everything]
        single = [(at, _NAME) for at in groups if self.sizes[at] == 1]
        self.within = self._coded([*nested, *whole, *single])
        self.wholly_within = self._coded(
            [(a, b) for a, b in nested if wholes[a] < wholes[b] or groups[a].text in listed[b]]
        )

    def holds(self, inner: Array, outer: Array, pairs: Array) -> Mask:
        """Whether each inner cell lies in the outer one, plainly or as one of these `pairs`."""
        found: Mask = (outer == _BLANK) | (inner == _NAME)
        return found | np.isin(inner * len(self.sizes) + outer, pairs) if len(pairs) else found

    def _coded(self, pairs: list[tuple[int, int]]) -> Array:
        return np.array([inner * len(self.sizes) + outer for inner, outer in pairs], dtype=np.int64)


def _is_partly_blank(key: KeyColumn) -> bool:
    return 0 < int(np.count_nonzero(key.typed == BLANK)) < len(key.typed)
