"""Equations (3.1) to (3.27) and what later formats add, plainly: a second opinion for small chains.

A blank maximum or an unlimited capacity becomes an indicator constraint, so nothing here rests on
a derived limit.
"""

from collections import defaultdict
from functools import partial
from itertools import product
from math import inf

from pyscipopt import Model, quicksum

from tests.support.reading import Tables, given, plain


def reference_optimum(chain, cvar_weight=0.0, cvar_level=0.9, design=None):
    """The best objective, of all designs or of the one given. None if there is none."""
    return _optimum(Tables(chain), cvar_weight, cvar_level, design and partial(_fix, design))


def reference_today(chain, scenarios=None):
    """The expected profit of today's network, in all scenarios or in these. None if it fails."""
    tables = Tables(chain)
    tables.forget_the_rules()
    if scenarios:
        tables.keep_scenarios(set(map(plain, scenarios)))

    def fix(model, alpha, beta, gamma, assigned):
        for (site, level), variable in gamma.items():
            model.addCons(variable == int(level <= tables.levels_today().get(site, 0)))
        for key, is_used in tables.sources_today().items():
            model.addCons(beta[key] == int(is_used))

    return _optimum(tables, 0.0, 0.9, fix)


def _optimum(tables, cvar_weight, cvar_level, fix):
    model = Model()
    model.hideOutput()
    model.setParam("numerics/feastol", 1e-8)
    model.setParam("separating/maxroundsroot", 3)
    model.setParam("misc/allowstrongdualreds", False)  # unsafe with unbounded indicator slacks
    alpha, beta, gamma = _first_stage(model, tables)
    assigned = _assignments(model, tables)
    if fix:
        fix(model, alpha, beta, gamma, assigned)
    start_cost = quicksum(
        [(row["depreciation"] or 0) * gamma[key] for key, row in tables.levels.items()]
        + [(row["fixed_cost"] or 0) * beta[key] for key, row in tables.sources.items()]
        + [(row["closing_cost"] or 0) * (1 - gamma[key, 1]) for key, row in tables.plants.items()]
    )
    selected = beta | {(item, depot): gamma[depot, 1] for item, depot in tables.implied_sources}
    threshold = model.addVar(lb=None)
    mean, tail = 0, threshold
    for scenario, weight in tables.weights.items():
        profit = _scenario(model, tables, scenario, selected, gamma, assigned) - start_cost
        shortfall = model.addVar()
        model.addCons(shortfall >= threshold - profit)
        mean = mean + weight * profit
        tail = tail - weight / (1 - cvar_level) * shortfall
    model.setObjective((1 - cvar_weight) * mean + cvar_weight * tail, "maximize")
    model.optimize()
    assert model.getStatus() in ("optimal", "infeasible"), model.getStatus()
    return model.getObjVal() if model.getStatus() == "optimal" else None


def _at_most(model, terms, limit):
    if limit is not None:
        model.addCons(quicksum(terms) <= limit)


def _first_stage(model, tables):
    alpha, beta, gamma = (
        {key: model.addVar(vtype="B") for key in rows}
        for rows in (tables.items, tables.sources, tables.levels)
    )
    opened = {plant: gamma[plant, 1] for plant in tables.plants}
    for kind, setting in (("plant", "max_plants"), ("depot", "max_depots")):
        of_kind = (opened[site] for site in opened if tables.kind(site) == kind)
        _at_most(model, of_kind, tables.settings[setting])
    for plant, level in tables.levels:
        if level > 1:
            model.addCons(gamma[plant, level] <= gamma[plant, level - 1])
    invested = [(row["investment"] or 0) * gamma[key] for key, row in tables.levels.items()]
    _at_most(model, invested, tables.settings["initial_budget"])
    _at_most(model, map(alpha.get, tables.end_products), tables.settings["max_end_products"])
    for made, component in tables.bom:
        making = [beta[made, plant] for plant in tables.sites(made, "plant")]
        for needing in making if tables.sites(made, "vendor") else [alpha[made]]:
            model.addCons(needing <= alpha[component])
    for item, row in tables.items.items():
        counted = tables.sites(item, "plant", "vendor")
        chosen = quicksum(beta[item, site] for site in counted)
        model.addCons(chosen >= given(row["min_sources"], 1) * alpha[item])
        model.addCons(chosen <= given(row["max_sources"], len(counted)) * alpha[item])
    for item, site in tables.sources:
        if site in opened:
            model.addCons(beta[item, site] <= opened[site])
        if site in tables.depots:
            model.addCons(beta[item, site] <= alpha[item])
    for sites, column in ((tables.plants, "max_products"), (tables.vendors, "max_materials")):
        for site, row in sites.items():
            _at_most(model, (beta[item, site] for item in tables.items_at(site)), row[column])
    for rows, variables in (
        (tables.items, alpha),
        (tables.sources, beta),
        (tables.levels, gamma),
        (tables.plants, opened),
    ):
        for key, row in rows.items():
            if row["force"]:
                model.addCons(variables[key] == int(row["force"] == "yes"))
    return alpha, beta, gamma


