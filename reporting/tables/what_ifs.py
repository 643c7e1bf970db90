"""Close calls, sweeps and the frontier as tables, for the terminal, the window and reports."""

from collections.abc import Callable, Sequence

from domain.comparisons import sweeps
from domain.comparisons.close_calls import Alternative, no_design_reason
from domain.comparisons.design_changes import change_in_words
from domain.comparisons.frontier import FrontierPoint
from domain.comparisons.parameters import SWING
from domain.comparisons.sweeps import Sweep, Swing
from domain.results.aim import Aim
from domain.results.run import Run
from domain.wording import lower_first, money, percent
from reporting.tables.table import (
    ResultColumn,
    ResultTable,
    money_column,
    share_column,
    text_columns,
)
from reporting.text.decisions import headline

RANGE_NOTE = "Where the search was cut short, the cost lies within the range that is given."


def close_call_table(calls: Sequence[Alternative], best: Run) -> ResultTable:
    columns = [ResultColumn("Instead"), ResultColumn("Would cost", "figure"), share_column("Share")]
    columns += [ResultColumn("Verdict"), ResultColumn("And would")]
    rows = [
        (
            *(call.action, call.cost_text(best.chain.currency)),
            *(call.share if call.is_exact else None, call.verdict),
            call.consequence if call.loss is not None else f"({no_design_reason(call.run)})",
        )
        for call in calls
    ]
    return ResultTable(columns, rows).without_empty()


def close_call_figures(calls: Sequence[Alternative], aim: Aim) -> ResultTable:
    """The close calls with their costs as numbers."""
    columns = [ResultColumn("Instead"), *map(money_column, ("Would cost", "At least", "At most"))]
    rows = [(c.action, c.loss, *c.known_range, c.verdict, c.sentence) for c in calls]
    return ResultTable([*columns, *text_columns("Verdict", "In words")], rows, aim.currency)


def sweep_figures(found: Sequence[Sweep], aim: Aim) -> ResultTable:
    """The points of several sweeps in one table."""
    rows = [
        (s.title, s.text_of(p), *map(aim.figure, (p.run.objective, p.unchanged)), p.design_text)
        for s in found
        for p in s.points
    ]
    columns = text_columns("Varied", "Value")
    columns += [*map(money_column, ("Best result", "Recommended")), ResultColumn("Best design")]
    return ResultTable(columns, rows, aim.currency)


def sweep_table(sweep: Sweep) -> ResultTable:
    aim = Aim.of(sweep.best.chain)
    columns = [
        ResultColumn(sweep.title),
        money_column("Best result"),
        money_column("Difference" if sweep.is_of_a_limit else "Recommended"),
    ]
    rows = [
        (
            sweep.text_of(point),
            aim.figure(point.run.objective),
            aim.figure(sweep.shift(point)) if sweep.is_of_a_limit else _unchanged(point, aim),
            f"{letter}: {lower_first(point.design_text)}" if letter else point.design_text,
        )
        for point, letter in zip(sweep.points, sweep.letters, strict=True)
    ]
    return ResultTable([*columns, ResultColumn("Best design")], rows, aim.currency)


def _unchanged(point: sweeps.SweepPoint, aim: Aim) -> float | str | None:
    is_impossible = point.unchanged is None and point.run.status != "failed"
    return "not possible" if is_impossible else aim.figure(point.unchanged)


def swing_table(swings: Sequence[Swing]) -> ResultTable:
    """How far the best result moves when each factor is lowered or raised."""
    aim, sides = Aim.of(swings[0].sweep.best.chain), [f"{s}{percent(SWING)}" for s in "−+"]
    rows = []
    for swing in swings:
        ends = swing.low, swing.high
        shifts = (aim.figure(swing.sweep.shift(point)) for point in ends)
        changes = [
            f"At {side}: {lower_first(point.design_text)}"
            for side, point in zip(sides, ends, strict=True)
            if point.change or point.run.objective is None
        ]
        is_proved = all(point.run.status == "optimal" for point in ends)
        same = "As recommended" + ("" if is_proved else " (not proved)")
        rows.append((swing.sweep.title, *shifts, ". ".join(changes) or same))
    columns = [ResultColumn("Factor"), *(money_column(f"At {side}") for side in sides)]
    return ResultTable([*columns, ResultColumn("Best design")], rows, aim.currency)


def frontier_words(points: Sequence[FrontierPoint]) -> list[str]:
    """The first design, and how each of the others differs from the one before it."""
    texts = []
    for earlier, (*_, run) in zip([None, *points], points, strict=False):
        text = headline(run)
        if earlier and earlier.run.design and run.design and headline(earlier.run) == text:
            change = change_in_words(earlier.run.design, run.design)
            if change:
                text += f", with {change}" if change.startswith("other") else f": {change}"
        texts.append(text if run.status == "optimal" else f"{text} (not proved)")
    return texts


def frontier_table(points: Sequence[FrontierPoint], aim: Aim, level: float) -> ResultTable:
    columns = [
        ResultColumn("Design"),
        *map(money_column, ("Expected", f"Worst {percent(1 - level)}")),
    ]
    rows = [
        (f"{number}. {words}", aim.figure(point.mean), aim.figure(point.tail))
        for number, (point, words) in enumerate(zip(points, frontier_words(points), strict=True), 1)
    ]
    return ResultTable(columns, rows, aim.currency)


def frontier_sentence(
    points: Sequence[FrontierPoint],
    aim: Aim,
    level: float,
    shown: Callable[[float, str], str] = money,
) -> str:
    boldest, safest = points[0], points[-1]
    worst = f"the worst {percent(1 - level)} of cases"
    if boldest is safest:
        return f"There is no trade to make: one design is best both on average and in {worst}."
    cost = shown(boldest.mean - safest.mean, aim.currency)
    gain = shown(safest.tail - boldest.tail, aim.currency)
    return aim.says(
        f"The safest design gives up {cost} of expected profit, and earns {gain} more in {worst}.",
        f"The safest design adds {cost} of expected cost, and saves {gain} in {worst}.",
    )
