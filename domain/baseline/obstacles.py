"""Where the actuals and the model disagree about what is possible, told by the row."""

from collections.abc import Callable, Iterator
from dataclasses import replace

import numpy as np
from numpy.typing import NDArray

from domain.baseline.flows import ActualFlows, actual_flows, site_names, stands_today
from domain.baseline.span import span_of
from domain.data.chain import Chain, fold
from domain.data.problems import Place, Problem
from domain.resolving.figures import shortened
from domain.resolving.missing_routes import Route, delivery_obstacle, lane_obstacle
from domain.resolving.resolved import Floats, ResolvedChain
from domain.resolving.site_figures import capacities
from domain.results.today import todays_design, todays_levels
from domain.wording import amount, count

Mask = NDArray[np.bool_]
_MOST_OF_A_KIND = 5
_ROUNDING = 1.001
_NO_TODAY = Problem(
    Place("plants", None, "current_level"),
    "No site has a current_level, so the study does not say which sites are open today.",
    "Give each site that is open today its current_level.",
)


def obstacles(chain: Chain, data: ResolvedChain) -> list[Problem]:
    """Why the network as it runs cannot be costed. It is empty if it can."""
    flows = actual_flows(chain, data)
    if not flows.quantities.any():
        message = "The table has no quantity, so it does not say how the network runs."
        return [Problem(Place("actuals"), message, "Fill in what each origin shipped last year.")]
    if not todays_levels(chain):
        return [_NO_TODAY]
    return list(_Findings(chain, data, flows).obstacles())


def doubts(chain: Chain, data: ResolvedChain) -> list[Problem]:
    """Rows that the model has no use for or may misread, and flows above what it allows."""
    findings = _Findings(chain, data, actual_flows(chain, data))
    if not todays_levels(chain):
        return []
    found = *findings.unused_rows(), *findings.idle_production(), *findings.overloads()
    return [replace(problem, severity="warning") for problem in found]


def overloads(chain: Chain, data: ResolvedChain) -> list[Problem]:
    return list(_Findings(chain, data, actual_flows(chain, data)).overloads())


