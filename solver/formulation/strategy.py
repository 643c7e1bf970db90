"""The first stage, (3.1) to (3.13): what to select, where to source it, and what to build."""

from collections.abc import Iterable, Mapping, Sequence, Sized
from math import inf, isfinite
from typing import Any, NamedTuple

import numpy as np

from domain.resolving.pairs import Pairs, starts_a_route
from domain.resolving.resolved import ResolvedChain
from domain.resolving.site_figures import expected, standing_costs
from solver.formulation.builder import Stage
from solver.formulation.changes import (
    branch_leaders,
    changes_of,
    first_levels,
    late_sites,
    timed_sites,
)
from solver.formulation.pooling import tangents_of
from solver.program.two_stage import Floats, Indices, Mask


class Decisions(NamedTuple):
    """The first-stage column of each record."""

    items: Indices  # α
    sources: Indices  # β, of the listed sources
    levels: Indices  # γ₀
    openings: Indices  # γ₀¹ of each plant, or -1 for a plant without levels
    switches: Indices  # of every source: its β, or else its depot's γ₀¹, which a γₜ¹ may replace
    tangents: Indices  # u, as `tangents_of` lists them; they are no part of a Design
    later: Indices  # what the branches build and close; no part of a Design either
    in_branch: Indices  # those by [scenario, change], or -1 where the scenario decides alone
    assignments: Mapping[tuple[int, str], int]  # z, by market and site

    @property
    def size(self) -> int:
        chosen = self.items, self.sources, self.levels, self.assignments
        return sum(map(len, (*chosen, self.tangents, self.later)))


def field(records: Iterable[Any], name: str, kind: type = float) -> Any:
    """Return one field of each record as an array, with -1 for None."""
    if isinstance(records, Pairs):
        return records.column(name).astype(kind)
    values = (getattr(record, name) for record in records)
    return np.array([-1 if value is None else value for value in values], dtype=kind)


def total_by(amounts: Any, groups: Any, count: int) -> Floats:
    """Add up [scenario, thing, period] by each thing's group. Group -1 is dropped."""
    scenarios, _, periods = amounts.shape
    cells = (np.asarray(groups, int)[:, None] % (count + 1) * periods + np.arange(periods)).ravel()
    totals = np.zeros((scenarios, count + 1, periods))
    for total, own in zip(totals, amounts, strict=True):
        total.flat = np.bincount(cells, own.ravel(), total.size)
    return totals[:, :-1]


def first_modes(routes: Sequence[tuple[int, int]]) -> tuple[Indices, Indices]:
    """Return the first route of each pair of ends, and the number of each route's pair."""
    is_first = starts_a_route(routes)
    return np.flatnonzero(is_first), is_first.cumsum() - 1


def option_costs(data: ResolvedChain) -> Floats:
    """Return each expansion's discounted cost: its depreciation and its later standing costs.

    It is indexed [scenario, option]. Here and below, scenarios that agree have one line.
    """
    levels, periods = (field(data.expansions, name, int) for name in ("level", "period"))
    once = field(data.expansions, "depreciation") * data.discounts[periods]
    return once + costs_from_then_on(data)[:, levels, periods]


def costs_from_then_on(data: ResolvedChain) -> Floats:
    """Return what a level costs by standing from a period on, by [scenario, level, period]."""
    costs = (standing_costs(data) + _least_stock(data)[:, None] * data.carrying) * data.discounts
    return costs[:, :, ::-1].cumsum(axis=2)[:, :, ::-1]


def _least_stock(data: ResolvedChain) -> Floats:
    """The constant of a site's steepest tangent, which falls on its level 1."""
    constants = tangents_of(data).constants[field(data.levels, "plant", int), 0]
    return np.asarray(constants * (field(data.levels, "level") == 1))


def level_costs(data: ResolvedChain) -> Floats:
    """Return each level's discounted cost if it is built at the start, by [scenario, level]."""
    return field(data.levels, "depreciation") + (standing_costs(data) * data.discounts).sum(axis=2)


def start_costs(data: ResolvedChain, charges: Floats) -> Floats:
    """Return what falls on γ₀, by [scenario, level], if the options are charged like this."""
    costs = level_costs(data)
    # (3.14) charges γₜ − γₜ₋₁, and before a level's first option γₜ₋₁ is γ₀.
    levels, firsts = np.unique(field(data.expansions, "level", int), return_index=True)
    costs[:, levels] -= charges[:, firsts]
    return costs


