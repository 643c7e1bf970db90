"""The stress test on seeded random chains, against a model that shares no code with it."""

import random

import pytest

from domain.results.run import SolveSettings
from domain.results.today import todays_design
from solver.api import evaluate, solve, stress_test
from tests.support import random_chain, seeds
from tests.support.random_rules import random_ruled_network
from tests.support.random_timing import random_timed_chain
from tests.support.reading import plain
from tests.support.reference_outage import Reference

SETTINGS = SolveSettings(workers=1, gap=1e-9, method="extensive")


def agrees_with_the_reference(chain, seed):
    draw = random.Random(seed)
    today = todays_design(chain) if draw.random() < 0.3 else None
    run = evaluate(chain, today, SETTINGS) if today else solve(chain, SETTINGS)
    if (run.where_operable or run).plan is None:
        return
    period, share = draw.choice(chain.names("periods")), draw.choice((1.0, 1.0, 0.4))
    test, reference = stress_test(chain, run, period, share), Reference(run, plain(period))
    weights = {plain(each.scenario): each.probability for each in reference.run.scenarios}
    demand = sum(weight * reference.demand(name) for name, weight in weights.items()) or 1.0
    size = 1.0 + max(abs(reference.planned(name)) for name in weights)
    design = reference.run.design
    listed = {
        *design.plants,
        *(s for each in design.sources.values() for s in each if s in chain.names("vendors")),
    }
    assert test.is_complete and listed <= {each.site for each in test.sites}
    for found in draw.sample(test.sites, min(len(test.sites), 2)):
        site = plain(found.site)
        down = [name for name in weights if reference.stands(site, plain(period), name)]
        results = {name: reference.outage(name, site, share) for name in down}
        loss, unserved, unmet = (
            sum(weights[n] * r[at] for n, r in results.items()) for at in range(3)
        )
        assert found.stands == pytest.approx(sum(weights[name] for name in down))
        assert found.unmet == pytest.approx(unmet / demand, abs=1e-5)
        assert found.loss == pytest.approx(loss, rel=1e-5, abs=1e-5 * size)
        assert found.unserved_in_all == pytest.approx(unserved / demand, abs=1e-3)
        assert (found.longest is None) == (not down)
        if down:
            assert all(reference.survives(name, site, found.longest) for name in down)
        if down and found.longest < 1:
            longer = min(found.longest + 0.01, 1.0)
            assert not all(reference.survives(name, site, longer) for name in down)


@pytest.mark.parametrize("seed", seeds(2, 100, slow=3))
def test_a_chain_of_the_paper(seed):
    agrees_with_the_reference(random_chain(seed), seed)


@pytest.mark.parametrize("seed", [5, *seeds(2, 5, slow=2), *seeds(0, 150, first=6, slow=1)])
def test_a_network_with_rules(seed):
    """In 5, a part of a period is lost, and the plan itself leaves some demand unserved."""
    agrees_with_the_reference(random_ruled_network(seed), seed)


@pytest.mark.parametrize("seed", seeds(1, 100, slow=3))
def test_sites_that_open_and_close_later(seed):
    agrees_with_the_reference(random_timed_chain(seed), seed)
