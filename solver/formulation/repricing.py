"""Charges given plans no more than their flows call for. This takes no search."""

from functools import partial
from math import inf

import numpy as np

from solver.formulation.model import Model
from solver.formulation.pooling import tangents_of
from solver.formulation.solution import levels_built, sites_standing, usage_in
from solver.formulation.strategy import field
from solver.formulation.surcharges import switched_levels
from solver.program.objective import Objective
from solver.program.two_stage import Floats, Indices
from solver.search.state import Reprice

_ROUNDING = 1e-12  # of the objective
_NO_ROOM = 1e-6  # of a miss


def repricing(model: Model) -> Reprice | None:
    """The step for a search of this model, if it has anything to do."""
    has_penalties = len(model.second_columns.of("missed"))
    return partial(_repriced, model) if has_penalties or _has_surcharges(model) else None


def _repriced(
    model: Model, chosen: Floats, plans: Floats, objective: Objective, profits: Floats
) -> tuple[Floats, Floats]:
    plans = _with_least_misses(model, chosen, plans)
    return on_cheapest_tangents(model, chosen, plans, objective, profits)


def _with_least_misses(model: Model, chosen: Floats, plans: Floats) -> Floats:
    """A plan that was made for a design with one more site may still pay that site's penalty."""
    missed, program = model.second_columns.of("missed"), model.program
    if not plans[:, missed].any():
        return plans
    matrix, plans = program.second.matrix, plans.copy()
    entries = np.isin(matrix.columns, missed)
    rows, columns = matrix.rows[entries], matrix.columns[entries]
    for scenario in np.flatnonzero(plans[:, missed].any(axis=1)).tolist():
        (stage, link), plan = program.recourse(scenario), plans[scenario]
        room = np.full(len(plan), inf)
        slack = stage.row_upper - stage.matrix.times(plan) - link.times(chosen)
        np.minimum.at(room, columns, slack[rows])
        is_loose = room[missed] > _NO_ROOM * plan[missed]
        plan[missed] = (plan[missed] - np.where(is_loose, room[missed], 0.0)).clip(0)
    return plans


def _has_surcharges(model: Model) -> bool:
    return bool(len(model.decisions.tangents) or len(switched_levels(model.data)))


def on_cheapest_tangents(
    model: Model,
    chosen: Floats,
    plans: Floats,
    objective: Objective | None = None,
    profits: Floats | None = None,
) -> tuple[Floats, Floats]:
    """Return the design and the plans with the same flows, and no surcharge higher than need be.

    Cheapest means in expectation. With a risk weight, give the `objective` and each scenario's
    present profit: a site then moves only to a tangent that raises that objective.
    """
    if not _has_surcharges(model):
        return chosen, plans
    data, x, labels = model.data, model.decisions, model.second_columns
    tangents, usage = tangents_of(data), usage_in(model, plans)
    built = levels_built(model, chosen, plans)
    stands = sites_standing(data, built)
    is_open, stands = np.asarray(stands.any(axis=(0, 2))), stands[:, :, 1:]
    rates = data.carrying * data.discounts
    # By [scenario, plant, tangent].
    costs = tangents.constants * (stands @ rates)[:, :, None]
    costs = costs + tangents.slopes * (usage @ rates)[:, :, None]
    if objective is None or profits is None:
        numbers = np.tensordot(data.weights, costs, 1).argmin(axis=1)
    else:
        numbers = tangents.in_force(chosen[x.tangents])
        _move_while_better(numbers, costs, np.flatnonzero(is_open), objective, profits)
    chosen, plans = chosen.copy(), plans.copy()
    chosen[x.tangents] = is_open[tangents.plants] & (tangents.numbers <= numbers[tangents.plants])

    columns = labels.of("on_tangent")
    things, periods = labels.things[columns], labels.periods[columns]
    plans[:, columns] = stands[:, tangents.plants[things], periods] * chosen[x.tangents][things]
    columns = labels.of("surcharge")
    things, periods = labels.things[columns], labels.periods[columns]
    plans[:, columns] = usage[:, tangents.plants[things], periods] * (
        1 - chosen[x.tangents][things]
    )
    columns = labels.of("cost_change")
    levels, periods = labels.things[columns], labels.periods[columns]
    is_rise = field(data.levels, "cost_change")[levels] > 0
    is_due = built[:, levels, periods + 1] == is_rise
    plans[:, columns] = usage[:, field(data.levels, "plant", int)[levels], periods] * is_due
    return chosen, plans


def _move_while_better(
    numbers: Indices, costs: Floats, plants: Indices, objective: Objective, profits: Floats
) -> None:
    has_moved = True
    while has_moved:
        has_moved = False
        for plant in plants[costs[:, plants].any(axis=(0, 2))]:
            options = profits + costs[:, plant, numbers[plant]] - costs[:, plant].T
            values = np.array([objective.value(each) for each in options])
            best, now = int(values.argmax()), values[numbers[plant]]
            if values[best] > now + _ROUNDING * abs(now):
                numbers[plant], profits, has_moved = best, options[best], True
