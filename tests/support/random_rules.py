"""Adds groups, modes, duties, emissions, limits and inventory to any chain, at its own scale."""

import random
from itertools import product
from statistics import median

from domain.data.chain import Chain
from tests.support.group_reading import as_market
from tests.support.limit_reading import Limit, possibilities
from tests.support.random_networks import random_network, random_study
from tests.support.reading import WILDCARD_KEYS, Tables
from tests.support.scaled_draws import ScaledDraw

MEASURES = {
    "site_limits": ("plants", "depots"),
    "supply_limits": ("supply",),
    "lane_limits": ("lanes",),
    "delivery_limits": ("deliveries",),
    "emission_limits": ("emissions",),
}
# In the order in which they are added.
FEATURES = (
    *("groups", "factors", "modes", "trips", "rate_cards", "duties", "emissions", "transit"),
    *("holding", "pooling", "cost_change", *MEASURES),
)
COUNTRIES = ("Aland", "Borduria", "Carpania")


def features_of(seed):
    draw = random.Random(f"features {seed}")
    share = draw.choice((0.25, 0.5, 0.5, 0.9))
    return [name for name in FEATURES if draw.random() < share * (0.6 if name in MEASURES else 1)]


def random_ruled_network(seed):
    """Always passes the checks. Those of odd seeds have some sites that stand today.

    In every third, a country has the name of a market.
    """
    chain = (random_study if seed % 2 else random_network)(seed)
    namesake = chain.names("markets")[-1:] if seed % 3 == 1 else []
    return with_rules(chain, seed, features_of(seed), (*namesake, *COUNTRIES)[:3])


def random_forcing_network(seed):
    """Its limits pay for making, or carrying round in circles, far more than can be sold."""
    draw, base = random.Random(f"forcing {seed}"), random_network(seed)
    features = ("modes", "emissions", "cost_change", "supply_limits", "lane_limits")
    tables = with_rules(base, seed, features[seed % 2 * 3 :]).tables()
    for row in tables["limits"]:
        row.update(min=row["min"] and 20 * row["min"], max=None, penalty=draw.choice((30.0, 300.0)))
        if row["min"] is None:
            row.update(min_share=None, max_share=None)
            row.update(draw.choice(({"min_share": 0.9}, {"max_share": 0.1}, {"min": 400.0})))
    return Chain.from_records(**tables).with_setting("allow_disposal", "yes" if seed % 3 else "no")


def with_rules(chain, seed, features=FEATURES, countries=COUNTRIES):
    """The chain with some of `FEATURES`. It may have any size, and should have none of them yet.

    Places gain countries and items families whatever is chosen, which alone changes no optimum.
    """
    assert set(features) <= set(FEATURES), features
    draw = _RuleDraw(chain, seed, countries)
    for name in (name for name in FEATURES if name in features):
        draw.seed(f"{name} {seed}")  # so that leaving a feature out changes the others little
        if name in MEASURES:
            draw.add_limits(MEASURES[name])
        else:
            getattr(draw, f"add_{name}")()
    return draw.chain()


