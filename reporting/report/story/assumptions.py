"""What the figures rest on, each with its own figure."""

from collections import defaultdict
from collections.abc import Iterator
from typing import NamedTuple

from domain.baseline.comparison import baseline_of
from domain.data.chain import fold
from domain.data.groups import groups_of
from domain.data.problems import Place
from domain.results.periods import discount_rate, period_times
from domain.scenarios.event_sentences import effect_words
from domain.scenarios.event_tree import read_tree
from domain.scenarios.events import effects
from domain.wording import compact, count, exact, exact_money, listing, percent, upper_first
from reporting.report.blocks import Spread, statements
from reporting.report.story.proposal import Proposal, sentences, slide
from reporting.style import shorten
from reporting.text.data_changes import rule_sentence
from reporting.text.freight_rates import freight_sentences
from reporting.text.indicators import CO2

_MOST_SAID, _MOST_SCENARIOS = 3, 4


class _Demand(NamedTuple):
    first: float  # expected units a year, in the first period
    last: float
    growth: float | None  # a year
    low: float  # in any scenario, over the expected
    high: float


def assumptions(proposal: Proposal) -> Spread:
    demand = _demand(proposal)
    said = [
        ("Money", sentences(*_money(proposal))),
        ("Demand", sentences(*_demand_words(proposal, demand))),
        ("Scenarios", sentences(*_scenarios(proposal))),
        ("Tariffs", _first_few([*_tariffs(proposal)], "other rate applies", "other rates apply")),
        ("Freight", sentences(*freight_sentences(proposal.chain), _baseline(proposal))),
        ("Sites", sentences(*_sites(proposal))),
        ("Rules", _first_few([*_rules(proposal)], "other rule applies", "other rules apply")),
        (
            "Left out",
            "Tax, what the sites are worth at the end, and any disruption during a change.",
        ),
    ]
    return slide("Assumptions", _title(proposal, demand), [statements(said)])


def _first_few(said: list[str], one: str, several: str) -> str:
    more = count(len(said) - _MOST_SAID, one, several) if said[_MOST_SAID:] else ""
    return sentences(*(shorten(each, 200) for each in said[:_MOST_SAID]), more)


def _title(proposal: Proposal, demand: _Demand | None) -> str:
    parts = []
    if demand and demand.growth:
        change = f"{percent(abs(demand.growth))} {'more' if demand.growth > 0 else 'less'}"
        parts.append(f"{change} demand each year")
    elif demand:
        parts.append(f"a demand of {compact(demand.first)} units a year")
    if rate := discount_rate(proposal.chain):
        parts.append(f"a discount rate of {100 * rate:.4g}%")
    if events := [each for each in read_tree(proposal.chain).events if each.chance < 1]:
        parts.append(f"a chance of {percent(events[0].chance)} for “{shorten(events[0].name, 30)}”")
    elif proposal.is_uncertain:
        parts.append(f"{len(proposal.run.scenarios):,} scenarios")
    return f"The figures rest on {listing(parts) or f'a horizon of {proposal.horizon}'}"


def _growth(rate: float) -> str:
    return f"{'grows' if rate > 0 else 'falls'} by {percent(abs(rate))} a year"


def _money(proposal: Proposal) -> Iterator[str]:
    chain, rate = proposal.chain, discount_rate(proposal.chain)
    discounted = f"discounted at {100 * rate:.4g}% a year" if rate else "not discounted"
    unit = f"in {chain.currency}, and " if chain.currency else ""
    yield f"The study covers {proposal.horizon}. Amounts are {unit}{discounted}"
    if isinstance(price := chain.setting("carbon_price"), int | float) and price:
        yield f"A tonne of {CO2} costs {exact_money(price, chain.currency)}"
    if isinstance(share := chain.setting("carrying_rate"), int | float) and share:
        yield f"Stock costs {100 * share:.4g}% of its value a year"


def _demand(proposal: Proposal) -> _Demand | None:
    run, times = proposal.run, period_times(proposal.chain)
    chances = {result.scenario: result.probability for result in run.scenarios}
    by_period, by_scenario = defaultdict[str, float](float), dict.fromkeys(chances, 0.0)
    for (scenario, period), totals in run.plan.demand.by_case.items() if run.plan else ():
        by_period[period] += chances[scenario] * totals["demand"]
        by_scenario[scenario] += totals["demand"]
    if not (mean := sum(by_period.values())):
        return None
    names = [*times]
    first, last = (by_period[name] / times[name].years for name in (names[0], names[-1]))
    start, end = (times[name].end - times[name].years / 2 for name in (names[0], names[-1]))
    # Periods of less than a year may differ by season, which is no growth.
    is_yearly = names[1:] and first and last and all(time.years >= 1 for time in times.values())
    growth = (last / first) ** (1 / (end - start)) - 1 if is_yearly else 0.0
    if not is_yearly:
        first = last = mean / times[names[-1]].end
    spread = min(by_scenario.values()) / mean, max(by_scenario.values()) / mean
    return _Demand(first, last, growth if abs(growth) >= 0.0005 else None, *spread)


