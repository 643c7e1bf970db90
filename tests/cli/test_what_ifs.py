import json
from pathlib import Path

import pytest
from pptx import Presentation

from cli.app import main
from domain.examples import build
from domain.project import Project
from storage.api import load, save

TINY = build("tiny")


@pytest.fixture
def run(tmp_path, monkeypatch, capsys):
    monkeypatch.chdir(tmp_path)
    save(Project(TINY).with_chain(TINY.with_setting("max_plants", 0), "None"), "p.chainplan")

    def run(line, status=0):
        flags = ["--workers", "1"] * (not line.startswith(("report", "runs")))
        assert main([*line.split(), *flags]) == status
        printed = capsys.readouterr()
        return json.loads(printed.out) if "--json" in line else printed.out + printed.err

    return run


def test_alternatives_are_whole_runs_and_are_kept_with_the_stored_optimum(run):
    run("solve p.chainplan")
    found = run("alternatives p.chainplan --json")
    assert found["best"]["objective"] == pytest.approx(3150)
    assert [(each["site"], each["open"]) for each in found["alternatives"]] == [
        ("North", False),
        ("South", True),
    ]
    for each in found["alternatives"]:
        assert (each["loss"], each["status"]) == (pytest.approx(175), "optimal")
        assert sum(period["profit"] for period in each["periods"]) == pytest.approx(2975)
    assert "Freight" in run("sweep p.chainplan --vary freight --values 2")
    (stored,) = load(Path("p.chainplan")).project.runs
    assert len(stored.what_ifs) == 3 and stored.chain == TINY


def test_with_no_time_the_design_to_start_from_is_the_one_that_is_swept(run):
    design = {"plants": {"South": 1}, "sources": {"Stool": ["South"], "Plank": ["Sawmill"]}}
    Path("s.json").write_text(json.dumps(design))
    found = run("sweep p.chainplan --vary price --values 1 --start s.json --time-limit 0 --json")
    assert (found["best"]["design"], found["sweep"][0]["unchanged"]) == (
        design,
        pytest.approx(2975),
    )


def test_a_sweep_keeps_the_order_of_its_values_and_says_where_the_design_fails(run):
    found = run("sweep p.chainplan --vary max_plants --values 1,0,1 --json")["sweep"]
    assert [(each["value"], each["objective"], each["unchanged"]) for each in found] == [
        (1, pytest.approx(3150), pytest.approx(3150)),
        (0, 0, None),
        (1, pytest.approx(3150), pytest.approx(3150)),
    ]
    narrowed = "--vary purchase_cost --item plank --place SAWMILL --values 110%"
    (dearer,) = run(f"sweep p.chainplan {narrowed} --json")["sweep"]
    assert dearer["unchanged"] == pytest.approx(3150 - 180)
    (of_variant,) = run("sweep p.chainplan --variant none --vary price --values 2 --json")["sweep"]
    assert (of_variant["objective"], of_variant["variant"]) == (0, "None")


@pytest.mark.parametrize(
    ("flags", "message"),
    [
        ("--vary demand", "--values 0.5,"),
        ("--vary demand --values 1,x", "x is not a number"),
        ("--vary demand --values ,", "list of numbers"),
        ("--vary demand --values=1,-2", "demand at -2"),
        ("--vary max_plants --values 1.5", "max_plants at 1.5"),
        ("--vary initial_budget --values 250,000,500,000", "could be one value or two"),
        ("--overview --item Stool", "its own values"),
    ],
)
def test_a_bad_sweep_is_refused_before_any_solve(run, flags, message):
    assert message in run(f"sweep p.chainplan {flags}", 2)
    assert not load(Path("p.chainplan")).project.runs


def test_a_factor_with_nothing_to_multiply_is_warned_of(run):
    assert "Warning: production_cost at 2" in run(
        "sweep p.chainplan --vary production_cost --item Plank --values 2"
    )


def test_a_report_says_what_it_lacks_and_can_work_that_out_without_storing_it(run):
    run("solve p.chainplan")
    before = Path("p.chainplan").read_bytes()
    line = "report p.chainplan -o r.pptx --sections calls,variants"
    assert "Not worked out: the close calls and the variant None." in run(line)
    assert "Not in the report" not in run(f"{line} --complete")
    calls, variants = (slide.shapes.title.text for slide in Presentation("r.pptx").slides)
    assert calls.startswith("Every decision is firm") and "3,150 EUR (100%) less" in variants
    assert Path("p.chainplan").read_bytes() == before
