"""The measures of value and risk, as tables and sentences in the planner's words."""

from collections.abc import Callable, Iterator, Sequence
from dataclasses import asdict
from typing import NamedTuple

from domain.comparisons.ranges import Estimate, amount_text
from domain.results.accounts import ScenarioResult
from domain.results.aim import Aim
from domain.results.measures import Analysis, Measure
from domain.results.risk import statistics
from domain.results.roadmap import Roadmap
from domain.results.run import Run
from domain.wording import NO_VALUE, listing, money, number, percent, tail_name
from reporting.tables.table import (
    ResultColumn,
    ResultTable,
    amount_column,
    money_column,
    share_column,
    text_columns,
    titled,
)

Shown = Callable[[float | None, str], str]  # an amount in a currency
_GAINS = ("vss", "evpi")
STATISTICS_TITLES = {
    "rp": "This design",
    "eev": "Design for the average",
    "ws": "With perfect foresight",
}
DESIGN_TITLES = STATISTICS_TITLES["rp"], STATISTICS_TITLES["eev"]


def as_read(found: Analysis, key: str, aim: Aim) -> Measure:
    """A measure with the sign that it is shown with: costs and gains are positive."""
    return found.measure(key) if key in _GAINS else result_as_read(found.measure(key), aim)


def result_as_read(measure: Measure, aim: Aim) -> Measure:
    """Likewise, of one that is an expected profit."""
    if not aim.is_cost:
        return measure
    ends = measure.range and (aim.figure(measure.range[1]), aim.figure(measure.range[0]))
    return Measure(aim.figure(measure.value), ends, measure.reason)


def measure_text(measure: Measure, currency: str = "", shown: Shown = money) -> str:
    """The value, or its range where a gap is open."""
    low, high = measure.range or (measure.value, measure.value)
    if low is not None and high is not None:
        if shown(low, "") == shown(high, ""):
            return shown(low, currency)
        start = f"{shown(low, currency)} to" if low else "up to"
        return f"{start} {shown(high, currency)}"
    if low is not None:
        return f"at least {shown(low, currency)}"
    return NO_VALUE if high is None else f"at most {shown(high, currency)}"


def sentences(run: Run, shown: Shown = money) -> list[str]:
    """What the design is worth and what it risks. Nothing for a run that was not analysed."""
    if run.analysis is None or run.analysis.rp.value is None:
        return []
    found, aim = run.analysis, Aim.of(run.chain)
    if len(run.scenarios) == 1:
        return ["There is one scenario, so there is no uncertainty to put a value on."]
    return [*_average(found, aim, shown), *_foresight(found, aim, shown), *_risk(run, found, shown)]


def measures_table(run: Run) -> ResultTable:
    """A row for each measure. "At least" and "At most" are filled in where a gap is open."""
    if (found := run.analysis) is None:
        return ResultTable()
    aim, rows = Aim.of(run.chain), []
    for key, term in terms(aim).items():
        measure = as_read(found, key, aim)
        is_open = bool(measure.range or found.rp.range)
        against = None if is_open or key in ("rp", *_GAINS) else aim.figure(found.percent(key))
        share = None if against is None else against / 100
        meaning = f"{term.meaning} {measure.reason}".strip()
        ends = measure.range or (None, None)
        rows.append((term.title, term.symbol, measure.value, *ends, share, meaning))
    columns = [
        *text_columns("Measure", "Symbol"),
        money_column("Value"),
        *map(amount_column, ("At least", "At most")),
        ResultColumn("Against the best", "share", _signed_percent),
        ResultColumn("Meaning"),
    ]
    tones = ["strong" if key == "rp" else "" for key in terms(aim)]
    return ResultTable(columns, rows, aim.currency, tones=tones)


