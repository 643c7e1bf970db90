"""The designs that a search costs first: those it is given, and guesses from coarse copies."""

from collections.abc import Iterator, Sequence
from contextlib import suppress
from dataclasses import replace
from math import inf

from domain.data.problems import InputError
from domain.resolving.resolved import ResolvedChain
from domain.results.design import Design
from solver.formulation.coarse import coarse_copy
from solver.formulation.designs import design_vector, read_design
from solver.formulation.model import Model, formulate
from solver.lp.interface import SolverError
from solver.methods.dive import dive
from solver.methods.optimise import optimise
from solver.program.clock import Interrupted
from solver.program.free_choices import FreeChoices
from solver.program.presolve import Bounds, Cascade
from solver.program.two_stage import Floats
from solver.search.state import Outcome, SearchState

_LARGE = 3000  # variables in a scenario's LP: below that, the search itself has designs as soon
_HARD = 1500  # likewise, where an item may have several sources
_SHRINKING = 2  # the least by which a copy's LP must be smaller
_SCENARIOS = 5  # of the copy that is searched
_MARKETS = 40  # of a product, in all of a copy's scenarios together
_ROOM = 20_000  # variables in all: a larger copy is not searched
_DIVE_MARKETS, _DIVE_ROOM = (40, 8, 3), 4000  # the first that fits
_GAP = 0.01  # the copy is no more exact than this
_PATIENCE = 400  # nodes without a better design
_SHARE = 0.3  # of the time that is left


def first_designs(model: Model, known: Sequence[Design], search: SearchState) -> Iterator[Floats]:
    for design in known:
        with suppress(InputError):  # the data has lost one of its names
            yield design_vector(model, design)
    if search.settings.method != "bfc" or not _needs_a_guess(model):
        return
    for guess in (_by_a_dive, _by_a_search):
        search.stage, found = "Searching a coarse copy", None
        search.check()
        with suppress(InputError, SolverError):  # the real chain's search reports what is wrong
            found = guess(model, search)
        search.stage = "Costing the first design"
        search.check()
        if found is not None:
            yield found


def _needs_a_guess(model: Model) -> bool:
    is_hard = any(item.max_sources > 1 for item in model.data.items)
    if _width(model.data) < (_HARD if is_hard else _LARGE):
        return False
    first = model.program.first
    forced = Cascade(first)(Bounds(first.lower, first.upper))
    return forced is not None and bool(FreeChoices(model.program)(forced).free.any())


def _width(data: ResolvedChain) -> int:
    """About how many variables a scenario's LP has."""
    return (2 * len(data.sources) + len(data.lanes) + len(data.channels)) * len(data.periods)


def _by_a_dive(model: Model, search: SearchState) -> Floats | None:
    """On the mean scenario. If the copy stays large, nothing in it is built later."""
    data = model.data
    for markets in _DIVE_MARKETS:
        if _width(coarse := coarse_copy(data, 1, markets)) <= _DIVE_ROOM:
            break
    else:
        if not data.min_demand.values.any():
            coarse = coarse_copy(replace(data, expansions=()), 1, markets)
    if _SHRINKING * _width(coarse) > _width(data):
        return None
    copy = formulate(coarse, "tight")
    return _carried(dive(copy.program, search.settings.engine, search.check), copy, model)


def _by_a_search(model: Model, search: SearchState) -> Floats | None:
    count = min(_SCENARIOS, model.program.scenario_count)
    coarse = coarse_copy(model.data, count, _MARKETS // count)
    if count * _width(coarse) > _ROOM or _SHRINKING * _width(coarse) > _width(model.data):
        return None
    copy = formulate(coarse, "tight")
    left, patience = search.clock.seconds_left, _Patience(search)
    settings = replace(
        search.settings,
        time_limit=None if left == inf else _SHARE * left,
        gap=max(_GAP, search.settings.gap),
        workers=1,
        cluster=None,
    )
    best = []
    with suppress(InputError):  # the copy lacks the deliveries to markets without demand
        if search.record:
            best.append(design_vector(copy, read_design(model, search.record.design)))
    found = optimise(copy.program, settings, patience.see, patience, lambda _: best).design
    return _carried(found, copy, model)


def _carried(design: Floats | None, copy: Model, model: Model) -> Floats | None:
    return None if design is None else design_vector(model, read_design(copy, design))


class _Patience:
    """Ends the copy's search when its designs stop improving, or when the real one must end."""

    def __init__(self, search: SearchState) -> None:
        self._search = search
        self._best: float | None = None
        self._nodes, self._last_node = 0, 5 * _PATIENCE

    def see(self, step: Outcome) -> None:
        self._nodes = step.nodes
        if step.objective != self._best:
            self._best, self._last_node = step.objective, step.nodes + _PATIENCE

    def is_set(self) -> bool:
        try:
            self._search.check()
        except Interrupted:
            return True
        return self._nodes > self._last_node
