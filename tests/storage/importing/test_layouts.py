"""Tables as they are typed: names, titles, extra columns, periods across."""

import csv

import pytest

from domain.data.chain import Chain
from domain.examples import build
from domain.project import Project
from storage.api import Choices, TableChange, interpret, load, save
from storage.importing.source_files import survey
from tests.storage.helpers import chain_in, folder, notes_on, refusal, workbook

DEMAND = (
    ("Bike", None, "2027", None, 5.0, None, None),
    ("Bike", None, "2028", None, 7.0, None, None),
)
TYPED = {
    "case and units": "PRODUCT,Period,Quantity (units/year),Min Quantity [t]\n"
    "Bike,2027,5\nBike,2028,7",
    "order": "quantity,period,product\n5,2027,Bike\n7,2028,Bike",
    "unexpected words": "Product name,Year,Qty\nBike,2027,5\nBike,2028,7",
    "extra": ",product,note,period,quantity\n0,Bike,x,2027,5\n,,remark\n1,Bike,,2028,7",
    "title": "Demand\nProduct,all\n\nproduct,period,quantity\n\nBike,2027,5\n,,\nBike,2028,7",
    "units row": "product,period,quantity\n,year,pieces\nBike,2027,5\nBike,2028,7",
    "units in brackets": "product,period,quantity\n(name),[year],[t]\nBike,2027,5\nBike,2028,7",
    "total": "product,period,quantity\nBike,2027,5\nBike,2028,7\nTotal,4055,12",
    "years with decimals": "product,period,quantity\nBike,2027.0,5\nBike,2028.0,7",
    "years as amounts": "product,period,quantity\nBike,2 027,5\nBike,2.028E+03,7",
    "years as dates": "product,period,quantity\nBike,2027-01-01,5\nBike,01.01.2028,7",
    "across": "product,2027,2028,2029,Total\nBike,5,7,,12",
    "across, named": "product,Quantity 2027,quantity (2028)\nBike,5,7",
}


@pytest.fixture(params=["csv", "workbook"])
def write(request, tmp_path):
    def as_workbook(**texts):
        return workbook(tmp_path, **{k: csv.reader(v.splitlines()) for k, v in texts.items()})

    return as_workbook if request.param == "workbook" else lambda **texts: folder(tmp_path, **texts)


@pytest.mark.parametrize("form", TYPED)
def test_typed_forms_give_the_same_rows(write, form):
    path = write(periods="period\n2027\n2028\n2029", demand=TYPED[form])
    assert chain_in(path).rows("demand") == DEMAND


@pytest.mark.parametrize(
    "name", ["BOM", "Bill of Materials", "07_bom", "bom (1)", "My plan - bom", " bom "]
)
def test_names_of_tables(write, name):
    path = write(**{name: "product,component,quantity\nA,B,2"})
    assert chain_in(path).rows("bom") == (("A", "B", 2.0),)


def test_what_is_ignored_is_named(write):
    notes = notes_on(
        write(
            demand="product,senario,owner,quantity\nBike,Low,Ann,5",
            **{"demand (old)": "product,quantity\nBike,9", "senarios": "scenario\nLow"},
        )
    )
    assert "“senario” is not one of this table's, and was ignored. Did you mean scenario?" in notes
    assert "“owner” was ignored" in notes
    assert "demand (old)" in notes
    assert "If it is the table scenarios" in notes


def test_lock_files_and_other_clutter_are_passed_over(tmp_path):
    folder(tmp_path, **{"~$periods": b"\5Ann\0", "._periods": b"\0\5"})
    (tmp_path / "PERIODS.CSV").write_text("period\nA")
    (tmp_path / "README.txt").write_text("About")
    assert chain_in(tmp_path).names("periods") == ["A"]
    assert not notes_on(tmp_path)


def test_several_values_across_named_periods(write):
    path = write(
        periods="period,Y1,Y 2\nbudget,10,20",
        expansions="plant,level,investment Y1,Y1 depreciation,investment_y2\nP,2,5,4,6",
        prices="product,y1,Y 2\nBike,3,4",
    )
    chain = chain_in(path)
    assert chain.rows("periods") == (("Y1", 10, None, None), ("Y 2", 20, None, None))
    assert chain.rows("expansions") == (("P", 2, "Y1", 5, 4), ("P", 2, "Y 2", 6, None))
    assert chain.column("prices", "unit_profit") == [3, 4]


def test_a_title_that_is_also_the_header(write):
    chain = chain_in(write(markets="Markets\nmarket\nRome", plants="Plant\n\nplant\nLyon"))
    assert (chain.names("markets"), chain.names("plants")) == (["Rome"], ["Lyon"])


