"""The measures of a run in the planner's words."""

from collections.abc import Callable, Iterator
from typing import NamedTuple

from domain.results.aim import Aim
from domain.results.measures import Analysis, Measure
from domain.results.run import Run
from domain.wording import NO_VALUE, listing, money, number, percent, tail_name

_LOSS = "Chance of a loss"
Shown = Callable[[float | None, str], str]  # an amount in a currency
_GAINS = ("vss", "evpi")
STATISTICS_TITLES = {
    "rp": "This design",
    "eev": "Design for the average",
    "ws": "With perfect foresight",
}


def as_read(found: Analysis, key: str, aim: Aim) -> Measure:
    """A measure with the sign that a person expects: a cost is positive, as a gain always is."""
    measure = found.measure(key)
    if not aim.is_cost or key in _GAINS:
        return measure
    ends = measure.range and (aim.figure(measure.range[1]), aim.figure(measure.range[0]))
    return Measure(aim.figure(measure.value), ends, measure.reason)


def measure_text(measure: Measure, currency: str = "", shown: Shown = money) -> str:
    """The value, or its range where a gap is open."""
    low, high = measure.range or (measure.value, measure.value)
    if low is not None and high is not None:
        same = shown(low, "") == shown(high, "")
        return (
            shown(low, currency) if same else f"{shown(low, currency)} to {shown(high, currency)}"
        )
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


def statistics_rows(run: Run) -> list[list[str]]:
    """The paper's Table 7 with the tail added: a header, then a row for each statistic."""
    found = run.analysis.statistics if run.analysis else {}
    level, aim = run.settings.cvar_level, Aim.of(run.chain)
    titles = (
        *("", aim.expected, "Best case (chance)", "Worst case (chance)", _LOSS),
        *("Variation", f"Edge of the worst {percent(1 - level)}", tail_name(level)),
    )
    columns = [
        (
            title,
            aim.money(each.mean),
            f"{aim.money(each.best)} ({percent(each.best_weight)})",
            f"{aim.money(each.worst)} ({percent(each.worst_weight)})",
            percent(each.loss_probability),
            NO_VALUE if each.variation is None else f"{each.variation:.2f}",
            aim.money(each.var),
            aim.money(each.cvar),
        )
        for key, title in STATISTICS_TITLES.items()
        if (each := found.get(key))
    ]
    rows = [list(row) for row in zip(titles, *columns, strict=True)] if columns else []
    return [row for row in rows if not (aim.is_cost and row[0] == _LOSS)]


def _differ(one: Measure, other: Measure, shown: Shown) -> bool:
    return measure_text(one, "", shown) != measure_text(other, "", shown)


def _is_nothing(measure: Measure) -> bool:
    return all(end is not None and number(end) == "0" for end in measure.range or [measure.value])


def _is_telling(measure: Measure) -> bool:
    """That a gain is at least 0 goes without saying."""
    return measure.value is not None and measure.range != (0, None)


def _average(found: Analysis, aim: Aim, shown: Shown) -> Iterator[str]:
    if found.eev_fails_in:
        yield (
            "Planning for the average would give a design that cannot be operated in "
            f"{listing(found.eev_fails_in, 5)}."
        )
    elif _is_nothing(found.vss):
        yield "Planning for the average would do just as well here."
    elif _is_telling(found.vss):
        cost = measure_text(found.vss, aim.currency, shown)
        more = aim.says("of expected profit", "more, as expected over the scenarios")
        yield f"Planning for the average would cost {cost} {more}."
    if found.eev.value is not None and _differ(found.ev, found.eev, shown):
        ev, eev = (
            measure_text(as_read(found, key, aim), aim.currency, shown) for key in ("ev", "eev")
        )
        yield (
            f"The average future promises {aim.says('', 'a cost of ')}{ev}, but its design "
            f"{aim.earn}s {eev} across the scenarios."
        )


def _foresight(found: Analysis, aim: Aim, shown: Shown) -> Iterator[str]:
    if _is_nothing(found.evpi):
        yield "A perfect forecast would add nothing: one design is best in every scenario."
    elif _is_telling(found.evpi):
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
    loss = f"The chance of a loss is {chance}" if ours.loss_probability else "No scenario is a loss"
    worst = aim.says(f"{loss}, and the worst case is ", "The dearest case costs ")
    worst += shown(aim.figure(ours.worst), aim.currency)
    if average and number(average.worst) != number(ours.worst):
        other = shown(aim.figure(average.worst), aim.currency)
        worst += f", against {other} with the design for the average"
    yield f"{worst}."
    given_up = (found.rp.value or 0.0) - ours.mean
    if run.settings.cvar_weight and number(given_up) != "0":
        verb, amount = aim.says("gives up", "adds"), shown(given_up, aim.currency)
        yield f"Guarding against risk {verb} {amount} of expected {aim.noun}."


class Term(NamedTuple):
    title: str  # in the planner's words
    symbol: str  # in the paper's
    meaning: str


def terms(aim: Aim) -> dict[str, Term]:
    return _TERMS | _COST_TERMS if aim.is_cost else _TERMS


_TERMS = {
    "lp": Term("Upper limit", "LP", "The relaxation: foresight, and any fraction of a decision."),
    "ws": Term("With perfect foresight", "WS", "Each scenario gets its own best design."),
    "rp": Term("Best design", "RP", "One design for all scenarios, each run as well as it can be."),
    "ev": Term("Promised by the average", "EV", "The best profit if the average future were sure."),
    "eev": Term("Design for the average", "EEV", "What that design earns in the real scenarios."),
    "sr": Term("One fixed plan", "SR", "One design and one plan, whatever happens."),
    "vss": Term("Gain over planning for the average", "VSS", "The best design less EEV."),
    "evpi": Term("Worth of a perfect forecast", "EVPI", "WS less the best design."),
}
_COST_TERMS = {
    "lp": _TERMS["lp"]._replace(title="Lower limit"),
    "ev": _TERMS["ev"]._replace(meaning="The least cost if the average future were sure."),
    "eev": _TERMS["eev"]._replace(meaning="What that design costs in the real scenarios."),
    "vss": _TERMS["vss"]._replace(meaning="EEV less the best design."),
    "evpi": _TERMS["evpi"]._replace(meaning="The best design less WS."),
}