def _demand_words(proposal: Proposal, demand: _Demand | None) -> Iterator[str]:
    if demand is None:
        return
    markets = count(len(proposal.chain.names("markets")), "market")
    first = " at first" if demand.growth else ""
    yield f"{compact(demand.first)} units a year{first}, in {markets}"
    if demand.growth:
        yield f"On average it {_growth(demand.growth)}, to {compact(demand.last)}"
    if demand.high - demand.low > 0.001:
        low, high = percent(1 - demand.low), percent(demand.high - 1)
        yield f"The scenarios range from {low} below that to {high} above"


def _scenarios(proposal: Proposal) -> Iterator[str]:
    chain, results = proposal.chain, proposal.run.scenarios
    if len(results) > _MOST_SCENARIOS:
        least, most = (percent(pick(r.probability for r in results)) for pick in (min, max))
        chance = least if least == most else f"{least} to {most}"
        yield f"There are {len(results):,}, each with a chance of {chance}"
    elif proposal.is_uncertain:
        yield listing(
            f"{shorten(r.scenario, 50)} (chance {percent(r.probability)})" for r in results
        )
    said = []
    for event in read_tree(chain).events:
        others = [place for place in effects(chain, event.name) if place.table != "duties"]
        if others and (words := effect_words(chain, others[0])):
            said.append(f"{upper_first(words)}, with a chance of {percent(event.chance)}")
    yield _first_few(said, "other event may come", "other events may come")


def _tariffs(proposal: Proposal) -> Iterator[str]:
    """Those that may not come are first. A row that exempts some goods is no tariff."""
    chain, scope = proposal.chain, groups_of(proposal.chain).scope("duties", "scenario")
    rows = [
        (at, row)
        for at, row in enumerate(chain.records("duties"))
        if row["rate"] or row["unit_cost"]
    ]
    for at, row in sorted(rows, key=lambda each: each[1]["scenario"] is None):
        words = upper_first(effect_words(chain, Place("duties", at)))
        if row["period"] is None and row["scenario"] is not None and chain.rows("periods")[1:]:
            words += f" from {chain.names('periods')[0]} on"
        if row["scenario"] is not None:
            covered = scope.covered(row["scenario"])
            chance = sum(
                r.probability for r in proposal.run.scenarios if fold(r.scenario) in covered
            )
            words += f", with a chance of {percent(chance)}"
        yield words


def _baseline(proposal: Proposal) -> str:
    if proposal.study.as_is is None:
        return ""
    freight = baseline_of(proposal.chain, proposal.study.as_is).total.freight
    if not freight or (off := freight.difference) is None:
        return ""
    side = (
        f"{percent(abs(off))} {'more than' if off > 0 else 'less than'}"
        if abs(off) >= 1e-4
        else "just"
    )
    return f"On past shipments, these rates give {side} what was paid"


def _sites(proposal: Proposal) -> Iterator[str]:
    chain, today = proposal.chain, proposal.before
    standing = f", of which {count(len(today.plants), 'is', 'are')} open today" if today else ""
    if sites := chain.names("plants"):
        yield f"The choice is among {proposal.counted(sites)}{standing}"
    built = {*map(fold, today.plants if today else ())}
    new = (r for r in chain.records("capacity_levels") if fold(r["plant"]) not in built)
    if investments := {r["investment"] for r in new if r["level"] == 1 and r["investment"]}:
        ends = dict.fromkeys(map(proposal.money, (min(investments), max(investments))))
        yield f"A new site takes an investment of {' to '.join(ends)}, at its smallest size"


def _rules(proposal: Proposal) -> Iterator[str]:
    chain = proposal.chain
    yield from filter(None, (rule_sentence(chain, row) for row in range(len(chain.rows("limits")))))
    reaches = set(chain.column("deliveries", "max_distance"))
    if len(reaches) == 1 and isinstance(reach := reaches.pop(), int | float):
        yield f"No delivery goes further than {exact(reach)} {chain.distance_unit}"
    for key, noun in (("max_plants", "plant"), ("max_depots", "depot")):
        if isinstance(most := chain.setting(key), int | float):
            yield f"At most {count(round(most), noun)} may be open"
    if isinstance(budget := chain.setting("initial_budget"), int | float):
        yield f"At most {proposal.money(budget)} may be invested at the start"
    for force, state in (("yes", "open"), ("no", "closed")):
        if sites := [r["plant"] for r in chain.records("plants") if fold(r["force"]) == force]:
            verb = "are" if sites[1:] else "is"
            yield f"It is taken as given that {listing(sites, 3)} {verb} {state}"
