"""What a unit of each item costs at each site, once the limits upstream have prices.

In the rows that balance goods, each flow makes one thing from others. With the limits priced, the
cheapest way to each row is therefore a shortest path, and needs no LP. Those costs are feasible
dual values. Rows that are left out, such as minimums, only make the bound weaker.
"""

from math import inf
from typing import NamedTuple

import numpy as np

from solver.formulation.model import Model
from solver.formulation.pooling import tangents_of
from solver.formulation.strategy import field
from solver.lagrange.sites import Sites
from solver.lagrange.study import add_lines
from solver.program.two_stage import Floats, Indices, Mask, Matrix

GOODS_ROWS = "balance", "requirement"
FLOWS = "volume", "stock", "transport"
# Each of these lets a row be broken at a cost, which its price must not pass.
_SLACKS = "missed", "surcharge", "cost_change"
_SCHEDULE_ROWS = "expansion_order", "stood_before", "closing_order", "stays_closed"
_EXACT_WAYS = 4  # rows with more ways to be supplied are padded to a power of two


class Terms(NamedTuple):
    """A part of a matrix. Its values, and the vectors that it takes, have a last scenario axis."""

    shape: tuple[int, int]
    rows: Indices
    columns: Indices
    values: Floats

    @classmethod
    def of(cls, matrix: Matrix, rows: Mask, columns: Mask) -> "Terms":
        part = matrix.select(rows, columns)
        return cls(part.shape, part.rows, part.columns, np.ascontiguousarray(part.values.T))

    def times(self, vectors: Floats) -> Floats:
        if not len(self.rows):
            return np.zeros((self.shape[0], vectors.shape[1]))
        return add_lines(self.rows, self.values * vectors[self.columns], self.shape[0])

    def transposed_times(self, vectors: Floats) -> Floats:
        if not len(self.rows):
            return np.zeros((self.shape[1], vectors.shape[1]))
        return add_lines(self.columns, self.values * vectors[self.rows], self.shape[1])


class Supply:
    """The flows of the upstream model, and the rows that limit them."""

    def __init__(self, model: Model, sites: Sites) -> None:
        second, link, op = model.program.second, model.program.link, model.operation
        height, width = second.matrix.shape
        is_goods = _marked(model.second_rows.of(*GOODS_ROWS), height)
        self.is_flow = _marked(model.second_columns.of(*FLOWS), width)
        is_change = _marked(op.changes, width)
        self.count = int(is_goods.sum())
        self.balance = (np.cumsum(is_goods) - 1)[model.second_rows.of("balance")]
        self.balance = self.balance.reshape(op.volume.shape)

        goods = second.matrix.select(is_goods, self.is_flow)
        makes = goods.values[0] > 0
        self.output = np.full(goods.shape[1], -1)
        self.output[goods.columns[makes]] = goods.rows[makes]
        order = np.flatnonzero(~makes)[np.argsort(goods.columns[~makes], kind="stable")]
        self.inputs, self.amounts = goods.rows[order], -goods.values[0, order]
        self.input_starts = np.searchsorted(goods.columns[order], np.arange(goods.shape[1] + 1))
        self.layers = self._layers(goods.columns[order])

        is_shut = np.broadcast_to(second.upper == 0, (len(model.data.weights), width)).copy()
        is_shut[:, op.volume] |= op.maxima.volume == 0
        is_shut[:, op.stock] |= op.maxima.stock == 0
        costs = np.where(is_shut, inf, -second.profit)[:, self.is_flow]
        self.costs = np.ascontiguousarray((costs[:1] if (costs == costs[0]).all() else costs).T)

        is_counted = _marked(model.second_columns.of("counted_sales"), width)
        is_slack = _marked(model.second_columns.of(*_SLACKS), width)
        is_priced = _limits(model, self.is_flow, is_change | is_counted | is_slack)
        is_priced &= _matter(model, sites)
        self.is_tolled = _marked(second.matrix.columns[is_priced[second.matrix.rows]], width)
        self.is_tolled &= self.is_flow
        self.flow_of = np.cumsum(self.is_flow) - 1  # by column, as is the next
        self.toll_of = np.where(self.is_tolled, np.cumsum(self.is_tolled) - 1, -1)
        everything = np.ones(link.shape[1], dtype=bool)
        self.use = Terms.of(second.matrix, is_priced, self.is_tolled)
        self.by_changes = Terms.of(second.matrix, is_priced, is_change)
        self.by_sales = Terms.of(second.matrix, is_priced, is_counted)
        slacks = Terms.of(second.matrix, is_priced, is_slack)
        shares = np.bincount(slacks.columns, minlength=slacks.shape[1])[slacks.columns, None]
        self.ceilings = np.full((slacks.shape[0], len(model.data.weights)), inf)
        self.ceilings[slacks.rows] = (
            second.profit.T[is_slack][slacks.columns] / slacks.values / shares
        )
        self.by_design = Terms.of(link, is_priced, everything)
        self.initial_stock = Terms.of(link, is_goods, everything)
        self.limits = np.ascontiguousarray(second.row_upper[:, is_priced].T)
        self.limit_periods = model.second_rows.periods[is_priced]

    def _layers(self, users: Indices) -> Indices:
        """Number the rows so that each comes after its inputs. Those in or after a cycle get -1."""
        made = self.output[users]
        inputs, made = self.inputs[made >= 0], made[made >= 0]
        layers = np.full(self.count, -1)
        for layer in range(self.count):
            is_ready = layers < 0
            is_ready[made[layers[inputs] < 0]] = False
            if not is_ready.any():
                break
            layers[is_ready] = layer
        return layers

    def limit_sizes(self) -> tuple[Floats, Floats]:
        """Return the most that each priced row can allow, and its typical coefficient."""
        count, most = len(self.limits), np.abs(self.limits).max(axis=1)
        for part in (self.by_design, self.by_changes):
            most = most + np.bincount(part.rows, (-part.values).clip(0).max(axis=1), count)
        total = np.bincount(self.use.rows, self.use.values.max(axis=1), count)
        return most, total / np.bincount(self.use.rows, minlength=count).clip(1)


