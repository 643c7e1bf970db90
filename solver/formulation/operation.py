"""The second stage, (3.14) to (3.27): expansions, production, stock, transport and sales."""

from dataclasses import dataclass
from math import inf
from typing import Any

import numpy as np

from domain.resolving.resolved import ResolvedChain
from domain.resolving.site_figures import cost_changes, expected, with_usage_rates
from solver.formulation.builder import Stage
from solver.formulation.changes import changes_of, first_levels, late_sites, timed_sites
from solver.formulation.maxima import Maxima
from solver.formulation.pooling import tangents_of
from solver.formulation.schedule import Schedule
from solver.formulation.strategy import (
    Decisions,
    costs_from_then_on,
    deliverers,
    field,
    level_costs,
    option_costs,
    start_costs,
    total_by,
)
from solver.program.two_stage import Floats, Indices, Mask

_OUTSIZE_FACTOR = 1e4  # a cost this many times the smallest lump sum is outsize


@dataclass(frozen=True, eq=False)
class Operation:
    """The second stage as it is being built, with its columns indexed [record, period]."""

    stage: Stage
    data: ResolvedChain
    x: Decisions
    maxima: Maxima
    volume: Indices  # X
    stock: Indices  # S
    transport: Indices  # E, added up over the products that a plant makes from the component
    sales: Indices  # Y
    changes: Indices  # γₜ and δₜ, as `changes_of` lists them
    level_at: Indices  # the γₜ in force at [level, period], or -1 where that is still γ₀
    closing_at: Indices  # δₜ at [level, period], or -1 where its site may not close
    tangent_at: Indices  # u · γₜ¹ at [tangent, period], or -1 where the site stays as it starts
    is_tight: bool

    @property
    def expansions(self) -> Indices:
        """γₜ of each option."""
        return self.changes[: len(self.data.expansions)]

    @property
    def schedule(self) -> Schedule:
        return Schedule(self.stage, self.data, self.x.levels, self.level_at, self.closing_at)

    def rows(self, kind: str, things: Any, lower: Any = -inf, upper: Any = inf) -> Indices:
        """Add a row for each of `things` in each period."""
        return self.stage.add_rows(kind, *_grid(self.data, things), lower=lower, upper=upper)

    def add_level(self, rows: Any, levels: Any, periods: Any, values: Any) -> None:
        """Add the terms values · γ to the rows. Period -1 means the start."""
        self.schedule.add_level(rows, levels, periods, values)

    def add_site(self, rows: Any, plants: Any, periods: Any, values: Any) -> None:
        """Add the terms values · γₜ¹ of these plants. One without levels never stands."""
        levels = first_levels(self.data)[plants]
        if len(self.data.levels):
            self.add_level(np.where(levels >= 0, rows, -1), levels, periods, values)

    def add_tangents(self, rows: Indices, tangents: Indices, values: Any) -> None:
        """Add the terms values · u, which count only while the site stands, in each period."""
        own = self.tangent_at[tangents]
        self.stage.entries.add(rows, own, values)
        self.stage.link.add(rows, np.where(own < 0, self.x.tangents[tangents, None], -1), values)

    def add_switch(self, rows: Any, sources: Any, periods: Any, values: Any) -> None:
        """Add the terms values · β. For a depot with no row in `sources`, γₜ¹ stands for β."""
        plants = field(self.data.sources, "plant", int)[sources]
        by_site = (sources >= len(self.x.sources)) & timed_sites(self.data)[plants]
        self.stage.link.add(rows, np.where(by_site, -1, self.x.switches[sources]), values)
        if by_site.any():
            self.add_site(np.where(by_site, rows, -1), plants, periods, values)

    def at_most(self, kind: str, columns: Indices, sources: Indices, amounts: Floats) -> None:
        """Add big-M rows in each period: column ≤ amount · β."""
        rows = self.rows(kind, range(len(columns)), upper=0)
        self.stage.entries.add(rows, columns, 1)
        self.add_switch(rows, *_grid(self.data, sources), -amounts)

    def at_least(self, kind: str, columns: Indices, amounts: Floats) -> None:
        """Add column ≥ amount · β for each source, while its site stands. Skip amounts of 0."""
        amounts = np.broadcast_to(amounts, (len(amounts), *columns.shape))
        sources, periods = np.nonzero(amounts.any(axis=0))
        amounts, plants = amounts[:, sources, periods], field(self.data.sources, "plant", int)
        plants, is_listed = plants[sources], sources < len(self.x.sources)
        is_late = late_sites(self.data)[plants] & is_listed
        rows = self.stage.add_rows(kind, sources, periods, lower=np.where(is_late, -amounts, 0.0))
        self.stage.entries.add(rows, columns[sources, periods], 1)
        self.add_switch(rows, sources, periods, -amounts)
        # β becomes β + γₜ¹ − 1. Where β needs γ₀¹, that takes the place of the 1.
        is_timed = timed_sites(self.data)[plants] & is_listed
        self.add_site(np.where(is_timed, rows, -1), plants, periods, -amounts)
        self.add_site(np.where(is_timed & ~is_late, rows, -1), plants, -1, amounts)


