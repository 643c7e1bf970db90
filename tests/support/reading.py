"""A chain's tables read the slow and obvious way, sharing no code with `domain.resolving`."""

from collections import Counter, defaultdict
from itertools import product
from math import inf, prod

from tests.support.group_reading import Groups, as_market
from tests.support.route_reading import Route, carriage, distance_of, first, given

_WHEN = {"period": "periods", "scenario": "scenarios"}
_HOW = {"mode": "modes", **_WHEN}
# Each table's keys, and what they can hold.
WILDCARD_KEYS = {
    "source_costs": {"item": "items", "site": "sites", **_WHEN},
    "lanes": {"component": "items", "origin": "sites", "destination": "plants", **_HOW},
    "demand": {"product": "items", "market": "markets", **_WHEN},
    "prices": {"product": "items", "plant": "plants", "market": "markets", **_WHEN},
    "deliveries": {"product": "items", "origin": "sites", "market": "markets", **_HOW},
    "duties": {"item": "items", "origin": "sites", "destination": "places", **_WHEN},
    "factors": {"item": "items", "place": "places", **_WHEN},
}
# What `place` can hold in a row of `factors`, where that is not any place.
FACTOR_PLACES = {
    **dict.fromkeys(("demand", "price"), "markets"),
    **dict.fromkeys(("production_cost", "handling_cost", "running_cost"), "plants"),
    **dict.fromkeys(("freight", "capacity"), "sites"),
    "purchase_cost": "vendors",
}
COST_FACTORS = {"vendor": "purchase_cost", "plant": "production_cost", "depot": "handling_cost"}


def plain(cell):
    return (cell.strip().casefold() or None) if isinstance(cell, str) else cell


