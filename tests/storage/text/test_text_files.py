"""CSV as it is saved: encodings, separators, quotes and number formats."""

import pytest

from domain.data.problems import InputError
from domain.project import Project
from storage.api import save
from storage.cells.numbers import NumberFormat
from tests.storage.helpers import chain_in, folder, notes_on, refusal

CLEAN = "period,budget\nÉté,1.5\nZürich,20\n"
ROWS = (("Été", 1.5, None, None), ("Zürich", 20.0, None, None))
SAVED = {
    **{
        encoding: CLEAN.encode(encoding)
        for encoding in ("utf-8-sig", "utf-16", "utf-16-le", "utf-16-be", "utf-32", "cp1252")
    },
    "mac": CLEAN.encode("mac_roman"),
    "decomposed": CLEAN.replace("ü", "u\u0308"),
    "crlf": CLEAN.replace("\n", "\r\n"),
    "cr": CLEAN.replace("\n", "\r"),
    "doubled cr": CLEAN.replace("\n", "\r\r\n"),
    "no last end": CLEAN.strip(),
    "semicolons": CLEAN.replace(",", ";").replace(".", ","),
    "unicode text": CLEAN.replace(",", "\t").encode("utf-16"),
    "bars": CLEAN.replace(",", "|"),
    "sep line": "sep=:\r\n" + CLEAN.replace(",", ":"),
    "quoted": '"period", "budget"\n"Été", "1,5"\n"Zürich" ,"20"\n',
    "spaces": "period , budget \n Été\u00a0, 1.5\n  \nZürich, 20\n",
    "bare separators": CLEAN.replace("\n", ",,\n") + ",,,\n,,,\n",
    "title with commas": "Plan, draft, 3, May\n\n" + CLEAN.replace(",", ";"),
    "fenced": f"```csv\n{CLEAN}```\n",
    "kept as text": CLEAN.replace("Été", '="Été"'),
}


@pytest.mark.parametrize("form", SAVED)
def test_saved_forms_give_the_same_rows(tmp_path, form):
    assert chain_in(folder(tmp_path, periods=SAVED[form])).rows("periods") == ROWS


@pytest.mark.parametrize(
    ("encoding", "names"),
    [
        ("cp1252", ["São Paulo", "Malmö", "Škoda", "L’Haÿ", "Øresund", "Großröhrsdorf"]),
        ("cp1250", ["Łódź", "Wrocław", "Plzeň"]),
        ("cp1250", ["Plzeň"]),
        ("cp1250", ["Řetěz", "Brzdová páčka"]),
        ("cp1254", ["İstanbul", "Eskişehir", "Çelik çubuk"]),
        ("cp1257", ["Klaipėda", "Šiauliai", "Gamykla šiaurėje"]),
        ("cp1252", ["Crème brûlée", "Città", "Logroño"]),
        ("cp1251", ["Москва", "Новосибирск", "Казань"]),
        ("cp1251", ["Москва"]),
        ("cp1253", ["Αθήνα", "Θεσσαλονίκη", "Πάτρα"]),
        ("cp932", ["東京", "大阪", "さいたま"]),
        ("gbk", ["北京", "上海", "广州", "深圳"]),
        ("gbk", ["北京"]),
        ("gbk", ["范县", "Zürich"]),
        ("gbk", ["成都", "杭州", "南京"]),
        ("cp949", ["서울", "부산", "인천"]),
        ("cp949", ["대전"]),
        ("cp950", ["台北", "高雄", "新竹", "桃園"]),
        ("cp1255", ["חיפה", "ירושלים"]),
    ],
)
def test_a_code_page_is_found_and_named(tmp_path, encoding, names):
    folder(tmp_path, markets="\n".join(["market", *names]).encode(encoding))
    assert chain_in(tmp_path).names("markets") == names
    assert f"“{names[0].split()[0]}”" in notes_on(tmp_path)


def test_a_code_page_can_be_given(tmp_path):
    folder(tmp_path, markets="market\nPlzeň".encode("cp1250"))
    assert chain_in(tmp_path, encoding="cp1250").names("markets") == ["Plzeň"]
    assert "no encoding rot13" in refusal(tmp_path, encoding="rot13")


