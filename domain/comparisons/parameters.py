"""The parameters that can be swept in a chain, with their usual values and their titles."""

from collections.abc import Sequence
from difflib import get_close_matches
from math import ceil

from domain.data.chain import Chain, fold
from domain.data.kinds import DEPOT, FACTOR_PLACES, PLANT, ROUTE_KINDS, VENDOR
from domain.data.problems import InputError, Problem
from domain.results.design import Design
from domain.results.summary import decision
from domain.results.what_if import VARIABLES, Parameter, WhatIf
from domain.wording import listing, number, percent, rounded

SWING = 0.2  # the overview moves each factor down and up by this share
_MOST_COUNTS = 10
TITLES = {
    "demand": "Demand",
    "price": "Prices",
    "purchase_cost": "Purchase costs",
    "production_cost": "Production costs",
    "freight": "Freight",
    "max_depots": "Most depots",
    "max_plants": "Most plants",
    "max_end_products": "Most end products",
    "initial_budget": "Budget at the start",
    "discount_rate": "Discount rate",
    "circuity": "Road factor",
}
SITE_LIMITS = {"max_depots": DEPOT, "max_plants": PLANT}
_PREPOSITIONS = {"demand": "in", "price": "in", "production_cost": "at"}


def parameter_title(parameter: Parameter) -> str:
    what, item, place = parameter
    of = f" of {item}" if item else ""
    at = f" {_PREPOSITIONS.get(what, 'from')} {place}" if place else ""
    return TITLES[what] + of + at


def value_text(what_if: WhatIf, currency: str = "") -> str:
    parameter, value = what_if
    if parameter.is_factor:
        return "as it is" if value == 1 else f"{round(100 * (value - 1), 6):+,g}%".replace("-", "−")
    if parameter.what == "initial_budget":
        return rounded(value, currency, 4)
    return percent(value) if parameter.what == "discount_rate" else number(value)


def what_if_title(what_if: WhatIf, chain: Chain) -> str:
    return f"{parameter_title(what_if.parameter)} {value_text(what_if, chain.currency)}"


def variables_of(chain: Chain) -> list[str]:
    """The names of the parameters that have an effect on this chain."""

    def has(table: str, *columns: str) -> bool:
        return any(cell for column in columns for cell in chain.column(table, column))

    def has_costs(sites: dict[str, object]) -> bool:
        rows = (*chain.records("sources"), *chain.records("source_costs"))
        return any(row["unit_cost"] and fold(row["site"]) in (*sites, "") for row in rows)

    routes = [route.table for route in ROUTE_KINDS]
    components = set(map(fold, chain.column("bom", "component")))
    ends = [r for r in chain.records("items") if fold(r["item"]) not in components]
    present = {
        "price": not chain.is_cost_study,
        "purchase_cost": bool(chain.sites(VENDOR)) and has_costs({**chain.sites(VENDOR)}),
        "production_cost": has_costs({**chain.sites(PLANT)}),
        "freight": any(has(table, "unit_cost", "distance_cost") for table in routes),
        "max_depots": bool(chain.sites(DEPOT)),
        "max_plants": len(chain.sites(PLANT)) > 1,
        "max_end_products": len(ends) > 1,
        "initial_budget": has("capacity_levels", "investment"),
        "circuity": any(has(table, "distance_cost", "max_distance") for table in routes),
    }
    return [what for what in TITLES if present.get(what, True)]


def overview(chain: Chain) -> list[WhatIf]:
    factors = [what for what in variables_of(chain) if what in FACTOR_PLACES]
    return [WhatIf(Parameter(what), 1 + side * SWING) for what in factors for side in (-1, 1)]


def usual_values(parameter: Parameter, chain: Chain, design: Design | None) -> list[float]:
    """Suggest values around the one in the data, or around what the design uses."""
    now, chosen = parameter.value_in(chain), decision(chain, design or Design())
    if parameter.is_factor:
        return [0.5, 0.8, 1.0, 1.2, 1.5, 2.0]
    if parameter.what == "discount_rate":
        return sorted({0.0, 0.04, 0.08, 0.12, 0.2, now or 0.0})
    if parameter.what == "circuity":
        return sorted({1.0, 1.2, 1.4, 1.6, now or 1.0})
    if parameter.what == "initial_budget":
        usual = now or _budget_to_try(chain, design or Design())
        return sorted({float(f"{usual * share:.12g}") for share in (0.5, 0.75, 1, 1.25, 1.5)})
    if kind := SITE_LIMITS.get(parameter.what):
        used, most = sum(each.kind == kind for each in chosen.plants), len(chain.sites(kind))
    else:
        used, most = len(chosen.end_products), len(chain.names("items"))
    top = most if design is None else min(most, used + (2 if used == now else 1))
    step = ceil(top / _MOST_COUNTS) or 1
    return sorted({*range(1, top + 1, step), top, max(min(used, top), 1)})


def checked_parameter(chain: Chain, what: str, item: str | None, place: str | None) -> Parameter:
    """Spell the names as the chain does. Raises InputError if it does not have one of them."""
    what = _known(fold(what).replace("-", "_"), VARIABLES, "something that can be varied")
    if what not in FACTOR_PLACES:
        if item is not None or place is not None:
            raise InputError(f"{what} is a setting, so it has no item or place. Leave those out.")
        return Parameter(what)
    if what == "price" and chain.is_cost_study:
        raise InputError("A study of cost has no prices to vary. Choose something else.")
    kinds = FACTOR_PLACES[what]
    places = [name for name, _ in chain.sites(*kinds).values()]
    noun = f"a {listing(kind.name for kind in kinds).replace(' and ', ' or ')}"
    return Parameter(
        what,
        None if item is None else _known(item, chain.names("items"), "an item"),
        None if place is None else _known(place, places, noun),
    )


def _known(name: str, names: Sequence[str], noun: str) -> str:
    if found := next((each for each in names if fold(each) == fold(name)), None):
        return found
    near = get_close_matches(str(name), names, 1)
    choices = f"Choose among {listing(names, 12)}." if names else "This chain has none."
    raise InputError(f"{name} is not {noun}. {f'Did you mean {near[0]}?' if near else choices}")


def problems_of(what_ifs: Sequence[WhatIf], chain: Chain) -> list[Problem]:
    """The problems that the values would cause, such as a negative factor or an unused one."""
    from domain.checks import check  # imported late, because it loads NumPy

    before = {problem.text for problem in check(chain)}
    found: dict[str, Problem] = {}
    for what_if in what_ifs:
        for problem in check(what_if.apply(chain)):
            is_about_it = problem.is_error or problem.table in ("factors", "settings")
            if is_about_it and problem.text not in before and not problem.related:
                message = f"{what_if.parameter.what} at {what_if.value:g}: {problem.message}"
                remedy = problem.remedy if problem.is_error else ""
                found.setdefault(problem.message, Problem(None, message, remedy, problem.severity))
    unused = {each.parameter.what for each in what_ifs} - set(variables_of(chain))
    messages = (f"This chain has nothing that {name} changes." for name in unused)
    return [*found.values()] or [Problem(None, text, "", "warning") for text in messages]


def _budget_to_try(chain: Chain, design: Design) -> float:
    """What the design takes from a budget, which counts the levels that stand today too."""
    built = {fold(name): top for name, top in design.plants.items()}
    rows = [r for r in chain.records("capacity_levels") if isinstance(r["investment"], int | float)]
    used = [r for r in rows if r["level"] in range(1, built.get(fold(r["plant"]), 0) + 1)]
    return sum(r["investment"] for r in used) or sum(r["investment"] for r in rows) / 2
