"""The cover, and the slide that a reader in a hurry can stop at."""

from collections.abc import Iterator

from domain.comparisons.against_today import failing_chance
from domain.comparisons.ranges import Estimate
from domain.comparisons.todays_rules import rules_broken
from domain.results.statuses import is_unproved
from domain.results.summary import expected_accounts, share_of_demand_served
from domain.wording import clauses, listing, local_time, percent, upper_first
from reporting.report.blocks import Block, Cover, KeyFigure, KeyFigures, Spread, Text, statements
from reporting.report.story.proposal import Proposal, sentences, slide
from reporting.report.story.risks import main_risks
from reporting.style import shorten
from reporting.text.business_case import saving_name
from reporting.text.indicators import CO2, mass_text
from reporting.text.money import payback_figure
from reporting.text.report_facts import name_of

_MOST_TILES, _MOST_NAMED = 4, 4


def cover(proposal: Proposal) -> Cover:
    run = proposal.run
    day = local_time(run.created).partition(",")[0]
    about = f"Network study over {proposal.horizon}", shorten(run.variant or "", 60), day
    return Cover(shorten(name_of(run), 120), [proposal.decision, "  ·  ".join(filter(None, about))])


def recommendation(proposal: Proposal) -> Spread:
    said = [
        ("What to do", _what_to_do(proposal)),
        ("What it brings", sentences(*_what_it_brings(proposal))),
        ("Main risk", sentences(*main_risks(proposal))),
        ("How sure", sentences(_how_sure(proposal), _doubt_about_today(proposal))),
    ]
    top: list[Block] = [KeyFigures([*_tiles(proposal)][:_MOST_TILES]), statements(said)]
    top += [Text(caution, "caution")] if (caution := sentences(*_cautions(proposal))) else []
    topic = "Recommendation" if proposal.run.kind == "solve" else "The network under review"
    return slide(topic, f"{proposal.decision}: {_finding(proposal)}", top)


def _finding(proposal: Proposal) -> str:
    aim, over, case = proposal.aim, f"over {proposal.horizon}", proposal.case
    if proposal.saving and case and not proposal.is_as_today:
        basis = " on average" if proposal.is_uncertain else ""
        if case.compared.fails_in:
            basis = ", where today's network copes"
        return f"this {proposal.against(proposal.saving)} {over}{basis}"
    if proposal.better_flows:
        amount = proposal.money(proposal.better_flows)
        return f"better flows {aim.says('gain', 'save')} {amount} {over}"
    expected = "expected " if proposal.is_uncertain else ""
    result = aim.figure(proposal.run.expected_profit or 0.0)
    noun = aim.noun if result >= 0 else aim.says("loss", "income")
    return f"the {expected}{noun} is {proposal.money(abs(result))} {over}"


def _tiles(proposal: Proposal) -> Iterator[KeyFigure]:
    run, aim, case, cash = proposal.run, proposal.aim, proposal.case, proposal.cash
    over = proposal.horizon + (", discounted" if run.chain.setting("discount_rate") else "")
    result = KeyFigure(
        aim.expected if proposal.is_uncertain else aim.title, aim.rounded(run.expected_profit), over
    )
    is_compared = case is not None and not proposal.is_as_today
    if case and is_compared:
        base = aim.figure(case.before.profit)
        name = saving_name(aim) if case.saving >= 0 else aim.says("Profit given up", "Extra cost")
        share = f"{percent(abs(case.saving) / base)} of today's {aim.noun}" if base > 0 else over
        if proposal.saving and not proposal.saving.is_narrow:
            share = "at most" if case.saving >= 0 else "at least"
        yield KeyFigure(name, proposal.money(abs(case.saving)), share)
    else:
        yield result
    if proposal.outlay:
        yield KeyFigure("Paid at the start", proposal.money(proposal.outlay), "in cash")
    if cash and cash.has_outlay:
        basis = "against today" if case else ""
        if cash.payback and cash.chance_of_payback != 1 and cash.compared == 1:
            basis = f"chance {percent(cash.chance_of_payback)} by then"
        yield KeyFigure("Payback", payback_figure(cash), basis)
    if service := proposal.service:
        before = service.of(case.today) if case and not case.compared.fails_in else ""
        # Where sites change later, no single period need be near the figure for all of them.
        notes = "over all periods" if proposal.roadmap.takers else "", before and f"today {before}"
        yield KeyFigure(service.title, service.of(run), "; ".join(filter(None, notes)))
    if is_compared:
        yield result
    if proposal.is_uncertain:
        worst = min(each.profit for each in run.scenarios)
        yield KeyFigure("Worst case", aim.rounded(worst), f"of {len(run.scenarios):,} scenarios")
    if (served := share_of_demand_served(run)) is not None:
        yield KeyFigure("Demand served", percent(served), "by volume")
    yield KeyFigure(f"{proposal.noun.capitalize()}s open", f"{len(proposal.roadmap.standing):,}")


