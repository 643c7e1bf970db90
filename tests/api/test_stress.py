"""The stress test and its protection, on a study that can be worked out by hand."""

import json
import re
import threading

import pytest
from openpyxl import load_workbook

from api.chains import InputWarning, save
from api.project import open as open_project
from api.studies.stress import stress
from cli.app import main
from domain.checks import check
from domain.data.chain import make_row
from domain.data.problems import InputError
from solver.stress import sites
from tests.support.mills import MILLS, PEAK
from tests.support.two_depots import two_depots

pytestmark = pytest.mark.filterwarnings(f"ignore::{InputWarning.__module__}.InputWarning")
YEARS = "2027", "2028"


def by_site(chain, **options):
    return {each.site: each for each in stress(chain, workers=1, **options).stress}


def figures(found):
    return pytest.approx((found.loss, found.unserved, found.longest), abs=1e-5)


def with_stock(chain, **cells):
    row = make_row("sources", item="Box", site="Works", unit_cost=1.0, **cells)
    return chain.with_rows("sources", [row])


@pytest.fixture
def project(tmp_path):
    save(two_depots(), tmp_path / "study.chainplan")
    return open_project(tmp_path / "study.chainplan")


def test_each_site_is_lost_in_turn_and_the_worst_comes_first():
    found = by_site(two_depots())
    assert next(iter(found)) == "Works" and set(found) == {"Works", "N", "S"}
    assert figures(found["Works"]) == (2000 - 400, 1.0, 0.0)
    assert figures(found["N"]) == (50 * 2 + 50 * 8, 0.25, 0.0)


def test_the_notes_never_read_as_if_several_sites_were_down_together():
    said = "\n".join(stress(two_depots(shortage_cost=None), workers=1).sentences)
    assert re.search(r"Without \w+, \w+ or \w+, some demand that must be met", said)
    assert "Each of the 3 sites leaves demand unserved when lost: Works (100%)" in said


def test_a_site_with_no_limit_cannot_make_up_for_lost_time():
    assert figures(by_site(two_depots(), share="25%")["Works"]) == (400, 0.25, 0.0)


def test_stock_bridges_an_outage_until_it_runs_out():
    chain = with_stock(two_depots(), initial_stock=50.0)
    assert figures(by_site(chain, share=0.25)["Works"]) == (0, 0, 0.25)
    assert figures(by_site(chain, share=0.5)["Works"]) == (50 * 8, 0.25, 0.25)


def test_stock_is_not_built_up_for_an_outage_that_nobody_expects():
    chain = with_stock(two_depots(periods=YEARS), holding_cost=0.1)
    assert figures(by_site(chain, period=2028)["Works"]) == (1600, 1.0, 0.0)


def test_demand_that_must_be_met_never_makes_a_site_look_harmless():
    result = stress(two_depots(shortage_cost=None), workers=1)
    worst, depot, _ = result.stress
    assert (worst.site, worst.loss, worst.unmet) == ("Works", pytest.approx(-400), pytest.approx(1))
    assert (depot.loss, depot.unserved) == pytest.approx((50 * 2 - 50 * 2, 0.25), abs=1e-5)
    assert result.sentences[0].endswith("that leaves 100% of demand unserved.")
    assert result.tables()["Stress test"][0]["Loss"] is None


def test_single_sourcing_is_lifted_only_while_the_outage_lasts():
    chain = two_depots(single_source="yes", periods=YEARS)
    design = {"plants": {"Works": 1, "N": 1, "S": 1}, "sources": {"Box": ["Works"]}}
    result = stress(chain, design | {"assignments": {"North": "S", "South": "N"}}, share=0.5)
    assert result.relief == pytest.approx(200)
    assert {each.site: each.loss for each in result.stress}["N"] == pytest.approx(250 - 200)


def test_a_share_goes_with_a_site_that_has_a_part_in_it():
    limit = {"limit": "Spread", "measure": "lanes", "for_each": "destination", "max": 120.0}
    assert by_site(two_depots(limits=[limit]))["N"].unserved == pytest.approx(0.4)
    limit = {"limit": "Spread", "measure": "deliveries", "for_each": "origin", "max_share": 0.6}
    found = by_site(two_depots(limits=[limit]))["N"]
    assert (found.unserved, found.breaks_rules) == (pytest.approx(0.25), True)


def test_a_site_that_does_not_stand_yet_is_not_lost():
    peak = {"product": "Box", "period": "2028", "quantity": 200.0}
    chain = two_depots(periods=YEARS, expansions=[{"plant": "Spare", "level": 1, "period": "2028"}])
    chain = chain.with_rows("demand", [*chain.rows("demand"), make_row("demand", **peak)])
    last = stress(chain, workers=1).stress[-1]
    assert (last.site, last.stands, last.loss, last.longest) == ("Spare", 0, 0, None)
    assert by_site(chain, period="2028")["Spare"].loss == pytest.approx(100 * 7)