def deliverers(data: ResolvedChain) -> tuple[list[tuple[int, str]], Indices, Indices]:
    """Return the possible assignments as (market, site), and the channels that need one.

    The last array has the position of each such channel's assignment.
    """
    sources, outlets = (field(data.channels, name, int) for name in ("source", "outlet"))
    markets = field(data.outlets, "market", int)[outlets]
    channels = np.flatnonzero(field(data.markets, "single_source", bool)[markets])
    sites = sorted({source.site for source in data.sources})
    number = {site: index for index, site in enumerate(sites)}
    site_of = np.array([number[source.site] for source in data.sources], dtype=np.intp)
    codes = markets[channels] * len(sites) + site_of[sources[channels]]
    distinct, positions = np.unique(codes, return_inverse=True)
    pairs = (divmod(code, len(sites)) for code in distinct.tolist())
    return [(market, sites[site]) for market, site in pairs], channels, positions


def possible_assignments(data: ResolvedChain) -> list[tuple[int, str]]:
    return deliverers(data)[0]


def add_decisions(
    stage: Stage, data: ResolvedChain, charges: Floats, all_in_first_stage: bool = False
) -> Decisions:
    """(3.1) and (3.11) to (3.13): the 0-1 variables, at their depreciation and fixed costs."""
    tangents, carrying = tangents_of(data), data.carrying @ data.discounts
    level_profit = -expected(data, start_costs(data, charges)) - carrying * _least_stock(data)

    def add(kind: str, records: Sized, profit: Any) -> Indices:
        return stage.add_columns(kind, range(len(records)), profit=profit, binary=True)

    items = add("item", data.items, 0.0)
    sources = add("source", data.listed_sources, -field(data.listed_sources, "fixed_cost"))
    levels = add("level", data.levels, level_profit)
    openings = np.append(levels, -1)[first_levels(data)]
    switches = np.append(sources, openings[field(data.sources[len(sources) :], "plant", int)])
    # A site that may open or close later pays its tangent in each period in which it stands.
    rises = np.where(timed_sites(data)[tangents.plants], 0.0, tangents.rises)
    flatter = add("tangent", tangents.plants, -carrying * rises)
    later = _add_branches(stage, data, all_in_first_stage)
    pairs = possible_assignments(data)
    assignments = dict(zip(pairs, add("assignment", pairs, 0.0).tolist(), strict=True))
    return Decisions(items, sources, levels, openings, switches, flatter, *later, assignments)


def _add_branches(stage: Stage, data: ResolvedChain, even_alone: bool) -> tuple[Indices, Indices]:
    """Add a column for each change in each branch. Its thing is the change."""
    periods = changes_of(data).periods
    leaders = branch_leaders(data, even_alone)[:, periods]
    scenarios, changes = np.nonzero(leaders == np.arange(len(leaders))[:, None])
    columns = np.full((len(leaders) + 1, len(periods)), -1)
    later = stage.add_columns("later", changes, periods[changes], binary=True)
    columns[scenarios, changes] = later
    return later, np.take_along_axis(columns, leaders, axis=0)


def limit_plants(stage: Stage, data: ResolvedChain, x: Decisions) -> None:
    """(3.2): at most max_plants open, and at most max_depots."""
    is_depot = field(data.plants, "is_depot", bool)
    for kind, counted in (("max_plants", ~is_depot), ("max_depots", is_depot)):
        if isfinite(most := getattr(data, kind)):
            stage.entries.add(stage.add_rows(kind, [0], upper=most), x.openings[counted], 1)


def order_levels(stage: Stage, data: ResolvedChain, x: Decisions) -> None:
    """(3.3): a level needs the one below it."""
    higher = np.flatnonzero(field(data.levels, "level") > 1)
    _imply(stage, "level_order", higher, x.levels[higher], x.levels[higher - 1])


def order_tangents(stage: Stage, data: ResolvedChain, x: Decisions) -> None:
    """A tangent needs the steeper one before it, and the first needs the site."""
    if len(x.tangents):
        tangents = tangents_of(data)
        before = np.where(tangents.numbers > 1, x.tangents - 1, x.openings[tangents.plants])
        own = np.flatnonzero((tangents.numbers > 1) | ~late_sites(data)[tangents.plants])
        _imply(stage, "tangent_order", own, x.tangents[own], before[own])


