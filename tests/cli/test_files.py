import json
from dataclasses import replace

import pytest

from cli.app import main
from domain import memory
from domain.examples import EXAMPLES, build
from domain.project import Project
from domain.resolving.resolve import resolve
from domain.resolving.size import Size
from storage.api import load, save
from tests.storage.helpers import chain_in, full_project


@pytest.fixture
def run(tmp_path, monkeypatch, capsys):
    monkeypatch.chdir(tmp_path)

    def run(line, status=0):
        assert main(line.split()) == status
        return capsys.readouterr()

    return run


def test_examples_are_listed_and_written(run):
    assert all(name in run("example").out for name in EXAMPLES)
    assert [e["name"] for e in json.loads(run("example --json").out)["examples"]] == [*EXAMPLES]
    run("example tiny t.chainplan")
    assert chain_in("t.chainplan") == build("tiny")
    assert "--force" in run("example ebike t.chainplan", 2).err
    assert "no example" in run("example nothing n", 2).err
    assert "Say where" in run("example tiny", 2).err


def test_check_names_rows_as_the_file_numbers_them(run, tmp_path):
    run("example tiny t")
    assert run("check t").out == "No problems found.\n"
    (tmp_path / "t/prices.csv").write_text("Prices\n\nproduct,unit_profit,by\nStol,40\nStool,NaN\n")
    shown = run("check t", 2)
    assert "Error: prices, row 4, column product:" in shown.out
    assert "Error: prices, row 5, column unit_profit:" in shown.out
    assert "Warning: prices: The column “by” was ignored" in shown.out
    first = json.loads(run("check t --json", 2).out)["problems"][0]
    assert (first["table"], first["row"], first["column"]) == ("prices", 4, "product")
    assert "prices, row 4, column product:" in run("convert t t.mps", 2).err
    assert "the data has 2 errors" in run("convert t t.chainplan").err


def test_what_is_no_chain(run, tmp_path):
    (tmp_path / "notes.doc").write_text("hello")
    (tmp_path / "demand.csv").write_text("product")
    (tmp_path / "empty").mkdir()
    assert "no file or folder absent" in run("convert absent out", 2).err
    assert "not a ChainPlan project" in run("convert notes.doc out", 2).err
    assert "Give the folder that holds them all" in run("convert demand.csv out", 2).err
    assert "no CSV tables" in run("convert empty out", 2).err
    assert json.loads(run("check absent --json", 2).out)["ok"] is False


def test_a_file_is_told_by_what_it_is(run, tmp_path):
    run("example tiny t.xlsx")
    run("example tiny t.chainplan")
    (tmp_path / "t.xlsx").rename("book")
    (tmp_path / "t.chainplan").rename("t.xlsx")
    assert run("check book").out == run("check t.xlsx").out == "No problems found.\n"


def test_convert_does_not_overwrite_unasked(run):
    run("example tiny t")
    run("example ebike e")
    for out in ("o", "o.xlsx", "o.chainplan"):
        run(f"convert t {out}")
        assert "exists. Choose another name, or add --force." in run(f"convert e {out}", 2).err
        assert chain_in(out) == build("tiny")
        run(f"convert e {out} --force")
        assert chain_in(out) == build("ebike")
    assert "cannot be written as .json" in run("convert t o.json", 2).err


def test_convert_writes_the_model(run, tmp_path):
    run("example tiny t")
    run("convert t m.mps")
    assert "ENDATA" in (tmp_path / "m.mps").read_text()
    (tmp_path / "m.cor").write_text("mine")
    assert "m.cor already exists" in run("convert t m.smps", 2).err
    run("convert t m.smps --force")
    assert "ENDATA" in (tmp_path / "m.cor").read_text()


def test_convert_keeps_runs_and_can_take_a_variant(run):
    project = full_project()
    save(project, "p.chainplan")
    run("convert p.chainplan q.chainplan")
    assert load("q.chainplan").project == project
    assert "runs and variants stay" in run("convert p.chainplan base").err
    run("convert p.chainplan dear --variant dearer")
    assert chain_in("dear") == project.runs[1].chain


def test_the_number_format_can_be_chosen(run, tmp_path):
    run("example tiny t")
    for table in ("scenarios", "plants", "vendors", "markets"):
        (tmp_path / f"t/{table}.csv").unlink()
    (tmp_path / "t/periods.csv").write_text("period;budget\n2027;1,234\n2028;")
    assert "(--number-format point or --number-format comma)" in run("convert t o", 2).err
    run("convert t o --number-format comma")
    assert chain_in("o").column("periods", "budget") == [1.234, None]


def test_runs_are_listed_oldest_first(run):
    project = full_project()
    unbounded = replace(project.runs[2], bound=float("inf"))
    save(replace(project, runs=(*project.runs[:2], unbounded)), "p.chainplan")
    listed = json.loads(run("runs p.chainplan --json").out)["runs"]
    assert [each["status"] for each in listed] == ["optimal", "infeasible", "stopped"]
    assert listed[0].items() >= project.runs[0].to_dict().items()
    assert listed[2]["bound"] is None
    assert "3,150 EUR" in run("runs p.chainplan").out
    run("example tiny t")
    assert "not a project file" in run("runs t", 2).err


