"""Fills in the coordinates of a chain where the place is sure, and finds towns near a point."""

from collections.abc import Mapping
from functools import cache
from typing import NamedTuple

import numpy as np

from domain.data.chain import Chain, fold
from domain.data.edits import with_cell
from domain.data.tables import PLACES, TABLES
from domain.gazetteer import Gazetteer, Town
from domain.places.location import Address, Found, Location


class Unplaced(NamedTuple):
    """A site, vendor or market that lacks coordinates."""

    table: str
    row: int
    address: Address
    demand_share: float = 0.0  # of all demand, from 0 to 1; 0 for a site or a vendor

    @property
    def name(self) -> str:
        return self.address.name


class Located(NamedTuple):
    chain: Chain  # with the sure coordinates filled in
    placed: dict[Unplaced, Location]
    doubtful: dict[Unplaced, Found]  # the rest: sites and vendors, then markets, the largest first


def locate_chain(chain: Chain, country: str = "") -> Located:
    """`country` is for the places that name none. Coordinates that are there stay."""
    placed, doubtful = {}, {}
    for site in unplaced(chain):
        address = site.address
        old = _gazetteer().find(address.town or address.name, address.country or country)
        towns = tuple(map(_location, old.towns))
        if old.is_sure:
            placed[site] = towns[0]
        else:
            doubtful[site] = Found(towns, "Several places have this name." if towns else "Unknown.")
    return Located(with_coordinates(chain, placed), placed, doubtful)


def unplaced(chain: Chain) -> list[Unplaced]:
    return [
        Unplaced(table, index, Address(str(name), *(record[c] or "" for c in Address._fields[1:])))
        for table in PLACES
        for index, record in enumerate(chain.records(table))
        if fold(name := record[TABLES[table].column_names[0]])
        and None in (record["latitude"], record["longitude"])
    ]


def with_coordinates(chain: Chain, locations: Mapping[Unplaced, Location]) -> Chain:
    for table in {site.table for site in locations}:
        rows, north = list(chain.rows(table)), TABLES[table].position("latitude")
        for site, location in locations.items():
            if site.table == table:
                placed = with_cell(rows[site.row], north, round(location.latitude, 4))
                rows[site.row] = with_cell(placed, north + 1, round(location.longitude, 4))
        chain = chain.with_rows(table, rows)
    return chain


def towns_near(
    latitude: float, longitude: float, count: int = 10, least_population: int = 5000
) -> list[Location]:
    """The `count` nearest towns that have at least so many people, the nearest first."""
    towns, (north, east, people) = _all_towns()
    here = np.radians(latitude)
    across = np.cos(north) * np.cos(here) * np.cos(east - np.radians(longitude))
    nearness = np.where(people >= least_population, np.sin(north) * np.sin(here) + across, -2)
    return [_location(towns[at]) for at in np.argsort(-nearness)[:count]]


_gazetteer = cache(Gazetteer)


@cache
def _all_towns() -> tuple[list[Town], np.ndarray]:
    towns = [town for each in _gazetteer()._by_name.values() for town in each]
    figures = np.array([town[3:] for town in towns]).T
    figures[:2] = np.radians(figures[:2])
    return towns, figures


def _location(town: Town) -> Location:
    names = _gazetteer()._states.get(town.state, ""), _gazetteer()._countries[town.country]
    return Location(town.name, *names, town.country, *town[3:])
