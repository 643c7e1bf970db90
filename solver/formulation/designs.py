"""Converts between the values of the first stage and the planner's design."""

from collections import defaultdict
from collections.abc import Callable, Iterable, Sequence
from difflib import get_close_matches
from math import nan
from typing import Any

import numpy as np

from domain.data.chain import fold
from domain.data.problems import InputError, Problem
from domain.resolving.resolved import Market
from domain.results.design import Design
from solver.formulation.changes import changes_of, late_sites
from solver.formulation.model import FirstStage, Model
from solver.formulation.pooling import tangents_of
from solver.formulation.strategy import field
from solver.program.two_stage import Floats


def read_design(model: Model | FirstStage, chosen: Floats) -> Design:
    data, x = model.data, model.decisions
    plants = {
        data.plants[level.plant].name: level.level
        for level, column in zip(data.levels, x.levels, strict=True)
        if chosen[column] > 0.5
    }
    sites: dict[int, list[str]] = {int(i): [] for i in np.flatnonzero(chosen[x.items] > 0.5)}
    for index in np.flatnonzero(chosen[x.sources] > 0.5):
        sites[data.sources[index].item].append(data.sources[index].site)
    return Design(
        plants,
        {data.items[item].name: tuple(each) for item, each in sites.items()},
        {data.markets[m].name: site for (m, site), z in x.assignments.items() if chosen[z] > 0.5},
    )


def design_vector(model: Model | FirstStage, design: Design) -> Floats:
    """Return the first-stage values of a design. They may still violate the first stage's rows.

    Each open site is on its flattest tangent, which keeps no flow away from it.
    """
    return flattest(model, given_values(model, design))


def flattest(model: Model | FirstStage, given: Floats) -> Floats:
    """Make the choices that are left open: each tangent is 1, and any other choice is 0.

    No branch builds or closes anything.
    """
    values, x = given.copy(), model.decisions
    values[x.tangents] = np.isnan(values[x.tangents])
    if len(x.later):
        changes, (scenarios, own) = changes_of(model.data), np.nonzero(x.in_branch >= 0)
        as_at_start = values[x.levels[changes.levels]] * ~changes.is_closing
        values[x.in_branch[scenarios, own]] = as_at_start[own]
    return np.nan_to_num(values)


def given_values(model: Model | FirstStage, design: Design) -> Floats:
    """Return the first-stage values of a design, with NaN for the choices that it leaves open."""
    columns: dict[int, dict[str, int]] = defaultdict(dict)
    for (market, site), column in model.decisions.assignments.items():
        columns[market][site] = column
    chosen, assigned = given_choices(model, design, model.data.markets, columns.__getitem__)
    chosen[list(model.decisions.assignments.values())] = nan
    for market, site in assigned.items():
        chosen[list(columns[market].values())] = 0
        chosen[columns[market][site]] = 1
    return chosen


def given_choices(
    model: Model | FirstStage,
    design: Design,
    markets: Sequence[Market],
    sites_of: Callable[[int], Iterable[str]],
) -> tuple[Floats, dict[int, str]]:
    """Return the values but for the assignments, and the site of each market that has one."""
    data, x = model.data, model.decisions
    chosen = np.zeros(x.size)
    chosen[np.append(x.items, x.sources)] = nan if design.choose_sources else 0
    problems = []

    def choose(name: str, options: dict[str, Any], what: str) -> Any:
        found = options.get(name)
        if found is None:
            found = {fold(option): value for option, value in options.items()}.get(fold(name))
        if found is None:
            near = get_close_matches(name, options, 1)
            remedy = f"Did you mean {near[0]}?" if near else "Correct the design, or add it."
            problems.append(Problem(None, f"The design names {name}, which is not {what}.", remedy))
        return found

    plant_of = {plant.name: index for index, plant in enumerate(data.plants)}
    for name, top in design.plants.items():
        if (plant := choose(name, plant_of, "a plant or depot")) is not None:
            levels = x.levels[field(data.levels, "plant") == plant]
            chosen[levels[:top]] = 1
            if top > len(levels):
                message = f"The design builds {name} to level {top}, but it has {len(levels)}."
                problems.append(Problem(None, message, "Lower the level, or add capacity levels."))
    if len(x.tangents):
        plants = tangents_of(data).plants
        may_stand = (chosen[x.openings[plants]] > 0) | late_sites(data)[plants]
        chosen[x.tangents] = np.where(may_stand, nan, 0.0)
    chosen[x.later] = nan
    item_of = {item.name: index for index, item in enumerate(data.items)}
    sources_of: dict[int, dict[str, int]] = defaultdict(dict)
    for source, column in zip(data.listed_sources, x.sources.tolist(), strict=True):
        sources_of[source.item][source.site] = column
    depots = {plant.name for plant in data.plants if plant.is_depot}
    for name, sites in design.sources.items():
        if (item := choose(name, item_of, "an item")) is not None:
            chosen[x.items[item]] = nan if design.is_today and not sites else 1
            options = sources_of[item]
            chosen[list(options.values())] = 0
            if design.is_today:  # in_use speaks of plants and vendors only
                chosen[[column for site, column in options.items() if site in depots]] = nan
            columns = [choose(site, options, f"a source of {name}") for site in sites]
            chosen[[column for column in columns if column is not None]] = 1
    market_of = {market.name: index for index, market in enumerate(markets) if market.single_source}
    assigned = {}
    for name, site in design.assignments.items():
        if (market := choose(name, market_of, "a single-sourced market")) is not None:
            names = {each: each for each in sites_of(market)}
            assigned[market] = choose(site, names, f"a site that can deliver to {name}")
    if problems:
        raise InputError(problems)
    return chosen, assigned