def _grid(data: ResolvedChain, things: Any) -> tuple[Indices, Indices]:
    return np.asarray(things, dtype=np.intp)[:, None], np.arange(len(data.periods))[None, :]


def add_operation(
    stage: Stage, data: ResolvedChain, x: Decisions, maxima: Maxima, charges: Floats, is_tight: bool
) -> Operation:
    """(3.14), (3.26) and (3.27): the variables and their profit. NaN marks what does not exist.

    (3.15) and (3.16) need no rows: a level that cannot change keeps its earlier variable.
    """

    def add(kind: str, profit: Floats) -> Indices:
        upper = np.where(np.isnan(profit), 0.0, inf)
        grid = _grid(data, range(profit.shape[1]))
        return stage.add_columns(
            kind, *grid, profit=np.nan_to_num(profit) * data.discounts, upper=upper
        )

    volume, stock = add("volume", -_volume_costs(data)), add("stock", -data.holding_cost.values)
    transport = add("transport", -data.lane_cost.values)
    sales = add("sales", data.unit_profit.values - data.delivery_cost.values)

    columns, changes = _add_changes(stage, data, charges), changes_of(data)
    schedule = columns, changes.level_at(columns), changes.closing_at(columns)
    flows = volume, stock, transport, sales
    return Operation(stage, data, x, maxima, *flows, *schedule, _add_pools(stage, data), is_tight)


def _add_changes(stage: Stage, data: ResolvedChain, charges: Floats) -> Indices:
    """An option's charge falls on γₜ − γₜ₋₁ + δₜ, and a closing takes back later standing costs."""
    levels, periods = (field(data.expansions, name, int) for name in ("level", "period"))
    profit = -charges
    profit[:, :-1] += np.where(levels[1:] == levels[:-1], charges[:, 1:], 0.0)
    options = stage.add_columns(
        "expansion", range(len(levels)), periods, profit=profit, binary=True
    )
    if not data.closings:
        return options
    every, when, is_closing, shape = changes_of(data)
    others = ~is_closing & (np.arange(len(every)) >= len(options))
    kept = stage.add_columns("kept", every[others], when[others], binary=True)

    # Each γₜ is refunded by its level's next option. If the site closes first, δₜ makes up for it.
    next_charge, once = np.zeros((len(charges), *shape)), np.zeros(shape)
    for option in reversed(range(len(levels))):
        next_charge[:, levels[option], : periods[option] + 1] = charges[:, option, None]
    firsts = first_levels(data)
    for plant, period, _, cost in data.closings:
        if firsts[plant] >= 0:
            once[firsts[plant], period] = cost * data.discounts[period]
    every, when = every[is_closing], when[is_closing]
    profit = (costs_from_then_on(data) - next_charge - once)[:, every, when]
    closings = stage.add_columns("closing", every, when, profit=profit, binary=True)
    return np.concatenate([options, kept, closings])


