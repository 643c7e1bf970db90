import json

from api.chains import load
from api.files import check, example
from cli.app import main
from tests.api.history.exports import HEADER, KILOGRAMS, lines, masters, paid, total, write


def test_the_command_names_its_flags_and_writes_the_study(tmp_path, capsys):
    path = write(tmp_path / "lines.csv", [HEADER.replace("Ship-from", "ZZ"), *lines(13)])
    flags = [word for kind, file in masters(tmp_path).items() for word in (f"--{kind}", str(file))]
    command = ["history", str(path), "-o", str(tmp_path / "study.chainplan"), *flags]
    assert main(command[:4]) == 2
    assert "(--column origin=HEADER)" in capsys.readouterr().err
    dates = ["--from", "2026-01-01", "--to", "2026-12-31"]
    assert main([*command, "--column", "origin=ZZ", *dates, "--json"]) == 0
    found = json.loads(capsys.readouterr().out)
    assert (found["lines"], found["used"], found["not_located"]) == (313, 289, [])
    assert found["left_out"] == {"outside the dates": 24}
    assert found["freight_paid"] == paid(lines())
    assert abs(found["freight_modelled"] / found["freight_paid"] - 1) < 0.001
    assert total(load(tmp_path / "study.chainplan")) == KILOGRAMS
    assert main([*command, "--force"]) == 0
    printed = capsys.readouterr().out
    assert "as in the earlier study: columns" in printed
    assert "(--from or --to)" in printed


def test_the_made_up_records_give_a_sound_study(tmp_path):
    chain = example("records", tmp_path / "records")
    assert len([*(tmp_path / "records").glob("made-up-*.csv")]) == 5
    assert (chain.names("periods"), check(chain)) == (["2026"], [])
    assert chain.not_located and all("Neustadt" in name for name in chain.not_located)
