"""Where each item comes from, where the lines do not tell it all, and what each site must carry."""

from collections import defaultdict
from typing import NamedTuple

import numpy as np

from domain.records.contents import Array, Party, SiteRecord
from domain.records.flows import Flow, Route
from domain.records.items import Items
from domain.records.joining import unique_names
from domain.records.network import SOME, Network, Site
from domain.records.remarks import Remarks
from domain.records.words import DEPOT, VENDOR
from domain.wording import listing, percent

UNRECORDED = "Unrecorded supply"
_NOTABLE = 0.02


class Supply(NamedTuple):
    sites: list[Site]
    routes: dict[Route, Flow]  # with those that were added so that every depot's goods add up
    makers: dict[int, list[int]]  # by item
    unrecorded: int | None  # the vendor that stands for supply that no line shows
    usage: dict[int, Array]  # by item: what each site ships in each period, as the network runs


def find_supply(
    network: Network, items: Items, recorded: dict[Route, Flow], remarks: Remarks
) -> Supply:
    customers, sites = network.customers, list(network.sites)
    wanted = {route.item for route in recorded if route.end < customers}
    routes = dict(recorded)
    nothing = 0 * next(iter(routes.values())).by_period
    for (product, plant), amount in network.made_for_store.items():
        store = next(at for at, site in enumerate(sites) if site.store_of == plant)
        route = Route(int(items.of_product[product]), plant, customers + store)
        flow = routes.setdefault(route, Flow(nothing))
        flow.by_period = flow.by_period + amount / len(nothing)
    by_item: dict[int, dict[Route, Flow]] = defaultdict(dict)
    for route, flow in routes.items():
        by_item[route.item][route] = flow
    makers = {
        item: sorted({r.origin for r in own if sites[r.origin].kind != DEPOT})
        for item, own in by_item.items()
    }
    unrecorded = None
    if bought := [item for item in sorted(by_item) if not makers[item]]:
        [name] = unique_names([UNRECORDED], (site.name for site in sites))
        unrecorded = len(sites)
        sites.append(Site(name, VENDOR, SiteRecord(Party())))
        makers |= {item: [unrecorded] for item in bought}
        remarks.warn(
            f"No line shows how {listing((items.names[at] for at in bought), 4)} reached the "
            f"depots. In the study, the vendor {name} brings that to any depot with no freight, "
            "so the study does not know which depots are cheap to supply.",
            "Add the inbound lines to the export, or type the real sources and lanes.",
        )
    usage, unfed = {}, set()
    for item, own in by_item.items():
        added, lacking = _balance(own, sites, customers, makers[item], unrecorded)
        routes |= added
        unfed |= lacking if item not in bought else set()
        if item in wanted:
            usage[item] = _usage(own | added, len(sites), customers, makers[item])
    if unfed:
        remarks.warn(
            f"Some goods were shipped from {listing(sorted(sites[at].name for at in unfed), 4)}, "
            "but no line shows how they got there. The study brings them from the plants that make "
            "them, so it carries more between sites than was recorded.",
            "Check that the export has all the transfers.",
        )
    else:
        _note_stock_change(recorded, usage, sites, customers, bought, remarks)
    return Supply(sites, routes, makers, unrecorded, usage)


def _balance(
    routes: dict[Route, Flow],
    sites: list[Site],
    customers: int,
    makers: list[int],
    unrecorded: int | None,
) -> tuple[dict[Route, Flow], set[int]]:
    """The flows that one item's depots lack, and the depots that lack much.

    As the network runs, a depot takes all its goods in the recorded shares. Without these flows,
    one that got a few pallets from another depot would take everything from there.
    """
    shipped, received, from_depots = np.zeros((3, len(sites)))
    for route, flow in routes.items():
        shipped[route.origin] += flow.amount
        if route.end >= customers:
            received[route.end - customers] += flow.amount
            from_depots[route.end - customers] += flow.amount * (route.origin not in makers)
    gaps = shipped - received
    lacking = {
        at for at, s in enumerate(sites) if s.kind == DEPOT and gaps[at] > SOME * shipped[at]
    }
    item, template = next(iter(routes)).item, next(iter(routes.values())).by_period
    source, added = max(makers, key=shipped.__getitem__), {}
    for depot in np.flatnonzero((from_depots > 0) & (gaps > 0)).tolist():
        if depot in lacking or source == unrecorded:
            route = Route(item, source, customers + depot)
            old = routes.get(route) or Flow(0 * template)
            by_period = old.by_period + gaps[depot] / len(template)
            added[route] = Flow(by_period, old.freight, old.paid_amount, old.lines)
    return added, {at for at in lacking if shipped[at] > _NOTABLE * shipped.max()}


def _usage(routes: dict[Route, Flow], size: int, customers: int, makers: list[int]) -> Array:
    """What each site ships of one item if the depots pass on just what they get."""
    periods = len(next(iter(routes.values())).by_period)
    delivered, shares = np.zeros((size, periods)), np.zeros((size, size))
    for route, flow in routes.items():
        if route.end < customers:
            delivered[route.origin] += flow.by_period
        else:
            shares[route.origin, route.end - customers] = flow.amount
    is_free = ~shares.any(axis=0) & ~np.isin(np.arange(size), makers)
    shares[max(makers, key=lambda maker: shares[maker].sum()), is_free] = 1
    shares /= shares.sum(axis=0).clip(1e-300)
    return np.linalg.lstsq(np.eye(size) - shares, delivered)[0].clip(0)


def _note_stock_change(
    recorded: dict[Route, Flow],
    usage: dict[int, Array],
    sites: list[Site],
    customers: int,
    bought: list[int],
    remarks: Remarks,
) -> None:
    is_depot = np.array([site.kind == DEPOT and site.store_of is None for site in sites])
    needed = sum(each[is_depot].sum() for item, each in usage.items() if item not in bought)
    brought = sum(
        flow.amount
        for route, flow in recorded.items()
        if route.end >= customers and is_depot[route.end - customers] and route.item not in bought
    )
    if needed and abs(change := brought / needed - 1) > _NOTABLE:
        more, less = ("more", "less") if change > 0 else ("less", "more")
        remarks.warn(
            f"The depots received {percent(abs(change))} {more} than they shipped. The study moves "
            f"only what the customers take, so it carries {less} between sites than was recorded.",
            "If that is not a change of stock, check that the export is complete.",
        )
