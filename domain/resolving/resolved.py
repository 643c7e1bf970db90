"""A chain with its names numbered and its blanks filled in: the parameters of the model.

Arrays that can vary are indexed [scenario, thing, period]. A blank maximum is infinity. Every
record keeps the index of its `row`, and `Lookup.rows` says which row gave each value, so that
results can be explained in the user's terms. Factors are applied.

A large study has too many routes to hold a number for each in each scenario and period. So read
`lane_cost`, `unit_profit` and `delivery_cost` in parts, and the routes themselves by `columns`.
"""

from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass, replace
from functools import cached_property
from math import nan
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from domain.data.kinds import DEPOT, LANE, SiteKind
from domain.resolving.figures import ALL, Figures, as_figures, derive
from domain.resolving.pairs import Indices, as_pairs, columns, positions

Floats = NDArray[np.float64]


class Lookup:
    """Values from a table with blank keys, and the row that gave each one (-1 for none).

    `figures`, `origins` and `rates` are the compact forms of `values`, `rows` and `surcharges`.
    `facts` holds what else is known of each thing, and is no money. A source has its "emissions"
    for one unit. So has a route, with its "distance" (NaN if unknown), its "days", and its "mode",
    which is a position in `ResolvedChain.modes`.
    """

    def __init__(
        self,
        values: Floats | Figures,
        rows: Any,
        surcharges: Mapping[str, Floats | Figures] | None = None,
        exists: Figures | None = None,
        facts: Mapping[str, Figures] | None = None,
    ) -> None:
        shape = np.broadcast_shapes(values.shape, rows.shape)
        self.figures, self.origins = as_figures(values, shape), as_figures(rows, shape)
        self.rates = {name: as_figures(each, shape) for name, each in (surcharges or {}).items()}
        self.facts = dict(facts or {})
        if exists is not None:
            self.exists = exists

    @property
    def values(self) -> Floats:
        return self.figures.full

    @property
    def rows(self) -> NDArray[np.int32]:
        return self.origins.full

    @property
    def surcharges(self) -> dict[str, Floats]:
        """The parts of `values` that belong to other accounts, by the name of the account."""
        return {name: rates.full for name, rates in self.rates.items()}

    @cached_property
    def exists(self) -> Figures:
        """Where the value is not NaN. Factors play no part in that, so it is often far smaller."""
        return derive(np.equal, self.figures, self.figures)

    def of(self, things: Any, scenarios: Any = ALL) -> Floats:
        """The values of some things. An axis along which none of them varies has length 1."""
        return self.figures.of(things, scenarios)

    def fact(self, name: str) -> Figures:
        """One of the `facts`. One that is left out is 0."""
        return self.facts.get(name) or as_figures(0.0, self.figures.shape)

    @property
    def modes(self) -> NDArray[np.intp]:
        """The mode of each route."""
        return self.fact("mode").by_thing(lambda block: block[0, :, 0]).astype(np.intp)

    def take(self, things: Any) -> "Lookup":
        """Keep only these things, in this order."""
        return self._each(lambda figures: figures.take(things))

    def only(self, scenarios: Any, periods: slice = ALL) -> "Lookup":
        return self._each(lambda figures: figures.only(scenarios, periods))

    def with_values(self, values: Floats | Figures) -> "Lookup":
        return Lookup(values, self.origins, self.rates, facts=self.facts)

    def where(self, exists: Figures) -> "Lookup":
        """The same values where `exists` holds, and NaN elsewhere."""
        values = derive(np.where, exists, self.figures, nan)
        return Lookup(values, self.origins, self.rates, exists, self.facts)

    def _each(self, change: Callable[[Figures], Figures]) -> "Lookup":
        rates = {name: change(each) for name, each in self.rates.items()}
        exists = change(self.exists) if "exists" in vars(self) else None
        facts = {name: change(each) for name, each in self.facts.items()}
        return Lookup(change(self.figures), change(self.origins), rates, exists, facts)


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
    stock_value: float = 0.0  # 0 where it keeps no pooled stock
    stock_volume: float = 0.0
    has_opening_option: bool = False  # `expansions` has a row for its level 1

    @property
    def may_open_later(self) -> bool:
        return self.has_opening_option and self.force is not False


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
    emissions: float = 0.0
    cost_change: float = 0.0


class ExpansionOption(NamedTuple):
    level: int  # index into `levels`
    period: int
    row: int
    investment: float
    depreciation: float


class ClosingOption(NamedTuple):
    plant: int
    period: int
    row: int
    cost: float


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
    value: float = nan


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
    """A route from a source to a plant or depot that can use its item. Each mode has its own."""

    source: int
    plant: int


class Outlet(NamedTuple):
    """A product in a market, with demand in some scenario and period."""

    item: int
    market: int


class Channel(NamedTuple):
    """A way to sell from a source to an outlet, in some scenario and period, by one mode."""

    source: int
    outlet: int


