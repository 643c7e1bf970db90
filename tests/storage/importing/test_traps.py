"""Files that would solve to a wrong answer if a word or a file were passed over."""

import zipfile

import pytest
import xlwt

from domain.data.chain import Chain
from domain.examples import build
from domain.results.run import SolveSettings
from solver.api import solve
from storage.api import NumberFormat, read_pasted
from storage.importing.choices_and_result import Choices
from storage.importing.pipeline import interpret
from storage.importing.remembered_choices import recalled, to_remember
from storage.importing.source_files import survey
from tests.storage.helpers import chain_in, folder, notes_on, refusal, workbook
from tests.storage.other_workbooks import zipped
from tests.support import shared_data

MATRIX = "origin,Rome\nMill,9"
ROUTE = "origin,market,{},{}\nMill,Rome,2000,3"


def cost_of(path):
    return -solve(chain_in(path), SolveSettings(workers=1)).objective


@pytest.mark.parametrize(
    "sheet",
    [
        f"Rates in cents per firkin\n{MATRIX}",
        f"Delivery rates (pence/litre)\n{MATRIX}",
        f"Rates c/gal\n{MATRIX}",
        f"Costs per 100 lb\n{MATRIX}",
        f"Freight cost: c/kg\n{MATRIX}",
        f"Rates - centimes per case\n{MATRIX}",
        f"{MATRIX}\n\nAll rates are in cents",
        "cents per drum,Rome\nMill,9",
        "origin,market,cost (ct/gal)\nMill,Rome,9",
        "origin,market,costCents\nMill,Rome,9",
    ],
)
def test_cents_are_applied_whatever_they_are_per(read, sheet):
    found = read(deliveries=sheet)
    assert found["deliveries"] == "Mill Rome 0.09"
    assert "divided by 100" in found.notes


@pytest.mark.parametrize(
    ("sheet", "word"),
    [
        (f"Rates in cents per firkin\n{MATRIX}", "firkin"),
        (f"Rates in guilders\n{MATRIX}", "guilders"),
        (f"Carrier's rates per hundredweight\n{MATRIX}", "hundredweight"),
        (f"Costs x 10\n{MATRIX}", "x 10"),
        (f"Rates by the pallet\n{MATRIX}", "pallet"),
        (f"Rates (florins)\n{MATRIX}", "florins"),
        (f"Rates agreed in May; pence throughout\n{MATRIX}", "pence"),
        (f"{MATRIX}\n\nFigures in grand", "grand"),
        ("origin (shillings),Rome\nMill,9", "shillings"),
        (ROUTE.format("distance (leagues)", "distance_cost"), "leagues"),
        (ROUTE.format("distance (hours)", "distance_cost"), "hours"),
    ],
)
def test_a_word_that_may_be_a_unit_is_queried(read, sheet, word):
    assert word in read(deliveries=sheet).notes


@pytest.mark.parametrize(
    "sheets",
    [
        {"deliveries": f"Delivery rates per market\n{MATRIX}"},
        {"deliveries": f"Rates per unit\n{MATRIX}"},
        {"markets": "Markets in Europe\n\nmarket\nRome"},
        {"demand": "Our forecast (base case)\n\nproduct,quantity\nPan,5"},
    ],
)
def test_a_plain_title_is_not(read, sheets):
    assert read(**sheets).notes == ""


def test_demand_in_money_is_queried(read):
    assert "is not a unit of quantity" in read(demand="product,quantity (EUR)\nPan,5").notes


def test_per_cent_is_a_share(read):
    assert read(source_costs="site,availability (per cent)\nMill,50")["source_costs"] == "Mill 0.5"


def test_an_unknown_word_in_a_cell_format_is_queried(tmp_path):
    def touch_up(book):
        book["demand"]["B2"].number_format = '0 "bales"'

    path = workbook(tmp_path, touch_up, demand=[["product", "quantity"], ["Pan", 5]])
    assert "“bales” is not a known unit" in notes_on(path)


@pytest.mark.parametrize(
    ("unit", "sheet", "rate_and_distance"),
    [
        ("km", ROUTE.format("Distance (metres)", "distance_cost"), (3, 2)),
        ("km", ROUTE.format("Metres", "distance_cost"), (3, 2)),
        ("km", ROUTE.format("distance_m", "distance_cost"), (3, 2)),
        ("km", ROUTE.format("distance in meters", "distance_cost (EUR per metre)"), (3000, 2)),
        ("km", ROUTE.format("distance [nautical miles]", "distance_cost"), (3, 3704)),
        ("km", "Distances in m\n" + ROUTE.format("distance", "distance_cost"), (3, 2)),
        ("km", "Distances in metres\norigin,Rome\nMill,2000", (None, 2)),
        ("mi", ROUTE.format("distance (feet)", "distance_cost"), (3, 2000 / 5280)),
    ],
)
def test_a_length_is_converted_to_the_studys_unit(read, unit, sheet, rate_and_distance):
    found = read(settings=f"key,value\ndistance_unit,{unit}", deliveries=sheet)
    [row] = found.chain.records("deliveries")
    assert (row["distance_cost"], row["distance"]) == pytest.approx(rate_and_distance)
    assert f"to {unit}." in found.notes


@pytest.mark.parametrize(
    "header",
    [
        "siteID,capacity,fixedCosts",
        "FACILITYID,MaxCapacity,Fixed operating costs",
        "plantname,capacityUnits,fixed_overhead",
        "warehouse_key,capacity,fixed_charge",
        "DCCode,Capacity,Fixed annual cost",
    ],
)
def test_headers_as_a_database_spells_them(tmp_path, header):
    sites = f"{header}\nA,50,10\nB,50,300"
    costs = "origin,Rome\nA,5\nB,1"
    path = folder(
        tmp_path, facilities=sites, customers="Customer,Demand\nRome,20", deliveries=costs
    )
    assert cost_of(path) == pytest.approx(110)


