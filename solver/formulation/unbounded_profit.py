"""Refuses data in which a negative cost makes the profit unbounded, even if nothing is sold."""

from collections import defaultdict
from math import inf

import numpy as np

from domain.data.problems import InputError, Place, Problem
from domain.resolving.bom_order import items_bottom_up, lines_bottom_up
from domain.resolving.resolved import ResolvedChain
from solver.program.two_stage import Floats

_NOISE = 1e-12  # a relative tolerance, since a free round trip may add up to just below 0


class UnboundedCostError(InputError):
    def __init__(self, data: ResolvedChain, index: int) -> None:
        source, self.source = data.sources[index], index
        place, limit = Place("sources", source.row, "max_volume"), "a max_volume"
        if source.row < 0 and source.plant is not None:
            place, limit = Place("plants", data.plants[source.plant].row, "plant"), "a capacity"
        message = (
            f"A negative cost makes every further unit of {data.items[source.item].name} at "
            f"{source.site} profitable, even if it is not sold, and nothing limits the amount."
        )
        remedy = f"Give it {limit}, or correct the negative cost."
        super().__init__([Problem(place, message, remedy)])

    def __reduce__(self) -> tuple[object, ...]:
        return InputError, (self.problems,)  # another process needs only the problems


def refuse_unbounded_profit(
    data: ResolvedChain, volume: Floats, stock: Floats, unit_costs: Floats, freight: Floats
) -> None:
    """Follow the cheapest unlimited route to each source, and raise if its cost is negative.

    `unit_costs` and `freight` are what one more unit costs once the volume is very large.
    """
    routes = _CheapestRoutes(data, np.where(np.isinf(volume), unit_costs, inf), stock, freight)
    sources_of, recipes = defaultdict(list), defaultdict(list)
    for index, source in enumerate(data.sources):
        if False not in (source.force, data.items[source.item].force) or source.row < 0:
            sources_of[source.item].append(index)
    for line in lines_bottom_up(data):
        recipes[line.product].append(line)
    for item in items_bottom_up(data):
        depots = [index for index in sources_of[item] if data.sources[index].is_depot]
        routes.refuse_round_trips(depots)
        for index in sources_of[item]:
            if not (source := data.sources[index]).is_depot:
                parts = (
                    line.quantity * routes.delivered.get((line.component, source.plant), inf)
                    for line in (recipes[item] if source.is_made else ())
                )
                routes.pass_on(index, sum(parts, 0.0))
        # A unit may pass through every depot in each period.
        for _ in range(len(depots) * len(data.periods)):
            if not routes.pass_through(depots):
                break


class _CheapestRoutes:
    def __init__(self, data: ResolvedChain, unit: Floats, stock: Floats, freight: Floats) -> None:
        self._data = data
        self._unit = unit * data.discounts
        self._holding = np.where(np.isinf(stock), data.holding_cost.values, inf) * data.discounts
        self._freight = np.fmin(freight * data.discounts, inf)
        self._lanes_from = defaultdict(list)
        for index, lane in enumerate(data.lanes):
            self._lanes_from[lane.source].append(index)
        self.delivered: dict[tuple[int, int | None], Floats] = {}  # by item and plant

    def pass_on(self, index: int, arriving: Floats | float) -> bool:
        """Make, buy or handle a unit, hold it and ship it. Tell whether a route became cheaper."""
        data, is_better = self._data, False
        cost, holding = self._unit[:, index] + arriving, self._holding[:, index]
        for period in range(1, len(data.periods)):
            cost[:, period] = np.minimum(cost[:, period], (cost + holding)[:, period - 1])
        # Stock ends with the horizon, or is written off when its site closes.
        plant = data.sources[index].plant
        ends = [-1, *(each.period - 1 for each in data.closings if each.plant == plant)]
        if (cost + holding)[:, ends].min() < 0 or (data.allow_disposal and cost.min() < 0):
            raise UnboundedCostError(data, index)
        for lane in self._lanes_from[index]:
            key = data.sources[index].item, data.lanes[lane].plant
            there = cost + self._freight[:, lane]
            is_better |= bool((there < self.delivered.get(key, inf)).any())
            self.delivered[key] = np.minimum(self.delivered.get(key, inf), there)
        return is_better

    def pass_through(self, depots: list[int]) -> bool:
        is_better = False
        for index in depots:
            source = self._data.sources[index]
            is_better |= self.pass_on(index, self.delivered.get((source.item, source.plant), inf))
        return is_better

    def refuse_round_trips(self, depots: list[int]) -> None:
        """Look for a negative cycle among the depots (Bellman-Ford). It needs no goods."""
        data = self._data
        at_plant = {data.sources[index].plant: index for index in depots}
        steps = [
            (index, end, self._freight[:, lane] + self._unit[:, end])
            for index in depots
            for lane in self._lanes_from[index]
            if (end := at_plant.get(data.lanes[lane].plant)) is not None
        ]
        least = {index: np.zeros(self._unit[:, index].shape) for index in depots}
        for _ in depots:
            lowered = None
            for start, end, cost in steps:
                there = least[start] + cost
                if (there < least[end] - _NOISE * np.abs(least[end]).clip(1.0)).any():
                    least[end], lowered = np.minimum(least[end], there), end
            if lowered is None:
                return
        if depots and lowered is not None:
            raise UnboundedCostError(data, lowered)
