from math import inf

import pytest

from domain.data.problems import InputError
from domain.results.run import SolveSettings
from solver.smps.problem import read_smps
from solver.smps.solving import solve_smps
from tests.solver.smps.shop import ADDED, BLOCKS, CORE, INDEP, ONE_WORKER, OPTIMUM, SCENARIOS, TIME
from tests.support import shared_data


@pytest.mark.parametrize("stoch", [SCENARIOS, INDEP, BLOCKS, ADDED])
def test_each_way_to_give_the_distribution(write, stoch):
    document = solve_smps(write(stoch=stoch), ONE_WORKER).to_dict()
    assert document["status"] == "optimal"
    assert document["objective"] == pytest.approx(OPTIMUM)
    assert document["bound"] <= document["objective"]
    assert document["design"]["variables"] == {"BUILD": 1}
    assert [each["profit"] for each in document["scenarios"]] == pytest.approx([16, 28])


@pytest.mark.parametrize(
    "change",
    [
        lambda text: text.replace("  ", "\t").encode(),
        lambda text: text.replace("\n", "\r\n").encode("utf-8-sig"),
        lambda text: text.encode("utf-16"),
        lambda text: f"* “quoted”\n\n{text}".encode("cp1252"),
        lambda text: text.replace("  SHOP", "").encode(),
        lambda text: text.replace("NEED", "MAKE").encode(),
        lambda text: text.replace("NEED", "A_LONG_ROW_NAME").encode(),
        lambda text: text.replace("    RHS  ", "    RIGHT  ").encode(),
        lambda text: text.replace("    RHS  ONE", "    ONE").encode(),
        lambda text: text.replace("\n    ", "\n").encode(),
        lambda text: text.replace("0.5", "0.5000001").encode(),
        lambda text: text.replace("  12", "  1.2D1").encode(),
        lambda text: text.replace("BUILD  ONE  NOW", "BUILD  COST  NOW").encode(),
    ],
)
def test_files_as_they_are_found(write, change):
    assert solve_smps(write(change=change), ONE_WORKER).run.objective == pytest.approx(OPTIMUM)


def test_a_smps_file_names_or_holds_the_three(write):
    core = write()
    names = ["shop.cor", "shop.tim", "shop.sto"]
    for text in ("\n".join(names), "".join(core.with_name(name).read_text() for name in names)):
        core.with_suffix(".smps").write_text(text)
        assert read_smps(core.with_suffix(".smps")).scenarios == ("LOW", "HIGH")


def test_explicit_stages(write):
    time = "TIME\nPERIODS EXPLICIT\n NOW\n LATER\nROWS\n ONE NOW\n CAP LATER\n NEED LATER\n"
    time += "COLUMNS\n BUILD NOW\n MAKE LATER\n BUY LATER\nENDATA\n"
    assert solve_smps(write(time=time), ONE_WORKER).run.objective == pytest.approx(OPTIMUM)


@pytest.mark.parametrize("method", ["bfc", "extensive"])
def test_a_maximisation_with_a_constant_is_reported_in_its_own_sense(write, method):
    core = CORE.replace("COST  ", "COST  -").replace("ROWS", "OBJSENSE\n    MAX\nROWS")
    core = core.replace("BOUNDS", "    RHS  COST  -100\nBOUNDS")
    run = solve_smps(write(core), SolveSettings(method=method, workers=1)).run
    assert run.objective == pytest.approx(100 - OPTIMUM)
    assert [result.profit for result in run.scenarios] == pytest.approx([84, 72])


