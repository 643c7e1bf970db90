"""Where the saving comes from, and the cash that it brings."""

from collections import defaultdict
from collections.abc import Iterable, Iterator

from domain.comparisons.ranges import Estimate
from domain.results.accounts import ACCOUNTS
from domain.results.periods import discount_rate
from domain.results.summary import expected_accounts
from domain.wording import listing, lower_first, percent
from reporting.report.blocks import ChartBlock, KeyFigure, KeyFigures, Spread, Text
from reporting.report.charts import money as charts
from reporting.report.charts.chart import waterfall
from reporting.report.story.proposal import Proposal, slide
from reporting.text.business_case import saving_name
from reporting.text.money import payback_figure, period_name

Steps = list[tuple[str, float]]
_MOST_STEPS = 7
_OTHER = "Other"
# The accounts in a board's words, where their own would need explaining.
_NAMES = {
    ACCOUNTS[name].title: words
    for name, words in {
        "transport": "Freight between sites",
        "deliveries": "Freight to customers",
        "handling": "Handling",
        "shortage": "Shortage penalties",
        "fixed_costs": "Set-up costs",
        "depreciation": "Depreciation",
        "expansions": "Later building",
        "running": "Site running costs",
        "closing": "Closing costs",
        "inventory": "Inventory",
        "penalties": "Missed targets",
    }.items()
} | {
    "Fixed costs already paid": "Set-up already paid",
    "Fixed costs of new sources": "Set-up costs",
}


def _steps(amounts: Iterable[tuple[str, float]]) -> Steps:
    """Gains first, and the largest of each side first. Many small ones are taken together."""
    named: dict[str, float] = defaultdict(float)
    for title, amount in amounts:
        named[_NAMES.get(title, title)] += amount
    noise = 1e-7 * max(map(abs, named.values()), default=0.0)
    ranked = sorted(
        (each for each in named.items() if abs(each[1]) > noise), key=lambda e: -abs(e[1])
    )
    if len(ranked) <= _MOST_STEPS:
        return sorted(ranked, key=lambda each: each[1] < 0)
    rest = sum(amount for _, amount in ranked[_MOST_STEPS - 1 :])
    return [*sorted(ranked[: _MOST_STEPS - 1], key=lambda each: each[1] < 0), (_OTHER, rest)]


def bridge(proposal: Proposal) -> Spread | None:
    case, aim = proposal.case, proposal.aim
    if case and not proposal.is_as_today:
        steps, base = _steps((line.title, line.gain) for line in case.lines), "today's sites"
        base += " at their best" if proposal.better_flows else ""
    elif case and case.split and proposal.better_flows:
        old, new = case.split.as_is.signed(), case.split.today.signed()
        steps = _steps((each.title, new[name] - old[name]) for name, each in ACCOUNTS.items())
        base = "today's flows"
    else:
        return _accounts(proposal)
    if not steps:
        return _accounts(proposal)
    total, name = sum(amount for _, amount in steps), saving_name(aim)
    chart = waterfall(steps, f"Net {name.lower()}", aim.currency, "columns")
    heading = f"{name} against {base}, {proposal.horizon}"
    notes = [Text(" ".join(_bridge_notes(proposal)), "note")]
    return slide(
        f"The {name.lower()}",
        _bridge_title(proposal, steps, total),
        [ChartBlock(heading, chart), *notes],
    )


def _bridge_title(proposal: Proposal, steps: Steps, total: float) -> str:
    named, aim = [each for each in steps if each[0] != _OTHER], proposal.aim
    best, worst = (pick(named, key=lambda each: each[1]) for pick in (max, min))
    gain = f"{proposal.money(best[1])} from {lower_first(best[0])}"
    loss = f"{proposal.money(-worst[1])} on {lower_first(worst[0])}"
    if total < 0:
        return (
            f"The proposal {proposal.against(Estimate.exactly(total))}; the largest loss is {loss}"
        )
    most = "" if proposal.saving is None or proposal.saving.is_narrow else "at most "
    said = f"The net {saving_name(aim).lower()} is {most}{proposal.money(total)}"
    if best[1] > total and worst[1] < 0:
        return f"{said}: the largest gain is {gain}, and the largest loss {loss}"
    return f"{said}, and the largest part is {gain}"


def _bridge_notes(proposal: Proposal) -> Iterator[str]:
    case, aim = proposal.case, proposal.aim
    assert case
    up, down = aim.says("raises", "lowers"), aim.says("lowers", "raises")
    yield f"A step up {up} the {aim.noun}, and a step down {down} it."
    yield from _basis(proposal)
    if case.compared.fails_in:
        yield "They leave out the scenarios in which today's network cannot cope."
    if case.saving_in("notional"):
        yield "Penalties for demand not met, or for missed targets, are not cash."
    if proposal.better_flows and not proposal.is_as_today:
        yield (
            "“At their best” means with the best flows, which alone "
            f"{aim.says('gain', 'save')} {proposal.money(proposal.better_flows)} against today's."
        )


