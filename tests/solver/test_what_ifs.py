"""Alternatives and sweeps, against the independent model on data that is changed here by hand."""

import random
import threading
from dataclasses import replace
from math import inf

import pytest

from api.background import run_job
from api.jobs import Job
from api.studies.sweep import KIND as SWEEP
from domain.comparisons import parameters
from domain.comparisons.close_calls import close_calls, summary
from domain.comparisons.sweep_requests import checked_parameter
from domain.comparisons.sweeps import overview_sentences, sweeps_of, swings_of
from domain.comparisons.usual_values import usual_values
from domain.data.chain import Chain, fold
from domain.data.problems import InputError
from domain.examples import build
from domain.results.design import Design
from domain.results.what_if import Parameter, WhatIf
from solver.chains import evaluate, solve
from tests.solver.test_networks import settings_for
from tests.solver.what_ifs import EXACT, explored, factors_and_settings
from tests.support import random_chain, reference_optimum, seeds, verify
from tests.support.random_networks import random_network

TINY = build("tiny")


def near(value):
    return None if value is None else pytest.approx(value, rel=1e-5, abs=1e-4)


def case(seed):
    risk, options = settings_for(seed)
    return (random_network if seed % 2 else random_chain)(seed), risk, replace(EXACT, **options)


def forced(chain, site, is_open):
    tables = chain.tables()
    for row in tables["plants"]:
        row["force"] = (
            ("yes" if is_open else "no") if fold(row["plant"]) == fold(site) else row["force"]
        )
    return Chain.from_records(**tables)


@pytest.mark.parametrize("seed", seeds(6, 120))
def test_each_alternative_is_the_optimum_with_its_site_forced(seed):
    chain, risk, settings = case(seed)
    whole = []
    best = explored("alternatives", chain, settings=settings, on_run=whole.append)
    optimum = reference_optimum(chain, **risk)
    assert best.objective == near(optimum)
    for call in close_calls(best):
        value = reference_optimum(forced(chain, call.site, call.open), **risk)
        assert call.run.objective == near(value)
        assert call.run.status == ("infeasible" if value is None else "optimal")
        assert call.open == (call.site not in best.design.plants)
        assert call.loss == (None if value is None else pytest.approx(optimum - value, abs=0.05))
    for run in whole:
        if run.plan:
            verify(run.chain, run)


@pytest.mark.parametrize("seed", seeds(6, 160))
def test_a_sweep_has_the_optimum_and_the_recommended_design_at_each_value(seed):
    chain, risk, settings = case(seed)
    dice, tables = random.Random(seed), chain.tables()
    parameter = Parameter(dice.choice(factors_and_settings(chain)))
    values = (
        dice.sample([0.0, 0.5, 1.0, 1.7], 2)
        if parameter.is_factor
        else usual_values(parameter, chain, None)[:3]
    )
    if parameters.items_for(parameter.what, chain) and dice.random() < 0.4:
        parameter = parameter._replace(item=dice.choice(chain.names("items")))
    best = explored("sweep", chain, [WhatIf.of(parameter, value) for value in values], settings)
    assert [run.what_if.value for run in best.what_ifs] == values
    for value, run in zip(values, best.what_ifs, strict=True):
        if parameter.is_factor:
            row = {"applies_to": parameter.what, "item": parameter.item, "factor": value}
            changed = Chain.from_records(**tables | {"factors": [*tables["factors"], row]})
        else:
            changed = chain.with_setting(parameter.what, value)
        assert run.objective == near(reference_optimum(changed, **risk))
        if best.design and not (
            best.design.assignments and parameter.what in ("demand", "circuity")
        ):
            assert run.unchanged == near(reference_optimum(changed, **risk, design=best.design))


def test_the_workshop_in_words():
    best = explored("alternatives", TINY)
    calls = close_calls(best)
    assert [call.sentence for call in calls] == [
        "Doing without North would cost 175 EUR, and bring in South.",
        "Opening South would cost 175 EUR, and replace North.",
    ]
    assert summary(best, calls)[0].startswith("Every decision is firm")
    assert summary(best, calls[:1]) == [
        "No decision is known to be close.",
        "A decision is a close call if reversing it costs less than 27 EUR, which is 2% of the "
        "1,350 EUR that this design pays on top of the cheapest choice for each site and route.",
        "1 site was not tried.",
    ]


def test_a_site_that_a_cell_forces_is_not_reversed():
    for chain in (
        TINY.with_cell("plants", 0, "force", "yes"),
        TINY.with_cell("capacity_levels", 1, "force", "yes"),
    ):
        assert [call.site for call in close_calls(explored("alternatives", chain))] == ["South"]


def test_an_alternative_that_beats_an_unproved_design_becomes_the_best():
    south = evaluate(
        TINY, Design({"South": 1}, {"Stool": ("South",), "Plank": ("Sawmill",)}), EXACT
    )
    best = explored(
        "alternatives", TINY, about=replace(south, kind="solve", status="stopped", bound=4000.0)
    )
    assert (best.design.plants, best.objective, best.status) == (
        {"North": 1},
        near(3150),
        "stopped",
    )
    verify(TINY, best)
    calls = close_calls(best)
    assert {(call.site, call.open) for call in calls} == {("North", False), ("South", True)}
    assert [(call.cost_text(), call.verdict) for call in calls] == [("175 to 1,025", "Firm")] * 2


