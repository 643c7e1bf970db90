"""A chain's tables read the slow and obvious way, sharing no code with `domain.resolving`."""

from collections import defaultdict
from itertools import product
from math import atan2, cos, hypot, inf, prod, radians, sin

WILDCARD_KEYS = {
    "source_costs": ("item", "site", "period", "scenario"),
    "lanes": ("component", "origin", "destination", "period", "scenario"),
    "demand": ("product", "market", "period", "scenario"),
    "prices": ("product", "plant", "market", "period", "scenario"),
    "deliveries": ("product", "origin", "market", "period", "scenario"),
    "factors": ("applies_to", "item", "place", "period", "scenario"),
}
EARTH_RADIUS = {"km": 6371, "mi": 6371 / 1.609344}


def plain(cell):
    return (cell.strip().casefold() or None) if isinstance(cell, str) else cell


def given(value, otherwise=inf):
    return otherwise if value is None else value


def first(rows, column, otherwise=0):
    return next((row[column] for row in rows if row[column] is not None), otherwise)


def angle_between(here, there):
    """At the centre of the earth, in radians."""
    a, b = radians(here["latitude"]), radians(there["latitude"])
    east = radians(there["longitude"] - here["longitude"])
    across = hypot(cos(b) * sin(east), cos(a) * sin(b) - sin(a) * cos(b) * cos(east))
    return atan2(across, sin(a) * sin(b) + cos(a) * cos(b) * cos(east))


