"""The designs that a search costs first: those it is given, and the best of a coarse copy."""

from collections.abc import Iterator, Sequence
from contextlib import suppress
from dataclasses import replace
from math import inf

from domain.data.problems import InputError
from domain.results.design import Design
from solver.formulation.coarse import coarse_copy
from solver.formulation.designs import design_vector, read_design
from solver.formulation.model import Model, formulate
from solver.methods.optimise import optimise
from solver.program.clock import Interrupted
from solver.program.two_stage import Floats
from solver.search.state import Outcome, SearchState

_LARGE = 3000  # variables in a scenario's LP: below that, the search itself has designs as soon,
# or below half of it where an item may have several sources
_SHRINKING = 2  # the least by which a copy's LP must be smaller
_SHAPES = ((5, 40), (2, 6))  # scenarios, and markets of a product in all those scenarios together
_ROOM = 20_000  # variables in all: a larger copy takes the next shape
_GAP = 0.01  # the copy is no more exact than this
_PATIENCE = 400  # nodes without a better design
_SHARE = 0.3  # of the time that is left


def first_designs(model: Model, known: Sequence[Design], search: SearchState) -> Iterator[Floats]:
    for design in known:
        with suppress(InputError):  # the data has lost one of its names
            yield design_vector(model, design)
    is_hard = any(item.max_sources > 1 for item in model.data.items)
    if search.settings.method == "bfc" and _width(model) >= (_LARGE / 2 if is_hard else _LARGE):
        with suppress(InputError):  # what is wrong with the real chain, its own search reports
            yield from _from_a_coarse_copy(model, search)


def _width(model: Model) -> int:
    return len(model.program.second.integer)


def _from_a_coarse_copy(model: Model, search: SearchState) -> Iterator[Floats]:
    search.stage = "Searching a coarse copy"
    for scenarios, markets in _SHAPES:
        search.check()
        count = min(scenarios, model.program.scenario_count)
        copy = formulate(coarse_copy(model.data, count, markets // count), "tight")
        if count * _width(copy) <= _ROOM:
            break
    if _SHRINKING * _width(copy) > _width(model):
        return
    left, patience = search.clock.seconds_left, _Patience(search)
    settings = replace(
        search.settings,
        time_limit=None if left == inf else _SHARE * left,
        gap=max(_GAP, search.settings.gap),
        workers=1,
        cluster=None,
    )
    found = optimise(copy.program, settings, patience.see, patience).design
    search.stage = "Costing the first design"
    search.check()
    if found is not None:
        yield design_vector(model, read_design(copy, found))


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
