"""What could go wrong: another future, the loss of a site, and figures that are off."""

from math import inf

from domain.comparisons import ranges
from domain.comparisons.differences import scenario_pairs
from domain.comparisons.outages import serves_less, weaker_kinds, worst_of
from domain.comparisons.parameters import SWING
from domain.comparisons.ranges import Estimate
from domain.results.risk import is_loss
from domain.results.stress import SiteLoss
from domain.wording import compact, listing, percent
from reporting.report.blocks import Block, ChartBlock, Spread, Text
from reporting.report.charts import risk as charts
from reporting.report.charts import what_ifs
from reporting.report.charts.chart import Chart, Series
from reporting.report.story.proposal import Proposal, sentences, slide
from reporting.style import shorten
from reporting.tables.table import titled
from reporting.text.business_case import saving_name
from reporting.text.stress import harm_text, outage_text

_MOST_BARS, _MOST_BARS_BESIDE = 14, 8


def risks(proposal: Proposal) -> Spread | None:
    others = [*filter(None, (_outage_chart(proposal), _swing_chart(proposal)))]
    first = _scenario_chart(proposal, _MOST_BARS_BESIDE if others else _MOST_BARS)
    found = [first, *others] if first else others
    if not found:
        return None
    futures = _against_today_in_each(proposal), _range(proposal)
    title = (
        futures[0 if _varying_gains(proposal) else 1] or _outage(proposal) or _sensitivity(proposal)
    )
    outages = _outage(proposal), _against_today(proposal), _protection(proposal)
    said = [_worst_future(proposal), futures[0], *outages, _sensitivity(proposal)]
    points: list[Block] = [
        Text(sentences(each), "point") for each in said if each and each != title
    ]
    if found[1:]:
        return slide("The risks", title, left=found[:1], right=found[1:2], bottom=points)
    return slide("The risks", title, [*found, *points])


def main_risks(proposal: Proposal) -> list[str]:
    said = _worst_future(proposal), _outage(proposal), _sensitivity(proposal)
    return [*filter(None, said)][:2]


def _gains(proposal: Proposal) -> list[tuple[str, float]]:
    """Against today in each scenario, the worst first. Empty with nothing to compare."""
    is_known = proposal.saving and proposal.saving.is_narrow
    if proposal.case is None or proposal.is_as_today or not is_known:
        return []
    compared = proposal.case.compared
    gains = [
        (pair.scenario, (Estimate.exactly(pair.after) - Estimate.exactly(pair.before)).found)
        for pair in scenario_pairs(compared.today, compared.best)
        if pair.before is not None and pair.after is not None
    ]
    return sorted(gains, key=lambda each: each[1]) if gains[1:] else []


def _varying_gains(proposal: Proposal) -> list[tuple[str, float]]:
    """Empty if the gain is the same in each scenario, where the result itself tells more."""
    gains = _gains(proposal)
    return gains if gains and gains[-1][1] - gains[0][1] > ranges.NARROW * abs(gains[0][1]) else []


def _against_today_in_each(proposal: Proposal) -> str:
    money, results = proposal.money, proposal.run.scenarios
    if gains := [gain for _, gain in _gains(proposal)]:
        ahead, low, high = sum(gain > 0 for gain in gains), money(gains[0]), money(gains[-1])
        which = f"{len(gains):,} scenarios{' compared' if len(gains) < len(results) else ''}"
        if ahead == len(gains):
            span = low if low == high else f"between {low} and {high}"
            every = (
                f"all {which}" if gains[2:] else "both scenarios" + which.partition("scenarios")[2]
            )
            return f"The proposal beats today's network in {every}, by {span}"
        worst = proposal.against(Estimate.exactly(gains[0]))
        some = f"{ahead or 'none'} of {which}"
        winning = {name for name, gain in _gains(proposal) if gain > 0}
        if chance := sum(each.probability for each in results if each.scenario in winning):
            some += f" (chance {percent(chance)})"
        return f"The proposal beats today's network in {some}; at worst it {worst}"
    return ""


def _range(proposal: Proposal) -> str:
    aim, results = proposal.aim, proposal.run.scenarios
    if not proposal.is_uncertain:
        return ""
    profits = [result.profit for result in results]
    low, high = map(aim.rounded, sorted((min(profits), max(profits)), key=aim.figure))
    said = f"Over {len(results):,} scenarios, the {aim.noun} lies between {low} and {high}"
    return "" if low == high else said


def _worst_future(proposal: Proposal) -> str:
    aim, results = proposal.aim, proposal.run.scenarios
    if not proposal.is_uncertain:
        return ""
    chances = {result.scenario: percent(result.probability) for result in results}

    def named(scenario: str) -> str:
        return f"“{shorten(scenario, 60)}” (chance {chances[scenario]})"

    if gains := _varying_gains(proposal):
        name, gain = gains[0]
        does = proposal.against(Estimate.exactly(gain))
        does = f"still {does}" if gain > 0 else f"{does} {'than' if gain else 'as'} today's network"
        return f"In the least favourable scenario, {named(name)}, the proposal {does}"
    worst = min(results, key=lambda result: result.profit)
    result = f"the {aim.noun} is {aim.rounded(worst.profit)}"
    best = Estimate.exactly(max(each.profit for each in results))
    if not (worse := Estimate.exactly(worst.profit) - best).found:
        return ""
    result += f", which is {ranges.more_or_less(worse, aim)} than in the best"
    said = f"In the worst scenario, {named(worst.scenario)}, {result}"
    loss = sum(result.probability for result in results if is_loss(result.profit))
    return f"{said}. The chance of a loss is {percent(loss)}" if loss and not aim.is_cost else said


