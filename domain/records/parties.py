"""Who is who: which ids are sites and which are customers, and what the masters say of them."""

from collections.abc import Sequence

import numpy as np

from domain.records import words
from domain.records.choices import DELIVERY, RETURN, TRANSFER
from domain.records.contents import Array, Lines, Masters, Party, SiteRecord
from domain.records.joining import Index, bare_id
from domain.records.remarks import Remarks
from domain.records.screening import Screen
from domain.wording import listing


class Parties:
    """Ends are numbered with the customers first, and then the sites."""

    def __init__(self, lines: Lines, masters: Masters, screen: Screen) -> None:
        self._parties, self._screen, self._masters = lines.parties, screen, masters
        self.sites = list(masters.sites)
        self._by_id = Index(site.party.id for site in self.sites)
        self._by_name = Index(site.party.name for site in self.sites)
        self._new_sites: dict[str, int] = {}
        self._customer_index = Index(
            (party.id or party.name for party in masters.customers),
            (party.name for party in masters.customers),
        )
        self._is_listed = np.array([self.listed_customer(p) is not None for p in lines.parties])
        self._is_marked = np.array([party.is_site for party in lines.parties])
        self._as_site = self._find_sites()
        self._is_sent = np.zeros(len(lines.parties), bool)
        self._has_transfers = False
        self._sells = np.zeros(len(masters.sites) + 1, bool)  # to an id that no listed site has
        self._is_end = np.zeros(len(lines.parties), bool)  # some line ends there
        self.customers, self._as_customer = _customers(
            lines.parties, masters.customers, self._customer_index
        )

    def learn(self, batch: Array) -> None:
        """Call this for all the lines that are used, and then `settle`."""
        is_sent = ~self._screen.says(batch, RETURN) & ~self._is_backwards(batch)
        self._is_sent[batch["origin"][is_sent]] = True
        is_transfer = self._screen.says(batch, TRANSFER) | self._is_marked[batch["end"]]
        self._is_sent[batch["end"][is_transfer]] = True
        self._has_transfers |= bool(is_transfer.any())
        self._sells[self._as_site[batch["origin"][self._as_site[batch["end"]] < 0]]] = True
        self._is_end[batch["end"]] = True

    def settle(self, remarks: Remarks) -> None:
        for code in np.flatnonzero(self._is_sent).tolist():
            self._add_site(self._parties[code])
        self._as_site = self._find_sites()
        self._looks_like_site = np.array(
            [self._is_site(*each) for each in zip(self._parties, self._as_site, strict=True)]
        )
        for code in np.flatnonzero(self._looks_like_site & self._is_listed).tolist():
            site, listed = (
                self.sites[self._as_site[code]],
                self.listed_customer(self._parties[code]),
            )
            if listed and not site.party.town:
                self.sites[self._as_site[code]] = site._replace(
                    party=_completed(site.party, listed)
                )
        self._settle_doubles(remarks)

    def _settle_doubles(self, remarks: Remarks) -> None:
        """An id may be both a depot's and a customer's, with nothing on the line to tell which."""
        self._is_double = np.zeros(len(self._parties), bool)
        self._only_supplies = np.zeros(len(self.sites) + 1, bool)
        if self._has_transfers:
            return
        for at, site in enumerate(self._masters.sites):
            makes = words.site_kind(site.kind) in (words.PLANT, words.VENDOR)
            self._only_supplies[at] = makes and not self._sells[at]
        is_doubt = self._is_end & self._is_listed & ~self._looks_like_site & (self._as_site >= 0)
        for code in np.flatnonzero(is_doubt).tolist():
            party, site = self._parties[code], self.sites[self._as_site[code]].party
            self._is_double[code] = party.id == site.id and not (party.name or party.town)
        if ids := sorted({self._parties[at].id for at in np.flatnonzero(self._is_double).tolist()}):
            remarks.warn(
                f"These ids belong to both a site and a customer: {listing(ids, 5)}. A line to one "
                "of them counts as a delivery, unless it is from a plant or vendor that supplies "
                "only sites.",
                "To be sure, export a column with the type of each line.",
            )

    def ends(self, batch: Array) -> tuple[Array, Array, Array]:
        """Each line's site (or -1), its other end, and whether the goods came back to the site."""
        is_backwards = self._is_backwards(batch)
        near = np.where(is_backwards, batch["end"], batch["origin"])
        far = np.where(is_backwards, batch["origin"], batch["end"])
        is_transfer = self._looks_like_site[far]
        is_transfer |= self._is_double[far] & self._only_supplies[self._as_site[near]]
        if self._has_transfers:  # then the type is to be trusted, though two ids may be the same
            is_transfer &= ~self._screen.says(batch, DELIVERY)
        is_transfer |= self._screen.says(batch, TRANSFER) | self._is_marked[far]
        is_transfer &= self._as_site[far] >= 0
        end = np.where(
            is_transfer, len(self.customers) + self._as_site[far], self._as_customer[far]
        )
        return self._as_site[near], end, is_backwards | self._screen.says(batch, RETURN)

    def is_new_site(self, site: int) -> bool:
        return site >= len(self._masters.sites)

    def site_called(self, text: str) -> int | None:
        return self._site(Party(text)) if text else None

    def _is_backwards(self, batch: Array) -> Array:
        """Marks returns that are written from the customer to the site."""
        is_to_site = (self._as_site[batch["origin"]] < 0) & (self._as_site[batch["end"]] >= 0)
        is_from_customer = self._is_listed[batch["origin"]] & ~self._screen.says(batch, TRANSFER)
        return is_to_site & (self._screen.says(batch, RETURN) | is_from_customer)

    def _find_sites(self) -> Array:
        return np.array([-1 if (at := self._site(p)) is None else at for p in self._parties])

    def _site(self, party: Party) -> int | None:
        for index, text in ((self._by_id, party.label), (self._by_name, party.label)):
            if (at := index.find(text)) is not None:
                return at
        if (at := self._new_sites.get(bare_id(party.label))) is not None:
            return at
        return self._by_name.find(party.name) if words.site_kind(party.name) else None

    def _add_site(self, party: Party) -> None:
        at = self._site(party)
        if at is None and party.name:  # a site may have another id as a ship-to
            at = self._by_name.find(party.name)
        if at is None:
            at = len(self.sites)
            self.sites.append(SiteRecord(party))
        self._new_sites[bare_id(party.label)] = at
        self.sites[at] = self.sites[at]._replace(party=_completed(self.sites[at].party, party))

    def listed_customer(self, party: Party) -> Party | None:
        at = self._customer_index.find(party.label)
        return None if at is None else self._masters.customers[at]

    def _is_site(self, party: Party, site: int) -> bool:
        """Whether a ship-to is one of the sites, where the line's type does not say."""
        if site < 0 or not (party.id or party.name):
            return False
        own, other = self.sites[site].party, self.listed_customer(party) or party
        is_same_name = bool(own.name) and words.plain(own.name) == words.plain(other.name)
        if other is not party and (shown := _shown_by_line(party, own, other)) is not None:
            return shown
        if own.town and other.town:
            is_spelled_alike = (
                other is party and party.label == own.label and not party.id.isdigit()
            )
            return (
                words.plain(own.town) == words.plain(other.town) or is_same_name or is_spelled_alike
            )
        is_alike = party.label == own.label or not party.id.isdigit()
        # A company's own sites are often in its customer master too.
        is_own = not party.id.isdigit() or bool(words.site_kind(other.name))
        is_own &= not own.name and party.label == own.label
        return is_same_name or is_own or (other is party and is_alike)


