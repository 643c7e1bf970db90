"""The part of a design's cost that comes of its choices. Close calls are judged against it.

It is what the design pays above the least that each site, source and route could cost. A cost or a
revenue that is the same in every design is in both terms, so it drops out.
"""

from collections import Counter, defaultdict
from collections.abc import Collection, Iterator
from math import inf

import numpy as np

from domain.data.chain import fold
from domain.resolving.pairs import Indices, Pairs, columns, positions
from domain.resolving.resolve import resolve
from domain.resolving.resolved import Floats, Lane, ResolvedChain
from domain.resolving.site_figures import expected, standing_costs
from domain.results.design import Design
from domain.results.periods import closing_costs
from domain.results.run import Run
from domain.results.summary import expected_accounts, expected_totals, scenario_weights
from domain.review.estimates import least_unit_costs, mean_figures

_Routes = tuple[Indices, Indices, Floats]  # their sources, their ends and their mean costs


def changeable_cost(run: Run, needed: Collection[str] = ()) -> float:
    """Expected and discounted. `needed` names the sites that no design can do without."""
    if run.design is None or (accounts := expected_accounts(run)) is None:
        return 0.0
    data = resolve(run.chain)[0]
    sites = sum(_site_costs(data, run.design, set(map(fold, needed))))
    sites += accounts.expansions + _later_changes(data, run)
    return max(sites, 0.0) + _source_costs(data, run.design) + _detours(data, run)


def _sole_sources(data: ResolvedChain) -> set[int]:
    """The items that only one plant or vendor can supply."""
    possible = (s.item for s in data.sources if not s.is_depot and s.force is not False)
    return {item for item, sources in Counter(possible).items() if sources == 1}


def _site_costs(data: ResolvedChain, design: Design, needed: set[str]) -> Iterator[float]:
    """For each site, what the design pays for it, less what its cheapest choice would cost."""
    built, sole = {fold(name): top for name, top in design.plants.items()}, _sole_sources(data)
    only_makers = {s.plant for s in data.sources if s.is_made and s.item in sole}
    standing = expected(data, (standing_costs(data) * data.discounts).sum(axis=2))
    for index, plant in enumerate(data.plants):
        own = [at for at, level in enumerate(data.levels) if level.plant == index]
        levels = [data.levels[at] for at in own]
        costs, total = {0: plant.closing_cost}, 0.0
        for level, later in zip(levels, standing[own].tolist(), strict=True):
            total += level.depreciation + later
            costs[level.level] = total
        chosen = built.get(fold(plant.name), 0)
        must_open = bool(plant.force) or fold(plant.name) in needed or index in only_makers
        lowest = max([int(must_open), *(level.level for level in levels if level.force)])
        barred = [level.level for level in levels if level.force is False]
        too_high = 1 if plant.force is False else min(barred, default=inf)
        paid = costs.get(chosen, 0.0)
        yield paid - min([paid, *(cost for at, cost in costs.items() if lowest <= at < too_high)])


def _later_changes(data: ResolvedChain, run: Run) -> float:
    """What later levels add to the running costs, and what later closings cost and save."""
    shape = len(data.scenarios), len(data.levels), len(data.periods)
    costs = np.broadcast_to(standing_costs(data) * data.discounts, shape)
    sites = [fold(data.plants[level.plant].name) for level in data.levels]
    numbers = np.array([level.level for level in data.levels])
    built = {fold(name): top for name, top in run.roadmap.design.plants.items()}
    at_start = np.repeat((numbers <= [built.get(s, 0) for s in sites])[:, None], shape[2], axis=1)
    total, weights = 0.0, scenario_weights(run)
    for result in (each for each in run.scenarios if each.expansions or each.closings):
        stands = at_start.astype(float)
        for site, level, period in result.expansions:
            own = np.equal(sites, fold(site)) & (numbers == level)
            stands[own, data.periods.index(period) :] = 1
        for site, period in result.closings:
            stands[np.equal(sites, fold(site)), data.periods.index(period) :] = 0
        own_costs = costs[data.scenarios.index(result.scenario)]
        total += result.probability * float(((stands - at_start) * own_costs).sum())
    for scenario, period, cost in closing_costs(run.chain, run.scenarios):
        total += weights[scenario] * cost * data.discounts[data.periods.index(period)]
    return total


def _source_costs(data: ResolvedChain, design: Design) -> float:
    """For each item, the fixed costs of its sources, less the least that it could do with."""
    used = {(fold(item), fold(site)) for item, sites in design.sources.items() for site in sites}
    by_item = defaultdict(list)
    for source in data.listed_sources:
        if source.force is not False:
            by_item[source.item, source.is_depot].append(source)
    total = 0.0
    for (item, at_depots), sources in by_item.items():
        name = fold(data.items[item].name)
        paid = sum(each.fixed_cost for each in sources if (name, fold(each.site)) in used)
        forced = [each.fixed_cost for each in sources if each.force]
        least = sum(forced) if forced or at_depots else min(each.fixed_cost for each in sources)
        total += max(paid - least, 0.0)
    return total


def _detours(data: ResolvedChain, run: Run) -> float:
    """What the goods cost above the cheapest way from any source to where they go."""
    if run.plan is None:
        return 0.0
    costs, markets = least_unit_costs(data), columns(data.outlets)[1]
    source_of = {(data.items[s.item].name, s.site): at for at, s in enumerate(data.sources)}
    item_of = np.array([source.item for source in data.sources], dtype=np.intp)
    discounts = dict(zip(data.periods, data.discounts.tolist(), strict=True))

    def extra(table: str, keys: tuple[str, str], ends: list[str], routes: _Routes) -> float:
        sources, end_of, freight = routes
        groups = item_of[sources] * len(ends) + end_of
        above = _above_the_cheapest(costs[sources] + freight, groups)
        number = {name: at for at, name in enumerate(ends)}
        ways = {name: at * len(ends) for at, name in enumerate(data.modes)}
        if table == "transport":
            ways[""] = 0  # a lane inside a plant is listed under the first mode
        modes = (data.lane_cost if table == "transport" else data.delivery_cost).modes
        carried = expected_totals(run, table, ("period", "item", *keys, "mode"), ("quantity",))
        used = (
            (source_of.get((item, origin), -1), ways.get(mode, 0) + number.get(end, -1))
            for _, item, origin, end, mode in carried
        )
        found = positions(Pairs(Lane, sources, modes * len(ends) + end_of), *columns(used))
        units = [discounts[key[0]] * quantity for key, (quantity,) in carried.items()]
        return float((np.append(above, 0.0)[found] * units).sum())

    lanes = (*columns(data.lanes), mean_figures(data, data.lane_cost))
    sellers, outlets = columns(data.channels)
    net = mean_figures(data, data.delivery_cost) - mean_figures(data, data.unit_profit)
    plants, places = ([each.name for each in ends] for ends in (data.plants, data.markets))
    inbound = extra("transport", ("origin", "destination"), plants, lanes)
    return inbound + extra("sales", ("plant", "market"), places, (sellers, markets[outlets], net))


def _above_the_cheapest(costs: Floats, groups: Indices) -> Floats:
    """What each route costs above the cheapest of its group, or 0 if it cannot be used."""
    is_possible = np.isfinite(costs)
    least = np.full(groups.max(initial=0) + 1, inf)
    np.minimum.at(least, groups[is_possible], costs[is_possible])
    return np.subtract(costs, least[groups], out=np.zeros(len(costs)), where=is_possible)
