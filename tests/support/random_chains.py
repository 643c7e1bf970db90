"""Small made-up chains that between them use every column of format 1, and every blank key."""

import random
from collections import defaultdict
from itertools import product

from domain.data.chain import Chain
from domain.data.tables import PER_PERIOD, PER_UNIT, TABLES


def random_chain(seed):
    """Always passes the checks. Some are infeasible, and in some opening nothing is best."""
    return ChainDraw(seed).chain()


def rescaled(chain, money=1.0, volume=1.0):
    """The same problem in other units: its optimum is `money` times the original's.

    Only money may change in a chain with trips, emissions or limits.
    """
    lump_sums = ("money", "money per period", "money per distance", "money per weight")
    rates = (PER_UNIT, "money per unit and distance", "money per capacity")
    factors = dict.fromkeys(lump_sums, money) | dict.fromkeys(rates, money / volume)
    factors |= dict.fromkeys((PER_PERIOD, "units", "capacity"), volume)
    ratios = {("bom", "quantity"), ("sources", "capacity_usage")}
    tables = {}
    for name, table in TABLES.items():
        scale = [None if (name, c.name) in ratios else factors.get(c.unit) for c in table.columns]
        tables[name] = [
            tuple(_times(cell, by) for cell, by in zip(row, scale, strict=True))
            for row in chain.rows(name)
        ]
    scaled = Chain(tables)
    for key in ("initial_budget", "carbon_price"):
        if amount := chain.setting(key):
            scaled = scaled.with_setting(key, amount * money)
    return scaled


def _times(cell, by):
    return cell * by if cell and by and not isinstance(cell, str) else cell


