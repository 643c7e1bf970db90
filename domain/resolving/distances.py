"""Distances between sites, from their coordinates."""

from collections.abc import Iterator, Sequence
from math import nan
from typing import Any, NamedTuple

import numpy as np

from domain.data.chain import Chain, fold
from domain.data.problems import Place, Problem
from domain.resolving.figures import BLOCK
from domain.resolving.pairs import Indices
from domain.resolving.records import number
from domain.resolving.resolved import Floats

EARTH_RADIUS = {"km": 6371.0, "mi": 6371.0 / 1.609344}


class Site(NamedTuple):
    table: str
    name: str


class Distances:
    """The great circle times circuity, in the chain's unit. NaN where coordinates are missing."""

    def __init__(self, chain: Chain, origins: Sequence[Site], ends: Sequence[Site]) -> None:
        known = {site: degrees for site, _, degrees in _coordinates(chain, {*origins, *ends})}
        self._origins, self._ends = (
            np.radians(np.array([known[site] for site in sites]).reshape(-1, 2).T)
            for sites in (origins, ends)
        )
        self._radius = EARTH_RADIUS[chain.distance_unit]
        self._circuity = number(chain.setting("circuity"), 1.0)

    @property
    def has_any(self) -> bool:
        return not any(np.isnan(each).any(axis=0).all() for each in (self._origins, self._ends))

    def __call__(self, origins: Indices, ends: Indices, circuity: Any = None) -> Floats:
        """The distance of each route, given the positions of its origin and its end.

        A `circuity`, for all routes or for each, replaces the setting.
        """
        found = np.empty(len(origins))
        for start in range(0, len(found), BLOCK):
            part = slice(start, start + BLOCK)
            north, east = self._origins.take(origins[part], axis=1)
            to_north, to_east = self._ends.take(ends[part], axis=1)
            across = np.cos(north) * np.cos(to_north) * np.sin((to_east - east) / 2) ** 2
            haversine = np.sin((to_north - north) / 2) ** 2 + across
            angle = 2 * np.arcsin(np.sqrt(haversine.clip(0, 1)))
            found[part] = angle * self._radius
        found *= self._circuity if circuity is None else circuity
        return found


def road_distances(chain: Chain, origins: Sequence[Site], ends: Sequence[Site]) -> Floats:
    """The distance from each origin to the end in the same position."""
    each = np.arange(len(origins))
    return Distances(chain, origins, ends)(each, each)


def missing_coordinates(chain: Chain, sites: set[Site]) -> Iterator[Problem]:
    for site, row, degrees in _coordinates(chain, sites):
        for column, value in zip(("latitude", "longitude"), degrees, strict=True):
            if np.isnan(value):
                yield Problem(
                    Place(site.table, row, column),
                    f"{site.name} has no {column}, which is needed for a distance.",
                    "Give it coordinates (Find coordinates, in the window), or type the distance "
                    "of each of its lanes and deliveries.",
                )
                break


def _coordinates(chain: Chain, sites: set[Site]) -> Iterator[tuple[Site, int, tuple[float, float]]]:
    wanted = {(site.table, fold(site.name)): site for site in sites}
    for table in sorted({site.table for site in sites}):
        columns = (chain.column(table, name) for name in ("latitude", "longitude"))
        for row, (cells, north, east) in enumerate(zip(chain.rows(table), *columns, strict=True)):
            if site := wanted.pop((table, fold(cells[0])), None):
                yield site, row, (number(north, nan), number(east, nan))
