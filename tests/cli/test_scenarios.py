import json
from dataclasses import replace

import pytest

from cli.app import main
from domain.project import Project
from domain.scenarios.recipes import Sample
from storage.api import load, save
from tests.storage.helpers import full_project


@pytest.fixture(autouse=True)
def tiny(tmp_path, monkeypatch, capsys):
    monkeypatch.chdir(tmp_path)
    main(["example", "tiny", "tiny.chainplan"])
    capsys.readouterr()


def scenarios(flags):
    return main(["scenarios", "tiny.chainplan", *flags.split()])


@pytest.mark.parametrize(
    ("flags", "count"),
    [
        ("--grid", 25),
        ("--grid 9x3 --no-corners", 25),
        ("--demand-levels 0.8,1.3 --demand-weights 1,3 --cost-levels 1", 2),
        ("--sample 7 --seed 3 --outage-probability 10%", 7),
        ("--sample 30 --reduce 4", 4),
        ("--reduce 1", 1),
    ],
)
def test_it_writes_a_chain_that_checks_clean(flags, count, tmp_path):
    assert scenarios(f"{flags} -o out") == 0
    assert len(load(tmp_path / "out").project.chain.rows("scenarios")) == count
    assert main(["check", "out"]) == 0


def test_writing_over_a_project_needs_force_and_keeps_its_runs(tmp_path):
    main(["solve", "tiny.chainplan", "--workers", "1"])
    assert scenarios("--grid 2x2 -o tiny.chainplan") == 2
    assert scenarios("--grid 2x2 -o tiny.chainplan --force") == 0
    project = load(tmp_path / "tiny.chainplan").project
    assert (len(project.chain.rows("scenarios")), len(project.runs)) == (4, 1)


@pytest.mark.parametrize(
    ("flags", "words"),
    [
        ("-o out", "Say what to do"),
        ("--grid", "-o OUT"),
        ("--grid five -o out", "5x5"),
        ("--grid --sample 3 -o out", "Choose a grid or a sample"),
        ("--growth 0.1 -o out", "Add --sample"),
        ("--sample 0 -o out", "1 or more"),
        ("--sample 3 --price-spread nan -o out", "not a number"),
        ("--test-design none.json", "none.json"),
    ],
)
def test_bad_usage_says_what_to_do(flags, words, capsys, tmp_path):
    assert scenarios(flags) == 2
    assert words in capsys.readouterr().err
    assert not (tmp_path / "out").exists()


def test_a_design_is_tested_on_a_fresh_sample(tmp_path, capsys):
    main(["solve", "tiny.chainplan", "--json", "--workers", "1"])
    (tmp_path / "best.json").write_text(capsys.readouterr().out)
    assert scenarios("--test-design best.json --sample 20 --workers 1 --json") == 0
    result = json.loads(capsys.readouterr().out)
    assert result["interval"][0] < result["expected_profit"] < result["interval"][1]
    assert len(result["profits"]) == 20


def test_the_help_gives_the_true_defaults():
    from cli.commands.scenarios import _SAMPLE_FLAGS

    for name, (_, _, about) in _SAMPLE_FLAGS.items():
        assert about.endswith(f"(default {getattr(Sample(), name):g})")


@pytest.mark.parametrize("out", ["full.chainplan", "./sub/../full.chainplan"])
def test_scenarios_for_a_variant_change_it_and_keep_the_rest_of_its_project(tmp_path, out):
    (tmp_path / "sub").mkdir()
    save(old := full_project(), "full.chainplan")
    name = old.variants[0].name
    line = ["scenarios", "full.chainplan", "--variant", name, "--grid", "3x1", "--force", "-o"]
    assert main([*line, "tiny.chainplan"]) == main([*line, out]) == 0
    assert main(["convert", "full.chainplan", out, "--variant", name, "--force"]) == 0
    new = load("full.chainplan").project
    assert (new.chain, new.runs, new.variants[1:]) == (old.chain, old.runs, old.variants[1:])
    alone = replace(load("tiny.chainplan").project, remembered={})
    assert alone == Project(new.variants[0].apply(new.chain))
    assert len(new.variants[0].apply(new.chain).rows("scenarios")) == 3


def test_factors_are_written_on_request_and_can_be_made_from_copies():
    assert scenarios("--grid 3x1 --freight-levels 1,2 --factors -o live.chainplan") == 0
    live = load("live.chainplan").project
    assert len(live.chain.rows("scenarios")) == 6 and live.remembered["recipe"] == "grid"
    assert not any(live.chain.column("demand", "scenario"))
    assert scenarios("--grid 3x1 -o copies") == 0
    assert not load("copies").project.chain.rows("factors")
    assert main(["scenarios", "copies", "--factors", "-o", "turned"]) == 0
    assert load("turned").project.chain.column("factors", "factor") == [0.7, 1.3]
