"""A stated unit is applied or queried."""

import pytest

from tests.storage.helpers import chain_in, folder, notes_on, workbook

LEVELS = "plant,level,capacity,{}\nMill,1,5,2"
RECIPE = "product,component,quantity"


@pytest.mark.parametrize(
    ("header", "worth"),
    [
        *((f"investment {unit}", 2e3) for unit in ("(k€)", "kEUR", "[T€]", "(€ '000)", "in TEUR")),
        *((f"investment {unit}", 2e6) for unit in ("(M)", "€m", "(EUR million)", "Mio. EUR")),
        ("investment_keur", 2e3),
        ("investment (x1000)", 2e3),
        ("investment (EUR per 100)", 0.02),
        ("investment (cents)", 0.02),
        ("investment\n,,,k€", 2e3),
    ],
)
def test_a_scale_is_applied_with_a_warning(read, header, worth):
    found = read(capacity_levels=LEVELS.format(header))
    assert found.chain.rows("capacity_levels")[0][2:4] == (5, worth)
    assert "column investment: The unit is given as" in found.notes


@pytest.mark.parametrize("shape", ["Costs (EUR thousands)\n\n{}", "{}\n\nAll figures in k€"])
def test_a_title_or_a_note_scales_the_money_and_nothing_else(read, shape):
    found = read(capacity_levels=shape.format(LEVELS.format("investment")))
    assert found["capacity_levels"] == "Mill 1 5 2000"


@pytest.mark.parametrize(
    ("sheets", "table", "rows"),
    [
        ({"demand": "'000 units,Rome\nPan,2"}, "demand", "Pan Rome 2000"),
        ({"demand": "product (in thousands),quantity\nPan,2"}, "demand", "Pan 2000"),
        ({"bom": f"{RECIPE} per 100\nPan,Iron,50"}, "bom", "Pan Iron 0.5"),
        ({"bom": f"{RECIPE} (%)\nPan,Iron,50"}, "bom", "Pan Iron 0.5"),
        ({"prices": "product,unit_profit (2027 prices)\nPan,2"}, "prices", "Pan 2"),
        ({"Demand (000s)": "product,quantity\nPan,2"}, "demand", "Pan 2000"),
        (
            {
                "capacity_levels": "Investment in k€\n\n"
                + LEVELS.format("investment,depreciation")
                + ",3"
            },
            "capacity_levels",
            "Mill 1 5 2000 3",
        ),
        (
            {
                "plants": "Fixed costs in $1000\n\nplant,capacity,Fixed cost\nMill,5,2\nForge,5,3\n"
                "Total,10,5"
            },
            "capacity_levels",
            "Mill 1 5 2000; Forge 1 5 3000",
        ),
        ({"prices": "product,price\nPan,2\n\nNote: last year this was in k€"}, "prices", "Pan 2"),
    ],
)
def test_a_caption_scales_what_it_speaks_of_and_no_more(read, sheets, table, rows):
    found = read(**sheets)
    assert found[table] == rows and found.notes


@pytest.mark.parametrize(
    "text", ["Distances in km\n\nfrom,Mill\nMine,2", "Distance (km),Mill\nMine,2"]
)
def test_a_caption_says_what_a_matrix_holds(read, text):
    assert read(lanes=text).chain.column("lanes", "distance") == [2]


def test_a_format_that_shows_thousands_is_not_scaled_again(tmp_path):
    def dress(book):
        book["periods"]["B2"].number_format = "#,##0,"

    path = workbook(tmp_path, dress, periods=[["period", "budget (k€)"], ["A", 20_000]])
    assert chain_in(path).column("periods", "budget") == [20_000]


def test_each_column_across_has_its_own_unit(read):
    assert read(demand="product,2027 (000s),2028\nPan,2,2")["demand"] == "Pan 2027 2000; Pan 2028 2"


def test_a_study_that_counts_in_thousands_is_not_scaled_again(read):
    found = read(
        settings="key,value\ncurrency,kEUR", capacity_levels=LEVELS.format("investment (k€)")
    )
    assert found["capacity_levels"] == "Mill 1 5 2" and not found.notes


def test_a_setting_takes_its_unit_from_its_key(read):
    found = read(settings="key,value\ninitial_budget (M€),2\ndiscount rate (%),8")
    assert found["settings"] == "initial_budget 2000000; discount_rate 0.08"


@pytest.mark.parametrize(
    ("table", "text", "rows"),
    [
        ("lanes", "origin,Cost (EUR/km)\nMine,2", ["distance_cost"]),
        ("capacity_levels", LEVELS.format("Fixed cost per year"), ["running_cost"]),
        ("capacity_levels", LEVELS.format("Fixed cost"), ["depreciation"]),
    ],
)
def test_a_unit_can_say_which_column_is_meant(read, table, text, rows):
    found = read(**{table: text})
    assert [name for name, cell in next(found.chain.records(table)).items() if cell == 2] == rows
    assert f"as {rows[0]}" in found.notes


