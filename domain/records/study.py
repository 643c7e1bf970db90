"""Finishes a draft: prices its routes, and sets its freight against what was paid."""

from dataclasses import dataclass

import numpy as np

from domain.baseline.freight import Agreement, FreightFit, freight_fit
from domain.data.chain import Chain
from domain.places.locating import Unplaced, unplaced
from domain.records.draft import Draft
from domain.records.keeping import with_additions
from domain.records.remarks import Remarks
from domain.records.routes import DELIVERY, TRANSFER, Routes
from domain.wording import count, listing, percent

_LITTLE = 0.02


@dataclass(frozen=True)
class RecordStudy:
    draft: Draft
    chain: Chain
    located: Chain  # the draft's chain with its coordinates, in which the rest can be settled
    not_located: list[Unplaced]
    fit: FreightFit
    remarks: Remarks
    # Paid and modelled. Fitted rates are modelled over all routes, and a card over those paid for.
    deliveries: Agreement
    transfers: Agreement

    @property
    def total(self) -> Agreement:
        return Agreement(*map(sum, zip(self.deliveries, self.transfers, strict=True)))

    @property
    def freight_paid(self) -> float | None:
        paid = self.fit.flows.paid
        return None if np.isnan(paid).all() else float(np.nansum(paid))

    @property
    def freight_modelled(self) -> float:
        """If no freight was paid, it is that of all flows."""
        if self.freight_paid is None:
            return float(np.nansum(self.fit.modelled))
        return self.total.modelled

    @property
    def typical_error(self) -> float | None:
        """By what share the model misses, route by route, with no credit for misses that cancel."""
        paid, modelled = self.by_route()[1:]
        return float(np.abs(modelled - paid).sum() / paid.sum()) if paid.sum() > 0 else None

    def by_route(self) -> tuple[np.ndarray, np.ndarray, np.ndarray]:
        """For each pair of places with freight paid: a row of actuals, paid, and modelled."""
        flows = self.fit.flows
        known = np.flatnonzero(~np.isnan(flows.paid + self.fit.modelled))
        keys = np.column_stack([flows.origins, flows.is_delivery, flows.ends])[known]
        _, first, at = np.unique(keys, axis=0, return_index=True, return_inverse=True)
        sums = (
            np.bincount(at, each[known], len(first)) for each in (flows.paid, self.fit.modelled)
        )
        return flows.rows[known][first], next(sums), next(sums)


def finish(draft: Draft, located: Chain) -> RecordStudy:
    remarks = draft.remarks.copy()
    unrecorded = [row for row in draft.chain.rows("vendors") if row[0] == draft.unrecorded]
    whole = located.with_rows("vendors", [*located.rows("vendors"), *unrecorded])
    routes = Routes(draft, whole, remarks)
    chain, lost = routes.priced(), unplaced(located)
    fit = freight_fit(chain)
    compared = {DELIVERY: fit.deliveries, TRANSFER: fit.transfers}
    for mode, unlisted in routes.unlisted.items():
        listed = np.nansum(fit.modelled[fit.flows.is_delivery == (mode == DELIVERY)])
        compared[mode] = compared[mode]._replace(modelled=float(listed) + unlisted)
    chain = with_additions(chain, draft.earlier, remarks) if draft.earlier else chain
    study = RecordStudy(draft, chain, located, lost, fit, remarks, *compared.values())
    _remark_on_places(lost, remarks)
    _remark_on_freight(study, remarks)
    return study


def _remark_on_places(lost: list[Unplaced], remarks: Remarks) -> None:
    remedy = "Choose their places in the window, or type their coordinates."
    if sites := [each.name for each in lost if each.table != "markets"]:
        remarks.warn(
            f"These sites could not be located: {listing(sites, 5)}. All routes from there count "
            "as equally long, so the freight rates are rough and a design cannot be trusted.",
            "Choose their places in the window, or give their towns in a site master.",
        )
    if markets := [each for each in lost if each.table == "markets"]:
        share = sum(each.demand_share for each in markets)
        remarks.say(
            share > _LITTLE,
            f"{count(len(markets), 'customer')} with {percent(share)} of the demand could not be "
            f"located for sure: {listing((each.name for each in markets), 3)}. For now, "
            "their routes have the average distance.",
            remedy,
        )


def _remark_on_freight(study: RecordStudy, remarks: Remarks) -> None:
    draft, deliveries = study.draft, study.deliveries
    if study.freight_paid and (unpaid := draft.counts["unpaid"]):
        message = f"The freight is blank in {count(draft.counts['blank'], 'line')}."
        if unpaid < draft.counts["blank"]:
            message += f" For {unpaid:,} of them, no other line of the shipment has any either."
        if draft.unpaid_share > _LITTLE:
            remarks.warn(
                f"{message} So no freight is recorded for {percent(draft.unpaid_share)} of the "
                "volume.",
                "Unless those goods were carried for free, fitted rates are that much too low.",
            )
        else:
            remarks.note(message)
    if draft.card and deliveries.actual and not deliveries.agrees:
        difference = deliveries.difference or 0.0
        remarks.warn(
            f"At the rate card's prices, the deliveries cost {percent(abs(difference))} "
            f"{'more' if difference > 0 else 'less'} than was paid. The card is kept as it is.",
            "Surcharges or discounts may explain that. Calibrate the freight before you rely on "
            "a saving, or leave the card out to have the rates fitted.",
        )
