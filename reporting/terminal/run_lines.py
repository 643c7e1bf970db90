"""Runs as lines of text for the terminal."""

from collections.abc import Iterator, Sequence
from itertools import pairwise
from typing import TYPE_CHECKING

from domain.comparisons.against_today import failing_chance, today_caveats
from domain.comparisons.differences import roadmaps_side_by_side
from domain.results import risk
from domain.results.aim import SCORE, Aim
from domain.results.measures import Analysis
from domain.results.roadmap import Roadmap
from domain.results.rules_in_use import looks_beyond_money
from domain.results.run import Run
from domain.results.statuses import status_label, status_sentence
from domain.wording import NO_VALUE, clauses, count, duration, number, percent, tail_name
from reporting.tables import measures
from reporting.tables.design import decisions_table
from reporting.tables.roadmap import waiting_table
from reporting.terminal.columns import aligned, table_lines
from reporting.text.decisions import (
    decision_sentences,
    headline,
    profit_sentence,
)
from reporting.text.roadmap import first_phrases, knowledge_note, stage_sentences, waiting_sentences

if TYPE_CHECKING:
    from solver.api import SmpsRun

_MOST_SCENARIOS = 30
_MOST_VARIABLES = 50


def run_lines(run: Run) -> Iterator[str]:
    is_failing_today = run.stands_today and run.status == "infeasible"
    yield today_caveats(run) if is_failing_today else status_sentence(run)
    if run.message:
        yield run.message
    if run.where_operable:
        share = 1.0 - failing_chance(run)
        yield from ["", f"In the scenarios in which it can be operated (chance {percent(share)}):"]
        yield from [*_figures(run.where_operable), *_scenarios(run.where_operable, share)]
    if run.objective is not None:
        yield from _figures(run)
        if run.roadmap.has_timing:
            yield from ["", f"{headline(run)}."]
        yield from ["", *decision_sentences(run), *filter(None, [knowledge_note(run)])]
    yield from _waiting(run)
    yield from _indicators(run.where_operable or run)
    if run.explanation:
        first, *rest = (problem.text for problem in run.explanation)
        yield from ["", first, *(f"  - {line}" for line in rest)]
    if len(run.scenarios) > 1 and not (run.design and run.design.opens_nothing):
        yield from ["", *_scenarios(run)]
    if run.analysis and run.objective is not None:
        yield from _analysis(run, run.analysis)


def roadmap_lines(run: Run) -> Iterator[str]:
    """Of a run that has a design."""
    yield from [*short_run_lines(run), *filter(None, [run.message]), ""]
    yield f"Now: {clauses(text for _, text in first_phrases(run.roadmap)) or 'open nothing'}."
    yield from stage_sentences(run.roadmap) or ["Nothing is opened, expanded or closed later."]
    yield from filter(None, [knowledge_note(run)])
    yield from _waiting(run)


def _waiting(run: Run) -> list[str]:
    said = waiting_sentences(run)
    return ["", *said, "", *table_lines(waiting_table(run))] if said else []


def short_run_lines(run: Run) -> list[str]:
    """For above the table of a study that began from this run."""
    if run.objective is None:
        return [f"For the data as it is: {status_sentence(run)}"]
    return [f"{headline(run)}. {profit_sentence(run)}", status_sentence(run)]


def _status_and_gap(run: Run) -> str:
    if run.status == "optimal":
        return status_label(run)
    return (
        f"{status_label(run)}, {'gap not known' if run.gap is None else f'gap {percent(run.gap)}'}"
    )


def frontier_lines(runs: Sequence[Run], level: float) -> Iterator[str]:
    aim = Aim.of(runs[0].chain)
    rows = [("Risk weight", aim.expected, tail_name(level), "Status", "Design")]
    rows += [
        (
            percent(run.settings.cvar_weight),
            aim.money(run.expected_profit),
            aim.money(risk.cvar(run.scenarios, level)),
            _status_and_gap(run),
            headline(run),
        )
        for run in runs
    ]
    yield from aligned(rows, (3, 4))
    if len(runs) == 1:
        yield "No safer design was found."
    for bold, safe in pairwise(runs):
        if bold.design and safe.design:
            yield from ["", f"At risk weight {percent(safe.settings.cvar_weight)}:"]
            yield from _differences(bold.roadmap, safe.roadmap, ("Before", "Now"))


