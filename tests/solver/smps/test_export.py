import locale
from contextlib import chdir

import pyscipopt
import pytest

from domain.data.chain import Chain
from domain.data.tables import TABLES
from domain.examples import build
from domain.results.run import SolveSettings
from solver.smps.export import files_of, model_files
from solver.smps.problem import read_smps
from solver.smps.solving import solve_smps
from storage.api import write_files
from tests.support import random_chain, reference_optimum, seeds
from tests.support.random_networks import random_network, random_study


def export_chain(chain, path):
    write_files(model_files(chain, path))


def by_scip(path):
    locale.setlocale(locale.LC_NUMERIC, "C")  # PySCIPOpt cannot put back the one that Qt sets
    model = pyscipopt.Model()
    model.hideOutput()
    with chdir(path.parent):  # on Windows, SCIP looks for the three parts in the current folder
        model.readProblem(path.name)
    model.optimize()
    return model.getObjVal() if model.getStatus() == "optimal" else None


@pytest.mark.parametrize(
    ("make", "seed"),
    [
        *((random_chain, seed) for seed in range(10)),
        *(pytest.param(random_network, *s.values, marks=s.marks) for s in seeds(2, 40)),
        *(pytest.param(random_study, *s.values, marks=s.marks) for s in seeds(1, 20)),
    ],
)
def test_scip_and_we_read_back_the_same_optimum(make, seed, tmp_path):
    chain = make(seed)
    optimum = reference_optimum(chain)
    expected = None if optimum is None else pytest.approx(-optimum, rel=2e-4, abs=1e-5)
    for path in (tmp_path / "a.mps", tmp_path / "a.smps"):
        export_chain(chain, path)
        assert by_scip(path) == expected
    assert solve_smps(path, SolveSettings(workers=1)).run.objective == expected
    assert set(tmp_path.iterdir()) == {*files_of(tmp_path / "a.mps"), *files_of(path)}


def test_a_reader_finds_the_major_decisions_without_their_names(tmp_path):
    chain = build("tiny")
    export_chain(chain, tmp_path / "a.smps")
    problem = read_smps(tmp_path / "a.smps")
    ranks = dict(zip(problem.first_columns, problem.program.ranks, strict=True))
    assert {rank for name, rank in ranks.items() if name.startswith("level")} == {0}
    assert min(rank for name, rank in ranks.items() if name.startswith("item")) > 0


def test_names_that_mps_cannot_hold_stay_distinct(tmp_path):
    chain = build("tiny")
    names = [*chain.names("plants"), *chain.names("scenarios")]
    renamed = dict(zip(names, ("北京 *", "上海 *", "a b", "a_b"), strict=True))
    chain = Chain(
        {t: [tuple(renamed.get(c, c) for c in row) for row in chain.rows(t)] for t in TABLES}
    )
    export_chain(chain, tmp_path / "my plan.smps")
    run = solve_smps(tmp_path / "my plan.smps", SolveSettings(workers=1)).run
    assert run.objective == pytest.approx(-reference_optimum(chain))
