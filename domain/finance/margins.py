"""Margin and cost to serve by product or by market, and the costs that belong to no sale."""

from collections import defaultdict
from collections.abc import Mapping
from typing import Literal, NamedTuple

from domain.finance.tracing import SOLD, UNSOLD, Place, traced_costs
from domain.results.accounts import ACCOUNTS, Accounts
from domain.results.periods import discount_factors
from domain.results.run import Run
from domain.results.summary import expected_accounts, expected_totals, scenario_weights

By = Literal["product", "market"]


class Amounts(NamedTuple):
    revenue: float = 0.0
    goods: float = 0.0  # purchases and production
    to_serve: float = 0.0  # transport, handling, holding and delivery
    shortage: float = 0.0
    sites: float = 0.0  # with the fixed costs of sources. No sale is charged with these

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

    def total(self, by: By) -> Margin:
        return summed("Total", [*self.lines[by], self.unsold, self.sites])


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
    discounted = plain = _amounts(run, discounts)
    if any(factor != 1 for factor in discounts.values()):
        plain = _amounts(run, dict.fromkeys(discounts, 1.0))
    units = expected_totals(run, "sales", ("item", "market"), ("quantity",))
    groups: dict[By, dict[str, list[Margin]]] = {"product": {}, "market": {}}
    for product, market in dict.fromkeys([*units, *(key[1:] for key in plain if key != UNSOLD)]):
        (sold,), place = units.get((product, market), [0.0]), (SOLD, product, market)
        line = Margin("", sold, discounted[place], plain[place])
        groups["product"].setdefault(product, []).append(line)
        groups["market"].setdefault(market, []).append(line)
    lines = {
        by: sorted((summed(*each) for each in named.items()), key=lambda line: -abs(line.margin))
        for by, named in groups.items()
    }
    unsold = Margin("Left in stock or thrown away", 0.0, discounted[UNSOLD], plain[UNSOLD])
    sites = _site_costs(accounts), _site_costs(_undiscounted_accounts(run))
    return Margins(lines, unsold, Margin("Sites and fixed costs", 0.0, *sites))


def unit_cost(run: Run) -> float | None:
    """The cost of each unit delivered: not discounted, and with no notional cost."""
    (units,) = expected_totals(run, "sales", (), ("quantity",)).get((), [0.0])
    accounts = _undiscounted_accounts(run)
    cost = accounts.revenue - accounts.profit + accounts.total_of("notional")
    return cost / units if units > 0 else None


def _amounts(run: Run, discounts: Mapping[str, float]) -> dict[Place, Amounts]:
    """For each (SOLD, product, market), and for what is UNSOLD."""
    weights = scenario_weights(run)
    sums: dict[Place, dict[str, float]] = defaultdict(lambda: defaultdict(float))
    for account in ACCOUNTS.values():
        if account.part in ("revenue", "shortage"):  # their rows name a product and a market
            for row in getattr(run.plan, account.falls_on):
                if amount := getattr(row, account.column):
                    weight = weights[row.scenario] * discounts[row.period]
                    sums[SOLD, row.item, row.market][account.part] += weight * amount
    for place, costs in traced_costs(run, discounts).items():
        sums[place].update(goods=costs.goods, to_serve=costs.to_serve)
    return defaultdict(Amounts, {place: Amounts(**each) for place, each in sums.items()})


def _undiscounted_accounts(run: Run) -> Accounts:
    discounts = discount_factors(run.chain)
    periods = [
        [amount / discounts[period] for amount in accounts] if period else accounts
        for period, accounts in run.accounts_by_period.items()
        if period is None or discounts[period] > 0
    ]
    return Accounts(*map(sum, zip(*periods, strict=True)))


def _site_costs(accounts: Accounts) -> Amounts:
    names = (name for name, account in ACCOUNTS.items() if account.part == "sites")
    return Amounts(sites=sum(getattr(accounts, name) for name in names))
