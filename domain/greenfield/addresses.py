"""A new site's region, country and groups, in the study's own words, so that its rules apply."""

from collections import Counter
from collections.abc import Callable, Iterator, Sequence
from typing import NamedTuple

import numpy as np

from domain.data.chain import Chain, fold
from domain.data.groups import groups_of
from domain.data.not_located import NOT_LOCATED
from domain.data.shared_columns import PLACES
from domain.data.tables import TABLES
from domain.greenfield.towns import all_towns
from domain.places.location import Location
from domain.resolving.records import distinct
from domain.spatial.demand import points_of
from domain.spatial.sphere import Points

_NEIGHBOURS, _VOTERS = 30, 5


class _Neighbour(NamedTuple):
    name: str
    region: str
    country: str
    town: Location  # the nearest, which tells where it really is


class Addresses:
    def __init__(self, chain: Chain) -> None:
        self._chain = chain
        places = [
            (
                fold(record[TABLES[table].column_names[0]]),
                *(str(record[column] or "").strip() for column in ("region", "country")),
            )
            for table in PLACES
            for _, record in distinct(chain, table)
        ]
        points = np.vstack([points_of(chain, table) for table in PLACES])
        located = np.flatnonzero(~np.isnan(points[:, 0]))
        self._places, self._points = [places[at] for at in located], points[located]
        self._regions, self._countries = ({fold(p[at]): p[at] for p in places} for at in (1, 2))

    def of(self, point: Points, town: Location) -> dict[str, str | None]:
        """The cells of its address. It gets a region only in a study that has regions."""
        neighbours = self._neighbours(point)
        abroad = [(each.country, each.town) for each in neighbours if each.country]
        country = _known(self._countries, town.country_code, town.country)
        country = country or _spelled(abroad, town, lambda t: t.country_code, lambda t: t.country)
        at_home = [
            (each.region, each.town)
            for each in neighbours
            if each.region and each.town.country_code == town.country_code
        ]
        region = _known(self._regions, town.region) or _spelled(at_home, town, lambda t: t.region)
        return {"town": town.name, "region": region or None, "country": country or town.country}

    def groups(self, point: Points, town: Location, like: str, peer: str) -> Iterator[str]:
        """The listed groups that a new site joins. `peer` is the nearest site of its kind.

        A group that duties use, or that holds markets too, is an area, so the nearest place in
        the same country decides. Otherwise the site follows `like`. Limits often count the sites of
        an area, so for their groups the peer must agree.
        """
        chain, groups = self._chain, groups_of(self._chain)

        def used_by(table: str) -> set[str]:
            cells = {*chain.column(table, "origin"), *chain.column(table, "destination")}
            return set().union(*map(groups.listed, cells))

        members: dict[str, set[str]] = {}
        for group, member in chain.rows("groups"):
            members.setdefault(fold(group), set()).add(fold(member))
        markets, limited = {*map(fold, chain.names("markets"))}, used_by("limits")
        markets -= {*map(fold, chain.names("plants"))}
        at_home = (n.name for n in self._neighbours(point) if n.town.country == town.country)
        nearest, areas = next(at_home, None), used_by("duties")
        for group, own in members.items():
            if group in areas or (own & markets and fold(like) in own):
                joins = nearest in own
            else:
                joins = fold(like) in own and (group not in limited or fold(peer) in own)
            if joins and group != fold(NOT_LOCATED):
                yield groups.names[group]

    def _neighbours(self, point: Points) -> list[_Neighbour]:
        near = np.argsort(-self._points @ point, kind="stable")[:_NEIGHBOURS]
        towns = all_towns().nearest(self._points[near])
        return [_Neighbour._make((*self._places[at], t)) for at, t in zip(near, towns, strict=True)]


def _known(texts: dict[str, str], *spellings: str) -> str:
    return next((texts[fold(each)] for each in spellings if fold(each) in texts), "")


def _spelled(
    neighbours: Sequence[tuple[str, Location]], town: Location, *forms: Callable[[Location], str]
) -> str:
    """In the form that the neighbours use. If they use none of these, as they call this area."""
    for form in forms:
        if 2 * sum(fold(text) == fold(form(near)) for text, near in neighbours) > len(neighbours):
            return form(town)
    votes = [text for text, near in neighbours if forms[0](near) == forms[0](town)]
    return Counter(votes[:_VOTERS]).most_common(1)[0][0] if votes else ""
