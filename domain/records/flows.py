"""Sums the lines into flows, net of returns, and finds each customer's typical load."""

from collections import Counter, defaultdict
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from domain.data import limits
from domain.data.problems import InputError
from domain.records.contents import Array, RateCard, Reason
from domain.records.dates import Dates
from domain.records.items import Items
from domain.records.loads import Loads
from domain.records.moves import Mover, Moves
from domain.records.network import Network
from domain.records.screening import Account, leave_out
from domain.records.totals import Totals, ratio, sum_by

_NOISE = 1e-9


class Route(NamedTuple):
    item: int
    origin: int
    end: int  # a customer's position, or the number of customers plus a site's


@dataclass(slots=True)
class Flow:
    by_period: Array
    freight: float = 0.0
    paid_amount: float = 0.0  # the part of the amount whose freight is known
    lines: int = 0
    distance: float = 0.0  # as the lines give it, or 0

    @property
    def amount(self) -> float:
        return float(self.by_period.sum())


class Flows(NamedTuple):
    routes: dict[Route, Flow]
    loads: Array  # the typical weight of a shipment: to each customer, and last between sites
    usual_load: float  # of all deliveries
    account: Account
    # Of the lines that are used: deliveries, returns and transfers; those whose freight is blank;
    # and those that are unpaid, since the whole shipment's is.
    counts: Counter[str]
    unknown_types: Counter[str]  # the lines that count as deliveries for want of a known type
    all_freight: float  # also that of the lines within the dates that moved nothing


def find_flows(
    mover: Mover, network: Network, items: Items, dates: Dates | None, card: RateCard | None
) -> Flows:
    customers, sites = network.customers, len(network.sites)
    periods = len(dates.periods) if dates else 1
    period_of = dates.period_of(mover.lines.days) if dates else np.zeros(len(mover.lines.days), int)
    sums = ("amount", "freight", "paid", "out", "back", "unpaid", "blank", "measured", "distance")
    totals = Totals((len(items.names), sites, customers + sites, periods), *sums)
    loads, account = Loads(customers + 1, card), Account()
    unknown_types: Counter[str] = Counter()
    all_freight = 0.0
    for moves in mover.batches("Adding up the lines", account):
        origin, end = _rerouted(moves, network)
        account.add(moves.lines)
        is_used, item = moves.lines["reason"] == Reason.USED, items.of_product[moves.product]
        guessed = np.abs(moves.amount) * np.nan_to_num(items.figures["weight"], nan=1.0)[item]
        weight = np.where(np.isnan(moves.amounts.weight), guessed, moves.amounts.weight) * is_used
        _, first, shipment = np.unique(
            moves.lines["shipment"], return_index=True, return_inverse=True
        )
        freight, whole = _line_freight(mover, moves, weight, shipment, len(first))
        all_freight += whole
        load = sum_by(shipment, weight * (moves.sign > 0), len(first))
        loads.add(end[first].clip(max=customers), load)
        figures = {
            "amount": moves.amount,
            "freight": freight,
            "paid": moves.amount * ~np.isnan(freight),
            "out": moves.sign > 0,
            "back": moves.sign < 0,
            "unpaid": np.isnan(freight),
            "blank": np.isnan(moves.lines["freight"]),
            "measured": moves.lines["distance"] > 0,
            "distance": moves.lines["distance"].clip(0),
        }
        keys = (item, origin, end, period_of[moves.lines["date"]])
        totals.add(tuple(k[is_used] for k in keys), **{n: v[is_used] for n, v in figures.items()})
        _refuse_too_many(len(totals["amount"]))
        is_doubt = mover.screen.says(moves.lines, "") & (moves.sign > 0) & (end < customers)
        for code, lines in Counter(moves.lines["type"][is_doubt].tolist()).items():
            unknown_types[mover.lines.types[code][0]] += lines
    routes = _routes(totals, periods, dates.scale if dates else 1.0)
    _net_returns(routes, customers, account)
    counts = _counts(totals, routes, customers)
    usual = loads.typical_of_first(customers)
    all_freight *= dates.scale if dates else 1.0
    return Flows(routes, loads.typical(), usual, account, counts, unknown_types, all_freight)


