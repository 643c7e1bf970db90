import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from domain.data.tables import TABLES
from storage.cells import clipboard
from storage.cells.numbers import NumberFormat
from storage.cells.parsing import cell_text, escaped_text, parse_cell, unescape
from tests.storage.helpers import HOSTILE_NAMES

COST, NAME, FORCE = map(TABLES["sources"].column, ("unit_cost", "item", "force"))
POINT, COMMA = NumberFormat
seeded = settings(derandomize=True, database=None, deadline=None, max_examples=100)

NUMBERS = {
    "1,5": 1.5,
    "0,125": 0.125,
    "1,234.5": 1234.5,
    "1.234,5": 1234.5,
    "1.234.567": 1234567,
    "1 234,5": 1234.5,
    "1\u00a0234": 1234,
    "1\u202f234,50\u00a0€": 1234.5,
    "1'234.50": 1234.5,
    "12,34,567": 1234567,
    "$1,234.50": 1234.5,
    "-€5": -5,
    "€ -5": -5,
    "EUR 12": 12,
    "120,-": 120,
    "12.5%": 0.125,
    "7 %": 0.07,
    "(123)": -123,
    "($1,234.50)": -1234.5,
    "123-": -123,
    "−4": -4,
    "1.5E+03": 1500,
    "1,5e-3": 0.0015,
    ".5": 0.5,
    "１２": 12,
    " $ - ": 0,
    "20k": 20_000,
    "€6.5M": 6_500_000,
    "1,5 Mio. €": 1_500_000,
    "2.5m": 2_500_000,
    "12 Kč": 12,
    "5 kr": 5,
    "=3000*12": 36_000,
    "=(20k+5k)/4": 6250,
    "100+50": 150,
    "=100*1.1^-1*1.1^2": 110,
    "=0.1*3": 0.3,
    "=40*(1-15%)": 34,
}


@pytest.mark.parametrize("number_format", [None, POINT, COMMA])
def test_numbers_that_can_be_read_one_way_only(number_format):
    assert {text: parse_cell(text, COST, number_format) for text in NUMBERS} == NUMBERS


@pytest.mark.parametrize(
    "text",
    [
        "NaN",
        "inf",
        "1e999",
        "n/a",
        "1,2,3",
        "1 2",
        "1_000",
        "5x",
        "1/2",
        "=1+",
        "=1/0",
        "=A1",
        "=9^999",
        "=2^3^2",
        "=-2^2",
        "=(1)(2)",
        "(5",
        "--5",
        "1-2",
        "0x1",
    ],
)
def test_what_is_no_number_stays_text(text):
    assert parse_cell(text, COST) == text


def test_an_ambiguous_number_follows_the_format_or_stays_text():
    assert [parse_cell("1,234", COST, each) for each in (POINT, COMMA, None)] == [
        1234,
        1.234,
        "1,234",
    ]


def test_a_dash_is_not_taken_for_a_limit_of_zero():
    assert parse_cell("-", TABLES["sources"].column("max_volume")) == "-"


@pytest.mark.parametrize(
    ("column", "text", "degrees"),
    [
        ("latitude", "53.8 N", 53.8),
        ("latitude", "S 33,9°", -33.9),
        ("latitude", "50°37′48″N", 50.63),
        ("latitude", "1.444", 1.444),
        ("longitude", "1.55° W", -1.55),
        ("longitude", "53.8 N", "53.8 N"),
    ],
)
def test_coordinates_as_maps_give_them(column, text, degrees):
    assert parse_cell(text, TABLES["plants"].column(column), COMMA) == pytest.approx(degrees)


def test_a_small_m_is_a_million_only_of_money():
    assert parse_cell("5m", TABLES["lanes"].column("distance")) == "5m"


def test_a_planners_words_for_choices():
    assert [parse_cell(text, FORCE) for text in ("Open", "closed")] == ["yes", "no"]
    assert parse_cell("Subassembly", TABLES["items"].column("kind")) == "product"


def test_yes_and_no():
    assert {parse_cell(text, FORCE) for text in ("TRUE", "1", "Y", " Yes ", "WAHR")} == {"yes"}
    assert {parse_cell(text, FORCE) for text in ("FALSE", "0", "n", "NO")} == {"no"}
    assert parse_cell("maybe", FORCE) == "maybe"


@seeded
@given(st.floats(allow_nan=False, allow_infinity=False), st.sampled_from(NumberFormat))
def test_any_number_comes_back_exactly(number, number_format):
    assert parse_cell(cell_text(number, number_format), COST, number_format) == number


@seeded
@given(
    st.integers(0, 10**13),
    st.sampled_from([",.", ".,", " ,", "\u00a0.", "'."]),
    st.sampled_from(["{}", "${}", "{} €", "-{}", "({})", "(£{})", "CHF {}"]),
)
def test_any_amount_as_a_ledger_shows_it(cents, signs, shape):
    text = shape.format(f"{cents // 100:,}.{cents % 100:02}".translate(str.maketrans(",.", signs)))
    assert parse_cell(text, COST, None) == (-cents if shape[0] in "-(" else cents) / 100


@seeded
@given(st.text("'=+-@#\"N/A 1"))
def test_guarded_text_is_inert_and_comes_back(text):
    assert not escaped_text(text).lstrip().startswith(("=", "+", "-", "@"))
    assert unescape(escaped_text(text)) == text


def test_names_survive_the_clipboard():
    rows = [[name, -1.5] for name in HOSTILE_NAMES]
    text = clipboard.to_text(rows)
    assert text.startswith("'=1+1\t-1.5\n")
    assert clipboard.parse_block(clipboard.from_text(text), [NAME, COST]).rows == rows


def test_pasted_numbers_settle_their_own_format():
    block = clipboard.from_text("007\t1.234\r\n1,5\t2,5 €\r\n")
    assert clipboard.parse_block(block, [NAME, COST]) == ([["007", 1234], ["1,5", 2.5]], None)
    assert clipboard.parse_block([["1,234"]], [COST], None) == ([["1,234"]], "1,234")


@pytest.mark.parametrize("first", ["a", '"a"'])
@pytest.mark.parametrize("end", ["\n", "\r\n", "\r"])
def test_a_pasted_block_is_a_rectangle(first, end):
    assert clipboard.from_text(f"{first}\tb{end}{end}c{end}") == [["a", "b"], ["", ""], ["c", ""]]


def test_pasted_settings_are_typed_by_their_keys():
    block = [["name", "1.5"], ["initial_budget", "1.234,5"]]
    rows = clipboard.parse_block(block, TABLES["settings"].columns).rows
    assert rows == [["name", "1.5"], ["initial_budget", 1234.5]]
