import json
import re
import sys
from dataclasses import replace
from pathlib import Path

import pytest
from pytest import approx

import main
from cli import app
from domain.data.variants import Variant, difference
from domain.project import Project
from solver import chains
from storage.api import load, save
from tests.domain.editing import TINY

SOUTH = {"plants": {"South": 1}, "sources": {"Stool": ["South"], "Plank": ["Sawmill"]}}
TOO_MUCH = TINY.with_cell("demand", 2, "quantity", 1e3).with_cell("demand", 2, "min_quantity", 1e3)


@pytest.fixture
def command(tmp_path, monkeypatch, capsys):
    """Runs a command line beside the project `tiny.chainplan` and the folder `impossible`."""
    monkeypatch.chdir(tmp_path)
    closed = Variant("No North", difference(TINY, TINY.with_cell("plants", 0, "force", "no")))
    save(Project(TINY, (closed,)), "tiny.chainplan")
    save(Project(TOO_MUCH), "impossible")
    Path("south.json").write_text(json.dumps(SOUTH), encoding="utf-16")

    def run(line, *more):
        status = app.main([*line.split(), *more])
        out, err = capsys.readouterr()
        return status, json.loads(out) if "--json" in line and out else out, err

    return run


def test_solve_prints_one_document_and_stores_the_run(command):
    status, document, err = command("solve tiny.chainplan --json")
    assert (status, document["status"], document["objective"]) == (0, "optimal", approx(3150))
    assert document["design"]["plants"] == {"North": 1}
    assert document["scenarios"][1]["expansions"] == [
        {"plant": "North", "level": 2, "period": "2028"}
    ]
    assert "bound" in err
    assert [run.to_dict() for run in load("tiny.chainplan").project.runs] == [document]


def test_a_solve_never_ends_below_its_start_and_the_next_one_begins_there(command, monkeypatch):
    line = "solve tiny.chainplan --json --start south.json --time-limit 0.000001"
    status, document, _ = command(line)
    assert (status, document["status"], document["objective"]) == (0, "time_limit", approx(2975))
    begun, warm_starts = [], chains.warm_starts
    monkeypatch.setattr(chains, "warm_starts", lambda *a: begun.extend(a[1]) or warm_starts(*a))
    assert command("solve tiny.chainplan --json")[1]["objective"] == approx(3150)
    assert [design.to_dict() for design in begun] == [SOUTH]


def test_a_start_with_an_unknown_name_is_refused(command):
    Path("typo.json").write_text(json.dumps({**SOUTH, "plants": {"Suoth": 1}}), encoding="utf-8")
    status, _, err = command("solve tiny.chainplan --start typo.json")
    assert status == 2 and "Did you mean South?" in err


def test_a_variant_is_solved_and_stored_under_its_name(command):
    _, document, _ = command("solve tiny.chainplan --json --variant", "no north")
    assert (document["variant"], document["objective"]) == ("No North", approx(2975))
    assert load("tiny.chainplan").project.runs[0].variant == "No North"


def test_an_infeasible_chain_is_explained_with_the_rows_of_its_file(command):
    status, document, _ = command("solve impossible --json")
    assert (status, document["objective"], document["gap"], document["design"]) == (1, *[None] * 3)
    assert document["explanation"][1].startswith("demand, row 4, column min_quantity")
    for name in ("solve", "analyze", "frontier"):
        status, out, _ = command(f"{name} impossible")
        assert (status, "- demand, row 4, column min_quantity" in out) == (1, True)


def test_evaluate_takes_a_design_alone_or_inside_a_run(command):
    Path("best.json").write_text(json.dumps(command("solve tiny.chainplan --json")[1]))
    for name, profit in (("south.json", 2975), ("best.json", 3150)):
        status, document, _ = command(f"evaluate tiny.chainplan --json --design {name}")
        assert (status, document["objective"], document["fails_in"]) == (0, approx(profit), [])
    status, document, _ = command("evaluate impossible --json --design south.json")
    assert (status, document["status"], document["fails_in"]) == (1, "infeasible", ["High"])


