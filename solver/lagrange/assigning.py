"""Gives each single-sourced market one of the open sites: a heuristic, so it proves nothing.

The prices settle most markets. An LP shares out the contested ones, a dive in it makes them whole,
and then markets move one or two at a time while that pays.
"""

from math import inf
from typing import NamedTuple

import numpy as np

from solver.lagrange.assigned_totals import Totals
from solver.lagrange.study import add_lines, inverse
from solver.lp.highs import HighsLp
from solver.program.two_stage import Check, Floats, Indices, LinearProgram, Matrix

_CONTESTED_SHARE, _FEWEST_CONTESTED, _MOST_CONTESTED = 0.3, 300, 1200  # other ways for the LP
_MOVES_PER_MARKET = 3  # the other ways that moves look at
_PEAKS = 12  # the LP limits each site in this many of its busiest periods and scenarios
_SPARE = 5e-4  # the LP leaves this share of each capacity for rounding
_MOST_DIVE_STEPS, _MOST_ROUNDS, _MOST_REPAIRS = 200, 100, 2
_SAFETY = 1.2  # a repair makes up for this many times what is lost, as it loses some more
LIMITS_FIRST = 2.0  # breaking a limit costs this many times the most that a full site can lose
_SWAP_MARKETS = 60  # of each site, toward each neighbour


class AssignmentProblem(NamedTuple):
    """A slice is a period of a scenario."""

    margins: Floats  # by [site, market], with no price on capacity; -inf where there is no route
    regrets: Floats  # what a unit loses against the market's best site, with those prices
    demand: Floats  # by [market, product, slice]
    usage: Floats  # by [site, product]
    capacity: Floats  # by [site, slice]
    penalties: Floats  # for a unit above capacity, by [site, slice]
    totals: Totals

    def of(self, markets: Indices) -> "AssignmentProblem":
        if len(markets) == len(self.demand):
            return self
        margins, regrets = self.margins[:, markets], self.regrets[:, markets]
        totals = self.totals._replace(amounts=self.totals.amounts[:, :, markets])
        return self._replace(
            margins=margins, regrets=regrets, demand=self.demand[markets], totals=totals
        )

    def counts(self, sites: Indices, markets: Indices) -> Floats:
        return self.totals.loads(sites, markets, self.demand)

    def loads(self, sites: Indices, markets: Indices) -> Floats:
        loads = np.empty((len(sites), self.demand.shape[2]))
        for start in range(0, len(sites), 500):
            part = slice(start, start + 500)
            usage = self.usage[sites[part], None].astype(self.demand.dtype)
            loads[part] = (usage @ self.demand[markets[part]])[:, 0]
        return loads

    def nearest(self, homes: Indices, count: int) -> tuple[Indices, Indices]:
        """Return the sites and markets of the other ways that lose least."""
        regrets = self.regrets.copy()
        regrets[homes, np.arange(len(homes))] = inf
        best = np.argsort(regrets, axis=None, kind="stable")[:count]
        sites, markets = np.divmod(best[regrets.ravel()[best] < inf], len(homes))
        return sites, markets


def assign(problem: AssignmentProblem, check: Check) -> Indices:
    """Return a site for each market. Every market must have a route."""
    homes = problem.regrets.argmin(axis=0)
    if (problem.regrets < inf).sum() > len(homes):
        _dive(problem, homes, check)
        _improve(problem, homes, check)
        for _ in range(_MOST_REPAIRS if problem.totals.room.size else 0):
            if not (lost := _lost_counts(problem, homes)).any():
                break
            totals = problem.totals._replace(room=problem.totals.room - _SAFETY * lost)
            # Filling a site further must not look like a way to make up for that.
            penalties = (1 + LIMITS_FIRST) * problem.penalties
            _improve(problem._replace(totals=totals, penalties=penalties), homes, check)
    return homes


def _lost_counts(problem: AssignmentProblem, homes: Indices) -> Floats:
    """Return what the minimums lose where a full site must drop demand that they count."""
    each, room = np.arange(len(homes)), problem.totals.room
    loads, lost = problem.loads(homes, each), np.zeros(room.shape)
    by_row = -problem.counts(homes, each).reshape(len(homes), *room.shape).swapaxes(0, 1)
    for row, counts in enumerate(by_row):
        counted = add_lines(homes, loads * (counts > 0), len(problem.capacity))
        dropped = (counted - problem.capacity).clip(0) * inverse(counted)
        lost[row] = (counts.clip(0) * dropped[homes]).sum(axis=0)
    return lost