def test_check_finds_each_negative_cost_that_nothing_limits(run):
    chain = build("tiny")
    vendors = [row for row, each in enumerate(chain.records("sources")) if each["item"] == "Plank"]
    for row in vendors:
        chain = chain.with_cell("sources", row, "unit_cost", -9.0)
        chain = chain.with_cell("sources", row, "max_volume", None)
    save(Project(chain), "paid")
    problems = json.loads(run("check paid --json", 2).out)["problems"]
    errors = [(p["table"], p["row"], p["column"]) for p in problems if p["severity"] == "error"]
    assert errors == [("sources", row + 2, "max_volume") for row in vendors]
    for row in vendors:
        chain = chain.with_cell("sources", row, "max_volume", 500.0)
    save(Project(chain), "paid")
    assert "No errors, 1 warning" in run("check paid").out


def test_a_design_that_cannot_be_operated_is_no_result(run):
    project = full_project()
    typed_in = replace(project.runs[1], design=project.runs[0].design)
    save(replace(project, runs=(typed_in,)), "p.chainplan")
    [listed] = json.loads(run("runs p.chainplan --json").out)["runs"]
    assert (listed["design"], listed["objective"], listed["fails_in"]) == (None, None, ["High"])
    assert load("p.chainplan").project.runs == (typed_in,)


def test_no_name_in_a_message_steers_the_terminal(run, tmp_path):
    run("example tiny t")
    (tmp_path / "t/prices.csv").write_text("product,unit_profit,\x1b[1mz\n\x1b[2Jx,40")
    for line in ("check t", "solve t"):
        shown = "".join(run(line, 2))
        assert "[2Jx" in shown and "[1mz" in shown and "\x1b" not in shown


def test_check_explains_what_blank_cells_mean(run, tmp_path):
    run("example tiny t")
    (tmp_path / "t/bom.csv").write_text("product,component,quantity\nStool,Plank,")
    assert "bom, row 2, column quantity: A blank quantity is 0" in run("check t").out
    (tmp_path / "t/prices.csv").write_text("market,unit_profit\nall,40")
    assert "For each market, leave the cell blank" in run("check t", 2).out


def test_an_existing_file_of_another_kind_is_not_taken_for_the_chain(run, tmp_path):
    run("example tiny t")
    (tmp_path / "o.json").write_text("{}")
    assert "cannot be written as .json" in run("convert t o.json --force", 2).err


def test_a_faulty_row_is_not_also_reported_as_missing(run, tmp_path):
    run("example tiny t")
    (tmp_path / "t/demand.csv").write_text("product,quantity\nStool,many")
    problems = json.loads(run("check t --json", 2).out)["problems"]
    assert [(each["table"], each["column"]) for each in problems] == [("demand", "quantity")]


@pytest.mark.parametrize("name", ["t.mps", "t.smps"])
def test_a_model_is_written_like_any_other_file(run, tmp_path, name):
    run("example tiny t")
    (old := tmp_path / name).write_text("mine")
    old.chmod(0o444)
    assert "read-only" in run(f"convert t {name} --force", 2).err
    assert ({file.name for file in tmp_path.iterdir()}, old.read_text()) == ({"t", name}, "mine")


def test_check_can_print_the_study_as_it_is_understood(run):
    save(Project(build("tiny")), "t.chainplan")
    lines = [line.split() for line in run("check t.chainplan --summary").out.splitlines()]
    assert ["Stool", "40", "20", "20", "225"] in lines


def test_a_variants_outdated_run_is_marked(run):
    project = full_project()
    project = replace(project, chain=project.chain.with_cell("sources", 0, "holding_cost", 9.0))
    save(
        replace(project, runs=(replace(project.runs[0], variant="Same"), *project.runs)),
        "p.chainplan",
    )
    assert "data changed since" in run("runs p.chainplan").out.splitlines()[1]
    assert "the data has changed" in run("report p.chainplan --run 1 -o r.xlsx").err
    save(full_project(), "p.chainplan")
    assert not any(
        each["outdated"] for each in json.loads(run("runs p.chainplan --json").out)["runs"]
    )


def test_a_chain_that_is_too_large_can_be_reduced(run, monkeypatch):
    save(Project(build("tiny").with_setting("name", "Too large")), "t.chainplan")
    data = resolve(build("tiny"))[0]
    room = Size(1, 2, len(data.sources), len(data.outlets), len(data.lanes) + len(data.channels))
    monkeypatch.setattr(memory, "usable_bytes", lambda: room.bytes)
    assert "(chainplan scenarios STUDY --reduce N)" in run("check t.chainplan", 2).out
    run("scenarios t.chainplan --reduce 1 -o small.chainplan")
    assert "No problems" in run("check small.chainplan").out