@dataclass(frozen=True, eq=False)
class Limit:
    """A row of `limits`. Sites are numbered plants first, and then vendors."""

    name: str
    row: int
    measure: str
    items: NDArray[np.bool_]  # these five mark what it covers
    origins: NDArray[np.bool_]
    destinations: NDArray[np.bool_]  # markets for deliveries, and plants otherwise
    modes: NDArray[np.bool_]
    periods: NDArray[np.bool_]
    within: float
    within_days: float
    by_weight: bool
    for_each: str
    # It makes a limit for each of these: items, sites, destinations, or for a route
    # origin · len(destinations) + destination. Without for_each there is one, 0.
    each: NDArray[np.intp]
    least: float  # 0 where it is blank, as is min_share
    most: float  # infinity where it is blank, as are max_share and penalty
    min_share: float
    max_share: float
    penalty: float


@dataclass(frozen=True, eq=False)
class Shares:
    """What each origin has of a need, which is an item at a plant or in a market."""

    activity: str  # "transport" or "sales"
    sources: Indices
    ends: Indices  # plants or outlets, as in a lane or a channel
    needs: Indices  # numbered from 0
    shares: Floats  # those of one need add up to 1

    def take(self, kept: NDArray[np.bool_]) -> "Shares":
        needs = np.unique(self.needs[kept], return_inverse=True)[1]
        return Shares(self.activity, self.sources[kept], self.ends[kept], needs, self.shares[kept])

    def of_routes(self, data: "ResolvedChain") -> tuple[Indices, Indices]:
        """For each lane or channel: its position here, and the need that it serves. -1 for none."""
        sources, ends = columns(data.lanes if self.activity == LANE.activity else data.channels)
        items = np.array([source.item for source in data.sources], dtype=np.intp)
        routes, needs = (
            list(zip(first.tolist(), self.ends.tolist(), strict=True))
            for first in (self.sources, items[self.sources])
        )
        served = np.append(self.needs, -1)[positions(needs, items[sources], ends)]
        return positions(routes, sources, ends), served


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

    lanes: Sequence[Lane]  # by source, then plant, then mode
    lane_cost: Lookup  # NaN where the lane does not exist

    outlets: Sequence[Outlet]  # by item, then market
    demand: Lookup
    min_demand: Lookup  # in a cost study, all of the demand that has no shortage cost
    shortage_cost: Lookup

    channels: Sequence[Channel]  # by source, then outlet, then mode
    unit_profit: Lookup  # NaN where the sale is not possible
    delivery_cost: Lookup  # likewise

    # unit_cost, lane_cost and delivery_cost include their `rates`: duties, inventory and carbon.
    # "" is the mode of a chain that lists none, of a lane inside one plant, and of every sale while
    # `deliveries` is empty. It comes last, if anything has it.
    modes: tuple[str, ...]
    capacity_factor: Floats  # by plant, on capacity and min_usage; `availability` has it already
    running_factor: Floats  # by plant, on running_cost, with the currency
    currency_factor: Floats  # by plant, on cost_change
    carbon_price: Floats  # for one kg; there is one thing
    carrying: Floats  # by period: carrying_rate · years
    pooling: float
    limits: tuple[Limit, ...]

    closings: tuple[ClosingOption, ...] = ()  # by plant, then period
    # By scenario, then period. Scenarios with the same number build and close alike in that
    # period. It is empty where every period knows the whole scenario.
    branches: tuple[tuple[int, ...], ...] = ()
    shares: tuple[Shares, ...] = ()  # only in the network as it runs

    def __post_init__(self) -> None:
        for name, record in (("lanes", Lane), ("outlets", Outlet), ("channels", Channel)):
            vars(self)[name] = as_pairs(record, getattr(self, name))

    def __getstate__(self) -> dict[str, Any]:
        """Pickle would write out every cell of an array that only repeats itself."""
        return {
            name: as_figures(each, each.shape) if getattr(each, "ndim", 0) == 3 else each
            for name, each in vars(self).items()
        }

    def __setstate__(self, state: dict[str, Any]) -> None:
        for name, each in state.items():
            vars(self)[name] = each.full if isinstance(each, Figures) else each

    @property
    def listed_sources(self) -> Sequence[Source]:
        """The sources that have a row in `sources`, which a design chooses among."""
        return [source for source in self.sources if source.row >= 0]

    @property
    def sellers(self) -> list[int]:
        """The sources that have a channel."""
        return np.flatnonzero(np.bincount(columns(self.channels)[0])).tolist()

    def with_channels(self, kept: NDArray[np.intp]) -> "ResolvedChain":
        """The same chain with only these channels."""
        return replace(
            self,
            channels=as_pairs(Channel, self.channels).take(kept),
            unit_profit=self.unit_profit.take(kept),
            delivery_cost=self.delivery_cost.take(kept),
        )
