"""Warns of figures that have no effect, or that seem to be meant in another way."""

from collections.abc import Iterator
from functools import cache, partial
from itertools import compress

from domain.checks.messages import cells_of, is_empty, is_number, shown, summarised
from domain.data.chain import Cell, Chain, Row, fold
from domain.data.kinds import DEPOT, FACTOR_PLACES, VENDOR
from domain.data.problems import Fix, Place, Problem, capped, warning

_ROUTES = ("lanes", "deliveries")
_IDLE_SETTINGS = {
    "initial_budget": (
        "The initial_budget limits nothing, as no level has an investment.",
        "Type in capacity_levels what each level takes from it, as its investment.",
    ),
    "max_depots": (
        "This limits nothing, as no site is a depot.",
        "Set their kind to depot in plants, or use max_plants.",
    ),
    "circuity": (
        "The circuity has no effect, as no route has a distance_cost or a max_distance.",
        "Give a route one, or clear this.",
    ),
}


def no_effect_problems(chain: Chain) -> Iterator[Problem]:
    yield from _prices_in_a_cost_study(chain)
    yield from _rate_in_percent(chain)
    yield from _shares_in_percent(chain)
    yield from _usage_at_vendors(chain)
    yield from _weights_without_a_rate(chain)
    yield from _factors_on_nothing(chain)
    yield from _settings_without_effect(chain)
    yield from _budgets_without_effect(chain)
    yield from _distances_without_effect(chain)
    yield from capped(_max_products_without_effect(chain))


def _prices_in_a_cost_study(chain: Chain) -> Iterator[Problem]:
    rows = [index for index, row in enumerate(chain.rows("prices")) if not is_empty(row)]
    if rows and chain.is_cost_study:
        yield warning(
            Place("prices", rows[0], "unit_profit"),
            "This is a study of cost, so the prices are not used.",
            "Delete them, and put the cost of delivery in deliveries; or change the objective.",
        )


def _rate_in_percent(chain: Chain) -> Iterator[Problem]:
    for row, (key, value) in enumerate(chain.rows("settings")):
        if fold(key) == "discount_rate" and is_number(value) and value >= 1:
            place = Place("settings", row, "value")
            yield warning(
                place,
                f"A discount_rate of {shown(value)} is {shown(100.0 * value)}% a year.",
                f"For {shown(value)}%, type {shown(value / 100)}.",
                fix=Fix.writing(f"Use {shown(value)}%", [place], value / 100),
            )


def _shares_in_percent(chain: Chain) -> Iterator[Problem]:
    for table, column, least in (("source_costs", "availability", 5), ("factors", "factor", 20)):
        cells = enumerate(chain.column(table, column))
        if large := {row: cell for row, cell in cells if is_number(cell) and cell >= least}:
            places, first = cells_of(table, large, column), next(iter(large.values()))
            shares = zip(places, (cell / 100 for cell in large.values()), strict=True)
            yield summarised(
                places,
                f"This multiplies by {shown(first)}.",
                f"For {shown(first)}%, type {shown(first / 100)}.",
                Fix("Read as a percentage", tuple(shares)),
            )


def _usage_at_vendors(chain: Chain) -> Iterator[Problem]:
    vendors = chain.sites(VENDOR)
    sites, usages = chain.column("sources", "site"), chain.column("sources", "capacity_usage")
    typed = (at for at, usage in enumerate(usages) if usage not in (None, 0, 1))
    rows = [at for at in typed if fold(sites[at]) in vendors]
    if cells := cells_of("sources", rows, "capacity_usage"):
        message = "A vendor has no capacity to use, so this figure has no effect."
        fix = Fix.writing("Clear it", cells, None)
        yield summarised(cells, message, "Its limit is max_volume.", fix)


def _weights_without_a_rate(chain: Chain) -> Iterator[Problem]:
    weights = enumerate(chain.column("items", "weight"))
    rows = [row for row, weight in weights if is_number(weight) and weight != 1]
    if rows and not any(any(chain.column(table, "distance_cost")) for table in _ROUTES):
        yield summarised(
            cells := cells_of("items", rows, "weight"),
            "This weight has no effect: only a distance_cost is by weight, and no route has one.",
            "A route's unit_cost is for one unit, whatever it weighs.",
            Fix.writing("Clear it", cells, None),
        )


