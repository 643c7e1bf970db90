"""Warnings for what was typed, but has no effect or seems to be meant otherwise."""

from collections.abc import Iterator

from domain.checks.reporting import capped, is_empty, is_number, shown
from domain.data.chain import Chain, fold
from domain.data.kinds import DEPOT, PLANT
from domain.data.problems import Place, Problem


def unused_problems(chain: Chain) -> Iterator[Problem]:
    yield from _prices_in_a_cost_study(chain)
    yield from _rate_in_percent(chain)
    yield from capped(_lanes_to_plants_that_take_nothing(chain))
    yield from capped(_counts_at_depots_that_pass_all(chain))


def _prices_in_a_cost_study(chain: Chain) -> Iterator[Problem]:
    rows = [index for index, row in enumerate(chain.rows("prices")) if not is_empty(row)]
    if rows and chain.is_cost_study:
        yield Problem(
            Place("prices", rows[0], "unit_profit"),
            "This is a study of cost, so the prices are not used.",
            "Delete them, and put the cost of delivery in deliveries; or change the objective.",
            "warning",
        )


def _rate_in_percent(chain: Chain) -> Iterator[Problem]:
    for row, (key, value) in enumerate(chain.rows("settings")):
        if fold(key) == "discount_rate" and is_number(value) and value >= 1:
            yield Problem(
                Place("settings", row, "value"),
                f"A discount_rate of {shown(value)} is {shown(100.0 * value)}% in each period.",
                f"For {shown(value)}%, type {shown(value / 100)}.",
                "warning",
            )


def _lanes_to_plants_that_take_nothing(chain: Chain) -> Iterator[Problem]:
    """Such a plant is usually meant as a depot, and would make the goods from nothing."""
    assembled = set(map(fold, chain.column("bom", "product")))
    sources = [(fold(item), fold(site)) for item, site, *_ in chain.rows("sources")]
    takers = {site for item, site in sources if item in assembled}
    idle = {key: name for key, (name, _) in chain.sites(PLANT).items() if key not in takers}
    for row, destination in enumerate(chain.column("lanes", "destination") if idle else ()):
        if name := idle.pop(fold(destination), None):
            yield Problem(
                Place("lanes", row, "destination"),
                f"No lane carries anything to {name}: it is a plant, and makes nothing that has "
                "components.",
                "If it passes goods on, set its kind to depot in plants. Or delete its lanes.",
                "warning",
            )


def _counts_at_depots_that_pass_all(chain: Chain) -> Iterator[Problem]:
    passing_all = chain.sites(DEPOT).keys() - set(map(fold, chain.column("sources", "site")))
    for row, record in enumerate(chain.records("plants")):
        if fold(record["plant"]) in passing_all and is_number(record["max_products"]):
            yield Problem(
                Place("plants", row, "max_products"),
                f"{shown(record['plant'])} has no row in sources, so it passes on every item, and "
                "max_products has no effect.",
                "Add the items that it could handle to sources.",
                "warning",
            )
