"""Gives each name a number, and looks up the tables with blank keys by those numbers."""

from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass, field

from domain.data.chain import Chain, fold
from domain.data.kinds import FACTOR_PLACES
from domain.data.problems import Problem
from domain.data.tables import PLACES
from domain.resolving.records import numbering
from domain.resolving.resolved import Floats
from domain.resolving.wildcard_table import WildcardTable

Numbering = Mapping[str, int]
_SUBJECTS = numbering(list(FACTOR_PLACES))


@dataclass(frozen=True)
class NumberedNames:
    chain: Chain
    item_of: Numbering
    site_of: Numbering  # plants and depots, then vendors
    market_of: Numbering
    when: tuple[Numbering, Numbering]  # periods and scenarios
    _opened: list[WildcardTable] = field(default_factory=list)

    def table(
        self, name: str, keys: Sequence[Numbering], things: Sequence[tuple[int, ...]]
    ) -> WildcardTable:
        """Match a table to `things`. `keys` number its key columns before period and scenario."""
        self._opened.append(WildcardTable(self.chain, name, (*keys, *self.when), things))
        return self._opened[-1]

    @property
    def ties(self) -> list[Problem]:
        return [tie for table in self._opened for tie in table.ties]

    def factors(self, things: Iterable[tuple[str, int, str]]) -> Floats | float:
        """The factor on each thing. A thing is what it applies to (or ""), an item and a place."""
        if not self.chain.rows("factors"):
            return 1.0
        # A market may have a plant's name: applies_to tells them apart.
        place_of = numbering([name for table in PLACES for name in self.chain.names(table)])
        subjects = {**_SUBJECTS, "": len(_SUBJECTS)}
        keys = [(subjects[subject], item, place_of[fold(place)]) for subject, item, place in things]
        return self.table("factors", (subjects, self.item_of, place_of), keys).product("factor")
