"""The third judge: a controller who redoes the money from the tables and the plan's quantities.

It reads no amount of money from a run, and shares no code with the product.
"""

from collections import defaultdict
from itertools import accumulate, pairwise, product

import numpy as np

from tests.support.limit_reading import Operation, limits_of
from tests.support.reading import Tables, given, plain

ACTIVITIES = ("purchases", "production", "handling")
NOTIONAL = ("shortage", "penalties")
NOT_PAID = (*NOTIONAL, "depreciation", "expansions")


class Books:
    """One run's ledger. Every name is in lower case, and the period None is the start."""

    def __init__(self, run, scenarios=None):
        self.tables = t = Tables(run.chain)
        weights = {name: t.weights[name] for name in map(plain, scenarios or t.weights)}
        self.weights = {name: each / sum(weights.values()) for name, each in weights.items()}
        self.times = [None, *t.periods]
        years = [given(row["years"], 1) for row in t.periods.values()]
        self.years = np.array([0, *accumulate(years)], float)
        self.discounts = (1 + (t.settings["discount_rate"] or 0)) ** -self.years
        self.levels = {plain(site): level for site, level in run.design.plants.items()}
        sources = run.design.sources.items()
        self.sources = {(plain(item), plain(site)) for item, sites in sources for site in sites}
        self._run = run
        self.standing = {(r.scenario, r.period, r.plant): r.level for r in self.rows("capacity")}
        self.entries = [*self._site_entries(), *self._flow_entries()]
        self.entries += [*self._stock_entries(), *self._penalties()]

    def rows(self, table):
        rows = (row._make(map(plain, row)) for row in getattr(self._run.plan, table))
        return [row for row in rows if row.scenario in self.weights]

    def levels_added(self):
        """The scenario, the period, the site, the level and its row, for each level built."""
        t, top = self.tables, {}
        for scenario in self.weights:
            for site, level in self.levels.items():
                top[scenario, site] = level
                for k in range(1, level + 1):
                    yield scenario, None, site, k, t.levels[site, k]
        for row in sorted(self.rows("capacity"), key=lambda row: self.times.index(row.period)):
            for k in range(top.get((row.scenario, row.plant), 0) + 1, row.level + 1):
                yield row.scenario, row.period, row.plant, k, t.expansions[row.plant, k, row.period]
            top[row.scenario, row.plant] = row.level

    def closings(self):
        """The scenario, the period and the site, wherever a site stood before and is now gone."""
        for scenario, site in product(self.weights, self.tables.plants):
            stood = self.levels.get(site)
            for period in self.times[1:]:
                stands = self.standing.get((scenario, period, site))
                if stood and not stands:
                    yield scenario, period, site
                stood = stands

    def _site_entries(self):
        """An account, a scenario, a period, what it adds to the profit, and the goods it is for."""
        t = self.tables
        for scenario, period, _, _, row in self.levels_added():
            account = "expansions" if period else "depreciation"
            yield account, scenario, period, -given(row["depreciation"], 0), None
        for (scenario, period, site), top in self.standing.items():
            for level in range(1, top + 1):
                cost = t.running_cost(site, level, period, scenario)
                yield "running", scenario, period, -cost, None
                kg = given(t.levels[site, level]["emissions"], 0)
                yield "carbon", scenario, period, -kg * t.carbon_price(period, scenario), None
        for scenario, period, site in self.closings():
            cost = given(t.closings[site, period]["closing_cost"], 0)
            yield "closing", scenario, period, -cost, None
        for scenario in self.weights:
            for source in self.sources:
                yield (
                    "fixed_costs",
                    scenario,
                    None,
                    -given(t.sources[source]["fixed_cost"], 0),
                    None,
                )
            closing = () if self._run.stands_today else t.plants.keys() - self.levels
            for site in closing:
                yield "closing", scenario, None, -given(t.plants[site]["closing_cost"], 0), None

    def _flow_entries(self):
        t = self.tables

        def entry(account, row, rate, goods=None):
            return account, row.scenario, row.period, rate * row.quantity, goods

        def carriage(account, row, routes, goods):
            route = routes[row.mode]
            yield entry(account, row, -route.cost, goods)
            for other in ("duties", "inventory", "carbon"):
                yield entry(other, row, -getattr(route, other), goods)

        for table in ACTIVITIES:
            for r in self.rows(table):
                when, goods = (r.period, r.scenario), ("at", r.item, r.site)
                levels = range(1, self.standing.get((r.scenario, r.period, r.site), 0) + 1)
                change = sum(t.cost_change(r.site, level, *when) for level in levels)
                cost = t.unit_cost(r.item, r.site, *when) + change * t.usage(r.item, r.site)
                yield entry(table, r, -cost, goods)
                carbon = t.source_emissions(r.item, r.site) * t.carbon_price(*when)
                yield entry("carbon", r, -carbon, goods)
        for r in self.rows("stock"):
            cost = t.holding_cost(r.item, r.site, r.period, r.scenario)
            yield entry("holding", r, -cost, ("kept", r.item, r.site))
        for r in self.rows("transport"):
            lanes = t.lanes(r.item, r.origin, r.destination, r.period, r.scenario)
            yield from carriage("transport", r, lanes, self._arrival(r))
        for r in self.rows("sales"):
            case = r.item, r.plant, r.market, r.period, r.scenario
            yield entry("revenue", r, t.price(*case))
            yield from carriage("deliveries", r, t.deliveries(*case), ("sold", r.item, r.market))
        for r in self.rows("demand"):
            cost = t.shortage_cost(r.item, r.market, r.period, r.scenario)
            yield "shortage", r.scenario, r.period, -cost * (r.demand - r.sold), None

    def _stock_entries(self):
        """Which tangent a site is on is a decision, so it is told from the plan's stock."""
        t = self.tables
        for site in filter(t.tangents, {site for *_, site in self.standing}):
            rows = [row for row in self.rows("capacity") if row.plant == site]
            values = np.array(t.tangents(site)) @ [[1] * len(rows), [row.used for row in rows]]
            nearest = np.abs(values - [row.stock_value for row in rows]).sum(axis=1).argmin()
            for r, value in zip(rows, values[nearest], strict=True):
                yield "inventory", r.scenario, r.period, -value * t.carrying_rate(r.period), None

    def _penalties(self):
        if self._run.stands_today:
            return
        cases = defaultdict(lambda: Operation({}, {}, {}, {}))
        for (scenario, period, site), top in self.standing.items():
            cases[period, scenario].levels.update({(site, k + 1): 1 for k in range(top)})
        for r in (row for table in ACTIVITIES for row in self.rows(table)):
            cases[r.period, r.scenario].volume[r.item, r.site] = r.quantity
        for r in self.rows("transport"):
            route = r.item, r.origin, r.destination, r.mode
            cases[r.period, r.scenario].transport[route] = r.quantity
        for r in self.rows("sales"):
            cases[r.period, r.scenario].sales[r.item, r.plant, r.market, r.mode] = r.quantity
        for limit, period, scenario in product(
            limits_of(self.tables), self.times[1:], self.weights
        ):
            for _, amount, whole in limit.totals((period, scenario), cases[period, scenario]):
                cost = given(limit.row["penalty"], 0) * limit.missed(amount, whole)
                yield "penalties", scenario, period, -cost, None

    def _arrival(self, row):
        return "at" if row.destination in self.tables.depots else "part", row.item, row.destination

    def accounts(self):
        """What each account adds to the expected, discounted profit."""
        totals = defaultdict(float)
        for account, scenario, period, amount, _ in self.entries:
            totals[account] += (
                self.weights[scenario] * self.discounts[self.times.index(period)] * amount
            )
        return totals

    def cash(self, sources_today):
        """A row for each scenario, with the start and then each period."""
        t, paid = self.tables, {name: np.zeros(len(self.times)) for name in self.weights}
        for account, scenario, period, amount, _ in self.entries:
            if account not in (*NOT_PAID, "fixed_costs"):
                paid[scenario][self.times.index(period)] += amount
        for scenario, period, site, level, row in self.levels_added():
            if period or level > given(t.plants[site]["current_level"], 0):
                price = given(row["investment"], given(row["depreciation"], 0))
                paid[scenario][self.times.index(period)] -= price
        new = (t.sources[source] for source in self.sources - sources_today)
        set_up = sum(given(row["fixed_cost"], 0) for row in new if row["in_use"] != "yes")
        for amounts in paid.values():
            amounts[0] -= set_up
        return np.array(list(paid.values()))

    def units(self):
        sold = defaultdict(float)
        for row in self.rows("sales"):
            sold[row.market] += self.weights[row.scenario] * row.quantity
        return sold

    def cost_of_a_unit(self):
        """All costs but the notional ones, not discounted, for each unit delivered."""
        costs = (e for e in self.entries if e[0] not in ("revenue", *NOTIONAL))
        units = sum(self.units().values())
        return -sum(self.weights[e[1]] * e[3] for e in costs) / units if units else None

    def unit_costs_by_market(self):
        """At average cost and not discounted, from one system of equations for each scenario."""
        costs = defaultdict(float)
        for scenario, weight in self.weights.items():
            moves = list(self._moves(scenario))
            spent, leaving = defaultdict(float), defaultdict(float)
            for _, each, period, amount, goods in self.entries:
                if goods and each == scenario:
                    spent[period, *goods] -= amount
            for origin, _, quantity in moves:
                leaving[origin] += quantity
            pools = dict.fromkeys([*spent, *(pool for move in moves for pool in move[:2])])
            at = {pool: place for place, pool in enumerate(pools)}
            passed_on = np.eye(len(at))
            for origin, end, quantity in moves:
                passed_on[at[end], at[origin]] -= quantity / leaving[origin]
            values = np.linalg.lstsq(passed_on, np.array([spent[pool] for pool in at]))[0]
            for (_, role, _, market), value in zip(at, values, strict=True):
                if role == "sold":
                    costs[market] += weight * value
        return {market: costs[market] / units for market, units in self.units().items()}

    def _moves(self, scenario):
        """From a pool of goods to the next, with the quantity."""
        following = dict(pairwise([*self.times, "the end"]))
        for table in ("transport", "production", "sales", "stock", "disposal"):
            for r in (row for row in self.rows(table) if row.scenario == scenario):
                now = r.period
                if table == "transport":
                    yield (now, "at", r.item, r.origin), (now, *self._arrival(r)), r.quantity
                elif table == "sales":
                    yield (now, "at", r.item, r.plant), (now, "sold", r.item, r.market), r.quantity
                elif table == "production":
                    for part, amount in self.tables.recipe(r.item, r.site).items():
                        if amount:
                            made = now, "at", r.item, r.site
                            yield (now, "part", part, r.site), made, amount * r.quantity
                else:
                    end = now, "kept" if table == "stock" else "lost", r.item, r.site
                    yield (now, "at", r.item, r.site), end, r.quantity
                    if table == "stock":
                        yield end, (following[now], "at", r.item, r.site), r.quantity