def test_an_open_gap_gives_a_range_and_no_verdict_that_it_does_not_bear_out():
    call = close_calls(explored("alternatives", TINY))[0]
    unproved = call._replace(run=replace(call.run, status="time_limit", bound=3140.0))
    assert (unproved.loss_range, unproved.verdict) == (near((10, 175)), "Unsettled")
    none = call._replace(run=replace(unproved.run, objective=None, design=None))
    assert (none.loss, none.loss_range[1], none.cost_text()) == (None, inf, "at least 10")


def test_stop_keeps_what_is_done_and_going_on_does_only_the_rest():
    stop, later = threading.Event(), []
    best = explored("alternatives", TINY, stop=stop, on_run=lambda run: run.what_if and stop.set())
    assert len(best.what_ifs) == 1
    assert len(explored("alternatives", TINY, about=best, on_run=later.append).what_ifs) == 2
    assert later[0] == best.what_ifs[0]  # it is passed on as it was, and not solved again


def test_with_no_time_a_sweep_still_has_the_recommended_design_and_claims_no_proof():
    asked = [WhatIf(Parameter("demand"), 1.5)]
    (run,) = explored(
        "sweep", TINY, asked, replace(EXACT, time_limit=0), solve(TINY, EXACT)
    ).what_ifs
    assert run.status == "time_limit" and run.objective == run.unchanged is not None


def test_a_looser_limit_is_searched_and_a_chain_with_no_design_is_swept_all_the_same():
    chain = TINY.with_setting("max_plants", 0).with_cell("demand", 0, "min_quantity", 10.0)
    best = explored("sweep", chain, [WhatIf(Parameter("max_plants"), 1)])
    assert (best.status, best.what_ifs[0].objective, best.what_ifs[0].unchanged) == (
        "infeasible",
        near(3150),
        None,
    )
    best = explored(
        "sweep", TINY.with_setting("max_plants", 0), [WhatIf(Parameter("max_plants"), 1)]
    )
    assert (best.what_ifs[0].objective, best.what_ifs[0].unchanged) == (near(3150), 0)


def test_a_single_sourced_market_that_loses_its_demand_does_not_fail_the_design():
    chain = TINY.with_cell("markets", 0, "single_source", "yes")
    best = explored("sweep", chain, [WhatIf(Parameter("demand"), 0.0)])
    assert best.design.assignments and best.what_ifs[0].unchanged == near(-1000)


def test_the_overview_ranks_the_factors_and_a_sweep_marks_its_designs():
    best = explored("sweep", TINY, [*parameters.overview(TINY), WhatIf(Parameter("price"), 0.5)])
    swings = swings_of(best)
    assert (swings[0].sweep.title, swings[0].size) == ("Prices", near(0.2 * 225 * 40))
    assert [swing.sweep.parameter.what for swing in swings][-1] == "freight"
    assert overview_sentences(swings)[0].startswith("The result depends most on prices")
    assert overview_sentences(swings[1:])[0].startswith("Of the factors tried")
    prices = next(each for each in sweeps_of(best) if each.parameter.what == "price")
    assert [point.value for point in prices.points] == [0.5, 0.8, 1, 1.2]
    assert (prices.letters[0], prices.letters[2]) == ("B", "A")
    assert prices.points[0].design_text == "Open nothing" and prices.points[0].regret > 0


def test_a_value_that_cannot_be_solved_fails_alone_and_is_not_called_impossible():
    best = explored("sweep", TINY, [WhatIf(Parameter("demand"), value) for value in (-1.0, 2.0)])
    assert [run.status for run in best.what_ifs] == ["failed", "optimal"]
    assert "not possible" not in " ".join(sweeps_of(best)[0].sentences)


def test_a_worker_passes_on_each_what_if_with_its_accounts_and_no_plan():
    asked, heard = WhatIf(Parameter("freight"), 2.0), []
    job = Job(SWEEP, TINY, EXACT, what_ifs=(asked,), about=solve(TINY, EXACT))
    run_job(job, lambda _: None, threading.Event(), heard.append)
    (run,) = heard
    assert (run.what_if, run.plan) == (asked, None) and len(run.accounts_by_period) == 3
    assert run.unchanged == near(3150 - 450)


@pytest.mark.parametrize(
    ("what", "item", "place", "message"),
    [
        ("frieght", None, None, "Did you mean freight?"),
        ("demand", "Stol", None, "Did you mean Stool?"),
        ("demand", None, "North", "North is not a market"),
        ("max_plants", "Stool", None, "is a setting"),
        ("distance_unit", None, None, "not something that can be varied"),
    ],
)
def test_what_cannot_be_varied_is_refused(what, item, place, message):
    with pytest.raises(InputError, match=message):
        checked_parameter(TINY, what, item, place)
