import pytest

from domain.checks import check
from domain.data.problems import InputError
from domain.examples import EXAMPLES, build
from domain.results.run import SolveSettings
from solver.chains import solve
from solver.measures.analysis import analyze
from tests.support import reference_optimum, verify


@pytest.mark.parametrize("name", EXAMPLES)
def test_an_example_is_clean_and_says_that_it_is_made_up(name):
    chain = build(name)
    assert list(check(chain)) == []
    assert "made up" in chain.name


def test_an_unknown_example_names_those_there_are():
    with pytest.raises(InputError, match="tiny or ebike"):
        build("bike")


@pytest.mark.slow
def test_the_global_makers_design_for_the_average_has_no_answer_to_the_tariff():
    chain = build("global")
    run = analyze(chain, SolveSettings(workers=1, gap=1e-3))
    verify(chain, run)
    found = run.analysis
    assert "Monterrey" in run.design.plants and "Monterrey" not in found.ev_design.plants
    assert found.vss.value > 0.05 * run.expected_cost
    assert {"Sea", "Air", "Road"} == set(run.emission_parts.by_mode) and run.limits[0].binds


def test_the_workshop_gives_the_figures_worked_out_by_hand():
    chain = build("tiny")
    run = analyze(chain, SolveSettings(workers=1))
    found = run.analysis
    assert (run.design.plants, found.ev_design.plants) == ({"North": 1}, {"South": 1})
    values = [
        run.objective,
        reference_optimum(chain),
        found.ev.value,
        found.eev.value,
        found.ws.value,
    ]
    assert values == pytest.approx([3150, 3150, 3100, 2975, 3175])


@pytest.mark.slow
def test_the_ebike_maker_opens_two_small_plants():
    chain = build("ebike")
    run = solve(chain, SolveSettings(workers=1, engine="highs"))
    verify(chain, run)
    assert run.status == "optimal"
    assert run.objective == pytest.approx(48_710_572, rel=1e-4)
    assert run.design.plants == {"Porto": 1, "Wrocław": 1}


@pytest.mark.slow
def test_the_ebike_makers_design_for_the_average_is_the_wrong_one():
    chain = build("ebike")
    run = analyze(chain, SolveSettings(workers=1, engine="highs"))
    found = run.analysis
    assert found.ev_design.plants == {"Plovdiv": 1}
    assert (len(run.design.sources["Cell"]), len(found.ev_design.sources["Cell"])) == (2, 1)
    assert found.vss.value > 0.1 * run.objective
    assert found.statistics["rp"].loss_probability == 0
    assert found.statistics["eev"].loss_probability == pytest.approx(0.16)
