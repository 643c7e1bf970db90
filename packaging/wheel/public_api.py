"""ChainPlan: strategic supply chain design under uncertainty.

    project = chainplan.open("study.chainplan")
    best = project.solve(time_limit=60)
    print(best.status, best.expected_profit, best.design.plants)

A study is the tables that describe a supply chain. Its class is `Chain`.
Later releases keep `open` and the names in `__all__`. The modules inside may change.
"""

from api.aggregate import aggregate
from api.benchmark import bench, worker
from api.calibrating import calibrate
from api.chains import Chain, InputWarning, load, save
from api.files import check, convert, example, runs
from api.greenfield import greenfield
from api.history import history
from api.places import locate
from api.project import Project
from api.project import open as open  # not in __all__, so that `import *` keeps Python's own
from api.reports import diagram, report
from api.results import Run
from api.rules import add, sentences
from api.scenarios import scenarios
from api.studies.alternatives import alternatives
from api.studies.analyze import analyze
from api.studies.baseline import baseline
from api.studies.evaluate import evaluate
from api.studies.frontier import frontier
from api.studies.limits import limits
from api.studies.roadmap import roadmap
from api.studies.savings import savings
from api.studies.solve import solve
from api.studies.stress import stress
from api.studies.sweep import sweep
from domain import VERSION
from domain.data.problems import InputError, Problem
from domain.results.design import Design

__version__ = VERSION
__all__ = [
    "Chain",
    "Design",
    "InputError",
    "InputWarning",
    "Problem",
    "Project",
    "Run",
    "__version__",
    "add",
    "aggregate",
    "alternatives",
    "analyze",
    "baseline",
    "bench",
    "calibrate",
    "check",
    "convert",
    "diagram",
    "evaluate",
    "example",
    "frontier",
    "greenfield",
    "history",
    "limits",
    "load",
    "locate",
    "report",
    "roadmap",
    "run",
    "runs",
    "save",
    "savings",
    "scenarios",
    "sentences",
    "solve",
    "stress",
    "sweep",
    "worker",
]


def run() -> int:
    """Run the `chainplan` command on the arguments in `sys.argv`, and return its exit status."""
    from main import main

    return main()
