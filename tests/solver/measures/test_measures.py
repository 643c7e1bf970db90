import json
import threading
from dataclasses import replace

import pytest
from pytest import approx

from domain.results.design import Design
from domain.results.measures import MEASURES, Analysis, Measure
from domain.results.run import SolveSettings
from reporting.tables.measures import measure_text, sentences
from solver.chains import evaluate
from solver.measures.analysis import analyze
from solver.measures.estimates import difference
from storage.api import load
from tests.domain.editing import TINY, adding, having
from tests.support import random_chain, reference_optimum, seeds, shared_data

EXACT = SolveSettings(gap=1e-9, workers=1)


def values(analysis, *keys):
    return [analysis.measure(key).value for key in keys]


def test_the_measures_of_the_workshop_are_those_worked_by_hand():
    run = analyze(TINY, EXACT)
    found = run.analysis
    # WS: North for Low, South for High. SR: North, selling 100 and then the 50 that are sure.
    expected = [3150, (2000 + 4350) / 2, 3100, 2975, 2000, 175, 25]
    assert values(found, "rp", "ws", "ev", "eev", "sr", "vss", "evpi") == approx(expected)
    assert found.ev_design.plants == found.ws_designs["High"].plants == {"South": 1}
    assert (found.statistics["eev"].worst, found.statistics["ws"].best) == approx((1600, 4350))
    assert found.percent("eev") == approx(-100 * 175 / 3150)
    assert sentences(run)[0] == "Planning for the average would cost 175 EUR of expected profit."
    assert Analysis.from_dict(json.loads(json.dumps(run.to_dict()))) == found


def test_scenarios_in_which_the_design_for_the_average_fails_are_named():
    chain = TINY.with_cell("demand", 2, "min_quantity", 200.0).with_cell(
        "sources", 1, "max_stock", 0
    )
    run = analyze(chain, EXACT)
    found = run.analysis
    assert (found.eev_fails_in, found.eev.value, found.vss.value) == (("High",), None, None)
    assert "cannot be operated in High" in sentences(run)[0]
    assert found.sr.value is None  # 200 must be sold in High, and Low takes only 50
    assert all(measure.reason for measure in (found.eev, found.vss, found.sr))


def test_the_average_scenario_has_only_the_lanes_of_every_scenario():
    lanes = {"origin": "Sawmill", "scenario": "High"}, {"origin": "Timber yard"}
    found = analyze(having(TINY, "lanes", *lanes), EXACT).analysis
    assert found.ev_design.sources["Plank"] == ("Timber yard",)


def test_with_a_risk_weight_the_measures_are_still_of_expected_profit():
    chain = TINY.with_cell("scenarios", 1, "probability", 9.5)
    run = analyze(chain, replace(EXACT, cvar_weight=1.0, cvar_level=0.99))
    assert (run.design.plants, run.objective) == ({"North": 1}, approx(2000))
    assert run.analysis.rp.value == approx(reference_optimum(chain))
    assert run.analysis.rp.value > run.expected_profit + 1


@pytest.mark.parametrize("seed", seeds(8, 300))
def test_the_measures_keep_their_order_and_agree_with_an_independent_model(seed):
    chain = random_chain(seed)
    run = analyze(chain, EXACT)
    found = run.analysis
    assert all(
        found.measure(key).value is not None or found.measure(key).reason for key in MEASURES
    )
    for keys in (("eev", "rp", "ws", "lp"), ("sr", "rp")):
        rising = [value for value in values(found, *keys) if value is not None]
        assert rising == approx(sorted(rising), rel=1e-6, abs=1e-5)

    def close(value):
        return None if value is None else approx(value, rel=1e-6, abs=1e-5)

    assert run.objective == close(reference_optimum(chain))
    if found.ev_design is not None:
        assert found.eev.value == close(reference_optimum(chain, design=found.ev_design))
    if run.design is None:
        assert (found.sr.value, found.eev.value) == (None, None)
        return
    assert evaluate(chain, run.design, EXACT).objective == close(run.objective)
    for result in found.profits["ws"]:
        sure = [(name, float(name == result.scenario), None) for name in chain.names("scenarios")]
        assert result.profit == close(reference_optimum(chain.with_rows("scenarios", sure)))


