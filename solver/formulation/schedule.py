"""(3.17) to (3.19) and their like: the rules for what is built and closed after the start.

They hold for each scenario's own variables. They are repeated for the first-stage variables of a
branch, so that the master proposes only schedules that keep them.
"""

from dataclasses import dataclass
from math import inf, isfinite
from typing import Any

import numpy as np

from domain.resolving.resolved import ResolvedChain
from solver.formulation.builder import Stage
from solver.formulation.changes import changes_of, first_levels, late_sites
from solver.formulation.strategy import field
from solver.program.two_stage import Floats, Indices, Mask


@dataclass(frozen=True, eq=False)
class Schedule:
    """The columns of one scenario's schedule, in either stage."""

    stage: Stage
    data: ResolvedChain
    starts: Indices  # γ₀ of each level
    level_at: Indices  # the γₜ in force at [level, period], or -1 where that is still γ₀
    closing_at: Indices  # δₜ at [level, period], or -1
    branch_periods: Mask | None = None  # in the first stage: the periods that get rows

    def rows(
        self, kind: str, things: Any, periods: Any, lower: Any = -inf, upper: Any = inf
    ) -> Indices:
        """Add a row for each thing and its period. One that is left out is -1."""
        if self.branch_periods is None:
            return self.stage.add_rows(kind, things, periods, lower=lower, upper=upper)
        things, periods, lower, upper = np.broadcast_arrays(things, periods, lower, upper)
        rows, own = np.full(things.shape, -1), self.branch_periods[periods]
        rows[own] = self.stage.add_rows(
            f"branch_{kind}", things[own], periods[own], lower=lower[own], upper=upper[own]
        )
        return rows

    def add_level(self, rows: Any, levels: Any, periods: Any, values: Any) -> None:
        """Add the terms values · γ to the rows. Period -1 means the start."""
        later = np.where(periods >= 0, self.level_at[levels, periods], -1)
        self.stage.entries.add(rows, later, values)
        entries = self.stage.link if self.branch_periods is None else self.stage.entries
        entries.add(rows, np.where(later < 0, self.starts[levels], -1), values)

    def add_closing(self, rows: Any, levels: Any, periods: Any, values: Any) -> None:
        """Add the terms values · δₜ."""
        self.stage.entries.add(rows, self.closing_at[levels, periods], values)

    def add_built(self, rows: Any, levels: Any, periods: Any, values: Any) -> None:
        """Add values · (γₜ − γₜ₋₁ + δₜ). That is 1 if the level is built in the period."""
        self.add_level(rows, levels, periods, values)
        self.add_level(rows, levels, periods - 1, -values)
        self.add_closing(rows, levels, periods, values)


def keep_levels(schedule: Schedule) -> None:
    """(3.17) and (3.18): a level stays until its site closes, and needs the one below it."""
    data, changes = schedule.data, changes_of(schedule.data)
    levels, periods = changes.levels[~changes.is_closing], changes.periods[~changes.is_closing]
    each, is_higher = np.arange(len(levels)), field(data.levels, "level")[levels] > 1
    may_open = late_sites(data)[field(data.levels, "plant", int)[levels]]
    may_build = (each < len(data.expansions)) & (is_higher | may_open)
    kept = schedule.rows("level_kept", each, periods, 0, np.where(may_build, inf, 0))
    schedule.add_built(kept, levels, periods, 1)
    levels, periods = levels[is_higher], periods[is_higher]
    ordered = schedule.rows("expansion_order", each[is_higher], periods, upper=0)
    schedule.add_level(ordered, levels, periods, 1)
    schedule.add_level(ordered, levels - 1, periods, -1)


def close_whole_sites(schedule: Schedule) -> None:
    """δₜ ≤ γₜ₋₁, and δₜᵏ ≤ δₜᵏ⁻¹: only what stood can go, and only with its site."""
    levels, periods = np.nonzero(schedule.closing_at >= 0)
    rows = schedule.rows("stood_before", levels, periods, upper=0)
    schedule.add_closing(rows, levels, periods, 1)
    schedule.add_level(rows, levels, periods - 1, -1)
    is_higher = field(schedule.data.levels, "level")[levels] > 1
    levels, periods = levels[is_higher], periods[is_higher]
    rows = schedule.rows("closing_order", levels, periods, upper=0)
    schedule.add_closing(rows, levels, periods, 1)
    schedule.add_closing(rows, levels - 1, periods, -1)


def keep_closed(schedule: Schedule) -> None:
    """γₜ¹ + Σ δ¹ so far ≤ 1: a site that has closed never opens again."""
    data = schedule.data
    levels, periods = _opening_options(data)
    so_far = np.arange(len(data.periods)) <= periods[:, None]
    closings = np.where(so_far, schedule.closing_at[levels], -1)
    own = (closings >= 0).any(axis=1)
    rows = schedule.rows("stays_closed", levels[own], periods[own], upper=1)
    schedule.add_level(rows, levels[own], periods[own], 1)
    schedule.stage.entries.add(rows[:, None], closings[own], 1)


def limit_standing_sites(schedule: Schedule) -> None:
    """(3.2) again, in each period in which a site may open."""
    data = schedule.data
    levels, periods = _opening_options(data)
    is_depot, firsts = field(data.plants, "is_depot", bool), first_levels(data)
    plants = field(data.levels, "plant", int)[levels]
    for kind, counted in (("max_plants", ~is_depot), ("max_depots", is_depot)):
        if isfinite(most := getattr(data, kind)):
            when = np.unique(periods[counted[plants]])
            rows = schedule.rows(kind, 0 * when, when, upper=most)
            schedule.add_level(rows, firsts[counted & (firsts >= 0), None], when, 1)


def _opening_options(data: ResolvedChain) -> tuple[Indices, Indices]:
    levels, periods = (field(data.expansions, name, int) for name in ("level", "period"))
    is_opening = field(data.levels, "level")[levels] == 1
    return levels[is_opening], periods[is_opening]


def limit_expansions(schedule: Schedule, investments: Floats) -> None:
    """(3.19): each period's budget."""
    options, budgets = schedule.data.expansions, schedule.data.budgets
    levels, periods = (field(options, name, int) for name in ("level", "period"))
    limited = np.flatnonzero(np.isfinite(budgets))
    row_of = np.full(len(budgets), -1)
    row_of[limited] = schedule.rows("budget", limited, limited, upper=budgets[limited])
    schedule.add_built(row_of[periods], levels, periods, investments)


def constrain(schedule: Schedule, investments: Floats) -> None:
    for rule in (keep_levels, close_whole_sites, keep_closed, limit_standing_sites):
        rule(schedule)
    limit_expansions(schedule, investments)