def measures_summary(run: Run) -> ResultTable:
    """`measures_table` for reading: where a gap is open, the value is its range in words."""
    table = measures_table(run)
    values = [
        value if low is high is None else measure_text(Measure(value, (low, high)), table.currency)
        for value, low, high in table.only("Value", "At least", "At most").rows
    ]
    column = ResultColumn("Value", "amount", lambda value: money(value, table.currency))
    table = table.without("Value").with_column(column, values)
    return table.only("Measure", "Symbol", "Value", "Against the best", "Meaning")


def _signed_percent(share: float | None) -> str:
    return "" if share is None else ("+" if share >= 5e-5 else "") + percent(share, 2)


def results_by_design(run: Run) -> dict[str, Sequence[ScenarioResult]]:
    """The scenario results of the run's design, and of those that its analysis compared it with."""
    found = {"rp": run.scenarios, **(run.analysis.profits if run.analysis else {})}
    return {title: found[key] for key, title in STATISTICS_TITLES.items() if found.get(key)}


def average_roadmap(run: Run) -> Roadmap | None:
    """The design for the average, with what it does later in the real scenarios."""
    if not (run.analysis and (design := run.analysis.ev_design)):
        return None
    return Roadmap(run.chain, design, run.analysis.profits.get("eev", ()))


def risk_table(run: Run, with_symbols: bool = False) -> ResultTable:
    """The paper's Table 7 with the worst cases added, with a row for each design."""
    aim, level = Aim.of(run.chain), run.settings.cvar_level
    var, cvar = ("VaR", "CVaR") if with_symbols else ("", "")
    columns = {
        "mean": money_column(aim.expected),
        "best": money_column("Best case"),
        "best_weight": share_column("Chance of the best"),
        "worst": money_column("Worst case"),
        "worst_weight": share_column("Chance of the worst"),
        "loss_probability": share_column("Chance of a loss"),
        "variation": amount_column("Variation"),
        "var": money_column(titled(f"Edge of the worst {percent(1 - level)}", var)),
        "cvar": money_column(titled(tail_name(level), cvar)),
    }
    if aim.is_cost:
        del columns["loss_probability"]
    rows = []
    for title, results in results_by_design(run).items():
        found = asdict(statistics(results, level))
        cells = (
            aim.figure(found[k]) if c.kind == "money" else found[k] for k, c in columns.items()
        )
        rows.append((title, *cells))
    return ResultTable([ResultColumn("Design"), *columns.values()], rows, aim.currency)


def model_size_table(found: Analysis) -> ResultTable:
    """The paper's Table 1."""
    titles = {"scenario": "One scenario", "extensive": "All scenarios"}
    counts = ("Constraints", "Continuous variables", "0-1 variables", "Nonzero elements")
    columns = [ResultColumn("Model"), *(ResultColumn(title, "whole") for title in counts)]
    rows = [(titles[key], *size, size.density_percent) for key, size in found.sizes.items()]
    return ResultTable([*columns, amount_column("Density (%)")], rows)


def _differ(one: Measure, other: Measure, shown: Shown) -> bool:
    return measure_text(one, "", shown) != measure_text(other, "", shown)


def _is_zero(measure: Measure) -> bool:
    return all(end is not None and number(end) == "0" for end in measure.range or [measure.value])


def _is_informative(measure: Measure) -> bool:
    """False for "at least 0", which is true of every gain."""
    return measure.value is not None and measure.range != (0, None)


def _average(found: Analysis, aim: Aim, shown: Shown) -> Iterator[str]:
    # The best design for the average may do better or worse than one that is not proved.
    planning = "The design found for the average" if found.ev.range else "Planning for the average"
    if found.eev_fails_in:
        outcome = "cannot" if found.ev.range else "would give a design that cannot"
        yield f"{planning} {outcome} be operated in {listing(found.eev_fails_in, 5)}."
    elif _is_zero(found.vss):
        yield f"{planning} would do just as well here."
    elif _is_informative(found.vss):
        cost = measure_text(found.vss, aim.currency, shown)
        more = aim.says("of expected profit", "more, as expected over the scenarios")
        yield f"{planning} would cost {cost} {more}."
    if found.eev.value is not None and _differ(found.ev, found.eev, shown):
        ev, eev = (
            measure_text(as_read(found, key, aim), aim.currency, shown) for key in ("ev", "eev")
        )
        yield (
            f"The average future promises {aim.says('', 'a cost of ')}{ev}, but the design for it "
            f"{aim.earn}s {eev} across the scenarios."
        )


