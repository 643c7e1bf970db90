"""How a design is operated: capacity, expansions, demand and deliveries."""

from collections import defaultdict
from collections.abc import Sequence
from math import inf

from domain.finance.reach import Band
from domain.results.aim import Aim
from domain.results.run import Run
from domain.results.summary import expected_totals, likely_expansions, markets_served
from domain.wording import listing
from reporting.tables.table import (
    ResultColumn,
    ResultTable,
    amount_column,
    money_column,
    share_column,
    text_columns,
)
from reporting.text.decisions import site_noun


def capacity_table(run: Run, scenario: str | None = None) -> ResultTable:
    totals = expected_totals(run, "capacity", ("plant", "period"), ("capacity", "used"), scenario)
    rows = [
        (*key, capacity, used, used / capacity if 0 < capacity < inf else None)
        for key, (capacity, used) in sorted(totals.items(), key=lambda entry: entry[0][0])
    ]
    columns = text_columns(site_noun(run.chain).capitalize(), "Period")
    columns += [amount_column("Capacity"), amount_column("Used"), share_column("Share used")]
    return ResultTable(columns, rows)


def expansions_table(run: Run, scenario: str | None = None) -> ResultTable:
    """A row for each expansion, with the scenarios that make it."""
    rows = [
        (each.plant, each.level, each.period, each.probability, "; ".join(each.scenarios))
        for each in likely_expansions(run)
        if scenario is None or scenario in each.scenarios
    ]
    columns = [*_expansion_columns(run), share_column("Chance"), ResultColumn("In scenarios")]
    return ResultTable(columns, rows)


def expansions_by_scenario(run: Run) -> ResultTable:
    columns = [ResultColumn("Scenario"), share_column("Probability"), *_expansion_columns(run)]
    rows = [(r.scenario, r.probability, *each) for r in run.scenarios for each in r.expansions]
    return ResultTable(columns, rows)


def _expansion_columns(run: Run) -> list[ResultColumn]:
    site = ResultColumn(site_noun(run.chain).capitalize())
    return [site, ResultColumn("Level", "whole"), ResultColumn("Period")]


def demand_table(run: Run, by: Sequence[str], scenario: str | None = None) -> ResultTable:
    """`by` holds any of "item", "market" and "period"."""
    totals = expected_totals(run, "demand", by, ("demand", "sold"), scenario)
    rows = [
        (*key, demand, sold, max(demand - sold, 0.0), sold / demand if demand else None)
        for key, (demand, sold) in totals.items()
    ]
    columns = text_columns(*("Product" if key == "item" else key.title() for key in by))
    columns += map(amount_column, ("Demand", Aim.of(run.chain).says("Sold", "Delivered"), "Lost"))
    return ResultTable([*columns, share_column("Served")], rows)


def demand_by_product(run: Run) -> ResultTable:
    """Expected, and the largest first."""
    rows = sorted(demand_table(run, ["item"]).only("Product", "Demand").rows, key=lambda r: -r[1])
    return ResultTable([ResultColumn("Product"), amount_column("Units, all periods")], rows)


def scenarios_table(run: Run) -> ResultTable:
    """Each scenario's chance, demand and result, the likeliest first."""
    aim, demand = Aim.of(run.chain), defaultdict[str, float](float)
    for (scenario, _), totals in run.plan.demand.by_case.items() if run.plan else ():
        demand[scenario] += totals["demand"]
    likeliest = sorted(run.scenarios, key=lambda result: -result.probability)
    rows = [
        (r.scenario, r.probability, demand[r.scenario], aim.figure(r.profit)) for r in likeliest
    ]
    columns = [
        ResultColumn("Scenario"),
        share_column("Chance"),
        amount_column("Demand, all periods"),
    ]
    table = ResultTable([*columns, money_column(aim.title)], rows, aim.currency)
    return table if run.plan else table.without(columns[-1].title)


def serving_table(run: Run, most_markets: int | None = None) -> ResultTable:
    """Each site that delivers, its expected units over all periods, and its markets."""
    rows = [
        (site, sum(markets.values()), listing(markets, most_markets))
        for site, markets in markets_served(run).items()
    ]
    return ResultTable(
        [ResultColumn("Site"), amount_column("Units"), ResultColumn("Markets")], rows
    )


def distance_table(bands: Sequence[Band]) -> ResultTable:
    shares = map(share_column, ("Of demand", "Cumulative"))
    return ResultTable([ResultColumn("Distance"), amount_column("Units"), *shares], bands)
