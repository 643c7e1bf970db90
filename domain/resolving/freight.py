"""What it takes to carry one unit along each route: its freight, days and emissions.

With d the distance and w the item's weight, the freight is

    unit_cost + distance_cost · w · d + w / load · the cost of a trip

and a trip costs trip_cost + trip_distance_cost · d + the card's weight_cost · load, but at least
the min_charge of the route and that of the card. A route takes transit_days + d / speed days, and
emits emissions · w · d.
"""

from collections.abc import Iterator
from functools import cached_property, partial
from math import inf, nan
from typing import Any

import numpy as np

from domain.data.problems import Place, Problem
from domain.data.route_uses import BY_DISTANCE, TRIP_COSTS
from domain.resolving.figures import Array, Figures, as_figures, blocks, derive
from domain.resolving.modes import Modes
from domain.resolving.resolved import Floats, Lookup
from domain.resolving.wildcard_table import WildcardTable


class RouteFigures:
    """The figures of some routes: from the most specific row, else from the route's mode."""

    def __init__(
        self, table: WildcardTable, modes: Modes, mode_of: Array, wanted: Any = True
    ) -> None:
        self.table, self.modes, self.mode_of, self.wanted = table, modes, mode_of, wanted

    def has(self, *columns: str) -> bool:
        return any(self.table.has_values(each) or self.modes.has_values(each) for each in columns)

    def lookup(self, column: str, blank: float = 0.0) -> Lookup:
        return self.table.lookup(
            column, by_route(self.modes.defaults(column, blank), self.mode_of), self.wanted
        )

    def of(self, column: str, blank: float = 0.0) -> Figures:
        if not self.has(column):
            return as_figures(blank, self.table.shape)
        return self.lookup(column, blank).figures

    def distances(self, measured: Any, is_used: bool = True) -> Figures:
        """Rows that disagree about a distance are a problem only if it `is_used`."""
        if not self.table.has_values("distance"):
            return as_figures(measured, self.table.shape)
        typed = self.table.lookup("distance", nan, self.wanted if is_used else False).figures
        return derive(_typed_or_measured, typed, measured)


