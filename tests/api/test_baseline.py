"""The baseline, the split of the saving and the calibration, from the library and the commands."""

import json

import pytest
from openpyxl import load_workbook

from api import project as projects
from api.calibrating import calibrate
from api.chains import InputWarning, load, save
from api.studies.baseline import baseline
from api.studies.savings import savings
from cli.app import main
from domain.data.chain import make_row
from domain.data.edits import delete_rows, set_rows
from domain.data.variants import Variant, difference
from domain.project import Project
from storage import api as storage
from tests.domain.baseline.grocer import GROCER, actual, with_more

pytestmark = pytest.mark.filterwarnings("ignore::api.chains.InputWarning")


@pytest.fixture
def project(tmp_path):
    save(GROCER, tmp_path / "grocer.chainplan")
    return projects.open(tmp_path / "grocer.chainplan")


def test_the_saving_splits_in_two_and_stored_runs_are_used_again(project):
    found = project.savings(workers=1)
    costs = [run.expected_cost for run in (found.as_is, found.today, found.best)]
    assert costs == pytest.approx([630, 580, 530])
    parts = {"running_better": 50, "changing_sites": 50, "total": 100, "probability_compared": 1}
    assert (found.saving, found.split) == (pytest.approx(50), pytest.approx(parts))
    assert "running today's sites better saves 50, and changing them saves 50" in repr(found)
    ids = [run.id for run in project.runs]
    assert project.savings(workers=1).to_dict()["as_is"]["id"] == found.as_is.id
    assert project.baseline().as_is.id == found.as_is.id
    assert [run.id for run in project.runs] == ids
    assert (project.best().id, project.best(today=True).id) == (found.best.id, found.today.id)

    project.report(path := project.path.with_suffix(".xlsx"))
    book = load_workbook(path, read_only=True)
    assert list(book["Saving in two parts"].values)[-1] == ("Expected cost", 630, 580, 530, 50, 50)
    assert list(book["Baseline"].values)[-1][:3] == ("In all", 320, 320)
    book.close()

    stored = storage.load(project.path).project
    edited = stored.with_chain(GROCER.with_cell("actuals", 1, "quantity", 75.0), None)
    storage.save(edited, project.path, None, True)
    assert [run.outdated for run in project.runs] == [False, True, False]
    assert project.savings(workers=1).split["running_better"] == pytest.approx(100)
    assert len(project.runs) == 4


def test_a_project_offers_the_functions_that_make_a_new_study(project):
    assert project.calibrate().rows("factors") == calibrate(GROCER).rows("factors") != ()
    assert len(project.add("number-of-sites", at_most=1).rows("limits")) == 1
    assert project.locate().names("markets") == GROCER.names("markets")


def test_the_network_as_it_runs_is_neither_the_best_nor_todays(project):
    as_is = project.evaluate(as_is=True, workers=1)
    assert (project.best(), project.best(today=True)) == (None, None)
    assert project.evaluate(today=True, workers=1).expected_cost == pytest.approx(580)
    assert project.evaluate(as_is=True, workers=1).expected_cost == as_is.expected_cost


def test_the_split_is_over_the_scenarios_in_which_all_three_can_be_operated():
    chain = with_more(GROCER, "scenarios", {"scenario": "Usual"}, {"scenario": "Boom"})
    chain = with_more(chain, "factors", {"applies_to": "demand", "scenario": "Boom", "factor": 2.0})
    found = savings(chain.with_cell("capacity_levels", 1, "capacity", 100.0), workers=1)
    parts = {"running_better": 50, "changing_sites": 50, "total": 100, "probability_compared": 0.5}
    assert (found.saving, found.split) == (pytest.approx(150), pytest.approx(parts))
    assert "The network as it runs cannot be operated in Boom (chance 50%)" in repr(found)


