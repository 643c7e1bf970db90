"""The roadmap, and the next steps that follow from the study."""

from collections import defaultdict
from collections.abc import Iterator
from itertools import groupby

from domain.comparisons import ranges
from domain.comparisons.waiting import waiting_of, worth_of_waiting
from domain.finance.cash import later_investment
from domain.results.roadmap import Stage as Decided
from domain.scenarios.event_tree import read_tree
from domain.wording import clauses, count, listing, percent, upper_first
from reporting.report.blocks import Spread, Stage, Timeline, statements
from reporting.report.story.proposal import CHANGES, Proposal, sentences, slide, when
from reporting.report.story.risks import harmful_outages

_MOST_LATER, _MOST_LINES, _MOST_NAMED, _MOST_STEPS = 3, 3, 3, 4
_LONGEST_CONDITION = 60  # letters


def steps(proposal: Proposal) -> Spread:
    named = [*_next_steps(proposal)][:_MOST_STEPS]
    content = Timeline(_stages(proposal)), statements(named, "Next steps")
    return slide("Roadmap and next steps", _title(proposal), content)


def _title(proposal: Proposal) -> str:
    roadmap, money = proposal.roadmap, proposal.money
    now = (
        f"Commit {money(proposal.outlay)} now" if proposal.outlay else "Nothing has to be paid now"
    )
    if not roadmap.stages:
        last = when(proposal.chain.names("periods")[-1])
        if not proposal.outlay and proposal.changes_sites:
            sites = proposal.counted(site for move in CHANGES for site in proposal.sites[move])
            return f"Change {sites} now; the study counts no one-off cost for that"
        if not proposal.outlay:
            return f"No investment is needed, now or up to {last}"
        return f"{now}; nothing more is needed up to {last}"
    first, later = roadmap.stages[0], later_investment(proposal.run)
    step = "the next step follows" if first.probability == 1 else "the next decision comes"
    is_sure = all(stage.probability == 1 for stage in roadmap.stages)
    amount = (
        f", with {money(later)} still to invest{'' if is_sure else ' on average'}" if later else ""
    )
    return f"{now}; {step} in {when(first.period)}{amount}"


def _stages(proposal: Proposal) -> list[Stage]:
    now = [*proposal.moves(_MOST_NAMED), *proposal.other_sources[:1]] or [
        proposal.decision.partition(" now, ")[0]
    ]
    if proposal.better_flows:
        now.append("change who supplies whom")
    lines: dict[str, list[str]] = defaultdict(list)
    for stage in proposal.roadmap.stages:
        lines[stage.period].append(_later(stage))
    periods, cash = proposal.chain.names("periods"), proposal.cash
    acting = set(lines)
    if len(lines) < _MOST_LATER and cash and cash.payback:
        is_sure = cash.chance_of_payback == 1 or cash.compared < 1
        chance = "" if is_sure else f" (chance {percent(cash.chance_of_payback)})"
        lines[cash.payback].append(f"The outlay is paid back{chance}")
    if len(lines) < _MOST_LATER:
        lines[periods[-1]].append(_at_the_end(proposal))
    order = sorted(lines, key=periods.index)
    stages = [
        Stage(
            upper_first(when(period)) if period in acting else f"End of {when(period)}",
            lines[period],
        )
        for period in order
    ]
    if rest := order[_MOST_LATER - 1 :] if order[_MOST_LATER:] else []:
        merged = [f"{when(period)}: {line}" for period in rest for line in lines[period]]
        stages[_MOST_LATER - 1 :] = [Stage(f"From {when(rest[0])}", merged)]
    return [
        Stage(title, [sentences(upper_first(line)) for line in _first_lines(list(own))])
        for title, own in (Stage("Now", now), *stages)
    ]


def _first_lines(lines: list[str]) -> list[str]:
    if len(lines) <= _MOST_LINES:
        return lines
    return [*lines[: _MOST_LINES - 1], f"And {count(len(lines) - _MOST_LINES + 1, 'more step')}"]


def _later(stage: Decided) -> str:
    said = clauses(
        f"{action} {listing((step.plant for step in own), _MOST_NAMED)}"
        for action, own in groupby(stage.steps, lambda step: step.action)
    )
    if stage.probability == 1:
        return said
    condition = stage.condition if 0 < len(stage.condition) <= _LONGEST_CONDITION else "if needed"
    return f"{condition} (chance {percent(stage.probability)}): {said}"


def _at_the_end(proposal: Proposal) -> str:
    aim, on_average = proposal.aim, " on average" if proposal.is_uncertain else ""
    if proposal.saving and not proposal.is_as_today:
        return f"In all, the proposal {proposal.against(proposal.saving)}{on_average}"
    return f"In all, the {aim.noun} is {aim.rounded(proposal.run.expected_profit)}{on_average}"


def _next_steps(proposal: Proposal) -> Iterator[tuple[str, str]]:
    sites, subject, money = proposal.sites, proposal.subject, proposal.money
    amount = f", and release {money(proposal.outlay)}" if proposal.outlay else ""
    yield "Decide", f"Approve the proposal{amount}."
    checks = []
    if building := [*sites["open"], *sites["enlarge"]]:
        checks.append(f"Get firm offers for {listing(building, _MOST_NAMED)}")
    if sites["close"]:
        checks.append(f"Confirm what it costs to close {listing(sites['close'], _MOST_NAMED)}")
    if subject.calls and (call := subject.calls[0]).verdict == "Close call":
        checks.append(f"Look again at {call.site}, where the choice is close")
    if subject.swings and len(checks) < 2:
        checks.append(f"Check the figures for {subject.swings[0].sweep.title.lower()}")
    yield "Confirm", sentences(*checks) or "Check the assumptions with those who own the figures."
    if watch := sentences(*_to_watch(proposal)):
        yield "Watch", watch
    if harmful := [each.site for each in harmful_outages(proposal)[:2]]:
        yield "Prepare", f"Agree what to do if {listing(harmful, joined_by='or')} should be lost."
    yield "Review", "Repeat the study if demand or costs move away from the assumptions."


def _to_watch(proposal: Proposal) -> Iterator[str]:
    periods, roadmap = proposal.chain.names("periods"), proposal.roadmap
    events = [
        e for e in read_tree(proposal.chain).events if e.chance < 1 and e.known < len(periods)
    ]
    if news := [f"“{each.name}” (known in {when(periods[each.known])})" for each in events]:
        yield f"Follow {listing(news, 2)}"
    elif unsure := [stage for stage in roadmap.stages if stage.probability < 1]:
        yield f"See which scenario is coming before {when(unsure[0].period)}"
    worth = (waiting := waiting_of(proposal.run)) and worth_of_waiting(waiting)
    if worth and worth.least > 0:
        amount = ranges.amount_text(worth, proposal.aim.currency)
        yield f"Waiting is worth {amount}, against fixing every step today"
    if roadmap.foreseeing:
        yield "The later steps assume that the future is known by then"