def limit_investment(stage: Stage, data: ResolvedChain, x: Decisions) -> None:
    """(3.4): the initial budget."""
    if isfinite(data.initial_budget):
        row = stage.add_rows("initial_budget", [0], upper=data.initial_budget)
        stage.entries.add(row, x.levels, field(data.levels, "investment"))


def limit_end_products(stage: Stage, data: ResolvedChain, x: Decisions) -> None:
    """(3.5): at most max_end_products."""
    if isfinite(data.max_end_products):
        row = stage.add_rows("max_end_products", [0], upper=data.max_end_products)
        stage.entries.add(row, x.items, field(data.items, "is_end_product"))


def require_components(stage: Stage, data: ResolvedChain, x: Decisions) -> None:
    """(3.6): a product needs each of its components; if it can be bought, only where it is made."""
    bought = {source.item for source in data.sources if source.vendor is not None}
    makers: dict[int, list[int]] = {item: [] for item in bought}
    for source, column in zip(data.listed_sources, x.sources.tolist(), strict=True):
        if source.is_made and source.item in bought:
            makers[source.item].append(column)
    needs = [
        (index, given, x.items[line.component])
        for index, line in enumerate(data.bom)
        for given in makers.get(line.product, [x.items[line.product]])
    ]
    _imply(stage, "component", *np.array(needs, dtype=np.intp).reshape(-1, 3).T)


def count_sources(stage: Stage, data: ResolvedChain, x: Decisions) -> None:
    """(3.7): a selected item has between min_sources and max_sources sites, any other none.

    Depots do not count.
    """
    counted = ~field(data.listed_sources, "is_depot", bool)
    item_of, each = field(data.listed_sources, "item", int)[counted], range(len(data.items))
    most = field(data.items, "max_sources")
    most = np.where(np.isinf(most), np.bincount(item_of, minlength=len(most)), most)
    for rows, limit in (
        (stage.add_rows("min_sources", each, lower=0), field(data.items, "min_sources")),
        (stage.add_rows("max_sources", each, upper=0), most),
    ):
        stage.entries.add(rows[item_of], x.sources[counted], 1)
        stage.entries.add(rows, x.items, -limit)


def require_handled_items(stage: Stage, data: ResolvedChain, x: Decisions) -> None:
    """A depot is a source only of an item that is selected."""
    handled = np.flatnonzero(field(data.listed_sources, "is_depot", bool))
    items = x.items[field(data.sources, "item", int)[handled]]
    _imply(stage, "handled_item", handled, x.sources[handled], items)


def require_open_plants(stage: Stage, data: ResolvedChain, x: Decisions) -> None:
    """(3.8): products are made only in open plants, and handled only in open depots.

    A site that may open later has its sources selected at the start, whether it opens or not.
    """
    plant_of = field(data.listed_sources, "plant", int)
    made = np.flatnonzero((plant_of >= 0) & ~late_sites(data)[plant_of])
    _imply(stage, "open_plant", made, x.sources[made], x.openings[plant_of[made]])


def limit_products(stage: Stage, data: ResolvedChain, x: Decisions) -> None:
    """(3.9): at most max_products in an open plant."""
    most = field(data.plants, "max_products")
    limited = np.flatnonzero(np.isfinite(most))
    is_late = late_sites(data)[limited]
    rows = stage.add_rows("max_products", limited, upper=most[limited] * is_late)
    _count_at_sites(stage, rows, limited, field(data.listed_sources, "plant", int), x)
    stage.entries.add(rows, x.openings[limited], -most[limited] * ~is_late)


def limit_materials(stage: Stage, data: ResolvedChain, x: Decisions) -> None:
    """(3.10): at most max_materials from a vendor."""
    most = field(data.vendors, "max_materials")
    limited = np.flatnonzero(np.isfinite(most))
    rows = stage.add_rows("max_materials", limited, upper=most[limited])
    _count_at_sites(stage, rows, limited, field(data.listed_sources, "vendor", int), x)


def assign_markets(stage: Stage, data: ResolvedChain, x: Decisions) -> None:
    """A single-sourced market has at most one site, which is a vendor, is open or may open."""
    columns = np.array(list(x.assignments.values()), dtype=np.intp)
    markets, row_of = np.unique([market for market, _ in x.assignments], return_inverse=True)
    stage.entries.add(stage.add_rows("single_source", markets, upper=1)[row_of], columns, 1)
    number = {plant.name: index for index, plant in enumerate(data.plants)}
    plants = np.array([number.get(site, -1) for _, site in x.assignments], dtype=np.intp)
    built = np.flatnonzero((plants >= 0) & ~late_sites(data)[plants])
    _imply(stage, "open_deliverer", built, columns[built], x.openings[plants[built]])


