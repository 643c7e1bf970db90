"""Adds new sites to a chain as candidates, with the costs and routes of a site that it has."""

from collections.abc import Iterable, Iterator, Sequence
from math import inf
from typing import NamedTuple

import numpy as np

from domain.data.chain import Cell, Chain, Row, fold, make_row
from domain.data.edits import with_cell
from domain.data.kinds import DEPOT
from domain.data.problems import InputError
from domain.data.route_uses import uses_distances
from domain.data.tables import TABLES
from domain.forms.writing import with_more
from domain.greenfield.addresses import Addresses
from domain.greenfield.layouts import Site
from domain.greenfield.route_prices import RoutePrices
from domain.greenfield.site_rows import SiteRows
from domain.greenfield.ties import without_ties
from domain.resolving.records import distinct, numbering, read_levels
from domain.spatial import sphere
from domain.spatial.demand import FIND_COORDINATES
from domain.spatial.sites import delivering_sites, todays_sites
from domain.spatial.sphere import Points
from domain.wording import UNLIMITED, count, listing

_SAME_PLACE = 0.1 / 6371  # 100 m
# The columns that name a site in the rows that are copied, each with the route's other end.
_OWN_ROWS = {
    ("capacity_levels", "plant"): "",
    ("expansions", "plant"): "",
    ("sources", "site"): "",
    ("source_costs", "site"): "",
    ("lanes", "origin"): "destination",
    ("lanes", "destination"): "origin",
    ("deliveries", "origin"): "market",
    ("prices", "plant"): "market",
    ("factors", "place"): "",
    ("duties", "origin"): "",
    ("duties", "destination"): "",
}
# What is true only of the site that is copied: its place, its past, and what is decided for it.
_NOT_COPIED = {"postcode", "distance", "availability", "current_level", "initial_stock"}
_NOT_COPIED |= {"force", "closing_cost"}
_BY_COUNTRY = "currency", "duty"


class Added(NamedTuple):
    chain: Chain
    names: tuple[str, ...]
    like: str | None
    notes: tuple[str, ...]


