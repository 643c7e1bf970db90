"""Where a table starts and ends, and an account of all that lies outside it."""

import pytest
from openpyxl.worksheet.table import Table

from domain.data.problems import InputError
from tests.storage.helpers import chain_in, notes_on, workbook

YEARS, FUTURES, PANS = "2027 5; 2028 7", "Calm 0.3; Boom 0.7", "Pan Rome 5; Pan Oslo 7"
PRICES = "product,market,price\nPan,Rome,5\nPan,Oslo,7"
AT_SITES, THIRDS = "Pan Mill 1; Pot Mill 5; Iron Mine 2; Iron Yard 3", "A 0.33; B 0.33; C 0.33"
BY_MARKET = "Pan Rome 2027 5; Pan Oslo 2027 7"
LEFT_OUT = [
    ("periods", "period,budget\n2027,5\n2028,7\nKopsumma,12", YEARS, "Row 4 adds up"),
    ("periods", "period,budget\nRazem,12\n2027,5\n2028,7", YEARS, "Row 2 adds up"),
    ("periods", "period,budget\n2027,5\n2028,7\n\nDraft", YEARS, "Row 5 (“Draft”)"),
    ("periods", "period,budget\n2027,5\n2028,7\n\nRate:,1.1", YEARS, "“1.1” (row 5)"),
    (
        "periods",
        "period,budget\n2027,5\nperiod,budget\n2028,7",
        YEARS,
        "Row 3: the header is repeated",
    ),
    ("periods", "period,budget\n------,---\n2027,5\n2028,7", YEARS, "as one header"),
    ("scenarios", "scenario,probability\nCalm,.3\nBoom,.7\n合計,1", FUTURES, "Row 4 adds up"),
    ("scenarios", "scenario,probability\nCalm,.3\nBoom,.7\n\n* agreed in May", FUTURES, "a note"),
    ("prices", f"{PRICES}\nAverage,,6", PANS, "Row 4"),
    ("prices", f"{PRICES}\nPan Summe,,12\nAlles,,12", PANS, "Rows 4 and 5 add up"),
    ("prices", f"{PRICES}\nPrices are net of tax.", PANS, "a note"),
    ("prices", "#,product,market,price\n,Pan,Rome,5\n,Pan,Oslo,7\nTotal,,,12", PANS, "Row 4"),
    ("demand", "product,market,quantity\nPan,Rome,5\nPan,Oslo,7\n,,12", PANS, "Row 4 adds up"),
    ("demand", "product,market,quantity\nPan,Rome,5\n,Oslo,7", PANS, "read as the one above"),
    (
        "sources",
        "site,item,unit_cost\nMill,Pan,1\n,Pot,5\nMine,Iron,2\nYard,Iron,3",
        AT_SITES,
        "above",
    ),
    ("scenarios", "scenario,probability\nA,.33\nB,.33\nC,.33\nΣ,1", THIRDS, "Row 5 adds up"),
    (
        "demand",
        "product,2027\nNorth,\nPan,5",
        "Pan 2027 5",
        "Row 2 (“North”): there are no figures",
    ),
    ("markets", "Bern\nmarket\nOslo\nRome", "Oslo; Rome", "Row 1, above the header"),
    ("demand", "product,2027\nRome,\nPan,5\nOslo,\nPan,7", BY_MARKET, "Rows 2 and 4: read as the"),
    ("prices", "Rome\nproduct,price\nPan,5\n\nOslo\nproduct,price\nPan,7", PANS, "Rows 1 and 5"),
    ("demand", "2027,Rome,Oslo\nPan,5,7", BY_MARKET, "The header says 2027"),
    ("demand", "product (2027),Rome,Oslo\nPan,5,7", BY_MARKET, "The header says 2027"),
    ("demand", "market,Rome,Oslo\nproduct,,\nPan,5,7", PANS, "as one header"),
    ("demand", "Sum of quantity,Labels\nRows,Rome,Oslo,Total\nPan,5,7,12", PANS, "“Total”"),
    ("periods", "period,budget\n2027,\n2028,7\nTotal,7", "2027; 2028 7", "Row 4 adds up"),
    ("prices", f"Uplift,1.05\n\n{PRICES}", PANS, "“1.05” (row 1)"),
    ("prices", f"Prices in the Boom case\n\n{PRICES}", PANS, "“Prices in the Boom case” (row 1)"),
    ("prices", "Pan,Rome,5\nproduct,market,price\nPan,Oslo,7", PANS, "Row 1, above the header"),
]


@pytest.mark.parametrize(("table", "text", "rows", "said"), LEFT_OUT, ids=range(len(LEFT_OUT)))
def test_what_is_no_plain_row_gets_a_word(read, table, text, rows, said):
    found = read(**{table: text})
    assert found[table] == rows
    assert said in found.notes


KEPT = [
    ("scenarios", "scenario,probability\nCalm,.25\nBoom,.25\nUsual,.5"),
    ("periods", "period,budget\n2027,5\n2028,5\n2029,10"),
    ("scenarios", "scenario,probability\nCalm,1\nAverage,1\nBoom,1"),
    ("prices", "product,scenario,price\nPan,Calm,5\nPan,Average,6"),
    ("periods", "period\nYear"),
    ("markets", "market\nRome\nOslo\nRest of the world"),
    ("markets", "market\n\nRome\n\nOslo\n\nBern"),
    ("markets", "market\nRome\nOslo\n's-Hertogenbosch"),
    ("scenarios", "scenario\n-10%\nBase\n+10%"),
    ("periods", "period\n98\n99\n100"),
    ("vendors", "vendor\nMine\nTotal Energies"),
    ("prices", "product,market,unit_profit\n,,5\nPan,Rome,7\nPan,Oslo,8"),
]


