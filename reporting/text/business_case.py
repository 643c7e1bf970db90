"""The business case in sentences and key figures, for the terminal, the window and the reports."""

from domain.comparisons.against_today import today_caveats
from domain.comparisons.ranges import Estimate, gain_in_worst_cases, more_or_less, saving_text
from domain.comparisons.study import is_today, name_of_given
from domain.comparisons.todays_rules import rules_broken
from domain.data.chain import fold
from domain.finance.business_case import BusinessCase, NoIrr
from domain.finance.cash import Cash
from domain.results.accounts import ACCOUNTS
from domain.results.aim import Aim
from domain.results.periods import discount_rate
from domain.results.run import Run
from domain.results.statuses import status_sentence
from domain.results.today import todays_levels
from domain.wording import clauses, listing, percent, rounded, upper_first
from reporting.text.changes import all_changes
from reporting.text.indicators import Figure, brief_sentence
from reporting.text.money import payback_figure, payback_sentences, period_name, served_sentence
from reporting.text.report_facts import horizon
from reporting.text.saving_split import split_notes, split_sentence

NO_PLAN = "Cash, payback, NPV and IRR need the plans of both runs, and one has none."
_NO_IRR: dict[NoIrr, str] = {
    "no outlay": "the expected cash is never negative",
    "never positive": "the cash is never positive",
    "several sign changes": "the cash changes sign several times, so no single rate fits",
    "income first": "the cash comes in before it goes out",
    "too large": "the rate is too extreme to give",
}
_TIE = 1e-7  # of the largest account: the solver's rounding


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


def changes_sentence(case: BusinessCase) -> str:
    changes = all_changes(case.compared.today, case.compared.best)
    return f"What changes: {clauses(changes)}." if changes and not case.changes_nothing else ""


def reading_sentences(case: BusinessCase) -> list[str]:
    """What the saving would mislead without."""
    said = _risk_sentence(case), _rules_sentence(case), _closing_sentence(case), _tie_sentence(case)
    return list(filter(None, (*said, notional_sentence(case), _already_paid_sentence(case))))


def _worst_cases(case: BusinessCase) -> Estimate | None:
    """None unless the design was chosen with a weight on them."""
    weight, level = case.best.settings.risk
    if not weight or case.changes_nothing:
        return None
    return gain_in_worst_cases(case.compared.today, case.compared.best, level)


def _risk_sentence(case: BusinessCase) -> str:
    if (tail := _worst_cases(case)) is None:
        return ""
    aim, (weight, level) = Aim.of(case.best.chain), case.best.settings.risk
    worst = f"in the worst {percent(1 - level)} of cases it {aim.earn}s {more_or_less(tail, aim)}"
    return f"The design has a risk weight of {percent(weight)}: {worst}."


def _rules_sentence(case: BusinessCase) -> str:
    if not (broken := rules_broken(case.compared.today)):
        return ""
    said = (
        "These rules of the study apply to the design, but today's network breaks them: "
        f"{listing(broken, 4)}."
    )
    return (
        f"{said} So today's network can do better than the best design."
        if case.saving < 0
        else said
    )


def _closing_sentence(case: BusinessCase) -> str:
    if not (case.today.stands_today and case.best.design):
        return ""
    chain = case.best.chain
    there = set(map(fold, (*todays_levels(chain), *case.best.design.plants)))
    rows = chain.records("plants")
    if sites := [r["plant"] for r in rows if r["closing_cost"] and fold(r["plant"]) not in there]:
        return (
            f"Only the design is charged the closing_cost of {listing(sites, 4)}, though there is "
            "nothing to close today. Clear it in plants."
        )
    return ""


def _tie_sentence(case: BusinessCase) -> str:
    """Today is an answer only if it operates everywhere and keeps the rules."""
    tail = _worst_cases(case)
    gains = case.saving, tail.found if tail else 0.0
    if case.changes_nothing or any(abs(each) > _TIE * max(1.0, *case.before) for each in gains):
        return ""
    if case.compared.fails_in or rules_broken(case.compared.today):
        return ""
    kept = "can be kept" if is_today(case.today) else "is as good"
    so_far = "" if case.saving_range.is_narrow else " so far"
    return f"It is a tie{so_far}: {name_of_given(case.today)} {kept}."


def _already_paid_sentence(case: BusinessCase) -> str:
    before, after = case.already_paid
    if not is_worth_showing(before - after, case):
        return ""
    aim = Aim.of(case.best.chain)
    amount = rounded(abs(before - after), aim.currency)
    rest = saving_text(Estimate.exactly(case.saving) - Estimate.exactly(before - after), aim)
    does = "avoids" if before > after else "is charged"
    return (
        f"The design {does} {amount} of fixed costs that are already paid, which moves no cash. "
        f"Without that, it {rest}."
    )