def _dive(problem: AssignmentProblem, homes: Indices, check: Check) -> None:
    count = int(np.clip(_CONTESTED_SHARE * len(homes), _FEWEST_CONTESTED, _MOST_CONTESTED))
    sites, markets = problem.nearest(homes, count)
    core = np.unique(markets)
    sites, markets = np.append(homes[core], sites), np.append(core, markets)
    loads = problem.loads(sites, markets)
    used = add_lines(homes, problem.loads(homes, np.arange(len(homes))), len(problem.capacity))
    room = (
        (1 - _SPARE) * problem.capacity
        - used
        + add_lines(homes[core], loads[: len(core)], len(used))
    )
    may_fill = add_lines(sites, loads, len(used)) > room
    busiest = np.argsort(-used * inverse(problem.capacity), axis=1, kind="stable")[:, :_PEAKS]
    is_limit = np.zeros(used.shape, dtype=bool)
    np.put_along_axis(is_limit, busiest, np.take_along_axis(may_fill, busiest, axis=1), axis=1)

    # Rows: each limit, in typical loads, and each market. Columns: each way, and each overflow.
    limits, ways = int(is_limit.sum()), np.arange(len(sites))
    row_of = np.cumsum(is_limit).reshape(used.shape) - 1
    way, when = np.nonzero(is_limit[sites] & (loads > 0))
    unit = np.where(loads.any(axis=0), loads.mean(axis=0), 1.0)
    each = np.arange(limits)
    rows = np.concatenate([row_of[sites[way], when], limits + np.searchsorted(core, markets), each])
    columns = np.concatenate([way, ways, len(ways) + each])
    values = np.concatenate([loads[way, when] / unit[when], np.ones(len(ways)), -np.ones(limits)])
    gains = problem.margins[sites, markets] - problem.margins[homes[markets], markets]
    profit = np.append(gains, -(problem.penalties * unit)[is_limit])
    width, ones = len(profit), np.ones(len(core))
    program = LinearProgram(
        profit / (np.abs(gains).mean() or 1.0),
        np.zeros(width),
        np.full(width, inf),
        np.zeros(width, dtype=bool),
        Matrix((limits + len(core), width), rows, columns, values),
        np.append(np.full(limits, -inf), ones),
        np.append((room / unit)[is_limit], ones),
    )
    if problem.totals.room.size:
        money = np.abs(gains).mean() or 1.0
        program = _with_totals(program, problem, homes, core, problem.counts(sites, markets), money)
    shares = _rounded(HighsLp(program), loads.sum(axis=1), check)
    order = np.argsort(shares, kind="stable")
    homes[markets[order]] = sites[order]


def _with_totals(
    program: LinearProgram,
    problem: AssignmentProblem,
    homes: Indices,
    core: Indices,
    counts: Floats,
    money: float,
) -> LinearProgram:
    """Add a row and an overflow for the tightest slices of the limits. `counts` is by way."""
    totals, everyone = problem.totals, problem.counts(homes, np.arange(len(homes)))
    size = np.abs(everyone).sum(axis=0)
    spare = totals.room.ravel() - everyone.sum(axis=0) - _SPARE * size
    tight = np.argsort(spare / np.maximum(size, 1e-300), kind="stable")[: 2 * _PEAKS]
    tight = tight[(spare[tight] < inf) & counts[:, tight].any(axis=0)]
    unit, width = np.abs(counts[:, tight]).mean(axis=0), len(program.profit)
    block = np.zeros((len(tight), width + len(tight)))
    block[:, : len(counts)], block[:, width:] = (counts[:, tight] / unit).T, -np.eye(len(tight))
    room = (spare + everyone[core].sum(axis=0))[tight] / unit
    program = program.with_columns(-totals.penalties.ravel()[tight] * unit / money, 0.0, inf)
    return program.with_rows(Matrix.from_dense(block), np.full(len(tight), -inf), room)