def test_a_single_column_is_not_split(tmp_path):
    folder(tmp_path, markets='market\n1,5\nParis, TX\n"a,b"\nNA\n007\n')
    assert chain_in(tmp_path).names("markets") == ["1,5", "Paris, TX", "a,b", "NA", "007"]


@pytest.mark.parametrize(
    ("content", "cause"),
    [
        ("period,budget\nA,1\nB,1,500\n", "Row 3 of the file periods.csv: there are more cells"),
        ("period,budget,\nA,1,\nB,1,5\n", "Row 3 of the file periods.csv: there are more cells"),
        ('period,budget\n"A,1\nB,2\n', "In row 2 a quotation mark is never closed"),
        ('period,budget\n"A,1\n"B",2\n', "In row 2 a quotation mark is never closed"),
        ("period,budget\n\n#N/A,1\n", "periods, row 3, column period: The cell holds the error"),
        (b"\xef\xbb\xbfperiod\nA\n\xe9t\xe9\n", "Line 3 is not valid UTF-8"),
        (b"\x89PNG\r\n\x1a\n\0\0\0\rIHDR" + b"x" * 99, "not text"),
        (b"PK\3\4", "a workbook with another suffix"),
        ("2027,5\n2028,6\n", "has no header"),
        ("x" * 200_000, "far too long"),
    ],
    ids=range(10),
)
def test_a_flawed_file_is_refused_with_its_cause(tmp_path, content, cause):
    assert cause in refusal(folder(tmp_path, periods=content))


def budget(path, **options):
    return chain_in(path, **options).column("periods", "budget")[0]


def test_an_ambiguous_number_is_named_and_can_be_settled(tmp_path):
    folder(tmp_path, periods='period,budget\nA,"1,234"\n')
    message = refusal(tmp_path)
    assert "periods, row 2, column budget: “1,234” is ambiguous" in message
    assert '`number_format="comma"`' in message
    assert "not a number" not in message
    assert budget(tmp_path, number_format=NumberFormat.POINT) == 1234
    assert budget(tmp_path, number_format=NumberFormat.COMMA) == 1.234


@pytest.mark.parametrize(
    ("periods", "scenarios", "expected"),
    [
        ("period,budget\nA,1.234", "scenario,probability\nS,1", 1.234),
        ("period,budget\nA,1.234", "scenario;probability\nS;0,5", 1.234),
        ("period;budget\nA;1.234", "scenario;probability\nS;0,5", 1234),
        ("period;budget\nA;1.234", "scenario;probability\nS;0.5", 1.234),
        ("period;budget\nA;1.234\nB;2,5", "scenario;probability\nS;0.5", 1234),
        ('period,budget\nA,"1,234"', "scenario,probability\nS,0.5", 1234),
        ('period,budget\nA,"1,234"', 'scenario,probability\nS,"0,5"', 1.234),
    ],
)
def test_the_folder_settles_the_format(tmp_path, periods, scenarios, expected):
    assert budget(folder(tmp_path, periods=periods, scenarios=scenarios)) == expected


@pytest.mark.parametrize("rest", ["", "1,5;2", "B;1,5\nC;1.5"])
def test_names_and_contradictions_settle_nothing(tmp_path, rest):
    assert "ambiguous" in refusal(folder(tmp_path, periods=f"period;budget\nA;1.234\n{rest}"))


def test_evidence_from_a_file_saved_otherwise_is_pointed_out(tmp_path):
    folder(tmp_path, periods="period;budget\nA;1.234", scenarios="scenario,probability\nS,0.5")
    assert "“1.234” was read as 1.234, judging by “0.5”" in notes_on(tmp_path)


def test_round_thousands_are_not_made_decimals_by_a_file_saved_otherwise(tmp_path):
    folder(tmp_path, periods="period;budget\nA;3.600", scenarios="scenario,probability\nS,0.5")
    assert "“3.600” is ambiguous" in refusal(tmp_path)
    assert budget(folder(tmp_path, periods="period\tbudget\nA\t3,600")) == 3600


