"""Makes the study's tables from the lines: all but the freight, which needs the places first."""

from collections import Counter, defaultdict
from collections.abc import Iterator
from dataclasses import dataclass

import numpy as np

from domain.data.chain import Chain
from domain.data.problems import InputError
from domain.records.choices import RecordChoices
from domain.records.contents import (
    Array,
    Lines,
    Masters,
    OnProgress,
    Party,
    RateCard,
    Reason,
)
from domain.records.dates import Dates, choose_dates
from domain.records.flows import find_flows
from domain.records.items import Items, find_items
from domain.records.joining import unique_names
from domain.records.line_remarks import nothing_delivered, remark_on_lines
from domain.records.moves import Mover
from domain.records.network import Network
from domain.records.remarks import Remarks
from domain.records.screening import Account, LeftOut, leave_out
from domain.records.site_rows import Record, SiteRows, address_cells
from domain.records.supply import Supply, find_supply
from domain.records.totals import tidy
from domain.wording import UNLIMITED

_KILOMETRES = {"km": 1.0, "mi": 1.609344}


@dataclass(frozen=True)
class Draft:
    chain: Chain
    unit: str  # in which the study counts: weight, units or pallets
    dates: Dates | None
    lines: int
    counts: Counter[str]
    left_out: list[LeftOut]
    unknown_types: dict[str, int]
    remarks: Remarks
    # What the freight is made from.
    card: RateCard | None  # in the study's units
    loads: dict[str, float]  # by market
    usual_load: float
    transfer_load: float | None
    unrecorded: str | None
    unpaid_share: float  # of the volume, that whose lines give no freight
    distances: Array  # for each row of actuals: as the lines give it, or NaN
    earlier: Chain | None = None  # the study whose candidates and rules are kept


def make_draft(
    lines: Lines, masters: Masters, choices: RecordChoices, progress: OnProgress
) -> Draft:
    remarks = Remarks([*lines.warnings, *masters.warnings])
    dates = choose_dates(lines, choices, remarks)
    mover = Mover(lines, masters, dates, choices, remarks, progress)
    if not mover.parties.sites:
        account = Account()
        for batch in mover.screen.batches("Counting the lines"):
            leave_out(batch, np.ones(len(batch), bool), Reason.NO_ORIGIN)
            account.add(batch)
        raise InputError(nothing_delivered(lines, account.listed(lines)))
    network = Network(mover, remarks)
    items = find_items(mover, network, masters, remarks)
    card = masters.card and _converted(masters.card, mover, items)
    flows = find_flows(mover, network, items, dates, card)
    left_out = flows.account.listed(lines)
    served = sorted({route.end for route in flows.routes if route.end < network.customers})
    if not served:
        raise InputError(nothing_delivered(lines, left_out))
    progress("Writing the tables", 0)
    unknown_types = remark_on_lines(mover, masters, flows, served, left_out, remarks)
    supply = find_supply(network, items, flows.routes, remarks)
    lengths = dates.lengths if dates else [1.0]
    sites = SiteRows(mover, masters, items, supply, lengths, remarks)
    customers = [mover.parties.customers[at] for at in served]
    names = unique_names(map(_market_name, customers), (site.name for site in supply.sites))
    markets = dict(zip(served, names, strict=True))
    periods = [period.name for period in dates.periods] if dates else ["Year 1"]
    settings = _settings(mover, items, card)
    chain = Chain.from_records(
        settings=[{"key": key, "value": value} for key, value in settings.items() if value],
        periods=[
            {"period": name, "years": None if years == 1 else tidy(years, 6)}
            for name, years in zip(periods, lengths, strict=True)
        ],
        factors=_short_periods(periods, lengths, sites.tables["capacity_levels"]),
        items=[_item_row(items, at) for at in sorted(supply.makers)],
        markets=[
            {"market": name, **address_cells(party)}
            for name, party in zip(names, customers, strict=True)
        ],
        demand=_demand_rows(supply, items, markets, periods),
        actuals=_actual_rows(supply, items, markets, network.customers),
        **sites.tables,
    )
    actual = supply.routes.values()
    # Deliveries or transfers that have no freight at all get a warning of their own.
    kinds = {route.end < network.customers for route, f in flows.routes.items() if f.freight > 0}
    paid = [f for route, f in flows.routes.items() if (route.end < network.customers) in kinds]
    unit = chain.distance_unit
    to_study = _KILOMETRES[lines.distance_unit or unit] / _KILOMETRES[unit]
    return Draft(
        chain,
        mover.unit,
        dates,
        lines.count,
        flows.counts,
        left_out,
        unknown_types,
        remarks,
        card,
        {name: float(flows.loads[at]) for at, name in markets.items() if flows.loads[at] > 0},
        flows.usual_load,
        float(flows.loads[-1]) if flows.loads[-1] > 0 else None,
        None if supply.unrecorded is None else supply.sites[supply.unrecorded].name,
        1 - sum(f.paid_amount for f in paid) / sum(f.amount for f in paid) if paid else 0.0,
        np.array([flow.distance or np.nan for flow in actual]) * to_study,
    )


