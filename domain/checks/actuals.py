"""Checks the table `actuals`: each row by itself, and then against the model."""

from collections.abc import Iterator
from dataclasses import replace

from domain.baseline.obstacles import doubts, obstacles
from domain.checks.messages import cells_of, is_empty, shown, summarised
from domain.data.baseline_table import ACTUALS
from domain.data.chain import Chain, fold
from domain.data.problems import Fix, Place, Problem, capped
from domain.data.route_uses import has_rows
from domain.resolving.resolved import ResolvedChain

_WHICH_END = "Fill in destination for a transfer to a plant or depot, or market for a delivery."


def actual_row_problems(chain: Chain) -> Iterator[Problem]:
    yield from capped(_row_problems(chain))
    if chain.rows("actuals"):
        yield from _in_the_wrong_column(chain, "destination", "market", "a market")
        yield from _in_the_wrong_column(chain, "market", "destination", "a plant or depot")


def _in_the_wrong_column(chain: Chain, column: str, other: str, noun: str) -> Iterator[Problem]:
    own, others = (
        set(map(fold, chain.names(ACTUALS.column(name).refers_to[0]))) for name in (column, other)
    )
    cells, beside = chain.column("actuals", column), chain.column("actuals", other)
    misplaced = others - own
    if rows := [at for at, cell in enumerate(cells) if fold(cell) in misplaced]:
        moves = (
            ((Place("actuals", at, column), None), (Place("actuals", at, other), cells[at]))
            for at in rows
            if not fold(beside[at])
        )
        edits = tuple(edit for move in moves for edit in move)
        problem = summarised(
            cells_of("actuals", rows, column),
            f"{shown(cells[rows[0]])} is {noun}.",
            f"Move it to the column {other}.",
            Fix(f"Move to {other}", edits) if edits else None,
        )
        yield replace(problem, severity="error")


def _row_problems(chain: Chain) -> Iterator[Problem]:
    for at, row in enumerate(chain.rows("actuals")):
        *_, destination, market, quantity, _ = row
        if fold(destination) and fold(market):
            message = f"This row has both a destination, {shown(destination)}, and a market."
            yield Problem(Place("actuals", at, "market"), message, f"Clear one. {_WHICH_END}")
        elif not (fold(destination) or fold(market) or is_empty(row)):
            message = "This row has neither a destination nor a market."
            yield Problem(Place("actuals", at, "destination"), message, _WHICH_END)
        elif not (fold(quantity) or is_empty(row)):
            place, remedy = Place("actuals", at, "quantity"), "Fill it in, or delete the row."
            yield Problem(place, "The quantity is blank, so it counts as 0.", remedy, "warning")


def actual_network_problems(chain: Chain, data: ResolvedChain) -> Iterator[Problem]:
    """These are warnings, since the actuals bind no solve but that of the network as it runs."""
    if not has_rows(chain, "actuals"):
        return
    for problem in obstacles(chain, data):
        remedy = (
            f"{problem.remedy} Until then, the cost of the network as it runs cannot be worked out."
        )
        yield replace(problem, remedy=remedy, severity="warning")
    yield from doubts(chain, data)
