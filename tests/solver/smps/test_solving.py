"""Problems in SMPS that are awkward to read or to solve, by every method and engine."""

from itertools import product
from threading import Event

import pytest

from domain.data.problems import InputError
from domain.results.run import ENGINES, METHODS, SolveSettings
from solver.smps.problem import read_smps
from solver.smps.solving import solve_smps
from tests.solver.smps.shop import CORE, INDEP, ONE_WORKER, OPTIMUM, TIME
from tests.support import shared_data

WAYS = [SolveSettings(*way, workers=1) for way in product(METHODS, ENGINES)]
NO_SET_NAME = CORE.replace("    RHS  ONE", "    ONE")


@pytest.mark.parametrize("slip", ["make", "MAEK", "BUY2"])
@pytest.mark.parametrize("others", [INDEP, "INDEP  DISCRETE\n"])
def test_a_misspelt_column_is_not_taken_for_the_right_hand_side(write, slip, others):
    stoch = f"{others}    {slip}  CAP  1  LATER  0.5\n    {slip}  CAP  2  LATER  0.5\n"
    with pytest.raises(InputError, match=f"no column {slip}"):
        read_smps(write(NO_SET_NAME, stoch=stoch))


@pytest.mark.parametrize("name", ["RHS", "rhs1", "DEMANDS"])
def test_a_right_hand_side_that_only_the_stoch_file_names(write, name):
    path = write(NO_SET_NAME, stoch=INDEP.replace("RHS", name))
    assert solve_smps(path, ONE_WORKER).run.objective == pytest.approx(OPTIMUM)


def test_the_first_set_of_bounds_counts(write):
    path = write(CORE.replace("ENDATA", " UP OTHER  MAKE  1\n FX OTHER  BUILD  0\nENDATA"))
    assert solve_smps(path, ONE_WORKER).run.objective == pytest.approx(OPTIMUM)


def test_three_times_a_third_in_two_digits(write):
    stoch = "INDEP  DISCRETE\n" + "".join(f" RHS  NEED  {need}  0.33\n" for need in (1, 2, 3))
    assert solve_smps(write(stoch=stoch), ONE_WORKER).run.objective == pytest.approx(6)


def test_files_with_a_margin(write):
    path = write(change=lambda text: "".join(f" {line}" for line in text.splitlines(True)).encode())
    assert solve_smps(path, ONE_WORKER).run.objective == pytest.approx(OPTIMUM)


def test_a_misspelt_period_is_refused(write):
    time = "TIME\nPERIODS  EXPLICIT\n NOW\n LATER\nCOLUMNS\n BUILD NOW\n MAKE LATR\nENDATA\n"
    with pytest.raises(InputError, match="LATR is not a period"):
        read_smps(write(time=time))


@pytest.mark.parametrize("way", WAYS)
@pytest.mark.parametrize("limit", ["1e9", "1e14"])
def test_a_huge_limit_on_a_switch(write, way, limit):
    run = solve_smps(write(CORE.replace("CAP  -10", f"CAP  -{limit}")), way).run
    assert (run.status, run.objective) == ("optimal", pytest.approx(12 + (4 + 12) / 2))


@pytest.mark.parametrize("engine", ENGINES)
def test_a_huge_limit_on_a_switch_beside_a_continuous_choice(write, engine):
    core = CORE.replace("CAP  -10", "CAP  -1e9").replace(
        "\n    MAKE  COST", "\n    SPARE  COST  1  ONE  1\n    MAKE  COST"
    )
    run = solve_smps(write(core), SolveSettings("extensive", engine)).run
    assert (run.status, run.objective, run.message) == ("optimal", pytest.approx(20), "")


@pytest.mark.parametrize("way", WAYS)
def test_a_huge_limit_on_a_later_switch(write, way):
    time = TIME.replace("BUILD  ONE", "SPARE  ONE").replace("MAKE  CAP", "BUILD  CAP")
    core = CORE.replace("CAP  -10", "CAP  -1e9").replace(
        "BUILD  COST  12  ONE", "SPARE  COST  1  ONE"
    )
    core = core.replace("BUILD  CAP", "BUILD  COST  12  CAP")
    run = solve_smps(write(core, time), way).run
    assert (run.status, run.objective, run.message) == ("optimal", pytest.approx((12 + 24) / 2), "")


@pytest.mark.parametrize("way", WAYS)
def test_a_later_row_with_only_first_stage_columns(write, way):
    core = CORE.replace(" G  NEED", " G  NEED\n G  MUST").replace("CAP  -10", "CAP  -10  MUST  1")
    stoch = "INDEP  DISCRETE\n RHS  MUST  0  0.5\n RHS  MUST  1  0.5\n"
    run = solve_smps(write(core, stoch=stoch), way).run
    assert (run.status, run.objective, run.message) == ("optimal", pytest.approx(12 + 5), "")


@pytest.mark.parametrize("way", WAYS)
def test_endless_gain_is_bad_input_unless_there_is_no_solution(write, way):
    paid = CORE.replace("BUY  COST  3", "BUY  COST  -3")
    with pytest.raises(InputError, match="unbounded"):
        solve_smps(write(paid), way)
    impossible = write(paid.replace("RHS  ONE  1", "RHS  CAP  -11\n    RHS  ONE  1"))
    assert solve_smps(impossible, way).run.status == "infeasible"


def test_stop_is_heeded_while_the_scenarios_are_multiplied_out(write, monkeypatch):
    rows = product(("RHS  NEED", "MAKE  COST", "BUY  COST", "RHS  CAP"), range(10))
    path = write(stoch="INDEP\n" + "".join(f" {cell}  {value}  0.1\n" for cell, value in rows))
    monkeypatch.setattr("solver.smps.solving.optimise", None)
    (stop := Event()).set()
    assert solve_smps(path, ONE_WORKER, stop=stop).run.status == "stopped"


@pytest.mark.parametrize("way", WAYS)
@pytest.mark.parametrize(
    ("name", "optimum"),
    {"two_bound_sets": 7, "thirds": 20 / 3, "firstonly": 8, "bigm1e9": 130}.items(),
)
def test_known_faults(name, optimum, way):
    run = solve_smps(shared_data(f"faults/smps/{name}.cor"), way).run
    assert (run.status, run.objective, run.message) == ("optimal", pytest.approx(optimum), "")


@pytest.mark.parametrize("engine", ENGINES)
def test_the_gap_counts_the_constant(engine):
    path = shared_data("faults/smps/constant_2800.cor")
    run = solve_smps(path, SolveSettings("extensive", engine, gap=0.01)).run
    assert (run.status, run.objective, run.message) == ("optimal", pytest.approx(-152.5, 0.01), "")


@pytest.mark.parametrize("way", WAYS)
def test_the_run_records_the_method_that_was_used(write, way):
    assert solve_smps(write(), way).run.solved_with[:2] == (way.method, way.engine)
    mixed = CORE.replace("\n    MAKE  COST", "\n    SPARE  COST  1  ONE  1\n    MAKE  COST")
    document = solve_smps(write(mixed), way).to_dict()
    method, engine, reason = document["solved_with"].values()
    assert (document["settings"]["method"], method, engine) == (way.method, "extensive", way.engine)
    assert ("not all 0-1" in reason) == (way.method != "extensive")
