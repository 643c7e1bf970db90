"""Follows a plan through each period, checking its quantities and costing them from the tables."""

from collections import Counter, defaultdict
from itertools import product
from math import isclose
from typing import NamedTuple

from tests.support.reading import given, plain

TOLERANCE = 1e-6  # of the largest quantity in the plan, or of the money that changes hands
ACTIVITIES = {"vendor": "purchases", "plant": "production", "depot": "handling"}
FLOWS = (*ACTIVITIES.values(), "stock", "disposal", "transport", "sales")
NAMING_COLUMNS = ("item", "site", "origin", "destination", "plant", "market")


def within(spent, budget):
    return spent <= given(budget) * (1 + 1e-9) + 1e-9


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
        implied = {key for key in tables.implied_sources if key[1] in decisions.plants}
        self.selected = decisions.sources | implied
        self.rows = defaultdict(lambda: defaultdict(list))  # [when, table][item, site…]
        for table in (*FLOWS, "capacity", "demand"):
            for row in getattr(plan, table):
                period, scenario = when = plain(row.period), plain(row.scenario)
                assert period in tables.periods and scenario in tables.weights, f"stray {row}"
                names = (getattr(row, name) for name in row._fields if name in NAMING_COLUMNS)
                self.rows[when, table][tuple(map(plain, names))].append(row)
        quantities = [row.quantity for table in FLOWS for row in getattr(plan, table)]
        assert all(quantity >= 0 for quantity in quantities), "a negative quantity"
        self.slack = 10 * TOLERANCE * max([1e-3, *quantities])
        self.money_errors = []

    def operate(self, result):
        """Every amount of money in one scenario, as (period, account, amount), not discounted."""
        tables, levels = self.tables, set(self.decisions.levels)
        assert all(plain(e.period) in tables.periods for e in result.expansions), "stray expansion"
        stock = Counter({k: tables.all_sources[k]["initial_stock"] or 0 for k in self.selected})
        for period in tables.periods:
            when = (period, plain(result.scenario))
            flow = {table: self.quantities(when, table) for table in FLOWS}
            for kind, table in ACTIVITIES.items():
                for key in flow[table]:
                    assert key in tables.all_sources, f"{key} is no source"
                    assert tables.kind(key[1]) == kind, f"{table} at {key} in {when}"
            volume = sum((flow[table] for table in ACTIVITIES.values()), Counter())
            for account, amount in (
                *self.expand(levels, result.expansions, when),
                *self.use_capacity(levels, volume, when),
                *self.balance(stock, volume, flow, when),
                *self.ship(volume, flow["transport"], when),
                *self.sell(flow["sales"], when),
                *self.serve(flow["sales"], when),
            ):
                yield period, account, amount
            stock = flow["stock"]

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

    def is_between(self, least, amount, most):
        return least - self.slack <= amount <= most + self.slack

    def expand(self, levels, expansions, when):
        tables, period = self.tables, when[0]
        added = {(plain(e.plant), e.level) for e in expansions if plain(e.period) == period}
        assert not added & levels, f"built twice in {when}"
        levels |= added
        assert all((plant, level - 1) in levels for plant, level in added), f"a hole in {when}"
        assert all((*key, period) in tables.expansions for key in added), f"no option in {when}"
        options = [tables.expansions[*key, period] for key in added]
        invested = sum(option["investment"] or 0 for option in options)
        assert within(invested, tables.periods[period]["budget"]), f"budget {when}"
        return [("expansions", option["depreciation"] or 0) for option in options]

    def use_capacity(self, levels, volume, when):
        tables, rows = self.tables, self.rows[when, "capacity"]
        assert {plant for (plant,) in rows} == self.decisions.plants, f"capacity rows in {when}"
        for plant, site in tables.plants.items():
            standing = [key for key in levels if key[0] == plant]
            used = sum(tables.usage(*key) * volume[key] for key in volume if key[1] == plant)
            least = site["min_usage"] or 0 if standing else 0
            most = sum(tables.capacity(*key) for key in standing)
            assert self.is_between(least, used, most), f"usage of {plant} in {when}"
            for row in rows.get((plant,), ()):
                is_same_size = row.level == len(standing) and isclose(row.capacity, most)
                assert is_same_size and self.is_between(used, row.used, used), f"wrong {row}"
            running = sum(tables.levels[key]["running_cost"] or 0 for key in standing)
            yield "running", self.costed(running, "capacity", (plant,), when)

    def balance(self, stock, volume, flow, when):
        tables, leaving = self.tables, Counter(flow["disposal"])
        if tables.settings["allow_disposal"] != "yes":
            assert sum(leaving.values()) <= self.slack, f"disposal in {when}"
        for (item, site, _), quantity in [*flow["transport"].items(), *flow["sales"].items()]:
            leaving[item, site] += quantity
        assert {*leaving, *flow["stock"]} <= tables.all_sources.keys(), f"no source in {when}"
        for key in tables.all_sources:
            held = flow["stock"][key]
            for name, amount, limits in (
                ("volume", volume[key], tables.volume_limits),
                ("stock", held, tables.stock_limits),
            ):
                least, most = limits(*key, *when) if key in self.selected else (0, 0)
                assert self.is_between(least, amount, most), f"{name} of {key} in {when}"
            surplus = stock[key] + volume[key] - leaving[key] - held
            assert abs(surplus) <= self.slack, f"balance {key} {when}"
            activity = ACTIVITIES[tables.kind(key[1])]
            cost = tables.unit_cost(*key, *when) * volume[key]
            yield activity, self.costed(cost, activity, key, when)
            holding = tables.source_value("holding_cost", *key, *when) * held
            yield "holding", self.costed(holding, "stock", key, when)
            self.costed(0, "disposal", key, when)

    def ship(self, volume, transport, when):
        missing = defaultdict(float)
        for (made, site), amount in volume.items():
            for item, quantity in self.tables.recipe(made, site).items():
                missing[item, site] += quantity * amount
        for key, quantity in transport.items():
            item, _, destination = key
            cost = self.tables.lane_cost(*key, *when) if destination in self.tables.plants else None
            assert cost is not None, f"no lane {key} in {when}"
            missing[item, destination] -= quantity
            yield "transport", self.costed(cost * quantity, "transport", key, when)
        for key, quantity in missing.items():
            assert abs(quantity) <= self.slack, f"supply of {key} in {when}"

    def sell(self, sales, when):
        tables = self.tables
        for key, quantity in sales.items():
            _, site, market = key
            assert market in tables.markets, f"{market} is no market"
            price, cost = tables.price(*key, *when), tables.delivery_cost(*key, *when)
            assert price is not None, f"no price for {key} in {when}"
            assert cost is not None, f"no delivery {key} in {when}"
            if market in tables.single_sourced and quantity > self.slack:
                assert self.decisions.assignments.get(market) == site, f"not assigned: {key}"
            yield "revenue", self.costed(price * quantity, "sales", key, when, "revenue")
            yield "deliveries", self.costed(cost * quantity, "sales", key, when)

    def serve(self, sales, when):
        tables, rows, sold = self.tables, self.rows[when, "demand"], Counter()
        for (item, _, market), quantity in sales.items():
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
