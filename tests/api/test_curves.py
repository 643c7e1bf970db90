"""The trade-off curves, and what dropping a limit saves, on a study worked out by hand."""

import json
from dataclasses import replace

import pytest

from api.chains import save
from api.project import open as open_project
from api.studies.alternatives import alternatives
from api.studies.limits import limits
from api.studies.sweep import sweep
from domain.comparisons.curves import curve_of
from domain.comparisons.frontier import efficient
from domain.comparisons.limit_savings import LimitSaving, limit_savings, summary
from domain.comparisons.parameters import overview, variables_of
from domain.comparisons.study import Study
from domain.comparisons.sweeps import sweeps_of
from domain.data.problems import InputError
from reporting.charts.curves import stacked_costs
from reporting.report.blocks import A4
from reporting.report.content.subject import Subject
from reporting.report.content.what_ifs import sweeps as sweep_pages
from reporting.style import LIGHT
from reporting.tables.curves import curve_table
from solver.what_ifs import limits as dropping
from tests.domain.comparisons.corridor import SERVICE, corridor
from tests.domain.workshop_runs import CHAIN
from tests.solver.what_ifs import explored
from tests.support import reference_optimum
from tests.support.random_rules import random_ruled_network
from tests.support.seeding import seeds

ONE = {"workers": 1, "gap": 1e-7}


def costs(runs):
    return {run.value: run.objective and round(-run.objective, 6) for run in runs}


def curve(runs):
    (found,) = sweeps_of(replace(runs.best, what_ifs=tuple(runs)))
    return curve_of(found)


def count(name, **cells):
    return {"limit": name, "measure": "depots", **cells}


@pytest.mark.parametrize(
    "chain", [corridor(max_depots=1), corridor([count("One", min=1.0, max=1.0)])]
)
def test_a_count_is_exact_whatever_the_study_allows(chain):
    runs = sweep(chain, "depots", **ONE)
    assert costs(runs) == {1: 160, 2: 220, 3: 320}
    said = " ".join(runs.to_dict()["sentences"])
    assert (
        "is ignored here" in said
        and "With 2 depots, the best design would cost 60 EUR more." in said
    )


def test_a_count_keeps_a_limit_on_some_of_the_depots():
    chain = corridor([count("Not there", origin="Middle", max=0.0)])
    assert costs(sweep(chain, "depots", [1, 3], **ONE)) == {1: 170, 3: None}


def test_more_depots_than_the_study_allows_are_not_cut_off_by_its_bound():
    chain = corridor(max_depots=1, carbon_price=100.0)  # by rail: 100 + 80 + 300, or 200 + 40 + 100
    assert costs(sweep(chain, "depots", [1, 2], **ONE)) == {1: 480, 2: 340}


def test_the_bars_and_the_service_of_a_study_of_profit():
    found = curve(sweep(corridor(price=50.0), "depots", **ONE))
    layers, common = stacked_costs(found.found)
    assert common == 0
    assert layers == {"Running": [100, 200, 300], "Deliveries": pytest.approx([60, 20, 20])}
    rows = curve_table(found).records()
    assert [row["Best result"] for row in rows] == pytest.approx([840, 780, 680])
    assert [row["Mean km"] for row in rows] == pytest.approx([300, 100, 100])
    assert "would earn 60 EUR less" in found.sentences[1]


def test_a_service_target_is_the_studys_own_or_is_added():
    own = sweep(corridor([SERVICE]), "service", "0; 50%; 0.9", **ONE)
    assert costs(own) == {0: 160, 0.5: 170, 0.9: 220}
    assert own.to_dict()["sweep"][0]["limit"] == "Service"
    added = sweep(corridor(), "service", **ONE)
    assert added.to_dict()["sweep"][0]["within"] < 300
    assert (added[0].value, costs(added)[0], costs(added)[1]) == (0, 160, 220)


def test_caps_go_down_until_no_design_is_left():
    chain = corridor(
        [SERVICE, {"limit": "Rail", "measure": "deliveries", "mode": "Rail", "max": 10.0}]
    )
    found = costs(sweep(chain, "emissions", **ONE))
    assert (found[2000], found[1600], found[1500], found[1400]) == (220, 228, 230, None)
    assert min(found) == 1400


