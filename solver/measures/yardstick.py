"""L, the benchmark's unit of time: HiGHS on just the LP relaxation of the plain extensive form.

Times given in L carry over from one machine to another better than seconds do.
"""

import multiprocessing
from time import perf_counter
from typing import NamedTuple

from domain.data.chain import Chain


class Yardstick(NamedTuple):
    seconds: float
    lp: float | None  # None if the relaxation has no optimum


def measure_yardstick(chain: Chain) -> Yardstick:
    """In a fresh process, which Ctrl-C can end in the middle of the solve."""
    with multiprocessing.get_context("spawn").Pool(1) as pool:
        return pool.apply(_measure, (chain,))


def _measure(chain: Chain) -> Yardstick:
    import signal

    from highspy import HighsModelStatus

    from domain.checks import checked
    from solver.formulation.model import formulate
    from solver.lp.highs import _load

    signal.signal(signal.SIGINT, signal.SIG_IGN)
    highs = _load(formulate(checked(chain), "plain").program.extensive_form().relaxed())
    started = perf_counter()
    highs.run()
    seconds = perf_counter() - started
    solved = highs.getModelStatus() == HighsModelStatus.kOptimal
    return Yardstick(seconds, -highs.getObjectiveValue() if solved else None)
