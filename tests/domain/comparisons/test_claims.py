"""No table or sentence claims more than the runs prove, or shows a blend with CVaR as money."""

import random
from dataclasses import replace

import pytest

from domain.checks import checked
from domain.comparisons import parameters, ranges
from domain.comparisons.close_calls import close_calls, summary
from domain.comparisons.sweeps import overview_sentences, sweeps_of, swings_of
from domain.comparisons.usual_values import usual_values
from domain.data.chain import Chain
from domain.examples import build
from domain.results.aim import Aim
from domain.results.run import SolveSettings
from domain.results.statuses import is_proved_best, status_label, status_sentence, trust_sentence
from domain.results.what_if import Parameter, WhatIf
from reporting.tables import what_ifs as tables
from reporting.tables.side_by_side import overview_table, variants_title
from reporting.terminal.run_lines import run_lines
from solver.chains import solve
from solver.measures.estimates import wait_and_see
from tests.solver.what_ifs import EXACT, explored, factors_and_settings
from tests.support import random_chain, reference_optimum, seeds
from tests.support.random_networks import random_network

TINY = build("tiny")
# Big earns 98,000 more than Small on average, and 350,000 less in the worst case.
GAMBLE = Chain.from_records(
    settings=[{"key": "currency", "value": "EUR"}, {"key": "max_plants", "value": 1}],
    periods=[{"period": "All"}],
    scenarios=[
        {"scenario": name, "probability": chance}
        for name, chance in (("Bust", 0.1), ("Slow", 0.4), ("Boom", 0.5))
    ],
    plants=[{"plant": "Big"}, {"plant": "Small"}],
    capacity_levels=[
        {"plant": "Big", "level": 1, "capacity": 120e3, "depreciation": 500e3},
        {"plant": "Small", "level": 1, "capacity": 40e3, "depreciation": 150e3},
    ],
    markets=[{"market": "Town"}],
    items=[{"item": "Goods", "kind": "product"}],
    sources=[{"item": "Goods", "site": site, "unit_cost": 10.0} for site in ("Big", "Small")],
    prices=[{"product": "Goods", "unit_profit": 20.0}],
    demand=[
        {"product": "Goods", "market": "Town", "scenario": name, "quantity": units}
        for name, units in (("Bust", 8e3), ("Slow", 52e3), ("Boom", 120e3))
    ],
)
CAUTIOUS = replace(EXACT, cvar_weight=0.6)


def assert_holds(claimed, truth, size):
    slack = 1e-5 * max(abs(size), 1.0)
    assert claimed.least - slack <= truth <= claimed.most + slack


@pytest.mark.parametrize("seed", seeds(8, 120))
def test_with_a_loose_gap_every_claimed_range_holds_the_true_difference(seed):
    dice, chain = random.Random(seed), (random_network if seed % 2 else random_chain)(seed)
    loose = SolveSettings(gap=dice.choice([0.05, 0.3, 2.0]), workers=1)
    parameter = Parameter(dice.choice(factors_and_settings(chain)))
    usual = usual_values(parameter, chain, None)
    asked = [WhatIf.of(parameter, value) for value in dice.sample(usual, min(len(usual), 2))]
    best = explored("alternatives", chain, settings=loose)
    if (optimum := reference_optimum(chain)) is None:
        assert best.objective is None
        return
    for call in close_calls(best):
        if (value := reference_optimum(call.run.chain)) is not None:
            assert_holds(call.estimate, optimum - value, optimum)
    best = explored("sweep", chain, asked, loose)
    (sweep,) = sweeps_of(best)
    for point in sweep.points:
        if (value := reference_optimum(point.run.chain)) is None:
            continue
        assert_holds(sweep.shift(point), value - optimum, optimum)
        if point.shortfall and not best.design.assignments:
            kept = reference_optimum(point.run.chain, design=best.design)
            assert_holds(point.shortfall, value - kept, value)
        if point.run.chain != best.chain:  # as a variant, of which no sign is known beforehand
            assert_holds(ranges.gain(best, solve(point.run.chain, loose)), value - optimum, optimum)


@pytest.fixture(scope="module")
def distributor():
    return solve(build("distributor"), EXACT)


def test_a_sweep_with_a_loose_gap_does_not_say_that_the_design_stays_the_best(distributor):
    asked = [WhatIf(Parameter("freight"), value) for value in (0.5, 2.0)]
    loose, proved = (
        sweeps_of(explored("sweep", distributor.chain, asked, settings, distributor))[0]
        for settings in (replace(EXACT, gap=0.02), EXACT)
    )
    regrets = [point.regret for point in proved.points]
    assert regrets == pytest.approx([123e3, 0, 430e3], abs=1e3)
    for point, regret in zip(loose.points, regrets, strict=True):
        assert_holds(point.shortfall, regret, distributor.objective)
    assert not loose.is_proved and "stays the best" not in " ".join(loose.sentences)
    assert "Best possible (EUR)" in tables.sweep_table(loose).titles
    assert "Best result (EUR)" in tables.sweep_table(proved).titles