def smps_lines(solved: "SmpsRun") -> Iterator[str]:
    run = solved.run
    yield status_sentence(run)
    if run.message:
        yield run.message
    if run.objective is not None:
        bound = NO_VALUE if run.bound is None else f"{run.bound:.10g}"
        effort = f"{count(run.nodes, 'node')} in {duration(run.seconds)}"
        yield f"Objective: {run.objective:.10g}. Bound: {bound}. {effort}."
        chosen = [(name, f"{value:.10g}") for name, value in solved.variables.items()]
        yield from ["", *aligned([("First-stage variable", "Value"), *chosen[:_MOST_VARIABLES]])]
        if len(chosen) > _MOST_VARIABLES:
            yield f"--json has all {len(chosen):,} that are not 0."


def _differences(one: Roadmap, other: Roadmap, titles: Sequence[str]) -> list[str]:
    rows = [row for row in roadmaps_side_by_side([one, other]) if row.differs]
    return table_lines(decisions_table(titles, rows))


def _figures(run: Run) -> Iterator[str]:
    aim, settings = Aim.of(run.chain), run.settings
    scored = aim.of_objective(bool(settings.cvar_weight))
    yield profit_sentence(run)
    if settings.cvar_weight:
        tail = aim.money(risk.cvar(run.scenarios, settings.cvar_level))
        yield f"{tail_name(settings.cvar_level)}: {tail}."
        weight = percent(settings.cvar_weight)
        score = scored.money(run.objective)
        yield (
            f"{SCORE}: {score}. It combines these two figures with a risk weight of {weight}, so "
            "it is not an amount of money."
        )
    if run.kind == "solve":
        beat = "score better" if scored.is_score else aim.says("earn more", "cost less")
        bound = (
            "" if run.bound is None else f"No design can {beat} than {scored.money(run.bound)}. "
        )
        yield f"{bound}The search took {duration(run.seconds)}."


def _indicators(run: Run) -> Iterator[str]:
    if not looks_beyond_money(run.chain):
        return
    # These load NumPy, which a command that prints no run can do without.
    from reporting.text.indicators import indicator_sentences
    from reporting.text.limits import TODAY_NOTE, limit_lines

    if sentences := list(indicator_sentences(run)):
        yield from ["", *sentences]
    if lines := [f"  - {line}" for line in limit_lines(run)]:
        yield from ["", TODAY_NOTE if run.stands_today else "Limits:", *lines]


def _scenarios(run: Run, share: float = 1.0) -> Iterator[str]:
    """`share` is the probability of the run's scenarios among all."""
    results, hidden = list(run.scenarios), len(run.scenarios) - _MOST_SCENARIOS
    if hidden > 0:
        results.sort(key=lambda result: result.profit)
        del results[_MOST_SCENARIOS // 2 : -_MOST_SCENARIOS // 2]
    aim = Aim.of(run.chain)
    rows = [("Scenario", "Chance", aim.title)]
    rows += [
        (r.scenario, percent(share * r.probability), number(aim.figure(r.profit))) for r in results
    ]
    yield from aligned(rows)
    if hidden > 0:
        yield f"These are the worst and the best; --json has the {hidden:,} in between too."


def _analysis(run: Run, found: Analysis) -> Iterator[str]:
    yield from ["", *measures.sentences(run), ""]
    yield from table_lines(measures.measures_summary(run).without("Meaning"))
    for key, term in measures.terms(Aim.of(run.chain)).items():
        if reason := found.measure(key).reason:
            yield f"{term.symbol}: {reason}"
    yield from ["", *table_lines(measures.risk_table(run).transposed())]
    if (average := measures.average_roadmap(run)) and run.design != average.design:
        yield from ["", *_differences(run.roadmap, average, measures.DESIGN_TITLES)]
    yield from ["", *table_lines(measures.model_size_table(found))]
    if found.lp_gap_percent is not None:
        seconds = duration(found.seconds["lp"])
        yield f"LP gap: {found.lp_gap_percent:.2f}%. The relaxation took {seconds}."
