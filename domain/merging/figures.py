"""What the merging of all tables with figures shares: numbered names, means, and short rows."""

from collections.abc import Iterator, Sequence
from functools import cached_property
from itertools import product

import numpy as np

from domain.data.chain import BASE_SCENARIO, Cell, Chain, fold
from domain.forms.writing import tidy
from domain.merging.partition import Cluster, positive
from domain.resolving.numbered_names import NumberedNames
from domain.resolving.pairs import Indices, columns
from domain.resolving.records import numbering
from domain.resolving.resolve import skeleton
from domain.resolving.resolved import Floats
from domain.spatial.demand import DemandMap, completed

Case = tuple[Cell, Cell]  # a period and a scenario, which may be blank


class Merge:
    """A chain and its clusters. Scenarios with a probability of 0 are carried over too."""

    def __init__(self, chain: Chain, clusters: Sequence[Cluster], demand: DemandMap) -> None:
        self.chain, self.demand = completed(chain), demand
        self.parts = skeleton(self.chain)
        self.periods = self.chain.names("periods")
        self.scenarios = self.chain.names("scenarios") or [BASE_SCENARIO]
        self.new_name = {fold(member): each.name for each in clusters for member in each.members}
        names = [self.new_name.get(fold(name), name) for name in demand.names]
        self.names = list(dict.fromkeys(names))  # the markets afterwards
        number_of = numbering(self.names)
        self.targets = np.array([number_of[fold(name)] for name in names], dtype=np.intp)
        self.is_merged = np.array([fold(name) in self.new_name for name in demand.names])
        self.outlets = columns(self.parts.outlets)  # even those whose demand is always 0

    def numbered(self, chain: Chain) -> NumberedNames:
        """For this chain, or for a copy of it with fewer rows."""
        own, when = self.parts.numbered, (numbering(self.periods), numbering(self.scenarios))
        return NumberedNames(chain, own.item_of, own.site_of, own.market_of, when)

    def shares(self, items: Indices, markets: Indices, in_units: bool = True) -> Floats:
        """What each market counts for in a mean: its demand for the item, or for -1 its whole."""
        demand = self.demand
        whole = np.bincount(demand.outlets[1], demand.units, len(demand.names))
        codes, units = self._units
        wanted = items * len(self.targets) + markets
        at = np.searchsorted(codes, wanted)
        found = np.where(codes[at] == wanted, units[at], 0.0)
        return positive(
            np.where(items < 0, (whole if in_units else demand.weights)[markets], found)
        )

    def cases(
        self, values: Floats, each_period: bool = False, each_scenario: bool = False
    ) -> Iterator[tuple[Case, list[Cell]]]:
        """The figures by [scenario, column, period], with a blank key where they do not vary."""
        each_scenario = each_scenario or (len(values) > 1 and varies(values, values[:1]))
        each_period = each_period or (values.shape[2] > 1 and varies(values, values[..., :1]))
        scenarios: Sequence[Cell] = self.scenarios if each_scenario else [None]
        periods: Sequence[Cell] = self.periods if each_period else [None]
        cells = values.transpose(0, 2, 1).tolist()
        for (s, scenario), (t, period) in product(enumerate(scenarios), enumerate(periods)):
            own = cells[s % len(cells)][t % values.shape[2]]
            yield (period, scenario), [tidy(each) if each == each else None for each in own]

    @cached_property
    def _units(self) -> tuple[Indices, Floats]:
        """The rising code of each outlet, and its units. A last one ends every search."""
        items, markets = self.demand.outlets
        codes = items.astype(np.int64) * len(self.targets) + markets
        return np.append(codes, np.iinfo(np.int64).max), np.append(self.demand.units, 0.0)


def varies(values: Floats, others: Floats) -> bool:
    """Beyond the rounding of a mean."""
    differs = np.abs(values - others) > 1e-11 * np.abs(others)
    return bool((differs | (np.isnan(values) != np.isnan(others))).any())


def sums(values: Floats, starts: Indices) -> Floats:
    """By [scenario, run, period], for the runs of things that begin at `starts`."""
    return np.add.reduceat(values, starts, axis=1)


def means(values: Floats, weights: Floats, starts: Indices) -> Floats:
    """Likewise, of the values that are not NaN. Where all are, so is the mean."""
    counted = ~np.isnan(values) * weights[:, None]
    totals = sums(counted, starts)
    return sums(np.nan_to_num(values) * counted, starts) / np.where(totals > 0, totals, np.nan)


def starts_of(*keys: Indices) -> Indices:
    """Where each run of equal keys begins."""
    return np.flatnonzero(np.any([np.diff(each, prepend=each[:1] - 1) for each in keys], axis=0))