def loosened(run, room):
    return replace(run, bound=run.objective + room, settings=replace(run.settings, gap=0.5))


def test_a_search_that_ended_at_a_loose_gap_is_not_called_optimal():
    run = loosened(solve(TINY, EXACT), 315)
    assert run.status == "optimal" and not is_proved_best(run)
    assert status_label(run) == "Within 10%"
    assert status_sentence(run).endswith("not proved optimal: another may be up to 10% better.")
    assert "not proved" in trust_sentence(loosened(run, 9000))


def test_the_factors_are_ranked_only_if_their_ranges_lie_apart():
    best = explored("sweep", TINY, parameters.overview(TINY))
    assert overview_sentences(swings_of(best))[0].startswith("The result depends most on prices")
    wide = swings_of(loosened(best, 1500))
    assert overview_sentences(wide)[0].startswith("The gaps are too wide to tell")
    assert tables.swing_table(wide).rows[0][1:3] == ("-3,300 to -1,800", "+300 to +1,800")


def test_a_variant_has_its_range_beside_its_difference():
    base, dear = (solve(WhatIf(Parameter("price"), by).apply(TINY), EXACT) for by in (1.0, 1.1))

    def shown(first):
        named = [("Base", first), ("Dear", dear)]
        table = overview_table([(name, run, run.chain) for name, run in named])
        return variants_title(named), table.records()[1].get("Solved to the end")

    assert shown(base) == ("“Dear” would earn 900 EUR (29%) more than “Base”", None)
    assert shown(loosened(base, 200)) == (
        "“Dear” would earn 700 to 900 EUR more than “Base”",
        "+700 to +900",
    )
    assert shown(loosened(base, 1000)) == (
        "The gaps are too wide to tell whether “Dear” does better than “Base”",
        "-100 to +900",
    )


def test_perfect_foresight_that_was_solved_to_a_loose_gap_has_a_range():
    shared = solve(TINY, EXACT)
    alone = {
        at: loosened(replace(shared, objective=result.profit, scenarios=(result,)), 100)
        for at, result in enumerate(shared.scenarios)
    }
    measure, _ = wait_and_see(checked(TINY), alone, shared, None)
    assert measure.range == pytest.approx((3150, 3250))


def test_with_a_risk_weight_a_reversal_gives_the_mean_and_the_worst_cases_apart():
    best = explored("alternatives", GAMBLE, settings=CAUTIOUS)
    calls = close_calls(best)
    big = next(call for call in calls if call.site == "Big")
    assert big.sentence == (
        "Opening Big would earn 98k EUR more on average, and 350k EUR less in the worst 10% of "
        "cases. It would replace Small."
    )
    keys = big.to_dict()
    parts = keys["loss"], keys["expected_loss"], keys["cvar_loss"]
    assert parts == pytest.approx((170_800, -98_000, 350_000))
    shown = [tables.close_call_table(calls, best), tables.close_call_figures(calls, Aim("EUR"))]
    said = str([*summary(best, calls), *run_lines(best), *(table.texts() for table in shown)])
    assert not any(blend in said for blend in ("171k", "170,800", "45.2k", "45,200 EUR"))
    assert "Score with risk: 45,200." in said


def test_with_a_risk_weight_a_sweep_gives_them_apart_too():
    best = explored("sweep", GAMBLE, [WhatIf(Parameter("price"), 1.5)], CAUTIOUS)
    (sweep,) = sweeps_of(best)
    assert tables.sweep_table(sweep).rows[1][1:5] == pytest.approx((1132e3, -340e3, 586e3, 10e3))
    assert sweep.sentences[0].endswith(
        "546k EUR more on average, and 350k EUR less in the worst 10% of cases."
    )
    keys = best.what_ifs[0].to_dict()
    parts = keys["unchanged"], keys["unchanged_expected_profit"], keys["unchanged_cvar"]
    assert parts == pytest.approx((240_400, 586e3, 10e3))


def test_with_a_risk_weight_the_reason_to_open_nothing_gives_them_apart_too():
    run = solve(GAMBLE, replace(EXACT, cvar_weight=0.9))
    assert run.design.opens_nothing
    assert "would earn 218k EUR more on average, and 70k EUR less in the worst 10%" in " ".join(
        problem.text for problem in run.explanation
    )