def test_a_totals_row_is_no_scenario_but_a_vendor_may_be_called_total(write):
    path = write(
        scenarios="scenario,probability\nLow,40%\nHigh,60%\nTotal,100%",
        vendors="vendor,max_materials\nA,1\nB,1\nSum,2",
        sources="item,site\nOil,Sum",
    )
    assert chain_in(path).rows("scenarios") == (("Low", 0.4, None), ("High", 0.6, None))
    assert chain_in(path).names("vendors") == ["A", "B", "Sum"]
    assert "Row 4 adds up" in notes_on(path)


def test_units_that_change_a_number(write):
    path = write(source_costs="item,availability (%),unit cost (k€)\nA,50,1\nB,25%,2")
    assert chain_in(path).column("source_costs", "availability") == [0.5, 0.25]
    assert chain_in(path).column("source_costs", "unit_cost") == [1000, 2000]
    assert "multiplied by 1,000" in notes_on(path)


def test_a_name_that_is_text_is_never_taken_for_another(write):
    path = write(markets="market\n007", prices="market,unit_profit\n7.0,1\n7,1")
    assert chain_in(path).column("prices", "market") == ["7.0", "7"]


def test_a_word_among_prices_is_not_taken_for_a_unit(write):
    path = write(prices="product,unit_profit\n,high\nBike,4")
    assert chain_in(path).column("prices", "unit_profit") == ["high", 4]


def test_settings_are_typed_by_their_keys(write):
    path = write(settings="Key,Value\nName,007\nMax plants,3\nallow_disposal,Y\nINITIAL BUDGET,$5")
    assert dict(chain_in(path).rows("settings")) == {
        "name": "007",
        "max_plants": 3,
        "allow_disposal": "yes",
        "initial_budget": 5,
    }


def test_all_problems_come_at_once(write):
    message = refusal(
        write(
            bom="product,componet,quantity\nA,B,1",
            periods="period,budget,Budget\nA,1,2",
            expansions="plant,level,2027\nP,2,5",
            plants="Our plants\n\nplant,min_usage\nA,1\n\nB,lots",
            markets="market\nA",
            market="market\nB",
        )
    )
    assert "bom, column component: The header (row 1" in message
    assert "periods, column budget: Columns B and C are each meant for it" in message
    assert "“2027” does not say what it holds" in message
    assert "plants, row 6, column min_usage: “lots” is not a number" in message
    assert "each hold this table" in message


def test_rows_are_numbered_as_in_the_file(write):
    loaded = load(write(demand="Title\n\nproduct,2027,2028\nA,1,2\n\nB,3,4"))
    assert [loaded.row_numbers("demand", row) for row in range(4)] == [4, 4, 6, 6]


def test_the_user_can_match_sheets_and_columns(tmp_path):
    rows = [["Export"], [], ["What", "Units", "quantity"], ["Stool", 80, 1]]
    found = survey(workbook(tmp_path, Export=rows, Notes=[["x"]]))
    unmatched = interpret(found)
    assert not unmatched.ok
    assert unmatched.sheets[0].headers == ("What", "Units", "quantity")
    assert unmatched.sheets[0].sample == (("Stool", "80", "1"),)

    columns = {("Export", 0): "product", ("Export", 1): "quantity", ("Export", 2): None}
    matched = interpret(found, Choices({"Export": "demand", "Notes": None}, columns))
    assert not matched.problems
    assert matched.sheets[0].columns == ("product", "quantity", None)
    assert matched.tables == {"demand": (("Stool", None, None, None, 80, None, None),)}


def test_one_file_replaces_one_table_and_says_what_changes(tmp_path):
    tiny = build("tiny")
    folder(tmp_path, export="product,scenario,2027,2028\nStool,,100,60\nStool,High,,250")
    found = interpret(survey(tmp_path / "export.csv"), Choices({"export.csv": "demand"}))
    assert found.changes(tiny) == [TableChange("demand", added=1, removed=1, changed=1, same=1)]
    assert found.apply(tiny) == tiny.with_rows("demand", found.tables["demand"])
    assert found.apply(tiny, only=["prices"]) == tiny


def test_a_lone_file_is_recognised_by_its_columns(tmp_path):
    folder(tmp_path, export="component,product,quantity\nB,A,2")
    assert interpret(survey(tmp_path / "export.csv")).tables == {"bom": (("A", "B", 2),)}


def test_tables_can_come_from_another_project(tmp_path):
    save(Project(build("tiny")), tmp_path / "p.chainplan")
    assert interpret(survey(tmp_path / "p.chainplan")).apply(Chain()) == build("tiny")
