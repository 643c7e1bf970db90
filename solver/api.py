"""The solver's one door. What needs NumPy or an engine is loaded when it is first asked for."""

from importlib import import_module
from typing import TYPE_CHECKING

from solver.processes.worker import Link, Worker, WorkerLost, run_in_worker, serve

if TYPE_CHECKING:
    from solver.chains import check_design, evaluate, improve, solve
    from solver.diagnosis.unbounded import check_for_solving
    from solver.measures.analysis import analyze
    from solver.measures.frontier import frontier
    from solver.measures.waiting import worth_of_waiting
    from solver.measures.yardstick import measure_yardstick
    from solver.processes.cluster import join_cluster
    from solver.smps.export import files_of, model_files
    from solver.smps.lines import is_smps
    from solver.smps.problem import read_smps
    from solver.smps.solving import SmpsRun, solve_smps
    from solver.stress.protected import cost_protected
    from solver.stress.sites import stress_test
    from solver.what_ifs.alternatives import alternatives
    from solver.what_ifs.curves import curve
    from solver.what_ifs.limits import drop_limits
    from solver.what_ifs.series import Series
    from solver.what_ifs.sweep import sweep
else:
    _HOMES = {
        **dict.fromkeys(("check_design", "evaluate", "improve", "solve"), ".chains"),
        "check_for_solving": ".diagnosis.unbounded",
        "analyze": ".measures.analysis",
        "frontier": ".measures.frontier",
        "worth_of_waiting": ".measures.waiting",
        "measure_yardstick": ".measures.yardstick",
        "join_cluster": ".processes.cluster",
        **dict.fromkeys(("model_files", "files_of"), ".smps.export"),
        "is_smps": ".smps.lines",
        "read_smps": ".smps.problem",
        **dict.fromkeys(("SmpsRun", "solve_smps"), ".smps.solving"),
        "cost_protected": ".stress.protected",
        "stress_test": ".stress.sites",
        "alternatives": ".what_ifs.alternatives",
        "curve": ".what_ifs.curves",
        "drop_limits": ".what_ifs.limits",
        "Series": ".what_ifs.series",
        "sweep": ".what_ifs.sweep",
    }

    def __getattr__(name: str) -> object:
        if name not in _HOMES:
            raise AttributeError(name)
        return getattr(import_module(_HOMES[name], __package__), name)