def _rerouted(moves: Moves, network: Network) -> tuple[Array, Array]:
    is_transfer = moves.end >= network.customers
    receiver, may_receive = network.rerouted(moves.product, (moves.end - network.customers).clip(0))
    leave_out(moves.lines, is_transfer & ~may_receive, Reason.TO_A_MAKER)
    origin, _ = network.rerouted(moves.product, moves.origin)
    return origin, np.where(is_transfer, network.customers + receiver, moves.end)


def _line_freight(
    mover: Mover, moves: Moves, weight: Array, shipment: Array, size: int
) -> tuple[Array, float]:
    """A shipment's freight is shared by weight, unless each of its lines has its own.

    The sum includes the shipments that have no line to carry it.
    """
    freight = mover.measurer.freight(moves.lines)
    paid = np.nan_to_num(freight)
    whole = sum_by(shipment, paid, size)
    is_shared = sum_by(shipment, (paid == 0) | (weight == 0), size) > 0
    if mover.repeats.has_shipments_freight:
        whole, is_shared = ratio(whole, sum_by(shipment, paid != 0, size), 0.0), np.ones(size, bool)
    whole[sum_by(shipment, ~np.isnan(freight), size) == 0] = np.nan
    shares = ratio(weight, sum_by(shipment, weight, size)[shipment], 0.0)
    return np.where(is_shared[shipment], whole[shipment] * shares, freight), float(np.nansum(whole))


def _refuse_too_many(flows: int) -> None:
    if flows > limits.ROWS:
        raise InputError(
            f"The lines make more than {limits.ROWS:,} flows of an item to a customer in a period, "
            "which is the limit. Choose longer periods, or sum the customers by place: leave "
            'their id and name out (`period` or `column={"customer": ""}`).'
        )


def _routes(totals: Totals, periods: int, scale: float) -> dict[Route, Flow]:
    *ends, period = totals.keys
    keys, at = np.unique(np.column_stack(ends), axis=0, return_inverse=True)
    amounts = np.zeros((len(keys), periods))
    amounts[at, period] = scale * totals["amount"]

    def summed(name: str) -> Array:
        return sum_by(at, totals[name], len(keys))

    columns = (
        scale * summed("freight"),
        scale * summed("paid"),
        (summed("out") + summed("back")).astype(int),
        ratio(summed("distance"), summed("measured"), 0.0),
    )
    rows = zip(keys.tolist(), amounts, *(each.tolist() for each in columns), strict=True)
    return {Route(*key): Flow(*figures) for key, *figures in rows}


def _net_returns(routes: dict[Route, Flow], customers: int, account: Account) -> None:
    """No flow stays negative. What came back beyond what a flow brought is taken from the same
    receiver's other flows, of the same item first, so that its total and its freight stay true."""
    by_end = defaultdict(list)
    for route in routes:
        by_end[route.end].append(route)
    lacking = [r for r, flow in routes.items() if flow.by_period.min() < 0 or flow.amount <= _NOISE]
    for route in lacking:
        flow = routes[route]
        if flow.amount > _NOISE:
            flow.by_period = flow.by_period.clip(0) * flow.amount / flow.by_period.clip(0).sum()
            continue
        del routes[route]
        others = [r for r in by_end[route.end] if r in routes and routes[r].amount > _NOISE]
        alike = [r for r in others if r.item == route.item]
        for peers in (alike, others if route.end < customers else []):
            if (room := sum(routes[each].amount for each in peers)) + flow.amount > _NOISE:
                for each in peers:
                    routes[each].by_period = routes[each].by_period * (1 + flow.amount / room)
                heir = max((routes[each] for each in peers), key=lambda each: each.amount)
                heir.freight += flow.freight
                heir.lines += flow.lines
                break
        else:
            account.counts[Reason.ALL_RETURNED] += flow.lines


def _counts(totals: Totals, routes: dict[Route, Flow], customers: int) -> Counter[str]:
    transfers = sum(flow.lines for route, flow in routes.items() if route.end >= customers)
    to_customers = sum(flow.lines for flow in routes.values()) - transfers
    served = [route.end for route in routes if route.end < customers]
    returns = min(int(totals["back"][np.isin(totals.keys[2], served)].sum()), to_customers)
    counts = Counter(deliveries=to_customers - returns, returns=returns, transfers=transfers)
    counts.update({name: int(totals[name].sum()) for name in ("blank", "unpaid")})
    return counts
