"""Opens the pool that the settings ask for, and no larger one than the problem can use."""

from solver.processes.pool import MakeBench, Pool
from solver.processes.shared import ProcessPool
from solver.processes.worker import cores
from solver.search.state import SearchState

_SURELY_LONG = 25_000  # second-stage variables in all: helpers start at once


def open_pool(make_bench: MakeBench, search: SearchState) -> Pool:
    settings, count = search.settings, search.program.scenario_count
    if settings.method == "bfc" and settings.cluster:
        from solver.processes.cluster import ClusterPool

        return ClusterPool(make_bench, search.check, settings.cluster)
    workers = min(settings.workers or cores(), count) if settings.method == "bfc" else 1
    if workers == 1:
        return Pool(make_bench, search.check)
    is_large = count * len(search.program.second.integer) > _SURELY_LONG
    return ProcessPool(make_bench, search.check, workers, count, eager=is_large)
