"""Proposes designs with fewer choices, so that idle ones can be removed from the best design."""

from collections.abc import Iterator
from typing import Any

import numpy as np

from domain.resolving.limit_terms import FLOWS, counted
from solver.formulation.changes import late_sites
from solver.formulation.model import Model
from solver.formulation.pooling import tangents_of
from solver.formulation.postponing import Postponer
from solver.formulation.strategy import field
from solver.program.free_choices import free_to_raise
from solver.program.two_stage import Floats, Mask


class Simplifier:
    def __init__(self, model: Model) -> None:
        data = self._data = model.data
        self._x, self._operation = model.decisions, model.operation
        self._first = model.program.first
        self._item_of = field(data.listed_sources, "item", int)
        self._plant_of = field(data.sources, "plant", int)
        self._plant_of_level = field(data.levels, "plant", int)
        self._users, self._parts = (field(data.bom, end, int) for end in ("product", "component"))
        self._is_late, pooled = late_sites(data), tangents_of(data).plants
        self._tangents_need = np.where(
            self._is_late[pooled], self._x.tangents, self._x.openings[pooled]
        )
        # A minimum in `limits` may need a site that does nothing.
        minimums = (each for each in data.limits if each.least and "level" in FLOWS[each.measure])
        levels = [level for each in minimums for level in counted(data, each, "level").things]
        self._counted_sites = self._plant_of_level[levels]
        self._is_free, self._postponer = free_to_raise(model.program), Postponer(model)

    def __call__(self, chosen: Floats, plans: Floats) -> Iterator[Floats]:
        """Yield the design without all idle choices, then without each plant, item or source.

        A choice stays if it is in use, costs nothing and restricts nothing. Last come the designs
        in which a branch changes less, or later.
        """
        op = self._operation
        is_used = plans[:, op.volume].any(axis=(0, 2)) | plans[:, op.stock].any(axis=(0, 2))
        is_used |= field(self._data.sources, "initial_stock") > 0
        sites_used = np.isin(np.arange(len(self._data.plants)), self._plant_of[is_used])
        if ((reduced := self._without_idle(chosen, is_used)) != chosen).any():
            yield self._postponer.adapted(chosen, reduced, sites_used)
        for columns, in_use in self._choices(chosen, is_used):
            smaller = self._without(chosen, columns)
            for design in (smaller, self._without_unneeded(chosen, smaller)):
                if not (in_use and self._is_free[design != chosen].all()):
                    yield self._postponer.adapted(chosen, design, sites_used)
        yield from self._postponer(chosen)

    def _choices(self, chosen: Floats, is_used: Mask) -> Iterator[tuple[Any, bool]]:
        """Yield the columns of each chosen plant, item and source, and whether it is in use."""
        x, listed = self._x, is_used[: len(self._x.sources)]
        if self._is_free[chosen > 0].all() and listed[chosen[x.sources] > 0].all():
            return  # every choice is free and in use, so there is nothing to try
        for plant in np.flatnonzero(np.append(chosen, 0)[x.openings]):
            yield x.levels[self._plant_of_level == plant], is_used[self._plant_of == plant].any()
        for item in np.flatnonzero(chosen[x.items]):
            own = self._item_of == item
            yield np.append(x.items[item], x.sources[own]), listed[own].any()
        for source in np.flatnonzero(chosen[x.sources]):
            yield x.sources[source], listed[source]

    def _without_idle(self, chosen: Floats, is_used: Mask) -> Floats:
        """Remove all idle choices at once, as there may be thousands. Required ones stay."""
        x, data = self._x, self._data
        kept = is_used[: len(x.sources)] | (field(data.listed_sources, "force") == 1)
        kept &= chosen[x.sources] > 0
        supplies = kept & ~field(data.listed_sources, "is_depot", bool)
        wanted = field(data.items, "force") == 1
        wanted[self._item_of[kept]] = True
        while not wanted[needed := self._parts[wanted[self._users]]].all():
            wanted[needed] = True
        lacking = np.bincount(self._item_of[supplies], minlength=len(wanted))
        lacking = wanted & (lacking < field(data.items, "min_sources"))
        kept |= lacking[self._item_of] & (chosen[x.sources] > 0)
        active = np.append(self._plant_of[is_used], self._plant_of[: len(kept)][kept])
        forced = np.append(
            np.flatnonzero(field(data.plants, "force") == 1),
            self._plant_of_level[field(data.levels, "force") == 1],
        )
        closing = np.flatnonzero(field(data.plants, "closing_cost") > 0)
        closing = np.append(closing, [each.plant for each in data.closings if each.cost < 0])
        needed_sites = np.concatenate([active, forced, closing, self._counted_sites])
        idle = ~np.isin(self._plant_of_level, needed_sites)
        late = {plant.name for plant in data.plants if plant.may_open_later}
        late -= {data.sources[at].site for at in np.flatnonzero(is_used)}
        markets = np.array([z for (_, site), z in x.assignments.items() if site in late], np.intp)
        columns = np.concatenate([x.items[~wanted], x.sources[~kept], x.levels[idle], markets])
        return np.maximum(self._without(chosen, columns), self._first.lower)

    def _without(self, chosen: Floats, columns: Any) -> Floats:
        """Remove these columns, and the tangents and assignments that are left without a site."""
        design, x = chosen.copy(), self._x
        design[columns] = 0
        design[x.tangents] *= design[self._tangents_need]
        if x.assignments:
            active = {self._data.sources[at].site for at in np.flatnonzero(self._selected(design))}
            design[[z for (_, site), z in x.assignments.items() if site not in active]] = 0
        return design

    def _selected(self, design: Floats) -> Mask:
        """The sources that can be used. A depot that may open later needs no row to be one."""
        is_unlisted = np.arange(len(self._plant_of)) >= len(self._x.sources)
        return (design[self._x.switches] > 0) | (is_unlisted & self._is_late[self._plant_of])

    def _without_unneeded(self, chosen: Floats, design: Floats) -> Floats:
        """Also remove the components and plants that only the removed choices needed."""
        x, users, parts = self._x, self._users, self._parts
        while True:
            each, lost = np.arange(len(x.items)), (chosen - design)[x.items] > 0
            needed = np.isin(each, parts[design[x.items[users]] > 0])
            spare = np.isin(each, parts[lost[users]]) & ~needed & (design[x.items] > 0)
            if not spare.any():
                break
            columns = np.append(x.items[spare], x.sources[spare[self._item_of]])
            design = self._without(design, columns)
        in_use = np.isin(self._plant_of_level, self._plant_of[design[x.switches] > 0])
        return self._without(design, x.levels[~in_use])
