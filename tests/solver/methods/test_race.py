"""HiGHS races a search on an idle core. It can end the search, but never spoil it."""

import threading
from dataclasses import replace
from math import inf
from time import monotonic, sleep

import pytest
from pytest import approx

from domain.checks import checked
from domain.examples.networks import NetworkShape, network_chain
from domain.results.run import SolveSettings
from solver.chains import solve
from solver.formulation.model import formulate
from solver.lp.interface import MipState, SolverError
from solver.methods import choice, optimise, race
from tests.support import random_chain, reference_optimum, seeds, verify
from tests.support.random_networks import random_network

CHAIN = network_chain(NetworkShape(3, 6, 2, 2, 1, depots=3), 1)
TWO_CORES = SolveSettings(workers=2, gap=1e-7)


@pytest.fixture(autouse=True)
def no_head_start(monkeypatch):
    for name in ("_HEAD_START", "_HEAD_START_ON_ONE_CORE", "POLL"):
        monkeypatch.setattr(race, name, 0.0)


@pytest.fixture
def stalled(monkeypatch):
    """The search itself gets nowhere."""

    def wait(search, _):
        search.tighten_bound(1e15)
        deadline = monotonic() + 60
        while monotonic() < deadline:
            search.check()
            sleep(0.01)
        pytest.fail("The rival did not end the search.")

    monkeypatch.setitem(optimise._METHODS, "bfc", wait)


def with_rival(monkeypatch, poll):
    class Fake:
        has_ended = False

        def __init__(self, *_):
            self.poll, self.set_paused, self.close = poll, lambda _: None, lambda: None

    monkeypatch.setattr(race, "MipProcess", Fake)


def assert_optimal(run):
    assert (run.status, run.objective) == ("optimal", approx(reference_optimum(run.chain)))
    verify(run.chain, run)


@pytest.mark.parametrize("workers", [1, 2])
def test_the_rivals_proof_ends_the_search_and_is_recorded(stalled, monkeypatch, workers):
    monkeypatch.setattr(race, "_TURN", 0.05)
    run = solve(CHAIN, replace(TWO_CORES, workers=workers))
    assert_optimal(run)
    assert (run.settings.method, *run.solved_with[:2]) == ("bfc", "extensive", "highs")
    assert "beside bfc on scip, and had the proof first" in run.solved_with.reason


@pytest.mark.parametrize("draw", [random_chain, random_network])
@pytest.mark.parametrize("seed", seeds(2, 40))
def test_a_search_that_takes_the_rivals_news_as_it_goes_finds_the_optimum(monkeypatch, draw, seed):
    poll = race.MipProcess.poll
    monkeypatch.setattr(race.MipProcess, "poll", lambda process, _: poll(process, 0.02))
    run = solve(chain := draw(seed), replace(TWO_CORES, workers=20))
    optimum = reference_optimum(chain)
    assert run.objective == (None if optimum is None else approx(optimum, rel=1e-6, abs=1e-5))
    assert "solved again by" not in run.message


def test_a_bound_that_helps_is_recorded(monkeypatch):
    with_rival(monkeypatch, lambda _: MipState(bound=1e15))
    run = solve(CHAIN, TWO_CORES)
    assert_optimal(run)
    assert run.solved_with[:2] == ("bfc", "scip")
    assert "HiGHS searched the extensive form as well" in run.solved_with.reason


def test_a_false_bound_fails_the_audit_and_the_search_is_repeated_alone(monkeypatch):
    with_rival(monkeypatch, lambda _: MipState(bound=-1e15))
    run = solve(CHAIN, TWO_CORES)
    assert_optimal(run)
    assert run.solved_with[:2] == ("bfc", "scip")
    assert "solved again with tighter tolerances" in run.solved_with.reason


@pytest.mark.parametrize("news", [SolverError, MemoryError, OSError, MipState(None, -inf)])
def test_the_search_goes_on_alone_if_the_rival_fails_or_finds_nothing(monkeypatch, news):
    def poll(_):
        if not isinstance(news, MipState):
            raise news
        return news

    with_rival(monkeypatch, poll)
    run = solve(CHAIN, TWO_CORES)
    assert_optimal(run)
    assert run.solved_with == ("bfc", "scip", "The settings ask for this method and engine.")


def test_stop_ends_the_rival_too(stalled, monkeypatch):
    stop, started, process = threading.Event(), [], race.MipProcess

    def start(*arguments):
        started.append(process(*arguments))
        stop.set()
        return started[-1]

    monkeypatch.setattr(race, "MipProcess", start)
    assert solve(CHAIN, TWO_CORES, stop=stop).status == "stopped"
    assert started[0]._worker._process.poll() is not None


@pytest.mark.parametrize(
    ("scenarios", "settings", "has_assignments", "rival"),
    [
        (1, TWO_CORES, False, "on its own core"),
        (1, TWO_CORES, True, "on its own core"),
        (1, replace(TWO_CORES, engine="highs"), True, None),
        (1, replace(TWO_CORES, workers=1), False, "in turns"),
        (2, TWO_CORES, False, None),
        (2, replace(TWO_CORES, workers=3), False, "on its own core"),
        (1, replace(TWO_CORES, method="extensive"), False, None),
        (1, replace(TWO_CORES, method="bfc-paper"), False, None),
    ],
)
def test_only_a_first_attempt_of_bfc_has_a_rival(
    monkeypatch, scenarios, settings, has_assignments, rival
):
    program = formulate(checked(network_chain(NetworkShape(2, 2, 1, 1, scenarios), 1))).program

    def rivals():
        attempts = choice.choose_attempts(program, settings, has_assignments, may_race=True)
        return [attempt.rival for attempt in attempts]

    assert rivals()[0] == rival and not any(rivals()[1:])
    monkeypatch.setattr(choice, "_MAX_RIVAL_ENTRIES", program.entry_count - 1)
    assert not any(rivals())
