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


def test_events_are_added_listed_and_removed_through_a_workbook(capsys):
    events = "outage=50%, place=North, in=2028, chance=5%", "demand=+10% From=2028 chance=0.3"
    flags = [word for event in events for word in ("--event", event)]
    assert main(["scenarios", "tiny.chainplan", *flags, "-o", "a.xlsx"]) == 0
    assert "Known from 2028: Demand rise." in capsys.readouterr().out
    assert main(["scenarios", "a.xlsx", *flags, "--scenarios-known", "never", "-o", "b"]) == 0
    assert load("b").project.chain.column("periods", "known") == [0, 1]
    assert main(["scenarios", "b", "--remove-event", "Demand rise", "-o", "c"]) == 0
    capsys.readouterr()
    assert main(["scenarios", "c", "--list-events", "--json"]) == 0
    (event,) = json.loads(capsys.readouterr().out)["events"]
    assert (event["name"], event["chance"], event["known"]) == ("North outage", 0.05, "never")


@pytest.mark.parametrize(
    ("event", "words"),
    [
        ("a 25% tariff on Turkey", "like one of these: “tariff=25%, origin=Turkey"),
        ("place=North, chance=5%", "exactly one of the keys tariff"),
        ("outage=1, place=Nort, in=2028", "Did you mean North?"),
        ("outage=1, place=North", "the period in which the site is down"),
        ("demand=10%, chanse=5%", "Did you mean chance?"),
        ("demand=10%, chance=40", "from 0% to 100%"),
        ("demand=10%, chance=0", "never happens"),
        ("demand=10%, from=2028, until=2027", "comes before 2028"),
        ("demand=10%, from=2028, in=2027", "gives from twice"),
        ("demand=10%, known=soon", "2027, 2028 and never"),
        ("demand=10%, name=High", "already called High"),
        ("production_cost=0", "nothing changes"),
        ("tariff=25%, place=Turkey", "countries=Bursa:Turkey"),
    ],
)
def test_a_bad_event_is_explained(event, words, capsys, tmp_path):
    assert main(["scenarios", "tiny.chainplan", "--event", event, "-o", "out"]) == 2
    assert words in capsys.readouterr().err
    assert not (tmp_path / "out").exists()
