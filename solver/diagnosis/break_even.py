"""When the answer is to open nothing: how far the best alternative is from breaking even."""

from dataclasses import replace
from math import inf

import numpy as np

from domain.problems import Problem
from domain.resolved import ResolvedChain
from domain.run import Run, StopSignal
from domain.summary import decision
from domain.wording import listing, money, percent
from solver.formulation.model import Model, formulate
from solver.formulation.reading import read_design, read_scenarios
from solver.formulation.strategy import field
from solver.methods import optimise
from solver.program import Matrix, TwoStageProgram
from solver.standing import Outcome

_GAP = 0.01


def explain_opening_nothing(
    run: Run, data: ResolvedChain, seconds: float, stop: StopSignal | None
) -> tuple[Problem, ...]:
    model = formulate(data, "tight")
    settings = replace(run.settings, method="bfc", gap=_GAP, time_limit=seconds, cluster=None)
    found = optimise(_in_business(model), settings, None, stop)
    if found.status == "infeasible":
        sentences = ["No other design can sell anything within the limits in the data."]
    elif found.design is None:
        sentences = ["No alternative that sells something was found in the time allowed."]
    else:
        sentences = _alternative(run, model, found)
    return (Problem(None, " ".join(["It is best to open nothing.", *sentences]), "", "warning"),)


def _in_business(model: Model) -> TwoStageProgram:
    """With one more row: some source that could sell is selected."""
    first = model.program.first
    sellers = model.decisions.sources[np.unique(field(model.data.channels, "source", int))]
    height, width = first.matrix.shape
    row = Matrix((1, width), 0 * sellers, sellers, np.ones(len(sellers)))
    first = replace(
        first,
        matrix=Matrix.assemble((height + 1, width), (0, 0, first.matrix), (height, 0, row)),
        row_lower=np.append(first.row_lower, 1.0),
        row_upper=np.append(first.row_upper, inf),
    )
    return replace(model.program, first=first)


def _alternative(run: Run, model: Model, found: Outcome) -> list[str]:
    assert found.design is not None and found.plans is not None and found.objective is not None
    design, currency = read_design(model, found.design), run.chain.currency
    plants = listing((f"{name} at level {level}" for name, level in design.plants.items()), 4)
    products = listing(decision(run.chain, design).end_products, 4)
    loss = max(-found.objective, 0.0)
    what = "allowing for risk" if run.settings.cvar_weight else "in expected profit"
    sentences = [
        f"The best alternative{'' if found.status == 'optimal' else ' found'} opens {plants}"
        f"{f' to make {products}' if products else ''}, and is {money(loss, currency)} short of "
        f"breaking even, {what}."
    ]
    if found.status != "optimal" and found.bound is not None and found.bound < 0:
        sentences.append(f"No design comes nearer than {money(-found.bound, currency)}.")
    results = read_scenarios(model, found.design, found.plans)
    revenue = sum(r.probability * r.accounts.revenue for r in results if r.accounts)
    if revenue > 1e-6 * loss > 0 and not run.settings.cvar_weight:
        sentences.append(f"Prices higher by {percent(loss / revenue)} would close that gap.")
    elif abs(revenue) <= 1e-6 * loss:
        sentences.append("Even then it would sell nothing.")
    return sentences
