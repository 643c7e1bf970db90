"""Equations (3.1) to (3.27), typed as the paper prints them: a second opinion for small chains.

A blank maximum becomes an indicator constraint, so nothing here rests on a derived limit.
"""

from collections import defaultdict
from itertools import product
from math import inf

from pyscipopt import Model, quicksum

from tests.support.reading import Tables, given, plain


def reference_optimum(chain, cvar_weight=0.0, cvar_level=0.9, design=None):
    """The best objective, of all designs or of the one given. None if there is none."""
    tables, model = Tables(chain), Model()
    model.hideOutput()
    model.setParam("numerics/feastol", 1e-8)
    model.setParam("separating/maxroundsroot", 3)
    model.setParam("misc/allowstrongdualreds", False)  # unsafe with unbounded indicator slacks
    alpha, beta, gamma = _first_stage(model, tables)
    if design is not None:
        _fix(model, design, alpha, beta, gamma)
    start_cost = quicksum(
        [(row["depreciation"] or 0) * gamma[key] for key, row in tables.levels.items()]
        + [(row["fixed_cost"] or 0) * beta[key] for key, row in tables.sources.items()]
    )
    threshold = model.addVar(lb=None)
    mean, tail = 0, threshold
    for scenario, weight in tables.weights.items():
        profit = _scenario(model, tables, scenario, beta, gamma) - start_cost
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
    _at_most(model, opened.values(), tables.settings["max_plants"])
    for plant, level in tables.levels:
        if level > 1:
            model.addCons(gamma[plant, level] <= gamma[plant, level - 1])
    invested = [(row["investment"] or 0) * gamma[key] for key, row in tables.levels.items()]
    _at_most(model, invested, tables.settings["initial_budget"])
    _at_most(model, map(alpha.get, tables.end_products), tables.settings["max_end_products"])
    for made, component in tables.bom:
        model.addCons(alpha[made] <= alpha[component])
    for item, row in tables.items.items():
        chosen = quicksum(beta[item, site] for site in tables.sites(item))
        model.addCons(chosen >= given(row["min_sources"], 1) * alpha[item])
        model.addCons(chosen <= given(row["max_sources"], len(tables.sites(item))) * alpha[item])
    for item, site in tables.sources:
        if site in opened:
            model.addCons(beta[item, site] <= opened[site])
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


def _fix(model, design, alpha, beta, gamma):
    built = {plain(plant): level for plant, level in design.plants.items()}
    sites = {plain(item): set(map(plain, sites)) for item, sites in design.sources.items()}
    for item, variable in alpha.items():
        model.addCons(variable == int(item in sites))
    for (item, site), variable in beta.items():
        model.addCons(variable == int(site in sites.get(item, ())))
    for (plant, level), variable in gamma.items():
        model.addCons(variable == int(level <= built.get(plant, 0)))


def _scenario(model, tables, scenario, beta, gamma):
    profit, built = [], gamma
    stock = {key: (row["initial_stock"] or 0) * beta[key] for key, row in tables.sources.items()}
    for period in tables.periods:
        when = (period, scenario)
        built = _expand(model, tables, period, built, profit)
        volume = {k: _switched(model, b, *tables.volume_limits(*k, *when)) for k, b in beta.items()}
        held = {k: _switched(model, b, *tables.stock_limits(*k, *when)) for k, b in beta.items()}
        for plant, row in tables.plants.items():
            used = quicksum(
                given(tables.sources[item, plant]["capacity_usage"], 1) * volume[item, plant]
                for item in tables.items_at(plant)
            )
            levels = [key for key in tables.levels if key[0] == plant]
            model.addCons(used >= (row["min_usage"] or 0) * gamma[plant, 1])
            model.addCons(used <= quicksum(tables.levels[k]["capacity"] * built[k] for k in levels))
        leaving = _ship_and_sell(model, tables, when, volume, profit)
        for key in tables.sources:
            surplus = stock[key] + volume[key] - quicksum(leaving[key]) - held[key]
            may_dispose = tables.settings["allow_disposal"] == "yes"
            model.addCons(surplus >= 0 if may_dispose else surplus == 0)
            profit.append(-tables.source_value("unit_cost", *key, *when) * volume[key])
            profit.append(-tables.source_value("holding_cost", *key, *when) * held[key])
        stock = held
    return quicksum(profit)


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


def _ship_and_sell(model, tables, when, volume, profit):
    leaving = defaultdict(list)

    def flows(item, margins):
        made = {site: model.addVar() for site, margin in margins.items() if margin is not None}
        for site, flow in made.items():
            leaving[item, site].append(flow)
            profit.append(margins[site] * flow)
        return quicksum(made.values())

    for (made, component), quantity in tables.bom.items():
        for plant in tables.sites(made):
            costs = {
                s: tables.lane_cost(component, s, plant, *when) for s in tables.sites(component)
            }
            arriving = flows(component, {site: cost and -cost for site, cost in costs.items()})
            model.addCons(arriving == quantity * volume[made, plant])
    for item, market in product(tables.products, tables.markets):
        sold = flows(item, {p: tables.price(item, p, market, *when) for p in tables.sites(item)})
        least, most = tables.sales_limits(item, market, *when)
        model.addCons(sold >= least)
        model.addCons(sold <= most)
    return leaving
