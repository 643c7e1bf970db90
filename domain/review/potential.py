"""The most that any design could do: which sites may be used, and what can get where.

Every figure errs on the generous side, so what it rules out is proved impossible. Arrays are
indexed [scenario, thing, period], and an axis may have length 1 where nothing varies along it.
"""

from collections import Counter
from collections.abc import Iterable, Mapping
from math import inf
from typing import Any

import numpy as np
from numpy.typing import NDArray

from domain.data.problems import Place, Problem
from domain.resolving.figures import as_figures, derive, shortened
from domain.resolving.pairs import columns
from domain.resolving.resolved import Floats, ResolvedChain, Source
from domain.wording import count

Mask = NDArray[np.bool_]
Indices = NDArray[np.intp]


class Potential:
    """For a given design, its choices are the `force` of the records, and `assigned` is its sites.

    `closed` and `unused` say why each plant or source is ruled out. `forced` has the plants that
    must stand in every period.
    """

    def __init__(self, data: ResolvedChain, assigned: Mapping[int, str] | None = None) -> None:
        self.data, self.assigned = data, assigned
        sources = data.sources
        self.item_of = indices(source.item for source in sources)
        self.plant_of = indices(-1 if each.plant is None else each.plant for each in sources)
        self.usage = np.array([source.capacity_usage for source in sources])
        self.forced = {index for index, plant in enumerate(data.plants) if plant.force}
        self.forced |= {level.plant for level in data.levels if level.force}
        needed = {each.plant for each in sources if each.force and each.plant is not None}
        self.forced |= {plant for plant in needed if not data.plants[plant].may_open_later}
        self.forced -= {closing.plant for closing in data.closings}
        is_budgeted = all(level.investment >= 0 for level in data.levels)
        self._budget = data.initial_budget * (1 + 1e-6) if is_budgeted else inf
        self.closed = self._closed_plants()
        self.unused = self._unused_sources()
        self.is_allowed = ~np.isin(np.arange(len(sources)), list(self.unused))
        self.capacity = self._capacity()

        max_stock = np.array([source.max_stock for source in sources])[:, None]
        self.stock = np.where(self.is_allowed[:, None], np.minimum(max_stock, data.max_carried), 0)
        self.initial = np.array([source.initial_stock for source in sources]) * self.is_allowed
        volume = np.where(self.is_allowed[:, None], np.minimum(data.max_volume, self._room()), 0)
        self.inputs = self._inputs()
        can_run, self.has_goods = self._spread(shortened(volume > 0))
        self.volume = np.where(can_run, volume, 0.0)

        self.seller, self.outlet = columns(data.channels)
        has_goods = as_figures(self.has_goods, data.unit_cost.figures.shape).take(self.seller)
        exists = derive(np.logical_and, data.unit_profit.exists, self._is_assigned())
        self.can_sell = derive(np.logical_and, exists, has_goods)
        self.reached = self.can_sell.any_by(self.outlet, len(data.outlets))
        self.out_of_reach = (data.min_demand.values > 0) & ~self.reached

    def places_left(self, is_depot: bool) -> float:
        """How many plants, or depots, may open beside those that are forced to."""
        taken = sum(self.data.plants[plant].is_depot == is_depot for plant in self.forced)
        return max((self.data.max_depots if is_depot else self.data.max_plants) - taken, 0)

    def _closed_plants(self) -> dict[int, Problem]:
        data, closed = self.data, {}
        firsts = {level.plant: level for level in data.levels if level.level == 1}
        left = [self.places_left(is_depot) for is_depot in (False, True)]
        why: tuple[Place | None, str, str]
        for index, plant in enumerate(data.plants):
            first, setting = firsts.get(index), "max_depots" if plant.is_depot else "max_plants"
            if self.assigned is not None and plant.force is False:
                why = None, "is not open in this design", "Open it in the design."
            elif plant.force is False:
                place = Place("plants", plant.row, "force")
                why = place, "is forced to stay closed", "Clear the force."
            elif first is None:
                place = Place("plants", plant.row, "plant")
                why = place, "has no capacity levels", "Add a capacity level for it."
            elif first.force is False and not plant.may_open_later:
                place = Place("capacity_levels", first.row, "force")
                why = (
                    place,
                    "is not allowed to open at the start (its level 1 has a force of no)",
                    "Clear the force.",
                )
            elif first.investment > self._budget and not plant.may_open_later:
                place = Place("capacity_levels", first.row, "investment")
                why = place, "needs more than the initial budget", "Raise initial_budget."
            elif index not in self.forced and not left[plant.is_depot]:
                why = (
                    Place("settings"),
                    f"cannot open without exceeding {setting}",
                    f"Raise {setting}.",
                )
            else:
                continue
            closed[index] = Problem(why[0], f"{plant.name} {why[1]}.", why[2])
        return closed

    def _unused_sources(self) -> dict[int, Problem]:
        suppliers = [source for source in self.data.sources if not source.is_depot]
        offered = Counter(source.item for source in suppliers)
        forced = Counter(source.item for source in suppliers if source.force)
        found = (
            (index, self._why_unused(source, offered[source.item], forced[source.item]))
            for index, source in enumerate(self.data.sources)
        )
        return {index: problem for index, problem in found if problem}

    def _why_unused(self, source: Source, offered: int, forced: int) -> Problem | None:
        data, item = self.data, self.data.items[source.item]
        if source.plant in self.closed:
            return self.closed[source.plant]
        if source.force is False and self.assigned is not None:
            message = f"{source.site} is not a source of {item.name} in this design."
            return Problem(None, message, "Add it to the design.")
        if source.force is False:
            message = f"{source.site} may not be a source of {item.name}."
            return Problem(Place("sources", source.row, "force"), message, "Clear the force.")
        if source.is_depot:
            return None
        if item.force is False:
            message = f"{item.name} is forced to be left out."
            return Problem(Place("items", item.row, "force"), message, "Clear the force.")
        if offered < item.min_sources:
            message = (
                f"{item.name} needs {count(int(item.min_sources), 'source')}, and has {offered}."
            )
            return Problem(Place("items", item.row, "min_sources"), message, "Lower min_sources.")
        if forced >= item.max_sources and not source.force:
            most = count(int(item.max_sources), "source")
            message = f"{item.name} may have at most {most}, which leaves none for {source.site}."
            return Problem(Place("items", item.row, "max_sources"), message, "Raise max_sources.")
        if source.plant is not None and not data.plants[source.plant].max_products:
            place = Place("plants", data.plants[source.plant].row, "max_products")
            return Problem(place, f"{source.site} may make no product.", "Raise max_products.")
        return None

    def _capacity(self) -> Floats:
        """Every level counts from the first period in which it could stand."""
        data, periods = self.data, np.arange(len(self.data.periods))
        options: dict[int, list[int]] = {}
        for option in data.expansions:
            options.setdefault(option.level, []).append(option.period)
        capacity, since = np.zeros((len(data.plants), len(periods))), inf
        for index, level in enumerate(data.levels):
            is_barred = level.force is False
            if level.level == 1:
                since = inf if level.plant in self.closed else -1  # -1 is the start
                is_barred |= level.investment > self._budget
            if since >= 0 or is_barred:
                since = min((t for t in options.get(index, ()) if t >= since), default=inf)
            capacity[level.plant, periods >= since] += level.capacity
        factor = shortened(data.capacity_factor)
        return np.where(factor > 0, capacity, 0.0) * factor

    def _room(self) -> Floats:
        """The volume of each source if it had its plant's whole capacity."""
        room = np.full((len(self.capacity), len(self.usage), self.capacity.shape[2]), inf)
        bound = (self.plant_of >= 0) & (self.usage > 0)
        room[:, bound] = self.capacity[:, self.plant_of[bound]] / self.usage[bound, None]
        return room

    def _inputs(self) -> list[tuple[int, int]]:
        """Each source, with each item that must arrive there for it to make or handle anything."""
        parts: dict[int, list[int]] = {}
        for line in self.data.bom:
            if line.quantity > 0:
                parts.setdefault(line.product, []).append(line.component)
        return [
            (index, item)
            for index, source in enumerate(self.data.sources)
            if source.plant is not None
            for item in ([source.item] if source.is_depot else parts.get(source.item, ()))
        ]

    def _spread(self, may_run: Mask) -> tuple[Mask, Mask]:
        """Follow goods along the lanes. Return where they can be made or handled, and be had."""
        width, size = len(self.data.plants), len(self.usage)
        origin, end = columns(self.data.lanes)
        user, item = columns(self.inputs)
        keys = np.append(self.item_of[origin] * width + end, item * width + self.plant_of[user])
        slots, slot_of = np.unique(keys, return_inverse=True)  # a slot is an item at a site
        exists = self.data.lane_cost.exists.of()
        holds = np.asarray((self.stock > 0).any(axis=(0, 2), keepdims=True))
        has_goods = np.zeros((1, size, 1), dtype=bool)
        while True:
            arrives = any_by(slot_of[: len(origin)], exists & has_goods[:, origin], len(slots))
            can_run = may_run & ~any_by(user, ~arrives[:, slot_of[len(origin) :]], size)
            kept = holds & np.logical_or.accumulate(can_run, axis=2)
            before, has_goods = has_goods, can_run | kept | (self.initial > 0)[:, None]
            if (has_goods == before).all():
                return can_run, has_goods

    def _is_assigned(self) -> Mask:
        """Whether the design lets each channel be used."""
        data = self.data
        if not self.assigned:
            return np.ones(1, dtype=bool)
        number = {source.site: index for index, source in enumerate(data.sources)}
        given = np.full(len(data.markets), -1)
        given[[*self.assigned]] = [number.get(site, -2) for site in self.assigned.values()]
        sites = given[columns(data.outlets)[1]][self.outlet]
        own = indices(number[source.site] for source in data.sources)[self.seller]
        return np.asarray((sites == -1) | (sites == own))


def indices(numbers: Iterable[int]) -> Indices:
    return np.fromiter(numbers, dtype=np.intp)


def any_by(groups: Indices, holds: Mask, size: int) -> Mask:
    """Whether something holds for any thing of each group."""
    found = np.zeros((len(holds), size, holds.shape[2]), dtype=bool)
    order = np.argsort(groups, kind="stable")
    present, starts = np.unique(groups[order], return_index=True)
    if len(present):
        found[:, present] = np.logical_or.reduceat(holds[:, order], starts, axis=1)
    return found


def at(values: Any, scenario: int, period: int) -> Any:
    """The values of all things in one case, whichever axes are shortened."""
    return values[min(scenario, len(values) - 1), :, min(period, values.shape[2] - 1)]