def test_todays_network_stands_beside_the_design():
    result = stress(MILLS, workers=1)
    today = {each.site: each.unserved for each in result.today}
    assert today == pytest.approx({"Farm": 1.0, "Old": 0.4, "Older": 0.4})
    assert "losing one leaves 100% of demand unserved, against 40%" in " ".join(result.sentences)
    assert any("leave out Peak" in each for each in stress(PEAK, today=True).sentences)


def test_no_verdict_rests_on_a_part_of_the_scenarios(tmp_path, capsys):
    said = " ".join(stress(PEAK, workers=1).sentences)
    assert "Today's figures leave out Peak" in said and "than today's network" not in said
    save(PEAK, tmp_path / "peak")
    main(["stress", str(tmp_path / "peak"), "--today", "--workers", "1"])
    assert capsys.readouterr().out.startswith("Today's network cannot be operated in Peak")


def test_an_idle_source_that_could_not_step_in_is_named():
    said = " ".join(stress(MILLS, workers=1).sentences)
    assert "cannot step in: Grain from Farm. " in said and "no idle sources" not in said
    said = " ".join(stress(MILLS.with_cell("sources", 3, "in_use", None), workers=1).sentences)
    assert "no idle sources, such as Grain from Farm. " in said


def test_demand_that_is_lost_later_is_explained():
    peak = make_row("demand", product="Box", period="2028", quantity=120.0)
    chain = with_stock(two_depots(periods=YEARS), max_volume=220.0)
    result = stress(chain.with_rows("demand", [*chain.rows("demand"), peak]), workers=1)
    assert result.stress[0].unserved_in_all == pytest.approx(1.1)
    assert any(each.endswith("so it can be above 100%.") for each in result.sentences)


def test_a_sole_plant_does_not_hide_that_the_depots_became_more_vulnerable():
    chain = two_depots()
    for row in range(4):
        chain = chain.with_cell("plants", row, "current_level", 1)
    said = "in its depots: at worst, losing one leaves 25% of demand unserved, against 0%."
    assert stress(chain, workers=1).sentences[2].endswith(said)


def test_scenarios_in_batches_give_the_same(monkeypatch):
    whole = by_site(PEAK)
    monkeypatch.setattr(sites, "_CELLS_AT_ONCE", 1)
    for name, found in by_site(PEAK).items():
        assert figures(found) == (whole[name].loss, whole[name].unserved, whole[name].longest)


def test_a_stopped_test_goes_on_and_a_finished_one_is_not_repeated(project):
    stop, stages = threading.Event(), []

    def listen(progress):
        stages.append(progress.stage)
        if "(2 of 3)" in progress.stage and not stages[:-1].count(progress.stage):
            stop.set()

    first = project.stress(stop=stop, on_progress=listen, workers=1)
    assert len(first.stress) == 1 and len(first.untested) == 2
    whole = open_project(project.path).stress(on_progress=listen)
    assert len(whole.stress) == 3 and sum("(1 of 3)" in each for each in stages) == 1
    stages.clear()
    assert project.stress(on_progress=listen).stress == whole.stress
    assert not stages and len(project.runs) == 1
    assert len(project.stress(share=0.5, time_limit=0).untested) == 3


def test_protection_says_what_it_costs_and_saves_and_is_stored(project):
    result = project.stress(protect="n, S", chance="10%", workers=1)
    found = result.to_dict()["protection"]
    assert found["design"]["plants"].keys() == {"Works", "N", "S", "Spare"}
    assert (found["cost"], found["saving"]) == pytest.approx((30, 2 * 0.1 * (500 - 100)))
    assert found["worse"] == [] and "the protection pays, by 50." in " ".join(result.sentences)
    again = open_project(project.path)
    assert list(again.variants) == ["Protected against N and S"] and len(again.runs) == 3
    assert again.best().design == result.run.design
    assert [run.settings.time_limit for run in again.runs] == [None, 60, 60]
    assert again.stress(protect=["N", "S"], chance=0.1).protection == result.protection
    assert len(again.variants) == 1 and len(again.runs) == 3
    assert again.stress().protection is None


def test_a_protection_keeps_the_time_limit_and_says_what_it_did_not_test(project, monkeypatch):
    limits = []

    def with_no_time(chain, run, period, share, time_limit, *others):
        limits.append(time_limit)
        return sites.stress_test(chain, run, period, share, 0 if limits[1:] else None, *others)

    with monkeypatch.context() as patch:
        patch.setattr("solver.api.stress_test", with_no_time)
        result = project.stress(protect="N", chance=0.1, time_limit=50, workers=1)
    assert limits == [50, 50] and [each.site for each in result.protection.outages] == ["N"]
    said = " ".join(result.sentences)
    assert "pays, by 10." in said and "Not tested: Works" in said and "No other" not in said
    assert project.stress(protect="N", chance=0.1, workers=1).protection.untested == ()


