"""A roadmap's steps, its tree, and the names of its branches."""

import re

import pytest

from domain.comparisons.close_calls import Alternative, reversals
from domain.comparisons.design_changes import change_in_words
from domain.comparisons.differences import roadmaps_side_by_side
from domain.data.branches import path_of
from domain.results.design import Design
from domain.results.futures import Futures
from domain.results.roadmap_tree import Room, roadmap_tree
from domain.results.summary import decision
from domain.results.what_if import WhatIf
from reporting.tables.design import design_table
from reporting.text.decisions import decision_sentences, headline, not_opened_sentence
from reporting.text.roadmap import knowledge_note
from tests.domain.results.timed_runs import (
    CLOSE,
    GROW,
    OPEN,
    PUMPS,
    TODAYS,
    WAITING,
    large_run,
    scheduled,
)

STAYING = scheduled(PUMPS, TODAYS, [], [], [], [])
# The older way to open later: level 1 has no capacity, and is built at the start.
EMPTY = PUMPS.with_cell("capacity_levels", 2, "capacity", 0.0)
RESERVING = Design({**TODAYS.plants, "Poznań": 1}, TODAYS.sources)


def test_the_headline_says_what_to_do_when_and_if_what():
    assert headline(WAITING) == (
        "Keep today's plants for now; open Poznań in 2029 if Subsidy stays (50%); "
        "close Linz in 2029 if Subsidy ends (50%)"
    )
    assert decision_sentences(WAITING)[-1] == (
        "In 2031, if Subsidy stays and Export deal (chance 20%): expand Poznań to level 2."
    )
    assert not_opened_sentence(WAITING.roadmap) == knowledge_note(WAITING) == ""
    assert not_opened_sentence(STAYING.roadmap) == "Not opened: Poznań."
    assert headline(STAYING) == "Keep today's plants as they are"
    assert design_table(WAITING.roadmap).only("Plant", "Decision", "Later").rows == [
        ["Kassel", "Keep", ""],
        ["Linz", "Keep", "May close in 2029 (50%)"],
        ["Poznań", "Wait", "May open in 2029 (50%)"],
    ]


def test_what_all_branches_agree_on_is_said_once():
    run = scheduled(PUMPS, TODAYS, [OPEN, GROW, CLOSE], *[[OPEN, CLOSE]] * 3)
    assert headline(run).endswith("for now; open Poznań and close Linz in 2029")
    tree = roadmap_tree(run.roadmap, Room())
    assert [step.plant for step in tree.shared[0]] == ["Poznań", "Linz"]
    assert [(fork.column, len(fork.steps)) for fork in tree.forks] == [(1, 1), (1, 0)]


def test_a_blank_known_is_said_to_know_the_whole_future():
    blind = PUMPS.with_rows("periods", [(*row[:-1], None) for row in PUMPS.rows("periods")])
    run = scheduled(blind, TODAYS, [OPEN], [], [], [])
    assert knowledge_note(run).startswith(
        "Later decisions are made as if the whole future were known"
    )
    assert run.to_dict()["roadmap"]["knows_the_future_in"] == ["2029"]
    assert knowledge_note(scheduled(blind, TODAYS, *[[OPEN]] * 4)) == ""


def test_a_level_with_no_capacity_is_not_open():
    idle, grown = (scheduled(EMPTY, RESERVING, *[steps] * 4) for steps in ([], [GROW]))
    assert headline(idle) == "Keep today's plants as they are"
    assert headline(grown) == "Keep today's plants for now; open Poznań in 2031"
    chosen = decision(EMPTY, RESERVING)
    assert len(chosen.plants) == 2 and chosen.investment == 30e6
    assert WhatIf.forcing("Poznań", False) in reversals(grown) and len(reversals(idle)) == 2
    needs_none = EMPTY.with_cell("sources", 2, "capacity_usage", 0.0)
    assert headline(scheduled(needs_none, RESERVING, *[[]] * 4)) == "Open Poznań"


def test_close_calls_reverse_what_is_decided_now():
    assert reversals(WAITING)[1:] == [WhatIf.forcing("Linz", False), WhatIf.forcing("Poznań", True)]
    assert Alternative("Poznań", True, WAITING, WAITING, 0).action == "Opening Poznań now"
    assert Alternative("Linz", False, WAITING, WAITING, 0).action == "Closing Linz now"
    barred = PUMPS.with_cell("capacity_levels", 2, "force", "no")
    assert WhatIf.forcing("Poznań", False) in reversals(
        scheduled(barred, TODAYS, [OPEN], [], [], [])
    )


def test_runs_with_one_design_differ_in_their_later_steps():
    assert change_in_words(STAYING, WAITING) == (
        "open Poznań later if needed; close Linz later if needed"
    )
    assert change_in_words(WAITING, STAYING) == "do not open Poznań later; do not close Linz later"
    assert change_in_words(WAITING, WAITING) == ""
    rows = roadmaps_side_by_side([STAYING.roadmap, WAITING.roadmap])
    assert [row.choices for row in rows if row.differs and row.kind == "plant"] == [
        ("Level 1", "Level 1, may close in 2029 (50%)"),
        ("Closed", "May open in 2029 (50%)"),
    ]


def test_parts_that_repeat_are_named_with_their_path():
    chain = PUMPS
    for row, branch in enumerate(("Yes/Yes", "Yes/No", "No/Yes", "No/No")):
        chain = chain.with_cell("scenarios", row, "branch", branch)
    futures = Futures(chain, names := chain.names("scenarios"))
    assert futures.condition(names[::2], "2031") == "if Yes/Yes or No/Yes"
    assert Futures(PUMPS, names).condition(names[::2], "2031") == "if Export deal"


@pytest.mark.parametrize("seed", range(3))
def test_each_path_through_the_tree_is_its_scenarios_schedule(seed):
    roadmap = (run := large_run(seed)).roadmap
    paths = {name: set(path_of(branch)) for name, _, branch in run.chain.rows("scenarios")}
    tree = roadmap_tree(roadmap, Room())
    for name, steps in roadmap.steps.items():
        found, forks = [step for shared in tree.shared.values() for step in shared], tree.forks
        while forks:
            [fork] = [each for each in forks if name in each.scenarios]
            found, forks = [*found, *fork.steps], fork.children
        assert sorted(found) == sorted(steps)
    for stage in (s for s in roadmap.stages if s.condition and "other" not in s.condition):
        word, text = stage.condition.split(" ", 1)
        terms = [set(term.split(" and ")) for term in re.split(",? or |, ", text)]
        meant = [
            n for n, path in paths.items() if any(map(path.issuperset, terms)) == (word == "if")
        ]
        assert tuple(meant) == stage.scenarios
