"""An outage worked out the slow and obvious way, from the tables and the run's plan alone."""

from collections import defaultdict
from math import inf
from typing import NamedTuple

from pyscipopt import SCIP_PARAMSETTING, Model, quicksum

from tests.support.limit_reading import Operation, emitted, limits_of, possibilities
from tests.support.reading import Tables, plain


class Result(NamedTuple):
    loss: float
    unserved: float  # units, in that period and later
    unmet: float


class Reference:
    def __init__(self, run, period):
        self.tables = tables = Tables(run.chain)
        if run.stands_today:
            tables.forget_the_rules()
        self.run = run = run.where_operable or run
        self.limits = [each for each in limits_of(tables) if not each.counts_sites]
        periods = list(tables.periods)
        self.before, self.periods = (
            periods[: periods.index(period)],
            periods[periods.index(period) :],
        )
        self.chosen = {
            (plain(i), plain(s)) for i, sites in run.design.sources.items() for s in sites
        }
        self.chosen |= set(tables.implied_sources)
        self.assigned = {plain(m): plain(s) for m, s in run.design.assignments.items()}
        self.level, self.stock, self.sold = (defaultdict(float) for _ in range(3))
        self.uses = defaultdict(list)
        for row in run.plan.capacity:
            self.level[plain(row.plant), plain(row.period), plain(row.scenario)] = row.level
            self.uses[plain(row.plant)].append((row.used, row.stock_value))
        for row in run.plan.stock:
            self.stock[*map(plain, (row.item, row.site, row.period, row.scenario))] = row.quantity
        for row in run.plan.demand:
            self.sold[*map(plain, (row.item, row.market, row.period, row.scenario))] = row.sold

    def stands(self, site, *when):
        return site in self.tables.vendors or self.level[site, *when] > 0

    def demand(self, scenario):
        tables = self.tables
        outlets = ((item, market) for item in tables.products for market in tables.markets)
        return sum(tables.sales_limits(*each, self.periods[0], scenario)[1] for each in outlets)

    def outage(self, scenario, site, share):
        case = _Case(self, scenario, site, share)
        unmet = case.least(quicksum(case.short), keep=True)
        case.least(quicksum(case.missed), keep=True)
        cost = case.least(-quicksum(case.profit), keep=True)
        unserved = case.least(quicksum(case.behind))
        return Result(self.planned(scenario) + cost, unserved, unmet)

    def survives(self, scenario, site, share):
        case = _Case(self, scenario, site, share)
        return case.least(quicksum(case.lacking)) <= 1e-6 * (1 + self.demand(scenario))

    def planned(self, scenario):
        """What the run's own plan earns from that period on, but for what merely stands."""
        total, discounts, plan = 0.0, self.tables.discounts, self.run.plan
        for name in (
            "purchases",
            "production",
            "handling",
            "stock",
            "transport",
            "sales",
            "demand",
        ):
            for row in plan.table(name):
                if plain(row.scenario) == scenario and plain(row.period) in self.periods:
                    costs = (getattr(row, c, 0) for c in ("cost", "carbon", "duties", "inventory"))
                    earned = getattr(row, "revenue", 0) - sum(costs)
                    total += discounts[plain(row.period)] * earned
        flow_limits = {each.name for each in self.limits}
        for row in (*plan.limits, *plan.capacity):
            if plain(row.scenario) == scenario and (period := plain(row.period)) in self.periods:
                if hasattr(row, "used"):
                    rate = self.slope(plain(row.plant)) * self.tables.carrying_rate(period)
                    total -= discounts[period] * rate * row.used
                elif plain(row.limit) in flow_limits:
                    total -= discounts[period] * row.cost
        return total

    def slope(self, plant):
        def error(line):
            return sum(abs(line[0] + line[1] * used - worth) for used, worth in self.uses[plant])

        return min(self.tables.tangents(plant), key=error, default=(0, 0))[1]


