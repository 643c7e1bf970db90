"""Estimates the memory that it takes to build a chain's whole model and to search it."""

from domain import memory
from domain.data.problems import InputError, Place, Problem
from domain.resolving.resolved import ResolvedChain
from domain.resolving.size import SHRINK
from domain.wording import count

# Peak bytes for each variable. Scenarios share the matrix, so further ones add less.
_FOR_THE_FIRST_SCENARIO = 1900
_FOR_EACH_OTHER = 1000


def model_bytes(data: ResolvedChain) -> float:
    return bytes_for(len(data.scenarios), len(data.periods) * _flows_and_stocks(data))


def bytes_for(scenarios: int, variables: int) -> float:
    """`variables` are those of one scenario."""
    return float(variables * (_FOR_THE_FIRST_SCENARIO + _FOR_EACH_OTHER * (scenarios - 1)))


def fits_in_memory(data: ResolvedChain) -> bool:
    return model_bytes(data) <= memory.usable_bytes()


def require_memory(data: ResolvedChain) -> None:
    if fits_in_memory(data):
        return
    message = (
        f"The whole model is too large for the {memory.gigabytes(memory.usable_bytes())} of memory "
        f"that it can have here. It has {count(len(data.scenarios), 'scenario')} × "
        f"{count(len(data.periods), 'period')} × {_flows_and_stocks(data):,} flows and stocks, "
        f"which take about {memory.gigabytes(model_bytes(data))}."
    )
    table = "deliveries" if len(data.channels) > len(data.lanes) else "lanes"
    raise InputError([Problem(Place(table), message, SHRINK)])


def _flows_and_stocks(data: ResolvedChain) -> int:
    return 2 * len(data.sources) + len(data.lanes) + len(data.channels)
