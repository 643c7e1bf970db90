"""Checks years, carry_stock, handling_cost and in_use where they cannot mean what they say."""

from collections.abc import Iterator

from domain.checks.messages import cells_of, is_number, shown, summarised
from domain.data.chain import Chain, fold
from domain.data.kinds import DEPOT, PLANT
from domain.data.problems import Fix, Place, Problem
from domain.results.today import (
    items_lacking_today,
    possible_sources,
    todays_levels,
    todays_suppliers,
)


def today_and_time_problems(chain: Chain) -> Iterator[Problem]:
    yield from _periods_without_length(chain)
    yield from _holding_without_stock(chain)
    yield from _handling_at_plants(chain)
    yield from _in_use_without_effect(chain)
    yield from _fixed_costs_already_paid(chain)


def _periods_without_length(chain: Chain) -> Iterator[Problem]:
    for row, years in enumerate(chain.column("periods", "years")):
        if years == 0:
            remedy = "Type its length in years, such as 0.25 for a quarter, or leave it blank (1)."
            yield Problem(Place("periods", row, "years"), "A period cannot last 0 years.", remedy)


def _holding_without_stock(chain: Chain) -> Iterator[Problem]:
    tables = ("sources", "source_costs")
    if chain.carries_stock or any(any(chain.column(table, "min_stock")) for table in tables):
        return
    for table in tables:
        costs = enumerate(chain.column(table, "holding_cost"))
        if rows := [row for row, cost in costs if is_number(cost) and cost]:
            yield summarised(
                cells_of(table, rows, "holding_cost"),
                "This holding_cost has no effect: carry_stock is no, so no stock is kept.",
                "Set carry_stock to yes in settings, give a min_stock, or clear this.",
            )


def _handling_at_plants(chain: Chain) -> Iterator[Problem]:
    plants = chain.sites(PLANT)
    rows = [
        row
        for row, site in enumerate(chain.records("plants"))
        if fold(site["plant"]) in plants and site["handling_cost"]
    ]
    if cells := cells_of("plants", rows, "handling_cost"):
        name = shown(chain.rows("plants")[rows[0]][0])
        yield summarised(
            cells,
            f"Only a depot has a handling_cost, and {name} is a plant, so this has no effect.",
            "Add it to the plant's unit_cost in sources, or set its kind to depot.",
            Fix.writing("Clear it", cells, None),
        )


def _fixed_costs_already_paid(chain: Chain) -> Iterator[Problem]:
    suppliers = todays_suppliers(chain) if todays_levels(chain) else {}
    paid = {
        row: source
        for row, source in enumerate(chain.records("sources"))
        if fold(source["in_use"]) == "yes"
        and fold(source["site"]) in suppliers
        and is_number(source["fixed_cost"])
        and source["fixed_cost"] > 0
    }
    if cells := cells_of("sources", list(paid), "fixed_cost"):
        first = next(iter(paid.values()))
        yield summarised(
            cells,
            f"{first['site']} is in use for {first['item']}, so its fixed_cost of "
            f"{shown(first['fixed_cost'])} is already paid. The objective charges it again, which "
            "can make the solver avoid that source.",
            "Clear it. If it is paid in every period, move it to the plant's running_cost or, for "
            "a vendor, into the unit_cost.",
            Fix.writing("Clear it", cells, None),
        )


def _in_use_without_effect(chain: Chain) -> Iterator[Problem]:
    answers = list(map(fold, chain.column("sources", "in_use")))
    if not {"yes", "no"} & set(answers):
        return
    has_today, suppliers = bool(todays_levels(chain)), todays_suppliers(chain)
    depots, plants = chain.sites(DEPOT), chain.sites(PLANT)
    settled = {fold(item) for item, sites in possible_sources(chain).items() if any(sites.values())}
    settled |= set(map(fold, items_lacking_today(chain)))
    standing = set(map(fold, todays_levels(chain)))

    def cause(item: str, site: str, answer: str) -> tuple[str, str] | None:
        if not has_today:
            return (
                "no site has a current_level",
                "In plants, give each site that is open today its current_level.",
            )
        if site in depots and (answer == "yes" or site in standing):
            return (
                "it is for plants and vendors",
                "To say that a depot is open today, give it a current_level.",
            )
        if answer == "yes" and site in plants and site not in standing:
            return (
                "the plant is not open today",
                "Give it a current_level, or clear this.",
            )
        if answer == "no" and site in suppliers and item not in settled:
            return (
                "no source of the item has a yes, so today's network may still choose this one",
                "Set in_use to yes for the sources that the item has today, or to no for all of "
                "them if you do not have the item today.",
            )
        return None

    idle: dict[tuple[str, str], list[int]] = {}
    for row, (item, site, *_) in enumerate(chain.rows("sources")):
        if answers[row] in ("yes", "no") and (found := cause(fold(item), fold(site), answers[row])):
            idle.setdefault(found, []).append(row)
    for (reason, remedy), rows in idle.items():
        message = f"This in_use has no effect: {reason}."
        yield summarised(cells_of("sources", rows, "in_use"), message, remedy)