def _basis(proposal: Proposal) -> Iterator[str]:
    basis = ["averaged over the scenarios"] if proposal.is_uncertain else []
    if rate := discount_rate(proposal.chain):
        basis.append(f"discounted at {100 * rate:.4g}% a year")
    if basis:
        yield f"Amounts are {listing(basis)}."


def _accounts(proposal: Proposal) -> Spread | None:
    """With nothing to compare with, the bridge leads to the result itself."""
    found, aim = expected_accounts(proposal.run), proposal.aim
    steps = _steps((ACCOUNTS[n].title, each) for n, each in found.signed().items()) if found else []
    costs = [(name, -amount) for name, amount in steps if amount < 0 and name != _OTHER]
    if found is None or not costs or len(steps) < 2:
        return None
    name, amount = max(costs, key=lambda each: each[1])
    share = (
        percent(amount / sum(each for each in found[1:] if each > 0)) if found.revenue >= 0 else ""
    )
    largest = f"the largest cost is {lower_first(name)}" + (
        share and f", with {share} of all costs"
    )
    said = f"The {aim.noun} is {aim.rounded(found.profit)}"
    if proposal.subject.has_revenue:
        result = (
            f"{'loss' if found.profit < 0 else 'profit'} of {proposal.money(abs(found.profit))}"
        )
        said = f"Revenue of {proposal.money(found.revenue)} leaves a {result}"
    heading = aim.says("From revenue to profit", "What the cost is made of")
    chart = ChartBlock(f"{heading}, {proposal.horizon}", charts.result_chart(steps, aim, "columns"))
    notes = [Text(each, "note") for each in _basis(proposal)]
    return slide("The money", f"{said}; {largest}", [chart, *notes])


def cash(proposal: Proposal) -> Spread | None:
    if (found := proposal.cash) is None or not (found.has_outlay or found.lines[2:]):
        return None
    case, money, end = proposal.case, proposal.money, found.lines[-1]
    total, last = end.cumulative.expected, period_name(found, end.period or "")
    subject = f"The {money(proposal.outlay)} paid at the start" if proposal.outlay else "The outlay"
    by = f"by the end of {last}"
    if not found.has_outlay:
        title = f"Cash is never behind, and is {money(total)} ahead {by}"
    elif found.payback:
        when = period_name(found, found.payback)
        title = f"{subject} comes back in {when}, and cash is {money(total)} ahead {by}"
    else:
        title = f"The proposal has not paid back {by}: cash is still {money(-total)} behind"
    if proposal.is_uncertain and any(
        line.cumulative.low < 0 <= line.cumulative.expected for line in found.lines
    ):
        title = f"On average, {lower_first(title)}"
    if proposal.saving and not proposal.saving.is_narrow:  # today's cost may be lower
        title = f"At best, {lower_first(title)}"
    tiles = (
        [KeyFigure("Paid at the start", money(proposal.outlay), "in cash")]
        if proposal.outlay
        else []
    )
    if found.has_outlay:
        is_sure = found.chance_of_payback in (None, 1) or found.compared < 1
        chance = "" if is_sure else f"chance {percent(found.chance_of_payback)} by then"
        tiles.append(KeyFigure("Payback", payback_figure(found), chance))
    if case and case.npv is not None:
        rate = discount_rate(proposal.chain)
        basis = f"at {100 * rate:.4g}% a year" if rate else "not discounted"
        tiles.append(KeyFigure("Net present value", money(case.npv), basis))
    if case and case.irr.rate is not None:
        tiles.append(KeyFigure("Internal rate of return", percent(case.irr.rate, 0), "a year"))
    low, high = end.cumulative.low, end.cumulative.high
    spread = f"{money(low)} at worst" if money(low) != money(high) else ""
    tiles.append(KeyFigure(f"Cash {by}", money(total), spread))
    note = "Cash is against today's network. It" if case else "Cash"
    note += (
        " pays each investment in full, is not discounted, and leaves out tax and resale values."
    )
    if found.served:
        note += " The two networks do not serve the same share of demand."
    if found.compared < 1:
        note += " It leaves out the scenarios in which today's network cannot cope."
    chart = charts.cash(found, proposal.aim.currency, has_labels=True)
    return slide(
        "Cash and payback",
        title,
        [KeyFigures(tiles[:4]), ChartBlock("", chart, 120), Text(note, "note")],
    )
