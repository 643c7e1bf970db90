"""Follows a plan through each period, checking its quantities and costing them from the tables."""

from collections import Counter, defaultdict
from itertools import product
from math import isclose
from typing import NamedTuple

from tests.support.limit_reading import Operation, emitted, intakes, limits_of
from tests.support.reading import plain
from tests.support.schedule_checker import follow_schedule

TOLERANCE = 1e-6  # of the largest quantity in the plan, or of the money that changes hands
ACTIVITIES = {"vendor": "purchases", "plant": "production", "depot": "handling"}
FLOWS = (*ACTIVITIES.values(), "stock", "disposal", "transport", "sales")
NAMING_COLUMNS = (
    "item",
    "site",
    "origin",
    "destination",
    "plant",
    "market",
    "mode",
    "limit",
    "each",
)


class Decisions(NamedTuple):
    """A design, with its names in lower case."""

    plants: set
    levels: set
    items: set
    sources: set
    assignments: dict

    @classmethod
    def of(cls, design):
        built = {plain(plant): level for plant, level in design.plants.items() if level}
        return cls(
            set(built),
            {(plant, level) for plant, top in built.items() for level in range(1, top + 1)},
            {plain(item) for item in design.sources},
            {(plain(item), plain(s)) for item, sites in design.sources.items() for s in sites},
            {plain(market): plain(site) for market, site in design.assignments.items()},
        )


