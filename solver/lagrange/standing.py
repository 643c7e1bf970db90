"""Which first-stage column says whether a site stands, in each period and scenario."""

from functools import cached_property

import numpy as np

from solver.formulation.changes import changes_of, late_sites, useful_levels
from solver.formulation.model import Model
from solver.formulation.strategy import field, level_costs
from solver.program.presolve import Bounds
from solver.program.two_stage import Floats, Indices, Mask, add_up


class Standing:
    """Sites are numbered plants first, then vendors."""

    def __init__(self, model: Model, site_of: Indices, is_scheduled: bool) -> None:
        """`site_of` is by source. If `is_scheduled`, every change is in the first stage."""
        self._model, self._data, self._x = model, model.data, model.decisions
        self._site_of, self._is_scheduled, data = site_of, is_scheduled, model.data
        self._slices = len(data.periods), len(data.weights)
        self.may_open_later = np.append(late_sites(data)[:-1], np.zeros(len(data.vendors), bool))
        self.useful_levels = useful_levels(data)
        sizes = np.append(field(data.levels, "level", int), 1)[self.useful_levels] - 1
        self.useful_sizes = np.append(sizes, np.zeros(len(data.vendors), np.intp))  # by site

    @cached_property
    def level_columns(self) -> Indices:
        """The first-stage column of each level by [level, period, scenario], if all have one."""
        x, changes = self._x, changes_of(self._data)
        later = np.stack([changes.level_at(each) for each in x.in_branch], axis=-1)
        return np.where(later >= 0, later, x.levels[:, None, None])

    @cached_property
    def site_columns(self) -> Indices:
        """Likewise of the level without which a site ships nothing. A site with none has -1."""
        columns = np.full((len(self.useful_sizes), *self._slices), -1)
        has_level = np.flatnonzero(self.useful_levels >= 0)
        columns[has_level] = self.level_columns[self.useful_levels[has_level]]
        return columns

    def idle_sites(self, bounds: Bounds) -> Mask:
        """Mark where these bounds let a site ship nothing, by [site, period, scenario]."""
        if not self._is_scheduled:
            return np.zeros((len(self.useful_sizes), 1, 1), dtype=bool)
        return np.asarray(np.append(bounds.upper, 1)[self.site_columns] == 0)

    def switches_in_time(self, sources: Indices) -> Indices:
        """Return a column that is 1 wherever these sources ship, by [source, period, scenario]."""
        switches = self._x.switches[sources][:, None, None]
        if not self._is_scheduled:
            return np.broadcast_to(switches, (len(sources), *self._slices))
        sites = self.site_columns[self._site_of[sources]]
        changes = np.isin(sites, self._x.later).any(axis=(1, 2), keepdims=True)
        return np.where(changes, sites, switches)

    @cached_property
    def is_opening(self) -> Mask:
        """Mark the first-stage columns that select an item or let a site ship."""
        found = self._model.program.ranks <= 1
        if self._is_scheduled:
            found[self.site_columns[self.site_columns >= 0]] = True
        return found

    @cached_property
    def stakes(self) -> Floats:
        """About how much money each first-stage column decides on."""
        x, stakes = self._x, np.abs(self._model.program.first.profit)
        if self._is_scheduled:
            costs = np.abs(level_costs(self._data)).max(axis=0)
            shares = costs[:, None, None] * self._data.weights / self._slices[0]
            shares = np.broadcast_to(shares, self.level_columns.shape).ravel()
            stakes[x.levels] = 0
            stakes += add_up(self.level_columns.ravel(), shares, len(stakes))
            stakes[x.levels] = np.maximum(stakes[x.levels], costs / self._slices[0])
        return stakes
