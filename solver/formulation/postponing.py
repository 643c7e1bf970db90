"""Proposes schedules with fewer or later changes for the branches. A whole branch moves at once."""

from collections.abc import Iterator

import numpy as np

from solver.formulation.changes import changes_of, late_sites
from solver.formulation.model import Model
from solver.formulation.strategy import field
from solver.program.two_stage import Floats, Indices, Mask


class Postponer:
    """A site's *sizes* are the numbers of its levels that stand, by [scenario, period].

    Period 0 is the start. Where a scenario decides alone, they stay as they were.
    """

    def __init__(self, model: Model) -> None:
        data, self._x = model.data, model.decisions
        self._changes, self._plant_of = changes_of(data), field(data.levels, "plant", int)
        self._numbers = field(data.levels, "level", int)
        self._may_build = np.zeros(self._changes.shape, dtype=bool)
        for option in data.expansions:
            self._may_build[option.level, option.period] = True
        self._may_build[(self._numbers == 1) & ~late_sites(data)[self._plant_of]] = False
        self._may_close = {(closing.plant, closing.period) for closing in data.closings}
        is_shared = (self._x.in_branch >= 0).any(axis=0)
        self._plants: list[int] = np.unique(
            self._plant_of[self._changes.levels[is_shared]]
        ).tolist()

    def __call__(self, chosen: Floats) -> Iterator[Floats]:
        """For each change in each branch, yield the design without it, and then with it put off."""
        for plant in self._plants:
            sizes, own = self._sizes(chosen, plant), self._own(plant)
            for period in np.unique(self._changes.periods[own]).tolist():
                branches = self._x.in_branch[:, own[self._changes.periods[own] == period][0]]
                for branch in np.unique(branches[sizes[:, period + 1] != sizes[:, period]]):
                    for wanted in _with_less_change(sizes, branches == branch, period + 1):
                        yield self._following(chosen, plant, wanted)

    def adapted(self, chosen: Floats, design: Floats, is_used: Mask) -> Floats:
        """Fit the schedule to a design that starts with less. A site in use opens when it may."""
        smaller = self._plant_of[(chosen != design)[self._x.levels]]
        for plant in np.intersect1d(smaller, self._plants).tolist():
            design = self._following(design, plant, self._sizes(chosen, plant) * is_used[plant])
        return design

    def _own(self, plant: int) -> Indices:
        return np.flatnonzero(self._plant_of[self._changes.levels] == plant)

    def _sizes(self, design: Floats, plant: int) -> Indices:
        x, levels = self._x, np.flatnonzero(self._plant_of == plant)
        stands = np.zeros((len(x.in_branch), len(levels), self._changes.shape[1] + 1))
        stands[:] = design[x.levels[levels], None]
        own = self._own(plant)
        own = own[~self._changes.is_closing[own]]
        for change in own[np.argsort(self._changes.periods[own], kind="stable")]:
            level, period = self._changes.levels[change] - levels[0], self._changes.periods[change]
            is_shared = x.in_branch[:, change] >= 0
            stands[is_shared, level, period + 1 :] = design[x.in_branch[is_shared, change], None]
        return np.asarray(stands.sum(axis=1).round(), dtype=np.intp)

    def _following(self, design: Floats, plant: int, wanted: Indices) -> Floats:
        """Return the design in which the site comes to the wanted sizes as early as it may."""
        x, levels = self._x, np.flatnonzero(self._plant_of == plant)
        sizes = np.full_like(wanted, round(design[x.levels[levels]].sum()))
        has_closed = np.zeros(len(wanted), dtype=bool)
        for period, aim in enumerate(wanted.T[1:]):
            if (plant, period) in self._may_close:
                has_closed |= (aim == 0) & (sizes[:, period] > 0)
            size = sizes[:, period] * ~has_closed
            for below in np.flatnonzero(self._may_build[levels, period]):
                size = size + ((size == below) & (aim > below) & ~has_closed)
            sizes[:, period + 1] = size
        own = self._own(plant)
        numbers, periods = self._numbers[self._changes.levels[own]], self._changes.periods[own]
        stood, stands = sizes[:, periods] >= numbers, sizes[:, periods + 1] >= numbers
        values = np.where(self._changes.is_closing[own], stood & ~stands, stands)
        design, columns = design.copy(), x.in_branch[:, own]
        design[columns[columns >= 0]] = values[columns >= 0]
        return design


def _with_less_change(sizes: Indices, members: Mask, period: int) -> Iterator[Indices]:
    """The sizes if these scenarios do less in this period: from then on, and then only for now."""
    before, after = sizes[members.argmax(), period - 1 : period + 1].tolist()
    for size in dict.fromkeys((before, after - 1 if after else before)):
        never, not_yet = sizes.copy(), sizes.copy()
        never[members, period:] = sizes[members, period:].clip(max=size) if after else size
        not_yet[members, period] = size
        yield from (never, not_yet)