class Wildcards:
    """A table whose keys may be blank, or groups."""

    def __init__(self, keys, rows, groups, means_both=False):
        self.rows, self.covers, self.sizes = defaultdict(list), {}, []
        for key, sort in keys.items():
            cells = dict.fromkeys(row[key] for row in rows)
            self.covers[key] = {cell: groups.covered(cell, sort, means_both) for cell in cells}
            self.sizes.append({cell: groups.size(cell, sort, means_both) for cell in cells})
        for row in rows:
            self.rows[tuple(row[key] for key in keys)].append(row)
        self.cells = [defaultdict(list) for _ in keys]  # those that cover each name
        for cells, covers in zip(self.cells, self.covers.values(), strict=True):
            for cell, names in covers.items():
                for name in names if cell else ():
                    cells[name].append(cell)

    def matching(self, *case):
        """The most specific first. A row that lies within another covers less than it does."""
        cells = ([*each.get(name, ()), None] for each, name in zip(self.cells, case, strict=True))
        found = sorted(filter(self.rows.__contains__, product(*cells)), key=self._breadth)
        return [row for key in found for row in self.rows[key]]

    def _breadth(self, key):
        """France beats the EU even if all the EU's markets are French."""
        covers = zip(self.covers.values(), key, strict=True)
        covered = sum(len(names[cell]) for names, cell in covers)
        members, depths = zip(*map(dict.get, self.sizes, key), strict=True)
        return key.count(None), covered, sum(members), sum(depths)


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
        self.closings = keyed("closings", "plant", "period")
        self.actuals, self.shares = filled("actuals"), {}
        self.vendors = keyed("vendors", "vendor")
        self.markets = keyed("markets", "market")
        self.items = keyed("items", "item")
        self.bom = {k: row["quantity"] for k, row in keyed("bom", "product", "component").items()}
        self.sources = keyed("sources", "item", "site")
        self.modes = keyed("modes", "mode")
        self.rate_cards = filled("rate_cards")
        self.limits, self.is_bound_by_limits = filled("limits"), True
        scenarios = keyed("scenarios", "scenario")
        named = ("periods", "plants", "vendors", "markets", "items", "modes")
        self.groups = Groups(
            {table: getattr(self, table) for table in named}
            | {"scenarios": scenarios or {"base": {}}},
            keyed("groups", "group", "member"),
        )
        self.wildcards = {
            table: Wildcards(keys, filled(table), self.groups, means_both=table == "duties")
            for table, keys in WILDCARD_KEYS.items()
            if table != "factors"
        }
        factors, self.factors = filled("factors"), {}
        for subject in {row["applies_to"] for row in factors}:
            keys = WILDCARD_KEYS["factors"] | {"place": FACTOR_PLACES.get(subject, "places")}
            rows = [row for row in factors if row["applies_to"] == subject]
            self.factors[subject] = Wildcards(keys, rows, self.groups)
        self._routes = {}

        weights = {name: row["probability"] for name, row in scenarios.items()}
        if all(weight is None for weight in weights.values()):
            weights = dict.fromkeys(weights or ["base"], 1)
        total = sum(filter(None, weights.values()))
        self.weights = {name: weight / total for name, weight in weights.items() if weight}
        self.all_scenarios = list(self.weights)
        self.paths = {name: (row["branch"] or "").split("/") for name, row in scenarios.items()}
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
        """Today's network is bound by no force, count, budget or limit. No site opens or closes."""
        self.is_bound_by_limits = False
        self.expansions = {key: row for key, row in self.expansions.items() if key[1] > 1}
        self.closings = {}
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

    def keep_actual_shares(self):
        """`shares` is then by item, destination and market, of which one is None, and by origin.

        A market that really had several origins is no longer single-sourced.
        """
        moved, origins = defaultdict(Counter), defaultdict(set)
        for row in (row for row in self.actuals if row["quantity"]):
            moved[row["item"], row["destination"], row["market"]][row["origin"]] += row["quantity"]
            origins[row["market"]].add(row["origin"])
        for key, sent in moved.items():
            self.shares[key] = {origin: part / sent.total() for origin, part in sent.items()}
        self.single_sourced = [each for each in self.single_sourced if len(origins[each]) < 2]

    def may_open_later(self, site):
        is_listed = any((site, 1, period) in self.expansions for period in self.periods)
        return is_listed and self.plants[site]["force"] != "no"

    def known_in(self, period, scenario):
        """Scenarios for which this is the same must build and close alike in the period."""
        known = self.periods[period]["known"]
        if known is None:
            return scenario
        return tuple(part.strip() for part in self.paths.get(scenario, ())[:known])

    def most_sites(self):
        return {kind: self.settings[f"max_{kind}s"] for kind in ("plant", "depot")}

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

    def capacity(self, plant, level, *when):
        cell, factor = (
            self.levels[plant, level]["capacity"],
            self.site_factor("capacity", plant, when),
        )
        return factor and factor * (inf if cell == "unlimited" else cell or 0)

    def min_usage(self, plant, *when):
        return (self.plants[plant]["min_usage"] or 0) * self.site_factor("capacity", plant, when)

    def running_cost(self, plant, level, *when):
        factor = prod(self.site_factor(each, plant, when) for each in ("running_cost", "currency"))
        return factor * (self.levels[plant, level]["running_cost"] or 0)

    def cost_change(self, plant, level, *when):
        factor = self.site_factor("currency", plant, when)
        return factor * (self.levels[plant, level]["cost_change"] or 0)

    def carbon_price(self, *when):
        """Of a kg."""
        return (self.settings["carbon_price"] or 0) / 1000 * self.site_factor("carbon", None, when)

    def source_emissions(self, item, site):
        return self.all_sources[item, site]["emissions"] or 0

    def carrying_rate(self, period):
        return (self.settings["carrying_rate"] or 0) * given(self.periods[period]["years"], 1)

    def tangents(self, plant):
        """The constant and the slope of each line that may value the site's pooled stock."""
        value, volume = self.plants[plant]["stock_value"], self.plants[plant]["stock_volume"]
        power = given(self.settings["pooling"], 0.5)
        points = [
            (volume * 2**k, value * 2 ** (k * power)) for k in range(-6, 7) if value and volume
        ]
        return [((1 - power) * worth, power * worth / used) for used, worth in points]

    def weight(self, item):
        return given(self.items[item]["weight"], 1)

    def usage(self, item, site):
        return given(self.all_sources[item, site]["capacity_usage"], 1)

    def matching(self, table, *case):
        return self.wildcards[table].matching(*case)

    def value(self, table, column, case, otherwise=0):
        return first(self.matching(table, *case), column, otherwise)

    def factor(self, applies_to, *case):
        rows = self.factors[applies_to].matching(*case) if applies_to in self.factors else ()
        return prod(given(row["factor"], 1) for row in rows)

    def site_factor(self, applies_to, site, when):
        return self.factor(applies_to, None, site, *when)

    def overrides(self, item, site, *when):
        rows = self.matching("source_costs", item, site, *when)
        return [row for row in rows if row["site"] or site not in self.depots]

    def source_value(self, column, item, site, *when):
        """Before any factor."""
        rows = [*self.overrides(item, site, *when), self.all_sources[item, site]]
        if column == "unit_cost" and site in self.depots:
            rows.append({column: self.plants[site]["handling_cost"]})
        if column == "holding_cost":
            rows.append({column: (self.items[item]["value"] or 0) * self.carrying_rate(when[0])})
        return first(rows, column)

    def unit_cost(self, item, site, *when):
        subjects = COST_FACTORS[self.kind(site)], "currency"
        factor = prod(self.factor(each, item, site, *when) for each in subjects)
        return factor * self.source_value("unit_cost", item, site, *when)

    def holding_cost(self, *case):
        return self.factor("currency", *case) * self.source_value("holding_cost", *case)

    def volume_limits(self, item, site, *when):
        row = self.all_sources[item, site]
        share = first(self.overrides(item, site, *when), "availability", 1)
        share *= self.site_factor("capacity", site, when)
        return share * (row["min_volume"] or 0), share * given(row["max_volume"]) if share else 0

    def stock_limits(self, item, site, *when):
        least = self.source_value("min_stock", item, site, *when)
        most = given(self.all_sources[item, site]["max_stock"])
        return least, min(least, most) if self.settings["carry_stock"] == "no" else most

    def sales_limits(self, item, market, *when):
        rows = self.matching("demand", item, market, *when)
        factor = self.factor("demand", item, market, *when)
        in_full = self.is_cost_study and first(rows, "shortage_cost", None) is None
        least = first(rows, "quantity" if in_full else "min_quantity")
        return factor * least, factor * first(rows, "quantity")

    def shortage_cost(self, *case):
        return self.value("demand", "shortage_cost", case)

    def lanes(self, *case):
        """By mode, for an item, an origin, a destination, a period and a scenario."""
        return self._remembered(self._lanes, case)

    def deliveries(self, *case):
        return self._remembered(self._deliveries, case)

    def outlets(self, *case):
        """The deliveries that also have a price."""
        return {} if self.price(*case) is None else self.deliveries(*case)

    def lane_cost(self, *case):
        """By the cheapest mode. None where there is no lane."""
        return min((route.total for route in self.lanes(*case).values()), default=None)

    def _remembered(self, find, case):
        if (key := (find.__name__, *case)) not in self._routes:
            self._routes[key] = find(*case)
        return self._routes[key]

    def _lanes(self, item, origin, destination, *when):
        if origin == destination:
            return {} if origin in self.depots else {None: Route()}
        between_depots = origin in self.depots and destination in self.depots
        named = ("origin", "destination") if between_depots else ()
        routes = self._by_mode("lanes", named, item, origin, destination, when)
        return {mode: self._charged(r, item, origin, destination, when) for mode, r in routes}

    def _deliveries(self, item, origin, market, *when):
        if origin in self.plants and self.plants[origin]["delivers"] == "no":
            return {}
        named = () if origin in self.plants else ("origin",)
        routes = self._by_mode("deliveries", named, item, origin, market, when)
        if not self.wildcards["deliveries"].rows and origin in self.plants:
            routes = [(None, Route())]
        return {mode: self._charged(r, item, origin, as_market(market), when) for mode, r in routes}

    def _by_mode(self, table, named, item, origin, end, when):
        """Each mode and its route, where a matching row fills in the keys that must be `named`."""
        start = self.plants.get(origin) or self.vendors[origin]
        finish = (self.plants if table == "lanes" else self.markets)[end]
        for mode, defaults in (self.modes or {None: {}}).items():
            rows = self.matching(table, item, origin, end, mode, *when)
            if any(all(row[key] for key in named) for row in rows):
                rows.append(defaults)
                card = [row for row in self.rate_cards if row["mode"] == mode]
                distance = distance_of(rows, start, finish, self.settings)
                if route := carriage(rows, card, self.weight(item), distance):
                    yield mode, route

    def _charged(self, route, item, origin, end, when):
        value = self.items[item]["value"] or 0
        inside = self.wildcards["duties"].covers["destination"]
        rows = self.matching("duties", item, origin, end, *when)
        rows = [row for row in rows if origin not in inside[row["destination"]]]
        duty = first(rows, "rate") * first(rows, "value", value) + first(rows, "unit_cost")
        return route._replace(
            cost=route.cost * self.factor("freight", item, origin, *when),
            duties=duty * self.factor("duty", item, end, *when),
            inventory=value * (self.settings["carrying_rate"] or 0) * route.days / 365,
            carbon=route.emissions * self.carbon_price(*when),
        )

    def price(self, item, site, market, *when):
        """None where `prices` allows no sale."""
        if self.is_cost_study:
            return 0
        rows = self.matching("prices", item, site, market, *when)
        factor = self.factor("price", item, market, *when)
        factor *= self.factor("currency", item, as_market(market), *when)
        return factor * first(rows, "unit_profit") if rows else None
