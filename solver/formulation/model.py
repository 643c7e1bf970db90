"""The whole model of a chain: a two-stage program, and what each row and column stands for."""

from dataclasses import dataclass, replace
from operator import itemgetter
from typing import Literal

import numpy as np

from domain.resolving.resolved import ResolvedChain
from solver.formulation import (
    branches,
    limits,
    operation,
    sales_bounds,
    schedule,
    strategy,
    surcharges,
)
from solver.formulation.builder import Labels, Stage
from solver.formulation.catchments import tie_surcharges_to_sales
from solver.formulation.changes import late_sites
from solver.formulation.market_clusters import demand_knapsacks
from solver.formulation.maxima import derive_maxima
from solver.formulation.mode_choice import choose_among_modes
from solver.formulation.shares import keep_shares
from solver.formulation.size import require_memory
from solver.program.two_stage import Check, LinearProgram, TwoStageProgram, never_stop

# All three strengths have the same best designs. "plain" is the paper's model. "bounded" lowers
# maxima and capacities that cannot be reached. "tight" also adds rows that only tighten the LP.
Strength = Literal["plain", "bounded", "tight"]


@dataclass(frozen=True, eq=False)
class Model:
    data: ResolvedChain
    program: TwoStageProgram
    decisions: strategy.Decisions
    operation: operation.Operation
    first_columns: Labels
    first_rows: Labels
    second_columns: Labels
    second_rows: Labels


@dataclass(frozen=True, eq=False)
class FirstStage:
    """The choices at the start and their rules. It is small even where the model would not fit."""

    data: ResolvedChain
    program: LinearProgram
    decisions: strategy.Decisions
    rows: Labels


def first_stage(data: ResolvedChain) -> FirstStage:
    stage, data = Stage(), replace(data, branches=())
    x = strategy.add_decisions(stage, data, strategy.option_costs(data))
    for constrain_design in (*strategy.CONSTRAINTS, limits.limit_sites):
        constrain_design(stage, data, x)
    return FirstStage(data, stage.program().map(itemgetter(0)), x, stage.rows.labels())


def formulate(
    data: ResolvedChain,
    strength: Strength = "plain",
    check: Check = never_stop,
    markets: ResolvedChain | None = None,
    all_in_first_stage: bool = False,
) -> Model:
    """Raise InputError if the model would not fit in memory. `check` is called between steps.

    If `data` pools the markets, `markets` is the chain with the real ones. With
    `all_in_first_stage`, a scenario that decides alone is a branch too.
    """
    require_memory(data)
    first, second = Stage(check), Stage(check)
    maxima = derive_maxima(data, strength != "plain")
    is_outsize = operation.outsize_options(data, maxima) & (strength != "plain")
    charges = np.where(is_outsize, 0.0, strategy.option_costs(data))
    x = strategy.add_decisions(first, data, charges, all_in_first_stage)
    for constrain_design in (*strategy.CONSTRAINTS, limits.limit_sites):
        constrain_design(first, data, x)
    op = operation.add_operation(second, data, x, maxima, charges, strength == "tight")
    schedule.constrain(op.schedule, maxima.investment)
    branches.constrain_branches(first, op)
    branches.follow_branches(op)
    for constrain_plan in (*operation.CONSTRAINTS, *surcharges.CONSTRAINTS, keep_shares):
        constrain_plan(op)
    operation.charge_standing(op, charges)
    limits.limit_totals(op, markets)
    if strength != "plain":
        strategy.tie_sources_to_items(first, data, x)
        operation.charge_separately(op, np.flatnonzero(is_outsize))
        tie_surcharges_to_sales(op)
    if strength == "tight":
        strategy.require_assignments(first, data, x)
        strategy.require_items(first, data, x)
        sales_bounds.tie_sales_to_sources(op)
        sales_bounds.tie_sales_to_sites(op)
        sales_bounds.tie_sales_to_capacity(op)
        choose_among_modes(op)

    program = TwoStageProgram(
        first.program().map(itemgetter(0)),  # the first stage has no scenario axis
        second.program(),
        second.link.matrix((second.rows.size, first.columns.size)),
        data.weights,
        *strategy.branching_order(data, x),
        lazy_rows=tuple(first.rows.labels().of("selected_item").tolist()),
        rate_choices=tuple(x.tangents.tolist()),
        branch_choices=tuple(x.later.tolist()),
        can_catch_up=bool(late_sites(data).any() and (x.in_branch < 0).any()),
    )
    if strength == "tight" and not data.shares:  # markets with shares cannot be merged
        program = replace(program, knapsacks=demand_knapsacks(data, second.rows.labels()))
    labels = (axis.labels() for axis in (first.columns, first.rows, second.columns, second.rows))
    # A finished model keeps neither the blocks, which are as large as itself, nor the check.
    return Model(data, program, x, replace(op, stage=Stage()), *labels)
