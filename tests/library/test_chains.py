"""These use `chainplan` as it is installed. The wheel's build runs them too, with pandas."""

import json
import subprocess
import sys
from decimal import Decimal

import chainplan
import numpy as np
import pytest
from chainplan import Chain, InputError, InputWarning

pytestmark = pytest.mark.filterwarnings("error")
TINY = chainplan.example("tiny")


def command(*arguments):
    line = [sys.executable, "-m", "chainplan", *map(str, arguments)]
    return json.loads(subprocess.run([*line, "--json"], capture_output=True).stdout)


def edited(table, row, **cells):
    tables = TINY.tables()
    tables[table][row] |= cells
    return tables


@pytest.mark.parametrize("name", ["tiny", "ebike"])
@pytest.mark.parametrize("form", ["tables", "book.xlsx", "plan.chainplan"])
def test_a_chain_comes_back_from_its_tables_and_its_files(tmp_path, name, form):
    chain = chainplan.example(name)
    chainplan.save(Chain.from_tables(chain.tables()), tmp_path / form)
    assert chainplan.load(tmp_path / form).tables() == chain.tables()
    with pytest.raises(InputError, match=r"already exists.*`force=True`"):
        chainplan.save(TINY, tmp_path / form)
    chainplan.save(TINY, tmp_path / form, force=True)
    assert chainplan.load(str(tmp_path / form)) == TINY


def test_editing_the_tables_leaves_the_chain_alone():
    TINY.tables()["plants"].clear()
    assert len(TINY.tables()["plants"]) == 2


def test_cells_may_be_of_any_sensible_type():
    tables = edited("sources", 0, max_volume=float("nan"), force=None)
    for row in tables["periods"]:
        row["period"] = np.float64(row["period"])
    for row, kind in zip(tables["demand"], (np.int64, Decimal, str, np.float32), strict=False):
        row["quantity"] = kind(row["quantity"])
    tables["plants"] = ({"Plant": f" {row['plant']} "} for row in tables["plants"])
    expected = TINY.tables() | {"plants": None}
    assert Chain.from_tables(tables).tables() | {"plants": None} == expected
    assert (
        Chain.from_tables(edited("plants", 0, force=False)).tables()["plants"][0]["force"] == "no"
    )


@pytest.mark.parametrize("change", ["copy", "convert_dtypes", "index"])
def test_data_frames_give_the_same_chain(change):
    pandas = pytest.importorskip("pandas", reason="it would slow sqlite-utils in this environment")
    chain = chainplan.example("ebike")
    frames = {name: pandas.DataFrame(rows) for name, rows in chain.tables().items()}
    for name, frame in frames.items():
        if change != "index":
            frames[name] = getattr(frame, change)()
        elif not frame.empty:
            frames[name] = frame.set_index(frame.columns[0])
    assert Chain.from_tables(frames) == chain


@pytest.mark.parametrize(
    ("tables", "words"),
    [
        ({"plnts": []}, "There is no table plnts. Did you mean plants?"),
        ({"plants": [], "Plants": []}, "plants: This table is given twice."),
        ({"plants": ["Lyon"]}, "plants, row 1: This row is not a dict."),
        ({"plants": {"plant": ["Lyon"]}}, "plants, row 1: This row is not a dict."),
        ({"demand": [{"product": "Stool"}]}, "demand, column quantity: No row has this column."),
        (edited("sources", 1, unit_cots=3), "sources, row 2, column unit_cots: There is no such"),
        (edited("sources", 1, **{"fixed_cost (k)": 3}), "If fixed_cost is meant"),
        (edited("demand", 0, quantity="1,200"), "is ambiguous"),
        ([], "These are not tables."),
    ],
)
def test_tables_that_are_nearly_right_are_refused_with_the_cause(tables, words):
    with pytest.raises(InputError) as caught:
        Chain.from_tables(tables)
    assert words in str(caught.value)


def test_a_column_of_remarks_earns_a_warning():
    with pytest.warns(InputWarning, match="plants, row 1, column remark: This column was ignored"):
        chain = Chain.from_tables(edited("plants", 0, remark="ask Ann"))
    assert chain == TINY
    assert [problem.severity for problem in chainplan.check(chain)] == ["warning"]


