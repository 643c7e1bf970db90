"""The summary on one page: what to do, what it is worth, and how sure that is."""

from collections.abc import Iterator
from contextlib import suppress
from dataclasses import replace
from math import inf

from domain.comparisons import close_calls, sweeps
from domain.comparisons.study import Study
from domain.finance.business_case import BusinessCase
from domain.results import risk, summary
from domain.results.aim import Aim
from domain.results.rules_in_use import looks_beyond_money
from domain.results.statuses import is_proved_best, run_title, status_sentence, trust_sentence
from domain.wording import compact, count, listing, lower_first, number, percent, rounded
from reporting.diagrams.diagram import Fitted
from reporting.diagrams.view import NothingToDraw
from reporting.report.blocks import Block, KeyFigure, KeyFigures, PictureBlock, Spread, Text
from reporting.report.content.subject import Subject
from reporting.report.layout import GUTTER
from reporting.text import business_case as case_words
from reporting.text import report_facts
from reporting.text.decisions import headline, idle_plants_sentence, open_sites_title, site_noun
from reporting.text.indicators import brief_sentence, indicator_figures
from reporting.text.limits import limits_sentence
from reporting.text.money import payback_figure, payback_sentence
from reporting.text.roadmap import waiting_sentences
from reporting.text.saving_split import split_sentence

_MOST_REASONS = 12
_MOST_LETTERS = 2100  # across the page. More text than its share of that takes the picture's place


def recommendation(subject: Subject) -> Iterator[Spread]:
    run, study = subject.run, subject.study
    cautions = [report_facts.STALE if study.stale else "", idle_plants_sentence(run)]
    cautions += subject.cautions
    if _serves_less(subject.case):
        cautions.append(_like_for_like(subject))
    top: list[Block] = [Text(text, "caution") for text in cautions if text]
    has_result = run.scenarios and not summary.opens_nothing_so_far(run)
    top.insert(0, Text(_lead(subject) if has_result else status_sentence(run), "lead"))
    top += [KeyFigures(list(_tiles(subject))[:5])] if subject.is_operating else []
    reasons = report_facts.explanations(run)
    points = [*_points(subject), *reasons[:_MOST_REASONS]]
    if len(reasons) > _MOST_REASONS:
        points.append(f"And {count(len(reasons) - _MOST_REASONS, 'more cell')}.")
    what = "A given design" if run.kind == "evaluate" else "Summary"
    picture = (
        _picture(subject) if sum(map(len, points)) <= _MOST_LETTERS * _split(subject) else None
    )
    yield Spread(
        run_title(run) if run.kind == "evaluate" and run.label and run.scenarios else headline(run),
        top,
        [Text(point, "point") for point in points],
        [PictureBlock(picture)] if picture else [],
        split=_split(subject),
        topic=" · ".join(filter(None, (what, report_facts.name_of(run), run.variant))),
    )


def _split(subject: Subject) -> float:
    """The text's share of the width. It has more to say where more than money counts."""
    return 0.54 if looks_beyond_money(subject.run.chain) else 0.4


def _serves_less(case: BusinessCase | None) -> bool:
    served = case.cash.served if case and case.cash else None
    return served is not None and served[0] < served[1]


def _like_for_like(subject: Subject) -> str:
    return case_words.like_for_like_sentence(subject.case) if subject.case else ""


def _lead(subject: Subject) -> str:
    aim, study = subject.aim, subject.study
    result = aim.figure(subject.run.expected_profit or 0.0)
    verb = aim.earn if result >= 0 else aim.says("lose", "earn")
    will = "is expected to" if len(subject.run.scenarios) > 1 else "would"
    said = f"Over {subject.horizon}, this design {will} {verb} {rounded(abs(result), aim.currency)}"
    best = "the best design" if study.best and is_proved_best(study.best) else "the best found"
    other, name = (study.today, study.today_name) if study.today else (study.best, best)
    if other is None:
        return f"{said}."
    if (gain := _gain(study)) is None:
        return f"{said}. {case_words.saving_sentence(subject.case)}" if subject.case else f"{said}."
    if not gain:
        return f"{said}, the same as {name}."
    side = "more" if aim.figure(gain) > 0 else "less"
    if result < 0:
        side = "better" if gain > 0 else "worse"
    return f"{said}, which is {rounded(abs(gain), aim.currency)} {side} than {name}."


def _gain(study: Study) -> float | None:
    ours, other = study.run.expected_profit, study.today or study.best
    if ours is None or other is None or other.expected_profit is None:
        return None
    gain = ours - other.expected_profit
    return gain if abs(gain) > 1e-7 * abs(ours) else 0.0