def _factors_on_nothing(chain: Chain) -> Iterator[Problem]:
    rows = chain.rows("factors")
    lacking: dict[Row, Cell] = {}
    subjects = cache(partial(_items_and_places, chain))
    for keys in {row[:3] for row in rows if fold(row[0]) in FACTOR_PLACES}:
        for name, known in zip(keys[1:], subjects(fold(keys[0])), strict=True):
            if not known or (fold(name) and known.isdisjoint(("", fold(name)))):
                lacking.setdefault(keys, name)
    if idle := [at for at, row in enumerate(rows if lacking else ()) if row[:3] in lacking]:
        cells, keys = cells_of("factors", idle, "item"), rows[idle[0]][:3]
        name = shown(lacking[keys] or "the study")
        message = f"This factor has no effect: {name} has no {keys[0]}."
        remedy = "Name another item or place, or delete the row."
        yield summarised(cells, message, remedy, Fix.deleting(cells))


def _items_and_places(chain: Chain, subject: str) -> tuple[set[str], set[str]]:
    """The folded items and places that have a figure for this factor. A blank means all."""
    if subject == "freight":
        pairs = {
            row[:2]
            for table in _ROUTES
            for column in ("unit_cost", "distance_cost")
            for row in compress(chain.rows(table), chain.column(table, column))
        }
    elif subject in ("demand", "price"):
        has_none = subject == "price" and chain.is_cost_study
        pairs = set() if has_none else {row[:2] for row in chain.rows("demand")}
    else:
        sites = chain.sites(*FACTOR_PLACES[subject])
        pairs = {row[:2] for row in chain.rows("sources") if fold(row[1]) in sites}
    return {fold(item) for item, _ in pairs}, {fold(place) for _, place in pairs}


def _settings_without_effect(chain: Chain) -> Iterator[Problem]:
    is_idle = {
        "initial_budget": not any(chain.column("capacity_levels", "investment")),
        "max_depots": not chain.sites(DEPOT),
        "circuity": chain.setting("circuity") != 1
        and not any(_needs_distances(chain, t) for t in _ROUTES),
    }
    for row, (key, value) in enumerate(chain.rows("settings")):
        if is_idle.get(fold(key)) and is_number(value) and chain.rows("capacity_levels"):
            yield warning(Place("settings", row, "value"), *_IDLE_SETTINGS[fold(key)])


def _budgets_without_effect(chain: Chain) -> Iterator[Problem]:
    rows = [at for at, cell in enumerate(chain.column("periods", "budget")) if is_number(cell)]
    if rows and chain.rows("capacity_levels") and not any(chain.column("expansions", "investment")):
        yield summarised(
            cells_of("periods", rows, "budget"),
            "A period's budget is for expansions alone, and none has an investment, so it limits "
            "nothing.",
            "For what is built at the start, set initial_budget in settings.",
        )


def _needs_distances(chain: Chain, table: str) -> bool:
    return any(chain.column(table, "distance_cost")) or any(chain.column(table, "max_distance"))


def _distances_without_effect(chain: Chain) -> Iterator[Problem]:
    """Routes with no cost at all are skipped here, since `free_costs.py` reports them."""
    for table in (table for table in _ROUTES if not _needs_distances(chain, table)):
        pairs = zip(chain.column(table, "distance"), chain.column(table, "unit_cost"), strict=True)
        if rows := [at for at, (distance, cost) in enumerate(pairs) if distance and cost]:
            yield summarised(
                cells_of(table, rows, "distance"),
                "This distance has no effect: the route costs its unit_cost, however long it is.",
                "If that is a rate by distance, move it to distance_cost.",
            )


def _max_products_without_effect(chain: Chain) -> Iterator[Problem]:
    passing_all = chain.sites(DEPOT).keys() - set(map(fold, chain.column("sources", "site")))
    for row, record in enumerate(chain.records("plants")):
        if fold(record["plant"]) in passing_all and is_number(record["max_products"]):
            yield warning(
                Place("plants", row, "max_products"),
                f"{shown(record['plant'])} has no row in sources, so it passes on every item, and "
                "max_products has no effect.",
                "Add the items that it could handle to sources.",
            )
