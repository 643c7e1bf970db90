"""What an outage cannot change: the design, and what each scenario's plan has built and stocked."""

from collections.abc import Sequence
from typing import Any

import numpy as np

from domain.resolving.pairs import columns, positions
from domain.resolving.resolved import ResolvedChain
from domain.results.design import Design
from domain.results.plan import Plan
from domain.results.plan_table import PlanTable
from solver.formulation.pooling import tangents_of
from solver.formulation.strategy import field
from solver.program.two_stage import Floats, Indices, Mask


class Network:
    """Sites are numbered plants first, and then vendors. `data` keeps only the open channels."""

    def __init__(self, data: ResolvedChain, design: Design, plan: Plan) -> None:
        self._plan = plan
        self.sites = [each.name for each in data.plants] + [each.name for each in data.vendors]
        self._items = [item.name for item in data.items]
        self._sources = [(each.item, self.sites.index(each.site)) for each in data.sources]
        self.item_of, self.site_of = columns(self._sources)
        is_built = np.isin(np.arange(len(self.sites)), _codes(plan.capacity, "plant", self.sites))
        self.is_vendor = np.arange(len(self.sites)) >= len(data.plants)
        is_chosen = np.array(
            [
                s.row < 0 or s.site in design.sources.get(self._items[s.item], ())
                for s in data.sources
            ],
            dtype=bool,
        )
        self.is_selected: Mask = is_chosen & (is_built | self.is_vendor)[self.site_of]
        self.is_of_design: Mask = is_built | np.isin(self.sites, list(design.plants))
        self.is_of_design[self.site_of[self.is_selected]] = True
        self.data = data.with_channels(np.flatnonzero(self.is_selected[columns(data.channels)[0]]))
        self.is_assigned = self._assigned_channels(design)
        self.slopes = self._slopes()

    def levels(self, scenarios: Sequence[str]) -> Floats:
        """The level that stands, by [scenario, site, period]. A vendor always has level 1."""
        table = self._plan.capacity.where(scenario=scenarios)
        sites = _codes(table, "plant", self.sites)
        found = self._spread(table, "level", scenarios, sites, len(self.sites))
        found[:, self.is_vendor] = 1
        return found

    def stock_before(self, scenarios: Sequence[str], period: int) -> Floats:
        """By [scenario, source]."""
        if period == 0:
            initial = field(self.data.sources, "initial_stock") * self.is_selected
            return np.tile(initial, (len(scenarios), 1))
        table = self._plan.stock.where(scenario=scenarios)
        names = _codes(table, "item", self._items), _codes(table, "site", self.sites)
        sources = positions(self._sources, *names)
        return self._spread(table, "quantity", scenarios, sources, len(self._sources))[
            :, :, period - 1
        ]

    def sold(self, scenarios: Sequence[str]) -> Floats:
        """By [scenario, outlet, period]."""
        table, data = self._plan.demand.where(scenario=scenarios), self.data
        markets = _codes(table, "market", [market.name for market in data.markets])
        outlets = positions(data.outlets, _codes(table, "item", self._items), markets)
        return self._spread(table, "sold", scenarios, outlets, len(data.outlets))

    def usage(self) -> Floats:
        """The capacity that each site uses in all. Vendors have what they sell."""
        found = np.zeros(len(self.sites))
        for table, name, column in (
            (self._plan.capacity, "plant", "used"),
            (self._plan.purchases, "site", "quantity"),
        ):
            np.add.at(found, _codes(table, name, self.sites), table.column(column))
        return found

    def _spread(
        self, table: PlanTable[Any], column: str, scenarios: Sequence[str], at: Indices, count: int
    ) -> Floats:
        found = np.zeros((len(scenarios), count, len(self.data.periods)))
        cases = _codes(table, "scenario", scenarios), _codes(table, "period", self.data.periods)
        found[cases[0], at, cases[1]] = table.column(column)
        return found

    def _assigned_channels(self, design: Design) -> Mask:
        """The channels that single sourcing allows."""
        data, number = self.data, {name: at for at, name in enumerate(self.sites)}
        sources, outlets = columns(data.channels)
        markets = columns(data.outlets)[1][outlets]
        own = [number.get(design.assignments.get(each.name, ""), -1) for each in data.markets]
        is_own = np.array(own, dtype=np.intp)[markets] == self.site_of[sources]
        return np.asarray(is_own | ~field(data.markets, "single_source", bool)[markets])

    def _slopes(self) -> Floats:
        """Of the tangent that each plant's pooled stock is on, which the plan's figures lie on."""
        tangents, table = tangents_of(self.data), self._plan.capacity
        plants, errors = _codes(table, "plant", self.sites), np.zeros(tangents.slopes.shape)
        lines = tangents.constants[plants] + tangents.slopes[plants] * table.column("used")[:, None]
        np.add.at(errors, plants, np.abs(lines - table.column("stock_value")[:, None]))
        return np.asarray(tangents.slopes[np.arange(len(errors)), errors.argmin(axis=1)])


def _codes(table: PlanTable[Any], column: str, names: Sequence[str]) -> Indices:
    """The position among `names` of each row's name."""
    number = {name: at for at, name in enumerate(names)}
    known = np.array([number.get(name, -1) for name in table.names[column]], dtype=np.intp)
    return np.asarray(known[table.column(column)])
