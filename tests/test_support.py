"""The judges must be able to fail, and the random chains must cover what they claim."""

from dataclasses import replace

import pytest

from domain.checks import check
from domain.data.tables import SETTINGS, TABLES
from domain.examples import build
from domain.results.design import Design
from domain.results.run import SolveSettings
from solver.chains import solve
from tests.support import random_chain, reference_optimum, rescaled, verify
from tests.support.checker import FLOWS


def test_random_chains_are_valid_and_use_every_column():
    chains = [random_chain(seed) for seed in range(60)]
    assert [problem for chain in chains for problem in check(chain) if problem.is_error] == []
    for name, table in TABLES.items():
        for column in table.columns:
            cells = {cell for chain in chains for cell in chain.column(name, column.name)}
            assert cells - {None}, f"{name}.{column.name} is never filled in"
            assert None in cells or not column.wildcard, f"{name}.{column.name} is never blank"
    assert all(any(chain.setting(key) for chain in chains) for key in SETTINGS)


def test_random_chains_have_every_kind_of_answer():
    optima = [reference_optimum(random_chain(seed)) for seed in range(18)]
    signs = {None if value is None else (value > 1e-6) - (value < -1e-6) for value in optima}
    assert signs == {None, -1, 0, 1}


def test_rescaling_scales_the_optimum_by_money_alone():
    chain = random_chain(3)
    scaled = rescaled(chain, money=100, volume=0.1)
    assert reference_optimum(scaled) == pytest.approx(100 * reference_optimum(chain))


@pytest.fixture(scope="module")
def run():
    return solve(build("tiny"), SolveSettings(method="extensive", workers=1))


def test_the_checker_accepts_a_true_run(run):
    verify(run.chain, run)
    assert reference_optimum(run.chain, design=run.design) == pytest.approx(run.objective)


def test_the_checker_catches_a_wrong_quantity_of_any_kind(run):
    kinds = [kind for kind in FLOWS if getattr(run.plan, kind)]
    assert len(kinds) >= 4
    for kind in kinds:
        first, *rest = getattr(run.plan, kind)
        plan = replace(run.plan, **{kind: (first._replace(quantity=first.quantity + 1), *rest)})
        with pytest.raises(AssertionError):
            verify(run.chain, replace(run, plan=plan))


def test_the_checker_catches_wrong_figures_and_designs(run):
    first, *rest = run.scenarios
    for wrong in (
        replace(run, objective=run.objective + 1, bound=run.bound + 1),
        replace(run, bound=run.objective - 1),
        replace(run, bound=2 * run.objective),
        replace(run, scenarios=(replace(first, profit=first.profit + 1), *rest)),
        replace(run, design=Design({}, run.design.sources)),
    ):
        with pytest.raises(AssertionError):
            verify(run.chain, wrong)
    with pytest.raises(AssertionError):
        verify(run.chain.with_setting("max_plants", 0), run)
