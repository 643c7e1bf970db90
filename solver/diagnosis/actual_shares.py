"""Explains why the network cannot be operated as it runs."""

from collections.abc import Iterator

import numpy as np

from domain.baseline.flows import actual_flows
from domain.baseline.obstacles import overloads
from domain.data.chain import fold
from domain.data.kinds import DELIVERY
from domain.data.problems import Place, Problem
from domain.resolving.resolved import Floats, ResolvedChain
from domain.resolving.site_figures import capacities
from domain.results.run import Run, StopSignal
from domain.results.today import todays_levels
from domain.wording import amount
from solver.diagnosis import explain
from solver.diagnosis.statements import when
from solver.formulation.strategy import field, total_by

_MOST_STEPS = 10  # from depot to depot
_ROUNDING = 1 + 1e-6
_SHARES = Problem(
    Place("actuals"),
    "Each site and market takes its goods from its origins in these shares, whatever the demand.",
    "Change the quantities to change the shares, or delete a place's rows to let the solver choose "
    "its flows.",
)


def explain_as_is(run: Run, data: ResolvedChain, stop: StopSignal | None) -> tuple[Problem, ...]:
    """The usual cause is a full site, which needs no search for the rows in conflict."""
    if too_much := overloads(run.chain, data) or list(_outgrown_sites(run, data)):
        return Problem(None, "The actual shares ask more of a site than it can do:"), *too_much
    return *explain(run, data, stop), _SHARES


def _outgrown_sites(run: Run, data: ResolvedChain) -> Iterator[Problem]:
    """The sites that the demand outgrows, even with every expansion."""
    if field(data.sources, "initial_stock").any():
        return
    today = {fold(name): level for name, level in todays_levels(run.chain).items()}
    later = {option.level for option in data.expansions}
    owners = np.array(
        [
            plant if level <= today.get(fold(data.plants[plant].name), 0) or at in later else -1
            for at, (plant, level, *_) in enumerate(data.levels)
        ]
    )
    usage = _least_shipped(data) * field(data.sources, "capacity_usage")[:, None]
    needed, there = np.broadcast_arrays(
        total_by(usage, field(data.sources, "plant", int), len(data.plants)),
        total_by(capacities(data), owners, len(data.plants)),
    )
    holds_stock = np.minimum(field(data.sources, "max_stock")[:, None], data.max_carried).any()
    if holds_stock:
        needed, there = needed.cumsum(axis=2), there.cumsum(axis=2)
    is_full, flows = needed > _ROUNDING * there, actual_flows(run.chain, data)
    for plant in np.flatnonzero(is_full.any(axis=(0, 2))).tolist():
        scenario, period = np.argwhere(is_full[:, plant])[0].tolist()
        largest = np.where(flows.origins == plant, flows.quantities, -1).argmax()
        level = data.levels[np.flatnonzero(owners == plant)[-1]]
        so_far = " and before" if holds_stock and period else ""
        yield Problem(
            Place("actuals", int(flows.rows[largest]), "quantity"),
            f"With the shares of all its rows in actuals, {data.plants[plant].name} needs a "
            f"capacity of {amount(needed[scenario, plant, period])} "
            f"{when(data, scenario, period)}{so_far}, and has "
            f"{amount(there[scenario, plant, period])}.",
            "Raise its capacity, or give the demand a shortage_cost.",
            related=(Place("capacity_levels", level.row, "capacity"),),
        )


def _least_shipped(data: ResolvedChain) -> Floats:
    """By [scenario, source, period]: its shares of the demand that must be met, and of depots."""
    size = len(data.sources)
    shipped = np.zeros((len(data.scenarios), size, len(data.periods)))
    depot_of = {(s.item, s.plant): at for at, s in enumerate(data.sources) if s.is_depot}
    for shares in reversed(data.shares):  # deliveries first
        if shares.activity == DELIVERY.activity:
            due = data.min_demand.of(shares.ends) * shares.shares[:, None]
            shipped = shipped + total_by(due, shares.sources, size)
            continue
        needs = zip(field(data.sources, "item", int)[shares.sources], shares.ends, strict=True)
        takers, step = np.array([depot_of.get(need, -1) for need in needs]), shipped
        for _ in range(_MOST_STEPS):
            sent = step[:, takers] * (shares.shares * (takers >= 0))[:, None]
            step = total_by(sent, shares.sources, size)
            shipped = shipped + step
    return shipped
