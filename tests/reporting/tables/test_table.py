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


def test_columns_are_picked_added_and_turned_into_rows():
    assert TABLE.only("Share", "Missing", "").texts()[:2] == [["Share", ""], ["25%", "North"]]
    noted = TABLE.with_column(ResultColumn("Note"), ["new"])
    assert [row[-1] for row in noted.rows] == ["new", None, None]
    assert TABLE.transposed().rounded().texts() == [
        ["", "North", "South", "Total"],
        ["Spend", "1,235", "", "1,235"],
        ["Share", "25%", "75%", ""],
    ]
