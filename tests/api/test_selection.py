from dataclasses import replace

import pytest

from api.reports import missing
from api.selection import recommended, study_of
from domain.examples import build
from domain.project import Project
from domain.results.measures import Analysis
from domain.results.run import Run, SolveSettings
from domain.results.today import TODAY
from domain.results.what_if import Parameter, WhatIf
from domain.wording import rounded
from reporting.tables.side_by_side import data_change_in_words
from tests.domain.workshop_runs import CHAIN, NORTH, SOUTH


def test_coordinates_outdate_a_run_only_where_a_cost_may_depend_on_them():
    assert NORTH.is_of(CHAIN.with_cell("plants", 0, "latitude", 1.0))
    assert not NORTH.is_of(CHAIN.with_cell("plants", 0, "min_usage", 1.0))
    by_distance = build("distributor")
    moved = by_distance.with_cell("markets", 0, "latitude", 1.0)
    assert not Run("optimal", by_distance).is_of(moved)
    assert Run("optimal", by_distance.with_cell("markets", 0, "latitude", None)).is_of(moved)


def test_a_study_gathers_what_other_runs_found_about_the_same_design():
    analysed = replace(NORTH, analysis=Analysis())
    traced, today = replace(NORTH, purpose="frontier"), replace(SOUTH, label=TODAY)
    study = study_of(Project(CHAIN, runs=(analysed, today, traced)), traced)
    assert (study.run.analysis, study.today, study.is_traced) == (analysed.analysis, today, True)
    assert [each.job.kind.name for each in missing(study, SolveSettings())] == [
        "alternatives",
        "sweep",
        "stress",
    ]
    other = replace(analysed, design=SOUTH.design)
    assert study_of(Project(CHAIN, runs=(other, NORTH)), NORTH).run.analysis is None


def test_a_by_product_is_not_taken_for_the_recommendation():
    cautious = replace(NORTH, settings=SolveSettings(cvar_weight=0.5))
    asides = (
        replace(cautious, purpose="frontier"),
        replace(SOUTH, purpose="what_if"),
        replace(SOUTH, label=TODAY),
    )
    assert recommended((NORTH, *asides), None, CHAIN) is NORTH
    assert recommended((NORTH, cautious), None, CHAIN) is cautious
    assert recommended((NORTH, SOUTH), None, CHAIN) is SOUTH


def test_a_variant_whose_run_is_outdated_counts_as_not_solved():
    dear = CHAIN.with_cell("sources", 0, "unit_cost", 11.0)
    project = Project(CHAIN, runs=(NORTH, replace(NORTH, variant="Dear"))).with_chain(dear, "Dear")
    assert [each.run for each in study_of(project, NORTH).variants] == [NORTH, None]


def scaled_demand():
    return CHAIN.with_rows(
        "demand", [(*row[:4], 1.2 * row[4], *row[5:]) for row in CHAIN.rows("demand")]
    )


@pytest.mark.parametrize(
    ("chain", "words"),
    [
        (WhatIf.forcing("South", True).apply(CHAIN), "South forced open"),
        (WhatIf(Parameter("demand", None, "Paris"), 0.8).apply(CHAIN), "Demand in Paris −20%"),
        (CHAIN.with_setting("max_plants", 1), "Max plants: blank → 1"),
        (
            CHAIN.with_cell("sources", 0, "unit_cost", 11.0),
            "Sources, Stool · North: unit cost 10 → 11",
        ),
        (scaled_demand(), "Demand 20% higher"),
    ],
)
def test_what_a_variant_changed_in_words(chain, words):
    assert data_change_in_words(CHAIN, chain) == words


def test_rounded_money():
    amounts = [
        rounded(v, c) for v, c in ((48_707_212, "EUR"), (-999_700, "$"), (3150, ""), (1e-9, ""))
    ]
    assert amounts == ["48.7M EUR", "-$1M", "3,150", "0"]