def _tiles(subject: Subject) -> Iterator[KeyFigure]:
    run, aim, study = subject.run, subject.aim, subject.study
    assert run.design
    is_discounted = bool(run.chain.setting("discount_rate"))
    over = f"{subject.horizon}, discounted" if is_discounted else subject.horizon
    yield KeyFigure(aim.expected, aim.rounded(run.expected_profit), over)
    if subject.case:
        yield KeyFigure(*case_words.saving_figure(subject.case))
    chosen, noun = summary.decision(run.chain, run.design), site_noun(run.chain)
    of = f"of {count(len(run.chain.names('plants')), 'candidate')}"
    if chosen.investment:
        sites = f"in {count(len(chosen.invested_in), noun)}, {of}"
        yield KeyFigure("Investment at the start", rounded(chosen.investment, aim.currency), sites)
    else:
        yield KeyFigure(open_sites_title(run), f"{len(chosen.plants):,}", of)
    cash = subject.cash_against_today or (subject.cash if subject.has_revenue else None)
    if cash and cash.has_outlay:
        basis = f"against {study.today_name}" if subject.cash_against_today else "in expected cash"
        if cash.payback and cash.compared < 1:
            basis = case_words.chance_note(cash)
        elif cash.payback and cash.chance_of_payback != 1:
            basis = f"chance {percent(cash.chance_of_payback)} by then"
        yield KeyFigure("Payback", payback_figure(cash), basis)
    if len(run.scenarios) > 1:
        worst = min(run.scenarios, key=lambda result: result.profit)
        yield KeyFigure(
            "Worst case", aim.rounded(worst.profit), f"of {len(run.scenarios):,} scenarios"
        )
    if (served := summary.share_of_demand_served(run)) is not None:
        yield KeyFigure("Demand served", percent(served), "by volume")
    yield from (KeyFigure(*each) for each in indicator_figures(run))


def _points(subject: Subject) -> Iterator[str]:
    run, aim = subject.run, subject.aim
    if not (subject.is_operating and run.design):
        if subject.case:
            yield from case_words.reading_sentences(subject.case)
        if run.scenarios and run.status == "optimal":
            yield trust_sentence(run)
        return
    changes = case_words.changes_sentence(subject.case) if subject.case else ""
    if changes and not changes.lower().endswith(f": {headline(run).lower()}."):
        yield changes
    if sites := summary.decision(run.chain, run.design).plants:
        sized = (
            s.plant + f" ({compact(s.capacity)})" if s.capacity < inf else s.plant for s in sites
        )
        noun, first = site_noun(run.chain), sites[0]
        when = "at the start" if run.roadmap.has_timing else "in each period"
        if all(site.capacity == inf for site in sites):
            uses = "starts with" if run.roadmap.has_timing else "uses"
            yield f"The design {uses} {listing(sized, 6)}."
        elif len(sites) == 1:
            yield f"{first.plant} has a capacity of {number(first.capacity)} {when}."
        else:
            yield f"The {noun}s and their capacities {when} are {listing(sized, 6)}."
    if later := run.roadmap.sites_that("expand"):
        names = listing(sorted(later), 3)
        yield f"{names} {'may' if len(run.scenarios) > 1 else 'will'} be enlarged later."
    yield from waiting_sentences(run)[:1]
    yield from filter(None, [f"{brief_sentence(run)} {limits_sentence(run)}".strip()])
    if today := subject.study.today:  # its cautions are on the page of the business case
        yield from filter(None, [case_words.caveats(replace(today, message=""))])
    if case := subject.case:
        yield from filter(None, [split_sentence(case), case_words.range_sentence(case)])
        yield from case_words.reading_sentences(case)
    if case and subject.cash_against_today:
        unlike = "" if _serves_less(case) else _like_for_like(subject)
        yield f"{case_words.short_cash_sentence(case)} {unlike}".rstrip()
    elif subject.cash and subject.has_revenue:
        yield payback_sentence(subject.cash, aim)
    if len(run.scenarios) > 1:
        yield spread_sentence(risk.statistics(run.scenarios), aim)
    if subject.calls:
        closest = subject.calls[0]
        yield (
            f"The closest call: {lower_first(closest.sentence)}"
            if closest.verdict != "Firm"
            else close_calls.summary(run, subject.calls)[0]
        )
    if sweeps.cover_all_factors(subject.swings):
        yield sweeps.overview_sentences(subject.swings)[0]
    yield trust_sentence(run)


def spread_sentence(spread: risk.Statistics, aim: Aim) -> str:
    low, high = map(aim.rounded, sorted((spread.worst, spread.best), key=aim.figure))
    said = f"Over the scenarios, the {aim.noun} runs from {low} to {high}"
    if low == high:
        said = f"The {aim.noun} is {low} in every scenario"
    if aim.is_cost:
        return f"{said}."
    chance = percent(spread.loss_probability)
    loss = "None is a loss." if chance == "0%" else f"The chance of a loss is {chance}."
    return f"{said}. {loss}"


def _picture(subject: Subject) -> Fitted | None:
    paper = subject.paper
    size = (paper.across - GUTTER) * (1 - _split(subject)), paper.bottom - paper.top - 92
    for kind in ("map", "network"):
        with suppress(NothingToDraw):
            return subject.picture(kind, *size)
    return None