def _scenario_chart(proposal: Proposal, most_named: int) -> ChartBlock | None:
    aim = proposal.aim
    if gains := _varying_gains(proposal):
        names, values = zip(*gains, strict=True)
        inks = ["red" if each < 0 else "green" for each in values]
        series = Series(titled(saving_name(aim), aim.currency), values, colours=inks)
        chart = charts.over_scenarios(names, series, most_named)
        return ChartBlock(f"{saving_name(aim)} in each scenario", chart, 110)
    if not _range(proposal):
        return None
    chart = charts.by_scenario(proposal.run.scenarios, aim, most_named)
    return ChartBlock(f"{aim.title} in each scenario", chart, 110)


def harmful_outages(proposal: Proposal) -> list[SiteLoss]:
    """The worst first."""
    sites = proposal.stress.test.sites if proposal.stress else ()
    return [each for each in sites if each.stands and (each.loss > 0 or each.unserved_in_all)]


def _outage(proposal: Proposal) -> str:
    if proposal.stress is None:
        return ""
    test, harmful = proposal.stress.test, harmful_outages(proposal)
    tested = "" if test.is_complete else " of those tested"
    if not harmful:
        return f"Any one site{tested} can be lost for {outage_text(test)} at no cost"
    harm = harm_text(harmful[0], proposal.aim.currency)
    return f"Losing {harmful[0].site} for {outage_text(test)}, the worst outage{tested}, {harm}"


def _against_today(proposal: Proposal) -> str:
    found = proposal.stress
    if not (found and found.today and found.test.is_complete and found.today.is_complete):
        return ""
    new, old = worst_of(found.test.sites), worst_of(found.today.sites)
    if proposal.is_as_today or not proposal.today:
        return ""
    if not serves_less(new, old):
        for kind, more, less in weaker_kinds(found.test.sites, found.today.sites):
            shares = f"{percent(more)} of demand unserved, against {percent(less)} today"
            return f"Losing a {kind} does more harm than today: it leaves up to {shares}"
    if serves_less(new, old) or serves_less(old, new) or new.unmet:
        share = percent(old.unserved_in_all)
        return f"In today's network, the worst outage leaves {share} of demand unserved"
    return f"In today's network, the dearest outage costs {proposal.money(old.loss)}"


def _protection(proposal: Proposal) -> str:
    found = proposal.stress.test.protection if proposal.stress else None
    if found is None or found.design is None or found.is_unchanged:
        return ""
    amount = ranges.more_or_less(Estimate.exactly(-found.cost), proposal.aim)
    return (
        f"A network that guards against losing {listing(found.sites, 3)} {proposal.aim.earn}s "
        f"{amount} if nothing fails"
    )


def _outage_chart(proposal: Proposal) -> ChartBlock | None:
    """Where demand that must be met goes short, the money would mislead."""
    if not (proposal.stress and (sites := [s for s in proposal.stress.test.sites if s.stands])):
        return None
    of_demand = any(each.unmet for each in sites)
    if of_demand:
        sites.sort(key=lambda each: -each.unserved_in_all)
    values = [each.unserved_in_all if of_demand else each.loss for each in sites]
    labels = [
        percent(site.unserved_in_all)
        if of_demand
        else compact(site.loss)
        + (f", {percent(site.unserved_in_all)} unserved" if site.unserved_in_all else "")
        for site in sites
    ]
    title = "Demand unserved" if of_demand else titled("Loss", proposal.aim.currency)
    inks = ["red" if each.unserved_in_all else "blue" for each in sites]
    series = Series(title, values, labels=labels, colours=inks)
    names = [each.site for each in sites]
    chart = Chart("bars", names, [series], title, is_share=of_demand, is_ranked=True)
    return ChartBlock(f"If one site is down for {outage_text(proposal.stress.test)}", chart, 110)


def _sensitivity(proposal: Proposal) -> str:
    if not (swings := proposal.subject.swings):
        return ""
    name, reach, aim = swings[0].sweep.title.lower(), swings[0].reach, proposal.aim
    change = f"A change of {percent(SWING)} in {name}"
    if reach.found == inf:
        return f"{change} leaves no network that was found to cope"
    amount = ranges.amount_text(reach, aim.currency).replace("unknown", "an unknown amount")
    return f"{change} moves the {aim.noun} by {'up to ' if reach.is_narrow else ''}{amount}"


def _swing_chart(proposal: Proposal) -> ChartBlock | None:
    if not (swings := proposal.subject.swings):
        return None
    return ChartBlock(f"If a figure is off by {percent(SWING)}", what_ifs.swings(swings), 110)