class _RuleDraw(ScaledDraw):
    def __init__(self, chain, seed, countries):
        super().__init__(chain, f"rules {seed}")
        self.modes = []
        self.add_memberships(countries)
        self.groups = Tables(self.chain()).groups

    def places(self):
        return [row for table in ("plants", "vendors", "markets") for row in self.tables[table]]

    def add_memberships(self, countries):
        for number, row in enumerate(self.places()):
            row["country"] = self.either(0.9, *countries)
            row["region"] = self.either(0.5 * bool(row["country"]), f"North {row['country']}")
            row["town"], row["postcode"] = (
                self.either(0.2, "Marlow"),
                self.either(0.2, f"X{number}"),
            )
        for row in self.tables["items"]:
            row["family"] = self.either(0.8, "Light", "Heavy")
        countries = sorted({row["country"] for row in self.places()} - {None})
        depots = [row["plant"] for row in self.tables["plants"] if row["kind"] == "depot"]
        members = {
            "Union": countries[:2],
            "Hubs": [site for site in depots if site not in self.markets],
            "Later": self.periods[1:],
            "Stormy": self.scenarios[::2],
            "Mixed": [self.choice(each) for each in (self.items, self.markets, self.periods)],
        }
        members["Partners"] = [*self.vendors[:1], *(["Union"] if countries else ())]
        for group, names in members.items():
            for name in names:
                self.add("groups", group=group, member=name)

    def key(self, probability, sort, names):
        """One of the names, or a group that holds some of them, or else a blank."""
        if not (names and self.chance(probability)):
            return None
        folded = {name.lower() for name in names}
        folded |= set(map(as_market, folded)) if set(names) & set(self.markets) else set()
        groups = [g for g in sorted(self.groups.members) if self.groups.covered(g, sort) & folded]
        return self.choice(groups).title() if groups and self.chance(0.6) else self.choice(names)

    def when(self, probability=0.3):
        return {
            "period": self.key(probability, "periods", self.periods),
            "scenario": self.key(probability, "scenarios", self.scenarios),
        }

    def add_unless_tied(self, table, **cells):
        cells = {name: cell for name, cell in cells.items() if cell is not None}
        if cells and not any(self.may_tie(table, cells, other) for other in self.tables[table]):
            self.add(table, **cells)

    def may_tie(self, table, row, other):
        keys = WILDCARD_KEYS[table]
        if sum(key in row for key in keys) != sum(bool(other.get(key)) for key in keys):
            return False
        narrower, wider = [], []
        for key, sort in keys.items():
            cells = [each.get(key) and each[key].lower() for each in (row, other)]
            ours, theirs = (self.groups.covered(cell, sort, table == "duties") for cell in cells)
            if not ours & theirs:
                return False
            if cells[0] != cells[1]:
                sizes = [self.groups.size(cell, sort, table == "duties")[0] for cell in cells]
                narrower.append(all(cells) and ours <= theirs and (ours != theirs or not sizes[0]))
                wider.append(all(cells) and theirs <= ours and (ours != theirs or not sizes[1]))
        return all(narrower) == all(wider)

    def route_keys(self, table, probability=0.5):
        origin = self.key(probability, "sites", self.built + self.vendors)
        if table == "lanes":
            keys = {"component": self.key(0.25, "items", self.items), "origin": origin}
            keys["destination"] = self.key(probability, "plants", self.built)
        else:
            keys = {"product": self.key(0.25, "items", self.sold), "origin": origin}
            keys["market"] = self.key(probability, "markets", self.markets)
        return keys | {"mode": self.key(0.6, "modes", self.modes)} | self.when(0.15)

    def add_route_rows(self, most, cells):
        """An empty `deliveries` stays empty, for one row would end all other deliveries."""
        self.locate()
        for table in ("lanes", "deliveries"):
            for _ in range(self.randint(1, most) if self.tables[table] else 0):
                self.add_unless_tied(table, **self.route_keys(table), **cells())

    def route_defaults(self):
        """The rows that give most routes their values."""
        self.locate()
        routes = (row for table in ("lanes", "deliveries") for row in self.tables[table])
        keys = {*WILDCARD_KEYS["lanes"], *WILDCARD_KEYS["deliveries"]}
        return self.tables["modes"] or [row for row in routes if not any(map(row.get, keys))]

    def locate(self):
        for row in self.places():
            if row["latitude"] is None:
                row.update(latitude=self.uniform(40, 55), longitude=self.uniform(-5, 20))

    def value_items(self, probability=0.85):
        for row in self.tables["items"]:
            row["value"] = row["value"] or self.some(probability, 2, 15, self.money)

    def carry_at_a_cost(self):
        self.set("carrying_rate", self.choice((0.1, 0.25, 0.6)))

    def add_groups(self):
        self.add_route_rows(4, lambda: {"unit_cost": self.some(1, 0, 3, self.money)})
        for _ in range(self.randint(1, 3)):
            where = {"market": self.key(0.8, "markets", self.markets), **self.when()}
            site = self.key(0.7, "plants", self.built)
            if prices := [row["unit_profit"] for row in self.tables["prices"]]:
                price = self.some(1, 0.6, 1.4, median(prices))
                self.add_unless_tied("prices", plant=site, **where, unit_profit=price)
            quantity = self.some(1, 0.3, 1.5, self.volume / len(self.markets) / len(self.sold))
            self.add_unless_tied(
                "demand",
                product=self.choice(self.sold),
                **where,
                quantity=quantity,
                min_quantity=0.0,
            )
            source = self.choice(self.tables["sources"])
            keys = {"item": self.key(0.4, "items", [source["item"]]), **self.when()}
            keys["site"] = self.key(1, "sites", [source["site"]])
            if self.holds_source(keys, source):
                self.add_unless_tied(
                    "source_costs", **keys, unit_cost=self.some(1, 0.1, 4, self.money)
                )
        self.add_factor("demand", self.sold, self.markets)
        self.add_factor("freight", self.items, self.built + self.vendors)

    def holds_source(self, keys, source):
        sorts = {"item": "items", "site": "sites"}
        covers = {k: self.groups.covered(keys[k] and keys[k].lower(), s) for k, s in sorts.items()}
        return all(source[key].lower() in names for key, names in covers.items())

    def add_factor(self, applies_to, items=(), places=(), factors=(0.0, 0.5, 0.8, 1.3, 1.3, 2.0)):
        is_of_sites = not set(places) & set(self.markets) or applies_to == "freight"
        sort = "markets" if places == self.markets else "sites" if is_of_sites else "places"
        keys = {"item": self.key(0.3, "items", items), "place": self.key(0.7, sort, places)}
        self.add(
            "factors", applies_to=applies_to, **keys, **self.when(0.5), factor=self.choice(factors)
        )

    def add_factors(self):
        depots = [row["plant"] for row in self.tables["plants"] if row["kind"] == "depot"]
        for _ in range(self.randint(1, 2)):
            sizes = (0.0, 0.5, 0.8, 0.8, 1.2, 1.5, 1.5)
            self.add_factor("capacity", (), self.built + self.vendors, sizes)
            self.add_factor("running_cost", (), self.built)
            self.add_factor("currency", (), self.built + self.vendors + self.markets, (0.7, 1.3))
            if depots:
                self.add_factor("handling_cost", self.items, depots)

    def add_modes(self):
        self.locate()
        self.modes = ["Road", "Rail", "Air"][: self.choice((1, 2, 2, 3))]
        for mode in self.modes:
            self.add(
                "modes",
                mode=mode,
                circuity=self.some(0.5, 1, 1.5),
                unit_cost=self.some(0.5, 0, 1.5, self.money),
                distance_cost=self.some(0.6, 0, 0.001, self.money),
                max_distance=self.some(0.4 if mode != "Road" else 0, 400, 1500),
            )
        for mode in self.modes[:2]:
            self.add("groups", group="Overland", member=mode)
        self.groups = Tables(self.chain()).groups
        self.add_route_rows(4, lambda: {"unit_cost": self.some(0.9, 0, 2, self.money)})

    def trip(self):
        load = self.choice((5.0, 20.0, 40.0))
        return {
            "load": load,
            "trip_cost": self.some(0.7, 0, 0.5, load * self.money),
            "trip_distance_cost": self.some(0.7, 0, 0.0008, load * self.money),
            "min_charge": self.some(0.5, 0.3, 1, load * self.money),
        }

    def add_trips(self):
        for row in self.route_defaults():
            row.update(self.trip() if self.chance(0.8) else {})
        self.add_route_rows(2, self.trip)

    def add_rate_cards(self):
        if not self.modes:
            self.add_modes()
        mode = self.tables["modes"][-1]
        mode["load"] = mode.get("load") or self.choice((5.0, 20.0, 40.0))
        has_other_modes = len(self.modes) > 1
        zones = (400.0, 900.0, 1500.0 if has_other_modes and self.chance(0.6) else None)
        cells = list(product(zones, (5.0, 20.0, None)))
        for zone, weight in self.sample(cells, len(cells)):
            if self.chance(0.75) or not (weight or has_other_modes):
                self.add(
                    "rate_cards",
                    mode=mode["mode"],
                    up_to_distance=zone,
                    up_to_weight=weight,
                    weight_cost=self.some(0.9, 0.05, 0.8, self.money),
                    min_charge=self.some(0.5, 1, 12, self.money),
                )

    def add_duties(self):
        self.value_items(1)
        for _ in range(self.randint(2, 6)):
            self.add_unless_tied(
                "duties",
                item=self.key(0.3, "items", self.items),
                origin=self.key(0.4, "sites", self.built + self.vendors),
                destination=self.key(1, "places", self.built + self.markets),
                **self.when(),
                rate=self.either(0.8, 0.0, 0.04, 0.1, 0.25),
                unit_cost=self.some(0.4, 0, 1.5, self.money),
                value=self.some(0.25, 1, 20, self.money),
            )
        if self.chance(0.5):
            self.add_factor("duty", self.items, self.built + self.markets)

    def add_emissions(self):
        """About 10 kg for each unit, in all."""
        self.set("carbon_price", self.some(0.8, 20, 200, self.money))
        self.set("weight_unit", self.either(0.5, "kg", "t", "lb"))
        for row in self.tables["sources"]:
            row["emissions"] = self.some(0.7, 0, 4)
        for row in self.tables["capacity_levels"]:
            row["emissions"] = self.some(0.6, 0, 1, self.volume)
        for row in self.route_defaults():
            row["emissions"] = self.some(0.9, 0, 0.004)
        self.add_route_rows(2, lambda: {"emissions": self.some(1, 0, 0.006)})
        if self.chance(0.5):
            self.add_factor("carbon")

    def pace(self):
        return {"speed": self.some(0.8, 50, 600), "transit_days": self.some(0.6, 0, 8)}

    def add_transit(self):
        self.value_items()
        self.carry_at_a_cost()
        for row in self.route_defaults():
            row.update(self.pace())
        self.add_route_rows(2, self.pace)

    def add_holding(self):
        self.value_items()
        self.carry_at_a_cost()
        for row in self.tables["sources"]:
            row["holding_cost"] = self.either(0.4, row["holding_cost"])

    def add_pooling(self):
        self.carry_at_a_cost()
        self.set("pooling", self.either(0.5, 0.0, 0.3, 0.7, 0.7, 1.0))
        for row in self.tables["plants"]:
            if self.chance(0.8 if row["kind"] == "depot" else 0.3):
                row["stock_volume"] = self.some(1, 0.1, 1, self.volume)
                row["stock_value"] = self.some(1, 0.5, 5, self.money * row["stock_volume"])

    def add_cost_change(self):
        levels = self.tables["capacity_levels"]
        unlimited = {row["plant"] for row in levels if row["capacity"] == "unlimited"}
        for row in levels:
            # A saving needs a limit, or the profit might have none.
            least = 0 if row["plant"] in unlimited else -0.8
            row["cost_change"] = self.some(0.5, least, 0.5, self.money)

    def add_limits(self, measures):
        if measures == ("emissions",) and not any(r["emissions"] for r in self.tables["sources"]):
            self.add_emissions()
        self.locate()
        tables = Tables(self.chain())
        for _ in range(self.choice((1, 1, 2))):
            measure = self.choice(measures)
            possible = list(possibilities(tables, measure))
            if measure == "emissions":
                emitting = {key[1] for key in tables.sources if tables.source_emissions(*key)}
                possible = [term for term in possible if term.origin in emitting]
            for _ in range(10 if possible else 0):
                cells = {"limit": f"Rule {len(self.tables['limits']) + 1}", "measure": measure}
                cells |= self.narrowing(measure)
                (row,) = Tables(Chain.from_records(limits=[cells])).limits
                limit = Limit(tables, row)
                if any(limit.counts(term) and limit.weight(term) for term in possible):
                    self.add("limits", **cells, **self.bounds(measure, len(limit.parts)))
                    break

    def narrowing(self, measure):
        cells = {"origin": self.key(0.35, "sites", self.built + self.vendors)}
        cells["period"] = self.key(0.25, "periods", self.periods)
        splits = ["origin"] if measure not in ("plants", "depots") else []
        if measure in ("supply", "lanes", "deliveries"):
            cells["item"] = self.key(0.35, "items", self.items)
            cells["by_weight"] = self.either(0.35, "yes", "yes", "no")
            splits.append("item")
        if measure in ("lanes", "deliveries"):
            ends = ("plants", self.built) if measure == "lanes" else ("markets", self.markets)
            cells["destination"] = self.key(0.3, *ends)
            cells["mode"] = self.key(0.35, "modes", self.modes)
            if self.tables[measure]:
                cells["within"] = self.some(0.4, 400, 1300)
                has_days = any(row.get("speed") for row in self.route_defaults())
                cells["within_days"] = self.some(0.5 * has_days, 4, 14)
            splits += ["destination", "route"]
        return cells | {"for_each": self.either(0.4, *splits)}

    def bounds(self, measure, parts):
        """Floors mostly have a penalty, so that most chains stay feasible."""
        if measure in ("plants", "depots"):
            count = float(self.choice((1, 1, 2, max(1, len(self.built) // 3))))
            cells = self.choice(({"min": count}, {"max": count}, {"min": count, "max": count}))
            return cells | {"penalty": self.some(0.4, 0.2, 3, self.money * self.volume)}
        size, price = self.volume / parts**0.5, self.money
        if measure == "emissions":
            size, price = 8 * size, price / 8
        choices = [{"max": self.some(1, 0.3, 1.3, size)}, {"min": self.some(1, 0.05, 0.4, size)}]
        choices += [choices[0] | {"min": self.some(1, 0.05, 0.25, size)}, choices[0]]
        if measure != "emissions":
            shares = [{"min_share": self.some(1, 0.3, 0.95)}, {"max_share": self.some(1, 0.3, 0.9)}]
            choices += [*shares, *shares, shares[0] | choices[1], shares[1] | choices[0]]
        cells = self.choice(choices)
        has_floor = "min" in cells or "min_share" in cells
        return cells | {"penalty": self.some(0.8 if has_floor else 0.45, 0.3, 8, price)}
