"""The first stage, (3.1) to (3.13): what to select, where to source it, and what to build."""

from collections.abc import Iterable, Sequence
from math import inf, isfinite
from typing import Any, NamedTuple

import numpy as np

from domain.resolving.resolved import ResolvedChain
from solver.formulation.builder import Stage
from solver.program.two_stage import Floats, Indices, Mask


class Decisions(NamedTuple):
    """The first-stage column of each record."""

    items: Indices  # α
    sources: Indices  # β
    levels: Indices  # γ₀
    openings: Indices  # γ₀¹ of each plant, or -1 for a plant without levels


def field(records: Iterable[Any], name: str, kind: type = float) -> Any:
    """One field of each record as an array, with -1 for None."""
    values = (getattr(record, name) for record in records)
    return np.array([-1 if value is None else value for value in values], dtype=kind)


def total_by(amounts: Any, groups: Any, count: int) -> Floats:
    """Add up [scenario, thing, period] by each thing's group. Group -1 is dropped."""
    totals = np.zeros((count + 1, len(amounts), amounts.shape[2]))
    np.add.at(totals, groups, amounts.transpose(1, 0, 2).astype(float))
    return totals[:-1].transpose(1, 0, 2)


def add_decisions(stage: Stage, data: ResolvedChain, charges: Floats) -> Decisions:
    """(3.1) and (3.11) to (3.13): the 0-1 variables, at their depreciation and fixed costs."""
    level_profit = -field(data.levels, "depreciation")
    # (3.14) charges γₜ − γₜ₋₁, and before a level's first option γₜ₋₁ is γ₀.
    levels, firsts = np.unique(field(data.expansions, "level", int), return_index=True)
    level_profit[levels] += charges[firsts]

    def add(kind: str, records: Sequence[Any], profit: Any) -> Indices:
        return stage.add_columns(kind, range(len(records)), profit=profit, binary=True)

    items = add("item", data.items, 0.0)
    sources = add("source", data.sources, -field(data.sources, "fixed_cost"))
    levels = add("level", data.levels, level_profit)
    openings = np.full(len(data.plants), -1)
    is_first = field(data.levels, "level") == 1
    openings[field(data.levels, "plant", int)[is_first]] = levels[is_first]
    return Decisions(items, sources, levels, openings)


def limit_plants(stage: Stage, data: ResolvedChain, x: Decisions) -> None:
    """(3.2): at most max_plants open."""
    if isfinite(data.max_plants):
        stage.entries.add(stage.add_rows("max_plants", [0], upper=data.max_plants), x.openings, 1)


def order_levels(stage: Stage, data: ResolvedChain, x: Decisions) -> None:
    """(3.3): a level needs the one below it."""
    higher = np.flatnonzero(field(data.levels, "level") > 1)
    _imply(stage, "level_order", higher, x.levels[higher], x.levels[higher - 1])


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
    """(3.6): a product needs each of its components."""
    products, components = (x.items[field(data.bom, end, int)] for end in ("product", "component"))
    _imply(stage, "component", np.arange(len(data.bom)), products, components)


def count_sources(stage: Stage, data: ResolvedChain, x: Decisions) -> None:
    """(3.7): a selected item has between min_sources and max_sources sites, any other none."""
    item_of, each = field(data.sources, "item", int), range(len(data.items))
    most = field(data.items, "max_sources")
    most = np.where(np.isinf(most), np.bincount(item_of, minlength=len(most)), most)
    for rows, limit in (
        (stage.add_rows("min_sources", each, lower=0), field(data.items, "min_sources")),
        (stage.add_rows("max_sources", each, upper=0), most),
    ):
        stage.entries.add(rows[item_of], x.sources, 1)
        stage.entries.add(rows, x.items, -limit)


def require_open_plants(stage: Stage, data: ResolvedChain, x: Decisions) -> None:
    """(3.8): products are made only in open plants."""
    plant_of = field(data.sources, "plant", int)
    made = np.flatnonzero(plant_of >= 0)
    _imply(stage, "open_plant", made, x.sources[made], x.openings[plant_of[made]])


def limit_products(stage: Stage, data: ResolvedChain, x: Decisions) -> None:
    """(3.9): at most max_products in an open plant."""
    most = field(data.plants, "max_products")
    limited = np.flatnonzero(np.isfinite(most))
    rows = stage.add_rows("max_products", limited, upper=0)
    _count_at_sites(stage, rows, limited, field(data.sources, "plant", int), x)
    stage.entries.add(rows, x.openings[limited], -most[limited])


def limit_materials(stage: Stage, data: ResolvedChain, x: Decisions) -> None:
    """(3.10): at most max_materials from a vendor."""
    most = field(data.vendors, "max_materials")
    limited = np.flatnonzero(np.isfinite(most))
    rows = stage.add_rows("max_materials", limited, upper=most[limited])
    _count_at_sites(stage, rows, limited, field(data.sources, "vendor", int), x)


def apply_forces(stage: Stage, data: ResolvedChain, x: Decisions) -> None:
    """The `force` cells. They are rows, not bounds, so that a conflict can name them."""
    for kind, records, columns in (
        ("force_plant", data.plants, x.openings),
        ("force_level", data.levels, x.levels),
        ("force_item", data.items, x.items),
        ("force_source", data.sources, x.sources),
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
    limit_investment,
    limit_end_products,
    require_components,
    count_sources,
    require_open_plants,
    limit_products,
    limit_materials,
    apply_forces,
)


def tie_sources_to_items(stage: Stage, data: ResolvedChain, x: Decisions) -> None:
    """β ≤ α, which the paper adds when violated. With one source at most, (3.7) says it."""
    item_of = field(data.sources, "item", int)
    several = np.flatnonzero(field(data.items, "max_sources")[item_of] > 1)
    _imply(stage, "selected_item", several, x.sources[several], x.items[item_of[several]])


def branching_order(data: ResolvedChain, x: Decisions) -> tuple[Indices, Mask]:
    """The ranks of the paper's note 1 (α, γ₀¹, β, γ₀ᵏ), and which variables are major."""
    size = len(x.items) + len(x.sources) + len(x.levels)
    ranks, major = np.zeros(size, dtype=np.intp), np.ones(size, dtype=bool)
    ranks[x.levels] = np.where(field(data.levels, "level") == 1, 1, 3)
    ranks[x.sources] = 2
    major[x.items] = field(data.items, "is_product", bool)
    major[x.sources] = field(data.sources, "plant") >= 0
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
