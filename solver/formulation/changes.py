"""Numbers the 0-1 variables that say what is built and closed after the start."""

from itertools import compress
from typing import NamedTuple

import numpy as np

from domain.resolving.resolved import ResolvedChain
from solver.program.two_stage import Indices, Mask


class Changes(NamedTuple):
    """Each is about one level in one period.

    First comes γₜ of each expansion option. Then comes γₜ of the other levels of a site in a period
    in which it may close. Last, for each level of such a site, comes δₜ: the level goes then.
    """

    levels: Indices
    periods: Indices
    is_closing: Mask  # it is a δₜ
    shape: tuple[int, int]  # the numbers of levels and of periods

    def level_at(self, columns: Indices) -> Indices:
        """Given each change's column: the γₜ in force at [level, period], or -1 where it is γ₀."""
        found, latest = np.full(self.shape, -1), np.zeros(self.shape, dtype=np.intp)
        cells = self.levels[~self.is_closing], self.periods[~self.is_closing]
        found[cells], latest[cells] = columns[~self.is_closing], cells[1]
        return np.take_along_axis(found, np.maximum.accumulate(latest, axis=1), axis=1)

    def closing_at(self, columns: Indices) -> Indices:
        """Likewise the δₜ at [level, period], or -1 where the site may not close."""
        found, own = np.full(self.shape, -1), self.is_closing
        found[self.levels[own], self.periods[own]] = columns[own]
        return found


def changes_of(data: ResolvedChain) -> Changes:
    options = dict.fromkeys((option.level, option.period) for option in data.expansions)
    levels_of: dict[int, list[int]] = {}
    for index, level in enumerate(data.levels):
        levels_of.setdefault(level.plant, []).append(index)
    closings = [(k, each.period) for each in data.closings for k in levels_of.get(each.plant, ())]
    cells = [*options, *(cell for cell in closings if cell not in options), *closings]
    levels, periods = np.array(cells, dtype=np.intp).reshape(-1, 2).T
    is_closing = np.arange(len(cells)) >= len(cells) - len(closings)
    return Changes(levels, periods, is_closing, (len(data.levels), len(data.periods)))


def branch_leaders(data: ResolvedChain, even_alone: bool = False) -> Indices:
    """By [scenario, period]: the first scenario of its branch, or -1 if it decides alone."""
    count = len(data.scenarios)
    leaders = np.full((count, len(data.periods)), np.arange(count)[:, None] if even_alone else -1)
    for period, numbers in enumerate(zip(*data.branches, strict=True)):
        _, firsts, of, sizes = np.unique(
            numbers, return_index=True, return_inverse=True, return_counts=True
        )
        leaders[:, period] = np.where(even_alone | (sizes[of] > 1), firsts[of], -1)
    return leaders


def shares_decisions(data: ResolvedChain) -> bool:
    """Whether some scenarios must build or close alike after the start."""
    return bool(data.branches) and bool(
        (branch_leaders(data)[:, changes_of(data).periods] >= 0).any()
    )


def first_levels(data: ResolvedChain) -> Indices:
    """Each plant's level 1, or -1 for a plant without levels."""
    found = np.full(len(data.plants), -1)
    for index, level in enumerate(data.levels):
        if level.level == 1:
            found[level.plant] = index
    return found


def late_sites(data: ResolvedChain) -> Mask:
    """The plants that may open later. One more entry, which is False, stands for the vendors."""
    return np.array([*(plant.may_open_later for plant in data.plants), False])


def timed_sites(data: ResolvedChain) -> Mask:
    """Likewise the plants that may open or close later."""
    found = late_sites(data)
    found[[closing.plant for closing in data.closings]] = True
    return found


def levels_with_capacity(data: ResolvedChain) -> Indices:
    """Each plant's lowest level that has any capacity, or else its level 1."""
    found = first_levels(data)
    for index, level in reversed(list(enumerate(data.levels))):
        if level.capacity > 0:
            found[level.plant] = index
    return found


def ships_without_capacity(data: ResolvedChain) -> Mask:
    """By source."""
    return np.array([bool(s.initial_stock or not s.capacity_usage) for s in data.sources], bool)


def useful_levels(data: ResolvedChain) -> Indices:
    """Each plant's lowest level without which it can ship nothing, or -1 if it has no levels.

    That is above level 1 where the first levels have no capacity, and all that it ships needs some.
    """
    free = {each.plant for each in compress(data.sources, ships_without_capacity(data))}
    is_free = [plant in free for plant in range(len(data.plants))]
    return np.where(is_free, first_levels(data), levels_with_capacity(data))


def has_schedules(data: ResolvedChain) -> bool:
    """Whether sites can start or stop shipping later, or scenarios must grow alike."""
    if timed_sites(data).any() or shares_decisions(data):
        return True
    return not {option.level for option in data.expansions}.isdisjoint(useful_levels(data).tolist())
