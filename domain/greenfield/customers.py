"""The demand that a search places sites for, and moving sites freely to the middle of it."""

from dataclasses import dataclass
from functools import cached_property

import numpy as np

from domain.greenfield.choosing import Budget, Options
from domain.resolving.resolved import Floats
from domain.spatial import sphere
from domain.spatial.clusters import clustered
from domain.spatial.sphere import Points

ROUNDING = 1 + 1e-9  # as in `limits`, a market at just the distance is within it
_SAME_PLACE = 1e-10
_MOST_STEPS = 400


@dataclass(frozen=True, eq=False)
class Customers:
    """Distinct places with their shares of the demand, and the sites that stay where they are."""

    points: Points
    weights: Floats
    kept: Points

    @cached_property
    def base(self) -> Floats:
        """The distance with no new site."""
        if not len(self.kept):
            return np.full(len(self.points), 2 * np.pi)
        return sphere.nearest(self.points, self.kept)[1]

    def distances(self, sites: Points) -> Floats:
        if not len(sites):
            return self.base
        return np.minimum(sphere.nearest(self.points, sites)[1], self.base)

    def mean_distance(self, sites: Points) -> float:
        return float(self.weights @ self.distances(sites))

    def options(self, sites: Points) -> Options:
        table = sphere.distance_table(self.points, sites)
        return Options(table, self.weights, self.base.astype(np.float32))

    def coarser(self, count: int) -> "Customers":
        if len(self.points) <= count:
            return self
        labels = clustered(self.points, self.weights, count)
        points = sphere.centres(self.points, self.weights, labels)
        return Customers(points, np.bincount(labels, self.weights).astype(float), self.kept)

    def settled(self, sites: Points, budget: Budget, tolerance: float = 1e-9) -> Points:
        """Alternate between giving each customer its nearest site, and moving the sites.

        The result is never worse than the start.
        """
        best, least, stride = sites, np.inf, 1.7
        for _ in range(_MOST_STEPS):
            cost, steps = self._weiszfeld_steps(sites)
            budget.spend(len(self.points) * (50 + 2 * len(sites)))
            if cost < least:
                best, best_steps, gain, least = sites, steps, least - cost, cost
                if gain <= tolerance * cost:
                    break
            elif stride > 1:  # long strides are quicker, but only short ones are sure to gain
                stride = 1
            else:
                break
            sites = sphere.on_surface(best + stride * best_steps)
        return best

    def at_places_if_better(self, sites: Points) -> Points:
        """The best place is often a large customer's own, which the steps only creep towards."""
        everyone = np.vstack([sites, self.kept])
        owners, distances = sphere.nearest(self.points, everyone)
        moved = everyone.copy()
        moved[: len(sites)] = self.points[sphere.nearest(sites, self.points)[0]]
        changes = self.weights * (sphere.angles(self.points, moved[owners]) - distances)
        is_better = np.bincount(owners, changes, len(everyone)) <= 0
        return np.where(is_better[:, None], moved, everyone)[: len(sites)]

    def _weiszfeld_steps(self, sites: Points) -> tuple[float, Floats]:
        """The mean distance, and each site's step along the surface.

        A customer at the site itself holds it back by its weight (Vardi and Zhang).
        """
        everyone = np.vstack([sites, self.kept])
        owners = (self.points @ everyone.T).argmax(axis=1)
        offsets = self.points - everyone.take(owners, axis=0)
        halves = np.minimum(sphere.lengths(offsets) / 2, 1)
        distances = 2 * np.arcsin(halves)
        away = self.weights * (distances > _SAME_PLACE)

        def by_site(figures: Floats) -> Floats:
            return np.bincount(owners, figures, len(everyone))[: len(sites)].astype(float)

        pulls = away / np.maximum(2 * halves * np.sqrt(1 - halves**2), _SAME_PLACE)
        pull = np.stack([by_site(pulls * axis) for axis in offsets.T], axis=1)
        pull -= sites * (pull * sites).sum(axis=1, keepdims=True)
        strength, closeness = sphere.lengths(pull), by_site(away / distances.clip(_SAME_PLACE))
        surplus = (strength - by_site(self.weights - away)).clip(0)
        scale = surplus / np.where(surplus > 0, strength * closeness, 1)
        return float(self.weights @ distances), pull * scale[:, None]
