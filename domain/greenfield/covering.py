"""The fewest sites that have a given share of the demand within reach."""

from functools import cached_property
from typing import NamedTuple

import numpy as np

from domain.greenfield.choosing import Budget, Choice, Options, local_optima
from domain.greenfield.customers import ROUNDING, Customers
from domain.greenfield.free_spots import Spots, crossings, grid
from domain.greenfield.proving import nothing_below
from domain.resolving.resolved import Floats
from domain.results.run import StopSignal
from domain.spatial import sphere
from domain.spatial.sphere import Points

_MOST_CELLS = 12_000_000  # of a table that lists every possible spot
_MOST_GRID_CELLS = 50_000_000
_FRESH_SPOTS = 1500
_SEARCH_WORK, _ATTEMPT_WORK, _PROVING_WORK = 4e9, 2.5e8, 1.2e9
_ROUNDS = 4
_NOISE, _BOUND_MARGIN = 1e-13, 1e-6  # shares of the demand


class Cover(NamedTuple):
    sites: Points
    is_fewest: bool  # a bound proves it
    shares: dict[int, float]  # the highest share found for each number of new sites


class Covering:
    """With `towns`, sites stand only there."""

    def __init__(
        self,
        customers: Customers,
        reach: float,
        share: float,
        towns: Points | None,
        stop: StopSignal | None,
    ) -> None:
        self._customers, self._reach, self._stop = customers, min(reach * ROUNDING, np.pi), stop
        self._allowed = 1 - share + _NOISE  # the share that may be out of reach
        self._budget, self._random = Budget(_SEARCH_WORK, stop), np.random.default_rng(0)
        self._shares: dict[int, float] = {}
        self._is_open = customers.base > self._reach
        self._points = customers.points[self._is_open]
        self._weights = customers.weights[self._is_open]
        self._towns = towns
        if towns is not None and len(self._points):
            # Clusters make a first, rough selection quick.
            rough = Customers(self._points, self._weights, customers.kept).coarser(200).points
            spread = sphere.nearest(self._points, rough)[1].max()
            self._towns = towns[sphere.nearest(towns, rough)[1] <= self._reach + spread]

    @cached_property
    def useful_towns(self) -> Points:
        """Each customer's nearest town. No others reach more together."""
        if self._towns is None or not (len(self._towns) and len(self._points)):
            return np.zeros((0, 3))
        return self._towns[sphere.around(self._points, self._towns, 1)]

    def share(self, sites: Points) -> float:
        return 1 - self._missed(sites)

    def meets_target(self, sites: Points) -> bool:
        return self._missed(sites) <= self._allowed

    def fewest(self, most: int) -> Cover:
        sites = self._grown(most)
        is_fewest = False
        while self.meets_target(sites) and len(sites) > 1:
            fewer, is_fewest = self._attempt(self._without_one(sites))
            self._record(fewer)
            if not self.meets_target(fewer):
                is_fewest = is_fewest or self._is_out_of_reach(fewer)
                break
            sites = fewer
        shares = {count: share for count, share in self._shares.items() if count <= len(sites)}
        return Cover(sites, is_fewest or len(sites) <= 1, shares)

    def nearer(self, sites: Points) -> Points:
        """Shorten the mean distance, by moves that keep the target."""
        customers = self._customers
        for turn in range(2 * _ROUNDS if len(sites) else 0):
            way = customers.settled(sites, self._budget, 1e-5) - sites
            steps = [sphere.on_surface(sites + way / 2**halvings) for halvings in range(4)]
            each = max(min(_MOST_CELLS // 8 // len(customers.points), 400) // len(sites), 2)
            shaken = self._shaken(sites.repeat(each, axis=0), 0.6**turn)
            spots = np.vstack([sites, self._allowed_spots(np.vstack([*steps, shaken]))])
            sites = spots[self._nearer_among(spots, len(sites))]
        return sites

    def _nearer_among(self, spots: Points, count: int) -> list[int]:
        options = self._options(spots)
        cover = Choice(options, range(count), self._budget)
        near = Choice(self._customers.options(spots), range(count), self._budget)
        while True:
            keeps_target = cover.swap_costs() <= self._allowed + _BOUND_MARGIN
            totals = np.where(keeps_target, near.swap_costs(), np.inf)
            slot, site = divmod(int(totals.argmin()), len(spots))
            if totals[slot, site] >= near.cost * (1 - 1e-5):
                return near.chosen
            before, cost = list(near.chosen), near.cost
            cover.put(slot, site)
            near.put(slot, site)
            if cover.cost > self._allowed or near.cost >= cost:  # the estimates have seven digits
                return before

    def _grown(self, most: int) -> Points:
        """Add the best site and improve the others, until the target is met."""
        sites = np.zeros((0, 3))
        while not self._record(sites) and len(sites) < most:
            spots, before = self._spots(sites), len(sites)
            choice = Choice(self._options(spots), range(len(sites)), self._budget)
            for _ in range(min(most - before, 20)):
                cost = choice.cost
                choice.add_best()
                if choice.descend().cost >= cost or self._record(sites := spots[choice.chosen]):
                    break
            if len(sites) == before:
                break
        return sites

    def _without_one(self, sites: Points) -> Points:
        savings = Choice(self._options(sites), range(len(sites)), self._budget).removal_costs()
        return np.delete(sites, savings.argmin(), axis=0)

    def _attempt(self, sites: Points) -> tuple[Points, bool]:
        """The best that is found for so many sites, and whether it is proved that none will do."""
        is_complete = self._every_spot is not None
        for turn in range(1 if is_complete else _ROUNDS):
            spots, budget = self._spots(sites), Budget(_ATTEMPT_WORK, self._stop)
            options, chosen = self._options(spots, for_search=True), list(range(len(sites)))
            if self._needs_everyone:
                chosen = _covering_all(options, chosen, budget, self._random)
            else:
                chosen = local_optima(options, chosen, budget, turn, 150, self._allowed)[0]
            work = _PROVING_WORK if is_complete else _ATTEMPT_WORK
            chosen, is_proved = self._search(options, chosen, work)
            sites = spots[chosen]
            self._budget.spend(_ATTEMPT_WORK)
            if self.meets_target(sites) or self._budget.is_spent:
                return sites, False
        return sites, is_proved and is_complete and self._towns is not None

    def _search(self, options: Options, known: list[int], work: float) -> tuple[list[int], bool]:
        """A choice that meets the target, or else `known`; and whether there surely is none."""
        found, cutoff = [], self._allowed + _BOUND_MARGIN

        def take(chosen: list[int]) -> float:
            if options.cost(chosen) <= self._allowed:
                found.append(chosen)
            return 0.0 if found else cutoff

        is_proved = nothing_below(options, known, cutoff, take, Budget(work, self._stop))
        return (found[0], False) if found else (known, is_proved)

    def _is_out_of_reach(self, sites: Points) -> bool:
        """Whether it is proved that so many sites miss the target, wherever they stand."""
        points, reach = self._points, self._reach
        if (exact := crossings(points, reach, _MOST_CELLS // len(points))) is not None:
            spots = Spots(exact, self._margin)
        else:
            spots = grid(points, reach, min(_MOST_GRID_CELLS // len(points), 12_000))
        options = self._options(spots.points, spots.slack, for_search=True)
        budget = Budget(_ATTEMPT_WORK, self._stop)
        known = Choice(options, sphere.nearest(sites, spots.points)[0], budget).descend().chosen
        return self._search(options, known, _PROVING_WORK)[1]

    @property
    def _needs_everyone(self) -> bool:
        return bool(self._allowed < self._weights.min())

    @property
    def _margin(self) -> float:
        """More than the rounding of a crossing, or of its coordinates."""
        return 1e-7 * self._reach + 1e-10 + 1e-14 / self._reach

    @cached_property
    def _every_spot(self) -> Points | None:
        """One spot for each set of customers that can be reached together, if they are few."""
        most = _MOST_CELLS // len(self._points)
        spots = self._towns
        if spots is None:
            spots = crossings(self._points, self._reach - self._margin, most)
        if spots is None or len(spots) > most:
            return None
        reached = np.packbits(sphere.beyond_table(spots, self._points, self._reach), axis=1)
        return spots[list({row.tobytes(): at for at, row in enumerate(reached)}.values())]

    def _spots(self, sites: Points) -> Points:
        """The sites, and then the spots that they may move to."""
        if self._every_spot is not None:
            return np.vstack([sites, self._every_spot])
        share = _FRESH_SPOTS // 4
        lacking = self._weights * self._is_missed(sites)
        near_sites = self._some(sites, np.ones(len(sites)), 2 * share)
        found = (
            self._some(self._points, self._weights, share),
            self._some(self._points, lacking, share // 4),
            self._shaken(self._some(self._points, lacking, share), 1.0),
            self._shaken(near_sites, self._random.choice([0.04, 0.15, 0.5], (len(near_sites), 1))),
        )
        return np.vstack([sites, self._allowed_spots(np.vstack(found))])

    def _some(self, points: Points, weights: Floats, count: int) -> Points:
        if not weights.any():
            return points[:0]
        return points[self._random.choice(len(points), count, p=weights / weights.sum())]

    def _shaken(self, points: Points, by: Floats | float) -> Points:
        return sphere.on_surface(
            points + self._random.normal(size=points.shape) * by * self._reach / 2
        )

    def _allowed_spots(self, spots: Points) -> Points:
        if self._towns is None:
            return np.unique(spots, axis=0)
        return self._towns[sphere.around(spots, self._towns, 1)]

    def _options(
        self, spots: Points, slack: Floats | float = 0.0, for_search: bool = False
    ) -> Options:
        """If everyone must be reached, a search does better when all count alike."""
        table, count = (
            sphere.beyond_table(self._points, spots, self._reach + slack),
            len(self._points),
        )
        is_even = for_search and self._needs_everyone
        weights = np.full(count, self._weights.mean()) if is_even else self._weights
        return Options(table, weights, np.ones(count, dtype=np.uint8))

    def _is_missed(self, sites: Points) -> np.ndarray:
        if not len(sites):
            return np.ones(len(self._points), dtype=bool)
        return sphere.nearest(self._points, sites)[1] > self._reach

    def _missed(self, sites: Points) -> float:
        return float(self._weights @ self._is_missed(sites))

    def _record(self, sites: Points) -> bool:
        """Note their share for the curve, and say whether it meets the target."""
        missed = self._missed(sites)
        self._shares[len(sites)] = max(self._shares.get(len(sites), 0.0), 1 - missed)
        return missed <= self._allowed


def _covering_all(
    options: Options, start: list[int], budget: Budget, random: np.random.Generator
) -> list[int]:
    """Customers who stay out of reach weigh more and more, until a swap reaches them."""
    choice = Choice(options, start, budget)
    best, fewest = start, len(options.weights)
    for _ in range(60 * len(start)):
        missed = np.flatnonzero(choice.descend().first)
        if len(missed) < fewest:
            best, fewest = list(choice.chosen), len(missed)
        if not fewest or budget.is_spent:
            break
        choice.add_weight(missed, options.weights[missed] * random.uniform(1, 3, len(missed)))
    return best
