"""Small made-up chains that between them use all that format 2 adds, in awkward combinations."""

from collections import defaultdict

from domain.data.chain import Chain
from tests.support.random_chains import ChainDraw
from tests.support.reading import WILDCARD_KEYS


def random_network(seed):
    """Always passes the checks. About a tenth are infeasible, and most of the rest open a site."""
    return _NetworkDraw(f"network {seed}").chain()


def random_study(seed):
    """A network that also uses what format 5 adds, and has some sites that stand today."""
    draw, tables = _NetworkDraw(f"study {seed}"), random_network(seed).tables()
    if carry_stock := draw.either(0.7, "no", "no", "yes"):
        tables["settings"].append({"key": "carry_stock", "value": carry_stock})
    for period in tables["periods"]:
        period["years"] = draw.either(0.7, 1 / 12, 0.25, 1.0, 2.5, 5.0)
    for index, site in enumerate(tables["plants"]):
        site["handling_cost"] = draw.some(0.7 if site["kind"] == "depot" else 0.1, 0, 1.5)
        if index == 0 or draw.chance(0.6):
            site["current_level"] = site["current_level"] or 1
    for source in tables["sources"]:
        source["in_use"] = draw.either(0.45, "yes", "yes", "no")
        if source["site"].startswith("D") and draw.chance(0.4):
            source["unit_cost"] = draw.either(0.25, 0.0)
    return Chain.from_records(**tables)


