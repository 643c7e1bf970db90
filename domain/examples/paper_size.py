"""Made-up chains of the paper's size, from a seed, so that anyone can repeat a benchmark.

Each has 6 plants of 3 levels, 4 end products, 8 subassemblies, 12 raw materials, 24 vendors,
2 markets and 10 periods.
"""

from collections import defaultdict
from dataclasses import replace

from domain.data.chain import Chain
from domain.examples.builder import ChainBuilder
from domain.scenarios.generate import generate
from domain.scenarios.recipes import Grid, Sample, spaced

PAPER_SCENARIOS = 23
_PLANTS = [f"Plant {number}" for number in range(1, 7)]
_ENDS = [f"Product {number}" for number in range(1, 5)]
_PARTS = [f"Part {number}" for number in range(1, 9)]
_RAWS = [f"Material {number}" for number in range(1, 13)]
_MARKETS = ("North", "South")
_PERIODS = [f"Y{number}" for number in range(1, 11)]
_EXPANSION_PERIODS = (2, 3, 4)
_SAMPLE = Sample(
    demand_spread=0.22, growth_spread=0, product_spread=0, price_spread=0, cost_spread=0.17
)


def paper_size_chain(seed: int, scenarios: int = PAPER_SCENARIOS, sources: int = 1) -> Chain:
    """`sources` is how many sites may supply an item: 1 as in the paper, and more is harder.

    23 scenarios are the paper's 5×5 grid without two corners; any other number is a sample.
    """
    base = _PaperSizeBuilder(seed, sources).chain()
    if scenarios == PAPER_SCENARIOS:
        return generate(base, Grid(spaced(5, 0.4), spaced(5, 0.3), corners=False))
    return generate(base, replace(_SAMPLE, count=scenarios, seed=seed))


class _PaperSizeBuilder(ChainBuilder):
    def chain(self) -> Chain:
        recipes = self._add_bom()
        for item in reversed(_ENDS + _PARTS + _RAWS):
            self._add_item(item, recipes.get(item, {}))
        self._tables["items"].reverse()
        for plant in _PLANTS:
            self._add_plant(plant)
        self._add_lanes()
        for product in _ENDS:
            self._add_sales(product)
        settings = {
            "name": f"Made-up supply chain {self._seed}",
            "max_plants": 4,
            "initial_budget": 260_000.0,
            "allow_disposal": "yes",
        }
        return Chain.from_records(
            settings=({"key": key, "value": value} for key, value in settings.items()),
            periods=(
                {"period": name, "budget": 35_000.0 if position in _EXPANSION_PERIODS else None}
                for position, name in enumerate(_PERIODS)
            ),
            markets=({"market": market} for market in _MARKETS),
            **self._tables,
        )

    def _add_bom(self) -> dict[str, dict[str, int]]:
        recipes: dict[str, dict[str, int]] = defaultdict(dict)
        for products, components in ((_ENDS, _PARTS), (_PARTS, _RAWS)):
            pairs = [(products[i % len(products)], each) for i, each in enumerate(components)]
            pairs += [
                (each, self._random.choice(components)) for each in products[len(products) // 4 :]
            ]
            for product, component in pairs:
                recipes[product][component] = self._random.randint(1, 2)
        self._volume |= {product: self._about(150, 0.4) for product in _ENDS}
        self._add_recipes(_ENDS + _PARTS, recipes)
        return recipes

    def _add_item(self, item: str, recipe: dict[str, int]) -> None:
        if item in _RAWS:
            sites = [f"Vendor {2 * _RAWS.index(item) + number}" for number in (1, 2)]
            self._tables["vendors"][:0] = [{"vendor": site} for site in sites]
        else:
            # As in the paper, some plants assemble and others make parts.
            sites = sorted(self._random.sample(_PLANTS[:2] if item in _ENDS else _PLANTS[2:], 2))
        kind = "raw" if item in _RAWS else "product"
        self._add("items", item=item, kind=kind, max_sources=self._sources)
        cost, volume = self._about(3, 0.5), self._volume[item]
        self._value[item] = cost + sum(n * self._value[part] for part, n in recipe.items())
        for site in sites:
            self._add(
                "sources",
                item=item,
                site=site,
                unit_cost=self._about(cost),
                holding_cost=self._about(0.15 * self._value[item]),
                capacity_usage=None if item in _RAWS else self._about(1),
                min_volume=self._about(0.1 * volume, 0.5),
                max_volume=self._about(1.7 * volume / self._sources**0.5),
                min_stock=self._about(0.02 * volume),
                max_stock=self._about(0.4 * volume),
            )

    def _add_plant(self, plant: str) -> None:
        made = (row["item"] for row in self._tables["sources"] if row["site"] == plant)
        size = self._about(0.3 * sum(map(self._volume.__getitem__, made)) + 100)
        self._add("plants", plant=plant, min_usage=self._about(0.15 * size))
        for level, (share, price) in enumerate(((1, 50_000), (0.7, 22_000), (0.4, 12_000)), 1):
            where, investment = {"plant": plant, "level": level}, self._about(price)
            self._add(
                "capacity_levels",
                **where,
                capacity=float(round(share * size)),
                investment=investment,
                depreciation=0.7 * investment,
            )
            for position in _EXPANSION_PERIODS if level > 1 else ():
                left = 1 - position / len(_PERIODS)
                charge = float(round(0.9 * left * investment))
                costs = {"investment": investment, "depreciation": charge}
                self._add("expansions", **where, period=_PERIODS[position], **costs)

    def _add_lanes(self) -> None:
        for origin in [*_PLANTS, *(row["vendor"] for row in self._tables["vendors"])]:
            for plant in _PLANTS:
                if plant != origin:
                    cost = self._about(0.8 if origin in _PLANTS else 0.3, 0.6)
                    self._add("lanes", origin=origin, destination=plant, unit_cost=cost)

    def _add_sales(self, product: str) -> None:
        for market in _MARKETS:
            price = self._about(1.2 * self._value[product] + 45, 0.1)
            self._add("prices", product=product, market=market, unit_profit=price)
            start, growth = self._about(0.45 * self._volume[product]), self._about(1.02, 0.03)
            for position, period in enumerate(_PERIODS):
                quantity = float(round(start * growth**position))
                self._add(
                    "demand", product=product, market=market, period=period, quantity=quantity
                )