class PlanChecker:
    def __init__(self, tables, decisions, plan):
        self.tables, self.decisions = tables, decisions
        self.rows = defaultdict(lambda: defaultdict(list))  # [when, table][item, site…]
        for table in (*FLOWS, "capacity", "demand", "limits"):
            for row in getattr(plan, table):
                period, scenario = when = plain(row.period), plain(row.scenario)
                assert period in tables.periods and scenario in tables.weights, f"stray {row}"
                names = (getattr(row, name) for name in row._fields if name in NAMING_COLUMNS)
                self.rows[when, table][tuple(map(plain, names))].append(row)
        quantities = [row.quantity for table in FLOWS for row in getattr(plan, table)]
        assert all(quantity >= 0 for quantity in quantities), "a negative quantity"
        self.slack = 10 * TOLERANCE * max([1e-3, *quantities])
        self.money_errors = []
        self.limits = limits_of(tables)
        self.limit_figures = defaultdict(list)  # by limit: the scenario, the amount and the miss
        self.emissions = Counter()  # by scenario
        self.tangents = {site: self.tangent_of(site) for site in tables.plants}

    def operate(self, result):
        """Every amount of money in one scenario, as (period, account, amount), not discounted."""
        tables, chosen = self.tables, self.decisions.sources
        stock = Counter({key: tables.sources[key]["initial_stock"] or 0 for key in chosen})
        for when, levels, charges in follow_schedule(tables, self.decisions.levels, result):
            flow = {table: self.quantities(when, table) for table in FLOWS}
            for kind, table in ACTIVITIES.items():
                for key in flow[table]:
                    assert key in tables.all_sources, f"{key} is no source"
                    assert tables.kind(key[1]) == kind, f"{table} at {key} in {when}"
            volume = sum((flow[table] for table in ACTIVITIES.values()), Counter())
            stock = self.write_off(levels, stock, flow, when)
            self.check_closed_sites(levels, flow, when)
            standing = dict.fromkeys(levels, 1)
            operation = Operation(standing, volume, flow["transport"], flow["sales"])
            for account, amount in (
                *charges,
                *self.use_capacity(levels, volume, when),
                *self.balance(levels, stock, volume, flow, when),
                *self.ship(volume, flow["transport"], when),
                *self.sell(flow["sales"], when),
                *self.serve(flow["sales"], when),
                *self.keep_limits(operation, when),
            ):
                yield when[0], account, amount
            for key, sent, share in intakes(tables.shares, operation):
                assert self.is_between(share, sent, share), f"share of {key} in {when}"
            stock = flow["stock"]
            self.emissions[when[1]] += sum(term.amount for term in emitted(tables, when, operation))

    def stock_costs(self, site):
        """The expected, discounted cost of the site's pooled stock on each tangent."""
        tables, costs = self.tables, Counter()
        for (period, scenario), row in self.capacity_rows(site):
            rate = (
                tables.weights[scenario] * tables.discounts[period] * tables.carrying_rate(period)
            )
            for constant, slope in tables.tangents(site):
                costs[constant, slope] += rate * (constant + slope * row.used)
        return costs

    def capacity_rows(self, site):
        cases = product(self.tables.periods, self.tables.weights)
        return [
            (when, row) for when in cases for row in self.rows[when, "capacity"].get((site,), ())
        ]

    def tangent_of(self, site):
        """The one that comes nearest to the stock that the plan states."""
        rows = [row for _, row in self.capacity_rows(site)]
        return min(
            self.tables.tangents(site),
            key=lambda line: sum(abs(line[0] + line[1] * r.used - r.stock_value) for r in rows),
            default=(0, 0),
        )

    def check_tangents(self, slack):
        for site, tangent in self.tangents.items():
            costs = self.stock_costs(site)
            assert costs[tangent] <= min(costs.values(), default=0) + slack, f"tangent of {site}"

    def check_money(self, slack):
        """That of the plan's own rows, once `operate` has been through every scenario."""
        for error, *where in self.money_errors:
            assert error <= slack, "{} of {} {} in {}".format(*where)

    def quantities(self, when, table):
        rows = self.rows[when, table]
        return Counter({key: sum(row.quantity for row in each) for key, each in rows.items()})

    def costed(self, amount, table, key, when, column="cost"):
        stated = sum(getattr(row, column) for row in self.rows[when, table].get(key, ()))
        self.money_errors.append((abs(stated - amount), column, table, key, when))
        return amount

    def emitting(self, kg, table, key, when):
        """What the emissions cost."""
        stated = sum(row.emissions for row in self.rows[when, table].get(key, ()))
        assert isclose(stated, kg, rel_tol=TOLERANCE, abs_tol=1e-9), f"emissions of {key} in {when}"
        return self.costed(self.tables.carbon_price(*when) * kg, table, key, when, "carbon")

    def carried(self, route, quantity, table, key, when):
        """The accounts of a route, but for its freight."""
        for row in self.rows[when, table][key]:
            for fact in ("distance", "days"):
                is_true = isclose(
                    getattr(row, fact), getattr(route, fact), rel_tol=1e-6, abs_tol=1e-3
                )
                assert is_true, f"{fact} of {key} in {when}"
        yield "carbon", self.emitting(route.emissions * quantity, table, key, when)
        for account in ("duties", "inventory"):
            yield (
                account,
                self.costed(getattr(route, account) * quantity, table, key, when, account),
            )

    def is_between(self, least, amount, most):
        return least - self.slack <= amount <= most + self.slack

    def is_there(self, site, levels):
        return site in self.tables.vendors or (site, 1) in levels

    def write_off(self, levels, stock, flow, when):
        """The stock that is left. The plan shows what a closing writes off as thrown away."""
        lost = {key: held for key, held in stock.items() if not self.is_there(key[1], levels)}
        for key, held in lost.items():
            assert self.is_between(held, flow["disposal"].pop(key, 0), held), f"write-off {when}"
        return stock - Counter(lost)

    def check_closed_sites(self, levels, flow, when):
        for table, quantities in flow.items():
            for key, quantity in quantities.items():
                for site in key[1:3] if table == "transport" else key[1:2]:
                    is_idle = quantity <= self.slack or self.is_there(site, levels)
                    assert is_idle, f"{site} does not stand, and has {table} in {when}"

    def use_capacity(self, levels, volume, when):
        tables, rows = self.tables, self.rows[when, "capacity"]
        assert rows.keys() == {key[:1] for key in levels}, f"capacity rows in {when}"
        for plant in tables.plants:
            standing = [key for key in levels if key[0] == plant]
            used = sum(tables.usage(*key) * volume[key] for key in volume if key[1] == plant)
            least = tables.min_usage(plant, *when) if standing else 0
            most = sum(tables.capacity(*key, *when) for key in standing)
            assert self.is_between(least, used, most), f"usage of {plant} in {when}"
            for row in rows.get((plant,), ()):
                is_same_size = row.level == len(standing) and isclose(row.capacity, most)
                assert is_same_size and self.is_between(used, row.used, used), f"wrong {row}"
            running = sum(tables.running_cost(*key, *when) for key in standing)
            where = "capacity", (plant,), when
            yield "running", self.costed(running, *where)
            kg = sum(tables.levels[key]["emissions"] or 0 for key in standing)
            yield "carbon", self.emitting(kg, *where)
            constant, slope = self.tangents[plant] if standing else (0, 0)
            worth = self.costed(constant + slope * used, *where, "stock_value")
            yield (
                "inventory",
                self.costed(worth * tables.carrying_rate(when[0]), *where, "inventory"),
            )

    def balance(self, levels, stock, volume, flow, when):
        tables, leaving = self.tables, Counter(flow["disposal"])
        if tables.settings["allow_disposal"] != "yes":
            assert sum(leaving.values()) <= self.slack, f"disposal in {when}"
        for (item, site, *_), quantity in [*flow["transport"].items(), *flow["sales"].items()]:
            leaving[item, site] += quantity
        assert {*leaving, *flow["stock"]} <= tables.all_sources.keys(), f"no source in {when}"
        for key in tables.all_sources:
            held = flow["stock"][key]
            is_selected = key in self.decisions.sources or key in tables.implied_sources
            is_active = is_selected and self.is_there(key[1], levels)
            for name, amount, limits in (
                ("volume", volume[key], tables.volume_limits),
                ("stock", held, tables.stock_limits),
            ):
                least, most = limits(*key, *when) if is_active else (0, 0)
                assert self.is_between(least, amount, most), f"{name} of {key} in {when}"
            surplus = stock[key] + volume[key] - leaving[key] - held
            assert abs(surplus) <= self.slack, f"balance {key} {when}"
            activity = ACTIVITIES[tables.kind(key[1])]
            change = sum(tables.cost_change(*each, *when) for each in levels if each[0] == key[1])
            cost = (tables.unit_cost(*key, *when) + change * tables.usage(*key)) * volume[key]
            yield activity, self.costed(cost, activity, key, when)
            kg = tables.source_emissions(*key) * volume[key]
            yield "carbon", self.emitting(kg, activity, key, when)
            holding = tables.holding_cost(*key, *when) * held
            yield "holding", self.costed(holding, "stock", key, when)
            self.costed(0, "disposal", key, when)
            for table in ("stock", "disposal"):
                self.emitting(0, table, key, when)

    def ship(self, volume, transport, when):
        missing = defaultdict(float)
        for (made, site), amount in volume.items():
            for item, quantity in self.tables.recipe(made, site).items():
                missing[item, site] += quantity * amount
        for key, quantity in transport.items():
            item, origin, destination, mode = key
            assert destination in self.tables.plants, f"no lane {key} in {when}"
            route = self.tables.lanes(item, origin, destination, *when).get(mode)
            assert route is not None, f"no lane {key} in {when}"
            missing[item, destination] -= quantity
            yield "transport", self.costed(route.cost * quantity, "transport", key, when)
            yield from self.carried(route, quantity, "transport", key, when)
        for key, quantity in missing.items():
            assert abs(quantity) <= self.slack, f"supply of {key} in {when}"

    def sell(self, sales, when):
        tables = self.tables
        for key, quantity in sales.items():
            item, site, market, mode = key
            assert market in tables.markets, f"{market} is no market"
            case = item, site, market, *when
            price, route = tables.price(*case), tables.deliveries(*case).get(mode)
            assert price is not None, f"no price for {key} in {when}"
            assert route is not None, f"no delivery {key} in {when}"
            if market in tables.single_sourced and quantity > self.slack:
                assert self.decisions.assignments.get(market) == site, f"not assigned: {key}"
            yield "revenue", self.costed(price * quantity, "sales", key, when, "revenue")
            yield "deliveries", self.costed(route.cost * quantity, "sales", key, when)
            yield from self.carried(route, quantity, "sales", key, when)

    def serve(self, sales, when):
        tables, rows, sold = self.tables, self.rows[when, "demand"], Counter()
        for (item, _, market, _), quantity in sales.items():
            sold[item, market] += quantity
        wanted = set()
        for key in product(tables.items, tables.markets):
            least, most = tables.sales_limits(*key, *when)
            assert self.is_between(least, sold[key], most), f"sales of {key} in {when}"
            if not most:
                continue
            wanted.add(key)
            for row in rows.get(key, ()):
                is_as_sold = self.is_between(sold[key], row.sold, sold[key])
                assert is_as_sold and isclose(row.demand, most), f"wrong {row}"
            shortage = tables.shortage_cost(*key, *when) * (most - sold[key])
            yield "shortage", self.costed(shortage, "demand", key, when)
        assert rows.keys() == wanted, f"demand rows in {when}"

    def keep_limits(self, operation, when):
        rows, expected = self.rows[when, "limits"], set()
        for limit in self.limits:
            penalty = limit.row["penalty"]
            for part, amount, whole in limit.totals(when, operation):
                expected.add(key := (limit.name, limit.title_of(part)))
                missed = limit.missed(amount, whole)
                slack = TOLERANCE * amount + (0 if limit.counts_sites else self.slack)
                assert penalty is not None or missed <= slack, f"limit {key} in {when}"
                self.limit_figures[limit.name].append((when[1], amount, missed))
                assert len(rows.get(key, ())) == 1, f"limit rows of {key} in {when}"
                (row,) = rows[key]
                for stated, true in (
                    (row.amount, amount),
                    (row.whole, whole),
                    (row.missed, missed),
                ):
                    assert abs(stated - true) <= slack, f"wrong {row}"
                yield "penalties", self.costed((penalty or 0) * missed, "limits", key, when)
        if self.tables.is_bound_by_limits:
            assert rows.keys() == expected, f"limit rows in {when}"
        else:
            for key in rows:
                self.costed(0, "limits", key, when)
