"""Gives each name a number, and looks up the tables with blank keys by those numbers."""

from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass, field

from domain.data.chain import Chain, fold
from domain.data.kinds import FACTOR_PLACES
from domain.data.problems import Problem
from domain.data.tables import PLACES
from domain.resolving.figures import Figures, as_figures
from domain.resolving.records import numbering
from domain.resolving.wildcard_table import Things, WildcardTable

Numbering = Mapping[str, int]
_SUBJECTS = numbering(list(FACTOR_PLACES))


@dataclass(frozen=True)
class NumberedNames:
    chain: Chain
    item_of: Numbering
    site_of: Numbering  # plants and depots, then vendors
    market_of: Numbering
    when: tuple[Numbering, Numbering]  # periods and scenarios
    _read: dict[str, WildcardTable] = field(default_factory=dict)
    _ties: list[list[Problem]] = field(default_factory=list)

    def table(self, name: str, keys: Sequence[Numbering], things: Things) -> WildcardTable:
        """Match a table to `things`. `keys` number its key columns before period and scenario."""
        if name not in self._read:
            self._read[name] = WildcardTable(self.chain, name, (*keys, *self.when), [])
        table = self._read[name].about(things)
        self._ties.append(table.ties)
        return table

    @property
    def ties(self) -> list[Problem]:
        return [tie for ties in self._ties for tie in ties]

    def factors(self, things: Iterable[tuple[str, int, str]]) -> Figures:
        """The factor on each thing. A thing is what it applies to (or ""), an item and a place."""
        if not self.chain.rows("factors"):
            periods, scenarios = map(len, self.when)
            return as_figures(1.0, (scenarios, sum(1 for _ in things), periods))
        # A market may have a plant's name: applies_to tells them apart.
        place_of = numbering([name for table in PLACES for name in self.chain.names(table)])
        subjects = {**_SUBJECTS, "": len(_SUBJECTS)}
        keys = [(subjects[subject], item, place_of[fold(place)]) for subject, item, place in things]
        return self.table("factors", (subjects, self.item_of, place_of), keys).product("factor")