class _Findings:
    def __init__(self, chain: Chain, data: ResolvedChain, flows: ActualFlows) -> None:
        self._chain, self._data, self._flows = chain, data, flows
        self._sites, self._stands = site_names(data), stands_today(chain, data)

    def obstacles(self) -> Iterator[Problem]:
        flows = self._flows
        left = flows.binds.copy()
        for is_faulty, alike, describe in (
            (~self._stands[flows.origins], flows.origins, self._not_standing),
            (flows.sources < 0, flows.origins, self._no_source),
            (self._is_not_in_use()[flows.sources], flows.sources, self._not_in_use),
            (~flows.has_route, 2 * flows.origins + flows.is_delivery, self._no_route),
        ):
            yield from self._reported(left & is_faulty, alike, describe)
            left &= ~is_faulty

    def unused_rows(self) -> Iterator[Problem]:
        flows = self._flows
        alike = np.where(flows.is_delivery, -1, flows.ends)
        return self._reported((flows.quantities > 0) & ~flows.binds, alike, self._not_needed)

    def idle_production(self) -> Iterator[Problem]:
        """No shipment records what a plant makes for its own use."""
        flows, sources = self._flows, self._data.sources
        size, is_in_use = len(self._sites), ~self._is_not_in_use()
        made = [
            e.item * size + (e.plant or 0)
            for at, e in enumerate(sources)
            if e.is_made and is_in_use[at]
        ]
        needs, arrives = flows.items * size + flows.ends, flows.binds & ~flows.is_delivery
        said = needs[~flows.is_delivery & (flows.origins == flows.ends)]
        is_unsaid = arrives & np.isin(needs, made) & ~np.isin(needs, said)
        return self._reported(is_unsaid, needs, self._makes_it_too)

    def overloads(self) -> Iterator[Problem]:
        data, flows = self._data, self._flows
        known = np.flatnonzero((flows.sources >= 0) & self._stands[flows.origins])
        shipped = np.bincount(flows.sources[known], flows.quantities[known], len(data.sources))
        weights = span_of(self._chain, data, flows).weights
        today = {fold(name): level for name, level in todays_levels(self._chain).items()}
        used, has = np.zeros((2, len(data.plants)))
        rows = {}
        for level, own in zip(data.levels, _most(capacities(data), weights), strict=True):
            if level.level <= today.get(fold(data.plants[level.plant].name), 0):
                has[level.plant], rows[level.plant] = has[level.plant] + own, level.row
        for at, most in enumerate(_most(data.max_volume, weights)):
            source = data.sources[at]
            if source.plant is not None:
                used[source.plant] += shipped[at] * source.capacity_usage
            if shipped[at] > _ROUNDING * most and source.row >= 0:
                said = f"shipped {amount(shipped[at])} of {data.items[source.item].name}"
                limit = Place("sources", source.row, "max_volume")
                yield self._overload(flows.sources == at, said, most, limit)
        for plant, row in rows.items():
            if used[plant] > _ROUNDING * has[plant]:
                said = f"shipped goods that need a capacity of {amount(used[plant])}"
                limit = Place("capacity_levels", row, "capacity")
                yield self._overload(flows.origins == plant, said, has[plant], limit)

    def _overload(self, own: Mask, said: str, most: float, limit: Place) -> Problem:
        largest = int(np.where(own, self._flows.quantities, -1).argmax())
        return Problem(
            self._cell(largest, "quantity"),
            f"Added up over its rows, {self._origin(largest)} {said}, but the model allows it only "
            f"{amount(most)} in that time.",
            f"Raise its {limit.column}, or correct the quantities.",
            related=(limit,),
        )

    def _reported(
        self, is_faulty: Mask, alike: NDArray[np.intp], describe: Callable[[int], Problem]
    ) -> Iterator[Problem]:
        """One problem for the rows that are `alike`. The last takes in all that are left."""
        left = np.flatnonzero(is_faulty)
        for number in range(1, _MOST_OF_A_KIND + 1):
            if not len(left):
                return
            is_same = (alike[left] == alike[left[0]]) | (number == _MOST_OF_A_KIND)
            (first, *others), left = left[is_same].tolist(), left[~is_same]
            problem = describe(first)
            more = f" That is also the case in {count(len(others), 'more row')}." if others else ""
            column = problem.column or ""
            cells = tuple(self._cell(other, column) for other in others)
            yield replace(problem, message=problem.message + more, alike=cells)

    def _is_not_in_use(self) -> Mask:
        """By source, with one more entry for source -1."""
        data, today = self._data, todays_design(self._chain)
        listed = today.sources if today else {}
        is_out = [
            not is_depot and item in listed and site not in listed[item]
            for item, site, is_depot in (
                (data.items[each.item].name, each.site, each.is_depot) for each in data.sources
            )
        ]
        return np.array([*is_out, False])

    def _not_standing(self, flow: int) -> Problem:
        return Problem(
            self._cell(flow, "origin"),
            f"{self._origin(flow)} shipped {self._item(flow)}, but it is not open today.",
            "Give it a current_level. If it has closed since, name the site that took over.",
            related=(self._level_cell(self._flows.origins[flow]),),
        )

    def _no_source(self, flow: int) -> Problem:
        message = f"{self._origin(flow)} is not a source of {self._item(flow)}."
        remedy = "Add that to sources, or correct the row."
        return Problem(self._cell(flow, "origin"), message, remedy)

    def _not_in_use(self, flow: int) -> Problem:
        source = self._data.sources[self._flows.sources[flow]]
        return Problem(
            self._cell(flow, "origin"),
            f"{source.site} shipped {self._item(flow)}, but that source is not in use today.",
            "Set its in_use to yes, or name the site that took over.",
            related=(Place("sources", source.row, "in_use"),),
        )

    def _no_route(self, flow: int) -> Problem:
        data, flows = self._data, self._flows
        source, is_delivery = data.sources[flows.sources[flow]], flows.is_delivery[flow]
        place = self._cell(flow, "market" if is_delivery else "destination")
        if not is_delivery and source.plant == flows.ends[flow]:
            return Problem(place, f"The depot {source.site} ships to itself.", "Delete the row.")
        when = data.periods[0], data.scenarios[0]
        route = Route(self._item(flow), source.site, source.kind, self._end(flow), *when)
        why = (delivery_obstacle if is_delivery else lane_obstacle)(self._chain, route)
        related = (why.place,) if why.place and why.row else ()
        message = f"The model does not have this route. {why.message}."
        return Problem(place, message, why.remedy, related=related)

    def _makes_it_too(self, flow: int) -> Problem:
        item, plant = self._item(flow), self._end(flow)
        return Problem(
            self._cell(flow, "destination"),
            f"{plant} can make {item} itself, but in the actuals it gets all of it from other "
            "sites.",
            f"Add a row from {plant} to {plant} with what it made for its own use, even if that is "
            "0.",
        )

    def _not_needed(self, flow: int) -> Problem:
        flows, item, end = self._flows, self._item(flow), self._end(flow)
        unused = "so the network as it runs does not use this row"
        if flows.is_delivery[flow]:
            message = f"{end} has no demand for {item}, {unused}."
            return Problem(
                self._cell(flow, "market"), message, "If it does have demand, add a row to demand."
            )
        place = self._cell(flow, "destination")
        if self._stands[flows.ends[flow]]:
            message = f"{end} neither handles {item} nor makes anything from it, {unused}."
            return Problem(place, message, "Add that to sources or bom, or correct the row.")
        message, remedy = f"{end} is not open today, {unused}.", "Give it a current_level."
        return Problem(place, message, remedy, related=(self._level_cell(flows.ends[flow]),))

    def _cell(self, flow: int, column: str) -> Place:
        return Place("actuals", int(self._flows.rows[flow]), column)

    def _level_cell(self, plant: int) -> Place:
        return Place("plants", self._data.plants[plant].row, "current_level")

    def _item(self, flow: int) -> str:
        return self._data.items[self._flows.items[flow]].name

    def _origin(self, flow: int) -> str:
        return self._sites[self._flows.origins[flow]]

    def _end(self, flow: int) -> str:
        places = self._data.markets if self._flows.is_delivery[flow] else self._data.plants
        return places[self._flows.ends[flow]].name


def _most(limits: Floats, weights: Floats) -> Floats:
    """Each thing's limit over the periods of the actuals, in the scenario that allows the most."""
    best = shortened(limits).max(axis=0)
    best = np.broadcast_to(best, (len(best), len(weights)))
    return np.asarray(best[:, weights > 0] @ weights[weights > 0])
