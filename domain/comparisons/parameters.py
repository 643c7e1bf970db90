"""The parameters that can be swept in a chain, with their titles."""

from domain.data.chain import Chain, fold
from domain.data.groups import groups_of
from domain.data.kinds import DEPOT, FACTOR_PLACES, PLANT, ROUTE_KINDS, VENDOR, SiteKind
from domain.data.sentences import KG_IN_TONNE
from domain.data.tables import TABLES
from domain.results.limit_changes import COUNTS, bounds_of, limit_named
from domain.results.what_if import DROP, EMISSIONS, LIMIT, SERVICE, Parameter, WhatIf
from domain.wording import exact, number, percent, rounded

SWING = 0.2  # the overview moves each factor down and up by this share
TITLES = {
    "demand": "Demand",
    "price": "Prices",
    "purchase_cost": "Purchase costs",
    "production_cost": "Production costs",
    "freight": "Freight",
    "duty": "Duties",
    "carbon": "Carbon costs",
    "handling_cost": "Handling costs",
    "running_cost": "Running costs",
    "capacity": "Capacity",
    "currency": "Exchange rate",
    "depots": "Depots",
    "plants": "Plants",
    "max_depots": "Most depots",
    "max_plants": "Most plants",
    "max_end_products": "Most end products",
    "initial_budget": "Budget at the start",
    "discount_rate": "Discount rate",
    "circuity": "Road factor",
    "carbon_price": "Carbon price",
    "carrying_rate": "Carrying rate",
    "pooling": "Pooling",
    LIMIT: "A limit",
    SERVICE: "Service target",
    EMISSIONS: "CO₂ cap",
}
SITE_LIMITS = {"max_depots": DEPOT, "max_plants": PLANT}

_RANKED = ("demand", "price", "purchase_cost", "production_cost", "freight", "duty", "carbon")
_WITHOUT_ITEM = ("capacity", "running_cost", "carbon")
_PREPOSITIONS = {"demand": "in", "price": "in", "currency": "in", "duty": "into"}
_PREPOSITIONS |= {"freight": "from", "purchase_cost": "from"}
_FREIGHT_RATES = "unit_cost", "distance_cost", "trip_cost", "trip_distance_cost", "min_charge"
_BY_DISTANCE = "distance_cost", "max_distance", "trip_distance_cost", "speed", "emissions"
_ROUTE_TABLES = (*(route.table for route in ROUTE_KINDS), "modes")


def parameter_title(parameter: Parameter, chain: Chain) -> str:
    what, item, place = parameter
    if what == LIMIT:
        limit = limit_named(chain, place)
        has_others = limit is not None and len(bounds_of(limit)) > 1
        return f"{place} ({parameter.bound.replace('_', ' ')})" if has_others else str(place)
    if what == SERVICE and place:
        return f"Target within {exact(float(place))} {chain.distance_unit}"
    if what in COUNTS:
        return f"{TITLES[what]}, no target" if parameter.drops_targets else TITLES[what]
    of = f" of {item}" if item else ""
    usual = "in" if place in groups_of(chain) else "at"
    at = f" {_PREPOSITIONS.get(what, usual)} {place}" if place else ""
    return TITLES[what] + of + at


def measure_of(parameter: Parameter, chain: Chain) -> str:
    """What the row of `limits` that it sets adds up. Empty if it sets none."""
    if parameter.what == LIMIT:
        limit = limit_named(chain, parameter.place)
        return fold(limit["measure"]) if limit else ""
    added = {SERVICE: "deliveries", EMISSIONS: "emissions"} | {each: each for each in COUNTS}
    return added.get(parameter.what, "")


def value_text(what_if: WhatIf, chain: Chain) -> str:
    parameter, value = what_if
    if parameter.is_factor:
        return "as it is" if value == 1 else f"{round(100 * (value - 1), 6):+,g}%".replace("-", "−")
    if parameter.what in ("initial_budget", "carbon_price"):
        return rounded(value, chain.currency, 4)
    if parameter.bound.endswith("_share"):
        return f"{exact(100 * value)}%"
    if measure_of(parameter, chain) == "emissions":
        return f"{exact(value / KG_IN_TONNE)} t" if value >= KG_IN_TONNE else f"{exact(value)} kg"
    if parameter.what == LIMIT:
        return exact(value)
    return percent(value) if parameter.what in ("discount_rate", "carrying_rate") else number(value)


def what_if_title(what_if: WhatIf, chain: Chain) -> str:
    if what_if.parameter.what == DROP:
        return f"Without {what_if.parameter.place}"
    if what_if.parameter.drops_targets:
        return f"{TITLES[what_if.parameter.what]} {value_text(what_if, chain)}, no service target"
    return f"{parameter_title(what_if.parameter, chain)} {value_text(what_if, chain)}"


