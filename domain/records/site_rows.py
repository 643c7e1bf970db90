"""The rows of the sites: their places, capacities and costs, and what each makes or handles."""

from collections import defaultdict
from math import ceil
from typing import Any

import numpy as np

from domain.records import words
from domain.records.contents import Array, Masters, Party, Unit
from domain.records.items import Items
from domain.records.moves import Mover
from domain.records.network import Site
from domain.records.remarks import Remarks
from domain.records.supply import Supply
from domain.records.totals import tidy
from domain.records.words import DEPOT, KILOGRAMS, VENDOR
from domain.wording import UNLIMITED, listing, number

Record = dict[str, Any]
_FIVE_DIGITS = {"US", "USA", "DE", "FR", "IT", "ES", "FI", "MX", "TR"}


def address_cells(party: Party) -> Record:
    postcode = party.postcode
    if party.country.upper() in _FIVE_DIGITS and postcode.isdigit() and len(postcode) in (3, 4):
        postcode = postcode.zfill(5)  # a spreadsheet has dropped its zeros
    texts = {"town": party.town, "postcode": postcode, "region": party.region}
    cells: Record = {name: text or None for name, text in texts.items()}
    cells["country"] = party.country or None
    if party.latitude is not None and party.longitude is not None:
        cells |= {"latitude": party.latitude, "longitude": party.longitude}
    return cells


