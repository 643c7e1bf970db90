"""A planner's own words for tables and columns, and sheets that hold more than one table."""

import pytest

from domain.data.problems import InputError
from domain.examples import build
from domain.project import Project
from solver.chains import solve
from storage.api import save
from tests.storage.helpers import chain_in, folder, notes_on


@pytest.mark.parametrize(
    ("table", "text", "rows"),
    [
        ("sources", "SKU,Supplier,Purchase price\nIron,Mine,4", "Iron Mine 4"),
        ("sources", "Product,Plant,Cost per unit,Price\nPan,Mill,4,4", "Pan Mill 4"),
        ("sources", "item,site,unit_cost,price\nPan,Mill,4,9", "Pan Mill 4"),
        ("lanes", "Supplier,Plant,Freight\nMine,Mill,2", "Mine Mill 2"),
        ("lanes", "Origin plant,Warehouse,Transport cost\nMill,Shed,2", "Mill Shed 2"),
        ("demand", "Article no.,Customer name,Volume\nPan,Rome,5", "Pan Rome 5"),
        ("demand", "product,Gebiet,quantity\nPan,Rome,5\nPan,Oslo,6", "Pan Rome 5; Pan Oslo 6"),
        ("demand", "product,region,quantity\nPan,EMEA,5", "Pan 5"),
        ("plants", "Warehouse,Type\nMill,plant\nShed,depot", "Mill plant; Shed depot"),
        ("bom", "Parent,Child,Qty per unit\nPan,Iron,2", "Pan Iron 2"),
        ("capacity_levels", "Factory,Capacity,Capex\nMill,5,2", "Mill 1 5 2"),
    ],
)
def test_columns(read, table, text, rows):
    assert read(**{table: text})[table] == rows


@pytest.mark.parametrize(
    ("table", "text"),
    [
        ("sources", "item,site,Kosten,holding_cost\nPan,Mill,4,1"),
        ("lanes", "origin,destination,Tarif\nMine,Mill,2"),
        ("deliveries", "origin,market,Tarif\nMill,Rome,2"),
        ("scenarios", "scenario,Gewicht\nCalm,0.3\nBoom,0.7"),
        ("capacity_levels", "plant,level,capacity,Baukosten\nMill,1,5,2"),
    ],
)
def test_a_figure_that_is_missing_while_numbers_are_left_over_is_an_error(read, table, text):
    with pytest.raises(InputError, match=f"{table}, column .* would not be used"):
        read(**{table: text})


def test_numbers_that_only_count_the_rows_are_no_figure(read):
    assert read(sources=",Line ID,item,site\n0,17,Pan,Mill\n1,18,Pot,Mill")["sources"]


def test_a_sheet_of_ones_own_with_a_planners_word_stays_ones_own(read):
    own = {
        "Customers": "customer,phone\nAnn,1",
        "Freight": "carrier,rate\nDHL,2",
        "Depots": "depot\nX",
    }
    found = read(**own)
    assert (found["markets"], found["lanes"]) == ("Rome; Oslo; Bern", "")
    assert found.notes.count("ignored") == 3 and len(found.chain.rows("plants")) == 3


def test_a_file_in_our_own_words_is_read_without_sheets_that_it_does_not_need(tmp_path):
    save(Project(build("tiny")), tmp_path / "t")
    (tmp_path / "t" / "deliveries.csv").unlink()
    folder(tmp_path / "t", Shipping="plant,Paris\nNorth,600", Warehouses="name,capacity\nShed,5")
    assert chain_in(tmp_path / "t") == build("tiny")
    assert notes_on(tmp_path / "t").count("is not needed") == 2


def test_sheets_that_share_a_table(read):
    found = read(
        plants=None,
        items=None,
        Factories="Factory,Capacity\nMill,9",
        Warehouses="Warehouse,Capacity,Fixed cost\nShed,5,2",
        Products="SKU,Price\nPan,8\nPot,9",
        Materials="Material\nIron",
        bom="product,component,quantity\nPan,Iron,1",
        Freight="From,To,Cost per km\nMill,Shed,2\nShed,Rome,3",
        Distances=",Shed,Rome\nMill,10,\nShed,,20",
    )
    assert found["plants"] == "Mill; Shed depot"
    assert found["capacity_levels"] == "Mill 1 9; Shed 1 5 2"
    assert set(found["items"].split("; ")) == {"Pan product", "Pot product", "Iron raw"}
    assert found["prices"] == "Pan 8; Pot 9"
    assert set(found["deliveries"].split("; ")) == {"Shed Rome 3", "Shed Rome 20"}
    assert set(found.chain.column("deliveries", "distance")) == {None, 20}


def test_a_textbooks_three_sheets_solve_as_they_are(read):
    """Made up. 1 alone costs 100 + 10 + 90, 2 alone is too small, and both cost 150 + 10 + 30."""
    found = read(
        {},
        Facilities="ID,Capacity,Fixed cost\n1,50,100\n2,30,50",
        Customers="Customer,Demand\n1,10\n2,30",
        Costs=",1,2\n1,1,3\n2,4,1",
    )
    assert not found.errors and "one product, Goods" in found.notes
    run = solve(found.chain)
    assert run.objective == pytest.approx(-190) and set(run.design.plants) == {"1", "2"}


@pytest.mark.parametrize("cells", ["Total\nPan,Mill,5", "Kosten\nPan,Mill,5 EUR/pc"])
def test_the_only_numbers_of_a_table_are_never_left_over(read, cells):
    with pytest.raises(InputError, match="would not be used"):
        read(sources=f"item,site,{cells}")


def test_years_under_a_foreign_word_are_the_periods(read):
    found = read(demand="product,Jahr,quantity\nPan,2027,1\nPan,2028,2")
    assert found["demand"] == "Pan 2027 1; Pan 2028 2"


def test_demand_that_names_no_product_is_for_the_only_one(read):
    found = read(items="item,kind\nPan,product\nIron,raw", demand="market,quantity\nRome,4")
    assert found["demand"] == "Pan Rome 4"


def test_a_list_of_plants_is_found_under_a_title_and_beside_a_margin(read):
    assert read(plants=",Our sites\n,plant\n,Mill\n,Forge")["plants"] == "Mill; Forge"
