"""Checks the figures for inventory and economies of scale that need another beside them."""

from collections.abc import Iterator

import numpy as np

from domain.checks.blanks import blank_rows
from domain.checks.messages import cells_of, shown, summarised
from domain.data.chain import Chain
from domain.data.problems import Fix, Place, Problem, warning
from domain.resolving.pairs import columns
from domain.resolving.resolved import ResolvedChain
from domain.review.estimates import least_cost_changes, mean_figures


def stock_problems(chain: Chain) -> Iterator[Problem]:
    rate, pooled, lone = chain.setting("carrying_rate"), [], []
    for row, site in enumerate(chain.records("plants")):
        if site["stock_value"] and not site["stock_volume"]:
            yield Problem(
                Place("plants", row, "stock_volume"),
                f"{shown(site['plant'])} has a stock_value, but no stock_volume that it goes with.",
                "Type the volume that passes through the site in a period (the capacity used) when "
                "it keeps that stock.",
                "error" if rate else "warning",  # with no rate, the stock has no cost to get wrong
            )
        elif site["stock_value"]:
            pooled.append(row)
        elif site["stock_volume"] and site["stock_value"] is None:
            lone.append(row)
    if lone:
        message = "This stock_volume has no effect, as the site has no stock_value."
        remedy = "Type the value of the safety stock that it keeps at that volume."
        yield summarised(cells_of("plants", lone, "stock_volume"), message, remedy)
    if pooled and rate is None:
        message = "This safety stock costs nothing, as there is no carrying_rate."
        remedy = "Set carrying_rate in settings: 0.2 is 20% of the value a year."
        yield summarised(cells_of("plants", pooled, "stock_value"), message, remedy)


def stock_cost_problems(chain: Chain, data: ResolvedChain) -> Iterator[Problem]:
    yield from _free_transit(chain, data)
    yield from _scale_beyond_the_cost(data)


def _free_transit(chain: Chain, data: ResolvedChain) -> Iterator[Problem]:
    if not (data.carrying.any() and any(chain.column("items", "value"))):
        return
    blank, under_way = blank_rows(chain, "items", "value"), set()
    for routes, cost in ((data.lanes, data.lane_cost), (data.channels, data.delivery_cost)):
        if blank and "days" in cost.facts:
            under_way.update(np.unique(columns(routes)[0][cost.fact("days").ever()]).tolist())
    carried = sorted({data.sources[source].item for source in under_way})
    if items := [data.items[item] for item in carried if data.items[item].row in blank]:
        cells = cells_of("items", [item.row for item in items], "value")
        yield summarised(
            cells,
            f"{items[0].name} has no value, so its days in transit cost nothing, though other "
            "items have a value.",
            "Type the value of one unit, or 0.",
            Fix.writing("Set to 0", cells, 0.0),
        )


def _scale_beyond_the_cost(data: ResolvedChain) -> Iterator[Problem]:
    """A cost_change that is more than the unit_cost pays the plan for each unit that it makes."""
    if not any(level.cost_change < 0 for level in data.levels):
        return
    changes, costs = least_cost_changes(data), mean_figures(data, data.unit_cost)
    earning = np.flatnonzero((costs >= 0) & (costs + changes < -1e-9 * costs))
    by_plant = {data.sources[at].plant: at for at in earning[::-1].tolist()}
    for plant, at in sorted(by_plant.items(), key=lambda each: each[1]):
        level = min(
            (each for each in data.levels if each.plant == plant), key=lambda e: e.cost_change
        )
        source = data.sources[at]
        yield warning(
            Place("capacity_levels", level.row, "cost_change"),
            f"This takes {-changes[at]:,.6g} off a unit of {data.items[source.item].name} at "
            f"{source.site}, which costs only {costs[at]:,.6g}, so each unit counts as income.",
            "cost_change is money for each unit of capacity, and is added up over all the levels "
            "that are built. It is not a share of the cost.",
        )
