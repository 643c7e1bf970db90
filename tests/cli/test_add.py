import json

import pytest

from api.chains import InputWarning, load
from api.files import example
from api.rules import add, sentences
from cli.app import main


def test_the_command_and_the_library_add_the_same_rows(tmp_path, capsys):
    study, out = tmp_path / "tiny.chainplan", tmp_path / "out"
    chain = example("tiny", study)
    flags = [
        "--destination",
        "EU",
        "--rate",
        "25%",
        "--values",
        "8",
        "--countries",
        "North=UK,*=EU",
    ]
    assert main(["add", str(study), "tariff", *flags, "-o", str(out), "--json"]) == 0
    said = ["Each unit that enters EU pays 25% of its value."]
    assert json.loads(capsys.readouterr().out)["sentences"] == said
    answers = {"rate": 0.25, "values": 8, "countries": {"North": "UK", "*": "EU"}}
    assert load(out) == add(chain, "tariff", destination="EU", **answers)
    assert sentences(out) == {"limits": [], "duties": said}
    assert main(["add", str(study), "carbon", "--within", "5"]) == 2
    assert "carbon does not take --within. It takes --price" in capsys.readouterr().err


def test_the_library_warns_of_what_else_changes():
    with pytest.warns(InputWarning) as warned:
        add(example("distributor"), "Transport mode", kind="sea", unit_cost=2, weight_unit="lb")
    assert any("as the mode Road" in str(each.message) for each in warned)


@pytest.mark.slow
def test_safety_stock_takes_its_volumes_from_todays_network():
    chain = add(example("distributor"), "safety-stock", stock_value="2M", carrying_rate="20%")
    today = [
        each
        for each in chain.records("plants")
        if each["current_level"] and each["kind"] == "depot"
    ]
    assert sum(each["stock_value"] for each in today) == pytest.approx(2e6, rel=1e-5)
    assert len({each["stock_volume"] for each in today}) == len(today) == 4
