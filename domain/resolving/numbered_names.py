"""Gives each name a number, and looks up the tables with blank keys by those numbers."""

from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass, field
from functools import cache, cached_property

import numpy as np

from domain.data.chain import Chain, fold
from domain.data.groups import as_market
from domain.data.kinds import FACTOR_PLACES, MARKET
from domain.data.problems import Problem
from domain.resolving.figures import Figures, as_figures
from domain.resolving.pairs import Indices
from domain.resolving.records import numbering
from domain.resolving.wildcard_table import Things, WildcardTable

Numbering = Mapping[str, int]
NO_ITEM = -1
_SUBJECTS = numbering([*FACTOR_PLACES, ""])
_OF_MARKETS = {subject for subject, kinds in FACTOR_PLACES.items() if kinds == (MARKET,)}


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
        """Each pair of rows once, though it may tie in several lookups."""
        ties = [tie for ties in self._ties for tie in ties]
        first = {(tie.place, tie.related): tie for tie in reversed(ties)}
        return [tie for tie in ties if first[tie.place, tie.related] is tie]

    def factors(self, things: Iterable[tuple[str, int, str]], at_markets: bool = False) -> Figures:
        """The factor on each thing. A thing is what it applies to (or ""), an item and a place.

        NO_ITEM and the place "" match only blanks. A market may have a plant's name, so where
        the place can be either, `at_markets` says which these are.
        """
        if not self.chain.rows("factors"):
            periods, scenarios = map(len, self.when)
            return as_figures(1.0, (scenarios, sum(1 for _ in things), periods))
        item_of, place_of = {**self.item_of, "": len(self.item_of)}, self._place_of

        @cache
        def place(name: str, is_market: bool) -> int:
            return place_of[as_market(fold(name)) if is_market and name else fold(name)]

        keys = [
            (
                _SUBJECTS[subject],
                item % len(item_of),
                place(at, at_markets or subject in _OF_MARKETS),
            )
            for subject, item, at in things
        ]
        return self.table("factors", (_SUBJECTS, item_of, place_of), keys).product("factor")

    def duties(
        self, items: Indices, origins: Indices, ends: Indices, to_markets: bool
    ) -> WildcardTable:
        """Match `duties` to routes. Origins are numbered as sites, and ends as plants or markets.

        No row matches a route that starts inside its destination.
        """
        things = np.stack([items, origins, ends + self._sites if to_markets else ends], axis=1)
        return self.table("duties", (self.item_of, self.site_of, self._place_of), things)

    @cached_property
    def _sites(self) -> int:
        return max(self.site_of.values(), default=-1) + 1

    @cached_property
    def _place_of(self) -> Numbering:
        """The sites, then the markets, and then no place."""
        markets = {as_market(name): self._sites + at for name, at in self.market_of.items()}
        return {**self.site_of, **markets, "": self._sites + len(markets)}
