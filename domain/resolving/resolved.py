"""A chain with its names numbered and its blanks filled in: the parameters of the model.

Arrays that can vary are indexed [scenario, thing, period]. A blank maximum is infinity. Every
record keeps the index of its `row`, and `Lookup.rows` says which row gave each value, so that
results can be explained in the user's terms. Factors are applied.
"""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, replace
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from domain.data.kinds import DEPOT, SiteKind

Floats = NDArray[np.float64]


class Lookup(NamedTuple):
    """Values from a table with blank keys, and the row that gave each one (-1 for none)."""

    values: Floats
    rows: NDArray[np.int32]
    # The parts of `values` that belong to other accounts, by the name of the account.
    surcharges: Mapping[str, Floats] = {}

    def of(self, things: Any, scenarios: Any = slice(None)) -> Floats:
        """The values of some things. An axis along which none of them can vary has length 1."""
        values = self.values[scenarios][:, things]
        for axis in (0, 2):
            first = values.take([0], axis)
            if ((values == first) | (np.isnan(values) & np.isnan(first))).all():
                values = first
        return values

    def take(self, things: Any) -> "Lookup":
        """Keep only these things, in this order."""
        surcharges = {name: rates[:, things] for name, rates in self.surcharges.items()}
        return Lookup(self.values[:, things], self.rows[:, things], surcharges)


class Plant(NamedTuple):
    """A plant or a depot."""

    name: str
    row: int
    min_usage: float
    max_products: float
    force: bool | None
    is_depot: bool
    delivers: bool
    closing_cost: float
    handling_cost: float


class Market(NamedTuple):
    name: str
    row: int
    single_source: bool


class Level(NamedTuple):
    plant: int
    level: int
    row: int
    capacity: float
    investment: float
    depreciation: float
    force: bool | None
    running_cost: float


class ExpansionOption(NamedTuple):
    level: int  # index into `levels`
    period: int
    row: int
    investment: float
    depreciation: float


class Vendor(NamedTuple):
    name: str
    row: int
    max_materials: float


class Item(NamedTuple):
    name: str
    row: int
    is_product: bool
    is_end_product: bool
    min_sources: float
    max_sources: float
    force: bool | None
    weight: float


class Requirement(NamedTuple):
    """A line of the bill of materials."""

    product: int
    component: int
    row: int
    quantity: float


class Source(NamedTuple):
    item: int
    site: str
    row: int  # -1 at a depot that has no row in `sources`, and so passes on every item
    kind: SiteKind
    plant: int | None
    vendor: int | None
    capacity_usage: float
    max_stock: float
    initial_stock: float
    fixed_cost: float
    force: bool | None

    @property
    def is_depot(self) -> bool:
        return self.kind == DEPOT

    @property
    def is_made(self) -> bool:
        return self.plant is not None and not self.is_depot


class Lane(NamedTuple):
    """A route from a source to a plant or depot that can use its item."""

    source: int
    plant: int


class Outlet(NamedTuple):
    """A product in a market, with demand in some scenario and period."""

    item: int
    market: int


class Channel(NamedTuple):
    """A way to sell from a source to an outlet, in some scenario and period."""

    source: int
    outlet: int


@dataclass(frozen=True, eq=False)
class ResolvedChain:
    periods: tuple[str, ...]
    period_rows: tuple[int, ...]
    budgets: Floats
    scenarios: tuple[str, ...]  # without those of weight 0
    weights: Floats  # summing to 1
    discounts: Floats  # by period; no cost or price below has them applied
    is_cost_study: bool
    markets: tuple[Market, ...]
    max_plants: float
    max_depots: float
    max_end_products: float
    initial_budget: float
    allow_disposal: bool

    plants: tuple[Plant, ...]
    levels: tuple[Level, ...]  # by plant, then level
    expansions: tuple[ExpansionOption, ...]  # by level, then period
    vendors: tuple[Vendor, ...]
    items: tuple[Item, ...]
    bom: tuple[Requirement, ...]

    sources: tuple[Source, ...]  # those with a row first
    unit_cost: Lookup  # rows of source_costs; -1 where the value is that of `sources` or `plants`
    holding_cost: Lookup
    min_stock: Lookup
    availability: Lookup  # already applied to the next two
    min_volume: Floats
    max_volume: Floats
    max_carried: Floats  # the stock that carry_stock allows: min_stock, or infinity

    lanes: tuple[Lane, ...]
    lane_cost: Lookup  # NaN where the lane does not exist

    outlets: tuple[Outlet, ...]
    demand: Lookup
    min_demand: Lookup  # in a cost study, all of the demand that has no shortage cost
    shortage_cost: Lookup

    channels: tuple[Channel, ...]
    unit_profit: Lookup  # NaN where the sale is not possible
    delivery_cost: Lookup  # likewise

    @property
    def listed_sources(self) -> Sequence[Source]:
        """The sources that have a row in `sources`, which a design chooses among."""
        return [source for source in self.sources if source.row >= 0]

    def with_channels(self, kept: NDArray[np.intp]) -> "ResolvedChain":
        """The same chain with only these channels."""
        return replace(
            self,
            channels=tuple(self.channels[index] for index in kept.tolist()),
            unit_profit=self.unit_profit.take(kept),
            delivery_cost=self.delivery_cost.take(kept),
        )