def test_the_curve_by_price_leaves_the_price_out_of_its_cost():
    found = curve(sweep(corridor(), "carbon_price", [0, 100], **ONE))
    row = curve_table(found).records()[-1]
    figures = [row[title] for title in ("Best result", "Carbon paid", "Without carbon", "CO₂e (t)")]
    assert figures == pytest.approx([340, 100, 240, 1])
    assert "Each tonne avoided costs 16 EUR, apart from the carbon price." in found.sentences[0]


def test_a_factor_takes_groups():
    runs = sweep(corridor(), "demand", [0.0], item="packaging", place="beland", **ONE)
    assert costs(runs) == {0: 110}


@pytest.mark.parametrize(
    ("flags", "reason"),
    [
        ({"vary": "limit"}, "Say which with `limit`"),
        ({"vary": "limit", "limit": "Servic"}, "Did you mean Service"),
        ({"vary": "limit", "limit": "Few"}, "Few has min and max"),
        ({"vary": "limit", "limit": "Service", "values": [95]}, "95 is not a share"),
        ({"vary": "depots", "values": [1.5]}, "not a number of depots"),
        ({"vary": "demand", "limit": "Service"}, "go with"),
        ({"vary": "service", "within": "far"}, "must be a distance"),
        ({"vary": "capacity", "item": "Box", "values": [2]}, "the same for all items"),
    ],
)
def test_a_bad_request_is_refused_before_any_solve(flags, reason):
    with pytest.raises(InputError, match=reason):
        sweep(corridor([SERVICE, count("Few", min=1.0, max=2.0)]), **flags)


def test_only_what_a_study_can_use_is_offered():
    new = {"duty", "carbon", "carbon_price", "limit", "service", "emissions", "depots", "pooling"}
    assert not new & set(variables_of(CHAIN))
    assert new & set(variables_of(corridor())) == {"carbon_price", "service", "emissions", "depots"}
    assert {each.parameter.what for each in overview(corridor())} == {"demand", "freight"}
    for what in ("depots", "service", "emissions", "limit"):
        with pytest.raises(InputError, match="This study"):
            sweep(CHAIN, what)


def test_a_slack_limit_may_still_rule_out_a_better_design():
    # With one depot at 170, this limit is far from reached. Middle would break it, and cost 160.
    slack = {"limit": "Slack", "measure": "deliveries", "origin": "Middle", "max": 15.0}
    best, (saving, idle) = limits(corridor([slack, count("Any", max=3.0)]), **ONE)
    assert not best.limits[0].binds and saving.estimate.found == pytest.approx(10)
    assert idle.run is None and "no design can break it" in idle.sentence


def test_slack_limits_that_cost_nothing_are_settled_by_one_search(monkeypatch):
    searches, search = [], dropping.search
    for module in ("limits", "sweep"):
        counting = lambda *given: searches.append(1) or search(*given)  # noqa: E731
        monkeypatch.setattr(f"solver.what_ifs.{module}.search", counting)
    loose = [{"limit": f"L{n}", "measure": "supply", "max": 30.0 + n} for n in range(3)]
    best = explored("limits", corridor(loose))
    assert len(searches) == 1
    assert summary(best)[0] == "Dropping L0, L1 or L2 would save nothing."


def test_a_limit_with_and_in_its_name_keeps_its_name():
    names = "Spain and Portugal", "Italy"
    loose = [{"limit": name, "measure": "supply", "max": 30.0} for name in names]
    said = summary(explored("limits", corridor(loose)))[0]
    assert said == "Dropping Spain and Portugal or Italy would save nothing."


def test_a_saving_has_the_range_that_the_gaps_leave():
    best, (saving,) = limits(corridor([SERVICE]), **ONE)
    assert saving.text() == "60"
    unproved = LimitSaving(
        "Service", replace(best, bound=-200.0), replace(saving.run, bound=-150.0)
    )
    assert unproved.text() == "40 to 70"


