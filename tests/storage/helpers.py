"""Files written as a user's tools would write them, and a project with everything in it."""

from dataclasses import replace
from math import inf

import openpyxl
import pytest

from domain.data.problems import InputError, Place, Problem
from domain.data.variants import Variant, difference
from domain.examples import build
from domain.project import Project
from domain.results.accounts import Accounts, Closing, Expansion, ScenarioResult
from domain.results.design import Design
from domain.results.measures import Analysis, Measure, ModelSize, Waiting
from domain.results.plan import Activity, CapacityUse, DemandServed, Plan, Sale, Shipment
from domain.results.risk import MeanAndTail, statistics
from domain.results.run import MethodChoice, Run, SolveSettings
from domain.results.stress import Protection, SiteLoss, StressTest
from domain.results.what_if import Parameter, WhatIf
from storage.api import load, update_runs
from storage.project.database import PrivateCopy
from tests.domain.results.ruled_chain import best

HOSTILE_NAMES = [
    *["=1+1", "+1", "-1", "@SUM(A1)", "'=1", "'", '="007"', "#N/A", "{=1}", "http://example.org"],
    *["<b>x</b>", "<r>x</r>", "$5$", "a'; --", '"', 'a "b", c', "two\nlines", "a\tb", "a;b"],
    *["007", "NA", "1,5", "MAR1", "1e5", "1.0", "TRUE", "null", "_x000D_", "a\x01b", "Total"],
    *["Łódź", "東京", "🚲", "market", "sep=;", "```"],
]


def folder(path, **files):
    for name, content in files.items():
        data = content if isinstance(content, bytes) else content.encode()
        (path / f"{name}.csv").write_bytes(data)
    return path


def workbook(path, touch_up=lambda book: None, **sheets):
    book = openpyxl.Workbook()
    book.remove(book.active)
    for name, rows in sheets.items():
        sheet = book.create_sheet(name)
        for row in rows:
            sheet.append(row)
    touch_up(book)
    book.save(path / "book.xlsx")
    return path / "book.xlsx"


def append_run(path, run):
    return update_runs(path, lambda runs: (*runs, run))


def count_reads(monkeypatch):
    """Gives a list that gains the table's name each time that a plan or a snapshot is read."""
    reads, read_rows = [], PrivateCopy.read_rows

    def counted(copy, table, owner):
        reads.append(table)
        return read_rows(copy, table, owner)

    monkeypatch.setattr(PrivateCopy, "read_rows", counted)
    return reads


def chain_in(path, **options):
    return load(path, **options).project.chain


def notes_on(path):
    loaded = load(path)
    return "\n".join(note.describe(loaded.row_numbers) for note in loaded.notes)


def refusal(path, **options):
    with pytest.raises(InputError) as raised:
        load(path, **options)
    return str(raised.value)


def full_project():
    """Made-up runs, in which every field differs from its default somewhere."""
    base = build("tiny")
    dearer = base.with_cell("sources", 0, "unit_cost", 12.5).with_setting("max_plants", 1)
    dearer = dearer.with_rows("periods", dearer.rows("periods")[::-1]).with_rows("expansions", [])
    sources = {"Stool": ("North",), "Plank": ("Sawmill", "Yard"), "Glue": ()}
    design = Design({"North": 1}, sources, {"Paris": "North"}, choose_sources=True)
    closed = (Closing("South", "2028"),)
    results = (
        ScenarioResult("Low", 0.5, 2000.0, (), Accounts(*map(float, range(len(Accounts._fields))))),
        ScenarioResult("High", 0.5, 4300.0, (Expansion("North", 2, "2028"),), closings=closed),
    )
    activities = [(Activity("Low", "2027", "Plank", "Sawmill", n, 0.1 + 0.2),) for n in range(5)]
    plan = Plan(
        *activities,
        (Shipment("Low", "2027", "Plank", "Sawmill", "North", 200.0, 200.0),),
        (Sale("Low", "2027", "Stool", "North", "Paris", 100.0, 4000.0, 50.0),),
        (CapacityUse("High", "2028", "North", 2, inf, 200.0, 30.0),),
        (DemandServed("Low", "2027", "Stool", "Paris", 100.0, 100.0, 0.5),),
    )
    analysis = Analysis(
        ws=Measure(3175.0, (3175.0, None)),
        eev=Measure(reason="It cannot be operated."),
        ev_design=design,
        eev_fails_in=("High",),
        ws_designs={"Low": Design()},
        profits={"rp": results},
        statistics={"rp": statistics(results, 0.9)},
        sizes={"scenario": ModelSize(1, 2, 3, 4)},
        seconds={"lp": 0.25},
    )
    settings = SolveSettings("extensive", "highs", 0.01, 60.0, 2, 0.5, 0.8, "scheduler:8786")
    conflict = Problem(Place("demand", 1, "quantity"), "No.", "Less.", "warning", (Place("bom"),))
    asked = WhatIf(Parameter("freight", "Plank", "Sawmill"), 1.5)
    swept = Run(
        "time_limit", asked.apply(base), objective=2.0, what_if=asked, unchanged=1.0, created=""
    )
    choice = MethodChoice("extensive", "highs", "It has one scenario.")
    by_period = {None: Accounts(fixed_costs=5.0), "2027": Accounts(revenue=7.0)}
    swept = replace(
        swept, solved_with=choice, period_accounts=by_period, kept_indicators=best().indicators
    )
    swept = replace(swept, unchanged_parts=MeanAndTail(1.5, 0.5))
    losses = (SiteLoss("North", "plant", 1.0, 900.0, 950.0, 0.5, 0.1, 0.2, 0.25, True),)
    protected = Protection(("North",), 0.05, "Dearer", ("A note.",), design=design, outages=losses)
    runs = (
        Run(
            "optimal",
            base,
            settings,
            3150.0,
            3150.5,
            7,
            1.5,
            design,
            results,
            plan,
            analysis=analysis,
            stress=(StressTest("2027", 0.5, 365.0, losses, ("Yard",), "stopped", 1.0, protected),),
            waiting=Waiting(Measure(3000.0, (3000.0, 3100.0)), Measure(3150.0), Measure()),
            solved_with=choice,
        ),
        Run(
            "infeasible",
            dearer,
            kind="evaluate",
            explanation=(conflict, Problem(None, "Why.")),
            fails_in=("High",),
            message="a'; --",
            variant="Dearer",
            label="=1+1",
            created="2026-01-02T03:04:05+00:00",
            stands_today=True,
        ).with_operable_part(
            Run("time_limit", base, settings, 3150.0, 3160.0, 0, 0.0, design, results)
        ),
        Run(
            "stopped",
            base,
            objective=0.0,
            design=Design(),
            plan=Plan(),
            purpose="frontier",
            what_ifs=(swept,),
        ),
    )
    runs = tuple(replace(run, id=f"a{number}") for number, run in enumerate(runs))
    variants = Variant("Dearer", difference(base, dearer)), Variant("Same")
    return Project(base, variants, runs, {"grid": {"demand_levels": [0.5, 1.5]}})
