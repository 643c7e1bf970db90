"""A design: the decisions taken before the future is known."""

from collections.abc import Mapping
from dataclasses import dataclass, field
from numbers import Real
from typing import Any

from domain.data.problems import InputError

_SHAPE = 'A design looks like {"plants": {"Lyon": 2}, "sources": {"Frame": ["Lyon"]}}.'
_PARTS = ("plants", "sources", "assignments")


@dataclass(frozen=True)
class Design:
    """It lists only what is selected. `plants` includes the depots."""

    plants: Mapping[str, int] = field(default_factory=dict)  # the level built at the start
    sources: Mapping[str, tuple[str, ...]] = field(default_factory=dict)  # each item's sites
    # The site of each single-sourced market. Evaluating a design chooses those that it leaves out.
    assignments: Mapping[str, str] = field(default_factory=dict)
    choose_sources: bool = False  # If true, evaluating also chooses the sources of unlisted items.
    # Asks for today's network, which the study's rules do not bind. No result or file carries it.
    is_today: bool = field(default=False, repr=False)
    as_is: bool = field(default=False, repr=False)  # likewise, for today's in the actual shares

    @property
    def opens_nothing(self) -> bool:
        return not self.plants and not self.sources

    def to_dict(self) -> dict[str, Any]:
        document: dict[str, Any] = {
            "plants": dict(self.plants),
            "sources": {item: list(sites) for item, sites in self.sources.items()},
        }
        if self.assignments:
            document["assignments"] = dict(self.assignments)
        if self.choose_sources:
            document["choose_sources"] = True
        return document

    @classmethod
    def from_dict(cls, document: object) -> "Design":
        """Read a design, alone or inside the JSON of a run."""
        if isinstance(document, dict) and "design" in document:
            document = document["design"]
            if document is None:
                raise InputError("That run has no design. Give one that found a design.")
        if not isinstance(document, dict) or document.keys() - {*_PARTS, "choose_sources"}:
            raise InputError(f"This is not a design. {_SHAPE}")
        plants, sources, assignments = (document.get(part, {}) for part in _PARTS)
        choose = document.get("choose_sources", False)
        if not isinstance(choose, bool) or not all(
            isinstance(part, dict) for part in (plants, sources, assignments)
        ):
            raise InputError(f"This is not a design. {_SHAPE}")
        for plant, level in plants.items():
            if isinstance(level, bool) or not isinstance(level, Real) or level < 0 or level % 1:
                raise InputError(f"The level of {plant} must be a whole number. {_SHAPE}")
        for item, sites in sources.items():
            if not isinstance(sites, list | tuple) or not all(isinstance(s, str) for s in sites):
                raise InputError(f"The sources of {item} must be a list of names. {_SHAPE}")
        for market, site in assignments.items():
            if not isinstance(site, str):
                raise InputError(f'The assignment of {market} must be one name, such as "Lyon".')
        return cls(
            {plant: int(level) for plant, level in plants.items() if level},
            {item: tuple(sites) for item, sites in sources.items()},
            dict(assignments),
            choose,
        )
