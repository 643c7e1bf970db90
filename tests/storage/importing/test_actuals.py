"""The table `actuals`, and the users' own sheets that have its name."""

import pytest

from tests.storage.helpers import folder
from tests.storage.importing.conftest import LISTS, Read

OWN = {
    "accounts": "Month,Account,Budget,Actual\nJan,Freight,100,120",
    "production": "Item,Plant,Month,Quantity\nPan,Mill,Jan,90\nPan,Mill,Feb,50",
    "a log": "Date,Item,Origin,Customer,Quantity\n1 May,Pan,Mill,Rome,9\n2 May,Pan,Mill,Rome,9",
    "one column of ends": "Item,Origin,Destination,Quantity\nPan,Mill,Rome,9\nPan,Mill,Oslo,9",
    "names that this study does not use": "item,origin,destination,quantity\nSKU1,DE01,C001,9",
}


def read_actuals(tmp_path, text):
    return Read(folder(tmp_path, **LISTS, actuals=text))


@pytest.mark.parametrize("case", OWN)
def test_a_users_own_sheet_is_left_alone_with_a_warning(tmp_path, case):
    found = read_actuals(tmp_path, OWN[case])
    assert found["actuals"] == ""
    assert "does not seem to be part of the study, and was ignored" in found.notes


def test_a_blank_end_means_neither_each_one_nor_the_one_above(tmp_path):
    header = "item,origin,destination,market,quantity,freight"
    found = read_actuals(
        tmp_path, f"{header}\nPan,Mill,Shed,,9,\nPan,Shed,,Rome,4,7\nPan,Shed,,Oslo,5,"
    )
    assert found["actuals"] == "Pan Mill Shed 9; Pan Shed Rome 4 7; Pan Shed Oslo 5"
    assert "actuals" not in found.notes + found.errors


def test_a_planners_words_are_understood(tmp_path):
    found = read_actuals(tmp_path, "Product,From,Customer,Volume,Freight paid\nPan,Mill,Rome,9,20")
    assert found.chain.rows("actuals") == (("Pan", "Mill", None, "Rome", 9, 20),)