def _rounded(lp: HighsLp, sizes: Floats, check: Check) -> Floats:
    """Fix the largest split market at a time, on its better side. Return the ways' shares."""

    def solved(way: int, share: float) -> float:
        lower, upper = lp.lower.copy(), lp.upper.copy()
        lower[way] = upper[way] = share
        lp.set_bounds(lower, upper)
        lp.solve()
        return lp.value

    lp.solve()
    for _ in range(_MOST_DIVE_STEPS):
        check()
        shares = lp.values()[: len(sizes)]
        if not len(split := np.flatnonzero((shares > 1e-6) & (shares < 1 - 1e-6))):
            break
        way = int(split[(sizes[split] * (1 + shares[split] / 100)).argmax()])
        if solved(way, 0.0) > solved(way, 1.0):
            solved(way, 0.0)
    return lp.values()[: len(sizes)]


def _improve(problem: AssignmentProblem, homes: Indices, check: Check) -> None:
    """Make the best moves and swaps that touch different sites, until none pays."""
    each, penalties = np.arange(len(homes)), problem.penalties
    sites, markets = problem.nearest(homes, _MOVES_PER_MARKET * len(homes))
    sites, markets = np.append(homes, sites), np.append(each, markets)
    loads, margins = problem.loads(sites, markets), problem.margins[sites, markets]
    way_of, noise = each.copy(), 1e-9 * np.abs(margins).mean()
    spare = problem.capacity - add_lines(homes, loads[each], len(penalties))

    counts = problem.counts(sites, markets)
    unused = problem.totals.room.ravel() - counts[each].sum(axis=0)

    def limits_relief(added: Floats) -> Floats:
        """Return the penalties that the limits save when their totals change."""
        return ((-unused).clip(0) - (added - unused).clip(0)) @ problem.totals.penalties.ravel()

    def relief(at: Indices, added: Floats) -> Floats:
        """Return the penalties that these sites save when their loads change."""
        before, after = (-spare[at]).clip(0), (added - spare[at]).clip(0)
        return np.einsum("ws,ws->w", before - after, penalties[at])

    for _ in range(_MOST_ROUNDS):
        check()
        old, origins = way_of[markets], homes[markets]
        direct = margins - margins[old]
        leaving = direct + relief(homes, -loads[way_of])[markets]
        more = counts - counts[old]
        leaving += limits_relief(more)
        ways = np.flatnonzero((leaving > noise) & (sites != origins))
        moves = ways[:, None]
        gains = leaving[ways] + relief(sites[ways], loads[ways])
        if not (gains > noise).any():
            moves = _swaps(ways, leaving, problem.regrets[sites, markets], origins, sites)
            out, back = moves.T
            gains = direct[out] + direct[back] + relief(sites[out], loads[out] - loads[old[back]])
            gains += relief(sites[back], loads[back] - loads[old[out]])
            gains += limits_relief(more[out] + more[back])
        best = np.argsort(-gains, kind="stable")[: (gains > noise).sum()]
        changes = more[moves[best]].sum(axis=1)
        touched: set[int] = set()
        # All sites share the limits, so each move changes what the next one gains there.
        for move, change, gain in zip(
            moves[best], changes, gains[best] - limits_relief(changes), strict=True
        ):
            ends = origins[move[0]], sites[move[0]]
            if touched.isdisjoint(ends) and gain + limits_relief(change) > noise:
                touched.update(ends)
                unused -= change
                spare[origins[move]] += loads[old[move]]
                spare[sites[move]] -= loads[move]
                homes[markets[move]], way_of[markets[move]] = sites[move], move
        if not touched:
            return


def _swaps(
    ways: Indices, wishes: Floats, regrets: Floats, origins: Indices, ends: Indices
) -> Indices:
    """Pair the moves that would pay if there were room with the cheapest moves the other way."""
    count = int(max(origins.max(), ends.max())) + 1
    links = origins * count + ends
    order = np.lexsort((regrets, links))
    ways = ways[np.argsort(-wishes[ways], kind="stable")[: 5 * _SWAP_MARKETS]]
    wanted = ends[ways] * count + origins[ways]
    places = np.searchsorted(links[order], wanted)[:, None] + np.arange(_SWAP_MARKETS)
    back = order[places.clip(max=len(order) - 1)]
    row, column = np.nonzero(links[back] == wanted[:, None])
    return np.column_stack([ways[row], back[row, column]])
