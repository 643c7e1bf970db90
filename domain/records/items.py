"""Sums products into the study's items, so that no plant can make what it never made."""

from collections import defaultdict
from collections.abc import Iterator
from typing import NamedTuple

import numpy as np

from domain.data.outline import ONE_PRODUCT
from domain.records.amounts import MEASURES
from domain.records.contents import Array, Masters
from domain.records.joining import unique_names
from domain.records.moves import Mover
from domain.records.network import Network
from domain.records.remarks import Remarks
from domain.records.totals import ratio, sum_by
from domain.records.words import plain
from domain.wording import count, listing, percent

NO_FAMILY = "Other"
# A rare product may have left only one of its plants, by chance. Under this share of a family,
# such products join those that the same plants, and more, have made.
_RARE = 0.1
Makers = frozenset[int]


class Items(NamedTuple):
    names: list[str]
    families: list[str]
    of_product: Array
    # For one unit of each item: its weight, units and pallets, and its cost and price. Or NaN.
    figures: dict[str, Array]


def find_items(mover: Mover, network: Network, masters: Masters, remarks: Remarks) -> Items:
    products, amount = mover.measurer.products, network.totals["amount"]
    own = network.is_delivery
    demand = sum_by(network.product[own], amount[own], len(products)).clip(0)
    moved = np.unique(network.product).tolist()
    fallback = NO_FAMILY if any(products[at].family for at in moved) else ONE_PRODUCT
    spelled: dict[str, str] = {}
    families: dict[str, dict[Makers, list[int]]] = defaultdict(lambda: defaultdict(list))
    for at in moved:
        family = products[at].family or fallback
        makers = _makers(mover, network, at)
        families[spelled.setdefault(plain(family) or family, family)][makers].append(at)
    names: list[str] = []
    family_of, of_product = [], np.zeros(len(products), np.int64)
    for family, classes in sorted(families.items()):
        parts = _merged(classes, demand)
        for makers, members in parts.items():
            sources = listing(sorted(network.sites[at].name for at in makers), 3) or "elsewhere"
            of_product[members] = len(names)
            names.append(f"{family} from {sources}" if len(parts) > 1 else family)
            family_of.append(family if len(parts) > 1 else "")
    if split := sorted(set(family_of) - {""}):
        remarks.note(
            f"The products in {listing(split, 5)} come from different plants. They are kept apart "
            "as items, so that no plant can make what it never made."
        )
    _warn_of_unlisted(mover, moved, demand, remarks)
    figures = dict(_figures(mover, network, masters, of_product, len(names)))
    return Items(unique_names(names), family_of, of_product, figures)


def _makers(mover: Mover, network: Network, product: int) -> Makers:
    """As the lines show them, or else as the product master says."""
    if network.makers[product]:
        return frozenset(network.makers[product])
    site = mover.parties.site_called(mover.measurer.products[product].made_at)
    is_active = site is not None and any(site in each for each in network.makers)
    return frozenset([site] if is_active and site is not None else [])


def _merged(classes: dict[Makers, list[int]], demand: Array) -> dict[Makers, list[int]]:
    sizes = {makers: float(demand[members].sum()) for makers, members in classes.items()}
    least, found = _RARE * sum(sizes.values()), dict(classes)
    for makers in sorted(classes, key=len):
        wider = [other for other in found if makers < other]
        if wider and sizes[makers] <= least:
            host = max(wider, key=sizes.__getitem__)
            found[host] = found[host] + found.pop(makers)
    return found


def _figures(
    mover: Mover, network: Network, masters: Masters, of_product: Array, size: int
) -> Iterator[tuple[str, Array]]:
    totals, item = network.totals, of_product[network.product]

    def mean(values: Array, amounts: Array) -> Array:
        """Over the deliveries, so that demand times it gives the records' total."""
        own = network.is_delivery & ~np.isnan(values)
        found = ratio(sum_by(item[own], values[own], size), sum_by(item[own], amounts[own], size))
        return np.where(found > 0, found, np.nan)

    for name in MEASURES:
        found = mean(totals[name], totals[f"amount_with_{name}"])
        is_known = ~np.isnan(found)
        yield name, np.where(is_known, found, found[is_known].mean() if is_known.any() else np.nan)
    for name in ("cost", "price"):
        each = np.array([getattr(product, name) or np.nan for product in mover.measurer.products])
        if not np.isnan(each).all():
            each *= mover.measurer.money.rate(masters.units[name].currency, f"The products' {name}")
        yield name, mean(totals["units"] * each[network.product], totals["amount_with_units"])


def _warn_of_unlisted(mover: Mover, moved: list[int], demand: Array, remarks: Remarks) -> None:
    listed, products = mover.measurer.listed, mover.measurer.products
    if listed and (missing := [at for at in moved if at >= listed]):
        share = demand[missing].sum() / max(demand.sum(), 1e-12)
        ids = listing((products[at].id or "a blank" for at in missing), 3)
        remarks.warn(
            f"The product master lacks {count(len(missing), 'product')} with {percent(share)} of "
            f"the demand: {ids}. Those with no family count as {NO_FAMILY}.",
            "Add them to the master, or check which column holds the id (`column`).",
        )
