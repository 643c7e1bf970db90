"""Runs in a project file: each with its settings, design, scenarios, plan and analysis."""

import json
from collections.abc import Sequence
from dataclasses import asdict, replace
from itertools import count, islice, zip_longest
from sys import intern
from typing import Any, get_args

from domain.data.chain import Chain
from domain.data.problems import Place, Problem
from domain.results.accounts import Accounts, Closing, Expansion, ScenarioResult
from domain.results.design import Design
from domain.results.measures import Analysis, Waiting
from domain.results.plan import Plan
from domain.results.run import MethodChoice, Run, SolveSettings, Status
from domain.results.stress import StressTest
from storage.project.data import to_json
from storage.project.database import NewDatabase, PrivateCopy
from storage.project.plans import null_as_nan, stored_plan, write_plan
from storage.project.run_ids import fill_in_ids
from storage.project.schema import SCHEMA, insert, next_id, select, select_by_owner
from storage.project.snapshots import SnapshotWriter, stored_chains
from storage.project.what_ifs import read_what_if, what_if_row

Rows = Sequence[tuple[Any, ...]]
_PLAIN_FIELDS = (
    *("created", "label", "variant", "kind", "purpose"),
    *("status", "message", "objective", "bound"),
)
_OF_A_PART = ("status", "objective", "bound")
_NO_ACCOUNTS = (None,) * len(Accounts._fields)
_PARTS = [name for name in SCHEMA if name.startswith("run_") and name != "run_snapshots"]


def write_runs(db: NewDatabase, runs: Sequence[Run], stored: Sequence[Run] = ()) -> None:
    """Replace the `stored` runs of the database by `runs`. Only what differs is written."""
    snapshots = SnapshotWriter(db)
    numbers = [row[0] for row in select(db, "runs")]
    numbers += islice(count(next_id(db, "runs")), len(runs))
    for (old, new), number in zip(zip_longest(stored, runs), numbers, strict=False):
        if new is old:
            continue
        if old and (new is None or new.id != old.id):
            db.execute("delete from runs where id = ?", (number,))
        old_parts = _parts(old) if old else {}
        for table, rows in (_parts(new) if new else dict.fromkeys(_PARTS, ())).items():
            if rows != old_parts.get(table):
                db.execute(f"delete from [{table}] where run = ?", (number,))
                insert(db, table, ((number, *row) for row in rows))
        if not (old and new and _results(new).plan is _results(old).plan):
            write_plan(db, number, _results(new).plan if new else None)
        if not (old and new and new.chain is old.chain):
            snapshots.write(number, new.chain if new else Chain())
        if new:
            db.table("runs").upsert({"id": number, **_record(new)}, pk="id")
    fill_in_ids(db)


def read_runs(copy: PrivateCopy, base: Chain) -> tuple[Run, ...]:
    """Their plans and their data are read later, when they are first used."""
    with copy.reading() as db:
        chains = stored_chains(copy, base)
        parts = {table: select_by_owner(db, table) for table in _PARTS}
        return tuple(
            _run(
                dict(zip(SCHEMA["runs"], row, strict=True)),
                chains.get(row[0], Chain()),
                stored_plan(copy, row[0]),
                {table: by_run.pop(row[0], []) for table, by_run in parts.items()},
            )
            for row in select(db, "runs")
        )


def _results(run: Run) -> Run:
    """The run whose scenarios and plan are stored under this run's number."""
    return run.where_operable or run


def _record(run: Run) -> dict[str, Any]:
    part = run.where_operable
    return {
        **{name: getattr(run, name) for name in (*_PLAIN_FIELDS, "expected_profit", "gap")},
        "uid": run.id,
        "solved_with": run.solved_with and to_json(run.solved_with._asdict()),
        "seconds": run.seconds,
        "nodes": int(run.nodes),
        "has_design": run.design is not None,
        "choose_sources": bool(run.design and run.design.choose_sources),
        "has_plan": _results(run).plan is not None,
        "stands_today": run.stands_today,
        "where_operable": part and to_json({name: getattr(part, name) for name in _OF_A_PART}),
        "settings": to_json(asdict(run.settings)),
        "explanation": to_json(list(map(_problem_document, run.explanation))),
        "fails_in": to_json(run.fails_in),
        "analysis": run.analysis and to_json(run.analysis.to_dict()),
        "waiting": run.waiting and to_json(run.waiting.to_dict()),
    }


