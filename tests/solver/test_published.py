import pytest

from domain.results.run import SolveSettings
from solver.chains import solve
from storage.api import load
from tests.support import EXHAUSTIVE, shared_data, verify

QUICK = {
    "paper/c10": 139738.99,
    "orlib/cap41": -1040444.375,
    "orlib/cap81": -838499.288,
    "orlib/cap111": -826124.713,
    "orlib/cap124": -946051.325,
}
SLOW = {
    "paper/c1": 184438.98,
    "paper/c2": 0.0,
    "paper/c3": 230268.03,
    "paper/c8": 100523.31,
}
CASES = [
    *QUICK.items(),
    *(pytest.param(*case, marks=pytest.mark.slow) for case in SLOW.items()),
    pytest.param("hard/small", 53954.33, marks=EXHAUSTIVE),
]


@pytest.mark.parametrize(("case", "optimum"), CASES)
@pytest.mark.parametrize("engine", ["scip", pytest.param("highs", marks=pytest.mark.slow)])
def test_the_listed_optimum_is_proved(case, optimum, engine):
    chain = load(shared_data(case)).project.chain
    run = solve(chain, SolveSettings(engine=engine, gap=1e-8))
    assert run.status == "optimal"
    assert run.objective == pytest.approx(optimum, abs=0.01)
    verify(chain, run)
