"""ChainPlan: strategic supply chain design under uncertainty.

    chain = chainplan.load("study.xlsx")
    run = chainplan.solve(chain, time_limit=60)
    print(run.status, run.expected_profit, run.design.plants)

The names in `__all__` are kept in later releases. The modules inside are not.
"""

from api.chains import Chain, InputWarning, check, example, load, save
from api.solving import analyze, evaluate, frontier, solve
from api.what_ifs import alternatives, sweep
from domain import VERSION
from domain.data.problems import InputError, Problem
from domain.results.design import Design
from domain.results.run import Run

__version__ = VERSION
__all__ = [
    "Chain",
    "Design",
    "InputError",
    "InputWarning",
    "Problem",
    "Run",
    "__version__",
    "alternatives",
    "analyze",
    "check",
    "evaluate",
    "example",
    "frontier",
    "load",
    "run",
    "save",
    "solve",
    "sweep",
]


def run() -> int:
    """The `chainplan` command, on the arguments in `sys.argv`. Gives its exit status."""
    from main import main

    return main()
