"""Fills in the coordinates of a chain where the place is sure, and finds towns near a point."""

from collections import defaultdict
from collections.abc import Iterable, Iterator, Mapping, Sequence
from math import isfinite
from typing import NamedTuple, TypeGuard

from domain.data.chain import Cell, Chain, fold
from domain.data.edits import with_cell
from domain.data.groups import groups_of
from domain.data.kinds import MARKET
from domain.data.not_located import released
from domain.data.problems import InputError
from domain.data.tables import PLACES, TABLES
from domain.places.context import Surroundings, doubted_by_table, table_hints
from domain.places.finding import countries_named, find
from domain.places.gazetteer import gazetteer
from domain.places.hints import Hints
from domain.places.location import Address, Found, Location
from domain.places.namesakes import SMALL_TOWN
from domain.places.postcodes import Postcodes
from domain.wording import count, listing

_FAR_KM = 50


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
    notes: tuple[str, ...] = ()  # what the user should know about those that were placed


def locate_chain(chain: Chain, country: str = "", postcodes: Postcodes | None = None) -> Located:
    """`country` is for the places that name none. Coordinates that are there stay."""
    require_country(country)
    sites = unplaced(chain)
    answers = dict(zip(sites, Search(chain, sites, country, postcodes).answers, strict=True))
    placed = {site: found.candidates[0] for site, found in answers.items() if found.is_sure}
    doubtful = {site: found for site, found in answers.items() if not found.is_sure}
    return Located(with_coordinates(chain, placed), placed, doubtful, notes_on(answers.items()))


def require_country(text: str) -> None:
    if text.strip() and not countries_named(text):
        raise InputError(
            f"The country “{text}” is not known. Type its name, or a code such as DE or USA."
        )


class Search:
    """Looks up many places at once, since each says something about the others."""

    def __init__(
        self, chain: Chain, sites: Sequence[Unplaced], country: str, postcodes: Postcodes | None
    ) -> None:
        self._hints: dict[str, Hints] = {}
        found = {}
        for table in {site.table for site in sites}:
            asked = {site.row: site.address for site in sites if site.table == table}
            # The places that have coordinates count too, so that a second search says the same.
            rows = range(len(chain.rows(table)))
            whole = [
                a for row in rows if (a := asked.get(row) or address_of(chain, table, row)).name
            ]
            hints = self._hints[table] = table_hints(whole, Hints(country.strip(), postcodes))
            distinct = {each: find(each, hints) for each in set(map(without_name, asked.values()))}
            answers = {each: distinct[without_name(each)] for each in asked.values()}
            found[table] = doubted_by_table(answers, whole)
        first = [found[site.table][site.address] for site in sites]
        sure = (each.candidates[0] for each in first if each.is_sure)
        self.known = list(_coordinates(chain))  # the latitude and longitude of the other places
        around = Surroundings([*self.known, *((each.latitude, each.longitude) for each in sure)])
        judged = {each: around.judged(each) for each in set(first)}
        self.answers = [
            _beside_typed(judged[each], chain, site)
            for site, each in zip(sites, first, strict=True)
        ]

    def corrected(self, site: Unplaced, address: Address) -> Found:
        """Looks one place up again, by an address that the user has corrected."""
        return find(address, self._hints[site.table])


def _beside_typed(found: Found, chain: Chain, site: Unplaced) -> Found:
    """One of the two coordinates may have been typed, and is not replaced by another in silence."""
    at = TABLES[site.table].position("latitude")
    typed = chain.rows(site.table)[site.row][at : at + 2]
    if not found.is_sure or typed == (None, None):
        return found
    place = found.candidates[0]
    for cell, degrees in zip(typed, (place.latitude, place.longitude), strict=True):
        if cell is not None and not (_is_number(cell) and abs(cell - degrees) < 0.5):
            return found.doubted("Only one coordinate is typed, and it does not fit this place.")
    return found


def notes_on(answers: Iterable[tuple[Unplaced, Found]]) -> tuple[str, ...]:
    sentences = {
        "area alone": "{} only a region or a country, so the middle of that area is used: {}.",
        "against postcode": "{} a postcode that does not fit the town, so the town is used: {}.",
        "namesake": "{} the name of several towns, and a postcode that cannot be checked without a "
        "postcode file. By far the largest of those towns is used: {}.",
    }
    sure = [
        (site.name, "namesake" if _has_namesake(site, found) else found.basis)
        for site, found in answers
        if found.is_sure
    ]
    return tuple(
        sentence.format(count(len(names), "place has", "places have"), listing(names, 3))
        for wanted, sentence in sentences.items()
        if (names := [name for name, basis in sure if basis == wanted])
    )


