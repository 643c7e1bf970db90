"""Checks the table `actuals`: each row by itself, and then against the model."""

from collections.abc import Iterator
from dataclasses import replace

from domain.baseline.obstacles import doubts, obstacles
from domain.checks.messages import is_empty, shown
from domain.data.chain import Chain, fold
from domain.data.problems import Place, Problem, capped
from domain.data.route_uses import has_rows
from domain.resolving.resolved import ResolvedChain

_WHICH_END = "Fill in destination for a transfer to a plant or depot, or market for a delivery."


def actual_row_problems(chain: Chain) -> Iterator[Problem]:
    return capped(_row_problems(chain))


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
        remedy = f"{problem.remedy} Until then, the network as it runs cannot be costed."
        yield replace(problem, remedy=remedy, severity="warning")
    yield from doubts(chain, data)
