"""Checks a run's design, plan, accounts and profits against the tables alone."""

from collections import Counter
from math import isclose

from tests.support.plan_checker import TOLERANCE, Decisions, PlanChecker
from tests.support.reading import Tables, given, plain
from tests.support.schedule_checker import check_branches, check_counts, within


def verify(chain, run):
    """Raise AssertionError unless the run keeps every constraint and earns what it says."""
    as_is = run.purpose == "as_is"
    if run.where_operable:
        assert run.status == "infeasible" and not run.scenarios
        _verify(chain, run.where_operable, set(map(plain, run.fails_in)), as_is)
    else:
        _verify(chain, run, set(), as_is)


def _verify(chain, run, left_out, as_is):
    if run.design is None:
        assert run.objective is None and run.status != "optimal"
        return
    assert run.plan is not None, "the run has a design and no plan"
    tables = Tables(chain)
    decisions = Decisions.of(run.design)
    if left_out:
        tables.keep_scenarios(tables.weights.keys() - left_out)
    if as_is:
        tables.keep_actual_shares()
    if run.stands_today:
        tables.forget_the_rules()
        _check_today(tables, decisions)
    _check_sites(tables, decisions)
    _check_sources(tables, decisions)
    _check_forces(tables, decisions)
    _check_assignments(tables, decisions)

    assert [plain(result.scenario) for result in run.scenarios] == list(tables.weights)
    check_branches(tables, run.scenarios)
    plan = PlanChecker(tables, decisions, run.plan)
    expected = {period: Counter() for period in (None, *tables.periods)}
    turnover = 1e-9
    for result in run.scenarios:
        scenario = plain(result.scenario)
        assert abs(result.probability - tables.weights[scenario]) < 1e-9
        entries = [(None, *entry) for entry in _start_costs(tables, decisions)]
        entries += [
            (period, account, tables.discounts[period] * amount)
            for period, account, amount in plan.operate(result)
        ]
        turnover = max(turnover, sum(abs(amount) for *_, amount in entries))
        accounts = Counter()
        for period, account, amount in entries:
            accounts[account] += amount
            expected[period][account] += tables.weights[scenario] * amount
        stated = result.accounts._asdict()
        _check_accounts(accounts, stated, result.profit, scenario, TOLERANCE * turnover)
        assert _is_near(result.emissions, plan.emissions[scenario]), f"emissions in {scenario}"
    plan.check_money(TOLERANCE * turnover)
    if not run.settings.cvar_weight:  # or the cheapest is the one that is best for the risk
        plan.check_tangents(TOLERANCE * turnover)
    _check_objective(run, TOLERANCE * turnover)
    document = run.to_dict()
    _check_document(tables, document, expected, TOLERANCE * turnover)
    _check_indicators(tables, document, plan)


def _is_near(stated, true, slack=1e-9):
    return isclose(stated, true, rel_tol=TOLERANCE, abs_tol=slack)


def _check_today(tables, decisions):
    standing = tables.levels_today()
    assert decisions.levels == {
        key for key in tables.levels if key[1] <= standing.get(key[0], 0)
    }, "today's sites"
    for key, is_used in tables.sources_today().items():
        assert (key in decisions.sources) == is_used, f"in_use of {key}"


def _check_sites(tables, decisions):
    assert decisions.levels <= tables.levels.keys()
    check_counts(tables, decisions.levels, "at the start")
    invested = sum(tables.levels[key]["investment"] or 0 for key in decisions.levels)
    assert within(invested, tables.settings["initial_budget"]), "initial_budget"


def _check_sources(tables, decisions):
    items, chosen = decisions.items, decisions.sources
    assert items <= tables.items.keys()
    assert chosen <= tables.sources.keys(), "a source without a row"
    assert len(items & set(tables.end_products)) <= given(tables.settings["max_end_products"])
    for made, component in tables.bom:
        is_made = any((made, plant) in chosen for plant in tables.sites(made, "plant"))
        is_needed = is_made if tables.sites(made, "vendor") else made in items
        assert not is_needed or component in items, f"{made} lacks {component}"
    by_item = Counter(item for item, site in chosen if site not in tables.depots)
    for item in items:
        least, most = tables.items[item]["min_sources"], tables.items[item]["max_sources"]
        assert given(least, 1) <= by_item[item] <= given(most), f"number of sources of {item}"
    for site, number in Counter(site for _, site in chosen).items():
        if site in tables.plants:
            assert _may_stand(tables, decisions, site), f"{site} is closed"
            assert number <= given(tables.plants[site]["max_products"]), f"max_products of {site}"
        else:
            most = tables.vendors[site]["max_materials"]
            assert number <= given(most), f"max_materials of {site}"


def _check_forces(tables, decisions):
    for rows, taken in (
        (tables.items, decisions.items),
        (tables.sources, decisions.sources),
        (tables.levels, decisions.levels),
        (tables.plants, decisions.plants),
    ):
        for key, row in rows.items():
            assert row["force"] in (None, "yes" if key in taken else "no"), f"force of {key}"


def _check_assignments(tables, decisions):
    for market, site in decisions.assignments.items():
        assert market in tables.single_sourced, f"{market} is assigned, and not single-sourced"
        assert _may_stand(tables, decisions, site), f"{market} has a closed site"


def _may_stand(tables, decisions, site):
    return site in decisions.plants or site in tables.vendors or tables.may_open_later(site)


def _start_costs(tables, decisions):
    for key in decisions.levels:
        yield "depreciation", tables.levels[key]["depreciation"] or 0
    for key in decisions.sources:
        yield "fixed_costs", tables.sources[key]["fixed_cost"] or 0
    for site in tables.plants.keys() - decisions.plants:
        yield "closing", tables.plants[site]["closing_cost"] or 0


def _profit(accounts):
    return sum(amount if name == "revenue" else -amount for name, amount in accounts.items())


def _check_accounts(accounts, stated, stated_profit, where, slack):
    for name in [*stated, *accounts]:
        assert abs(accounts[name] - stated[name]) <= slack, f"account {name} in {where}"
    assert abs(_profit(accounts) - stated_profit) <= slack, f"profit in {where}"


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


def _check_indicators(tables, document, plan):
    emissions = sum(tables.weights[scenario] * kg for scenario, kg in plan.emissions.items())
    assert _is_near(document["emissions"], emissions), "expected emissions"
    stated = {plain(row["limit"]): row for row in document["limits"]}
    for name, figures in plan.limit_figures.items():
        amounts = [amount for _, amount, _ in figures]
        missed = sum(tables.weights[scenario] * miss for scenario, _, miss in figures)
        for key, true in {"least": min(amounts), "most": max(amounts), "missed": missed}.items():
            assert _is_near(stated[name][key], true, plan.slack), f"{key} of the limit {name}"


def _check_document(tables, document, expected, slack):
    assert [plain(row["period"]) for row in document["periods"]] == list(expected), "periods"
    for row, (period, accounts) in zip(document["periods"], expected.items(), strict=True):
        _check_accounts(accounts, row["accounts"], row["profit"], f"period {period}", slack)
    mean = sum(map(_profit, expected.values()))
    assert abs(document["expected_profit"] - mean) <= slack, "expected_profit"
    assert ("expected_cost" in document) == tables.is_cost_study, "expected_cost"
    if tables.is_cost_study:
        assert abs(document["expected_cost"] + mean) <= slack, "expected_cost"
