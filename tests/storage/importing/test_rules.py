"""Groups, modes, duties and limits as people save them, and a user's own namesakes."""

import openpyxl
import pytest

from domain.checks import check
from domain.data.chain import Chain, make_row
from domain.data.problems import InputError
from domain.data.tables import TABLES
from domain.examples import build
from domain.project import Project
from storage.api import load, load_tables, save
from tests.storage.helpers import chain_in, folder

RULES = {
    "settings": "key,value\ncurrency,EUR\nWeight unit,tonnes\nCarrying rate (%),20",
    "markets": "Customer,Region,Country\nRome,South,Italy\nOslo,North,Norway\nBern,,Swiss",
    "modes": "mode\nRoad\nAir",
}


def test_planners_words_and_percentages(read):
    found = read(
        **RULES,
        items="Item,Kind,Unit value (EUR),Product family\nPan,product,80,Pans",
        Tariffs="Product,Country,Duty\nPans,Italy,25%",
        Limits="Name,Measure,Within (km),Min share (%)\nNear,Deliveries,500,95",
        lanes="From,To,Transport mode,Cost,Lead time (days)\nMill,Shed,Air,4,2",
    )
    assert found["markets"].startswith("Rome South Italy")
    assert found["items"] == "Pan product Pans 80" and found["duties"] == "Pans Italy 0.25"
    assert found["limits"] == "Near deliveries 500 0.95" and found["lanes"] == "Mill Shed Air 4 2"
    assert found.chain.setting("carrying_rate") == 0.2 and found.chain.weight_unit == "t"
    assert "ignored" not in found.notes and "unit that is known" not in found.notes


@pytest.mark.parametrize(
    ("header", "column", "value"),
    [
        ("Emissions (kg CO2e per tkm)", "emissions", 48),
        ("CO₂e (g/tonne-km)", "emissions", 0.048),
        ("Emissions kg CO2e / kg / mi", "emissions", 48_000 / 1.609344),
        ("Cost per trip (EUR)", "trip_cost", 48),
        ("Cost (EUR per trip)", "trip_cost", 48),
        ("Load (kg)", "load", 0.048),
        ("Transit time (hours)", "transit_days", 2),
        ("Speed (km/day)", "speed", 48),
    ],
)
@pytest.mark.parametrize(("table", "key"), [("modes", "Mode"), ("lanes", "Transport mode")])
def test_units_are_converted_to_the_studys(tmp_path, table, key, header, column, value):
    files = RULES | {table: f"{key},{header}\nRoad,48"}
    assert chain_in(folder(tmp_path, **files)).column(table, column) == [pytest.approx(value)]


def test_a_speed_by_the_hour_is_queried(read):
    found = read(**RULES | {"modes": "Mode,Speed (km/h)\nRoad,70"})
    assert found["modes"] == "Road 70" and "Convert them to km per day" in found.notes


def test_a_rate_card_may_be_a_matrix(read):
    found = read(
        **RULES, rate_cards="Mode,Up to distance (km),up to 500 kg,2,over 2 t\nRoad,300,9,8,7"
    )
    assert found["rate_cards"] == "Road 300 0.5 9; Road 300 2 8; Road 300 7"


def test_a_mode_that_tells_rows_apart_is_no_guess(read):
    found = read(**RULES, lanes="origin,mode,unit_cost\nMill,Road,1\nMill,Air,2")
    assert found["lanes"] == "Mill Road 1; Mill Air 2" and "as mode" not in found.notes


def test_groups_may_run_across(read):
    found = read(**RULES, groups="Group,Member\nEU,Italy", deliveries="From,EU,North\nShed,4,7")
    assert found["deliveries"] == "Shed EU 4; Shed North 7"


def test_a_column_of_regions_beside_the_customers_is_only_a_remark(read):
    found = read(**RULES, demand="SKU,Customer,Region,Demand\nPan,Rome,South,5")
    assert found["demand"] == "Pan Rome 5"


OWN = {
    "mode": {"lanes": "origin,mode,unit_cost\nMill,truck,1"},
    "words under value": {"items": "item,kind,value\nPan,product,8\nPot,product,9\nIron,raw,tbd"},
    "negative emissions": {"sources": "item,site,emissions\nPan,Mill,-3"},
    "costs by the trip": {"lanes": "origin,unit_cost,Load,Min charge\nMill,1,20,300"},
    "limits": {"Limits": "Limit,Measure,Max\nSpeed,km/h,90"},
    "notes on limits": {"limits": "topic,text\nScope,Europe only"},
    "groups": {"groups": "group,member\nSteering,Ann"},
    "modes": {"Modes": "Mode,Contact,Cost\nTruck,Ann,4"},
    "costs of modes": {"modes": "mode,cost\nTruck,4"},
    "duties": {"Duties": "Destination,Rate\nAtlantis,0.2"},
    "freight tariffs": {"Tariffs": "Origin,Destination,Rate\nMill,Rome,4"},
    "rate cards": {"Rate cards": "Mode,Cost\nTruck,4"},
}


