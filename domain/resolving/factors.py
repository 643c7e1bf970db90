"""The factors on each kind of figure. Those that no row mentions take no time or room."""

from collections.abc import Iterable, Sequence
from functools import cached_property, partial, reduce

import numpy as np

from domain.data.chain import fold
from domain.resolving.figures import Figures, as_figures, derive
from domain.resolving.numbered_names import NO_ITEM, NumberedNames
from domain.resolving.records import number
from domain.resolving.resolved import Floats, Market, Outlet, Plant, Source

KG_PER_TONNE = 1000
_UNIT_COSTS = {"vendor": "purchase_cost", "plant": "production_cost", "depot": "handling_cost"}


class Factors:
    """Each method multiplies the factors on all of its `subjects`, which are as in applies_to."""

    def __init__(self, numbered: NumberedNames) -> None:
        self._numbered = numbered
        self._used = set(map(fold, set(numbered.chain.column("factors", "applies_to"))))

    def at_sources(self, sources: Sequence[Source], *subjects: str) -> Figures:
        return self._on(subjects, ((each.item, each.site) for each in sources), len(sources))

    def on_unit_costs(self, sources: Sequence[Source]) -> Figures:
        own = ((_UNIT_COSTS[each.kind.name], each.item, each.site) for each in sources)
        return times(self._numbered.factors(own), self.at_sources(sources, "currency"))

    def at_outlets(
        self, outlets: Sequence[Outlet], markets: Sequence[Market], *subjects: str
    ) -> Figures:
        things = ((item, markets[market].name) for item, market in outlets)
        return self._on(subjects, things, len(outlets), at_markets=True)

    def on_arrivals(self, item_count: int, plants: Sequence[Plant], *subjects: str) -> Figures:
        """For each item at each plant, numbered item · len(plants) + plant."""
        things = ((item, plant.name) for item in range(item_count) for plant in plants)
        return self._on(subjects, things, item_count * len(plants))

    def at_sites(self, names: Sequence[str], *subjects: str) -> Figures:
        """On a site as a whole, so a row that names an item does not count."""
        return self._on(subjects, ((NO_ITEM, name) for name in names), len(names))

    def carbon_cost(self, emissions: Figures) -> Figures:
        if not self.carbon_price.any():
            return as_figures(0.0, emissions.shape)
        return derive(np.multiply, emissions, self.carbon_price)

    @cached_property
    def carbon_price(self) -> Floats:
        """For one kg, by [scenario, 1, period]."""
        price = number(self._numbered.chain.setting("carbon_price")) / KG_PER_TONNE
        return derive(np.multiply, self.at_sites([""], "carbon"), price).full

    def _on(
        self,
        subjects: Sequence[str],
        things: Iterable[tuple[int, str]],
        count: int,
        at_markets: bool = False,
    ) -> Figures:
        numbered = self._numbered
        if not (used := [subject for subject in subjects if subject in self._used]):
            periods, scenarios = map(len, numbered.when)
            return as_figures(1.0, (scenarios, count, periods))
        things = list(things)
        each = (
            numbered.factors(((subject, *thing) for thing in things), at_markets)
            for subject in used
        )
        return reduce(partial(derive, np.multiply), each)


def times(figures: Figures, factors: Figures) -> Figures:
    if factors.extent == (1, 1, 1) and (factors.of(slice(1)) == 1).all():
        return figures
    return derive(np.multiply, figures, factors)
