"""Opens the pool that the settings ask for, and no larger one than the problem can use."""

from solver.processes.pool import MakeBench, Pool
from solver.processes.shared import ProcessPool
from solver.processes.worker import cores
from solver.search.state import Standing

_SURELY_LONG = 25_000  # second-stage variables in all: helpers start at once


def open_pool(make_bench: MakeBench, standing: Standing) -> Pool:
    settings, count = standing.settings, standing.program.scenario_count
    if settings.method == "bfc" and settings.cluster:
        from solver.processes.cluster import ClusterPool

        return ClusterPool(make_bench, standing.check, settings.cluster)
    workers = min(settings.workers or cores(), count) if settings.method == "bfc" else 1
    if workers == 1:
        return Pool(make_bench, standing.check)
    is_large = count * len(standing.program.second.integer) > _SURELY_LONG
    return ProcessPool(make_bench, standing.check, workers, count, eager=is_large)