@pytest.mark.parametrize("case", OWN)
def test_a_namesake_is_left_alone_with_a_warning(read, case):
    found = read(**OWN[case])
    assert "does not seem to be part of the study, and was ignored" in found.notes
    for name, table in TABLES.items():
        new = [each.name for each in table.columns if each.since > 5]
        assert not any(any(found.chain.column(name, column)) for column in new)


def test_a_column_of_ones_own_that_fits_brings_no_error(tmp_path):
    save(Project(build("tiny")), tmp_path)
    header, *rows = (tmp_path / "lanes.csv").read_text().splitlines()
    folder(tmp_path, lanes="\n".join([f"{header},speed", *(f"{row},0" for row in rows)]))
    assert not [problem for problem in check(chain_in(tmp_path)) if problem.is_error]


def test_region_still_names_the_markets_and_subtotals_stay_out(read):
    assert read(markets="Region,Latitude\nNorth,60")["markets"] == "North 60"
    found = read(markets=RULES["markets"], demand="product,Rome,South\nPan,5,5")
    assert found["demand"] == "Pan Rome 5"


def test_a_slip_in_our_own_tables_is_kept_for_the_checks(read):
    found = read(limits="limit,measure,max\nCap,trucks,4", lanes="origin,load\nMill,-2")
    assert found["limits"] == "Cap trucks 4" and found["lanes"] == "Mill -2"


SLIPS = {
    "mesure": {"limits": "limit,mesure,max\nCap,depots,4"},
    "column limit": {"limits": "measure,min_share\ndeliveries,0.9"},
    "5OO": {"limits": "Limit,Measure,Within\nNear,deliveries,5OO"},
    "Destinaton": {"duties": "Destinaton,Rate\nItaly,0.1"},
    "Itlay": {"duties": "Destination,Rate\nItlay,0.1"},
    "1O%": {"duties": "Destination,Rate\nItaly,1O%"},
    "sped": {"modes": "mode,distance_cost,sped\nRoad,1,500"},
    "source": {"modes": "mode,distance_cost,speed,source\nRoad,1,500,a quote"},
    "Noway": {"groups": "group,member\nEEA,Noway"},
    "8O": {"modes": "mode\nRoad", "items": "item,kind,value\nPan,product,8O"},
}


@pytest.mark.parametrize("slip", SLIPS)
def test_one_slip_is_named_and_does_not_make_a_sheet_the_users_own(tmp_path, slip):
    try:
        loaded = load(folder(tmp_path, markets=RULES["markets"], **SLIPS[slip]))
        problems = [*loaded.notes, *check(loaded.project.chain)]
    except InputError as error:
        problems = list(error.problems)
    said = " ".join(problem.text for problem in problems)
    assert slip in said and "part of the study" not in said


def test_a_sheet_is_left_alone_for_its_true_cause(tmp_path):
    files = {"markets": RULES["markets"], "duties": "Destination,Rate\nItaly,see annex"}
    assert "has no figures" in " ".join(note.text for note in load(folder(tmp_path, **files)).notes)


def test_a_limit_may_be_called_total_and_add_up_the_others(read):
    rows = "limit,measure,max\nEast,supply,1\nWest,supply,2\nTotal supply,supply,3"
    found = read(limits=rows + "\nNever more than two depots.,depots,2")
    assert len(found.chain.rows("limits")) == 4 and not found.notes


def test_a_programs_own_columns_are_still_ignored():
    tables = {"lanes": [{"mode": "truck", "load": "full", "sped": 3, "unit_cost": 1}]}
    loaded = load_tables(tables)
    assert loaded.project.chain.rows("lanes") == (make_row("lanes", unit_cost=1),)
    assert len(loaded.notes) == 3
    chain = load_tables({**tables, "modes": [{"mode": "truck"}]}).project.chain
    assert chain.column("lanes", "mode") == ["truck"]


def test_exports_fold_away_what_is_not_used(tmp_path):
    chain = build("tiny").with_cell("markets", 0, "postcode", "01234")
    chain = chain.with_cell("lanes", 0, "transit_days", 2.0)
    for form in ("tables", "book.xlsx"):
        save(Project(chain), tmp_path / form)
        assert chain_in(tmp_path / form) == chain
    book = openpyxl.load_workbook(tmp_path / "book.xlsx")
    assert "limits" not in book and not (tmp_path / "tables" / "limits.csv").exists()
    assert [cell.value for cell in book["lanes"][1]][2:4] == ["destination", "period"]
    assert "country" not in [cell.value for cell in book["plants"][1]]
    save(Project(Chain()), tmp_path / "blank.xlsx")
    assert set(TABLES) <= set(openpyxl.load_workbook(tmp_path / "blank.xlsx").sheetnames)


def test_a_save_empties_our_old_groups_but_not_a_users_own(tmp_path):
    tiny = build("tiny")
    save(Project(tiny.with_rows("groups", [("Both", "North")])), tmp_path)
    save(Project(tiny), tmp_path)
    assert chain_in(tmp_path) == tiny
    folder(tmp_path, **OWN["groups"])
    save(Project(tiny), tmp_path)
    assert "Ann" in (tmp_path / "groups.csv").read_text()
