"""How futures differ from the base data: a grid of levels, or a seeded sample."""

from collections.abc import Mapping
from dataclasses import asdict, dataclass
from itertools import product
from math import isfinite
from typing import Any, NamedTuple, TypeVar

import numpy as np

from domain.data.problems import InputError
from domain.resolving.resolved import Floats

MOST_SCENARIOS = 10_000
DEMAND_RANGE, COST_RANGE, FREIGHT_RANGE = 0.3, 0.2, 0.2  # of a grid, unless it says otherwise


class Future(NamedTuple):
    """One scenario, as factors on the base data."""

    name: str
    weight: float
    trend: Floats | float  # of all demand, by period
    local: Floats | float = 1.0  # of each outlet's demand, as a column
    price: float = 1.0
    cost: float = 1.0  # of what is bought
    freight: float = 1.0
    outages: tuple[tuple[int, range], ...] = ()  # a vendor, and the periods it cannot deliver in

    @property
    def demand(self) -> Floats | float:
        """The factor on demand, by [outlet, period]."""
        return self.trend * self.local


class Sizes(NamedTuple):
    outlets: int
    periods: int
    vendors: int


def _require(holds: bool, message: str) -> None:
    if not holds:
        raise InputError(message)


def spaced(count: int, reach: float) -> tuple[float, ...]:
    """`count` factors from 1 − reach to 1 + reach."""
    _require(1 <= count <= 100, "A grid has between 1 and 100 levels of each kind.")
    _require(0 <= reach <= 1, "The range of a grid's levels must be between 0 and 1 (100%).")
    levels = np.linspace(1 - reach, 1 + reach, count).round(6).tolist()
    return tuple(levels) if count > 1 else (1.0,)


def peaked(count: int) -> tuple[float, ...]:
    """Weights that favour the middle: 1, 2, 3, 2, 1."""
    return tuple(float(min(position + 1, count - position)) for position in range(count))


@dataclass(frozen=True)
class Grid:
    """Every demand level with every level of purchase costs, and of freight."""

    demand_levels: tuple[float, ...] = spaced(5, DEMAND_RANGE)
    cost_levels: tuple[float, ...] = spaced(5, COST_RANGE)
    demand_weights: tuple[float, ...] = ()  # if empty, the weights are `peaked`
    cost_weights: tuple[float, ...] = ()
    corners: bool = True  # False drops the lowest and the highest pair of levels, as in the paper
    freight_levels: tuple[float, ...] = (1.0,)
    freight_weights: tuple[float, ...] = ()

    def futures(self, sizes: Sizes) -> list[Future]:
        demands = _weighted("demand", self.demand_levels, self.demand_weights)
        costs = _weighted("cost", self.cost_levels, self.cost_weights)
        corners = [(pick(self.demand_levels), pick(self.cost_levels)) for pick in (min, max)]
        freights = _weighted("freight", self.freight_levels, self.freight_weights)
        size = len(demands) * len(costs) * len(freights)
        _require(size <= MOST_SCENARIOS, f"A grid has at most {MOST_SCENARIOS:,} scenarios.")
        futures = [
            Future(self._name(demand, cost, freight), a * b * c, demand, cost=cost, freight=freight)
            for (demand, a), (cost, b), (freight, c) in product(demands, costs, freights)
            if a * b * c > 0 and (self.corners or (demand, cost) not in corners)
        ]
        _require(bool(futures), "The grid has no scenario left. Add levels, or keep the corners.")
        return futures

    def _name(self, demand: float, cost: float, freight: float) -> str:
        parts, has_freight = [f"Demand {_change(demand)}"], self.freight_levels != (1.0,)
        if self.cost_levels != (1.0,) or not has_freight:
            parts.append(f"costs {_change(cost)}")
        if has_freight:
            parts.append(f"freight {_change(freight)}")
        return ", ".join(parts)


