"""The modes of transport: their defaults for a route's figures, and their rate cards."""

from collections import defaultdict
from collections.abc import Iterator
from itertools import compress
from math import inf, nan
from typing import NamedTuple

import numpy as np

from domain.data.chain import Chain, Row, fold
from domain.data.groups import groups_of
from domain.resolving.figures import Array
from domain.resolving.records import distinct, number, numbering
from domain.resolving.resolved import Floats


class CardRow(NamedTuple):
    up_to_distance: float
    up_to_weight: float
    row: int
    weight_cost: float
    min_charge: float


class Modes:
    """A chain that lists no mode has one, with no name and no figures."""

    def __init__(self, chain: Chain) -> None:
        self._circuity = number(chain.setting("circuity"), 1.0)
        listed = dict(distinct(chain, "modes"))
        self.rows, self._records = [*listed] or [-1], [*listed.values()] or [{}]
        self.names = tuple(chain.names("modes")) or ("",)
        self.number_of = numbering(self.names)
        self.cards: dict[int, list[CardRow]] = defaultdict(list)  # by distance, then weight
        for row, record in enumerate(chain.records("rate_cards")):
            if fold(record["mode"]) and fold(record["mode"]) in self.number_of:
                limits = number(record["up_to_distance"], inf), number(record["up_to_weight"], inf)
                prices = number(record["weight_cost"]), number(record["min_charge"])
                self.cards[self.number_of[fold(record["mode"])]].append(
                    CardRow(*limits, row, *prices)
                )
        self.cards = {mode: sorted(card) for mode, card in self.cards.items()}

    def defaults(self, column: str, blank: float = nan) -> Floats:
        return np.array([number(record.get(column), blank) for record in self._records])

    def has_values(self, column: str) -> bool:
        return not np.isnan(self.defaults(column)).all()

    @property
    def circuities(self) -> Floats:
        return self.defaults("circuity", self._circuity)

    def rows_covering(self, chain: Chain, table: str, mode: int) -> Iterator[Row]:
        """The rows of `lanes` or `deliveries` that name the mode, or its group, or no mode."""
        cells, scope = chain.column(table, "mode"), groups_of(chain).scope(table, "mode")
        name = fold(self.names[mode])
        fitting = {cell for cell in set(cells) if not fold(cell) or name in scope.covered(cell)}
        return compress(chain.rows(table), map(fitting.__contains__, cells))

    def card_reach(self, mode: int) -> float:
        return self.cards[mode][-1].up_to_distance if mode in self.cards else inf

    def card_rows(self, modes: Array, distances: Array, loads: Array) -> Array:
        """The row of `rate_cards` that prices each trip, or -1. What is unknown counts as 0."""
        modes, distances, loads = np.broadcast_arrays(modes, distances, loads)
        found = np.full(modes.shape, -1, dtype=np.int32)
        for mode, card in self.cards.items():
            is_own = modes == mode
            lengths, weights = (np.unique([each[at] for each in card]) for at in (0, 1))
            # By [zone, weight]. The last of each stands for what lies beyond the card.
            table = np.full((len(lengths) + 1, len(weights) + 1), -1, dtype=np.int32)
            for each in reversed(card):
                zone = np.searchsorted(lengths, each.up_to_distance)
                table[zone, :-1][weights <= each.up_to_weight] = each.row
            zones = np.searchsorted(lengths, np.nan_to_num(distances[is_own]))
            found[is_own] = table[zones, np.searchsorted(weights, np.nan_to_num(loads[is_own]))]
        return found

    def card_prices(self, column: str) -> Floats:
        """A column of `rate_cards` by row, and a 0 for row -1."""
        rows = {each.row: getattr(each, column) for card in self.cards.values() for each in card}
        return np.array([rows.get(row, 0.0) for row in range(max(rows) + 2)])