@pytest.mark.slow
def test_check_gives_what_the_command_prints(tmp_path):
    chainplan.save(TINY, tmp_path)
    (tmp_path / "prices.csv").write_text("Prices\n\nproduct,unit_profit,by\nStol,40\n")
    with pytest.warns(InputWarning, match="“by” was ignored"):
        chain = chainplan.load(tmp_path)
    problems = chainplan.check(chain)
    assert [problem.to_dict() for problem in problems] == command("check", tmp_path)["problems"]
    assert (problems[0].table, problems[0].row, problems[0].column) == ("prices", 4, "product")
    with pytest.warns(InputWarning), pytest.raises(InputError) as caught:
        chainplan.solve(chain)
    assert caught.value.problems[0] == problems[0]


@pytest.mark.slow
def test_a_project_keeps_its_variants_and_runs(tmp_path):
    path = tmp_path / "plan.chainplan"
    closed, dearer = (Chain.from_tables(edited("plants", row, force="no")) for row in (0, 1))
    with pytest.raises(InputError, match="A variant needs a project"):
        chainplan.save(closed, path, variant="No North")
    chainplan.save(TINY, path)
    chainplan.save(closed, path, force=True, variant="No North")
    assert command("solve", path, "--variant", "no north")["objective"] == pytest.approx(2975)
    chainplan.save(chainplan.load(path, variant="No North"), path, force=True)
    assert chainplan.load(path) == TINY
    chainplan.save(dearer, path, force=True)
    assert chainplan.load(path) == dearer
    assert chainplan.solve(chainplan.load(path, "no north")).variant == "No North"
    assert len(command("runs", path)["runs"]) == 1


@pytest.mark.parametrize("name", ["solve", "analyze", "evaluate"])
@pytest.mark.slow
def test_a_run_is_what_the_command_prints(tmp_path, name):
    def timeless(document):
        document.get("measures", {}).pop("seconds", None)
        return document | {"seconds": None, "created": None}

    chainplan.save(TINY, tmp_path / "tiny")
    design = {"plants": {"South": 1}, "sources": {"Stool": ["South"], "Plank": ["Sawmill"]}}
    (tmp_path / "design.json").write_text(json.dumps(design))
    given, flags = ([design], ["--design", tmp_path / "design.json"])
    if name != "evaluate":
        given, flags = [], []
    run = getattr(chainplan, name)(TINY, *given, engine="highs", time_limit=60, cvar_weight=0.5)
    flags += ["--engine", "highs", "--time-limit", 60, "--cvar-weight", 0.5]
    assert timeless(run.to_dict()) == timeless(command(name, tmp_path / "tiny", *flags))


def test_a_design_is_evaluated_in_any_form():
    run = chainplan.solve(TINY)
    for design in (run, run.design, run.to_dict(), run.design.to_dict()):
        assert chainplan.evaluate(TINY, design).expected_profit == pytest.approx(3150)
    assert len(repr(run)) < 200


@pytest.mark.parametrize(
    "option",
    [
        {"gap": 5},
        {"gap": float("nan")},
        {"time_limit": "60"},
        {"time_limit": -1},
        {"workers": 0},
        {"workers": 1.5},
        {"cvar_level": 1},
        {"cvar_weight": -0.1},
        {"method": "magic"},
        {"engine": "gurobi"},
    ],
)
def test_a_bad_option_is_named(option):
    with pytest.raises(InputError, match=next(iter(option))):
        chainplan.solve(TINY, **option)


def test_what_is_no_option_or_no_chain_is_said_so():
    with pytest.raises(TypeError, match="no option timelimit"):
        chainplan.solve(TINY, timelimit=60)
    with pytest.raises(InputError, match="from_tables"):
        chainplan.solve(TINY.tables())
    with pytest.warns(InputWarning, match="The cluster was not used"):
        chainplan.solve(TINY, method="extensive", cluster="tcp://127.0.0.1:1")


def test_alternatives_and_sweeps():
    best, others = found = chainplan.alternatives(TINY, workers=1)
    assert [(each.site, each.open, round(each.loss)) for each in others] == [
        ("North", False, 175),
        ("South", True, 175),
    ]
    assert found.to_dict()["best"] == best.to_dict() and others[0].run.plan
    (run,) = chainplan.sweep(TINY, "freight", np.array([2]), workers=1)
    assert (run.to_dict()["value"], run.unchanged) == (2, pytest.approx(2700))
    with pytest.raises(InputError, match="list of numbers"):
        chainplan.sweep(TINY, "freight", [1, "two"])
