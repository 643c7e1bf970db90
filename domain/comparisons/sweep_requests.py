"""From the words in which a sweep is asked for to its parameter, and what is wrong with them."""

from collections.abc import Sequence
from difflib import get_close_matches
from math import inf
from numbers import Real

from domain.comparisons.parameters import items_for, places_for, variables_of
from domain.data.chain import Chain, fold
from domain.data.kinds import FACTOR_PLACES
from domain.data.problems import InputError, Problem
from domain.results import limit_changes as limits
from domain.results.limit_changes import COUNTS
from domain.results.what_if import (
    EMISSIONS,
    LIMIT,
    NO_TARGETS,
    SERVICE,
    VARIABLES,
    Parameter,
    WhatIf,
)
from domain.wording import listing

_WHY_NOT = {
    "depots": "This study has no depots. Vary plants, or set the kind of a site to depot.",
    SERVICE: "This study's deliveries have no distances. Give coordinates or distances first.",
    EMISSIONS: "This study has no emissions. First type them for its sources, levels or routes.",
}


def checked_parameter(
    chain: Chain,
    what: str,
    item: str | None = None,
    place: str | None = None,
    *,
    limit: str | None = None,
    bound: str | None = None,
    within: float | None = None,
    without_targets: bool = False,
) -> Parameter:
    """Spell the names as the chain does. Raises InputError if it does not have one of them.

    A service target or a cap on emissions is the study's own, if it has one.
    """
    what = _known(fold(what).replace("-", "_"), VARIABLES, "something that can be varied")
    if what != LIMIT and (limit is not None or bound is not None):
        raise InputError('`limit` and `bound` go with `vary="limit"`.')
    if what != SERVICE and within is not None:
        raise InputError('`within` goes with `vary="service"`.')
    if without_targets and what not in COUNTS:
        raise InputError('`without_targets` goes with `vary="depots"` or `vary="plants"`.')
    if what in FACTOR_PLACES:
        return _factor(chain, what, item, place)
    if item is not None or place is not None:
        noun = "a setting" if what not in (*COUNTS, LIMIT, SERVICE, EMISSIONS) else "no factor"
        raise InputError(f"{what} is {noun}, so it has no item or place. Leave those out.")
    if what == LIMIT:
        return _limit(chain, limit, bound)
    if own := _own_limit(chain, what, within):
        return own
    if what in _WHY_NOT and what not in variables_of(chain):
        raise InputError(_WHY_NOT[what])
    if without_targets and limits.service_targets(chain):
        return Parameter(what, place=NO_TARGETS)
    if within is None:
        return Parameter(what)
    if not (isinstance(within, Real) and 0 < within < inf):
        raise InputError("`within` must be a distance above 0, such as 500.")
    return Parameter.of_service(within)


def _factor(chain: Chain, what: str, item: str | None, place: str | None) -> Parameter:
    if what == "price" and chain.is_cost_study:
        raise InputError("A study of cost has no prices to vary. Choose something else.")
    items, kinds = items_for(what, chain), FACTOR_PLACES[what]
    if item is not None and not items:
        raise InputError(f"{what} is the same for all items. Leave out `item`.")
    if place is not None and not kinds:
        raise InputError(f"{what} is the same everywhere. Leave out `place`.")
    noun = f"a {listing((kind.name for kind in kinds), joined_by='or')}" if kinds else ""
    return Parameter(
        what,
        None if item is None else _known(item, items, "an item"),
        None if place is None else _known(place, places_for(what, chain), noun),
    )


def _limit(chain: Chain, name: str | None, bound: str | None) -> Parameter:
    names = chain.names("limits")
    if not names:
        raise InputError("This study has no limits. Add one, or vary depots, service or emissions.")
    if name is None and len(names) > 1:
        raise InputError(f"Say which with `limit`. Choose among {listing(names, 12)}.")
    name = names[0] if name is None else _known(name, names, "a limit")
    given = [*limits.bounds_of(limits.limit_named(chain, name) or {})]
    if not given:
        raise InputError(f"{name} has no figure to vary. Give it a min, a max or a share.")
    if bound is not None:
        return Parameter.of_limit(name, _known(bound, given, f"a figure of {name}"))
    if len(given) > 1:
        raise InputError(f'{name} has {listing(given)}. Say which to vary: `bound="{given[0]}"`.')
    return Parameter.of_limit(name, given[0])


def _own_limit(chain: Chain, what: str, within: float | None) -> Parameter | None:
    """The study's service target, the widest first, or its cap on all emissions."""
    for limit in sorted(chain.records("limits"), key=limits.is_whole, reverse=True):
        name, is_whole = str(limit["limit"]).strip(), limits.is_whole(limit)
        fits = within is None or (is_whole and limit["within"] == within)
        if what == SERVICE and limits.is_service_target(limit) and fits:
            return Parameter.of_limit(name, "min_share")
        is_cap = fold(limit["measure"]) == EMISSIONS and "max" in limits.bounds_of(limit)
        if what == EMISSIONS and is_cap and is_whole:
            return Parameter.of_limit(name, "max")
    return None


def _known(name: str, names: Sequence[str], noun: str) -> str:
    if found := next((each for each in names if fold(each) == fold(name)), None):
        return found
    near = get_close_matches(str(name), names, 1)
    choices = f"Choose among {listing(names, 12)}." if names else "This study has none."
    raise InputError(f"{name} is not {noun}. {f'Did you mean {near[0]}?' if near else choices}")


def problems_of(what_ifs: Sequence[WhatIf], chain: Chain) -> list[Problem]:
    """The problems that the values would cause, such as a negative factor or an unused one."""
    from domain.checks import check  # imported late, because it loads NumPy

    if refused := [Problem(None, text, "") for text in map(_out_of_range, what_ifs) if text]:
        return refused
    before = {problem.text for problem in check(chain)}
    found: dict[str, Problem] = {}
    for what_if in (each for each in what_ifs if each.parameter != Parameter(SERVICE)):
        for problem in check(what_if.apply(chain)):
            is_about_it = problem.is_error or problem.table in ("factors", "settings")
            if is_about_it and problem.text not in before and not problem.related:
                message = f"{what_if.parameter.what} at {what_if.value:g}: {problem.message}"
                remedy = problem.remedy if problem.is_error else ""
                found.setdefault(problem.message, Problem(None, message, remedy, problem.severity))
    unused = {each.parameter.what for each in what_ifs} - {*variables_of(chain), *COUNTS}
    messages = (f"This study has nothing that {name} changes." for name in unused)
    return [*found.values()] or [Problem(None, text, "", "warning") for text in messages]


def _out_of_range(what_if: WhatIf) -> str:
    """In the sweep's own words, since the row that the checks would name is not the user's."""
    (what, *_), value = what_if
    if what_if.parameter.bound.endswith("_share") and not 0 <= value <= 1:
        return f"{value:g} is not a share. Give values from 0 to 1, such as 0.95 or 95%."
    if what in COUNTS and (value < 0 or value % 1):
        return f"{value:g} is not a number of {what}. Give whole numbers, such as 2, 3, 4."
    return ""
