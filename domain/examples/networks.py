"""Made-up chains with many markets on a map, from a seed, so that anyone can repeat a benchmark.

A maker turns materials into modules and products, and delivers from its plants. A distributor has
no bill of materials, delivers through depots, and pays for what it leaves short.
"""

from collections import defaultdict
from typing import NamedTuple

from domain.data.chain import Chain
from domain.examples.builder import ChainBuilder, numbered


class NetworkShape(NamedTuple):
    plants: int
    markets: int
    products: int
    periods: int
    scenarios: int
    modules: int = 0
    materials: int = 0
    depots: int = 0


SHAPES = {
    "regional": NetworkShape(8, 30, 4, 5, 10, modules=3, materials=6),
    "continental": NetworkShape(12, 60, 6, 5, 20, modules=6, materials=12),
    "global": NetworkShape(25, 200, 15, 5, 30, modules=12, materials=30),
    "distribution": NetworkShape(5, 150, 4, 3, 20, depots=20),
}
_VENDORS_OF_A_MATERIAL = 3
_LEVELS = ((1.0, 1.0), (0.5, 0.3), (0.5, 0.3))  # capacity and cost, as shares of the first level's


def network_chain(shape: NetworkShape, seed: int, sources: int = 2) -> Chain:
    """`sources` is how many plants or vendors may supply an item."""
    return _NetworkBuilder(shape, seed, sources).chain()


class _NetworkBuilder(ChainBuilder):
    def __init__(self, shape: NetworkShape, seed: int, sources: int) -> None:
        super().__init__(seed, sources)
        self._shape = shape
        self._periods, self._plants = (
            numbered("Year", shape.periods),
            numbered("Plant", shape.plants),
        )
        self._markets = numbered("Market", shape.markets)
        self._vendors = numbered("Vendor", shape.materials * 4 // 3)
        self._products = numbered("Product", shape.products)
        self._modules = numbered("Module", shape.modules)
        self._materials = numbered("Material", shape.materials)

    def chain(self) -> Chain:
        shape = self._shape
        self._add_demand()
        recipes = self._add_bom()
        for item in self._materials + self._modules + self._products:
            self._add_item(item, recipes[item])
        made = sum(self._volume[item] for item in self._modules + self._products)
        for plant in self._plants:
            self._add_site(plant, made / (0.5 * shape.plants), 25 if shape.depots else 120)
        for depot in numbered("Depot", shape.depots):
            self._add_site(depot, made / (0.3 * shape.depots), 12, kind="depot")
        self._add_routes()
        self._add_futures()
        settings = {
            "name": f"Made-up {'distributor' if shape.depots else 'maker'} {self._seed}",
            "objective": "cost" if shape.depots else "profit",
        }
        return Chain.from_records(
            settings=({"key": key, "value": value} for key, value in settings.items()),
            periods=({"period": period} for period in self._periods),
            markets=({"market": market, **self._place()} for market in self._markets),
            vendors=({"vendor": vendor, **self._place()} for vendor in self._vendors),
            **self._tables,
        )

    def _place(self) -> dict[str, float]:
        return {"latitude": self._about(47, 0.19), "longitude": self._about(10, 1.6)}

    def _add_demand(self) -> None:
        for market in self._markets:
            size = self._random.lognormvariate(6, 0.8)
            for product in self._products:
                quantity = float(round(self._about(size, 0.6)))
                self._volume[product] += quantity
                lost = 400.0 if self._shape.depots else None
                self._add(
                    "demand", product=product, market=market, quantity=quantity, shortage_cost=lost
                )

    def _add_bom(self) -> dict[str, dict[str, int]]:
        recipes: dict[str, dict[str, int]] = defaultdict(dict)
        for products, parts in ((self._products, self._modules), (self._modules, self._materials)):
            for place, part in enumerate(parts):
                recipes[products[place % len(products)]][part] = self._random.randint(1, 2)
            for product in products if parts else ():
                recipes[product].setdefault(self._random.choice(parts), 1)
        self._add_recipes(self._products + self._modules, recipes)
        return recipes

    def _add_item(self, item: str, recipe: dict[str, int]) -> None:
        is_raw, volume = item in self._materials, self._volume[item]
        cost = self._about(5 if is_raw else 25, 0.5)
        self._value[item] = cost + sum(n * self._value[part] for part, n in recipe.items())
        kind = "raw" if is_raw else "product"
        self._add("items", item=item, kind=kind, max_sources=self._sources)
        count = _VENDORS_OF_A_MATERIAL if is_raw else (len(self._plants) + 1) // 2
        sites = self._vendors if is_raw else self._plants
        taken = {row["site"] for row in self._tables["sources"]}
        for site in sorted(self._random.sample(sites, len(sites)), key=taken.__contains__)[:count]:
            self._add(
                "sources",
                item=item,
                site=site,
                unit_cost=self._about(cost, 0.12),
                holding_cost=self._about(0.2 * self._value[item]),
                max_volume=self._about(1.2 * volume / self._sources**0.5, 0.4) if is_raw else None,
                fixed_cost=self._about(0.15 * cost * volume, 0.5),
            )

    def _add_site(self, name: str, size: float, price: float, kind: str = "plant") -> None:
        """`price` is what a unit of capacity costs over the horizon."""
        delivers = "no" if self._shape.depots and kind == "plant" else None
        self._add("plants", plant=name, kind=kind, delivers=delivers, **self._place())
        size = self._about(size, 0.3)
        for level, (capacity, cost) in enumerate(_LEVELS[: 2 if self._shape.depots else 3], 1):
            where, charge = {"plant": name, "level": level}, self._about(cost * size * price)
            self._add("capacity_levels", **where, capacity=capacity * size, depreciation=charge)
            if level > 1:
                midway = self._periods[len(self._periods) // 2]
                self._add("expansions", **where, period=midway, depreciation=0.75 * charge)

    def _add_routes(self) -> None:
        if self._shape.depots:
            self._add("lanes", unit_cost=1.0, distance_cost=0.008)
            self._add("deliveries", unit_cost=2.0, distance_cost=0.035)
            return
        self._add("lanes", unit_cost=0.3, distance_cost=0.002)
        self._add("deliveries", unit_cost=1.0, distance_cost=0.015)
        for product in self._products:
            price = self._about(1.3 * self._value[product] + 160, 0.1)
            for market in self._markets:
                self._add("prices", product=product, market=market, unit_profit=self._about(price))

    def _add_futures(self) -> None:
        for scenario in numbered("Future", self._shape.scenarios):
            self._add("scenarios", scenario=scenario, probability=1.0)
            level, growth = self._about(1, 0.25), self._about(1.04, 0.06)
            factors = [
                {"applies_to": "demand", "period": period, "factor": level * growth**place}
                for place, period in enumerate(self._periods)
            ]
            factors += [
                {"applies_to": "demand", "place": market, "factor": self._about(1)}
                for market in self._markets
            ]
            factors.append({"applies_to": "freight", "factor": self._about(1)})
            self._tables["factors"] += [{**row, "scenario": scenario} for row in factors]
