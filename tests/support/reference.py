"""Equations (3.1) to (3.27) and what later formats add, plainly: a second opinion for small chains.

A blank maximum or an unlimited capacity becomes an indicator constraint, so nothing here rests on
a derived limit.
"""

from collections import defaultdict
from functools import partial
from itertools import product
from math import inf

from pyscipopt import Model, quicksum

from tests.support.limit_reading import Operation, emitted, limits_of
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
    tangents = {plant: _choose_tangent(model, tables, plant, gamma) for plant in tables.plants}
    first_stage, limits = (selected, gamma, assigned, tangents), limits_of(tables)
    threshold = model.addVar(lb=None)
    mean, tail = 0, threshold
    for scenario, weight in tables.weights.items():
        profit = _scenario(model, tables, scenario, limits, *first_stage) - start_cost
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


def _choose_tangent(model, tables, plant, gamma):
    chosen = {line: model.addVar(vtype="B") for line in tables.tangents(plant)}
    if chosen:
        model.addCons(quicksum(chosen.values()) == gamma[plant, 1])
    return chosen


def _scenario(model, tables, scenario, limits, beta, gamma, assigned, tangents):
    present_value, built, usage = 0, gamma, defaultdict(dict)
    stock = {key: (tables.all_sources[key]["initial_stock"] or 0) * beta[key] for key in beta}
    for period, discount in tables.discounts.items():
        when, profit, leaving = (period, scenario), [], defaultdict(list)
        built = _expand(model, tables, period, built, profit)
        volume = {k: _switched(model, b, *tables.volume_limits(*k, *when)) for k, b in beta.items()}
        held = {k: _switched(model, b, *tables.stock_limits(*k, *when)) for k, b in beta.items()}
        for plant in tables.plants:
            used = usage[plant][when] = _limit_usage(model, tables, plant, when, built, volume)
            profit += _change_costs(model, tables, plant, when, built, used)
        profit += [-tables.running_cost(*key, *when) * built[key] for key in tables.levels]
        operation = Operation(built, volume, {}, {})
        profit += _ship(model, tables, when, operation)
        profit += _sell(model, tables, when, assigned, operation)
        for limit in limits:
            profit += _keep_limit(model, limit, when, operation)
        if price := tables.carbon_price(*when):
            profit += [-price * term.amount for term in emitted(tables, when, operation)]
        for (item, site, *_), flow in (*operation.transport.items(), *operation.sales.items()):
            leaving[item, site].append(flow)
        for key in beta:
            surplus = stock[key] + volume[key] - quicksum(leaving[key]) - held[key]
            may_dispose = tables.settings["allow_disposal"] == "yes"
            model.addCons(surplus >= 0 if may_dispose else surplus == 0)
            profit.append(-tables.unit_cost(*key, *when) * volume[key])
            profit.append(-tables.holding_cost(*key, *when) * held[key])
        stock = held
        present_value = present_value + discount * quicksum(profit)
    for plant, chosen in tangents.items():
        present_value = present_value - _pooled_stock(model, tables, plant, chosen, usage[plant])
    return present_value


def _limit_usage(model, tables, plant, when, built, volume):
    used = quicksum(tables.usage(*key) * volume[key] for key in volume if key[1] == plant)
    model.addCons(used >= tables.min_usage(plant, *when) * built[plant, 1])
    room = [
        _switched(model, built[key], 0, inf) if size == inf else size * built[key]
        for key in tables.levels
        if key[0] == plant and (size := tables.capacity(*key, *when))
    ]
    model.addCons(used <= quicksum(room))
    return used


def _full_size(tables, plant, when):
    return sum(tables.capacity(*key, *when) for key in tables.levels if key[0] == plant)


def _change_costs(model, tables, plant, when, built, used):
    for key in tables.levels:
        if key[0] == plant and (change := tables.cost_change(*key, *when)):
            absent, most = model.addVar(vtype="B"), _full_size(tables, plant, when)
            model.addCons(absent + built[key] == 1)
            changed = _switched(model, built[key], 0, most)
            model.addCons(changed + _switched(model, absent, 0, most) == used)
            yield -change * changed


def _pooled_stock(model, tables, plant, chosen, usage):
    """Its discounted cost in one scenario. All the site's use falls on the chosen tangent."""
    if not (chosen and tables.settings["carrying_rate"]):
        return 0
    rates = {when: tables.discounts[when[0]] * tables.carrying_rate(when[0]) for when in usage}
    most = sum(rate * _full_size(tables, plant, when) for when, rate in rates.items() if rate)
    parts = {line: _switched(model, is_chosen, 0, most) for line, is_chosen in chosen.items()}
    model.addCons(quicksum(parts.values()) == quicksum(rates[w] * usage[w] for w in usage))
    return quicksum(
        constant * sum(rates.values()) * chosen[constant, slope] + slope * part
        for (constant, slope), part in parts.items()
    )


def _keep_limit(model, limit, when, operation):
    penalty = limit.row["penalty"]
    for _, amount, whole in limit.totals(when, operation):
        under, over = (model.addVar(ub=0 if penalty is None else None) for _ in range(2))
        for floor in limit.floors(whole):
            model.addCons(under + amount - floor >= 0)
        for ceiling in limit.ceilings(whole):
            model.addCons(over + ceiling - amount >= 0)
        yield -(penalty or 0) * (under + over)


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


def _paid(route):
    """Carbon is charged with that of the sites."""
    return route.cost + route.duties + route.inventory


def _ship(model, tables, when, operation):
    needed = defaultdict(list)
    for (made, site), amount in operation.volume.items():
        for item, quantity in tables.recipe(made, site).items():
            needed[item, site].append(quantity * amount)
    for (item, site), amounts in needed.items():
        arriving = []
        for origin in tables.sites(item):
            for mode, route in tables.lanes(item, origin, site, *when).items():
                arriving.append(flow := model.addVar())
                operation.transport[item, origin, site, mode] = flow
                yield -_paid(route) * flow
        model.addCons(quicksum(arriving) == quicksum(amounts))


def _sell(model, tables, when, assigned, operation):
    for item, market in product(tables.products, tables.markets):
        least, most = tables.sales_limits(item, market, *when)
        sales = []
        for site in tables.sites(item):
            case = (item, site, market, *when)
            for mode, route in tables.outlets(*case).items():
                sales.append(flow := model.addVar())
                operation.sales[item, site, market, mode] = flow
                if market in tables.single_sourced:
                    model.addCons(flow <= most * assigned[market, site])
                yield (tables.price(*case) - _paid(route)) * flow
        model.addCons(quicksum(sales) >= least)
        model.addCons(quicksum(sales) <= most)
        yield -tables.shortage_cost(item, market, *when) * (most - quicksum(sales))