def test_savings_goes_on_without_actuals_that_it_cannot_follow():
    found = savings(GROCER.with_rows("actuals", [actual("Mid", "Ayr", 1.0)]), workers=1)
    assert (found.as_is, found.split, found.saving) == (None, None, pytest.approx(50))
    assert "actuals, row 1, column origin" in found.reasons["split"]


def periods(*lengths):
    rows = [make_row("periods", period=f"P{at}", years=each) for at, each in enumerate(lengths, 1)]
    return GROCER.with_rows("periods", rows)


@pytest.mark.parametrize(
    ("chain", "demand", "modelled", "said"),
    [
        (periods(1.0, 1.0), 1.1, 352, "ships in P1."),
        (periods(0.5, 0.5, 0.5), 0.55, 352, "ships in P1 to P2."),
        (periods(5.0), 5.0, 320, "ships in a year of P1."),
        (periods(0.25), 0.25, 320, "ships in a year of P1."),
        (periods(0.5, 0.5, 0.5, 1.0), 1 / 3, 320, "ships in P1 to P3, the time whose demand"),
    ],
)
def test_the_actuals_are_set_against_the_time_that_they_cover(chain, demand, modelled, said):
    chain = with_more(chain, "factors", {"applies_to": "demand", "factor": demand})
    found = baseline(chain, workers=1)
    assert found.total["volume_modelled"] == pytest.approx(modelled)
    assert found.total["freight_modelled"] == pytest.approx(530)
    assert said in repr(found)


def test_what_the_actuals_do_not_say_is_not_compared():
    rows = actual("North", "Ayr", 75.0, 100.0), actual("South", "Ayr", 25.0)
    found = baseline(GROCER.with_rows("actuals", rows), workers=1)
    north, south = found.sites
    assert (north["freight_paid"], north["freight_modelled"]) == (100, 75)
    assert (south["volume_modelled"], south["freight_modelled"]) == (pytest.approx(25), None)
    assert "The network as it runs also ships 220 units" in repr(found)
    assert "All its freight in that time is 530, of which 455 is on routes" in repr(found)


def test_the_commands_calibrate_and_then_agree(project, capsys):
    path, out = str(project.path), str(project.path.with_name("fitted.xlsx"))
    assert main(["calibrate", path, "--by-site", "-o", out, "--json"]) == 0
    document = json.loads(capsys.readouterr().out)
    assert (document["freight_before"], document["freight_paid"]) == (530, 540)
    assert load(out) == calibrate(GROCER, by_site=True)
    assert main(["evaluate", out, "--as-is", "--json", "--workers", "1"]) == 0
    cost = json.loads(capsys.readouterr().out)["expected_cost"]
    assert cost == pytest.approx(100 + 540, rel=1e-3)
    assert main(["baseline", out, "--workers", "1"]) == 0
    assert capsys.readouterr().out.startswith("The modelled freight agrees with what was paid")


def test_actuals_follow_a_rename_a_deletion_and_a_variant():
    renamed = set_rows(GROCER, "markets", {0: make_row("markets", market="Alloa")}).chain
    assert renamed.column("actuals", "market") == ["Alloa", "Alloa", "Bath", None, None]
    assert delete_rows(GROCER, "plants", [1]).rows("actuals") == tuple(
        GROCER.rows("actuals")[at] for at in (1, 2, 4)
    )
    variant = Variant("More", difference(GROCER, GROCER.with_cell("actuals", 0, "quantity", 9.0)))
    followed = variant.following_rename("markets", "Ayr", "Alloa").apply(renamed)
    assert followed.column("actuals", "quantity") == [9, 25, 60, 75, 85]


def test_a_variant_that_replaces_the_calibrated_factor_is_named(tmp_path):
    dearer = with_more(GROCER, "factors", {"applies_to": "freight", "factor": 1.5})
    variants = (Variant("Dear fuel", difference(GROCER, dearer)),)
    storage.save(Project(GROCER, variants), path := tmp_path / "p.chainplan", None, False)
    with pytest.warns(InputWarning, match="In Dear fuel, the variant's own factor"):
        calibrate(path)
