import json

import pytest

from cli.app import main
from domain.examples import build
from storage.api import load
from tests.support import reference_optimum


@pytest.mark.slow
def test_each_combination_is_measured_and_nothing_is_stored(tmp_path, capsys):
    path = tmp_path / "tiny.chainplan"
    main(["example", "tiny", str(path)])
    capsys.readouterr()
    assert main(["bench", str(path), "--engines", "highs", "--yardstick", "--json"]) == 0
    document = json.loads(capsys.readouterr().out)
    optimum = reference_optimum(build("tiny"))
    assert [result["method"] for result in document["results"]] == ["bfc", "extensive"]
    for result in document["results"]:
        assert (result["status"], result["objective"]) == ("optimal", pytest.approx(optimum))
        assert result["peak_mb"] > 5
        assert result["in_l"] == result["seconds"] / document["yardstick"]["seconds"]
    assert document["yardstick"]["lp"] >= optimum - 1e-6
    assert load(path).project.runs == ()


@pytest.mark.parametrize(
    ("shape", "name"),
    [("", "seed"), pytest.param("--shapes regional", "regional", marks=pytest.mark.slow)],
)
def test_a_made_up_chain_gets_a_row_in_the_table(shape, name, capsys):
    flags = "--generate 4 --scenarios 2 --methods bfc --engines scip --workers 1 --time-limit 0"
    assert main(["bench", *flags.split(), *shape.split()]) == 0
    heading, row, _ = capsys.readouterr().out.splitlines()
    assert "peak MB" in heading
    assert row.split()[:7] == [name, "4", "(2)", "bfc", "scip", "1", "time_limit"]


@pytest.mark.parametrize(
    ("flags", "words"),
    [("", "Name a study"), ("absent", "absent"), ("--generate 1 --methods fast", "not one of")],
)
def test_bad_usage_says_what_to_do(flags, words, capsys):
    assert main(["bench", *flags.split()]) == 2
    assert words in capsys.readouterr().err
