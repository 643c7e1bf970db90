"""Close calls, sweeps and the frontier as tables, for the terminal, the window and reports."""

from collections.abc import Callable, Sequence

from domain.comparisons import ranges
from domain.comparisons.close_calls import Alternative, no_design_reason
from domain.comparisons.design_changes import change_in_words
from domain.comparisons.frontier import FrontierPoint
from domain.comparisons.parameters import SWING
from domain.comparisons.ranges import Estimate
from domain.comparisons.sweeps import Sweep, SweepPoint, Swing
from domain.results.aim import Aim
from domain.results.run import Run
from domain.results.statuses import is_unproved
from domain.wording import lower_first, money, percent
from reporting.tables.table import (
    ResultColumn,
    ResultTable,
    Row,
    money_column,
    text_columns,
)
from reporting.text.decisions import headline


def open_gap_note(calls: Sequence[Alternative]) -> str:
    """What the figures of the close calls mean where a gap is open. Empty if none is."""
    if all(call.is_exact or call.run.status == "infeasible" for call in calls):
        return ""
    if calls[0].weighs_risk:
        return (
            "Some results are not proved optimal, so the figures are those of the best designs "
            "found."
        )
    return "Where a result is not proved optimal, the cost lies within the range that is given."


def _worst(run: Run) -> str:
    return f"worst {percent(1 - run.settings.cvar_level)}"


def _side_titles(best: Run) -> tuple[str, str]:
    noun = Aim.of(best.chain).title
    return f"{noun} on average", f"In the {_worst(best)}"


def close_call_table(calls: Sequence[Alternative], best: Run) -> ResultTable:
    """With a risk weight, it gives the change on average and in the worst cases."""
    aim, weighs_risk = Aim.of(best.chain), bool(best.settings.cvar_weight)

    def figures(call: Alternative) -> Row:
        if not weighs_risk:
            return [call.cost_text(aim.currency)]
        if not call.sides:
            return None, None
        return [ranges.more_or_less(side, aim) for side in call.sides]

    amounts = [ResultColumn("Would cost", "figure")]
    if weighs_risk:
        amounts = [ResultColumn(title, "figure") for title in _side_titles(best)]
    rows = [
        (
            call.action,
            *figures(call),
            call.verdict,
            call.consequence if call.loss is not None else f"({no_design_reason(call.run)})",
        )
        for call in calls
    ]
    columns = [ResultColumn("Instead"), *amounts, *text_columns("Verdict", "And would")]
    return ResultTable(columns, rows).without_empty()


def close_call_figures(calls: Sequence[Alternative], aim: Aim) -> ResultTable:
    """The close calls with their costs as numbers."""

    def figures(call: Alternative) -> Row:
        if not call.weighs_risk:
            return call.loss, *call.known_range
        return [0.0 - side.found for side in call.sides] if call.sides else (None, None)

    titles = ["Would cost", "At least", "At most"]
    if calls and calls[0].weighs_risk:
        titles = ["Would cost on average", f"Would cost in the {_worst(calls[0].best)}"]
    columns = [ResultColumn("Instead"), *map(money_column, titles)]
    rows = [(call.action, *figures(call), call.verdict, call.sentence) for call in calls]
    return ResultTable([*columns, *text_columns("Verdict", "In words")], rows, aim.currency)


def best_cells(sweep: Sweep, point: SweepPoint, is_proved: bool) -> dict[str, float | None]:
    """The profits of the best design at a value, by the titles of their columns."""
    cells = {"Best result" if is_proved else "Best found": point.run.expected_profit}
    if sweep.weighs_risk:
        cells[f"Its {_worst(sweep.best)}"] = point.found.tail if point.found else None
    elif not is_proved:
        cells["Best possible"] = point.run.bound
    return cells


def _kept_cells(sweep: Sweep, point: SweepPoint, name: str) -> dict[str, float | None]:
    """Likewise for the recommended design. `name` begins the title of its worst cases."""
    cells = {"Recommended": point.kept_profit}
    if sweep.weighs_risk:
        cells[f"{name} {_worst(sweep.best)}"] = point.kept.tail if point.kept else None
    return cells