def _settings(mover: Mover, items: Items, card: RateCard | None) -> dict[str, str]:
    weight_unit = mover.measurer.weight_unit or (card.weight_unit if card else "")
    distance_unit = (card.distance_unit if card else "") or mover.lines.distance_unit
    return {
        "name": "Supply network",
        "objective": "cost",
        "currency": mover.measurer.money.currency,
        "carry_stock": "no",
        "distance_unit": distance_unit or ("mi" if weight_unit == "lb" else "km"),
        "weight_unit": "" if np.isnan(items.figures["weight"]).all() else weight_unit,
    }


def _market_name(party: Party) -> str:
    if not (party.id or party.name):
        return ", ".join(filter(None, (party.town, party.region, party.postcode, party.country)))
    extra = party.name if party.id and party.name else party.town
    own = party.id or party.name
    return own if extra.casefold() in own.casefold() else f"{own} {extra}"


def _short_periods(
    periods: list[str], lengths: list[float], levels: list[Record]
) -> Iterator[Record]:
    """Capacities and running costs are those of the longest period."""
    is_used = {
        "capacity": any(level["capacity"] != UNLIMITED for level in levels),
        "running_cost": any(level["running_cost"] for level in levels),
    }
    for name, years in zip(periods, lengths, strict=True):
        if (factor := tidy(years / max(lengths))) < 1:
            for what in filter(is_used.get, is_used):
                yield {"applies_to": what, "period": name, "factor": factor}


def _item_row(items: Items, at: int) -> Record:
    weight, cost, price = (items.figures[name][at] for name in ("weight", "cost", "price"))
    value = price if np.isnan(cost) else cost
    return {
        "item": items.names[at],
        "kind": "product",
        "family": items.families[at] or None,
        "weight": None if np.isnan(weight) else tidy(weight),
        "value": None if np.isnan(value) else tidy(value, 6),
    }


def _demand_rows(
    supply: Supply, items: Items, markets: dict[int, str], periods: list[str]
) -> Iterator[Record]:
    demand: dict[tuple[int, int], Array] = defaultdict(lambda: np.zeros(len(periods)))
    for route, flow in supply.routes.items():
        if route.end in markets:
            demand[route.end, route.item] += flow.by_period
    for (end, item), amounts in sorted(demand.items()):
        for period, amount in zip(periods, amounts.tolist(), strict=True):
            if amount > 0:
                yield {
                    "product": items.names[item],
                    "market": markets[end],
                    "period": period if len(periods) > 1 else None,
                    "quantity": tidy(amount),
                }


def _actual_rows(
    supply: Supply, items: Items, markets: dict[int, str], customers: int
) -> Iterator[Record]:
    for route, flow in supply.routes.items():
        is_known = flow.paid_amount > 0 or flow.freight > 0
        yield {
            "item": items.names[route.item],
            "origin": supply.sites[route.origin].name,
            "destination": None
            if route.end < customers
            else supply.sites[route.end - customers].name,
            "market": markets.get(route.end),
            "quantity": tidy(flow.amount),
            "freight": round(max(flow.freight, 0.0), 2) if is_known else None,
        }


def _converted(card: RateCard, mover: Mover, items: Items) -> RateCard:
    if np.isnan(items.figures["weight"]).all():
        raise InputError(
            "A rate card needs weights, and the lines have none. Say which column has them, or "
            "give a product master with the weight of each unit (`column` or `products`)."
        )
    money = mover.measurer.money.rate(card.currency, "The rate card")
    weight = mover.measurer.weight_factor(card.weight_unit) if mover.measurer.weight_unit else 1.0
    rates = [
        rate._replace(
            up_to_weight=rate.up_to_weight and tidy(rate.up_to_weight * weight),
            weight_cost=tidy(rate.weight_cost * money / weight),
            min_charge=tidy(rate.min_charge * money),
        )
        for rate in card.rates
    ]
    return card._replace(rates=rates)
