"""Checks a run's design, plan and profits against the tables alone."""

from collections import Counter, defaultdict
from itertools import product

from tests.support.reading import Tables, given, plain

TOLERANCE = 1e-6  # of the largest quantity in the plan, or of the money that changes hands
FLOWS = ("purchases", "production", "stock", "disposal", "transport", "sales")


def verify(chain, run):
    """Raise AssertionError unless the run keeps every constraint and earns what it says."""
    if run.design is None:
        assert run.objective is None and run.status != "optimal"
        return
    assert run.plan is not None, "the run has a design and no plan"
    tables = Tables(chain)
    built = {plain(plant): level for plant, level in run.design.plants.items()}
    items = {plain(item) for item in run.design.sources}
    chosen = {(plain(i), plain(site)) for i, sites in run.design.sources.items() for site in sites}
    levels = {(plant, level) for plant, top in built.items() for level in range(1, top + 1)}
    _check_design(tables, items, chosen, levels)
    start_costs = [tables.levels[key]["depreciation"] or 0 for key in levels]
    start_costs += [tables.sources[key]["fixed_cost"] or 0 for key in chosen]

    flows, slack = _flows(run.plan)
    assert [plain(result.scenario) for result in run.scenarios] == list(tables.weights)
    turnover = 1e-9
    for result in run.scenarios:
        scenario = plain(result.scenario)
        assert abs(result.probability - tables.weights[scenario]) < 1e-9
        money = [-cost for cost in start_costs]
        money += _operate(tables, result, chosen, levels, flows[scenario], slack)
        turnover = max(turnover, sum(map(abs, money)))
        assert abs(sum(money) - result.profit) <= TOLERANCE * turnover, f"profit in {scenario}"
    _check_objective(run, TOLERANCE * turnover)


def _check_design(tables, items, chosen, levels):
    assert items <= tables.items.keys()
    assert chosen <= tables.sources.keys()
    assert levels <= tables.levels.keys()
    plants = {plant for plant, _ in levels}
    assert len(plants) <= given(tables.settings["max_plants"])
    invested = sum(tables.levels[key]["investment"] or 0 for key in levels)
    assert _within(invested, tables.settings["initial_budget"]), "initial_budget"
    assert len(items & set(tables.end_products)) <= given(tables.settings["max_end_products"])
    for made, component in tables.bom:
        assert made not in items or component in items, f"{made} lacks {component}"
    by_item, by_site = Counter(i for i, _ in chosen), Counter(site for _, site in chosen)
    for item in items:
        row = tables.items[item]
        assert given(row["min_sources"], 1) <= by_item[item] <= given(row["max_sources"]), item
    for site, number in by_site.items():
        if site in tables.plants:
            assert site in plants, f"{site} is closed"
            assert number <= given(tables.plants[site]["max_products"]), site
        else:
            assert number <= given(tables.vendors[site]["max_materials"]), site
    for rows, taken in (
        (tables.items, items),
        (tables.sources, chosen),
        (tables.levels, levels),
        (tables.plants, plants),
    ):
        for key, row in rows.items():
            assert row["force"] in (None, "yes" if key in taken else "no"), f"force of {key}"


def _within(spent, budget):
    return spent <= given(budget) * (1 + 1e-9) + 1e-9


def _flows(plan):
    """Quantities as [scenario][period][kind][item, site…], and how far off one may be."""
    flows = defaultdict(lambda: defaultdict(lambda: defaultdict(Counter)))
    largest = 1e-3
    for kind in FLOWS:
        for scenario, period, *key, quantity, _ in getattr(plan, kind):
            flows[plain(scenario)][plain(period)][kind][tuple(map(plain, key))] += quantity
            assert quantity >= 0, f"negative {kind} of {key}"
            largest = max(largest, quantity)
    return flows, 10 * TOLERANCE * largest