@pytest.mark.parametrize(
    ("sheets", "said"),
    [
        ({"prices": "price (USD)\n5"}, "in USD, and the study is in EUR"),
        ({"prices": "product,price\nPan,€5\nPot,£5"}, "row 3, column unit_profit: Figures here"),
        ({"settings": None, "prices": "price\n$5", "lanes": "unit_cost (CHF)\n1"}, "not converted"),
        ({"sources": "item,site,unit_cost,holding_cost\nPan,Mill,5,20%"}, "a percentage"),
        ({"factors": "applies_to,factor\ndemand,+20%"}, "For 20% more, type 1.2"),
        ({"lanes": "distance_cost,distance (miles)\n1,5"}, "in mi, and the study is in km"),
        ({"demand": "product,quantity per month\nPan,5"}, "is per month"),
        ({"capacity_levels": LEVELS.format("depreciation (EUR/year)")}, "is paid once"),
        ({"demand": "product,quantity (bushels)\nPan,5"}, "“bushels” is not a known unit"),
        ({"demand": "product,quantity (kg)\nPan,5", "prices": "price (€/t)\n5"}, "counts kg"),
        ({"lanes": "Days on the way\n\nfrom,Mill\nMine,2"}, "were read as unit_cost"),
        ({"prices (Boom)": "price\n5"}, "“Boom” (its name) is outside the table"),
        ({"prices": "Scenario: Boom\n\nprice\n5"}, "is outside the table"),
        ({"prices": "product,price,Currency\nPan,5,EUR\nPot,5,USD"}, "were not applied"),
        ({"prices": "Tarif en milliers d'euros\n\nprice\n5"}, "is outside the table"),
        ({"prices": "Export list - USD\n\nprice\n5"}, "in USD, and the study is in EUR"),
        ({"demand": "Weekly sales\n\nproduct,quantity\nPan,5"}, "is outside the table"),
        ({"lanes": "unit_cost per truck\n800"}, "counts trucks"),
        ({"capacity_levels": LEVELS.format("depreciation p.a.")}, "is paid once"),
        ({"Read me": "All amounts are in k€"}, "was ignored"),
        (
            {"bom": f"{RECIPE} (g)\nPan,Iron,5", "sources": "item,site,cost/kg\nIron,Mine,2"},
            "counts g",
        ),
        ({"prices": "Some rows are thousands\n\nprice\n5"}, "is outside the table"),
    ],
)
def test_a_unit_that_cannot_be_applied_is_queried(read, sheets, said):
    assert said in read(**sheets).notes


def counted(demand, capacity):
    return {
        "demand": f"product,quantity {demand}\nPan,5",
        "capacity_levels": f"plant,level,capacity {capacity}\nMill,1,5",
    }


@pytest.mark.parametrize(
    ("sheets", "said"),
    [
        (counted("(dozens)", "(units)"), "counts dozens, and capacity in capacity_levels counts"),
        (counted("(units)", "(t)"), "counts t, and quantity in demand counts single units"),
        (counted("(kg)", "") | {"prices": "price (EUR/unit)\n5"}, "counts single units"),
        (counted("(truckloads)", ""), "counts trucks, and no other column says so"),
        (counted("", "(pallets)"), "counts pallets, and no other column says so"),
    ],
)
def test_a_quantity_in_a_unit_that_others_do_not_share_is_queried(read, sheets, said):
    assert said in read(**sheets).notes


@pytest.mark.parametrize(
    "sheets",
    [
        counted("(pallets)", "(pallets)"),
        counted("(pcs)", "(units)"),
        counted("(t)", ""),
        counted("(units)", "(hours)"),
        counted("(units)", "(t)") | {"sources": "item,site,capacity_usage\nPan,Mill,0.2"},
        counted("(units)", "")
        | {"bom": f"{RECIPE}\nPan,Iron,5", "sources": "item,site,cost/kg\nIron,Mine,2"},
    ],
)
def test_quantities_that_can_stand_side_by_side_are_not_queried(read, sheets):
    assert "counts" not in read(**sheets).notes


def test_a_year_in_a_title_is_queried_only_where_there_are_other_periods(read):
    demand = "Sales plan 2027 (units)\n\nproduct,quantity\nPan,5"
    assert "is outside the table" in read(demand=demand).notes
    assert not read(demand=demand, periods="period\n2027").notes


def test_units_that_fit_need_no_word(read):
    demand, prices = "product,Quantity (t/year)\nPan,5", "product,Price (€ per tonne)\nPan,EUR 5"
    assert not read(
        demand=demand, prices=prices, bom="product,component,quantity (kg)\nPan,Iron,50%"
    ).notes


@pytest.mark.parametrize(
    ("shown", "said"),
    [
        *(("0%", "a percentage"), ("[$£-809]0", "in £"), ("0 €", ""), ('0" k€"', "format shows")),
        ('0"/month"', "is per month"),
    ],
)
def test_a_number_format_states_a_unit_too(tmp_path, shown, said):
    def dress(book):
        book["periods"]["B2"].number_format = shown

    settings = [["key", "value"], ["currency", "EUR"]]
    notes = notes_on(
        workbook(tmp_path, dress, settings=settings, periods=[["period", "budget"], ["A", 1]])
    )
    assert said in notes and bool(notes) == bool(said)


@pytest.mark.parametrize(("other", "is_queried"), [("950", True), ("9", False), ("950.5", False)])
def test_a_thousand_that_is_read_as_one_among_large_numbers_is_queried(tmp_path, other, is_queried):
    prices = f"product,price\nPan,{other}\nPot,1.255"
    notes = notes_on(folder(tmp_path, prices=prices, scenarios="scenario,probability\nA,0.5"))
    assert ("“1.255” was read as 1.255" in notes) == is_queried
