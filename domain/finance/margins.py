"""Margin and cost to serve by product or by market, and what leads from those to the result."""

from collections import defaultdict
from typing import Literal, NamedTuple

from domain.finance.tracing import SOLD, UNSOLD, Value, traced_costs
from domain.results.periods import discount_factors
from domain.results.run import Run
from domain.results.summary import expected_accounts, scenario_weights

By = Literal["product", "market"]
_OF_SITES = ("depreciation", "expansions", "running", "closing", "fixed_costs")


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
    lines: dict[By, list[Margin]]  # each from the largest on
    unsold: Margin  # what is left in stock at the end, or thrown away
    sites: float  # what no sale bears: the sites, and the fixed costs of sources

    def total(self, by: By) -> Margin:
        return summed("Total", [*self.lines[by], self.unsold])


def summed(name: str, lines: list[Margin]) -> Margin:
    return Margin(name, *map(sum, zip(*(line[1:] for line in lines), strict=True)))


def margins_of(run: Run) -> Margins | None:
    if not (run.plan and (accounts := expected_accounts(run))):
        return None
    weights, discounts, costs = (
        scenario_weights(run),
        discount_factors(run.chain),
        traced_costs(run),
    )
    sums: dict[tuple[str, str], list[float]] = defaultdict(lambda: [0.0, 0.0, 0.0])
    for sale in run.plan.sales:
        own, weight = sums[sale.item, sale.market], weights[sale.scenario]
        own[0] += weight * sale.quantity
        own[1] += weight * discounts[sale.period] * sale.revenue
    for row in run.plan.demand:
        if row.cost:
            sums[row.item, row.market][2] += (
                weights[row.scenario] * discounts[row.period] * row.cost
            )
    groups: dict[By, dict[str, list[Margin]]] = {"product": {}, "market": {}}
    for (product, market), (units, revenue, shortage) in sums.items():
        cost = costs.get((SOLD, product, market), Value())
        line = Margin("", units, revenue, cost.goods, cost.logistics, shortage)
        groups["product"].setdefault(product, []).append(line)
        groups["market"].setdefault(market, []).append(line)
    lines = {
        by: sorted((summed(*each) for each in named.items()), key=lambda line: -abs(line.margin))
        for by, named in groups.items()
    }
    left = costs.get(UNSOLD, Value())
    unsold = Margin("Left in stock or thrown away", 0.0, 0.0, left.goods, left.logistics)
    return Margins(lines, unsold, sum(getattr(accounts, name) for name in _OF_SITES))
