"""Warm starts for a search: the designs that it is given, and guesses from coarse copies."""

from collections.abc import Iterator, Sequence
from contextlib import suppress
from dataclasses import replace

import numpy as np

from domain.data.problems import InputError
from domain.resolving.resolved import ResolvedChain
from domain.results.design import Design
from solver.formulation.coarse import coarse_copy
from solver.formulation.designs import design_vector, read_design
from solver.formulation.model import Model, formulate
from solver.formulation.pooling import tangents_of
from solver.formulation.repricing import repricing
from solver.lp.engines import interior_solution
from solver.lp.interface import SolverError
from solver.methods.dive import dive
from solver.methods.extensive import with_cvar
from solver.methods.optimise import optimise
from solver.program.free_choices import FreeChoices
from solver.program.objective import Objective
from solver.program.presolve import Bounds, Propagator
from solver.program.scaling import scale
from solver.program.tightening import tighten
from solver.program.two_stage import Floats
from solver.search.state import EndsWith, Outcome, SearchState

_MIN_WIDTH = 3000  # with fewer variables in a scenario, the search finds designs as quickly
_MIN_WIDTH_IF_MULTI_SOURCED = 1500  # the same, where an item may have several sources
_MIN_REDUCTION = 2  # a copy's LP must be at least this many times smaller
_COPY_SCENARIOS = 5  # the scenarios of the copy that is searched
_COPY_MARKETS = 40  # the markets of each product, over all of the copy's scenarios
_MAX_COPY_SIZE = 20_000  # a copy with more variables than this is not searched
_DIVE_MARKETS, _MAX_DIVE_WIDTH = (40, 8, 3), 4000  # the first count of markets that fits is used
_COPY_GAP = 0.01  # a copy is no more accurate than this
_STALL_NODES = 400  # the copy's search ends after this many nodes without a better design
_TIME_SHARE = 0.3  # the share of the remaining time that the copy's search may take
_RELAXED_SCENARIOS, _RELAXED_MARKETS = 4, 4  # of the copy whose relaxation is solved
# It pays with this many variables in a scenario and in all. Below, it gains as often as it loses.
_MIN_WIDTH_TO_RELAX, _MIN_SIZE_TO_RELAX = 10_000, 1_000_000
_MIN_RELAXED_REDUCTION = 20  # that copy must be this many times smaller


def warm_starts(model: Model, known: Sequence[Design], search: SearchState) -> Iterator[Floats]:
    for design in known:
        with suppress(InputError):  # the design names something that the data no longer has
            yield design_vector(model, design)
    if search.settings.method != "bfc" or not _needs_a_guess(model):
        return
    for guess in (_guess_by_diving, _guess_by_searching):
        search.stage, found = "Searching a simplified study", None
        search.check()
        with suppress(InputError, SolverError):  # the real search will report any error
            found = guess(model, search)
        search.stage = "Costing the first design"
        search.check()
        if found is not None:
            yield found
    search.stage = "Estimating the best possible result"
    with suppress(InputError, SolverError):
        search.relaxed_guess = _guess_relaxed_design(model, search)


def _needs_a_guess(model: Model) -> bool:
    is_multi_sourced = any(item.max_sources > 1 for item in model.data.items)
    if _width(model.data) < (_MIN_WIDTH_IF_MULTI_SOURCED if is_multi_sourced else _MIN_WIDTH):
        return False
    first = model.program.first
    forced = Propagator(first)(Bounds(first.lower, first.upper))
    return forced is not None and bool(FreeChoices(model.program)(forced).free.any())


def _width(data: ResolvedChain) -> int:
    """Estimate the number of variables in a scenario's LP."""
    return (2 * len(data.sources) + len(data.lanes) + len(data.channels)) * len(data.periods)


def _guess_by_diving(model: Model, search: SearchState) -> Floats | None:
    """Dive on the mean scenario. If that copy is still large, let no site grow in it."""
    data = model.data
    for markets in _DIVE_MARKETS:
        if _width(coarse := coarse_copy(data, 1, markets)) <= _MAX_DIVE_WIDTH:
            break
    else:
        if not data.min_demand.values.any():
            openings = (each for each in data.expansions if data.levels[each.level].level == 1)
            coarse = coarse_copy(replace(data, expansions=tuple(openings)), 1, markets)
    if _MIN_REDUCTION * _width(coarse) > _width(data):
        return None
    copy = formulate(coarse, "tight")
    return _on_real_model(dive(copy.program, search.settings.engine, search.check), copy, model)


def _guess_by_searching(model: Model, search: SearchState) -> Floats | None:
    if len(model.decisions.later):  # the copy's scenarios would each search for their own schedule
        return None
    count = min(_COPY_SCENARIOS, model.program.scenario_count)
    coarse = coarse_copy(model.data, count, _COPY_MARKETS // count)
    width = _width(coarse)
    if count * width > _MAX_COPY_SIZE or _MIN_REDUCTION * width > _width(model.data):
        return None
    copy, limit = formulate(coarse, "tight"), _StallLimit(search)
    settings = search.clock.limiting(search.settings, _TIME_SHARE)
    settings = replace(settings, gap=max(_COPY_GAP, settings.gap), workers=1, cluster=None)
    best = []
    with suppress(InputError):  # the copy has no deliveries to markets without demand
        if search.best_audited:
            best.append(design_vector(copy, read_design(model, search.best_audited.design)))
    watchers = limit.on_step, limit, lambda _: best
    found = optimise(copy.program, settings, *watchers, may_race=False, reprice=repricing(copy))
    return _on_real_model(found.design, copy, model)


def _guess_relaxed_design(model: Model, search: SearchState) -> Floats | None:
    """Where a round of cuts is slow, a copy's relaxed design shows where to make the first."""
    size = model.program.scenario_count * _width(model.data)
    if size < _MIN_SIZE_TO_RELAX or _width(model.data) < _MIN_WIDTH_TO_RELAX:
        return None
    if len(model.decisions.later):  # the copy has no branches
        return None
    coarse = coarse_copy(model.data, _RELAXED_SCENARIOS, _RELAXED_MARKETS)
    if _MIN_RELAXED_REDUCTION * len(coarse.scenarios) * _width(coarse) > size:
        return None
    copy = formulate(coarse, "tight", search.check)
    has_same_tangents = np.array_equal(tangents_of(coarse).plants, tangents_of(model.data).plants)
    if copy.decisions.assignments != model.decisions.assignments or not has_same_tangents:
        return None
    search.cut_engines.add("highs")
    program = scale(tighten(copy.program)).program
    objective = Objective(program.weights, *search.settings.risk)
    values = interior_solution(with_cvar(program, objective), search.check)
    return None if values is None else values[: len(program.first.profit)]


def _on_real_model(design: Floats | None, copy: Model, model: Model) -> Floats | None:
    return None if design is None else design_vector(model, read_design(copy, design))


class _StallLimit:
    """A stop signal for the copy's search. It is set on a stall, or when the real search ends."""

    def __init__(self, search: SearchState) -> None:
        self._ending = EndsWith(search)
        self._best: float | None = None
        self._nodes, self._last_node = 0, 5 * _STALL_NODES  # a first design may take longer

    def on_step(self, step: Outcome) -> None:
        self._nodes = step.nodes
        if step.objective != self._best:
            self._best, self._last_node = step.objective, step.nodes + _STALL_NODES

    def is_set(self) -> bool:
        return self._ending.is_set() or self._nodes > self._last_node