def _add_pools(stage: Stage, data: ResolvedChain) -> Indices:
    """Where a site may open or close later, each tangent is paid for period by period."""
    tangents = tangents_of(data)
    own = np.flatnonzero(timed_sites(data)[tangents.plants])
    profit = -tangents.rises[own, None] * data.carrying * data.discounts
    columns = np.full((len(tangents.plants), len(data.periods)), -1)
    columns[own] = stage.add_columns("on_tangent", *_grid(data, own), profit=profit, upper=1.0)
    return columns


def _volume_costs(data: ResolvedChain) -> Floats:
    """A unit's cost, with the rates on usage that need no switch. surcharges.py has the rest."""
    changes = cost_changes(data)
    changes = np.where(field(data.levels, "level")[:, None] == 1, changes, changes.clip(max=0))
    rates = total_by(changes, field(data.levels, "plant", int), len(data.plants))
    rates = rates + tangents_of(data).slopes[:, -1:] * data.carrying
    return with_usage_rates(data, rates)


def limit_usage(op: Operation) -> None:
    """(3.20): an open plant uses at least min_usage, and at most its capacity."""
    data = op.data
    plant_of = field(data.sources, "plant", int)
    made = np.flatnonzero(plant_of >= 0)
    usage = field(data.sources, "capacity_usage")[made, None]

    capacity = op.rows("capacity", range(len(data.plants)), upper=0)
    op.stage.entries.add(capacity[plant_of[made]], op.volume[made], usage)
    rows = capacity[field(data.levels, "plant", int)]
    op.add_level(rows, *_grid(data, range(len(data.levels))), -op.maxima.capacity_in_time)

    limited = np.flatnonzero(field(data.plants, "min_usage") > 0)
    rows = np.full(capacity.shape, -1)
    rows[limited] = op.rows("min_usage", limited, lower=0)
    op.stage.entries.add(rows[plant_of[made]], op.volume[made], usage)
    op.add_site(rows, *_grid(data, range(len(data.plants))), -op.maxima.min_usage_in_time)


def balance_stock(op: Operation) -> None:
    """(3.21): what was held, made or bought is shipped, sold, held or, if allowed, thrown away."""
    data, add = op.data, op.stage.entries.add
    rows = op.rows("balance", range(len(data.sources)), 0, inf if data.allow_disposal else 0)
    op.stage.link.add(rows[:, 0], op.x.switches, field(data.sources, "initial_stock"))
    add(rows[:, 1:], op.stock[:, :-1], 1)
    add(rows, op.volume, 1)
    add(rows, op.stock, -1)
    add(rows[field(data.lanes, "source", int)], op.transport, -1)
    add(rows[field(data.channels, "source", int)], op.sales, -1)
    if data.closings:
        _write_off_stock(op, rows)


def _write_off_stock(op: Operation, balances: Indices) -> None:
    """All stock is written off when its site closes, and none at any other time."""
    data, stage = op.data, op.stage
    initial, plants = field(data.sources, "initial_stock"), field(data.sources, "plant", int)
    most = np.roll(op.maxima.stock, 1, axis=2)  # at the start of each period
    most[:, :, 0] = initial
    levels = np.append(first_levels(data), -1)[plants]
    closings = np.vstack([op.closing_at, np.full(len(data.periods), -1)])[levels]
    sources, periods = np.nonzero((closings >= 0) & most.any(axis=0))
    most = most[:, sources, periods]
    lost = stage.add_columns("written_off", sources, periods)
    stage.entries.add(balances[sources, periods], lost, -1)
    rows = stage.add_rows("written_off", sources, periods, upper=0)
    stage.entries.add(rows, lost, 1)
    stage.entries.add(rows, closings[sources, periods], -most)
    rows = stage.add_rows("stock_kept", sources, periods, upper=0)
    stage.entries.add(rows, np.where(periods > 0, op.stock[sources, periods - 1], -1), 1)
    stage.link.add(rows, op.x.switches[sources], initial[sources] * (periods == 0))
    stage.entries.add(rows, lost, -1)
    op.add_site(rows, plants[sources], periods, -most)


