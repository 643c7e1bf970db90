"""The measures of a run in the planner's words."""

from collections.abc import Iterator
from typing import NamedTuple

from domain.results.measures import Analysis, Measure
from domain.results.run import Run
from domain.text.wording import NO_VALUE, listing, money, number, percent, tail_name

STATISTICS_TITLES = {
    "rp": "This design",
    "eev": "Design for the average",
    "ws": "With perfect foresight",
}


def measure_text(measure: Measure, currency: str = "") -> str:
    """The value, or its range where a gap is open."""
    low, high = measure.range or (measure.value, measure.value)
    if low is not None and high is not None:
        same = number(low) == number(high)
        return (
            money(low, currency) if same else f"{money(low, currency)} to {money(high, currency)}"
        )
    if low is not None:
        return f"at least {money(low, currency)}"
    return NO_VALUE if high is None else f"at most {money(high, currency)}"


def sentences(run: Run) -> list[str]:
    """What the design is worth and what it risks. Nothing for a run that was not analysed."""
    if run.analysis is None or run.analysis.rp.value is None:
        return []
    found, currency = run.analysis, run.chain.currency
    if len(run.scenarios) == 1:
        return ["There is one scenario, so there is no uncertainty to put a value on."]
    return [*_average(found, currency), *_foresight(found, currency), *_risk(run, found)]


def statistics_rows(run: Run) -> list[list[str]]:
    """The paper's Table 7 with the tail added: a header, then a row for each statistic."""
    found = run.analysis.statistics if run.analysis else {}
    level, currency = run.settings.cvar_level, run.chain.currency
    titles = (
        *("", "Expected profit", "Best case (chance)", "Worst case (chance)", "Chance of a loss"),
        *("Variation", f"Edge of the worst {percent(1 - level)}", tail_name(level)),
    )
    columns = [
        (
            title,
            money(each.mean, currency),
            f"{money(each.best, currency)} ({percent(each.best_weight)})",
            f"{money(each.worst, currency)} ({percent(each.worst_weight)})",
            percent(each.loss_probability),
            NO_VALUE if each.variation is None else f"{each.variation:.2f}",
            money(each.var, currency),
            money(each.cvar, currency),
        )
        for key, title in STATISTICS_TITLES.items()
        if (each := found.get(key))
    ]
    return [list(row) for row in zip(titles, *columns, strict=True)] if columns else []


def _is_nothing(measure: Measure) -> bool:
    return all(end is not None and number(end) == "0" for end in measure.range or [measure.value])


def _is_telling(measure: Measure) -> bool:
    """That a gain is at least 0 goes without saying."""
    return measure.value is not None and measure.range != (0, None)


def _average(found: Analysis, currency: str) -> Iterator[str]:
    if found.eev_fails_in:
        yield (
            "Planning for the average would give a design that cannot be operated in "
            f"{listing(found.eev_fails_in, 5)}."
        )
    elif _is_nothing(found.vss):
        yield "Planning for the average would do just as well here."
    elif _is_telling(found.vss):
        cost = measure_text(found.vss, currency)
        yield f"Planning for the average would cost {cost} of expected profit."
    if found.eev.value is not None and measure_text(found.ev) != measure_text(found.eev):
        yield (
            f"The average future promises {measure_text(found.ev, currency)}, but its design earns "
            f"{measure_text(found.eev, currency)} across the scenarios."
        )


def _foresight(found: Analysis, currency: str) -> Iterator[str]:
    if _is_nothing(found.evpi):
        yield "A perfect forecast would add nothing: one design is best in every scenario."
    elif _is_telling(found.evpi):
        yield f"A perfect forecast would be worth {measure_text(found.evpi, currency)}."
    if found.sr.value is not None and measure_text(found.sr) != measure_text(found.rp):
        yield (
            "Keeping to one fixed plan whatever happens would earn "
            f"{measure_text(found.sr, currency)}."
        )


def _risk(run: Run, found: Analysis) -> Iterator[str]:
    ours, average = found.statistics.get("rp"), found.statistics.get("eev")
    if ours is None or not ours.deviation:
        return
    currency = run.chain.currency
    chance = percent(ours.loss_probability)
    loss = f"The chance of a loss is {chance}" if ours.loss_probability else "No scenario is a loss"
    worst = f"{loss}, and the worst case is {money(ours.worst, currency)}"
    if average and number(average.worst) != number(ours.worst):
        worst += f", against {money(average.worst, currency)} with the design for the average"
    yield f"{worst}."
    given_up = (found.rp.value or 0.0) - ours.mean
    if run.settings.cvar_weight and number(given_up) != "0":
        yield f"Guarding against risk gives up {money(given_up, currency)} of expected profit."


class Term(NamedTuple):
    title: str  # in the planner's words
    symbol: str  # in the paper's
    meaning: str


TERMS = {
    "lp": Term("Upper limit", "LP", "The relaxation: foresight, and any fraction of a decision."),
    "ws": Term("With perfect foresight", "WS", "Each scenario gets its own best design."),
    "rp": Term("Best design", "RP", "One design for all scenarios, each run as well as it can be."),
    "ev": Term("Promised by the average", "EV", "The best profit if the average future were sure."),
    "eev": Term("Design for the average", "EEV", "What that design earns in the real scenarios."),
    "sr": Term("One fixed plan", "SR", "One design and one plan, whatever happens."),
    "vss": Term("Gain over planning for the average", "VSS", "The best design less EEV."),
    "evpi": Term("Worth of a perfect forecast", "EVPI", "WS less the best design."),
}