def variables_of(chain: Chain) -> list[str]:
    """The names of the parameters that have an effect on this chain."""

    def has(tables: str | tuple[str, ...], *columns: str) -> bool:
        return any(
            any(chain.column(table, column))
            for table in ((tables,) if isinstance(tables, str) else tables)
            for column in columns
            if column in TABLES[table].column_names
        )

    components = set(map(fold, chain.column("bom", "component")))
    ends = [r for r in chain.records("items") if fold(r["item"]) not in components]
    emits = has(("sources", "capacity_levels", *_ROUTE_TABLES), "emissions")
    has_cards, pools = bool(chain.rows("rate_cards")), has("plants", "stock_value")
    is_located = has("markets", "latitude") and has(("plants", "vendors"), "latitude")
    present = {
        "price": not chain.is_cost_study,
        "purchase_cost": _has_unit_costs(chain, VENDOR),
        "production_cost": _has_unit_costs(chain, PLANT),
        "freight": has_cards or has(_ROUTE_TABLES, *_FREIGHT_RATES),
        "duty": has("duties", "rate", "unit_cost"),
        "carbon": emits and bool(chain.setting("carbon_price")),
        "handling_cost": has("plants", "handling_cost") or _has_unit_costs(chain, DEPOT),
        "running_cost": has("capacity_levels", "running_cost"),
        "capacity": has("capacity_levels", "capacity") or has("source_costs", "availability"),
        "currency": not chain.is_cost_study
        or has(("sources", "source_costs"), "unit_cost", "holding_cost")
        or has(("plants", "capacity_levels"), "handling_cost", "running_cost", "cost_change"),
        **dict.fromkeys(("depots", "max_depots"), bool(chain.sites(DEPOT))),
        **dict.fromkeys(("plants", "max_plants"), len(chain.sites(PLANT)) > 1),
        "max_end_products": len(ends) > 1,
        "initial_budget": has("capacity_levels", "investment"),
        "circuity": has_cards or has(_ROUTE_TABLES, *_BY_DISTANCE) or has("limits", "within"),
        "carbon_price": emits,
        "carrying_rate": pools or has("items", "value"),
        "pooling": pools and bool(chain.setting("carrying_rate")),
        LIMIT: bool(limit_parameters(chain)),
        SERVICE: bool(chain.rows("deliveries")) and (is_located or has("deliveries", "distance")),
        EMISSIONS: emits,
    }
    return [what for what in TITLES if present.get(what, True)]


def _has_unit_costs(chain: Chain, kind: SiteKind) -> bool:
    sites, groups = chain.sites(kind).keys(), groups_of(chain)
    rows = (*chain.records("sources"), *chain.records("source_costs"))
    costed = {fold(row["site"]) for row in rows if row["unit_cost"]}
    return bool(sites) and any(not at or groups.covered(at, kind.table) & sites for at in costed)


def limit_parameters(chain: Chain) -> list[Parameter]:
    """One for each figure of each of the study's limits."""
    return [
        Parameter.of_limit(str(limit["limit"]).strip(), bound)
        for limit in chain.records("limits")
        for bound in bounds_of(limit)
    ]


def items_for(what: str, chain: Chain) -> list[str]:
    """The items that can narrow a factor, and then the groups of them."""
    if what not in FACTOR_PLACES or what in _WITHOUT_ITEM:
        return []
    return _with_groups(chain, {"items": chain.names("items")})


def places_for(what: str, chain: Chain) -> list[str]:
    """The places that can narrow a factor, and then the groups of them."""
    names: dict[str, list[str]] = {}
    for name, kind in chain.sites(*FACTOR_PLACES.get(what, ())).values():
        names.setdefault(kind.table, []).append(name)
    return _with_groups(chain, names)


def _with_groups(chain: Chain, names: dict[str, list[str]]) -> list[str]:
    groups, own = groups_of(chain), [name for each in names.values() for name in each]
    folded = {table: set(map(fold, each)) for table, each in names.items()}
    holding = (
        name
        for key, name in groups.names.items()
        if not any(key in each for each in folded.values())
        and any(groups.covered(name, table) & each for table, each in folded.items())
    )
    return [*own, *sorted(holding, key=fold)]


def overview(chain: Chain) -> list[WhatIf]:
    factors = [what for what in variables_of(chain) if what in _RANKED]
    return [WhatIf(Parameter(what), 1 + side * SWING) for what in factors for side in (-1, 1)]
