"""Equations (3.1) to (3.27) and what later formats add, plainly: a second opinion for small chains.

A blank maximum or an unlimited capacity becomes an indicator constraint, so nothing here rests on
a derived limit.
"""

from collections import defaultdict
from functools import partial
from itertools import product
from math import inf

from pyscipopt import Model, quicksum

from tests.support.limit_reading import Operation, emitted, intakes, limits_of
from tests.support.reading import Tables, given, plain
from tests.support.reference_schedule import at_most, limit_sites, schedules


def reference_optimum(chain, cvar_weight=0.0, cvar_level=0.9, design=None):
    """The best objective, of all designs or of the one given. None if there is none.

    What is built and closed later is always chosen, within the branches.
    """
    return _optimum(Tables(chain), cvar_weight, cvar_level, design and partial(_fix, design))


def reference_today(chain, scenarios=None, as_is=False):
    """The expected profit of today's network, in all scenarios or in these. None if it fails.

    With `as_is`, it keeps the shares of `actuals`.
    """
    tables = Tables(chain)
    tables.forget_the_rules()
    if as_is:
        tables.keep_actual_shares()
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
    tangents = {plant: _choose_tangent(model, tables, plant, gamma) for plant in tables.plants}
    first_stage, limits = (beta, assigned, tangents), limits_of(tables)
    threshold = model.addVar(lb=None)
    mean, tail = 0, threshold
    for scenario, schedule in schedules(model, tables, gamma).items():
        weight = tables.weights[scenario]
        profit = _scenario(model, tables, scenario, schedule, limits, *first_stage) - start_cost
        shortfall = model.addVar()
        model.addCons(shortfall >= threshold - profit)
        mean = mean + weight * profit
        tail = tail - weight / (1 - cvar_level) * shortfall
    model.setObjective((1 - cvar_weight) * mean + cvar_weight * tail, "maximize")
    model.optimize()
    assert model.getStatus() in ("optimal", "infeasible"), model.getStatus()
    return model.getObjVal() if model.getStatus() == "optimal" else None


def _first_stage(model, tables):
    alpha, beta, gamma = (
        {key: model.addVar(vtype="B") for key in rows}
        for rows in (tables.items, tables.sources, tables.levels)
    )
    opened = {plant: gamma[plant, 1] for plant in tables.plants}
    limit_sites(model, tables, gamma)
    invested = [(row["investment"] or 0) * gamma[key] for key, row in tables.levels.items()]
    at_most(model, invested, tables.settings["initial_budget"])
    at_most(model, map(alpha.get, tables.end_products), tables.settings["max_end_products"])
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
        if site in opened and not tables.may_open_later(site):
            model.addCons(beta[item, site] <= opened[site])
        if site in tables.depots:
            model.addCons(beta[item, site] <= alpha[item])
    for sites, column in ((tables.plants, "max_products"), (tables.vendors, "max_materials")):
        for site, row in sites.items():
            at_most(model, (beta[item, site] for item in tables.items_at(site)), row[column])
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
        at_most(model, (assigned[market, site] for site in sites), 1)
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
        may_stand = 1 if tables.may_open_later(plant) else gamma[plant, 1]
        model.addCons(quicksum(chosen.values()) == may_stand)
    return chosen


