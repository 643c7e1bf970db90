"""A model that would not fit is refused before it is built, and building can be interrupted."""

from threading import Event

import pytest

from domain import memory
from domain.checks import check, checked
from domain.data.problems import InputError
from domain.results.design import Design
from domain.results.run import Run, SolveSettings
from solver import chains
from solver.diagnosis import explain
from solver.formulation.model import formulate
from solver.formulation.size import fits_in_memory, model_bytes, within_memory
from solver.program import clock
from tests.support.wide_chains import wide_chain

SMALL = wide_chain(3, 40, 4, 2)


def having_room(monkeypatch, size):
    monkeypatch.setattr(memory, "usable_bytes", lambda: size)


def test_a_chain_may_fit_where_its_whole_model_does_not(monkeypatch):
    data = checked(SMALL)
    having_room(monkeypatch, model_bytes(data) - 1)
    assert not any(each.is_error for each in check(SMALL.with_setting("name", "Checked anew")))
    assert not fits_in_memory(data)
    with pytest.raises(InputError) as refusal:
        formulate(data)
    [problem] = refusal.value.problems
    assert "4 scenarios × 2 periods × 131 flows" in problem.message
    assert "fewer scenarios" in problem.remedy and "max_distance" in problem.remedy


def test_a_design_is_checked_and_a_result_explained_without_the_whole_model(monkeypatch):
    data = checked(SMALL)
    having_room(monkeypatch, model_bytes(data) / 2)
    chains.check_design(SMALL, Design({"D1": 1}))
    with pytest.raises(InputError) as refusal:
        chains.check_design(SMALL, Design({"Nowhere": 1}))
    assert "names Nowhere" in refusal.value.problems[0].message
    [problem] = explain(Run("infeasible", SMALL, SolveSettings()), data)
    assert "too large to search" in problem.message
    [problem] = explain(Run("optimal", SMALL, SolveSettings(), 0.0, design=Design()), data)
    assert problem.message == "It is best to open nothing."


def test_the_workers_and_the_method_count_too(monkeypatch):
    data = checked(SMALL)
    having_room(monkeypatch, 2 * model_bytes(data))
    assert within_memory(data, SolveSettings(), cores=2) == SolveSettings()
    assert within_memory(data, SolveSettings(), cores=16).workers == 2
    with pytest.raises(InputError) as refusal:
        chains.solve(SMALL, SolveSettings(method="extensive"))
    assert refusal.value.problems[0].remedy.startswith("The method bfc needs less memory.")


def test_stop_and_the_time_limit_end_the_building(monkeypatch):
    monkeypatch.setattr(clock, "_PATIENCE", 0.0)
    monkeypatch.setattr(chains, "optimise", None)  # neither may be reached
    monkeypatch.setattr(chains, "cost_design", None)
    (stop := Event()).set()
    paper = SolveSettings(method="bfc-paper")
    assert chains.solve(SMALL, paper, stop=stop).status == "stopped"
    run = chains.evaluate(SMALL, Design(), SolveSettings(method="bfc-paper", time_limit=1e-9))
    assert (run.status, run.kind) == ("time_limit", "evaluate")
