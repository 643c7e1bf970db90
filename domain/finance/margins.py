"""Margin and cost to serve by product or by market, and the costs that belong to no sale."""

from collections import defaultdict
from collections.abc import Mapping
from itertools import starmap
from typing import Literal, NamedTuple

from domain.finance.tracing import SOLD, UNSOLD, Costs, Place, traced_costs
from domain.results.accounts import ACCOUNTS, Accounts, MarginPart, accounts_on
from domain.results.periods import discount_factors
from domain.results.run import Run
from domain.results.summary import (
    expected_accounts,
    expected_total,
    expected_totals,
    scenario_weights,
)

By = Literal["product", "market"]
Outlet = tuple[str, ...]  # a product and a market
_OUTLET = ("item", "market")


class Amounts(NamedTuple):
    revenue: float = 0.0
    goods: float = 0.0  # purchases and production
    to_serve: float = 0.0  # all that is spent on moving and keeping the goods
    shortage: float = 0.0
    sites: float = 0.0  # with the fixed costs of sources. No sale is charged with these
    penalties: float = 0.0  # nor with these, which are notional

    @property
    def margin(self) -> float:
        return self.revenue - sum(self[1:])

    @property
    def supply_cost(self) -> float:
        """Without shortage, which is notional, and is a cost of units that were not delivered."""
        return self.goods + self.to_serve + self.sites


class Margin(NamedTuple):
    """Expected, over all periods."""

    name: str
    units: float = 0.0
    discounted: Amounts = Amounts()
    plain: Amounts = Amounts()  # not discounted, so that it can be divided by the units

    @property
    def margin(self) -> float:
        return self.discounted.margin

    @property
    def share(self) -> float | None:
        """The margin as a share of the revenue."""
        revenue = self.discounted.revenue
        return self.margin / revenue if revenue > 0 else None

    @property
    def per_unit(self) -> Amounts | None:
        return Amounts(*(each / self.units for each in self.plain)) if self.units > 0 else None


class Margins(NamedTuple):
    lines: dict[By, list[Margin]]  # the largest margin first
    unsold: Margin  # what is left in stock at the end, or thrown away
    sites: Margin
    penalties: Margin

    def total(self, by: By) -> Margin:
        return summed("Total", [*self.lines[by], self.unsold, self.sites, self.penalties])


def summed(name: str, lines: list[Margin]) -> Margin:
    return Margin(
        name,
        sum(line.units for line in lines),
        Amounts(*map(sum, zip(*(line.discounted for line in lines), strict=True))),
        Amounts(*map(sum, zip(*(line.plain for line in lines), strict=True))),
    )


def margins_of(run: Run) -> Margins | None:
    if not (run.plan and (accounts := expected_accounts(run))):
        return None
    discounts = discount_factors(run.chain)
    discountings = [discounts]
    if any(factor != 1 for factor in discounts.values()):
        discountings.append(dict.fromkeys(discounts, 1.0))
    traced = traced_costs(run, discountings)
    amounts = [_amounts(run, *each) for each in zip(discountings, traced, strict=True)]
    units = expected_totals(run, "sales", _OUTLET, ("quantity",))
    groups: dict[By, dict[str, list[Outlet]]] = {"product": {}, "market": {}}
    for outlet in dict.fromkeys([*units, *amounts[-1]]):
        for named, name in zip(groups.values(), outlet, strict=True):
            named.setdefault(name, []).append(outlet)

    def line(name: str, outlets: list[Outlet]) -> Margin:
        sold = sum((units[outlet][0] for outlet in outlets if outlet in units), 0.0)
        own = ([each[outlet] for outlet in outlets] for each in (amounts[0], amounts[-1]))
        return Margin(name, sold, *(Amounts(*map(sum, zip(*each, strict=True))) for each in own))

    lines = {
        by: sorted(starmap(line, named.items()), key=lambda line: -abs(line.margin))
        for by, named in groups.items()
    }
    left = (each[UNSOLD] for each in (traced[0], traced[-1]))
    lost = (Amounts(goods=each.goods, to_serve=each.to_serve) for each in left)
    unsold = Margin("Left in stock or thrown away", 0.0, *lost)
    both = (accounts, discountings[0]), (_undiscounted_accounts(run), discountings[-1])
    sites = (Amounts(sites=_site_costs(run, *each)) for each in both)
    missed = (Amounts(penalties=_total_of(each, "penalties")) for each, _ in both)
    return Margins(
        lines,
        unsold,
        Margin("Sites and fixed costs", 0.0, *sites),
        Margin(ACCOUNTS["penalties"].title, 0.0, *missed),
    )


def unit_cost(run: Run) -> float | None:
    """The cost of each unit delivered: not discounted, and with no notional cost."""
    units = expected_total(run, "sales", "quantity")
    accounts = _undiscounted_accounts(run)
    cost = accounts.revenue - accounts.profit + accounts.total_of("notional")
    return cost / units if units > 0 else None


def _amounts(
    run: Run, discounts: Mapping[str, float], traced: Mapping[Place, Costs]
) -> dict[Outlet, list[float]]:
    """The fields of `Amounts` for each product and market."""
    assert run.plan
    weights = {"scenario": scenario_weights(run), "period": discounts}
    sums: dict[Outlet, list[float]] = defaultdict(lambda: list(Amounts()))
    for place, costs in traced.items():
        if place[0] == SOLD:
            sums[place[1:]] = list(Amounts(goods=costs.goods, to_serve=costs.to_serve))
    for name in ("sales", "demand"):  # their rows name a product and a market
        table = run.plan.table(name)
        for account in accounts_on(name).values():
            if table.has_any(account.column):
                at = Amounts._fields.index(account.part_on(name))
                for outlet, (amount,) in table.totals(_OUTLET, [account.column], weights).items():
                    if amount:
                        sums[outlet][at] += amount
    return sums


def _undiscounted_accounts(run: Run) -> Accounts:
    discounts = discount_factors(run.chain)
    periods = [
        [amount / discounts[period] for amount in accounts] if period else accounts
        for period, accounts in run.accounts_by_period.items()
        if period is None or discounts[period] > 0
    ]
    return Accounts(*map(sum, zip(*periods, strict=True)))


def _total_of(accounts: Accounts, part: MarginPart) -> float:
    return sum(getattr(accounts, name) for name, each in ACCOUNTS.items() if each.part == part)


def _site_costs(run: Run, accounts: Accounts, discounts: Mapping[str, float]) -> float:
    """With what other accounts charge to a site as a whole, such as for its safety stock."""
    assert run.plan
    shared = [each.column for each in accounts_on("capacity").values() if each.part != "sites"]
    weights = {"scenario": scenario_weights(run), "period": discounts}
    amounts = run.plan.capacity.totals((), shared, weights).get((), [])
    return _total_of(accounts, "sites") + sum(amounts)