def test_after_stop_the_design_is_kept_and_each_missing_measure_has_a_reason():
    stop = threading.Event()

    def watch(progress):
        if progress.stage == "Solving each scenario alone":
            assert progress.objective == approx(3150)
            stop.set()

    run = analyze(TINY, EXACT, watch, stop)
    assert (run.status, run.analysis.vss.value) == ("optimal", approx(175))
    assert (run.analysis.ws.value, run.analysis.lp.value) == (None, None)
    assert "ended before" in run.analysis.ws.reason


def test_a_solve_that_is_stopped_at_once_still_has_the_design_for_the_average():
    stop = threading.Event()

    def watch(progress):
        if progress.fraction >= 0.1:
            stop.set()

    run = analyze(TINY, EXACT, watch, stop)
    assert (run.status, run.objective) == ("stopped", approx(2975))
    assert measure_text(run.analysis.vss) == "at least 0"
    assert not any("would cost" in sentence for sentence in sentences(run))


def test_open_gaps_carry_over_into_ranges():
    optimum, foresight = Measure(100, (100, 110)), Measure(120, (120, 150))
    assert difference(optimum, Measure(90)).range == (10, 20)
    assert difference(Measure(1e9 + 1e-7, (1e9 + 1e-7, None)), Measure(1e9)).range == (0, None)
    assert measure_text(difference(foresight, optimum), "EUR") == "10 EUR to 50 EUR"
    assert difference(foresight, Measure(100, (100, None))).range == (0, 50)


def test_opening_nothing_has_measures_without_percentages():
    run = analyze(adding(TINY, "source_costs", {"item": "Stool", "unit_cost": 24.5}), EXACT)
    assert (run.design, run.analysis.ws.value) == (Design(), approx(50))
    assert run.analysis.percent("ws") is None


# The optimum, LP, WS, EV, EEV and SR; then the paper's Table 7 for WS and for EEV.
PUBLISHED = {
    "c1": (
        (184438.98, 238066.90, 202582.05, 208670.67, 175114.11, 93698.38),
        (334703.27, 74007.78, (0.04, 0.03, 0, 0.35)),
        (281475.87, 8127.54, (0.04, 0.03, 0, 0.44)),
    ),
    "c2": (
        (0, 63643.03, 19447.83, 13813.49, -12219.92, 0),
        (75064.91, 0, (0.04, 0.51, 0, 1.29)),
        (75064.91, -154334.66, (0.04, 0.04, 0.51, 5.18)),
    ),
    "c3": (
        (230268.03, 286455.57, 251195.44, 259864.10, 222661.14, 123183.04),
        (395080.74, 103283.07, (0.04, 0.03, 0, 0.32)),
        (339941.73, 38893.85, (0.04, 0.03, 0, 0.38)),
    ),
    "c8": (
        (100523.31, 139179.53, 107655.30, 103102.41, 89606.69, 29997.33),
        (218630.99, 14793.19, (0.04, 0.03, 0, 0.53)),
        (176772.50, -36508.63, (0.04, 0.03, 0.07, 0.61)),
    ),
    "c10": (
        (139738.99, 172855.44, 145404.96, 157559.16, 139738.99, 52957.90),
        (232767.10, 34996.23, (0.04, 0.03, 0, 0.36)),
        (232767.10, 16650.09, (0.04, 0.03, 0, 0.42)),
    ),
}


@pytest.mark.slow
@pytest.mark.parametrize("case", PUBLISHED)
def test_the_published_figures(case):
    found = analyze(load(shared_data(f"paper/{case}")).project.chain).analysis
    (optimum, lp, ws, *others), *rows = PUBLISHED[case]
    assert found.rp.value == approx(optimum, rel=1e-4, abs=0.01)
    assert values(found, "lp", "ev", "eev", "sr") == approx([lp, *others], abs=0.01)
    assert found.ws.value == approx(ws, abs=1.5)  # the tables are rebuilt from rounded files
    for key, (best, worst, shares) in zip(("ws", "eev"), rows, strict=True):
        row = found.statistics[key]
        assert (row.best, row.worst) == approx((best, worst), abs=1.5)
        printed = row.best_weight, row.worst_weight, row.loss_probability, row.variation
        assert printed == approx(shares, abs=0.00501)