def limit_volume(op: Operation) -> None:
    """(3.22): the volume limits of a selected source."""
    op.at_least("min_volume", op.volume, op.data.min_volume)
    op.at_most("max_volume", op.volume, np.arange(len(op.volume)), op.maxima.volume)


def limit_idle_sites(op: Operation) -> None:
    """X ≤ M · γₜ¹: a site that does not stand makes nothing, so it keeps and ships nothing."""
    plants = field(op.data.listed_sources, "plant", int)
    sources, periods = np.nonzero(may_not_stand(op)[plants])
    rows = op.stage.add_rows("standing_volume", sources, periods, upper=0)
    op.stage.entries.add(rows, op.volume[sources, periods], 1)
    op.add_site(rows, plants[sources], periods, -op.maxima.volume[:, sources, periods])


def may_not_stand(op: Operation) -> Mask:
    """By [plant, period]: where a selected source's site may not stand. The last is the vendors."""
    found = np.tile(late_sites(op.data)[:, None], len(op.data.periods))
    for closing in op.data.closings:
        found[closing.plant, closing.period :] = True
    return found


def limit_stock(op: Operation) -> None:
    """(3.23): the stock limits of a selected source."""
    op.at_least("min_stock", op.stock, op.data.min_stock.values)
    op.at_most("max_stock", op.stock, np.arange(len(op.stock)), op.maxima.stock)


def needs(data: ResolvedChain) -> dict[tuple[int, int], list[tuple[int, float]]]:
    """Map each (component, plant) to the sources there that use it, and how much for a unit.

    A depot uses one unit of the same item.
    """
    made_at: dict[int, list[tuple[int, int]]] = {}
    users: dict[tuple[int, int], list[tuple[int, float]]] = {}
    for index, source in enumerate(data.sources):
        if source.plant is not None and source.is_depot:
            users[source.item, source.plant] = [(index, 1.0)]
        elif source.plant is not None:
            made_at.setdefault(source.item, []).append((index, source.plant))
    for line in data.bom:
        for index, plant in made_at.get(line.product, []) if line.quantity > 0 else []:
            users.setdefault((line.component, plant), []).append((index, line.quantity))
    return users


def supply_components(op: Operation) -> None:
    """(3.24): a plant receives the components of what it makes, and a depot what it handles."""
    data, users = op.data, needs(op.data)
    rows = op.rows("requirement", range(len(users)), 0, 0)
    number = {key: index for index, key in enumerate(users)}
    arriving = [number[data.sources[lane.source].item, lane.plant] for lane in data.lanes]
    op.stage.entries.add(rows[arriving], op.transport, 1)
    uses = [(number[key], *use) for key, each in users.items() for use in each]
    need, source, quantity = np.array(uses).reshape(-1, 3).T
    op.stage.entries.add(rows[need.astype(int)], op.volume[source.astype(int)], -quantity[:, None])


def limit_sales(op: Operation) -> None:
    """(3.25): sales lie between min_quantity and quantity."""
    data, demand = op.data, op.data.demand.values
    least = np.where(data.min_demand.values > 0, data.min_demand.values, -inf)
    # Where a shortage has a cost, a shortage variable fills the gap up to the quantity.
    short = np.flatnonzero(data.shortage_cost.values.any(axis=(0, 2)))
    least[:, short] = demand[:, short]
    # Σ Y ≤ D · α needs no row of its own: it replaces Σ Y ≤ D, or it bounds the shortage.
    items = op.x.items[field(data.outlets, "item", int)]
    tied = _have_several_sources(data) & op.is_tight
    in_place = tied & (least == -inf).all(axis=(0, 2))
    rows = op.rows("demand", range(len(data.outlets)), least, demand * ~in_place[:, None])
    op.stage.entries.add(rows[field(data.channels, "outlet", int)], op.sales, 1)
    op.stage.link.add(rows[in_place], items[in_place, None], -demand[:, in_place])
    shortage = op.stage.add_columns(
        "shortage",
        *_grid(data, short),
        profit=-data.shortage_cost.values[:, short] * data.discounts,
        upper=(demand - data.min_demand.values)[:, short],
    )
    op.stage.entries.add(rows[short], shortage, 1)
    limited = short[tied[short]]
    rows = op.rows("item_shortage", limited, lower=demand[:, limited])
    op.stage.entries.add(rows, shortage[tied[short]], 1)
    op.stage.link.add(rows, items[limited, None], demand[:, limited])