def _what_to_do(proposal: Proposal) -> str:
    now = clauses([*proposal.moves(_MOST_NAMED), *proposal.other_sources[:2]])
    kept = proposal.sites["keep"]
    keep = f"Keep {listing(kept) if len(kept) <= _MOST_NAMED else proposal.counted(kept)}"
    later = upper_first(clauses(proposal.later))
    return sentences(upper_first(now), keep if kept else "", later) or sentences(proposal.decision)


def _what_it_brings(proposal: Proposal) -> Iterator[str]:
    run, aim, case, money = proposal.run, proposal.aim, proposal.case, proposal.money
    served = share_of_demand_served(run)
    if case and not proposal.is_as_today:
        after, before = aim.rounded(case.after.profit), aim.rounded(case.before.profit)
        if after == before:
            after, before = (aim.money(each.profit) for each in (case.after, case.before))
        the = "Where both networks cope, the" if case.compared.fails_in else "The"
        yield f"{the} {aim.noun} is {after}, against {before} with today's {proposal.noun}s"
        if notional := case.saving_in("notional"):
            side = "lower" if notional > 0 else "higher"
            rest = proposal.against(Estimate.exactly(case.saving) - Estimate.exactly(notional))
            yield f"That counts {money(abs(notional))} of {side} penalties, which are not cash"
            yield f"Without them, the proposal {rest}"
        if case.saving < 0 and rules_broken(case.compared.today):
            yield "Today's network does not keep the rules that the proposal has to keep"
    elif proposal.subject.has_revenue and (found := expected_accounts(run)):
        yield f"Revenue of {money(found.revenue)} stands against costs of {money(sum(found[1:]))}"
    else:
        yield f"The {aim.noun} is {aim.rounded(run.expected_profit)} over {proposal.horizon}"
    if proposal.better_flows:
        more = "a further " if case and case.saving > 0 and not proposal.is_as_today else ""
        yield (
            f"Changing who supplies whom {aim.says('gains', 'saves')} {more}"
            f"{money(proposal.better_flows)}, with no new site"
        )
    if case and case.cash and case.cash.served:
        own, other = case.cash.served
        decimals = 2 if percent(own) == percent(other) else None
        shares = percent(own, decimals), percent(other, decimals)
        yield f"It serves {shares[0]} of demand, against {shares[1]} today"
    elif served is not None and (proposal.is_as_today or not case or served < 0.9995):
        yield f"It serves {'all' if served > 1 - 1e-9 else percent(served) + ' of'} demand"
    if run.emissions:
        pair = (case.compared.best, case.compared.today) if case else (run, run)
        now, then = (each.emissions or 0.0 for each in pair)
        change, side = abs(now / then - 1) if then else 0.0, "less" if now < then else "more"
        against = f", {percent(change)} {side} than today" if change >= 0.001 else ""
        yield f"It emits {mass_text(now)} of {CO2}{against}"
    if (today := proposal.today) and today.status == "infeasible":
        chance = failing_chance(today)
        where = f" in scenarios with a chance of {percent(chance)}" if 0 < chance < 1 - 1e-9 else ""
        yield f"Today's network cannot cope{where}"


def _doubt_about_today(proposal: Proposal) -> str:
    if (saving := proposal.saving) is None or saving.is_narrow:
        return ""
    room = f"{proposal.money(saving.found - saving.least)} {proposal.aim.says('more', 'less')}"
    return f"Today's {proposal.noun}s might {proposal.aim.earn} up to {room} than these slides show"


def _how_sure(proposal: Proposal) -> str:
    """What the search proved, and no more."""
    run, aim = proposal.run, proposal.aim
    if run.kind != "solve":
        return "This network was costed as it was given. A better one may exist."
    weighed = ""
    if weight := run.settings.cvar_weight:
        worst = percent(1 - run.settings.cvar_level)
        weighed = f"The choice gives a weight of {percent(weight)} to the worst {worst} of cases"
    if not is_unproved(run):
        margin = f" by more than {percent(run.gap).lstrip('<')}" if (run.gap or 0) > 1e-9 else ""
        proved = (
            f"On these assumptions, no other choice among the possible sites does better{margin}"
        )
        return sentences(weighed, proved)
    better = "A better one may exist"
    if run.bound is not None and run.objective is not None and not weight:
        room, side = proposal.money(abs(run.bound - run.objective)), aim.says("more", "less")
        better = f"Another one might {aim.earn} up to {room} {side}"
    return sentences(weighed, "This is the best network found so far", better)


def _cautions(proposal: Proposal) -> Iterator[str]:
    if proposal.study.stale:
        yield "The data has changed since these figures were worked out"
    if proposal.subject.cautions:
        yield "The result relies on something that the data leaves free of charge. Check that first"
    if missed := [f"“{each.limit}”" for each in proposal.run.limits if each.missed]:
        yield f"The proposal misses the target{'s' if missed[1:] else ''} {listing(missed, 2)}"