def _scenario(model, tables, scenario, schedule, limits, beta, assigned, tangents):
    present_value, usage = 0, defaultdict(dict)
    stock = {key: (row["initial_stock"] or 0) * beta[key] for key, row in tables.sources.items()}
    stock |= dict.fromkeys(tables.implied_sources, 0)
    for period, discount in tables.discounts.items():
        step, when, leaving = schedule[period], (period, scenario), defaultdict(list)
        built, profit = step.standing, [-step.cost]
        active = _active_sources(model, tables, beta, built)
        volume, held = (
            {key: _switched(model, on, *limits_at(*key, *when)) for key, on in active.items()}
            for limits_at in (tables.volume_limits, tables.stock_limits)
        )
        for item, site in tables.sources:
            if site in step.closes:
                stock[item, site] = _kept(
                    model, stock[item, site], built[site, 1], step.closes[site]
                )
        for plant in tables.plants:
            used = usage[plant][when] = _limit_usage(model, tables, plant, when, built, volume)
            profit += _change_costs(model, tables, plant, when, built, used)
        profit += [-tables.running_cost(*key, *when) * built[key] for key in tables.levels]
        operation = Operation(built, volume, {}, {})
        profit += _ship(model, tables, when, operation)
        profit += _sell(model, tables, when, assigned, operation)
        for limit in limits:
            profit += _keep_limit(model, limit, when, operation)
        for _, sent, share in intakes(tables.shares, operation):
            model.addCons(quicksum([sent, -share]) == 0)
        if price := tables.carbon_price(*when):
            profit += [-price * term.amount for term in emitted(tables, when, operation)]
        for (item, site, *_), flow in (*operation.transport.items(), *operation.sales.items()):
            leaving[item, site].append(flow)
        for key in active:
            surplus = stock[key] + volume[key] - quicksum(leaving[key]) - held[key]
            may_dispose = tables.settings["allow_disposal"] == "yes"
            model.addCons(surplus >= 0 if may_dispose else surplus == 0)
            profit.append(-tables.unit_cost(*key, *when) * volume[key])
            profit.append(-tables.holding_cost(*key, *when) * held[key])
        stock = held
        present_value = present_value + discount * quicksum(profit)
    for plant, chosen in tangents.items():
        stands = {period: step.standing[plant, 1] for period, step in schedule.items()}
        present_value -= _pooled_stock(model, tables, plant, chosen, usage[plant], stands)
    return present_value


def _comes_or_goes(tables, site):
    return tables.may_open_later(site) or any(key[0] == site for key in tables.closings)


def _active_sources(model, tables, beta, built):
    """1 for each source that is selected, at a site that stands."""
    active = beta | {(item, depot): built[depot, 1] for item, depot in tables.implied_sources}
    for (item, site), selected in beta.items():
        if _comes_or_goes(tables, site):
            both = active[item, site] = model.addVar(vtype="B")
            model.addCons(both <= selected)
            model.addCons(both <= built[site, 1])
            model.addCons(both >= selected + built[site, 1] - 1)
    return active


def _kept(model, stock, stands, closes):
    """The opening stock of a site that may close now, and then writes it off."""
    kept = _switched(model, stands, 0, inf)
    model.addCons(kept + _switched(model, closes, 0, inf) == stock)
    return kept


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


def _pooled_stock(model, tables, plant, chosen, usage, stands):
    """Its discounted cost in one scenario. All the site's use falls on the chosen tangent."""
    if not (chosen and tables.settings["carrying_rate"]):
        return 0
    rates = {when: tables.discounts[when[0]] * tables.carrying_rate(when[0]) for when in usage}
    most = sum(rate * _full_size(tables, plant, when) for when, rate in rates.items() if rate)
    used = quicksum(rate * usage[when] for when, rate in rates.items())
    parts = _split(model, used, chosen, most)
    if _comes_or_goes(tables, plant):
        stood = quicksum(rate * stands[period] for (period, _), rate in rates.items())
        times = _split(model, stood, chosen, sum(rates.values()))
    else:
        times = {line: sum(rates.values()) * is_chosen for line, is_chosen in chosen.items()}
    return quicksum(line[0] * times[line] + line[1] * parts[line] for line in chosen)


def _split(model, amount, chosen, most):
    """All of the amount for the one that is chosen, and nothing for the others."""
    parts = {key: _switched(model, is_chosen, 0, most) for key, is_chosen in chosen.items()}
    model.addCons(quicksum(parts.values()) == amount)
    return parts


def _keep_limit(model, limit, when, operation):
    penalty = limit.row["penalty"]
    for _, amount, whole in limit.totals(when, operation):
        under, over = (model.addVar(ub=0 if penalty is None else None) for _ in range(2))
        for floor in limit.floors(whole):
            model.addCons(under + amount - floor >= 0)
        for ceiling in limit.ceilings(whole):
            model.addCons(over + ceiling - amount >= 0)
        yield -(penalty or 0) * (under + over)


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
