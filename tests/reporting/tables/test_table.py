from reporting.tables.table import ResultColumn, ResultTable, money_column, share_column

TABLE = ResultTable(
    [ResultColumn(""), money_column("Spend"), share_column("Share")],
    [("North", 1_234_567.891, 0.25), ("South", None, 0.75), ("Total", 1_234_567.891, None)],
    "EUR",
    totals=1,
)


def test_records_are_not_rounded_and_leave_the_totals_out():
    assert TABLE.records() == [
        {"Name": "North", "Spend": 1_234_567.891, "Share": 0.25},
        {"Name": "South", "Spend": None, "Share": 0.75},
    ]
    assert TABLE.records(with_totals=True)[-1]["Name"] == "Total"


def test_money_names_its_currency_or_is_rounded_to_one_unit():
    assert TABLE.texts()[:2] == [["", "Spend (EUR)", "Share"], ["North", "1,234,568", "25%"]]
    assert TABLE.rounded().texts()[:3] == [
        ["", "Spend", "Share"],
        ["North", "1,235", "25%"],
        ["South", "", "75%"],
    ]
    assert TABLE.unit.words == "thousands of EUR"
    assert TABLE.rounded().rows == TABLE.rows
