"""Margin and cost to serve by product or by market, and the costs that belong to no sale."""

from collections import defaultdict
from typing import Literal, NamedTuple

from domain.finance.tracing import SOLD, UNSOLD, Costs, traced_costs
from domain.results.accounts import ACCOUNTS
from domain.results.periods import discount_factors
from domain.results.run import Run
from domain.results.summary import expected_accounts, scenario_weights

By = Literal["product", "market"]


class Margin(NamedTuple):
    """Expected, over all periods. The money is discounted."""

    name: str
    units: float = 0.0
    revenue: float = 0.0
    goods: float = 0.0  # purchases and production
    to_serve: float = 0.0  # transport, handling, holding and delivery
    shortage: float = 0.0

    @property
    def margin(self) -> float:
        return self.revenue - self.goods - self.to_serve - self.shortage


class Margins(NamedTuple):
    lines: dict[By, list[Margin]]  # the largest margin first
    unsold: Margin  # what is left in stock at the end, or thrown away
    sites: float  # the costs of sites and the fixed costs of sources, which no sale is charged with

    def total(self, by: By) -> Margin:
        return summed("Total", [*self.lines[by], self.unsold])


def summed(name: str, lines: list[Margin]) -> Margin:
    return Margin(name, *map(sum, zip(*(line[1:] for line in lines), strict=True)))


def margins_of(run: Run) -> Margins | None:
    if not (run.plan and (accounts := expected_accounts(run))):
        return None
    weights, discounts = scenario_weights(run), discount_factors(run.chain)
    sums: dict[tuple[str, str], dict[str, float]] = defaultdict(lambda: defaultdict(float))
    for sale in run.plan.sales:
        sums[sale.item, sale.market]["units"] += weights[sale.scenario] * sale.quantity
    for account in ACCOUNTS.values():
        if account.part in ("revenue", "shortage"):  # their rows name a product and a market
            for row in getattr(run.plan, account.falls_on):
                if amount := getattr(row, account.column):
                    weight = weights[row.scenario] * discounts[row.period]
                    sums[row.item, row.market][account.part] += weight * amount
    costs = traced_costs(run)
    groups: dict[By, dict[str, list[Margin]]] = {"product": {}, "market": {}}
    for (product, market), amounts in sums.items():
        cost = costs.get((SOLD, product, market), Costs())
        line = Margin("", goods=cost.goods, to_serve=cost.to_serve, **amounts)
        groups["product"].setdefault(product, []).append(line)
        groups["market"].setdefault(market, []).append(line)
    lines = {
        by: sorted((summed(*each) for each in named.items()), key=lambda line: -abs(line.margin))
        for by, named in groups.items()
    }
    left = costs.get(UNSOLD, Costs())
    unsold = Margin("Left in stock or thrown away", 0.0, 0.0, left.goods, left.to_serve)
    sites = sum(getattr(accounts, name) for name, a in ACCOUNTS.items() if a.part == "sites")
    return Margins(lines, unsold, sites)
