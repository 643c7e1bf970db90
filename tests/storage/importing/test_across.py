"""Names across the columns: matrices, and headers of one or two rows."""

import pytest

from domain.data import limits
from domain.data.problems import InputError

PLAN = "Pan Rome 2027 Calm 1; Pan Rome 2028 Calm 2; Pan Rome 2027 Boom 3; Pan Rome 2028 Boom 4"
ACROSS = [
    ("lanes", "origin,Mill,Forge\nMine,1,2\nYard,,3", "Mine Mill 1; Mine Forge 2; Yard Forge 3"),
    ("lanes", ",Mill,Forge\nMine,1,2", "Mine Mill 1; Mine Forge 2"),
    ("lanes", "From \\ To,Shed\nMill,1\nForge,2", "Mill Shed 1; Forge Shed 2"),
    ("lanes", ",Mine,Yard\nMill,1,2", "Mine Mill 1; Yard Mill 2"),
    ("lanes", "to,Mill,Forge\nShed,1,2", "Mill Shed 1; Forge Shed 2"),
    ("lanes", "Freight in 2027\n\nEUR/unit,Mill,Forge\nMine,1,2", "Mine Mill 1; Mine Forge 2"),
    ("deliveries", "Plant,Rome,Oslo\nMill,1,-\nShed,x,0", "Mill Rome 1; Shed Oslo 0"),
    ("deliveries", "Customer,Mill,Shed\nRome,1,2", "Mill Rome 1; Shed Rome 2"),
    ("deliveries", "Where,Mill,Shed\nRome,1,2\nOslo,3,", "Mill Rome 1; Shed Rome 2; Mill Oslo 3"),
    ("deliveries", ",Rome,Oslo,Total\nMill,1,2,3\nTotal,1,2,3", "Mill Rome 1; Mill Oslo 2"),
    ("demand", "SKU,Rome,Oslo\nPan,5,6", "Pan Rome 5; Pan Oslo 6"),
    ("demand", "market,Pan,Pot\nRome,5,6", "Pan Rome 5; Pot Rome 6"),
    ("demand", "product,FY27,2028F\nPan,5,6", "Pan 2027 5; Pan 2028 6"),
    ("demand", "product,Year 2027,Demand 2028\nPan,5,6", "Pan 2027 5; Pan 2028 6"),
    ("demand", "product,All periods,2028\nPan,5,6", "Pan 5; Pan 2028 6"),
    ("demand", "product,market,Calm 2027,Calm 2028,2027 Boom,2028 (Boom)\nPan,Rome,1,2,3,4", PLAN),
    ("demand", ",,Calm,,Boom,\nproduct,market,2027,2028,2027,2028\nPan,Rome,1,2,3,4", PLAN),
    ("demand", "product,market,Calm,,Boom\n,,2027,2028,2027,2028\nPan,Rome,1,2,3,4", PLAN),
    ("demand", ",Rome,Rome\n,2027,2028\nPan,1,2", "Pan Rome 2027 1; Pan Rome 2028 2"),
    ("demand", ",2027,\nproduct,quantity,min_quantity\nPan,5,1", "Pan 2027 5 1"),
    ("bom", "product,Iron,Pot\nPan,2,1", "Pan Iron 2; Pan Pot 1"),
    ("bom", ",Pan,Pot\nIron,2,3", "Pan Iron 2; Pot Iron 3"),
    ("sources", "item,Mill,Forge\nPan,2,3", "Pan Mill 2; Pan Forge 3"),
    ("prices", "product,price,price (Boom)\nPan,5,6", "Pan 5; Pan Boom 6"),
    ("prices", "product,price,Rome\nPan,5,6", "Pan 5"),
    ("scenarios", "scenario,Calm,Boom\nprobability,1,3", "Calm 1; Boom 3"),
]


@pytest.mark.parametrize(("table", "text", "rows"), ACROSS, ids=range(len(ACROSS)))
def test_names_across_give_a_row_for_each_cell(read, table, text, rows):
    assert read(**{table: text})[table] == rows


def test_a_matrix_knows_which_end_is_which(read):
    lanes = read(lanes=",Shed,Forge\nMill,1,2").chain
    assert lanes.column("lanes", "origin") == ["Mill", "Mill"]


def test_a_misspelt_name_across_is_an_error_and_no_lost_column(read):
    assert "Did you mean Oslo?" in read(prices="product,Rome,Osloo\nPan,1,2").errors


def test_halves_of_a_year_stay_apart(read):
    found = read(
        periods="period\n2027 (H1)\n2027 (H2)", demand="product,2027 (H2),2027 H1\nPan,2,1"
    )
    assert found["demand"] == "Pan 2027 (H2) 2; Pan 2027 (H1) 1"


@pytest.mark.parametrize(
    "demand",
    [
        "product,2027 (H1),2027 (H2)\nPan,5,5",
        "product,period,quantity\nPan,2027-01-01,5\nPan,2027-02-01,5\nPan,2027-03-01,5",
    ],
)
def test_parts_of_a_period_are_not_taken_for_the_whole(read, demand):
    with pytest.raises(InputError, match="are not added up"):
        read(demand=demand)


def test_a_matrix_with_too_many_cells_is_refused_before_its_rows_are_made(read, monkeypatch):
    monkeypatch.setattr(limits, "ROWS", 5)
    with pytest.raises(InputError, match="demand: This table has more rows than the limit"):
        read(demand="product,Rome,Oslo,Bern\nPan,1,2,3\nPot,4,5,6")
