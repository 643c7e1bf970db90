import threading
from dataclasses import replace

import pytest
from pytest import approx

from domain.results import risk
from domain.results.risk import cvar
from domain.results.run import SolveSettings
from solver.chains import solve
from solver.measures.frontier import frontier
from tests.domain.editing import TINY
from tests.support import random_chain, reference_optimum, seeds

EXACT = SolveSettings(gap=1e-9, workers=1, cvar_level=0.7)
MOSTLY_HIGH = TINY.with_cell("scenarios", 1, "probability", 9.5)


def test_the_frontier_runs_from_the_boldest_design_to_the_safest():
    heard = []
    runs = frontier(MOSTLY_HIGH, replace(EXACT, cvar_level=0.95), on_run=heard.append)
    assert [run.design.plants for run in runs] == [{"South": 1}, {"North": 1}]
    assert [run.expected_profit for run in runs] == approx([4212.5, 4185])
    assert [cvar(run.scenarios, 0.95) for run in runs] == approx([1600, 2000])
    assert heard == list(runs)


@pytest.mark.parametrize("seed", seeds(3, 120, first=1))
def test_the_frontier_holds_the_optimum_of_any_risk_weight(seed):
    chain = random_chain(seed)
    runs = frontier(chain, EXACT)
    for weight in (0.15, 0.6):
        optimum = reference_optimum(chain, weight, EXACT.cvar_level)
        if optimum is None:
            assert [(run.status, bool(run.explanation)) for run in runs] == [("infeasible", True)]
            return
        whole = solve(chain, replace(EXACT, method="extensive", cvar_weight=weight)).objective
        best = max(risk.blend(run.scenarios, weight, EXACT.cvar_level) for run in runs)
        assert [best, whole] == approx([optimum] * 2, rel=1e-6, abs=1e-5)


def test_stop_keeps_the_designs_found_so_far():
    stop = threading.Event()
    runs = frontier(MOSTLY_HIGH, EXACT, stop=stop, on_run=lambda run: stop.set())
    assert [(run.status, run.design.plants) for run in runs] == [("optimal", {"South": 1})]