@pytest.mark.parametrize(("table", "text"), KEPT, ids=range(len(KEPT)))
def test_sound_rows_that_look_a_little_like_it_stay_without_a_word(read, table, text):
    found = read(**{table: text})
    assert len(found.chain.rows(table)) == len([*filter(None, text.split("\n"))]) - 1
    assert not found.notes


ODD = [
    ("periods", "period\n(year)\n2027\n2028", 2),
    ("periods", "period\n2027\n2028\n2", 4),
    ("periods", "period\n2027\n2028\nCalm", 4),
    ("markets", "market\nName of the market\nRome\nOslo", 2),
    ("markets", "market\nRome\nOslo\nTotal Europe", 4),
    ("markets", "market\nRome\nOslo\nask Anna", 4),
    ("markets", "market\nRome\nOslo\n2 rows", 4),
    ("markets", "market\nRome\nSource: sales", 3),
    ("periods", "period\n2027\n2028\nPrinted 3 Nov", 4),
    ("markets", "market\nRome\nOslo\nRome.", 4),
    ("markets", "market,latitude\nSouth,\nRome,42\nBern,47", 2),
    ("scenarios", "scenario,probability\nCalm,.3\nBoom,.7\n\nVersion,3", 5),
]


@pytest.mark.parametrize(("table", "text", "row"), ODD, ids=range(len(ODD)))
def test_an_odd_name_that_nothing_uses_is_queried(read, table, text, row):
    notes = read(**{table: text}, bom="product,component,quantity\nPan,Iron,2").notes
    assert f"{table}: Row {row} (" in notes and "read as a name" in notes


def test_a_total_that_is_also_listed_as_a_name_is_queried(read):
    found = read(markets="market\nRome\nOslo\nTotal", prices=f"{PRICES}\nPan,Total,12")
    assert "Row 4 adds up the others, but was kept" in found.notes


def test_a_mistyped_name_is_no_total_though_it_adds_up_by_chance(read):
    assert read(prices=f"{PRICES}\nPan,Rmoe,12")["prices"] == f"{PANS}; Pan Rmoe 12"


def test_a_name_after_a_gap_stays_and_is_queried_unless_it_is_used(read):
    markets = "market\nRome\nOslo\n\nBern"
    assert "may be a note" in read(markets=markets).notes
    found = read(markets=markets, prices="market,price\nBern,4")
    assert found["markets"] == "Rome; Oslo; Bern" and not found.notes


@pytest.mark.parametrize("second", ["product,2026,2027", "product,market,period,quantity"])
def test_two_tables_in_a_sheet_are_refused(read, second):
    with pytest.raises(InputError, match="rows 1 and 5 are both headers"):
        read(demand=f"product,market,2027\nPan,Rome,1\n\nOld\n{second}\nPan,Rome,2027,2")


@pytest.mark.parametrize("above", ["Scenario,Boom\n", "scenario,boom"])
def test_a_filter_above_the_table_holds_for_its_rows(read, above):
    found = read(prices=f"{above}\n{PRICES}")
    assert {name.title() for name in found.chain.column("prices", "scenario")} == {"Boom"}
    assert "all rows were read as for" in found.notes


def test_a_spreadsheets_own_range_says_where_its_totals_are(tmp_path):
    def mark(book):
        book["periods"].add_table(Table(displayName="t", ref="A1:B4", totalsRowCount=1))

    path = workbook(tmp_path, mark, periods=[["period", "budget"], ["A", 5], ["B", 7], ["Top", 7]])
    assert chain_in(path).names("periods") == ["A", "B"] and "Row 4" in notes_on(path)


def test_figures_below_a_spreadsheets_own_range_are_queried(tmp_path):
    def mark(book):
        book["prices"].add_table(Table(displayName="t", ref="A1:B2"))

    rows = [["product", "price"], ["Pan", 5], [], ["Pot", 4]]
    assert "Row 4, below the" in notes_on(workbook(tmp_path, mark, prices=rows))


@pytest.mark.parametrize(
    ("table", "text", "said"),
    [
        ("lanes", "from,to,unit_cost\nMine,Mill,1\n,Forge,2", "row 3, column origin: A blank"),
        ("demand", "product,market,2027\nPan,,9\nPan,Rome,1\nPan,Oslo,2", ""),
        ("demand", "product,market,period,quantity\nPan,Rome,2027,1\nPan,,2028,2", "not Rome"),
        ("demand", "product,period,scenario,quantity\nPan,2027,Calm,1\nPot,,Calm,2", ""),
        ("prices", "product,market,price\nPan,,\n,Rome,4", "not Pan"),
        ("prices", f"{PRICES}\nPot,Rome,9\n,,7", "7 is the average of the 3 rows above"),
        ("demand", "market,product,quantity\nRome,Pan,1\n,Pot,2", "not Rome"),
        ("prices", f"{PRICES}\nPot,Rome,1\nPot,Oslo,1\nPan,,12", "12 is the sum"),
        ("prices", f"{PRICES}\n\n,,1.19", "Row 5 is apart"),
        ("demand", "product,2027,2028\nPan,1,", "not the figure to its left"),
        ("demand", "product,scenario,2027,2028\nPan,,1,\nPan,Calm,,2", ""),
        ("periods", "period\n2027\n2028\nEND", "may be a note"),
        ("prices", f"{PRICES}\n,,12", "12 is the sum of the 2 rows above"),
        ("demand", "product,market,quantity\nPan,,3\nPan,Rome,1\nPan,Oslo,2", "2 rows below"),
    ],
)
def test_a_blank_key_that_looks_like_a_ditto_or_a_sum_is_queried(read, table, text, said):
    notes = read(**{table: text}).notes
    assert said in notes and bool(notes) == bool(said)
