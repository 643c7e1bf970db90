"""Checks in the matrix that a chain has the structure on which the Lagrangian search relies."""

from dataclasses import replace

import numpy as np

from domain.resolving.resolved import Channel
from solver.formulation.limits import LIMIT_ROWS
from solver.formulation.model import Model, formulate
from solver.formulation.scenario_sets import only
from solver.lagrange.study import Study
from solver.lagrange.supply import FLOWS, GOODS_ROWS
from solver.program.two_stage import Matrix

_WIDEST_RANGE = 1e9
_SAMPLE_OUTLETS = 200
# The arrays for the markets stand for just these rows.
_SALES_ROWS = "balance", "demand", "assigned_sales", *LIMIT_ROWS
_ASSIGNMENT_ROWS = "single_source", "open_deliverer"


def has_structure(study: Study) -> bool:
    model = study.model
    if not (_shortages_are_moderate(study) and _flows_make_one_thing(model)):
        return False
    if any(len(tally.amounts) > 1 for tally in study.tallies):  # one LP must fit every scenario
        return False
    return _markets_are_plain(model) and _markets_are_plain(_sample(study))


def _shortages_are_moderate(study: Study) -> bool:
    """A margin includes the shortage that it avoids, which must leave digits for other costs."""
    largest = study.data.shortage_cost.figures.by_thing(lambda block: block.max(axis=(0, 2)))
    return bool(largest.max(initial=0.0) <= _WIDEST_RANGE * (study.low_rate or 1.0))


def _flows_make_one_thing(model: Model) -> bool:
    """Each flow makes one unit of one thing and earns nothing, and nothing else makes goods."""
    second, columns = model.program.second, model.second_columns
    matrix = second.matrix
    in_goods = np.isin(matrix.rows, model.second_rows.of(*GOODS_ROWS))
    makes = in_goods & (matrix.values[0] > 0)
    may_earn = columns.of("sales", "expansion", "kept", "closing", "closed", "standing")
    return bool(
        (matrix.values[:, in_goods] == matrix.values[0, in_goods]).all()
        and np.isin(matrix.columns[in_goods], columns.of("sales", "written_off", *FLOWS)).all()
        and (matrix.values[0, makes] == 1).all()
        and np.bincount(matrix.columns[makes]).max(initial=0) <= 1
        and (np.delete(second.profit, may_earn, axis=1) <= 0).all()
    )


def _markets_are_plain(model: Model) -> bool:
    """No other row counts a sale, a shortage or an assignment."""
    program, assignments = model.program, model.first_columns.of("assignment")
    sales, rows = model.second_columns.of("sales", "shortage"), model.second_rows.of(*_SALES_ROWS)

    def is_only_in(matrix: Matrix, columns: np.ndarray, rows: np.ndarray) -> bool:
        return bool(np.isin(matrix.rows[np.isin(matrix.columns, columns)], rows).all())

    return (
        is_only_in(program.second.matrix, sales, rows)
        and is_only_in(program.link, assignments, rows)
        and is_only_in(program.first.matrix, assignments, model.first_rows.of(*_ASSIGNMENT_ROWS))
        and not program.first.profit[assignments].any()
    )


def _sample(study: Study) -> Model:
    """Formulate one scenario of the real chain, with an even sample of its outlets."""
    outlets = np.arange(0, len(study.market_of), 1 + len(study.market_of) // _SAMPLE_OUTLETS)
    channels = np.flatnonzero(np.isin(study.outlet_of, outlets))
    data = study.data.with_channels(channels)
    numbers = np.searchsorted(outlets, study.outlet_of[channels])
    data = replace(
        data,
        outlets=tuple(data.outlets[index] for index in outlets.tolist()),
        channels=tuple(map(Channel, study.source_of[channels].tolist(), numbers.tolist())),
        demand=data.demand.take(outlets),
        min_demand=data.min_demand.take(outlets),
        shortage_cost=data.shortage_cost.take(outlets),
    )
    return formulate(only(data, [0]))