def _has_namesake(site: Unplaced, found: Found) -> bool:
    """Whether a postcode that was not read might have meant a smaller town in that country."""
    first, *others = found.candidates
    is_unread = bool(site.address.postcode) and found.basis in ("", "name alone", "name in area")
    return is_unread and any(
        (each.name, each.country_code) == (first.name, first.country_code)
        and each.population >= SMALL_TOWN
        and each.km_to(first) > _FAR_KM
        for each in others
    )


def unplaced(chain: Chain) -> list[Unplaced]:
    """Sites and vendors first, since each may carry much; then markets, the largest first."""
    found = [
        Unplaced(table, row, address)
        for table in PLACES
        for row, record in enumerate(chain.records(table))
        if None in (record["latitude"], record["longitude"])
        and (address := address_of(chain, table, row)).name
    ]
    markets = [site for site in found if site.table == MARKET.table]
    shares = _demand_shares(chain) if markets else {}
    markets = [site._replace(demand_share=shares.get(fold(site.name), 0.0)) for site in markets]
    sites = [site for site in found if site.table != MARKET.table]
    return sites + sorted(markets, key=lambda site: -site.demand_share)


def address_of(chain: Chain, table: str, row: int) -> Address:
    cells = chain.rows(table)[row]
    positions = (0, *map(TABLES[table].position, Address._fields[1:]))
    return Address(*(_text(cells[at]) for at in positions))


def with_coordinates(chain: Chain, locations: Mapping[Unplaced, Location]) -> Chain:
    for table in {site.table for site in locations}:
        rows, north = list(chain.rows(table)), TABLES[table].position("latitude")
        for site, location in locations.items():
            if site.table == table:
                placed = with_cell(rows[site.row], north, round(location.latitude, 4))
                rows[site.row] = with_cell(placed, north + 1, round(location.longitude, 4))
        chain = chain.with_rows(table, rows)
    return released(chain)


def towns_near(
    latitude: float, longitude: float, count: int = 10, least_population: int = 5000
) -> list[Location]:
    """The `count` nearest towns that have at least so many people, the nearest first."""
    return gazetteer().towns_near(latitude, longitude, count, least_population)


def without_name(address: Address) -> Address:
    """The customers of one town are looked up once."""
    return address._replace(name="") if any(map(str.isalnum, address.town)) else address


def _text(cell: Cell) -> str:
    return "" if cell is None else str(cell).strip()


def _is_number(cell: Cell) -> TypeGuard[float]:
    return isinstance(cell, int | float) and isfinite(cell)


def _coordinates(chain: Chain) -> Iterator[tuple[float, float]]:
    for table in PLACES:
        columns = chain.column(table, "latitude"), chain.column(table, "longitude")
        for north, east in zip(*columns, strict=True):
            if _is_number(north) and _is_number(east):
                yield north, east


def _demand_shares(chain: Chain) -> dict[str, float]:
    """By weight, from the rows as they stand: a chain that lacks coordinates cannot be resolved."""
    weights = {
        fold(item["item"]): item["weight"]
        for item in chain.records("items")
        if _is_number(item["weight"]) and item["weight"] > 0
    }
    columns = ("product", "market", "scenario", "period", "quantity")
    cases = {name: max(1, len(chain.names(name))) for name in ("scenarios", "periods")}
    typed: dict[Cell, float] = defaultdict(float)
    for product, market, scenario, period, units in zip(
        *(chain.column("demand", name) for name in columns), strict=True
    ):
        if _is_number(units) and units > 0:
            repeats = (1 if scenario else cases["scenarios"]) * (1 if period else cases["periods"])
            typed[market] += units * weights.get(fold(product), 1) * repeats
    scope = groups_of(chain).scope("demand", "market")
    sizes: dict[str, float] = defaultdict(float)
    for market, size in typed.items():
        for name in scope.covered(market) if fold(market) else scope.names:
            sizes[name] += size
    total = sum(sizes.values())
    return {name: size / total for name, size in sizes.items()} if isfinite(total) else {}