class SiteRows:
    def __init__(
        self,
        mover: Mover,
        masters: Masters,
        items: Items,
        supply: Supply,
        lengths: list[float],
        remarks: Remarks,
    ) -> None:
        self._mover, self._masters, self._items, self._supply = mover, masters, items, supply
        self._lengths, self._remarks = np.array(lengths), remarks
        self._customers = len(mover.parties.customers)
        self._usage, self._handled = self._per_item("capacity"), self._per_item("handling")
        self.tables: dict[str, list[Record]] = defaultdict(list)
        self._raised: list[str] = []
        ends = {route.end - self._customers for route in supply.routes}
        self.used = sorted(
            {route.origin for route in supply.routes}
            | {end for end in ends if end >= 0}
            | {site for each in supply.makers.values() for site in each}
        )
        self.delivering = {route.origin for route in supply.routes if route.end < self._customers}
        for at in self.used:
            self._add(at, supply.sites[at])
        self._remark()

    def _per_item(self, role: str) -> Array | None:
        """How much one unit of each item is in the measure of that column of the site master."""
        if not any(getattr(site, role) for site in self._masters.sites):
            return None
        units, mover = self._masters.units, self._mover
        measure = units[role].measure
        if not measure:
            stated = (units.get(each, Unit()).measure for each in ("capacity", "handling"))
            has_units = not np.isnan(self._items.figures["units"]).all()
            measure = next(filter(None, stated), "units" if has_units else mover.unit)
            self._remarks.warn(
                f"The site master does not say in which unit its {role} is, so ChainPlan assumes "
                f"{measure}.",
                "Write the unit in the header, as in “Capacity (pallets/year)” and "
                "“Handling (EUR/pallet)”.",
            )
        if measure in KILOGRAMS:
            found = self._items.figures["weight"] / mover.measurer.weight_factor(measure)
        else:
            measure = "units" if measure == "cases" and mover.measurer.counts_cases else measure
            found = self._items.figures.get(measure, np.array([np.nan]))
        if np.isnan(found).any():
            self._remarks.warn(
                f"The sites' {role} is in {measure}, and the lines cannot be converted to that "
                "unit, so it is left out.",
                "Give it for the pallets, weight or units that pass through in a year. For "
                "pallets, the product master needs the units on a pallet.",
            )
            return None
        return np.array([tidy(each) for each in found])

    def _money(self, site: Site, role: str) -> float | None:
        if (value := getattr(site.record, role)) is None:
            return None
        where = f"The sites' {role.replace('_', ' ')}"
        return value * self._mover.measurer.money.rate(self._masters.units[role].currency, where)

    def _add(self, at: int, site: Site) -> None:
        party = site.record.party
        if not (party.town or party.postcode):
            party = party._replace(town=words.town_in(party.name or party.id))
        self._add_sources(at, site)
        if site.kind == VENDOR:
            self.tables["vendors"].append({"vendor": site.name, **address_cells(party)})
            return
        is_simple = site.kind == DEPOT and not self._needs_sources(site)
        self.tables["plants"].append(
            {
                "plant": site.name,
                "kind": site.kind,
                "current_level": 1,
                "delivers": "yes" if at in self.delivering else "no",
                "closing_cost": self._money(site, "closing_cost"),
                "handling_cost": self._handling(site, 0) if is_simple else None,
                **address_cells(party),
            }
        )
        longest, fixed = self._lengths.max(), self._money(site, "fixed_cost")
        fixed = fixed if site.store_of is None else 0.0
        self.tables["capacity_levels"].append(
            {
                "plant": site.name,
                "level": 1,
                "capacity": self._capacity(at, site),
                "running_cost": None if fixed is None else tidy(fixed * longest),
            }
        )

    def _handling(self, site: Site, item: int) -> float | None:
        cost = self._money(site, "handling")
        return (
            None if cost is None or self._handled is None else tidy(cost * self._handled[item], 6)
        )

    def _needs_sources(self, site: Site) -> bool:
        """Whether a depot's items differ in the capacity or the handling that they take."""
        figures = (self._usage, self._handled)
        return site.store_of is not None or any(f is not None and (f != 1).any() for f in figures)

    def _add_sources(self, at: int, site: Site) -> None:
        supply = self._supply
        if site.kind != DEPOT:
            own = [item for item, makers in sorted(supply.makers.items()) if at in makers]
        elif site.store_of is not None:
            own = sorted(
                {r.item for r in supply.routes if at in (r.origin, r.end - self._customers)}
            )
        else:
            own = sorted(supply.makers) if self._needs_sources(site) else []
        for item in own:
            made = np.nan if site.kind == DEPOT else self._items.figures["cost"][item]
            costs = [each for each in (made, self._handling(site, item)) if each is not None]
            usage = None if self._usage is None or site.kind == VENDOR else float(self._usage[item])
            is_costed = not np.isnan(costs).all()
            self.tables["sources"].append(
                {
                    "item": self._items.names[item],
                    "site": site.name,
                    "unit_cost": tidy(np.nansum(costs), 6) if is_costed else None,
                    "capacity_usage": None if usage == 1 else usage,
                    "in_use": None if site.kind == DEPOT else "yes",
                }
            )
            if site.store_of is not None:
                self.tables["sources"][-1] |= {"unit_cost": 0.0, "capacity_usage": None}

    def _capacity(self, at: int, site: Site) -> float | str:
        """For the longest period. It is never less than the site has been seen to do."""
        if not site.record.capacity or self._usage is None:
            return UNLIMITED
        stated = tidy(site.record.capacity * self._lengths.max())
        used = sum(self._usage[item] * each[at] for item, each in self._supply.usage.items())
        needed = float(np.max(used * self._lengths.max() / self._lengths))
        if needed <= stated:
            return stated
        self._raised.append(f"{site.name} ({number(needed)} against {number(stated)})")
        return float(ceil(needed * (1 + 1e-6)))

    def _remark(self) -> None:
        sites, remarks, parties = self._supply.sites, self._remarks, self._mover.parties
        listed = range(len(self._masters.sites))
        if idle := [sites[at].name for at in listed if at not in self.used]:
            remarks.warn(
                f"No line starts or ends at {listing(idle, 5)}, which the study leaves out.",
                "If goods did move there, check that the ids are the same in both files.",
            )
        new = [at for at in self.used if parties.is_new_site(at) and at < len(parties.sites)]
        if listed and new:
            remarks.warn(
                f"The site master lacks {listing((sites[at].name for at in new), 5)}, so the study "
                "has no capacity and no costs there.",
                "Add that to the master, or type the figures in the study.",
            )
        if not any(level["running_cost"] for level in self.tables["capacity_levels"]):
            remarks.note(
                "No site has a fixed cost, so closing one saves no running cost.",
                "Give a site master, or type each site's running cost in the study.",
            )
        if self._raised:
            remarks.warn(
                "Some sites handled more than their capacity, so the capacity was raised to what "
                f"they handled: {listing(self._raised, 4)}.",
                "Check that the master gives what can pass through in a year, and not the stock "
                "that fits in.",
            )