def business_case(best, today):
    """The figures of `savings`, over the scenarios that `today` has results for."""
    scenarios = [result.scenario for result in today.scenarios]
    new, old = Books(best, scenarios), Books(today, scenarios)
    weights = np.array(list(new.weights.values()))
    by_scenario = new.cash(old.sources) - old.cash(old.sources)
    cash = (weights @ by_scenario).round(6)
    after, before = new.accounts(), old.accounts()
    paid_back = _first_for_good(cash)
    has_payback = 0 < paid_back < len(cash)
    in_time = [_first_for_good(row) <= paid_back for row in by_scenario]
    return {
        "bridge": {account: after[account] - before[account] for account in {*after, *before}},
        "cash": list(cash),
        "payback": new.times[paid_back] if has_payback else None,
        "payback_chance": weights @ in_time if has_payback else None,
        "npv": cash @ new.discounts,
        "irr": _irr(cash, new.years),
    }


def _first_for_good(amounts):
    """The first place from which the running sum is never negative again."""
    behind = np.flatnonzero(np.cumsum(amounts) < -1e-5)
    return behind[-1] + 1 if len(behind) else 0


def _irr(cash, years):
    """Found by trying many rates. None unless there is just one, and money goes out first."""
    growth = np.exp(np.sinh(np.linspace(-4.5, 4.5, 40_001)))
    paid = cash != 0
    if not paid.any() or cash[paid][0] > 0:
        return None
    logs = -np.outer(np.log(growth), years[paid])
    values = np.exp(logs - logs.max(axis=1, keepdims=True)) @ cash[paid]
    crossings = np.flatnonzero(np.diff(values > 0))
    if len(crossings) != 1:
        return None
    (at,) = crossings
    share = values[at] / (values[at] - values[at + 1])
    return growth[at] + share * (growth[at + 1] - growth[at]) - 1