def _marked(positions: Indices, size: int) -> Mask:
    marks = np.zeros(size, dtype=bool)
    marks[positions] = True
    return marks


def _limits(model: Model, is_flow: Mask, is_known: Mask) -> Mask:
    """Mark the "≤" rows whose price can only make a flow dearer."""
    second = model.program.second
    matrix = second.matrix
    found = np.isfinite(second.row_upper).all(axis=0) & (second.row_lower == -inf).all(axis=0)
    is_dearer = is_flow[matrix.columns] & (matrix.values >= 0).all(axis=0)
    found[matrix.rows[~(is_dearer | is_known[matrix.columns])]] = False
    return np.asarray(found)


def _matter(model: Model, sites: Sites) -> Mask:
    """Unmark the rows that options keep to, and the big-M rows of free and unlimited sources."""
    data, rows = model.data, model.second_rows
    plants, vendors, items = (field(data.sources, n, int) for n in ("plant", "vendor", "item"))
    is_chosen = field(data.sources, "fixed_cost") > 0
    for records, name, of in (
        (data.items, "max_sources", items),
        (data.plants, "max_products", plants),
        (data.vendors, "max_materials", vendors),
    ):
        is_chosen |= np.append(np.isfinite(field(records, name)), False)[of]
    is_chosen = (is_chosen | np.isfinite(data.max_end_products)) & (field(data.sources, "row") >= 0)
    max_stock = np.minimum(field(data.sources, "max_stock")[:, None], data.max_carried)
    usage = field(data.sources, "capacity_usage")
    found = np.ones(len(rows), dtype=bool)
    for kind, matters in (
        ("max_volume", is_chosen | np.isfinite(data.max_volume).any(axis=(0, 2))),
        ("max_stock", ((max_stock > 0) & (max_stock < inf)).any(axis=(0, 2))),
        ("standing_volume", (usage == 0) & ~np.append(sites.only_sells, True)[plants]),
        ("capacity", ~sites.only_sells),
        ("surcharge", ~sites.only_sells[tangents_of(data).plants]),
        ("cost_change", ~sites.pays_by_size[field(data.levels, "plant", int)]),
    ):
        found[rows.of(kind)] = matters[rows.things[rows.of(kind)]]
    found[rows.of(*_SCHEDULE_ROWS)] = False
    return found


class _Step(NamedTuple):
    """Rows that can be valued together. The arrays are indexed [way, row], and padded."""

    rows: Indices
    costs: Floats
    tolls: Indices | None
    inputs: Indices  # with a first axis for each input of a way
    amounts: Floats

    def offers(self, values: Floats, tolls: Floats, rows: slice | Indices) -> Floats:
        offers = self.costs[:, rows]
        if self.tolls is not None:
            offers = offers + tolls.take(self.tolls[:, rows], axis=0)
        for inputs, amounts in zip(self.inputs[:, :, rows], self.amounts[:, :, rows], strict=True):
            paid = values.take(inputs, axis=0)
            if (amounts != 1).any():
                paid *= amounts[..., None]
            paid += offers
            offers = paid
        return offers


