import json
import zipfile

import pytest

from api.chains import Chain, InputWarning, load
from api.places import locate
from cli.app import main
from domain.data.problems import InputError

# Made up, in the form of GeoNames' files.
POSTCODES = (
    "DE\t01067\tDresden\tSachsen\tSN\t\t00\t\t\t51.05\t13.72\t4\r\n"
    "DE\t15230\tFrankfurt (Oder)\tBrandenburg\tBB\t\t00\t\t\t52.34\t14.53\t4\r\n"
    "DE\t99999\tNirgends\t\t\t\t\t\t\t\t\t\r\n"
    "GB\tLS1\tLeeds\tEngland\tENG\tWest Yorkshire\t\t\t\t53.80\t-1.55\t4\r\n"
    "CA\tN6A\tLondon North\tOntario\tON\t\t\t\t\t42.99\t-81.25\t6\r\n"
    "PL\t00-001\tWarszawa\tMazovia\t78\t\t\t\t\t52.23\t21.01\t4\r\n"
)


@pytest.fixture
def study(tmp_path):
    folder = tmp_path / "study"
    folder.mkdir()
    (folder / "markets.csv").write_text('market\nLyon\nValence\nSpringfield\n"Perth, WA"\n')
    (folder / "demand.csv").write_text("product,market,quantity\nA,Valence,1\nA,Springfield,3\n")
    return str(folder)


def test_the_command_writes_what_is_sure_and_lists_the_rest_largest_first(study, tmp_path, capsys):
    out = tmp_path / "out.chainplan"
    assert main(["locate", study, "-o", str(out)]) == 0
    text = capsys.readouterr().out
    assert "Located 2 of 4 places." in text and "Springfield, Missouri, United States: 37." in text
    assert text.index("Springfield (75.0%)") < text.index("Valence (25.0%)")
    assert load(out).column("markets", "latitude") == [45.749, None, None, -31.952]
    assert main(["locate", study, "-o", str(out)]) == 2
    assert "--force" in capsys.readouterr().err


def test_the_json_and_the_library_say_the_same(study, capsys):
    assert main(["locate", study, "--country", "France", "--json"]) == 0
    document = json.loads(capsys.readouterr().out)
    with pytest.warns(InputWarning, match="2 places still have no coordinates"):
        chain = locate(study, country="France")
    assert isinstance(chain, Chain) and chain.column("markets", "latitude")[0] == 45.749
    assert (chain.located, chain.not_located) == (document["located"], document["not_located"])
    assert chain.not_located[1]["candidates"][0]["place"].startswith("Valence, Auvergne")


@pytest.mark.parametrize("form", ["utf-8", "utf-8-sig", "utf-16", "zip"])
def test_a_postcode_file_places_codes_as_people_type_them(tmp_path, form):
    path = tmp_path / "codes"
    if form == "zip":
        with zipfile.ZipFile(path, "w") as archive:
            archive.writestr("readme.txt", "Readme for GeoNames Postal Code files")
            archive.writestr("DE.txt", POSTCODES)
    else:
        path.write_bytes(POSTCODES.encode(form))
    typed = [
        ("", "1067", "DE"),
        ("Frankfurt", "D-15230", "DE"),
        ("", "ls1 4ap", "UK"),
        ("London", "N6A 3K7", ""),
        ("", "00001", "PL"),
        ("", "22314", "US"),
        ("Hamburg", "01067", "DE"),
        ("", "99999", "DE"),
    ]
    columns = "town", "postcode", "country"
    rows = [dict(zip(columns, each, strict=True), market=f"C{n}") for n, each in enumerate(typed)]
    with pytest.warns(InputWarning):
        chain = locate(Chain.from_tables({"markets": rows}), postcodes=path)
    expected = [51.05, 52.34, 53.8, 42.99, 52.23, 38.806, None, None]
    assert chain.column("markets", "latitude") == expected


@pytest.mark.parametrize(
    ("content", "message"),
    [(b"", "no postcodes"), (b"zip,lat,lon\n1,2,3\n", "no postcodes"), (b"PK\3\4...", "damaged")],
)
def test_another_kind_of_file_is_refused_with_where_to_get_one(study, tmp_path, content, message):
    (path := tmp_path / "DE.zip").write_bytes(content)
    with pytest.raises(InputError, match=f"{message}.*geonames.org"):
        locate(study, postcodes=path)
