"""Finds a minimum on deliveries that no allowed choice of sites can reach."""

from dataclasses import replace
from math import ceil

import numpy as np

from domain.data.problems import Place, Problem
from domain.resolving.resolved import ResolvedChain
from domain.results.run import Run
from domain.wording import exact
from solver.diagnosis.impossible_limits import asked
from solver.formulation.coverage import Coverage, Need
from solver.formulation.designs import given_values
from solver.formulation.model import first_stage
from solver.program.two_stage import Check

_MORE_SITES = "allow more sites, or add one nearer to the markets"


def too_few_sites(run: Run, data: ResolvedChain, check: Check) -> tuple[Problem, ...]:
    """Empty if reach alone does not rule out the run's design, or with none every design."""
    split = tuple(market._replace(single_source=False) for market in data.markets)
    model = first_stage(replace(data, markets=split))
    first, is_given = model.program, run.kind == "evaluate" and run.design is not None
    if is_given and run.design:
        values = given_values(model, replace(run.design, assignments={}))
        first = replace(first, lower=np.fmax(values, 0), upper=np.fmin(values, 1))
    coverage = Coverage(data, model.decisions.openings)
    for need in coverage.needs:
        if 0 < (missed := coverage.least_missed(first, [need], check)) <= 1:
            return _statements(need, 1 - missed, run, is_given)
    return ()


def _statements(need: Need, reached: float, run: Run, is_given: bool) -> tuple[Problem, ...]:
    limit = need.limit
    column = "min" if limit.least else "min_share"
    share = reached if limit.least else reached * limit.min_share
    figure = f"{exact(ceil(1000 * share) / 10)}% of {'that' if limit.least else 'the demand'}"
    sites = "The sites of this design" if is_given else "The sites that may open together"
    whom = " for one of them" if limit.for_each else ""
    headline = (
        f"{'With this design, the' if is_given else 'The'} limit “{limit.name}” cannot be kept."
    )
    message = f"{asked(limit, run.chain)} {sites} reach at most {figure}{whom}."
    remedy = f"Lower {column}, give the limit a penalty, {_MORE_SITES}."
    return Problem(None, headline), Problem(Place("limits", limit.row, column), message, remedy)
