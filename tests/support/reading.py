"""A chain's tables read the slow and obvious way, sharing no code with `domain.resolving`."""

from collections import defaultdict
from itertools import product
from math import inf

WILDCARD_KEYS = {
    "source_costs": ("item", "site", "period", "scenario"),
    "lanes": ("component", "origin", "destination", "period", "scenario"),
    "demand": ("product", "market", "period", "scenario"),
    "prices": ("product", "plant", "market", "period", "scenario"),
}


def plain(cell):
    return (cell.strip().casefold() or None) if isinstance(cell, str) else cell


def given(value, otherwise=inf):
    return otherwise if value is None else value


class Tables:
    """Every name is in lower case."""

    def __init__(self, chain):
        def keyed(table, *keys):
            rows = ({name: plain(cell) for name, cell in r.items()} for r in chain.records(table))
            return {tuple(r[k] for k in keys) if keys[1:] else r[keys[0]]: r for r in rows}

        settings = {key: row["value"] for key, row in keyed("settings", "key").items()}
        self.settings = defaultdict(lambda: None, settings)
        self.periods = keyed("periods", "period")
        self.plants = keyed("plants", "plant")
        self.levels = keyed("capacity_levels", "plant", "level")
        self.expansions = keyed("expansions", "plant", "level", "period")
        self.vendors = keyed("vendors", "vendor")
        self.markets = keyed("markets", "market")
        self.items = keyed("items", "item")
        self.bom = {k: row["quantity"] for k, row in keyed("bom", "product", "component").items()}
        self.sources = keyed("sources", "item", "site")
        self.wildcards = {table: keyed(table, *keys) for table, keys in WILDCARD_KEYS.items()}

        weights = {k: row["probability"] for k, row in keyed("scenarios", "scenario").items()}
        if all(weight is None for weight in weights.values()):
            weights = dict.fromkeys(weights or ["base"], 1)
        total = sum(filter(None, weights.values()))
        self.weights = {name: weight / total for name, weight in weights.items() if weight}

        self.products = [item for item, row in self.items.items() if row["kind"] == "product"]
        components = {component for _, component in self.bom}
        self.end_products = [item for item in self.products if item not in components]

    def sites(self, item):
        return [site for each, site in self.sources if each == item]

    def items_at(self, site):
        return [item for item, each in self.sources if each == site]

    def matching(self, table, *case):
        """The rows that match, the most specific first."""
        keys = sorted(product(*((name, None) for name in case)), key=lambda key: key.count(None))
        return [self.wildcards[table][key] for key in keys if key in self.wildcards[table]]

    def value(self, table, column, case, otherwise=0):
        values = (row[column] for row in self.matching(table, *case))
        return next((value for value in values if value is not None), otherwise)

    def source_value(self, column, item, site, *when):
        base = self.sources[item, site][column] or 0
        return self.value("source_costs", column, (item, site, *when), base)

    def volume_limits(self, item, site, *when):
        row = self.sources[item, site]
        share = self.value("source_costs", "availability", (item, site, *when), 1)
        return share * (row["min_volume"] or 0), share * given(row["max_volume"]) if share else 0

    def stock_limits(self, item, site, *when):
        least = self.source_value("min_stock", item, site, *when)
        return least, given(self.sources[item, site]["max_stock"])

    def sales_limits(self, *case):
        return self.value("demand", "min_quantity", case), self.value("demand", "quantity", case)

    def lane_cost(self, *case):
        """None where there is no lane."""
        if case[1] == case[2]:
            return 0
        return self.value("lanes", "unit_cost", case) if self.matching("lanes", *case) else None

    def price(self, *case):
        """None where the plant cannot sell."""
        return self.value("prices", "unit_profit", case) if self.matching("prices", *case) else None