def _assignments(model, tables):
    sites = [*tables.plants, *tables.vendors]
    assigned = {key: model.addVar(vtype="B") for key in product(tables.single_sourced, sites)}
    for market in tables.single_sourced:
        _at_most(model, (assigned[market, site] for site in sites), 1)
    return assigned


def _fix(design, model, alpha, beta, gamma, assigned):
    built = {plain(plant): level for plant, level in design.plants.items()}
    sites = {plain(item): set(map(plain, sites)) for item, sites in design.sources.items()}
    for item, variable in alpha.items():
        if item in sites or not design.choose_sources:
            model.addCons(variable == int(item in sites))
    for (item, site), variable in beta.items():
        if item in sites or not design.choose_sources:
            model.addCons(variable == int(site in sites.get(item, ())))
    for (plant, level), variable in gamma.items():
        model.addCons(variable == int(level <= built.get(plant, 0)))
    for market, site in design.assignments.items():
        model.addCons(assigned[plain(market), plain(site)] == 1)


def _scenario(model, tables, scenario, beta, gamma, assigned):
    present_value, built = 0, gamma
    stock = {key: (tables.all_sources[key]["initial_stock"] or 0) * beta[key] for key in beta}
    for period, discount in tables.discounts.items():
        when, profit, leaving = (period, scenario), [], defaultdict(list)
        built = _expand(model, tables, period, built, profit)
        volume = {k: _switched(model, b, *tables.volume_limits(*k, *when)) for k, b in beta.items()}
        held = {k: _switched(model, b, *tables.stock_limits(*k, *when)) for k, b in beta.items()}
        for plant in tables.plants:
            _limit_usage(model, tables, plant, built, volume)
        profit += [-(row["running_cost"] or 0) * built[key] for key, row in tables.levels.items()]
        profit += _ship(model, tables, when, volume, leaving)
        profit += _sell(model, tables, when, assigned, leaving)
        for key in beta:
            surplus = stock[key] + volume[key] - quicksum(leaving[key]) - held[key]
            may_dispose = tables.settings["allow_disposal"] == "yes"
            model.addCons(surplus >= 0 if may_dispose else surplus == 0)
            profit.append(-tables.unit_cost(*key, *when) * volume[key])
            profit.append(-tables.source_value("holding_cost", *key, *when) * held[key])
        stock = held
        present_value = present_value + discount * quicksum(profit)
    return present_value


def _limit_usage(model, tables, plant, built, volume):
    used = quicksum(tables.usage(*key) * volume[key] for key in volume if key[1] == plant)
    model.addCons(used >= (tables.plants[plant]["min_usage"] or 0) * built[plant, 1])
    room = [
        _switched(model, built[key], 0, inf) if size == inf else size * built[key]
        for key in tables.levels
        if key[0] == plant and (size := tables.capacity(*key))
    ]
    model.addCons(used <= quicksum(room))


def _expand(model, tables, period, before, profit):
    now, invested = dict(before), []
    for key in tables.levels:
        if option := tables.expansions.get((*key, period)):
            now[key] = model.addVar(vtype="B")
            model.addCons(now[key] >= before[key])
            invested.append((option["investment"] or 0) * (now[key] - before[key]))
            profit.append(-(option["depreciation"] or 0) * (now[key] - before[key]))
    for plant, level in tables.levels:
        if level > 1:
            model.addCons(now[plant, level] <= now[plant, level - 1])
    _at_most(model, invested, tables.periods[period]["budget"])
    return now


def _switched(model, selected, least, most):
    amount = model.addVar()
    model.addCons(amount >= least * selected)
    if most == inf:
        model.addConsIndicator(amount <= 0, selected, activeone=False)
    else:
        model.addCons(amount <= most * selected)
    return amount


def _ship(model, tables, when, volume, leaving):
    for (made, site), amount in volume.items():
        for item, quantity in tables.recipe(made, site).items():
            arriving = []
            for origin in tables.sites(item):
                if (cost := tables.lane_cost(item, origin, site, *when)) is not None:
                    arriving.append(flow := model.addVar())
                    leaving[item, origin].append(flow)
                    yield -cost * flow
            model.addCons(quicksum(arriving) == quantity * amount)


def _sell(model, tables, when, assigned, leaving):
    for item, market in product(tables.products, tables.markets):
        least, most = tables.sales_limits(item, market, *when)
        sales = []
        for site in tables.sites(item):
            case = (item, site, market, *when)
            price, cost = tables.price(*case), tables.delivery_cost(*case)
            if price is not None and cost is not None:
                sales.append(flow := model.addVar())
                leaving[item, site].append(flow)
                if market in tables.single_sourced:
                    model.addCons(flow <= most * assigned[market, site])
                yield (price - cost) * flow
        model.addCons(quicksum(sales) >= least)
        model.addCons(quicksum(sales) <= most)
        yield -tables.shortage_cost(item, market, *when) * (most - quicksum(sales))