def like_for_like_sentence(case: BusinessCase) -> str:
    return served_sentence(case.cash, name_of_given(case.today)) if case.cash else ""


def notional_sentence(case: BusinessCase) -> str:
    if not (notional := case.saving_in("notional")):
        return ""
    aim = Aim.of(case.best.chain)
    moved = (ACCOUNTS[name] for name, gained in case.bridge.items() if gained)
    labels = (account.label.lower() for account in moved if account.nature == "notional")
    names = listing(label.replace("penalties", "penalty") for label in labels)
    amount, noun = rounded(abs(notional), aim.currency), saving_name(aim).lower()
    whose = "today's" if is_today(case.today) else "the other design's"
    if notional < 0:
        said = f"The design is charged {amount} more {names} cost"
    elif case.saving >= notional:
        said = (
            f"{amount} of the {rounded(case.saving, aim.currency)} {noun} is {whose} {names} cost"
        )
    elif case.saving > 0:
        said = f"The {noun} depends on avoiding {amount} of {whose} {names} cost"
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
        (steps.notional, "notional costs"),
        (steps.depreciation, "depreciation"),
        (steps.sunk, "fixed costs that are already paid"),
    ]
    counted = [words for amount, words in reasons if is_worth_showing(amount, case)]
    pays = is_worth_showing(steps.investment, case)
    if not is_worth_showing(sum(steps), case):
        return f"The {noun} and the NPV are the same here."
    said = [f"The {noun} and the NPV differ."]
    if counted:
        said.append(f"The {noun} counts {listing(counted)}, and cash does not.")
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
    said = payback_sentences(case.cash, aim, other_name(case))
    return [*said, return_sentence(case)] if _moves_cash(case.cash) else said


def _moves_cash(cash: Cash) -> bool:
    return any(line.cash for line in cash.lines)


def case_sentences(case: BusinessCase) -> list[str]:
    """The whole case, with the saving first."""
    said = [saving_sentence(case), range_sentence(case), *reading_sentences(case)]
    said += [split_sentence(case), *split_notes(case)]
    said += [changes_sentence(case), caveats(case.today), *cash_sentences(case)]
    said.append(brief_sentence(case.compared.best, case.compared.today, name_of_given(case.today)))
    if case.cash and not case.changes_nothing:
        said.append(npv_note(case))
    return list(filter(None, said))


def saving_figure(case: BusinessCase) -> Figure:
    aim = Aim.of(case.best.chain)
    base = aim.figure(case.before.profit)
    note = f"{percent(abs(case.saving) / base)} of its {aim.noun}" if base > 1e-6 else ""
    if not case.saving:
        note = ""
    elif note and case.saving < 0:
        note = f"{aim.earn}s {percent(-case.saving / base)} {aim.says('less', 'more')}"
    if notional := case.saving_in("notional"):
        note = f"with {rounded(notional, aim.currency)} notional"
    if case.compared.fails_in:
        note = "where that can be operated"
    caption = f"{saving_name(aim)} over {name_of_given(case.today)}"
    return Figure(caption, rounded(case.saving, aim.currency), note)


def key_figures(case: BusinessCase) -> list[Figure]:
    if (cash := case.cash) is None:
        return [saving_figure(case)]
    currency, start = case.best.chain.currency, cash.lines[0]
    parts = {"investment": start.investment, "one-off costs": start.paid_once}
    rate = "None" if case.irr.rate is None else percent(case.irr.rate, 1)
    basis = "a year; demand served differs" if cash.served else "a year"
    if why_not := case.irr.why_not:
        basis = "never negative" if why_not == "no outlay" else why_not
    return [
        saving_figure(case),
        Figure(
            "Cash at the start", rounded(start.cash, currency), listing(filter(parts.get, parts))
        ),
        Figure("Payback", payback_figure(cash), chance_note(cash)),
        Figure("NPV of cash", rounded(case.npv, currency), _rate_words(case.best)),
        Figure("IRR", rate, basis),
    ]


def chance_note(cash: Cash) -> str:
    if not cash.payback:
        return ""
    chance = percent(cash.chance_of_payback)
    if cash.compared < 1:
        return f"{chance} of the {percent(cash.compared)} compared"
    return f"chance {chance} by {period_name(cash, cash.payback)}"


def _rate_words(run: Run) -> str:
    rate = discount_rate(run.chain)
    return f"at {100 * rate:.4g}% a year" if rate else "with no discount rate"
