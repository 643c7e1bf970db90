"""Warns of figures that have no effect, or that seem to be meant in another way."""

from collections.abc import Iterable, Iterator
from functools import cache, partial
from itertools import compress

from domain.checks.messages import cells_of, is_empty, is_number, shown, summarised
from domain.data.chain import Cell, Chain, Row, fold
from domain.data.groups import groups_of, plain_name
from domain.data.kinds import DEPOT, FACTOR_PLACES, VENDOR
from domain.data.problems import Fix, Place, Problem, capped, warning
from domain.data.route_uses import FREIGHT_COLUMNS, uses_distances, uses_weights
from domain.data.tables import SETTINGS, TABLES

_ROUTES = ("lanes", "deliveries")
# Columns of shares: from what figure on a percentage is more likely, and what the figure says.
_SHARES = (
    ("source_costs", "availability", 5, "This multiplies by {}"),
    ("factors", "factor", 20, "This multiplies by {}"),
    ("duties", "rate", 2.5, "This duty is {} times the value"),
)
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
        "Give a route one of those, or clear this.",
    ),
    "carbon_price": (
        "The carbon_price has no effect, as nothing has emissions.",
        "Type emissions in modes, lanes, deliveries, sources or capacity_levels.",
    ),
    "carrying_rate": (
        "The carrying_rate has no effect, as no item has a value, and no site a stock_value.",
        "Type each item's value in items, or clear this.",
    ),
    "pooling": (
        "The pooling has no effect, as no site has a stock_value.",
        "Type stock_value and stock_volume in plants, or clear this.",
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
        if fold(key) in ("discount_rate", "carrying_rate") and is_number(value) and value >= 1:
            place = Place("settings", row, "value")
            yield warning(
                place,
                f"A {fold(key)} of {shown(value)} is {shown(100.0 * value)}% a year.",
                f"For {shown(value)}%, type {shown(value / 100)}.",
                fix=Fix.writing(f"Use {shown(value)}%", [place], value / 100),
            )


def _shares_in_percent(chain: Chain) -> Iterator[Problem]:
    for table, column, least, reading in _SHARES:
        cells = enumerate(chain.column(table, column))
        if large := {row: cell for row, cell in cells if is_number(cell) and cell >= least}:
            places, first = cells_of(table, large, column), next(iter(large.values()))
            shares = zip(places, (cell / 100 for cell in large.values()), strict=True)
            yield summarised(
                places,
                f"{reading.format(shown(first))}.",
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
        yield summarised(cells, message, "To limit a vendor, use max_volume.", fix)


def _weights_without_a_rate(chain: Chain) -> Iterator[Problem]:
    weights = enumerate(chain.column("items", "weight"))
    rows = [row for row, weight in weights if is_number(weight) and weight != 1]
    if rows and not uses_weights(chain):
        yield summarised(
            cells := cells_of("items", rows, "weight"),
            "This weight has no effect: only a distance_cost depends on weight, and no route has "
            "one.",
            "A route's unit_cost is for one unit, whatever it weighs.",
            Fix.writing("Clear it", cells, None),
        )


def _factors_on_nothing(chain: Chain) -> Iterator[Problem]:
    rows, groups = chain.rows("factors"), groups_of(chain)
    lacking: dict[Row, Cell] = {}
    subjects = cache(partial(_items_and_places, chain))
    for keys in {row[:3] for row in rows if fold(row[0]) in FACTOR_PLACES}:
        for key, name, known in zip(
            ("item", "place"), keys[1:], subjects(fold(keys[0])), strict=True
        ):
            # A name that is unknown or of the wrong kind has its own message.
            meant = {
                plain_name(each) for each in groups.scope("factors", key, keys[0]).covered(name)
            }
            if not known or (meant and known.isdisjoint({"", *meant})):
                lacking.setdefault(keys, name)
    if idle := [at for at, row in enumerate(rows if lacking else ()) if row[:3] in lacking]:
        cells, keys = cells_of("factors", idle, "item"), rows[idle[0]][:3]
        name = shown(lacking[keys] or "the study")
        figure = keys[0]
        if fold(figure) == "carbon":
            name, figure = "the study", "carbon_price"
        message = f"This factor has no effect: {name} has no {figure}."
        remedy = "Name another item or place, or delete the row."
        if figure == "carbon_price":
            remedy = "Set carbon_price in settings, or delete the row."
        yield summarised(cells, message, remedy, Fix.deleting(cells))


def _items_and_places(chain: Chain, subject: str) -> tuple[set[str], set[str]]:
    """The folded items and places that have a figure for this factor. A blank means all."""
    if subject == "freight":
        lanes, deliveries = (
            _names_in(chain, table, _with_freight(chain, table)) for table in _ROUTES
        )
        return lanes[0] | deliveries[0], lanes[1] | deliveries[1]
    if subject in ("demand", "price"):
        has_none = subject == "price" and chain.is_cost_study
        return _names_in(chain, "demand", () if has_none else chain.rows("demand"))
    if subject == "duty":
        return _names_in(chain, "duties", chain.rows("duties"), place=2)
    if subject == "running_cost":
        levels = compress(chain.rows("capacity_levels"), chain.column("capacity_levels", subject))
        return {""}, {fold(row[0]) for row in levels}
    if subject == "carbon":
        return {""}, {""} if chain.setting("carbon_price") else set()
    if subject in ("capacity", "currency"):
        return {""}, {""}
    sites = chain.sites(*FACTOR_PLACES[subject])
    pairs = {(fold(row[0]), fold(row[1])) for row in chain.rows("sources") if fold(row[1]) in sites}
    if subject == "handling_cost":  # a depot with no row there handles every item
        pairs |= {("", site) for site in sites.keys() - {site for _, site in pairs}}
    return {item for item, _ in pairs}, {place for _, place in pairs}


def _with_freight(chain: Chain, table: str) -> Iterable[Row]:
    if chain.rows("rate_cards") or any(any(chain.column("modes", c)) for c in FREIGHT_COLUMNS):
        return chain.rows(table)
    costs = (chain.column(table, column) for column in FREIGHT_COLUMNS)
    return (row for cells in costs for row in compress(chain.rows(table), cells))


def _names_in(
    chain: Chain, table: str, rows: Iterable[Row], place: int = 1
) -> tuple[set[str], set[str]]:
    """The folded items and places that these rows cover, with "" for a blank."""
    pairs = {(row[0], row[place]) for row in rows}

    def names(position: int, cells: set[Cell]) -> set[str]:
        scope = groups_of(chain).scope(table, TABLES[table].keys[position].name)
        return {plain_name(each) for each in scope.covered_by_any(cells)} | (
            {""} & {*map(fold, cells)}
        )

    return names(0, {item for item, _ in pairs}), names(place, {site for _, site in pairs})


def _settings_without_effect(chain: Chain) -> Iterator[Problem]:
    has_stock = any(chain.column("plants", "stock_value"))
    is_idle = {
        "initial_budget": not any(chain.column("capacity_levels", "investment")),
        "max_depots": not chain.sites(DEPOT),
        "circuity": chain.setting("circuity") != 1
        and not any(uses_distances(chain, table) for table in _ROUTES),
        "carbon_price": bool(chain.setting("carbon_price")) and not _has_emissions(chain),
        "carrying_rate": bool(chain.setting("carrying_rate"))
        and not (has_stock or any(chain.column("items", "value"))),
        "pooling": chain.setting("pooling") != SETTINGS["pooling"].default and not has_stock,
    }
    for row, (key, value) in enumerate(chain.rows("settings")):
        if is_idle.get(fold(key)) and is_number(value) and chain.rows("capacity_levels"):
            yield warning(Place("settings", row, "value"), *_IDLE_SETTINGS[fold(key)])


def _budgets_without_effect(chain: Chain) -> Iterator[Problem]:
    rows = [at for at, cell in enumerate(chain.column("periods", "budget")) if is_number(cell)]
    if rows and chain.rows("capacity_levels") and not any(chain.column("expansions", "investment")):
        yield summarised(
            cells_of("periods", rows, "budget"),
            "A period's budget applies only to expansions, and none has an investment, so it "
            "limits nothing.",
            "For what is built at the start, set initial_budget in settings.",
        )


def _has_emissions(chain: Chain) -> bool:
    tables = (name for name, table in TABLES.items() if "emissions" in table.column_names)
    return any(any(chain.column(table, "emissions")) for table in tables)


def _distances_without_effect(chain: Chain) -> Iterator[Problem]:
    """Routes with no cost at all are skipped here, since `free_costs.py` reports them."""
    for table in (table for table in _ROUTES if not uses_distances(chain, table)):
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
