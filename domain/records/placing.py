"""Gives a draft its coordinates."""

from collections import Counter
from typing import NamedTuple

import numpy as np

from domain.data.chain import Chain, Row, fold
from domain.data.edits import with_cell
from domain.data.tables import PLACES, TABLES
from domain.places.gazetteer import on_sphere
from domain.places.locating import Located, Unplaced, locate_chain, with_coordinates
from domain.places.location import EARTH_KM, Address, Found, Location
from domain.places.postcodes import Postcodes
from domain.records.draft import Draft
from domain.records.remarks import Remarks
from domain.wording import count, listing

_RIVAL = 0.1  # a namesake with a smaller share of the largest one's people may be near by chance
_WITHIN_REACH_KM = 2000
_FEWEST_AT_HOME, _NEARLY_ALL = 5, 0.95


class PlaceHelp(NamedTuple):
    earlier: Chain | None = None  # a study whose coordinates count, for the same name and address
    country: str = ""  # for the places that name none
    postcodes: Postcodes | None = None


def locate(draft: Draft, given: PlaceHelp) -> Chain:
    """The draft's chain with every place that is sure, and without the unrecorded vendor."""
    chain = _with_earlier_places(draft.chain, given.earlier) if given.earlier else draft.chain
    vendors = (row for row in chain.rows("vendors") if row[0] != draft.unrecorded)
    found = locate_chain(chain.with_rows("vendors", vendors), given.country, given.postcodes)
    for note in found.notes:
        draft.remarks.note(note)
    if not given.country:
        found = _at_home(found, given.postcodes, draft.remarks)
    sites = {site: each for site, each in found.doubtful.items() if site.table == "plants"}
    shown = {s: place for s, each in sites.items() if (place := _shown(found.chain, s, each))}
    if shown:
        taken = listing((f"{site.name} is in {place.label}" for site, place in shown.items()), 6)
        draft.remarks.warn(
            f"Judging by where the customers are, ChainPlan assumes that {taken}.",
            "If that is wrong, give the site's region and country, or type its coordinates.",
        )
    return with_coordinates(found.chain, shown)


def _at_home(found: Located, postcodes: Postcodes | None, remarks: Remarks) -> Located:
    """An export from within one country often names none. The places that are sure show it."""
    counts = Counter(place.country for place in found.placed.values())
    home, size = max(counts.items(), key=lambda each: each[1], default=("", 0))
    homeless = [site for site in found.doubtful if site.address.town and not site.address.country]
    if not homeless or size < max(_FEWEST_AT_HOME, _NEARLY_ALL * counts.total()):
        return found
    again = locate_chain(found.chain, home, postcodes).placed
    placed = {site: again[site] for site in homeless if site in again}
    if not (placed := {site: place for site, place in placed.items() if place.country == home}):
        return found
    remarks.warn(
        f"Nearly all places that were found are in {home}. So ChainPlan assumes that country for "
        f"{count(len(placed), 'more place')}: {listing((site.name for site in placed), 3)}.",
        "If any of them is abroad, give its country.",
    )
    doubtful = {site: each for site, each in found.doubtful.items() if site not in placed}
    return found._replace(chain=with_coordinates(found.chain, placed), doubtful=doubtful)


def _shown(chain: Chain, site: Unplaced, found: Found) -> Location | None:
    """The largest town of that name, if it is also the nearest to the site's customers."""
    towns = sorted((t for t in found.candidates if t.kind == "town"), key=lambda t: -t.population)
    known = {r["market"]: (r["latitude"], r["longitude"]) for r in chain.records("markets")}
    served = [
        (*known[row["market"]], row["quantity"])
        for row in chain.records("actuals")
        if row["origin"] == site.name and row["market"] and None not in known[row["market"]]
    ]
    if not (towns and served):
        return None
    rivals = [town for town in towns if town.population >= _RIVAL * towns[0].population]
    north, east, amounts = np.array(served).T
    points = on_sphere(*np.array([(town.latitude, town.longitude) for town in rivals]).T)
    away = np.arccos((points @ on_sphere(north, east).T).clip(-1, 1)) @ amounts / amounts.sum()
    return towns[0] if away.argmin() == 0 and away[0] * EARTH_KM < _WITHIN_REACH_KM else None


def _with_earlier_places(chain: Chain, earlier: Chain) -> Chain:
    for table in PLACES:
        north = TABLES[table].position("latitude")
        known = {_address(table, row): row[north : north + 2] for row in earlier.rows(table)}
        rows = list(chain.rows(table))
        for at, row in enumerate(rows):
            if row[north] is None and (found := known.get(_address(table, row))):
                rows[at] = with_cell(with_cell(row, north, found[0]), north + 1, found[1])
        chain = chain.with_rows(table, rows)
    return chain


def _address(table: str, row: Row) -> tuple[str, ...]:
    cells = (row[TABLES[table].position(column)] for column in Address._fields[1:])
    return tuple(map(fold, (row[0], *cells)))