class Tables:
    """Every name is in lower case. `plants` holds the depots too, as the table does."""

    def __init__(self, chain):
        def filled(table):
            rows = ({name: plain(cell) for name, cell in r.items()} for r in chain.records(table))
            return [row for row in rows if any(cell is not None for cell in row.values())]

        def keyed(table, *keys):
            return {tuple(r[k] for k in keys) if keys[1:] else r[keys[0]]: r for r in filled(table)}

        settings = {key: row["value"] for key, row in keyed("settings", "key").items()}
        self.settings = defaultdict(lambda: None, settings)
        self.is_cost_study = self.settings["objective"] == "cost"
        self.periods = keyed("periods", "period")
        self.plants = keyed("plants", "plant")
        self.levels = keyed("capacity_levels", "plant", "level")
        self.expansions = keyed("expansions", "plant", "level", "period")
        self.vendors = keyed("vendors", "vendor")
        self.markets = keyed("markets", "market")
        self.items = keyed("items", "item")
        self.bom = {k: row["quantity"] for k, row in keyed("bom", "product", "component").items()}
        self.sources = keyed("sources", "item", "site")
        self.wildcards = {table: {} for table in WILDCARD_KEYS}
        for table, keys in WILDCARD_KEYS.items():
            for row in filled(table):
                self.wildcards[table].setdefault(tuple(row[key] for key in keys), []).append(row)

        weights = {k: row["probability"] for k, row in keyed("scenarios", "scenario").items()}
        if all(weight is None for weight in weights.values()):
            weights = dict.fromkeys(weights or ["base"], 1)
        total = sum(filter(None, weights.values()))
        self.weights = {name: weight / total for name, weight in weights.items() if weight}
        growth = 1 + (self.settings["discount_rate"] or 0)
        self.discounts, worth = {}, 1
        for period, row in self.periods.items():
            worth /= growth ** given(row["years"], 1)
            self.discounts[period] = worth

        self.products = [item for item, row in self.items.items() if row["kind"] == "product"]
        components = {component for _, component in self.bom}
        self.end_products = [item for item in self.products if item not in components]
        self.single_sourced = [m for m, r in self.markets.items() if r["single_source"] == "yes"]
        self.depots = [site for site, row in self.plants.items() if row["kind"] == "depot"]
        self.implied_sources = {
            (item, depot): defaultdict(lambda: None, max_stock=0)
            for depot in self.depots
            if not self.items_at(depot)
            for item in self.items
        }
        self.all_sources = self.sources | self.implied_sources

    def forget_the_rules(self):
        """Today's network is bound by no force, count or budget, and closes no site."""
        for key in ("max_plants", "max_depots", "max_end_products", "initial_budget"):
            self.settings[key] = None
        rules = {"force", "max_products", "max_materials", "max_sources", "budget", "closing_cost"}
        for rows in (
            self.plants,
            self.levels,
            self.items,
            self.sources,
            self.vendors,
            self.periods,
        ):
            for row in rows.values():
                row.update(dict.fromkeys(rules & row.keys()))
        for row in self.items.values():
            row["min_sources"] = min(given(row["min_sources"], 1), 1)

    def levels_today(self):
        return {site: r["current_level"] for site, r in self.plants.items() if r["current_level"]}

    def sources_today(self):
        """Whether today's network has each plant or vendor, for the items that say so."""
        there = {*self.vendors, *self.levels_today()}
        rows = {key: row for key, row in self.sources.items() if key[1] not in self.depots}
        used = {key for key, row in rows.items() if row["in_use"] == "yes" and key[1] in there}
        unsaid = {item for (item, _), row in rows.items() if row["in_use"] != "no"}
        unsaid -= {item for item, _ in used}
        return {key: key in used for key in rows if key[0] not in unsaid}

    def keep_scenarios(self, names):
        total = sum(self.weights[name] for name in names)
        self.weights = {name: w / total for name, w in self.weights.items() if name in names}

    def kind(self, site):
        return "vendor" if site in self.vendors else "depot" if site in self.depots else "plant"

    def sites(self, item, *kinds):
        """Of the given kinds, or of any."""
        found = [site for each, site in self.all_sources if each == item]
        return [site for site in found if not kinds or self.kind(site) in kinds]

    def items_at(self, site):
        """Those with a row in `sources`."""
        return [item for item, each in self.sources if each == site]

    def recipe(self, item, site):
        """What lanes must bring for one unit of the source's volume."""
        if self.kind(site) == "plant":
            return {part: amount for (made, part), amount in self.bom.items() if made == item}
        return {item: 1} if self.kind(site) == "depot" else {}

    def capacity(self, plant, level):
        cell = self.levels[plant, level]["capacity"]
        return inf if cell == "unlimited" else cell or 0

    def usage(self, item, site):
        return given(self.all_sources[item, site]["capacity_usage"], 1)

    def matching(self, table, *case):
        """The rows that match, the most specific first."""
        keys = product(*(dict.fromkeys((name, None)) for name in case))
        keys = sorted(keys, key=lambda key: key.count(None))
        return [row for key in keys for row in self.wildcards[table].get(key, ())]

    def value(self, table, column, case, otherwise=0):
        return first(self.matching(table, *case), column, otherwise)

    def factor(self, *case):
        return prod(given(row["factor"], 1) for row in self.matching("factors", *case))

    def overrides(self, item, site, *when):
        rows = self.matching("source_costs", item, site, *when)
        return [row for row in rows if row["site"] or site not in self.depots]

    def source_value(self, column, item, site, *when):
        """Before any factor."""
        rows = [*self.overrides(item, site, *when), self.all_sources[item, site]]
        if column == "unit_cost" and site in self.depots:
            rows.append({column: self.plants[site]["handling_cost"]})
        return first(rows, column)

    def unit_cost(self, item, site, *when):
        applies_to = {"vendor": "purchase_cost", "plant": "production_cost"}.get(self.kind(site))
        factor = self.factor(applies_to, item, site, *when) if applies_to else 1
        return factor * self.source_value("unit_cost", item, site, *when)

    def volume_limits(self, item, site, *when):
        row = self.all_sources[item, site]
        share = first(self.overrides(item, site, *when), "availability", 1)
        return share * (row["min_volume"] or 0), share * given(row["max_volume"]) if share else 0

    def stock_limits(self, item, site, *when):
        least = self.source_value("min_stock", item, site, *when)
        most = given(self.all_sources[item, site]["max_stock"])
        return least, min(least, most) if self.settings["carry_stock"] == "no" else most

    def sales_limits(self, *case):
        rows, factor = self.matching("demand", *case), self.factor("demand", *case)
        in_full = self.is_cost_study and first(rows, "shortage_cost", None) is None
        least = first(rows, "quantity" if in_full else "min_quantity")
        return factor * least, factor * first(rows, "quantity")

    def shortage_cost(self, *case):
        return self.value("demand", "shortage_cost", case)

    def lane_cost(self, item, origin, destination, *when):
        """None where there is no lane."""
        if origin == destination:
            return None if origin in self.depots else 0
        rows = self.matching("lanes", item, origin, destination, *when)
        between_depots = origin in self.depots and destination in self.depots
        if not any((row["origin"] and row["destination"]) or not between_depots for row in rows):
            return None
        return self._freight(rows, item, origin, self.plants[destination], when)

    def delivery_cost(self, item, origin, market, *when):
        """None where there is no delivery."""
        if origin in self.plants and self.plants[origin]["delivers"] == "no":
            return None
        if not self.wildcards["deliveries"]:
            return 0 if origin in self.plants else None
        rows = self.matching("deliveries", item, origin, market, *when)
        if not any(row["origin"] or origin in self.plants for row in rows):
            return None
        return self._freight(rows, item, origin, self.markets[market], when)

    def _freight(self, rows, item, origin, end, when):
        rate, reach = first(rows, "distance_cost"), first(rows, "max_distance", inf)
        distance = first(rows, "distance", None) if rate or reach < inf else 0
        if distance is None:
            start = self.plants.get(origin) or self.vendors[origin]
            radius = EARTH_RADIUS[self.settings["distance_unit"] or "km"]
            distance = radius * angle_between(start, end) * given(self.settings["circuity"], 1)
        if distance > reach:
            return None
        cost = first(rows, "unit_cost") + rate * given(self.items[item]["weight"], 1) * distance
        return cost * self.factor("freight", item, origin, *when)

    def price(self, item, site, market, *when):
        """None where `prices` allows no sale."""
        if self.is_cost_study:
            return 0
        rows = self.matching("prices", item, site, market, *when)
        factor = self.factor("price", item, market, *when)
        return factor * first(rows, "unit_profit") if rows else None
