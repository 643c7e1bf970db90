"""The business case in sentences and key figures, for the terminal, the window and the reports."""

from typing import NamedTuple

from domain.comparisons.against_today import today_caveats
from domain.comparisons.ranges import Estimate, saving_text
from domain.comparisons.study import is_today, name_of_given
from domain.finance.business_case import BusinessCase, NoIrr
from domain.results.accounts import ACCOUNTS
from domain.results.aim import Aim
from domain.results.periods import discount_rate
from domain.results.run import Run
from domain.results.statuses import status_sentence
from domain.wording import listing, percent, rounded, upper_first
from reporting.text.money import payback_figure, payback_sentence, period_name
from reporting.text.report_facts import horizon

NO_PLAN = "Cash, payback, NPV and IRR need the plans of both runs, and one has none."
_NO_IRR: dict[NoIrr, str] = {
    "no outlay": "no money is laid out",
    "never positive": "the cash is never positive",
    "several sign changes": "the cash changes sign several times, so no single rate fits",
    "income first": "the cash comes in before it goes out",
    "too large": "the rate is too extreme to give",
}


class Figure(NamedTuple):
    caption: str
    figure: str
    note: str = ""


def saving_name(aim: Aim) -> str:
    return aim.says("Gain", "Saving")


def other_name(case: BusinessCase) -> str:
    """What the design is set against, for use within a sentence."""
    where = " where that can be operated" if case.compared.fails_in else ""
    return name_of_given(case.today) + where


def saving_sentence(case: BusinessCase) -> str:
    aim, other = Aim.of(case.best.chain), other_name(case)
    if case.changes_nothing:
        return f"The design is the same as {other}."
    amount = saving_text(Estimate.exactly(case.saving), aim)
    said = f"Against {other}, the design {amount} over {horizon(case.best.chain)}"
    basis = ["expected"] if len(case.compared.best.scenarios) > 1 else []
    basis += ["discounted"] if discount_rate(case.best.chain) else []
    return f"{said} ({listing(basis)})." if basis else f"{said}."


def range_sentence(case: BusinessCase) -> str:
    """Empty unless an open gap leaves the saving in doubt."""
    if case.saving_range.is_narrow:
        return ""
    amount = saving_text(case.saving_range, Aim.of(case.best.chain))
    return f"That is what was found so far. Solved to the end, the best design {amount}."


def notional_sentence(case: BusinessCase) -> str:
    if not (notional := case.saving_in("notional")):
        return ""
    aim = Aim.of(case.best.chain)
    moved = (ACCOUNTS[name] for name, gained in case.bridge.items() if gained)
    names = listing(account.label.lower() for account in moved if account.nature == "notional")
    amount, noun = rounded(abs(notional), aim.currency), saving_name(aim).lower()
    whose = "today's" if is_today(case.today) else "the other design's"
    if notional < 0:
        said = f"The design is charged {amount} more {names} cost"
    elif case.saving > 0:
        said = (
            f"{amount} of the {rounded(case.saving, aim.currency)} {noun} is {whose} {names} cost"
        )
    else:
        said = f"The design avoids {amount} of {whose} {names} cost"
    rest = saving_text(Estimate.exactly(case.saving) - Estimate.exactly(notional), aim)
    return f"{said}, a notional penalty that nobody pays in cash. Without it, the design {rest}."


def why_no_payback(case: BusinessCase) -> str:
    if case.cash is None:
        return NO_PLAN
    if not case.cash.has_outlay:
        return "There is nothing to pay back: expected cumulative cash is never below zero."
    return "" if case.cash.payback else "Expected cumulative cash is still below zero at the end."


def why_no_irr(case: BusinessCase) -> str:
    if case.cash is None:
        return NO_PLAN
    return f"There is no IRR, because {_NO_IRR[case.irr.why_not]}." if case.irr.why_not else ""


def return_sentence(case: BusinessCase) -> str:
    npv = rounded(case.npv, case.best.chain.currency)
    irr = why_no_irr(case) or f"The IRR is {percent(case.irr.rate, 1)} a year."
    return f"The NPV of that cash is {npv}, {_rate_words(case.best)}. {irr}"


