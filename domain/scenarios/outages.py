"""Outages as events: a site loses all or part of its capacity, without warning."""

from collections.abc import Sequence
from typing import NamedTuple

from domain.data.chain import Chain, fold, make_row
from domain.scenarios.combinations import Event
from domain.scenarios.events import Changed, NewEvent, with_events

ONE_AT_A_TIME = "outage"


class Outage(NamedTuple):
    site: str  # a plant, a depot or a vendor, or a group of them
    period: str
    chance: float
    share: float = 1.0  # of that period


def with_outages(
    chain: Chain, outages: Sequence[Outage], one_at_a_time: bool = False, most: int | None = None
) -> Changed:
    """Each replaces an outage of the same site and period. Only the next period knows of it."""
    periods = [*map(fold, chain.names("periods"))]
    added = [
        NewEvent(
            Event(
                f"{site} outage",
                chance,
                periods.index(fold(period)) + 1,
                ONE_AT_A_TIME if one_at_a_time else "",
            ),
            "factors",
            make_row(
                "factors",
                applies_to="capacity",
                place=site,
                period=period if periods[1:] else None,
                factor=round(1 - share, 12),
            ),
        )
        for site, period, chance, share in outages
    ]
    return with_events(chain, added, most=most)