def test_analyze_speaks_plainly(command):
    status, out, _ = command("analyze tiny.chainplan")
    assert status == 0
    assert "Planning for the average would cost 175 EUR" in out
    assert re.search(r"EEV +2,975 EUR +-5.56%", out)
    assert load("tiny.chainplan").project.runs[0].analysis.vss.value == approx(175)


def test_a_risk_weight_changes_the_objective_and_not_the_expected_profit(command):
    _, document, _ = command("solve tiny.chainplan --json --cvar-weight 0.5 --cvar-level 0.5")
    assert (document["objective"], document["expected_profit"]) == approx((2575, 3150))


def test_solve_takes_an_smps_problem(command):
    command("convert tiny.chainplan tiny.smps")
    status, out, _ = command("solve tiny.cor")
    assert (status, "Objective: -3150." in out) == (0, True)


def test_the_method_and_the_engine_can_be_chosen(command):
    status, document, _ = command("solve tiny.chainplan --json --method extensive --engine highs")
    assert (status, document["objective"]) == (0, approx(3150))


@pytest.mark.parametrize("name", ["solve", "analyze", "frontier"])
def test_no_time_means_no_design(command, name):
    status, out, _ = command(f"{name} tiny.chainplan --time-limit 0")
    assert (status, "time limit was reached" in out) == (1, True)


def test_a_plain_cause_takes_no_time_and_check_says_it_too(command):
    status, out, _ = command("solve impossible --time-limit 0")
    assert (status, " short in " in out) == (1, True)
    status, out, _ = command("check impossible")
    assert (status, " short in " in out, "No design is possible" in out) == (0, True, True)


def test_a_failure_keeps_the_design_and_has_its_own_status(command, monkeypatch):
    failed = replace(chains.solve(TINY), status="failed", message="An LP was unstable.")
    monkeypatch.setattr(chains, "solve", lambda *arguments: failed)
    status, document, err = command("solve tiny.chainplan --json")
    assert (status, document["objective"], "unstable" in err) == (3, approx(3150), True)


@pytest.mark.parametrize(
    ("line", "words"),
    [
        ("solve nowhere", "nowhere"),
        ("solve tiny.chainplan --variant other", "No North"),
        ("solve tiny.chainplan --gap nan", "--gap"),
        ("solve tiny.chainplan --workers 0", "--workers"),
        ("solve tiny.chainplan --time-limit=-1", "--time-limit"),
        ("analyze tiny.chainplan --cvar-level 1", "--cvar-level"),
        ("evaluate tiny.chainplan --design none.json", "none.json"),
        ("evaluate tiny.chainplan --design impossible/items.csv", "is not JSON"),
    ],
)
def test_bad_input_is_status_two_with_a_message(command, line, words):
    status, out, err = command(line)
    assert (status, out, words in err) == (2, "", True)


def keys_in(value):
    if isinstance(value, list):
        return set().union(*map(keys_in, value))
    if not isinstance(value, dict):
        return set()
    named_by_the_user = ("plants", "sources", "ws_designs", "seconds")
    return {*value, *keys_in([v for key, v in value.items() if key not in named_by_the_user])}


def test_every_json_key_is_in_the_manual(command):
    page = (Path(main.__file__).parent / "docs" / "commands.md").read_text(encoding="utf-8")
    lines = ("analyze tiny.chainplan", "frontier tiny.chainplan", "runs tiny.chainplan", "example")
    lines += ("evaluate impossible --design south.json", "check nowhere")
    keys = keys_in([command(f"{line} --json")[1] for line in lines])
    assert {"vss", "cvar", "fails_in", "remedy"} < keys
    assert sorted(key for key in keys if f"`{key}`" not in page) == []


@pytest.mark.parametrize(
    ("stream", "line", "status"),
    [
        ("stdout", "check tiny.chainplan", 0),
        ("stderr", "solve tiny.chainplan --json --workers 1", 0),
        ("stdin", "evaluate tiny.chainplan --design -", 2),
    ],
)
def test_a_closed_stream_is_no_failure(command, monkeypatch, stream, line, status):
    with monkeypatch.context() as patch:
        patch.setattr(sys, stream, None)
        assert command(line)[0] == status
        getattr(sys, stream).close()
