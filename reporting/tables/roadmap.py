"""A roadmap, and the worth of waiting, as tables."""

from domain.comparisons.ranges import signed_text
from domain.comparisons.waiting import waiting_of, worth_of_foresight, worth_of_waiting
from domain.results.aim import Aim
from domain.results.run import Run
from domain.results.working_levels import working_moves
from domain.wording import NO_VALUE, rounded, upper_first
from reporting.tables.measures import measure_text, result_as_read
from reporting.tables.table import (
    ResultColumn,
    ResultTable,
    Row,
    money_column,
    share_column,
    text_columns,
)
from reporting.text.decisions import site_noun

_WAYS = {
    "Commit today": "All building and closing is fixed now.",
    "Wait and see": "Each decision uses what is known by then.",
    "Full foresight": "Later decisions are made as if the whole future were known.",
}


def roadmap_table(run: Run) -> ResultTable:
    """A row for what each site does now, and one for each later step."""
    roadmap = run.roadmap
    moves = working_moves(run.chain, roadmap.design) if run.scenarios else {}
    rows: list[Row] = [
        ("Now", move.capitalize(), site, roadmap.standing.get(site, 0), 1.0, None, None)
        for site, move in moves.items()
    ]
    for stage in roadmap.stages:
        who = (upper_first(stage.condition), "; ".join(stage.scenarios))
        rows += [
            (period, action.capitalize(), site, level, stage.probability, *who)
            for period, action, site, level in stage.steps
        ]
    columns = text_columns("When", "Decision", site_noun(run.chain).capitalize())
    columns += [ResultColumn("Level", "whole"), share_column("Chance")]
    return ResultTable([*columns, *text_columns("Condition", "In scenarios")], rows)


def later_steps_table(run: Run, scenario: str | None = None) -> ResultTable:
    """The later steps alone, of all scenarios or of one."""
    roadmap, table = run.roadmap, roadmap_table(run)
    takers = [stage.scenarios for stage in roadmap.stages for _ in stage.steps]
    later = zip(table.rows[len(table.rows) - len(takers) :], takers, strict=True)
    rows = [row for row, who in later if scenario is None or scenario in who]
    return ResultTable(table.columns, rows).without("In scenarios")


def waiting_table(run: Run) -> ResultTable:
    """The three ways to decide. Where a gap is open, a figure is its range in words."""
    if (waiting := waiting_of(run)) is None:
        return ResultTable()
    aim, loss = Aim.of(run.chain), worth_of_waiting(waiting)
    differences = (loss and -loss, None, worth_of_foresight(waiting))
    rows: list[Row] = []
    for (title, meaning), found, difference in zip(
        _WAYS.items(), waiting, differences, strict=True
    ):
        measure = result_as_read(found, aim)
        value = measure_text(measure, "", rounded) if measure.range else measure.value
        change = difference and difference.as_read(aim)
        shown = change and (change.found if change.is_narrow else signed_text(change))
        rows.append((title, NO_VALUE if value is None else value, shown, meaning))
    columns = [ResultColumn("How to decide"), money_column(aim.expected)]
    columns += [money_column("Against waiting"), ResultColumn("Meaning")]
    return ResultTable(columns, rows, aim.currency, tones=["", "strong", ""])


def roadmap_tables(run: Run) -> dict[str, ResultTable]:
    """By title, as far as the run has them."""
    tables = {"Roadmap": roadmap_table(run)} if run.roadmap.has_timing else {}
    return tables | ({"Worth of waiting": waiting_table(run)} if waiting_of(run) else {})