def _parts(run: Run) -> dict[str, Rows]:
    design, scenarios = run.design or Design(), _results(run).scenarios
    return {
        "run_plants": [(plant, int(level)) for plant, level in design.plants.items()],
        "run_sources": [
            (item, site) for item, sites in design.sources.items() for site in sites or (None,)
        ],
        "run_assignments": list(design.assignments.items()),
        "run_scenarios": [
            (
                each.scenario,
                each.probability,
                each.profit,
                *(each.accounts or _NO_ACCOUNTS),
                each.emissions,
            )
            for each in scenarios
        ],
        "run_expansions": [
            (each.scenario, plant, int(level), period)
            for each in scenarios
            for plant, level, period in each.expansions
        ],
        "run_closings": [(each.scenario, *one) for each in scenarios for one in each.closings],
        "run_stress_tests": [(t.period, t.share, to_json(t.to_dict())) for t in run.stress],
        "run_what_ifs": list(map(what_if_row, run.what_ifs)),
    }


def _run(record: dict[str, Any], chain: Chain, plan: Plan, parts: dict[str, list[Any]]) -> Run:
    never_blank = (record[name] for name in ("created", "label", "message", "nodes", "seconds"))
    if record["status"] not in get_args(Status) or None in never_blank:
        raise ValueError("a run is incomplete")
    analysis, choice = record["analysis"], record["solved_with"]
    run = Run(
        **{name: record[name] for name in (*_PLAIN_FIELDS, "nodes", "seconds")},
        id=record["uid"],
        stands_today=bool(record["stands_today"]),
        solved_with=MethodChoice(**json.loads(choice)) if choice else None,
        chain=chain,
        settings=SolveSettings(**json.loads(record["settings"])),
        design=_design(parts, bool(record["choose_sources"])) if record["has_design"] else None,
        scenarios=_scenarios(
            parts["run_scenarios"], parts["run_expansions"], parts["run_closings"]
        ),
        plan=plan if record["has_plan"] else None,
        explanation=tuple(map(_problem, json.loads(record["explanation"]))),
        fails_in=tuple(json.loads(record["fails_in"])),
        analysis=Analysis.from_dict(json.loads(analysis)) if analysis else None,
        waiting=Waiting.from_dict(json.loads(record["waiting"])) if record["waiting"] else None,
        stress=tuple(StressTest.from_dict(json.loads(row[2])) for row in parts["run_stress_tests"]),
        what_ifs=tuple(
            replace(read_what_if(row, chain), variant=record["variant"])
            for row in parts["run_what_ifs"]
        ),
    )
    if not record["where_operable"]:
        return run
    figures = json.loads(record["where_operable"])
    part = replace(run, **{name: figures[name] for name in _OF_A_PART})
    return replace(run, scenarios=(), plan=None).with_operable_part(part)


def _design(parts: dict[str, list[Any]], choose_sources: bool) -> Design:
    sites: dict[str, tuple[str, ...]] = {}
    for item, site in parts["run_sources"]:
        sites[item] = sites.get(item, ()) + (() if site is None else (site,))
    plants = {intern(plant): int(level) for plant, level in parts["run_plants"]}
    return Design(plants, sites, dict(parts["run_assignments"]), choose_sources)


def _scenarios(results: Rows, expansions: Rows, closings: Rows) -> tuple[ScenarioResult, ...]:
    added: dict[str, list[Expansion]] = {}
    for scenario, *expansion in expansions:
        added.setdefault(scenario, []).append(Expansion(*expansion))
    closed: dict[str, list[Closing]] = {}
    for scenario, *closing in closings:
        closed.setdefault(scenario, []).append(Closing(*closing))
    return tuple(
        ScenarioResult(
            intern(scenario),
            null_as_nan(probability),
            null_as_nan(profit),
            tuple(added.get(scenario, ())),
            None if None in accounts else Accounts(*accounts),
            null_as_nan(emissions),
            tuple(closed.get(scenario, ())),
        )
        for scenario, probability, profit, *accounts, emissions in results
    )


def _problem_document(problem: Problem) -> dict[str, Any]:
    fields = ("place", "message", "remedy", "severity", "related")
    return {name: getattr(problem, name) for name in fields}


def _problem(document: dict[str, Any]) -> Problem:
    place = document["place"] and Place(*document["place"])
    related = tuple(Place(*each) for each in document["related"])
    return Problem(place, document["message"], document["remedy"], document["severity"], related)
