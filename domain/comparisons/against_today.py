"""Setting a design against today's network, even where today's fails in some scenarios."""

from collections.abc import Collection
from dataclasses import replace
from math import fsum
from typing import NamedTuple

from domain.data.chain import fold
from domain.results import risk
from domain.results.plan import Plan
from domain.results.run import Run
from domain.results.today import AS_IS, TODAY, items_lacking_today, possible_sources
from domain.wording import listing, percent

_MOST_ITEMS = 12


class Comparable(NamedTuple):
    """Two runs over the same scenarios, whose probabilities add up to 1."""

    best: Run
    today: Run
    fails_in: tuple[str, ...] = ()  # the scenarios left out, because today's network fails there
    chance: float = 0.0  # of those scenarios together


def comparable(best: Run, today: Run) -> Comparable | None:
    """Both runs in the scenarios in which both operate. None if no such results are known."""
    if not best.scenarios:
        return None
    if today.scenarios:
        return Comparable(best, today)
    if (part := today.where_operable) is None:
        return None
    part = replace(part, label=today.label, variant=today.variant, id=today.id)
    shared = {fold(result.scenario) for result in part.scenarios}
    return Comparable(only_in(best, shared), part, today.fails_in, failing_chance(today))


def failing_chance(run: Run) -> float:
    """The probability of the scenarios in which an evaluated design cannot be operated."""
    failing = set(map(fold, run.fails_in))
    return fsum(weight for name, weight in _weights(run).items() if fold(name) in failing)


def _weights(run: Run) -> dict[str, float]:
    """The probability of each scenario in the run's data, with or without a result."""
    from domain.resolving.records import read_scenarios  # NumPy is loaded on first use

    return dict(zip(*read_scenarios(run.chain), strict=True))


def only_in(run: Run, scenarios: Collection[str]) -> Run:
    """The bound and the findings are dropped, because they speak of all the scenarios."""
    kept = [result for result in run.scenarios if fold(result.scenario) in scenarios]
    total = fsum(result.probability for result in kept)
    results = tuple(replace(result, probability=result.probability / total) for result in kept)
    names, whole = {result.scenario for result in results}, run.plan
    return replace(
        run,
        objective=risk.blend(results, *run.settings.risk),
        bound=None,
        scenarios=results,
        plan=whole and Plan.on_demand(lambda name: whole.table(name).where(scenario=names)),
        analysis=None,
        what_ifs=(),
        period_accounts=None,
        kept_indicators=None,
    )


def today_caveats(today: Run) -> str:
    """Sentences on where today's network fails and what it expands. Empty if it does neither."""
    return " ".join(filter(None, (failure_sentence(today), _expansion_sentence(today))))


def free_sources_sentence(today: Run) -> str:
    """Says where today's network picked its own sources, since that makes a saving look small."""
    if today.is_as_is or not today.stands_today or not (today.where_operable or today).scenarios:
        return ""
    chain, lacking = today.chain, items_lacking_today(today.chain)
    rows = chain.records("sources")
    with_fixed_cost = {(fold(r["item"]), fold(r["site"])) for r in rows if r["fixed_cost"]}
    unsaid = {
        item: sites
        for item, sites in possible_sources(chain).items()
        if not any(sites.values()) and item not in lacking
    }
    costly = [
        item
        for item, sites in unsaid.items()
        if any((fold(item), fold(site)) in with_fixed_cost for site in sites)
    ]
    free = dict.fromkeys([*costly, *(item for item, sites in unsaid.items() if len(sites) > 1)])
    if not free:
        return ""
    named = listing((f"{item} ({listing(unsaid[item], 4)})" for item in free), _MOST_ITEMS)
    paid = ", and their fixed costs are taken as already paid" if costly else ""
    return (
        f"Today's network was allowed to choose among the sources of {named}. If it lacks some of "
        f"them today, the saving is understated{paid}: set in_use to yes in sources for those that "
        "it has, or to no for all the sources of an item that it does not have."
    )


def failure_sentence(today: Run) -> str:
    if today.status != "infeasible":
        return ""
    name = AS_IS if today.is_as_is else TODAY
    if not today.fails_in:
        return f"No single choice of sources lets {name.lower()} operate in every scenario."
    scenarios = list(_weights(today))
    if len(today.fails_in) == len(scenarios):
        return f"{name} cannot be operated{' in any scenario' if scenarios[1:] else ''}."
    where = f"{listing(today.fails_in, 4)} (chance {percent(failing_chance(today))})"
    rest = ", so it is compared in the other scenarios only" if today.where_operable else ""
    return f"{name} cannot be operated in {where}{rest}."


def _expansion_sentence(today: Run) -> str:
    results = (today.where_operable or today).scenarios
    weights = _weights(today)
    order = today.chain.names("periods")
    made: dict[tuple[str, int], dict[str, str]] = {}
    for result in results:
        for plant, level, period in result.expansions:
            made.setdefault((plant, level), {})[result.scenario] = period
    parts = []
    for (plant, level), periods in made.items():
        first = min(periods.values(), key=order.index)
        when = f"in {first}" if len(set(periods.values())) == 1 else f"from {first} on"
        if len(periods) < len(weights):
            when += f" (chance {percent(fsum(weights[name] for name in periods))})"
        parts.append(f"{plant} to level {level} {when}")
    return f"Today's figures include expanding {listing(parts, 4)}." if parts else ""