class Paths:
    """The cheapest paths over the flows that a family of designs leaves open."""

    def __init__(
        self, supply: Supply, is_idle: Mask, dearest: float, shut: Mask | None = None
    ) -> None:
        """Anything can be had for `dearest`, which only relaxes the problem.

        `shut` marks where a source has nothing to give, by [source, period, scenario].
        """
        self._floors = None
        if shut is not None and shut.any():
            self._floors = np.zeros((supply.count, shut.shape[2]))
            self._floors[supply.balance] = np.where(shut, dearest, 0.0)
        self._supply, self.dearest = supply, dearest
        flows = np.flatnonzero(~is_idle[supply.is_flow] & (supply.output >= 0))
        flows = flows[np.argsort(supply.output[flows], kind="stable")]
        rows, starts, counts = np.unique(
            supply.output[flows], return_index=True, return_counts=True
        )
        padded = np.where(counts > _EXACT_WAYS, 2 ** np.ceil(np.log2(counts)), counts).astype(int)
        self._ordered: list[_Step] = []
        self._cyclic: list[_Step] = []
        for layer, ways in sorted(set(zip(supply.layers[rows], padded, strict=True))):
            own = (supply.layers[rows] == layer) & (padded == ways)
            # Padding repeats a row's last way.
            table = flows[starts[own] + np.minimum(np.arange(ways)[:, None], counts[own] - 1)]
            (self._cyclic if layer < 0 else self._ordered).append(self._step(rows[own], table))

    def _step(self, rows: Indices, flows: Indices) -> _Step:
        supply = self._supply
        starts, ends = supply.input_starts[flows], supply.input_starts[flows + 1]
        entries = starts + np.arange((ends - starts).max())[:, None, None]
        entries = np.where(entries < ends, entries, -1)
        inputs = np.append(supply.inputs, supply.count)[entries]  # the extra row is worth 0
        tolls = supply.toll_of[supply.is_flow][flows] % (supply.use.shape[1] + 1)
        amounts = np.append(supply.amounts, 1.0)[entries]
        has_tolls = (tolls < supply.use.shape[1]).any()
        return _Step(rows, supply.costs[flows], tolls if has_tolls else None, inputs, amounts)

    def values(self, prices: Floats) -> Floats:
        """Return what a unit costs in each row of goods, given the prices of the limits."""
        tolls = self._supply.use.transposed_times(prices)
        self._tolls = tolls = np.vstack([tolls, np.zeros(prices.shape[1])])
        self._tolled = np.zeros_like(tolls)
        self._values = values = np.full((self._supply.count + 1, prices.shape[1]), self.dearest)
        values[-1] = 0

        def lower(step: _Step) -> None:
            offers = step.offers(values, tolls, slice(None))
            least = np.minimum(offers.min(axis=0), self.dearest)
            if self._floors is not None:
                np.maximum(least, self._floors[step.rows], out=least)
            values[step.rows] = least

        for step in self._ordered:
            lower(step)
        self._passes, before = 0, None
        while self._cyclic and not np.array_equal(before, values):  # type: ignore[arg-type]
            self._passes, before = self._passes + 1, values.copy()
            for step in self._cyclic:
                lower(step)
        return values

    def flow_costs(self, columns: Indices) -> Floats:
        """Return what a unit of these flows costs, with the tolls that `values` last found."""
        supply = self._supply
        return supply.costs[supply.flow_of[columns]] + self._tolls[supply.toll_of[columns]]

    def add_flows(self, columns: Indices, scenarios: Indices, amounts: Floats) -> None:
        """Count these flows in the next `use_of_limits`."""
        np.add.at(self._tolled, (self._supply.toll_of[columns], scenarios), amounts)

    def use_of_limits(self, wanted: Floats) -> Floats:
        """Send what each row of goods wants along the paths that `values` last found."""
        count = wanted.shape[1]
        tolled, scenarios = self._tolled, np.arange(count)
        for step in [*self._cyclic * self._passes, *reversed(self._ordered)]:
            rows = np.flatnonzero(wanted[step.rows].any(axis=1))
            goods = step.rows[rows]
            amounts = wanted[goods] * (self._values[goods] < self.dearest)
            wanted[goods] = 0
            way: Indices | int = 0
            if len(step.costs) > 1:
                way = step.offers(self._values, self._tolls, rows).argmin(axis=0)
            at = way, rows[:, None]
            if step.tolls is not None:
                places = step.tolls[at] * count + scenarios
                np.add.at(tolled.reshape(-1), places.ravel(), amounts.ravel())
            for inputs, needed in zip(step.inputs, step.amounts, strict=True):
                places = inputs[at] * count + scenarios
                np.add.at(wanted.reshape(-1), places.ravel(), (amounts * needed[at]).ravel())
        return self._supply.use.times(tolled)
