"""The network as it stands today, and what a design does to each of its sites."""

from typing import Literal

from domain.data.chain import Chain, fold
from domain.results.design import Design

TODAY = "Today's network"  # the label of the run that costs it
Move = Literal["open", "keep", "enlarge", "shrink", "close"]


def todays_design(chain: Chain) -> Design | None:
    """The sites that have a current_level, with the rest left to be chosen. None without any."""
    levels = {
        str(record["plant"]).strip(): int(level)
        for record in chain.records("plants")
        if fold(record["plant"])
        and isinstance(level := record["current_level"], int | float)
        and 1 <= level < float("inf")
    }
    return Design(levels, choose_sources=True) if levels else None


def moves(chain: Chain, design: Design) -> dict[str, Move]:
    """By name, for each site that stands today or in the design."""
    today, built = (
        {fold(name): level for name, level in each.plants.items()}
        for each in (todays_design(chain) or Design(), design)
    )
    return {
        name: _move(today.get(fold(name), 0), built.get(fold(name), 0))
        for name in chain.names("plants")
        if fold(name) in today or fold(name) in built
    }


def _move(today: int, built: int) -> Move:
    if not today or not built:
        return "close" if today else "open"
    return "keep" if built == today else "enlarge" if built > today else "shrink"