def _have_several_sources(data: ResolvedChain) -> Mask:
    item_of = field(data.outlets, "item", int)
    handled = np.isin(item_of, [source.item for source in data.sources if source.is_depot])
    return np.asarray((field(data.items, "max_sources")[item_of] > 1) | handled)


def deliver_as_assigned(op: Operation) -> None:
    """Y ≤ D · z: a single-sourced market is served only by its assigned site."""
    _, channels, positions = deliverers(op.data)
    switches = np.array([*op.x.assignments.values()], dtype=np.intp)[positions]
    demand = op.data.demand.values[:, field(op.data.channels, "outlet", int)[channels]]
    rows = op.rows("assigned_sales", range(len(channels)), upper=0)
    op.stage.entries.add(rows, op.sales[channels], 1)
    op.stage.link.add(rows, switches[:, None], -demand)


def charge_closing(op: Operation) -> None:
    """Charge closing_cost · (1 − γ₀¹) through a variable, so that a huge cost stays exact."""
    costs = field(op.data.plants, "closing_cost")
    plants = np.flatnonzero(costs)
    closed = op.stage.add_columns("closed", plants, profit=-costs[plants], upper=1.0)
    rows = op.stage.add_rows("open_or_closed", plants, lower=1, upper=1)
    op.stage.entries.add(rows, closed, 1)
    op.stage.link.add(rows, op.x.openings[plants], 1)


def charge_standing(op: Operation, charges: Floats) -> None:
    """γ₀ pays a level's expected cost. A copy of it pays what each scenario's differs by."""
    costs = start_costs(op.data, charges)
    beyond = costs - expected(op.data, costs)
    if len(levels := np.flatnonzero(beyond.any(axis=0))):
        standing = op.stage.add_columns("standing", levels, profit=-beyond[:, levels], upper=1.0)
        rows = op.stage.add_rows("standing", levels, lower=0, upper=0)
        op.stage.entries.add(rows, standing, 1)
        op.stage.link.add(rows, op.x.levels[levels], -1)


CONSTRAINTS = (
    limit_usage,
    balance_stock,
    limit_volume,
    limit_idle_sites,
    limit_stock,
    supply_components,
    limit_sales,
    deliver_as_assigned,
    charge_closing,
)


def outsize_options(data: ResolvedChain, maxima: Maxima) -> Mask:
    """Mark options so costly that charging γₜ and refunding γₜ₋₁ would swamp the other costs."""
    sellers = field(data.channels, "source", int)
    revenue = np.nan_to_num(data.unit_profit.values).clip(0) * maxima.volume[:, sellers]
    charges = option_costs(data).max(axis=0)
    lumps = [level_costs(data).max(axis=0), field(data.sources, "fixed_cost"), charges]
    sizes = np.abs(np.concatenate([*lumps, [revenue.max(initial=0.0)]]))
    return charges > _OUTSIZE_FACTOR * sizes[sizes > 0].min(initial=inf)


def charge_separately(op: Operation, options: Indices) -> None:
    """Charge these options on a variable of their own, which equals γₜ − γₜ₋₁ + δₜ."""
    expansions = op.data.expansions
    levels, periods = (field(expansions, name, int)[options] for name in ("level", "period"))
    profit = -option_costs(op.data)[:, options]
    built = op.stage.add_columns("build", options, periods, profit=profit, binary=True)
    rows = op.stage.add_rows("built", options, periods, lower=0, upper=0)
    op.stage.entries.add(rows, built, -1)
    op.schedule.add_built(rows, levels, periods, 1)
