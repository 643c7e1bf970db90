"""What the lines show of the network: the kind of each site, and who makes each product."""

from typing import NamedTuple

import numpy as np

from domain.records import words
from domain.records.amounts import MEASURES
from domain.records.contents import Array, SiteRecord
from domain.records.joining import unique_names
from domain.records.moves import Mover
from domain.records.remarks import Remarks
from domain.records.totals import Totals, sum_by
from domain.records.words import DEPOT, PLANT, VENDOR
from domain.wording import listing

SOME = 0.2  # a smaller share of what a site ships may be a change of stock, or goods sent back
_MOST_OF_THE_RANGE = 2 / 3


class Site(NamedTuple):
    name: str
    kind: str
    record: SiteRecord
    store_of: int | None = None  # the plant, if this is the depot that stands for its store


class Network:
    """A plant in the model receives no finished goods. If it passes on another's, a depot beside
    it stands for its store."""

    def __init__(self, mover: Mover, remarks: Remarks) -> None:
        records, self.customers = mover.parties.sites, len(mover.parties.customers)
        self._products, self._size = len(mover.measurer.products), len(records)
        self.totals = totals = _totals(mover, self._products, self._size)
        self.product, self._origin, receiver = totals.keys
        self.is_delivery, self._amount = receiver == 0, totals["amount"].clip(0)
        self._receiver = receiver - 1
        names = unique_names(_site_name(record, records) for record in records)
        kinds = self._kinds(records, names, remarks)
        self.sites = [Site(*each) for each in zip(names, kinds, records, strict=True)]
        self.makers: list[set[int]] = [set() for _ in range(self._products)]
        self._relayed: list[int] = []
        self._store_of = np.arange(self._size)
        self.made_for_store: dict[tuple[int, int], float] = {}  # by product and plant
        self._find_makers(remarks)

    def rerouted(self, product: Array, site: Array) -> tuple[Array, Array]:
        """The site or its store, and whether it can receive that product."""
        is_relayed = np.isin(product * self._size + site, self._relayed)
        is_depot = np.array([each.kind == DEPOT for each in self.sites])
        return np.where(is_relayed, self._store_of[site], site), is_relayed | is_depot[site]

    def _kinds(self, records: list[SiteRecord], names: list[str], remarks: Remarks) -> list[str]:
        moved = ~self.is_delivery
        shipped = sum_by(self._origin, self._amount, self._size)
        sent_on = sum_by(self._origin[moved], self._amount[moved], self._size)
        received = sum_by(self._receiver[moved], self._amount[moved], self._size)
        typed = [words.site_kind(record.kind) for record in records]
        said = [kind or words.site_kind(name) for kind, name in zip(typed, names, strict=True)]
        is_fed = (received > 0) & (received >= SOME * shipped)
        feeds = ~is_fed & (sent_on > shipped / 2)
        are_alike = not feeds.any() and self._usual_range() >= _MOST_OF_THE_RANGE
        kinds = [
            kind or (DEPOT if is_fed[at] or are_alike else PLANT) for at, kind in enumerate(said)
        ]
        guessed = [at for at in range(self._size) if not said[at] and shipped[at] + received[at]]
        for kind in (PLANT, DEPOT):
            if own := [names[at] for at in guessed if kinds[at] == kind]:
                what = f"counts as a {kind}" if len(own) == 1 else f"count as {kind}s"
                remarks.note(
                    f"Judging by the goods that come in and go out, {listing(own, 6)} {what}.",
                    "If that is wrong, give a site master with a column Type.",
                )
        return kinds

    def _usual_range(self) -> float:
        """The share of all demand whose products the median site has delivered."""
        own = self.is_delivery & (self._amount > 0)
        if not own.any():
            return 0.0
        demand = sum_by(self.product[own], self._amount[own], self._products)
        ranges = sum_by(self._origin[own], demand[self.product[own]], self._size)
        return float(np.median(ranges[ranges > 0]) / demand.sum())

    def _find_makers(self, remarks: Remarks) -> None:
        moved, flows = ~self.is_delivery, Totals((self._products, self._size), "out", "into")
        flows.add((self.product, self._origin), out=self._amount, into=0 * self._amount)
        into = self._amount[moved]
        flows.add((self.product[moved], self._receiver[moved]), out=0 * into, into=into)
        columns = (*flows.keys, flows["out"], flows["into"])
        for product, site, shipped, received in zip(*(c.tolist() for c in columns), strict=True):
            if self.sites[site].kind == DEPOT or shipped <= 0:
                continue
            if self.sites[site].kind == VENDOR or received < SOME * shipped:
                self.makers[product].add(site)
                continue
            self._relayed.append(product * self._size + site)
            if self._store_of[site] == site:
                self._add_store(site, remarks)
            if shipped - received > SOME * shipped:
                self.makers[product].add(site)
                self.made_for_store[product, site] = shipped - received

    def _add_store(self, plant: int, remarks: Remarks) -> None:
        own = self.sites[plant]
        [name] = unique_names([f"{own.name} store"], (site.name for site in self.sites))
        self._store_of[plant] = len(self.sites)
        self.sites.append(Site(name, DEPOT, SiteRecord(own.record.party), plant))
        remarks.note(
            f"{own.name} passes on goods from other sites. To model that, the study has a depot "
            f"{name} in the same place, with no costs and no limit of its own."
        )


def _totals(mover: Mover, products: int, sites: int) -> Totals:
    """By product, origin and receiver: 0 for any customer, or else the site's position plus 1."""
    covered = [f"amount_with_{name}" for name in MEASURES]
    totals = Totals((products, sites, sites + 1), "amount", *MEASURES, *covered)
    for moves in mover.batches("Finding the sites and products"):
        figures = {"amount": moves.amount}
        for name, values in zip(MEASURES, moves.amounts, strict=True):
            figures[name] = moves.sign * values
            figures[f"amount_with_{name}"] = np.where(np.isnan(values), 0, moves.amount)
        receiver = (moves.end - len(mover.parties.customers) + 1).clip(0)
        totals.add((moves.product, moves.origin, receiver), **figures)
    return totals


def _site_name(record: SiteRecord, records: list[SiteRecord]) -> str:
    party = record.party
    if not party.name:
        return party.label
    is_shared = party.id and sum(each.party.name == party.name for each in records) > 1
    return f"{party.name} {party.id}" if is_shared else party.name
