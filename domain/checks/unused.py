"""Warnings for what was typed, but has no effect or seems to be meant otherwise."""

from collections.abc import Iterator

from domain.checks.reporting import capped, cells_of, is_empty, is_number, shown, summarised
from domain.data.chain import Chain, fold
from domain.data.kinds import DEPOT, PLANT, VENDOR
from domain.data.problems import Fix, Place, Problem


def unused_problems(chain: Chain) -> Iterator[Problem]:
    yield from _prices_in_a_cost_study(chain)
    yield from _rate_in_percent(chain)
    yield from _shares_in_percent(chain)
    yield from _usage_at_vendors(chain)
    yield from _factors_on_nothing(chain)
    yield from _investment_without_effect(chain)
    yield from _budget_without_effect(chain)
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
            place = Place("settings", row, "value")
            yield Problem(
                place,
                f"A discount_rate of {shown(value)} is {shown(100.0 * value)}% in each period.",
                f"For {shown(value)}%, type {shown(value / 100)}.",
                "warning",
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
    pairs = zip(
        chain.column("sources", "site"), chain.column("sources", "capacity_usage"), strict=True
    )
    rows = [
        at
        for at, (site, usage) in enumerate(pairs)
        if usage not in (None, 0, 1) and fold(site) in vendors
    ]
    if cells := cells_of("sources", rows, "capacity_usage"):
        message = "A vendor has no capacity to use, so this figure has no effect."
        yield summarised(
            cells, message, "Its limit is max_volume.", Fix.writing("Clear it", cells, None)
        )


def _factors_on_nothing(chain: Chain) -> Iterator[Problem]:
    sources = [(fold(item), fold(site)) for item, site, *_ in chain.rows("sources")]
    vendors, plants = chain.sites(VENDOR), chain.sites(PLANT)
    items = {
        "purchase_cost": {item for item, site in sources if site in vendors},
        "production_cost": {item for item, site in sources if site in plants},
        "demand": set(map(fold, set(chain.column("demand", "product")))),
    }
    items["price"] = set() if chain.is_cost_study else items["demand"]
    named = {row[:2] for row in chain.rows("factors") if fold(row[0]) in items}
    idle = {(s, i) for s, i in named if not (fold(i) in items[fold(s)] if i else items[fold(s)])}
    if rows := [
        at for at, row in enumerate(chain.rows("factors") if idle else ()) if row[:2] in idle
    ]:
        cells, (subject, item) = (
            cells_of("factors", rows, "item"),
            chain.rows("factors")[rows[0]][:2],
        )
        message = f"This factor has no effect: {shown(item or 'the study')} has no {subject}."
        yield summarised(
            cells, message, "Name another item, or delete the row.", Fix.deleting(cells)
        )


def _investment_without_effect(chain: Chain) -> Iterator[Problem]:
    """Investment is only held against a budget. What lowers the profit is depreciation."""
    running = {
        (fold(each["plant"]), each["level"])
        for each in chain.records("capacity_levels")
        if each["running_cost"]
    }
    budgets = {fold(period): budget for period, budget in chain.rows("periods")}
    budgets[""] = chain.setting("initial_budget")
    for table in ("capacity_levels", "expansions"):
        free = {
            row: each
            for row, each in enumerate(chain.records(table))
            if is_number(each["investment"])
            and each["investment"] > 0
            and budgets.get(fold(each.get("period"))) is None
            and not each["depreciation"]
            and (fold(each["plant"]), each["level"]) not in running
        }
        if free:
            first, amounts = next(iter(free.values())), (e["investment"] for e in free.values())
            charges = zip(cells_of(table, free, "depreciation"), amounts, strict=True)
            yield summarised(
                cells_of(table, free, "investment"),
                f"This investment has no effect, and level {shown(first['level'])} of "
                f"{shown(first['plant'])} is free: there is no budget to take it from, and no "
                "depreciation or running cost.",
                "Type what it costs over the horizon as depreciation, or set a budget.",
                Fix("Charge it in full", tuple(charges)),
            )


def _budget_without_effect(chain: Chain) -> Iterator[Problem]:
    keys = [fold(key) for key, _ in chain.rows("settings")]
    has_levels = chain.rows("capacity_levels") and is_number(chain.setting("initial_budget"))
    if has_levels and not any(chain.column("capacity_levels", "investment")):
        yield Problem(
            Place("settings", keys.index("initial_budget"), "value"),
            "The initial_budget limits nothing, as no level has an investment.",
            "Type in capacity_levels what each level takes from it, as its investment.",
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