def test_with_no_design_it_says_which_limit_to_drop():
    found = limits(corridor([SERVICE, count("One", max=1.0)]), **ONE)
    assert found.best.status == "infeasible"
    assert [each.run.expected_cost for each in found.limits] == pytest.approx([160, 220])
    assert json.loads(json.dumps(found.to_dict()))["limits"][0]["saving"] is None


def test_an_alternative_that_a_limit_forbids_is_firm():
    chain = corridor([count("Not there", origin="Middle", max=0.0), count("One", min=1.0, max=1.0)])
    calls = {call.site: call for call in alternatives(chain, **ONE).alternatives}
    assert (calls["Middle"].run.status, calls["Middle"].verdict) == ("infeasible", "Firm")
    assert calls["West"].loss == calls["East"].loss == pytest.approx(0)


def test_curves_and_savings_are_stored_with_their_indicators(tmp_path):
    save(corridor([SERVICE]), path := tmp_path / "study.chainplan")
    project = open_project(path)
    project.limits(**ONE)
    project.sweep("service", [0.5], within=300, **ONE)
    project.sweep("limit", [0.5], limit="service", **ONE)
    (best,) = open_project(path).runs
    assert [each.text() for each in limit_savings(best)] == ["60"]
    added, own = sweeps_of(best)
    assert (added.title, own.title) == ("Target within 300 km", "Service")
    run = own.points[0].run
    assert (run.plan, run.emissions, run.service.distance.mean) == (None, 7000, 350)


@pytest.mark.parametrize("seed", seeds(4, 80))
def test_each_saving_agrees_with_the_reference(seed):
    chain = random_ruled_network(seed)
    optimum, rows = reference_optimum(chain), chain.rows("limits")
    for at, saving in enumerate(limit_savings(explored("limits", chain))):
        freed = reference_optimum(chain.with_rows("limits", rows[:at] + rows[at + 1 :]))
        found = saving.run.objective if saving.run else optimum
        assert found == (None if freed is None else pytest.approx(freed, rel=1e-5, abs=0.05))


def test_the_frontier_lists_a_design_once():
    run = explored("limits", corridor([SERVICE]))

    pooled = run.chain.with_cell("plants", 1, "stock_value", 100.0)

    def priced(*profits):
        results = (replace(run.scenarios[0], probability=0.5, profit=each) for each in profits)
        return replace(run, chain=pooled, scenarios=tuple(results))

    bold, safe = priced(-100, -200), priced(-102, -199)
    assert efficient([bold, safe]) == (bold,)
    assert len(efficient([bold, replace(safe, design=run.what_ifs[0].design)])) == 2


@pytest.mark.slow
def test_each_curve_has_a_page_that_marks_what_is_not_possible(tmp_path):
    save(corridor([SERVICE]), path := tmp_path / "study.chainplan")
    project = open_project(path)
    for what, values in (("depots", [1, 2]), ("emissions", [500, 1500]), ("service", [0.5])):
        project.sweep(what, values, **ONE)
    (best,) = project.runs
    pages = list(sweep_pages(Subject(Study(best), A4, LIGHT)))
    assert [page.title.removeprefix("The cost against ") for page in pages] == [
        "the number of depots",
        "CO₂, under a cap",
        "the service target",
    ]
    for page in pages[:2]:
        (table,) = page.bottom
        assert [row[-1] for row in table.figures.rows].count("No design meets the limits") == 1


def test_a_count_can_set_the_service_target_aside_and_is_stored_apart(tmp_path):
    save(corridor([SERVICE]), path := tmp_path / "corridor.chainplan")
    project = open_project(path)
    assert costs(project.sweep("depots", [1, 2], **ONE)) == {1: None, 2: 220}
    runs = project.sweep("depots", [1, 2], without_targets=True, **ONE)
    assert costs(runs) == {1: 160, 2: 220}
    said = " ".join(runs.to_dict()["sentences"])
    assert "service target is ignored" in said and "own limit" not in said
    assert len(sweeps_of(open_project(path).runs[0])) == 2
    with pytest.raises(InputError, match="`without_targets` goes with"):
        sweep(corridor(), "freight", [1.1], without_targets=True)
