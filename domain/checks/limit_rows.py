"""Checks that each row of `limits` says something, and that all that it says can be used."""

from collections.abc import Iterator

from domain.checks.messages import is_number, shown
from domain.data.chain import Chain, fold
from domain.data.kinds import FOR_EACH, MEASURES, MEASURES_WITH_SHARES
from domain.data.problems import Fix, Place, Problem, warning
from domain.resolving.records import Record, distinct
from domain.wording import listing

_SHARES = "min_share", "max_share"
_NARROWING = tuple(dict.fromkeys(column for each in MEASURES.values() for column in each))


def limit_row_problems(chain: Chain) -> Iterator[Problem]:
    for row, limit in distinct(chain, "limits"):
        if (measure := fold(limit["measure"])) in MEASURES:
            for find in (_unusable_cells, _no_side, _shares_as_amounts, _share_of_itself, _free):
                yield from find(row, limit, measure)


def _can_use(measure: str, column: str, cell: object) -> bool:
    if column in _SHARES:
        return measure in MEASURES_WITH_SHARES
    if column == "for_each":
        return FOR_EACH.get(str(cell), "origin") in MEASURES[measure]
    return column in MEASURES[measure] or (column, cell) == ("by_weight", "no")


def _unusable_cells(row: int, limit: Record, measure: str) -> Iterator[Problem]:
    for column in (*_NARROWING, "for_each", *_SHARES):
        if (cell := fold(limit[column])) and not _can_use(measure, column, cell):
            place = Place("limits", row, column)
            others = listing((each for each in MEASURES if _can_use(each, column, cell)), 6)
            what = f"for_each {cell}" if column == "for_each" else column
            instead = ", and use min or max" if column in _SHARES else ""
            if column == "destination" and measure != "supply":
                instead = ", and name the sites as its origin"
            yield Problem(
                place,
                f"A limit on {measure} cannot use {what}: that is for {others}.",
                f"Clear it{instead}. Or choose another measure.",
                fix=Fix.writing("Clear it", [place], None),
            )


def _no_side(row: int, limit: Record, measure: str) -> Iterator[Problem]:
    if not any(fold(limit[column]) for column in ("min", "max", *_SHARES)):
        shares = ", or a min_share or a max_share" if measure in MEASURES_WITH_SHARES else ""
        yield Problem(
            Place("limits", row, "min"),
            f"{shown(limit['limit'])} has no min or max, so it limits nothing.",
            f"Type a min or a max{shares}. Or delete the row.",
        )


def _shares_as_amounts(row: int, limit: Record, measure: str) -> Iterator[Problem]:
    for column in ("min", "max"):
        place, cell = Place("limits", row, column), limit[column]
        if not is_number(cell) or cell < 0:
            continue
        if measure in ("plants", "depots") and cell % 1:
            yield Problem(place, f"{shown(cell)} is not a whole number of sites.", "Round it.")
        elif measure in MEASURES_WITH_SHARES and 0 < cell < 1:
            share = place._replace(column=f"{column}_share")
            yield warning(
                place,
                f"{column} is an amount and not a share, so this means {shown(cell)} of one unit.",
                f"For {shown(100.0 * cell)}%, type it as the {share.column}.",
                fix=Fix(f"Move it to {share.column}", ((place, None), (share, cell))),
            )


def _share_of_itself(row: int, limit: Record, measure: str) -> Iterator[Problem]:
    """Items and destinations narrow the whole too, so they alone leave a share at 100%."""
    narrowing = ("origin",) if measure == "supply" else ("origin", "mode", "within", "within_days")
    if measure not in ("supply", "lanes") or fold(limit["for_each"]) in ("origin", "route"):
        return
    if not any(fold(limit[column]) for column in narrowing):
        for column in (each for each in _SHARES if is_number(limit[each])):
            yield warning(
                Place("limits", row, column),
                f"The share in {shown(limit['limit'])} is always 100%, because the row compares a "
                "total with itself.",
                "Name the origin whose share is meant, or set for_each to origin.",
            )


def _free(row: int, limit: Record, measure: str) -> Iterator[Problem]:
    if limit["penalty"] == 0:
        yield warning(
            Place("limits", row, "penalty"),
            f"With a penalty of 0, {shown(limit['limit'])} can be missed at no cost, so it does "
            "not change the plan.",
            "Leave the penalty blank if the limit must be kept, or type what it costs to miss it.",
        )
