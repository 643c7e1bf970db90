import pytest

from domain.data.problems import InputError
from domain.records.choices import RecordChoices
from storage.records.files import kind_of_sheet, layouts_of, open_sheets, read_other_files


def sheet(folder, text):
    (folder / "file.csv").write_text(text.replace("|", "\n"), encoding="utf-8")
    return open_sheets(folder / "file.csv")[0]


def read(folder, kind, text, **choices):
    own, chosen = sheet(folder, text), RecordChoices(**choices)
    assert kind_of_sheet(own) == kind
    return read_other_files(layouts_of({kind: [own]}, chosen), chosen)


@pytest.mark.parametrize(
    "text",
    [
        "EUR per 100 kg||Zone;Up to km;Min;up to 500 kg;over 500 kg|A;100;30;20;10|B;;30;40;25",
        "Preise in € je 100 kg|Entfernung;Mindestfracht;ab 0 kg;ab 500 kg|"
        "0-100 km;30;20,00;10|über 100 km;30;40;25",
        "Rates in EUR/t|Weight;0-100 km;>100 km|Minimum;30;30|<500 kg;200;400|500 kg +;100;250",
        "From km;To km;From kg;To kg;Rate (EUR/kg);Min charge|0;100;0;500;0.2;30|0;100;501;;0.1;30|"
        "101;;0;500;0.4;30|101;;501;;0.25;30||Valid until June",
    ],
)
def test_each_layout_of_a_rate_card(tmp_path, text):
    card = read(tmp_path, "rates", text).card
    assert set(card.rates) == {
        (100, 500, 0.2, 30),
        (100, None, 0.1, 30),
        (None, 500, 0.4, 30),
        (None, None, 0.25, 30),
    }
    assert card[1:] == ("km", "kg", "EUR")


def test_cards_by_the_hundredweight_and_by_the_shipment(tmp_path):
    card = read(tmp_path, "rates", 'LTL, $/cwt|Max miles,"1,000 lb","5,000 lb"|250,$30.00,').card
    assert card == ([(250, 1000, 0.3, 0)], "mi", "lb", "$")
    text = "Up to km,100 kg,500 kg|250,30,80"
    with pytest.raises(InputError, match="rate_per"):
        read(tmp_path, "rates", text)
    rates = read(tmp_path, "rates", text, rate_per="shipment").card.rates
    assert rates == [(250, 100, 0, 30), (250, 500, 0, 80)]


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ("Up to km,Up to kg,Rate per kg|100,500,1|100,500,2", "two prices"),
        ("Up to km,Up to kg,Rate per pallet|100,500,1", "only prices by weight"),
        ("Up to km,Up to kg,Rate per kg|100,500,1|200,500,#N/A", "Row 3 of file.csv has no price"),
        ("Up to km,Up to kg,Rate per kg|100,500,1|some 200,500,2", "Row 3.*cannot be read"),
        ("per kg|Distance,100 kg,500 kg|100,1,2", "km or miles"),
        ("per kg|Zone,100 kg,500 kg|A,1,2", "not recognised as a rate card"),
        ("per kg|Up to km,100 kg,500 kg|100,1,ask", "“ask” in file.csv is not a price"),
    ],
)
def test_a_card_that_cannot_be_used_says_why(tmp_path, text, message):
    with pytest.raises(InputError, match=message):
        read(tmp_path, "rates", text)


def test_a_site_master_is_brought_to_a_year(tmp_path):
    text = (
        "Werk;Bezeichnung;Typ;Ort;Kapazität (Paletten/Monat);Fixkosten (T€/Jahr);"
        "Umschlag (€ je 100 kg)|"
        "1000;Nord;Lager;Kiel;2.000;1.250,5;1,50|1000;Süd;Lager;Ulm;1;1;1|"
        "2000;Ost;Werk;Gera;viel;;|Summe;;;;2.000"
    )
    masters = read(tmp_path, "sites", text)
    assert [site[1:5] for site in masters.sites] == [
        ("Lager", 24000, 1250500, 0.015),
        ("Werk", None, None, None),
    ]
    assert (masters.units["capacity"].measure, masters.units["handling"]) == (
        "pallets",
        ("kg", "EUR"),
    )
    assert "disagree about 1000" in masters.warnings[0].text
    assert "row 4" in masters.warnings[1].text


def test_room_for_stock_is_no_capacity(tmp_path):
    masters = read(tmp_path, "sites", "Site,Type,Capacity (pallet positions)|A,DC,900")
    assert masters.sites[0].capacity is None
    assert "not a figure for a year" in masters.warnings[0].text


def test_two_bad_cells_in_a_column_are_one_warning(tmp_path):
    (found,) = read(tmp_path, "sites", "Site,Type,Fixed cost|A,DC,-1|B,DC,-2|C,DC,5").warnings
    assert found.message.endswith("counts as blank, like 1 more cell in that column.")


def test_products_and_customers(tmp_path):
    text = (
        "Item #,Description,Category,Weight (lb/unit),Units/Pallet,List Price|7,Pan,Pans,2.5,80,$9"
    )
    assert read(tmp_path, "products", text).products == [
        ("7", "Pans", 2.5, "lb", 80, None, None, 9, "")
    ]
    text = "Customer,Customer No,City,State,ZIP|Acme,12,Reno,NV,89501"
    assert read(tmp_path, "customers", text).customers[0][:5] == (
        "12",
        "Acme",
        "Reno",
        "89501",
        "NV",
    )