@dataclass(frozen=True)
class Sample:
    """Equally likely draws. A spread is the σ of a lognormal factor whose mean is 1."""

    count: int = 30
    seed: int = 1
    growth: float = 0.0  # of demand, in each period after the first, on top of the base data
    demand_spread: float = 0.1  # in the first period
    growth_spread: float = 0.03  # what each further period adds to it
    product_spread: float = 0.05  # of each product in each market, on its own
    price_spread: float = 0.05
    cost_spread: float = 0.1
    price_correlation: float = 0.3  # with demand
    cost_correlation: float = 0.3
    outage_probability: float = 0.0  # of each vendor, in a scenario
    outage_periods: int = 1
    fresh: bool = False  # draw differently from the same seed, to test a design on new futures
    freight_spread: float = 0.0

    def futures(self, sizes: Sizes) -> list[Future]:
        self._check()
        return [self._draw(number, sizes) for number in range(1, self.count + 1)]

    def _draw(self, number: int, sizes: Sizes) -> Future:
        # A stream for each scenario, so that a larger sample starts with the smaller one.
        random = np.random.default_rng([self.seed, int(self.fresh), number])
        market, own_price, own_cost = random.standard_normal(3)
        steps = np.arange(sizes.periods)
        trend = _factor(self.demand_spread + self.growth_spread * steps, market)
        local = _factor(self.product_spread, random.standard_normal((sizes.outlets, 1)))
        length = min(self.outage_periods, sizes.periods)
        failing = np.flatnonzero(random.random(sizes.vendors) < self.outage_probability).tolist()
        starts = random.integers(sizes.periods - length + 1, size=sizes.vendors).tolist()
        freight = random.standard_normal()  # drawn last, so that older seeds give the same futures
        return Future(
            f"Sample {number}",
            1.0,
            (1 + self.growth) ** steps * trend,
            local,
            float(
                _factor(self.price_spread, _correlated(market, own_price, self.price_correlation))
            ),
            float(_factor(self.cost_spread, _correlated(market, own_cost, self.cost_correlation))),
            float(_factor(self.freight_spread, freight)),
            tuple((vendor, range(starts[vendor], starts[vendor] + length)) for vendor in failing),
        )

    def _check(self) -> None:
        most = MOST_SCENARIOS
        _require(1 <= self.count <= most, f"A sample has between 1 and {most:,} scenarios.")
        _require(self.seed >= 0, "The seed must be a whole number, 0 or more.")
        _require(-1 < self.growth <= 1, "Growth must be above -1 and at most 1: 0.03 is 3%.")
        for name, value in vars(self).items():
            words = name.replace("_", " ")
            if name.endswith(("spread", "probability")):
                _require(0 <= value <= 1, f"The {words} must be between 0 and 1: 0.1 is 10%.")
            if name.endswith("correlation"):
                _require(-1 <= value <= 1, f"The {words} must be between -1 and 1.")
        _require(self.outage_periods >= 1, "An outage lasts at least one period.")


Recipe = Grid | Sample
R = TypeVar("R", Grid, Sample)


def to_remember(recipe: Recipe) -> dict[str, Any]:
    """The recipe in the form that a project stores in `remembered`."""
    values = {name: list(v) if isinstance(v, tuple) else v for name, v in asdict(recipe).items()}
    return {"recipe": _topic(type(recipe)), _topic(type(recipe)): values}


def _topic(kind: type[Recipe]) -> str:
    return kind.__name__.lower()


def recalled(kind: type[R], remembered: Mapping[str, Any]) -> R | None:
    """The stored recipe, or None if there is none or it is not valid."""
    document = remembered.get(_topic(kind))
    if not isinstance(document, dict):
        return None
    values: Any = {name: tuple(v) if isinstance(v, list) else v for name, v in document.items()}
    try:
        recipe = kind(**values)
        recipe.futures(Sizes(0, 1, 0))
    except (InputError, TypeError, ValueError):
        return None
    return recipe


def _factor(spread: Floats | float, shock: Floats | float) -> Floats:
    return np.asarray(np.exp(spread * shock - spread**2 / 2))


def _correlated(common: float, own: float, correlation: float) -> float:
    return correlation * common + (1 - correlation**2) ** 0.5 * own


def _weighted(
    kind: str, levels: tuple[float, ...], weights: tuple[float, ...]
) -> list[tuple[float, float]]:
    if not weights:  # sort the levels, so that the middle one gets the highest weight
        levels, weights = tuple(sorted(levels)), peaked(len(levels))
    _require(1 <= len(levels) <= 100, f"Give between 1 and 100 {kind} levels.")
    _require(
        len(weights) == len(levels),
        f"There are {len(levels)} {kind} levels and {len(weights)} weights. Give one for each.",
    )
    _require(
        all(isfinite(number) and number >= 0 for number in (*levels, *weights)),
        f"The {kind} levels and weights must be numbers, 0 or more. A level of 1.2 is 20% more.",
    )
    _require(
        len(set(map(_change, levels))) == len(levels),
        f"Two {kind} levels are the same. Make them differ, or use fewer.",
    )
    return list(zip(levels, weights, strict=True))


def _change(factor: float) -> str:
    change = round(100 * (factor - 1), 2)
    return f"{change:+g}%" if change else "±0%"
