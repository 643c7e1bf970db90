"""Finds a minimum on deliveries that no allowed choice of sites can reach."""

from collections.abc import Iterator
from dataclasses import replace
from math import ceil, inf

import numpy as np

from domain.data.problems import Place, Problem
from domain.resolving.limit_terms import counted, counts_sites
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
            caps = () if is_given else _caps_on_sites(data, run)
            return *_statements(need, 1 - missed, run, is_given), *caps
    return ()


def _caps_on_sites(data: ResolvedChain, run: Run) -> Iterator[Problem]:
    """The settings and the firm limits that keep some sites from opening together."""
    for setting, of_depots in (("max_plants", False), ("max_depots", True)):
        if (most := getattr(data, setting)) < sum(p.is_depot == of_depots for p in data.plants):
            yield Problem(Place("settings"), f"{setting} is {most:g}.", f"Raise {setting}.")
    for limit in data.limits:
        if counts_sites(limit) and limit.penalty == inf:
            levels = counted(data, limit, "level")
            if len(levels.things) and np.bincount(levels.totals).max() > limit.most:
                place = Place("limits", limit.row, "max")
                yield Problem(place, asked(limit, run.chain), "Raise max.")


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