class ChainDraw(random.Random):
    def chain(self):
        self.tables = defaultdict(list)
        self.strict = self.choice((0.0, 0.5, 1.0, 2.0))  # how often minimums and forces appear
        self.periods = self.names("T", 1, 3)
        self.scenarios = self.names("S", 1, 4) if self.random() < 0.95 else []
        self.plants, self.vendors = self.names("P", 1, 3), self.names("V", 1, 3)
        self.markets = self.names("M", 1, 2)
        self.ends, self.parts = self.names("End", 1, 2), self.names("Part", 0, 2)
        self.raws = self.names("Raw", 0 if self.random() < 0.15 else 1, 2)
        self.add_frame()
        for plant in self.plants:
            self.add_plant(plant)
        for item in self.ends + self.parts + self.raws:
            self.add_item(item)
        self.add_bom()
        self.add_source_costs()
        self.add_lanes()
        self.add_sales()
        return Chain.from_records(**self.tables)

    def names(self, prefix, least, most):
        return [f"{prefix}{number + 1}" for number in range(self.randint(least, most))]

    def some(self, chance, low, high):
        """A number, or else a blank."""
        return round(self.uniform(low, high), 2) if self.random() < chance else None

    def whole(self, chance, low, high):
        return self.randint(low, high) if self.random() < chance else None

    def force(self, chance):
        return self.choice(("yes", "yes", "no")) if self.random() < chance * self.strict else None

    def add(self, table, **cells):
        self.tables[table].append(cells)

    def place(self):
        return {"latitude": self.uniform(40, 55), "longitude": self.uniform(-5, 20)}

    def add_frame(self):
        settings = {
            "name": "Made-up random chain",
            "currency": self.choice((None, "EUR")),
            "max_plants": self.whole(0.3, 1, 2),
            "max_end_products": self.whole(0.3, 1, 2),
            "initial_budget": self.some(0.4, 80, 350),
            "allow_disposal": self.choice(("yes", "no", None)),
        }
        for key, value in settings.items():
            if value is not None:
                self.add("settings", key=key, value=value)
        for period in self.periods:
            self.add("periods", period=period, budget=self.some(0.4, 20, 120))
        weighted = self.random() < 0.8
        for number, scenario in enumerate(self.scenarios):
            weight = 0.0 if number and self.random() < 0.05 else self.some(1, 0.1, 3)
            self.add("scenarios", scenario=scenario, probability=weight if weighted else None)
        for vendor in self.vendors:
            self.add("vendors", vendor=vendor, max_materials=self.whole(0.25, 1, 2), **self.place())
        for market in self.markets:
            self.add("markets", market=market, **self.place())

    def add_plant(self, plant):
        self.add(
            "plants",
            plant=plant,
            min_usage=self.some(0.2 * self.strict, 1, 15),
            max_products=self.whole(0.25, 1, 3),
            force=self.force(0.08),
            **self.place(),
        )
        for level in range(1, self.randint(1, 3) + 1):
            self.add(
                "capacity_levels",
                plant=plant,
                level=level,
                capacity=self.some(1, 15, 60),
                investment=self.some(0.9, 20, 100),
                depreciation=self.some(0.95, 30, 200),
                force=self.force(0.04),
            )
            for period in self.periods if level > 1 else ():
                if self.random() < 0.6:
                    costs = {"investment": self.some(0.9, 20, 90)}
                    costs["depreciation"] = self.some(0.95, 20, 220)
                    self.add("expansions", plant=plant, level=level, period=period, **costs)

    def add_item(self, item):
        is_raw = item in self.raws
        candidates = self.vendors if is_raw else self.plants
        sites = [site for site in candidates if self.random() < 0.8] or [self.choice(candidates)]
        least = self.whole(0.2, 0, min(2, len(sites)))
        self.add(
            "items",
            item=item,
            kind="raw" if is_raw else "product",
            min_sources=least,
            max_sources=self.whole(0.5, least or 1, 2),
            force=self.force(0.08),
        )
        for site in sites:
            most, most_stock = self.some(0.5, 20, 120), self.some(0.5, 8, 40)
            # A subsidy needs a limit, or the profit would have none.
            self.add(
                "sources",
                item=item,
                site=site,
                unit_cost=self.some(0.95, -0.5 if most else 0.2, 4),
                holding_cost=self.some(0.8, -0.2 if most and most_stock else 0, 1.5),
                capacity_usage=None if is_raw else self.some(0.5, 0.3, 1.6),
                min_volume=self.some(0.2 * self.strict, 1, 15),
                max_volume=most,
                min_stock=self.some(0.15 * self.strict, 1, 6),
                max_stock=most_stock,
                initial_stock=self.some(0.2, 1, 12),
                fixed_cost=self.some(0.5, -5, 60),
                force=self.force(0.03),
            )

    def add_bom(self):
        for position, made in enumerate(self.ends + self.parts):
            below = self.parts[max(0, position - len(self.ends) + 1) :] + self.raws
            for component in below:
                if self.random() < 0.6:
                    quantity = self.choice((0.5, 1.0, 1.0, 2.0))
                    self.add("bom", product=made, component=component, quantity=quantity)

    def cases(self, chance, **keys):
        """Keys for rows that cannot tie: each set of filled keys holds the one before."""
        keys = {name: names for name, names in keys.items() if names}
        order = self.sample(list(keys), len(keys))
        for size in sorted(self.sample(range(1, len(keys) + 1), 2)):
            every = list(product(*(keys[name] for name in order[:size])))
            for names in self.sample(every, min(12, round(chance * len(every)))):
                yield dict(zip(order, names, strict=False))

    def when(self):
        return {"period": self.periods, "scenario": self.scenarios}

    def add_source_costs(self):
        sources = {(row["item"], row["site"]) for row in self.tables["sources"]}
        items, sites = map(sorted, map(set, zip(*sources, strict=True)))
        for case in self.cases(0.25, item=items, site=sites, **self.when()):
            if "item" in case and "site" in case and (case["item"], case["site"]) not in sources:
                continue
            self.add(
                "source_costs",
                **case,
                unit_cost=self.some(0.7, 0.2, 6),
                holding_cost=self.some(0.3, 0, 2),
                min_stock=self.some(0.1 * self.strict, 0, 6),
                availability=self.choice((None, None, None, None, 0.0, 0.5, 1.5)),
            )

    def add_lanes(self):
        components = sorted({line["component"] for line in self.tables["bom"]})
        is_complete = self.random() < 0.75
        if is_complete:
            self.add("lanes", unit_cost=self.some(0.9, 0.1, 1.5) or 0.0)
        ends = {"origin": self.plants + self.vendors, "destination": self.plants}
        for case in self.cases(
            0.3 if is_complete else 0.8, component=components, **ends, **self.when()
        ):
            self.add("lanes", **case, unit_cost=self.some(0.9, 0, 3))

    def add_sales(self):
        sold = self.ends + [part for part in self.parts if self.random() < 0.3]
        for item in sold:
            least = self.some(0.15 * self.strict, 1, 5)
            self.add("demand", product=item, quantity=self.some(1, 10, 45), min_quantity=least)
            for case in self.cases(0.7, market=self.markets, **self.when()):
                least = self.some(0.03 * self.strict, 0, 5)
                self.add(
                    "demand", product=item, **case, quantity=self.some(1, 5, 70), min_quantity=least
                )
        price = self.choice((5, 12, 18, 25, 25, 40))
        is_complete = self.random() < 0.8
        if is_complete:
            self.add("prices", unit_profit=float(price))
        where = {"plant": self.plants, "market": self.markets}
        for case in self.cases(0.4 if is_complete else 0.9, product=sold, **where, **self.when()):
            self.add("prices", **case, unit_profit=self.some(1, 0.3 * price, 1.5 * price))
