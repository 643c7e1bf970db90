"""The linear program of a design's plan from the outage on, for some scenarios.

Time is cut into *parts*. The first is the outage. Where stock links them, the rest of that period
and the later periods follow. With the design given there are no 0-1 variables and no big-M rows.
Bounds are written for a whole period, and `outage.py` scales them to each part's length.
"""

from collections import defaultdict
from collections.abc import Sequence
from math import inf
from typing import Any

import numpy as np

from domain.resolving import limit_terms, site_figures
from domain.resolving.figures import ALL
from domain.resolving.pairs import columns
from domain.resolving.resolved import Limit
from solver.formulation.builder import Stage
from solver.formulation.operation import needs
from solver.formulation.scenario_sets import only
from solver.formulation.strategy import field, total_by
from solver.program.two_stage import Check, Floats, Indices, Mask
from solver.stress.network import Network

# The bounds of these kinds of row and column do not depend on how long their part is.
AMOUNTS = ("stock", "written_off", "balance", "min_stock", "missed", "behind", "allowance")


class OutageProgram:
    """Arrays of rows and columns are indexed [thing, part], with -1 for one that is left out."""

    def __init__(self, network: Network, scenarios: Sequence[int], period: int, check: Check):
        self._network, self._stage = network, Stage(check)
        self.data = data = only(network.data, scenarios)
        self._opening = network.stock_before(data.scenarios, period)
        most_stock = np.minimum(field(data.sources, "max_stock")[:, None], data.max_carried)
        self._most_stock = np.where(network.is_selected[:, None], most_stock, 0.0)
        self.periods = self._periods_of_parts(period)
        self._discounts = data.discounts[self.periods]
        self._levels = self._in_parts(network.levels(data.scenarios))
        self.stands: Mask = self._levels > 0  # by [scenario, site, part]
        self._is_active = self.stands[:, network.site_of] & network.is_selected[:, None]
        plants, numbers = (field(data.levels, name, int) for name in ("plant", "level"))
        self._is_built = self._levels[:, plants] >= numbers[:, None]
        self.demand = self._in_parts(data.demand.of(ALL))
        self.planned = np.minimum(self._in_parts(network.sold(data.scenarios)), self.demand)
        self.lifted: dict[int, list[int]] = defaultdict(list)  # the rows that go with each site
        self.sharing: set[int] = set()  # the sites for which some of those are shares in `limits`
        self._add_flows()
        self._limit_sites()
        self._balance_stock()
        self._supply_components()
        self._meet_demand()
        for limit in data.limits:
            if any(limit_terms.sides(limit)) and not limit_terms.counts_sites(limit):
                self._keep_limit(limit)
        self.columns = self._stage.columns.labels()
        # What may give way, from the first to be kept to the last. A row adds up each.
        giving = self.columns.of("short"), self.columns.of("missed", "written_off")
        self.soft = [each for each in giving if len(each)]
        self.allowances = self._stage.add_rows("allowance", range(len(self.soft)), 0)
        for row, own in zip(self.allowances, self.soft, strict=True):
            self._stage.entries.add(row, own, 1)
        self.rows, self.program = self._stage.rows.labels(), self._stage.program()
        del self._stage  # its blocks are as large as the program

    def _periods_of_parts(self, period: int) -> Indices:
        """Nothing changes after a period that can end with no stock."""
        holds = np.asarray(self._most_stock.any(axis=(0, 1)))
        if not (holds[period] or self._opening.any()):
            return np.array([period])
        last = next((at for at in range(period, len(holds)) if not holds[at]), len(holds) - 1)
        return np.array([period, *range(period, last + 1)])

    def _in_parts(self, by_period: Any) -> Any:
        return by_period[:, :, self.periods if by_period.shape[2] > 1 else 0 * self.periods]

    def _cells(self, wanted: Mask, *numbers: Any) -> tuple[Any, Any, list[Floats]]:
        """The wanted cells of a grid of things and parts, with the numbers of each."""
        wanted = wanted if wanted.ndim == 2 else wanted[:, None]
        grid = np.broadcast_to(wanted, (len(wanted), len(self.periods)))
        cells = np.nonzero(grid)
        shaped = (
            np.broadcast_to(n, np.broadcast_shapes(np.shape(n), (1, *grid.shape))) for n in numbers
        )
        return np.full(grid.shape, -1), cells, [each[:, cells[0], cells[1]] for each in shaped]

    def _columns(self, kind: str, wanted: Mask, profit: Any = 0.0, upper: Any = inf) -> Indices:
        """A profit of NaN marks what does not exist."""
        found, cells, (profit, upper) = self._cells(wanted, profit, upper)
        upper, profit = np.where(np.isnan(profit), 0.0, upper), np.nan_to_num(profit)
        profit = profit * self._discounts[cells[1]]
        found[cells] = self._stage.add_columns(kind, *cells, profit=profit, upper=upper)
        return np.asarray(found)

    def _rows(self, kind: str, wanted: Mask, lower: Any = -inf, upper: Any = inf) -> Indices:
        found, cells, (lower, upper) = self._cells(wanted, lower, upper)
        found[cells] = self._stage.add_rows(kind, *cells, lower=lower, upper=upper)
        return np.asarray(found)

    def _minimums(self, kind: str, least: Floats) -> Indices:
        """Add rows that may be missed, where there is no other way."""
        wanted = np.asarray(least.any(axis=0))
        rows = self._rows(kind, wanted, lower=least)
        self._stage.entries.add(rows, self._columns("missed", wanted), 1)
        return rows

    def _by_plant(self, by_level: Floats) -> Floats:
        """Add up a figure of the levels that stand."""
        amounts = np.where(self._is_built, self._in_parts(by_level), 0.0)
        return total_by(amounts, field(self.data.levels, "plant", int), len(self._network.sites))

    def _add_flows(self) -> None:
        data, network, is_active = self.data, self._network, self._is_active
        pooled = np.append(network.slopes, np.zeros(len(data.vendors)))[:, None]
        rates = (
            self._by_plant(site_figures.cost_changes(data)) + pooled * data.carrying[self.periods]
        )
        self._usage = field(data.sources, "capacity_usage") * ~network.is_vendor[network.site_of]
        cost = self._in_parts(data.unit_cost.of(ALL))
        cost = cost + rates[:, network.site_of] * self._usage[:, None]
        most = np.where(is_active, self._in_parts(data.max_volume), 0.0)
        self.volume = self._columns("volume", network.is_selected, -cost, most)

        self._users = {
            need: used
            for need, users in needs(data).items()
            if (used := [each for each in users if network.is_selected[each[0]]])
        }
        origins, ends = columns(data.lanes)
        number = {need: at for at, need in enumerate(self._users)}
        arrivals = zip(network.item_of[origins].tolist(), ends.tolist(), strict=True)
        self._need_of = np.array([number.get(each, -1) for each in arrivals], dtype=np.intp)
        lanes = np.flatnonzero(network.is_selected[origins] & (self._need_of >= 0))
        cost = self._in_parts(data.lane_cost.of(lanes))
        most = np.where(is_active[:, origins[lanes]], inf, 0.0)
        self.transport = np.full((len(origins), len(self.periods)), -1)
        self.transport[lanes] = self._columns("transport", lanes >= 0, -cost, most)

        margin = self._in_parts(data.unit_profit.of(ALL) - data.delivery_cost.of(ALL))
        is_allowed = network.is_assigned[:, None] | (np.arange(len(self.periods)) == 0)
        most = np.where(is_active[:, columns(data.channels)[0]], inf, 0.0)
        self.sales = self._columns("sales", is_allowed, margin, most)

    def _limit_sites(self) -> None:
        data, network, add = self.data, self._network, self._stage.entries.add
        capacity = self._by_plant(site_figures.capacities(data))
        is_limited = self.stands.any(axis=0) & ~network.is_vendor[:, None]
        rows = self._rows("capacity", is_limited, upper=capacity)
        add(rows[network.site_of], self.volume, self._usage[:, None])
        least = self._in_parts(site_figures.min_usages(data))
        least = np.pad(least, ((0, 0), (0, len(data.vendors)), (0, 0))) * self.stands
        of_sites = self._minimums("min_usage", least)
        add(of_sites[network.site_of], self.volume, self._usage[:, None])
        of_sources = self._minimums("min_volume", self._in_parts(data.min_volume) * self._is_active)
        add(of_sources, self.volume, 1)
        for site, row in (
            *enumerate(of_sites[:, 0]),
            *zip(network.site_of, of_sources[:, 0], strict=True),
        ):
            if row >= 0:
                self.lifted[int(site)].append(row)

    def _balance_stock(self) -> None:
        """Stock is counted, and paid for, at the end of a period and not at that of the outage."""
        data, add, is_selected = self.data, self._stage.entries.add, self._network.is_selected
        is_first = np.arange(len(self.periods)) == 0
        opening = self._opening[:, :, None] * is_first
        most = np.where(self._is_active, np.maximum(self._in_parts(self._most_stock), opening), 0.0)
        holding = self._in_parts(data.holding_cost.of(ALL)) * ~is_first
        stock = self._columns("stock", np.asarray(most.any(axis=0)), -holding, most)
        least = self._in_parts(data.min_stock.of(ALL)) * self._is_active * ~is_first
        add(self._minimums("min_stock", least), stock, 1)
        # A site that closes writes off its stock.
        upper = np.where(self._is_active & (not data.allow_disposal), -opening, inf)
        rows = self._rows("balance", is_selected, -opening, upper)
        add(rows[:, 1:], stock[:, :-1], 1)
        add(rows, stock, -1)
        add(rows, self.volume, 1)
        add(rows[columns(data.lanes)[0]], self.transport, -1)
        add(rows[columns(data.channels)[0]], self.sales, -1)
        if not data.allow_disposal:  # stock may be stranded where there is no room to keep it
            add(rows, self._columns("written_off", opening.any(axis=0), upper=opening), -1)

    def _supply_components(self) -> None:
        rows = self._rows("requirement", np.ones(len(self._users), dtype=bool), 0.0, 0.0)
        arriving = np.flatnonzero(self._need_of >= 0)
        self._stage.entries.add(rows[self._need_of[arriving]], self.transport[arriving], 1)
        uses = [(at, *use) for at, each in enumerate(self._users.values()) for use in each]
        need, source, quantity = np.array(uses).reshape(-1, 3).T
        volumes = self.volume[source.astype(int)]
        self._stage.entries.add(rows[need.astype(int)], volumes, -quantity[:, None])

    def _meet_demand(self) -> None:
        """Demand is sold, unsold, or short of what must be met."""
        data, add, demand = self.data, self._stage.entries.add, self.demand
        must = np.minimum(self._in_parts(data.min_demand.of(ALL)), demand)
        cost = self._in_parts(data.shortage_cost.of(ALL))
        self.unsold = self._columns("unsold", (demand > must).any(axis=0), -cost, demand - must)
        self.short = self._columns("short", must.any(axis=0), -cost, must)
        self.demand_rows = self._rows(
            "demand", np.ones(len(data.outlets), dtype=bool), demand, demand
        )
        add(self.demand_rows[columns(data.channels)[1]], self.sales, 1)
        add(self.demand_rows, self.unsold, 1)
        add(self.demand_rows, self.short, 1)

        # By [item, period from the outage on]: how far its deliveries are behind the plan's.
        items, since = columns(data.outlets)[0], self.periods - self.periods[0]
        firsts = np.unique(since, return_index=True)[1]
        left = total_by(demand - self.planned, items, len(data.items))[:, :, firsts]
        grid = np.arange(len(data.items))[:, None], firsts
        self.behind = self._stage.add_columns("behind", *grid)
        for lower, lacking in ((-left, (self.unsold, self.short)), (0.0, (self.short,))):
            rows = self._stage.add_rows("behind", *grid, lower=lower)
            add(rows, self.behind, 1)
            for each in lacking:
                add(rows[items][:, since], each, -1)

    def _keep_limit(self, limit: Limit) -> None:
        """A max holds. Without a penalty, the other sides give way where there is no other way."""
        data, add, sides = self.data, self._stage.entries.add, list(limit_terms.sides(limit))
        wanted = np.tile(limit.periods[self.periods], (len(limit.each), 1))
        terms = {f: limit_terms.counted(data, limit, f) for f in limit_terms.FLOWS[limit.measure]}
        fixed: Any = 0.0
        if levels := terms.pop("level", None):
            amounts = self._in_parts(levels.amounts) * self._is_built[:, levels.things]
            fixed = total_by(amounts, levels.totals, len(limit.each))
        demand, wholes = self._wholes(limit) if any(s.share for s in sides) else (0.0, -1)
        is_priced = limit.penalty < inf
        kind, profit = ("penalty", -limit.penalty) if is_priced else ("missed", 0.0)
        giving = [side for side in sides if is_priced or side.column != "max"]
        missed = {s: self._columns(kind, wanted, profit) for s in sorted({g.sign for g in giving})}
        for side in sides:
            most = side.sign * (side.amount + side.share * demand - fixed)
            rows = self._rows("limit", wanted, upper=most)
            for flow, (totals, things, amounts) in terms.items():
                add(rows[totals], getattr(self, flow)[things], side.sign * self._in_parts(amounts))
            add(rows, wholes, -side.sign * side.share)
            if side in giving:
                add(rows, missed[side.sign], -1)
            is_service_target = (limit.measure, side.column) == ("deliveries", "min_share")
            if (
                side.column.endswith("share")
                and wanted[:, 0].any()
                and not (is_priced or is_service_target)
            ):
                self._lift_with_sharers(limit, rows[:, 0])

    def _wholes(self, limit: Limit) -> tuple[Any, Any]:
        """What each total's share is of: a demand, or else a column that adds up flows."""
        if limit.measure == "deliveries":
            return self._in_parts(limit_terms.demand_wholes(self.data, limit)), -1
        codes, of_total = limit_terms.whole_numbers(limit)
        wholes, rows = self._columns("whole", codes >= 0), self._rows("whole", codes >= 0, 0.0, 0.0)
        totals, things, amounts = limit_terms.in_wholes(self.data, limit)
        flows = getattr(self, limit_terms.FLOWS[limit.measure][0])[things]
        self._stage.entries.add(rows[totals], flows, self._in_parts(amounts))
        self._stage.entries.add(rows, wholes, -1)
        return 0.0, wholes[of_total]

    def _lift_with_sharers(self, limit: Limit, rows: Indices) -> None:
        """Two vendors with at most 60% each must not both stop because one of them is down."""
        data, (wholes, things, _) = self.data, limit_terms.in_wholes(self.data, limit)
        sources, flows = things, self.volume[things, 0] if limit.measure == "supply" else None
        if limit.measure == "lanes":
            sources, flows = columns(data.lanes)[0][things], self.transport[things, 0]
        elif limit.measure == "deliveries":
            whole_of = np.full(len(data.outlets), -1)
            whole_of[things] = wholes
            sources, outlets = columns(data.channels)
            wholes, flows = whole_of[outlets], self.sales[:, 0]
        pairs = np.stack([self._network.site_of[sources], wholes], axis=1)[np.asarray(flows) >= 0]
        of_total = limit_terms.whole_numbers(limit)[1]
        for site in np.unique(pairs[:, 0]).tolist():
            if own := rows[np.isin(of_total, pairs[pairs[:, 0] == site, 1])].tolist():
                self.lifted[site] += own
                self.sharing.add(site)