def _operate(tables, result, chosen, levels, flows, slack):
    """Every amount of money in one scenario's plan, costs being negative."""
    money, levels = [], set(levels)
    stock = Counter({key: tables.sources[key]["initial_stock"] or 0 for key in chosen})
    for period, row in tables.periods.items():
        when, flow = (period, plain(result.scenario)), flows[period]
        added = {(plain(e.plant), e.level) for e in result.expansions if plain(e.period) == period}
        assert not added & levels, f"built twice in {when}"
        levels |= added
        assert all((plant, level - 1) in levels for plant, level in added), f"a hole in {when}"
        assert all((*key, period) in tables.expansions for key in added), f"no option in {when}"
        options = [tables.expansions[*key, period] for key in added]
        assert _within(sum(o["investment"] or 0 for o in options), row["budget"]), f"budget {when}"
        money += [-(option["depreciation"] or 0) for option in options]

        assert all(site in tables.plants for _, site in flow["production"])
        assert all(site in tables.vendors for _, site in flow["purchases"])
        _check_capacity(tables, levels, flow["production"], when, slack)
        money += _sources(tables, chosen, stock, flow, when, slack)
        money += _transport(tables, flow, when, slack)
        money += _sales(tables, flow["sales"], when, slack)
        stock = flow["stock"]
    return money


def _check_capacity(tables, levels, production, when, slack):
    for plant, row in tables.plants.items():
        used = sum(
            given(tables.sources[key]["capacity_usage"], 1) * quantity
            for key, quantity in production.items()
            if key[1] == plant
        )
        least = row["min_usage"] or 0 if (plant, 1) in levels else 0
        most = sum(tables.levels[key]["capacity"] for key in levels if key[0] == plant)
        assert least - slack <= used <= most + slack, f"usage of {plant} in {when}"


def _sources(tables, chosen, stock, flow, when, slack):
    volume = flow["purchases"] + flow["production"]
    leaving = Counter(flow["disposal"])
    if tables.settings["allow_disposal"] != "yes":
        assert sum(leaving.values()) <= slack, f"disposal in {when}"
    for (item, site, _), quantity in [*flow["transport"].items(), *flow["sales"].items()]:
        leaving[item, site] += quantity
    assert {*volume, *leaving, *flow["stock"]} <= tables.sources.keys()
    for key in tables.sources:
        held = flow["stock"][key]
        for name, amount, limits in (
            ("volume", volume[key], tables.volume_limits),
            ("stock", held, tables.stock_limits),
        ):
            least, most = limits(*key, *when) if key in chosen else (0, 0)
            assert least - slack <= amount <= most + slack, f"{name} of {key} in {when}"
        assert abs(stock[key] + volume[key] - leaving[key] - held) <= slack, f"balance {key} {when}"
        yield -tables.source_value("unit_cost", *key, *when) * volume[key]
        yield -tables.source_value("holding_cost", *key, *when) * held


def _transport(tables, flow, when, slack):
    missing = defaultdict(float)
    for (made, component), quantity in tables.bom.items():
        for plant in tables.sites(made):
            missing[component, plant] += quantity * flow["production"][made, plant]
    for (item, origin, plant), quantity in flow["transport"].items():
        cost = tables.lane_cost(item, origin, plant, *when)
        assert cost is not None, f"no lane for {item} from {origin} to {plant} in {when}"
        missing[item, plant] -= quantity
        yield -cost * quantity
    for key, quantity in missing.items():
        assert abs(quantity) <= slack, f"supply of {key} in {when}"


def _sales(tables, sales, when, slack):
    sold = Counter()
    for (item, plant, market), quantity in sales.items():
        price = tables.price(item, plant, market, *when)
        assert price is not None, f"no price for {item} from {plant} in {market} in {when}"
        sold[item, market] += quantity
        yield price * quantity
    for key in product(tables.items, tables.markets):
        least, most = tables.sales_limits(*key, *when)
        assert least - slack <= sold[key] <= most + slack, f"sales of {key} in {when}"


def _check_objective(run, slack):
    mean = sum(result.probability * result.profit for result in run.scenarios)
    tail = left = 1 - run.settings.cvar_level
    worst = 0.0
    for result in sorted(run.scenarios, key=lambda result: result.profit):
        share = min(left, result.probability)
        worst, left = worst + share * result.profit, left - share
    weight = run.settings.cvar_weight
    objective = (1 - weight) * mean + (weight * worst / tail if weight else 0)
    assert abs(run.objective - objective) <= slack, "objective"
    if run.bound is not None:
        assert run.bound >= run.objective - slack, "the bound is below the design"
    if run.status == "optimal":
        assert run.gap is not None and run.gap <= run.settings.gap + 1e-6, "optimal, but unproved"