class _Case:
    """The outage, the rest of its period, and every later period."""

    def __init__(self, reference, scenario, lost, share):
        self.reference, self.tables, self.lost = reference, reference.tables, lost
        self.model = model = Model()
        model.hideOutput()
        model.setPresolve(SCIP_PARAMSETTING.OFF)
        model.setParam("limits/maxorigsol", 0)  # a solution for one objective misleads the next
        model.setParam("numerics/feastol", 1e-8)
        self.profit, self.short, self.missed, self.lacking, self.behind = [], [], [], [], []
        self.fewer, self.shorts = defaultdict(list), defaultdict(list)
        tables, (first, *later) = self.tables, reference.periods
        stock = {
            key: reference.stock[*key, reference.before[-1], scenario]
            if reference.before
            else tables.all_sources[key]["initial_stock"] or 0
            for key in sorted(reference.chosen)
        }
        stock = self.part((first, scenario), share, stock, is_down=True)
        for period, length in ((first, 1 - share), *((each, 1) for each in later)):
            stock = self.part((period, scenario), length, stock)
        for key, fewer in self.fewer.items():
            self.behind.append(behind := model.addVar())
            model.addCons(behind >= quicksum(fewer))
            model.addCons(behind >= quicksum(self.shorts[key]))

    def least(self, amount, keep=False):
        self.model.setObjective(amount)
        self.model.optimize()
        assert self.model.getStatus() == "optimal"
        found = self.model.getObjVal()
        self.model.freeTransform()
        if keep:
            self.model.addCons(amount <= found + 1e-8 * max(abs(found), 1))
        return found

    def amount(self, most, length=1):
        return self.model.addVar(ub=0 if not length else None if most == inf else most * length)

    def at_least(self, amount, least):
        if least > 0:
            self.missed.append(missed := self.model.addVar())
            self.model.addCons(amount + missed >= least)

    def part(self, when, length, opening, is_down=False):
        tables, model, reference = self.tables, self.model, self.reference
        lost, profit, closing = self.lost if is_down else None, [], dict.fromkeys(opening, 0)
        active = [key for key in opening if reference.stands(key[1], *when)]
        built = {key: int(key[1] <= reference.level[key[0], *when]) for key in tables.levels}
        operation = Operation({key: length * each for key, each in built.items()}, {}, {}, {})
        for key in active:
            least, most = (0, 0) if key[1] == lost else tables.volume_limits(*key, *when)
            volume = operation.volume[key] = self.amount(most, length)
            self.at_least(volume, least * length)
            least, most = tables.stock_limits(*key, *when)
            closing[key] = self.amount(max(most, opening[key]) if is_down else most)
            profit.append(-tables.unit_cost(*key, *when) * volume)
            if not is_down:
                self.at_least(closing[key], least)
                profit.append(-tables.holding_cost(*key, *when) * closing[key])
        for plant in (each for each in tables.plants if reference.stands(each, *when)):
            used = quicksum(
                tables.usage(*k) * v for k, v in operation.volume.items() if k[1] == plant
            )
            levels = [key for key in built if key[0] == plant and built[key]]
            if (room := sum(tables.capacity(*key, *when) for key in levels)) < inf:
                model.addCons(used <= room * length)
            self.at_least(used, tables.min_usage(plant, *when) * length * (plant != lost))
            rate = sum(tables.cost_change(*key, *when) for key in levels)
            profit.append(-(rate + reference.slope(plant) * tables.carrying_rate(when[0])) * used)
        profit += self.ship(when, length, operation)
        profit += self.sell(when, length, operation, is_down)
        for limit in reference.limits:
            profit += self.keep(limit, when, length, operation, lost)
        profit += [
            -tables.carbon_price(*when) * t.amount
            for t in emitted(tables, when, operation._replace(levels={}))
        ]
        for key in active:
            flows = (*operation.transport.items(), *operation.sales.items())
            left = opening[key] + operation.volume[key] - closing[key]
            left -= quicksum(flow for route, flow in flows if route[:2] == key)
            if tables.settings["allow_disposal"] == "yes":
                model.addCons(left >= 0)
            else:
                self.missed.append(stranded := self.amount(opening[key] if is_down else 0))
                model.addCons(left == stranded)
        self.profit.append(tables.discounts[when[0]] * quicksum(profit))
        return closing

    def ship(self, when, length, operation):
        needed = defaultdict(list)
        for (made, site), volume in operation.volume.items():
            for item, quantity in self.tables.recipe(made, site).items():
                needed[item, site].append(quantity * volume)
        for (item, site), amounts in needed.items():
            arriving = []
            for origin in (each for own, each in operation.volume if own == item):
                for mode, route in self.tables.lanes(item, origin, site, *when).items():
                    arriving.append(flow := self.amount(inf, length))
                    operation.transport[item, origin, site, mode] = flow
                    yield -(route.cost + route.duties + route.inventory) * flow
            self.model.addCons(quicksum(arriving) == quicksum(amounts))

    def sell(self, when, length, operation, is_down):
        tables, model, reference = self.tables, self.model, self.reference
        for item, market in ((i, m) for i in tables.products for m in tables.markets):
            least, most = (length * each for each in tables.sales_limits(item, market, *when))
            is_free = is_down or market not in tables.single_sourced
            sales = []
            for site in (each for own, each in operation.volume if own == item):
                case = (item, site, market, *when)
                for mode, route in tables.outlets(*case).items():
                    is_allowed = is_free or reference.assigned.get(market) == site
                    sales.append(flow := self.amount(inf, is_allowed))
                    operation.sales[item, site, market, mode] = flow
                    yield (tables.price(*case) - route.cost - route.duties - route.inventory) * flow
            sold, planned = quicksum(sales), length * reference.sold[item, market, *when]
            short, lacking = model.addVar(), model.addVar()
            model.addCons(sold <= most)
            model.addCons(sold + short >= least)
            model.addCons(sold + lacking >= planned)
            self.short.append(short)
            self.lacking.append(lacking)
            self.shorts[item, when[0]].append(short)
            self.fewer[item, when[0]].append(planned - sold)
            yield -tables.shortage_cost(item, market, *when) * (most - sold)

    def keep(self, limit, when, length, operation, lost):
        row, model, is_demand = limit.row, self.model, limit.row["measure"] == "deliveries"
        for part, amount, whole in limit.totals(when, operation):
            whole = whole * length if is_demand else whole
            under, over, is_hard = model.addVar(), model.addVar(), row["penalty"] is None
            is_lifted = is_hard and self.shares_in(limit, part, lost)
            if row["min"]:
                model.addCons(under + amount >= row["min"] * length)
            if row["max"] is not None:
                model.addCons((0 if is_hard else 1) * over + row["max"] * length - amount >= 0)
            if row["min_share"] and (is_demand or not is_lifted):
                model.addCons(under + amount - row["min_share"] * whole >= 0)
            if row["max_share"] is not None and not is_lifted:
                model.addCons(over + row["max_share"] * whole - amount >= 0)
            if is_hard:
                self.missed += [under, over]
            else:
                yield -row["penalty"] * (under + over)

    def shares_in(self, limit, part, lost):
        """Whether the site could add to the whole that a share is of, in any period or scenario."""
        names, reference = dict(zip(limit.split_by, part, strict=True)), self.reference
        built = {key[0] for key, level in reference.level.items() if level} | {*self.tables.vendors}
        usable = [key for key in reference.chosen if key[1] in built]
        needs = {(part, site) for item, site in usable for part in self.tables.recipe(item, site)}
        return any(
            term.origin == lost
            and (term.item, lost) in usable
            and (limit.row["measure"] != "lanes" or (term.item, term.destination) in needs)
            and limit.fits(term, "item", "destination")
            and all(getattr(term, k) == v for k, v in names.items() if k != "origin")
            for term in (possibilities(self.tables, limit.row["measure"]) if lost else ())
        )
