"""Explains a design that opens nothing: how far is the best alternative from breaking even?"""

from collections.abc import Sequence
from dataclasses import replace
from math import inf

import numpy as np

from domain.comparisons import ranges
from domain.data.chain import fold
from domain.data.problems import InputError, Problem
from domain.resolving.resolved import ResolvedChain
from domain.resolving.unbound import with_fixed_sites
from domain.results.accounts import ScenarioResult
from domain.results.aim import Aim
from domain.results.risk import mean_and_tail
from domain.results.run import Run, SolveSettings, StopSignal
from domain.results.summary import decision
from domain.results.working_levels import only_sizes
from domain.review.estimates import reason_to_open_nothing
from domain.wording import listing, money, percent
from solver.formulation.changes import late_sites
from solver.formulation.designs import design_vector, read_design
from solver.formulation.model import Model, formulate
from solver.formulation.repricing import repricing
from solver.formulation.scenario_sets import mean_scenario
from solver.formulation.size import fits_in_memory
from solver.formulation.solution import read_scenarios
from solver.methods.choice import for_side_problem
from solver.methods.optimise import cost_design, optimise
from solver.program.clock import Clock, Interrupted
from solver.program.two_stage import Matrix, TwoStageProgram
from solver.search.state import Outcome

_GAP = 0.01
_GAP_FOR_THE_AVERAGE = 0.05
_MAX_EXACT_SIZE = 10_000  # up to this many second-stage variables, a second search is quick


def explain_opening_nothing(
    run: Run, data: ResolvedChain, seconds: float, stop: StopSignal | None
) -> tuple[Problem, ...]:
    cause = reason_to_open_nothing(data, run.chain.currency)
    sentences = _about_alternatives(run, data, seconds, stop) if fits_in_memory(data) else []
    words = filter(None, ["It is best to open nothing.", cause, *sentences])
    return (Problem(None, " ".join(words), "", "warning"),)


def _about_alternatives(
    run: Run, data: ResolvedChain, seconds: float, stop: StopSignal | None
) -> list[str]:
    sell = "deliver" if data.is_cost_study else "sell"
    not_found = [f"No alternative that {sell}s something was found in the time allowed."]
    # A source can be selected at a site that never opens, which would be no alternative.
    at_start = " that opens its sites at the start" if late_sites(data).any() else ""
    data = replace(with_fixed_sites(data), closings=data.closings)
    try:
        model = formulate(data, "tight", Clock(seconds, stop).patient())
    except Interrupted:
        return not_found
    settings = for_side_problem("break-even", replace(run.settings, gap=_GAP))
    found = _search(model, settings, seconds, stop)
    if found.status == "infeasible":
        return [f"No other design{at_start} can {sell} anything within the limits in the data."]
    return not_found if found.design is None else _alternative(run, model, found, at_start)


def _search(
    model: Model, settings: SolveSettings, seconds: float, stop: StopSignal | None
) -> Outcome:
    """Find the best design that opens something. A proof is slow, so a large model is estimated."""
    clock, program, alone = Clock(seconds, stop), model.program, replace(settings, workers=1)
    is_large = program.scenario_count > 1 and program.second.profit.size > _MAX_EXACT_SIZE
    reprice = repricing(model)
    if is_large and (average := _average(model.data)):
        roughly = clock.limiting(replace(alone, gap=_GAP_FOR_THE_AVERAGE))
        guess = optimise(_forced_to_open(average), roughly, None, stop)
        if guess.design is not None:
            design = design_vector(model, read_design(average, guess.design))
            costed, _ = cost_design(
                program, design, clock.limiting(alone), None, stop, reprice=reprice
            )
            if costed.design is not None:
                return replace(costed, status="stopped", bound=None)  # not proved to be the best
    return optimise(_forced_to_open(model), clock.limiting(settings), None, stop, reprice=reprice)


def _average(data: ResolvedChain) -> Model | None:
    try:
        return formulate(mean_scenario(data), "tight")
    except InputError:  # merging scenarios can remove the limit on a negative cost
        return None


def _forced_to_open(model: Model) -> TwoStageProgram:
    """Add a row that selects at least one plant or vendor of something that can be sold."""
    data, first = model.data, model.program.first
    direct = set(data.sellers)
    handled = {data.sources[index].item for index in direct if data.sources[index].is_depot}
    can_sell = [
        not source.is_depot and (index in direct or source.item in handled)
        for index, source in enumerate(data.listed_sources)
    ]
    sellers = model.decisions.sources[np.flatnonzero(can_sell)]
    row = Matrix((1, len(first.profit)), 0 * sellers, sellers, np.ones(len(sellers)))
    return replace(model.program, first=first.with_rows(row, np.ones(1), np.full(1, inf)))


def _against_nothing(run: Run, results: Sequence[ScenarioResult]) -> str:
    aim, level = Aim.of(run.chain), run.settings.cvar_level
    sides = ranges.sides(mean_and_tail(run.scenarios, level), mean_and_tail(results, level))
    return f"against opening nothing would {aim.earn} {ranges.both_sides_text(*sides, aim, level)}"


def _alternative(run: Run, model: Model, found: Outcome, at_start: str) -> list[str]:
    assert found.design is not None and found.plans is not None and found.objective is not None
    design, currency = read_design(model, found.design), run.chain.currency
    only = only_sizes(run.chain)
    sites = (
        s if only.get(fold(s)) == at else f"{s} at level {at}" for s, at in design.plants.items()
    )
    plants = listing(sites, 4)
    products = listing(decision(run.chain, design).end_products, 4)
    closed_profit = run.objective or 0.0  # what shortages and closing cost
    loss = max(closed_profit - found.objective, 0.0)
    results = read_scenarios(model, found.design, found.plans)
    verdict = f"is {money(loss, currency)} short of breaking even, in expected profit"
    if run.chain.is_cost_study and not found.plans[:, model.operation.sales].any():
        return [f"No design{at_start} delivers for less than the shortage_cost."]
    if run.settings.cvar_weight:  # the loss is then a score, so its parts are given
        verdict = _against_nothing(run, results)
    elif run.chain.is_cost_study:
        verdict = f"costs {money(loss, currency)} more than leaving the demand unmet"
    elif closed_profit:
        verdict = f"is {money(loss, currency)} worse than that, in expected profit"
    sentences = [
        f"The best alternative{'' if found.status == 'optimal' else ' found'}{at_start} opens "
        f"{plants or 'no site'}{f' to make {products}' if products else ''}, and {verdict}."
    ]
    revenue = sum(r.probability * r.accounts.revenue for r in results if r.accounts)
    if revenue > 1e-6 * loss > 0 and not run.settings.cvar_weight:
        sentences.append(
            f"Prices higher by {percent(loss / revenue)} would make up that difference."
        )
    elif abs(revenue) <= 1e-6 * loss and not run.chain.is_cost_study:
        sentences.append("Even then it would sell nothing.")
    nearest = 0.0 if found.bound is None else closed_profit - found.bound
    if found.status != "optimal" and nearest > 0 and not run.settings.cvar_weight:
        sentences.append(
            f"No design{at_start} comes closer to that than {money(nearest, currency)}."
        )
    elif found.status != "optimal":
        sentences.append("Another may do better: force a plant or a product, and solve to see.")
    return sentences