def _foresight(found: Analysis, aim: Aim, shown: Shown) -> Iterator[str]:
    if _is_zero(found.evpi):
        yield "A perfect forecast would add nothing: one design is best in every scenario."
    elif _is_informative(found.evpi):
        yield f"A perfect forecast would be worth {measure_text(found.evpi, aim.currency, shown)}."
    if found.sr.value is not None and _differ(found.sr, found.rp, shown):
        fixed = measure_text(as_read(found, "sr", aim), aim.currency, shown)
        yield f"Keeping to one fixed plan whatever happens would {aim.earn} {fixed}."


def _risk(run: Run, found: Analysis, shown: Shown) -> Iterator[str]:
    ours, average = found.statistics.get("rp"), found.statistics.get("eev")
    if ours is None or not ours.deviation:
        return
    aim = Aim.of(run.chain)
    chance = percent(ours.loss_probability)
    loss = (
        f"The chance of a loss is {chance}" if ours.loss_probability else "No scenario makes a loss"
    )
    worst = aim.says(f"{loss}, and the worst case is ", "The most expensive case costs ")
    worst += shown(aim.figure(ours.worst), aim.currency)
    if average and number(average.worst) != number(ours.worst):
        other = shown(aim.figure(average.worst), aim.currency)
        worst += f", against {other} with the design for the average"
    yield f"{worst}."
    if not run.settings.cvar_weight or found.rp.value is None:
        return
    bound = found.rp.range[1] if found.rp.range else found.rp.value
    given_up = (Estimate.up_to(found.rp.value, bound) - Estimate.exactly(ours.mean)).not_negative()
    if given_up.found:
        verb, amount = aim.says("gives up", "adds"), amount_text(given_up, aim.currency, shown)
        yield f"Guarding against risk {verb} {amount} of expected {aim.noun}."


class Term(NamedTuple):
    title: str  # in the planner's words
    symbol: str  # in the paper's
    meaning: str


def terms(aim: Aim) -> dict[str, Term]:
    return _TERMS | _COST_TERMS if aim.is_cost else _TERMS


_TERMS = {
    "rp": Term("Best design", "RP", "One design for all scenarios, each run as well as it can be."),
    "eev": Term("Design for the average", "EEV", "What that design earns in the real scenarios."),
    "vss": Term(
        "Gain over planning for the average",
        "VSS",
        "The best design minus the design for the average.",
    ),
    "ev": Term(
        "Promised by the average", "EV", "The best profit if the average future were certain."
    ),
    "ws": Term("With perfect foresight", "WS", "Each scenario gets its own best design."),
    "evpi": Term(
        "Worth of a perfect forecast",
        "EVPI",
        "The result with perfect foresight minus the best design.",
    ),
    "sr": Term("One fixed plan", "SR", "One design and one plan, whatever happens."),
    "lp": Term(
        "Upper limit",
        "LP",
        "With perfect foresight, and if decisions could be taken in part (the LP relaxation).",
    ),
}
_COST_TERMS = {
    "lp": _TERMS["lp"]._replace(title="Lower limit"),
    "ev": _TERMS["ev"]._replace(meaning="The least cost if the average future were certain."),
    "eev": _TERMS["eev"]._replace(meaning="What that design costs in the real scenarios."),
    "vss": _TERMS["vss"]._replace(meaning="The design for the average minus the best design."),
    "evpi": _TERMS["evpi"]._replace(
        meaning="The best design minus the result with perfect foresight."
    ),
}