def test_a_point_read_as_thousands_in_plain_csv_is_pointed_out(tmp_path):
    folder(tmp_path, periods='period,budget\nA,1.234\nB,"2,5"')
    assert "“1.234” was read as 1234, judging by “2,5”" in notes_on(tmp_path)


def test_round_thousands_that_other_decimals_make_small_are_pointed_out(tmp_path):
    folder(tmp_path, periods="period,budget\nA,3.000", lanes="origin,unit_cost\nB,4.5")
    assert "“3.000” was read as 3, judging by “4.5”" in notes_on(tmp_path)
    assert not notes_on(folder(tmp_path, lanes="origin,unit_cost\nB,0.500"))


def test_coordinates_from_a_map_do_not_make_thousands_small(tmp_path):
    folder(tmp_path, periods="period;budget\nA;1.200", plants="plant;latitude\nB;50.63")
    assert "ambiguous" in refusal(tmp_path)


def test_two_formats_in_one_table_are_pointed_out(tmp_path):
    assert "two ways" in notes_on(folder(tmp_path, periods="period;budget\nA;1,5\nB;2.5"))


def test_a_file_of_one_column_counts_as_saved_like_the_others(tmp_path):
    folder(tmp_path, lanes="unit_cost\n1.125", periods="period,budget\nA,1")
    assert chain_in(tmp_path).column("lanes", "unit_cost") == [1.125]
    assert "ambiguous" in refusal(folder(tmp_path, periods="period;budget\nA;1"))
    assert budget(folder(tmp_path, lanes="unit_cost\n1,5", periods="period,budget\nA,1.5")) == 1.5


def test_a_table_saved_as_a_workbook_is_not_passed_over(tmp_path):
    (folder(tmp_path, periods=CLEAN) / "Lanes.xlsx").write_bytes(b"PK")
    assert "Lanes.xlsx is not a workbook, or is damaged" in refusal(tmp_path)
    assert "Lanes.xlsx was ignored, as lanes.csv" in notes_on(
        folder(tmp_path, lanes="unit_cost\n1")
    )


def test_a_save_leaves_no_second_file_of_a_table(tmp_path):
    (tmp_path / "periods.tsv").write_bytes(CLEAN.replace(",", "\t").encode())
    with pytest.raises(InputError, match=r"periods\.tsv would stay beside"):
        save(Project(), tmp_path)
    assert chain_in(tmp_path).rows("periods") == ROWS


@pytest.mark.parametrize("header", ["budget EUR", "budget_usd", "Budget in CHF", "budget EUR/year"])
def test_a_currency_after_a_header_is_its_unit(tmp_path, header):
    assert budget(folder(tmp_path, periods=f"period,{header}\nA,7")) == 7


def test_a_scaled_currency_after_a_header_is_not_dropped_unseen(tmp_path):
    assert budget(folder(tmp_path, periods="period,budget kEUR\nA,7")) == 7000
    assert "multiplied by 1,000" in notes_on(tmp_path)


def test_a_year_outside_the_horizon_beside_a_plain_column_is_history(tmp_path):
    folder(tmp_path, periods="period\n2027", demand="product,quantity,Quantity 2024\nA,10,7")
    assert chain_in(tmp_path).column("demand", "quantity") == [10]
    assert "“Quantity 2024”" in notes_on(tmp_path)
    assert "has its own column" in refusal(folder(tmp_path, demand="product,quantity,2027\nA,10,7"))


def test_a_probability_may_be_a_fraction(tmp_path):
    folder(tmp_path, scenarios="scenario,probability\nA,1/4\nB,3 / 4\nC,1/0")
    assert chain_in(tmp_path).column("scenarios", "probability") == [0.25, 0.75, "1/0"]


def test_a_dash_that_makes_a_free_lane_is_pointed_out(tmp_path):
    folder(tmp_path, lanes="origin,unit_cost\nA,2\nB,-")
    assert "lanes, row 3, column unit_cost: A dash in this column" in notes_on(tmp_path)