def test_an_ignored_figure_in_a_list_is_told_what_it_could_be_called(read):
    notes = read(plants="plant,capacity,Upkeep\nMill,5,70").notes
    assert "“Upkeep” was ignored" in notes
    assert "running_cost" in notes


def test_suppliers_are_the_plants_of_a_study_that_has_none(tmp_path):
    sheets = {"vendors": "Vendor,Capacity\nA,10\nB,30", "clients": "Client,Demand\nRome,25"}
    assert chain_in(folder(tmp_path, **sheets)).names("vendors") == ["A", "B"]
    path = folder(tmp_path, shipping="Supplier,Customer,Cost\nA,Rome,1\nB,Rome,2")
    assert cost_of(path) == pytest.approx(10 + 2 * 15)
    assert "was read as plants" in notes_on(path)


def test_a_second_list_of_sites_can_open_without_figures(tmp_path):
    path = folder(
        tmp_path,
        factories="Factory,Capacity\nMill,90",
        hubs="Hub\nShed",
        customers="Customer,Demand\nRome,10",
        lanes="From,To,Cost\nMill,Shed,1\nShed,Rome,2\nMill,Rome,7",
    )
    assert cost_of(path) == pytest.approx(30)


def test_deliveries_with_only_a_header_are_queried(read):
    found = read(prices="price\n5", deliveries="origin,market,unit_cost")
    assert "has only its header, so all deliveries are free" in found.notes


@pytest.mark.parametrize(
    ("name", "content", "is_named"),
    [
        ("demand v2.txt", "", True),
        ("new_Prices.json", "[]", True),
        ("export.dat", "product;quantity\nPan;5", True),
        ("README.txt", "Sent on 3 May.\nAsk Kim about row 7, 8 and 9.\nThanks", False),
        ("demand map.png", "", False),
    ],
)
def test_a_file_that_may_hold_a_table_is_named(tmp_path, name, content, is_named):
    (folder(tmp_path, periods="period\n2027") / name).write_text(content)
    assert (name in notes_on(tmp_path)) == is_named


def old_workbook(path, formula):
    book = xlwt.Workbook()
    book.add_sheet("notes")
    sheet = book.add_sheet("periods")
    for at, row in enumerate([("period", "budget"), ("2027", xlwt.Formula(formula))]):
        for column, cell in enumerate(row):
            sheet.write(at, column, cell)
    book.save(path / "book.xls")
    return path / "book.xls"


@pytest.mark.parametrize("formula", ["10*3", "SUM(D1:D4)", "D1"])
def test_a_formula_without_a_value_is_refused_in_an_xls(tmp_path, formula):
    said = refusal(old_workbook(tmp_path, formula))
    assert "periods, row 2, column budget: The cell holds a formula with no saved value" in said


def test_a_formula_may_give_an_empty_text(tmp_path):
    assert chain_in(old_workbook(tmp_path, 'IF(D1>0;D1;"")')).column("periods", "budget") == [None]


def test_a_leftover_macro_sheet_is_passed_over(tmp_path):
    with zipfile.ZipFile(workbook(tmp_path, periods=[["period"], ["2027"]])) as book:
        parts = {name: book.read(name) for name in book.namelist()}
    leftover = b'<sheets><sheet name="Module1" sheetId="9" state="veryHidden" r:id="" xmlns:r="r"/>'
    parts["xl/workbook.xml"] = parts["xl/workbook.xml"].replace(b"<sheets>", leftover)
    assert chain_in(zipped(tmp_path / "old.xlsx", parts)).names("periods") == ["2027"]


@pytest.mark.parametrize(("name", "titles"), [("dump", 3), ("dump", 0), ("dump_june", 2)])
def test_a_remembered_header_is_found_under_other_titles(tmp_path, name, titles):
    def export(name, titles):
        path = tmp_path / f"{name}.csv"
        path.write_text("Run,by,Kim,at,noon\n" * titles + "MATNR,KUNNR,MENGE\nStool,Paris,7")
        return survey(path)

    columns = {("dump.csv", at): to for at, to in enumerate(("product", "market", "quantity"))}
    choices = Choices({"dump.csv": "demand"}, columns, headers={"dump.csv": 2})
    remembered = to_remember({}, choices, interpret(export("dump", 1), choices))
    later = export(name, titles)
    found = interpret(later, recalled(remembered, later, Choices()))
    assert found.apply(Chain()).column("demand", "quantity") == [7]


def test_pasted_cells_need_not_have_the_main_figure():
    block = [["Product", "Market", "Shortage cost"], ["Stool", "Paris", "9"]]
    found = read_pasted(block, "demand", build("tiny"), NumberFormat.POINT)
    assert found.ok
    assert found.given["demand"] == {"product", "market", "shortage_cost"}


@pytest.mark.parametrize(
    ("case", "cost"),
    [
        ("cents-in-title", 1180),
        ("distance-in-metres", 8600),
        ("fixed-operating-cost", 19_000),
        ("warehouseID-header", 19_000),
        ("suppliers-only", 500),
        ("warehouses-never-open", 200),
    ],
)
def test_known_traps_give_their_right_values(case, cost):
    assert cost_of(shared_data(f"faults/traps/{case}")) == pytest.approx(cost)
