"""Measures L, the benchmark's unit of time: HiGHS on the LP relaxation of the extensive form.

Times given in L carry over from one machine to another better than seconds do.
"""

from time import perf_counter
from typing import NamedTuple

from highspy import HighsModelStatus

from domain.checks import checked
from domain.data.chain import Chain
from solver.formulation.model import formulate
from solver.lp.highs import loaded
from solver.processes.worker import Link, run_in_worker


class Yardstick(NamedTuple):
    seconds: float
    lp: float | None  # None if the relaxation has no optimum


def measure_yardstick(chain: Chain) -> Yardstick:
    """Measure L in a fresh process, which Ctrl-C can end in the middle of the solve."""
    return run_in_worker(_measure, chain)


def _measure(_: Link, chain: Chain) -> Yardstick:
    highs = loaded(formulate(checked(chain), "plain").program.extensive_form().relaxed())
    started = perf_counter()
    highs.run()
    seconds = perf_counter() - started
    solved = highs.getModelStatus() == HighsModelStatus.kOptimal
    return Yardstick(seconds, -highs.getObjectiveValue() if solved else None)
