"""The places for so many sites that have the least mean distance to the demand."""

from functools import cached_property
from typing import NamedTuple

import numpy as np

from domain.greenfield.choosing import Budget, Choice, Options, local_optima
from domain.greenfield.customers import Customers
from domain.greenfield.proving import nothing_below
from domain.results.run import StopSignal
from domain.spatial import sphere
from domain.spatial.sphere import Points

MOST_PLACES_PROVED = 1500
_TOLERANCE = 1e-6  # of the proof, as a share of the mean distance
_COARSE_PLACES, _COARSE_TOLERANCE = 400, 3e-4
_MOST_CELLS = 4_000_000  # of a table of distances to nearby sites
_FINALISTS = 6
# The budgets for each number of sites.
_COARSE_WORK, _JUMPING_WORK, _PROVING_WORK = 5e7, 6e7, 5e8


class Placed(NamedTuple):
    sites: Points
    is_proved: bool = False


class Medians:
    """The search for one number of sites does not depend on which others are asked for."""

    def __init__(self, customers: Customers, stop: StopSignal | None) -> None:
        self._customers, self._stop = customers, stop

    def anywhere(self, count: int) -> Placed:
        """It `is_proved` if no choice among the customers' own places is better."""
        customers = self._customers
        if count == 0 or count >= len(customers.points):
            return Placed(customers.points[:count], is_proved=True)
        best = self._finished(self._finalists(count)[0])
        if len(customers.points) > MOST_PLACES_PROVED:
            swapped = customers.points[self._best_nearby([best], customers.points)]
            return Placed(min(best, self._finished(swapped), key=customers.mean_distance))

        def improve(chosen: list[int]) -> float:
            nonlocal best
            best = min(best, self._finished(customers.points[chosen]), key=customers.mean_distance)
            return customers.mean_distance(best) * (1 - _TOLERANCE)

        budget = self._budget(_PROVING_WORK)
        start = sphere.nearest(best, customers.points)[0]
        known = Choice(self._own_places, start, budget).descend().chosen
        is_proved = nothing_below(self._own_places, known, improve(known), improve, budget)
        return Placed(best, is_proved)

    def among(self, spots: Points, count: int) -> list[int]:
        """The best of these spots, such as towns, around the best free places."""
        points = self._customers.points
        if count == 0:
            return []
        return self._best_nearby(
            [points] if count >= len(points) else self._finalists(count), spots
        )

    def extended(self, sites: Points, spots: Points, count: int) -> Points:
        """These sites, and the best of the spots as further ones."""
        customers = self._customers
        burdens = customers.weights * customers.distances(sites)
        worst = customers.points[np.argsort(-burdens)[: 100 + count]]
        spots = np.vstack([sites, spots[sphere.around(worst, spots, 1)]])
        choice = Choice(customers.options(spots), range(len(sites)), self._budget(0))
        while len(choice.chosen) < count:
            choice.add_best()
        return spots[choice.descend().chosen]

    def _finalists(self, count: int) -> list[Points]:
        """Good free places, the best first. Their pattern is found on coarser demand."""
        customers, budget = self._customers, self._budget(_COARSE_WORK * max(count / 8, 1))
        coarse, options = self._coarse if 6 * count <= _COARSE_PLACES else self._coarser(6 * count)
        greedy = Choice(options, [], budget)
        for _ in range(count):
            greedy.add_best()
        met = local_optima(options, greedy.chosen, budget, count, 20 + 6 * count)

        def take(chosen: list[int]) -> float:
            met.insert(0, chosen)
            return options.cost(chosen) * (1 - _COARSE_TOLERANCE)

        cutoff = options.cost(met[0]) * (1 - _COARSE_TOLERANCE)
        nothing_below(options, met[0], cutoff, take, self._budget(_COARSE_WORK))
        roughly = (coarse.settled(coarse.points[chosen], budget, 1e-4) for chosen in met[:20])
        by_cost = {f"{coarse.mean_distance(sites):.3e}": sites for sites in roughly}
        distinct = [by_cost[cost] for cost in sorted(by_cost, key=float)[:_FINALISTS]]
        found = [customers.settled(sites, budget, 2e-5) for sites in distinct]
        found.sort(key=customers.mean_distance)
        return [self._after_jumps(found[0]), *found[1:]]

    def _after_jumps(self, best: Points) -> Points:
        """Let a site jump to another customer, mostly one of its own, and let all settle again."""
        customers, budget = self._customers, self._budget(_JUMPING_WORK)
        random, least = np.random.default_rng(len(best)), customers.mean_distance(best)
        for turn in range(4 * len(best)):
            if budget.is_spent:
                break
            goal = customers.points[[random.choice(len(customers.points), p=customers.weights)]]
            sites = best.copy()
            sites[sphere.nearest(goal, best)[0] if turn % 3 else random.integers(len(best))] = goal
            sites = customers.settled(sites, budget, 5e-5)
            if (cost := customers.mean_distance(sites)) < least:
                best, least = sites, cost
        return best

    def _finished(self, sites: Points) -> Points:
        customers, budget = self._customers, self._budget(0)
        sites = customers.at_places_if_better(customers.settled(sites, budget, 1e-7))
        return customers.at_places_if_better(customers.settled(sites, budget))

    def _best_nearby(self, starts: list[Points], spots: Points) -> list[int]:
        customers, count = self._customers, len(starts[0])
        room = _MOST_CELLS // len(customers.points)
        starts = starts[: max(room // (40 * count), 1)]
        near = sphere.around(np.vstack(starts), spots, min(max(room // count, 3), 20))
        far = sphere.around(self._spread, spots, 1)
        listed, budget = np.union1d(near, far), self._budget(_COARSE_WORK / 2)
        options = customers.options(spots[listed])
        found = (
            Choice(options, sphere.nearest(sites, spots[listed])[0], budget).descend().chosen
            for sites in starts
        )
        chosen = min(found, key=options.cost)
        if not budget.is_spent:
            chosen = local_optima(options, chosen, budget, count, 4 * count)[0]
        return listed[chosen].tolist()

    @cached_property
    def _coarse(self) -> tuple[Customers, Options]:
        return self._coarser(_COARSE_PLACES)

    def _coarser(self, count: int) -> tuple[Customers, Options]:
        coarse = self._customers.coarser(count)
        return coarse, coarse.options(coarse.points)

    @cached_property
    def _spread(self) -> Points:
        """Points all over the demand, so that a site can also leave its own area."""
        return self._coarse[0].coarser(_MOST_CELLS // len(self._customers.points) // 8 + 1).points

    @cached_property
    def _own_places(self) -> Options:
        return self._customers.options(self._customers.points)

    def _budget(self, cells: float) -> Budget:
        return Budget(cells, self._stop)
