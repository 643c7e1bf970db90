"""The proposal beside the other networks that were costed: cost, service, CO₂ and worst case."""

from collections.abc import Callable, Iterator
from dataclasses import replace
from itertools import islice
from typing import NamedTuple

from domain.comparisons import ranges
from domain.comparisons.curves import Curve, curve_of, delivered
from domain.comparisons.design_changes import change_in_words
from domain.comparisons.ranges import Estimate
from domain.comparisons.sweeps import sweeps_of
from domain.comparisons.todays_rules import rules_broken
from domain.comparisons.usual_values import sites_used
from domain.data.sentences import KG_IN_TONNE
from domain.results import risk
from domain.results.run import Run
from domain.results.statuses import is_unproved
from domain.wording import NO_VALUE, count, number, percent, upper_first
from reporting.report.blocks import Spread, TableBlock, Text
from reporting.report.charts.chart import AxisFormat
from reporting.report.story.proposal import Proposal, known_result, slide
from reporting.style import shorten
from reporting.tables.table import ResultColumn, ResultTable, text_columns, titled
from reporting.text.data_changes import few_changes
from reporting.text.indicators import CO2, scales

_MOST_OPTIONS, _MOST_VARIANTS, _MOST_CALLS = 5, 3, 2
_FEW = 3  # options, which get a column each
_UNITS = (1e9, "bn"), (1e6, "M")
_VERBS = {"Closing": "Close", "Keeping": "Keep", "Doing without": "Do without", "Opening": "Open"}


class Option(NamedTuple):
    name: str
    run: Run
    differs: str = ""
    has_other_data: bool = False  # so it is no choice that the board can simply make


def options(proposal: Proposal) -> Spread | None:
    others, variants = _distinct(proposal), [*_variants(proposal)][:_MOST_VARIANTS]
    others = [*others[: _MOST_OPTIONS + 1 - max(len(variants), 1)], *variants]
    if not others:
        return None
    shown = [Option("The proposal", proposal.run, proposal.decision), *others]
    table = _table(proposal, shown)
    content = [TableBlock("", _scorecard(proposal, shown, table) if len(shown) <= _FEW else table)]
    notes = [f"All figures are over {proposal.horizon}."]
    if proposal.is_uncertain:
        notes.append("The worst case is each option's own worst scenario.")
    if any(each.run is proposal.today and rules_broken(each.run) for each in shown):
        notes.append("Today's sites do not keep all the rules that the other options keep.")
    if any(is_unproved(each.run) for each in shown):
        notes.append("* The best found so far: a better one of its kind may exist.")
    return slide("The options", _title(proposal, others), [*content, Text(" ".join(notes), "note")])


def _distinct(proposal: Proposal) -> list[Option]:
    """Two questions often lead to the same network, which is then listed once."""

    def identity(run: Run) -> tuple[object, str]:
        return run.design and sorted(run.design.plants.items()), f"{run.expected_profit:.6g}"

    seen, found = [identity(proposal.run)], []
    for option in _candidates(proposal):
        run = option.run
        if (
            run.scenarios
            and run.design
            and not run.design.opens_nothing
            and identity(run) not in seen
        ):
            seen.append(identity(run))
            differs = option.differs or upper_first(change_in_words(proposal.run, run))
            found.append(option._replace(differs=differs or "The same sites, with other flows"))
    return found


def _candidates(proposal: Proposal) -> Iterator[Option]:
    """The most telling first."""
    study, run = proposal.study, proposal.run
    if study.today:
        name = "Today's sites" if proposal.today else shorten(upper_first(study.today_name), 40)
        yield Option(name, study.today, "No change" if proposal.today else "")
    if study.best:
        yield Option("The best network found", study.best)
    calls = (Option(_imperative(call.action), call.run) for call in proposal.subject.calls)
    yield from islice(calls, 1)
    for curve in filter(None, map(curve_of, sweeps_of(run))):
        yield from _along(proposal, curve)
    if study.frontier[1:]:
        yield Option("The safest", max(study.frontier, key=lambda point: point.tail).run)
    found = run.analysis
    if found and found.ev_design and not (found.eev_fails_in or found.eev.range):
        results = found.profits.get("eev", ())
        average = Run("optimal", run.chain, objective=risk.mean(results), kind="evaluate")
        yield Option(
            "Plan for the average", replace(average, design=found.ev_design, scenarios=results)
        )
    yield from islice(calls, _MOST_CALLS)


def _imperative(action: str) -> str:
    return next(
        verb + action[len(word) :] for word, verb in _VERBS.items() if action.startswith(word)
    )


def _along(proposal: Proposal, curve: Curve) -> Iterator[Option]:
    """The nearest counts of sites, and the tightest target or cap that can be met."""
    found, sweep = curve.found, curve.sweep
    if curve.kind == "count":
        own = sites_used(sweep.parameter.what, curve.chain, proposal.roadmap.design)
        fewer, more = [p for p in found if p.value < own], [p for p in found if p.value > own]
        for point in (*fewer[-1:], *more[:1]):
            yield Option(count(round(point.value), curve.noun), point.run)
    elif curve.kind in ("service", "cap"):
        for point in found[:: sweep.parameter.tightens or 1][-1:]:
            value = sweep.text_of(point)
            name = f"{CO2} capped at {value}" if curve.kind == "cap" else f"{value} {curve.reach}"
            yield Option(name, point.run)


