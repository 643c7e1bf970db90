"""Estimates the memory that it takes to build a chain's whole model and to start searching it."""

from dataclasses import replace

import numpy as np

from domain import memory
from domain.data.limits import SHRINK
from domain.data.problems import InputError, Place, Problem
from domain.resolving.resolved import ResolvedChain
from domain.results.run import SolveSettings
from domain.wording import count
from solver.formulation.changes import branch_leaders, changes_of
from solver.formulation.pooling import tangents_of

# Peak bytes for each variable of one scenario, as in docs/files.md.
_IN_EACH_PROCESS = 2200  # the matrix and its LP, which the scenarios share
_IN_EACH_SCENARIO = 150
_IN_THE_EXTENSIVE_FORM = 4500  # for each scenario
_FOR_A_BRANCH_DECISION = 300  # in each scenario, whose cuts all have a number for it


def model_bytes(data: ResolvedChain) -> float:
    """With the default method in one process, which is the least that a search of it takes."""
    # With one scenario and markets to assign, the default is the engine's own search.
    if len(data.scenarios) == 1 and any(market.single_source for market in data.markets):
        return _extensive_bytes(data)
    count = len(data.scenarios)
    in_cuts = _FOR_A_BRANCH_DECISION * count * _branch_decisions(data)
    return bytes_for(count, _variables(data)) + in_cuts


def _branch_decisions(data: ResolvedChain) -> int:
    if not data.branches:
        return 0
    branches = (branch_leaders(data) == np.arange(len(data.scenarios))[:, None]).sum(axis=0)
    return int(branches[changes_of(data).periods].sum())


def bytes_for(scenarios: int, variables: int) -> float:
    """`variables` are those of one scenario."""
    return float(variables * (_IN_EACH_PROCESS + _IN_EACH_SCENARIO * scenarios))


def fits_in_memory(data: ResolvedChain) -> bool:
    return model_bytes(data) <= memory.usable_bytes()


def require_memory(data: ResolvedChain) -> None:
    if not fits_in_memory(data):
        raise _too_large(data, "The whole model", model_bytes(data), SHRINK)


def within_memory(data: ResolvedChain, settings: SolveSettings, cores: int) -> SolveSettings:
    """Return the settings with no more workers than fit. Raise InputError if the method cannot."""
    require_memory(data)
    room = memory.usable_bytes()
    if settings.method == "extensive" and (size := _extensive_bytes(data)) > room:
        raise _too_large(
            data, "The extensive form", size, f"The method bfc needs less memory. {SHRINK}"
        )
    most = 1 + int((room - model_bytes(data)) // (_IN_EACH_PROCESS * max(_variables(data), 1)))
    is_too_many = not settings.cluster and (settings.workers or cores) > most
    return replace(settings, workers=most) if is_too_many else settings


def _too_large(data: ResolvedChain, what: str, size: float, remedy: str) -> InputError:
    message = (
        f"{what} is too large for the {memory.gigabytes(memory.usable_bytes())} of memory that it "
        f"can use on this computer. It has {count(len(data.scenarios), 'scenario')} × "
        f"{count(len(data.periods), 'period')} × {_flows_and_stocks(data):,} flows and stocks, "
        f"which take about {memory.gigabytes(size)}."
    )
    table = "deliveries" if len(data.channels) > len(data.lanes) else "lanes"
    return InputError([Problem(Place(table), message, remedy)])


def _extensive_bytes(data: ResolvedChain) -> float:
    return float(_IN_THE_EXTENSIVE_FORM * len(data.scenarios) * _variables(data))


def _variables(data: ResolvedChain) -> int:
    """A surcharge's row, and a limit's, take about as much as a variable does."""
    surcharges = len(tangents_of(data).plants) + sum(bool(k.cost_change) for k in data.levels)
    totals = sum(len(limit.each) for limit in data.limits)
    return len(data.periods) * (_flows_and_stocks(data) + surcharges + totals)


def _flows_and_stocks(data: ResolvedChain) -> int:
    return 2 * len(data.sources) + len(data.lanes) + len(data.channels)
