"""Moves a figure that was typed for one pair of places to another pair, by the change in distance.

A flat price from Lyon to Paris says little about Warsaw to Paris. Copied as it is, it would make a
new site as near to every market as the site that it is copied from.
"""

from collections import defaultdict
from collections.abc import Mapping
from functools import cache
from typing import NamedTuple

import numpy as np

from domain.data.chain import Cell, Chain, Row, fold
from domain.data.groups import groups_of
from domain.data.route_uses import routes_have
from domain.data.tables import TABLES
from domain.spatial import sphere
from domain.spatial.demand import points_of
from domain.spatial.sphere import Points

_FLAT_COLUMNS = "unit_cost", "trip_cost", "transit_days", "unit_profit"


class _Trend(NamedTuple):
    slope: float  # for each unit of angle
    least: float  # of the typed figures


class RoutePrices:
    """For the rows of a table that have one of `sites` in the column `own`."""

    def __init__(
        self, chain: Chain, table: str, own: str, other: str, sites: Mapping[str, Points]
    ) -> None:
        self._table = declared = TABLES[table]
        self._ends = declared.position(own), declared.position(other)
        self._scope, self.were_moved = groups_of(chain).scope(table, other), False
        self._points = {
            fold(name): point
            for owner in declared.column(other).refers_to
            for name, point in zip(chain.names(owner), points_of(chain, owner), strict=True)
        }
        self._centre = cache(self._centre_of)
        self._is_price = table == "prices"
        self._may_pool = not self._is_price and not (
            routes_have(chain, table, "distance_cost", "trip_distance_cost")
            or chain.rows("rate_cards")
        )
        self._columns = [declared.position(c) for c in _FLAT_COLUMNS if c in declared.column_names]
        self._trends = self._fitted(chain, sites)

    def moved(self, row: Row, old: Points, new: Points) -> Row:
        """The row of a site at `old`, for one at `new`."""
        end = self._centre(row[self._ends[1]])
        before, after = sphere.angles(np.array([old, new]), end).tolist()
        cells = list(row)
        for at in self._columns:
            trend, figure = self._trends.get((at, self._family(row))), row[at]
            if trend and isinstance(figure, int | float) and np.isfinite(before + after):
                figure += trend.slope * (after - before)
                floor = -np.inf if self._is_price else min(trend.least, trend.slope * after)
                cells[at], self.were_moved = float(f"{max(figure, floor):.6g}"), True
        return tuple(cells)

    def end_without_distance(self, row: Row) -> str:
        """The row's other end, if only the distance typed here says how far away that is."""
        end, cells = row[self._ends[1]], dict(zip(self._table.column_names, row, strict=True))
        is_lost = cells.get("distance") is not None and fold(end) and np.isnan(self._centre(end)[0])
        return str(end) if is_lost else ""

    def _fitted(self, chain: Chain, sites: Mapping[str, Points]) -> dict[tuple[int, Row], _Trend]:
        samples = defaultdict(list)
        for row in chain.rows(self._table.name):
            site, end = (row[at] for at in self._ends)
            if fold(site) in sites and fold(end):
                for at in (at for at in self._columns if isinstance(row[at], int | float)):
                    sample = fold(end), sites[fold(site)], self._centre(end), row[at]
                    samples[at, self._family(row)].append(sample)
        trends = {key: self._trend(*zip(*own, strict=True)) for key, own in samples.items()}
        return {key: trend for key, trend in trends.items() if trend.slope}

    def _trend(self, *columns: tuple) -> _Trend:
        """Sites that share an end show best what distance adds, since all else is alike there."""
        names, starts, ends, figures = map(np.array, columns)
        lengths = sphere.angles(starts, ends)
        known = np.isfinite(lengths)
        if not known.any():
            return _Trend(0.0, 0.0)
        lengths, figures = lengths[known], figures[known].astype(float)
        slope = _slope(lengths, figures, np.unique(names[known], return_inverse=True)[1])
        if slope is None and self._may_pool:
            slope = _slope(lengths, figures, np.zeros(len(lengths), dtype=np.intp))
            if slope is None and lengths.mean() > 1e-6:  # one distance only: in proportion to it
                slope = float(figures.mean() / lengths.mean())
        slope = min(slope or 0.0, 0.0) if self._is_price else max(slope or 0.0, 0.0)
        return _Trend(slope, float(figures.min()))

    def _family(self, row: Row) -> Row:
        return tuple(fold(row[at]) for at in range(len(self._table.keys)) if at not in self._ends)

    def _centre_of(self, text: Cell) -> Points:
        """Of the places that a cell covers. NaN for a blank, or without coordinates."""
        points = np.array([self._points[name] for name in sorted(self._scope.covered(text))])
        points = points[~np.isnan(points[:, 0])] if len(points) else points
        if not len(points):
            return np.full(3, np.nan)
        return sphere.centres(points, np.ones(len(points)), np.zeros(len(points), dtype=np.intp))[0]


def _slope(lengths: np.ndarray, figures: np.ndarray, classes: np.ndarray) -> float | None:
    """By least squares, with a constant for each class. None if no length differs in its class."""
    across, up = (
        each - (np.bincount(classes, each) / np.bincount(classes))[classes]
        for each in (lengths, figures)
    )
    if np.abs(across).max() < 1e-6:
        return None
    return float(across @ up / (across @ across)) if np.abs(up).max() > 1e-9 else 0.0