def sweep_figures(found: Sequence[Sweep], aim: Aim) -> ResultTable:
    """The points of several sweeps in one table."""
    is_proved, rows, cells = all(sweep.is_proved for sweep in found), [], {}
    for sweep in found:
        for point in sweep.points:
            cells = best_cells(sweep, point, is_proved) | _kept_cells(sweep, point, "Recommended,")
            amounts = map(aim.figure, cells.values())
            rows.append((sweep.title, sweep.text_of(point), *amounts, point.design_text))
    columns = [*text_columns("Varied", "Value"), *map(money_column, cells)]
    return ResultTable([*columns, ResultColumn("Best design")], rows, aim.currency)


def sweep_table(sweep: Sweep) -> ResultTable:
    aim, rows = Aim.of(sweep.best.chain), []
    cells: dict[str, float | str | None] = {}
    for point, letter in zip(sweep.points, sweep.letters, strict=True):
        profits = best_cells(sweep, point, sweep.is_proved)
        profits |= {} if sweep.is_of_a_limit else _kept_cells(sweep, point, "A's")
        cells = {title: aim.figure(profit) for title, profit in profits.items()}
        if sweep.is_of_a_limit:
            cells["Difference"] = change_cell(sweep.shift(point), aim)
        elif point.unchanged is None and point.run.status != "failed":
            cells["Recommended"] = "not possible"
        design = f"{letter}: {lower_first(point.design_text)}" if letter else point.design_text
        rows.append((sweep.text_of(point), *cells.values(), design))
    columns = [ResultColumn(sweep.title), *map(money_column, cells), ResultColumn("Best design")]
    return ResultTable(columns, rows, aim.currency)


def change_cell(gained: Estimate | None, aim: Aim) -> float | str | None:
    """A number, or its range in words where the gaps leave it open."""
    if gained is None:
        return None
    return aim.figure(gained.found) if gained.is_narrow else ranges.signed_text(gained.as_read(aim))


def swing_table(swings: Sequence[Swing]) -> ResultTable:
    """How far the best result moves when each factor is lowered or raised."""
    aim, sides = Aim.of(swings[0].sweep.best.chain), [f"{s}{percent(SWING)}" for s in "−+"]
    rows = []
    for swing in swings:
        ends = swing.low, swing.high
        shifts = (change_cell(swing.sweep.shift(point), aim) for point in ends)
        changes = [
            f"At {side}: {lower_first(point.design_text)}"
            for side, point in zip(sides, ends, strict=True)
            if point.change or point.run.objective is None
        ]
        doubt = " (not proved)" if any(is_unproved(point.run) for point in ends) else ""
        rows.append((swing.sweep.title, *shifts, ". ".join(changes) or f"As recommended{doubt}"))
    columns = [ResultColumn("Factor"), *(money_column(f"At {side}") for side in sides)]
    return ResultTable([*columns, ResultColumn("Best design")], rows, aim.currency)


def frontier_words(points: Sequence[FrontierPoint]) -> list[str]:
    """The first design, and how each of the others differs from the one before it."""
    texts = []
    for earlier, (*_, run) in zip([None, *points], points, strict=False):
        text = headline(run)
        if earlier and earlier.run.design and run.design and headline(earlier.run) == text:
            change = change_in_words(earlier.run, run)
            if change:
                text += f", with {change}" if change.startswith("other") else f": {change}"
        texts.append(f"{text} (not proved)" if is_unproved(run) else text)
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
    # A solve that found nothing new is not kept, so nothing proves that the list is complete.
    if boldest is safest:
        return (
            f"No trade-off was found: one design is the best found both on average and in {worst}."
        )
    cost = shown(boldest.mean - safest.mean, aim.currency)
    gain = shown(safest.tail - boldest.tail, aim.currency)
    return "The safest design found " + aim.says(
        f"gives up {cost} of expected profit, and earns {gain} more in {worst}.",
        f"adds {cost} of expected cost, and saves {gain} in {worst}.",
    )