def test_ranges_bounds_and_inherited_changes(write):
    core = CORE.replace("BOUNDS", "RANGES\n    R  NEED  2  CAP  3\nBOUNDS\n MI BND  BUY")
    stoch = SCENARIOS.replace("'ROOT'", "LOW").replace("RHS  NEED  12", "UP BND MAKE 7")
    second = read_smps(write(core, stoch=stoch + "    BUY  CAP  2  COST  9\n")).program.second
    assert (second.row_lower.tolist(), second.row_upper.tolist()) == ([[-3, 4]], [[0, 6]])
    assert (second.lower.tolist(), second.upper.tolist()) == ([[0, -inf]], [[inf, inf], [7, inf]])
    assert second.profit.tolist() == [[-1, -3], [-1, -9]]
    assert second.matrix.values[:, -1].tolist() == [0, 2]


def test_independent_parts_multiply(write):
    stoch = (
        INDEP + "BLOCKS DISCRETE\n BL P LATER 0.25\n BUY COST 2\n BL P LATER 0.75\n BUY COST 4\n"
    )
    assert read_smps(write(stoch=stoch)).program.weights.tolist() == [0.125, 0.375, 0.125, 0.375]


MANY = "BLOCKS DISCRETE\n" + "".join(f" BL B{n} LATER 0.5\n RHS NEED {n}\n" * 2 for n in range(20))


@pytest.mark.parametrize(
    ("files", "words"),
    [
        ({"time": TIME.replace("ENDATA", "    BUY  NEED  LAST\nENDATA")}, "three stages"),
        ({"stoch": MANY}, "too many combinations.*1,048,576"),
        ({"stoch": INDEP.replace("DISCRETE", "NORMAL")}, "line 2: INDEP NORMAL"),
        ({"stoch": INDEP.replace("0.5", "0.3")}, "RHS NEED sum to 0.6"),
        ({"stoch": SCENARIOS.replace("NEED", "WANT")}, "shop.sto, line 4: .*no row WANT"),
        ({"stoch": SCENARIOS + "    BUILD  COST  1\n"}, "BUILD differs by scenario"),
        ({"core": CORE.replace("-10", "ten")}, "shop.cor, line 10: ten is not a number"),
        ({"core": CORE.replace("ENDATA", "")}, "cut short"),
        ({"core": CORE.replace("BOUNDS", "QUADOBJ")}, "QUADOBJ"),
        ({"core": CORE.replace("BOUNDS", "QSECTION COST")}, "line 17"),
        ({"core": CORE.replace(" UP ", " SC ")}, "Expected a bound"),
        ({"core": ""}, "core file"),
    ],
)
def test_refusals_name_the_cause(write, files, words):
    with pytest.raises(InputError, match=words):
        read_smps(write(**files))


def test_a_missing_file_is_named(write):
    core = write()
    core.with_suffix(".tim").unlink()
    with pytest.raises(InputError, match=r"shop\.tim"):
        read_smps(core)


def test_no_dropped_line_or_word_gives_a_traceback(write):
    refused = 0
    for part, text in {"core": CORE, "time": TIME, "stoch": SCENARIOS + INDEP + BLOCKS}.items():
        lines = text.splitlines(keepends=True)
        for position, line in enumerate(lines):
            for damaged in ("", *(line.replace(word, "", 1) for word in line.split())):
                try:
                    read_smps(
                        write(
                            **{part: "".join([*lines[:position], damaged, *lines[position + 1 :]])}
                        )
                    )
                except InputError:
                    refused += 1
    assert refused > 50


@pytest.mark.parametrize(
    ("name", "optimum"),
    [
        ("farmer", -108390),
        ("LandS", 381.8533),
        ("pltexpa2", -9.479354),
        pytest.param("sizes3", 226191.40, marks=pytest.mark.slow),
        pytest.param("sslp_5_25_50", -121.60, marks=pytest.mark.slow),
        pytest.param("sslp_15_45_5", -262.40, marks=pytest.mark.slow),
    ],
)
def test_published_optima(name, optimum):
    run = solve_smps(shared_data(f"smps/{name}.cor"), ONE_WORKER).run
    assert run.status == "optimal"
    assert run.objective == pytest.approx(optimum, rel=1e-4)
    assert ("extensive" in run.message) == (not name.startswith("sslp"))
