"""Looks up duties for a resolved chain, on routes that it has or that it might have."""

from collections.abc import Sequence
from functools import cache

import numpy as np

from domain.data.chain import Chain, fold
from domain.data.kinds import DELIVERY, RouteKind
from domain.resolving.duties import Duties
from domain.resolving.factors import times
from domain.resolving.figures import Figures, as_figures
from domain.resolving.numbered_names import NumberedNames
from domain.resolving.pairs import columns
from domain.resolving.records import numbering
from domain.resolving.resolved import ResolvedChain

Leg = tuple[str, str, str]  # an item, an origin and an end, by name


class PossibleDuties:
    def __init__(self, chain: Chain, data: ResolvedChain) -> None:
        self._items, self._numbered = data.items, _numbered(chain, data, data.scenarios)

    def on(self, legs: Sequence[Leg], route: RouteKind) -> Figures:
        """The duty on one unit, whether or not there is such a route."""
        numbered, to_markets, folded = self._numbered, route is DELIVERY, cache(fold)
        end_of = numbered.market_of if to_markets else numbered.site_of
        items, origins, ends = (
            np.array([number_of[folded(leg[at])] for leg in legs], dtype=np.intp)
            for at, number_of in enumerate((numbered.item_of, numbered.site_of, end_of))
        )
        table = numbered.duties(items, origins, ends, to_markets)
        duty = Duties(table, self._items, items, as_figures(True, table.shape)).per_unit()
        arrivals = (("duty", item, leg[2]) for item, leg in zip(items.tolist(), legs, strict=True))
        return times(duty, numbered.factors(arrivals, to_markets))


def unmatched_duties(chain: Chain, data: ResolvedChain) -> list[int]:
    """The rows that match no route, even in a scenario that is left out for now."""
    numbered = _numbered(chain, data, chain.names("scenarios") or data.scenarios)
    items, sites = columns((each.item, numbered.site_of[fold(each.site)]) for each in data.sources)
    sources, ends = columns(data.lanes)
    idle = set(numbered.duties(items[sources], sites[sources], ends, False).unmatched())
    if idle:
        sources, outlets = columns(data.channels)
        ends = columns(data.outlets)[1][outlets]
        idle &= set(numbered.duties(items[sources], sites[sources], ends, True).unmatched())
    return sorted(idle)


def _numbered(chain: Chain, data: ResolvedChain, scenarios: Sequence[str]) -> NumberedNames:
    items = numbering([each.name for each in data.items])
    sites = numbering([each.name for each in data.plants] + [each.name for each in data.vendors])
    markets = numbering([each.name for each in data.markets])
    when = numbering(data.periods), numbering(scenarios)
    return NumberedNames(chain, items, sites, markets, when)
