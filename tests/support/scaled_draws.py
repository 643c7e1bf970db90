"""Random additions to a chain's tables, in amounts that suit the chain."""

import random
from itertools import product
from statistics import median

from domain.data.chain import Chain
from tests.support.reading import Tables


class ScaledDraw(random.Random):
    def __init__(self, chain, seed):
        super().__init__(seed)
        self.tables, old = chain.tables(), Tables(chain)
        self.items, self.sold = chain.names("items"), sorted(set(chain.column("demand", "product")))
        self.built, self.vendors = chain.names("plants"), chain.names("vendors")
        self.markets = chain.names("markets")
        self.periods, self.scenarios = chain.names("periods"), chain.names("scenarios")
        when = next(product(old.periods, old.weights))
        wanted = (old.sales_limits(*key, *when)[1] for key in product(old.products, old.markets))
        self.volume = max(sum(wanted), 10)  # in a period
        # What it costs to carry a unit, roughly. Every amount of money is drawn as a multiple.
        rates = [row["distance_cost"] or 0 for row in self.tables["deliveries"]]
        self.money = max(1, 300 * median(rates or [0]))

    def chain(self):
        return Chain.from_records(**self.tables)

    def chance(self, probability):
        return self.random() < probability

    def some(self, probability, low, high, scale=1):
        """A number, or else a blank."""
        return float(f"{scale * self.uniform(low, high):.3g}") if self.chance(probability) else None

    def either(self, probability, *cells):
        return self.choice(cells) if cells and self.chance(probability) else None

    def add(self, table, **cells):
        self.tables[table].append(cells)

    def set(self, key, value):
        self.tables["settings"] = [row for row in self.tables["settings"] if row["key"] != key]
        if value is not None:
            self.add("settings", key=key, value=value)