class _NetworkDraw(ChainDraw):
    def chain(self):
        self.tables = defaultdict(list)
        self.strict = self.choice((0.0, 0.5, 0.5, 1.0, 1.5))
        self.is_cost_study = self.chance(0.4)
        self.has_coordinates = self.chance(0.85)
        self.periods = self.names("T", 1, self.choice((2, 2, 3)))
        self.scenarios = self.names("S", 1, 3) if self.chance(0.9) else []
        self.plants, self.vendors = self.names("P", 1, 2), self.names("V", 1, 2)
        self.depots = self.names("D", 1, 3) if self.chance(0.9) else []
        self.listed_depots = [depot for depot in self.depots if self.chance(0.55)]
        # Goods are then cheap to carry only into the first depot, and out of the last.
        self.is_relay = len(self.depots) > 1 and self.chance(0.5)
        self.built = self.plants + self.depots
        self.markets = self.names("M", 1, 3)
        if self.chance(0.3):
            self.markets[0] = self.choice(self.built)
        self.ends, self.parts = self.names("End", 1, 2), self.names("Part", 0, 1)
        self.raws = self.names("Raw", 0 if self.chance(0.15) else 1, self.choice((1, 2)))
        self.items = self.ends + self.parts + self.raws
        self.sold = self.ends + [part for part in self.parts if self.chance(0.3)]
        self.limited = []  # sites whose capacity bounds all that they make or handle
        self.add_frame()
        self.add_format_2_settings()
        for site in self.sample(self.built, len(self.built)):
            self.add_site(site)
        for item in self.items:
            self.add_item(item)
        self.add_bom()
        self.add_source_costs()
        self.add_lanes()
        self.add_demand()
        self.add_prices()
        self.add_deliveries()
        self.add_factors()
        return Chain.from_records(**self.tables)

    def chance(self, probability):
        return self.random() < probability

    def either(self, probability, *cells):
        """One of the cells, or else a blank."""
        return self.choice(cells) if self.chance(probability) else None

    def place(self):
        return super().place() if self.has_coordinates else {}

    def keys(self, probability=0.35, **names):
        """Each key filled in, or left blank, on its own."""
        every = self.when() | names
        return {key: self.either(probability, *each) for key, each in every.items() if each}

    def add_unless_tied(self, table, **cells):
        cells = {name: cell for name, cell in cells.items() if cell is not None}
        keys = set(WILDCARD_KEYS[table])
        for other in self.tables[table]:
            shared = cells.keys() & other.keys()
            is_as_specific = len(keys & cells.keys()) == len(keys & other.keys())
            overlaps = all(cells[key] == other[key] for key in shared & keys)
            has_same_keys = keys & cells.keys() == keys & other.keys()
            if is_as_specific and overlaps and (shared - keys or has_same_keys):
                return
        if cells:
            self.add(table, **cells)

    def add_format_2_settings(self):
        settings = {
            "objective": "cost" if self.is_cost_study else self.either(0.3, "profit"),
            "discount_rate": self.either(0.55, 0.0, 0.05, 0.1, 0.25, 0.6),
            "max_depots": self.either(0.3, 2) if self.is_relay else self.either(0.4, 0, 1, 1, 2),
            "distance_unit": self.either(0.5, "km", "mi", "mi"),
            "circuity": self.some(0.4, 1, 1.5),
        }
        for key, value in settings.items():
            if value is not None:
                self.add("settings", key=key, value=value)
        for row in self.tables["settings"]:
            if row["key"] == "initial_budget":
                row["value"] += 60
        for row in self.tables["markets"]:
            row["single_source"] = self.either(0.45, "yes", "yes", "yes", "no")

    def add_site(self, site):
        is_depot = site in self.depots
        sizes = [self.some(1, 25, 130) for _ in range(self.choice((1, 1, 2, 2, 3)))]
        if self.chance(0.35):
            sizes[self.randrange(len(sizes))] = "unlimited"
        if len(sizes) > 1 and self.chance(0.35):
            sizes[:2] = self.choice((0.0, 0.0, 12.0)), self.choice((sizes[1], "unlimited"))
        if "unlimited" not in sizes:
            self.limited.append(site)
        only_ships = self.chance(0.1 if is_depot else 0.4 if self.depots else 0.05)
        if self.is_relay and site != self.depots[-1]:
            only_ships = self.chance(0.85)
        self.add(
            "plants",
            plant=site,
            kind="depot" if is_depot else self.either(0.3, "plant"),
            delivers="no" if only_ships else self.either(0.2, "yes"),
            min_usage=self.some((0.35 if is_depot else 0.15) * self.strict, 1, 25),
            max_products=self.whole(0.25, 1 if is_depot else 2, 3),
            current_level=self.whole(0.4, 0, len(sizes)),
            closing_cost=self.some(0.4, -60, 120),
            force=self.force(0.08),
            **self.place(),
        )
        dear = 0.3 if is_depot else 1
        for level, size in enumerate(sizes, 1):
            self.add(
                "capacity_levels",
                plant=site,
                level=level,
                capacity=size,
                investment=self.some(0.8, 10 * dear, 80 * dear),
                depreciation=self.some(0.95, 20 * dear, 160 * dear),
                running_cost=self.some(0.5, -15 * dear, 45 * dear),
                force=self.force(0.03),
            )
            for period in self.periods if level > 1 else ():
                if self.chance(0.6):
                    costs = {"investment": self.some(0.9, 10, 70)}
                    costs["depreciation"] = self.some(0.95, 5 * dear, 110 * dear)
                    self.add("expansions", plant=site, level=level, period=period, **costs)

    def add_item(self, item):
        is_raw = item in self.raws
        usual = self.vendors if is_raw else self.plants
        sites = [site for site in usual if self.chance(0.85)] or [self.choice(usual)]
        if not is_raw and self.chance(0.4):
            sites = [*(sites if self.chance(0.85) else ()), self.choice(self.vendors)]
        least = self.whole(0.2, 0, min(2, len(sites)))
        self.add(
            "items",
            item=item,
            kind="raw" if is_raw else "product",
            min_sources=least,
            max_sources=self.whole(0.4, least or 1, 2),
            weight=self.either(0.5, 0.0, 0.4, 0.5, 1.5, 2.5),
            force=self.force(0.05),
        )
        share = 0.9 if self.is_relay else 0.7
        for site in sites + [depot for depot in self.listed_depots if self.chance(share)]:
            self.add_source(item, site)

    def add_source(self, item, site):
        is_depot, is_vendor = site in self.depots, site in self.vendors
        most, most_stock = self.some(0.35, 30, 160), self.some(0.5, 8, 40)
        usage = None if is_vendor else self.some(0.5, 0.3, 1.6)
        if is_depot and site not in self.limited and self.chance(0.15):
            usage = 0.0
        dearest = 1 if is_depot else 11 if is_vendor and item not in self.raws else 4
        # A subsidy needs a limit, or the profit would have none.
        cheapest = -0.8 if most or site in self.limited else 0.1
        strict = self.strict * (1.5 if is_depot else 1)
        self.add(
            "sources",
            item=item,
            site=site,
            unit_cost=self.some(0.9, cheapest, dearest),
            holding_cost=self.some(0.8, -0.3 if most_stock else 0, 1.2),
            capacity_usage=usage,
            min_volume=self.some(0.18 * strict, 1, 20),
            max_volume=most,
            min_stock=self.some(0.15 * strict, 1, 6),
            max_stock=most_stock,
            initial_stock=self.some(0.2, 1, 12),
            fixed_cost=self.some(0.5, -8, 15 if is_depot else 50),
            force=self.force(0.03),
        )

    def add_source_costs(self):
        sources = [(row["item"], row["site"]) for row in self.tables["sources"]]
        listed = {site for _, site in sources}
        sources += [(i, depot) for depot in self.depots if depot not in listed for i in self.items]
        for _ in range(self.randint(0, 6)):
            item, site = self.choice(sources)
            keys = self.keys(0.55, item=[item], site=[site])
            may_hold = keys["site"] is None or site in listed
            self.add_unless_tied(
                "source_costs",
                **keys,
                unit_cost=self.some(0.7, -1 if keys["site"] in self.limited else 0.1, 4),
                holding_cost=self.some(0.3, 0, 2),
                min_stock=self.some(0.1 * self.strict, 0, 6) if may_hold else None,
                availability=self.either(0.3, 0.0, 0.5, 1.5),
            )

    def freight(self, cheapest, dearest):
        cells = {
            "unit_cost": self.some(0.8, cheapest, dearest),
            "distance_cost": self.either(0.4, 0.0, 0.0003, 0.0008, 0.002),
            "distance": self.some(0.25 if self.has_coordinates else 0.6, 0, 1500),
            "max_distance": self.some(0.2, 600, 2000),
        }
        if cells["distance"] is not None and self.chance(0.1):
            cells["max_distance"] = cells["distance"]
        can_be_measured = self.has_coordinates or cells["distance"] is not None
        return cells if can_be_measured else {"unit_cost": cells["unit_cost"]}

    def add_lanes(self):
        is_complete = self.chance(0.85)
        if is_complete:
            cost = self.some(1, 4, 9) if self.is_relay else self.some(1, 0, 2)
            self.add_unless_tied("lanes", **self.freight(0, 1) | {"unit_cost": cost})
        if self.is_relay:
            self.add_relay()
        for origin in self.depots:
            for destination in self.depots:
                if self.chance(0.1 if origin == destination else 0.6):
                    keys = self.keys(0.15, component=self.items)
                    cells = self.freight(0, 0.5) if self.chance(0.7) else {}
                    ends = {"origin": origin, "destination": destination}
                    self.add_unless_tied("lanes", **keys, **ends, **cells)
        ends = {"origin": self.built + self.vendors, "destination": self.built}
        for _ in range(self.randint(0, 6) if is_complete else 14):
            keys = self.keys(0.35, component=self.items, **ends)
            cheapest = -0.6 if keys["destination"] in self.limited else 0
            self.add_unless_tied("lanes", **keys, **self.freight(cheapest, 3))

    def add_relay(self):
        first, last = self.depots[0], self.depots[-1]
        self.add_unless_tied("lanes", destination=first, unit_cost=self.some(1, 0, 0.4))
        for origin, destination in [(first, last), *((last, plant) for plant in self.plants)]:
            cost = self.some(1, 0, 0.4)
            self.add_unless_tied("lanes", origin=origin, destination=destination, unit_cost=cost)

    def add_demand(self):
        is_priced = 0.8 if self.is_cost_study else 0.3
        for item in self.sold:
            cases = [self.keys(0.5, market=self.markets) for _ in range(self.randint(0, 5))]
            for keys in [{}, *cases] if self.chance(0.9) or not cases else cases:
                self.add_unless_tied(
                    "demand",
                    product=item,
                    **keys,
                    quantity=self.some(1, 5, 35),
                    min_quantity=self.some(0.08 * self.strict, 0, 5),
                    shortage_cost=self.shortage_cost(0.3 if any(keys.values()) else is_priced),
                )

    def shortage_cost(self, probability):
        if self.chance(0.05):
            return self.choice((0.0, 0.0, -1.0))
        return self.some(probability, *((12, 50) if self.is_cost_study else (1, 12)))

    def add_prices(self):
        if self.is_cost_study and self.chance(0.8):
            return
        price, is_complete = self.choice((10, 20, 25, 30, 45)), self.chance(0.85)
        if is_complete:
            self.add("prices", unit_profit=float(price))
        for _ in range(self.randint(0, 4) if is_complete else 8):
            keys = self.keys(product=self.sold, plant=self.built, market=self.markets)
            self.add_unless_tied("prices", **keys, unit_profit=self.some(1, price / 3, 1.5 * price))

    def add_deliveries(self):
        if self.chance(0.2):
            return
        is_complete = self.chance(0.88)
        if is_complete:
            cells = self.freight(0, 1) | {"unit_cost": self.some(1, 1, 6)}
            self.add_unless_tied("deliveries", **cells)
        for origin in self.depots + self.vendors:
            if self.chance(0.6):
                keys = self.keys(0.2, product=self.sold, market=self.markets)
                cells = self.freight(-0.3, 1.5) if self.chance(0.8) else {}
                self.add_unless_tied("deliveries", origin=origin, **keys, **cells)
        for _ in range(self.randint(0, 4) if is_complete else 9):
            keys = self.keys(product=self.sold, origin=self.built, market=self.markets)
            self.add_unless_tied("deliveries", **keys, **self.freight(-0.3, 5))

    def add_factors(self):
        subjects = {
            "demand": (self.sold, self.markets),
            "price": (self.sold, self.markets),
            "purchase_cost": (self.items, self.vendors),
            "production_cost": (self.ends + self.parts, self.plants),
            "freight": (self.items, self.built + self.vendors),
        }
        for _ in range(self.choice((0, 2, 4, 6, 8))):
            applies_to = self.choice(list(subjects))
            items, places = subjects[applies_to]
            keys = self.keys(0.45, item=items, place=places)
            for _ in range(self.choice((1, 1, 1, 1, 2))):
                factor = 0.0 if self.chance(0.1) else self.choice((0.5, 0.8, 1.2, 1.2, 1.6))
                self.add("factors", applies_to=applies_to, **keys, factor=factor)
