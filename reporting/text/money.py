"""Sentences about cash, payback and margins."""

from domain.finance.cash import Cash
from domain.results.accounts import ACCOUNTS, Account
from domain.results.aim import Aim
from domain.results.run import Run
from domain.results.summary import accounts_in_use
from domain.results.today import todays_design
from domain.wording import listing, percent, rounded


def periods_title(run: Run) -> str:
    is_discounted = run.chain.setting("discount_rate")
    return "By period, expected and discounted" if is_discounted else "By period, expected"


def payback_figure(cash: Cash) -> str:
    if not cash.has_outlay:
        return "At once"
    return f"In {period_name(cash, cash.payback)}" if cash.payback else "Not in the horizon"


def period_name(cash: Cash, period: str) -> str:
    """`2029`, but `period 3`, and `period 2030` if that lasts several years."""
    is_vague = period.isdecimal() and (len(period) < 4 or cash.times[period].years > 1)
    return f"period {period}" if is_vague else period


def payback_sentence(cash: Cash, aim: Aim, against: str = "") -> str:
    """`against` names the design that the cash is compared with."""
    return " ".join(payback_sentences(cash, aim, against))


def payback_sentences(cash: Cash, aim: Aim, against: str = "") -> list[str]:
    """The verdict, which can serve as a title, and then what must be read with it."""
    said = [_verdict(cash, aim, against)]
    if cash.payback and cash.chance_of_payback != 1:
        when, chance = period_name(cash, cash.payback), percent(cash.chance_of_payback)
        among = f" among {scenarios_compared(cash)}" if cash.compared < 1 else ""
        said.append(f"The chance that it has paid back by the end of {when} is {chance}{among}.")
    return said + list(filter(None, [served_sentence(cash, against)]))


def _verdict(cash: Cash, aim: Aim, against: str) -> str:
    end = cash.lines[-1]
    total, by = end.cumulative.expected, f"by the end of {period_name(cash, end.period or '')}"
    if aim.is_cost and not against:
        return f"The network pays out {rounded(-total, aim.currency)} in cash {by}."
    subject = f"Against {against}, the design" if against else "The design"
    if not any(line.cash for line in cash.lines):
        return f"{subject} makes no difference to expected cash."
    amount = rounded(abs(total), aim.currency)
    standing = f"{amount} ahead" if total else "level"
    if not cash.has_outlay:
        return f"{subject} is never behind, and is {standing} in cash {by}."
    if cash.payback is None:
        return f"{subject} does not pay back: it is still {amount} behind in cash {by}."
    when, time = period_name(cash, cash.payback), cash.times[cash.payback]
    if time.years > 1:
        when += f" ({time.end - time.years:g} to {time.end:g} years from now)"
        by = "at the end of it" if cash.payback == end.period else by
    return f"{subject} pays back in {when}, and is {standing} in cash {by}."


def scenarios_compared(cash: Cash) -> str:
    return f"the scenarios compared ({percent(cash.compared)} of the probability)"


def served_sentence(cash: Cash, against: str) -> str:
    """Empty unless the two networks serve different shares of demand."""
    if cash.served is None:
        return ""
    own, other = map(percent, cash.served)
    if own == other:
        own, other = (percent(share, 2) for share in cash.served)
    return (
        f"The cash figures are not fully comparable: the design serves {own} of demand, against "
        f"{other} in {against}."
    )


def cash_note(cash: Cash, run: Run) -> str:
    """How cash differs from the objective."""
    aim = Aim.of(run.chain)
    discounted = ", and is discounted" if run.chain.setting("discount_rate") else ""
    notes = [
        "Cash pays each investment in full when it is made, and is not discounted. The expected "
        f"{aim.noun} charges depreciation instead{discounted}, so the two differ. Tax and what "
        "the sites are worth at the end are left out."
    ]
    if todays_design(run.chain):
        notes.append("What exists today is not paid for again.")
    if any(line.one_off for line in cash.lines):
        notes.append("One-off costs are paid for new sources and for closing sites.")
    if any(line.paid_depreciation for line in cash.lines):
        notes.append("A new level with no investment pays its depreciation as a one-off cost.")
    if any(abs(line.notional) > 1e-6 for line in cash.lines):
        notional = (each for each in _worth_naming(run) if each.nature == "notional")
        names = listing(each.label.lower() for each in notional)
        notes.append(f"Notional costs ({names}) are left out, because nobody pays them.")
    return " ".join(notes)


def margin_note(run: Run) -> str:
    discounted = ""
    if run.chain.setting("discount_rate"):
        discounted = ", and discounted, except the figures for a unit"
    accounts = _worth_naming(run)
    goods, to_serve = (
        listing(account.label.lower() for account in accounts if account.part == part)
        for part in ("goods", "to_serve")
    )
    spread = [each.label.lower() for each in accounts if "capacity" in each.also_on]
    elsewhere = (
        f" A site's own {listing(spread)} stay{'' if spread[1:] else 's'} with the sites."
        if spread
        else ""
    )
    if ACCOUNTS["carbon"] in accounts:
        goods += ", with their carbon"
    return (
        f"Expected over the horizon{discounted}. Cost of goods is {goods}; cost to serve is "
        f"{to_serve}. Both follow the goods to each sale, at average cost.{elsewhere}"
    )


def _worth_naming(run: Run) -> list[Account]:
    """An account that few studies have is named only where it is in use."""
    used = accounts_in_use(run)
    return [each for name, each in ACCOUNTS.items() if name in used or not each.is_rare]