class Freight:
    """For the routes that `figures` is about. A distance that is unknown counts as 0."""

    def __init__(self, table: str, figures: RouteFigures, distance: Figures, weights: Any) -> None:
        self._table, self._figures, self._modes = table, figures, figures.modes
        self.distance, self._weights = distance, weights
        self._matched = figures.table.lookup_where_matched("unit_cost", figures.wanted)
        self.rows = self._matched.origins

    @cached_property
    def exists(self) -> Figures:
        """Where a row matches, the route is in reach, and its mode's card has a price for it."""
        exists, figures = self._matched.exists, self._figures
        if figures.has("max_distance"):
            is_near = derive(is_in_reach, self.distance, figures.of("max_distance", inf))
            exists = derive(np.logical_and, exists, is_near)
        if self._modes.cards:
            is_priced = derive(np.logical_or, ~self._has_card, derive(np.less, -1, self._card_rows))
            exists = derive(np.logical_and, exists, is_priced)
        return exists

    def cost(self) -> Figures:
        """The freight of one unit, and NaN where there is no route."""
        figures, cost = self._figures, self._matched.figures
        if self._modes.has_values("unit_cost"):
            cost = figures.of("unit_cost")
        if figures.has("distance_cost"):
            cost = derive(np.add, cost, self._by_weight_and_distance("distance_cost"))
        if figures.has(*TRIP_COSTS) or self._modes.cards:
            trips = derive(_share_of_a_load, self._weights, self._load)
            cost = derive(np.add, cost, derive(np.multiply, trips, self._trip_cost()))
        return derive(np.where, self.exists, cost, nan)

    def days(self) -> Figures:
        days = self._figures.of("transit_days")
        if not self._figures.has("speed"):
            return days
        return derive(
            np.add, days, derive(_days_under_way, self.distance, self._figures.of("speed"))
        )

    def emissions(self) -> Figures:
        if not self._figures.has("emissions"):
            return as_figures(0.0, self.distance.shape)
        return self._by_weight_and_distance("emissions")

    def lacks_distance(self, *columns: str) -> Array:
        """Marks the routes that have one of these figures, or zones on a card, but no distance."""
        figures, lacking = self._figures, np.zeros(self.distance.shape[1], dtype=bool)
        if not (figures.has(*columns) or self._modes.cards):
            return lacking
        unknown = derive(np.logical_and, derive(np.isnan, self.distance), self._matched.exists)
        if not unknown.any():
            return lacking
        for column in columns:
            blank = BY_DISTANCE[column]
            is_given = derive(np.not_equal, figures.of(column, blank), blank)
            lacking |= derive(np.logical_and, unknown, is_given).ever()
        zoned = [mode for mode, card in self._modes.cards.items() if card[0].up_to_distance < inf]
        return np.asarray(lacking | unknown.ever() & np.isin(figures.mode_of, zoned))

    def missing_loads(self) -> Iterator[Problem]:
        figures, modes = self._figures, self._modes
        if not (figures.has(*TRIP_COSTS) or modes.cards):
            return
        lacking = derive(np.logical_and, self.exists, derive(np.less_equal, self._load, 0))
        if not lacking.any():
            return
        needs: dict[Place, str] = {}
        for column in TRIP_COSTS:
            found = figures.lookup(column)
            is_faulty = derive(np.logical_and, lacking, found.figures)
            for row in rows_where(is_faulty, found.origins):
                if row >= 0:
                    needs.setdefault(Place(self._table, row, "load"), f"This row has a {column}")
            by_default = derive(np.logical_and, is_faulty, derive(np.less, found.origins, 0))
            for mode in np.unique(figures.mode_of[by_default.ever()]).tolist():
                place = Place("modes", modes.rows[mode], "load")
                needs.setdefault(place, f"{modes.names[mode]} has a {column}")
        for mode in np.unique(figures.mode_of[lacking.ever() & self._has_card]).tolist():
            place = Place("modes", modes.rows[mode], "load")
            needs.setdefault(place, f"{modes.names[mode]} has a rate card")
        for place, cause in needs.items():
            yield Problem(
                place,
                f"{cause}, but no load, which is needed to turn the cost of a trip into a cost for "
                "each unit.",
                "Type the weight of a typical shipment, above 0, as its load.",
            )

    @cached_property
    def _load(self) -> Figures:
        return self._figures.of("load")

    @cached_property
    def _has_card(self) -> Array:
        return np.isin(self._figures.mode_of, [*self._modes.cards])

    @cached_property
    def _card_rows(self) -> Figures:
        return derive(self._modes.card_rows, self._figures.mode_of, self.distance, self._load)

    def _by_weight_and_distance(self, column: str) -> Figures:
        rate = derive(np.multiply, self._figures.of(column), self._weights)
        return derive(np.multiply, rate, derive(np.nan_to_num, self.distance))

    def _trip_cost(self) -> Figures:
        figures, distance = self._figures, derive(np.nan_to_num, self.distance)
        trip = derive(np.multiply, figures.of("trip_distance_cost"), distance)
        trip = derive(np.add, trip, figures.of("trip_cost"))
        if self._modes.cards:
            trip = derive(np.add, trip, derive(np.multiply, self._card("weight_cost"), self._load))
            trip = derive(np.maximum, trip, self._card("min_charge"))
        return derive(np.maximum, trip, figures.of("min_charge"))

    def _card(self, column: str) -> Figures:
        return derive(partial(np.take, self._modes.card_prices(column)), self._card_rows)


def by_route(values: Floats, positions: Array) -> Any:
    """The value at each route's position: one number if they are all the same."""
    if len(np.unique(values)) > 1:
        return values[positions]
    return float(values[0]) if len(values) else 0.0


def rows_where(mask: Figures, rows: Figures) -> list[int]:
    """The distinct rows that stand where the mask holds."""
    found = [np.unique(own[marked]) for _, (marked, own) in blocks(mask, rows)]
    return np.unique(np.concatenate(found)).tolist()


def is_in_reach(distance: Array, reach: Array) -> Any:
    return ~(np.nan_to_num(distance) > reach)


def _typed_or_measured(typed: Array, measured: Array) -> Array:
    return np.where(np.isnan(typed), measured, typed)


def _share_of_a_load(weight: Array, load: Array) -> Any:
    return weight / np.where(load > 0, load, inf)


def _days_under_way(distance: Array, speed: Array) -> Any:
    return np.nan_to_num(distance) / np.where(speed > 0, speed, inf)