def possible_likes(chain: Chain) -> list[str]:
    """The sites whose costs a candidate can have. The first is the usual choice.

    That is a depot if there is one, of today if there is one, with the middle fixed cost.
    """
    names, costs = chain.names("plants"), _fixed_costs(chain)
    usable = [name for name in delivering_sites(chain) if fold(name) in costs]
    depots, today = chain.sites(DEPOT), todays_sites(chain)
    typical = [name for name in usable if fold(name) in depots] or usable
    typical = [name for name in typical if name in today] or typical
    usual = sorted(typical, key=lambda name: sum(costs[fold(name)]))[len(typical) // 2 :][:1]
    return [*usual, *(name for name in names if name in usable and name not in usual)]


def checked_like(chain: Chain, like: str | None) -> str | None:
    """As the chain spells it. With no name it is the usual one, or None if no site will do."""
    possible = possible_likes(chain)
    if like is None:
        return next(iter(possible), None)
    if found := [name for name in possible if fold(name) == fold(like)]:
        return found[0]
    reason = f"There is no plant or depot called {like}."
    if fold(like) in map(fold, chain.names("plants")):
        delivers = fold(like) in map(fold, delivering_sites(chain))
        lack = "has no capacity level" if delivers else "delivers to no market"
        reason = f"{like} {lack}, so a site like it could serve no demand."
    remedy = f"Choose one of: {listing(possible, 8)}." if possible else "Leave out `like`."
    raise InputError(f"{reason} {remedy}")


def checked_opening_cost(cost: object) -> float | None:
    if cost is None:
        return None
    if not (isinstance(cost, int | float) and 0 <= cost < inf):
        raise InputError(f"`opening_cost` must be an amount of 0 or more, not {cost!r}.")
    return float(cost)


def with_candidates(
    chain: Chain, sites: Iterable[Site], like: str | None = None, opening_cost: float | None = None
) -> Added:
    """With an `opening_cost`, that is paid in place of what opening `like` costs."""
    like, opening_cost = checked_like(chain, like), checked_opening_cost(opening_cost)
    new, notes = _without_repeats(chain, sites, like)
    if not new:
        return Added(chain, (), like, tuple(notes))
    copier = _Copier(chain, like)
    chain, ties = without_ties(copier.with_sites(new), {fold(site.name) for site in new})
    if opening_cost is not None:
        chain = _with_opening_cost(chain, {fold(site.name) for site in new}, opening_cost)
    notes += copier.notes(opening_cost)
    if tables := sorted({str(each.table) for each in ties}):
        notes.append(f"Some rows in {listing(tables)} disagree. Check the study to see which.")
    return Added(chain, tuple(site.name for site in new), like, tuple(notes))


def _with_opening_cost(chain: Chain, sites: set[str], cost: float) -> Chain:
    """A copied investment follows, since the cash is taken from it."""
    for table in ("capacity_levels", "expansions"):
        for row, record in enumerate(chain.records(table)):
            if fold(record["plant"]) in sites and record["level"] == 1:
                chain = chain.with_cell(table, row, "depreciation", cost)
                if record["investment"] is not None:
                    chain = chain.with_cell(table, row, "investment", cost)
    return chain


def _without_repeats(
    chain: Chain, sites: Iterable[Site], like: str | None
) -> tuple[list[Site], list[str]]:
    peers, new, there = _peers(chain, like), {}, []
    for site in (each for each in sites if not each.today):
        point = _point(site)
        if same := [n for n, at in peers.items() if sphere.angles(at, point) < _SAME_PLACE]:
            there.append(same[0])
        else:
            new[site.name] = site
    names = listing(dict.fromkeys(there), 6)
    note = f"No candidate is added where the study has a site already: {names}."
    return list(new.values()), [note] if there else []


class _Copier:
    def __init__(self, chain: Chain, like: str | None) -> None:
        self._chain, self._like = chain, like or ""
        self._peers = {fold(name): point for name, point in _peers(chain, like).items()}
        records = (r for _, r in distinct(chain, "plants") if fold(r["plant"]) == fold(like))
        self._record = next(records, {"kind": DEPOT.name})
        self._prices = {
            (table, own): RoutePrices(chain, table, own, other, self._peers)
            for (table, own), other in _OWN_ROWS.items()
            if other
        }
        self._joined: dict[str, None] = {}
        self._unmeasured: dict[str, None] = {}
        self._lacks_duties = False

    def with_sites(self, sites: Sequence[Site]) -> Chain:
        addresses, plants, memberships = Addresses(self._chain), [], []
        for site in sites:
            assert site.location
            point = _point(site)
            own: dict[str, Cell] = {"latitude": site.latitude, "longitude": site.longitude}
            cells = self._record | {"plant": site.name} | own | addresses.of(point, site.location)
            plants.append(_cleared("plants", make_row("plants", **cells)))
            peer = next(iter(self._peers_from(point)), "")
            for group in addresses.groups(point, site.location, self._like, peer):
                memberships.append((group, site.name))
                self._joined[group] = None
        chain = with_more(with_more(self._chain, "plants", plants), "groups", memberships)
        if not self._like:
            table = "capacity_levels"
            levels = [make_row(table, plant=s.name, level=1, capacity=UNLIMITED) for s in sites]
            return with_more(chain, table, levels)
        country, placed = TABLES["plants"].position("country"), chain
        for table, column in _OWN_ROWS:
            rows = SiteRows(placed, table, column)
            for site, plant in zip(sites, plants, strict=True):
                is_abroad = fold(self._record["country"]) not in ("", fold(plant[country]))
                chain = with_more(chain, table, self._copies(rows, site, is_abroad))
        return chain

    def _copies(self, rows: SiteRows, site: Site, is_abroad: bool) -> list[Row]:
        table, like = rows.table, fold(self._like)
        if table in ("factors", "duties"):
            named = rows.naming(like)
            kept = [row for row in named if _goes_along(table, row, is_abroad)]
            self._lacks_duties |= table == "duties" and len(kept) < len(named)
            return [with_cell(row, rows.at, site.name) for row in kept]
        needed = rows.needed_by(fold(site.name), like)
        found = {like: [row for row, is_copy in needed if is_copy]}
        copies = [with_cell(row, rows.at, site.name) for row, is_copy in needed if not is_copy]
        if table in ("deliveries", "prices"):
            peers = self._peers_from(_point(site))
            found |= rows.to_other_markets(like, found[like], [p for p in peers if p != like])
        prices = self._prices.get((table, rows.column))
        for peer, own in found.items():
            for row in own:
                moved = prices.moved(row, self._peers[peer], _point(site)) if prices else row
                if prices and (end := prices.end_without_distance(row)):
                    self._unmeasured[end] = None
                copies.append(_cleared(table, with_cell(moved, rows.at, site.name)))
        return [row for row in copies if rows.is_needed(row)]

    def _peers_from(self, point: Points) -> list[str]:
        """The nearest first."""
        distances = {name: sphere.angles(at, point) for name, at in self._peers.items()}
        return sorted(distances, key=lambda name: np.nan_to_num(distances[name], nan=np.inf))

    def notes(self, opening_cost: float | None) -> Iterator[str]:
        chain, like = self._chain, self._like
        if not like:
            yield (
                "The study has no site to copy, so the new depots have no costs yet. Give "
                "them a running_cost in capacity_levels, and add lanes and deliveries."
            )
            return
        running, once = _fixed_costs(chain)[fold(like)]
        once = once if opening_cost is None else opening_cost
        if not (running or once):
            yield (
                f"{like} costs nothing to open or to run, so a solve may open every new site for "
                "free. Give them a running_cost in capacity_levels."
            )
        elif not once and opening_cost is None:
            yield (
                f"{like} has no cost for opening, so the new sites have none. If moving in costs "
                "money, type it in Capacity levels, as their cost over the horizon (depreciation)."
            )
        if moved := sorted({t for (t, _), prices in self._prices.items() if prices.were_moved}):
            yield (
                f"The figures typed for single routes in {listing(moved)} were adjusted to the new "
                "distances, in line with how those figures grow with distance. Check them."
            )
        elif not uses_distances(chain, "deliveries"):
            yield (
                "No cost of a delivery depends on its distance, so a solve gains nothing from the "
                "new places. Type a distance_cost in deliveries."
            )
        if self._joined:
            yield f"New sites were added to these groups: {listing(self._joined, 6)}."
        if self._lacks_duties:
            yield f"The duties that name {like} were not copied to sites in other countries."
        if lacking := list(self._unmeasured):
            yield (
                f"The typed distances were not copied, and the new sites have none to "
                f"{count(len(lacking), 'place')} with no coordinates ({listing(lacking, 3)}). "
                f"{FIND_COORDINATES}"
            )


def _goes_along(table: str, row: Row, is_abroad: bool) -> bool:
    """An outage stays with its site, and a currency or a duty with its country."""
    if table == "duties" or fold(row[0]) in _BY_COUNTRY:
        return not is_abroad
    return fold(row[0]) in ("production_cost", "freight", "running_cost", "handling_cost")


def _cleared(table: str, row: Row) -> Row:
    def own(column: str, cell: Cell) -> Cell:
        if column == "in_use":  # a blank would undo a “no” at all of an item's sources
            return "no" if fold(cell) else None
        return None if column in _NOT_COPIED else cell

    return tuple(map(own, TABLES[table].column_names, row))


def _peers(chain: Chain, like: str | None) -> dict[str, Points]:
    """The sites that deliver, of the same kind as `like`."""
    depots = chain.sites(DEPOT)
    is_depot = like is None or fold(like) in depots
    return {n: at for n, at in delivering_sites(chain).items() if (fold(n) in depots) == is_depot}


def _fixed_costs(chain: Chain) -> dict[str, tuple[float, float]]:
    """For each site with a level 1: its running cost over all periods, and its cost to open."""
    names, periods = chain.names("plants"), max(len(chain.names("periods")), 1)
    return {
        fold(names[level.plant]): (level.running_cost * periods, level.depreciation)
        for level in read_levels(chain, numbering(names))
        if level.level == 1
    }


def _point(site: Site) -> Points:
    return sphere.points_at(site.latitude, site.longitude)
