"""The network as it runs, against the independent judges."""

from dataclasses import replace

import pytest

from domain.results.run import METHODS
from domain.results.today import todays_design
from solver.chains import evaluate
from tests.solver.test_agreement import assert_solves
from tests.solver.test_networks import EXACT
from tests.solver.test_today import assert_today_agrees, close_to
from tests.support import reference_optimum, seeds, verify
from tests.support.random_actuals import with_actuals
from tests.support.random_networks import random_study
from tests.support.random_rules import random_ruled_network
from tests.support.random_timing import random_timed_chain
from tests.support.reading import Tables, plain
from tests.support.reference import reference_today


@pytest.mark.parametrize("seed", seeds(4, 300, first=3, slow=4))
def test_the_network_as_it_runs_has_the_value_of_the_reference(seed):
    base = (random_study, random_ruled_network, random_timed_chain)[seed % 3](seed)
    chain, settings = with_actuals(base, seed), replace(EXACT, method=METHODS[seed // 3 % 3])
    if not chain.rows("actuals"):
        pytest.skip("today's network has no route")
    run = evaluate(chain, replace(todays_design(chain), as_is=True), settings)
    assert run.purpose == "as_is"
    verify(chain, run)
    if (value := reference_today(chain, as_is=True)) is not None:
        assert (run.status, run.objective) == ("optimal", close_to(value))
        return
    failing = [s for s in Tables(chain).weights if reference_today(chain, [s], as_is=True) is None]
    assert (run.status, list(map(plain, run.fails_in))) == ("infeasible", failing)


@pytest.mark.parametrize("seed", seeds(1, 40, first=4, slow=1))
def test_actuals_bind_no_other_solve(seed):
    chain = with_actuals(random_study(seed), seed)
    assert_solves(chain, reference_optimum(chain), workers=1)
    assert_today_agrees(chain, METHODS[seed % 3])