def short_cash_sentence(case: BusinessCase) -> str:
    """For a page whose key figures give the payback."""
    irr = "" if case.irr.rate is None else f", and the IRR is {percent(case.irr.rate, 1)} a year"
    return f"In cash, the NPV is {rounded(case.npv, case.best.chain.currency)}{irr}."


def npv_note(case: BusinessCase) -> str:
    """Why the saving and the NPV differ."""
    noun, steps = saving_name(Aim.of(case.best.chain)).lower(), case.saving_to_npv
    reasons = [
        (steps.notional, "counts notional costs"),
        (steps.depreciation, "charges depreciation"),
        (steps.sunk, "charges the fixed costs of sources that are already in use"),
    ]
    counted = [words for amount, words in reasons if is_worth_showing(amount, case)]
    pays = is_worth_showing(steps.investment, case)
    if not is_worth_showing(sum(steps), case):
        return f"The {noun} and the NPV are the same here."
    said = [f"The {noun} and the NPV differ."]
    if counted:
        said.append(f"The {noun} {listing(counted)}, and cash does not.")
    if pays:
        said.append(f"Cash pays each new investment in full, and the {noun} does not.")
    return " ".join(said)


def is_worth_showing(amount: float, case: BusinessCase) -> bool:
    return abs(amount) > 1e-9 * max(1.0, *map(abs, case.before))


def caveats(today: Run) -> str:
    """Where the network that is compared with fails, what it expands, and its cautions."""
    said = [today_caveats(today) if is_today(today) else ""]
    if today.status != "optimal" and not (is_today(today) and today.status == "infeasible"):
        said.append(f"{upper_first(name_of_given(today))}: {status_sentence(today)}")
    return " ".join(filter(None, (*said, today.message)))


def cash_sentences(case: BusinessCase) -> list[str]:
    if case.changes_nothing:
        return []
    if case.cash is None:
        return [NO_PLAN]
    aim = Aim.of(case.best.chain)
    return [payback_sentence(case.cash, aim, other_name(case)), return_sentence(case)]


def case_sentences(case: BusinessCase) -> list[str]:
    """The whole case, with the saving first."""
    said = [saving_sentence(case), range_sentence(case), notional_sentence(case)]
    said += [caveats(case.today), *cash_sentences(case)]
    if case.cash and not case.changes_nothing:
        said.append(npv_note(case))
    return list(filter(None, said))


def saving_figure(case: BusinessCase) -> Figure:
    aim = Aim.of(case.best.chain)
    base = aim.figure(case.before.profit)
    note = f"{percent(abs(case.saving) / base)} of its {aim.noun}" if base > 1e-6 else ""
    if notional := case.saving_in("notional"):
        note = f"with {rounded(notional, aim.currency)} notional"
    if case.compared.fails_in:
        note = "where that can be operated"
    caption = f"{saving_name(aim)} over {name_of_given(case.today)}"
    return Figure(caption, rounded(case.saving, aim.currency), note)


def key_figures(case: BusinessCase) -> list[Figure]:
    if (cash := case.cash) is None:
        return [saving_figure(case)]
    currency, start, chance = case.best.chain.currency, cash.lines[0], ""
    if cash.payback:
        chance = f"chance {percent(cash.chance_of_payback)} by {period_name(cash.payback)}"
    parts = {"investment": start.investment, "one-off costs": start.paid_once}
    rate = "None" if case.irr.rate is None else percent(case.irr.rate, 1)
    return [
        saving_figure(case),
        Figure(
            "Cash at the start", rounded(start.cash, currency), listing(filter(parts.get, parts))
        ),
        Figure("Payback", payback_figure(cash), chance),
        Figure("NPV of cash", rounded(case.npv, currency), _rate_words(case.best)),
        Figure("IRR", rate, case.irr.why_not or "a year"),
    ]


def _rate_words(run: Run) -> str:
    rate = discount_rate(run.chain)
    return f"at {100 * rate:.4g}% a year" if rate else "with no discount rate"