def apply_forces(stage: Stage, data: ResolvedChain, x: Decisions) -> None:
    """Apply the `force` cells as rows, not bounds, so that a conflict can name them."""
    for kind, records, columns in (
        ("force_plant", data.plants, x.openings),
        ("force_level", data.levels, x.levels),
        ("force_item", data.items, x.items),
        ("force_source", data.listed_sources, x.sources),
    ):
        force = field(records, "force")
        forced = np.flatnonzero(force >= 0)
        yes = force[forced] == 1
        rows = stage.add_rows(
            kind, forced, lower=np.where(yes, 1, -inf), upper=np.where(yes, inf, 0)
        )
        stage.entries.add(rows, columns[forced], 1)


CONSTRAINTS = (
    limit_plants,
    order_levels,
    order_tangents,
    limit_investment,
    limit_end_products,
    require_components,
    count_sources,
    require_handled_items,
    require_open_plants,
    limit_products,
    limit_materials,
    assign_markets,
    apply_forces,
)


def tie_sources_to_items(stage: Stage, data: ResolvedChain, x: Decisions) -> None:
    """Add β ≤ α, which the paper adds when violated. For a single source, (3.7) implies it."""
    item_of = field(data.listed_sources, "item", int)
    counted = ~field(data.listed_sources, "is_depot", bool)
    several = np.flatnonzero((field(data.items, "max_sources")[item_of] > 1) & counted)
    _imply(stage, "selected_item", several, x.sources[several], x.items[item_of[several]])


def require_assignments(stage: Stage, data: ResolvedChain, x: Decisions) -> None:
    """Require a site for each single-sourced market that must be served. This tightens the LP."""
    must = field(data.outlets, "market", int)[(data.min_demand.values > 0).any(axis=(0, 2))]
    markets = np.intersect1d(must, [market for market, _ in x.assignments]).astype(np.intp)
    row_of = np.full(len(data.markets), -1)
    row_of[markets] = stage.add_rows("assigned", markets, lower=1)
    rows = [row_of[market] for market, _ in x.assignments]
    stage.entries.add(rows, list(x.assignments.values()), 1)


def require_items(stage: Stage, data: ResolvedChain, x: Decisions) -> None:
    """Require that each item that must be sold is selected. This tightens the LP."""
    must = np.unique(field(data.outlets, "item", int)[data.min_demand.values.any(axis=(0, 2))])
    stage.entries.add(stage.add_rows("required_item", must, lower=1), x.items[must], 1)


def branching_order(data: ResolvedChain, x: Decisions) -> tuple[Indices, Mask]:
    """Return the ranks of the paper's note 1 (α, γ₀¹, β, γ₀ᵏ, the rest), and the major ones."""
    ranks, major = np.full(x.size, 4, dtype=np.intp), np.ones(x.size, dtype=bool)
    ranks[x.items] = 0
    ranks[x.levels] = np.where(field(data.levels, "level") == 1, 1, 3)
    ranks[x.sources] = 2
    changes, (scenarios, own) = changes_of(data), np.nonzero(x.in_branch >= 0)
    is_site = (field(data.levels, "level")[changes.levels] == 1) & ~changes.is_closing
    ranks[x.in_branch[scenarios, own]] = np.where(is_site, 1, 3)[own]
    major[x.items] = field(data.items, "is_product", bool)
    major[x.sources] = field(data.listed_sources, "plant") >= 0
    major[x.tangents] = False
    return ranks, major


def _imply(stage: Stage, kind: str, things: Indices, given: Indices, needed: Indices) -> None:
    rows = stage.add_rows(kind, things, upper=0)
    stage.entries.add(rows, given, 1)
    stage.entries.add(rows, needed, -1)


def _count_at_sites(
    stage: Stage, rows: Indices, sites: Indices, site_of: Indices, x: Decisions
) -> None:
    row_of = dict(zip(sites.tolist(), rows.tolist(), strict=True))
    stage.entries.add([row_of.get(site, -1) for site in site_of.tolist()], x.sources, 1)