def _variants(proposal: Proposal) -> Iterator[Option]:
    for at, (name, run, chain) in enumerate(proposal.study.variants):
        is_other = (name if at else None) != proposal.run.variant
        if not (is_other and run and run.scenarios and run.design):
            continue
        if words := shorten(upper_first(few_changes(proposal.chain, chain, 2)), 170):
            yield Option(shorten(name, 40) if at else "The base case", run, words, True)


def _gain(proposal: Proposal, option: Option) -> Estimate:
    """Of the network that was found, over the proposal."""
    return known_result(option.run) - known_result(proposal.run)


def _title(proposal: Proposal, others: list[Option]) -> str:
    aim, alike = proposal.aim, [each for each in others if not each.has_other_data]
    if not alike:
        far = max(others, key=lambda each: abs(_gain(proposal, each).found))
        amount = ranges.more_or_less(_gain(proposal, far), aim)
        return f"With “{far.name}”, the best network found {aim.earn}s {amount}"
    next_best = max(alike, key=lambda each: _gain(proposal, each).found)
    gain, name = _gain(proposal, next_best), f"“{next_best.name}”"
    if gain.most > 0 or not gain.found:
        amount = ranges.more_or_less(gain, aim)
        return f"Against the proposal, the option {name} {aim.earn}s {amount}"
    amount = ranges.more_or_less(-gain, aim)
    if not alike[1:]:
        other = "keeping today's sites" if next_best.run is proposal.today else f"the option {name}"
        return f"The proposal {aim.earn}s {amount} than {other}"
    most = f"{aim.earn}s the {aim.says('most', 'least')}"
    of = f"Of {len(alike) + 1} options{' on the same assumptions' if alike != others else ''}"
    return f"{of}, the proposal {most}: {amount} than the next best, {name}"


def _table(proposal: Proposal, shown: list[Option]) -> ResultTable:
    aim, service, runs = proposal.aim, proposal.service, [each.run for each in shown]
    results = [aim.figure(run.expected_profit or 0.0) for run in runs]
    worst = [aim.figure(min(each.profit for each in run.scenarios)) for run in runs]
    amount = _one_unit([*results, *worst])
    gains = (ranges.signed_text(_gain(proposal, each).as_read(aim)) for each in shown[1:])
    figures = {
        titled(aim.expected if proposal.is_uncertain else aim.title, aim.currency): map(
            amount, results
        ),
        "Against the proposal": iter(["", *gains]),
    }
    if service:
        figures[service.title] = (service.of(run) or NO_VALUE for run in runs)
    elif len({*(served := [percent(delivered(run)) for run in runs])} - {NO_VALUE}) > 1:
        figures["Demand served"] = iter(served)
    if proposal.run.emissions:
        figures[f"{CO2} (t)"] = (number((r.emissions or 0) / KG_IN_TONNE or None) for r in runs)
    if proposal.is_uncertain:
        figures[titled("Worst case", aim.currency)] = map(amount, worst)
    names = [each.name + ("*" if is_unproved(each.run) else "") for each in shown]
    rows = [*zip(names, (each.differs for each in shown), *figures.values(), strict=True)]
    columns = [
        *text_columns("Option", "What differs"),
        *(ResultColumn(t, "figure") for t in figures),
    ]
    return ResultTable(columns, rows, tones=["strong"])


def _one_unit(amounts: list[float]) -> Callable[[float], str]:
    """Four digits of the largest, so that the amounts line up and can be told apart."""
    largest = max(map(abs, amounts))
    scale, suffix = next((unit for unit in _UNITS if largest >= unit[0]), (1.0, ""))
    decimals = max(4 - len(f"{largest / scale:.0f}"), 0) if suffix or largest < 100 else 0
    return AxisFormat(scale, decimals, suffix).text


def _scorecard(proposal: Proposal, shown: list[Option], table: ResultTable) -> ResultTable:
    """A few options side by side, with room for more about each."""
    scale, runs = scales(proposal.chain)[0], [each.run for each in shown]
    sites = [proposal.counted(run.roadmap.standing, run.chain) or "No site" for run in runs]
    table = table.with_column(ResultColumn("Open at the start"), sites)
    if all(reaches := [scale.reach(run) for run in runs]):
        means = (scale.text(reach.mean) for reach in reaches if reach)
        table = table.with_column(ResultColumn(f"Mean {scale.noun}"), means)
    if "Demand served" not in table.titles:
        served = (percent(delivered(run)) for run in runs)
        table = table.with_column(ResultColumn("Demand served"), served)
    turned = table.transposed()
    differs, *rows = turned.rows
    rows = [row for row in rows if set(row[2:]) != {NO_VALUE}]
    if any(each.run is not proposal.today for each in shown[1:]):
        rows.append((differs[0], "", *differs[2:]))
    names, *others = turned.columns
    columns = [names, *(ResultColumn(each.title, "figure") for each in others)]
    return ResultTable(columns, rows)
