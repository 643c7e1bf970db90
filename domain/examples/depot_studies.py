"""Made-up distribution studies of six sizes, from a seed, so that anyone can repeat a benchmark.

The plants stand, and the study chooses a few depots, each small or large, within reach of the
customers. Only costs that a design can change are counted. With one scenario all demand must be
met, and with several a shortage has a cost.
"""

from collections import defaultdict
from math import ceil, cos, hypot, radians
from typing import NamedTuple

from domain.data.chain import Chain
from domain.examples.builder import ChainBuilder, numbered

Place = tuple[float, float]  # latitude and longitude


class DepotShape(NamedTuple):
    plants: int
    depots: int
    markets: int
    products: int
    periods: int
    scenarios: int
    max_depots: int
    reach: float  # km by road
    is_single_sourced: bool = True
    has_rules: bool = False  # a service target, a duty and two modes
    has_pooled_stock: bool = False
    has_timing: bool = False  # depots may open and close later, as demand grows in three branches


LADDER = {
    "d1": DepotShape(3, 30, 500, 5, 1, 1, 9, 650, is_single_sourced=False),
    "d2": DepotShape(4, 50, 1000, 8, 1, 1, 12, 600),
    "d3": DepotShape(5, 50, 1000, 10, 3, 5, 12, 600, is_single_sourced=False),
    "d4": DepotShape(5, 50, 1000, 10, 3, 5, 12, 600),
    "d5": DepotShape(8, 100, 2500, 15, 3, 10, 16, 550),
    "d6": DepotShape(10, 150, 5000, 30, 5, 30, 20, 500),
}
LADDER |= {f"{name}-rules": LADDER[name]._replace(has_rules=True) for name in ("d2", "d4")}
LADDER |= {f"{name}-timing": LADDER[name]._replace(has_timing=True) for name in ("d3", "d4")}
LADDER["d1-pooled"] = LADDER["d1"]._replace(has_pooled_stock=True)
_CENTRE, _HALF_SPAN = (48.0, 11.0), (6.0, 13.0)  # of the map, in degrees
_TOWNS, _CIRCUITY, _KM_IN_A_DEGREE = 80, 1.2, 111.2
_SHORTAGE_COST = 400.0


def depot_study(shape: DepotShape, seed: int) -> Chain:
    return _DepotStudyBuilder(shape, seed).chain()


