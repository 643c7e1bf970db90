"""Gives a draft its lanes and deliveries, priced by the rate card or by what was paid.

Their rows leave the sites blank wherever they can, so that a depot that is added later has routes.
"""

from collections import defaultdict
from math import inf

import numpy as np

from domain.baseline.span import TOLERANCE
from domain.data.chain import Chain, make_row
from domain.data.kinds import DEPOT
from domain.data.not_located import NOT_LOCATED, without_coordinates
from domain.data.tables import PLACES
from domain.records.carrying import carried, from_nearest
from domain.records.contents import Array, Rate
from domain.records.draft import Draft
from domain.records.fitting import Rates, fit_rates
from domain.records.remarks import Remarks
from domain.records.site_rows import Record
from domain.records.totals import tidy
from domain.resolving.distances import Site, road_distances
from domain.wording import number, percent

DELIVERY, TRANSFER, SUPPLY = "Delivery", "Transfer", "Unrecorded"
USUAL_CIRCUITY = 1.25
_PLAUSIBLE_CIRCUITY = 1.0, 2.0
_AS_TRANSFERS = "have the rates of the transfers, and the study has more freight than was paid."
_UNKNOWN_DISTANCE = 500.0  # for every route, if not one can be measured


class Routes:
    def __init__(self, draft: Draft, chain: Chain, remarks: Remarks) -> None:
        """`chain` is the draft's, with all the coordinates that it will get for now."""
        self._draft, self._chain, self._remarks = draft, chain, remarks
        self._tables: dict[str, list[Record]] = defaultdict(list)
        self._vendors = [name for name in chain.names("vendors") if name != draft.unrecorded]
        self._flows = flows = [*chain.records("actuals")]
        weights = {row["item"]: row["weight"] or 1.0 for row in chain.records("items")}
        self._is_by_weight = set(weights.values()) == {1.0}
        self._weight = np.array([row["quantity"] * weights[row["item"]] for row in flows])
        self._paid = np.array([row["freight"] for row in flows], float)
        self._is_delivery = np.array([bool(row["market"]) for row in flows])
        is_recorded = np.array([row["origin"] != draft.unrecorded for row in flows])
        self._is_transfer = is_recorded & ~self._is_delivery
        self._distance = self._distances()
        self._carried, self._unfed = carried(chain, self._weight, draft.unrecorded)
        # For each mode that is fitted: its freight on the routes that actuals lacks.
        self.unlisted: dict[str, float] = {}

    def priced(self) -> Chain:
        self._add_deliveries()
        self._add_lanes()
        self._add_unlocated()
        chain = self._chain.with_setting("circuity", self._circuity)
        for table, records in self._tables.items():
            chain = chain.with_rows(table, (make_row(table, **record) for record in records))
        return chain

    def _distances(self) -> Array:
        """Of each flow, by road. It is NaN where an end has no coordinates."""
        origins = [
            Site("vendors" if name in (*self._vendors, self._draft.unrecorded) else "plants", name)
            for name in (row["origin"] for row in self._flows)
        ]
        ends = [
            Site("markets", row["market"]) if row["market"] else Site("plants", row["destination"])
            for row in self._flows
        ]
        straight, given = road_distances(self._chain, origins, ends), self._draft.distances
        both = ~np.isnan(straight + given)
        self._circuity, (least, most) = USUAL_CIRCUITY, _PLAUSIBLE_CIRCUITY
        if straight[both].sum() > 0:
            found = round(float(given[both].sum() / straight[both].sum()), 2)
            if least <= found <= most:
                self._circuity = found
                self._remarks.note(f"The lines' distances are {found} times the straight line.")
            else:
                self._remarks.warn(
                    f"The lines' distances are {found} times the straight line, which is not "
                    f"realistic for roads. The study uses {USUAL_CIRCUITY}.",
                    "Check the places, and the unit in the header of the distances.",
                )
        return straight * self._circuity

    def _typical_distance(self, chosen: Array) -> float:
        for own in (chosen, self._is_delivery):
            for distances in (self._distance, self._draft.distances):
                if (known := own & (distances > 0)).any():
                    return tidy(np.average(distances[known], weights=self._weight[known]), 3)
        return _UNKNOWN_DISTANCE

    def _lengths(self, chosen: Array) -> Array:
        """Each flow's distance as the study will have it."""
        return np.nan_to_num(self._distance, nan=self._typical_distance(chosen))

    def _fit(self, mode: str, loads: Array | None = None) -> Rates | None:
        """The routes with freight give the rates' shape. Their size makes the network as it runs
        cost what was paid, though it has routes with no freight, or no change of stock."""
        chosen = self._is_delivery if mode == DELIVERY else self._is_transfer
        known, lengths = chosen & ~np.isnan(self._paid), self._lengths(chosen)
        if not (paid := self._paid[known].sum()) > 0:
            return None
        trips = None if loads is None else self._weight / loads

        def of(own: Array, weight: Array) -> tuple[Array, Array, Array | None]:
            return weight[own], lengths[own], None if trips is None else trips[own]

        rates = fit_rates(self._paid[known], *of(known, self._weight))
        unlisted = 0.0
        if mode == TRANSFER:
            typical = self._typical_distance(chosen)
            unlisted = rates.cost(*from_nearest(self._chain, self._unfed, self._circuity, typical))
        cost = rates.cost(*of(chosen, self._carried)) + unlisted
        factor = paid / cost if cost > 0 else 1.0
        if abs(factor - 1) > TOLERANCE:
            self._remarks.warn(
                f"So that the network as it runs costs what was paid, the rates of the mode {mode} "
                f"are {percent(abs(factor - 1))} {'higher' if factor > 1 else 'lower'} than those "
                "on the lines.",
                "If the export lacks lines or freight, complete it.",
            )
        self.unlisted[mode] = unlisted * factor
        return rates.times(factor)

    def _add_deliveries(self) -> None:
        draft, rows = self._draft, self._tables["deliveries"]
        heaviest = max(rate.up_to_weight or inf for rate in draft.card.rates) if draft.card else inf
        self._heaviest = heaviest
        loads = {name: min(tidy(load, 4), heaviest) for name, load in draft.loads.items()}
        usual = min(tidy(draft.usual_load, 4), heaviest)
        each = np.array([loads.get(row["market"], usual) for row in self._flows])
        self._delivery_rates = None if draft.card else self._fit(DELIVERY, each)
        self._transfer_rates = self._fit(TRANSFER)
        rates = self._delivery_rates or self._transfer_rates
        if draft.card:
            self._add_card(DELIVERY, usual, self._is_delivery, each)
        else:
            self._add_mode(DELIVERY, rates or Rates(), usual)
            if not self._delivery_rates:
                self._remarks.warn(
                    "No line says what a delivery cost, so deliveries "
                    + (_AS_TRANSFERS if rates else "are free in the study."),
                    "Give a rate card, say which column has the freight paid, or type the rates "
                    "in the table Modes (`rates` or `column`).",
                )
        rows.append({"mode": DELIVERY})
        sellers = {row["origin"] for row in self._flows if row["market"]}
        rows += ({"origin": name, "mode": DELIVERY} for name in self._vendors if name in sellers)
        if draft.card or (rates and (rates.trip_cost or rates.trip_distance_cost)):
            rows += ({"market": m, "mode": DELIVERY, "load": load} for m, load in loads.items())

    def _add_lanes(self) -> None:
        draft, chain, rows = self._draft, self._chain, self._tables["lanes"]
        depots = {name for name, _ in chain.sites(DEPOT).values()}
        makers = [name for name in chain.names("plants") if name not in depots] + self._vendors
        pairs = {(row["origin"], row["destination"]) for row in self._flows if row["destination"]}
        if draft.unrecorded:
            self._tables["modes"].append({"mode": SUPPLY, "unit_cost": 0.0})
            rows.append({"origin": draft.unrecorded, "mode": SUPPLY, "unit_cost": 0.0})
            rows += ({"origin": name, "mode": TRANSFER} for name in makers)
        else:
            rows.append({"mode": TRANSFER})
        rows += (
            {"origin": origin, "destination": end, "mode": TRANSFER}
            for origin, end in sorted(pairs)
            if origin in depots
        )
        if not any(row["mode"] == TRANSFER for row in rows):
            return
        largest = max(draft.loads.values(), default=draft.usual_load)
        load = tidy(draft.transfer_load or largest, 4)
        if self._transfer_rates:
            self._add_mode(TRANSFER, self._transfer_rates, load)
            return
        if self._delivery_rates and (self._is_transfer.any() or self._unfed):
            self._tables["modes"].append({"mode": TRANSFER, "unit_cost": 0.0})
            self._remarks.warn(
                "No line says what a transfer cost. So that the freight is what was paid, moves "
                "between sites are free in the study, and a far depot looks too cheap.",
                f"Type a distance_cost for the mode {TRANSFER} before you rely on a design.",
            )
            return
        if draft.card:
            load = min(load, self._heaviest)
            self._add_card(TRANSFER, load, self._is_transfer, np.full(len(self._flows), load))
        else:
            self._add_mode(TRANSFER, self._delivery_rates or Rates(), load)
        if draft.card or self._delivery_rates:
            self._remarks.say(
                self._is_transfer.any(),
                "No line says what a transfer cost. Lanes between sites have the rates of "
                f"deliveries, for a load of {number(load)} {chain.weight_unit or draft.unit}.",
                f"Full loads may be cheaper: check the mode {TRANSFER}.",
            )

    def _add_mode(self, name: str, rates: Rates, load: float) -> None:
        cells: Record = {column: rate or None for column, rate in rates._asdict().items()}
        by_weight = cells.pop("weight_cost")
        if self._is_by_weight:
            cells["unit_cost"] = by_weight
        elif by_weight:  # only a card has a rate for each unit of weight
            self._tables["rate_cards"].append({"mode": name, "weight_cost": by_weight})
        has_trips = rates.trip_cost or rates.trip_distance_cost
        needs_load = has_trips or (by_weight and not self._is_by_weight)
        self._tables["modes"].append({"mode": name, "load": load if needs_load else None, **cells})

    def _add_card(self, name: str, load: float, chosen: Array, loads: Array) -> None:
        """A card has no price beyond its last row, and yet goods went there."""
        assert self._draft.card
        zones: dict[float, list[Rate]] = defaultdict(list)
        for rate in self._draft.card.rates:
            zones[rate.up_to_distance or inf].append(rate)
        lengths, reach, unit = self._lengths(chosen)[chosen], max(zones), self._chain.distance_unit
        is_short = bool((lengths > reach).any())
        if is_short:
            self._remarks.warn(
                f"The rate card ends at {number(reach)} {unit}, and goods went up to "
                f"{number(lengths.max())} {unit}. The rates of its last zone are used for the "
                "longer routes too.",
                "Add their rates to the card.",
            )
        self._tables["modes"].append({"mode": name, "load": load})
        for limit, rates in sorted(zones.items()):
            top = max(rates, key=lambda rate: rate.up_to_weight or inf)
            is_light = (top.up_to_weight or inf) < loads[chosen].max(initial=load)
            for rate in rates:
                cells = rate._asdict() | {"mode": name, "min_charge": rate.min_charge or None}
                cells |= {"up_to_distance": None} if is_short and limit == reach else {}
                cells |= {"up_to_weight": None} if is_light and rate is top else {}
                self._tables["rate_cards"].append(cells)

    def _add_unlocated(self) -> None:
        lacking = {
            table: [
                n for n in without_coordinates(self._chain, table) if n != self._draft.unrecorded
            ]
            for table in PLACES
        }
        self._tables["groups"] = [
            {"group": NOT_LOCATED, "member": name} for names in lacking.values() for name in names
        ]
        distance = self._typical_distance(self._is_delivery)
        senders = lacking["plants"] + lacking["vendors"]
        sellers = {row["origin"] for row in self._flows if row["market"]}
        for column, is_needed in (("market", lacking["markets"]), ("origin", sellers & {*senders})):
            if is_needed:
                row = {column: NOT_LOCATED, "mode": DELIVERY, "distance": distance}
                self._tables["deliveries"].append(row)
        self._add_unlocated_lanes(set(senders))

    def _add_unlocated_lanes(self, lost: set[str]) -> None:
        """They name their sites, since a row for the group would link depots that had no lane."""
        depots = {name for name, _ in self._chain.sites(DEPOT).values()}
        lanes, distance = self._tables["lanes"], self._typical_distance(self._is_transfer)
        for row in lanes:
            if row["mode"] == TRANSFER and lost & {row.get("origin"), row.get("destination")}:
                row["distance"] = distance
        for maker in [n for n in self._chain.names("plants") if n not in depots] + self._vendors:
            row = {"origin": maker, "mode": TRANSFER, "distance": distance}
            if maker not in lost:
                lanes += (row | {"destination": depot} for depot in sorted(depots & lost))
            elif row not in lanes:
                lanes.append(row)
