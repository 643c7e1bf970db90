"""The best schedule of each option: when it opens, grows and closes, in each branch.

With the hard rows priced, each site decides alone, so this is dynamic programming over the tree of
futures. A *state* is the number of levels that stand, and one more state is "closed for good".
"""

from math import inf
from typing import NamedTuple

import numpy as np

from solver.formulation.changes import branch_leaders, changes_of
from solver.lagrange.sites import Sites
from solver.program.presolve import Bounds
from solver.program.two_stage import Floats, Indices, Mask

BARRED = -1e60  # not infinity, since it is multiplied by 0


class BestSchedules(NamedTuple):
    """The best schedules of the options that can change."""

    values: Floats  # what each earns above staying as it starts; -inf if the bounds allow none
    moves: list[Indices]  # for each period: the next state by [option, state, scenario]


class Schedules:
    """Arrays are indexed [option, state, period, scenario], or have two states for a move."""

    def __init__(self, sites: Sites, bounds: Bounds, options: Indices) -> None:
        study, data = sites.study, sites.study.data
        changes, (periods, count) = changes_of(data), study.slices
        self.movers = np.flatnonzero(np.isin(sites.site[options], sites.site[changes.levels]))
        own = options[self.movers]
        self._starts, self._change_count = sites.size[own] + 1, len(changes.levels)
        self._closed = int(sites.size.max(initial=0)) + 2
        self._states = states = np.arange(self._closed + 1)
        height = np.where(states < self._closed, states, 0)

        # Each pair of an option and a change of its site.
        self._mover, self._change = np.nonzero(sites.site[own, None] == sites.site[changes.levels])
        self._period, self._level = changes.periods[self._change], sites.size[changes.levels] + 1
        self._level, self._is_closing = self._level[self._change], changes.is_closing[self._change]
        self._has_level = height >= self._level[:, None]  # by [pair, state]

        by_size = sites.table(sites.capacity, 0.0)[sites.site[own]]
        none = np.zeros((len(own), 1, *by_size.shape[2:]))
        self._added = np.concatenate([none, by_size, none], axis=1) - sites.capacity[own, None]
        self._is_there = height > 0
        self._is_idle = (
            height <= study.standing.useful_sizes[sites.site[own], None]
        )  # by [option, state]
        self._barriers = self._moves_allowed(sites, bounds, sites.site[own])
        leaders = branch_leaders(data, even_alone=True)
        self._branches = [
            None if len(firsts := np.unique(each)) == count else (each[:, None] == firsts) * 1.0
            for each in leaders.T
        ]
        self._shape = len(own), len(states), periods, count

    def _moves_allowed(self, sites: Sites, bounds: Bounds, site_of: Indices) -> Floats:
        """Return 0 for each move that the tables and the bounds allow: [option, from, to, …]."""
        study, states, closed = sites.study, self._states, self._closed
        (periods, count), is_closing = study.slices, self._is_closing
        at = self._mover, self._level, self._period
        may_build = np.zeros((len(self.movers), len(states), periods), dtype=bool)
        is_option = self._change < len(study.data.expansions)
        is_option &= (self._level > 1) | study.standing.may_open_later[site_of[self._mover]]
        may_build[tuple(each[is_option] for each in at)] = True
        missing = np.cumsum(~may_build, axis=1)
        allowed = (missing[:, :, None] == missing[:, None]) & (states[:, None] <= states)[..., None]
        allowed[:, :, closed] = False
        allowed[:, closed, closed] = True
        allowed[self._mover[is_closing], 1:, closed, self._period[is_closing]] = True

        barriers = np.repeat(np.where(allowed, 0.0, BARRED)[..., None], count, axis=-1)
        columns = study.model.decisions.in_branch.T[self._change]
        if (columns >= 0).any():
            is_closed = (states == closed)[None, None, :]
            values = np.where(
                is_closing[:, None, None],
                self._has_level[:, :, None] & is_closed,
                self._has_level[:, None, :],
            )[..., None]
            least, most = (side[columns][:, None, None] for side in bounds)
            pair, *cell = np.nonzero((values < least) | (values > most))
            barriers[self._mover[pair], cell[0], cell[1], self._period[pair], cell[2]] = BARRED
        return barriers

    def without_a_schedule(self) -> Indices:
        """Return the options for which the bounds allow none."""
        return self.movers[self.best(self._barriers).values == -inf]

    def possible(self, count: int) -> tuple[Mask, Mask]:
        """Return where each of `count` options may ship, and where it may be idle."""
        shape = count, *self._shape[2:]
        may_ship, may_idle = np.ones(shape, dtype=bool), np.zeros(shape, dtype=bool)
        reached, is_idle = (
            (self._states == self._starts[:, None])[..., None],
            self._is_idle[..., None],
        )
        for period in range(shape[1]):
            reached = (reached[:, :, None] & (self._barriers[:, :, :, period] == 0)).any(axis=1)
            may_ship[self.movers, period] = (reached & ~is_idle).any(axis=1)
            may_idle[self.movers, period] = (reached & is_idle).any(axis=1)
        return may_ship, may_idle

    def losing(self, gains: Floats, sales: Floats) -> Floats:
        """Return the gains of the moves, if each option also loses these sales while idle."""
        return gains - (sales[self.movers, None] * self._is_idle[:, :, None, None])[:, None]

    def gains(
        self, change_profit: Floats, rates: Floats, sales: Floats | None, stock: Floats | None
    ) -> Floats:
        """Return what each move earns. All arguments are weighted by probability.

        `rates` are the options' prices for capacity. An option loses its `sales` while it is idle,
        and pays for its `stock` while it stands.
        """
        movers, stays, goes = self.movers, ~self._is_closing, self._is_closing
        staying, closing = np.zeros((2, *self._shape))
        for table, own in ((staying, stays), (closing, goes)):
            earned = self._has_level[own, :, None] * change_profit[self._change[own], None]
            np.add.at(table.swapaxes(1, 2), (self._mover[own], self._period[own]), earned)
        staying += rates[movers, None] * self._added
        if stock is not None:
            staying -= stock[movers, None] * self._is_there[:, None, None]
        gains = self._barriers + staying[:, None]
        gains[:, :, self._closed] += closing
        return gains if sales is None else self.losing(gains, sales)

    def best(self, gains: Floats) -> BestSchedules:
        future, moves = np.zeros((*self._shape[:2], self._shape[3])), []
        for period in reversed(range(self._shape[2])):
            worth = gains[:, :, :, period] + future[:, None]
            if (branches := self._branches[period]) is None:
                best = worth.argmax(axis=2)
            else:
                best = (worth @ branches).argmax(axis=2)[..., branches.argmax(axis=1)]
            future = np.take_along_axis(worth, best[:, :, None], axis=2)[:, :, 0]
            moves.append(best)
        values = future[np.arange(len(future)), self._starts].sum(axis=1)
        return BestSchedules(np.where(values > BARRED / 2, values, -inf), moves[::-1])

    def follow(self, moves: list[Indices], is_open: Mask) -> tuple[Floats, Mask]:
        """Return the open options' changes by [change, scenario], and when each option is idle."""
        count, each = self._shape[3], np.arange(len(self.movers))[:, None]
        states = [np.repeat(self._starts[:, None], count, axis=1)]
        for best in moves:
            states.append(best[each, states[-1], np.arange(count)])
        path, own = np.stack(states, axis=1), np.flatnonzero(is_open[self.movers][self._mover])
        before, after = (path[self._mover[own], self._period[own] + step] for step in (0, 1))
        had, has = (self._has_level[own[:, None], state] for state in (before, after))
        changes = np.zeros((self._change_count, count))
        changes[self._change[own]] = np.where(self._is_closing[own, None], had & ~has, has)
        is_idle = np.zeros((len(is_open), *self._shape[2:]), dtype=bool)
        is_idle[self.movers] = self._is_idle[each[..., None], path[:, 1:]]
        return changes, is_idle