class _DepotStudyBuilder(ChainBuilder):
    def __init__(self, shape: DepotShape, seed: int) -> None:
        super().__init__(seed, sources=3)
        self._shape = shape
        self._towns = [self._anywhere() for _ in range(_TOWNS)]
        self._depots = {name: self._place(0.5) for name in numbered("Depot", shape.depots)}
        self._markets = {name: self._in_reach() for name in numbered("Customer", shape.markets)}
        self._products = numbered("Family", shape.products)
        self._periods = [str(2027 + year) for year in range(shape.periods)]

    def chain(self) -> Chain:
        shape = self._shape
        self._add_demand()
        growth = self._add_futures()
        self._add_plants(max(growth))
        self._add_depots(sum(self._volume.values()) * sum(growth) / len(growth) / shape.max_depots)
        self._add("deliveries", unit_cost=4.0, distance_cost=0.12, max_distance=shape.reach)
        settings = {
            "name": f"Made-up distribution study {self._seed}",
            "objective": "cost",
            "circuity": _CIRCUITY,
            "discount_rate": 0.08,
            "max_depots": shape.max_depots,
        }
        if shape.has_rules:
            self._add_rules()
        if shape.has_pooled_stock:
            settings["carrying_rate"] = 0.25
            self._add_pooled_stock()
        periods: list[dict[str, object]] = [{"period": period} for period in self._periods]
        if shape.has_timing:
            self._add_timing()
            periods = [row | {"known": min(year, 2)} for year, row in enumerate(periods)]
        return Chain.from_records(
            settings=({"key": key, "value": value} for key, value in settings.items()),
            periods=periods,
            **self._tables,
        )

    def _add_rules(self) -> None:
        """Rail is cheaper on long routes, but it is slower and goes a longer way round."""
        for place in (*self._tables["plants"], *self._tables["markets"]):
            place["country"] = "East" if place["longitude"] > _CENTRE[1] else "West"
        self._add("duties", destination="East", unit_cost=4.0)
        self._add("modes", mode="Road", speed=600.0, load=10.0, trip_distance_cost=0.2)
        self._add("modes", mode="Rail", speed=400.0, load=10.0, trip_cost=20.0, circuity=1.3)
        self._add("limits", limit="Service", measure="deliveries", within=400.0, min_share=0.95)

    def _add_timing(self) -> None:
        """Demand starts low, and the first part of a branch says how far it grows."""
        for number, row in enumerate(self._tables["scenarios"]):
            branch, last = (("Boom", 1.0), ("Steady", 0.7), ("Slump", 0.35))[number % 3]
            row["branch"] = f"{branch}/{row['scenario']}"
            for year, period in enumerate(self._periods):
                factor = round(0.55 + (last - 0.55) * year / max(len(self._periods) - 1, 1), 3)
                when = {"period": period, "scenario": row["scenario"]}
                self._add("factors", applies_to="demand", **when, factor=factor)
        for level in self._tables["capacity_levels"]:
            if level["plant"] in self._depots:
                level["depreciation"] = once = level["running_cost"] / 2
                for period in self._periods[1:]:
                    when = {"plant": level["plant"], "period": period}
                    self._add("expansions", **when, level=level["level"], depreciation=once)
                    if level["level"] == 1:
                        self._add("closings", **when, closing_cost=once / 2)

    def _add_pooled_stock(self) -> None:
        """A depot of the usual size keeps a month's volume, at 800 a unit."""
        volume = sum(self._volume.values()) / self._shape.max_depots
        for site in self._tables["plants"]:
            if site["plant"] in self._depots:
                site.update(stock_value=round(800 * volume / 12), stock_volume=round(volume))

    def _anywhere(self) -> Place:
        north, east = (self._random.uniform(-1, 1) * half for half in _HALF_SPAN)
        return round(_CENTRE[0] + north, 3), round(_CENTRE[1] + east, 3)

    def _place(self, rural_share: float) -> Place:
        """The towns' sizes fall with their rank."""
        if self._random.random() < rural_share:
            return self._anywhere()
        (town,) = self._random.choices(self._towns, [1 / (3 + rank) for rank in range(_TOWNS)])
        return round(self._random.gauss(town[0], 0.3), 3), round(
            self._random.gauss(town[1], 0.45), 3
        )

    def _in_reach(self) -> Place:
        """Draw a place that is well within reach of two depots."""
        most = 0.9 * self._shape.reach / _CIRCUITY / _KM_IN_A_DEGREE
        while True:
            north, east = self._place(0.3)
            near = [
                hypot(north - y, (east - x) * cos(radians((north + y) / 2))) < most
                for y, x in self._depots.values()
            ]
            if sum(near) >= 2:
                return north, east

    def _add_demand(self) -> None:
        shape, draw = self._shape, self._random
        usual = {
            name: draw.lognormvariate(0, 0.6) * 400 / shape.products for name in self._products
        }
        lost = _SHORTAGE_COST if shape.scenarios > 1 else None
        for product in self._products:
            self._add("items", item=product, kind="product", weight=self._about(1, 0.4))
        for market, (north, east) in self._markets.items():
            single = "yes" if shape.is_single_sourced else None
            self._add(
                "markets", market=market, latitude=north, longitude=east, single_source=single
            )
            size, bought = draw.lognormvariate(0, 1), [p for p in usual if draw.random() < 0.6]
            for product in bought or [draw.choice(self._products)]:
                quantity = float(ceil(self._about(size * usual[product], 0.5)))
                self._volume[product] += quantity
                self._add(
                    "demand", product=product, market=market, quantity=quantity, shortage_cost=lost
                )

    def _add_futures(self) -> list[float]:
        """Demand varies by year, product, region and customer. Return each future's last growth."""
        draw, spread, growth = self._random, float(self._shape.scenarios > 1), []
        for scenario in numbered("Future", self._shape.scenarios):
            self._add("scenarios", scenario=scenario)
            rate, tilt = (
                draw.gauss(1.03, 0.03 * spread),
                [draw.gauss(0, 0.12 * spread) for _ in "NE"],
            )
            factors = [("period", name, rate**year) for year, name in enumerate(self._periods)]
            growth.append(factors[-1][-1])
            factors += [("item", p, draw.lognormvariate(0, 0.08 * spread)) for p in self._products]
            for market, place in self._markets.items():
                ends = zip(tilt, place, _CENTRE, _HALF_SPAN, strict=True)
                lean = sum(slope * (at - centre) / half for slope, at, centre, half in ends)
                factors.append(("place", market, draw.lognormvariate(lean, 0.1 * spread)))
            for key, name, factor in factors:
                if factor != 1:
                    cells = {key: name, "scenario": scenario, "factor": round(factor, 3)}
                    self._add("factors", applies_to="demand", **cells)
        return growth

    def _add_plants(self, growth: float) -> None:
        """A source's cost is its premium over the cheapest plant's."""
        plants = numbered("Plant", self._shape.plants)
        loads: dict[str, float] = defaultdict(float)
        for index, product in enumerate(self._products):
            makers = sorted({plants[index % len(plants)], *self._random.sample(plants, 2)})
            costs = [self._about(6, 1) for _ in makers]
            for plant, cost in zip(makers, costs, strict=True):
                loads[plant] += self._volume[product] / len(makers)
                premium = round(cost - min(costs), 2)
                self._add("sources", item=product, site=plant, unit_cost=premium, max_stock=0.0)
        room = 1.15 if self._shape.scenarios == 1 else 1.3
        for plant, load in sorted(loads.items()):
            north, east = self._place(0.5)
            self._add(
                "plants", plant=plant, force="yes", delivers="no", latitude=north, longitude=east
            )
            capacity = float(round(room * growth * load))
            self._add("capacity_levels", plant=plant, level=1, capacity=capacity, running_cost=0.0)

    def _add_depots(self, usual_capacity: float) -> None:
        """The second level doubles a depot for half the rent."""
        for depot, (north, east) in self._depots.items():
            self._add("plants", plant=depot, kind="depot", latitude=north, longitude=east)
            self._add(
                "lanes", destination=depot, unit_cost=self._about(6, 0.33), distance_cost=0.035
            )
            capacity = self._about(usual_capacity)
            rent = self._about(9 * capacity, 0.22)
            for level in (1, 2):
                where = {"plant": depot, "level": level}
                self._add("capacity_levels", **where, capacity=capacity, running_cost=rent / level)
