"""The values that a sweep tries when none are given."""

from math import ceil, floor, log10

from domain.comparisons.parameters import SITE_LIMITS, measure_of
from domain.data.chain import Chain, fold
from domain.results.design import Design
from domain.results.limit_changes import COUNTS, is_service_target, limit_named
from domain.results.summary import decision
from domain.results.what_if import LIMIT, Parameter

_MOST_COUNTS = 10
_SERVICE_TARGETS = (0.3, 0.4, 0.5, 0.6, 0.7, 0.8, 0.85, 0.9, 0.95, 0.98, 1.0)
_CUTS = (0.05, 0.1, 0.2, 0.3, 0.4, 0.5)
_RATES = {
    "discount_rate": (0.0, 0.04, 0.08, 0.12, 0.2),
    "circuity": (1.0, 1.2, 1.4, 1.6),
    "carrying_rate": (0.0, 0.1, 0.2, 0.3, 0.4),
    "pooling": (0.3, 0.5, 0.7, 0.9),
}


def usual_values(parameter: Parameter, chain: Chain, design: Design | None) -> list[float]:
    """Values around the one in the data, or around what the design uses.

    There are none for a limit that the sweep adds: those depend on what the best plan reaches.
    """
    what, now = parameter.what, parameter.value_in(chain)
    if parameter.is_factor:
        return [0.8, 0.9, 1.0, 1.1, 1.2] if what == "currency" else [0.5, 0.8, 1.0, 1.2, 1.5, 2.0]
    if what in _RATES:
        return sorted({*_RATES[what], now or _RATES[what][0]})
    if what == "carbon_price":
        return _times(now or 50.0, 0, 1, 2, 4, 8, 16)
    if what == "initial_budget":
        return _times(now or _budget_to_try(chain, design or Design()), 0.5, 0.75, 1, 1.25, 1.5)
    if what == LIMIT:
        return _around_a_limit(parameter, chain)
    if what in COUNTS:
        return _counts(what, chain, design)
    return _ceilings(parameter, chain, design) if what.startswith("max_") else []


def service_targets(reached: float) -> list[float]:
    """From the share that the best plan reaches anyway, up to all."""
    first = floor(100 * reached + 1e-6) / 100
    return [first, *(each for each in _SERVICE_TARGETS if each > first)]


def emission_caps(most: float) -> list[float]:
    """From a cap that the best plan just keeps, down to half of it."""
    if most <= 0:
        return [0.0]
    step = 10.0 ** (floor(log10(most)) - 2)
    caps = ceil(most / step) * step, *((1 - cut) * most for cut in _CUTS)
    return sorted({float(f"{cap:.3g}") for cap in caps})


def value_between(parameter: Parameter, chain: Chain, one: float, other: float) -> float | None:
    """A round value about halfway. None if they are too close for one."""
    middle = (one + other) / 2
    if parameter.bound.endswith("_share"):
        middle = round(middle, 2)
    else:
        is_count = measure_of(parameter, chain) in COUNTS
        middle = float(round(middle) if is_count else f"{middle:.3g}")
    return middle if min(one, other) < middle < max(one, other) else None


def sites_used(measure: str, chain: Chain, design: Design) -> int:
    """How many plants, or how many depots, a design has."""
    return len(chain.sites(COUNTS[measure]).keys() & map(fold, design.plants))


def _times(usual: float, *shares: float) -> list[float]:
    return sorted({float(f"{usual * share:.12g}") for share in shares})


def _around_a_limit(parameter: Parameter, chain: Chain) -> list[float]:
    now, limit = parameter.value_in(chain) or 0.0, limit_named(chain, parameter.place)
    assert limit
    if parameter.bound == "min_share" and is_service_target(limit):
        lower = [each for each in _SERVICE_TARGETS if each < now][-3:]
        values = {*lower, now, *(each for each in _SERVICE_TARGETS if each > now)}
    elif parameter.bound.endswith("_share"):
        near = (round(now + step / 10, 12) for step in range(-3, 4))
        values = {min(max(each, 0.0), 1.0) for each in near}
    elif measure_of(parameter, chain) in COUNTS:
        values = {now + step for step in range(-2, 4) if now + step >= 0}
    else:
        values = {*_times(now, 0.5, 0.75, 0.9, 1, 1.1, 1.25, 1.5)}
    # A min above its own max would be an error in the data.
    side, _, kind = parameter.bound.partition("_")
    other = {"min": "max", "max": "min"}.get(side)
    if other and (end := limit[f"{other}_{kind}" if kind else other]) is not None:
        values = {each for each in values if parameter.tightens * (end - each) >= 0}
    return sorted(values)


def _counts(measure: str, chain: Chain, design: Design | None) -> list[float]:
    """Both sides of the design's own number, as far as forced sites allow."""
    sites = chain.sites(COUNTS[measure])
    forced = [fold(r["force"]) for r in chain.records("plants") if fold(r["plant"]) in sites]
    least, most = forced.count("yes"), len(sites) - forced.count("no")
    if design is None:
        first = max(least, min(1, most))
        return sorted({*range(first, most + 1, ceil(most / _MOST_COUNTS) or 1), most})
    used = sites_used(measure, chain, design)
    step = max(1, round(used / 12))
    near = (used + step * away for away in range(-4, 4))
    return [each for each in near if max(least, 1) <= each <= most or each == used]


def _ceilings(parameter: Parameter, chain: Chain, design: Design | None) -> list[float]:
    now, chosen = parameter.value_in(chain), decision(chain, design or Design())
    if kind := SITE_LIMITS.get(parameter.what):
        used, most = (
            sum(each.kind == kind for each in (*chosen.plants, *chosen.reserved)),
            len(chain.sites(kind)),
        )
    else:
        used, most = len(chosen.end_products), len(chain.names("items"))
    top = most if design is None else min(most, used + (2 if used == now else 1))
    step = ceil(top / _MOST_COUNTS) or 1
    return sorted({*range(1, top + 1, step), top, max(min(used, top), 1)})


def _budget_to_try(chain: Chain, design: Design) -> float:
    """What the design takes from a budget, which counts the levels that stand today too."""
    built = {fold(name): top for name, top in design.plants.items()}
    rows = [r for r in chain.records("capacity_levels") if isinstance(r["investment"], int | float)]
    used = [r for r in rows if r["level"] in range(1, built.get(fold(r["plant"]), 0) + 1)]
    return sum(r["investment"] for r in used) or sum(r["investment"] for r in rows) / 2
