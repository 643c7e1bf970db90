"""The study's limits as tables: what each asks, where it stands, and whether it binds."""

from domain.comparisons.study import name_of_given
from domain.data.chain import fold
from domain.results.run import Run
from domain.wording import upper_first
from reporting.tables.table import (
    ResultColumn,
    ResultTable,
    amount_column,
    share_column,
    text_columns,
)
from reporting.text.limits import ROOM_NOTE, TODAY_NOTE, LimitWords, limit_words

_RANGE = "The least and the most, over the periods and scenarios."


def limits_table(run: Run, today: Run | None = None) -> ResultTable:
    """A row for each limit, with its name first. It has no rows in a study without limits."""
    own, theirs = limit_words(run), _by_name(today)
    if not own:
        return ResultTable()
    rows = [
        (
            *(each.name, each.rule, each.stands_at, each.verdict, each.missed),
            theirs[fold(each.name)].in_short if fold(each.name) in theirs else "",
        )
        for each in own
    ]
    columns = [
        *text_columns("Limit", "Rule"),
        ResultColumn("Stands at", tip=_RANGE),
        ResultColumn("Status", tip=ROOM_NOTE),
        ResultColumn(
            "Missed in all",
            "figure",
            tip="The average over the scenarios, added up over the periods.",
        ),
        ResultColumn(_name_of(today), tip=_RANGE),
    ]
    return ResultTable(columns, rows, run.chain.currency).without_empty()


def limits_note(run: Run, today: Run | None = None) -> str:
    """What must be read with the table."""
    said = []
    if any(each.least != each.most or each.least_share != each.most_share for each in run.limits):
        said.append(
            "A range covers all periods and scenarios, and everything that a limit applies to."
        )
    if any(each.missed for each in run.limits):
        said.append(
            "The amount missed is the average over the scenarios, added up over the periods."
        )
    if not run.stands_today and not all(each.binds for each in run.limits):
        said.append(ROOM_NOTE)
    if run.stands_today or (today and today.stands_today and _by_name(today)):
        said.append(TODAY_NOTE)
    return " ".join(said)


def limits_ledger(run: Run, today: Run | None = None) -> ResultTable:
    """The workbook's layout, with numbers in place of words."""
    theirs, rows = _by_name(today), []
    for each in limit_words(run):
        found, other = each.standing, theirs.get(fold(each.name))
        rows.append(
            (
                *(each.name, each.rule, each.verdict, each.unit, found.least, found.most),
                *(found.least_share, found.most_share, found.missed),
                None if run.stands_today else found.chance_binds,
                other.in_short if other else None,
            )
        )
    columns = [
        *text_columns("Limit", "Rule", "Status", "Unit"),
        *map(amount_column, ("Least", "Most")),
        *map(share_column, ("Least share", "Most share")),
        amount_column("Missed, expected"),
        share_column("Chance that it binds"),
        ResultColumn(_name_of(today)),
    ]
    return ResultTable(columns, rows, run.chain.currency).without_empty() if rows else ResultTable()


def _name_of(today: Run | None) -> str:
    return upper_first(name_of_given(today)) if today else "Today's network"


def _by_name(run: Run | None) -> dict[str, LimitWords]:
    found = limit_words(run.where_operable or run) if run else []
    return {fold(each.name): each for each in found}