def test_a_short_or_rare_outage_is_not_worth_protection():
    found = stress(two_depots(), protect="N", chance=0.1, share=0.5, workers=1)
    assert found.protection.is_unchanged and found.to_dict()["protection"]["saving"] == 0


def test_protection_copes_with_single_sourcing_and_demand_that_must_be_met(tmp_path):
    save(two_depots(shortage_cost=None, single_source="yes"), tmp_path / "a.chainplan")
    project = open_project(tmp_path / "a.chainplan")
    found = project.stress(protect="N,Works", workers=1).protection
    assert found.design.assignments == {"North": "N", "South": "S"}
    assert {each.site: each.unmet for each in found.outages}["N"] == 0
    assert check(project.variants[found.variant]) == check(project.chain)


def test_a_protection_is_not_given_stock_that_foresees_the_outage():
    depots = [make_row("sources", item="Box", site=each, holding_cost=0.01) for each in "NS"]
    chain = two_depots(periods=YEARS)
    chain = chain.with_rows("sources", [*chain.rows("sources"), *depots])
    found = stress(chain, period="2028", protect="N", chance=0.2, workers=1).protection
    assert "Spare" in found.design.plants


@pytest.mark.parametrize("period", YEARS)
def test_a_safety_stock_at_the_lost_site_does_not_rule_that_site_out(period):
    chain = with_stock(two_depots(periods=YEARS), min_stock=20.0, holding_cost=0.1)
    stock = make_row("sources", item="Box", site="N", min_stock=20.0, holding_cost=0.1, force="yes")
    chain = chain.with_rows("sources", [*chain.rows("sources"), stock])
    found = stress(chain, period=period, protect="Works", chance=0.2, workers=1).protection
    assert found.is_unchanged, found.failure


def test_a_protection_keeps_a_later_opening_that_pays_only_in_the_outage():
    chain = two_depots(periods=YEARS, expansions=[{"plant": "Spare", "level": 1, "period": "2028"}])
    found = stress(chain, period="2028", protect="N", chance=0.1, workers=1).protection
    assert "Spare" not in found.design.plants and found.cost == pytest.approx(30)
    assert {each.site: each.loss for each in found.outages}["N"] == pytest.approx(100)


def test_a_protection_that_moves_the_risk_says_so():
    result = stress(MILLS, protect="New", chance=0.5, shortage_cost=5, workers=1)
    assert result.protection.is_unchanged
    levels = [
        make_row("capacity_levels", plant=p, level=1, capacity=200.0, running_cost=c)
        for p, c in (("Works", 0.0), ("N", 300.0), ("Spare", 350.0))
    ]
    chain = two_depots().with_rows("capacity_levels", levels)
    chain = chain.with_rows("plants", [row for row in chain.rows("plants") if row[0] != "S"])
    chain = chain.with_rows("deliveries", [make_row("deliveries", unit_cost=1.0)])
    result = stress(chain, protect="N", chance=0.1, workers=1)
    assert result.to_dict()["protection"]["worse"] == ["Spare"]
    assert any(each.startswith("But losing Spare now leaves 100%") for each in result.sentences)


@pytest.mark.parametrize(
    ("flags", "said"),
    [
        ({"period": "2030"}, "The periods are 2027"),
        ({"share": 0}, "`share` must be"),
        ({"share": "half"}, "`share` must be"),
        ({"chance": 0.1}, "Name the sites"),
        ({"protect": "Nowhere"}, "no plant, depot or vendor Nowhere"),
        ({"protect": "Spare"}, "not a site of this design"),
        ({"protect": "N,S", "chance": 0.6}, "One site is down at a time"),
        ({"today": True}, "No site has a current_level"),
    ],
)
def test_bad_flags_are_explained(flags, said):
    with pytest.raises(InputError, match=said):
        stress(two_depots(), workers=1, **flags)


def test_the_command_and_the_workbook_give_the_same_figures(project, capsys, tmp_path):
    assert main(["stress", str(project.path), "--share", "0.5", "--json", "--workers", "1"]) == 0
    worst = json.loads(capsys.readouterr().out)["stress"][0]
    assert (worst["site"], worst["loss"], worst["unserved"]) == (
        "Works",
        pytest.approx(800),
        pytest.approx(0.5),
    )
    project.report(tmp_path / "report.xlsx")
    rows = list(load_workbook(tmp_path / "report.xlsx")["Stress test"].values)
    assert rows[1][:4] == ("Works", "Plant", pytest.approx(800), pytest.approx(0.5))