def _shown_by_line(line: Party, site: Party, customer: Party) -> bool | None:
    """An id is in both masters. The line's own name or town may fit only one of the two."""
    for field in ("name", "town"):
        own, of_site, of_customer = (words.plain(getattr(p, field)) for p in (line, site, customer))
        if own and (own == of_site) != (own == of_customer):
            return own == of_site if of_site else None
    return None


def _completed(party: Party, other: Party) -> Party:
    """With the other's name and address where it has none. Two addresses are never mixed."""
    party = party._replace(name=party.name or other.name)
    if party.town and other.town and words.plain(party.town) != words.plain(other.town):
        return party
    return Party._make(b if a in ("", None) else a for a, b in zip(party, other, strict=True))


def _customers(
    parties: Sequence[Party], listed: Sequence[Party], index: Index
) -> tuple[list[Party], Array]:
    """The master's customers and then the others, and the position of each party among them."""
    customers, positions = list(listed), []
    by_id: dict[str, list[int]] = {}
    for party in parties:
        at = index.find(party.label)
        if at is None or not (listed[at].town or listed[at].postcode or listed[at].latitude):
            key = bare_id(party.id) if party.id else words.plain(party.label)
            addresses = by_id.setdefault(key, [] if at is None else [at])
            if at is not None:
                party = party._replace(id=listed[at].id, name=listed[at].name)
            at = next((i for i in addresses if _may_be_at(customers[i], party)), None)
            if at is None:
                addresses.append(at := len(customers))
                customers.append(party)
            elif len(party.id) > len(customers[at].id) and party.id.isdigit():
                customers[at] = customers[at]._replace(id=party.id)
        customers[at] = _completed(customers[at], party)
        positions.append(at)
    return customers, np.array(positions)


def _may_be_at(known: Party, party: Party) -> bool:
    """An id with goods delivered in two towns is two markets."""
    pairs = [(known.town, party.town), (bare_id(known.postcode), bare_id(party.postcode))]
    agree = [words.plain(one) == words.plain(other) for one, other in pairs if one and other]
    return any(agree) or not agree
